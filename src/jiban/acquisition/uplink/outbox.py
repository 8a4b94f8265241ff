"""The journal as a queue: which of this device's entries the office has confirmed, and which come next.

Entries lie in the file each after its predecessor, also when a merge has given the device a second history.
So one position in the file says what is confirmed, and the tips of that part let a receipt prove it.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from jiban.acquisition.uplink.batch_size import BatchSize
from jiban.acquisition.uplink.wire import MAX_ITEMS, Mark
from jiban.errors import StorageError
from jiban.journal.entries import COLUMNS, Entry
from jiban.journal.excerpts import IS_CHAINED
from jiban.journal.journal import Journal

_KEY = "uplink"
_ENTRY_OVERHEAD_BYTES = 300
_UNSENT = f"id > ? AND +device = ? AND {IS_CHAINED}"
"""The plus keeps SQLite off the device's index, through which it would read and sort every entry."""


class Progress(NamedTuple):
    upto: int = 0
    """The office holds all of this device's entries up to this local id."""
    tips: tuple[Mark, ...] = ()
    """Those of them that none of the others follows."""
    lacks: tuple[Mark, ...] = ()
    """The office's heads of this device that are not in this journal."""

    def after(self, batch: Sequence[tuple[int, Entry]]) -> Progress:
        tips = {*self.tips, *((entry.seq, entry.hash) for _, entry in batch)}
        tips -= {(entry.seq - 1, entry.prev) for _, entry in batch}
        return self._replace(upto=batch[-1][0], tips=tuple(sorted(tips))) if batch else self


class Outbox:
    def __init__(self, journal: Journal) -> None:
        self.journal = journal
        self.batch_size = BatchSize()
        self._unsaved: Progress | None = None
        self._empty_at: int | None = None

    def progress(self) -> Progress:
        """Read each time, since the screen and ``jiban sync`` may share the file."""
        if self._unsaved:
            return self._unsaved
        saved = self.journal.setting(_KEY, {})
        tips, lacks = (tuple(map(tuple, saved.get(key, ()))) for key in ("tips", "lacks"))
        upto = saved.get("upto", 0)
        # A journal rebuilt from copies has this setting too, but may number its entries otherwise.
        last = self.journal.query("SELECT seq, hash FROM journal WHERE id = ?", [upto])
        return Progress(upto, tips, lacks) if last and last[0] in tips else Progress(lacks=lacks)

    def save(self, progress: Progress) -> None:
        self._empty_at = None
        try:
            self.journal.set_setting(_KEY, progress._asdict())
            self._unsaved = None
        except StorageError:
            # A full disk is when uploading matters most. The office is asked again next time anyway.
            self._unsaved = progress

    def waiting(self) -> int:
        """Polled all day, so it is one small query while nothing happens."""
        revision = self.journal.revision()
        if revision == self._empty_at:
            return 0
        count = self._count_waiting()
        self._empty_at = None if count else revision
        return count

    def _count_waiting(self) -> int:
        progress = self.progress()
        heads = self.journal.query("SELECT seq FROM heads WHERE device = ?", [self.journal.device])
        if len(heads) == 1:
            return max(0, int(heads[0][0]) - max((seq for seq, _ in progress.tips), default=0))
        if not heads:
            return 0
        sql = f"SELECT count(*) FROM journal WHERE {_UNSENT}"
        return int(self.journal.query(sql, (progress.upto, self.journal.device))[0][0])

    def batch(self, progress: Progress, size_bytes: int) -> list[tuple[int, Entry]]:
        """The next entries with their local ids: about ``size_bytes`` of them, and at least one."""
        limit = min(MAX_ITEMS, size_bytes // _ENTRY_OVERHEAD_BYTES + 1)
        sql = f"SELECT id, {COLUMNS} FROM journal WHERE {_UNSENT} ORDER BY id LIMIT ?"
        batch: list[tuple[int, Entry]] = []
        for row in self.journal.query(sql, (progress.upto, self.journal.device, limit)):
            entry = Entry._make(row[1:])
            size_bytes -= bytes_of(entry)
            if batch and size_bytes < 0:
                break
            batch.append((row[0], entry))
        return batch

    def landmarks(self) -> list[Mark]:
        """Entries at doubling distances from the newest, to find in one exchange where an office stands."""
        top = self._trunk_length()
        seqs = [top + 1 - 2**power for power in range(top.bit_length())]
        sql = f"SELECT seq, hash FROM journal WHERE device = ? AND seq IN ({', '.join('?' * len(seqs))})"
        return self.journal.query(sql, (self.journal.device, *seqs))

    def proven_by(self, held: Iterable[Mark]) -> Progress:
        """How far the office has come, given only some entries that it holds."""
        top = self._trunk_length()
        sql = "SELECT id FROM journal WHERE device = ? AND seq = ? AND hash = ?"
        for mark in sorted((mark for mark in held if mark[0] <= top), reverse=True):
            for (local_id,) in self.journal.query(sql, (self.journal.device, *mark)):
                return Progress(local_id, (mark,))
        return Progress()

    def lacking(self, marks: Iterable[Mark]) -> tuple[Mark, ...]:
        return tuple(mark for mark in marks if not self.journal.holds(self.journal.device, *mark))

    def _trunk_length(self) -> int:
        """Up to this seq, the device's entries in this file are a single chain."""
        sql = "SELECT coalesce(min(forked_at) - 1, max(seq), 0) FROM heads WHERE device = ?"
        return int(self.journal.query(sql, [self.journal.device])[0][0])


def bytes_of(entry: Entry) -> int:
    """About what it adds to a message."""
    return _ENTRY_OVERHEAD_BYTES + len(str(entry.payload).encode())


def waiting(journal: Journal) -> int:
    """How many of this device's entries the office has not confirmed. It needs no network."""
    return Outbox(journal).waiting()
