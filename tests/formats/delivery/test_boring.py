import re

import pytest

from jiban.calc.conditions import Conditions
from jiban.calc.verdict import assess
from jiban.formats.datum import from_tokyo
from jiban.formats.reading import read_file, read_soundings
from jiban.i18n import say
from jiban.model import Interval, Layer, Position, WaterReading
from tests.formats.delivery.makers import boring, element
from tests.formats.helpers import column, notices, read, refused
from tests.support import run_json, shared


@pytest.mark.parametrize("encoding", ["cp932", "utf-8"])
@pytest.mark.parametrize(("version", "per_cm"), [("2.10", 1), ("3.00", 1), ("4.00", 10)])
def test_each_version(version, per_cm, encoding):
    tests = [(1.15, 4, 30), (2.15, 3, 45), (3.15, 0, 50), (4.15, 50, 20), (5.15, 50, 0), (6.15, 50, 1)]
    sounding = read(
        boring(version, [(top, n, cm * per_cm) for top, n, cm in tests], [1.2]).encode(encoding), "srs"
    )
    assert sounding.intervals[:2] == (
        Interval(1.15, 1.45, n=4, soil="砂"),
        Interval(2.15, 2.6, n=2, soil="シルト"),
    )
    assert column(sounding, "n")[2:] == [0, 75, 300, 300]
    assert "50 blows over 20 cm were scaled to N 75.0" in notices(sounding)
    assert "50 blows over 0 cm is refusal" in notices(sounding)
    assert sounding.layers == (Layer(0, 2, "砂"), Layer(2, 5, "シルト"))
    assert (sounding.point, sounding.test, sounding.water) == ("B-1", "spt", WaterReading(1.2))
    assert sounding.position == Position(35.65, 139.9)


def test_centimetres_in_a_millimetre_version_do_not_multiply_n():
    sounding = read(boring("4.00", [(1.15, 4, 30), (2.15, 6, 30)]))
    assert column(sounding, "n") == [4, 6]
    assert "read in cm" in notices(sounding)


@pytest.mark.parametrize(
    ("levels", "depth_m"),
    [
        *(([level], None) for level in ("", "-99.99", "999", "999.99", "9999", "0", "なし")),
        (["2.6", "", "0.85", "9999", "0"], 0.85),
        (["-0.2"], 0),
    ],
)
def test_water(levels, depth_m):
    sounding = read(boring(water=levels))
    assert sounding.water == (None if depth_m is None else WaterReading(depth_m))
    assert bool(sounding.notices) == any(levels)


def test_the_tokyo_datum_is_converted():
    # From PROJ 9.5.1, operation EPSG:15483.
    for tokyo, world in [
        ((35.65, 139.9), (35.65324596, 139.89675604)),
        ((43.06, 141.35), (43.06242234, 141.34625858)),
    ]:
        found = from_tokyo(Position(*tokyo))
        assert (found.lat_deg, found.lon_deg) == pytest.approx(world, abs=1e-7)
    sounding = read(boring(datum=0))
    assert sounding.position == from_tokyo(Position(35.65, 139.9))
    assert "Tokyo datum" in notices(sounding)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (boring().replace('SYSTEM "BED.DTD"', '[<!ENTITY a "4">]'), "never expanded"),
        (boring().replace("3.00", "1.10"), "DTD version '1.10'"),
        (boring()[:-5], "line 9: the XML is damaged"),
        (boring(tests=[(1.15, "", "")]), "no standard penetration test"),
    ],
)
def test_bad_files(text, cause):
    assert cause in refused(text)


@pytest.mark.parametrize(("version", "full"), [("210", "30"), ("300", "30"), ("400", "300")])
def test_real_logs_keep_each_printed_n(version, full):
    path = shared(f"samples/boring-dtd{version}.xml")
    text = path.read_text(encoding="utf-8")
    printed = re.findall(r"_開始深度>([\d.]+)<.*?合計打撃回数>(\d+)<.*?合計貫入量>(\d+)<", text, re.DOTALL)
    (sounding,) = read_soundings(path)
    assert len(sounding.intervals) == len(printed) >= 15
    for interval, (top_m, blows, length) in zip(sounding.intervals, printed, strict=True):
        assert (interval.top_m, interval.n) == pytest.approx(
            (float(top_m), int(blows) * int(full) / int(length))
        )
        assert (f"SPT at {top_m} m" in notices(sounding)) == (length != full)


def doubted(sounding):
    return [(doubt.about, doubt.top_m, doubt.bottom_m) for doubt in sounding.doubts]


def between(*test):
    """One test between two of N 30, in sand under water."""
    tests = [(1.15, 30, 30), test, *((metre + 0.15, 30, 30) for metre in range(3, 11))]
    return boring(tests=tests, water=[1], layers=[(11, "細砂")])


@pytest.mark.parametrize(
    ("typed", "n", "is_doubted"),
    [
        ((0, "", "自沈"), 0, False),
        ((0, 0, "ハンマー自沈"), 0, False),
        (("", 45, "モンケン自沈"), 0, False),
        (("", "", "ロッド自沈"), 0, False),
        (("自沈", 30), 0, False),
        (("00", 100), 0, False),
        ((1, 60, "途中まで自沈"), 0.5, False),
        ((0, ""), 0, True),
        ((99, "", "貫入不能"), 300, False),
        ((50, ""), 300, False),
        ((10, 0, "貫入不能"), 300, False),
        (("50以上", 30), 50, False),
        (("４", "３０"), 4, False),
        ((3, 0), 3, True),
        ((3, ""), 3, True),
        ((3, 3), 3, True),
        ((3, 300), 3, True),
        *(((blows, 30), None, False) for blows in ("", "四", -1, 9999, "-", "1e99")),
        (("", 30, "自沈せず"), None, False),
        ((0, 0, "貫入不能"), None, False),
    ],
)
def test_every_test_keeps_its_place(typed, n, is_doubted):
    sounding = read(between(2.15, *typed))
    assert column(sounding, "n")[:3] == [30, n, 30]
    assert doubted(sounding) == [("readings", 2.15, 2.45)] * is_doubted


@pytest.mark.parametrize("test", [(2.15, "四", 30), ("", 2, 30), ("-2.15", 2, 30), (2.15, 40, "")])
def test_neighbours_never_settle_the_ground_of_a_test_that_is_not_known(test):
    conditions = Conditions(fc_pct=10)
    assert not assess(read(between(2.15, 30, 30)), conditions).verdicts[0].provisional
    assert assess(read(between(*test)), conditions).verdicts[0].provisional


@pytest.mark.parametrize(
    ("total", "parts", "n", "is_doubted"),
    [
        (("", ""), (1, 10, 2, 10, 3, 10), 6, False),
        ((0, 0), (1, 10, 2, 10, 3, 10), 6, False),
        ((6, 30), (1, 10), 6, False),
        ((6, 30), (1, "", 2, "", 3, 10), 6, False),
        ((60, 30), (1, 10, 2, 10, 3, 10), 6, True),
        ((2, 30), (1, 30, 1, 30), 1, True),
    ],
)
def test_a_total_is_checked_by_its_parts(total, parts, n, is_doubted):
    keys = [f"{cm}_{cm + 10}{what}" for cm in (0, 10, 20) for what in ("打撃回数", "貫入量")]
    values = {"開始深度": 2.15, "合計打撃回数": total[0], "合計貫入量": total[1]} | dict(
        zip(keys, parts, strict=False)
    )
    sounding = read(boring(more=element("標準貫入試験", values)))
    assert (column(sounding, "n")[1], bool(sounding.doubts)) == (n, is_doubted)


def test_refusals_of_30_mm_do_not_make_a_log_one_in_centimetres():
    assert column(read(boring("4.00", [(1.15, 4, 300), (2.15, 50, 30), (3.15, 50, 30)])), "n") == [
        4,
        300,
        300,
    ]


def level(typed, code="", remark=""):
    return {"孔内水位": typed, "水位種別コード": code, "水位種別備考": remark}


@pytest.mark.parametrize(
    ("levels", "water", "is_doubted", "words"),
    [
        ([level(-1.5, 13, "被圧"), 6], WaterReading(0), False, "above ground"),
        ([level("", "", "自噴"), 6], WaterReading(0), False, "shallowest"),
        ([level(0, 13), 6], WaterReading(0), False, "shallowest"),
        ([-3.5], WaterReading(0), True, "above ground"),
        (["GL-1.5m"], WaterReading(1.5), False, ""),
        ([level(2, 91, "水位無し"), 7], WaterReading(7), False, "dry to 2 m"),
        ([level(2, 91), level(5, "", "水位なし")], WaterReading(5, dry=True), False, ""),
        ([level(5, 91), 1.5], WaterReading(1.5), False, "dry to 5 m"),
        ([level(-99.99, 91, "水位無し")], None, False, "reports a dry hole"),
        *(([level(2, "", words)], WaterReading(2), False, "") for words in ("なし", "湧水なし", "無水掘り")),
        ([0, 6], WaterReading(6), True, "'0' is not taken"),
        (["1.2～1.5", 6], WaterReading(6), True, "'1.2～1.5' is not taken"),
        ([-99.99, 6], WaterReading(6), False, "'-99.99' is not taken"),
    ],
)
def test_several_readings_of_water(levels, water, is_doubted, words):
    sounding = read(boring(water=levels))
    assert (sounding.water, doubted(sounding)) == (water, [("water", 0, 500)] * is_doubted)
    assert words in notices(sounding)


@pytest.mark.parametrize("stated", ["2.10", "3.00", "4.00"])
@pytest.mark.parametrize(("written", "length"), [("2.10", 30), ("3.00", 30), ("4.00", 300)])
def test_a_log_may_state_another_version_than_it_is_written_in(stated, written, length):
    sounding = read(boring(written, [(1.15, 4, length)]).replace(f'"{written}"', f'"{stated}"'))
    assert sounding.intervals == (Interval(1.15, 1.45, n=4, soil="砂"),)
    assert sounding.layers == (Layer(0, 2, "砂"), Layer(2, 5, "シルト"))


@pytest.mark.parametrize("middle", [("", "砂"), (5, "砂")])
def test_a_layer_with_no_bottom_of_its_own_does_not_become_the_rock_below(middle):
    sounding = read(boring(layers=[(1, "盛土"), middle, (5, "泥岩")]))
    assert sounding.layers == (Layer(0, 1, "盛土"), Layer(1, 5, ""))
    assert "counts as unknown" in notices(sounding)


def test_disordered_layers_and_a_leaning_hole_are_doubted():
    assert doubted(read(boring(layers=[(15, "粘土"), (5, "砂")]))) == [("samples", 0, 15)]
    assert doubted(read(boring(more="<掘進角度>45</掘進角度>"))) == [("readings", 0, 500)]


def test_the_account_lists_what_was_read_and_what_was_not():
    more = (
        element("色調", {"色調名": "灰"}) * 2
        + element("備考", {"内容": ""})
        + element("地下水位", {"深度": 1})
    )
    contents = read_file(boring("4.00", [(1.15, 4, 300)], ["1.20"], more=more).encode(), "a.xml")
    tests, layers = contents.account.parts
    assert [(each.meaning, each.unit) for each in tests.columns][:3] == [
        ("top", "m"),
        ("blows", ""),
        ("length", "mm"),
    ]
    assert ("water", "1.20", "1.2 m") in [(each.meaning, each.typed, say(each.taken)) for each in tests.facts]
    assert (tests.rows, layers.rows) == (1, 2)
    assert [(say(each.what), each.could_change_verdict) for each in contents.account.unused] == [
        ("1 record(s) of <地下水位> were not read.", True),
        ("other records: 緯度 (1), 経度 (1), 色調 (2)", False),
    ]


def test_self_sinking_ground_decides_the_rank(tmp_path):
    tests = [(metre + 0.15, *((0, "", "自沈") if metre in (2, 4) else (30, 30))) for metre in range(1, 11)]
    (path := tmp_path / "sinking.xml").write_text(
        boring(tests=tests, water=[1], layers=[(11, "細砂")]), "utf-8"
    )
    (verdict,) = run_json("assess", path, "--amax", 200, "--fc", 10)["soundings"][0]["verdicts"]
    assert (verdict["rank"], verdict["pl"]) == ("C", pytest.approx(8.0, abs=0.05))


@pytest.mark.parametrize(
    ("soil", "is_settled"), [("泥岩", True), ("砂質頁岩", True), ("強風化安山岩", False)]
)
def test_rock_is_not_assessed_and_weathered_rock_is_a_doubt(soil, is_settled):
    text = boring(tests=[(metre + 0.15, 10, 30) for metre in range(1, 11)], water=[1], layers=[(11, soil)])
    verdict = assess(read(text), Conditions()).verdicts[0]
    assert (verdict.pl, verdict.provisional) == (0, not is_settled)


@pytest.mark.parametrize(
    "declaration",
    ['<!ENTITY a SYSTEM "other.xml">', '<!ENTITY % a "b">', '<!ENTITY a "1"><!ENTITY b "&a;&a;&a;">'],
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_no_entity_is_expanded(declaration, encoding):
    assert "never expanded" in refused(
        boring().replace('SYSTEM "BED.DTD"', f"[{declaration}]").encode(encoding)
    )
    assert "&a;" in refused(boring(name="&a;").encode(encoding))


@pytest.mark.parametrize("attribute", ['xmlns="urn:example"', 'xsi:noNamespaceSchemaLocation="BED.XSD"'])
def test_a_namespace_changes_nothing(attribute):
    assert read(boring().replace(" DTD_version", f" {attribute} DTD_version")) == read(boring())


def test_a_tag_inside_a_number_does_not_cut_it_short():
    sounding = read(boring(tests=[(1.15, "1<br/>2", 30), (2.15, 5, 30)]))
    assert [row.n for row in sounding.intervals] == [None, 5]
