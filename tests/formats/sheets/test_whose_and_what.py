"""Sheets on which a value could go to the wrong point, or be taken for what it is not."""

import io
import zipfile

import pytest
from openpyxl.comments import Comment
from openpyxl.styles import Font

from jiban import assess
from jiban.formats.reading import read_file
from jiban.importing.files import table_of
from tests.formats.helpers import column, read, read_all, refused, workbook

TABLE = "荷重Wsw(kN),半回転数Na,貫入深さD(m)\n1,4,0.25\n1,5,0.50\n"
ROWS = [["測点", "No.1", "孔内水位", 6], [], ["荷重(kN)", "半回転数", "深度(m)"], [1, 4, 0.25], [1, 5, 0.5]]
RAM = "深度(m),打撃回数,トルク(N・m)\n0.2,3,10\n0.4,4,10\n"


def fines(content):
    contents = read_file(content.encode() if isinstance(content, str) else content, "lab").accepted()
    return {point: [each.fc_pct for each in samples] for point, samples in contents.samples.items()}


def doubted(sounding):
    return [doubt.about for doubt in sounding.doubts]


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("調査位置,深度,Fc\nNo.1,1.5,10\n,2.5,20\nNo.2,3.5,80\n", {"No.1": [10, 20], "No.2": [80]}),
        ("試料番号,深度,Fc\nNo.1-1,1.5,10\nB-2 P-1,2.5,80\n", {"No.1": [10], "B-2": [80]}),
        ("試料番号（深さ）,No.2-1（1.00～2.00m）,No.2-2（3.00～4.00m）\nFc,70,80\n", {"No.2": [70, 80]}),
        ("土質試験結果一覧表（No.2）\n深度,Fc\n1.5,80\n", {"No.2": [80]}),
        ("No.2 粒度試験結果\n深度,Fc\n1.5,80\n", {"No.2": [80]}),
        ("測点,北\n試料番号,深度,Fc\nNo.1-1,1.5,10\n", {"北": [10]}),
        ("試料番号,深度,Fc\nNo.1,1.5,10\nNo.2,2.5,80\n", {"": [10, 80]}),
        ("試料番号,深度,Fc\nP-1-1,1.5,10\nP-1-2,2.5,80\n", {"": [10, 80]}),
    ],
)
def test_samples_go_to_the_hole_that_the_table_names_anywhere(content, expected):
    assert fines(content) == expected


def test_a_tab_names_the_hole_of_its_samples():
    sheets = {name: [["深度", "Fc"], [1.5, fc]] for name, fc in (("No.1", 10), ("No.2", 80))}
    assert fines(workbook(sheets)) == {"No.1": [10], "No.2": [80]}


def test_numbered_samples_whose_depths_begin_again_may_be_of_two_holes():
    contents = read_file("試料番号,深度,Fc\n1-1,1.5,10\n1-2,2.5,10\n2-1,1.5,80\n".encode(), "lab")
    assert [doubt.key for doubt in contents.sample_doubts[""]] == ["unread.several_holes"]


def test_a_point_whose_level_is_blank_does_not_take_its_neighbours():
    first, second = read_all(
        ",No.1,,No.2,\n水位,,,GL-6.0m,\n深度(m),Wsw(kN),Na,Wsw(kN),Na\n0.25,1,4,1,9\n0.50,1,5,1,9\n"
    )
    assert first.water is None
    assert (second.water.depth_m, doubted(second)) == (6, ["water"])


@pytest.mark.parametrize("after", ["m (TP)", "m,(標高)", "T.P.", "m,で孔壁崩壊のため測定不能", "m,泥水位"])
def test_words_after_a_level_that_change_its_meaning_are_a_doubt(after):
    assert doubted(read(f"孔内水位,6.0,{after}\n{TABLE}")) == ["water"]


def test_the_height_beside_a_level_is_no_second_level():
    sounding = read(f"水位,GL-1.2m,基準点からの高さ,KBM+120mm\n{TABLE}")
    assert (sounding.water.depth_m, doubted(sounding)) == (1.2, [])
    assert doubted(read(f"水位,GL-1.2m,試験開始深度,GL-2.0m\n{TABLE}")) == ["readings"]


def shown_as(code):
    return workbook({"a": ROWS}, lambda book: setattr(book["a"]["D1"], "number_format", code))


def test_a_unit_or_a_datum_in_a_number_format_counts():
    assert read(shown_as('0"cm"')).water.depth_m == 0.06
    assert read(shown_as(r"0\c\m")).water.depth_m == 0.06
    assert read(shown_as('"GL-"0.00"m"')).water.depth_m == 6
    assert "TP+6" in refused(shown_as('"T.P.+"0.00;"T.P.-"0.00')).replace(".", "")


def test_a_comment_on_the_level_is_weighed():
    data = workbook({"a": ROWS}, lambda book: setattr(book["a"]["D1"], "comment", Comment("翌日 1.2m", "")))
    assert doubted(read(data)) == ["water"]


def test_a_text_box_is_weighed():
    data = io.BytesIO(workbook({"a": ROWS}))
    with zipfile.ZipFile(data, "a") as archive:
        archive.writestr(
            "xl/worksheets/_rels/sheet1.xml.rels",
            '<Relationships><Relationship Id="r" Type="x/drawing" Target="../d.xml"/></Relationships>',
        )
        archive.writestr(
            "xl/d.xml",
            "<wsDr><twoCellAnchor><from><row>3</row></from><t>▽水位</t><t>GL-1.2m</t></twoCellAnchor></wsDr>",
        )
    assert doubted(read(data.getvalue())) == ["water"]


@pytest.mark.parametrize(
    "top",
    [
        "小型オートマチックラムサウンディング試験",
        "オートマチックラムサウンディング試験\n使用機械,ミニラム",
        "オートマチックラムサウンディング試験\n測点,R1,ハンマー質量,30kg",
    ],
)
def test_a_ram_that_may_be_the_lighter_one_is_asked_for(top):
    assert "which ram" in refused(f"{top}\n{RAM}")
    assert read(f"{top}\n{RAM}", "mrs").test == "mrs"


def test_the_header_block_of_the_standards_form():
    sounding = read(
        "地点番号（地盤高）,No.1（T.P.+2.35m）,試験者,甲\n載荷装置の種類,おもり,回転装置の種類,機械,天候,晴\n"
        "荷重,半回転数,貫入深さ,貫入量,1m当たりの,記事\nWsw,Na,D,L,半回転数,\nkN,,m,cm,Nsw,\n"
        "1,4,0.25,25,16,\n1,5,0.50,25,20,\n"
    )
    assert (sounding.point, sounding.elevation_m, doubted(sounding)) == ("No.1", 2.35, [])
    assert column(sounding, "half_turns") == [4, 5]


def test_a_page_marked_as_continued_is_the_same_hole():
    sounding = read(f"測点,No.1\n{TABLE}測点,No.1（続き）\n荷重Wsw(kN),半回転数Na,貫入深さD(m)\n1,6,0.75\n")
    assert column(sounding, "half_turns") == [4, 5, 6]


def test_refusals_name_their_cause():
    assert "parted by spaces" in refused(TABLE.replace(",", "  "))
    assert "size of a sieve" in refused("深度(m),2mm,0.425mm,0.075mm\n1.5,50,30,12\n")


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("深度(m),2mm,0.425mm,0.075mm\n1.5,100,80,12\n2.5,95,90,60\n", {"": [12, 60]}),
        ("測点,深度(m),75μm,425μm,2mm,塑性指数\nNo.1,1.5,12,80,100,NP\n", {"No.1": [12]}),
        ("測点,深度(m),通過質量百分率(%),,\n,,2,0.425,0.075\nNo.1,1.5,95,80,12\n", {"No.1": [12]}),
        ("深度(m),通過率(%)\n,0.075mm\n1.5,12\n", {"": [12]}),
        (
            "No.1\n深度,2mm,0.075mm\n1.5,100,12\n\nNo.2\n深度,0.075mm,2mm\n1.5,40,90\n",
            {"No.1": [12], "No.2": [40]},
        ),
        (
            "試料番号,,No.1-1,No.2-1\n深さ,,1.0～1.5,2.0～2.5\n通過率(%),2mm,99,98\n,0.075mm,12,60\n",
            {"No.1": [12], "No.2": [60]},
        ),
    ],
)
def test_what_passes_the_finest_sieve_is_fc(content, expected):
    assert fines(content) == expected


@pytest.mark.parametrize(
    "content",
    [
        "深度(m),0.075mm\n1.5,88\n",
        "深度(m),0.075mm,土質名\n1.5,88,砂\n",
        "深度(m),2mm,0.425mm,0.075mm\n1.5,0,20,88\n",
        "深度(m),2mm,0.075mm\n1.5,100,0\n",
        "深度(m),2mm,0.075mm\n1.5,100,12\n2.5,40,60\n",
        "深度(m),2mm,0.075mm\n1.5,100,88\n※値は残留質量\n",
    ],
)
def test_what_may_have_stayed_on_the_sieve_is_not_fc(content):
    assert "size of a sieve" in refused(content)


def test_a_name_halfway_down_its_rows_names_them_all():
    rows = (
        f"{name if row == 2 else ''},1,{turns},{row / 4}\n"
        for name, turns in (("No.1", 4), ("No.2", 30))
        for row in range(1, 5)
    )
    holes = read_all("測点,Wsw(kN),Na,深度(m)\n" + "".join(rows))
    assert [(each.point, column(each, "half_turns")) for each in holes] == [
        ("No.1", [4] * 4),
        ("No.2", [30] * 4),
    ]


@pytest.mark.parametrize(
    ("rows", "line"), [(",1,10\nNo.1,2,12\n,3,40\nNo.2,4,45\n", 2), ("No.1,2,10\n,1,40\nNo.2,3,45\n", 3)]
)
def test_a_sample_between_two_names_is_not_given_to_either(rows, line):
    assert f"line {line}: this row names no point" in refused(f"測点,深度,Fc\n{rows}")


@pytest.mark.parametrize(
    ("content", "doubted_at"),
    [
        ("深度,Fc\n1.5,80\n※試料はＮｏ．２孔より採取\n", ["No.1"]),
        ("深度,Fc,備考\n1.5,10,No.1で採取\n3.5,80,No.2で採取\n", ["No.1", "No.2"]),
        ("試料番号(深さ),No.1(1.0～1.5m),No.2(2.0～2.5m)\nFc,10,80\n", ["No.1", "No.2"]),
        ("件名,団地No.5区画\n報告書No.12\n深度,Fc,容器No.\n1.5,80,7\n", []),
    ],
)
def test_unnamed_samples_are_doubted_where_their_table_speaks_of_another_hole(content, doubted_at):
    table = table_of(read_file(content.encode(), "lab").accepted())
    assert [point for point in ("No.1", "No.2") if table.results_for(point).doubts] == doubted_at


@pytest.mark.parametrize(
    ("under", "expected"),
    [
        (",,,GL-0.8m", ["water"]),
        (",,,翌朝,0.80", ["water"]),
        (",,,GL-2.8m", []),
        (",,,2026/4/1", []),
        ("孔口標高,,,1.35m", []),
    ],
)
def test_a_shallower_reading_under_the_water_level_is_a_doubt(under, expected):
    sounding = read(f"測点,No.1,孔内水位,GL-2.5m\n{under}\n{TABLE}")
    assert (sounding.water.depth_m, doubted(sounding)) == (2.5, expected)


@pytest.mark.parametrize(
    "note", ["備考,根切り底(GL-1.5m)より実施", "※床付け面から測定", "※回転数は1m当たりの値"]
)
def test_a_note_that_moves_the_depths_or_scales_the_turns_is_a_doubt(note):
    assert doubted(read(f"{note}\n{TABLE}")) == ["readings"]


@pytest.mark.parametrize(
    ("rows", "about"),
    [
        ([["深度", "Fc"], [0.3, 85], [0.4, 10]], "samples"),
        ([["深度", 0.3, 0.4], ["Fc", 85, 10], ["Ip", 30, "NP"]], "samples"),
        ([["下端深度", "土質名"], [0.3, "粘土"], [0.5, "砂"]], "readings"),
    ],
)
def test_a_sample_or_layer_that_is_hidden_or_struck_through_is_doubted(rows, about):
    def hide(book):
        book["土質"].row_dimensions[2].hidden = True

    def strike(book):
        book["土質"]["B2"].font = Font(strike=True)

    found = [doubted(read(workbook({"SWS": ROWS, "土質": rows}, change))) for change in (None, hide, strike)]
    assert found == [[], [about], [about]]


LAB = [["深度", "Fc"], [1.5, 80], [3.5, 80]]


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ({"北側": LAB, "南側": [["深度", "Fc"], [2.5, 8]]}, ["unread.whose_samples"]),
        ({"a": [*LAB, [], [2.5, 8], [4.5, 8]]}, ["unread.whose_samples"]),
        ({"a": [*LAB, [], ["測点", "No.2"], ["深度", "Fc"], [2.5, 8]]}, ["unread.whose_samples"]),
        ({"a": [["採取箇所", "深度", "Fc"], ["北", 1.5, 80], ["南", 2.5, 8]]}, ["unread.doubtful_column"]),
        ({"No.2": [["測点", "No.1"], *LAB]}, ["unread.other_tab"]),
        ({"No.1": [["測点", "No.01"], *LAB]}, []),
        ({"No.2": [["測点", "B-1"], *LAB]}, []),
        ({"a": [["採取場所", "深度", "Fc"], ["敷地内", 1.5, 80], ["〃", 2.5, 8]]}, []),
        ({"1": LAB, "2": [["深度", "Fc"], [4.5, 8]]}, []),
        ({"粒度": LAB, "液塑性": [["深度", "Ip"], [1.5, 30]]}, []),
        ({"a": [*LAB, [2.5, 8]]}, []),
    ],
)
def test_samples_that_may_be_of_another_hole_are_doubted(content, expected):
    doubts = read_file(workbook(content), "lab").accepted().sample_doubts
    assert [doubt.key for each in doubts.values() for doubt in each] == expected


@pytest.mark.parametrize("heads", ["砂質土,粘性土", "粘性土,砂質土"])
def test_of_two_soils_that_are_ticked_the_sand_counts(heads):
    sounding = read(f"荷重Wsw(kN),半回転数Na,貫入深さD(m),{heads}\n1,0,0.25,○,○\n1,0,0.50,○,○\n")
    assert assess(sounding).n == (2.0, 2.0)  # Inada: 2 × Wsw in sand, and 3 × Wsw in clay.
