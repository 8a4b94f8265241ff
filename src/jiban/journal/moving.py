"""Putting rows in their right hole, by entries that every reader of format 1 understands.

A moved item is withdrawn by a correction that names where it went (``moved_to``), and stored again with the
name of the entry that it replaces (``moved_from``). Call these inside a transaction.
"""

import json
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

from jiban.errors import InputError
from jiban.journal import runs
from jiban.journal.journal import Journal
from jiban.journal.payloads import KIND_OF, item_payload
from jiban.model import MAX_DEPTH_M, TARGET_DEPTH_M, Doubt, Interval, Item, Sounding
from jiban.shapes import SHAPES, stored

_WHY_UNCLAIMED = re.compile(r"hole\.unclaimed")
"""The keys of the doubts that say why a hole has no point begin with this."""
_NOTED = ("operator", "rig", "weather", "spot", "staff", "elevation_m")
TEST_UNKNOWN = "hole.test_unknown"
_TOUCH_M = 0.0005


def shifted[Spanned: (Interval, Doubt)](item: Spanned, shift_m: float) -> Spanned:
    if not shift_m:
        return item
    top_m, bottom_m = round(item.top_m + shift_m, 6), round(item.bottom_m + shift_m, 6)
    if isinstance(item, Interval):
        return replace(item, top_m=top_m, bottom_m=bottom_m)
    bottom_m = MAX_DEPTH_M if item.bottom_m >= MAX_DEPTH_M else max(bottom_m, 0.0)
    return replace(item, top_m=max(top_m, 0.0), bottom_m=bottom_m, params=_shifted(item.params, shift_m))


def _shifted(params: Mapping[str, object], shift_m: float) -> Mapping[str, object]:
    return {
        name: max(round(value + shift_m, 6), 0.0)
        if name in ("top", "bottom", "depth") and isinstance(value, int | float)
        else value
        for name, value in params.items()
    }


def is_about_claim(doubt: Doubt) -> bool:
    return bool(_WHY_UNCLAIMED.match(doubt.key)) or doubt.key == TEST_UNKNOWN


def withdraw(journal: Journal, sounding_id: str, item: Item, reason: str, **facts: object) -> None:
    """By a correction that is one part of a larger change, and so cannot be undone alone."""
    change = {"target": item.ref, "kind": KIND_OF[type(item)], "value": None, "undoes": item.ref}
    journal.append("correction", sounding_id, change | {"reason": reason, **facts})


def check_room(target: Sounding, rows: Sequence[Interval], shift_m: float) -> None:
    for row in rows:
        moved = shifted(row, shift_m)
        if shift_m and not 0 <= moved.top_m < MAX_DEPTH_M:
            raise InputError("hole.bad_shift", top=row.top_m, shift=shift_m)
        if any(_overlap(moved, other) for other in target.intervals):
            raise InputError("hole.occupied", point=target.point, top=moved.top_m, bottom=moved.bottom_m)


def move(
    journal: Journal,
    source: Sounding,
    rows: Sequence[Interval],
    target: Sounding,
    reason: str,
    shift_m: float,
) -> None:
    """The rows go with their doubts. The rig's newest row takes the run and the hole's end with it."""
    refs = {row.ref for row in rows}
    staying = [row for row in source.intervals if row.ref not in refs]
    is_newest = not staying or _newest(journal, source).ref in refs

    def store_again(old: Item, new: Item) -> None:
        journal.append(KIND_OF[type(new)], target.id, item_payload(new) | {"moved_from": old.ref})

    for row in rows:
        withdraw(journal, source.id, row, reason, moved_to=target.id)
        store_again(row, shifted(row, shift_m))
    for doubt in source.doubts:
        goes = not staying or (doubt.about == "readings" and _concerns(doubt, rows))
        if goes and not is_about_claim(doubt):
            if not _concerns(doubt, staying):
                withdraw(journal, source.id, doubt, reason, moved_to=target.id)
            moved = shifted(doubt, shift_m) if doubt.about == "readings" else doubt
            if moved.top_m < moved.bottom_m or doubt.top_m == doubt.bottom_m:
                store_again(doubt, moved)
    if is_newest:
        for run in runs.runs_in(journal, source.id):
            runs.lead_to(journal, run, target.id, shift_m)
        _hand_over_end(journal, source, staying, target, [shifted(row, shift_m) for row in rows])


def move_the_rest(journal: Journal, source: Sounding, target: Sounding, reason: str) -> None:
    """What a person entered for a hole whose rows have all gone. The target keeps its water and position."""
    water, position = (None if target.water else source.water), (None if target.position else source.position)
    for item in (*source.samples, *source.layers, *source.judgements, water, position):
        if item:
            withdraw(journal, source.id, item, reason, moved_to=target.id)
            journal.append(KIND_OF[type(item)], target.id, item_payload(item) | {"moved_from": item.ref})
    noted = {name: getattr(source, name) for name in _NOTED if getattr(target, name) in (None, "")}
    if facts := {
        name: stored(value) if name in SHAPES else value
        for name, value in noted.items()
        if value not in (None, "")
    }:
        journal.append("sounding", target.id, facts)
    for notice in source.notices:
        if notice not in target.notices:
            journal.append("notice", target.id, {"key": notice.key, "params": dict(notice.params)})


def _hand_over_end(
    journal: Journal, source: Sounding, staying: list[Interval], target: Sounding, moved: list[Interval]
) -> None:
    # Rows that only fill the target's upper part say nothing of how it ended.
    if _depth_m(moved) >= _depth_m(target.intervals) and source.end_reason != target.end_reason:
        journal.append("end", target.id, {"reason": source.end_reason})
    if staying:
        reason = "DEPTH" if _depth_m(staying) >= TARGET_DEPTH_M else "OPERATOR"
        journal.append("end", source.id, {"reason": reason})


def _newest(journal: Journal, sounding: Sounding) -> Interval:
    """The last row, passing over any that were typed into a rig's hole afterwards."""
    entries = journal.entries(sounding.id, "interval")
    sent = {entry.ref for entry in entries if json.loads(entry.payload).keys() & {"run", "moved_from"}}
    return ([row for row in sounding.intervals if row.ref in sent] or sounding.intervals)[-1]


def _depth_m(rows: Sequence[Interval]) -> float:
    return max((row.bottom_m for row in rows), default=0.0)


def _concerns(doubt: Doubt, rows: Sequence[Interval]) -> bool:
    """Whether it lies among the rows, as one about a gap between two of them does."""
    if not rows:
        return False
    top_m, bottom_m = min(row.top_m for row in rows), _depth_m(rows)
    if doubt.top_m == doubt.bottom_m:
        return top_m <= doubt.top_m <= bottom_m
    return _overlap(doubt, Interval(top_m, bottom_m))


def _overlap(one: Interval | Doubt, other: Interval) -> bool:
    return one.top_m < other.bottom_m - _TOUCH_M and other.top_m < one.bottom_m - _TOUCH_M
