"""Step 4 of an outlook: every possibility of every cell is evaluated once, and each draw picks from them.

PL and Dcy are sums over slices, and H1 is a least depth, so a draw's rank follows from its cells' parts.
"""

from functools import cached_property
from itertools import accumulate, pairwise
from math import sqrt
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from jiban.calc.arrays import TOLERANCE_M, Bools, Floats, Indices
from jiban.calc.doubtful_ground import DEEPEST_M, DoubtfulGround, Span
from jiban.calc.evaluation import shake_slices, strength_of
from jiban.calc.outlook.cell_soils import soils_of
from jiban.calc.outlook.cells import Cell, CelledGround, Reading, in_cells
from jiban.calc.outlook.priors import limits_between, priors_of
from jiban.calc.outlook.random_scores import Hole, Scores
from jiban.calc.outlook.soil_statistics import FC_EDGES_PCT
from jiban.calc.outlook.water_and_n import CellN, possible_n, waters_of
from jiban.calc.ranks import THICK_CRUST_M, rank_indices, reaches_limit
from jiban.calc.resolutions import Resolutions, as_estimated, wet_slices

EXCUSED = len(FC_EDGES_PCT) - 1
"""A drawn soil is its band of Fc if it is assessed, and this if it is not."""
_SOIL_FC_PCT = np.array([*((low + high) / 2 for low, high in pairwise(FC_EDGES_PCT)), 100.0])
FURTHER_M = np.array([0.5, 1.0, 2.0, 4.0])
"""Ours. Ground that liquefies at the hole's foot goes on by one of these, all as likely."""
_FURTHER_LIMITS = limits_between(np.full(FURTHER_M.size, 1 / FURTHER_M.size))
_MOST_SLICES_AT_ONCE = 20_000
_NOWHERE_UM = np.iinfo(np.int32).max


class Parts(NamedTuple):
    """What a cell adds in one earthquake, by soil, water level, and cell with its N."""

    pl: Floats
    dcy_cm: Floats
    liquefies_from_m: Floats
    soft_clay_from_m: Floats


class Draws(NamedTuple):
    """The last axis is that of the draws."""

    water: Indices
    soil: Indices
    """A row a cell, as ``n`` has."""
    n: Indices
    further: Indices
    rank: list[Indices]
    """For each earthquake, as ``pl`` is."""
    pl: list[Floats]
    """Over the depths measured."""


class Possibilities:
    def __init__(self, ground: DoubtfulGround) -> None:
        self.ground, self.priors = ground, priors_of(ground.conditions.statistics)
        self.waters = waters_of(ground, self.priors)
        celled = in_cells(ground, self.waters.levels_m[0])
        self.cells = celled.cells
        self.soils = soils_of(ground, self.cells, self.priors)
        self._n = [possible_n(celled.ground, cell, self.priors) for cell in self.cells]
        self._first_columns = [0, *accumulate(len(each.n) for each in self._n)]
        self._parts = _all_parts(celled, self._n, self.waters.levels_m) if self.cells else []

    def can_weaken(self, cell: int, quake: int) -> bool:
        """Whether this cell may liquefy, or end the crust as soft clay."""
        return any(self._can_weaken[quake][slice(*self._first_columns[cell : cell + 2])])

    @cached_property
    def _can_weaken(self) -> list[list[bool]]:
        """For each earthquake, and each cell with its N."""
        firsts_m = (np.minimum(each.liquefies_from_m, each.soft_clay_from_m) for each in self._parts)
        return [(first_m.min(axis=(0, 1)) < np.inf).tolist() for first_m in firsts_m]

    def may_go_on_below(self, quake: int) -> bool:
        if not self._room_below_m:
            return False
        return bool(self._parts[quake].liquefies_from_m[..., self._first_columns[-2] :].min() < np.inf)

    @property
    def _room_below_m(self) -> float:
        """From the deepest cell to 20 m, if that cell is the hole's foot and nobody vouches for the rest."""
        ground = self.ground
        if not self.cells or self.cells[-1].bottom_m < ground.depth_m or ground.is_sound_below:
            return 0.0
        return DEEPEST_M - self.cells[-1].bottom_m

    def draw(self, scores: Scores, hole: Hole) -> Draws:
        between_holes = self.priors.correlations.between_holes
        water_score = scores.single["water"]
        if not hole.shares_readings:
            water_score = hole.own(water_score, between_holes)
        water = self.waters.limits.searchsorted(water_score)
        further = _FURTHER_LIMITS.searchsorted(hole.own(scores.single["further"], between_holes))
        if not self.cells:
            none, quakes = np.empty((0, scores.draws), np.intp), len(self.ground.conditions.amax_gal)
            rank_a, no_pl = np.zeros(scores.draws, np.intp), np.zeros(scores.draws)
            return Draws(water, none, none, further, [rank_a] * quakes, [no_pl] * quakes)

        soil, n = self._draw_soils(scores, hole), self._draw_n(scores, hole)
        # The place of each cell's possibility in the parts, when those are read as one long row.
        _, levels, columns = self._parts[0].pl.shape
        picked = soil * (levels * columns)
        picked += water * columns
        picked += np.array(self._first_columns[:-1])[:, np.newaxis]
        picked += n
        foot = self.cells[-1]
        feet_below = np.minimum(FURTHER_M, self._room_below_m)[further] / (foot.bottom_m - foot.top_m)
        judged_soft_m = _judged_soft_clay_m(self.ground, self.waters.levels_m)[water]
        ranks, pls = zip(
            *(_ranked(parts, picked, self.cells, feet_below, judged_soft_m) for parts in self._parts),
            strict=True,
        )
        return Draws(water, soil, n, further, list(ranks), list(pls))

    def _draw_soils(self, scores: Scores, hole: Hole) -> Indices:
        fc_scores, plasticity_scores = (self._scores(of, scores, hole) for of in ("fc", "plasticity"))
        drawn = np.empty((len(self.cells), scores.draws), np.intp)
        for at, soil in enumerate(self.soils):
            band = _band(fc_scores[at], soil.fc_limits)
            is_excused = plasticity_scores[at] >= soil.assessed_limits.take(band)
            drawn[at] = np.maximum(band, is_excused * np.uint8(EXCUSED))  # It comes after every band.
        return drawn

    def _scores(self, of: Literal["fc", "plasticity"], scores: Scores, hole: Hole) -> list[Floats]:
        """For each cell, the sum of a part for the hole, one for the layer, and one for the cell itself."""
        _, between_layers, between_holes, *_ = self.priors.correlations
        of_hole = sqrt(between_layers) * scores.single[of]
        of_layers: dict[tuple[Span, float, float], Floats] = {}
        drawn = []
        for cell, soil in zip(self.cells, self.soils, strict=True):
            mean_score, weight, within_layer = getattr(soil, of)
            if (layer := (soil.layer, weight, within_layer)) not in of_layers:
                of_layer = sqrt(within_layer - between_layers) * scores.of_span(of, "layer", soil.layer)
                of_layers[layer] = sqrt(1 - weight) * (of_layer + of_hole)
            score = of_layers[layer] + sqrt(1 - within_layer) * scores.of_span(of, "local", soil.local)
            # A shared sample will have one result, whichever hole uses it.
            if not (hole.shares_readings and cell.sample):
                score = hole.own(score, between_holes)
            drawn.append(score + weight * mean_score if weight else score)
        return drawn

    def _draw_n(self, scores: Scores, hole: Hole) -> Indices:
        """One score serves all of a hole's unknown N, and one its torque, which keeps the spread wide."""
        n = np.zeros((len(self.cells), scores.draws), np.intp)
        for at, (cell, possible) in enumerate(zip(self.cells, self._n, strict=True)):
            if cell.reading != Reading.SOUND:
                score = scores.single["torque" if cell.reading == Reading.NO_TORQUE else "n"]
                score = hole.own(score, self.priors.correlations.between_holes)
                n[at] = _band(score, possible.limits)
        return n


def _band(scores: Floats, limits: Floats) -> NDArray[np.uint8]:
    """How many limits each score is above. With so few limits, counting is faster than searching."""
    band: NDArray[np.uint8] = (scores > limits[:, np.newaxis]).view(np.uint8).sum(axis=0, dtype=np.uint8)
    return band


def _judged_soft_clay_m(ground: DoubtfulGround, levels_m: list[float]) -> Floats:
    """For each water level, the top of soft clay in ground that is judged sound, and so is in no cell."""
    if not ground.judged_sound:
        return np.full(len(levels_m), np.inf)
    slices = wet_slices(ground, levels_m)
    is_soft = as_estimated(ground, slices)[0].soft_clay & ~slices.in_scope
    top_m: Floats = np.where(is_soft, slices.top_m.round(6), np.inf).min(axis=-1)
    return top_m


def _ranked(
    parts: Parts, picked: Indices, cells: list[Cell], feet_below: Floats, judged_soft_m: Floats
) -> tuple[Indices, Floats]:
    """As ``evaluation`` does, with the deepest cell counted again for the ground below it."""
    pl_of_cell, dcy_of_cell_cm = parts.pl.take(picked), parts.dcy_cm.take(picked)
    pl = pl_of_cell.sum(axis=0)
    dcy_cm = dcy_of_cell_cm.sum(axis=0)
    is_marked = reaches_limit(pl + feet_below * pl_of_cell[-1], dcy_cm + feet_below * dcy_of_cell_cm[-1])

    # A crust that ends any deeper ranks A, wherever it ends.
    shallow = picked[: sum(cell.top_m <= THICK_CRUST_M + TOLERANCE_M for cell in cells)]
    liquefies_from_m = parts.liquefies_from_m.take(shallow).min(axis=0, initial=np.inf)
    soft_clay_m = np.minimum(parts.soft_clay_from_m.take(shallow).min(axis=0, initial=np.inf), judged_soft_m)
    h1_m = np.minimum(liquefies_from_m, np.where(is_marked, soft_clay_m, np.inf))

    measured = [cell.reading != Reading.UNMEASURED for cell in cells]
    return rank_indices(h1_m, is_marked), pl if all(measured) else pl_of_cell[measured].sum(axis=0)


def _all_parts(celled: CelledGround, possible: list[CellN], levels_m: list[float]) -> list[Parts]:
    """A hole of very many slices is taken a water level at a time, to bound the memory."""
    if sum(each.n.size for each in possible) * len(levels_m) <= _MOST_SLICES_AT_ONCE:
        return _parts(celled, possible, levels_m)
    by_level = [_parts(celled, possible, [level_m]) for level_m in levels_m]
    return [
        Parts(*(np.concatenate(each, axis=1) for each in zip(*of_quake, strict=True)))
        for of_quake in zip(*by_level, strict=True)
    ]


def _parts(celled: CelledGround, possible: list[CellN], levels_m: list[float]) -> list[Parts]:
    """For each earthquake. A cell's slices stand in the column once for each N that they may have."""
    ground, estimated, doubts, cells = celled
    runs = [cell.slices for cell, each in zip(cells, possible, strict=True) for _ in range(len(each.n))]
    at = np.array([index for run in runs for index in run])
    starts = [0, *accumulate(map(len, runs[:-1]))]
    column = ground.column._replace(
        top_m=ground.column.top_m[at],
        bottom_m=ground.column.bottom_m[at],
        tested_at_m=None if ground.column.tested_at_m is None else ground.column.tested_at_m[at],
    )
    slices = wet_slices(ground._replace(column=column), levels_m)

    fc_pct = _SOIL_FC_PCT[:, np.newaxis, np.newaxis]
    is_excused = (np.arange(EXCUSED + 1) == EXCUSED)[:, np.newaxis, np.newaxis]
    is_drawn = doubts.of_soil[:, at]
    is_clay = np.where(is_drawn, doubts.is_logged_clay[:, at] | is_excused, estimated.is_clay[:, at])
    resolutions = Resolutions(
        slices,
        n=np.concatenate([each.n.ravel() for each in possible]),
        fc_pct=np.where(doubts.of_fc[:, at], fc_pct, estimated.fc_pct[:, at]),
        d50_mm=estimated.d50_mm[:, at],
        assessed=np.where(is_drawn, ~is_excused, estimated.assessed[:, at]) & slices.in_scope,
        is_clay=is_clay & slices.in_scope,
    )
    top_um = np.rint(np.minimum(slices.top_m, DEEPEST_M) * 1e6).astype(np.int32)

    def first_m(where: Bools) -> Floats:
        # In whole micrometres, whose least numpy finds twice as fast.
        least_um = np.minimum.reduceat(np.where(where, top_um, _NOWHERE_UM), starts, axis=-1)
        return np.where(least_um == _NOWHERE_UM, np.inf, least_um / 1e6)

    strength, soft_clay_from_m = strength_of(resolutions, ground.conditions), first_m(resolutions.soft_clay)
    strength = strength._replace(stress_factor=strength.stress_factor[np.newaxis])
    conditions = ground.conditions
    outcomes = (shake_slices(resolutions, strength, amax_gal, conditions) for amax_gal in conditions.amax_gal)
    return [
        Parts(
            np.add.reduceat(outcome.pl_part, starts, axis=-1),
            np.add.reduceat(outcome.dcy_part_cm, starts, axis=-1),
            first_m(outcome.liquefies),
            soft_clay_from_m,
        )
        for outcome in outcomes
    ]
