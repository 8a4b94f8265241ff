"""Step 3 of a verdict: FL of every slice, and from it PL, Dcy and H1, for many resolutions at once.

As in ``resolutions``, a slice's values have a row a resolution and a column a slice. Sums have a value a
resolution.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from jiban.calc import aij, jra
from jiban.calc.arrays import Bools, Floats
from jiban.calc.conditions import Conditions
from jiban.calc.doubtful_ground import DoubtfulGround
from jiban.calc.ranks import reaches_limit
from jiban.calc.resolutions import Resolutions, WetSlices

_EACH_RESOLUTION = -1
"""The axis to sum along, which is that of the slices."""


class Strength(NamedTuple):
    """What does not depend on the earthquake."""

    n1: Floats
    na: Floats
    rl: Floats
    r: Floats
    """cw · RL by JRA. AIJ has no cw."""
    rd: Floats
    stress_factor: Floats
    """rd · σz / σ′z. The stress ratio L is this times the earthquake's factor."""


class SliceOutcome(NamedTuple):
    """What one earthquake does to each slice."""

    stress_ratio: Floats
    fl: Floats
    liquefies: Bools
    pl_part: Floats
    gamma_cy_pct: Floats
    """Zero where the slice does not liquefy, and by JRA."""
    dcy_part_cm: Floats


class Outcome(NamedTuple):
    """What one earthquake does to each resolution."""

    slices: SliceOutcome
    pl: Floats
    dcy_cm: Floats
    crust_m: Floats
    """Where the measured ground ends H1. Infinite where it does not."""
    soft_clay_m: Floats
    """The top of the first soft clay, or infinite."""


def evaluate(ground: DoubtfulGround, resolutions: Resolutions) -> list[Outcome]:
    """An outcome for each of the conditions' earthquakes."""
    return shake(ground, resolutions, strength_of(resolutions, ground.conditions), ground.conditions.amax_gal)


def strength_of(resolutions: Resolutions, conditions: Conditions) -> Strength:
    slices, method = resolutions.slices, conditions.method
    if conditions.is_aij:
        n1 = aij.normalised_n(resolutions.n, slices.effective_kpa, method)
        na = n1 + aij.fines_increment(resolutions.fc_pct)
        rl = r = aij.resistance(na)
    else:
        n1 = jra.normalised_n(resolutions.n, slices.effective_kpa)
        na = jra.corrected_n(n1, resolutions.fc_pct, resolutions.d50_mm, method)
        rl = jra.triaxial_resistance(na, method)
        r = rl * jra.motion_factor(rl, conditions.motion_type)
    rd = aij.stress_reduction(slices.depth_m)
    return Strength(n1, na, rl, r, rd, rd * slices.total_kpa / slices.effective_kpa)


def shake(
    ground: DoubtfulGround, resolutions: Resolutions, strength: Strength, quakes_gal: Sequence[float]
) -> list[Outcome]:
    """An outcome for each earthquake. They are found together, along a further axis in front."""
    amax_gal = np.array(quakes_gal, float)[:, np.newaxis, np.newaxis]
    each = shake_slices(resolutions, strength, amax_gal, ground.conditions)
    pl, dcy_cm = each.pl_part.sum(_EACH_RESOLUTION), each.dcy_part_cm.sum(_EACH_RESOLUTION)
    crust_m = _first_m(each.liquefies, resolutions.slices)

    soft_clay, soft_clay_m = resolutions.soft_clay, np.full(pl.shape[1:], np.inf)
    if np.count_nonzero(soft_clay):
        # Soft clay is no crust over ground that liquefies markedly.
        soft_clay_m = _first_m(soft_clay, resolutions.slices)
        crust_m = np.minimum(crust_m, np.where(reaches_limit(pl, dcy_cm), soft_clay_m, np.inf))
    return [
        Outcome(SliceOutcome(*of_slices), pl[quake], dcy_cm[quake], crust_m[quake], soft_clay_m)
        for quake, of_slices in enumerate(zip(*each, strict=True))
    ]


def shake_slices[OneOrMany: (float, Floats)](
    resolutions: Resolutions, strength: Strength, amax_gal: OneOrMany, conditions: Conditions
) -> SliceOutcome:
    slices = resolutions.slices
    stress_ratio = seismic_factor(amax_gal, conditions) * strength.stress_factor
    fl = strength.r / stress_ratio
    liquefies = (fl <= 1.0) & resolutions.assessed

    weight_m = (10.0 - 0.5 * slices.depth_m) * slices.thickness_m
    pl_part = np.where(liquefies, (1.0 - fl) * weight_m, 0.0)

    if conditions.is_aij:
        gamma_cy_pct = liquefies * aij.cyclic_strain_pct(strength.na, stress_ratio)
    else:
        gamma_cy_pct = np.zeros(fl.shape)
    dcy_part_cm = gamma_cy_pct * slices.thickness_m  # Per cent of a metre is centimetres.
    return SliceOutcome(stress_ratio, fl, liquefies, pl_part, gamma_cy_pct, dcy_part_cm)


def _first_m(where: Bools, slices: WetSlices) -> Floats:
    top_m: Floats = np.where(where, slices.top_m, np.inf).min(_EACH_RESOLUTION)
    return top_m


def seismic_factor[OneOrMany: (float, Floats)](amax_gal: OneOrMany, conditions: Conditions) -> OneOrMany:
    if conditions.is_aij:
        return aij.seismic_factor(amax_gal, conditions.magnitude)
    return jra.seismic_factor(amax_gal)
