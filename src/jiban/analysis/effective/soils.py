"""The soil model of each slice, and the cyclic strength that it is fitted to."""

from dataclasses import dataclass
from math import sqrt
from typing import Any

import numpy as np

from jiban.analysis.curves import Curve
from jiban.analysis.ground import Slices
from jiban.calc import aij
from jiban.calc.doubtful_ground import DEEPEST_M

Engine = Any
"""The module ``openseespy.opensees``, which has no annotations."""

TARGET_CYCLES = 15.0
"""The AIJ strength is the stress ratio that liquefies the soil in this many cycles."""
STRENGTH_RANGE = (0.05, 0.6)
"""The ends of the AIJ chart. Looser soil takes the first, and denser soil builds no pore pressure."""
_CURVE_POWER = -0.185
"""The slope of all three curves in NILIM 2012, figure 8.12, on logarithmic axes."""
_UNSHEARED_K0 = 0.96
"""For soil whose model knows no confinement. At the true K0 its own weight would use up its strength."""
_N1_RANGE = (3.5, 20.0)
_PEAK_STRAIN, _YIELD_SURFACES = 0.1, 20
_NO_FRICTION = (0.0, 100.0, 0.0)
"""The friction angle, a reference pressure in kPa, and the power by which stiffness follows pressure."""
_LEAST_DILATING_DEG, _DILATING_BEFORE_FAILURE_DEG = 27.0, 5.0
"""With one angle for all, dense sand would dilate in every cycle and never reach its strength."""
_CONTRACTION_BY_STRESS, _DILATION, _DILATION_BY_STRESS = 0.2, 0.03, 0.2


@dataclass(frozen=True)
class Soil:
    top_m: float
    bottom_m: float
    density_t_m3: float
    g0_kpa: float
    effective_kpa: float
    """Vertical, at its middle, before the shaking."""
    ground_k0: float
    permeability_m_s: float
    reference_strain: float
    """Where its strain curve has G/G0 = 0.5."""
    friction_deg: float
    strength: float | None
    """R by AIJ 2001, or None where the soil is not assessed."""

    @property
    def depth_m(self) -> float:
        return (self.top_m + self.bottom_m) / 2

    @property
    def k0(self) -> float:
        return _UNSHEARED_K0 if self.target is None else self.ground_k0

    @property
    def constrained_kpa(self) -> float:
        return 2 * self.g0_kpa / (1 - self.k0)

    @property
    def target(self) -> float | None:
        """The strength to fit, or None for a soil that builds no pore pressure."""
        low, high = STRENGTH_RANGE
        return None if self.strength is None or self.strength > high else max(self.strength, low)


def soils_of(slices: Slices) -> tuple[Soil, ...]:
    ground, effective_kpa = slices.ground, slices.effective_kpa(slices.middle_m)
    n, fc_pct = np.array([(each.n or 0.0, each.fc_pct or 0.0) for each in slices.strata]).T
    n1 = aij.normalised_n(n, effective_kpa)
    strength = aij.resistance(n1 + aij.fines_increment(fc_pct))
    # Hatanaka's formula, as in NILIM 2012, section 8.3.
    friction_deg = np.sqrt(20 * np.clip(n1, *_N1_RANGE)) + 20
    in_reach = slices.wet & (slices.middle_m <= DEEPEST_M)
    return tuple(
        Soil(
            each.top_m,
            each.bottom_m,
            float(slices.density_t_m3[at]),
            float(slices.density_t_m3[at]) * each.vs_m_s**2,
            float(effective_kpa[at]),
            ground.k0,
            each.permeability_m_s,
            _reference_strain(slices.curves[at]),
            float(friction_deg[at]),
            float(strength[at]) if in_reach[at] and each.susceptible and each.n is not None else None,
        )
        for at, each in enumerate(slices.strata)
    )


def target_ratio(strength: float, cycles: float) -> float:
    """The stress ratio that should liquefy a soil in so many cycles."""
    return float(strength * (cycles / TARGET_CYCLES) ** _CURVE_POWER)


def define(engine: Engine, tag: int, dimensions: int, soil: Soil, contraction: float | None) -> None:
    """Sand that builds pore pressure at the rate ``contraction``, or without it a soil that builds none."""
    bulk_kpa = soil.constrained_kpa - 4 / 3 * soil.g0_kpa
    elastic = (tag, dimensions, soil.density_t_m3, soil.g0_kpa, bulk_kpa)
    if contraction is None:
        # The hyperbola through the curve's reference strain. In simple shear its limit is 2/√3 × cohesion.
        limit_kpa = soil.g0_kpa * _PEAK_STRAIN / (1 + _PEAK_STRAIN / soil.reference_strain)
        strength = (sqrt(3) / 2 * limit_kpa, _PEAK_STRAIN)
        engine.nDMaterial("PressureIndependMultiYield", *elastic, *strength, *_NO_FRICTION, _YIELD_SURFACES)
        return
    mean_kpa = (1 + 2 * soil.k0) / 3 * soil.effective_kpa
    dilating_deg = max(soil.friction_deg - _DILATING_BEFORE_FAILURE_DEG, _LEAST_DILATING_DEG)
    engine.nDMaterial(
        "PressureDependMultiYield02",
        *elastic,
        *(soil.friction_deg, _PEAK_STRAIN, mean_kpa, 0.5, dilating_deg),
        *(contraction, _CONTRACTION_BY_STRESS, _DILATION, _DILATION_BY_STRESS),
    )


def _reference_strain(curve: Curve) -> float:
    """From the curve's point nearest to one half, so that a curve which stops short of it has one too."""
    at = np.abs(curve.g_ratio - 0.5).argmin()
    ratio = min(curve.g_ratio[at], 0.99)
    return float(min(curve.strain[at] * ratio / (1 - ratio), _PEAK_STRAIN))
