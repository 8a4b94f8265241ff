"""What a logger's or PLC's records show of the hole that they belong to. It keeps and changes nothing."""

import math
import re

from jiban.drivers.lines import Damaged
from jiban.drivers.rigs.logged_hole import LoggedHole
from jiban.drivers.rigs.profiles import Stream
from jiban.drivers.rigs.records import Break, Record, StreamEvent
from jiban.drivers.rigs.running_values import REBOUND_MM
from jiban.model import MAX_DEPTH_M, STEP_MM, Doubt, Test

_FEWEST_OF_COPY = 3
_NUMBER = re.compile(rb"[0-9][0-9.]*")
_NUMBERS_OF_RECORD = 3


class HoleSigns:
    """``hole`` is the one in progress, ``before`` the last, and ``between`` what came before a record."""

    def __init__(self, stream: Stream, test: Test, *, reprints: bool) -> None:
        self._stream, self._test, self._reprints = stream, test, reprints
        self.step_mm = float(STEP_MM[test]) if stream.step_mm is None else stream.step_mm
        self.top_mm = 1.5 * self.step_mm or float(STEP_MM[test])
        """A hole's first record lies within this."""

    def is_after(self, record: Record, other: Record) -> bool:
        if self._stream.has_true_depths:
            return record.depth_mm > other.depth_mm
        return (record.counter or 0) > (other.counter or 0)

    def is_renumbered(self, hole: LoggedHole, record: Record) -> bool:
        return record.counter is not None and record.counter <= (hole.records[-1].counter or 0)

    def shows_gap(self, hole: LoggedHole, record: Record) -> bool:
        last = hole.records[-1]
        if record.counter is not None:
            return record.counter > (last.counter or 0) + 1
        return self._stream.has_true_depths and record.depth_mm - last.depth_mm > self.top_mm

    def fits(self, hole: LoggedHole, record: Record) -> bool:
        """A number or a depth that has lost digits goes back."""
        last = hole.records[-1]
        if record.torn == "counter":
            return (record.counter or 0) > (last.counter or 0)
        return not (self._stream.has_true_depths and record.depth_mm <= last.depth_mm)

    def goes_back(self, hole: LoggedHole, record: Record) -> bool:
        last = hole.records[-1]
        if not self._stream.has_true_depths:
            is_wrap = (last.counter or 0) + 1 - (record.counter or 0) in (
                100,
                256,
                1000,
                10_000,
                2**16,
                2**32,
            ) and not record.counter
            return (record.counter or 0) <= (last.counter or 0) and not is_wrap and not last.torn
        is_renumbered = self.is_renumbered(hole, record)
        is_repeat = (
            self._reprints
            and hole.has(record)
            and (record.count > 0 or record == last or is_renumbered or last.depth_mm > record.depth_mm)
        )
        return (
            is_repeat
            or record.depth_mm < last.depth_mm - REBOUND_MM
            or (is_renumbered and record.depth_mm <= last.depth_mm)
        )

    def is_back_at_surface(self, hole: LoggedHole, record: Record) -> bool:
        """As in the line of zeros with which many loggers open a hole, or once the rod is pulled out."""
        stands_still = self._stream.counts == "cumulative" and record.count == hole.last_count
        return (
            self._stream.has_true_depths
            and record.depth_mm <= 0
            and (not record.count or stands_still)
            and max(hole.gatherer.reached_mm, hole.records[-1].depth_mm) > REBOUND_MM
        )

    def follows_pull(self, hole: LoggedHole, record: Record) -> bool:
        """Whether the rod was last heard on its way up, and is now no deeper than it has been."""
        reached_mm = hole.gatherer.reached_mm
        return hole.records[-1].depth_mm < reached_mm - REBOUND_MM and record.depth_mm <= reached_mm

    def are_strays(self, hole: LoggedHole, held: list[Record], following: Record) -> bool:
        """Whether nothing ties these records to this hole. Fitting a gap in it proves nothing."""
        if self._have_sunk_from_top(hole, held, following):
            return True
        if any(map(hole.has, [*held, following])):
            return False
        if following.counter is None:
            return len(held) > _FEWEST_OF_COPY and any(each.count for each in held)
        may_be_pull = hole.is_whole or self.is_after(following, hole.records[-1])
        return self.is_renumbered(hole, held[0]) or not may_be_pull

    def _have_sunk_from_top(self, hole: LoggedHole, held: list[Record], following: Record) -> bool:
        """With no numbers, a next hole that sinks past this one's bottom has no count to show it.

        A rod that was pulled out unheard and lowered again looks the same, so a person has to say.
        """
        path = [*held, following]
        return (
            following.counter is None
            and 0 < held[0].depth_mm <= self.top_mm
            and all(map(self.is_after, path[1:], path, strict=False))
            and self.is_after(following, hole.records[-1])
            and sum(map(hole.contradicts, held)) > 1
        )

    def may_begin(self, hole: LoggedHole, record: Record, between: list[StreamEvent]) -> bool:
        """Whether a hole can begin with it, or be first heard at it."""
        is_broken = any(isinstance(each, Damaged | Break) for each in between)
        if not self._stream.has_true_depths:
            return True
        is_at_top = record.depth_mm <= 2 * self.top_mm
        return record.depth_mm > 0 and (is_at_top or is_broken or self.is_renumbered(hole, record))

    def are_another_hole(self, hole: LoggedHole, records: list[Record]) -> bool:
        """Whether records that went back are neither a reprint nor a pull on the rod."""
        has_places = records[0].counter is not None or self.step_mm
        differs = [each for each in records if not self._may_be_reprint(hole, each)]
        is_unlike = len(records) > _FEWEST_OF_COPY and not any(map(hole.has, records))
        if not has_places and (is_unlike or hole.left_out_of(records) > _FEWEST_OF_COPY):
            differs = records
        if self.is_renumbered(hole, records[0]):
            return bool(differs) and (
                len(differs) > 1 or (records[0].counter or 0) <= 2 or not self._reprints
            )
        is_driven = any(
            each.count and (self._stream.counts != "cumulative" or each.count != hole.records[-1].count)
            for each in records
        )
        is_above = records[-1].depth_mm <= hole.gatherer.reached_mm
        return bool(differs) and len(records) > 1 and is_driven and is_above

    def _may_be_reprint(self, hole: LoggedHole, record: Record) -> bool:
        """Whether the hole has it, or could have missed it."""
        if not self._reprints or hole.contradicts(record):
            return False
        if hole.has(record):
            return True
        if record.counter is not None:
            return self.is_renumbered(hole, record)
        return bool(self.step_mm) or not hole.is_whole or self._has_late_start(hole)

    def _has_late_start(self, hole: LoggedHole) -> bool:
        return bool(hole.doubts) or hole.records[0].depth_mm > self.top_mm

    def may_be_from(self, before: LoggedHole, record: Record) -> bool:
        can_tell = self._reprints and (record.counter is not None or self._stream.has_true_depths)
        may_have_been_missed = not before.is_whole or self._has_late_start(before)
        is_possible = before.has(record) or (may_have_been_missed and not before.contradicts(record))
        return can_tell and is_possible

    def is_copy(self, before: LoggedHole, records: list[Record]) -> bool:
        """Whether enough of a burst agrees with the hole before, given that none of it differs."""
        matches = sum(map(before.has, records))
        # The port may have opened during the reprint, so that only its end is heard.
        is_tail = records[-1] == before.records[-1] and records[0].depth_mm > self.top_mm
        # Where records have set places, those that do not match lie in the gaps of the hole before.
        fills_gaps = (records[0].counter is not None or self.step_mm) and all(
            map(self.is_after, records[1:], records, strict=False)
        )
        is_long = len(records) > _FEWEST_OF_COPY and (before.has(records[-1]) or (matches and fills_gaps))
        return matches >= _FEWEST_OF_COPY or is_long or is_tail

    def is_tail_of(self, before: LoggedHole, hole: LoggedHole) -> bool:
        """A reprint heard from its middle may begin unlike the hole before, if that missed records."""
        return (
            self._reprints
            and self._stream.has_true_depths
            and hole.records[0].depth_mm > self.top_mm
            and len(hole.records) >= _FEWEST_OF_COPY
            and hole.records[-_FEWEST_OF_COPY:] == before.records[-_FEWEST_OF_COPY:]
        )

    def goes_on(self, before: LoggedHole, record: Record, between: list[StreamEvent]) -> bool:
        """Whether it is the very next record of the hole that was being recorded before this point."""
        last, has_true_depths = before.records[-1], self._stream.has_true_depths
        if before.gatherer.ended or not self.is_after(record, last):
            return False
        if not has_true_depths and (between or before.may_lack_last):
            return False
        if record.counter is not None:
            return record.counter - 1 == last.counter
        return has_true_depths and record.depth_mm - last.depth_mm <= self.step_mm

    def doubt_of_going_on(self, before: LoggedHole, record: Record) -> Doubt:
        """It may follow on only by chance, so whatever is measured from the hole before is in doubt."""
        depth_m = bottom_m = max(before.gatherer.reached_mm, 0.0) / 1000
        if not self._stream.has_true_depths:
            bottom_m = MAX_DEPTH_M
        elif self._stream.counts in ("cumulative", "interval"):
            bottom_m = max(record.depth_mm + STEP_MM[self._test], 0.0) / 1000
        elif record.depth_mm - before.gatherer.reached_mm != self.step_mm:
            bottom_m = max(math.ceil(record.depth_mm / STEP_MM[self._test]) * STEP_MM[self._test], 0) / 1000
        return Doubt("readings", "rigwarning.begun_before", {"depth": depth_m}, 0.0, bottom_m)

    def may_be_rest_of(self, before: LoggedHole, record: Record) -> bool:
        return before.may_lack_last and record.depth_mm > max(before.records[-1].depth_mm, self.top_mm)

    def doubts_of_reset(self, before: LoggedHole, hole: LoggedHole, record: Record) -> list[Doubt]:
        """A hole's first running count, if it has not gone back, may still hold all of the hole before's."""
        if self._stream.counts != "cumulative" or hole.carries_on or hole.last_count is not None:
            return []
        if not 0 < (count := before.last_count or 0) <= record.count:
            return []
        depth_mm = record.depth_mm + (0.0 if self._stream.has_true_depths else hole.gatherer.reached_mm)
        bottom_m = max(math.ceil(depth_mm / STEP_MM[self._test]), 1) * STEP_MM[self._test] / 1000
        return [Doubt("readings", "rigwarning.count_carried", {"before": count}, 0.0, bottom_m)]

    def follows_unread_records(self, record: Record, between: list[StreamEvent]) -> bool:
        """A hole's very first record, after lines that were records too. Those may have been this point's."""
        is_top = record.counter == 1 or (
            record.counter is None and self._stream.has_true_depths and record.depth_mm == self.step_mm
        )
        unread = (each.data for each in between if isinstance(each, Damaged))
        return (
            is_top
            and not record.torn
            and any(len(_NUMBER.findall(line)) >= _NUMBERS_OF_RECORD for line in unread)
        )
