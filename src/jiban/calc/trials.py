"""FL of every slice, for every earthquake, water level and view of the doubtful soil, in one pass.

Arrays have the axes (view, earthquake, water level, slice), or the last few of them. The first view is the
estimate. Where some soil is doubtful, the second has all of it safe, and the third has it at its worst.
"""

from typing import NamedTuple

import numpy as np

from jiban.calc import aij, jra
from jiban.calc.arrays import TOLERANCE_M, Floats
from jiban.calc.column import Column
from jiban.calc.conditions import Conditions
from jiban.calc.fines import FinesProfile
from jiban.calc.strata import Strata

DEEPEST_M = 20.0


class Ground(NamedTuple):
    column: Column
    strata: Strata
    fines: FinesProfile
    conditions: Conditions


class Trials:
    def __init__(self, ground: Ground, levels_m: list[float]) -> None:
        self.ground = ground
        self.column, self.strata, self.fines, self.conditions = ground
        self.levels_m = levels_m
        water_m = np.array(levels_m)[:, None]
        self._cut(water_m)
        self.total_kpa, self.effective_kpa = self.strata.stresses_kpa(self.depth_m, water_m)
        self._choose_soil(water_m)
        self._resist()
        self._sum_up()

    def _cut(self, water_m: Floats) -> None:
        """Only the part of an interval between the water level and 20 m is assessed."""
        column = self.column
        bottom_m = np.minimum(column.bottom_m, DEEPEST_M)
        self.top_m = np.maximum(column.top_m, water_m)
        self.thickness_m = bottom_m - self.top_m
        self.saturated = self.thickness_m > TOLERANCE_M
        # The floor keeps the stresses of parts with no thickness away from zero.
        self.depth_m = np.maximum(bottom_m - np.maximum(self.thickness_m, 0.0) / 2, TOLERANCE_M)
        if (tested_m := column.tested_at_m) is not None:
            self.depth_m = np.where(
                (tested_m > self.top_m + TOLERANCE_M) & (tested_m <= bottom_m), tested_m, self.depth_m
            )

    def _choose_soil(self, water_m: Floats) -> None:
        step = self.fines.index(self.depth_m)
        table = np.array([step[:5] for step in self.fines.steps]).T.take(step, axis=1)
        self.fc_pct, self._d50_mm = table[0], table[1]
        in_scope = self.saturated
        if not self.conditions.is_aij:
            in_scope = in_scope & (water_m <= jra.DEEPEST_WATER_M)
        flags = (table[2:] > 0) & in_scope
        self.assessed, self.assumed, self.plasticity_unknown = flags
        self.any_doubt = bool(np.count_nonzero(flags[1:]))
        if self.any_doubt:
            doubtful = self.assumed | self.plasticity_unknown
            self._counted = np.array((self.assessed, self.assessed & ~doubtful, self.assessed | doubtful))
            self._fc_by_view = np.array((self.fc_pct, self.fc_pct, self.fc_pct * ~self.assumed))
        else:
            self._counted, self._fc_by_view = flags[:1], table[:1]

    def _resist(self) -> None:
        conditions, method = self.conditions, self.conditions.method
        if conditions.is_aij:
            factors = [aij.seismic_factor(amax, conditions.magnitude) for amax in conditions.amax_gal]
            self.n1 = aij.normalised_n(self.column.n, self.effective_kpa, method)
            self.na = self.n1 + aij.fines_increment(self._fc_by_view)
            self.rl = self.r = aij.resistance(self.na)
        else:
            factors = [jra.seismic_factor(amax) for amax in conditions.amax_gal]
            self.n1 = jra.normalised_n(self.column.n, self.effective_kpa)
            self.na = jra.corrected_n(self.n1, self._fc_by_view, self._d50_mm, method)
            self.rl = jra.triaxial_resistance(self.na, method)
            self.r = self.rl * jra.motion_factor(self.rl, conditions.motion_type)
        self.rd = aij.stress_reduction(self.depth_m)
        self.stress_ratio = np.multiply.outer(factors, self.rd * self.total_kpa / self.effective_kpa)
        self.fl = self.r[:, None] / self.stress_ratio

    def _sum_up(self) -> None:
        self.liquefies = (self.fl <= 1.0) & self._counted[:, None]
        self.liquefied_m = self.liquefies * self.thickness_m
        self.pl_part = (1.0 - self.fl) * (10.0 - 0.5 * self.depth_m) * self.liquefied_m
        if self.conditions.is_aij:
            self.strain_pct = aij.cyclic_strain_pct(self.na[:, None], self.stress_ratio) * self.liquefies
        else:
            self.strain_pct = np.zeros(self.fl.shape)
        self.pl = self.pl_part.sum(axis=-1)
        self.dcy_cm = np.vecdot(self.strain_pct, self.liquefied_m)
        self.first_liquefied_m = np.where(self.liquefies, self.top_m, self.column.bottom_m[-1]).min(axis=-1)
