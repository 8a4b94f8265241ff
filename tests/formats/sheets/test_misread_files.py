"""Made-up sheets with the habits that mislead a reader. Each stands for a kind."""

from pathlib import Path

import pytest

from jiban.formats.reading import read_file, read_samples, read_soundings
from jiban.i18n import say
from jiban.model import Interval, Sample, WaterReading
from tests.formats.helpers import column, notices, refused
from tests.support import run_json

DATA = Path(__file__).parent / "data"
EIGHT = [(1, 4), (1, 6), (1, 3), (0.75, 0), (0.5, 0), (1, 0), (1, 2), (1, 8)]
DEPTHS = [(row / 4, (row + 1) / 4) for row in range(8)]


def only(name):
    (sounding,) = read_soundings(DATA / name)
    return sounding


@pytest.mark.parametrize(
    "name",
    [
        "report-form-with-chart-columns.xlsx",
        "footer-remark.csv",
        "subheading-starts-with-digit.csv",
        "depth-range.csv",
        "elevation-column.csv",
        "soil-on-first-row.csv",
        "soil-tick-columns.csv",
    ],
)
def test_a_layout_gives_the_plain_readings_and_no_warning(name):
    sounding = only(name)
    assert column(sounding, "wsw_kn", "half_turns") == EIGHT
    assert column(sounding, "top_m", "bottom_m") == DEPTHS
    assert (sounding.water, sounding.notices, sounding.doubts) == (WaterReading(0.5), (), ())


def test_turns_a_metre_in_brackets():
    assert set(column(only("nsw-in-brackets.csv"), "half_turns")) == {12}
    verdict = assessed(DATA / "nsw-in-brackets.csv", "--fc", "10")
    assert (verdict["rank"], verdict["pl"]) == ("C", pytest.approx(15.6, abs=0.05))


def test_stacked_points_keep_their_own_water():
    soundings = read_soundings(DATA / "stacked-water-to-wrong-point.csv")
    assert [(each.point, each.water) for each in soundings] == [("No.1", None), ("No.2", WaterReading(6))]


@pytest.mark.parametrize(
    ("name", "points"), [("points-side-by-side.csv", ["No.1", "No.2"]), ("point-column-No.csv", ["1", "2"])]
)
def test_two_points_in_one_table(name, points):
    first, second = read_soundings(DATA / name)
    assert ([first.point, second.point], column(first, "wsw_kn", "half_turns")) == (points, EIGHT)
    assert column(second, "top_m", "bottom_m") == DEPTHS and min(column(second, "half_turns")) >= 10
    assert first.water == second.water == WaterReading(0.5)


@pytest.mark.parametrize(
    ("name", "samples"),
    [
        ("lab-cc-as-clay.csv", [Sample(row + 0.5, 85, 30) for row in range(10)]),
        ("lab-range-three-cells.csv", [Sample(1.0, 12), Sample(1.75, 45)]),
        ("lab-merged-silt-clay.xlsx", [Sample(1.3, 8), Sample(2.3, 60, clay_pct=20)]),
        ("lab-sideways-merged.xlsx", [Sample(1.3, 24, 0), Sample(2.3, 60, 20, 20)]),
        (
            "lab-summary-form.csv",
            [Sample(1.3, 20, 0, 5, "細粒分質砂", 0.2), Sample(2.3, 60, 20, 20, "砂質粘土", 0.05)],
        ),
    ],
)
def test_laboratory_forms(name, samples):
    assert read_samples(DATA / name) == samples
    assert not read_file(DATA / name).sample_doubts


def test_a_compression_index_does_not_make_clay_liquefy():
    assert assessed(DATA / "clay-sounding.csv", "--samples", DATA / "lab-cc-as-clay.csv")["rank"] == "A"


@pytest.mark.parametrize("name", ["spt-sheet-with-soils.csv", "spt-log-shifted.csv"])
def test_a_log_gives_where_each_test_starts_and_its_soil_fills_the_metre(name, tmp_path):
    assert only(name).intervals[5] == Interval(6.15, 6.45, n=4, soil="細砂")
    bare = tmp_path / "bare.csv"
    bare.write_text((DATA / name).read_text("utf-8").replace(",細砂", "").replace(",土質名", ""), "utf-8")
    # The same weight for both, since a soil's name would give its own.
    named, unnamed = (assessed(path, "--fc", "10", "--unit-weight", "18") for path in (DATA / name, bare))
    assert named["pl"] == pytest.approx(unnamed["pl"]) == pytest.approx(2.61, abs=0.005)


def test_blows_over_a_length():
    assert column(only("spt-50-over-15.csv"), "n") == [3, 5, 100]


def test_a_struck_row_is_a_gap():
    sounding = only("struck-row-as-sinking.csv")
    assert set(column(sounding, "half_turns")) == {60} and 2.0 not in column(sounding, "bottom_m")
    assert sounding.end_reason == "REFUSAL" and "2 row(s) have no usable reading" in notices(sounding)


def test_short_load_steps_do_not_shorten_the_other_rows():
    rows = column(only("load-steps-no-length.csv"), "top_m", "bottom_m", "half_turns")
    assert rows[0] == (0, 0.02, 0) and rows[6:9] == [(0.2, 0.25, 2), (0.25, 0.5, 6), (0.5, 0.75, 8)]


def test_soils_hold_downward_and_ticks_name_them():
    assert column(only("soil-on-first-row.csv"), "soil") == ["粘性土"] * 6 + ["砂質土"] * 2
    assert column(only("soil-tick-columns.csv"), "soil") == ["砂質土"] * 3 + ["粘性土"] * 5


def test_a_hidden_sheet_is_skipped_with_a_word():
    assert "hidden sheet '記入例'" in notices(only("hidden-sheet.xlsx"))


def test_a_column_of_elevations_is_not_the_holes():
    assert only("elevation-column.csv").elevation_m == 2


def test_water_with_words():
    dated, deeper, estimated = map(
        only, ("water-with-date.csv", "water-deeper-than.csv", "water-estimated-label.csv")
    )
    assert (dated.water, dated.doubts, deeper.water) == (WaterReading(1.2), (), WaterReading(3, dry=True))
    (doubt,) = estimated.doubts
    assert (estimated.water, doubt.about) == (WaterReading(1.2), "water") and "estimate" in say(doubt.cause)


def test_a_torque_outlives_its_blank_count():
    assert column(only("torque-on-blank-row.csv"), "blows", "torque_nm") == [(4, None), (None, 10), (6, None)]


def test_a_count_that_is_a_lower_limit():
    sounding = only("count-250plus.csv")
    assert column(sounding, "wsw_kn", "half_turns") == [*EIGHT, (1, 250)]
    assert "'250+' on line 11 is a lower limit" in notices(sounding)


@pytest.mark.parametrize("name", ["strict-ooxml.xlsx", "empty-fill.xlsx"])
def test_unusual_workbooks_are_read(name):
    assert column(only(name), "bottom_m", "wsw_kn", "half_turns")[0] == (0.25, 1, 4)


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("portable-cone-as-n.csv", "line 1: '簡易動的コーン貫入試験' is a portable"),
        ("formula-without-value.xlsx", "line 3: a formula has no saved value. Open the workbook"),
    ],
)
def test_refusals_name_the_true_cause(name, cause):
    assert cause in refused((DATA / name).read_bytes())


def assessed(path, *options):
    (sounding,) = run_json("assess", path, "--amax", "200", *options)["soundings"]
    return sounding["verdicts"][0]


@pytest.mark.parametrize(
    "text",
    [
        "試料番号,深度,Fc,Ip\n記入例,2.5,80,30\nS-1,3.5,70,30",
        ",深度,Fc,Ip\n（例）,2.5,80,30\n1,3.5,70,30",
        "深度,Fc,Ip,備考\n2.5,80,30,記入例\n3.5,70,30,",
        "No,深度,荷重(kN),半回転数\n例,0.25,1.0,50\n1,0.5,1.0,2\n2,0.75,1.0,2",
    ],
)
def test_a_forms_example_row_is_doubted(text):
    contents = read_file(text.encode(), "form.csv").accepted()
    (doubt,) = contents.soundings[0].doubts if contents.soundings else contents.sample_doubts[""]
    assert (doubt.key, doubt.params["line"]) == ("unread.example_row", 2)
