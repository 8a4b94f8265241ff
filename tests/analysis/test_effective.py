"""The effective-stress solvers, on the real engine."""

from dataclasses import replace

import numpy as np
import pytest

from jiban.analysis.effective import element_test, soils
from jiban.analysis.effective.study import Study
from jiban.analysis.motion import Motion, synthetic
from jiban.errors import InputError
from jiban.results import effective_words
from jiban.results.effective_data import effective_data
from tests.analysis.helpers import (
    CELL,
    COLUMN,
    SMALL,
    edited,
    effective_of,
    keys,
    loaded,
    needs_engine,
    response_of,
)

COLUMN_TEXT, CELL_TEXT = (path.read_text(encoding="utf-8") for path in (COLUMN, CELL))
# Sand from 1 to 3 m, which is quick to fit.
THIN = edited(SMALL, ("bottom_m = 6", "bottom_m = 3"), ("surface_peak_gal = 200", "peak_gal = 150"))
INSTANT = Motion("instant", 0.02, np.sin(np.arange(16.0)))


def study_of(text, model=None):
    return Study(*loaded(text, motion=INSTANT), model)


def ru_max(result):
    return np.array([point.ru_max for point in result.profile])


def test_the_target_is_the_aij_strength_with_the_reports_slope_and_friction():
    soil = study_of(COLUMN_TEXT).soils[10]
    # At 5.25 m σ′ is 50.96, so N1 is 6.934 and Na 12.934. R = 0.2565 (0.5754 + 0.0099); φ = √138.7 + 20.
    assert (soil.effective_kpa, soil.strength, soil.friction_deg) == pytest.approx(
        (50.96, 0.1501, 31.78), rel=1e-3
    )
    # NILIM 2012, figure 8.12, for N 5 and N 10.
    for curve in ((0.246, 0.201, 0.161, 0.131, 0.105), (0.369, 0.301, 0.240, 0.196, 0.157)):
        strength = curve[2] / soils.target_ratio(1.0, 10)
        ours = [soils.target_ratio(strength, cycles) for cycles in (1, 3, 10, 30, 100)]
        assert ours == pytest.approx(curve, rel=0.01)


@pytest.mark.parametrize(
    ("model", "area_m2", "sheet_t"), [("2d", 12, 1.8 * 11.15 * 9 * 0.85 / 12), ("3d", 72, 0)]
)
def test_a_cell_has_the_mass_and_the_buoyant_weight_of_its_ground(model, area_m2, sheet_t):
    grid = study_of(CELL_TEXT, model).grid
    assert sum(grid.masses_t().values()) == pytest.approx(1.8 * 50 * area_m2 + sheet_t)
    assert sum(load[-1] for load in grid.weights_kn(9.8).values()) == pytest.approx(
        -(17.64 * 50 - 9.8 * 49) * area_m2
    )


@pytest.mark.parametrize(
    ("change", "model", "words"),
    [
        (("water_m = 1", "water_m = 12"), None, "no soil under water"),
        (("water_m = 1", "water_m = 1\nk0 = 1.2"), None, "ground.k0: 1.2 is out of range"),
        (("title", "points = [{ depth_m = 51 }]\ntitle"), None, "points[1].depth_m: This is below the base"),
        (('"column"', '"4d"'), None, "effective.model"),
        (("n = 5", "n = 5\npermeability_m_s = 3"), None, "layers[1].permeability_m_s"),
        (("seed = 1", "seed = 1"), "3d", "has no wall"),
        (
            ('model = "column"', "refinement = 4\n[wall]\nwidth_m = 9\nlength_m = 9\nstrength_n_mm2 = 1"),
            "3d",
            "limits",
        ),
    ],
)
def test_a_wrong_case_is_named_without_the_engine(change, model, words):
    with pytest.raises(InputError) as refused:
        study_of(edited(COLUMN_TEXT, change), model)
    assert words in str(refused.value)


def test_a_longer_step_drops_only_what_it_cannot_carry():
    time_s = np.arange(2000) * 0.005
    slow, fast = (100 * np.sin(2 * np.pi * hz * time_s) * np.sin(np.pi * time_s / 10) for hz in (2, 45))
    given = Study(
        *loaded(edited(CELL_TEXT, ("peak_gal = 151", "")), motion=Motion("", 0.005, slow + fast))
    ).input
    assert given.step_s == 0.02 and given.acc_gal == pytest.approx(slow[::4], abs=0.1)


@needs_engine
@pytest.mark.parametrize(("n", "fc_pct"), [(1, 0), (5, 10), (13, 10)])
def test_an_element_liquefies_within_one_cycle_of_15(n, fc_pct):
    import openseespy.opensees as engine

    soil = study_of(edited(COLUMN_TEXT, ("n = 5\nfc_pct = 10", f"n = {n}\nfc_pct = {fc_pct}"))).soils[10]
    fit = element_test.calibrate(engine, soil, soil.target)
    again = element_test.cycles_to_liquefy(engine, soil, fit.contraction, soil.target)
    assert fit.fitted and again == pytest.approx(15, abs=1)
    cycles = [each.cycles or np.inf for each in fit.curve]
    assert cycles == sorted(cycles)


@needs_engine
@pytest.mark.parametrize(
    "model", ["2d", *(pytest.param(each, marks=pytest.mark.slow) for each in ("column", "3d"))]
)
def test_initial_stresses_are_those_of_level_ground_even_between_walls(model):
    result = effective_of(edited(THIN, ("= 150", "= 1\ninput = 'within'")), model, INSTANT)
    for point in result.profile:
        by_hand_kpa = 18 * point.depth_m - 9.8 * (point.depth_m - 1)
        assert (point.vertical_kpa, point.horizontal_kpa) == pytest.approx(
            (by_hand_kpa, by_hand_kpa / 2), rel=1e-6
        )
        assert point.ru_max < 1e-3


@needs_engine
@pytest.mark.parametrize("entry", ["outcrop", pytest.param("within", marks=pytest.mark.slow)])
def test_at_small_strain_the_column_agrees_with_the_response(entry):
    text = edited(THIN, ("= 150", f"= 2\ninput = '{entry}'"), ("bottom_m = 14", "bottom_m = 40"))
    result, response = effective_of(text, "column"), response_of(text)
    assert result.surface.peak_gal == pytest.approx(response.surface.peak_gal, rel=0.1)
    assert result.solution.history.tau_kpa == pytest.approx(response.tau_kpa, rel=0.1)
    assert "effective.wall_left_out" in keys(result.warnings)


@needs_engine
def test_soil_beyond_the_chart_or_with_no_n_is_never_passed_in_silence():
    dense = "[[layers]]\nbottom_m = 1.5\nn = 40\nfc_pct = 5\nunit_weight_kn_m3 = 18\n"
    unknown = "[[layers]]\nbottom_m = 2.5\nvs_m_s = 140\nunit_weight_kn_m3 = 18\n"
    text = edited(
        THIN, ("[[layers]]", dense + unknown + "[[layers]]"), ("n = 5\nfc_pct = 20", "n = 0\nfc_pct = 0")
    )
    result = effective_of("points = [{ depth_m = 0.5 }, { depth_m = 2, n = 3 }]" + text, "column", INSTANT)
    assert {"effective.too_dense", "effective.too_loose", "effective.point_soil_unused"} <= set(
        keys(result.warnings)
    )
    assert keys(result.reasons) == ["shaking.no_n", "effective.too_loose"]
    assert [(point.ru_max, point.liquefied) for point in result.points] == [(None, None)] * 2


@needs_engine
@pytest.mark.parametrize(("peak_gal", "provisional"), [(150, False), (350, True)])
def test_soil_that_holds_under_strong_shaking_is_provisional(peak_gal, provisional):
    text = edited(THIN, ("peak_gal = 150", f"peak_gal = {peak_gal}"), ("bottom_m = 3", "bottom_m = 1.5"))
    result = effective_of("points = [{ depth_m = 0.5 }]" + text, "column", INSTANT)
    data = effective_data(result)
    assert data["provisional"] == ("provisional" in dict(effective_words.facts(result))["Liquefaction"])
    assert (data["provisional"], data["liquefied_at_m"]) == (provisional, [])
    # The one point is above the water, and must not hide the soil below it.
    assert data["points"][0]["ru_max"] is None and data["ru_max"] == result.profile[0].ru_max > 0


@needs_engine
@pytest.mark.parametrize(
    ("changes", "reasons"),
    [
        ((("= 10", "= 17"),), []),
        ((("= 10", "= 16"),), ["effective.doubt_short"]),
        ((("= 10", "= 29\nmagnitude = 9"),), ["effective.doubt_short"]),
        ((("= 10", "= 17"), ("[ground]", "[ground]\nsublayer_m = 2")), ["shaking.coarse"]),
    ],
)
def test_too_few_cycles_or_slices_cannot_settle_that_soil_holds(changes, reasons):
    """Between 15 s at M 7.3 and 30 s at M 9, the default M 7.5 needs 16.8 s."""
    text = edited(THIN, ("bottom_m = 3", "bottom_m = 2.5"), *changes)
    assert keys(effective_of(text, "column", replace(INSTANT, seed=1)).reasons) == reasons


DRAINED = "\npermeability_m_s = 1e-4"
COVER = f"[[layers]]\nbottom_m = {{}}\nsoil = 'clay'\nn = 5\nunit_weight_kn_m3 = 18{DRAINED}\n[[layers]]"


@needs_engine
@pytest.mark.parametrize(
    ("change", "reasons"),
    [
        (("[ground]", "[ground]\nk0 = 0.7"), []),
        (("[ground]", "[ground]\nk0 = 0.9"), ["effective.doubt_k0"]),
        (("n = 90", "n = 90\npermeability_m_s = 1e-5"), []),
        (("n = 90", "n = 90" + DRAINED), ["effective.doubt_drained"]),
        (("[[layers]]", COVER.format(2)), ["effective.doubt_drained"]),
        (("[[layers]]", COVER.format(1)), []),
        (("vs_m_s = 200", "vs_m_s = 200" + DRAINED), []),
    ],
)
def test_confinement_or_drainage_cannot_settle_that_soil_holds(change, reasons):
    result = effective_of(edited(THIN, ("n = 5", "n = 90"), change), "column", INSTANT)
    assert keys(result.reasons) == reasons
    assert ("provisional" in dict(effective_words.facts(result))["Liquefaction"]) == bool(reasons)


@needs_engine
@pytest.mark.parametrize(("magnitude", "seed", "named"), [(9, None, True), (9, 1, False), (7.5, None, False)])
def test_a_magnitude_that_a_record_overrules_is_named(magnitude, seed, named):
    text = edited(THIN, ("n = 5", "n = 90")) + f"magnitude = {magnitude}"
    result = effective_of(text, "column", replace(INSTANT, seed=seed))
    assert ("effective.magnitude_unused" in keys(result.warnings)) == named


@needs_engine
def test_keys_that_only_the_other_commands_use_are_named():
    changes = (("[wall]", "[wall]\ncalibration = 1.5"), ("[base]", "[base]\ndamping_pct = 2"))
    result = effective_of(edited(THIN, ("n = 5", "n = 90"), *changes), "2d", INSTANT)
    assert {"effective.wall_keys_unused", "effective.base_damping_unused"} <= set(keys(result.warnings))
    assert {row[2] for row in effective_words.points_table(result).rows} == {">0.6"}


@pytest.fixture(scope="module")
def column():
    return effective_of(COLUMN_TEXT)


@needs_engine
@pytest.mark.slow
def test_the_example_column_liquefies_and_says_what_that_hides(column):
    assert any(point.liquefied for point in column.profile) and all(fit.fitted for _, fit in column.fits)
    assert "effective.shielded" in keys(column.warnings)


@needs_engine
@pytest.mark.slow
def test_halving_the_mesh_and_the_step_moves_ru_by_under_005_below_2_m(column):
    halved = effective_of(COLUMN_TEXT + "refinement = 2")
    assert halved.surface.step_s == column.surface.step_s / 2
    assert len(halved.study.grid.elements) == 2 * len(column.study.grid.elements)
    assert ru_max(halved)[2:] == pytest.approx(ru_max(column)[2:], abs=0.05)


@needs_engine
@pytest.mark.slow
def test_a_12_m_cell_does_not_liquefy_as_the_report_found():
    result = effective_of(CELL_TEXT)
    assert not any(point.liquefied for point in result.profile) and result.wall_check.sound


@needs_engine
@pytest.mark.slow
def test_a_cell_in_3d_is_near_that_in_2d_and_well_below_the_column():
    motion = synthetic(1, 5)
    column, flat, solid = (
        effective_of(edited(SMALL, ("surface_", "")), each, motion) for each in ("column", "2d", "3d")
    )
    assert ru_max(solid) == pytest.approx(ru_max(flat), abs=0.15)
    assert solid.wall_check.tau_max_kpa == pytest.approx(flat.wall_check.tau_max_kpa, rel=0.3)
    assert ru_max(solid).mean() < 0.7 * ru_max(column).mean()


@needs_engine
@pytest.mark.slow
def test_gravel_drains_what_sand_holds():
    sand, gravel = (
        effective_of(edited(THIN, ("n = 5", f"n = 5\npermeability_m_s = {flow}")), "column")
        for flow in (1e-5, 0.1)
    )
    assert ru_max(gravel).max() < 0.2 * ru_max(sand).max()
