"""Files into a stored site. All of it is stored or none, and twice adds nothing."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from getpass import getuser

from jiban.errors import InputError
from jiban.formats.reading import of_point, point_names
from jiban.i18n import t
from jiban.importing import right_site
from jiban.importing.files import Files
from jiban.importing.outcome import Outcome, Question, Request, UnansweredError
from jiban.importing.sample_tables import add_table
from jiban.importing.site_facts import fill_site_facts
from jiban.importing.soundings import SoundingImport
from jiban.journal.store import Store
from jiban.model import Judgement, Sounding, WaterReading

_AT_THE_END_M = 0.05


class _RehearsedError(Exception):
    """Ends a rehearsal's transaction without a commit."""


def rehearse(store: Store, files: Files, request: Request) -> Outcome:
    """What ``store_files`` would do. It runs the same steps and rolls them back, so it cannot differ."""
    outcome = Outcome(is_rehearsal=True)
    with suppress(_RehearsedError), store.journal.transaction():
        _run(store, files, request, outcome)
        raise _RehearsedError
    return outcome


def store_files(
    store: Store, files: Files, request: Request, shown: Sequence[Question] | None = None
) -> Outcome:
    """``shown`` are the questions that a person saw. Their answers hold for no others."""
    outcome = Outcome()
    with store.journal.transaction():
        _run(store, files, request, outcome)
        error = None
        if shown is not None and any(question not in shown for question in outcome.questions):
            error = UnansweredError("reimport.changed_meanwhile")
        elif waiting := [question for question in outcome.unanswered if question.must_be_answered]:
            key = "reimport.undecided_risky" if waiting[0].is_risky else "reimport.undecided"
            error = UnansweredError(key, point=waiting[0].point, source=waiting[0].source)
        if error:
            error.outcome = outcome
            raise error
    return outcome


def _run(store: Store, files: Files, request: Request, outcome: Outcome) -> None:
    outcome.site_id = store.find_site(request.site, create=bool(files.soundings))
    right_site.check(store, request.site, files.soundings, outcome)
    ids = SoundingImport(store, request, outcome, files.soundings).run(is_named=files.point is not None)
    right_site.tell_of_questions(store, outcome)
    for source, texts in files.site_facts:
        fill_site_facts(store, outcome, source, texts)
    if not (files.tables or request.water or request.base):
        return
    stored = store.site(outcome.site_id).soundings
    if files.soundings:
        chosen = [point for point in stored if point.id in ids]
    else:
        chosen = _stored_point(stored, files, request)
    for point in chosen:
        if request.water:
            _set_water(store, outcome, point, request.water)
        if request.base:
            _set_base(store, outcome, point, request.base)
    for index, table in enumerate(files.tables):
        named = stored if files.point is None else chosen
        add_table(store, request, outcome, f"table-{index}", table, chosen, named)


def _stored_point(stored: Sequence[Sounding], files: Files, request: Request) -> list[Sounding]:
    """Where a water level, a base and samples that name no point go, when no sounding comes with them."""
    if files.point is not None:
        return of_point(stored, files.point)
    if len(stored) == 1:
        return list(stored)
    if request.water or request.base or any("" in table.samples for table in files.tables):
        raise InputError("importing.which_point", points=point_names(stored))
    return []


def _set_water(store: Store, outcome: Outcome, point: Sounding, water: WaterReading) -> None:
    doubts = [doubt for doubt in point.doubts if doubt.about == "water"]
    for doubt in doubts:
        store.correct(point.id, doubt, None, t("importing.water_reason"))
    if water != point.water:
        store.add(point.id, water)
    if doubts or water != point.water:
        outcome.tell("importing.water", point=point.point, depth=water.depth_m)


def _set_base(store: Store, outcome: Outcome, point: Sounding, base: Judgement) -> None:
    """A point has one base, so a new depth corrects the old one."""
    bases = [each for each in point.judgements if each.finding == "base"]
    # Given again without a name or a reason, it must not push out the ones that were recorded.
    if len(bases) == 1 and (bases[0] == _signed(base) or (bases[0].top_m == base.top_m and _is_bare(base))):
        outcome.tell("importing.base_already", point=point.point, depth=base.top_m)
        return
    signed = _signed(base)
    for place, old in enumerate(bases):
        store.correct(point.id, old, None if place else signed, signed.reason)
    if not bases:
        store.add(point.id, signed)
    outcome.tell("importing.base", point=point.point, depth=base.top_m, name=signed.by, reason=signed.reason)
    reached_m = max((interval.bottom_m for interval in point.intervals), default=0.0)
    if abs(reached_m - base.top_m) > _AT_THE_END_M:
        outcome.warn("importing.base_not_at_end", depth=reached_m)


def _is_bare(base: Judgement) -> bool:
    return not (base.by or base.reason)


def _signed(base: Judgement) -> Judgement:
    """Says no more than is known: which account gave it, and that no reason was given."""
    try:
        account = getuser()
    except OSError, KeyError, ImportError:
        account = "?"
    by = base.by or t("importing.base_by_account", account=account)
    return replace(base, by=by, reason=base.reason or t("importing.base_no_reason"))
