"""A hole that has another one's readings, as when a logger prints the wrong one from its memory.

The splitter knows only the hole before, and only as one burst. This looks further back, at any pace.
"""

import json
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field

from jiban.drivers.rigs.gathering import LAST_MISSED
from jiban.drivers.rigs.logged_hole import LoggedHole
from jiban.journal import moving
from jiban.journal.journal import Journal
from jiban.journal.payloads import item_from
from jiban.journal.runs import StoredRun
from jiban.model import MAX_DEPTH_M, Doubt, Interval

_HOLES_BACK = 20
_FEWEST_DRIVEN = 3
"""Rows that sank by themselves are alike in any two holes."""
_BEYOND_CHANCE = 8
"""In soft ground about one count in three agrees by chance. With 20 holes to match, half of all holes then
begin with three that agree, and one in 300 with eight."""

_ENTRIES = "SELECT subject, kind, payload FROM journal WHERE kind IN ('interval', 'doubt', 'end')"
_OF_TOKEN = f"{_ENTRIES} AND subject IN (SELECT sounding FROM runs WHERE run = ?)"
# The office may decode a laptop's bytes. A hole that joined a point was withdrawn, but has its rows' entries.
_EARLIER = f"""{_ENTRIES} AND subject IN (
    SELECT sounding FROM runs JOIN soundings ON id = sounding
    WHERE device IN (?1, (SELECT device FROM soundings WHERE id = ?2)) AND rig = ?3
        AND runs.rowid < (SELECT min(rowid) FROM runs WHERE run = ?4 AND sounding = ?2)
    GROUP BY sounding ORDER BY max(runs.rowid) DESC LIMIT {_HOLES_BACK})"""


@dataclass
class _AsGiven:
    """A hole as the logger gave it, under every profile, and before any correction or shift."""

    rows: set[Interval] = field(default_factory=set)
    doubts: list[Doubt] = field(default_factory=list)
    has_end: bool = False

    @property
    def bottom_m(self) -> float:
        return max((row.bottom_m for row in self.rows), default=0.0)

    @property
    def is_complete(self) -> bool:
        return self.has_end and all(each.key != LAST_MISSED for each in self.doubts)


def reprint_doubts(journal: Journal, run: StoredRun, hole: LoggedHole) -> list[Doubt]:
    """A copy of the hole before is announced as one already, and a PLC never reprints."""
    rows = {each for each in hole.gathered if isinstance(each, Interval)}
    if run.hole < 0 or run.facts["rig"] == "modbus" or len(rows) < _FEWEST_DRIVEN:
        return []
    # What its rows were under another profile counts too: the other hole may not have been decoded again.
    own = _holes(journal.query(_OF_TOKEN, (run.token,)))[run.token, run.origin]
    own.rows |= rows
    own.doubts += hole.doubts
    earlier = _holes(journal.query(_EARLIER, (journal.device, run.origin, run.facts["rig"], run.token)))
    earlier.pop((run.token, run.origin), None)
    if any(_repeats(own, other, has_stopped=hole.is_closed) for other in earlier.values()):
        return [Doubt("readings", "rigwarning.same_as_earlier", {})]
    return []


def _repeats(own: _AsGiven, other: _AsGiven, *, has_stopped: bool) -> bool:
    same = own.rows & other.rows
    driven = len(_spans({row for row in same if row.blows or row.half_turns}))
    if driven < _FEWEST_DRIVEN:
        return False
    # A row in doubt may be wrong, and is the usual reason for printing a hole again.
    doubts = [each for each in own.doubts + other.doubts if each.bottom_m < MAX_DEPTH_M]
    for top_m, bottom_m in (_spans(own.rows) & _spans(other.rows)) - _spans(same):
        if not any(top_m < each.bottom_m and each.top_m < bottom_m for each in doubts):
            return False
    if driven >= _BEYOND_CHANCE:
        return True
    # Until it is as deep as the other, its next row will most likely differ.
    if own.bottom_m < other.bottom_m:
        return has_stopped
    return not (other.is_complete and own.bottom_m > other.bottom_m)


def _spans(rows: set[Interval]) -> set[tuple[float, float]]:
    return {(row.top_m, row.bottom_m) for row in rows}


def _holes(entries: Iterable[tuple[str, str, str]]) -> dict[tuple[str, str], _AsGiven]:
    """By token and origin."""
    holes: dict[tuple[str, str], _AsGiven] = defaultdict(_AsGiven)
    for sounding_id, kind, text in entries:
        payload = json.loads(text)
        if "run" not in payload:
            continue
        hole, shift_m = holes[payload["run"], payload.get("origin", sounding_id)], payload.get("shift_m", 0.0)
        item = None if kind == "end" else item_from(kind, payload, "")
        if isinstance(item, Interval):
            hole.rows.add(moving.shifted(item, -shift_m))
        elif isinstance(item, Doubt):
            hole.doubts.append(moving.shifted(item, -shift_m))
        else:
            hole.has_end = True
    return holes
