"""The meanings that a person has given to columns, kept in the journal's settings for this computer."""

import json
import os
import sqlite3
from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING, Any

from jiban.errors import InputError
from jiban.formats.account import MEANINGS, Setting, Settings

if TYPE_CHECKING:
    from jiban.journal.journal import Journal

_KEY = "column_meanings"


def checked_setting(meaning: str, unit: str = "") -> Setting:
    """No meaning is "not used", and no unit is the usual one."""
    if meaning and meaning not in MEANINGS:
        raise InputError("infile.choice", typed=meaning[:40], choices=", ".join([*MEANINGS, "none"]))
    units = MEANINGS.get(meaning, ())
    if unit and unit not in units:
        raise InputError("infile.choice", typed=unit[:40], choices=", ".join(units) or "-")
    return Setting(meaning, unit or next(iter(units), ""))


def recalled(journal: Journal) -> Settings:
    return _settings(journal.setting(_KEY, {}))


def recalled_from(db: Path) -> Settings:
    """For commands that need no journal: none is made, and one that cannot be read remembers nothing."""
    if not os.path.isfile(db):  # noqa: PTH113  (Path.is_file raises for a name that is too long)
        return {}
    from jiban.journal.database import connect

    try:
        with closing(connect(db, "ro")) as connection:
            row = connection.execute("SELECT value FROM settings WHERE key = ?", (_KEY,)).fetchone()
    except sqlite3.Error:
        return {}
    return _settings(json.loads(row[0])) if row else {}


def remember(journal: Journal, edits: Settings) -> None:
    """Each table's settings replace its old ones, so an empty one forgets them."""
    if not edits:
        return
    with journal.transaction():
        stored = journal.setting(_KEY, {}) | {
            signature: {str(number): [each.meaning, each.unit] for number, each in columns.items()}
            for signature, columns in edits.items()
        }
        journal.set_setting(_KEY, {signature: columns for signature, columns in stored.items() if columns})


def _settings(stored: dict[str, Any]) -> Settings:
    """Less the meanings of a later release, which this one could not read a column as."""
    return {
        signature: {
            int(number): Setting(meaning, unit)
            for number, (meaning, unit) in columns.items()
            if not meaning or (meaning in MEANINGS and unit in ("", *MEANINGS[meaning]))
        }
        for signature, columns in stored.items()
    }
