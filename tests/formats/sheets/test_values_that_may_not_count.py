"""Values that a sheet hides, disowns or misplaces, and the ordinary sheets that look like those."""

import pytest
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont

from jiban.formats.reading import read_file
from tests.formats.helpers import read, refused, workbook

SWS = [
    ["孔内水位", None, None, None, None, None, 1.5],
    ["深度(m)", "荷重(kN)", "半回転数", "Nsw", "換算N値", "許容支持力"],
    [0.25, 1, 4, 16, 3.1, 40],
    [0.5, 1, 5, 20, 3.3, 42],
]
UPRIGHT = [["深度", "Fc", "Ip", "砂分", "含水比"], [1.5, 85, 30, 15, 40], [2.5, 10, "NP", 90, 25]]
SIDEWAYS = [["深度", 1.5, 2.5], ["Fc", 85, 10]]


def laboratory(content):
    """The samples that name no point, and the kinds of their doubts."""
    contents = read_file(content.encode() if isinstance(content, str) else content, "lab").accepted()
    doubts = contents.sample_doubts.get("", ())
    return contents.samples[""], [doubt.key.removeprefix("unread.") for doubt in doubts]


def hiding(rows, letters):
    def hide(book):
        for letter in letters:
            book["表"].column_dimensions[letter].hidden = True

    return workbook({"表": rows}, hide)


@pytest.mark.parametrize(
    ("letters", "expected"),
    [("DEF", []), ("C", []), ("B", ["readings"]), ("CD", ["readings"] * 2), ("G", ["water"])],
)
def test_a_hidden_column_of_a_sounding_is_doubted_unless_it_is_working(letters, expected):
    assert [doubt.about for doubt in read(hiding(SWS, letters)).doubts] == expected


@pytest.mark.parametrize(
    ("rows", "letters", "count"),
    [(UPRIGHT, "C", 1), (UPRIGHT, "DE", 0), (SIDEWAYS, "B", 1), (SIDEWAYS, "D", 0)],
)
def test_a_hidden_result_or_sample_is_doubted(rows, letters, count):
    assert laboratory(hiding(rows, letters))[1] == ["hidden_column"] * count


def test_characters_that_are_struck_out_are_no_part_of_a_number():
    def amend(book):
        book["表"]["B2"] = CellRichText(TextBlock(InlineFont(strike=True), "6"), "8")

    samples, doubts = laboratory(workbook({"表": [["深度", "Fc"], [1.5, 0]]}, amend))
    assert (samples[0].fc_pct, doubts) == (8, ["hidden_rows"])


@pytest.mark.parametrize(
    ("depths", "expected"),
    [
        ("150 250", ["sample_astray"]),
        ("3.5 45 5.5", ["sample_astray"]),
        ("15 2.5 3.5", ["sample_astray"]),
        ("8.5 95", ["sample_astray"]),
        ("1.15～14.5", ["long_sample"]),
        ("2.3 25.3", []),
        ("2.3 18 35 55", []),
        ("15 10 5", []),
        ("2.3 5.3 12.3 3.3", []),
        ("1.0～3.0", []),
    ],
)
def test_a_depth_in_cm_or_without_its_decimal_point_is_doubted(depths, expected):
    assert laboratory("深度,Fc\n" + "".join(f"{depth},20\n" for depth in depths.split()))[1] == expected


@pytest.mark.parametrize("depth", ["4.5付近", "4m前後", "約4.5m", "GL-4.5m付近", "表層"])
def test_a_sample_with_its_depth_in_words_is_not_taken_for_a_note(depth):
    assert "line 3: the row has no usable depth" in refused(f"深度,Fc,Ip\n3.5,80,25\n{depth},5,NP\n")


@pytest.mark.parametrize("footer", ["平均,80", "10mまでの平均,80", "試料数,1", "※4.5m付近は採取できず"])
def test_a_footer_is_no_sample(footer):
    samples, doubts = laboratory(f"深度,Fc,Ip\n3.5,80,25\n{footer}\n")
    assert (len(samples), doubts) == (1, [])


@pytest.mark.parametrize(
    ("words", "count"),
    [
        (",試料取違えのため無効", 1),
        (",推定値", 1),
        ("\n※細粒分含有率は目視による", 1),
        (",貝殻混じり", 0),
        ("\n※土質名は目視による", 0),
        ("\n※Fcから透水係数を推定した", 0),
    ],
)
def test_a_result_that_is_disowned_or_only_estimated_is_doubted(words, count):
    assert laboratory(f"深度,Fc,備考\n1.5,80{words}\n")[1] == ["doubtful_note"] * count


@pytest.mark.parametrize(
    ("remark", "spans"), [("故障のため無効", [(0.25, 0.5)]), ("故障なし", []), ("ジャリ", [])]
)
def test_a_reading_that_its_remark_disowns_is_doubted(remark, spans):
    sounding = read(f"深度(m),荷重(kN),半回転数,記事\n0.25,1,4,\n0.5,1,90,{remark}\n0.75,1,4,\n")
    assert [(doubt.top_m, doubt.bottom_m) for doubt in sounding.doubts] == spans


@pytest.mark.parametrize(
    ("names", "spans"),
    [
        ({2: "粘土", 7: "砂"}, [(0.5, 1.5)]),
        ({4: "粘土", 9: "砂"}, [(1.0, 2.0)]),
        ({1: "粘土", 5: "砂"}, []),
        ({5: "粘土"}, []),
    ],
)
def test_soil_names_that_may_stand_in_the_middle_of_their_layers_leave_the_boundary_in_doubt(names, spans):
    rows = "".join(f"{row / 4},1,4,{names.get(row, '')}\n" for row in range(1, 10))
    sounding = read(f"深度(m),荷重(kN),半回転数,土質\n0,,,\n{rows}")
    assert [(doubt.top_m, doubt.bottom_m) for doubt in sounding.doubts] == spans


@pytest.mark.parametrize(
    ("content", "is_doubted"),
    [
        ("試料番号,深度,Fc\nNo.1,1.5,9\nNo.2,2.5,9\nNo.3,3.5,9\n", False),
        ("試料番号(深さ),No.1(1.0～1.5m),No.2(2.0～2.5m),No.3(3.0～3.5m)\nFc,9,9,9\n", False),
        ("試料番号,深度,Fc\nNo.1,1.5,9\nNo.2,2.5,9\n", True),
        ("試料番号,深度,Fc\nNo.1,1.5,9\nNo.3,2.5,9\nNo.5,3.5,9\n", True),
        ("試料番号,深度,Fc\nNo.1,1.5,9\nNo.2,1.5,9\nNo.3,3.5,9\n", True),
    ],
)
def test_samples_that_are_only_numbered_name_no_hole(content, is_doubted):
    assert bool(laboratory(content)[1]) == is_doubted


@pytest.mark.parametrize("heading", ["0.075mm未満(%)", "75μm以下"])
def test_what_is_finer_than_the_sieve_is_fc(heading):
    assert laboratory(f"深度,{heading}\n1.5,20\n")[0][0].fc_pct == 20


@pytest.mark.parametrize(
    ("limits", "ip", "is_doubted"),
    [
        ("35,27,27", 8, True),
        ("60,30,3", 3, True),
        ("40,NP,40", 0, True),
        ("45.4,22.6,23", 23, False),
        ("40,0,", None, False),
        ("40,NP,", 0, False),
    ],
)
def test_an_ip_is_checked_against_its_limits(limits, ip, is_doubted):
    contents = read_file(f"深度,Fc,液性限界,塑性限界,塑性指数\n2,60,{limits}\n".encode(), "lab").accepted()
    assert (contents.samples[""][0].ip, bool(contents.sample_doubts)) == (ip, is_doubted)


@pytest.mark.parametrize(("fractions", "fc_pct"), [("0,0,,", None), ("0,0,60,40", 100), ("0,5,,", 95)])
def test_zeros_for_gravel_and_sand_alone_are_no_test(fractions, fc_pct):
    contents = read_file(f"深度,礫分,砂分,シルト分,粘土分\n2,{fractions}\n".encode(), "lab").accepted()
    assert contents.samples[""][0].fc_pct == fc_pct


@pytest.mark.parametrize(
    ("row", "is_doubted"),
    [
        ("1,40,空転", True),
        ("1,40,手掘り", True),
        ("0.5,〃,自沈", True),
        ("1,↓,", True),
        ("1,〃,", False),
        ("1,2,自沈", False),
        ("1,40,打撃", False),
        ("1,40,空転なし", False),
    ],
)
def test_turns_that_may_not_be_the_grounds_own_are_doubted(row, is_doubted):
    sounding = read(f"深度(m),荷重(kN),半回転数,記事\n0.25,1,20,\n0.50,{row}\n0.75,1,90,空転\n")
    assert [(each.top_m, each.bottom_m) for each in sounding.doubts] == [(0.25, 0.5)] * is_doubted


@pytest.mark.parametrize(
    ("unit", "torque", "steps", "is_doubted"),
    [("", 0.15, 25, True), ("(N・m)", 0, 25, True), ("(kN・m)", 0.15, 25, False), ("", 0, 10, False)],
)
def test_a_long_rod_with_next_to_no_torque_is_doubted(unit, torque, steps, is_doubted):
    rows = "".join(f"{step / 5},8,{torque}\n" for step in range(1, steps + 1))
    sounding = read(f"深度(m),打撃回数,トルク{unit}\n{rows}", "srs")
    assert [each.key for each in sounding.doubts] == ["unread.tiny_torque"] * is_doubted


@pytest.mark.parametrize(("remark", "expected"), [("ロッド濡れ", ["water"]), ("濡れなし", [])])
def test_a_wet_rod_above_the_water_level_doubts_it(remark, expected):
    sounding = read(f"孔内水位,8m\n深度(m),荷重(kN),半回転数,記事\n0.25,1,4,\n0.50,1,4,{remark}\n")
    assert [each.about for each in sounding.doubts] == expected


def test_an_arrow_under_an_n_may_be_a_sampler_that_sank():
    sounding = read("標準貫入試験\n深度(m),N値\n1.15,20\n2.15,↓\n3.15,0\n4.15,↓\n")
    assert [(each.key, each.top_m) for each in sounding.doubts] == [("unread.arrow_count", 2.15)]
