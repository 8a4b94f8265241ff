"""Expected values are worked by hand from the formulas."""

from math import inf, nan

import pytest

from jiban.calc.verdict import assess
from jiban.model import Interval, Layer, Sounding
from tests.calc.ground import keys


def converted(test, *intervals, **more):
    return assess(Sounding("P", test, intervals, **more))


@pytest.mark.parametrize(
    ("test", "interval", "n"),
    [
        ("srs", Interval(0, 0.2, 10, 50), 8.0),
        ("mrs", Interval(0, 0.2, 20, 50), 6.525),
        ("srs", Interval(0, 0.05, 10, 0), 40.0),
        ("srs", Interval(0, 0.2, 1, 190), 0.0),
        ("sws", Interval(0, 0.25, wsw_kn=1, half_turns=25), 8.7),
        ("sws", Interval(0, 0.25, wsw_kn=1, half_turns=25, soil="砂質シルト"), 8.0),
        ("sws", Interval(0, 0.25, wsw_kn=1, half_turns=25, soil="シルト質砂"), 8.7),
        ("sws", Interval(0, 0.25, wsw_kn=0.75, half_turns=0), 1.5),
        ("sws", Interval(0, 0.1, wsw_kn=1, half_turns=100), 69.0),
    ],
)
def test_n(test, interval, n):
    assert converted(test, interval).n == pytest.approx([n])


def test_a_logged_layer_chooses_the_sws_formula():
    interval = Interval(0, 0.25, wsw_kn=0.5, half_turns=0)
    assert converted("sws", interval, layers=(Layer(0, 1, "粘土"),)).n == (1.5,)


def test_torque_is_interpolated_between_readings_and_held_beyond():
    torques = [None, 25, None, None, None, 125, None]
    found = converted("srs", *(Interval(i * 0.2, (i + 1) * 0.2, 10, mv) for i, mv in enumerate(torques)))
    assert found.n == pytest.approx([9, 9, 8, 7, 6, 5, 5])
    assert "no_torque" not in keys(found.warnings)


def test_without_torque_n_is_uncorrected_and_says_so():
    found = converted("mrs", Interval(0, 0.2, 10))
    assert found.n == (5,)
    assert "no_torque" in keys(found.warnings)


def test_a_negative_torque_never_raises_n():
    found = converted("srs", Interval(0, 0.2, 10, 50), Interval(0.2, 0.4, 10, -9999))
    assert found.n == pytest.approx([8, 8])
    assert "odd_torque" in keys(found.warnings)


def test_a_load_over_1_kn_is_held_and_flagged():
    found = converted("sws", Interval(0, 0.25, wsw_kn=1.5, half_turns=0))
    assert found.n == (2,)
    assert "load_held" in keys(found.warnings)


@pytest.mark.parametrize(
    ("test", "interval"),
    [
        *(("srs", Interval(0, 0.2, blows)) for blows in (None, -1, 999, 9999, nan, inf)),
        *(("srs", Interval(*span, 5)) for span in ((0.2, 0.2), (0.4, 0.2), (-0.2, 0), (0, 9999), (nan, 1))),
        *(("sws", Interval(0, 0.25, wsw_kn=load, half_turns=0)) for load in (None, -0.5, 100)),
        *(("n", Interval(0, 1, n=n)) for n in (None, -1, 999)),
    ],
)
def test_an_impossible_reading_is_kept_and_flagged_but_gives_no_n(test, interval):
    found = converted(test, interval)
    assert (found.sounding.intervals, found.n, found.verdicts) == ((interval,), (None,), ())
    assert {"impossible", "no_readings"} <= set(keys(found.warnings))
