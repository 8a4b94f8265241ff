"""What a reader must be told of a solution before relying on it."""

from collections.abc import Iterator

import numpy as np

from jiban.analysis.case import Case
from jiban.analysis.curves import SOIL_STRAIN_LIMIT, CurveSet
from jiban.analysis.ground import Slices
from jiban.analysis.wall import Wall
from jiban.analysis.waves import Column, Convergence, Shaking
from jiban.calc.arrays import TOLERANCE_M, Floats
from jiban.model import Message

_CHECKED_INPUT_GAL, _CHECKED_SURFACE_GAL = 200, 250
"""The level of NILIM's wave a, and about the most that it gives at the surface of the report's grounds."""


def too_strong(key: str, input_gal: float, surface_gal: float) -> Iterator[Message]:
    """Under wave b both methods for walls are on the unsafe side, and nothing between was compared.

    Both peaks count, since soft ground passes little of a strong input and stiff ground amplifies a weak one.
    """
    if round(input_gal) > _CHECKED_INPUT_GAL or round(surface_gal) > _CHECKED_SURFACE_GAL:
        yield Message(key, {"input": input_gal, "surface": surface_gal})


def too_coarse(slices: Slices, most_m: float, wall: Wall | None = None) -> Iterator[Message]:
    """A thick slice is judged by its mean, which hides the worst depth in the soil and in the wall."""
    ground, depth_m = slices.ground, slices.middle_m
    judged = np.array([ground.assessable_m(each) is not None for each in slices.strata])
    if wall:
        judged |= (depth_m > wall.top_m) & (depth_m < wall.bottom_m)
    thickest_m = float(slices.thickness_m[judged].max(initial=0.0))
    if thickest_m > most_m + TOLERANCE_M:
        yield Message("shaking.coarse", {"thickest": thickest_m, "most": most_m})


def unused_points(case: Case) -> Iterator[Message]:
    """Only ``response`` reads a point's soil, which may be looser than its layer."""
    if any((point.n, point.fc_pct, point.ip) != (None, None, None) for point in case.points):
        yield Message("effective.point_soil_unused")


def of_column(column: Column, shaking: Shaking) -> Iterator[Message]:
    yield from unconverged(column.convergence)
    valid_to = CurveSet(column.slices.curves).valid_to
    for message in beyond_curves("shaking.beyond_curves", column.strain, valid_to, column.slices.middle_m):
        yield message
        if shaking.surface_peak_gal and column.strain.max() > SOIL_STRAIN_LIMIT:
            yield Message("shaking.driven", {"peak": column.motion.peak_gal * column.scale})


def unconverged(convergence: Convergence) -> Iterator[Message]:
    if not convergence.converged:
        yield Message(
            "shaking.unconverged", {"count": convergence.iterations, "pct": 100 * convergence.change}
        )


def beyond_curves(key: str, strain: Floats, valid_to: Floats, depth_m: Floats) -> Iterator[Message]:
    worst = int((strain / valid_to).argmax())
    if strain[worst] > valid_to[worst]:
        values = {"pct": 100 * strain[worst], "limit": 100 * valid_to[worst], "depth": depth_m[worst]}
        yield Message(key, {name: float(value) for name, value in values.items()})
