"""Where a logger's rows are now, after any moves, and so where those that are decoded anew belong."""

import json
from bisect import bisect_right
from typing import NamedTuple

from jiban.journal import moving
from jiban.journal.entries import REF_LENGTH
from jiban.journal.journal import Journal
from jiban.journal.payloads import Payload, item_from
from jiban.journal.runs import StoredRun
from jiban.model import Doubt, Interval, Item, undescribed

_ITEMS = f"""SELECT substr(hash, 1, {REF_LENGTH}), kind, payload FROM journal
    WHERE subject = ? AND kind IN ('interval', 'doubt', 'end', 'correction') ORDER BY id"""


class Place(NamedTuple):
    sounding_id: str
    shift_m: float
    """What is added to the rig's depths there."""


class StoredItem(NamedTuple):
    """A row or a doubt that the recorder once stored. ``ref`` and ``place`` are its present ones."""

    written: Interval | Doubt
    written_shift_m: float
    ref: str
    place: Place
    is_touched: bool = False
    """By a person. Adding a row's sinking or feel does not count, since it vouches for no reading."""
    is_left_behind: bool = False
    """Withdrawn where it was stored, so that it did not go with any rows that were moved."""

    def is_from(self, decoded: Interval | Doubt) -> bool:
        # A shift cuts a doubt off at the surface, so it cannot be taken back to compare them.
        return self.written == (shifted(decoded, self.written_shift_m) if self.written_shift_m else decoded)

    @property
    def rigs_top_m(self) -> float:
        return round(self.written.top_m - self.written_shift_m, 6)


def shifted(item: Item, shift_m: float) -> Interval | Doubt:
    if isinstance(item, Interval):
        return moving.shifted(item, shift_m)
    assert isinstance(item, Doubt)
    return moving.shifted(item, shift_m)


def stored_items(journal: Journal, run: StoredRun) -> tuple[list[StoredItem], str]:
    """The run's rows and doubts that decoding has not withdrawn, and the end that the rig last gave."""
    found: list[StoredItem] = []
    corrections: list[Payload] = []
    moves: dict[str, tuple[str, str, float]] = {}
    readings: dict[str, Payload] = {}
    rig_end, sounding_ids = "", list(run.soundings)
    for sounding_id in sounding_ids:
        for ref, kind, text in journal.query(_ITEMS, (sounding_id,)):
            payload = json.loads(text)
            if kind == "interval":
                readings[ref] = payload
            is_its_own = payload.get("run") == run.token and payload.get("origin", sounding_id) == run.origin
            if kind == "correction":
                corrections.append(payload)
                if payload.get("moved_to", sounding_id) not in sounding_ids:
                    sounding_ids.append(payload["moved_to"])
            elif kind == "end":
                rig_end = payload["reason"] if is_its_own else rig_end
            elif is_its_own:
                item, shift_m = shifted(item_from(kind, payload, ref), 0.0), payload.get("shift_m", 0.0)
                found.append(StoredItem(item, shift_m, ref, Place(sounding_id, shift_m)))
            elif "moved_from" in payload:
                moves[payload["moved_from"]] = (ref, sounding_id, payload.get("top_m", 0.0))
    corrections = [each for each in corrections if not _only_describes(each, readings.get(each["target"]))]
    return _followed(found, moves, corrections), rig_end


def _only_describes(correction: Payload, reading: Payload | None) -> bool:
    if not (reading and correction["value"]) or correction["kind"] != "interval" or "chosen" in correction:
        return False
    before, after = (undescribed(item_from("interval", each, "")) for each in (reading, correction["value"]))
    return before == after


def _followed(
    found: list[StoredItem], moves: dict[str, tuple[str, str, float]], corrections: list[Payload]
) -> list[StoredItem]:
    """``moves`` gives, for each ref that was moved, its new ref, sounding and top."""
    edits = {each["target"]: each["value"] for each in corrections if "moved_to" not in each}
    decoded_away = {each["target"] for each in corrections if each.get("decoded")}
    touched = {each["target"] for each in corrections}
    followed = []
    for each in found:
        if each.ref in edits and not edits[each.ref]:
            each = each._replace(is_left_behind=True)
        top_m = each.written.top_m
        while each.ref in moves and (each.ref not in edits or edits[each.ref]):
            if each.ref in edits:  # A top that was corrected is no shift of the hole.
                each, top_m = each._replace(is_touched=True), edits[each.ref].get("top_m", top_m)
            ref, sounding_id, new_top_m = moves.pop(each.ref)
            shift_m, top_m = round(each.place.shift_m + new_top_m - top_m, 6), new_top_m
            each = each._replace(ref=ref, place=Place(sounding_id, shift_m))
        if each.ref not in decoded_away:
            followed.append(each._replace(is_touched=each.is_touched or each.ref in touched))
    return followed


class Placing:
    """A row goes where the one that it replaces or follows is. Below them all, it goes with the run."""

    def __init__(self, run: StoredRun, stored: list[StoredItem], rows: list[Interval]) -> None:
        self._home = Place(run.home, run.shift_m)
        new_tops_m = sorted(round(row.top_m, 6) for row in rows)
        placed = [each for each in stored if isinstance(each.written, Interval) and not each.is_left_behind]
        old = [each for each in placed if not each.is_touched]
        # A row that a person corrected is never replaced, so it may be from a decoding with other depths.
        open_tops_m = set(new_tops_m) - {each.rigs_top_m for each in old}
        old += {each.rigs_top_m: each for each in placed if each.rigs_top_m in open_tops_m}.values()
        old.sort(key=lambda each: each.rigs_top_m)
        self._places = [each.place for each in old]
        self._tops_m = [each.rigs_top_m for each in old]
        self.guessed: list[str] = []
        """The soundings that hold moved rows, if the depths by which they were moved have changed."""
        was_moved = any(each.place != (run.home, 0.0) for each in placed)
        changed = set(self._tops_m) - set(new_tops_m)
        if was_moved and changed:
            self.guessed = list(dict.fromkeys(each.place.sounding_id for each in placed))
        if self.guessed and 2 * len(changed) >= len(old):
            # As after a change of unit: only their order tells which row is which.
            self._tops_m = new_tops_m[: len(old)]
            del self._places[len(self._tops_m) :]

    def places_of(self, item: Interval | Doubt) -> list[Place]:
        """One for a row. A doubt may reach over several."""
        if not self._tops_m or item.top_m > self._tops_m[-1]:
            return [self._home]
        first = max(bisect_right(self._tops_m, round(item.top_m, 6)) - 1, 0)
        below = 0 if isinstance(item, Interval) else sum(top_m < item.bottom_m for top_m in self._tops_m)
        return list(dict.fromkeys(self._places[first : max(below, first + 1)]))
