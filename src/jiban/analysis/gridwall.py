"""Screening a grid of soil-cement walls, after NILIM 2012, sections 5 to 7 and 9."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from operator import itemgetter

import numpy as np

from jiban.analysis import cautions
from jiban.analysis.case import Case
from jiban.analysis.cell_response import Cell, check_size, shake_cell
from jiban.analysis.fl_from_stresses import Liquefaction, judge
from jiban.analysis.ground import Ground, Slices
from jiban.analysis.mesh import Mesh
from jiban.analysis.motion import Motion
from jiban.analysis.near_cases import NearCase, near_cases
from jiban.analysis.published import Published, Tables, look_up
from jiban.analysis.wall import Wall, WallCheck, check_wall, wall_of, ways
from jiban.analysis.waves import Solver, shake
from jiban.calc.arrays import Floats
from jiban.errors import InputError
from jiban.model import Message

CALIBRATION = 1.02
"""On the stress in a cell, fitted to table 9.1 by ``python -m tests.analysis.nilim_validation fit``."""
_FINEST_TOLERANCE = 0.01
"""The worst of hundreds of elements settles long after FL has stopped moving."""
_STRENGTH_RANGE_N_MM2 = (0.5, 3.0)
_THICKEST_M = 1.0
"""The wall's stress falls as slices thicken: in a 14 m cell, by 3 % at this and by half in a single slice."""
_DOUBTFUL_USAGE = 0.8
"""In walls that table 7.4 breaks under wave a, our stress is as little as 0.81 of the table's."""


@dataclass(frozen=True)
class Treated:
    wall: Wall
    both_ways: bool
    tau_kpa: Floats
    """As judged: at the foot of each slice, and with the calibration."""
    liquefaction: Liquefaction
    check: WallCheck
    published: Published
    converged: bool
    warnings: tuple[Message, ...]
    reasons: tuple[Message, ...]
    """Why the result is provisional: the ground's reasons, and then the method's."""

    @property
    def dcy_cm(self) -> float:
        """The worse of the computed and the published."""
        return max(self.liquefaction.dcy_cm, self.published.dcy.cm if self.published.dcy else 0.0)

    @property
    def usage(self) -> float:
        """The wall's shear over its allowable: the worse of the computed and the published."""
        return max(self.check.usage, self.published.shear.usage if self.published.shear else 0.0)

    @property
    def sound(self) -> bool:
        return self.usage <= 1


@dataclass(frozen=True)
class Sweep:
    target_dcy_cm: float
    cells: tuple[Treated, ...]

    def meets(self, cell: Treated) -> bool:
        return cell.converged and cell.sound and cell.dcy_cm <= self.target_dcy_cm

    @property
    def widest(self) -> Treated | None:
        """Every spacing is tried, because a narrower cell can fail where a wider one holds."""
        return max(filter(self.meets, self.cells), key=lambda cell: cell.wall.width_m, default=None)

    @property
    def narrower_failing_m(self) -> list[float]:
        widest_m = self.widest.wall.width_m if self.widest else 0.0
        failing_m = (cell.wall.width_m for cell in self.cells if not self.meets(cell))
        return [each for each in failing_m if each < widest_m]


def at_the_foot(slices: Slices, tau_kpa: Floats) -> Floats:
    """Each slice with the stress ratio of its foot, where that is worse than its middle's.

    In a cell the ratio climbs steeply toward the wall's foot, and the report judges each slice at its bottom.
    """
    foot_m = slices.edges_m[1:]
    foot_ratio = np.interp(foot_m, slices.middle_m, tau_kpa) / slices.effective_kpa(foot_m)
    worse_kpa: Floats = np.maximum(tau_kpa, foot_ratio * slices.effective_kpa(slices.middle_m))
    return worse_kpa


def calibrated(tau_kpa: Floats, untreated_kpa: Floats, factor: float) -> Floats:
    """The factor takes back some of the wall's benefit, so it adds nothing beyond the untreated stress."""
    return np.maximum(tau_kpa, np.minimum(factor * tau_kpa, untreated_kpa))


class Screening:
    """The untreated ground of a case, against which any number of cells can be tried."""

    def __init__(
        self, case: Case, ground: Ground, motion: Motion, tables: Tables, spacings_m: Iterable[float] = ()
    ) -> None:
        """``spacings_m`` are those of a sweep to come, so that too large a one is refused at once."""
        if case.wall is None:
            raise InputError("gridwall.no_wall", file=case.file)
        self.case, self.ground, self._keys = case, ground, case.wall
        self._tables = tables
        self.calibration = case.wall.calibration or CALIBRATION
        self.wall = wall_of(case.wall, ground, case.file)
        self.slices = Slices(ground, (self.wall.top_m, self.wall.bottom_m))
        walls = (self.wall, *map(self._swept, spacings_m))
        widest = max(way.width_m for wall in walls for way in ways(wall))
        check_size(Mesh(self.slices, replace(self.wall, width_m=widest), case.wall.refinement), motion)
        self.column = shake(self.slices, motion, case.shaking, case.solver)
        self.tau_kpa = self.column.peaks(self.slices.middle_m)[2]
        self.untreated = judge(self.slices, self.tau_kpa, case.shaking.magnitude)
        self._column_cautions = tuple(cautions.of_column(self.column, case.shaking))
        self._peaks_gal = (motion.peak_gal * self.column.scale, self.column.surface().peak_gal)
        of_wall = tuple(_odd_strength(self.wall))
        self.warnings = (*self._column_cautions, *ground.notes, *of_wall, *cautions.unused_points(case))
        self.reasons = (*ground.reasons, *self._uncalibrated(), *of_wall)
        """Those that hold for every cell."""
        self._shaking = case.shaking
        if not (case.shaking.peak_gal or case.shaking.surface_peak_gal):
            # A record that was scaled beforehand is the tables' as much as one scaled here.
            self._shaking = replace(case.shaking, peak_gal=motion.peak_gal)

    @property
    def shown(self) -> int:
        """How many slices there are down to the foot of the wall or of the ground that could liquefy."""
        return int(
            np.count_nonzero(self.slices.middle_m < max(self.wall.bottom_m, self.ground.assessable_to_m))
        )

    def treat(self, wall: Wall, target_dcy_cm: float | None = None) -> Treated:
        """Shaken both ways, each depth takes the higher stress. The target is the case's unless given."""
        case = self.case
        solver = replace(case.solver, tolerance=max(case.solver.tolerance, _FINEST_TOLERANCE))
        meshes = (Mesh(self.slices, way, self._keys.refinement) for way in ways(wall))
        cells = [shake_cell(mesh, self.column, case.shaking.within, solver) for mesh in meshes]
        computed_kpa = at_the_foot(self.slices, np.stack([cell.centre_tau_kpa for cell in cells]).max(axis=0))
        tau_kpa = calibrated(computed_kpa, self.tau_kpa, self.calibration)
        check = max((self._check(cell, wall) for cell in cells), key=lambda each: each.usage)
        warnings = {message.key: message for cell in cells for message in _cautions(cell)}
        published = look_up(self._tables, self.ground, self._shaking, ways(wall), self._keys.safety_factor)
        liquefaction = judge(self.slices, tau_kpa, case.shaking.magnitude)
        reasons = [*self.reasons, *_unread(published)]
        if published.differs:
            target_cm = case.target_dcy_cm if target_dcy_cm is None else target_dcy_cm
            reasons += self._weakened()
            reasons += self._failing_nearby(wall, liquefaction.dcy_cm, target_cm, check)
        if published.shear is None and _DOUBTFUL_USAGE < check.usage <= 1:
            reasons.append(Message("gridwall.doubt_usage", {"pct": 100 * _DOUBTFUL_USAGE}))
        if warnings or self._column_cautions:
            reasons.append(Message("gridwall.doubt_solution"))
        return Treated(
            wall,
            len(cells) > 1,
            tau_kpa,
            liquefaction,
            check,
            published,
            self.column.convergence.converged and all(cell.convergence.converged for cell in cells),
            tuple(warnings.values()),
            tuple(reasons),
        )

    def sweep(self, spacings_m: Iterable[float], target_dcy_cm: float) -> Sweep:
        cells = (self.treat(self._swept(each), target_dcy_cm) for each in spacings_m)
        return Sweep(target_dcy_cm, tuple(cells))

    def _uncalibrated(self) -> Iterator[Message]:
        motion = self.column.motion
        yield from cautions.too_strong("gridwall.doubt_strong", *self._peaks_gal)
        if not motion.matched:
            yield Message("gridwall.doubt_record" if motion.seed is None else "gridwall.doubt_random")
        if self.case.solver.strain_ratio > Solver.strain_ratio:
            yield Message("gridwall.doubt_strain_ratio", {"usual": Solver.strain_ratio})
        yield from cautions.too_coarse(self.slices, _THICKEST_M, self.wall)

    def _weakened(self) -> Iterator[Message]:
        """The report chose its input for 200 gal at the surface. Softer ground gets a far easier test."""
        input_gal, surface_gal = self._peaks_gal
        if not self.case.shaking.surface_peak_gal and round(surface_gal) < round(input_gal):
            yield Message("gridwall.doubt_weakened", {"input": input_gal, "surface": surface_gal})

    def _failing_nearby(
        self, wall: Wall, dcy_cm: float, target_cm: float, check: WallCheck
    ) -> Iterator[Message]:
        """Where we pass a case and the tables fail one next to it. The worst of those is named."""
        cases = near_cases(self.ground, wall, self.case.shaking.magnitude, *self._peaks_gal)
        tables, factor = self._tables, self._keys.safety_factor
        dcys = ((dcy.cm, near) for near in cases if (dcy := tables.dcy.get(near)))
        theirs_cm, near = max(dcys, key=itemgetter(0), default=(0.0, None))
        if near and dcy_cm <= target_cm < theirs_cm:
            values = {"case": _described(near), "dcy": theirs_cm, "target": target_cm}
            yield Message("gridwall.doubt_near_dcy", values)
        usages = ((shear.usage, near) for near in cases if (shear := tables.shear_at(near.model, factor)))
        usage, near = max(usages, key=itemgetter(0), default=(0.0, None))
        if near and check.usage <= 1 < usage:
            yield Message("gridwall.doubt_near_wall", {"case": _described(near)})

    def _swept(self, spacing_m: float) -> Wall:
        return replace(self.wall, width_m=spacing_m, length_m=self.case.sweep_length_m or spacing_m)

    def _check(self, cell: Cell, wall: Wall) -> WallCheck:
        depth_m, tau_kpa = cell.mesh.depth_m[cell.mesh.is_wall], cell.tau_kpa[cell.mesh.is_wall]
        return check_wall(wall, self.slices, depth_m, tau_kpa, self._keys.safety_factor)


def _described(near: NearCase) -> Message:
    values = {**near.model._asdict(), "water_m": near.water_m, "fc_pct": near.fc_pct}
    return Message("gridwall.near_case", values)


def _odd_strength(wall: Wall) -> Iterator[Message]:
    low, high = _STRENGTH_RANGE_N_MM2
    if not low <= wall.strength_n_mm2 <= high:
        yield Message("gridwall.odd_strength", {"low": low, "high": high})


def _unread(published: Published) -> Iterator[Message]:
    """The report has judged the case, and might fail it where we do not."""
    if published.differs:
        return
    if published.dcy is None or published.shear is None:
        yield Message("gridwall.doubt_lost")
    elif published.dcy.by_position:
        yield Message("gridwall.doubt_placed")


def _cautions(cell: Cell) -> list[Message]:
    mesh = cell.mesh
    found = list(cautions.unconverged(cell.convergence))
    for key, chosen in (("gridwall.soil_strain", ~mesh.is_wall), ("gridwall.wall_strain", mesh.is_wall)):
        found += cautions.beyond_curves(
            key, cell.strain[chosen], mesh.curves.valid_to[chosen], mesh.depth_m[chosen]
        )
    return found
