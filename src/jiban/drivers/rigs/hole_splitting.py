"""Where one hole ends and the next begins among a logger's or PLC's records, and which records are repeats.

A hole ends at the rig's end, or where the records begin again: the depth goes back to the top or, where
depths are only relative, the numbers do. Records that go back are held until it is plain what they are:

    they repeat the hole's records up to its last        a reprint, dropped; it fills what was missed
    they begin at the top and differ from the hole's     the next hole
    their numbers go back, and none is the hole's own    the next hole, even if they would fit a gap
    anything else                                        the rod was pulled back

After an ``Absence``, records that go on downwards may be a later hole's too, and are kept apart.
"""

import math
import re

from jiban.drivers.lines import Damaged
from jiban.drivers.rigs.gathering import LAST_MISSED
from jiban.drivers.rigs.logged_hole import LoggedHole
from jiban.drivers.rigs.profiles import Stream
from jiban.drivers.rigs.records import Absence, Break, End, Pause, Prose, Record, StreamEvent
from jiban.drivers.rigs.running_values import REBOUND_MM
from jiban.model import MAX_DEPTH_M, STEP_MM, Doubt, Test

_FEWEST_OF_COPY = 3
_LONGEST_ROD_MM = 2000.0
MOST_HOLES = 200
_NUMBER = re.compile(rb"[0-9][0-9.]*")
_NUMBERS_OF_RECORD = 3


class HoleSplitter:
    """``before`` is the hole that was recorded last, which a logger may print again. A PLC never reprints.

    ``stays`` says that the recorder listens on after an end, and has a person to ask.
    """

    def __init__(
        self,
        stream: Stream,
        test: Test,
        *,
        reprints: bool,
        before: LoggedHole | None = None,
        stays: bool = True,
    ) -> None:
        self._stream, self._test, self._reprints = stream, test, reprints
        self._step_mm = float(STEP_MM[test]) if stream.step_mm is None else stream.step_mm
        self._top_mm = 1.5 * self._step_mm or float(STEP_MM[test])
        self._longest_torn_mm = math.inf if stream.has_true_depths else _LONGEST_ROD_MM
        """The tail of 0.083 m reads as 83 m, which would be added to every depth below."""
        self._stays = stays
        self._before = before
        self.holes = [LoggedHole(stream, test, 0)]
        """The last is the one in progress. It may have no record yet."""
        self.copies: list[LoggedHole] = []
        self._held: list[StreamEvent] = []
        """From the first record that went back, or that may begin a reprint of the hole before."""
        self._between: list[StreamEvent] = []
        """What has come since the last record."""
        self._may_be_copy = True
        self._has_dropped_twin = False
        self._absence: Absence | None = None
        """Until a record shows where the rig is."""

    @property
    def _hole(self) -> LoggedHole:
        return self.holes[-1]

    @property
    def is_holding(self) -> bool:
        return bool(self._held)

    def feed(self, events: list[StreamEvent]) -> None:
        for event in events:
            if isinstance(event, Record):
                self._record(event)
            elif isinstance(event, End):
                self._end(event)
            elif isinstance(event, Pause):
                if self._held and not self._hole.records:
                    self._settle_copy()
            elif isinstance(event, Absence):
                if self._hole.records and not (self._absence and self._absence.was_elsewhere):
                    self._absence = event
            elif isinstance(event, Damaged | Break | Prose):
                self._between = [*(each for each in self._between if each != event), event][-8:]
            else:
                self._hole.add(event)

    def flush(self) -> None:
        """No more will come."""
        self._settle()
        self._pass_between()
        self._hole.close()

    def _end(self, end: End) -> None:
        self._settle()
        if self._hole.records:
            self._pass_between()
            if self._stays or self._hole.number:
                self._hole.gatherer.take_leap()
            self._hole.add(end)
            if self._hole.gatherer.ended:
                self._next_hole()
            else:
                # One deep record and an end are what was left of the hole before. Taking them would end the
                # recording before this point's hole had begun.
                self.holes[-1] = LoggedHole(self._stream, self._test, self._hole.number)
        self._between = []

    def _next_hole(self) -> None:
        self._absence = None
        if len(self.holes) < MOST_HOLES or self._hole.gatherer.ended:
            self._hole.close()
            self._before, self._may_be_copy = self._hole, True
            self.holes.append(LoggedHole(self._stream, self._test, len(self.holes)))

    def _pass_between(self) -> None:
        between, self._between = self._between, []
        for event in between:
            self._hole.add(event)

    def _take(self, record: Record) -> None:
        self._pass_between()
        absence, self._absence = self._absence, None
        if absence and (absence.was_elsewhere or self._shows_gap(record)):
            self._next_hole()
            self._hole.add(Break())
        self._hole.add(record)

    def _shows_gap(self, record: Record) -> bool:
        last = self._hole.records[-1]
        if record.counter is not None:
            return record.counter > (last.counter or 0) + 1
        return self._stream.has_true_depths and record.depth_mm - last.depth_mm > self._top_mm

    def _hold(self, record: Record) -> None:
        self._held += [*self._between, record]
        self._between = []

    @property
    def _held_records(self) -> list[Record]:
        return [each for each in self._held if isinstance(each, Record)]

    def _record(self, record: Record) -> None:
        if record.torn == "depth" and not 0 < record.depth_mm <= self._longest_torn_mm:
            self._between.append(Break())
        elif not self._hole.records:
            self._first(record)
        elif record.torn and not self._fits(record):
            self._between.append(Break())
        elif record.counter is None and not self._stream.has_true_depths:
            self._blind(record)
        elif not self._held and self._has_restarted(record):
            self._carry_on_apart(record)
        elif self._held or self._goes_back(record):
            self._back(record)
        else:
            self._has_dropped_twin = False
            self._take(record)

    def _fits(self, record: Record) -> bool:
        """A number or a depth that has lost digits goes back."""
        last = self._hole.records[-1]
        if record.torn == "counter":
            return (record.counter or 0) > (last.counter or 0)
        return not (self._stream.has_true_depths and record.depth_mm <= last.depth_mm)

    def _first(self, record: Record) -> None:
        """The hole has no record yet. What comes may be the hole before, printed again or going on."""
        before, held = self._before, self._held_records
        is_printed_out = before and held and held[-1] == before.records[-1]
        if before and is_printed_out and not before.has(record) and not self._is_after(record, held[-1]):
            self._settle_copy()
            self._record(record)
        elif before and self._may_be_from(before, record):
            self._hold(record)
        elif held:
            self._release()
            self._record(record)
        else:
            if before and not self._hole.number:
                if self._goes_on(before, record):
                    self._go_on_from(before, record)
                elif before.may_lack_last and record.depth_mm > max(
                    before.records[-1].depth_mm, self._top_mm
                ):
                    self._hole.own_doubts.append(Doubt("readings", "rigwarning.may_be_before", {}))
            if before and not self._hole.carries_on:
                self._check_reset(before, record)
            if not self._hole.number and self._follows_unread_records(record):
                self._hole.own_doubts.append(Doubt("readings", "rigwarning.may_be_next", {}))
            self._take(record)

    def _check_reset(self, before: LoggedHole, first: Record) -> None:
        """A running count that has not gone back may still hold all of the hole before's."""
        count = before.records[-1].count
        if self._stream.counts == "cumulative" and 0 < count <= first.count:
            bottom_m = max(math.ceil(first.depth_mm / STEP_MM[self._test]), 1) * STEP_MM[self._test] / 1000
            self._hole.own_doubts.append(
                Doubt("readings", "rigwarning.count_carried", {"before": count}, 0.0, bottom_m)
            )

    def _follows_unread_records(self, record: Record) -> bool:
        """A hole's very first record, after lines that were records too. Those may have been this point's."""
        is_top = record.counter == 1 or (
            record.counter is None and self._stream.has_true_depths and record.depth_mm == self._step_mm
        )
        unread = (each.data for each in self._between if isinstance(each, Damaged))
        return (
            is_top
            and not record.torn
            and any(len(_NUMBER.findall(line)) >= _NUMBERS_OF_RECORD for line in unread)
        )

    def _may_be_from(self, before: LoggedHole, record: Record) -> bool:
        can_tell = self._reprints and (record.counter is not None or self._stream.has_true_depths)
        may_have_been_missed = not before.is_whole or self._has_late_start(before)
        is_possible = before.has(record) or (may_have_been_missed and not before.contradicts(record))
        return can_tell and self._may_be_copy and is_possible

    def _goes_on(self, before: LoggedHole, record: Record) -> bool:
        """Whether it is the very next record of the hole that was being recorded before this point."""
        last, has_true_depths = before.records[-1], self._stream.has_true_depths
        if before.gatherer.ended or not self._is_after(record, last):
            return False
        if not has_true_depths and (self._between or before.may_lack_last):
            return False
        if record.counter is not None:
            return record.counter - 1 == last.counter
        return has_true_depths and record.depth_mm - last.depth_mm <= self._step_mm

    def _go_on_from(self, before: LoggedHole, record: Record) -> None:
        """It may follow on only by chance, so whatever is measured from the hole before is in doubt."""
        depth_m = bottom_m = max(before.gatherer.reached_mm, 0.0) / 1000
        if not self._stream.has_true_depths:
            bottom_m = MAX_DEPTH_M
        elif self._stream.counts in ("cumulative", "interval"):
            bottom_m = max(record.depth_mm + STEP_MM[self._test], 0.0) / 1000
        elif record.depth_mm - before.gatherer.reached_mm != self._step_mm:
            bottom_m = max(math.ceil(record.depth_mm / STEP_MM[self._test]) * STEP_MM[self._test], 0) / 1000
        self._hole.carry_on_from(before)
        self._hole.own_doubts.append(
            Doubt("readings", "rigwarning.begun_before", {"depth": depth_m}, 0.0, bottom_m)
        )

    def _has_late_start(self, hole: LoggedHole) -> bool:
        return bool(hole.doubts) or hole.records[0].depth_mm > self._top_mm

    def _is_after(self, record: Record, other: Record) -> bool:
        if self._stream.has_true_depths:
            return record.depth_mm > other.depth_mm
        return (record.counter or 0) > (other.counter or 0)

    def _is_renumbered(self, record: Record) -> bool:
        return record.counter is not None and record.counter <= (self._hole.records[-1].counter or 0)

    def _settle_copy(self) -> None:
        """A burst of records has stopped, and none of them has differed from the hole before."""
        before, records = self._before, self._held_records
        assert before
        matches = sum(map(before.has, records))
        # The port may have opened during the reprint, so that only its end is heard.
        is_tail = records[-1] == before.records[-1] and records[0].depth_mm > self._top_mm
        # Where records have set places, those that do not match lie in the gaps of the hole before.
        fills_gaps = (records[0].counter is not None or self._step_mm) and all(
            map(self._is_after, records[1:], records)
        )
        is_long = len(records) > _FEWEST_OF_COPY and (before.has(records[-1]) or (matches and fills_gaps))
        is_copy = matches >= _FEWEST_OF_COPY or is_long or is_tail
        if is_copy and (self._stays or self._hole.number):
            copy = LoggedHole(self._stream, self._test, -1 - len(self.copies))
            for event in self._held:
                copy.add(event)
            copy.close()
            if before.carries_on and not self._stream.has_true_depths:
                copy.own_doubts.append(Doubt("readings", "rigwarning.depth_doubt", {"depth": 0.0}))
            self._held, self._between = [], []
            self.copies.append(copy)
            return
        if is_copy or before.records[-1] in records:
            self._hole.own_doubts.append(Doubt("readings", "rigwarning.same_as_before", {}))
        self._release()

    def _release(self) -> None:
        """What was held is the start of the hole in progress."""
        held, self._held, self._may_be_copy = self._held, [], False
        between, self._between = self._between, []
        self.feed(held)
        self._between += between

    def _blind(self, record: Record) -> None:
        """With neither numbers nor true depths, only an end line parts two holes."""
        if any(isinstance(each, Break) and each.may_hide_end for each in self._between):
            self._pass_between()
            self._next_hole()
            self._hole.own_doubts.append(Doubt("readings", "rigwarning.may_go_on", {}))
        self._take(record)

    def _has_restarted(self, record: Record) -> bool:
        """Whether a logger of relative depths has been switched on again, in this hole or for the next."""
        is_renumbered = self._goes_back(record) and any(isinstance(each, Prose) for each in self._between)
        return is_renumbered and not self._stream.has_true_depths

    def _carry_on_apart(self, record: Record) -> None:
        earlier, depth_m = self._hole, self._hole.gatherer.reached_mm / 1000
        prose = next(each for each in self._between if isinstance(each, Prose))
        self._pass_between()
        self._next_hole()
        if self._hole is not earlier:
            earlier.own_doubts.append(Doubt("readings", LAST_MISSED, {"depth": depth_m}, depth_m))
            self._hole.carry_on_from(earlier)
            self._hole.add(prose)
            self._hole.own_doubts.append(Doubt("readings", "rigwarning.restarted", {"depth": depth_m}))
        self._hole.add(record)

    def _goes_back(self, record: Record) -> bool:
        hole = self._hole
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
        is_renumbered = self._is_renumbered(record)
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

    def _back(self, record: Record) -> None:
        hole, held = self._hole, self._held_records
        last = hole.records[-1]
        if self._reprints and record == last and not (held and self._is_next_hole([*held, record])):
            self._reprinted(record)
        elif (
            held
            and (self._is_after(record, last) or not self._is_after(record, held[-1]))
            and not (self._is_next_hole([*held, record]) and self._is_after(record, held[-1]))
        ):
            if record in held:
                return  # The next hole's first records, printed again.
            self._settle_back(has_stopped=self._are_strays(held, record))
            self._record(record)
        else:
            self._hold(record)
            if self._is_next_hole(self._held_records):
                self._begin_with_held()
            elif (
                not held
                and not self._may_begin(record)
                and not (self._reprints and (hole.has(record) or not hole.contradicts(record)))
            ):
                self._settle_back(has_stopped=False)

    def _are_strays(self, held: list[Record], following: Record) -> bool:
        """Whether nothing ties these records to this hole. Fitting a gap in it proves nothing."""
        hole = self._hole
        if any(map(hole.has, [*held, following])):
            return False
        if following.counter is None:
            return len(held) > _FEWEST_OF_COPY and any(each.count for each in held)
        may_be_pull = hole.is_whole or self._is_after(following, hole.records[-1])
        return self._is_renumbered(held[0]) or not may_be_pull

    def _reprinted(self, record: Record) -> None:
        """The hole's last record has come again."""
        hole, held = self._hole, self._held_records
        self._absence = None
        is_blow = record.counter is None and not self._step_mm and self._stream.counts in ("each", "lines")
        if is_blow and not held and record.count:
            # Blows that gain nothing are usual in hard ground, and unlikely straight after a long one.
            gain_mm = record.depth_mm - (hole.records[-2].depth_mm if len(hole.records) > 1 else 0.0)
            if gain_mm <= REBOUND_MM or self._has_dropped_twin:
                self._take(record)
                return
            self._has_dropped_twin, depth_m = True, record.depth_mm / 1000
            doubt = Doubt(
                "readings", "rigwarning.twin", {"depth": depth_m}, max(depth_m - 0.001, 0.0), depth_m
            )
            hole.own_doubts.append(doubt)
        self._drop_held()

    def _drop_held(self) -> None:
        hole, held, self._held = self._hole, self._held, []
        for event in held:
            if not isinstance(event, Record):
                self._between.append(event)
            elif not hole.has(event) and not hole.fill(event) and hole.contradicts(event):
                bottom_mm = event.depth_mm if self._stream.has_true_depths else hole.gatherer.reached_mm
                top_mm = max(bottom_mm - self._top_mm, 0.0) if self._stream.has_true_depths else 0.0
                params = {"top": top_mm / 1000, "bottom": bottom_mm / 1000}
                hole.own_doubts.append(
                    Doubt(
                        "readings",
                        "rigwarning.reprint_differs",
                        params,
                        top_mm / 1000,
                        max(bottom_mm, 0.0) / 1000,
                    )
                )

    def _may_begin(self, record: Record) -> bool:
        """Whether a hole can begin with it, or be first heard at it."""
        is_broken = any(isinstance(each, Damaged | Break) for each in self._held[: self._held.index(record)])
        if not self._stream.has_true_depths:
            return True
        is_at_top = record.depth_mm <= 2 * self._top_mm
        return record.depth_mm > 0 and (is_at_top or is_broken or self._is_renumbered(record))

    def _is_next_hole(self, records: list[Record]) -> bool:
        hole = self._hole
        if not self._may_begin(records[0]):
            return False
        has_places = records[0].counter is not None or self._step_mm
        differs = [each for each in records if not self._may_be_reprint(each)]
        is_unlike = len(records) > _FEWEST_OF_COPY and not any(map(hole.has, records))
        if not has_places and (is_unlike or hole.left_out_of(records) > _FEWEST_OF_COPY):
            differs = records
        if self._is_renumbered(records[0]):
            return bool(differs) and (
                len(differs) > 1 or (records[0].counter or 0) <= 2 or not self._reprints
            )
        is_driven = any(
            each.count and (self._stream.counts != "cumulative" or each.count != hole.records[-1].count)
            for each in records
        )
        is_above = records[-1].depth_mm <= hole.gatherer.reached_mm
        return bool(differs) and len(records) > 1 and is_driven and is_above

    def _may_be_reprint(self, record: Record) -> bool:
        """Whether the hole has it, or could have missed it."""
        hole = self._hole
        if not self._reprints or hole.contradicts(record):
            return False
        if hole.has(record):
            return True
        if record.counter is not None:
            return self._is_renumbered(record)
        return bool(self._step_mm) or not hole.is_whole or self._has_late_start(hole)

    def _begin_with_held(self) -> None:
        earlier = self._hole
        between = self._held[: self._held.index(self._held_records[0])]
        for event in between:
            earlier.add(event)
        self._next_hole()
        if self._hole is earlier:
            self._pass_held()
            return
        if not self._stream.has_true_depths and any(isinstance(each, Damaged | Break) for each in between):
            # The logger may only have been restarted unheard, in the same hole.
            self._hole.own_doubts.append(Doubt("readings", "rigwarning.depth_doubt", {"depth": 0.0}))
        self._release()

    def _pass_held(self) -> None:
        held, self._held = self._held, []
        for event in held:
            self._hole.add(event)

    def _settle_back(self, *, has_stopped: bool) -> None:
        hole, records = self._hole, self._held_records
        is_at_bottom = hole.records[-1].depth_mm >= hole.gatherer.reached_mm - REBOUND_MM
        is_reprint = self._reprints and (
            records[0].counter is not None or not any(map(hole.contradicts, records))
        )
        is_numbered = records[0].counter is not None
        if (
            has_stopped
            and self._may_begin(records[0])
            and (is_at_bottom or not self._stream.has_true_depths)
            and not (
                self._reprints
                and is_numbered
                and (records[0].counter or 0) > 2
                and all(map(hole.has, records))
            )
        ):
            self._begin_with_held()
        elif is_reprint and (any(map(hole.has, records)) or self._is_renumbered(records[0])):
            self._drop_held()
        else:
            self._pass_held()

    def _settle(self) -> None:
        while self._held:
            if self._hole.records:
                self._settle_back(has_stopped=True)
            else:
                self._settle_copy()
