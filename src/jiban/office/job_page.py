"""Jobs: planning a site, giving it to laptops, and seeing whether each has it."""

import re
import secrets
from collections.abc import Mapping
from typing import Any, NamedTuple

from starlette.requests import Request
from starlette.responses import RedirectResponse, Response

from jiban.acquisition.uplink import unpacking
from jiban.acquisition.uplink.stick import SUFFIX
from jiban.errors import InputError, JibanError
from jiban.formats.reading import same_point
from jiban.i18n import t
from jiban.journal import hiding, jobs
from jiban.journal.names import checked_name, is_unclaimed
from jiban.journal.store import Store
from jiban.model import Message, Site
from jiban.office import laptop_names, laptops
from jiban.office.context import NotFoundError, Office, page_of, status_of
from jiban.office.dispatch import Standing
from jiban.office.edit_fields import parse_date
from jiban.office.form_fields import FieldError, Form, parsed, reason_in
from jiban.office.rendering import render

_JOBS_A_PAGE = 25
_MOST_POINTS = 100
_USUAL_POINTS = "P1, P2, P3, P4, P5"
"""The four corners of a house and its centre."""
_LONGEST_TEXT_CHARS = 500
_NEW_ID = re.compile(r"[0-9a-f]{16}")
_TICK = "laptop-"


class Crew(NamedTuple):
    device: str
    name: str
    contact: str
    standing: Standing

    @property
    def cautions(self) -> list[Message]:
        return unpacking.cautions(self.standing.holding) if self.standing.holding else []


def _crews(office: Office) -> dict[str, Crew]:
    """The laptops that can be given a job."""
    journal, revoked = office.store.journal, office.revoked_devices()
    names = laptop_names.names(journal)
    contacts = dict.fromkeys(names, "") | {each.device: each.contact for each in laptops.laptops(journal)}
    crews = (
        Crew(device, names.get(device, device), contact, office.intake.dispatch.standing(device))
        for device, contact in contacts.items()
        if device != journal.device and device not in revoked
    )
    return {crew.device: crew for crew in sorted(crews, key=lambda crew: crew.name)}


def listing(office: Office, request: Request) -> Response:
    page = page_of(request, jobs.planned_sites(office.store.journal), _JOBS_A_PAGE)
    sites = list({site.id: site for site in map(office.store.site, page.items)}.values())
    crews = _crews(office)
    # A job may be on its way under the id of a site that has since been joined into another.
    roots = dict(office.store.journal.query("SELECT site, root FROM joined"))
    behind = {
        device: {roots.get(each, each) for each in crew.standing.waiting} for device, crew in crews.items()
    }
    values: dict[str, Any] = {"crews": crews, "behind": behind, "revoked": office.revoked_devices()}
    hidden = hiding.hidden_sites(office.store.journal.query)
    return render(office, request, "jobs", page=page, sites=sites, hidden=hidden, **values)


def show(
    office: Office,
    request: Request,
    form: Form | None = None,
    error: JibanError | None = None,
    status: int = 200,
) -> Response:
    site = office.site(request) if "site_id" in request.path_params else None
    typed = form if form and "name" in form else _fields(site) | dict(form or {})
    crews = _crews(office)
    values = {"problem": str(error or ""), "wrong": getattr(error, "field", "")}
    devices = dict.fromkeys((*crews, *(site.assigned if site else ())))
    return render(
        office, request, "job", status, site=site, form=typed, crews=crews, devices=devices, **values
    )


def _fields(site: Site | None) -> dict[str, str]:
    if not site:
        # The form names its site, so that sending it twice makes one job.
        return {"id": secrets.token_hex(8), "points": _USUAL_POINTS}
    points = site.planned_points or dict.fromkeys(
        each.point for each in site.soundings if not each.is_unclaimed
    )
    facts = {"name": site.name, "address": site.address, "client": site.client, "date": site.job_date}
    # A lone name with a space in it must not be read back as two.
    listed = ", ".join(points) + "," * (len(points) == 1 and " " in "".join(points))
    return facts | {"points": listed} | {_TICK + device: "on" for device in site.assigned}


def save(office: Office, request: Request, form: Form) -> Response:
    """Whatever goes wrong, the form comes back as it was typed."""
    if not office.is_token(form.get("token", "")):
        return show(office, request, form, InputError("page.old_form"), 403)
    store = office.store
    site = office.site(request) if "site_id" in request.path_params else None
    known = [*_crews(office), *(site.assigned if site else ())]
    try:
        with store.journal.transaction():
            if site and "name" not in form:
                _strike_or_restore(store, site, form)
                return RedirectResponse(f"/sites/{site.id}/job", 303)
            _plan(store, site, form, {device for device in known if _TICK + device in form})
    except JibanError as error:
        return show(office, request, form, error, status_of(error))
    return RedirectResponse("/jobs?saved=1", 303)


def _plan(store: Store, site: Site | None, form: Form, devices: set[str]) -> None:
    name = parsed(form, "name", t("form.site_name"), checked_name)
    address = parsed(form, "address", t("form.address"), _text)
    client = parsed(form, "client", t("form.client"), _text)
    day = parsed(form, "date", t("job_page.date"), parse_date)
    points = parsed(form, "points", t("job_page.points"), _points)
    site_id = site.id if site else form.get("id", "")
    if not site:
        if not _NEW_ID.fullmatch(site_id):
            raise InputError("page.bad_request")
        if not store.journal.entries(site_id):
            store.update_site(site_id, name, address=address, client=client, share_readings=True)
        site = store.site(site_id)
    if (site.name, site.address, site.client) != (name, address, client):
        store.update_site(site_id, name, address=address, client=client)
    if (site.job_date, site.planned_points, set(site.assigned)) != (day, points, devices):
        jobs.plan(store.journal, site_id, day, points, sorted(devices))


def _text(typed: str) -> str:
    if len(typed) > _LONGEST_TEXT_CHARS:
        raise InputError("store.too_long", limit=_LONGEST_TEXT_CHARS)
    return typed.strip()


def _points(typed: str) -> tuple[str, ...]:
    """Parted by commas or, where there is none, by spaces. With none, one rig's half could pass for all."""
    parts = re.split("[,，、､]", typed)
    names = [checked_name(each) for each in (parts if len(parts) > 1 else typed.split()) if each.strip()]
    if not 0 < len(names) <= _MOST_POINTS:
        raise InputError("job_page.point_count", limit=_MOST_POINTS)
    for at, name in enumerate(names):
        if is_unclaimed(name):
            raise InputError("hole.not_a_point", point=name)
        if any(same_point(name, other) for other in names[:at]):
            raise InputError("job_page.point_twice", point=name)
    return tuple(names)


def _strike_or_restore(store: Store, site: Site, form: Mapping[str, str]) -> None:
    point = form.get("point", "")
    if point not in site.planned_points:
        raise InputError("page.bad_request")
    if "restore" in form:
        jobs.unstrike(store.journal, site.id, point)
    elif reason := reason_in(form):
        jobs.strike(store.journal, site.id, point, reason)
    else:
        raise FieldError("reason", "store.no_reason")


def stick(office: Office, request: Request) -> Response:
    if not (crew := _crews(office).get(request.path_params["device"])):
        raise NotFoundError("page.not_found")
    headers = {"content-disposition": f"attachment; filename={crew.device}{SUFFIX}"}
    return Response(
        office.intake.dispatch.stick(crew.device), media_type="application/octet-stream", headers=headers
    )
