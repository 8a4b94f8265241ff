import warnings

import pytest

from jiban.errors import InputError
from jiban.formats.reading import read_samples, read_soils
from jiban.model import Sample, SoilType


@pytest.fixture
def saved(tmp_path):
    def save(text):
        (tmp_path / "lab.csv").write_text(text, encoding="cp932")
        return tmp_path / "lab.csv"

    return save


@pytest.mark.parametrize(
    "text",
    [
        "depth_m,fc,ip,clay,soil\n1.5,18,0,4,砂\n3,62.5,21,30,シルト",
        "土質試験結果\n採取深度(m),細粒分含有率 Fc(%),塑性指数 Ip,粘土分(%),土質名\n"
        "1.35～1.65,１８%,NP,4,砂\nGL-3.0,62.5,21,30,シルト",
        "上端深度;下端深度;シルト分;粘土分;液性限界;塑性限界;分類名\n1;2;14;4;NP;NP;砂\n2,5;3,5;32,5;30;48;27;シルト",
        "試料番号,,S-1,S-2\n深さ(m),,1.5,3\n粒度,細粒分含有率 %,18,62.5\n,粘土分 %,4,30\n"
        ",塑性指数,NP,21\n,分類名,砂,シルト",
    ],
)
def test_laboratory_tables(saved, text):
    assert read_samples(saved(text)) == [Sample(1.5, 18, 0, 4, "砂"), Sample(3, 62.5, 21, 30, "シルト")]


def test_a_sample_not_yet_weighed_has_no_fc(saved):
    assert read_samples(saved("depth_m,fc\n1,\n2,-9999")) == [Sample(1), Sample(2)]


def test_a_point_column_picks_rows(saved):
    path = saved("測点,深度,Fc\nＰ１,1,10\n〃,2,20\nP2,1,30")
    assert read_samples(path, "p1") == [Sample(1, 10), Sample(2, 20)]
    assert read_samples(path, "P3") == []
    with pytest.raises(InputError, match="several points"):
        read_samples(path)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("depth_m,fc\n1,120", "line 2: 120 is out of range"),
        ("depth_m,fc\nn/a,20\n2,20", "line 2: the row has no usable depth"),
        ("depth_m,fc\n#DIV/0!,20\n2,20", "line 2: the row has no usable depth"),
        ("depth_m,fc\n", "holds no samples"),
    ],
)
def test_bad_samples(saved, text, cause):
    with pytest.raises(InputError, match=cause):
        read_samples(saved(text))


def test_soils(saved):
    table = "soil,wet_kn_m3,dry_kn_m3,d50_mm,fc\nローム,14,13,0.02,80\n"
    assert read_soils(saved(table)) == [SoilType("ローム", 14, 13, 0.02, 80)]
    for row, cause in [
        ("ﾛｰﾑ,14,13,1,1", "listed twice"),
        ("砂,1.8,16,1,1", "range"),
        ("砂,18,16,1,", "Fill in"),
    ]:
        with pytest.raises(InputError, match=f"line 3: .*{cause}"):
            read_soils(saved(table + row))


def test_a_list_of_samples_comes_with_a_warning_for_each_doubt(saved):
    table = saved("測点,深度,Fc,備考\nP1,2.5,30,無効\nP2,2.5,20,\n")
    with pytest.warns(UserWarning, match="lab.csv.*無効"):
        assert read_samples(table, "P1") == [Sample(2.5, 30)]
    with warnings.catch_warnings(action="error"):
        assert read_samples(table, "P2") == [Sample(2.5, 20)]
