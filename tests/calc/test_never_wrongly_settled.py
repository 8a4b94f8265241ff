"""Grounds that once misled. Those in ``cases/`` are made up."""

from dataclasses import replace
from pathlib import Path

import pytest

from jiban import Conditions, Interval, Judgement, Layer, Sample, Sounding, WaterReading, assess
from jiban import read_samples as samples_in
from jiban import read_soundings as soundings_in
from jiban.calc.site import assess_site
from jiban.calc.soils import classify
from jiban.model import Doubt, Site
from tests.calc.ground import changed, given_n, keys, slice_at, verdict

CASES = Path(__file__).parent / "cases"
CLAY_SAMPLES = tuple(Sample(metre + 0.5, 80, 30) for metre in range(10))


def case(name, water_m, samples=None, test=None, **more):
    (sounding,) = soundings_in(CASES / f"{name}.csv", test)
    found = tuple(samples_in(CASES / f"{samples}-samples.csv")) if samples else ()
    return replace(sounding, water=WaterReading(water_m), samples=found, **more)


def sws(point, soil, half_turns=4, **more):
    rows = tuple(Interval(i / 4, (i + 1) / 4, wsw_kn=1, half_turns=half_turns, soil=soil) for i in range(40))
    return Sounding(point, "sws", rows, **more)


def corner_beside(centre, corner):
    site = assess_site(Site("S", (centre, corner), share_readings=True), Conditions(amax_gal=(200,)))
    return site, site.points[1].verdicts[0]


def test_no_torque_is_provisional_and_its_range_holds_the_rank_with_torque():
    read = verdict(case("ram-with-torque", 1, test="srs"), fc_pct=15)
    unread = verdict(case("ram-without-torque", 1, test="srs"), fc_pct=15)
    assert (read.rank, read.provisional, round(read.pl, 1)) == ("C", False, 11.2)
    assert (keys(unread.reasons), unread.rank_range) == (["no_torque"], ("A", "C"))
    assert unread.pl_range[0] < read.pl < unread.pl_range[1]


@pytest.mark.parametrize(("read_to_m", "reasons"), [(8, []), (7, ["no_torque"]), (1, ["no_torque"])])
def test_a_torque_that_stops_being_read_is_not_held_for_ever(read_to_m, reasons):
    full = case("ram-with-torque", 1, test="srs")
    rows = tuple(replace(row, torque_nm=None) if row.bottom_m > read_to_m else row for row in full.intervals)
    found = verdict(replace(full, intervals=rows), fc_pct=15)
    assert [key for key in keys(found.reasons) if key != "open_below"] == reasons


def test_torque_is_not_needed_above_the_water():
    assert not verdict(case("ram-without-torque", 25, test="srs")).provisional


def test_a_hole_that_ends_in_liquefying_sand_gives_at_least_and_never_no():
    found = verdict(case("sand-to-the-end", 1), fc_pct=15)
    assert (round(found.dcy_cm, 1), found.at_least, found.countermeasures) == (5.3, True, None)


def test_one_hard_step_at_the_foot_does_not_close_a_hole_but_firm_ground_does():
    assert verdict(given_n(lambda z: 50 if z > 9.75 else 3), fc_pct=10).at_least
    assert not verdict(given_n(lambda z: 50 if z > 9.5 else 3), fc_pct=10).at_least
    assert not verdict(given_n(3, bottom_m=20), fc_pct=10).at_least


def test_a_rank_that_deeper_ground_could_worsen_is_not_settled():
    """Two thin loose beds give PL under 5. The lower may go on below the hole."""
    sounding = given_n(lambda z: 4 if 2 < z < 2.25 or z > 9.75 else 40)
    found = verdict(sounding, fc_pct=10)
    assert (keys(found.reasons), found.rank_range) == (["open_below"], ("B3", "C"))
    based = verdict(replace(sounding, judgements=(Judgement("base", 10),)), fc_pct=10)
    assert (based.rank, based.provisional, based.at_least) == ("B3", False, False)


def test_soft_clay_is_no_crust():
    found = verdict(case("soft-clay-over-sand", 1, "soft-clay"))
    assert (found.h1_m, found.rank, found.provisional) == (1, "C", False)


def test_soft_clay_over_ground_that_does_not_liquefy_is_only_warned_of():
    found = assess(given_n(1, samples=CLAY_SAMPLES))
    assert [each.rank for each in found.verdicts] == ["A", "A"]
    assert "soft_clay" in keys(found.warnings)


def test_unknown_ground_below_could_make_soft_clay_end_h1():
    assert verdict(given_n(1, bottom_m=7, samples=CLAY_SAMPLES)).rank_range == ("A", "C")


def test_more_shaking_does_not_lower_the_dcy_of_loose_sand():
    dcys = [verdict(case("loose-sand", 1.2), amax).dcy_cm for amax in (200, 250, 300, 350, 500)]
    assert dcys == sorted(dcys)


def test_a_refusal_has_a_certain_rank_and_a_base_settles_it():
    sounding = case("refusal-at-6m", 2, "refusal")
    found = verdict(sounding)
    assert (keys(found.reasons), found.rank_range, found.rank_is_certain) == (["short"], ("A", "A"), True)
    based = verdict(replace(sounding, judgements=(Judgement("base", 6),)))
    assert (based.rank, based.provisional, based.at_least) == ("A", False, False)


def test_a_base_below_the_hole_leaves_the_ground_between_unknown():
    found = assess(case("refusal-at-6m", 2, "refusal", judgements=(Judgement("base", 8),)))
    assert keys(found.verdicts[0].reasons) == ["short"]
    assert "base_below_hole" in keys(found.warnings)


def test_a_shallow_base_under_sound_ground_is_a_thick_crust():
    found = verdict(given_n(40, bottom_m=2, judgements=(Judgement("base", 2),)), fc_pct=5)
    assert (found.rank, found.h1_m, found.provisional) == ("A", 10, False)


def test_a_base_cannot_hide_readings_that_would_worsen_the_rank():
    found = verdict(given_n(3, judgements=(Judgement("base", 1),)), fc_pct=10)
    assert (keys(found.reasons), found.rank_range) == (["base_contradicted"], ("A", "C"))
    assert found.amax_to_c_gal <= 200


def test_a_layer_too_old_is_left_out_and_needs_no_sample():
    sounding = given_n(lambda z: 3 if z < 6 else 40, samples=tuple(Sample(z + 0.5, 5) for z in range(6, 10)))
    found = verdict(replace(sounding, judgements=(Judgement("too_old", 0, 3), Judgement("too_old", 3, 6))))
    assert (found.rank, found.pl, found.provisional) == ("A", 0, False)
    assert slice_at(found, 4).status == "judged"
    partly = verdict(replace(sounding, judgements=(Judgement("too_old", 0, 2.1),)))
    assert (slice_at(partly, 2.05).status, partly.h1_m) == ("assessed", 2)


def test_a_short_hole_with_no_water_in_reach_is_settled():
    found = verdict(case("dry-terrace", 25))
    assert (found.rank, found.provisional, found.at_least) == ("A", False, False)
    assert verdict(given_n(3, bottom_m=2, water_m=7)).rank_range == ("A", "A")
    assert verdict(given_n(3, bottom_m=2, water_m=7)).provisional


def test_sand_does_not_borrow_the_safety_of_another_points_clay():
    centre = sws("centre", "粘性土", water=WaterReading(1), samples=CLAY_SAMPLES)
    site, corner = corner_beside(centre, sws("corner", "細砂"))
    assert (keys(corner.reasons), corner.rank, corner.rank_range) == (["contradicted"], "C", ("A", "C"))
    assert (site.provisional, site.verdict().rank_range) == (True, ("A", "C"))
    assert not corner_beside(centre, sws("corner", "粘性土"))[0].provisional


def test_clay_does_not_settle_on_another_points_sand():
    samples = tuple(Sample(metre + 0.5, 10) for metre in range(10))
    centre = sws("centre", "細砂", water=WaterReading(1), samples=samples)
    assert keys(corner_beside(centre, sws("corner", "粘性土"))[1].reasons) == ["contradicted"]


def test_a_borrowed_sample_reaches_no_further_than_it_does_at_home():
    layers = (Layer(0, 2.75, "粘土"), Layer(2.75, 3.25, "砂"), Layer(3.25, 10, "粘土"))
    centre = sws("centre", "", water=WaterReading(1), samples=CLAY_SAMPLES, layers=layers)
    (reason,) = corner_beside(centre, sws("corner", ""))[1].reasons
    assert (reason.key, reason.params["top"], reason.params["bottom"]) == ("reason.no_fc", 2.75, 3.25)


@pytest.mark.parametrize(("elevation_m", "water_m"), [(8, 1.5), (5, 0), (11, 3.5), (None, 3.5)])
def test_borrowed_water_is_nearer_the_surface_at_a_lower_point(elevation_m, water_m):
    centre = sws("centre", "砂", water=WaterReading(3.5), elevation_m=10)
    assert corner_beside(centre, sws("corner", "砂", elevation_m=elevation_m))[1].water_m == water_m


def test_a_doubt_is_borrowed_with_what_it_doubts():
    centre = sws("centre", "粘土", water=WaterReading(6), doubts=(Doubt("water", "text.empty", {}),))
    assert "doubted" in keys(corner_beside(centre, sws("corner", "砂"))[1].reasons)


def test_a_point_with_no_readings_leaves_the_sites_rank_open():
    site, _ = corner_beside(Sounding("blank", "sws"), sws("corner", "砂", water=WaterReading(15)))
    assert (site.verdict().rank_range, site.verdict().countermeasures) == (("A", "C"), None)


@pytest.mark.parametrize(
    "name", ["泥岩", "砂岩", "シルト岩", "砂質頁岩", "凝灰角礫岩", "砂礫岩", "軟岩", "土丹", "Mudstone"]
)
def test_rock_is_not_assessed(name):
    found = verdict(given_n(10, layers=(Layer(0, 10, name),)), 350, fc_pct=3)
    assert (found.rank, found.provisional, slice_at(found, 2).status) == ("A", False, "rock")


@pytest.mark.parametrize("name", ["風化岩", "強風化安山岩", "盛土(泥岩)", "weathered granite"])
def test_weathered_rock_is_a_named_doubt(name):
    found = verdict(given_n(3, layers=(Layer(0, 10, name),)))
    assert (keys(found.reasons), found.rank_range) == (["weathered_rock"], ("A", "C"))


@pytest.mark.parametrize(
    "name", ["岩塊混りシルト混り砂礫", "岩砕", "泥岩混じり砂", "岩ズリ", "風化花崗岩(まさ土)", "rock fill"]
)
def test_broken_rock_is_soil(name):
    assert not classify(name).rock


def test_rock_that_a_rod_went_through_easily_is_doubted():
    assert keys(verdict(sws("P", "泥岩", water=WaterReading(1))).reasons) == ["weathered_rock"]


def test_an_spt_with_no_n_leaves_a_gap_that_its_neighbours_do_not_cover():
    rows = tuple(Interval(z + 0.15, z + 0.45, n=None if z == 2 else 40) for z in range(1, 11))
    (reason,) = verdict(Sounding("B", "spt", rows, water=WaterReading(1)), fc_pct=10).reasons
    assert reason.key == "reason.unmeasured"
    assert (reason.params["top"], reason.params["bottom"]) == pytest.approx((1.8, 2.8))


@pytest.mark.parametrize(
    ("about", "sound"),
    [
        ("readings", given_n(40, samples=tuple(Sample(z + 0.5, 5) for z in range(10)))),
        ("samples", given_n(3, samples=CLAY_SAMPLES)),
        ("water", given_n(3, water_m=12, samples=tuple(Sample(z + 0.5, 5) for z in range(10)))),
    ],
)
def test_a_stated_doubt_opens_the_range(about, sound):
    assert (verdict(sound).rank, verdict(sound).provisional) == ("A", False)
    found = verdict(replace(sound, doubts=(Doubt(about, "text.empty", {}, 2, 4),)))
    assert ("doubted" in keys(found.reasons), found.rank_range) == (True, ("A", "C"))


def test_a_doubt_about_dry_ground_is_only_a_warning():
    found = assess(given_n(40, doubts=(Doubt("readings", "text.empty", {}, 0, 1),)), Conditions(fc_pct=5))
    assert (found.provisional, keys(found.warnings)[-1]) == (False, "empty")


@pytest.mark.parametrize("method", ["aij2001", "jra2017"])
@pytest.mark.parametrize("step_m", [0.25, 0.025], ids=["few slices", "many"])
@pytest.mark.parametrize("n", [0, 4, 10, 13])
def test_the_margin_is_the_step_to_rank_c(method, step_m, n):
    sounding, given = changed(given_n(n, step_m=step_m), 0, n=3), {"fc_pct": 10, "method": method}
    gal = verdict(sounding, **given).amax_to_c_gal
    assert verdict(sounding, gal, **given).rank == "C"
    assert verdict(sounding, gal - 1, **given).rank != "C"
    assert verdict(given_n(3, water_m=3.5), **given).amax_to_c_gal is None


def test_samples_further_apart_than_a_metre_are_pointed_out():
    assert "sparse_samples" not in keys(assess(given_n(9, samples=CLAY_SAMPLES)).warnings)
    assert "sparse_samples" in keys(assess(given_n(9, samples=CLAY_SAMPLES[::2])).warnings)
