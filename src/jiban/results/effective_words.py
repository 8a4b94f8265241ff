"""An effective-stress result in words and tables, the same in the terminal and on a sheet."""

from collections.abc import Sequence
from math import ceil

import numpy as np

from jiban.analysis.effective.element_test import MOST_CYCLES
from jiban.analysis.effective.soils import STRENGTH_RANGE
from jiban.analysis.effective.study import PointResult, Result, spans_text
from jiban.i18n import t
from jiban.results import analysis_words
from jiban.results.analysis_words import Facts, Table, marked

_DEPTHS_IN_TIME, _TIMES = 5, 10


def mark(result: Result) -> str:
    return analysis_words.mark(result.reasons, result.warnings)


def facts(result: Result) -> Facts:
    study, word = result.study, mark(result)
    size = {"width": study.wall.width_m, "length": study.wall.length_m} if study.wall else {}
    kind = t(f"effective.model_{study.model}", **size)
    worst = max(result.profile, key=lambda point: point.ru_max or 0.0)
    spans = spans_text([point.soil for point in result.profile if point.liquefied])
    outcome = t("effective.liquefies", spans=spans) if spans else t("effective.holds")
    lines = [
        *analysis_words.conditions(study.ground, study.motion, study.scale, study.case.shaking),
        (
            t("effective.model"),
            t("effective.mesh", kind=kind, count=len(study.grid.elements), step=study.input.step_s),
        ),
        (t("shaking.surface_peak"), marked(f"{result.surface.peak_gal:.1f} gal", word)),
    ]
    if study.wall and (check := result.wall_check):
        lines.append((t("gridwall.wall"), analysis_words.wall_text(study.wall)))
        lines.append((t("gridwall.shear"), marked(analysis_words.shear_text(check), word)))
        outcome = outcome if check.sound else t("gridwall.void", text=outcome)
    highest = t("effective.highest_is", ru=_ratio(worst.ru_max), depth=worst.depth_m)
    return [
        *lines,
        (t("effective.highest"), marked(highest, word)),
        (t("shaking.liquefaction"), marked(outcome, word)),
    ]


def points_title(result: Result) -> str:
    return t("effective.by_depth_in_cell" if result.study.wall else "effective.by_depth")


def points_table(result: Result) -> Table:
    header = [t("shaking.depth"), "σ'v kPa", "R", "ru", t("effective.stress_lost"), "γmax %", "τmax kPa"]
    rows = [
        [
            f"{point.depth_m:.2f}",
            f"{point.vertical_kpa:.1f}",
            _strength(point.soil.strength),
            "× " * bool(point.liquefied) + _ratio(point.ru_max),
            _ratio(None if point.ru is None else point.stress_lost),
            f"{point.strain_max_pct:.3f}",
            f"{point.tau_max_kpa:.1f}",
        ]
        for point in result.points
    ]
    return Table(header, rows)


def followed(result: Result) -> list[PointResult]:
    """The few depths whose history is shown."""
    return spread(
        [point for point in result.points if point.ru is not None] or result.profile, _DEPTHS_IN_TIME
    )


def spread[Item](items: Sequence[Item], most: int) -> list[Item]:
    """The middle one of each equal part."""
    count = min(len(items), most)
    return [items[(2 * part + 1) * len(items) // (2 * count)] for part in range(count)]


def time_table(result: Result) -> Table:
    surface, points = result.surface, followed(result)
    steps = np.unique(np.linspace(0, surface.acc_gal.size - 1, _TIMES + 1)[1:].round().astype(int))
    return Table(
        [t("shaking.time"), *(f"{point.depth_m:.2f} m" for point in points)],
        [
            [
                f"{step * surface.step_s:.1f}",
                *(_ratio(None if each.ru is None else float(each.ru[step])) for each in points),
            ]
            for step in steps
        ],
    )


def fits_table(result: Result) -> Table:
    targets = (t("effective.target_cycles", cycles=each.target_cycles) for each in result.fits[0][1].curve)
    rows = []
    for soil, fit in result.fits:
        cycles = (f">{MOST_CYCLES}" if each.cycles is None else f"{each.cycles:.1f}" for each in fit.curve)
        values = (f"{soil.target:.3f}", f"{soil.friction_deg:.1f}", f"{fit.contraction:.5f}")
        rows.append([f"{soil.top_m:.2f}-{soil.bottom_m:.2f}", *values, *cycles])
    return Table([t("shaking.depth"), "R", "φ °", "c1", *targets], rows)


def _strength(value: float | None) -> str:
    """Beyond the chart the formula runs into the thousands, and is not used."""
    if value is None:
        return "-"
    return f">{STRENGTH_RANGE[1]:g}" if value > STRENGTH_RANGE[1] else f"{value:.3f}"


def _ratio(value: float | None) -> str:
    """Rounded up, so that pore pressure is never shown lower than it is."""
    return "-" if value is None else f"{ceil(round(value * 100, 1)) / 100 + 0.0:.2f}"
