"""From samples to counts, and from counts to chances. Every figure is worked by hand."""

from dataclasses import replace

import numpy as np
import pytest

from jiban import Interval, Layer, Sample, Sounding, WaterReading
from jiban.calc.outlook.chances import basis
from jiban.calc.outlook.priors import Priors, limits_between, middle_scores, priors_of
from jiban.calc.outlook.random_scores import Hole, Scores, usual_scores
from jiban.calc.outlook.sample_counting import tally
from jiban.calc.outlook.shipped_statistics import CORRELATIONS
from jiban.calc.outlook.soil_statistics import FC_EDGES_PCT, as_data, band_of, from_data
from jiban.calc.soils import classify

FROM_12_5_TO_15, FROM_50_TO_65, FROM_90_TO_100 = 7, 12, 15


def hole(*samples, **more):
    layers = (Layer(0, 4, "細砂"), Layer(4, 8, "シルト"), Layer(8, 10, "泥岩"))
    return Sounding("B", "spt", samples=samples, layers=layers, **more)


def by_class(statistics):
    return {each.soil_class: each for each in statistics.classes if any(each.samples)}


@pytest.mark.parametrize(("fc_pct", "band"), [(0, 0), (5, 0), (5.1, 1), (35, 10), (35.1, 11), (100, 15)])
def test_a_band_holds_its_upper_edge_as_the_methods_limit_does(fc_pct, band):
    assert band_of(fc_pct, FC_EDGES_PCT) == band


@pytest.mark.parametrize(
    ("name", "soil_class"),
    [
        ("細砂", "sand"),
        ("シルト混じり砂", "sand_with_fines"),
        ("粘土質砂", "silty_sand"),
        ("盛土(砂質土)", "any_sand"),
        ("粘土混じり砂礫", "gravel_with_fines"),
        ("砂質シルト", "sandy_silt"),
        ("砂混じりシルト", "silt"),
        ("粘性土", "any_fines"),
        ("腐植土", "organic"),
        ("盛土", "unnamed"),
    ],
)
def test_the_class_of_a_name(name, soil_class):
    assert classify(name).soil_class == soil_class


def test_a_sample_counts_under_its_own_name_or_else_its_layers():
    samples = (
        Sample(1, 14),
        Sample(2, 95, 40, soil="粘土"),
        Sample(5, 60, 10),
        Sample(6, 60),
        Sample(7, 60, 30),
    )
    left_out = (Sample(3), Sample(3.5, 140), Sample(9, 20))  # Untested, impossible, and of rock.
    found = by_class(tally([hole(*samples, *left_out)]))
    assert {name: sum(each.samples) for name, each in found.items()} == {"sand": 1, "silt": 3, "clay": 1}
    assert [row[FROM_50_TO_65] for row in found["silt"][1:]] == [3, 2, 1]
    assert [row[FROM_90_TO_100] for row in found["clay"][1:]] == [1, 1, 0]


def test_water_levels_and_shallow_spts_are_counted():
    tests = (Interval(1, 1.3, n=2), Interval(2, 2.3, n=60), Interval(12, 12.3, n=8))
    waters = (WaterReading(0.4), WaterReading(10, dry=True), WaterReading(3, dry=True), None)
    found = tally([hole(water=water) for water in waters] + [hole(intervals=tests)])
    assert (found.water, found.n) == ((1, *[0] * 11, 1), (1, 0, 0, 0, 0, 1))


def test_statistics_survive_their_data():
    found = tally([hole(Sample(5, 60, 10), water=WaterReading(2))])
    assert from_data(as_data(found)) == found


def test_no_fc_is_impossible_for_any_name():
    """8 samples in one band. Any soil is (8 + 1) / 24 there and 1 / 24 elsewhere, and weighs as 2 samples."""
    counts = tally([hole(*[Sample(1, 14)] * 8)])
    shares = Priors(replace(counts, correlations=CORRELATIONS)).soil_shares("sand").fc
    assert (shares[FROM_12_5_TO_15], shares[0]) == pytest.approx(((8 + 2 * 9 / 24) / 10, 2 / 24 / 10))


def test_an_offices_own_samples_weigh_against_twenty_of_the_shipped():
    counts = tally([hole(*[Sample(1, 14)] * 60)])
    own, shipped = Priors(counts), priors_of(None)
    expected = 0.25 * shipped.soil_shares("sand").fc
    expected[FROM_12_5_TO_15] += 0.75
    assert own.soil_shares("sand").fc == pytest.approx(expected)
    assert np.array(own.soil_shares("clay")) == pytest.approx(np.array(shipped.soil_shares("clay")))
    assert own.water == pytest.approx(shipped.water)
    assert (basis(counts).key, basis(None).key) == ("outlook.basis_blended", "outlook.basis_shipped")


def test_a_guessed_name_is_any_soil_one_time_in_four():
    priors = priors_of(None)
    seen, anything = priors.soil_shares("clay").fc, priors.soil_shares("unnamed").fc
    assert priors.soil_shares("clay", seen=False).fc == pytest.approx(0.75 * seen + 0.25 * anything)


def test_shares_become_limits_on_a_normal_score():
    assert limits_between(np.array([0.025, 0.475, 0.5])) == pytest.approx([-1.96, 0], abs=0.001)
    assert middle_scores(np.array([0.5, 0.5])) == pytest.approx([-0.6745, 0.6745], abs=0.001)


def test_spans_share_their_scores_as_far_as_they_overlap():
    whole, upper, lower = (usual_scores().of_span("fc", "layer", span) for span in [(0, 4), (0, 1), (1, 4)])
    assert (whole.mean(), whole.std()) == pytest.approx((0, 1), abs=0.05)
    # A quarter in common is a correlation of √¼.
    assert np.corrcoef([upper, whole, lower])[0, 1:] == pytest.approx([0.5, 0], abs=0.08)


def test_two_holes_of_a_site_have_the_correlation_asked_for():
    site = Scores(10_000).single["fc"]
    one, other = (Hole(number).own(site, 0.36) for number in (1, 2))
    assert (one.std(), np.corrcoef(one, other)[0, 1]) == pytest.approx((1, 0.36), abs=0.04)
