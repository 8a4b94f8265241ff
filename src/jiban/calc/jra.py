"""FL by the JRA Specifications for Highway Bridges, 2012 and 2017. All of it is second-hand."""

import numpy as np

from jiban.calc.arrays import Floats

DEEPEST_WATER_M = 10.0
_GRAVEL_D50_MM = 2.0


def seismic_factor[OneOrMany: (float, Floats)](amax_gal: OneOrMany) -> OneOrMany:
    """khgL, taken as αmax / 1000. The stress ratio L is this times rd · σv / σ′v."""
    return amax_gal / 1000.0


def normalised_n(n: Floats, effective_kpa: Floats) -> Floats:
    """N1 = 170 N / (σ′v + 70)."""
    return 170.0 * n / (effective_kpa + 70.0)


def corrected_n(n1: Floats, fc_pct: Floats, d50_mm: Floats, method: str) -> Floats:
    """Na: corrected for fines, or for grain size in gravel. ``d50_mm`` is NaN where unknown."""
    fc = np.maximum(fc_pct, 10.0)  # Every factor is flat below 10 %.
    if method == "jra2012":
        sand = np.where(fc < 60, (fc + 40) / 50, fc / 20 - 1) * n1 + (fc - 10) / 18
    else:
        # cFC (N1 + 2.47) − 2.47, arranged so that rounding cannot take it below zero.
        c_fc = np.where(fc < 40, (fc + 20) / 30, (fc - 16) / 12)
        sand = c_fc * n1 + 2.47 * (c_fc - 1)
    gravel = (1 - 0.36 * np.log10(d50_mm / _GRAVEL_D50_MM)) * n1
    return np.where(d50_mm >= _GRAVEL_D50_MM, gravel, sand)


def triaxial_resistance(na: Floats, method: str) -> Floats:
    """RL."""
    loose = np.where(na < 14, 0.85 * na + 2.1, na) if method == "jra2017" else na
    rl: Floats = 0.0882 * np.sqrt(loose / 1.7) + 1.6e-6 * np.maximum(na - 14, 0.0) ** 4.5
    return rl


def motion_factor(rl: Floats, motion_type: int) -> Floats:
    """cw. R = cw · RL."""
    if motion_type == 1:
        return np.ones_like(rl)
    return np.where(rl <= 0.1, 1.0, np.where(rl <= 0.4, 3.3 * rl + 0.67, 2.0))
