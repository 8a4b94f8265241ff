"""Uploading files: the form, the look at how they were read, and the confirmation that stores them."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from starlette.requests import Request
from starlette.responses import RedirectResponse, Response

from jiban.errors import InputError, JibanError
from jiban.formats.account import MEANINGS, Setting, Settings
from jiban.formats.text_files import MAX_FILE_MB
from jiban.i18n import printable, t
from jiban.importing import account_words
from jiban.importing.draft import Draft, Preview, confirm, preview
from jiban.importing.files import Upload
from jiban.importing.outcome import Choice, UnansweredError, shortened
from jiban.importing.remembered import checked_setting
from jiban.journal.membership import members
from jiban.journal.names import MAX_NAME_CHARS, checked_name
from jiban.model import Test
from jiban.office.context import NotFoundError, Office, status_of
from jiban.office.rendering import render
from jiban.office.uploads import KEPT_MINUTES, Held, Uploads

MOST_FILES = 500
MOST_ROWS = 10_000
"""The journal takes no upload while an import is rehearsed or stored."""
_MOST_SHOWN = 60
_MOST_SUGGESTED = 300
_LONGEST_NAME = 200
_RAMS: tuple[Test, ...] = ("srs", "mrs")
_CHOICES = [
    Setting(),
    *(Setting(meaning, unit) for meaning, units in MEANINGS.items() for unit in units or ("",)),
]

Form = Mapping[str, str]


class ImportPage:
    def __init__(self) -> None:
        self._uploads = Uploads()

    def upload_form(
        self,
        office: Office,
        request: Request,
        form: Form | None = None,
        problem: str = "",
        status_code: int = 200,
    ) -> Response:
        form = request.query_params if form is None else form
        return render(
            office,
            request,
            "import",
            status_code,
            form=form,
            site_name=_site_name(office, form.get("site", "")),
            sites=dict.fromkeys(row.name for row in office.store.sites(limit=_MOST_SUGGESTED)),
            problem=problem,
            limit_mb=MAX_FILE_MB,
        )

    def receive(self, office: Office, request: Request, form: Form, files: Sequence[Upload]) -> Response:
        if not office.is_token(form.get("token", "")):
            return self.upload_form(office, request, form, t("page.old_form"), 403)
        # A browser sends a field with no file chosen as a file with no name.
        sources = [Upload(_file_name(each.name), each.data) for each in files if each.name]
        try:
            if not sources:
                raise InputError("upload_page.no_file")
            draft = Draft(sources, checked_name(form.get("site", "")), _test(form), _point(form))
        except InputError as error:
            return self.upload_form(office, request, form, str(error), 400)
        with self._uploads.working:
            held = Held(preview(office.store, draft, MOST_ROWS), sum(len(each.data) for each in sources))
        return RedirectResponse(f"/import/{self._uploads.add(held)}", 303)

    def show(self, office: Office, request: Request, problem: str = "", status_code: int = 200) -> Response:
        held = self._held(request)
        if held.stored or not (shown := held.shown):
            assert held.stored
            lines = list(shortened(held.stored.lines, _MOST_SHOWN))
            name = _site_name(office, held.stored.site_id)
            return render(
                office, request, "import_done", site_id=held.stored.site_id, site_name=name, lines=lines
            )
        site_name = _site_name(office, shown.draft.site)
        return render(
            office,
            request,
            "import_preview",
            status_code,
            shown=shown,
            held_version=held.version,
            problem=problem,
            site_name=site_name or shown.draft.site,
            is_new_site=not site_name and not _is_a_sites_name(office, shown.draft.site),
            settable=_settable(shown),
            choices=_CHOICES,
            account=account_words,
            shortened=shortened,
            most=_MOST_SHOWN,
        )

    def act(self, office: Office, request: Request, form: Form) -> Response:
        held, again = self._held(request), RedirectResponse(request.url.path, 303)
        if not office.is_token(form.get("token", "")):
            return self.show(office, request, t("page.old_form"), 403)
        if form.get("action") == "discard":
            self._uploads.discard(request.path_params["upload"])
            return RedirectResponse("/import", 303)
        try:
            with self._uploads.working:
                _act(office, held, form)
        except JibanError as error:
            return self.show(office, request, str(error), status_of(error))
        return again

    def _held(self, request: Request) -> Held:
        if held := self._uploads.get(request.path_params["upload"]):
            return held
        raise NotFoundError("upload_page.gone", minutes=KEPT_MINUTES)


def _act(office: Office, held: Held, form: Form) -> None:
    """Stores only what the form's page showed. Sent twice, it stores once."""
    if not (shown := held.shown):
        return
    if form.get("version") != str(held.version):
        raise InputError("upload_page.other_tab")

    def look_again(draft: Draft) -> None:
        held.shown, held.version = preview(office.store, draft, MOST_ROWS), held.version + 1

    draft = replace(shown.draft, test=_test(form), point=_point(form), edits=_edits(shown, form))
    if draft != shown.draft or not shown.outcome:
        look_again(replace(draft, answers={}))
        if form.get("action") == "store":
            raise InputError("upload_page.read_again")
        return
    answers: dict[str, Choice] = {
        question.key: choice
        for question in shown.outcome.questions
        for choice in question.choices
        if form.get(f"answer-{question.key}") == choice
    }
    draft = replace(draft, answers=answers)
    if form.get("action") != "store":
        look_again(draft)
    elif len(answers) < len(shown.outcome.questions):
        look_again(draft)
        raise InputError("preview.decide", count=len(shown.outcome.questions) - len(answers))
    else:
        try:
            held.stored = confirm(office.store, shown, answers)
        except UnansweredError:
            look_again(draft)
            assert held.shown
            # An answer holds only for the differences that it was given to.
            now = held.shown.outcome.questions if held.shown.outcome else []
            same = {each.key for each in now if each in shown.outcome.questions}
            look_again(replace(draft, answers={key: answers[key] for key in same}))
            raise
        held.shown, held.size_bytes = None, 0


def _settable(shown: Preview) -> dict[tuple[int, int], int]:
    """By the place of a file and of its part: the place in ``tables()`` of each part that gets pick lists."""
    places = {id(part): place for place, part in enumerate(shown.tables())}
    return {
        (file, index): places[id(part)]
        for file, contents in enumerate(shown.read)
        for index, part in enumerate(contents.account.parts)
        if id(part) in places
    }


def _edits(shown: Preview, form: Form) -> Settings:
    edits = dict(shown.draft.edits)
    for place, part in enumerate(shown.tables()):
        before = shown.settings.get(part.signature, {})
        columns = dict(before)
        for column in part.columns:
            chosen = form.get(f"column-{place}-{column.number}")
            if chosen == "":
                columns.pop(column.number, None)
            elif chosen is not None:
                meaning, _, unit = chosen.partition(":")
                columns[column.number] = checked_setting(meaning, unit)
        if columns != before:
            edits[part.signature] = columns
    return edits


def _test(form: Form) -> Test | None:
    return next((ram for ram in _RAMS if ram == form.get("test")), None)


def _point(form: Form) -> str | None:
    return form.get("point", "").strip()[:MAX_NAME_CHARS] or None


def _file_name(sent: str) -> str:
    """Some browsers send the folder too."""
    return printable(sent.replace("\\", "/").rpartition("/")[2])[-_LONGEST_NAME:] or "-"


def _site_name(office: Office, site_id: str) -> str:
    """Of the whole, for a site that was joined into another."""
    query = office.store.journal.query
    rows = query("SELECT name FROM sites WHERE id = ?", members(query, printable(site_id))[:1])
    return str(rows[0][0] or site_id) if rows else ""


def _is_a_sites_name(office: Office, name: str) -> bool:
    return bool(office.store.journal.query("SELECT 1 FROM sites WHERE name = ?", [name]))
