"""An effective-stress study: planned and checked here, solved where the engine is, and then read here."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from math import ceil
from typing import NamedTuple

import numpy as np

from jiban.analysis import cautions
from jiban.analysis.case import Case
from jiban.analysis.effective import element_test
from jiban.analysis.effective.element_test import Fit
from jiban.analysis.effective.grid import Grid
from jiban.analysis.effective.soils import STRENGTH_RANGE, Engine, Soil, soils_of
from jiban.analysis.effective.time_history import History, shake_grid
from jiban.analysis.ground import FINE_M, Ground, Slices
from jiban.analysis.motion import Motion
from jiban.analysis.wall import Wall, WallCheck, check_wall, wall_of, ways
from jiban.analysis.waves import Shaking, shake
from jiban.calc.arrays import TOLERANCE_M, Floats
from jiban.errors import InputError
from jiban.model import Message

_CELL_ROW_M = 1.0
_STEP_S = {"column": 0.01, "2d": 0.02, "3d": 0.02}
_K0_RANGE = (0.4, 0.9)
"""Below it loose sand fails under its own weight, and at 1 the elastic ground has no Poisson's ratio."""
_SURE_K0, _SURE_PERMEABILITY_M_S = 0.7, 1e-5
"""Sand that liquefies up to these stops at ru 0.75 with a K0 of 0.9, and at 0.48 with 1e-4 m/s."""
_MOST_ELEMENTS, _MOST_ELEMENT_STEPS = 6_000, 30_000_000
_KEPT_OF_NYQUIST = 0.8
_LARGE_STRAIN = 0.1
_COMPARED_MAGNITUDES, _COMPARED_DURATIONS_S = (7.3, 9.0), (15.0, 30.0)
"""Our stand-ins for NILIM's waves b and a, which are the shortest motions that were compared with it."""
_DOUBTS = ("effective.not_fitted", "effective.too_loose", "effective.one_way")


class Progress(NamedTuple):
    calibrating: bool
    done: int
    total: int


@dataclass(frozen=True)
class Solution:
    fits: tuple[Fit | None, ...]
    """For each slice that builds pore pressure."""
    history: History


class Study:
    """Whatever is wrong with the case is refused here, before the engine is started."""

    def __init__(self, case: Case, ground: Ground, motion: Motion, model: str | None = None) -> None:
        self.case, self.ground, self.motion = case, ground, motion
        self.model = model or case.effective.model or ("2d" if case.wall else "column")
        _check(case, ground, self.model)
        self.wall: Wall | None = None
        if case.wall and self.model != "column":
            self.wall = wall_of(case.wall, ground, case.file)
        cuts_m = (self.wall.top_m, self.wall.bottom_m) if self.wall else ()
        self.slices = Slices(ground, cuts_m, _CELL_ROW_M if self.wall else FINE_M)
        self.soils = soils_of(self.slices)
        if all(soil.strength is None for soil in self.soils):
            raise InputError("effective.nothing_assessed", file=case.file)
        refinement = case.effective.refinement
        self.grid = Grid(self.soils, ground.water_m, self.wall, 3 if self.model == "3d" else 2, refinement)
        step_s = (case.effective.step_s or _STEP_S[self.model]) / refinement
        elements, steps = len(self.grid.elements), round(motion.acc_gal.size * motion.step_s / step_s)
        if elements > _MOST_ELEMENTS or elements * steps > _MOST_ELEMENT_STEPS:
            limits = {"most": _MOST_ELEMENTS, "limit": _MOST_ELEMENT_STEPS}
            raise InputError("effective.too_large", elements=elements, steps=steps, **limits)
        self.scale = (case.shaking.peak_gal or motion.peak_gal) / motion.peak_gal
        if case.shaking.surface_peak_gal:
            # Liquefied ground passes almost nothing, so the scale is that of the analysis in total stress.
            self.scale = shake(Slices(ground), motion, case.shaking, case.solver).scale
        self.input = _resampled(motion, self.scale, step_s)

    @property
    def soils_to_fit(self) -> int:
        return sum(soil.target is not None for soil in self.soils)

    def solve(self, engine: Engine, report: Callable[[Progress], None]) -> Solution:
        fits: list[Fit | None] = []
        guess = element_test.FIRST_CONTRACTION
        for soil in self.soils:
            fits.append(
                None if soil.target is None else element_test.calibrate(engine, soil, soil.target, guess)
            )
            if fit := fits[-1]:
                guess = fit.contraction if fit.fitted else element_test.FIRST_CONTRACTION
                report(Progress(True, sum(each is not None for each in fits), self.soils_to_fit))
        steps = self.input.acc_gal.size - 1
        history = shake_grid(
            engine,
            self.grid,
            [fit.contraction if fit else None for fit in fits],
            self.ground,
            self.input,
            self.case.shaking.within,
            lambda step: report(Progress(False, step, steps)),
        )
        return Solution(tuple(fits), history)


@dataclass(frozen=True)
class PointResult:
    depth_m: float
    soil: Soil
    """Of the slice that the depth lies in, whose values these are."""
    ru: Floats | None
    """At each time step, or None where the soil is not assessed."""
    vertical_kpa: float
    horizontal_kpa: float
    stress_lost: float
    """The greatest share of its vertical effective stress that the soil lost."""
    strain_max_pct: float
    tau_max_kpa: float

    @property
    def ru_max(self) -> float | None:
        return None if self.ru is None else float(self.ru.max())

    @property
    def liquefied(self) -> bool | None:
        """Soil in a cell can hang on the walls, and so lose its stress at a lower pore pressure."""
        return (
            None if self.ru_max is None else max(self.ru_max, self.stress_lost) >= element_test.LIQUEFIED_RU
        )


@dataclass(frozen=True)
class Result:
    study: Study
    solution: Solution

    @cached_property
    def profile(self) -> list[PointResult]:
        """Each assessed slice."""
        soils = enumerate(self.study.soils)
        return [self._point(soil.depth_m, at) for at, soil in soils if soil.strength is not None]

    @cached_property
    def points(self) -> list[PointResult]:
        depth_m = np.array([point.depth_m for point in self.study.case.points])
        return (
            list(map(self._point, depth_m.tolist(), self.study.slices.index(depth_m), strict=False))
            or self.profile
        )

    @property
    def fits(self) -> list[tuple[Soil, Fit]]:
        return [(soil, fit) for soil, fit in zip(self.study.soils, self.solution.fits, strict=True) if fit]

    @property
    def surface(self) -> Motion:
        return replace(self.study.input, acc_gal=self.solution.history.surface_gal)

    @cached_property
    def wall_check(self) -> WallCheck | None:
        study = self.study
        if study.wall is None or study.case.wall is None:
            return None
        depth_m = study.slices.middle_m
        walled = (depth_m > study.wall.top_m) & (depth_m < study.wall.bottom_m)
        tau_kpa = self.solution.history.wall_tau_kpa[walled]
        return check_wall(study.wall, study.slices, depth_m[walled], tau_kpa, study.case.wall.safety_factor)

    @cached_property
    def warnings(self) -> tuple[Message, ...]:
        return (*self._of_soils(), *self._of_case(), *self.study.ground.notes)

    @cached_property
    def reasons(self) -> tuple[Message, ...]:
        """Why the result is provisional: the ground's reasons, and whatever else may leave ru too low."""
        study = self.study
        surface_gal = max(self.surface.peak_gal, study.case.shaking.surface_peak_gal or 0.0)
        return (
            *study.ground.reasons,
            *cautions.too_strong("effective.doubt_strong", study.motion.peak_gal * study.scale, surface_gal),
            *cautions.too_coarse(study.slices, _CELL_ROW_M, study.wall),
            *_too_short(study.case, study.motion),
            *_flattering(study),
            *(each for each in self.warnings if each.key in _DOUBTS),
        )

    def _point(self, depth_m: float, at: int) -> PointResult:
        soil, history = self.study.soils[at], self.solution.history
        vertical_kpa, horizontal_kpa = history.initial_kpa[at].tolist()
        return PointResult(
            depth_m,
            soil,
            None if soil.strength is None else history.pore_kpa[:, at] / vertical_kpa,
            vertical_kpa,
            horizontal_kpa,
            1 - float(history.least_vertical_kpa[at]) / vertical_kpa,
            100 * float(history.strain[at]),
            float(history.tau_kpa[at]),
        )

    def _of_soils(self) -> Iterator[Message]:
        low, high = STRENGTH_RANGE
        assessed = [(soil, soil.strength) for soil in self.study.soils if soil.strength is not None]
        groups = {
            "effective.not_fitted": [soil for soil, fit in self.fits if not fit.fitted],
            "effective.too_dense": [soil for soil, strength in assessed if strength > high],
            "effective.too_loose": [soil for soil, strength in assessed if strength < low],
        }
        for key, soils in groups.items():
            if soils:
                yield Message(key, {"spans": spans_text(soils), "low": low, "high": high})
        if {point.liquefied for point in self.profile} == {True, False}:
            yield Message("effective.shielded")
        strain = self.solution.history.strain
        if strain.max() > _LARGE_STRAIN:
            depth_m = self.study.soils[strain.argmax()].depth_m
            yield Message("effective.large_strain", {"pct": 100 * float(strain.max()), "depth": depth_m})

    def _of_case(self) -> Iterator[Message]:
        study, case = self.study, self.study.case
        if case.wall and not study.wall:
            yield Message("effective.wall_left_out")
        if study.wall and len(ways(study.wall)) > 1:
            yield Message("effective.one_way")
        if case.shaking.surface_peak_gal:
            yield Message("effective.scaled_in_total_stress", {"peak": case.shaking.surface_peak_gal})
        yield from cautions.unused_points(case)
        if study.wall and case.wall and (case.wall.calibration or case.wall.refinement > 1):
            yield Message("effective.wall_keys_unused")
        if study.motion.seed is None and case.shaking.magnitude != Shaking.magnitude:
            yield Message("effective.magnitude_unused", {"magnitude": case.shaking.magnitude})
        if study.ground.base.damping:
            yield Message("effective.base_damping_unused")


def _too_short(case: Case, motion: Motion) -> Iterator[Message]:
    """The cycles come from the motion alone. A record has its own, and a synthetic one those asked for."""
    magnitude = case.shaking.magnitude
    least_s = ceil(np.interp(magnitude, _COMPARED_MAGNITUDES, _COMPARED_DURATIONS_S))
    if motion.seed is not None and case.motion.duration_s < least_s:
        yield Message("effective.doubt_short", {"magnitude": magnitude, "least": least_s})


def _flattering(study: Study) -> Iterator[Message]:
    """Values that lower ru while the strength, and so the fit that is shown, stay the same."""
    ground = study.ground
    if ground.k0 > _SURE_K0:
        yield Message("effective.doubt_k0", {"most": _SURE_K0})
    # Soil that is not assessed counts too, since it drains the sand under it.
    draining = [
        soil
        for soil in study.soils
        if ground.water_m < soil.depth_m < ground.assessable_to_m
        and soil.permeability_m_s > _SURE_PERMEABILITY_M_S
    ]
    if draining:
        values = {"spans": spans_text(draining), "most": _SURE_PERMEABILITY_M_S}
        yield Message("effective.doubt_drained", values)


def _check(case: Case, ground: Ground, model: str) -> None:
    if model != "column" and case.wall is None:
        raise InputError("gridwall.no_wall", file=case.file)
    low, high = _K0_RANGE
    if not low <= ground.k0 <= high:
        cause = Message("casefile.out_of_range", {"value": f"{ground.k0:g}", "low": low, "high": high})
        raise InputError("casefile.at", file=case.file, key="ground.k0", cause=cause)
    for at, point in enumerate(case.points, 1):
        if point.depth_m > ground.depth_m + TOLERANCE_M:
            cause = Message("casefile.below_base", {"base": ground.depth_m})
            raise InputError("casefile.at", file=case.file, key=f"points[{at}].depth_m", cause=cause)


def _resampled(motion: Motion, scale: float, step_s: float) -> Motion:
    """Straight between samples. For a longer step, what it cannot carry is taken out first."""
    acc_gal = motion.acc_gal
    if step_s > motion.step_s:
        kept = motion.frequency_hz <= _KEPT_OF_NYQUIST / (2 * step_s)
        acc_gal = np.fft.irfft(motion.spectrum_gal * kept)[: acc_gal.size]
    given_s = np.arange(acc_gal.size) * motion.step_s
    time_s = np.arange(int(given_s[-1] / step_s + 1e-9) + 1) * step_s
    return replace(motion, step_s=step_s, acc_gal=scale * np.interp(time_s, given_s, acc_gal))


def spans_text(soils: list[Soil]) -> str:
    spans: list[list[float]] = []
    for soil in soils:
        if spans and soil.top_m - spans[-1][1] < TOLERANCE_M:
            spans[-1][1] = soil.bottom_m
        else:
            spans.append([soil.top_m, soil.bottom_m])
    return ", ".join(f"{top_m:.2f}-{bottom_m:.2f}" for top_m, bottom_m in spans)
