"""Files that entries name by their SHA-256, such as photographs. They lie in the journal's own file.

So a backup is still one file. Each is stored in pieces, a commit each, and counts only once it is whole.
"""

import re
import shutil
import sqlite3
import time
from collections.abc import Iterator
from hashlib import sha256 as _sha256
from pathlib import Path
from typing import TYPE_CHECKING

from jiban.errors import InputError, StorageError
from jiban.journal.histories import Query
from jiban.model import Message

if TYPE_CHECKING:
    from jiban.journal.journal import Journal

TABLES = (
    "CREATE TABLE attachments (sha256 TEXT PRIMARY KEY, size INTEGER NOT NULL) WITHOUT ROWID",
    """CREATE TABLE attachment_pieces (
        sha256 TEXT NOT NULL, start INTEGER NOT NULL, data BLOB NOT NULL, UNIQUE (sha256, start))""",
    "CREATE INDEX journal_of_photos ON journal (device, seq) WHERE kind = 'photo'",
)
SHA256 = re.compile(r"[0-9a-f]{64}")
MOST_BYTES = 32 * 2**20
RESERVE_BYTES = 100 * 2**20
"""Of the disk, left for readings."""
_PIECE_BYTES = 256 * 2**10
_TURN_S = 0.01
"""Between commits. Neither SQLite's lock nor Python's is fair, so a waiting recorder needs a gap."""


def name_of(data: bytes) -> str:
    return _sha256(data).hexdigest()


def keep(journal: Journal, data: bytes) -> str:
    """Store a file, and return its SHA-256. A copy that is here but altered is mended.

    Call it before the transaction that names the file: inside one, other writers wait for all of it.
    """
    if len(data) > MOST_BYTES:
        raise InputError("attachment.too_large", limit=MOST_BYTES // 2**20)
    sha256 = name_of(data)
    if fetch(journal, sha256) is not None:
        return sha256
    check_room(journal.path, len(data))
    for start in range(0, len(data), _PIECE_BYTES):
        with journal.transaction() as connection:
            piece = (sha256, start, data[start : start + _PIECE_BYTES])
            connection.execute("INSERT OR REPLACE INTO attachment_pieces VALUES (?, ?, ?)", piece)
        time.sleep(_TURN_S)
    with journal.transaction() as connection:
        connection.execute(
            "DELETE FROM attachment_pieces WHERE sha256 = ? AND (start >= ? OR start % ?)",
            (sha256, len(data), _PIECE_BYTES),
        )
        connection.execute("INSERT OR REPLACE INTO attachments VALUES (?, ?)", (sha256, len(data)))
    return sha256


def check_room(path: Path, size: int) -> None:
    if shutil.disk_usage(path.absolute().parent).free < RESERVE_BYTES + size:
        raise StorageError("attachment.no_room", path=path, reserve=RESERVE_BYTES // 2**20)


def fetch(journal: Journal, sha256: str) -> bytes | None:
    """None if it is absent or altered."""
    return _whole(journal.query, sha256)


def is_here(journal: Journal, sha256: str) -> bool:
    """Without reading it, so an altered file counts."""
    return bool(journal.query("SELECT 1 FROM attachments WHERE sha256 = ?", [sha256]))


def _whole(query: Query, sha256: str) -> bytes | None:
    sql = """SELECT cast(data AS BLOB) FROM attachments LEFT JOIN attachment_pieces USING (sha256)
        WHERE sha256 = ? ORDER BY start"""
    pieces = query(sql, [sha256])
    data = b"".join(piece or b"" for (piece,) in pieces)
    return data if pieces and name_of(data) == sha256 else None


def _names_in(copy: sqlite3.Connection) -> list[str]:
    """The file may be of a format that has none."""
    if not copy.execute("SELECT 1 FROM sqlite_master WHERE name = 'attachments'").fetchall():
        return []
    return [str(name) for (name,) in copy.execute("SELECT sha256 FROM attachments")]


def _query_of(copy: sqlite3.Connection) -> Query:
    return lambda sql, parameters: copy.execute(sql, parameters).fetchall()


def _altered(sha256: str) -> Message:
    return Message("attachment.altered", {"name": sha256[:16]})


def faults_in(copy: sqlite3.Connection) -> Iterator[Message]:
    return (_altered(name) for name in _names_in(copy) if _whole(_query_of(copy), name) is None)


def take_from(journal: Journal, copy: sqlite3.Connection, path: Path) -> tuple[int, list[Message]]:
    """Keep each sound file of a copy that the journal lacks. Returns how many, and what could not be read."""
    added = 0
    faults: list[Message] = []
    try:
        names = _names_in(copy)
    except sqlite3.Error as error:
        return 0, [Message("store.read_in_part", {"path": path, "detail": error})]
    for name in names:
        if fetch(journal, name) is not None:
            continue
        try:
            data = _whole(_query_of(copy), name)
        except sqlite3.Error:
            data = None
        if data is None:
            faults.append(_altered(name))
        else:
            keep(journal, data)
            added += 1
    return added, faults
