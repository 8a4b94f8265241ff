"""A verdict's working, as rows that an engineer can check by hand."""

from collections.abc import Iterator
from math import isnan
from typing import Any, Literal, NamedTuple

import numpy as np

from jiban.calc import jra
from jiban.calc.arrays import TOLERANCE_M
from jiban.calc.conditions import Conditions
from jiban.calc.doubtful_ground import DEEPEST_M, DoubtfulGround
from jiban.calc.evaluation import Strength, shake_slices, strength_of
from jiban.calc.fines import FcSource
from jiban.calc.resolutions import Doubts, Resolutions, WetSlices

Status = Literal["assessed", "above_water", "too_deep", "water_too_deep", "soil_excluded", "rock", "judged"]


class Slice(NamedTuple):
    """One slice, evaluated at ``depth_m``. The values from ``n1`` on are None unless it is assessed."""

    top_m: float
    bottom_m: float
    depth_m: float
    interval: int
    """The index of the interval that gives its N."""
    n: float
    layer: int
    """The same number for the slices of one logged layer."""
    soil: str
    status: Status
    total_stress_kpa: float
    effective_stress_kpa: float
    fc_pct: float
    fc_source: FcSource
    sample_depth_m: float | None
    d50_mm: float | None
    doubtful: bool
    """Its Fc is assumed or in doubt, or is over 35 % with the plasticity unknown."""
    n1: float | None = None
    delta_nf: float | None = None
    """Na − N1. By JRA, the net effect of the correction for fines or gravel."""
    na: float | None = None
    rl: float | None = None
    cw: float | None = None
    r: float | None = None
    rd: float | None = None
    stress_ratio: float | None = None
    """L."""
    fl: float | None = None
    pl_part: float | None = None
    gamma_cy_pct: float | None = None
    dcy_part_cm: float | None = None

    @property
    def liquefies(self) -> bool:
        return self.fl is not None and self.fl <= 1.0


class _Part(NamedTuple):
    stretch: int
    """Its place in the column."""
    top_m: float
    bottom_m: float
    depth_m: float
    status: Status


class SliceTable:
    """The estimate's slices at one water level, from the top down."""

    def __init__(self, ground: DoubtfulGround, estimated: Resolutions, doubts: Doubts) -> None:
        (water_m,) = estimated.slices.water_m
        self._conditions, self._estimated = ground.conditions, estimated
        self._strength = strength_of(self._estimated, ground.conditions)
        self._rows = list(_before_shaking(ground, self._estimated.slices, doubts, water_m))

    def in_earthquake(self, amax_gal: float) -> tuple[Slice, ...]:
        working = _working(self._estimated, self._strength, amax_gal, self._conditions)
        return tuple(
            Slice(*fields, *working[stretch]) if status == "assessed" else Slice(*fields)
            for stretch, status, fields in self._rows
        )


def _before_shaking(
    ground: DoubtfulGround, wet: WetSlices, doubts: Doubts, water_m: float
) -> Iterator[tuple[int, Status, tuple[Any, ...]]]:
    """For each slice: its stretch of the column, its status, and the fields of ``Slice`` before ``n1``."""
    column, strata = ground.column, ground.strata
    parts = _parts(ground, wet, water_m)
    depth_m = np.array([part.depth_m for part in parts])
    total_kpa, effective_kpa = (each.tolist() for each in strata.stresses_kpa(depth_m, water_m))
    layers, steps = strata.index(depth_m).tolist(), ground.fines.index(depth_m).tolist()
    n, intervals = column.n.tolist(), column.interval.tolist()
    out_of_scope = not ground.conditions.is_aij and water_m > jra.DEEPEST_WATER_M
    in_scope, doubtful_soil = wet.in_scope.ravel().tolist(), doubts.of_soil.ravel().tolist()
    for at, (stretch, top_m, bottom_m, middle_m, status) in enumerate(parts):
        fines = ground.fines.steps[steps[at]]
        doubtful = status == "assessed" and doubtful_soil[stretch]
        if status == "assessed" and not in_scope[stretch]:
            status = "water_too_deep" if out_of_scope else "judged"
        elif status == "assessed" and not fines.assessed:
            status = "rock" if fines.is_rock else "soil_excluded"
        fields = (
            *(top_m, bottom_m, middle_m, intervals[stretch], n[stretch]),
            *(layers[at], strata.soils[layers[at]].name, status),
            *(total_kpa[at], effective_kpa[at], fines.fc_pct, fines.source, fines.sample_depth_m),
            None if isnan(fines.d50_mm) else fines.d50_mm,
            doubtful,
        )
        yield stretch, status, fields


def _parts(ground: DoubtfulGround, wet: WetSlices, water_m: float) -> list[_Part]:
    """Each stretch of the column, cut at the water level and at 20 m."""
    water_m, column = min(water_m, DEEPEST_M), ground.column
    evaluated_m, wet_m = wet.depth_m.ravel().tolist(), wet.thickness_m.ravel().tolist()
    parts = []
    for at, (top_m, bottom_m) in enumerate(zip(column.top_m.tolist(), column.bottom_m.tolist(), strict=True)):
        if (dry_to_m := min(bottom_m, water_m)) - top_m > TOLERANCE_M:
            parts.append(_Part(at, top_m, dry_to_m, (top_m + dry_to_m) / 2, "above_water"))
        if wet_m[at] > TOLERANCE_M:
            parts.append(
                _Part(at, max(top_m, water_m), min(bottom_m, DEEPEST_M), evaluated_m[at], "assessed")
            )
        if bottom_m - (deep_from_m := max(top_m, DEEPEST_M)) > TOLERANCE_M:
            parts.append(_Part(at, deep_from_m, bottom_m, (deep_from_m + bottom_m) / 2, "too_deep"))
    return parts


def _working(
    resolution: Resolutions, strength: Strength, amax_gal: float, conditions: Conditions
) -> list[tuple[Any, ...]]:
    """The fields of ``Slice`` from ``n1`` on, for each stretch of the column. There is one resolution."""
    is_aij = conditions.is_aij
    outcome = shake_slices(resolution, strength, amax_gal, conditions)
    absent = np.full(outcome.fl.shape, None)
    fields = (
        strength.n1,
        strength.na - strength.n1,
        strength.na,
        absent if is_aij else strength.rl,
        absent if is_aij else jra.motion_factor(strength.rl, conditions.motion_type),
        strength.r,
        strength.rd,
        outcome.stress_ratio,
        outcome.fl,
        outcome.pl_part,
        outcome.gamma_cy_pct if is_aij else absent,
        outcome.dcy_part_cm if is_aij else absent,
    )
    return list(zip(*(each.ravel().tolist() for each in fields), strict=True))
