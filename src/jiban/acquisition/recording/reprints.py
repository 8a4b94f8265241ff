"""A point that was given another hole's readings, as when a logger prints the wrong one from its memory.

The splitter knows only the hole before, and only as one burst. This looks further back, at any pace.
"""

import json
from collections import defaultdict

from jiban.acquisition.recording.placing import shifted
from jiban.journal.journal import Journal
from jiban.journal.payloads import item_from
from jiban.journal.runs import StoredRun
from jiban.model import Doubt, Interval

_HOLES_BACK = 20
_FEWEST_DRIVEN = 3
"""Rows that sank by themselves are alike in any two holes."""

_EARLIER_ROWS = """SELECT subject, payload FROM journal WHERE kind = 'interval' AND subject IN (
    SELECT sounding FROM runs JOIN soundings ON id = sounding
    WHERE device = ?1 AND rig = ?2 AND withdrawn = ''
        AND runs.rowid < (SELECT min(rowid) FROM runs WHERE run = ?3)
    GROUP BY sounding ORDER BY max(runs.rowid) DESC LIMIT ?4)"""


def reprint_doubts(journal: Journal, run: StoredRun, rows: list[Interval]) -> list[Doubt]:
    """Only the first hole gets its point unasked, and a PLC never reprints."""
    driven = [row for row in rows if row.blows or row.half_turns]
    if run.hole or run.facts["rig"] == "modbus" or len(driven) < _FEWEST_DRIVEN:
        return []
    for earlier in _earlier_holes(journal, run):
        spans = {(row.top_m, row.bottom_m) for row in earlier}
        differs = any((row.top_m, row.bottom_m) in spans and row not in earlier for row in rows)
        if not differs and sum(row in earlier for row in driven) >= _FEWEST_DRIVEN:
            return [Doubt("readings", "rigwarning.same_as_earlier", {})]
    return []


def _earlier_holes(journal: Journal, run: StoredRun) -> list[set[Interval | Doubt]]:
    """Their rows as the logger gave them, before any correction or shift."""
    holes: dict[tuple[str, str], set[Interval | Doubt]] = defaultdict(set)
    for sounding_id, text in journal.query(
        _EARLIER_ROWS, (journal.device, run.facts["rig"], run.token, _HOLES_BACK)
    ):
        payload = json.loads(text)
        if payload.get("run", run.token) != run.token:
            row = shifted(item_from("interval", payload, ""), -payload.get("shift_m", 0.0))
            holes[payload["run"], payload.get("origin", sounding_id)].add(row)
    return list(holes.values())
