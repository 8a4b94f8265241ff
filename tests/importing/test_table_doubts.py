"""Laboratory files whose names, folders or fellows put their samples in doubt."""

import pytest

from jiban.errors import InputError
from jiban.importing.files import Upload, files_in, read_all, read_laboratory, table_of, to_store
from tests.formats.delivery.makers import boring, grading, hole
from tests.support import run, run_json

LAB = "深度,Fc\n1.5,80\n"
SHEET = "測点,{}\n荷重(kN),半回転数,深度(m)\n1,4,0.25\n1,5,0.50\n"


def doubted_at(table):
    return [point for point in ("No.1", "No.2", "No.2_SWS") if table.results_for(point).doubts]


@pytest.mark.parametrize(
    ("name", "content", "expected"),
    [
        ("No.2_粒度.csv", LAB, ["No.1"]),
        ("粒度(No.1,No.2).csv", LAB, ["No.1", "No.2", "No.2_SWS"]),
        ("報告書No.2.csv", LAB, []),
        ("lab2.csv", LAB, []),
        ("No.2_粒度.csv", "測点,深度,Fc\nNo.1,1.5,80\n", []),
    ],
)
def test_a_files_name_may_tell_whose_its_samples_are(tmp_path, name, content, expected):
    (path := tmp_path / name).write_text(content, "utf-8")
    assert doubted_at(table_of(read_laboratory(path, {}))) == expected
    (table,) = to_store(read_all([path], None, {}), None).tables
    assert doubted_at(table) == expected


@pytest.mark.parametrize(("folder", "expected"), [("No.2", ["No.1"]), ("No.57", [])])
def test_a_folder_counts_if_it_is_named_after_a_point(tmp_path, folder, expected):
    for point in ("No.1", "No.2"):
        (tmp_path / f"{point}.csv").write_text(SHEET.format(point), "utf-8")
    (tmp_path / folder).mkdir()
    (tmp_path / folder / "粒度.csv").write_text(LAB, "utf-8")
    (table,) = to_store(read_all(files_in([tmp_path]), None, {}), None).tables
    assert doubted_at(table) == expected


def beside_final(draft):
    files = [Upload("final.csv", b"point,depth_m,fc\nNo.1,1.5,8\n"), Upload("draft.csv", draft.encode())]
    return to_store(read_all(files, None, {}), None).tables


def test_the_order_of_files_does_not_choose_between_two_results():
    with pytest.raises(InputError, match=r"final.csv and draft.csv give different results .* 1.5 m"):
        beside_final("測点,深度,Fc\nNo.1,1.5,80\n")


@pytest.mark.parametrize("rows", ["Fc\nNo.1,1.5,8.4", "Ip\nNo.1,1.5,30", "Fc\nNo.2,1.5,80"])
def test_tables_that_complete_each_other_go_together(rows):
    assert len(beside_final(f"測点,深度,{rows}\n")) == 2


@pytest.mark.parametrize(("elevation", "is_doubted"), [("45.00", True), ("5.00", False), ("", False)])
def test_laboratory_xml_of_a_hole_at_another_level_is_doubted(tmp_path, elevation, is_doubted):
    (log := tmp_path / "boring.xml").write_text(boring(elevation="5.00"), "cp932")
    (results := tmp_path / "lab.xml").write_text(grading(80, at=hole(elevation=elevation)), "utf-8")
    site = ("--site", "S", "--db", tmp_path / "a.db")
    for path in (log, results):
        assert run("import", path, *site).returncode == 0
    for assessed in (run_json("assess", *site), run_json("assess", log, "--samples", results)):
        (point,) = assessed["soundings"]
        assert [sample["fc_pct"] for sample in point["samples"]] == [80]
        assert [doubt["about"] for doubt in point["doubts"]] == ["samples"] * is_doubted
