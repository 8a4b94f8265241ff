import json
import sqlite3
from contextlib import closing

import pytest

from jiban.journal.store import Store
from jiban.model import Sample
from tests.calc.ground import given_n, urayasu
from tests.support import refusal, run, run_json, shared

KNOWN = ("--water", "1", "--unit-weight", "18")


@pytest.fixture
def ground(tmp_path):
    rows = "".join(f"{row.top_m},{row.bottom_m},{row.n}\n" for row in urayasu().intervals)
    (tmp_path / "holes").mkdir()
    path = tmp_path / "holes" / "浦安.csv"
    path.write_text(f"top_m,bottom_m,n\n{rows}", encoding="utf-8")
    return path


@pytest.fixture
def samples(tmp_path):
    rows = "".join(f"{each.depth_m},{each.fc_pct}\n" for each in urayasu().samples)
    (tmp_path / "samples.csv").write_text(f"depth_m,fc\n{rows}", encoding="utf-8")
    return tmp_path / "samples.csv"


def test_json_of_the_urayasu_ground(ground, samples):
    (sounding,) = run_json("assess", ground, *KNOWN, "--samples", samples)["soundings"]
    medium, large = sounding["verdicts"]
    assert (sounding["point"], sounding["intervals"][0]["n"], sounding["warnings"]) == ("浦安", 6, [])
    assert (medium["amax_gal"], medium["rank"], medium["provisional"]) == (200, "C", False)
    assert (medium["pl"], medium["dcy_cm"], large["pl"]) == pytest.approx((10.93, 8.84, 26.68), abs=0.005)
    assert [each["fl"] is None for each in medium["slices"][3:5]] == [True, False]


def test_text_in_both_languages(ground, samples):
    args = ("assess", ground, *KNOWN, "--samples", samples, "--detail")
    english = run(*args).stdout
    assert "200 gal: rank C, PL 10.9, Dcy 8.8 cm, H1 2.00 m, tilt 8.8/1000" in english
    assert all(word in english for word in ("β 0.15", "Ishihara", "5.4.3"))
    assert "200 gal: ランク C、PL 10.9" in run("--lang", "ja", *args).stdout


def test_a_provisional_verdict_shows_its_range_and_what_is_missing(ground):
    text = run("assess", ground).stdout
    assert all(part in text for part in ("rank A-C (provisional)", "No water level", "No Fc", "Next: "))


def test_options_reach_the_calculation(ground, tmp_path):
    (tmp_path / "soils.csv").write_text(
        "soil,wet_kn_m3,dry_kn_m3,d50_mm,fc\n盛土,19,17,0.2,12\n", encoding="utf-8"
    )
    found = run_json(
        *("assess", ground, "--water", "ＧＬ－１．５", "--amax", "150", "--amax", "400", "--fc", "0"),
        *("--method", "jra2017", "--motion-type", "2", "--soils", tmp_path / "soils.csv"),
    )
    verdicts = found["soundings"][0]["verdicts"]
    assert [(each["amax_gal"], each["water_m"], each["dcy_cm"]) for each in verdicts] == [
        (150, 1.5, None),
        (400, 1.5, None),
    ]
    assert verdicts[0]["slices"][-1]["cw"] > 1
    assert found["conditions"]["soils"][0]["fc_pct"] == 12


def test_a_stored_site(tmp_path):
    with Store(tmp_path / "a.db") as store:
        store.import_soundings("S", [urayasu()])
        store.create_sounding(store.find_site("S"), "corner", "sws")
    args = ("assess", "--site", "S", "--db", tmp_path / "a.db")
    site = run_json(*args)["site"]
    assert (site["provisional"], site["verdicts"][0]["point"], site["verdicts"][0]["rank"]) == (
        True,
        "P",
        "C",
    )
    assert "PROVISIONAL" in run(*args).stdout
    assert [each["point"] for each in run_json(*args, "--point", "P")["soundings"]] == ["P"]
    assert "corner" in refusal(*args, "--point", "Q")
    assert "The newest sites: S" in refusal("assess", "--site", "T", "--db", tmp_path / "a.db")


def test_a_folder_goes_on_past_a_bad_file(ground):
    (ground.parent / "a bad.csv").write_text("top_m,bottom_m,n\n0,1,x\n", encoding="utf-8")
    (ground.parent / "~$open.xlsx").write_bytes(b"\0")
    done = run("assess", ground.parent, "--json")
    found = json.loads(done.stdout)
    assert (done.returncode, len(found["soundings"]), len(found["failures"])) == (2, 1, 1)
    assert "a bad.csv, line 2" in done.stderr


@pytest.mark.parametrize(
    "option",
    [
        ("--water", "nan"),
        ("--water", "-1"),
        ("--water", "9999"),
        ("--fc", "101"),
        ("--amax", "0"),
        ("--unit-weight", "1.8"),
        ("--magnitude", "inf"),
        ("--method", "x"),
        ("--site", "S"),
    ],
)
def test_a_bad_option_is_named_in_one_line(ground, option):
    assert option[0] in refusal("assess", ground, *option)


def test_a_missing_file_prints_nothing_else(tmp_path):
    assert "none.csv" in refusal("assess", tmp_path / "none.csv", "--json")
    assert run("assess", tmp_path / "none.csv", "--json").stdout == ""


def test_the_real_samples_are_assessed_with_warnings_where_impossible():
    names = [
        "dp-test-3.hfa",
        "dp-test-1.hfa",
        "wst-test-1.vim",
        "wst-test-2.vim",
        "weight-sounding-1.csv",
        "weight-sounding-2.csv",
    ]
    found = run_json("assess", *(shared(f"samples/{name}") for name in names))["soundings"]
    assert [row["blows"] for row in found[0]["intervals"][:10]] == [3, 1, 2, 2, 2, 2, 3, 8, 15, 23]
    assert [each["verdicts"][0]["provisional"] for each in found] == [True] * 6
    assert all(any("kN" in text and "oad" in text for text in each["warnings"]) for each in found[2:4])


def test_many_files_keep_their_order_and_the_language(ground):
    for number in range(220):
        text = f"top_m,bottom_m,n\n0,1,{'x' if number == 7 else number}\n"
        (ground.parent / f"{number:03}.csv").write_text(text, encoding="utf-8")
    found = json.loads(run("--lang", "ja", "assess", ground.parent, "--json").stdout)
    assert [each["intervals"][0]["n"] for each in found["soundings"][:-1]] == [*range(7), *range(8, 220)]
    assert "007.csv" in found["failures"][0]["error"] and "行" in found["failures"][0]["error"]


def test_every_stored_site_in_brief(tmp_path):
    with Store(tmp_path / "a.db") as store, store.journal.transaction():
        for number in range(210):
            store.create_site(f"Empty {number}")
        store.import_soundings("Urayasu", [urayasu()])
    args = ("assess", "--all", "--db", tmp_path / "a.db")
    newest, *others = run_json(*args, "--amax", "350")["sites"]
    assert [each["pl"] for each in newest["verdicts"]] == pytest.approx([26.68], abs=0.005)
    assert [each["name"] for each in others] == [f"Empty {number}" for number in reversed(range(210))]
    assert run(*args).stdout.startswith("Site Urayasu\n  200 gal: rank C, PL 10.9")
    with closing(sqlite3.connect(tmp_path / "a.db")) as connection:
        connection.executescript(
            "DROP TRIGGER journal_no_update; UPDATE journal SET payload = '{' WHERE seq = 220"
        )
    assert "damaged" in refusal(*args)


@pytest.mark.parametrize(
    ("own", "provisional"),
    [(Sample(4.5, 8), True), (Sample(4.5), True), (Sample(3.6, 8), False), (Sample(3.8), False)],
)
def test_a_table_of_clay_does_not_speak_for_a_points_own_sample_that_it_lacks(tmp_path, own, provisional):
    with Store(tmp_path / "a.db") as store:
        store.import_soundings("S", [given_n(3, samples=(own,))])
    rows = "".join(f"{metre + 0.5},80,30\n" for metre in range(10) if metre != 4)
    (tmp_path / "lab.csv").write_text(f"depth_m,fc,ip\n{rows}", encoding="utf-8")
    found = run_json("assess", "--site", "S", "--db", tmp_path / "a.db", "--samples", tmp_path / "lab.csv")
    verdict = found["soundings"][0]["verdicts"][0]
    assert (verdict["provisional"], verdict["rank_range"] != ["A", "A"]) == (provisional, provisional)
