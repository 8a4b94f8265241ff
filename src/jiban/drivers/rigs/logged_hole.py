"""One hole of a logger or PLC: its records in order, and what they amount to."""

from jiban.drivers.lines import Damaged
from jiban.drivers.rigs.gathering import LAST_MISSED, Gathered, Gatherer
from jiban.drivers.rigs.profiles import Stream
from jiban.drivers.rigs.records import Break, Record, StreamEvent
from jiban.model import Doubt, Test


class LoggedHole:
    def __init__(self, stream: Stream, test: Test, number: int) -> None:
        self._stream, self._test = stream, test
        self.number = number
        """From 0 in the order in which they came. Reprints of a whole hole count down from -1."""
        self.gatherer = Gatherer(stream, test)
        self.gathered: list[Gathered] = []
        self.records: list[Record] = []
        self.own_doubts: list[Doubt] = []
        self.is_whole = True
        """Nothing was damaged or missed on the way."""
        self._events: list[StreamEvent] | None = []
        """None where it carries on from another hole, and so cannot be gathered again alone."""
        self._final_doubts: list[Doubt] | None = None
        self._seen: set[Record] = set()
        self._sure_at: dict[float, Record] = {}

    @property
    def doubts(self) -> list[Doubt]:
        return self.own_doubts + (self.gatherer.doubts if self._final_doubts is None else self._final_doubts)

    @property
    def carries_on(self) -> bool:
        """Whether its depths and counts run on from another hole's."""
        return self._events is None

    @property
    def is_closed(self) -> bool:
        return self._final_doubts is not None

    @property
    def may_lack_last(self) -> bool:
        return any(each.key == LAST_MISSED for each in self.doubts)

    @property
    def last_count(self) -> float | None:
        """The last that the logger printed, if it has printed any."""
        return next((each.count for each in reversed(self.records) if each.has_count), None)

    def add(self, event: StreamEvent) -> None:
        if isinstance(event, Record):
            self._remember(event)
            self.records.append(event)
        self.is_whole &= not isinstance(event, Damaged | Break)
        if self._events is not None:
            self._events.append(event)
        self.gathered += self.gatherer.feed([event])

    def _remember(self, record: Record) -> None:
        last = self.records[-1] if self.records else None
        if last and record.counter is not None and _place(record) <= _place(last) and not record.torn:
            self._sure_at.clear()  # Its numbers have begun again.
        self._seen.add(record)
        is_running = self._stream.counts == "cumulative" and record.has_count
        has_fallen = is_running and record.count < (self.last_count or 0)
        if not (record.torn or has_fallen):
            self._sure_at[_place(record)] = record

    def has(self, record: Record) -> bool:
        return record in self._seen

    def contradicts(self, record: Record) -> bool:
        """Whether it cannot be a reprint, since this hole has another record in its place."""
        return record not in self._seen and _place(record) in self._sure_at

    def left_out_of(self, records: list[Record]) -> int:
        """How many of its own records these pass over. A reprint passes over none."""
        first, last = _place(records[0]), _place(records[-1])
        return sum(first < _place(each) < last for each in self._seen.difference(records))

    def fill(self, record: Record) -> bool:
        """Put a reprinted record where it was missed, if there is just one such place."""
        # A torn record that stood in its place had lost digits after all.
        events = [
            Break() if isinstance(each, Record) and each.torn and _place(each) == _place(record) else each
            for each in self._events or []
        ]
        at_records = [(at, each) for at, each in enumerate(events) if isinstance(each, Record)]
        places = [_place(each) for _, each in at_records]
        if places != sorted(set(places)) or _place(record) in places or record.torn or self.gatherer.ended:
            return False
        after = next(
            ((n, at) for n, (at, each) in enumerate(at_records) if _place(each) > _place(record)), None
        )
        if after is None or (
            self._stream.has_true_depths and at_records[after[0]][1].depth_mm <= record.depth_mm
        ):
            return False
        index, at = after
        since = at_records[index - 1][0] + 1 if index else 0
        if (
            not any(isinstance(each, Damaged | Break) for each in events[since:at])
            and record.counter is None
            and self._stream.step_mm == 0
        ):
            return False
        # There may have been more than one missed, on either side of it.
        events[at:at] = [record, Break()]
        self._events, self.records = events, [each for each in events if isinstance(each, Record)]
        self._seen.add(record)
        self.gatherer = Gatherer(self._stream, self._test)
        self.gathered = self.gatherer.feed(events)
        return True

    def close(self) -> None:
        if self._final_doubts is None:
            self.gathered += self.gatherer.flush()
            self._final_doubts = self.gatherer.doubts

    def carry_on_from(self, earlier: LoggedHole) -> None:
        self.gatherer, self._events = earlier.gatherer, None
        self.gatherer.carry_on_apart()


def _place(record: Record) -> float:
    return record.depth_mm if record.counter is None else record.counter
