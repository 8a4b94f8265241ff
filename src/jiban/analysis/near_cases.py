"""The published cases near one that is not the tables' own.

They lend no value. They only keep a small change from turning a published failure into a settled pass.
"""

from collections.abc import Iterable
from itertools import product
from typing import NamedTuple

import numpy as np

from jiban.analysis import published
from jiban.analysis.ground import Ground
from jiban.analysis.published import Model
from jiban.analysis.wall import Wall

_SHARE = 0.2
"""Of the table's value. It puts each square cell from 8 to 18 m near one of the table's."""
_PEAK_SHARE = 0.1
_FINES_PCT, _WATER_M, _MAGNITUDE = 5.0, 0.5, 0.5
_ROUNDING = 1e-9
_MORE_IS_MILDER, _LESS_IS_MILDER = 1, -1


class NearCase(NamedTuple):
    model: Model
    water_m: int
    fc_pct: int


def near_cases(
    ground: Ground, wall: Wall, magnitude: float, input_gal: float, surface_gal: float
) -> list[NearCase]:
    """In each respect the nearest of the tables' values, and any other within the limit that is milder.

    A milder case that fails is a warning even where a nearer one holds, or has lost its value.
    Soil goes by its means, so that a sounding can be near. The deep ground is not compared.
    """
    wave = _wave(magnitude, input_gal, surface_gal)
    if wave is None or _off(wall.thickness_m, published.THICKNESS_M) > _SHARE + _ROUNDING:
        return []
    soils = [
        (each.n, each.fc_pct or 0.0, span[1] - span[0])
        for each in ground.strata
        if each.n is not None and (span := ground.assessable_m(each))
    ]
    ns, fines_pct, heights_m = zip(*soils, strict=True)
    mean_n, mean_fc_pct = (float(np.average(each, weights=heights_m)) for each in (ns, fines_pct))
    choices = product(
        _by_share(published.STRENGTHS_N_MM2, wall.strength_n_mm2, _MORE_IS_MILDER),
        _cells(wall),
        _by_share(published.VS_BY_N_M_S, mean_n, _MORE_IS_MILDER),
        _by_share(published.SAND_BOTTOMS_M, ground.assessable_to_m, _LESS_IS_MILDER),
        _within(published.WATER_LEVELS_M, ground.water_m, _WATER_M),
        _within(published.FINES_PCT, mean_fc_pct, _FINES_PCT),
    )
    return [
        NearCase(Model(wave, strength, *cell, n, bottom_m), water_m, fc_pct)
        for strength, cell, n, bottom_m, water_m, fc_pct in choices
    ]


def _wave(magnitude: float, input_gal: float, surface_gal: float) -> str | None:
    for name, wave in published.WAVES.items():
        off = min(abs(input_gal / wave.base_gal - 1), abs(surface_gal / wave.surface_gal - 1))
        if off <= _PEAK_SHARE and abs(magnitude - wave.magnitude) <= _MAGNITUDE + _ROUNDING:
            return name
    return None


def _cells(wall: Wall) -> list[tuple[int, int]]:
    """Either side may come first, since an earthquake has no set direction. A smaller cell is milder."""

    def sides(cell: tuple[int, int]) -> list[tuple[float, int]]:
        return list(zip(sorted((wall.width_m, wall.length_m)), sorted(cell), strict=True))

    def off(cell: tuple[int, int]) -> list[float]:
        return sorted((_off(*pair) for pair in sides(cell)), reverse=True)

    close = sorted((cell for cell in published.CELLS_M if max(off(cell)) <= _SHARE + _ROUNDING), key=off)
    return close[:1] + [cell for cell in close[1:] if all(theirs <= ours for ours, theirs in sides(cell))]


def _by_share[Value: (int, float)](choices: Iterable[Value], value: float, milder: int) -> list[Value]:
    close = [each for each in choices if _off(value, each) <= _SHARE + _ROUNDING]
    close.sort(key=lambda each: _off(value, each))
    return close[:1] + [each for each in close[1:] if milder * (each - value) > 0]


def _within[Value: (int, float)](choices: Iterable[Value], value: float, slack: float) -> list[Value]:
    """The limit is half the tables' step, so there are two only where both are nearest."""
    return [each for each in choices if abs(value - each) <= slack + _ROUNDING]


def _off(ours: float, theirs: float) -> float:
    return abs(ours / theirs - 1)
