"""Grid walls beside tables 9.1 and 7.4 of NILIM 2012: ``python -m tests.analysis.nilim_validation PART``.

a, b     the held-out cells under that wave, with the example's settings
fit      the fitted cells of wave a, by calibration factor
causes   the cell of figure 9.1, with each cause of a low Dcy removed in turn

The first takes half an hour, and the next two some minutes.
The figures are of the computed Dcy, not the governing one.
"""

import os
import sys
from dataclasses import dataclass, replace
from functools import cache, partial
from math import ceil
from unittest.mock import patch

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import numpy as np

from jiban.analysis import curves, gridwall, mesh, published
from jiban.analysis.fl_from_stresses import judge
from jiban.analysis.ground import Slices
from jiban.analysis.matched_motion import matched
from jiban.formats.cases.nilim_tables import nilim_tables
from tests.analysis.helpers import GRID, edited, screening_of
from tests.analysis.nilim_cells import FITTED, FITTED_SEEDS, HELD_OUT, cells

LIMIT_CM = 5.0
DURATION_S = {"a": 60, "b": 30}
HEADER = """
| | Cells run | Values | Median ratio | Over 5 cm, passed | Under, failed \
| Wall's stress | Broken walls passed | Not converged |
|---|---|---|---|---|---|---|---|---|"""


def case_text(model, water_m):
    """The example, with the ground, the wall and the wave of one of the table's cases."""
    wave, bottom_m = published.WAVES[model.wave], model.sand_bottom_m
    return edited(
        GRID.read_text(encoding="utf-8"),
        ("water_m = 1", f"water_m = {water_m}"),
        ("bottom_m = 50", f"bottom_m = +{bottom_m + 40}"),
        ("bottom_m = 30", f"bottom_m = +{bottom_m + 20}"),
        ("bottom_m = 10\nn = 5", f"bottom_m = {bottom_m}\nn = {model.n}"),
        ("vs_m_s = 140", f"vs_m_s = {published.VS_BY_N_M_S[model.n]}"),
        ("peak_gal = 151", f"peak_gal = {wave.base_gal:g}"),
        ("magnitude = 9", f"magnitude = {wave.magnitude}"),
        ("width_m = 12\nlength_m = 15", f"width_m = {model.width_m}\nlength_m = {model.length_m}"),
        ("mm2 = 1.5", f"mm2 = {model.strength_n_mm2}\nsafety_factor = {wave.safety_factor}"),
    )


@dataclass(frozen=True)
class Run:
    model: published.Model
    seed: int
    screening: gridwall.Screening
    treated: gridwall.Treated

    def pairs_cm(self, factor):
        """Ours and the table's for each Fc, which leaves the stresses as they are."""
        ground, wall = self.screening.ground, self.treated.wall
        tau_kpa = gridwall.calibrated(self.treated.tau_kpa, self.screening.tau_kpa, factor)
        for fc_pct in published.FINES_PCT:
            if dcy := nilim_tables().dcy.get((self.model, ground.water_m, fc_pct)):
                strata = (replace(ground.strata[0], fc_pct=fc_pct), *ground.strata[1:])
                slices = Slices(replace(ground, strata=strata), (wall.top_m, wall.bottom_m))
                yield judge(slices, tau_kpa, self.screening.case.shaking.magnitude).dcy_cm, dcy.cm


def runs(wave, chosen, seeds):
    """With no calibration, which is applied afterwards."""
    found, make = [], cache(matched)
    for seed in seeds:
        for model, water_m in chosen:
            text = edited(case_text(model, water_m), ("[wall]", "[wall]\ncalibration = 1"))
            screening = screening_of(text, motion=make(seed, DURATION_S[wave]))
            found.append(Run(model, seed, screening, screening.treat(screening.wall)))
            del screening.column  # Hundreds of them would fill the memory.
    return found


def scores(found, factor=gridwall.CALIBRATION):
    """The median ratio, and the shares wrongly passed and wrongly failed. A published 0 has no ratio."""
    ours, theirs = np.array([pair for run in found for pair in run.pairs_cm(factor)]).T
    over = theirs > LIMIT_CM
    ratio = np.median(ours[theirs > 0] / theirs[theirs > 0])
    return ours.size, ratio, np.mean(ours[over] <= LIMIT_CM), np.mean(ours[~over] > LIMIT_CM)


def print_row(name, found, factor=gridwall.CALIBRATION):
    count, ratio, passed, failed = scores(found, factor)
    walls = [(run.treated.check, shear) for run in found if (shear := run.treated.published.shear)]
    stress = np.median([check.tau_max_kpa / shear.tau_kpa for check, shear in walls])
    broken = [check.sound for check, shear in walls if shear.usage > 1]
    unconverged = sum(not run.treated.converged for run in found)
    print(
        f"| {name} | {len(found)} | {count} | {ratio:.2f} | {100 * passed:.1f} % | {100 * failed:.1f} % "
        f"| {stress:.2f} | {sum(broken)} of {len(broken)} | {unconverged} |",
        flush=True,
    )


def print_worst_passes(found):
    pairs_cm = [pair for run in found for pair in run.pairs_cm(gridwall.CALIBRATION)]
    passed_cm = [theirs for ours, theirs in pairs_cm if ours <= LIMIT_CM < theirs]
    print(
        f"Over {LIMIT_CM:g} cm: {sum(theirs > LIMIT_CM for _, theirs in pairs_cm)}. Passed:",
        sorted(passed_cm),
    )
    walls = [(run.treated.check, shear) for run in found if (shear := run.treated.published.shear)]
    usages = [
        (round(check.usage, 2), round(shear.usage, 2))
        for check, shear in walls
        if check.usage <= 1 < shear.usage
    ]
    print("Broken walls passed, as our usage and the table's:", sorted(usages), flush=True)


def print_held_out(wave):
    """Wave b is slow to converge, so it gets the first set alone, and each cell one of the seeds."""
    print(HEADER)
    found = []
    for number, (part, seeds) in enumerate(HELD_OUT if wave == "a" else HELD_OUT[:1], 1):
        chosen, of_set = cells(wave, part), []
        for at, seed in enumerate(seeds):
            own = runs(wave, chosen if wave == "a" else chosen[at :: len(seeds)], [seed])
            print_row(f"Wave {wave}, seed {seed}", own)
            of_set += own
        print_row(f"Wave {wave}, set {number}", of_set)
        found += of_set
    print_row(f"Wave {wave}", found)
    print_row(f"Wave {wave}, with no factor", found, 1.0)
    for n in published.VS_BY_N_M_S:
        print_row(f"Wave {wave}, N {n}", [run for run in found if run.model.n == n])
    print_worst_passes(found)


def print_fit():
    """Each cell with one seed. The factor to take is the middle one of those that meet all three limits."""
    print(HEADER)
    chosen, count = cells("a", FITTED), len(FITTED_SEEDS)
    found = [run for at, seed in enumerate(FITTED_SEEDS) for run in runs("a", chosen[at::count], [seed])]
    for factor in np.arange(1.0, 1.095, 0.01):
        print_row(f"× {factor:.2f}", found, factor)


def block(wall, refinement, at_the_edge=False):
    """The report's arrangement: a row of lots about 86 m long, a road at each end, and then free ground."""
    widths_m, crossing = [wall.thickness_m / 2], [True]
    centres = []
    for span_m in [wall.width_m] * max(round(43 / wall.width_m), 1) + [6.0]:
        count = max(2 * ceil((span_m - wall.thickness_m) / 3) + 1, 5)
        centres.append(len(widths_m) + count // 2)
        widths_m += [(span_m - wall.thickness_m) / count] * count + [wall.thickness_m]
        crossing += [False] * count + [True]
    free_m = [1.0, 1.6, 2.5, 4.0, 6.5, 10.0, 12.0, 12.0, 12.0]
    return mesh.Plan(
        np.array(widths_m + free_m),
        np.array(crossing + [False] * len(free_m)),
        np.array([not each for each in crossing] + [False] * len(free_m)),
        centres[-2 if at_the_edge else 0],
    )


def print_causes():
    def row(name, *changes):
        text = edited(GRID.read_text(encoding="utf-8"), ("[wall]", "[wall]\ncalibration = 1"), *changes)
        screening = screening_of(text)
        treated = screening.treat(screening.wall)
        print(f"| {name} | {treated.liquefaction.dcy_cm:.1f} | {treated.check.tau_max_kpa:.0f} |", flush=True)

    with patch.object(gridwall, "at_the_foot", lambda _, tau_kpa: tau_kpa):
        with patch.object(mesh, "WALL", curves._hyperbolic(0.002, 0.15, curves.WALL_STRAIN_LIMIT)):
            random = ('"matched"', '"random"')
            row("Random motion, 200 gal at the surface", random, ("peak_gal = 151", "surface_peak_gal = 200"))
            row("151 gal at the base", random)
            row("The matched motion")
        row("The wall's curve at 0.04 %, not 0.2")
    row("Slices judged at the foot")
    for name, at_the_edge in (("middle", False), ("edge", True)):
        with patch.object(mesh, "half_cell", partial(block, at_the_edge=at_the_edge)):
            row(f"A finite block, at its {name}")


if __name__ == "__main__":
    parts = {"a": lambda: print_held_out("a"), "b": lambda: print_held_out("b")}
    parts |= {"fit": print_fit, "causes": print_causes}
    if len(sys.argv) != 2 or sys.argv[1] not in parts:
        sys.exit(__doc__)
    parts[sys.argv[1]]()
