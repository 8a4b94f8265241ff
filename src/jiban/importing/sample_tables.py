"""A laboratory's table into stored points. A result completes or corrects the sample at its depth."""

from bisect import bisect_left
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

from jiban.errors import InputError
from jiban.formats.reading import point_names
from jiban.formats.sheets.cells import folded
from jiban.importing.as_read import AsRead, as_read, changed_fields
from jiban.importing.correcting import correct_from_table
from jiban.importing.difference_words import change_line, difference_lines
from jiban.importing.differences import Change, Differences, compare_doubts, compare_notices
from jiban.importing.files import Results, SampleTable
from jiban.importing.outcome import Line, Outcome, Question, Request, details
from jiban.journal.store import Store
from jiban.model import Doubt, Message, Sample, Sounding

_MEASURED = ("fc_pct", "ip", "clay_pct", "d50_mm", "d10_mm")
_NEIGHBOURS = 5
_SAME_DEPTH_M = 0.005
_AWAITED_WITHIN_M = 0.25
"""A crew notes a sample to the nearest step, and the laboratory gives the middle of the core."""


def add_table(
    store: Store,
    request: Request,
    outcome: Outcome,
    key: str,
    table: SampleTable,
    chosen: Sequence[Sounding],
    named: Sequence[Sounding],
) -> None:
    """Rows that name a point go to it, if it is among ``named``. The others go to ``chosen``."""
    chosen_ids = {point.id for point in chosen}
    chosen_names = {folded(point.point) for point in chosen}
    used = False
    dropped = _dropped_points(store, table, named)
    for place, point in enumerate(named):
        is_chosen = point.id in chosen_ids
        if not is_chosen and folded(point.point) in chosen_names:
            continue  # They are of the hole that came with them, and not of its namesake.
        results = table.results_for(point.point, unnamed=is_chosen, elevation_m=point.elevation_m)
        if results.samples or results.doubts:
            _add_results(store, request, outcome, f"{key}-{place}", point.id, results, table.name)
            used = True
        elif earlier := dropped.get(point.id):
            _add_results(store, request, outcome, f"{key}-{place}", point.id, results, table.name, earlier)
        elif point.samples and _has_rows_of(as_read(store, point.id), table.name):
            outcome.warn("reimport.rows_of_namesake", point=point.point, name=table.name)
    unused = ", ".join(table.strangers([point.point for point in named]))
    if not used and not any(question.answer == "leave" for question in outcome.questions):
        raise InputError("importing.no_match", name=table.name, unused=unused[:80], points=point_names(named))
    if unused:
        outcome.warn("importing.unused", name=table.name, unused=unused)
    elif not used:
        outcome.warn("reimport.table_left", name=table.name)


def _dropped_points(store: Store, table: SampleTable, points: Sequence[Sounding]) -> dict[str, set[str]]:
    """Those that an earlier version of the table named and this one does not, with that version's name.

    Tables of different holes may share a file name, and one may be an extract of another. So the new one must
    repeat half of all the old rows, and either have the old name or give this point's rows to another.
    """
    left_out = {point.id for point in points if point.samples and not table.results_for(point.point).samples}
    if not left_out:
        return {}
    given = {sample for samples in table.samples.values() for sample in samples}
    repeated: dict[str, dict[str, list[bool]]] = {}
    for point in points:
        for slot in as_read(store, point.id).of_kind(Sample) if point.samples else ():
            if slot.table and slot.now:
                repeated.setdefault(slot.table, {}).setdefault(point.id, []).append(slot.read in given)
    dropped: dict[str, set[str]] = {}
    for name, by_point in repeated.items():
        if _is_half([row for rows in by_point.values() for row in rows]):
            for point_id in left_out & by_point.keys():
                if name == table.name or _is_half(by_point[point_id]):
                    dropped.setdefault(point_id, set()).add(name)
    return dropped


def _has_rows_of(stored: AsRead, table_name: str) -> bool:
    return any(slot.now and slot.table == table_name for slot in stored.of_kind(Sample))


def _is_half(rows: list[bool]) -> bool:
    return 2 * sum(rows) >= len(rows)


def _add_results(
    store: Store,
    request: Request,
    outcome: Outcome,
    key: str,
    point_id: str,
    results: Results,
    source: str,
    earlier_tables: set[str] | None = None,
) -> None:
    stored = as_read(store, point_id)
    earlier_tables = earlier_tables or _earlier_tables(stored, results, source)
    point = stored.sounding.point
    superseded = [
        each.before for each in store.history(point_id).corrections if isinstance(each.before, Sample)
    ]
    found, asked = _differences(stored, superseded, results, earlier_tables)
    correct_from_table(store, point_id, found, source)

    samples = [change for change in found.changes if isinstance(change.new, Sample)]
    updated = [change for change in samples if change.old]
    same = len(results.samples) - len(samples) - sum(change.new is not None for change in asked.changes)
    is_risky = any(change.new for change in asked.changes)
    asked.changes += _values_taken_back(stored, found, asked, results, earlier_tables)
    counts = {"added": len(samples) - len(updated), "updated": len(updated), "same": same}
    if results.samples:
        outcome.tell("importing.samples", point=point, **counts)
    outcome.lines += details(map(change_line, updated))
    outcome.lines += (Line(notice, "!") for notice in found.new_notices)
    outcome.lines += (Line(each.new.cause, "?") for each in found.changes if isinstance(each.new, Doubt))
    if not asked:
        return
    differing = details(difference_lines(asked))
    heading = Line(Message("reimport.table_differs", {"point": point, "source": source}))
    answer = request.answers.get(key, request.usual_answer)
    answer = None if answer == "keep_both" else answer
    lines = (heading, *differing)
    outcome.questions.append(
        Question(key, point, source, lines, ("replace", "leave"), False, is_risky, answer)
    )
    if answer == "replace":
        correct_from_table(store, point_id, asked, source)
        outcome.tell("reimport.replaced", point=point, source=source)
        outcome.lines += differing
    elif answer is None and not outcome.is_rehearsal:
        outcome.lines += lines
        outcome.warn("reimport.not_replaced")


def _differences(
    stored: AsRead, superseded: list[Sample], results: Results, earlier_tables: set[str]
) -> tuple[Differences, Differences]:
    """What is stored at once, and what needs consent: taking anything away, or going back to an old value."""
    found, asked = Differences(), Differences()
    standing, gone = _by_depth(stored.sounding.samples), _by_depth(superseded)
    held, new = set(), []
    for sample in results.samples:
        if holder := _holder(standing, sample):
            held.add(holder.ref)
        else:
            new.append(sample)
    free = [old for old in stored.sounding.samples if old.ref not in held]
    pairs = _paired(free, new)
    for index, sample in enumerate(new):
        old = pairs.get(index)
        change = Change(old, _merged(old, sample) if old else sample)
        # What was corrected since an earlier import must not come back unasked with the next.
        (asked if _holder(gone, sample) else found).changes.append(change)
    left = {old.ref for old in free} - {old.ref for old in pairs.values()}
    asked.changes += (
        Change(slot.now, None, slot.is_corrected)
        for ref, slot in stored.slots.items()
        if ref in left and slot.table in earlier_tables
    )

    said = Differences(list(found.changes))
    compare_doubts(
        said, [slot for slot in stored.of_kind(Doubt) if slot.table in earlier_tables], results.doubts
    )
    compare_notices(
        said, [each for each, table in stored.notices if table in earlier_tables], results.notices
    )
    for change in said.changes[len(found.changes) :]:
        (found if change.new else asked).changes.append(change)
    found.new_notices, asked.cleared_notices = said.new_notices, said.cleared_notices
    return found, asked


def _values_taken_back(
    stored: AsRead, found: Differences, asked: Differences, results: Results, earlier_tables: set[str]
) -> list[Change]:
    """What an earlier version of the table gave and this one leaves blank. A stale Ip excuses a sand."""
    given = _by_depth(results.samples)
    planned = {each.old.ref: each.new for each in (*found.changes, *asked.changes) if each.old}
    changes = []
    for ref, slot in stored.slots.items():
        sample = planned.get(ref, slot.now)
        if not isinstance(sample, Sample) or sample.depth_m not in given:
            continue
        blanks: dict[str, Any] = {
            name: None
            for name in _MEASURED
            if slot.table_of(name) in earlier_tables
            and getattr(sample, name) is not None
            and all(getattr(row, name) is None for row in given[sample.depth_m])
        }
        if blanks:
            changes.append(Change(sample, replace(sample, **blanks)))
    return changes


def _earlier_tables(stored: AsRead, results: Results, source: str) -> set[str]:
    """Those that this one is a new version of: by its name, or as it repeats at least half of their rows."""
    given = set(results.samples)
    repeated: dict[str, list[bool]] = {}
    for slot in stored.of_kind(Sample):
        if slot.table and slot.now:
            repeated.setdefault(slot.table, []).append(slot.read in given)
    return {source} | {name for name, rows in repeated.items() if _is_half(rows)}


def _paired(stored: list[Sample], new: list[Sample]) -> dict[int, Sample]:
    """By the new sample's place. The nearest are paired first."""
    stored = sorted(stored, key=lambda old: old.depth_m)
    depths_m = [old.depth_m for old in stored]
    near = []
    for index, sample in enumerate(new):
        at = bisect_left(depths_m, sample.depth_m)
        for place in range(max(at - _NEIGHBOURS, 0), min(at + _NEIGHBOURS, len(stored))):
            if (apart_m := abs(depths_m[place] - sample.depth_m)) <= _reach_m(stored[place], sample):
                near.append((apart_m, index, place))
    pairs: dict[int, Sample] = {}
    taken = set()
    for _, index, place in sorted(near):
        if index not in pairs and place not in taken:
            pairs[index] = stored[place]
            taken.add(place)
    return pairs


def _reach_m(old: Sample, new: Sample) -> float:
    return _AWAITED_WITHIN_M if old.fc_pct is None and new.fc_pct is not None else _SAME_DEPTH_M


def _by_depth(samples: Iterable[Sample]) -> dict[float, list[Sample]]:
    found: dict[float, list[Sample]] = {}
    for sample in samples:
        found.setdefault(sample.depth_m, []).append(sample)
    return found


def _holder(by_depth: dict[float, list[Sample]], new: Sample) -> Sample | None:
    """One that the new sample would add nothing to."""
    return next((old for old in by_depth.get(new.depth_m, ()) if _merged(old, new) == old), None)


def _merged(old: Sample, new: Sample) -> Sample:
    """What the laboratory leaves blank stays, such as the crew's soil name and field Fc."""
    return replace(old, depth_m=new.depth_m, **changed_fields(Sample(new.depth_m), new))
