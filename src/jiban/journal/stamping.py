"""What a new entry says besides its content: who made it, why, and which writes it replaces."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple

from jiban.errors import InputError
from jiban.journal.histories import Query, Write, read_what_is_sound
from jiban.journal.payloads import Payload, item_from
from jiban.journal.registers import (
    FACT_KINDS,
    VALUE,
    Held,
    facts_in,
    standing_corrections,
    standing_facts,
)
from jiban.journal.revisions import SINGLE_KINDS, in_force, revised

_NEVER = 2**62


class ChangedMeanwhileError(InputError):
    """Somebody else at the same device has changed the value since the form was drawn."""


class _Writer(NamedTuple):
    author: str = ""
    seen_upto: int = _NEVER
    own_refs: set[str] | None = None
    """What this writer has written, where others write as the same device."""


_writer: ContextVar[_Writer | None] = ContextVar("writer", default=None)


@contextmanager
def writing(
    *, author: str | None = None, seen_upto: int | None = None, shared_device: bool = False
) -> Iterator[None]:
    """Entries made in this block name their author, and replace nothing that the author has not seen.

    ``seen_upto`` is the journal's revision when their form was drawn. What other devices have sent since
    then stays, as a conflict if it differs. One device cannot conflict with itself, so with
    ``shared_device`` a change to what a colleague has changed since then is refused.
    """
    outer = _writer.get() or _Writer()
    token = _writer.set(
        _Writer(
            outer.author if author is None else author,
            outer.seen_upto if seen_upto is None else seen_upto,
            set() if shared_device and outer.own_refs is None else outer.own_refs,
        )
    )
    try:
        yield
    finally:
        _writer.reset(token)


def checked_reason(reason: str) -> str:
    if not reason.strip():
        raise InputError("store.no_reason")
    return reason.strip()


def note_written(ref: str) -> None:
    if (writer := _writer.get()) and writer.own_refs is not None:
        writer.own_refs.add(ref)


def stamped(query: Query, device: str, kind: str, subject: str, payload: Payload) -> Payload:
    """An entry replaces the value that was shown. In a conflict the other stays, until a person chooses."""
    writer = _writer.get() or _Writer()
    if writer.author:
        payload = payload | {"author": writer.author}
    if "replaces" in payload or kind not in (*FACT_KINDS, *SINGLE_KINDS, "correction"):
        return payload

    def seen(where: str, *parameters: object) -> list[Write]:
        where = f"subject = ? AND {where} AND (id <= ? OR device = ?)"
        return read_what_is_sound(query, where, (subject, *parameters, writer.seen_upto, device))

    def replaced(held: list[Held], value: object) -> list[str]:
        if held and held[0].value != value:
            _refuse_if_a_colleagues(held[0].write, writer)
        return [each.write.ref for each in held if each.value == held[0].value]

    if kind == "correction":
        writes = seen("id IN (SELECT entry FROM corrections WHERE target = ?)", payload.get("target"))
        replaces = {VALUE: replaced(standing_corrections(writes), payload.get("value"))}
    elif kind in SINGLE_KINDS:
        readings = _readings_in_force(kind, seen("kind IN (?, 'correction')", kind))
        replaces = {kind: replaced(readings, item_from(kind, payload, ""))}
    else:
        held = standing_facts(seen(f"kind IN {FACT_KINDS}"))
        if kind != "end":
            payload = _without_unchanged(payload, held)
        replaces = {name: replaced(held.get(name, []), new) for name, new in facts_in(kind, payload).items()}
    replaces = {name: refs for name, refs in replaces.items() if refs}
    return payload | {"replaces": replaces} if replaces else payload


def _refuse_if_a_colleagues(write: Write, writer: _Writer) -> None:
    """Only this device's entries are read beyond ``seen_upto``."""
    if writer.own_refs is not None and write.local_id > writer.seen_upto and write.ref not in writer.own_refs:
        if author := write.payload.get("author"):
            raise ChangedMeanwhileError("store.changed_by", by=author)
        raise ChangedMeanwhileError("store.changed_by_somebody")


def seen_of(writes: Iterable[Write], device: str) -> list[Write]:
    """For a kind that says itself what it replaces: those that the writer may replace."""
    seen_upto = (_writer.get() or _Writer()).seen_upto
    return [each for each in writes if each.local_id <= seen_upto or each.device == device]


def refuse_if_changed_meanwhile(seen: Iterable[Write]) -> None:
    for write in seen:
        _refuse_if_a_colleagues(write, _writer.get() or _Writer())


def _readings_in_force(kind: str, writes: list[Write]) -> list[Held]:
    try:
        return in_force(revised(kind, writes))
    except KeyError, TypeError:
        return []  # An earlier entry was altered, which ``verify`` reports. This one must still be stored.


def _without_unchanged(payload: Payload, held: dict[str, list[Held]]) -> Payload:
    """A form saves all its fields. One that was left alone must not contest somebody else's change."""
    return {
        name: value for name, value in payload.items() if not held.get(name) or held[name][0].value != value
    }


def rows_seen(query: Query, device: str, sounding_id: str) -> int:
    """How many rows were ever stored in a sounding, as far as the writer has seen."""
    sql = "SELECT count(*) FROM journal WHERE subject = ? AND kind = 'interval' AND (id <= ? OR device = ?)"
    return int(query(sql, (sounding_id, (_writer.get() or _Writer()).seen_upto, device))[0][0])
