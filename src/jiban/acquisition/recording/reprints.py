"""A point that was given another hole's readings, as when a logger prints the wrong one from its memory.

The splitter knows only the hole before, and only as one burst. This looks further back, at any pace.
"""

import json
from collections import defaultdict
from collections.abc import Iterable

from jiban.journal import moving
from jiban.journal.journal import Journal
from jiban.journal.payloads import item_from
from jiban.journal.runs import StoredRun
from jiban.model import Doubt, Interval

_HOLES_BACK = 20
_FEWEST_DRIVEN = 3
"""Rows that sank by themselves are alike in any two holes."""

_OWN_ROWS = """SELECT subject, payload FROM journal
    WHERE kind = 'interval' AND subject IN (SELECT sounding FROM runs WHERE run = ?)"""
_EARLIER_ROWS = """SELECT subject, payload FROM journal WHERE kind = 'interval' AND subject IN (
    SELECT sounding FROM runs JOIN soundings ON id = sounding
    WHERE device = ?1 AND rig = ?2 AND withdrawn = ''
        AND runs.rowid < (SELECT min(rowid) FROM runs WHERE run = ?3)
    GROUP BY sounding ORDER BY max(runs.rowid) DESC LIMIT ?4)"""


def reprint_doubts(journal: Journal, run: StoredRun, rows: list[Interval]) -> list[Doubt]:
    """Only the first hole gets its point unasked, and a PLC never reprints."""
    if run.hole or run.facts["rig"] == "modbus" or len(rows) < _FEWEST_DRIVEN:
        return []
    # What its rows were under another profile counts too: the other hole may not have been decoded again.
    own = {*rows, *_holes(journal.query(_OWN_ROWS, (run.token,)))[run.token, run.origin]}
    earlier = _holes(journal.query(_EARLIER_ROWS, (journal.device, run.facts["rig"], run.token, _HOLES_BACK)))
    if any(token != run.token and _repeats(own, other) for (token, _), other in earlier.items()):
        return [Doubt("readings", "rigwarning.same_as_earlier", {})]
    return []


def _repeats(own: set[Interval], other: set[Interval]) -> bool:
    same = own & other
    driven = _spans({row for row in same if row.blows or row.half_turns})
    return len(driven) >= _FEWEST_DRIVEN and _spans(own) & _spans(other) == _spans(same)


def _spans(rows: set[Interval]) -> set[tuple[float, float]]:
    return {(row.top_m, row.bottom_m) for row in rows}


def _holes(entries: Iterable[tuple[str, str]]) -> dict[tuple[str, str], set[Interval]]:
    """By token and origin, every row as the logger gave it, before any correction or shift."""
    holes: dict[tuple[str, str], set[Interval]] = defaultdict(set)
    for sounding_id, text in entries:
        payload = json.loads(text)
        row = item_from("interval", payload, "")
        if "run" in payload and isinstance(row, Interval):
            origin = payload.get("origin", sounding_id)
            holes[payload["run"], origin].add(moving.shifted(row, -payload.get("shift_m", 0.0)))
    return holes
