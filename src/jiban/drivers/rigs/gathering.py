"""One hole's records into intervals, and doubts about them.

Records a whole interval apart are kept as they came. Finer ones are gathered by ``fine_rows``.
Only ground below the deepest point so far counts, so pulling back adds nothing. Ground whose record was
missed stays a gap: no count is ever spread over it.
"""

import math
from typing import NamedTuple

from jiban.drivers.lines import Damaged
from jiban.drivers.rigs.doubt_list import DoubtList
from jiban.drivers.rigs.profiles import Stream
from jiban.drivers.rigs.records import JOINED, Break, End, Prose, Record, Rewritten, StreamEvent
from jiban.drivers.rigs.running_values import REBOUND_MM, DepthGauge, Tally
from jiban.fine_rows import RATE_MM, FineRows, Part
from jiban.model import STEP_MM, TARGET_DEPTH_M, Doubt, Interval, Message, Test

LAST_MISSED = "rigwarning.last_missed"
_LONGEST_BLOW_MM = 1000.0
_DEEPEST_MM = 100_000.0
_USUAL_ROD_MM = 1000.0
_RODS_THAT_AGREE = 3
"""Two rods can each have lost their last record."""
_OVERSHOOT = 0.1
"""The share of a step by which a record may pass its mark without seeming to be the next."""
_EARLY_MM = 5.0
"""A logger whose gauge reads a little short may restart its count this far above an edge."""
_MOST_REMARKS = 20

Gathered = Interval | End | Message


class _Came(NamedTuple):
    """A record, and what came between it and the one before."""

    record: Record
    after_break: bool
    after_prose: bool


class Gatherer:
    """Gives nothing more after an ``End``. An end before any record is the hole before's, and is ignored."""

    def __init__(self, stream: Stream, test: Test) -> None:
        self._stream, self._test = stream, test
        self._interval_mm = float(STEP_MM[test])
        self._step_mm = self._interval_mm if stream.step_mm is None else stream.step_mm
        self._as_they_come = self._step_mm >= self._interval_mm
        self._longest_mm = 1.5 * self._step_mm or _LONGEST_BLOW_MM
        self._gauge = DepthGauge(stream, self._step_mm, 1.5 * self._step_mm or self._interval_mm)
        self._tally = Tally(stream)
        self._doubts = DoubtList(0.0 if self._as_they_come else self._interval_mm)
        self._last: Record | None = None
        self._jump: _Came | None = None
        self._after_break = self._after_prose = False
        self._is_regular = True
        """Every record so far has been exactly a step below the last."""
        self._restarts = False
        """The count starts again once the rod moves on."""
        self._shaky_count = ""
        """Why the running count that the next record is measured from may be wrong."""
        self._fall: tuple[float, int] | None = None
        """The running count before it went back, and how many records have stayed below that since."""
        self._torn = ""
        """The field of the last record that may have lost digits."""
        self._out: list[Gathered] = []
        self._rows = FineRows(test, self._out.append)
        self.reached_mm = 0.0
        self.ended = False

    @property
    def count(self) -> float:
        """Of the interval in progress."""
        part = self._rows.open_part
        return round(part.count, 6) if part else 0.0

    @property
    def doubts(self) -> list[Doubt]:
        """As they stand now. A later record may clear one."""
        return self._doubts.standing()

    def feed(self, events: list[StreamEvent]) -> list[Gathered]:
        for event in events:
            if self.ended:
                break
            if isinstance(event, Record):
                self._weigh(event)
            elif isinstance(event, Damaged | Break):
                self._after_break = True
            elif isinstance(event, Prose):
                self._after_prose = True
            elif isinstance(event, Rewritten):
                self._doubt_rewritten()
            elif isinstance(event, Message):
                self._out.append(event)
            elif isinstance(event, End):
                self._end(event)
        out = self._out.copy()
        self._out.clear()
        return out

    def flush(self) -> list[Gathered]:
        """What is still held, when no more records will come."""
        self._settle()
        return self.feed([])

    def take_leap(self) -> None:
        """A record that waits to be borne out, when no other will come. A lone one has missed those above."""
        jump, self._jump = self._jump, None
        if jump:
            self._take(jump if self._last else jump._replace(after_break=True))

    def carry_on_apart(self) -> None:
        """After a flush, what follows is kept as another hole, with the depths and counts running on."""
        self._doubts = DoubtList(0.0 if self._as_they_come else self._interval_mm)

    def _doubt_rewritten(self) -> None:
        """Where the depth was the old one, the record's true ground lies below it."""
        depth_mm = self._jump.record.depth_mm if self._jump else self.reached_mm
        step_mm = self._step_mm or self._interval_mm
        self._doubts.between("rigwarning.rewritten", depth_mm - step_mm, depth_mm + step_mm)

    def _end(self, end: End) -> None:
        if self._last is None:
            self._jump = None
            return
        self._settle()
        self.ended = True
        is_deep = self.reached_mm >= TARGET_DEPTH_M * 1000
        self._out.append(End(end.reason or ("DEPTH" if is_deep else "OPERATOR")))

    def _settle(self) -> None:
        self.take_leap()
        self._rows.close()
        if self._after_break and self._last:
            self._doubts.below(LAST_MISSED, self.reached_mm)

    def _weigh(self, record: Record) -> None:
        """A leap forward waits for the next record. It may be a garbled depth, or the hole before's last."""
        if self._jump and record == self._jump.record:
            return
        came = _Came(record, self._after_break, self._after_prose)
        self._after_break = self._after_prose = False
        if jump := self._jump:
            self._jump = None
            if record.depth_mm >= jump.record.depth_mm - REBOUND_MM or not self._is_near(record):
                self._take(jump)
            elif self._last:
                came = came._replace(after_break=True)
                self._out.append(Message("rigwarning.leap", {"depth": jump.record.depth_mm / 1000}))
        shown_mm = self._last.depth_mm if self._last else 0.0
        if not self._stream.depth_wrap_mm:
            shown_mm = max(shown_mm, self.reached_mm)
        is_total = self._stream.depth == "total" and record.top_mm is None
        is_explained = (
            self._last
            and record.depth_mm - shown_mm <= (self._skipped(record) or 0) * self._step_mm + self._longest_mm
        )
        if is_total and record.depth_mm - shown_mm > self._longest_mm and not is_explained:
            self._jump = came
        else:
            self._take(came)

    def _is_near(self, record: Record) -> bool:
        """Whether it carries on from before the leap, and is not a pull back or a wrap after it."""
        if self._last is None:
            return True
        return 0 <= record.depth_mm - self._last.depth_mm <= 3 * self._longest_mm or record.count > 0

    def _skipped(self, record: Record) -> float | None:
        """How many records its number shows to have been missed. None where no number tells."""
        if record.counter is None:
            return None
        if self._last is None or self._last.counter is None:
            return max(record.counter - 1, 0)
        return record.counter - self._last.counter - 1 if record.counter > self._last.counter else None

    def _take(self, came: _Came) -> None:
        record, last, stream = came.record, self._last, self._stream
        is_numbered = record.counter is not None
        if (
            record == last
            and not came.after_prose
            and (is_numbered or (self._step_mm and stream.depth != "step"))
        ):
            self._after_break |= came.after_break
            return
        if last is None and record.torn == "counter":
            came = came._replace(after_break=True)  # Its number may be the end of a higher one.
        skipped, is_broken = self._gap_before(came)
        top_mm = from_mm = self.reached_mm
        self._last = record
        count, has_fallen = self._count(record, last)
        rods = len(self._gauge.rods_mm)
        depth_mm = self._gauge.depth_mm(record.depth_mm, count != 0, (skipped or 0) * self._step_mm)
        if stream.depth != "total" and (is_broken or (came.after_prose and skipped is None and last)):
            self._doubts.below("rigwarning.depth_doubt", top_mm)
        if len(self._gauge.rods_mm) > rods and not is_numbered:
            self._check_rod(top_mm)
        if not abs(depth_mm) <= _DEEPEST_MM:
            self._out.append(Message("rigwarning.leap", {"depth": record.depth_mm / 1000}))
            self._after_break = True
            return
        missed = False
        if record.top_mm is not None:
            if is_broken and record.top_mm > top_mm:
                self._doubts.between("rigwarning.records_missed", top_mm, record.top_mm, is_gap=True)
            top_mm = max(record.top_mm, -_DEEPEST_MM)
            self._place(record, top_mm, depth_mm, count)
        elif depth_mm <= top_mm:
            self._behind(record, depth_mm, count, is_broken)
            self._after_break |= is_broken
        else:
            missed = self._has_missed(depth_mm - top_mm, last is None, skipped, is_broken, came.after_break)
            self._check_advance(came, depth_mm, last is None, skipped, missed)
            top_mm = self._advance(
                record, depth_mm, count, missed, last is None, is_broken or came.after_break
            )
        self._check_values(record, top_mm, depth_mm, has_fallen, missed)
        if stream.counts == "interval":
            self._note_edge(from_mm, depth_mm, missed or self._hides_next_top(last), has_fallen)

    def _hides_next_top(self, record: Record | None) -> bool:
        """With no fixed spacing, only its depth says where the next record begins."""
        return record is not None and record.torn in ("depth", JOINED) and not self._step_mm

    def _gap_before(self, came: _Came) -> tuple[float | None, bool]:
        """How many records the numbers show to have been missed, and whether any may have been."""
        skipped = self._skipped(came.record)
        if came.after_prose and came.after_break and not skipped:
            skipped = None  # The logger may have been restarted, and its numbers with it.
        if skipped is not None:
            return skipped, skipped > 0
        return None, came.after_break or (came.record.counter or 0) > 1

    def _count(self, record: Record, last: Record | None) -> tuple[float, bool]:
        """The count since the record before, and whether a running count has gone back to give it."""
        if self._restarts and last and (record.depth_mm != last.depth_mm or self._stream.depth == "step"):
            self._tally.restart()
            self._restarts = False
        if not record.has_count:
            return 0.0, False
        has_fallen = self._tally.has_fallen(record.count)
        if self._stream.counts == "cumulative" and last:
            self._follow_fall(record.count, self._tally.shown, has_fallen)
        return self._tally.since(record.count), has_fallen

    def _follow_fall(self, shown: float, before: float, has_fallen: bool) -> None:
        """A count that has lost a digit springs back at once. One that was reset stays low."""
        if self._fall and (has_fallen or shown >= self._fall[0]):
            self._fall, self._shaky_count = None, "rigwarning.count_fell"
            self._doubts.keep("fall")
        elif self._fall:
            self._fall = (self._fall[0], self._fall[1] + 1)
            if self._fall[1] > 2:
                self._fall = None
                self._doubts.lift("fall")
        if has_fallen and shown:
            self._fall = (before, 0)

    def _note_edge(self, top_mm: float, depth_mm: float, missed: bool, has_fallen: bool) -> None:
        """A count that restarts with each interval does so after the record that crosses an edge."""
        if missed and self._step_mm:
            top_mm = depth_mm - self._step_mm
        has_crossed = depth_mm > top_mm and depth_mm >= self._rows.edge_below(top_mm)
        # Having fallen unexpectedly, it restarted just short of this edge.
        was_early = has_fallen and not missed and self._rows.edge_below(top_mm) - top_mm <= _EARLY_MM
        self._restarts |= has_crossed and not (was_early and depth_mm % self._interval_mm)
        if missed and has_crossed and not self._step_mm:
            self._shaky_count = "rigwarning.count_unsure"

    def _check_values(
        self, record: Record, top_mm: float, depth_mm: float, has_fallen: bool, missed: bool
    ) -> None:
        shaky = ""
        if record.has_count or self._stream.counts != "cumulative":
            shaky, self._shaky_count = self._shaky_count, ""
        elif missed:
            # The turns of the missed records come with the next count that is printed.
            self._shaky_count = "rigwarning.count_unsure"
        if shaky:
            self._doubts.between(
                shaky, top_mm, depth_mm, tag="fall" * (shaky == "rigwarning.count_fell" and bool(self._fall))
            )
        if missed and self._stream.counts == "cumulative" and self._stream.may_lose_digits and record.count:
            # A lost digit shows only as a fall from the record before, and that one was missed.
            self._shaky_count = "rigwarning.count_unsure"
        if has_fallen and record.count and self._stream.counts == "cumulative":
            self._shaky_count = "rigwarning.count_fell"
            self._doubts.between(self._shaky_count, top_mm, depth_mm, tag="fall")
        if record.torn in ("depth", "counter", JOINED) and self._stream.depth != "total":
            self._doubts.below("rigwarning.depth_doubt", top_mm, tag="torn")
        elif record.torn:
            self._doubts.between("rigwarning.torn", top_mm, depth_mm, tag="torn")
            if self._hides_next_top(record) or (self._tally.is_running and record.torn in ("count", JOINED)):
                self._shaky_count = "rigwarning.count_unsure"

    def _check_advance(
        self, came: _Came, depth_mm: float, is_first: bool, skipped: float | None, missed: bool
    ) -> None:
        """Doubts about a record that is taken to reach up to the one before, and those that it clears."""
        advance_mm, step_mm = depth_mm - self.reached_mm, self._step_mm
        is_in_step = not missed and (not step_mm or abs(advance_mm - step_mm) <= _OVERSHOOT * step_mm)
        torn, self._torn = self._torn, came.record.torn
        if torn in ("counter", JOINED) and skipped is not None:
            # A 0 may be the end of 10, and 1 follows it when the hole is printed again.
            is_borne_out = skipped == 0 and came.record.counter != 1
        else:
            is_spaced = bool(step_mm) and self._stream.depth != "step"
            is_borne_out = torn in ("depth", JOINED) and is_in_step and is_spaced
        (self._doubts.lift if is_borne_out else self._doubts.keep)("torn")
        (self._doubts.lift if is_in_step else self._doubts.keep)("start")
        if is_first and came.after_break and not (missed or step_mm) and skipped is None:
            self._doubts.between("rigwarning.may_be_spread", 0.0, depth_mm)
        if missed or is_first:
            return
        is_long = self._is_regular and step_mm and advance_mm > (1 + _OVERSHOOT) * step_mm
        is_unvouched = (
            came.after_prose and (not step_mm or self._tally.is_running) and self._stream.depth == "total"
        )
        # Numbers that begin again during a break may follow on by chance.
        is_long_after_break = came.after_break and not step_mm and advance_mm > self._interval_mm
        if is_long_after_break or (skipped is None and (is_long or is_unvouched)):
            self._doubts.between("rigwarning.may_be_spread", self.reached_mm, depth_mm)
        self._is_regular &= advance_mm == step_mm

    def _check_rod(self, depth_mm: float) -> None:
        """Where the last record of a rod is missed, only the rod's seeming short shows it."""
        *earlier, rod_mm = self._gauge.rods_mm
        if any(each != rod_mm for each in earlier):
            self._doubts.keep("rod")
        elif len(earlier) + 1 >= _RODS_THAT_AGREE:
            self._doubts.lift("rod")
        usual_mm = max(earlier) if earlier else _USUAL_ROD_MM
        if usual_mm - rod_mm in (self._step_mm, 2 * self._step_mm) and self._step_mm:
            self._doubts.below("rigwarning.depth_doubt", depth_mm, tag="" if earlier else "rod")

    def _has_missed(
        self, advance_mm: float, is_first: bool, skipped: float | None, is_broken: bool, after_break: bool
    ) -> bool:
        """Whether records were lost on the way down."""
        step_mm = self._step_mm
        if self._stream.depth == "step":
            return bool(skipped and step_mm)
        if not step_mm:
            if is_first:
                return bool(skipped) or advance_mm > self._interval_mm
            return is_broken or advance_mm > _LONGEST_BLOW_MM
        if is_broken:
            return advance_mm > (1 + _OVERSHOOT) * step_mm
        is_vouched_for = skipped == 0 and not is_first and not after_break
        return advance_mm > (max(_LONGEST_BLOW_MM, self._longest_mm) if is_vouched_for else self._longest_mm)

    def _advance(
        self, record: Record, depth_mm: float, count: float, missed: bool, is_first: bool, is_broken: bool
    ) -> float:
        """Returns the top of the ground that the record is taken to tell of."""
        top_mm = from_mm = self.reached_mm
        step_mm = self._step_mm
        is_predrilled = (
            is_first and not is_broken and (record.counter is not None or not self._tally.is_running)
        )
        if missed and self._tally.is_running and not is_predrilled:
            # A running count makes up for missed records, but cannot say on which side of an edge they fell.
            is_within = depth_mm <= self._rows.edge_below(top_mm) and not (is_first and self._as_they_come)
            top_mm = top_mm if is_within else depth_mm
        elif missed and self._as_they_come and not is_predrilled:
            top_mm += step_mm * (math.ceil((depth_mm - top_mm) / step_mm - _OVERSHOOT) - 1)
        elif missed:
            top_mm = max(top_mm, depth_mm - step_mm)
        if missed and not is_predrilled:
            is_guessed = top_mm < depth_mm and (top_mm == from_mm or depth_mm - top_mm != step_mm)
            bottom_mm = depth_mm if is_guessed else top_mm
            self._doubts.between("rigwarning.records_missed", from_mm, bottom_mm, is_gap=not is_guessed)
        elif is_first and self._as_they_come and depth_mm > (1 + _OVERSHOOT) * step_mm and depth_mm % step_mm:
            self._doubts.between("rigwarning.may_be_spread", top_mm, depth_mm, tag="start")
        if missed and is_predrilled and self._tally.is_running:
            self._doubts.between("rigwarning.count_unsure", top_mm, depth_mm)
        if top_mm < depth_mm:
            self._place(record, top_mm, depth_mm, count)
        self.reached_mm = depth_mm
        return top_mm

    def _behind(self, record: Record, depth_mm: float, count: float, is_broken: bool) -> None:
        is_on_rod = self._stream.depth != "total"
        # After a break, the same place on the gauge may be on the next rod.
        is_in_place = depth_mm >= self.reached_mm - REBOUND_MM and not (is_on_rod and is_broken)
        if not is_in_place and is_on_rod and (count or (self._as_they_come and record.depth_mm)):
            self._doubts.below("rigwarning.depth_doubt", depth_mm - self._step_mm)
        if count and not is_in_place:
            self._doubts.below("rigwarning.driven_again", self.reached_mm, from_mm=depth_mm - self._step_mm)
        if self._as_they_come:
            if count and is_in_place and self._stream.depth != "step":
                # The rod may have stalled, but the interval may as well have been cancelled and done again.
                self._doubts.between("rigwarning.same_depth", depth_mm - self._step_mm, depth_mm)
            if count:
                top_mm = depth_mm if is_in_place else max(depth_mm - self._step_mm, 0.0)
                self._place(record, top_mm, depth_mm, count)
        elif is_in_place:
            part = self._rows.part_at(self.reached_mm)
            part.count += 0.0 if self._stream.counts == "rate" else count
            _annotate(part, record)

    def _place(self, record: Record, top_mm: float, bottom_mm: float, count: float) -> None:
        length_mm = bottom_mm - top_mm
        if self._stream.counts == "rate":
            count *= length_mm / RATE_MM
        self.reached_mm = bottom_mm
        if self._as_they_come or length_mm <= 0:
            self._rows.close()
            part = Part(top_mm, bottom_mm, count)
            _annotate(part, record)
            self._out.append(part.interval(self._test, record.load_kn))
            return
        if not self._step_mm and not (self._rows.open_part and self._rows.open_part.bottom_mm == top_mm):
            # No other record ends in the first part after a gap.
            self._rows.part_at(top_mm).torque_nm = record.torque_nm
        self._rows.spread(top_mm, bottom_mm, count, record.load_kn)
        _annotate(self._rows.part_at(bottom_mm), record)


def _annotate(part: Part, record: Record) -> None:
    if record.torque_nm is not None:
        part.torque_nm = record.torque_nm
    part.soil = record.soil or part.soil
    if record.remark and record.remark not in part.remarks and len(part.remarks) < _MOST_REMARKS:
        part.remarks.append(record.remark)
