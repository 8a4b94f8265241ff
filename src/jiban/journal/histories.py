"""Entries as a replay reads them: which of them saw which, and one order that every computer agrees on.

A *history* is one chain of one device. A device that was restored or cloned has several, with a common start.
Nothing here depends on the order in which entries arrived.
"""

import json
import sqlite3
from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

from jiban.journal.entries import REF_LENGTH, Entry
from jiban.journal.payloads import Payload

Query = Callable[[str, Sequence[object]], list[Any]]
Lineage = tuple[str, ...]
"""The forks that lead to an entry, each as ``SEQ:REF`` of the entry that began it. Usually empty."""

_SELECT = f"""SELECT kind, substr(hash, 1, {REF_LENGTH}), time, device, seq, id, payload, lineage
    FROM journal LEFT JOIN lineages USING (hash)"""


class Write(NamedTuple):
    kind: str
    ref: str
    time: str
    device: str
    seq: int
    local_id: int
    payload: Payload
    lineage: Lineage

    @property
    def by(self) -> str:
        """The person, where the entry names one, or else the device."""
        return str(self.payload.get("author") or self.device)

    def replaces(self, name: str) -> list[str]:
        """The refs of the writes of this value that it says it replaces."""
        return list(self.payload.get("replaces", {}).get(name, ()))

    def follows(self, earlier: Write) -> bool:
        """Whether it comes later in the same history."""
        if self.device != earlier.device or self.seq <= earlier.seq:
            return False
        return earlier.lineage == tuple(fork for fork in self.lineage if _seq_of(fork) <= earlier.seq)

    def shares_history(self, other: Write) -> bool:
        return self.ref == other.ref or self.follows(other) or other.follows(self)


def read(query: Query, where: str, parameters: Sequence[object]) -> list[Write]:
    """In the agreed order. Raises ``ValueError`` if a payload has been damaged."""
    rows = query(f"{_SELECT} WHERE {where}", parameters)
    # One call for all rows is several times as fast as one each.
    return _writes(rows, json.loads(f"[{','.join([row[6] for row in rows])}]"))


def read_what_is_sound(query: Query, where: str, parameters: Sequence[object]) -> list[Write]:
    """For writers: one damaged entry must not stop later ones from being stored."""
    rows = query(f"{_SELECT} WHERE {where} AND json_valid(payload) AND payload GLOB '*{{*'", parameters)
    pairs = [(row, payload) for row in rows if isinstance(payload := json.loads(row[6]), dict)]
    return _writes([row for row, _ in pairs], [payload for _, payload in pairs])


def _writes(rows: list[Any], payloads: list[Payload]) -> list[Write]:
    return in_order(
        Write(kind, ref, time, device, seq, id_, payload, tuple(lineage.split()) if lineage else ())
        for (kind, ref, time, device, seq, id_, _, lineage), payload in zip(rows, payloads, strict=True)
    )


def in_order(writes: Iterable[Write]) -> list[Write]:
    """Each history in its own order, and interleaved by the clocks.

    This orders lists for people to read. It never settles which value counts, since a clock may be wrong.
    """
    ordered = sorted(writes, key=lambda write: (write.device, write.seq, write.time, write.ref))
    if not ordered or ordered[0].device == ordered[-1].device:
        return ordered
    latest: dict[str, str] = {}
    times = {}
    for write in ordered:
        # A clock that was set back counts as standing still.
        times[write.ref] = latest[write.device] = max(write.time, latest.get(write.device, ""))
    return sorted(ordered, key=lambda write: times[write.ref])


def tips(writes: Iterable[Write]) -> list[Write]:
    """Those that none of the others follows."""
    found: list[Write] = []
    for write in sorted(writes, key=lambda write: (-write.seq, write.ref)):
        if not any(tip.follows(write) for tip in found):
            found.append(write)
    return found


def is_one_history(writes: Sequence[Write]) -> bool:
    if len({(write.device, write.lineage) for write in writes}) < 2:
        return True
    return len(tips(writes)) == 1


def fork_among(write: Write, others: Iterable[Write]) -> int | None:
    """The first seq at which its history differs from that of another write of its device."""
    forks = [
        _seq_of(fork)
        for other in others
        if other.device == write.device
        for fork in set(write.lineage) ^ set(other.lineage)
    ]
    return min(forks, default=None)


def trace(connection: sqlite3.Connection, entry: Entry, *, begins_fork: bool) -> None:
    """Note the lineage of an entry whose predecessor is held."""
    rows = connection.execute("SELECT lineage FROM lineages WHERE hash = ?", [entry.prev]).fetchall()
    forks = [*(lineage for (lineage,) in rows), *[f"{entry.seq}:{entry.ref}"] * begins_fork]
    if forks:
        connection.execute("INSERT OR REPLACE INTO lineages VALUES (?, ?)", (entry.hash, " ".join(forks)))


def _seq_of(fork: str) -> int:
    return int(fork.partition(":")[0])
