"""Settlement after liquefaction. None of this enters the verdict."""

from collections.abc import Sequence
from math import exp, sqrt
from typing import NamedTuple

from jiban.calc.slices import Slice
from jiban.calc.verdict import Verdict

_MIN_DR_PCT = 30.0
_MAX_STRAIN_PCT = 8.0
_LEAST_MEAN_N = 0.001


def relative_density_pct(n: float, effective_kpa: float) -> float:
    """Dr = 21 √(N / (σ′ / 98 + 0.7)), at least 30 %. Source: NILIM's 2012 grid-wall report, supplement 2."""
    return max(21.0 * sqrt(n / (effective_kpa / 98.0 + 0.7)), _MIN_DR_PCT)


def volumetric_strain_pct(fl: float, dr_pct: float) -> float:
    """A closed form of the Ishihara–Yoshimine chart. Its constants are unconfirmed."""
    if fl >= 2.0:
        return 0.0
    fu = 0.9524 if dr_pct < 39.2 else 0.032 + 0.047 * dr_pct - 0.0006 * dr_pct**2
    shear_pct = _MAX_STRAIN_PCT if fl <= fu else 3.5 * (2.0 - fl) * (1.0 - fu) / (fl - fu)
    return 1.5 * exp(-0.025 * dr_pct) * min(shear_pct, _MAX_STRAIN_PCT)


def ishihara_yoshimine_cm(slices: Sequence[Slice]) -> float:
    total_cm = 0.0
    for each in slices:
        if each.fl is not None:
            dr_pct = relative_density_pct(each.n, each.effective_stress_kpa)
            total_cm += volumetric_strain_pct(each.fl, dr_pct) * (each.bottom_m - each.top_m)
    return total_cm


class Regressions(NamedTuple):
    """The source gives no units for S or A. A is put in as gal, and the thicknesses as metres."""

    h2_m: float
    mean_n: float
    h0_m: float
    h1_below_water_m: float
    s_5_4_3: float
    s_5_4_4: float


def regressions(verdict: Verdict) -> Regressions | None:
    """Equations 5.4.3 and 5.4.4 of the residential survey method, as written.

    None where nothing liquefies or the mean N is 0, since they divide by it.
    """
    liquefying = [(each.bottom_m - each.top_m, each.n) for each in verdict.slices if each.liquefies]
    h2 = sum(thickness_m for thickness_m, _ in liquefying)
    n = sum(thickness_m * n for thickness_m, n in liquefying) / h2 if h2 else 0.0
    if n < _LEAST_MEAN_N:
        return None
    a, h1 = verdict.amax_gal, verdict.h1_m
    h0 = min(verdict.water_m, h1)
    s3 = 0.178 * h2**0.9 * a / n - 1.07e-4 * h1**4.1 + 14.4
    s4 = 0.294 * h2**0.6 * a / n - 0.137 * (h1 - h0) ** 2 - 20 * h0**0.3 + 35.5
    return Regressions(h2, n, h0, h1 - h0, s3, s4)
