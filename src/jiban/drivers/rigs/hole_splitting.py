"""Where one hole ends and the next begins among a logger's or PLC's records, and which records are repeats.

A hole ends at the rig's end, or where the records begin again: the depth goes back to the top or, where
depths are only relative, the numbers do. Records that go back are held until it is plain what they are:

    they repeat the hole's records up to its last        a reprint, dropped; it fills what was missed
    they begin at the top and differ from the hole's     the next hole
    their numbers go back, and none is the hole's own    the next hole, even if they would fit a gap
    anything else                                        the rod was pulled back

A record at the surface tells of no ground and looks the same in every hole, so it is set aside and the next
is judged without it. If the rod was heard on its way up there, what goes down next is another hole.

After an ``Absence``, records that go on downwards may be a later hole's too, and are kept apart.

This holds the records and hands them to holes. What each one shows is judged in ``hole_signs``.
"""

import math

from jiban.drivers.lines import Damaged
from jiban.drivers.rigs.gathering import LAST_MISSED
from jiban.drivers.rigs.hole_signs import HoleSigns
from jiban.drivers.rigs.logged_hole import LoggedHole
from jiban.drivers.rigs.profiles import Stream
from jiban.drivers.rigs.records import Absence, Break, End, Pause, Prose, Record, Rewritten, StreamEvent
from jiban.drivers.rigs.running_values import REBOUND_MM
from jiban.model import Doubt, Test

_LONGEST_ROD_MM = 2000.0
MOST_HOLES = 200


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
        self._signs = HoleSigns(stream, test, reprints=reprints)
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
        self._surface: list[Record] = []
        """The record that was set aside. It opens the next hole, should that be what follows."""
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
            elif isinstance(event, Rewritten) and self._held:
                self._held.append(event)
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
        self._between, self._surface = [], []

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
        if self._before:
            self._hole.own_doubts += self._signs.doubts_of_reset(self._before, self._hole, record)
        self._pass_between()
        absence, self._absence, self._surface = self._absence, None, []
        if absence and (absence.was_elsewhere or self._signs.shows_gap(self._hole, record)):
            self._next_hole()
            self._hole.add(Break())
        self._hole.add(record)
        if self._before and self._signs.is_tail_of(self._before, self._hole):
            self._doubt_as_copy()

    def _doubt_as_copy(self) -> None:
        if (doubt := Doubt("readings", "rigwarning.same_as_before", {})) not in self._hole.own_doubts:
            self._hole.own_doubts.append(doubt)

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
        elif record.torn and not self._signs.fits(self._hole, record):
            self._between.append(Break())
        elif record.counter is None and not self._stream.has_true_depths:
            self._blind(record)
        elif not self._held and self._signs.is_back_at_surface(self._hole, record):
            self._surface = [record]
        elif not self._held and self._surface and self._signs.follows_pull(self._hole, record):
            self._hold(record)
            self._begin_with_held()
        elif not self._held and self._has_restarted(record):
            self._carry_on_apart(record)
        elif self._held or self._signs.goes_back(self._hole, record):
            self._back(record)
        else:
            self._has_dropped_twin = False
            self._take(record)

    def _first(self, record: Record) -> None:
        """The hole has no record yet. What comes may be the hole before, printed again or going on."""
        before, held = self._before, self._held_records
        is_printed_out = before and held and held[-1] == before.records[-1]
        if (
            before
            and is_printed_out
            and not before.has(record)
            and not self._signs.is_after(record, held[-1])
        ):
            self._settle_copy()
            self._record(record)
        elif before and self._may_be_copy and self._signs.may_be_from(before, record):
            self._hold(record)
        elif held:
            self._release()
            self._record(record)
        else:
            self._begin(record)

    def _begin(self, record: Record) -> None:
        hole, before, signs = self._hole, self._before, self._signs
        if before and not hole.number:
            if signs.goes_on(before, record, self._between):
                hole.own_doubts.append(signs.doubt_of_going_on(before, record))
                hole.carry_on_from(before)
            elif signs.may_be_rest_of(before, record):
                hole.own_doubts.append(Doubt("readings", "rigwarning.may_be_before", {}))
        if not hole.number and signs.follows_unread_records(record, self._between):
            hole.own_doubts.append(Doubt("readings", "rigwarning.may_be_next", {}))
        self._take(record)

    def _settle_copy(self) -> None:
        """A burst of records has stopped, and none of them has differed from the hole before."""
        before, records = self._before, self._held_records
        assert before
        is_copy = self._signs.is_copy(before, records)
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
            self._doubt_as_copy()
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
        is_renumbered = self._signs.goes_back(self._hole, record) and any(
            isinstance(each, Prose) for each in self._between
        )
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

    def _back(self, record: Record) -> None:
        hole, held = self._hole, self._held_records
        last = hole.records[-1]
        if self._reprints and record == last and not (held and self._is_next_hole([*held, record])):
            self._reprinted(record)
        elif (
            held
            and (self._signs.is_after(record, last) or not self._signs.is_after(record, held[-1]))
            and not (self._is_next_hole([*held, record]) and self._signs.is_after(record, held[-1]))
        ):
            if record in held:
                return  # The next hole's first records, printed again.
            self._settle_back(has_stopped=self._signs.are_strays(hole, held, record))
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

    def _reprinted(self, record: Record) -> None:
        """The hole's last record has come again."""
        hole, held = self._hole, self._held_records
        self._absence = None
        is_blow = (
            record.counter is None and not self._signs.step_mm and self._stream.counts in ("each", "lines")
        )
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
        hole, held, self._held, self._surface = self._hole, self._held, [], []
        for event in held:
            if not isinstance(event, Record):
                self._between.append(event)
            elif not hole.has(event) and not hole.fill(event) and hole.contradicts(event):
                bottom_mm = event.depth_mm if self._stream.has_true_depths else hole.gatherer.reached_mm
                top_mm = max(bottom_mm - self._signs.top_mm, 0.0) if self._stream.has_true_depths else 0.0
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
        return self._signs.may_begin(self._hole, record, self._held[: self._held.index(record)])

    def _is_next_hole(self, records: list[Record]) -> bool:
        return self._may_begin(records[0]) and self._signs.are_another_hole(self._hole, records)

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
        self._held, self._surface = [*self._surface, *self._held], []
        self._release()

    def _pass_held(self) -> None:
        held, self._held, self._surface = self._held, [], []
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
        elif is_reprint and (any(map(hole.has, records)) or self._signs.is_renumbered(hole, records[0])):
            self._drop_held()
        else:
            self._pass_held()

    def _settle(self) -> None:
        while self._held:
            if self._hole.records:
                self._settle_back(has_stopped=True)
            else:
                self._settle_copy()
