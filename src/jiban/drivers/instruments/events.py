"""What several instruments' decoders give."""

from dataclasses import dataclass
from typing import Literal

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
