"""NILIM's tables beside our own figures. Expected values are read from the report."""

import csv
from dataclasses import replace

import numpy as np
import pytest

from jiban.analysis.case_ground import ground_of
from jiban.analysis.gridwall import Screening, Sweep
from jiban.analysis.matched_motion import matched
from jiban.analysis.motion import Motion
from jiban.analysis.near_cases import near_cases
from jiban.analysis.published import Dcy, Model, Published, Shear, Tables, look_up
from jiban.analysis.wall import wall_of, ways
from jiban.formats.cases.case_file import parse_case
from jiban.formats.cases.nilim_tables import nilim_tables
from jiban.i18n import say
from jiban.results import analysis_words
from jiban.results.analysis_data import gridwall_data
from tests.analysis import nilim_validation
from tests.analysis.helpers import GRID, edited, keys, loaded, screening_of
from tests.analysis.nilim_cells import FITTED, FITTED_SEEDS, HELD_OUT, cells
from tests.support import shared

TEXT = GRID.read_text(encoding="utf-8")
WAVE_B = (("peak_gal = 151", "surface_peak_gal = 350"), ("magnitude = 9", "magnitude = 7.3"))


def published(*changes, text=TEXT):
    case = parse_case(edited(text, *changes), "case.toml")
    ground = ground_of(case)
    wall = wall_of(case.wall, ground, case.file)
    return look_up(nilim_tables(), ground, case.shaking, ways(wall), case.wall.safety_factor)


def test_the_shipped_table_is_the_one_read_from_the_report():
    with shared("reference/nilim_treated_dcy.csv").open(encoding="utf-8") as file:
        rows = list(csv.reader(file))[1:]
    for wave, strength, water, fc, width, length, n, bottom, dcy, *_, placed in rows:
        model = Model(wave, *map(float, (strength, width, length, n, bottom)))
        assert nilim_tables().dcy[model, int(water), int(fc)] == (float(dcy), placed == "position")
    assert len(nilim_tables().dcy) == len(rows) == 15_472


def test_the_case_of_figure_9_1_finds_that_figures_values():
    assert published() == Published((), "a", Dcy(2.9, False), Shear(187, 358))
    other = published(*WAVE_B, ("[wall]", "[wall]\nsafety_factor = 1"))
    assert (other.wave, other.dcy.cm, other.shear.tau_kpa) == ("b", 8.3, 372)
    assert published(*WAVE_B).shear.allowable_kpa == pytest.approx(other.shear.allowable_kpa / 1.5)


@pytest.mark.parametrize(
    "change",
    [
        ("peak_gal = 151", "surface_peak_gal = 200"),
        ("vs_m_s = 140\n", ""),
        ("17.64", "18"),
        ("[[layers]]", "[[layers]]\nbottom_m = 4\nn = 5\nfc_pct = 20\nunit_weight_kn_m3 = 17.64\n[[layers]]"),
    ],
)
def test_the_same_case_written_otherwise_is_still_the_tables(change):
    assert published(change) == published()


def test_an_oblong_cell_is_the_tables_whichever_side_comes_first():
    one, other = (
        published(("width_m = 12\nlength_m = 15", f"width_m = {a}\nlength_m = {b}"))
        for a, b in ((6, 15), (15, 6))
    )
    assert one == other and (one.dcy.cm, one.shear.tau_kpa) == (1.4, 224)


@pytest.mark.parametrize(
    ("change", "part"),
    [
        (("n = 5", "n = 6"), "sand"),
        (("fc_pct = 20", "fc_pct = 15"), "sand"),
        (("fc_pct = 20\n", ""), "sand"),
        (("vs_m_s = 140", "vs_m_s = 110"), "sand"),
        (("17.64", "16"), "sand"),
        (("vs_m_s = 200", "vs_m_s = 150"), "deep"),
        (("bottom_m = 50", "bottom_m = 60"), "deep"),
        (("vs_m_s = 400", "vs_m_s = 700"), "deep"),
        (("water_m = 1", "water_m = 1.5"), "water"),
        (("peak_gal = 151", "peak_gal = 200"), "motion"),
        (("peak_gal = 151", "input = 'within'\npeak_gal = 151"), "motion"),
        (("magnitude = 9", "magnitude = 7.5"), "motion"),
        (("width_m = 12", "width_m = 13"), "cell"),
        (("width_m = 12\nlength_m = 15", "width_m = 15\nlength_m = 12"), "cell"),
        (("mm2 = 1.5", "mm2 = 2"), "wall"),
        (("[wall]", "[wall]\nbottom_m = 8"), "wall"),
        (("[wall]", "[wall]\ntop_m = 3"), "wall"),
        (("[wall]", "[wall]\nthickness_m = 0.6"), "wall"),
    ],
)
def test_a_case_between_or_beyond_the_tables_gets_no_value(change, part):
    assert published(change) == Published((part,))


def near(*changes, peaks_gal=(151, 200)):
    case = parse_case(edited(TEXT, *changes), "case.toml")
    ground = ground_of(case)
    return near_cases(ground, wall_of(case.wall, ground, case.file), case.shaking.magnitude, *peaks_gal)


@pytest.mark.parametrize(
    ("old", "close", "far"),
    [
        ("n = 5", "n = 6", "n = 7"),
        ("bottom_m = 10", "bottom_m = 10.1", "bottom_m = 7"),
        ("water_m = 1", "water_m = 0.9", "water_m = 3"),
        ("magnitude = 9", "magnitude = 9.1", "magnitude = 8"),
        ("width_m = 12", "width_m = 12.1", "width_m = 4"),
        ("width_m = 12\nlength_m = 15", "width_m = 15\nlength_m = 12", "width_m = 22\nlength_m = 22"),
        ("mm2 = 1.5", "mm2 = 1.45", "mm2 = 2"),
        ("[wall]", "[wall]\nthickness_m = 0.8", "[wall]\nthickness_m = 1.5"),
        ("fc_pct = 20", "fc_pct = 19", "fc_pct = 50"),
        (
            "[[layers]]",
            "[[layers]]\nbottom_m = 2\nn = 8\nfc_pct = 5\nunit_weight_kn_m3 = 19\n[[layers]]",
            "[[layers]]\nbottom_m = 6\nn = 8\nfc_pct = 5\nunit_weight_kn_m3 = 19\n[[layers]]",
        ),
    ],
)
def test_a_case_a_little_off_the_tables_is_near_it(old, close, far):
    assert near((old, close))[0] == (Model("a", 1.5, 12, 15, 5, 10), 1, 20)
    assert not near((old, far))


@pytest.mark.parametrize(
    ("change", "part", "values"),
    [
        (("width_m = 12\nlength_m = 15", "width_m = 14.9\nlength_m = 10"), "width_m", [10, 14]),
        (("width_m = 12", "width_m = 7"), "width_m", [8, 6]),
        (("width_m = 12", "width_m = 6.1"), "width_m", [6]),
        (("mm2 = 1.5", "mm2 = 0.85"), "strength_n_mm2", [0.75, 1]),
        (("mm2 = 1.5", "mm2 = 0.88"), "strength_n_mm2", [1]),
        (("bottom_m = 10", "bottom_m = 17.5"), "sand_bottom_m", [20, 15]),
        (("bottom_m = 10", "bottom_m = 16.5"), "sand_bottom_m", [15]),
    ],
)
def test_a_milder_case_is_near_beside_the_nearest_and_a_harsher_one_is_not(change, part, values):
    assert list(dict.fromkeys(getattr(each.model, part) for each in near(change))) == values


def test_widening_a_cell_that_the_table_fails_does_not_settle_it():
    """14.9 × 10 m is nearest to the table's 10 × 15 m, which passes, and wider than its 14 × 10 m."""
    passing, failing = (Model("a", 1.5, *cell, 5, 10) for cell in ((10, 15), (14, 10)))
    tables = Tables({(passing, 1, 20): Dcy(4.0, False), (failing, 1, 20): Dcy(60.0, False)}, {})
    text = edited(TEXT, ("= 60", "= 10"), ("width_m = 12\nlength_m = 15", "width_m = 14.9\nlength_m = 10"))
    screening = Screening(*loaded(text), tables)
    (reason,) = screening.treat(screening.wall, 50).reasons
    assert "60.0 cm" in say(reason) and "14 × 10 m" in say(reason)


def test_a_motion_is_near_by_either_peak():
    assert near(peaks_gal=(160, 240)) == near(peaks_gal=(120, 195)) == near()
    assert near(peaks_gal=(100, 140)) == []


def test_a_pass_next_to_a_published_failure_is_provisional_and_takes_no_value():
    """The tables give this cell 11.1 cm and break its wall. A weak motion makes us pass it."""
    text = nilim_validation.case_text(Model("a", 1, 6, 15, 3, 15), 1)
    changes = (("fc_pct = 20", "fc_pct = 29"), ("[sweep]", "[sweep]\nlength_m = 15"))
    time_s = np.arange(200) * 0.02
    motion = Motion("fast.csv", 0.02, np.sin(2 * np.pi * 4 * time_s) * np.hanning(time_s.size))
    screening = screening_of(edited(text, *changes), motion=motion)
    treated = screening.treat(screening.wall)
    assert treated.published == Published(("sand",)) and treated.sound and treated.dcy_cm < 5
    assert keys(treated.reasons)[1:] == ["gridwall.doubt_near_dcy", "gridwall.doubt_near_wall"]
    said = " ".join(gridwall_data(screening, treated, None)["reasons"])
    assert "11.1 cm" in said and "6 × 15 m, 1 N/mm2, sand of N 3 and Fc 30 % to 15 m" in said
    assert keys(screening.sweep([6], 12).widest.reasons)[1:] == ["gridwall.doubt_near_wall"]


def test_a_value_that_our_copy_has_lost_is_not_filled():
    tables = nilim_tables()
    model = next(each for each in tables.shear if (each, 1, 20) not in tables.dcy)
    found = published(text=nilim_validation.case_text(model, 1))
    assert found == Published((), model.wave, None, tables.shear[model])
    # Two rows of table 7.4 have lost their last two values.
    assert len(tables.shear) == 2304 - 4 and Model("b", 0.75, 6, 10, 15, 20) not in tables.shear


@pytest.mark.parametrize(("strength", "reason"), [(1, "doubt_placed"), (3, "doubt_lost")])
def test_a_value_that_is_lost_or_misplaced_makes_the_sweeps_answer_provisional(strength, reason):
    """With water at 2 m, the page for 1 N/mm² has slipped, and that for 3 N/mm² is missing."""
    text = nilim_validation.case_text(Model("a", strength, 12, 15, 15, 5), 2)
    screening = screening_of(edited(text, ("= 60", "= 10"), ("fc_pct = 20", "fc_pct = 0")))
    sweep = screening.sweep([9, 10], 100)
    assert [keys(cell.reasons) for cell in sweep.cells] == [[], [f"gridwall.{reason}"]]
    assert analysis_words.sweep_line(screening, sweep).endswith("(provisional)")
    (line,) = analysis_words.sweep_cautions(screening, sweep)
    assert line.startswith("10 m: Provisional")


def test_a_record_that_already_has_the_tables_peak_is_the_tables():
    motion = matched(1, 10)
    motion = replace(motion, acc_gal=motion.acc_gal * 151 / motion.peak_gal)
    screening = screening_of(edited(TEXT, ("peak_gal = 151", "")), motion=motion)
    assert screening.treat(screening.wall).published == published()


def test_the_worse_of_ours_and_the_tables_governs_the_answer_and_the_sweep():
    screening = screening_of(edited(TEXT, ("= 60", "= 10"), ("[sweep]", "[sweep]\nlength_m = 15")))
    narrow, wide = screening.sweep([6, 8], 100).cells
    assert (narrow.published.dcy.cm, wide.published.dcy.cm) == (1.4, 2.0)
    target_cm = max(narrow.dcy_cm, wide.dcy_cm)
    for worse in ({"dcy": Dcy(target_cm + 0.1, False)}, {"shear": Shear(400, 358)}):
        failing = replace(narrow, published=replace(narrow.published, **worse))
        sweep = Sweep(target_cm, (failing, wide))
        assert Sweep(target_cm, (narrow, wide)).meets(narrow) and not sweep.meets(failing)
        assert sweep.widest is wide and "do not use 6 m" in analysis_words.sweep_line(screening, sweep)
        data = gridwall_data(screening, failing, sweep)
        assert data["dcy_treated_cm"] == narrow.liquefaction.dcy_cm
        assert (data["wall"]["sound"], data["sweep"]["narrower_failing_m"]) == ("dcy" in worse, [6])
    assert "Out of scope" in dict(analysis_words.cell_facts(screening, failing))["Governing"]


def test_no_run_or_seed_is_both_fitted_and_held_out():
    fitted = {model[1:] for wave in "ab" for model, _ in cells(wave, FITTED)}
    for part, seeds in HELD_OUT:
        held_out = {model[1:] for wave in "ab" for model, _ in cells(wave, part)}
        assert len(held_out) >= 100 and not fitted & held_out and not set(FITTED_SEEDS) & set(seeds)


@pytest.mark.slow
def test_the_first_held_out_cells_are_on_the_safe_side():
    """A sample of ``python -m tests.analysis.nilim_validation a``, with room for its small size."""
    part, seeds = HELD_OUT[0]
    _, ratio, passed, failed = nilim_validation.scores(
        nilim_validation.runs("a", cells("a", part)[:30], seeds[:1])
    )
    assert 1.0 <= ratio <= 1.4 and passed <= 0.1 and failed <= 0.25
