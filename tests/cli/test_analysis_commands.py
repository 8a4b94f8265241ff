import shutil
import subprocess
import sys

import pytest
from pypdf import PdfReader

from jiban.analysis.motion import synthetic
from tests.analysis.helpers import GRID, PORT, SMALL, edited
from tests.support import ROOT, refusal, run, run_json

SHEET = ROOT / "examples" / "sws-sheet.csv"


@pytest.fixture
def case(tmp_path):
    def write(text=SMALL, encoding="utf-8"):
        path = tmp_path / "case.toml"
        path.write_text(text, encoding=encoding)
        return path

    return write


def pages(path):
    return [" ".join(page.extract_text().split()) for page in PdfReader(path).pages]


def test_the_response_has_its_tables_and_sheet(tmp_path):
    done = run("response", PORT, "-o", tmp_path / "out.pdf")
    text = " ".join(pages(tmp_path / "out.pdf"))
    for words in ("Synthetic (seed 1)", "23.60", "1.491 before its bounds", "Fourier amplitude"):
        assert words in done.stdout and words in text


def test_the_json_holds_the_surface_motion_and_spectra(case):
    result = run_json("response", case())
    assert (
        max(map(abs, result["surface_motion"]["acc_gal"])) == result["surface_pga_gal"] == pytest.approx(200)
    )
    assert [point["depth_m"] for point in result["points"]][:2] == [0.25, 0.75]
    assert len({len(values) for values in result["fourier_spectrum"].values()}) == 1
    assert max(result["response_spectrum"]["surface_gal"]) > 400
    assert (result["provisional"], result["quay"]) == (False, None)


def test_the_grid_wall_example_gives_slices_and_says_what_it_is():
    result = run_json("gridwall", GRID)
    slices = result["slices"]
    assert [(each["top_m"], each["bottom_m"]) for each in slices] == [
        (at / 2, at / 2 + 0.5) for at in range(20)
    ]
    assert slices[1]["fl_treated"] is slices[1]["fl_untreated"] is None
    assert all(each["fl_treated"] > each["fl_untreated"] for each in slices[2:])
    assert "screening, not design" in result["notice"] and "need a margin" in result["notice"]
    assert (result["dcy_published_cm"], result["published"]["tau_max_kpa"]) == (2.9, 187)
    assert result["dcy_governing_cm"] == max(2.9, result["dcy_treated_cm"])
    assert result["calibration"] > 1 and result["motion"]["matched"]


def test_the_simplified_figures_are_those_of_assess(case, tmp_path):
    ground = tmp_path / "n.csv"
    ground.write_text(
        "top_m,bottom_m,n\n" + "".join(f"{at / 2},{at / 2 + 0.5},5\n" for at in range(12)), "ascii"
    )
    verdict = run_json("assess", ground, "--water", 1, "--fc", 20, "--unit-weight", 18)["soundings"][0][
        "verdicts"
    ][0]
    result = run_json("response", case())
    assert (result["pl_simplified"], result["dcy_simplified_cm"]) == pytest.approx(
        (verdict["pl"], verdict["dcy_cm"])
    )


def test_a_sweep_prints_and_draws_its_widest_cell_in_japanese(case, tmp_path):
    path = case('title = "<b>宅地"' + SMALL + "[sweep]\nspacings_m = [40, 6]", "cp932")
    done = run("--lang", "ja", "gridwall", path, "--target-dcy", "１", "-o", tmp_path / "out.pdf")
    first, sweep, widest = pages(tmp_path / "out.pdf")
    assert "最大の格子間隔: 6 m" in done.stdout and "最大の格子間隔: 6 m" in sweep
    assert "<b>宅地" in first and "設計ではありません" in first and "6 × 6 m" in widest
    done.stdout.encode("cp932")


def test_a_wall_over_its_allowable_shear_is_out_of_scope(case):
    text = run("gridwall", case(edited(SMALL, ("mm2 = 1.5", "mm2 = 0.2\nsafety_factor = 5")))).stdout
    assert "OVER the allowable" in text and "Out of scope" in text


def test_a_result_beyond_the_curves_is_marked_beside_its_figures(case):
    text = run("response", case(edited(SMALL, ("surface_peak_gal = 200", "peak_gal = 2500")))).stdout
    assert "large strain)" in text and "leave a margin" in text


def test_an_unconverged_result_is_marked_beside_its_figures(case):
    text = run("response", case(SMALL + "[solver]\nmax_iterations = 1")).stdout
    assert "200.0 gal (not converged)" in text


@pytest.mark.parametrize("command", ["response", "gridwall"])
def test_a_stored_sounding_gives_what_its_file_gives_and_never_reads_as_settled(command, case, tmp_path):
    db, path = tmp_path / "site.db", case()
    assert run("import", SHEET, "--site", "見本", "--db", db).returncode == 0
    stored = run_json(
        command, path, "--site", "見本", "--point", "no.1", "--db", db, "-o", tmp_path / "out.pdf"
    )
    assert stored == run_json(command, path, "--sounding", SHEET)
    assert (stored["provisional"], stored["water_m"]) == (True, 1.2)
    assert "No Fc" in stored["reasons"][0] and "above the base at 14.00 m" in " ".join(stored["reasons"])
    assert all("provisional" in page for page in pages(tmp_path / "out.pdf"))
    lines = run(command, path, "--sounding", SHEET).stdout.splitlines()
    assert {line.endswith("(provisional)") for line in lines if ", PL " in line} == {True}
    assert "from: No.1" in refusal(command, path, "--site", "見本", "--point", "P9", "--db", db)


def test_a_case_finds_its_files_beside_itself(case, tmp_path):
    (tmp_path / "data").mkdir()
    for name in ("ram.csv", "samples.csv"):
        shutil.copy(ROOT / "examples" / name, tmp_path / "data")
    (tmp_path / "波.txt").write_text(
        "\n".join(f"{gal / 100:.5f}" for gal in synthetic(2, 8).acc_gal), "utf-16"
    )
    sounding = "[sounding]\nfile = 'data\\ram.csv'\ntest = 'srs'\nsamples = 'data/samples.csv'\nwater_m = 1.5"
    motion = ("duration_s = 10\nsurface_peak_gal = 200", "file = '波.txt'\nunit = 'm/s2'\nstep_s = 0.01")
    path = case(edited(SMALL, motion) + sounding)
    result = run_json("response", path)
    assert (result["motion"]["file"], result["motion"]["peak_gal"]) == ("波.txt", pytest.approx(200))
    assert (result["water_m"], len(result["reasons"])) == (1.5, 1)
    # The case describes its own files, not those given in their place.
    other = run_json("response", path, "--sounding", SHEET)
    assert other["water_m"] == 1.2 and "No Fc" in other["reasons"][0]
    assert "another sounding than the case's: sounding.samples, sounding.water_m." in other["warnings"][0]
    assert run_json("response", path, "--sounding", tmp_path / "data" / "ram.csv") == result
    assert "no known unit" in refusal("response", path, "--motion", tmp_path / "波.txt")


def test_what_a_case_gives_and_cannot_be_used_is_named(case, tmp_path):
    def warnings(text, *options):
        return " ".join(run_json("response", case(text), *options)["warnings"])

    assert not warnings(SMALL + "[sounding]\ntest = 'srs'")
    assert "is named: sounding.water_m, sounding.fc_pct." in warnings(
        SMALL + "[sounding]\nwater_m = 0\nfc_pct = 0"
    )
    assert "not used" not in warnings(edited(SMALL, ("water_m = 1", "water_m = 1.2")), "--sounding", SHEET)
    db = tmp_path / "site.db"
    assert run("import", SHEET, "--site", "A", "--db", db).returncode == 0
    (tmp_path / "lab.csv").write_text("point,depth_m,fc\nNo.9,2,5\n", "ascii")
    text = edited(SMALL, ("[ground]", "[ground]\nwater_kn_m3 = 10"))
    said = warnings(
        text + "[sounding]\nsite = 'A'\ntest = 'mrs'\nsamples = 'lab.csv'", "--site", "A", "--db", db
    )
    for words in (
        "sounding.test is",
        "no sample of point No.1",
        "ground.water_m (1 m)",
        "ground.water_kn_m3",
    ):
        assert words in said


def test_a_doubt_about_a_cases_samples_is_a_reason(case, tmp_path):
    (tmp_path / "lab.csv").write_text("深度,Fc,備考\n2.5,30,無効\n", "utf-8")
    found = run_json("response", case(SMALL + "[sounding]\nsamples = 'lab.csv'"), "--sounding", SHEET)
    assert any("無効" in reason for reason in found["reasons"])


def test_a_column_that_was_set_by_hand_holds_for_an_analysis(case, tmp_path):
    sheet, db = tmp_path / "n.csv", ("--db", tmp_path / "a.db")
    rows = "".join(f"{metre},{metre + 1},20,4\n" for metre in range(10))
    sheet.write_text(f"top_m,bottom_m,n,checked\n{rows}", "ascii")
    assert run("inspect", sheet, "--set", "3=none", "--set", "4=n", *db).returncode == 0
    found = run_json("response", case(SMALL), "--sounding", sheet, *db)
    assert found["points"][0]["n"] == 4


@pytest.mark.parametrize(("sublayer_m", "provisional"), [(2, False), (3, True)])
def test_a_response_in_thick_slices_is_provisional(case, sublayer_m, provisional):
    text = edited(SMALL, ("[ground]", f"[ground]\nsublayer_m = {sublayer_m}"))
    assert run_json("response", case(text))["provisional"] == provisional


def test_bad_input_gets_one_line(case, tmp_path):
    (tmp_path / "wave.xlsx").write_bytes(b"PK\x03\x04\x00\x00")
    assert "a workbook as CSV" in refusal("response", case(), "--motion", tmp_path / "wave.xlsx")
    assert "no motion file" in refusal("response", case(), "--unit", "g")
    assert "either --sounding" in refusal("response", case(), "--point", "P1")
    assert "has no wall" in refusal("gridwall", PORT)
    assert "absent.toml" in refusal("gridwall", tmp_path / "absent.toml")


def test_listing_the_commands_loads_no_analysis():
    code = "import sys, jiban.cli.response, jiban.cli.gridwall, jiban.cli.effective; print(*sys.modules)"
    names = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True
    ).stdout.split()
    assert "jiban.cli.cases" in names
    assert not {"jiban.analysis", "numpy", "scipy", "reportlab"} & set(names)
