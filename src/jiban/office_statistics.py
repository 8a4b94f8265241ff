"""An office's own statistics for the outlook: counted from its journal, kept in its settings, and shared.

They stay as counted until a person counts again, so that an outlook does not drift as results arrive.
"""

import json
import os
import sqlite3
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from jiban.calc.conditions import Conditions
from jiban.calc.outlook.priors import ENOUGH_SAMPLES
from jiban.calc.outlook.sample_counting import tally, without_copies
from jiban.calc.outlook.soil_statistics import SoilStatistics, as_data, from_data
from jiban.calc.verdict import DEFAULT_CONDITIONS
from jiban.errors import InputError

if TYPE_CHECKING:
    from jiban.journal.journal import Journal
    from jiban.journal.store import Store

_KEY = "soil_statistics"


def counted_in(store: Store) -> SoilStatistics:
    """Oldest first, so that it is the copy of a result that is left out."""
    sites = (store.site(row.id) for row in reversed(store.sites()))
    return tally(without_copies(sounding for site in sites for sounding in site.soundings))


def use(journal: Journal, statistics: SoilStatistics | None) -> None:
    """None goes back to the shipped ones."""
    if statistics and statistics.samples < ENOUGH_SAMPLES:
        raise InputError("statistics.too_few", samples=statistics.samples, least=ENOUGH_SAMPLES)
    journal.set_setting(_KEY, statistics and as_data(statistics))


def in_use(journal: Journal) -> SoilStatistics | None:
    return _readable(journal.setting(_KEY))


def conditions_of(journal: Journal, conditions: Conditions = DEFAULT_CONDITIONS) -> Conditions:
    """What every surface assesses this journal's sites with."""
    return replace(conditions, statistics=in_use(journal))


def in_use_at(db: Path) -> SoilStatistics | None:
    """For commands that may need no journal: none is made, and one that cannot be read has none."""
    if not os.path.isfile(db):  # noqa: PTH113  (Path.is_file raises for a name that is too long)
        return None
    from jiban.journal.database import connect

    try:
        with closing(connect(db, "ro")) as connection:
            row = connection.execute("SELECT value FROM settings WHERE key = ?", (_KEY,)).fetchone()
    except sqlite3.Error:
        return None
    return _readable(json.loads(row[0])) if row else None


def write_file(path: Path, statistics: SoilStatistics) -> None:
    from jiban.formats.saving import save

    save(path, f"{json.dumps(as_data(statistics))}\n".encode())


def read_file(path: Path) -> SoilStatistics:
    from jiban.formats.text_files import decode_text, read_bytes

    data = read_bytes(path)
    try:
        return from_data(json.loads(decode_text(data, path.name)))
    except InputError, ValueError, RecursionError:
        raise InputError("statistics.bad_file", path=path) from None


def _readable(setting: Any) -> SoilStatistics | None:
    """Another release's bands may differ. The shipped ones then serve, and each outlook says so."""
    try:
        return from_data(setting) if setting else None
    except ValueError:
        return None
