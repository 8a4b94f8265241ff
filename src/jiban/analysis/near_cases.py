"""The published case nearest to one that is not the tables' own.

It lends no value. It only keeps a small change from turning a published failure into a settled pass.
"""

from collections.abc import Iterable
from typing import NamedTuple, TypeVar

import numpy as np

from jiban.analysis import published
from jiban.analysis.ground import Ground
from jiban.analysis.published import Model
from jiban.analysis.wall import Wall

_Value = TypeVar("_Value", int, float)

_SHARE = 0.2
"""Of the table's value. It puts each square cell from 8 to 18 m near one of the table's."""
_PEAK_SHARE = 0.1
_FINES_PCT, _WATER_M, _MAGNITUDE = 5.0, 0.5, 0.5
_ROUNDING = 1e-9


class NearCase(NamedTuple):
    model: Model
    water_m: int
    fc_pct: int


def near_case(
    ground: Ground, wall: Wall, magnitude: float, input_gal: float, surface_gal: float
) -> NearCase | None:
    """By the means of the assessed soil, so that a sounding can be near. The deep ground is not compared."""
    soils = [
        (each.n, each.fc_pct or 0.0, span[1] - span[0])
        for each in ground.strata
        if each.n is not None and (span := ground.assessable_m(each))
    ]
    ns, fines_pct, heights_m = zip(*soils, strict=True)
    n = _by_share(published.VS_BY_N_M_S, float(np.average(ns, weights=heights_m)))
    fc_pct = _within(published.FINES_PCT, float(np.average(fines_pct, weights=heights_m)), _FINES_PCT)
    bottom_m = _by_share(published.SAND_BOTTOMS_M, ground.assessable_to_m)
    water_m = _within(published.WATER_LEVELS_M, ground.water_m, _WATER_M)
    strength = _by_share(published.STRENGTHS_N_MM2, wall.strength_n_mm2)
    wave, cell = _wave(magnitude, input_gal, surface_gal), _cell(wall)
    as_thick = _by_share((published.THICKNESS_M,), wall.thickness_m)
    if fc_pct is None or not (n and bottom_m and water_m and strength and wave and cell and as_thick):
        return None
    return NearCase(Model(wave, strength, *cell, n, bottom_m), water_m, fc_pct)


def _wave(magnitude: float, input_gal: float, surface_gal: float) -> str | None:
    for name, wave in published.WAVES.items():
        off = min(abs(input_gal / wave.base_gal - 1), abs(surface_gal / wave.surface_gal - 1))
        if off <= _PEAK_SHARE and abs(magnitude - wave.magnitude) <= _MAGNITUDE + _ROUNDING:
            return name
    return None


def _cell(wall: Wall) -> tuple[int, int] | None:
    """Either side may come first, since an earthquake has no set direction."""

    def off(cell: tuple[int, int]) -> list[float]:
        pairs = zip(sorted((wall.width_m, wall.length_m)), sorted(cell), strict=True)
        return sorted((abs(ours / theirs - 1) for ours, theirs in pairs), reverse=True)

    cell = min(published.CELLS_M, key=off)
    return cell if max(off(cell)) <= _SHARE + _ROUNDING else None


def _by_share(choices: Iterable[_Value], value: float) -> _Value | None:
    nearest = min(choices, key=lambda each: abs(value / each - 1))
    return _within((nearest,), value, _SHARE * nearest)


def _within(choices: Iterable[_Value], value: float, slack: float) -> _Value | None:
    nearest = min(choices, key=lambda each: abs(value - each))
    return nearest if abs(value - nearest) <= slack + _ROUNDING else None
