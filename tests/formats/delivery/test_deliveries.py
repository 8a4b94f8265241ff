import re
import shutil
import struct
import zipfile

import pytest

from jiban.formats.delivery.members import MAX_FILES
from jiban.formats.delivery.reading import is_delivery_folder, read_xml_files
from jiban.formats.reading import read_file
from jiban.i18n import say
from jiban.journal.store import Store
from tests.formats.delivery.makers import boring, data_sheet, grading, hole, lab_list, zipped
from tests.formats.helpers import notices, read, read_all, refused, workbook
from tests.support import run, shared


def listed(fc, *at):
    return lab_list({"礫分": 0, "砂分": 100 - fc}, at=hole(*at))


BORINGS = {
    "DATA/BED0001.XML": boring(name="B-1", elevation=1.5),
    "DATA/BED0002.XML": boring(name="B-2", elevation=2.5),
}
DELIVERY = BORINGS | {
    "TEST/STB0001.XML": listed(10, "B-1", 1, 1.5),
    "TEST/STB0002.XML": listed(20, "B-2", 2, 2.5),
    "TEST/BRG0002/TS001001.XML": grading(20, at=hole("B-2", 2, 2.5)),
    "TEST/BRG0002/TS001002.XML": data_sheet("A1202", {}),
    "TEST/GRNDTST.XML": "<GRNDTST><試験コード>A1204</試験コード></GRNDTST>",
    "PIC/1.JPG": "a photograph",
}


def fines(soundings):
    return [(each.point, [sample.fc_pct for sample in each.samples]) for each in soundings]


def written(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(text.encode("cp932"))
    return folder


def test_a_folder_its_zip_and_its_loose_files_read_alike(tmp_path):
    folder = read_file(written(tmp_path / "job", DELIVERY))
    (tmp_path / "job.xlsx").write_bytes(zipped(DELIVERY))
    loose = [(name.rpartition("/")[2], text.encode()) for name, text in list(DELIVERY.items())[:5]]
    for contents in (folder, read_file(tmp_path / "job.xlsx"), read_xml_files(loose)):
        assert fines(contents.soundings) == [("B-1", [10]), ("B-2", [20])]
        assert contents.soundings[1].samples[0].d50_mm == 0.4
        assert not any(each.notices or each.doubts for each in contents.soundings)
    others = [say(each.what) for each in folder.account.unused][-3:]
    assert others == [f"1 other file(s) of the kind {kind}" for kind in (".JPG", ".XML A1202", ".XML")]


def test_which_folders_are_deliveries(tmp_path):
    assert is_delivery_folder(written(tmp_path / "jobs/one/BORING", BORINGS).parent)
    assert is_delivery_folder(written(tmp_path / "flat", {"stb0001.xml": ""}))
    assert not is_delivery_folder(tmp_path / "jobs")
    assert not is_delivery_folder(written(tmp_path / "logs", {"BED0001.XML": "", "a.csv": ""}))


@pytest.mark.parametrize(
    ("at", "point"),
    [
        (("ｂ－１", 1, ""), "B-1"),
        (("B-2", 1, 2.5), "B-2"),
        (("B-2", 1, ""), "B-2"),
        (("No.1", 1, 1.5), "B-1"),
        (("", 2, 2.5), "B-2"),
        (("B-1", 1, 1.9), "B-1"),
        (("No.1", 1, ""), None),
        (("No.1", 1, 9), None),
        (("No.1", 2, 1.5), None),
        (("B-3", 1, 1.5), None),
        (("B-1", 1, 2.5), None),
        (("B-1", 2, 9), None),
        (("B-9", 9, 9), None),
    ],
)
def test_samples_are_joined_only_for_certain(at, point):
    soundings = read_all(zipped(BORINGS | {"TEST/STB0001.XML": listed(30, *at)}))
    assert [each.point for each in soundings if each.samples] == [point] * bool(point)
    said = " ".join(map(notices, soundings))
    assert ("1 sample(s) of" in said and "TEST/STB0001.XML" in said) == (point is None)


def test_one_list_serves_all_holes_in_the_oldest_version():
    first, second = (
        lab_list({"礫分": 0, "砂分": 90 - n}, version="2.10", at=hole(f"B-{n}", n)) for n in (1, 2)
    )
    both = first.removesuffix("</SOILTESTLIST>") + second[second.index("<試験情報>") :]
    assert fines(read_all(zipped(BORINGS | {"TEST/STLIST.XML": both}))) == [("B-1", [11]), ("B-2", [12])]


def test_the_jobs_of_one_zip_keep_their_own_samples():
    files = {f"{job}/DATA/BED0001.XML": boring() for job in "ab"}
    files |= {"b/TEST/STB0001.XML": listed(20, "B-1", 1), "c/TEST/STB0001.XML": listed(30, "B-1", 1)}
    assert fines(read_all(zipped(files))) == [("B-1", []), ("B-1", [20])]


def test_a_boring_with_no_n_is_named_and_keeps_its_samples_from_the_others():
    sounding = read(zipped(DELIVERY | {"DATA/BED0002.XML": boring(tests=(), name="B-2", elevation=2.5)}))
    assert fines([sounding]) == [("B-1", [10])]
    assert "DATA/BED0002.XML has no N value" in notices(sounding)


def test_a_zips_names_are_only_labels(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    files = {"../../@@@@\\DATA\\BED0001.XML": boring(), "/@@@@\\TEST\\STB0001.XML": listed(10, "B-1", 1)}
    files |= {"__MACOSX/._BED0001.XML": b"\0\5", "@@@@/more.zip": zipped(BORINGS)}
    # The second byte of 表 in CP932 is a backslash.
    sounding = read(zipped(files).replace(b"@@@@", "表層".encode("cp932")))
    assert (fines([sounding]), sounding.source) == ([("B-1", [10])], "表層/DATA/BED0001.XML")
    assert "表層/more.zip was not read" in notices(sounding)
    assert not list(tmp_path.iterdir())


def declaring(data, offset, value):
    """Changes four bytes of each entry in the zip's directory."""
    first, *entries = data.split(b"PK\x01\x02")
    changed = (each[: offset - 4] + struct.pack("<I", value) + each[offset:] for each in entries)
    return b"PK\x01\x02".join([first, *changed])


SIZE, FLAGS_AND_METHOD = 24, 8


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: declaring(zipped(DELIVERY), SIZE, 2**30), "limit of 32 MB"),
        (lambda: declaring(zipped(DELIVERY), SIZE, 30 * 2**20), "limit of 128 MB of XML"),
        (
            lambda: declaring(zipped({"BED0001.XML": " " * 2**22}), SIZE, 100),
            "not the size that the zip says",
        ),
        (lambda: declaring(zipped(DELIVERY), FLAGS_AND_METHOD, 0x80001), "has a password"),
        (lambda: zipped(DELIVERY, zipfile.ZIP_BZIP2), "unusual compression"),
        (
            lambda: zipped(dict.fromkeys(map(str, range(MAX_FILES + 1)), ""), zipfile.ZIP_STORED),
            "20,000 files",
        ),
        (lambda: zipped({f"{number}{'a' * 60_000}": "" for number in range(140)}), "20,000 files"),
        (lambda: zipped(DELIVERY)[:-30], "damaged or cut short"),
        (lambda: zipped({}), "holds no boring XML"),
        (lambda: zipped({"inner.zip": zipped(DELIVERY)}), "Unpack any zip"),
        (
            lambda: zipped(DELIVERY | {"TEST/STB0002.XML": "<SOILTESTLIST"}),
            "TEST/STB0002.XML, line 1: the XML",
        ),
    ],
)
def test_a_bad_zip_is_refused_in_one_line(make, cause):
    assert cause in refused(make(), name="job.zip")


def test_photographs_may_take_a_zip_past_the_limit_of_a_file(tmp_path):
    (tmp_path / "job.zip").write_bytes(
        zipped(DELIVERY | {"PIC/2.JPG": bytes(33 * 2**20)}, zipfile.ZIP_STORED)
    )
    assert fines(read_file(tmp_path / "job.zip").soundings) == [("B-1", [10]), ("B-2", [20])]


def test_a_workbook_named_as_a_zip_is_a_workbook():
    assert read(workbook({"a": [["top_m", "bottom_m", "n"], [0, 1, 5]]}), name="job.zip").test == "n"


def test_a_real_delivery():
    (sounding,) = read_file(shared("samples/delivery")).soundings
    found = [(each.depth_m, each.fc_pct, each.clay_pct) for each in sounding.samples]
    assert found == [(2.3, 3.9, 3.0), (4.425, 5.0, 3.7), (6.3, 8.8, 5.0)]
    assert (sounding.samples[0].d50_mm, sounding.notices, sounding.doubts) == (0.4, (), ())


def imported(source, journal):
    done = run("import", source, "--site", "S", "--db", journal)
    assert done.returncode == 0, done.stderr
    with Store(journal) as store:
        return store.site(store.find_site("S")).soundings


def test_a_zip_imports_in_one_step_with_its_doubts(tmp_path):
    other = {"TEST/BRG0001/TS001001.XML": grading(4, at=hole("B-1", 1, 1.5))}
    (tmp_path / "job.zip").write_bytes(zipped(DELIVERY | other))
    first, second = imported(tmp_path / "job.zip", tmp_path / "a.db")
    assert fines([first, second]) == [("B-1", [4]), ("B-2", [20])]
    assert ([doubt.about for doubt in first.doubts], second.doubts) == (["samples"], ())


def test_a_real_delivery_imports_with_its_fc(tmp_path):
    folder = shared("samples/delivery")
    for source, journal in ((folder, "a.db"), (shutil.make_archive(tmp_path / "job", "zip", folder), "b.db")):
        assert fines(imported(source, tmp_path / journal)) == [("BNo.1", [3.9, 5.0, 8.8])]


def test_two_records_that_were_run_together_are_refused():
    log = boring(tests=((1.15, 1, 30), (2.15, 40, 30))).replace("</標準貫入試験>\n<標準貫入試験>", "\n")
    assert "line 5: <標準貫入試験_開始深度> stands twice" in refused(log)
    results = lab_list({"礫分": 0, "砂分": 20}, {"礫分": 0, "砂分": 95})
    assert "<上端深度> stands twice" in refused(re.sub(r"</試験情報>\s*<試験情報>", "", results))


def test_a_boring_file_of_an_unknown_kind_is_named():
    other = boring(name="B-2").replace("ボーリング情報", "柱状図")
    assert "DATA/BED0002.XML was not read" in notices(read(zipped(BORINGS | {"DATA/BED0002.XML": other})))
