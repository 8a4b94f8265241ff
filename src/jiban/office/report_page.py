"""A site's report on the page: its number and opinion, approving it, and the revisions that were issued."""

import re
from datetime import date
from hashlib import sha256

from starlette.requests import Request
from starlette.responses import RedirectResponse, Response

from jiban.calc.foundation import foundation_of
from jiban.calc.site import assess_site
from jiban.errors import InputError, JibanError
from jiban.i18n import printable, t
from jiban.journal import attachments, issues
from jiban.journal.firm import firm_of
from jiban.journal.names import checked_name
from jiban.journal.store import Store
from jiban.journal.survey_facts import set_for_site
from jiban.office import issuing
from jiban.office.context import NotFoundError, Office, status_of
from jiban.office.downloads import attachment
from jiban.office.form_fields import FieldError, Form, parsed
from jiban.office.form_stamps import look_now
from jiban.office.rendering import render
from jiban.office_statistics import conditions_of
from jiban.results import opinion
from jiban.results.statement import site_statement

LONGEST_OPINION = 8000
LONGEST_NUMBER = 40


def show(
    office: Office,
    request: Request,
    form: Form | None = None,
    error: JibanError | None = None,
    status_code: int = 200,
) -> Response:
    store, site_id = office.store, office.site_id(request)
    state = issuing.state_of(store, site_id)  # First, so that it is never newer than what is shown.
    assessed = assess_site(store.site(site_id), conditions_of(store.journal))
    site, draft, firm = assessed.site, _lines(opinion.draft(assessed)), firm_of(store.journal)
    issued = issues.issues_of(store.journal, site_id)
    stored = {
        "number": site.report_number or issues.free_number(store.journal, date.today()),
        "engineer": request.state.person or firm.engineer,
        "opinion": site.opinion or draft,
        "basis": site.opinion_basis if site.opinion else opinion.basis_of(assessed),
        "drafted": _digest(draft),
        "state": state,
    }
    return render(
        office,
        request,
        "report",
        status_code,
        site=site,
        assessed=assessed,
        statement=site_statement(assessed),
        foundation=foundation_of(assessed),
        firm=firm,
        issued=issued[::-1],
        outdated=bool(issued) and issuing.is_outdated(store, site_id, issued[-1]),
        revision=issues.next_revision(issued),
        draft=draft,
        is_stale=opinion.is_stale(assessed),
        form=stored | dict(form or {}),
        problem=str(error or ""),
        wrong=getattr(error, "field", ""),
    )


def save(office: Office, request: Request, form: Form) -> Response:
    """What was typed is saved first, so a refusal to issue loses none of it."""
    store, site_id = office.store, office.site_id(request)
    if not office.is_token(form.get("token", "")):
        return show(office, request, form, InputError("page.old_form"), 403)
    try:
        with store.journal.transaction():
            was_seen = form.get("state") == issuing.state_of(store, site_id)
            _save_texts(store, site_id, form, was_seen)
            state = issuing.state_of(store, site_id)
    except JibanError as error:
        return show(office, request, form, error, status_of(error))
    if form.get("action") != "issue":
        return RedirectResponse(f"/sites/{site_id}/report?saved={'draft' if was_seen else 'changed'}", 303)
    try:
        engineer = parsed(form, "engineer", t("report.engineer"), checked_name)
        if not form.get("number", "").strip():
            raise FieldError("number", "issuing.needs_number")
        # A second click finds the site changed by the first one's own saving.
        was_issued = any(each.state == state for each in issues.issues_of(store.journal, site_id)[-1:])
        if not (was_seen or was_issued):
            raise InputError("issuing.changed")
        issuing.issue_report(store, site_id, engineer, state)
    except JibanError as error:
        look_now(office, request)
        return show(office, request, {"engineer": form.get("engineer", "")}, error, status_of(error))
    return RedirectResponse(f"/sites/{site_id}/report?saved=issued", 303)


def issued_pdf(office: Office, request: Request) -> Response:
    site = office.site(request)
    for issue in issues.issues_of(office.store.journal, site.id):
        if issue.pdf == request.path_params["sha256"]:
            if (data := attachments.fetch(office.store.journal, issue.pdf)) is None:
                raise NotFoundError("issuing.pdf_lost", revision=issue.revision)
            return attachment(data, site, "pdf", f"_{issue.number}_r{issue.revision}")
    raise NotFoundError("page.not_found")


def _save_texts(store: Store, site_id: str, form: Form, was_seen: bool) -> None:
    number, typed = printable(form.get("number", "")).strip(), _lines(form.get("opinion", ""))
    for field, text, limit in (("number", number, LONGEST_NUMBER), ("opinion", typed, LONGEST_OPINION)):
        if len(text) > limit:
            raise FieldError(field, "issuing.too_long", name=t(f"report.{field}"), limit=limit)
    issues.check_number(store.journal, site_id, number)
    site = store.site(site_id)
    # A draft that was left alone is not stored, so that it goes on following the findings.
    text = "" if _digest(typed) == form.get("drafted") else typed
    basis = form.get("basis", "")[:64] if text else ""
    if text and was_seen and form.get("reviewed"):
        basis = opinion.basis_of(assess_site(site, conditions_of(store.journal)))
    if (number, text, basis) != (site.report_number, site.opinion, site.opinion_basis):
        facts = {"report_number": number, "opinion": text, "opinion_basis": basis}
        set_for_site(store, site_id, facts)


def _lines(text: str) -> str:
    """As a browser gives it back."""
    return "\n".join(printable(line).rstrip() for line in re.split(r"\r\n|\r|\n", text)).strip()


def _digest(text: str) -> str:
    return sha256(text.encode("utf-8", "replace")).hexdigest()[:16]
