"""The pages that people read, and the forms on them."""

from collections.abc import Mapping
from typing import Any

from starlette.requests import Request
from starlette.responses import RedirectResponse, Response

from jiban.calc.foundation import foundation_of
from jiban.calc.site import assess_point, assess_site
from jiban.calc.verdict import DEFAULT_CONDITIONS
from jiban.errors import InputError, JibanError
from jiban.formats.export.site_export import MEDIA_TYPES
from jiban.i18n import t
from jiban.journal import hiding, issues
from jiban.journal.site_store import UNFINISHED
from jiban.office import authorship, conflict_form, issuing, laboratory_entry, laptop_names, laptops, nearby
from jiban.office.context import (
    NotFoundError,
    Office,
    choice_in,
    conditions_in,
    number_in,
    page_of,
    status_of,
)
from jiban.office.form_stamps import look_now
from jiban.office.history_rows import history_rows
from jiban.office.kept_summaries import Summary
from jiban.office.photo_page import gallery
from jiban.office.rendering import render
from jiban.office.site_list import SITES_A_PAGE, STATUSES
from jiban.office_statistics import conditions_of
from jiban.results.conflict_words import conflict_text
from jiban.results.statement import site_statement

_PLOTS_A_PAGE = 10
_LIST_BUDGET_S = 0.08
_FILTERS = (*STATUSES[:3], "conflicts", "rank_c", "hidden")


def sites(office: Office, request: Request) -> Response:
    show, unknown = choice_in(request, "show", _FILTERS), 0
    found = office.archive.find(request.query_params.get("q", ""), hidden=show == "hidden")
    if show not in ("", "hidden"):
        summaries = office.archive.summaries([site.id for site in found], _LIST_BUDGET_S)
        unknown = len(found) - len(summaries)
        found = [site for site in found if site.id in summaries and _passes(summaries[site.id], show)]
        page = page_of(request, found, SITES_A_PAGE)
    else:
        page = page_of(request, found, SITES_A_PAGE)
        summaries = office.archive.summaries([site.id for site in page.items], _LIST_BUDGET_S)
    if unknown or len(summaries) < len(page.items):
        request.state.version = "incomplete"
    values: dict[str, Any] = {"filters": _FILTERS, "quakes": DEFAULT_CONDITIONS.amax_gal}
    return render(office, request, "sites", page=page, summaries=summaries, unknown=unknown, **values)


def _passes(summary: Summary, show: str) -> bool:
    if show == "rank_c":
        # A site's own earthquakes may all be stronger. Its weakest then stands in.
        limit_gal = max(
            DEFAULT_CONDITIONS.amax_gal[0], min((each.amax_gal for each in summary.grades), default=0)
        )
        return any(each.rank_range[1] == "C" for each in summary.grades if each.amax_gal <= limit_gal)
    if show == "conflicts":
        return summary.conflicts > 0
    if show == "provisional":
        return any(grade.provisional for grade in summary.grades)
    return summary.status == show


def site(
    office: Office,
    request: Request,
    form: Mapping[str, str] | None = None,
    problem: str = "",
    status_code: int = 200,
) -> Response:
    store = office.store
    stored = office.site(request)
    try:
        conditions = conditions_in(office, request)
    except InputError as error:
        conditions, problem = conditions_of(store.journal), t("page.usual_conditions", cause=error.message)
        status_code = 400
    assessed = assess_site(stored, conditions)
    conflicts = conflict_form.keyed_conflicts(stored)
    issue = next(reversed(issues.issues_of(store.journal, stored.id)), None)
    return render(
        office,
        request,
        "site",
        status_code,
        problem=problem,
        site=stored,
        assessed=assessed,
        conditions=assessed.conditions,
        statement=site_statement(assessed),
        foundation=foundation_of(assessed),
        hidden=hiding.why_hidden(store.journal.query, stored.id),
        issue=issue,
        outdated=bool(issue and issuing.is_outdated(store, stored.id, issue)),
        status=office.archive.status(assessed),
        page=page_of(request, assessed.points, _PLOTS_A_PAGE),
        position=next((each.position for each in stored.soundings if each.position), None),
        foreign=authorship.foreign_entries(store.journal, stored.id),
        corrections=history_rows(store, stored),
        conflicts=conflicts,
        conflict_lines=list(map(conflict_text, conflicts.values())),
        authors=conflict_form.common_authors(conflicts),
        form=form or {},
        site_hash=store.site_hash(stored.id),
        formats=MEDIA_TYPES,
        gallery=gallery(office, stored.id),
    )


def choose(office: Office, request: Request, form: Mapping[str, str]) -> Response:
    site_id = office.site_id(request)
    if not office.is_token(form.get("token", "")):
        return site(office, request, form, t("page.old_form"), 403)
    try:
        ended = conflict_form.save(office.store, site_id, form)
    except JibanError as error:
        look_now(office, request)  # A choice names its conflict exactly as it was shown.
        problem = f"{t('page.not_saved')} {error}"
        return site(office, request, form, problem, status_of(error))
    return RedirectResponse(f"/sites/{site_id}?saved=chosen-{ended}", 303)


def live(office: Office, request: Request) -> Response:
    sql = f"""SELECT soundings.id, site, soundings.device, coalesce(office_contacts.time, ''), journal.time
        FROM soundings JOIN sites ON sites.id = site
        JOIN journal ON journal.id = (SELECT max(id) FROM journal WHERE subject = soundings.id)
        LEFT JOIN office_contacts ON office_contacts.device = soundings.device
        WHERE {UNFINISHED} ORDER BY soundings.rowid DESC"""
    page = page_of(request, office.store.journal.query(sql), _PLOTS_A_PAGE)
    cards, conditions = [], conditions_of(office.store.journal)
    for sounding_id, site_id, device, contact, written in page.items:
        stored = office.store.site(site_id)
        cards += [
            (stored, assess_point(sounding, stored, conditions), device, contact, written)
            for sounding in stored.soundings
            if sounding.id == sounding_id
        ]
    return render(office, request, "live", page=page, cards=cards)


def near(office: Office, request: Request) -> Response:
    found, problem, conditions = None, "", DEFAULT_CONDITIONS
    try:
        conditions = conditions_in(office, request)
        if request.query_params.get("at", "").strip():
            found = found_near(office, request)
    except InputError as error:
        problem = str(error)
    values = {"found": found, "problem": problem, "conditions": conditions, "most": nearby.MOST_FOUND}
    return render(office, request, "near", 400 if problem else 200, radius_m=nearby.USUAL_RADIUS_M, **values)


def found_near(office: Office, request: Request) -> list[nearby.Near]:
    at = nearby.parse_position(request.query_params.get("at", ""))
    radius_m = number_in(request, "radius_m", 1, 100_000) or nearby.USUAL_RADIUS_M
    return nearby.near(office.store, office.archive.traces, at, radius_m, conditions_in(office, request))


def laptop_list(office: Office, request: Request) -> Response:
    return render(
        office,
        request,
        "laptops",
        laptops=laptops.laptops(office.store.journal),
        longest_name=laptop_names.LONGEST_NAME_CHARS,
        names=laptop_names.names(office.store.journal),
        revoked=office.revoked_devices(),
        refusals=list(office.intake.refusals),
    )


def name_laptop(office: Office, request: Request, form: Mapping[str, str]) -> Response:
    if not office.is_token(form.get("token", "")):
        return render(office, request, "error", 403, problem=t("page.old_form"))
    journal, device = office.store.journal, request.path_params["device"]
    if all(each.device != device for each in laptops.laptops(journal)):
        raise NotFoundError("page.not_found")
    name = laptop_names.tidied(form.get("name", ""))
    with journal.transaction():
        if laptop_names.names(journal).get(device, "") not in (form.get("was", ""), name):
            raise InputError("store.changed_by_somebody")
        laptop_names.set_name(journal, device, name)
    return RedirectResponse("/laptops", 303)


def mark_seen(office: Office, request: Request, form: Mapping[str, str]) -> Response:
    if not office.is_token(form.get("token", "")):
        return render(office, request, "error", 403, problem=t("page.old_form"))
    laptops.mark_seen(office.store.journal, form.get("alert", ""))
    return RedirectResponse("/laptops", 303)


def laboratory_form(
    office: Office,
    request: Request,
    form: Mapping[str, str] | None = None,
    error: JibanError | None = None,
    status_code: int = 200,
) -> Response:
    stored = office.site(request)
    return render(
        office,
        request,
        "laboratory",
        status_code,
        site=stored,
        form=form or {},
        problem=str(error or ""),
        wrong=getattr(error, "field", ""),
        shown=laboratory_entry.shown,
        new_rows=laboratory_entry.NEW_ROWS,
    )


def save_laboratory(office: Office, request: Request, form: Mapping[str, str]) -> Response:
    """Whatever goes wrong, the form comes back as it was typed."""
    site_id = office.site_id(request)
    if not office.is_token(form.get("token", "")):
        return laboratory_form(office, request, form, InputError("page.old_form"), 403)
    try:
        changed = laboratory_entry.save(office.store, site_id, form)
    except JibanError as error:
        if error.message.key == "page.changed_meanwhile":
            # The person has now been told the other value, so saving again may replace it.
            row = getattr(error, "field", "").removeprefix("fc-")
            form = {name: value for name, value in form.items() if name != f"was-{row}"}
        look_now(office, request)  # Each row still says what it showed.
        return laboratory_form(office, request, form, error, status_of(error))
    return RedirectResponse(f"/sites/{site_id}?saved={changed}", 303)
