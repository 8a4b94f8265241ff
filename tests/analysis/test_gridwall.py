from dataclasses import replace

import numpy as np
import pytest
from scipy import sparse
from scipy.sparse.linalg import spsolve

from jiban.analysis.cautions import too_strong
from jiban.analysis.cell_response import Shapes, shake_cell
from jiban.analysis.gridwall import at_the_foot, calibrated
from jiban.analysis.mesh import Mesh
from jiban.analysis.motion import Motion
from jiban.analysis.wall import Wall, allowable_kpa
from jiban.errors import InputError
from jiban.results import analysis_words
from jiban.results.analysis_data import gridwall_data
from tests.analysis.helpers import GRID, SMALL, edited, keys, screening_of
from tests.analysis.published import TREATED, UNTREATED

TEXT = GRID.read_text(encoding="utf-8")


@pytest.fixture(scope="module")
def example():
    screening = screening_of(TEXT)
    return screening, screening.treat(screening.wall)


def test_the_ratio_of_fl_is_within_25_percent_of_figure_9_1(example):
    screening, treated = example
    assert screening.slices.edges_m[: screening.shown + 1] == pytest.approx(np.arange(21) / 2)
    ratio = np.divide(treated.liquefaction.fl[2:20], screening.untreated.fl[2:20])
    assert np.count_nonzero(abs(ratio / (TREATED / UNTREATED) - 1) <= 0.25) >= 16
    assert treated.converged and treated.check.sound and not treated.warnings and not treated.reasons
    assert treated.liquefaction.dcy_cm >= 2.9


def test_halving_the_mesh_moves_fl_by_under_5_percent(example):
    fine = screening_of(edited(TEXT, ("[wall]", "[wall]\nrefinement = 2")))
    assert fine.treat(fine.wall).liquefaction.fl[2:20] == pytest.approx(
        example[1].liquefaction.fl[2:20], rel=0.05
    )


@pytest.mark.parametrize("entry", ["outcrop", "within"])
def test_with_no_wall_the_elements_give_the_one_dimensional_result(entry):
    screening = screening_of(edited(TEXT, ("[motion]", f'[motion]\ninput = "{entry}"')))
    mesh = Mesh(screening.slices, replace(screening.wall, bottom_m=screening.wall.top_m))
    # Starting from no strain, so that the elements have to find the state by themselves.
    start = replace(screening.column, strain=0 * screening.column.strain)
    cell = shake_cell(mesh, start, entry == "within", screening.case.solver)
    assert not mesh.is_wall.any()
    assert cell.centre_tau_kpa == pytest.approx(screening.tau_kpa, rel=0.01)


@pytest.mark.parametrize("hz", [0.3, 4.0, 11.0, 24.0])
def test_the_reduced_solution_matches_a_direct_solve(example, hz):
    mesh = Mesh(example[0].slices, example[0].wall)
    modulus_kpa, omega = mesh.g0_kpa * (0.6 + 0.1j), 2 * np.pi * hz
    shapes = Shapes(mesh, modulus_kpa, np.array([omega]), np.ones(1, complex), True, 8)
    matrix = sparse.csc_array(mesh.stiffness(modulus_kpa) - omega**2 * mesh.mass)
    exact = spsolve(matrix, -mesh.inertia_t.astype(complex))
    assert np.linalg.norm(shapes.amounts[:, 0] @ shapes.vectors - exact) < 0.001 * np.linalg.norm(exact)


def test_the_parallel_wall_adds_its_share_of_mass(example):
    mesh = Mesh(example[0].slices, example[0].wall)
    assert mesh.total_mass_t == pytest.approx(1.8 * (6 * 50 + (6 - 0.425) * 9 * 0.85 / 15))


def test_the_walls_stiffness_and_allowable_shear_match_tables_6_1_and_7_4():
    assert [round(Wall(6, 6, each, 1, 5).g0_kpa / 1000) for each in (0.75, 1, 1.5)] == [464, 619, 929]
    stress_kpa = 17.64 * np.array([3.5, 8.5, 18.5])
    assert allowable_kpa(1500, stress_kpa, 1.5) == pytest.approx([324, 358, 426], abs=0.5)
    assert allowable_kpa(750, stress_kpa, 1.5) == pytest.approx([174, 208, 250], abs=0.5)


def test_a_slice_takes_the_stress_ratio_of_its_foot_where_that_is_worse(example):
    slices = example[0].slices
    # At 5.25 and 5.5 m, σ′ is 17.64 z − 9.8 (z − 1) = 50.96 and 52.92 kPa. Between slices, z² is 30.3125.
    assert at_the_foot(slices, slices.middle_m**2)[10] == pytest.approx(30.3125 * 50.96 / 52.92)
    assert at_the_foot(slices, np.ones_like(slices.middle_m)) == pytest.approx(1)


def test_the_calibration_raises_a_stress_as_far_as_the_untreated_and_never_lowers_it():
    assert calibrated(np.array([5.0, 9.5, 12.0]), np.full(3, 10.0), 1.1) == pytest.approx([5.5, 10, 12])


def test_an_oblong_cell_takes_the_worse_direction():
    screening = screening_of(SMALL)
    one, other = (
        screening.treat(replace(screening.wall, width_m=a, length_m=b)) for a, b in ((6, 16), (16, 6))
    )
    assert one.both_ways and not screening.treat(replace(screening.wall, length_m=12)).both_ways
    assert one.tau_kpa == pytest.approx(other.tau_kpa)


def test_the_sweep_finds_the_widest_spacing_that_meets_the_target():
    screening = screening_of(edited(SMALL, ("_gal = 200", "_gal = 300")))
    sweep = screening.sweep([4, 8, 30], 2.0)
    narrow, middle, wide = (cell.liquefaction.dcy_cm for cell in sweep.cells)
    assert narrow <= middle <= 2.0 < wide
    assert sweep.widest.wall.width_m == 8


@pytest.mark.parametrize(
    "text",
    [edited(SMALL, ("mm2 = 1.5", "mm2 = 0.2\nsafety_factor = 5")), SMALL + "[solver]\nmax_iterations = 1"],
    ids=["weak", "unconverged"],
)
def test_a_wall_that_breaks_or_a_solution_that_is_not_found_never_meets_the_target(text):
    assert screening_of(text).sweep([8], 100).widest is None


MATCHED = edited(SMALL, ("surface_peak_gal = 200", "synthetic = 'matched'\npeak_gal = 100"))


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ((), None),
        ((("peak_gal = 100", "surface_peak_gal = 350"), ("n = 5", "n = 20")), "gridwall.doubt_strong"),
        (
            (("peak_gal = 100", "peak_gal = 150\ninput = 'within'"), ("n = 5", "n = 20")),
            "gridwall.doubt_strong",
        ),
        ((("'matched'", "'random'"),), "gridwall.doubt_random"),
        ((("mm2 = 1.5", "mm2 = 5"),), "gridwall.odd_strength"),
        ((("[wall]", "[solver]\nstrain_ratio = 0.8\n[wall]"),), "gridwall.doubt_strain_ratio"),
        ((("[wall]", "[solver]\nstrain_ratio = 0.6\n[wall]"),), None),
        ((("[ground]", "[ground]\nsublayer_m = 1"),), None),
        ((("[ground]", "[ground]\nsublayer_m = 2"),), "shaking.coarse"),
        # The sand is one thin slice, and the wall goes on through thick ones.
        (
            (("water_m = 1", "water_m = 5.5\nsublayer_m = 4"), ("[wall]", "[wall]\nbottom_m = 10")),
            "shaking.coarse",
        ),
    ],
)
def test_a_pass_beyond_the_calibration_is_provisional_wherever_it_shows(changes, reason):
    screening = screening_of(edited(MATCHED, *changes))
    sweep = screening.sweep([8], 100)
    (cell,) = sweep.cells
    assert sweep.meets(cell) and keys(cell.reasons) == ([reason] if reason else [])
    data = gridwall_data(screening, cell, sweep)
    flags = [each["provisional"] for each in (data, data["sweep"], *data["sweep"]["cells"])]
    facts = dict(analysis_words.cell_facts(screening, cell))
    row = analysis_words.sweep_table(screening, sweep).rows[0]
    lines = (facts["Treated"], facts["Wall shear"], row[-1], analysis_words.sweep_line(screening, sweep))
    assert {*flags, *("provisional" in line for line in lines)} == {bool(reason)}


def test_a_record_is_beyond_the_calibration():
    motion = screening_of(MATCHED).column.motion
    record = Motion("record.csv", motion.step_s, motion.acc_gal)
    assert keys(screening_of(MATCHED, motion=record).reasons) == ["gridwall.doubt_record"]


def test_a_strong_input_is_in_doubt_though_soft_ground_passes_little_of_it():
    assert keys(too_strong("doubt", 350, 180)) == ["doubt"] and not keys(too_strong("doubt", 200.001, 243))


@pytest.mark.parametrize(("peak", "doubted"), [("peak_gal = 100", True), ("surface_peak_gal = 90", False)])
def test_a_pass_is_provisional_where_soft_ground_weakens_the_motion_unasked(peak, doubted):
    soft = (("bottom_m = 14", "bottom_m = 40"), ("vs_m_s = 200", "vs_m_s = 90"), ("peak_gal = 100", peak))
    screening = screening_of(edited(MATCHED, *soft))
    column = screening.column
    assert column.surface().peak_gal < column.motion.peak_gal * column.scale
    assert keys(screening.sweep([8], 5).widest.reasons) == ["gridwall.doubt_weakened"] * doubted


@pytest.mark.parametrize(("soil", "warnings"), [("", []), ("n = 2", ["effective.point_soil_unused"])])
def test_a_points_own_soil_is_not_dropped_in_silence(soil, warnings):
    assert keys(screening_of(f"{MATCHED}[[points]]\ndepth_m = 4\n{soil}").warnings) == warnings


def test_a_wall_just_within_its_allowable_shear_is_provisional():
    screening = screening_of(edited(MATCHED, ("mm2 = 1.5", "mm2 = 0.5\nsafety_factor = 1")))
    usage = screening.treat(screening.wall).usage
    near = screening_of(edited(MATCHED, ("mm2 = 1.5", f"mm2 = 0.5\nsafety_factor = {0.9 / usage}")))
    treated = near.treat(near.wall)
    assert treated.sound and keys(treated.reasons) == ["gridwall.doubt_usage"]


def test_a_solution_that_is_not_found_is_provisional():
    screening = screening_of(MATCHED + "[solver]\nmax_iterations = 1")
    assert keys(screening.treat(screening.wall).reasons) == ["gridwall.doubt_solution"]


def test_a_weak_wall_under_strong_shaking_is_said_to_be_beyond_its_data():
    screening = screening_of(
        edited(SMALL, ("mm2 = 1.5", "mm2 = 0.1"), ("surface_peak_gal = 200", "peak_gal = 600"))
    )
    assert "gridwall.odd_strength" in keys(screening.warnings)
    assert "gridwall.wall_strain" in keys(screening.treat(screening.wall).warnings)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (("water_m = 1", "water_m = 7"), "no soil under water"),
        (("[wall]", "[wall]\nbottom_m = 15"), "wall.bottom_m: This is below the base"),
        (("[wall]", "[wall]\ntop_m = 6"), "from 6 m to 6 m"),
        (("width_m = 8", "width_m = 50\nrefinement = 4"), "the limit is 8000"),
    ],
)
def test_a_wall_that_cannot_be_computed_is_refused(change, words):
    with pytest.raises(InputError) as refused:
        screening_of(edited(SMALL, change))
    assert words in str(refused.value)
