import pytest

from jiban.errors import InputError
from jiban.text import parse_depth_m, parse_number


@pytest.mark.parametrize(
    ("typed", "value"), [("１２．５", 12.5), ("１２。５", 12.5), ("－３", -3), ("ー３", -3), ("　.5 ", 0.5)]
)
def test_numbers_as_typed(typed, value):
    assert parse_number(typed) == value


@pytest.mark.parametrize(
    "typed", ["", "1,5", "１、５", "1 5", "nan", "inf", "1e3", "1_0", "10²", "①", "1.2.3"]
)
def test_what_is_not_plainly_a_number_is_refused(typed):
    with pytest.raises(InputError):
        parse_number(typed)


@pytest.mark.parametrize("typed", ["1.25", "GL-1.25", "ＧＬ－１．２５ｍ", "G.L. -1.25 m", "glー1。25"])
def test_depths_as_typed(typed):
    assert parse_depth_m(typed) == 1.25


@pytest.mark.parametrize("typed", ["-1.25", "GL+1.25", "GL1.25", "GL--1.25", "9999", "125cm", "125mm"])
def test_doubtful_depths_are_refused(typed):
    with pytest.raises(InputError):
        parse_depth_m(typed)
