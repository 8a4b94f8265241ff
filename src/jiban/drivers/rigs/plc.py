"""Snapshots of a PLC's registers, as a Modbus profile describes them.

A record is the values that stand when the counter is first seen to have changed. A counter of 0 at the
first look, or after a reset, means that there is no record yet. NaN is no reading. What stands at the
first look may be the last record of the hole before, so it is taken only if the next follows on from it.

A PLC that raises its counter too soon is read with some values still those of the record before. If only
those then change, the record is in doubt. Registers that run with the rod change others too.
"""

import struct

from jiban.drivers.lines import Damaged
from jiban.drivers.rigs.profiles import REGISTER_TYPES, ModbusFormat, Profile
from jiban.drivers.rigs.records import LARGEST, Break, End, Record, Rewritten, StreamEvent, record_of
from jiban.model import STEP_MM, Test

_MEASURED = ("depth", "count", "load")


class PlcDecoder:
    def __init__(self, profile: Profile, test: Test) -> None:
        assert isinstance(profile.format, ModbusFormat)
        self._format = profile.format
        self._factors = profile.factors
        self._unused = "torque" if test == "sws" else "load"
        self._stream = profile.stream
        self._step_mm: float = profile.stream.step_mm or STEP_MM[test]
        self._was_unheard = False
        self.is_in_line = False
        """A record may have come and not yet been seen."""
        self._standing: Record | None = None
        self._depth: float | None = None
        """Of the latest record."""
        self._counter: float | None = None
        self._values: dict[str, float] = {}
        """As they stood when the counter last changed."""
        self._unchanged: set[str] = set()
        """Those of them that were as in the record before. It is emptied once any moves."""
        self._highest_counter: int = 2 ** (16 * self._format.registers["counter"].words) - 1

    def values(self, address: int, data: bytes) -> dict[str, float]:
        """The usable values among the registers from ``address`` on."""
        found = {}
        for name, register in self._format.registers.items():
            at = 2 * (register.address - address)
            held = data[at : at + 2 * register.words]
            if at < 0 or len(held) < 2 * register.words or name == self._unused:
                continue
            if self._format.low_word_first:
                held = held[2:] + held[:2]
            (value,) = struct.unpack(REGISTER_TYPES[register.type], held)
            # A 32-bit float holds seven digits; the rest would show as 0.10000000149.
            value = float(f"{value:.7g}") if register.type == "f32" else value
            if abs(value := value * register.scale) < LARGEST:
                found[name] = round(value, 9)
        return found

    def end_of(self, values: dict[str, float]) -> End | None:
        for name, bit in self._format.end_bits.items():
            if int(values.get("status", 0)) >> bit & 1:
                return End("" if name == "end" else name.upper())
        return None

    def clear(self, may_be_cut: bool = False) -> None:
        """Polls have gone unanswered."""
        self.is_in_line = True

    def snapshot(self, address: int, data: bytes) -> list[StreamEvent]:
        values = self.values(address, data)
        if "counter" not in values:
            return [Damaged(data)]
        events: list[StreamEvent] = []
        before, self._counter = self._counter, values["counter"]
        self._was_unheard |= self.is_in_line and before is not None
        # A PLC that was restarted unheard may have counted up to the same number again.
        has_moved = self.is_in_line and before == self._counter and values.get("depth") != self._depth
        self.is_in_line = has_moved
        self._depth = self._depth if before == self._counter else values.get("depth")
        end = self.end_of(values)
        needed = self._format.registers.keys() - {"torque", self._unused}
        record = record_of(values, self._factors) if needed <= values.keys() else None
        is_cleared = not self._counter and (before != self._highest_counter or not values.get("depth"))
        if before is None and self._counter and record:
            self._standing = None if end else record
            if self._standing and self._is_first_of_hole(record):
                events, self._standing = [record], None
        elif before != self._counter and is_cleared:
            events += [Break()] * (
                before is not None or bool(values.get("count") and not values.get("depth"))
            )
            self._standing = None
        elif before != self._counter:
            if self._standing and record and self._follows(self._standing, record):
                events += [Break(), self._standing]
            events += [Break()] * self._was_unheard + [record or Damaged(data)]
            self._standing, self._was_unheard = None, False
        events += [Rewritten()] * self._is_rewritten(values, before == self._counter)
        if end:
            events += [Break()] * has_moved
            events += [Break(), self._standing, end] if self._standing and record == self._standing else [end]
            self._standing, self._unchanged = None, set()
        return events

    def _is_rewritten(self, values: dict[str, float], is_same_record: bool) -> bool:
        changed = {name for name in _MEASURED if values.get(name) != self._values.get(name)}
        if not is_same_record:
            self._values = values
            self._unchanged = set(_MEASURED) - changed if values["counter"] else set()
        elif changed:
            unchanged, self._unchanged = self._unchanged, set()
            # A PLC may clear its values at the end of the hole, or ahead of its counter.
            return changed <= unchanged and bool(values.get("depth"))
        return False

    def _is_first_of_hole(self, record: Record) -> bool:
        return record.counter == 1 and 0 < record.depth_mm <= 1.5 * self._step_mm

    def _follows(self, standing: Record, record: Record) -> bool:
        assert standing.counter is not None and record.counter is not None
        steps = (record.counter - standing.counter) % (self._highest_counter + 1)
        if self._stream.depth != "total":
            return steps == 1
        advance_mm = record.depth_mm - standing.depth_mm
        is_in_step = steps == 1 or abs(advance_mm - steps * self._step_mm) < self._step_mm / 2
        return standing.depth_mm > 0 and advance_mm >= 0 and is_in_step
