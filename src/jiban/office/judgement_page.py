"""What a person answers for: that some ground does not liquefy, or that a doubt has been checked."""

from starlette.requests import Request
from starlette.responses import RedirectResponse, Response

from jiban.errors import InputError, JibanError
from jiban.i18n import t
from jiban.journal.names import checked_name
from jiban.journal.store import Store
from jiban.model import MAX_DEPTH_M, Doubt, Judgement, Site
from jiban.office.context import Office, status_of
from jiban.office.form_fields import FieldError, Form, parsed, reason_in
from jiban.office.rendering import render
from jiban.text import parse_depth_m

_EVERY_POINT = "all"


def show(
    office: Office,
    request: Request,
    form: Form | None = None,
    error: JibanError | None = None,
    status_code: int = 200,
) -> Response:
    return render(
        office,
        request,
        "judgements",
        status_code,
        site=office.site(request),
        form=form or {},
        problem=str(error or ""),
        wrong=getattr(error, "field", ""),
        every_point=_EVERY_POINT,
    )


def save(office: Office, request: Request, form: Form) -> Response:
    """Whatever goes wrong, the form comes back as it was typed. Sending it twice changes nothing more."""
    store, site_id = office.store, office.site_id(request)
    if not office.is_token(form.get("token", "")):
        return show(office, request, form, InputError("page.old_form"), 403)
    try:
        with store.journal.transaction():
            if ref := form.get("withdraw"):
                _withdraw(store, store.site(site_id), ref, form)
            else:
                _add(store, store.site(site_id), form)
    except JibanError as error:
        return show(office, request, form, error, status_of(error))
    return RedirectResponse(f"/sites/{site_id}?saved=judgement", 303)


def _add(store: Store, site: Site, form: Form) -> None:
    soundings = [each for each in site.soundings if form.get("point") in (each.id, _EVERY_POINT)]
    if not soundings:
        raise FieldError("point", "page.choose_judged_point")
    judgement = _judgement(form)
    for sounding in soundings:
        if judgement not in sounding.judgements:
            store.add(sounding.id, judgement)


def _judgement(form: Form) -> Judgement:
    top_m = parsed(form, "top", t("form.top"), parse_depth_m)
    by = parsed(form, "by", t("finding.name"), checked_name)
    reason = _reason(form, "reason")
    if form.get("finding") == "too_old":
        bottom_m = parsed(form, "bottom", t("form.bottom"), parse_depth_m)
        if bottom_m <= top_m:
            raise FieldError("bottom", "form.not_below", top=top_m)
        return Judgement("too_old", top_m, bottom_m, by, reason)
    if form.get("finding") != "base":
        raise FieldError("finding", "page.bad_request")
    if form.get("bottom", "").strip():
        raise FieldError("bottom", "page.base_has_no_bottom")
    return Judgement("base", top_m, MAX_DEPTH_M, by, reason)


def _withdraw(store: Store, site: Site, ref: str, form: Form) -> None:
    """A doubt is withdrawn by checking it."""
    reason = _reason(form, f"reason-{ref}")
    for sounding in site.soundings:
        items: tuple[Judgement | Doubt, ...] = (*sounding.judgements, *sounding.doubts)
        for item in items:
            if item.ref == ref:
                store.correct(sounding.id, item, None, reason)


def _reason(form: Form, field: str) -> str:
    if reason := reason_in(form, field):
        return reason
    raise FieldError(field, "page.needs_grounds")
