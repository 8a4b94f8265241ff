"""Gravity and then shaking of a grid, in OpenSees. Displacements are relative to the input motion."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from math import pi

import numpy as np

from jiban.analysis.effective.grid import Element, Grid, Node
from jiban.analysis.effective.soils import Engine, define
from jiban.analysis.ground import GRAVITY_M_S2, Ground
from jiban.analysis.motion import GAL_PER_M_S2, Motion
from jiban.analysis.wall import WALL_POISSON
from jiban.calc.arrays import Floats
from jiban.errors import JibanError

_WATER_BULK_KPA, _VOID_RATIO = 2.2e6, 0.9
_WALL_PERMEABILITY_M_S = 1e-9
_DAMPING = 0.02
"""At the ground's own period and at small strain, as in the built-in strain curves."""
_VISCOUS_S = 0.001
"""Damping over stiffness. Newmark's γ supplies it, as (γ − ½) × step, so that a finer step keeps it."""
_LEAST_GAMMA = 0.6
_RIGID_IMPEDANCE = 1e9
"""In place of a fixed base. The solver refuses a first equation that is a pore pressure, as that one's is."""
_TOLERANCE_M, _MOST_ITERATIONS, _MOST_HALVINGS = 1e-4, 30, 6
_GRAVITY, _SHAKING = 1, 2


@dataclass(frozen=True)
class History:
    """A row of ``pore_kpa`` is a time step. Any other axis is the slices, at the middle of a cell."""

    initial_kpa: Floats
    """The vertical and the horizontal effective stress that gravity gave."""
    pore_kpa: Floats
    """The excess."""
    least_vertical_kpa: Floats
    strain: Floats
    tau_kpa: Floats
    wall_tau_kpa: Floats
    """These three are peaks. The last is that of all wall elements in a slice, and 0 where there is none."""
    surface_gal: Floats


def shake_grid(
    engine: Engine,
    grid: Grid,
    contractions: Sequence[float | None],
    ground: Ground,
    motion: Motion,
    within: bool,
    on_step: Callable[[int], None],
) -> History:
    """``motion`` is the input as it is to be applied, and its step is that of the solution."""
    model = _Model(engine, grid, contractions)
    model.settle(ground.water_kn_m3)
    gauges = _Gauges(engine, grid, model.tags)
    model.prepare(ground, motion, within)
    for step in range(1, motion.acc_gal.size):
        if not _advance(engine, motion.step_s, _MOST_HALVINGS) or not gauges.read():
            raise JibanError("effective.unconverged", time=step * motion.step_s, step=motion.step_s)
        on_step(step)
    return gauges.history(motion)


def _advance(engine: Engine, step_s: float, halvings: int) -> bool:
    if engine.analyze(1, step_s) == 0:
        return True
    return halvings > 0 and all(_advance(engine, step_s / 2, halvings - 1) for _ in range(2))


class _Model:
    def __init__(self, engine: Engine, grid: Grid, contractions: Sequence[float | None]) -> None:
        self._engine, self._grid = engine, grid
        self.tags = {node: tag for tag, node in enumerate(grid.nodes, 1)}
        self._pore = grid.dimensions + 1
        """The number of the last degree of freedom, whose velocity is the pore pressure."""
        engine.wipe()
        engine.model("basic", "-ndm", grid.dimensions, "-ndf", self._pore)
        for node, tag in self.tags.items():
            engine.node(tag, *grid.position_m(node))
        for at, (soil, contraction) in enumerate(zip(grid.soils, contractions, strict=True)):
            define(engine, self._material(at, True), grid.dimensions, soil, contraction)
            if grid.wall:
                young_kpa = 2 * (1 + WALL_POISSON) * grid.wall.g0_kpa
                wall = (young_kpa, WALL_POISSON, soil.density_t_m3)
                engine.nDMaterial("ElasticIsotropic", self._material(at, False), *wall)
        for tag, element in enumerate(grid.elements, 1):
            self._add(tag, element)
        for node in grid.nodes:
            self._hold(node)

    def settle(self, water_kn_m3: float) -> None:
        """Drained and elastic, which gives K0. The soil then turns plastic where it stands."""
        engine = self._engine
        engine.timeSeries("Constant", _GRAVITY)
        engine.pattern("Plain", _GRAVITY, _GRAVITY)
        for node, load_kn in self._grid.weights_kn(water_kn_m3).items():
            engine.load(self.tags[node], *load_kn, 0.0)
        self._choose_solver()
        engine.integrator("LoadControl", 0.0)
        engine.analysis("Static")
        failed = engine.analyze(1)
        for at in range(len(self._grid.soils)):
            engine.updateMaterialStage("-material", self._material(at, True), "-stage", 1)
        if failed or engine.analyze(1):
            raise JibanError("effective.unsettled")

    def prepare(self, ground: Ground, motion: Motion, within: bool) -> None:
        engine, grid = self._engine, self._grid
        engine.wipeAnalysis()
        for node, tag in self.tags.items():
            if not grid.is_drained(node) and grid.leader(node) == node:
                engine.remove("sp", tag, self._pore)
        impedance = ground.base.unit_weight_kn_m3 / GRAVITY_M_S2 * ground.base.vs_m_s
        self._add_dashpot(_RIGID_IMPEDANCE if within else impedance)
        acc_m_s2 = (motion.acc_gal / GAL_PER_M_S2).tolist()
        engine.timeSeries("Path", _SHAKING, "-dt", motion.step_s, "-values", *acc_m_s2, 0.0)
        engine.pattern("Plain", _SHAKING, _SHAKING)
        for node, mass_t in grid.masses_t().items():
            engine.load(self.tags[node], -mass_t, *[0.0] * grid.dimensions)
        omega = 2 * pi / ground.period_s()
        engine.rayleigh(max(2 * _DAMPING * omega - _VISCOUS_S * omega**2, 0.0), 0.0, 0.0, 0.0)
        self._choose_solver()
        gamma = max(0.5 + _VISCOUS_S / motion.step_s, _LEAST_GAMMA)
        engine.integrator("Newmark", gamma, (gamma + 0.5) ** 2 / 4)
        engine.analysis("Transient")

    def _material(self, soil: int, is_soil: bool) -> int:
        return 2 * soil + (1 if is_soil else 2)

    def _add(self, tag: int, element: Element) -> None:
        soil, is_soil = self._grid.soils[element.soil], element.kind == "soil"
        start = (tag, *(self.tags[node] for node in element.nodes), self._material(element.soil, is_soil))
        # The engine takes permeability over the weight of water. The water is given no weight of its own.
        flow = (soil.permeability_m_s if is_soil else _WALL_PERMEABILITY_M_S) / GRAVITY_M_S2
        water = (_WATER_BULK_KPA, 0.0, *[flow] * self._grid.dimensions, _VOID_RATIO)
        # McGann's term against a chequered pore pressure: h² / 4 over the constrained modulus.
        smoothing = element.size_m[2] ** 2 / (4 * soil.constrained_kpa) if is_soil else 0.0
        if self._grid.dimensions == 2:
            self._engine.element("SSPquadUP", *start, element.size_m[1], *water, smoothing, 0.0, 0.0)
        else:
            self._engine.element("SSPbrickUP", *start, *water, smoothing, 0.0, 0.0, 0.0)

    def _hold(self, node: Node) -> None:
        """As for gravity: with no pore pressure anywhere, and the base fixed."""
        grid, leader = self._grid, self._grid.leader(node)
        on_base = node.level == grid.base.level and not node.on_sheet
        along_y = [grid.is_held_along_y(node)] if grid.dimensions == 3 else []
        if leader == node:
            held = [on_base, *along_y, on_base, True]
        else:
            # What is held for good is held on each node, and what is free or will be freed is tied.
            held = [False, *along_y, on_base, grid.is_drained(node)]
            tied = (dof for dof, is_held in enumerate(held, 1) if not is_held)
            self._engine.equalDOF(self.tags[leader], self.tags[node], *tied)
        if any(held):
            self._engine.fix(self.tags[node], *map(int, held))

    def _add_dashpot(self, impedance: float) -> None:
        """The base rests on a half-space, which carries downward waves away."""
        engine, grid, base = self._engine, self._grid, self.tags[self._grid.base]
        anchor, piston, element = len(self.tags) + 1, len(self.tags) + 2, len(grid.elements) + 1
        engine.remove("sp", base, 1)
        # The element takes no node that has a pore pressure.
        engine.model("basic", "-ndm", grid.dimensions, "-ndf", grid.dimensions)
        for tag in (anchor, piston):
            engine.node(tag, *grid.position_m(grid.base))
            engine.fix(tag, int(tag == anchor), *[1] * (grid.dimensions - 1))
        engine.equalDOF(base, piston, 1)
        engine.uniaxialMaterial("Viscous", 1, impedance * grid.area_m2, 1.0)
        engine.element("zeroLength", element, anchor, piston, "-mat", 1, "-dir", 1)

    def _choose_solver(self) -> None:
        self._engine.constraints("Plain")
        self._engine.numberer("RCM")
        self._engine.system("ProfileSPD")
        self._engine.test("NormDispIncr", _TOLERANCE_M, _MOST_ITERATIONS)
        self._engine.algorithm("KrylovNewton")


class _Gauges:
    """Reads the middle of the cell and the walls after each step."""

    def __init__(self, engine: Engine, grid: Grid, tags: dict[Node, int]) -> None:
        self._engine, self._grid = engine, grid
        numbered = list(enumerate(grid.elements, 1))
        central = [(tag, element) for tag, element in numbered if element.central]
        self._central = [tag for tag, _ in central]
        self._walls = [tag for tag, element in numbered if element.kind != "soil"]
        leaders = [[tags[grid.leader(node)] for node in element.nodes] for _, element in central]
        self._nodes, self._corners = np.unique(leaders, return_inverse=True)
        self._corners = self._corners.reshape(len(central), -1)
        self._surface = [tags[node] for node in central[0][1].nodes if node.level == 0]
        # Where the engine lists the vertical stress, the soil's shear stress, and other shears.
        self._vertical, self._tau, self._shear = (1, 3, 2) if grid.dimensions == 2 else (2, 5, 5)
        self._initial_kpa = -self._stresses()[:, [self._vertical, 0]]
        self._least_kpa = self._initial_kpa[:, 0].copy()
        self._strain, self._tau_kpa = np.zeros((2, len(grid.soils)))
        self._wall_kpa = np.zeros(len(self._walls))
        self._pore_kpa, self._surface_m_s2 = [np.zeros(len(grid.soils))], [0.0]

    def read(self) -> bool:
        """False if the solution is no longer made of numbers."""
        engine, pore = self._engine, self._grid.dimensions + 1
        stress_kpa = self._stresses()
        strain = np.array([engine.eleResponse(tag, "strain")[self._shear] for tag in self._central])
        wall_kpa = np.array([engine.eleResponse(tag, "stress")[self._shear] for tag in self._walls])
        nodal_kpa = np.array([engine.nodeVel(tag, pore) for tag in self._nodes.tolist()])
        self._pore_kpa.append(self._by_slice(nodal_kpa[self._corners].mean(axis=1)))
        self._surface_m_s2.append(sum(engine.nodeAccel(tag, 1) for tag in self._surface) / len(self._surface))
        np.minimum(self._least_kpa, -stress_kpa[:, self._vertical], out=self._least_kpa)
        np.maximum(self._tau_kpa, np.abs(stress_kpa[:, self._tau]), out=self._tau_kpa)
        np.maximum(self._strain, np.abs(self._by_slice(strain)), out=self._strain)
        np.maximum(self._wall_kpa, np.abs(wall_kpa), out=self._wall_kpa)
        return bool(np.isfinite(stress_kpa.sum() + nodal_kpa.sum() + wall_kpa.sum() + self._surface_m_s2[-1]))

    def history(self, motion: Motion) -> History:
        wall_kpa = np.zeros(len(self._grid.soils))
        slices = np.array([self._grid.elements[tag - 1].soil for tag in self._walls], np.intp)
        np.maximum.at(wall_kpa, slices, self._wall_kpa)
        surface_gal = np.array(self._surface_m_s2) * GAL_PER_M_S2 + motion.acc_gal
        surface_gal[0] = 0.0
        peaks = (self._least_kpa, self._strain, self._tau_kpa, wall_kpa)
        return History(self._initial_kpa, np.array(self._pore_kpa), *peaks, surface_gal)

    def _stresses(self) -> Floats:
        return self._by_slice(np.array([self._engine.eleResponse(tag, "stress") for tag in self._central]))

    def _by_slice(self, values: Floats) -> Floats:
        """The mean of the elements that refinement has put in each slice."""
        if len(values) == len(self._grid.soils):
            return values
        means: Floats = values.reshape(len(self._grid.soils), -1, *values.shape[1:]).mean(axis=1)
        return means
