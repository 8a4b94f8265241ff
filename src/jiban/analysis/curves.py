"""How stiffness falls and damping rises with shear strain. Strain and damping are plain ratios here."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from jiban.calc.arrays import Floats

Complexes = NDArray[np.complex128]

SOIL_STRAIN_LIMIT = 0.01
WALL_STRAIN_LIMIT = 0.002
"""NILIM 2012, section 7.7: the method is taken to hold to 1 %, and the wall's test data end at 0.2 %."""
_LEAST_DAMPING = 0.02
_REFERENCE_KPA = 98.0


@dataclass(frozen=True, eq=False)
class Curve:
    """Linear in the logarithm of strain, and held beyond its ends."""

    strain: Floats
    g_ratio: Floats
    damping: Floats
    valid_to: float
    exponent: Floats | None = None
    """n in G/G0 = A (σ′m / 98)^n, where ``g_ratio`` is A."""

    def at_stress(self, mean_effective_kpa: float) -> Curve:
        if self.exponent is None:
            return self
        ratio = self.g_ratio * (mean_effective_kpa / _REFERENCE_KPA) ** self.exponent
        return replace(self, g_ratio=np.minimum(ratio, 1.0), exponent=None)


def tabulated(strain: Sequence[float], g_ratio: Sequence[float], damping: Sequence[float]) -> Curve:
    return Curve(np.array(strain), np.array(g_ratio), np.array(damping), min(strain[-1], SOIL_STRAIN_LIMIT))


def _hyperbolic(reference_strain: float, peak_damping: float, valid_to: float) -> Curve:
    strain = np.logspace(-6, -1, 101)
    ratio = 1 / (1 + strain / reference_strain)
    return Curve(strain, ratio, np.maximum(peak_damping * (1 - ratio), _LEAST_DAMPING), valid_to)


def _port(a: Sequence[float], n: Sequence[float], damping: Sequence[float]) -> Curve:
    """The table of A ends before that of damping, so its last values are held."""
    strain = np.array([1e-6, 1e-5, 5e-5, 1e-4, 2.5e-4, 5e-4, 1e-3, 2.5e-3, 5e-3, 1e-2])
    held_a, held_n = (np.pad(values, (0, strain.size - len(values)), "edge") for values in (a, n))
    return Curve(strain, held_a, np.array(damping), float(strain[len(a) - 1]), held_n)


_PORT_DAMPING = (0.026, 0.030, 0.033, 0.037, 0.055, 0.080, 0.120, 0.174, 0.200, 0.220)

# The reference strain is a calibration, on the wall's stress in table 7.4 of NILIM 2012.
WALL = _hyperbolic(0.0004, 0.15, WALL_STRAIN_LIMIT)
# No standard was at hand to confirm any of these values.
BUILT_IN = {
    "sand": _hyperbolic(0.0010, 0.21, SOIL_STRAIN_LIMIT),
    "clay": _hyperbolic(0.0018, 0.17, SOIL_STRAIN_LIMIT),
    "port-low-ip": _port(
        (1.00, 0.93, 0.83, 0.75, 0.56, 0.43, 0.30, 0.15),
        (0.00, 0.01, 0.03, 0.05, 0.10, 0.16, 0.22, 0.30),
        _PORT_DAMPING,
    ),
    "port-medium-ip": _port(
        (1.00, 0.96, 0.91, 0.84, 0.74, 0.59, 0.45, 0.26, 0.12),
        (0.00, 0.00, 0.01, 0.02, 0.05, 0.09, 0.16, 0.22, 0.26),
        _PORT_DAMPING,
    ),
    "port-high-ip": _port(
        (1.00, 0.97, 0.93, 0.89, 0.82, 0.70, 0.58, 0.40, 0.25, 0.18),
        (0.0,),
        (0.025, 0.030, 0.034, 0.038, 0.050, 0.066, 0.086, 0.118, 0.141, 0.162),
    ),
}


class CurveSet:
    """A curve for each of many layers or elements, laid end to end so that one lookup serves them all."""

    _APART = 100.0

    def __init__(self, curves: Sequence[Curve]) -> None:
        places = {curve: self._APART * index for index, curve in enumerate(dict.fromkeys(curves))}
        self._x = np.concatenate([np.log(curve.strain) + place for curve, place in places.items()])
        self._g_ratio = np.concatenate([curve.g_ratio for curve in places])
        self._damping = np.concatenate([curve.damping for curve in places])
        table = [(places[curve], curve.strain[0], curve.strain[-1], curve.valid_to) for curve in curves]
        self._place, self._first, self._last, self.valid_to = np.array(table).T

    def __call__(self, strain: Floats) -> tuple[Floats, Floats]:
        """G/G0 and damping."""
        x = np.log(np.minimum(np.maximum(strain, self._first), self._last)) + self._place
        return np.interp(x, self._x, self._g_ratio), np.interp(x, self._x, self._damping)


def velocity_factor(damping: Floats) -> Complexes:
    """Vs*/Vs. Its square is G*/G = 1 − 2h² + 2ih √(1 − h²), which keeps |G*| = G."""
    factor: Complexes = np.sqrt(1 - damping**2) + 1j * damping
    return factor
