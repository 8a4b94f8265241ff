"""Made-up grounds in which one record speaks for a good rank, and another against it."""

from dataclasses import replace

import pytest

from jiban import Conditions, Interval, Judgement, Layer, Sample, Sounding, WaterReading, assess
from tests.calc.ground import given_n, keys, slice_at, verdict
from tests.calc.test_hiding_data import whole_ground
from tests.calc.test_never_wrongly_settled import CLAY_SAMPLES, case, corner_beside, sws


def test_half_of_the_laboratorys_results_do_not_settle_the_ground_of_the_other_half():
    sand = tuple(Sample(each.depth_m, 8) for each in CLAY_SAMPLES[1:-1:2])
    clay = (*CLAY_SAMPLES[::2], CLAY_SAMPLES[-1])
    assert verdict(given_n(3, samples=clay + sand)).rank_range == ("C", "C")
    waiting = verdict(given_n(3, samples=clay + tuple(Sample(each.depth_m) for each in sand)))
    assert (keys(waiting.reasons), waiting.rank_range) == (["no_fc"], ("A", "C"))
    assert waiting.next_step.kind == "laboratory"


def test_a_result_that_is_still_awaited_lies_within_the_range():
    order = ("A", "B1", "B2", "B3", "C").index
    for seed in range(150):
        sounding, conditions, rng = whole_ground(seed)
        samples = [replace(each, fc_pct=rng.choice((3, 30, 90))) for each in sounding.samples]
        awaited = [Sample(each.depth_m) if rng.random() < 0.3 else each for each in samples]
        known, guessed = (
            assess(replace(sounding, samples=tuple(each)), conditions).verdicts[0]
            for each in (samples, awaited)
        )
        assert order(guessed.rank_range[0]) <= order(known.rank) <= order(guessed.rank_range[1]), seed


@pytest.mark.parametrize(
    ("awaited", "provisional"),
    [
        (Sample(2.0), False),
        (Sample(2.0, soil="粘土"), False),
        (Sample(2.0, soil="細砂"), True),
        (Sample(2.0, field_fc_pct=8), True),
        (Sample(2.3, field_fc_pct=8), False),
    ],
)
def test_a_spare_sample_gives_way_to_a_result_beside_it_unless_it_looks_like_sand(awaited, provisional):
    assert verdict(given_n(3, samples=(*CLAY_SAMPLES, awaited))).provisional == provisional


def test_a_corners_own_sample_does_not_give_way_to_the_centres_result():
    centre = sws("centre", "粘性土", water=WaterReading(1), samples=CLAY_SAMPLES)
    _, corner = corner_beside(centre, sws("corner", "", samples=(Sample(2.5, field_fc_pct=8),)))
    assert (corner.rank_range, corner.next_step.kind) == (("A", "C"), "laboratory")
    assert corner.outlook.chances["A"] < 0.1


@pytest.mark.parametrize("apart_m", [0, 0.25])
def test_of_two_samples_as_near_the_one_that_is_assessed_counts(apart_m):
    samples = (Sample(2.125 - apart_m, 60, 30), Sample(2.125 + apart_m, 62, 0))
    assert slice_at(verdict(given_n(2, samples=samples)), 2.125).status == "assessed"


@pytest.mark.parametrize(("elevation_m", "lent"), [(7, False), (11.5, False), (9, True), (None, True)])
def test_samples_are_not_lent_across_a_step_in_the_ground(elevation_m, lent):
    centre = sws("centre", "粘性土", water=WaterReading(1), samples=CLAY_SAMPLES, elevation_m=10)
    site, corner = corner_beside(centre, sws("corner", "", elevation_m=elevation_m))
    assert (corner.provisional, "not_level" in keys(site.points[1].warnings)) == (not lent, not lent)
    assert lent or (site.verdict().next_step.kind, site.verdict().next_step.point) == ("sample", "corner")


@pytest.mark.parametrize("layers", [(), (Layer(0, 5.8, "砂"), Layer(5.8, 11, "砂礫"))])
def test_spts_far_apart_do_not_vouch_for_the_ground_between(layers):
    rows = tuple(Interval(z + 0.15, z + 0.45, n=30) for z in (1, 10))
    found = verdict(Sounding("B", "spt", rows, layers=layers, water=WaterReading(1)), fc_pct=5)
    (reason,) = found.reasons
    assert (reason.key, found.rank_range) == ("reason.unmeasured", ("A", "C"))
    assert (reason.params["top"], reason.params["bottom"]) == pytest.approx((2.8, 8.8))


@pytest.mark.parametrize(
    ("name", "n", "samples"),
    [
        ("泥岩", 3, ()),
        *((name, 10, ()) for name in ("浚渫泥岩", "土丹塊", "未固結砂岩", "岩盤？")),
        ("泥岩", 10, (Sample(2.5, soil="細砂"),)),
    ],
)
def test_rock_that_other_records_speak_against_is_doubted(name, n, samples):
    found = verdict(given_n(n, layers=(Layer(0, 10, name),), samples=samples), 350)
    assert (keys(found.reasons), found.rank_range) == (["weathered_rock"], ("A", "C"))


def test_a_core_of_rock_raises_no_doubt():
    assert not verdict(given_n(50, layers=(Layer(0, 10, "泥岩"),), samples=(Sample(2.5),))).provisional


def test_a_base_cannot_hide_readings_that_call_for_countermeasures():
    sounding = case("crust-over-sand", 1, "crust", judgements=(Judgement("base", 5),))
    found = verdict(sounding)
    assert (keys(found.reasons), found.rank_range) == (["base_contradicted"], ("A", "A"))
    assert (found.countermeasures, round(found.dcy_range_cm[1])) == (None, 38)
    assert not verdict(replace(sounding, judgements=(Judgement("too_old", 5),))).provisional


def test_soft_clay_that_is_too_old_to_liquefy_is_still_no_crust():
    layers = (Layer(0, 6, "粘性土"), Layer(6, 10, "砂"))
    sounding = given_n(1, layers=layers, judgements=(Judgement("too_old", 0, 6),))
    found = verdict(replace(sounding, samples=tuple(Sample(z + 0.5, 3) for z in range(6, 10))))
    assert (found.rank, found.h1_m, found.provisional) == ("C", 1, False)
    assert verdict(sounding).outlook.likely == "C"


def test_one_fc_for_all_depths_does_not_settle_a_rank_that_the_samples_deny():
    sounding = given_n(8, samples=tuple(Sample(z + 0.5, 3) for z in range(10)))
    assert verdict(sounding).rank == "C"
    found = assess(sounding, Conditions(amax_gal=(200,), fc_pct=35))
    assert "fc_contradicted" in keys(found.verdicts[0].reasons)
    assert found.verdicts[0].rank_range[1] == "C"
    assert "samples_replaced" in keys(found.warnings)
    assert not verdict(sounding, fc_pct=4).provisional


def test_torque_that_stops_being_read_is_unknown_from_the_last_reading():
    full = case("ram-with-torque", 1, test="srs")
    rows = tuple(replace(row, torque_nm=None) if row.bottom_m > 4 else row for row in full.intervals)
    assert verdict(replace(full, intervals=rows), fc_pct=15).reasons[0].params["top"] == 4


AROUND_4_5_M = tuple(each for each in CLAY_SAMPLES if each.depth_m != 4.5)


@pytest.mark.parametrize("typed_m", [45, 450])
def test_sand_typed_far_below_the_hole_keeps_the_clay_around_it_from_settling_the_rank(typed_m):
    """At 4.5 m it liquefies from 4 to 5 m. A crust of 4 m over a PL under 5 is B1."""
    samples = (*AROUND_4_5_M, Sample(typed_m, 30))
    found = verdict(given_n(3, samples=samples))
    assert (keys(found.reasons), found.rank_range) == (["stray_sample"], ("A", "B1"))
    assert found.outlook.chances["A"] < 1
    centre = sws("centre", "", water=WaterReading(1), samples=samples)
    assert "stray_sample" in keys(corner_beside(centre, sws("corner", ""))[1].reasons)


def test_clay_far_below_the_hole_is_only_warned_of():
    found = assess(given_n(3, samples=(*AROUND_4_5_M, Sample(45, 80, 30))))
    assert not found.provisional and "stray_sample" in keys(found.warnings)


def test_a_deeper_borings_samples_are_no_strays():
    found = assess(given_n(3, samples=(*CLAY_SAMPLES, *(Sample(depth_m, 5) for depth_m in (12, 14, 16)))))
    assert not found.provisional and "stray_sample" not in keys(found.warnings)
