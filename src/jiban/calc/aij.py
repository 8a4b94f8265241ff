"""FL and cyclic strain by the AIJ Recommendations for Design of Building Foundations, 2001 and 2019."""

import numpy as np

from jiban.calc.arrays import Floats

GRAVITY_GAL = 980.0
REFERENCE_STRESS_KPA = {"aij2001": 98.0, "aij2019": 100.0}

_FC_PCT = np.array([5.0, 10.0, 20.0, 50.0])
_DELTA_NF = np.array([0.0, 6.0, 8.0, 11.0])

# Readings of the AIJ 2019 chart in ns03909/PileDesign_0: Na on each strain's curve, by stress ratio.
_STRESS_RATIO = np.array([0.08, 0.1, 0.15, 0.2, 0.3, 0.4, 0.5, 0.6])
_STRAIN_PCT = np.array([0.5, 1.0, 2.0, 4.0, 8.0])
_NA_ON_CURVE = np.array(
    [
        [5.5, 8.07, 14.38, 18.48, 22.88, 24.75, 25.38, 25.25],
        [5.0, 7.32, 12.12, 15.23, 18.62, 19.75, 20.12, 19.75],
        [4.5, 6.35, 9.88, 11.92, 13.78, 14.22, 14.3, 13.88],
        [3.72, 5.12, 7.18, 8.25, 8.8, 8.72, 8.55, 8.22],
        [2.68, 3.88, 4.52, 4.75, 4.3, 3.78, 3.45, 3.18],
    ]
)
# The curves bend back at high L. We hold each at its largest Na, so that more shaking never lowers Dcy.
_NA_ON_CURVE = np.maximum.accumulate(_NA_ON_CURVE, axis=1)
_STRAIN_STEP_PCT = np.diff(_STRAIN_PCT)


def stress_reduction(depth_m: Floats) -> Floats:
    """rd = 1 − 0.015 z, to 20 m."""
    return 1.0 - 0.015 * depth_m


def seismic_factor[OneOrMany: (float, Floats)](amax_gal: OneOrMany, magnitude: float) -> OneOrMany:
    """rn · αmax / g, with rn = 0.1 (M − 1). The stress ratio L is this times rd · σz / σ′z."""
    return 0.1 * (magnitude - 1.0) * amax_gal / GRAVITY_GAL


def normalised_n(n: Floats, effective_kpa: Floats, method: str = "aij2001") -> Floats:
    """N1 = N √(p0 / σ′z)."""
    n1: Floats = n * np.sqrt(REFERENCE_STRESS_KPA[method] / effective_kpa)
    return n1


def fines_increment(fc_pct: Floats) -> Floats:
    """ΔNf, second-hand. Na = N1 + ΔNf."""
    increment: Floats = np.interp(fc_pct, _FC_PCT, _DELTA_NF)
    return increment


def resistance(na: Floats) -> Floats:
    """R = 0.45 · 0.57 · [16 √Na / 100 + (16 √Na / 80)^14]: the 5 % strain curve, second-hand, unclamped."""
    density = 16.0 * np.sqrt(na)
    r: Floats = 0.45 * 0.57 * (density / 100.0 + _to_the_14th(density / 80.0))
    return r


def _to_the_14th(x: Floats) -> Floats:
    """Seven times as fast as ``x**14`` on an outlook's arrays."""
    x2 = x * x
    x4 = x2 * x2
    return x4 * x4 * x4 * x2


def cyclic_strain_pct(na: Floats, stress_ratio: Floats) -> Floats:
    """γcy from 0.5 to 8 %: each curve's Na is linear in L, held at the table's ends; γcy is linear in Na.

    ``stress_ratio`` has at least as many axes as ``na``.
    """
    on_curve = np.array([np.interp(stress_ratio, _STRESS_RATIO, curve) for curve in _NA_ON_CURVE])
    # From each curve to the next looser one, Na has gone none of the way, a part of it, or all.
    denser, looser = on_curve[:-1], on_curve[1:]
    way = denser - na
    # In place, since an outlook's arrays are large.
    way /= denser - looser
    np.minimum(np.maximum(way, 0.0, out=way), 1.0, out=way)
    gain_pct = _STRAIN_STEP_PCT @ way.reshape(len(way), -1)
    strain_pct: Floats = _STRAIN_PCT[0] + gain_pct.reshape(way.shape[1:])
    return strain_pct
