"""Expected values are worked by hand."""

from dataclasses import replace

import numpy as np
import pytest

from jiban.calc import aij, jra
from jiban.calc import ranks as grading
from jiban.calc.conditions import Conditions
from jiban.calc.verdict import assess
from jiban.model import Interval, Judgement, Layer, Sample, Sounding, WaterReading
from tests.calc.ground import given_n, keys, slice_at, urayasu, verdict


def test_every_step_of_one_slice():
    row = slice_at(verdict(urayasu()), 2.6)
    # σ = 18 × 2.625; σ′ = σ − 9.8 × 1.625; N1 = 4 √(98 / σ′); L = 0.65 × 200 / 980 × σ / σ′ × rd.
    assert (row.depth_m, row.total_stress_kpa, row.effective_stress_kpa) == pytest.approx(
        (2.625, 47.25, 31.325)
    )
    assert (row.n1, row.delta_nf, row.na, row.rd) == pytest.approx((7.075, 8.2, 15.275, 0.9606), abs=1e-4)
    assert (row.r, row.stress_ratio, row.fl, row.pl_part) == pytest.approx(
        (0.1686, 0.1922, 0.8769, 0.2674), abs=1e-4
    )
    assert (row.fc_pct, row.fc_source, row.sample_depth_m) == (22, "sample", 2.5)


def test_2019_differs_by_its_reference_stress():
    assert slice_at(verdict(urayasu(), method="aij2019"), 2.6).n1 == pytest.approx(4 * (100 / 31.325) ** 0.5)


def test_jra_slice_with_type_2_motion():
    found = verdict(urayasu(), method="jra2012", motion_type=2)
    row = slice_at(found, 2.6)
    # N1 = 680 / 101.325; Na = 1.24 N1 + 12 / 18; RL = 0.0882 √(Na / 1.7); L = 0.2 × 0.960625 × 1.50838.
    assert (row.n1, row.na, row.rl, row.cw) == pytest.approx((6.711, 8.988, 0.2028, 1.339), abs=1e-3)
    assert (row.stress_ratio, row.fl) == pytest.approx((0.2898, 0.937), abs=1e-3)
    assert (found.dcy_cm, found.tilt_permille, found.countermeasures, row.gamma_cy_pct) == (None,) * 4


def test_jra_gravel_motion_factor_and_loose_sand():
    assert jra.corrected_n(np.array(10.0), np.array(30.0), np.array(8.0), "jra2017") == pytest.approx(
        7.833, abs=1e-3
    )
    assert jra.motion_factor(np.array([0.1, 0.3, 0.5]), 2) == pytest.approx([1, 1.66, 2])
    assert jra.triaxial_resistance(np.array(0.0), "jra2017") == pytest.approx(0.0980, abs=1e-4)


def test_jra_leaves_out_deep_water_and_coarse_gravel():
    deep = verdict(given_n(3, 15, water_m=10.5), method="jra2017", fc_pct=0)
    assert (deep.pl, slice_at(deep, 12).status) == (0, "water_too_deep")
    gravel = given_n(3, samples=(Sample(3, 2, d50_mm=12),))
    assert slice_at(verdict(gravel, method="jra2017"), 3).status == "soil_excluded"
    assert slice_at(verdict(gravel), 3).status == "assessed"


@pytest.mark.parametrize(
    ("na", "ratio", "strain_pct"),
    [
        (11.92, 0.2, 2),
        (10.085, 0.2, 3),
        (12.85, 0.25, 2),
        (30, 0.3, 0.5),
        (0, 0.3, 8),
        (5, 0.01, 1),
        (8.8, 2, 4),
    ],
)
def test_cyclic_strain_from_the_chart(na, ratio, strain_pct):
    assert aij.cyclic_strain_pct(np.array([na]), np.array([ratio])) == pytest.approx([strain_pct])


def test_stress_is_integrated_through_layers_and_the_water_level():
    ground = given_n(5, water_m=1.5, layers=(Layer(0, 1, "表土"), Layer(1, 10, "細砂")))
    row = slice_at(verdict(ground), 3.1)
    assert row.total_stress_kpa == pytest.approx(15.0 + 0.5 * 17.5 + 1.625 * 19.5)


def test_slices_are_cut_at_the_water_level_and_at_20_m():
    found = verdict(given_n(3, 21, step_m=3, water_m=1), fc_pct=0)
    shown = [(each.top_m, each.bottom_m, each.status, each.fl is None) for each in found.slices]
    assert shown[:2] == [(0, 1, "above_water", True), (1, 3, "assessed", False)]
    assert shown[-2:] == [(18, 20, "assessed", False), (20, 21, "too_deep", True)]
    assert (found.slices[1].depth_m, found.h1_m) == (2, 1)


@pytest.mark.parametrize(
    ("sample", "status", "provisional"),
    [
        (Sample(0, 35), "assessed", False),
        (Sample(0, 36), "soil_excluded", True),
        (Sample(0, 60, ip=15), "assessed", False),
        (Sample(0, 60, ip=0), "assessed", False),
        (Sample(0, 60, ip=30, clay_pct=10), "assessed", False),
        (Sample(0, 60, ip=16), "soil_excluded", False),
        (Sample(0, 60, clay_pct=11), "soil_excluded", False),
    ],
)
def test_which_soils_are_assessed(sample, status, provisional):
    found = verdict(given_n(2, samples=tuple(replace(sample, depth_m=z) for z in range(1, 11))))
    assert (slice_at(found, 5).status, found.provisional) == (status, provisional)


def test_a_sample_reaches_1_m_and_only_within_its_layer():
    layers = (Layer(0, 4, "砂"), Layer(4, 10, "砂"))
    found = verdict(given_n(5, layers=layers, samples=(Sample(3.5, 20), Sample(6, 10), Sample(7, 30))))
    fc = {z: slice_at(found, z).fc_pct for z in (2.4, 2.6, 3.9, 4.1, 5.1, 6.4, 6.6, 7.9, 8.1)}
    assert fc == {2.4: 0, 2.6: 20, 3.9: 20, 4.1: 0, 5.1: 10, 6.4: 10, 6.6: 30, 7.9: 30, 8.1: 0}


@pytest.mark.parametrize("fines", [(10, 30), (30, 10)])
def test_between_equally_near_samples_the_cleaner_counts(fines):
    for depths_m in ((2, 3), (2.5, 2.5)):
        ground = given_n(5, step_m=0.2, samples=tuple(map(Sample, depths_m, fines, strict=False)))
        assert slice_at(verdict(ground), 2.5).fc_pct == 10


def test_a_sample_at_the_end_of_the_log_belongs_to_the_last_layer():
    ground = given_n(5, layers=(Layer(0, 10, "砂"),), samples=(Sample(10, 20),))
    assert slice_at(verdict(ground), 9.9).fc_pct == 20


def test_an_spt_stands_for_the_ground_halfway_to_its_neighbours_within_its_layer():
    tests = tuple(Interval(z + 0.15, z + 0.45, n=z) for z in (1, 2, 3, 5))
    layers = (Layer(0, 3, "砂"), Layer(3, 4, "砂"), Layer(4, 5, "砂"), Layer(5, 9, "砂"))
    found = verdict(Sounding("B", "spt", tests, layers=layers, water=WaterReading(0)), fc_pct=0)
    spans = [value for each in found.slices for value in (each.top_m, each.bottom_m, each.depth_m)]
    assert spans == pytest.approx([0, 1.8, 1.3, 1.8, 3, 2.3, 3, 4, 3.3, 5, 5.8, 5.3])
    assert "unmeasured" in keys(found.reasons)


def test_h1_is_unbroken_and_the_sum_does_not_rank():
    found = verdict(given_n(lambda z: 2 if 1 < z < 3 else 40), fc_pct=0)
    assert (found.h1_m, found.h1_sum_m, found.rank) == (1, 8, "C")


@pytest.mark.parametrize(
    ("h1_m", "pl", "dcy_cm", "rank"),
    [
        (3, 5, 0, "C"),
        (3, 0, 5, "C"),
        (3, 4.9, 4.9, "B3"),
        (3.1, 5, 0, "B2"),
        (5, 0, 0, "B1"),
        (5.1, 40, 40, "A"),
    ],
)
def test_rank_chart(h1_m, pl, dcy_cm, rank):
    assert grading.RANKS[grading.rank_index(h1_m, pl, dcy_cm)] == rank


def test_rounding_in_depths_cannot_lift_h1_over_a_limit():
    edges_m = np.cumsum([0] + [0.2] * 50).tolist()
    assert edges_m[15] > 3
    rows = tuple(Interval(*edges_m[i : i + 2], n=40 if i < 15 else 1) for i in range(50))
    found = verdict(Sounding("P", "n", rows, water=WaterReading(1)), fc_pct=0)
    assert (found.rank, found.provisional) == ("C", False)


def test_words_and_advice():
    assert [grading.risk(pl) for pl in (0, 5, 15, 15.1)] == ["very_low", "low", "high", "very_high"]
    pairs = [(0, 0), (1, 1), (5, 1), (1, 10), (34, 39), (35, 0)]
    assert [grading.degree(*pair) for pair in pairs] == list(grading.DEGREES)
    # Dcy is 8.84 and 13.43 cm, under 10 and 16.7; at 340 gal it is about 13 cm, over the stricter 10.
    based = replace(urayasu(), judgements=(Judgement("base", 10),))
    assert [verdict(based, amax).countermeasures for amax in (200, 340, 350)] == [False, True, False]


def test_rank_b_means_high_damage_only_in_the_large_earthquake():
    medium, large = assess(given_n(2, water_m=4), Conditions(fc_pct=0)).verdicts
    assert (medium.rank, medium.high_damage, large.rank, large.high_damage) == ("B2", False, "B2", True)


def test_soft_clay_inside_h1_is_pointed_out():
    clay = (Layer(0, 10, "粘土"),)
    assert "soft_clay" in keys(assess(given_n(2, layers=clay)).warnings)
    assert "soft_clay" not in keys(assess(given_n(3, layers=clay)).warnings)
    assert "soft_clay" not in keys(assess(given_n(2, layers=clay, water_m=6)).warnings)


def test_overlaps_count_once_at_the_lower_n_in_any_order():
    clean = given_n(lambda z: 2 if 3 < z < 4 else 8)
    firm = given_n(8).intervals
    messy = assess(replace(clean, intervals=(*firm[::-1], *clean.intervals[12:16])))
    assert messy.verdicts[0].pl == pytest.approx(verdict(clean).pl)
    assert {"overlap", "out_of_order"} <= set(keys(messy.warnings))


@pytest.mark.parametrize(
    "wrong",
    [
        {"amax_gal": ()},
        {"amax_gal": (0,)},
        {"fc_pct": float("nan")},
        {"unit_weight_kn_m3": 1.8},
        {"method": "x"},
        {"amax_gal": (200, None)},
        {"magnitude": None},
    ],
)
def test_conditions_are_checked(wrong):
    with pytest.raises(ValueError, match=r"must be|give a"):
        Conditions(**wrong)


def test_an_spt_at_the_very_surface_gives_a_finite_pl():
    ground = Sounding("B", "spt", (Interval(0, 1e-188, n=50),), water=WaterReading(0))
    assert verdict(ground).pl == 0
