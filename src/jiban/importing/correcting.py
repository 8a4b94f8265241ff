"""Differences into the journal. Every old value stays there."""

from jiban.i18n import t
from jiban.importing.differences import Change, Differences
from jiban.journal.payloads import KIND_OF, Payload, item_payload
from jiban.journal.store import Store
from jiban.model import Doubt, Interval, Layer, Message, Sample, Sounding, WaterReading
from jiban.shapes import SHAPES, stored

_BY_A_SHEET = {"imported": True}


def correct_from_sheet(store: Store, sounding_id: str, found: Differences, source: str) -> None:
    facts = {fact.name: stored(fact.new) if fact.name in SHAPES else fact.new for fact in found.facts}
    end_reason = facts.pop("end_reason", None)
    store.journal.append("sounding", sounding_id, {"source": source, **facts, **_BY_A_SHEET})
    _write(store, sounding_id, found, t("reimport.reason", source=source), _BY_A_SHEET)
    if end_reason:
        store.journal.append("end", sounding_id, {"reason": end_reason, **_BY_A_SHEET})
    for name, old, new in found.facts:
        if name == "test":
            # It changes every N, and is no item, so the report's list of corrections would not show it.
            tests = {"old": str(old).upper(), "new": str(new).upper(), "source": source}
            store.note(sounding_id, Message("reimport.test_changed", tests))


def doubt_what_is_left(store: Store, point: Sounding, left: list[Change], source: str) -> list[Doubt]:
    """Nobody has said which of two sheets is right. The next sheet that replaces withdraws these doubts."""
    doubts = []
    if any(isinstance(change.item, Layer | Sample) for change in left):
        doubts.append(Doubt("samples", "reimport.soil_unanswered", {"name": source}))
    if any(isinstance(change.new, WaterReading) for change in left):
        doubts.append(Doubt("water", "reimport.water_unanswered", {"name": source}))
    held = {each.key for each in point.doubts}
    new = [each for each in doubts if each.key not in held]
    _write(store, point.id, Differences([Change(None, each) for each in new]), "", _BY_A_SHEET)
    return new


def correct_from_table(store: Store, sounding_id: str, found: Differences, source: str) -> None:
    _write(store, sounding_id, found, t("importing.reason", source=source), {"table": source})


def _write(store: Store, sounding_id: str, found: Differences, reason: str, origin: Payload) -> None:
    def append(kind: str, payload: Payload) -> None:
        store.journal.append(kind, sounding_id, payload | origin)

    for change in found.changes:
        kind, value = KIND_OF[type(change.item)], change.new and item_payload(change.new)
        if change.old:
            append("correction", {"target": change.old.ref, "kind": kind, "value": value, "reason": reason})
        else:
            place = {"before": change.before} if change.before and isinstance(change.new, Interval) else {}
            append(kind, item_payload(change.item) | place)
    for kind, notices in (("notice_withdrawn", found.cleared_notices), ("notice", found.new_notices)):
        for notice in notices:
            append(kind, {"key": notice.key, "params": dict(notice.params)})
