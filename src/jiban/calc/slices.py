"""A verdict's working, as rows that an engineer can check by hand."""

from math import isnan
from typing import Any, Literal, NamedTuple

import numpy as np

from jiban.calc import jra
from jiban.calc.arrays import TOLERANCE_M
from jiban.calc.fines import FcSource
from jiban.calc.trials import DEEPEST_M, Trials

Status = Literal["assessed", "above_water", "too_deep", "water_too_deep", "soil_excluded"]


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
    """Its Fc is assumed, or is over 35 % with the plasticity unknown."""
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


def slices_of(trials: Trials, quake: int) -> tuple[Slice, ...]:
    """The estimate's slices for one earthquake, from the top down. The trials are of one water level."""
    water_m = trials.levels_m[0]
    column, strata = trials.column, trials.strata
    parts = _parts(trials)
    depth_m = np.array([part[3] for part in parts])
    total_kpa, effective_kpa = (each.tolist() for each in strata.stresses_kpa(depth_m, water_m))
    layers, steps = strata.index(depth_m).tolist(), trials.fines.index(depth_m).tolist()
    n, intervals, working = column.n.tolist(), column.interval.tolist(), _working(trials, quake)
    out_of_scope = not trials.conditions.is_aij and water_m > jra.DEEPEST_WATER_M
    rows = []
    for at, (row, top_m, bottom_m, middle_m, status) in enumerate(parts):
        fines = trials.fines.steps[steps[at]]
        if status == "assessed" and out_of_scope:
            status = "water_too_deep"
        doubtful = status == "assessed" and (fines.assumed or fines.plasticity_unknown)
        if status == "assessed" and not fines.assessed:
            status = "soil_excluded"
        rows.append(
            Slice(
                *(top_m, bottom_m, middle_m, intervals[row], n[row]),
                *(layers[at], strata.soils[layers[at]].name, status),
                *(total_kpa[at], effective_kpa[at], fines.fc_pct, fines.source, fines.sample_depth_m),
                None if isnan(fines.d50_mm) else fines.d50_mm,
                doubtful,
                *(working[row] if status == "assessed" else ()),
            )
        )
    return tuple(rows)


def _parts(trials: Trials) -> list[tuple[int, float, float, float, Status]]:
    """Each stretch of the column, cut at the water level and at 20 m."""
    water_m, column = min(trials.levels_m[0], DEEPEST_M), trials.column
    evaluated_m, saturated = trials.depth_m[0].tolist(), trials.saturated[0].tolist()
    parts: list[tuple[int, float, float, float, Status]] = []
    for row, (top_m, bottom_m) in enumerate(
        zip(column.top_m.tolist(), column.bottom_m.tolist(), strict=True)
    ):
        if (dry_to_m := min(bottom_m, water_m)) - top_m > TOLERANCE_M:
            parts.append((row, top_m, dry_to_m, (top_m + dry_to_m) / 2, "above_water"))
        if saturated[row]:
            parts.append((row, max(top_m, water_m), min(bottom_m, DEEPEST_M), evaluated_m[row], "assessed"))
        if bottom_m - (deep_from_m := max(top_m, DEEPEST_M)) > TOLERANCE_M:
            parts.append((row, deep_from_m, bottom_m, (deep_from_m + bottom_m) / 2, "too_deep"))
    return parts


def _working(trials: Trials, quake: int) -> list[tuple[Any, ...]]:
    """The fields of ``Slice`` from ``n1`` on, for each stretch of the column."""
    at = (0, quake, 0)
    conditions = trials.conditions
    n1, na, rl, strain_pct = trials.n1[0], trials.na[0, 0], trials.rl[0, 0], trials.strain_pct[at]
    absent = np.full(n1.size, None)
    by_jra = (absent, absent) if conditions.is_aij else (rl, jra.motion_factor(rl, conditions.motion_type))
    by_aij = (
        (strain_pct, strain_pct * trials.liquefied_m[at] + 0.0) if conditions.is_aij else (absent, absent)
    )
    columns = (
        *(n1, na - n1, na, *by_jra, trials.r[0, 0], trials.rd[0], trials.stress_ratio[quake, 0]),
        *(trials.fl[at], trials.pl_part[at] + 0.0, *by_aij),
    )
    return list(zip(*(each.tolist() for each in columns), strict=True))
