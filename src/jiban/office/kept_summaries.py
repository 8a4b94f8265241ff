"""The list's summaries between runs of the office, so that its filters are ready soon after a restart.

They lie in a table of the journal's own file. Their stamps count that file's entries, and so stay true in a
backup and after a restore. Nothing but the list reads them, and losing them costs only time.
"""

import json
import sys
from collections.abc import Mapping
from functools import cache
from hashlib import sha256
from pathlib import Path
from typing import Any, NamedTuple

import numpy

import jiban
from jiban.journal.journal import Journal
from jiban.model import Message


class Grade(NamedTuple):
    """A site's rank in one earthquake: that of its worst point, and provisional if any point is."""

    amax_gal: float
    rank_range: tuple[str, str]
    pl_range: tuple[float, float]
    provisional: bool
    tone: str
    pl_text: dict[str, str]
    """By language, as is the outlook."""
    outlook_text: dict[str, str]


class Summary(NamedTuple):
    status: str
    points: int
    grades: tuple[Grade, ...]
    cautions: tuple[Message, ...]
    conflicts: int = 0
    own_method: dict[str, str] | None = None
    """By language, where the site is not judged by the earthquakes and method that head the list."""


class Kept(NamedTuple):
    stamp: list[Any]
    summary: Summary


@cache
def program_hash(package: Path = Path(jiban.__file__).parent) -> str:
    """Of every file of the program, since two installs from a repository may share a version number."""
    digest = sha256(f"{jiban.__version__} {sys.version} {numpy.__version__}".encode())
    for path in sorted(package.rglob("*")):
        if "__pycache__" not in path.parts and path.is_file():
            digest.update(path.relative_to(package).as_posix().encode() + sha256(path.read_bytes()).digest())
    return digest.hexdigest()


def load(journal: Journal) -> dict[str, Kept]:
    """By site. Only what this very program wrote."""
    program, found = program_hash(), {}
    if journal.query("SELECT 1 FROM sqlite_master WHERE name = 'office_summaries'"):
        for site_id, text in journal.query(
            "SELECT site, kept FROM office_summaries WHERE program = ?", [program]
        ):
            try:
                found[site_id] = _read(text)
            except ValueError, TypeError:
                continue
    return found


def save(journal: Journal, kept: Mapping[str, Kept]) -> None:
    rows = [(site_id, program_hash(), json.dumps(each, default=_as_data)) for site_id, each in kept.items()]
    with journal.transaction() as connection:
        connection.execute(
            """CREATE TABLE IF NOT EXISTS office_summaries (
                site TEXT PRIMARY KEY, program TEXT NOT NULL, kept TEXT NOT NULL)"""
        )
        connection.executemany("INSERT OR REPLACE INTO office_summaries VALUES (?, ?, ?)", rows)


def _as_data(value: object) -> object:
    return {"key": value.key, "params": dict(value.params)} if isinstance(value, Message) else str(value)


def _read(text: str) -> Kept:
    def message_or_same(data: dict[str, Any]) -> object:
        return Message(**data) if data.keys() == {"key", "params"} else data

    stamp, (status, points, grades, cautions, *others) = json.loads(text, object_hook=message_or_same)
    grades = tuple(Grade(amax, tuple(ranks), tuple(pl), *rest) for amax, ranks, pl, *rest in grades)
    return Kept(stamp, Summary(status, points, grades, tuple(cautions), *others))
