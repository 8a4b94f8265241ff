"""Making the journal hold what a logger's bytes now say of a hole.

Rows and doubts that no longer follow are withdrawn by corrections, and stay in the journal. What a person has
corrected or withdrawn stays as that person left it, and a row that was moved is replaced where it now is.
"""

from dataclasses import dataclass, field, replace

from jiban.acquisition.recording.descriptions import Descriptions, NewRow
from jiban.acquisition.recording.placing import Placing, StoredItem, shifted, stored_items
from jiban.acquisition.recording.reprints import reprint_doubts
from jiban.acquisition.recording.tape import end_of
from jiban.drivers.rigs.logged_hole import LoggedHole
from jiban.i18n import t
from jiban.journal.journal import Journal
from jiban.journal.payloads import KIND_OF, Payload, item_payload
from jiban.journal.runs import StoredRun
from jiban.journal.store import Store
from jiban.model import Doubt, Interval, Message

_OF_DECODING = {
    "rigwarning.leap",
    "rigwarning.depth_doubt",
    "rigwarning.driven_again",
    "rigwarning.sgf_method",
}


@dataclass
class Changes:
    rows: int = 0
    """Withdrawn or added."""
    stored: int = 0
    """Intervals and ends."""
    flags: list[Message] = field(default_factory=list)
    notices: list[Message] = field(default_factory=list)


def reconcile(store: Store, run: StoredRun, hole: LoggedHole, changes: Changes | None) -> bool:
    """Call in a transaction. Returns whether there were new rows. With no ``changes``, it only looks."""
    journal = store.journal
    stored, rig_end = stored_items(journal, run)
    rows = [each for each in hole.gathered if isinstance(each, Interval)]
    wanted: list[Interval | Doubt] = [*rows, *hole.doubts, *_overtaken(stored, rows)]
    if not any(each.key == "rigwarning.same_as_before" for each in hole.doubts):
        wanted += reprint_doubts(journal, run, hole)
    stale, new = stored.copy(), []
    for item in wanted:
        at = next((at for at, each in enumerate(stale) if each.is_from(item)), None)
        if at is None:
            new.append(item)
        else:
            del stale[at]
    has_new_rows = any(isinstance(each, Interval) for each in new)
    if changes is None:
        return has_new_rows
    descriptions = Descriptions(store, stale)
    for old in stale:
        if not old.is_touched:
            change = {"target": old.ref, "kind": KIND_OF[type(old.written)], "value": None, "undoes": old.ref}
            journal.append(
                "correction",
                old.place.sounding_id,
                change | {"decoded": True, "reason": t("recording.decoded_again")},
            )
            changes.rows += isinstance(old.written, Interval)
    added = _add(journal, run, new, Placing(run, stored, rows), changes) if new else []
    changes.notices += descriptions.pass_on(added)
    _note_and_end(store, run, hole, rig_end, changes, has_changed=bool(stale))
    return has_new_rows


def _overtaken(stored: list[StoredItem], rows: list[Interval]) -> list[Doubt]:
    """A row that a person corrected or withdrew comes back beside that work if it now reads otherwise."""
    doubts = []
    for old in stored:
        if rows and old.is_touched and isinstance(old.written, Interval) and not any(map(old.is_from, rows)):
            was = shifted(old.written, -old.written_shift_m)
            doubt = Doubt(
                "readings", "rigwarning.corrected_then_decoded", {"top": was.top_m, "bottom": was.bottom_m}
            )
            # If its depths have changed, any row may be the one.
            is_in_place = any((row.top_m, row.bottom_m) == (was.top_m, was.bottom_m) for row in rows)
            doubts.append(replace(doubt, top_m=was.top_m, bottom_m=was.bottom_m) if is_in_place else doubt)
    return doubts


def _add(
    journal: Journal, run: StoredRun, new: list[Interval | Doubt], placing: Placing, changes: Changes
) -> list[NewRow]:
    added = []
    for item in new:
        *others, (sounding_id, shift_m) = placing.places_of(item)
        mark: Payload = {"run": run.token} | ({} if sounding_id == run.origin else {"origin": run.origin})
        mark |= {"shift_m": shift_m} if shift_m else {}
        entry = journal.append(KIND_OF[type(item)], sounding_id, item_payload(shifted(item, shift_m)) | mark)
        for other in others:  # Unmarked, so that only a person clears a doubt that was shared out.
            journal.append(KIND_OF[type(item)], other.sounding_id, item_payload(shifted(item, other.shift_m)))
        if isinstance(item, Interval):
            changes.rows, changes.stored = changes.rows + 1, changes.stored + 1
            added.append((item, sounding_id, entry.ref))
        else:
            changes.flags.append(item.cause)
    for sounding_id in placing.guessed:
        doubt = Doubt("readings", "rigwarning.moved_then_decoded", {})
        journal.append("doubt", sounding_id, item_payload(doubt))
        changes.flags.append(doubt.cause)
    return added


def _note_and_end(
    store: Store, run: StoredRun, hole: LoggedHole, rig_end: str, changes: Changes, has_changed: bool
) -> None:
    warnings, reason = [each for each in hole.gathered if isinstance(each, Message)], end_of(hole)
    if not (warnings or reason or has_changed):
        return
    sounding = store.sounding(run.home)
    noted = {notice.key for notice in sounding.notices}
    if has_changed and noted & _OF_DECODING - {each.key for each in warnings} - {
        each.key for each in hole.doubts
    }:
        warnings.append(Message("rigwarning.decoded_again"))
    for warning in warnings:
        if warning.key not in noted:  # Each is kept once, at its first depth.
            noted.add(warning.key)
            store.note(run.home, warning)
            changes.notices.append(warning)
    # An end that a person gave stands, and so does a person's opening the hole again.
    if reason and reason != rig_end and sounding.end_reason == rig_end:
        store.journal.append("end", run.home, {"reason": reason} | run.mark)
        changes.stored += 1
