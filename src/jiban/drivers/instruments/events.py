"""What several instruments' decoders share."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

from jiban.drivers.lines import Damaged, LineSplitter

Reason = Literal["unstable", "range", "dead", "count", "unit", "busy", "refused", "crc", "fix", "datum"]


@dataclass(frozen=True, slots=True)
class Unusable:
    """A reply that is the instrument's own, but must not become a number."""

    reason: Reason


@dataclass(frozen=True, slots=True)
class Weight:
    """A weight that the balance calls stable."""

    mass_g: float


def weight_of(number: bytes, unit: bytes) -> Weight | Unusable:
    power = {b"mg": b"e-3", b"g": b"e0", b"kg": b"e3"}.get(unit)
    # Shifting the exponent keeps 1.005 kg at exactly 1005 g, which multiplying would not.
    return Weight(float(number + power) + 0.0) if power else Unusable("unit")


class LineDecoder[Event]:
    """One event a line."""

    def __init__(self, decode: Callable[[bytes], Event], start: bytes = b"") -> None:
        self._decode = decode
        self._lines = LineSplitter(start=start)

    def feed(self, data: bytes) -> list[Event | Damaged]:
        return [self._decode(line) if isinstance(line, bytes) else line for line in self._lines.feed(data)]
