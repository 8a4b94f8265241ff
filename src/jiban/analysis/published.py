"""The cases of NILIM 2012, tables 7.4 and 9.1, and whether a case is one of them.

Nothing is interpolated: a case is one of the tables' own, or it has no published value.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from jiban.analysis.ground import Ground, Stratum
from jiban.analysis.wall import Wall
from jiban.analysis.waves import Shaking
from jiban.calc.arrays import TOLERANCE_M


class Wave(NamedTuple):
    magnitude: float
    base_gal: float
    surface_gal: float
    safety_factor: float


# The report gives no base peak for wave b, so its surface peak stands for both.
WAVES = {"a": Wave(9.0, 151.0, 200.0, 1.5), "b": Wave(7.3, 350.0, 350.0, 1.0)}
VS_BY_N_M_S = {3: 120.0, 5: 140.0, 10: 170.0, 15: 200.0}
SAND_BOTTOMS_M = (5, 10, 15, 20)
FINES_PCT = (0, 10, 20, 30)
WATER_LEVELS_M = (1, 2)
STRENGTHS_N_MM2 = (0.75, 1.0, 1.5, 3.0)
CELLS_M = (
    *((width, length) for length in (10, 15) for width in (6, 8, 10, 12, 14, 16, 20)),
    *((width, 30) for width in (15, 20, 30, 40)),
)
THICKNESS_M = 0.85
_SAND_KN_M3 = 17.64
_DEEP_LAYER_M, _CLAY_VS_M_S, _DEEP_SAND_VS_M_S, _BASE_VS_M_S = 20.0, 200.0, 250.0, 400.0
_VS_SLACK = 0.04
"""The report rounds Imai's Vs by up to this (table 5.1), so a layer that gives only N is still its own."""
_WEIGHT_SLACK = 0.025
"""Its 1.8 t/m³ is written as 17.6 or as 18 kN/m³."""
_PEAK_SLACK = 0.005


class Model(NamedTuple):
    """One of the report's finite-element runs. Fc and the water level enter afterwards, in the strength."""

    wave: str
    strength_n_mm2: float
    width_m: int
    length_m: int
    n: int
    sand_bottom_m: int


class Dcy(NamedTuple):
    cm: float
    by_position: bool
    """The row's label has slipped in our copy, so the value was placed by its position."""


class Shear(NamedTuple):
    tau_kpa: float
    allowable_kpa: float

    @property
    def usage(self) -> float:
        return self.tau_kpa / self.allowable_kpa


@dataclass(frozen=True)
class Tables:
    """A value that our copy of the report has lost is absent."""

    dcy: Mapping[tuple[Model, int, int], Dcy]
    """By model, water level and Fc."""
    shear: Mapping[Model, Shear]

    def shear_at(self, model: Model, safety_factor: float) -> Shear | None:
        """With the allowable stress at another safety factor than the report's."""
        if not (shear := self.shear.get(model)):
            return None
        return Shear(shear.tau_kpa, shear.allowable_kpa * WAVES[model.wave].safety_factor / safety_factor)


@dataclass(frozen=True)
class Published:
    """What the tables say of a case."""

    differs: tuple[str, ...]
    """Of ``sand``, ``deep``, ``water``, ``motion``, ``cell`` and ``wall``, those that are not the tables'."""
    wave: str | None = None
    dcy: Dcy | None = None
    shear: Shear | None = None
    """With the allowable stress at the case's own safety factor."""


def look_up(
    tables: Tables, ground: Ground, shaking: Shaking, ways: Iterable[Wall], safety_factor: float
) -> Published:
    """``ways`` is the wall as it is shaken: an oblong cell is the same case whichever side comes first."""
    walls = list(ways)
    wall = walls[0]
    sand, wave = _sand(ground), _wave(shaking)
    water_m = next((each for each in WATER_LEVELS_M if _same_m(ground.water_m, each)), None)
    cell = _one_of(CELLS_M, *((way.width_m, way.length_m) for way in walls))
    strength = _one_of(STRENGTHS_N_MM2, wall.strength_n_mm2)
    bottom_m = ground.assessable_to_m
    # The report's runs serve both water levels, so a wall from the higher one is its own too.
    from_water = _same_m(wall.top_m, ground.water_m) or _same_m(wall.top_m, WATER_LEVELS_M[0])
    sized = from_water and _same_m(wall.bottom_m, bottom_m) and _same_m(wall.thickness_m, THICKNESS_M)
    agrees = {
        "sand": sand is not None,
        "deep": _has_the_deep_ground(ground, bottom_m),
        "water": water_m is not None,
        "motion": wave is not None,
        "cell": cell is not None,
        "wall": strength is not None and sized,
    }
    if not (sand and wave and water_m and cell and strength and all(agrees.values())):
        return Published(tuple(part for part, same in agrees.items() if not same))
    n, sand_bottom_m, fc_pct = sand
    model = Model(wave, strength, *cell, n, sand_bottom_m)
    dcy = tables.dcy.get((model, water_m, fc_pct))
    return Published((), wave, dcy, tables.shear_at(model, safety_factor))


def _sand(ground: Ground) -> tuple[int, int, int] | None:
    """N, depth and Fc, where the ground that could liquefy is one uniform sand from the surface."""
    bottom_m = next((each for each in SAND_BOTTOMS_M if _same_m(ground.assessable_to_m, each)), None)
    if bottom_m is None:
        return None
    strata = _between(ground, 0.0, bottom_m)
    n, fc_pct = _one_of(VS_BY_N_M_S, strata[0].n), _one_of(FINES_PCT, strata[0].fc_pct)
    if n is None or fc_pct is None:
        return None
    uniform = all(
        each.susceptible
        and (each.n, each.fc_pct) == (n, fc_pct)
        and _near(each.vs_m_s, VS_BY_N_M_S[n], _VS_SLACK)
        and _near(each.wet_kn_m3, _SAND_KN_M3, _WEIGHT_SLACK)
        and _near(each.dry_kn_m3, _SAND_KN_M3, _WEIGHT_SLACK)
        for each in strata
    )
    return (n, bottom_m, fc_pct) if uniform else None


def _has_the_deep_ground(ground: Ground, top_m: float) -> bool:
    """By depth and Vs, since the report gives no weights for these layers."""
    edges_m = (top_m, top_m + _DEEP_LAYER_M, top_m + 2 * _DEEP_LAYER_M)
    layers = zip(pairwise(edges_m), (_CLAY_VS_M_S, _DEEP_SAND_VS_M_S), strict=True)
    return (
        _same_m(ground.depth_m, edges_m[-1])
        and _near(ground.base.vs_m_s, _BASE_VS_M_S, _VS_SLACK)
        and all(_near(each.vs_m_s, vs, _VS_SLACK) for span, vs in layers for each in _between(ground, *span))
    )


def _wave(shaking: Shaking) -> str | None:
    """By magnitude and level, at the base or at the surface. The report's own records are not at hand."""
    for name, wave in WAVES.items():
        at_base = not shaking.within and _near(shaking.peak_gal, wave.base_gal, _PEAK_SLACK)
        at_surface = _near(shaking.surface_peak_gal, wave.surface_gal, _PEAK_SLACK)
        if shaking.magnitude == wave.magnitude and (at_base or at_surface):
            return name
    return None


def _between(ground: Ground, top_m: float, bottom_m: float) -> list[Stratum]:
    return [
        each
        for each in ground.strata
        if each.bottom_m > top_m + TOLERANCE_M and each.top_m < bottom_m - TOLERANCE_M
    ]


def _one_of[Choice](choices: Iterable[Choice], *values: object) -> Choice | None:
    return next((each for each in choices if each in values), None)


def _same_m(one_m: float, other_m: float) -> bool:
    return abs(one_m - other_m) <= TOLERANCE_M


def _near(value: float | None, wanted: float, slack: float) -> bool:
    return value is not None and abs(value / wanted - 1) <= slack
