import csv
import io
import json
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from openpyxl import load_workbook

from jiban import i18n
from jiban.calc.conditions import Conditions
from jiban.calc.site import assess_site
from jiban.formats.export.sgf_writing import sgf_bytes
from jiban.formats.export.site_export import export_bytes, export_notes
from jiban.model import Doubt, Interval, Layer, Position, Sample, Site, Sounding, WaterReading
from jiban.results.verdict_data import site_data
from tests.formats.helpers import column, read, read_all, refused

SWS = Sounding(
    "=1+1",
    "sws",
    (
        Interval(0.6, 0.8, wsw_kn=0.5, half_turns=0, soil="シルト質砂", remark='-ストン, "K=9" 100%\n二行目'),
        Interval(0.8, 1.05, wsw_kn=1.02, half_turns=12.5, soil="@砂", remark="〃"),
        Interval(2.0, 2.11, wsw_kn=1, half_turns=109, soil="#N/A", remark="'+1"),
        Interval(1.9, 1.9, wsw_kn=1, half_turns=-3, remark="＝A1"),
    ),
    samples=(Sample(1.0, 18.5, 0, 4, "砂", 0.15, 0.00002), Sample(2.0)),
    layers=(Layer(0, 1.5, "盛土", 17.5), Layer(1.5, 3, "細砂")),
    water=WaterReading(0.9),
    position=Position(35.65324596, 139.89675604),
    elevation_m=-0.35,
    date="2026-04-01",
    end_reason="REFUSAL",
)
RAM = (Interval(0, 0.2, 3), Interval(0.2, 0.4, 5, 0), Interval(0.4, 0.47, 50, 42.5, remark="160 Nm"))
SITE = Site(
    "+浦安",
    (
        SWS,
        Sounding("01", "srs", RAM, water=WaterReading(3, dry=True), end_reason="OBSTACLE"),
        Sounding("P 3", "mrs", RAM),
        Sounding(
            "B-1", "spt", (Interval(1.15, 1.45, n=4), Interval(2.15, 2.32, n=88.235294)), end_reason="DEPTH"
        ),
        Sounding("D", "n", (Interval(0, 10, n=2),), water=WaterReading(0), end_reason="DEPTH"),
    ),
)
READ_BACK = ["csv", "xlsx", "json", "sgf"]


def exported(format_name, site=SITE, **conditions):
    return export_bytes(format_name, site, site_data(assess_site(site, Conditions(**conditions))))


@pytest.mark.parametrize("format_name", READ_BACK)
def test_a_site_of_mixed_tests_reads_back(format_name):
    lost = (
        {"samples": (), "layers": (), "position": None, "elevation_m": None} if format_name == "sgf" else {}
    )
    expected = [replace(sounding, source="hole.csv", **lost) for sounding in SITE.soundings]
    assert read_all(exported(format_name)) == expected


@pytest.mark.parametrize("format_name", READ_BACK)
def test_two_holes_of_one_name_stay_apart(format_name):
    deeper = replace(SITE.soundings[1], intervals=(Interval(2, 2.2, 7),), water=None)
    soundings = read_all(exported(format_name, Site("A", (SITE.soundings[1], deeper))))
    assert [(each.intervals, each.water) for each in soundings] == [
        (RAM, WaterReading(3, True)),
        (deeper.intervals, None),
    ]


TEXT = st.text("=+-@'\",;\t%#$ 〃砂aD1", max_size=8).map(str.strip)


@settings(max_examples=25)
@given(
    st.lists(
        st.tuples(st.integers(0, 30_000), st.integers(0, 300), st.integers(0, 500), TEXT),
        min_size=1,
        max_size=5,
    )
)
def test_any_readings_read_back(rows):
    intervals = tuple(
        Interval(top / 1000, (top + length) / 1000, blows, soil=text, remark=text)
        for top, length, blows, text in rows
    )
    for format_name in READ_BACK:
        assert (
            read(exported(format_name, Site("A", (Sounding("P", "srs", intervals),)))).intervals == intervals
        )


def test_a_csv_export_may_be_sorted_and_saved_again_by_excel():
    headings, *rows = csv.reader(io.StringIO(exported("csv").decode("utf-8-sig")))
    text = io.StringIO()
    csv.writer(text).writerows([headings, *sorted(rows, key=lambda row: row[2], reverse=True)])
    again = read_all(text.getvalue().replace("2026-04-01", "2026/4/1").encode("cp932"))
    assert again == read_all(exported("csv"))


def test_csv_opens_in_japanese_excel_and_runs_nothing():
    data = exported("csv")
    assert data.startswith(b"\xef\xbb\xbfpoint,") and data.endswith(b"\r\n")
    rows = list(csv.DictReader(io.StringIO(data.decode("utf-8-sig"))))
    assert (rows[0]["point"], rows[1]["soil"], rows[3]["remark"]) == ("'=1+1", "'@砂", "'＝A1")
    assert (rows[0]["remark"][:2], rows[3]["half_turns"], rows[0]["elevation_m"]) == ("'-", "-3", "-0.35")
    # Inada for sand, self-sinking at 0.5 kN.
    assert float(rows[0]["n"]) == 1.0


@pytest.mark.parametrize("method", ["aij2001", "jra2017"])
@pytest.mark.parametrize("language", ["ja", "en"])
def test_a_workbook_holds_text_as_text(language, method):
    with i18n.using(language):
        book = load_workbook(io.BytesIO(exported("xlsx", method=method)))
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
    assert {cell.data_type for cell in cells} == {"s", "n"}
    assert {cell.value for cell in cells if cell.quotePrefix} >= {"=1+1", "+浦安", "@砂"}


def test_a_workbook_holds_the_working_of_each_verdict():
    book = load_workbook(io.BytesIO(exported("xlsx", amax_gal=(200,))))

    def rows(title):
        headings, *values = book[title].values
        return [dict(zip(headings, row, strict=True)) for row in values]

    (row,) = [row for row in rows("Calculation") if row["Point"] == "D"]
    # Water at the surface and 18 kN/m3, at 5 m.
    assert (row["σz (kPa)"], row["σ'z (kPa)"]) == pytest.approx((90, 41))
    assert row["L"] == pytest.approx(0.65 * 200 / 980 * 90 / 41 * 0.925)
    verdict = rows("Verdicts")[-1]
    assert verdict["PL"] == pytest.approx((1 - row["R"] / row["L"]) * 7.5 * 10)
    assert (verdict["Standing"], verdict["Rank"]) == ("Provisional", "A-C")


def test_control_characters_do_not_break_a_workbook():
    site = Site("A", (Sounding("P", "n", (Interval(0, 1, n=2, remark="a\x1bb"),)),))
    assert column(read(exported("xlsx", site)), "remark") == ["a?b"]


def test_sgf_is_standard_for_other_programs_and_never_calls_mrs_hfa():
    blocks = exported("sgf").decode().split("$\r\n")[1:]
    assert ["HM=" in block for block in blocks] == [True, True, False, False, False]
    assert "D=0.47,S=142.857143,V=0.0425,AB=42.5" in blocks[1] and ",S=" not in blocks[2]
    standard = "\n".join(
        ",".join(p for p in line.split(",") if p[:1] != "J") for line in blocks[1].splitlines()[:4]
    )
    assert column(read("$\n" + standard), "blows") == [3, 5]
    assert "P 3, B-1, D" in i18n.say(export_notes("sgf", SITE)[0])


def test_geojson_has_longitude_first_and_keeps_points_without_a_position():
    first, second, *_, last = json.loads(exported("geojson"))["features"]
    assert first["geometry"] == {"type": "Point", "coordinates": [139.89675604, 35.65324596]}
    assert [verdict["amax_gal"] for verdict in first["properties"]["verdicts"]] == [200, 350]
    assert last["properties"]["verdicts"][0]["rank_range"] == ["A", "C"]
    assert (last["properties"]["rank"], last["properties"]["provisional"]) == ("C", True)
    assert (second["geometry"], second["properties"]["point"]) == (None, "01")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('{"soundings": [\n{', "line 2: the JSON is damaged"),
        ('{"features": []}', "not JSON that jiban wrote"),
        ('{"soundings": [3]}', "not JSON that jiban wrote"),
        ('{"a":' * 100_000, "not JSON that jiban wrote"),
        (
            '{"soundings": [{"test": "n", "intervals": [{"top_m": 0, "bottom_m": 1, "n": [1]}]}]}',
            "not a number",
        ),
    ],
    ids=range(5),
)
def test_other_json_is_refused(text, cause):
    assert cause in refused(text)


@pytest.mark.parametrize("format_name", READ_BACK)
def test_what_was_in_doubt_is_still_in_doubt_when_read_back(format_name):
    doubts = (Doubt("water", "unread.portable_steps", {}), Doubt("readings", "unread.portable_steps", {}))
    site = Site("plot", (Sounding("A", "srs", RAM, doubts=doubts), Sounding("B", "srs", RAM)))
    doubted, sound = read_all(exported(format_name, site))
    assert [doubt.about for doubt in doubted.doubts] == ["readings", "water"]
    assert not sound.doubts


def test_an_spt_read_back_from_sgf_has_no_gaps_between_its_tests():
    tests = (Interval(1.15, 1.45, n=5, soil="砂"), Interval(2.15, 2.45, n=9, soil="粘土"))
    back = read(sgf_bytes([Sounding("B-1", "spt", tests)]))
    assert back.layers == (Layer(0, 1.8, "砂"), Layer(1.8, 2.45, "粘土"))
