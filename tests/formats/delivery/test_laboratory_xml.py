import pytest

from jiban.formats.reading import read_file, read_sample_table
from jiban.i18n import say
from jiban.model import Sample
from tests.formats.delivery.makers import data_sheet, grading, hole, lab_list, sample, zipped
from tests.support import shared


def read(*texts):
    """The samples of B-1, its doubts, and what was said that could change a verdict."""
    data = (
        zipped({f"{number}.XML": text for number, text in enumerate(texts)})
        if texts[1:]
        else texts[0].encode()
    )
    contents = read_file(data, "lab").accepted()
    said = " ".join(say(each.what) for each in contents.account.unused if each.could_change_verdict)
    doubts = contents.sample_doubts["B-1"]
    return contents.samples["B-1"], doubts, said + " ".join(say(doubt.cause) for doubt in doubts)


@pytest.mark.parametrize("version", ["2.10", "3.00", "4.00"])
def test_each_version_of_the_list(version):
    full = {
        "礫分": 2.5,
        "砂分": 57.5,
        "シルト分": 28,
        "粘土分": 12,
        "D50": 0.1,
        "D10": 0.004,
        "塑性指数": 9.5,
    }
    text = lab_list(full | {"地盤材料の分類名": "細粒分質砂"}, {"礫分": 0, "砂分": 91}, version=version)
    assert read(text) == ([Sample(2.3, 40, 9.5, 12, "細粒分質砂", 0.1, 0.004), Sample(3.3, 9)], (), "")


@pytest.mark.parametrize(
    ("fractions", "fc", "clay", "is_doubted"),
    [
        ((0, 60, "", ""), 40, None, False),
        ((0, 60, -1, -1), 40, None, False),
        ((0, 60, 0, 0), 40, None, False),
        *(((0, 60, *sums), 40, None, False) for sums in ((40, ""), ("", 40), (0, 40), (40, 0), (40, 40))),
        ((0, 60, "", 8), 40, 8, False),
        ((0, 60, 31.6, 8), 40, 8, False),
        (("", 60, 32, 8), 40, 8, False),
        (("", "", 32, 8), 40, 8, False),
        ((0, 0, 55, 45), 100, 45, False),
        (("０", "６０％", "", ""), 40, None, False),
        ((0, 6, 32, 8), 40, 8, True),
        *(((void, void, void, void), None, None, False) for void in (0, -1, "-1.0", -9999, 999.9, "-")),
        ((-1, 60, -1, -1), None, None, False),
        ((50, 60, "", ""), None, None, False),
        ((0, "六十", "", ""), None, None, False),
    ],
)
def test_fc_and_clay_from_the_fractions(fractions, fc, clay, is_doubted):
    values = dict(zip(("礫分", "砂分", "シルト分", "粘土分"), fractions, strict=True))
    (found,), doubts, _ = read(lab_list(values | {"塑性指数": 20}))
    assert (found.fc_pct, found.clay_pct, bool(doubts)) == (fc, clay, is_doubted)


@pytest.mark.parametrize(
    ("limits", "ip", "words"),
    [
        ((45, 25, 20), 20, ""),
        ((45, 25, ""), 20, ""),
        (("NP", "NP", "NP"), 0, ""),
        ((30, "Ｎ．Ｐ．", -1), 0, ""),
        (("", "", ""), None, ""),
        ((-1, -1, -1), None, "may mean non-plastic"),
        ((0, 0, 0), None, "may mean non-plastic"),
        ((35, 25, 20), 10, "Ip 10 by lab 液性限界−塑性限界, but 20"),
        (("", "", "高"), None, "'高' is no possible value of 塑性指数"),
    ],
)
def test_plasticity(limits, ip, words):
    values = dict(zip(("液性限界", "塑性限界", "塑性指数"), limits, strict=True))
    (found,), _, said = read(lab_list({"礫分": 0, "砂分": 40} | values))
    assert (found.ip, words in said, bool(said)) == (ip, True, bool(words))


def test_clay_alone_does_not_excuse_soil_that_may_be_non_plastic():
    _, (doubt,), _ = read(lab_list({"礫分": 0, "砂分": 40, "シルト分": 40, "粘土分": 20, "塑性指数": -1}))
    assert (doubt.about, doubt.top_m, doubt.bottom_m) == ("samples", 1.15, 3.45)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (grading(12.5), Sample(2.3, 12.5, d50_mm=0.4)),
        (data_sheet("A1205", {"液性限界試験_w": 50, "液性限界": 45, "塑性限界": 25}), Sample(2.3, ip=20)),
        (data_sheet("A1205", {"液性限界試験_w": 36, "液性限界": -1, "塑性指数": -1}), Sample(2.3, ip=0)),
        (data_sheet("A1223", {"細粒分含有率": 18.2}), Sample(2.3, 18.2)),
    ],
)
def test_a_data_sheet_by_itself(text, expected):
    assert read(text) == ([expected], (), "")


def test_a_list_and_its_data_sheets_make_one_sample():
    limits = data_sheet("A1205", {"塑性指数": 12})
    found = read(grading(40.2), limits, lab_list({"礫分": 0, "砂分": 60}, {"礫分": 0, "砂分": 90}))
    assert found == ([Sample(2.3, 40, 12, d50_mm=0.4), Sample(3.3, 10)], (), "")


def test_a_disagreement_is_named_and_doubted():
    (found,), (doubt,), said = read(lab_list({"礫分": 0, "砂分": 60}), grading(14))
    assert (found.fc_pct, doubt.top_m, doubt.bottom_m) == (14, 1.15, 3.45)
    assert "Fc 14 by 1.XML ふるい通過百分率75, but 40 by 0.XML 100−礫分−砂分" in said
    (found,), (doubt,), said = read(lab_list({"礫分": 0, "砂分": 60}), grading(40, which=sample(5.15)))
    assert (found.depth_m, doubt.top_m, doubt.bottom_m) == (2.3, 1.15, 6.45)
    assert "from 2.15 m in 0.XML, but from 5.15 m in 1.XML" in said


def test_a_sample_with_no_depth_is_named():
    samples, _, said = read(lab_list({"砂分": 60, "礫分": 0}), grading(9, which="<試料番号>P-7</試料番号>"))
    assert len(samples) == 1
    assert "sample P-7: it has no usable depth" in said


def test_two_holes_of_one_name_are_kept_apart():
    files = {f"{number}.XML": grading(9, at=hole("B-1", number, number * 2)) for number in (1, 2)}
    assert list(read_file(zipped(files), "lab").samples) == ["B-1 (0001, 2 m)", "B-1 (0002, 4 m)"]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (data_sheet("A1202", {"土粒子密度": 2.6}), "data sheet of test A1202"),
        (lab_list({"湿潤密度": 1.8}), "holds no sample with"),
        (lab_list({"砂分": 60}, version="5.00"), "DTD version '5.00'"),
    ],
)
def test_bad_files(text, cause):
    assert cause in str(read_file(text.encode(), "lab").refusal)


def test_real_lists():
    # 100 less the gravel and sand that the files print.
    older = read_sample_table(shared("samples/lab-list-dtd210.xml"))
    assert {name: [each.fc_pct for each in samples] for name, samples in older.items()} == {
        "B-1": [79.1, 56.6, 76.5, 37.7],
        "B-3": [75.7, 9.8],
    }
    newer = read_sample_table(shared("samples/lab-list-dtd400.xml"))
    assert newer == {"BNo.1": [Sample(6.18, 10, soil="細粒分まじり礫質砂")]}


@pytest.mark.parametrize(("typed", "said"), [("2.45", ""), ("24.5", "too long")])
def test_a_sample_whose_bottom_lost_its_decimal_point_is_doubted(typed, said):
    _, doubts, words = read(grading(12).replace("2.45", typed))
    assert said in words and len(doubts) == bool(said)
