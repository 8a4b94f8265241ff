"""Answering whether twins, or points that lie apart, are one plot."""

from starlette.requests import Request
from starlette.responses import RedirectResponse, Response

from jiban import plot_extent
from jiban.errors import InputError, JibanError
from jiban.journal import offices, site_identity
from jiban.journal.stamping import checked_reason
from jiban.journal.store import Store
from jiban.model import Site
from jiban.office import authorship
from jiban.office.context import Office, status_of
from jiban.office.form_fields import Form, reason_in
from jiban.office.rendering import render
from jiban.results import identity_words


def show(
    office: Office, request: Request, form: Form | None = None, problem: str = "", status_code: int = 200
) -> Response:
    site = office.site(request)
    others = {twin.other: office.store.site(twin.other) for twin in site.twins if twin.is_held}
    return render(
        office,
        request,
        "identity",
        status_code,
        site=site,
        others=others,
        groups=plot_extent.parts(site.soundings),
        silent_strangers=_silent_strangers(office.store, site),
        identity=identity_words,
        form=form or {},
        problem=problem,
    )


def save(office: Office, request: Request, form: Form) -> Response:
    """Whatever goes wrong, the form comes back as it was typed."""
    site_id = office.site_id(request)
    if not office.is_token(form.get("token", "")):
        return show(office, request, form, str(InputError("page.old_form")), 403)
    try:
        with office.store.journal.transaction():
            _act(office.store, office.store.site(site_id), form)
    except JibanError as error:
        return show(office, request, form, str(error), status_of(error))
    return RedirectResponse(f"/sites/{site_id}", 303)


def _act(store: Store, site: Site, form: Form) -> None:
    reason, about = checked_reason(reason_in(form)), form.get("about", "")
    match form.get("action"):
        case "same" | "different" as action:
            shown = [twin for twin in site.twins if f"{twin.site} {twin.other} {twin.state}" == about]
            if not shown:
                raise InputError("identity.changed")
            site_identity.answer(store, shown[0], action == "same", reason)
        case "join":
            site_identity.join(store, site.id, store.find_site(form.get("name", "")), reason)
        case "confirm":
            site_identity.confirm_one_plot(store, site.id, about.split(), reason)
        case "split":
            site_identity.split_off(store, site.id, about.split(), form.get("name", ""), reason)
        case "office" if about in _silent_strangers(store, site):
            offices.say_of(store.journal, about, is_office=True, reason=reason)
        case _:
            raise InputError("identity.changed")


def _silent_strangers(store: Store, site: Site) -> list[str]:
    """One that has ever uploaded here is a laptop, and so no earlier office."""
    laptops = {device for (device,) in store.journal.query("SELECT device FROM office_contacts")}
    return sorted({each.device for each in authorship.foreign_entries(store.journal, site.id)} - laptops)
