"""Step 4 of a verdict: the rank of each resolution, and the best and worst that the data allow."""

from bisect import bisect_left
from typing import NamedTuple

import numpy as np

from jiban.calc.arrays import TOLERANCE_M
from jiban.calc.doubtful_ground import DEEPEST_M, DoubtfulGround
from jiban.calc.evaluation import Outcome, shake, strength_of
from jiban.calc.ranks import PL_LIMIT, RANK_A, RANK_C, THICK_CRUST_M, rank_index
from jiban.calc.resolutions import Resolutions, WetSlices, as_estimated, at_worst, wet_slices

STRONGEST_GAL = 1000
_FOOT_M = 0.5
"""A hole ends in liquefying ground if this much of its foot holds any. One stone must not hide it."""
_FINE_STEP_M = 0.1
_JUST_WET_M = 0.001
_MOST_FINE_LEVELS = 200
_MOST_PARTS, _FEW_SLICES = 11, 300
"""With few slices, ten earthquakes at once take hardly longer than one. With many, halving is faster."""


class Ranked(NamedTuple):
    """One resolution's figures. They sort from best to worst: by rank, then by PL."""

    rank: int
    """Its place in ``RANKS``."""
    pl: float
    dcy_cm: float
    h1_m: float
    h1_at_limit_m: float
    """What H1 would be if PL reached its limit, since soft clay would then end it."""


def ranked(ground: DoubtfulGround, slices: WetSlices, outcome: Outcome, *, trust_gaps: bool) -> list[Ranked]:
    """Nobody knows that unmeasured ground is sound, so it ends H1, except at the best end of the range."""
    results = []
    figures = (outcome.pl, outcome.dcy_cm, outcome.crust_m, outcome.soft_clay_m)
    for water_m, pl, dcy_cm, crust_m, soft_clay_m in zip(
        slices.water_m, *(each.tolist() for each in figures), strict=True
    ):
        gap_tops_m = [] if trust_gaps else [top_m for top_m, _ in ground.unmeasured_m(water_m)]
        h1_m = round(min(crust_m, ground.known_to_m(water_m), *gap_tops_m), 6)
        results.append(
            Ranked(rank_index(h1_m, pl, dcy_cm), pl, dcy_cm, h1_m, min(h1_m, round(soft_clay_m, 6)))
        )
    return results


def best_rank(ground: DoubtfulGround, bests: list[Ranked]) -> int:
    if ground.is_short and any(each.h1_m >= ground.depth_m - TOLERANCE_M for each in bests):
        return RANK_A  # The crust may go on below the hole.
    return min(bests).rank


def worst_rank(ground: DoubtfulGround, worsts: list[Ranked], *, open_below: bool = False) -> int:
    if open_below or has_unknown_ground(ground):
        # What nobody measured may liquefy enough to reach the limit.
        return rank_index(min(each.h1_at_limit_m for each in worsts), PL_LIMIT, 0.0)
    return max(worsts).rank


def has_unknown_ground(ground: DoubtfulGround) -> bool:
    return ground.is_short or bool(ground.unmeasured_m(ground.water_levels_m[0]))


def ends_in_liquefying_ground(ground: DoubtfulGround, outcome: Outcome) -> bool:
    """In any of the resolutions, with nothing to say that it stops there."""
    if ground.depth_m >= DEEPEST_M - TOLERANCE_M or ground.is_sound_below:
        return False
    at_foot = ground.column.bottom_m > ground.depth_m - _FOOT_M + TOLERANCE_M
    return bool(np.count_nonzero(outcome.slices.liquefies & at_foot))


def with_levels_between(ground: DoubtfulGround, amax_gal: float, worsts: list[Ranked]) -> list[Ranked]:
    """Adds what is worse still at the water levels between those tried.

    A slice can be at its weakest when the water only just reaches it, since deeper water lowers Na.
    """
    from_m, to_m = ground.water_levels_m[0], min(ground.water_levels_m[-1], THICK_CRUST_M + _FINE_STEP_M)
    feet_m = ground.column.bottom_m[ground.column.bottom_m <= to_m + _FOOT_M][:_MOST_FINE_LEVELS]
    levels_m = np.concatenate((feet_m - _JUST_WET_M, np.arange(0.0, to_m, _FINE_STEP_M).round(6)))
    slices = wet_slices(ground, sorted({from_m, *levels_m[levels_m > from_m].tolist()}))
    worst = at_worst(ground, *as_estimated(ground, slices))
    (outcome,) = shake(ground, worst, strength_of(worst, ground.conditions), [amax_gal])
    between = ranked(ground, slices, outcome, trust_gaps=False)
    return [*worsts, *(each for each in between if each.rank > max(worsts).rank)]


def amax_to_c_gal(ground: DoubtfulGround, worst: Resolutions) -> float | None:
    """The weakest shaking, in whole gal, at which the worst resolution ranks C. None up to 1,000 gal."""
    strength = strength_of(worst, ground.conditions)

    def is_c(outcome: Outcome) -> bool:
        return worst_rank(ground, ranked(ground, worst.slices, outcome, trust_gaps=False)) == RANK_C

    # More shaking never improves the rank, so each round narrows the step down to one part of the range.
    parts = _MOST_PARTS if worst.assessed.size <= _FEW_SLICES else 2
    calm_gal, enough_gal = 0, STRONGEST_GAL + 1
    while untried := range(calm_gal + 1, enough_gal):
        step_gal = len(untried) // parts + 1
        tried_gal = untried[step_gal - 1 :: step_gal]
        first_c = bisect_left(shake(ground, worst, strength, tried_gal), True, key=is_c)
        calm_gal, enough_gal = (calm_gal, *tried_gal, enough_gal)[first_c : first_c + 2]
    return float(enough_gal) if enough_gal <= STRONGEST_GAL else None
