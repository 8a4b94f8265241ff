"""A case's ground response, with FL and the port method from its stresses."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from jiban.analysis import cautions, port_method, spectra
from jiban.analysis.case import Case, Point
from jiban.analysis.fl_from_stresses import Liquefaction, factors, judge
from jiban.analysis.ground import Ground, Slices, Stratum, is_susceptible
from jiban.analysis.motion import Motion
from jiban.analysis.waves import Column, check_size, shake
from jiban.calc.arrays import TOLERANCE_M, Floats
from jiban.errors import InputError
from jiban.model import Message

_THICKEST_M = 2.0
"""The slices of the port example, which are the thickest that were compared."""


@dataclass(frozen=True)
class PointResult:
    depth_m: float
    n: float | None
    effective_stress_kpa: float
    acc_max_gal: float
    strain_max_pct: float
    tau_max_kpa: float
    fl: float | None
    equivalent: port_method.Equivalent | None


@dataclass(frozen=True)
class Response:
    case: Case
    column: Column
    surface: Motion
    acc_gal: Floats
    strain: Floats
    tau_kpa: Floats
    """These three are peaks at the middle of each slice."""
    liquefaction: Liquefaction
    points: tuple[PointResult, ...]
    quay: port_method.Coefficients | None
    warnings: tuple[Message, ...]

    @property
    def ground(self) -> Ground:
        return self.column.slices.ground

    @cached_property
    def input(self) -> Motion:
        """As scaled, and as long as the surface motion, so that their Fourier spectra line up."""
        motion = self.column.motion
        acc_gal = np.pad(motion.acc_gal * self.column.scale, (0, motion.padded_size - motion.acc_gal.size))
        return replace(motion, acc_gal=acc_gal)

    @cached_property
    def spectra_gal(self) -> tuple[Floats, Floats]:
        """The response spectra of the input and of the surface, at ``spectra.PERIODS_S``."""
        return spectra.response_gal(self.input), spectra.response_gal(self.surface)


def respond(case: Case, ground: Ground, motion: Motion) -> Response:
    for at, point in enumerate(case.points, 1):
        if point.depth_m > ground.depth_m + TOLERANCE_M:
            cause = Message("casefile.below_base", {"base": ground.depth_m})
            raise InputError("casefile.at", file=case.file, key=f"points[{at}].depth_m", cause=cause)
    check_size(len(case.points), motion)
    coarse = cautions.too_coarse(Slices(ground), _THICKEST_M)
    slices = Slices(replace(ground, reasons=(*ground.reasons, *coarse)))
    column = shake(slices, motion, case.shaking, case.solver)
    peaks = column.peaks(slices.middle_m)
    if case.points:
        points = _points(
            case, slices, case.points, column.peaks(np.array([each.depth_m for each in case.points]))
        )
    else:
        points = _points(case, slices, tuple(map(Point, slices.middle_m.tolist())), peaks)
    surface = column.surface()
    quay = port_method.coefficients(case.port.quay, ground, surface) if case.port and case.port.quay else None
    warnings = [*cautions.of_column(column, case.shaking), *ground.notes]
    if case.port and not case.port.boundaries:
        warnings.append(Message("shaking.no_zones"))
    elif any(each.equivalent and each.n is not None and not each.equivalent.zone for each in points):
        warnings.append(Message("shaking.beyond_zones"))
    liquefaction = judge(slices, peaks[2], case.shaking.magnitude)
    return Response(case, column, surface, *peaks, liquefaction, points, quay, tuple(warnings))


def _points(
    case: Case, slices: Slices, points: tuple[Point, ...], peaks: tuple[Floats, Floats, Floats]
) -> tuple[PointResult, ...]:
    depth_m = np.array([point.depth_m for point in points])
    soils = [_soil(point, slices.strata[at]) for point, at in zip(points, slices.index(depth_m), strict=True)]
    fl, _ = factors(slices, soils, depth_m, peaks[2], case.shaking.magnitude)
    rows = np.column_stack((depth_m, slices.effective_kpa(depth_m), *peaks)).tolist()
    results = []
    for (depth, effective_kpa, acc_gal, strain, tau_kpa), soil, factor in zip(rows, soils, fl, strict=True):
        equivalent = None
        if case.port:
            fc_pct = soil.fc_pct if soil.fc_measured else None
            equivalent = port_method.equivalent(
                soil.n, fc_pct, soil.ip, effective_kpa, tau_kpa, case.port.boundaries
            )
        results.append(
            PointResult(depth, soil.n, effective_kpa, acc_gal, 100 * strain, tau_kpa, factor, equivalent)
        )
    return tuple(results)


def _soil(point: Point, stratum: Stratum) -> Stratum:
    return replace(
        stratum,
        susceptible=is_susceptible(point.fc_pct, point.ip, stratum.susceptible),
        n=stratum.n if point.n is None else point.n,
        fc_pct=stratum.fc_pct if point.fc_pct is None else point.fc_pct,
        fc_measured=stratum.fc_measured or point.fc_pct is not None,
        ip=stratum.ip if point.ip is None else point.ip,
    )
