"""Where soundings have ever been on the map. Read from the journal as it grows."""

import json
import threading
from typing import Any

from jiban.journal.journal import Journal

_PAGE_IDS = 50_000


class Traces:
    def __init__(self, journal: Journal) -> None:
        self._journal = journal
        self._lock = threading.Lock()
        self._upto = 0
        self._places: list[tuple[str, float, float]] = []

    def places(self) -> list[tuple[str, float, float]]:
        """Sounding, latitude and longitude, with positions that were later corrected or withdrawn."""
        self.catch_up()
        return list(self._places)

    def catch_up(self) -> None:
        sql = """SELECT kind, subject, payload FROM journal
            WHERE id > ? AND id <= ? AND kind IN ('position', 'correction')"""
        with self._lock:
            newest = self._journal.revision()
            while self._upto < newest:
                upto = min(newest, self._upto + _PAGE_IDS)
                for kind, subject, text in self._journal.query(sql, (self._upto, upto)):
                    try:
                        self._add(kind, subject, json.loads(text))
                    except ValueError, KeyError, TypeError, RecursionError:
                        continue  # Its site is shown as unreadable.
                self._upto = upto

    def _add(self, kind: str, subject: str, payload: Any) -> None:
        match kind, payload:
            case ("position", place) | ("correction", {"kind": "position", "value": dict(place)}):
                self._places.append((subject, float(place["lat_deg"]), float(place["lon_deg"])))
