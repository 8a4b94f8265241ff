"""β, by which liquefaction reduces the horizontal subgrade reaction (AIJ)."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from jiban.calc.slices import Slice

# Readings of the AIJ 2019 chart in ns03909/PileDesign_0: Na at β = 0, 0.1, ... 1.
_BETA = np.linspace(0.0, 1.0, 11)
_NA_SHALLOW = (0, 10, 15.7, 19, 21, 22.4, 23.4, 24, 24.5, 24.8, 25)
_NA_DEEP = (0, 6, 10, 12.5, 14.5, 16, 17.3, 18.3, 19, 19.6, 20)
_DEEP_FROM_M = 10.0


class LayerBeta(NamedTuple):
    top_m: float
    bottom_m: float
    soil: str
    na: float | None
    """The smallest Na among the layer's liquefying slices; None where none liquefies."""
    depth_m: float | None
    beta: float


def beta(na: float, depth_m: float) -> float:
    return float(np.interp(na, _NA_SHALLOW if depth_m < _DEEP_FROM_M else _NA_DEEP, _BETA))


def beta_by_layer(slices: Sequence[Slice]) -> list[LayerBeta]:
    """For AIJ slices. A layer is cut at the water level, and at 10 m where the curve changes."""
    groups: dict[tuple[int, bool, bool], list[Slice]] = {}
    for each in slices:
        key = (each.layer, each.status == "above_water", each.depth_m < _DEEP_FROM_M)
        groups.setdefault(key, []).append(each)
    layers = []
    for group in groups.values():
        span = (group[0].top_m, group[-1].bottom_m, group[0].soil)
        if liquefying := [(each.na or 0.0, each.depth_m) for each in group if each.liquefies]:
            layers.append(LayerBeta(*span, *min(liquefying), beta(*min(liquefying))))
        else:
            layers.append(LayerBeta(*span, None, None, 1.0))
    return layers
