"""Rows that a person has moved stay where they were put when the logger's bytes are decoded again."""

from dataclasses import replace

import pytest

from jiban.acquisition.recording.redecoding import redecode
from jiban.drivers.rigs.profiles import parse_profile
from jiban.journal.store import Store
from jiban.journal.survey_facts import describe
from tests.acquisition.recording.peer import blows, doubts, problem, soundings
from tests.acquisition.recording.test_whose_records import logger, profile, record, rows
from tests.acquisition.uplink.test_downlink import sync
from tests.support import wait_for

FOUR = "1,200,1,11 2,400,2,12 3,600,3,13 4,800,4,14"
WRONG = profile(["counter", "depth", "blows", "-"])
RIGHT = profile(["counter", "depth", "-", "blows"])


def decode_again(store, described, point="P1"):
    return redecode(store, store.find_site("S"), point, described, None)[1]


@pytest.mark.parametrize("point", ["P1", "P2"])
def test_a_hole_that_was_split_and_then_shifted_stays_so(store, point):
    record(store, FOUR, WRONG)
    (hole,) = soundings(store)
    store.claim(store.split(hole.id, hole.intervals[2], None, "another hole"), "P2", "so", shift_m=-0.4)
    decode_again(store, RIGHT, point)
    assert rows(store) == [(0, 200, 11), (200, 400, 12)]
    assert rows(store, 1) == [(0, 200, 13), (200, 400, 14)]
    assert (decode_again(store, RIGHT, point), doubts(store)) == (0, [])


def test_upper_rows_that_were_moved_are_replaced_in_their_new_point(store):
    record(store, FOUR, WRONG)
    (hole,) = soundings(store)
    store.move_rows(hole.id, hole.intervals[:2], "P2", "the point before")
    decode_again(store, RIGHT)
    assert blows(store) == [("P1", [13, 14]), ("P2", [11, 12])]
    decode_again(store, WRONG)
    assert blows(store) == [("P1", [3, 4]), ("P2", [1, 2])]


def test_a_change_of_unit_keeps_the_rows_apart_and_in_doubt(store):
    in_mm = profile()
    record(store, "1,20,1 2,40,2 3,60,3 4,80,4", in_mm)
    (hole,) = soundings(store)
    store.split(hole.id, hole.intervals[2], "P2", "another hole")
    decode_again(store, parse_profile(in_mm.source.replace('"mm"', '"cm"'), "logger"))
    assert blows(store) == [("P1", [1, 2]), ("P2", [3, 4])]
    assert doubts(store) == [(point, "moved_then_decoded", 0, 500) for point in ("P1", "P2")]


def test_a_reprint_fills_a_gap_above_a_split_in_the_upper_hole(store):
    with logger(store, profile()) as (prints, recorder):
        prints("1,200,1 3,600,3 4,800,4 5,1000,5")
        wait_for(lambda: recorder.status.stored == 4)
        (hole,) = soundings(store)
        store.split(hole.id, hole.intervals[2], "P2", "another hole", shift_m=-0.6)
        prints("1,200,1 2,400,2 3,600,3 4,800,4 5,1000,5")
    assert rows(store) == [(0, 200, 1), (200, 400, 2), (400, 600, 3)]
    assert (rows(store, 1), doubts(store)) == ([(0, 200, 4), (200, 400, 5)], [])


def test_a_corrected_row_that_was_moved_is_not_stored_again(store):
    record(store, "1,200,1 2,400,2", profile())
    (hole,) = soundings(store)
    store.correct(hole.id, hole.intervals[1], replace(hole.intervals[1], blows=9), "miscounted")
    store.split(hole.id, soundings(store)[0].intervals[1], "P2", "another hole")
    decode_again(store, profile())
    assert blows(store) == [("P1", [1]), ("P2", [9])]


def weight_profile(*fields):
    lines = ['kind = "text"', 'test = "sws"', 'units.depth = "mm"', 'units.load = "kN"']
    return parse_profile("\n".join([*lines, f"text.fields = {list(fields)}"]), "logger")


def test_an_operator_s_sinking_and_feel_go_to_the_rows_that_replace_theirs(store):
    record(
        store,
        "250,1,0.5,0,0 500,1,0.75,0,0 750,1,1,0,6",
        weight_profile("depth", "load", "-", "half_turns", "-"),
    )
    (hole,) = soundings(store)
    for row, sinking in zip(hole.intervals, ("drop", "slow", "creep"), strict=True):
        describe(store, hole.id, row.ref, "later", sinking=sinking, feel="無音")
    store.split(hole.id, hole.intervals[1], "P2", "another hole")
    right = weight_profile("depth", "-", "load", "-", "half_turns")
    decode_again(store, right)
    first, second = soundings(store)
    assert [
        (row.wsw_kn, row.half_turns, row.sinking, row.feel) for row in first.intervals + second.intervals
    ] == [
        (0.5, 0, "drop", "無音"),
        (0.75, 0, "slow", "無音"),
        (1, 6, "", "無音"),
    ]
    assert [notice.params["words"] for notice in second.notices] == ["crept 無音"]
    assert decode_again(store, right) == 0


@pytest.mark.parametrize(("blows_now", "left"), [(None, [11, 12, 13, 14]), (9, [9, 11, 12, 13, 14])])
def test_a_row_that_comes_back_beside_a_persons_correction_is_in_doubt(store, blows_now, left):
    record(store, FOUR, WRONG)
    (hole,) = soundings(store)
    row = hole.intervals[1]
    store.correct(hole.id, row, blows_now and replace(row, blows=blows_now), "a stone")
    decode_again(store, RIGHT)
    assert sorted(blows(store)[0][1]) == left
    assert doubts(store) == [("P1", "corrected_then_decoded", 0.2, 0.4)]
    store.correct(hole.id, soundings(store)[0].doubts[0], None, "checked")
    assert (decode_again(store, RIGHT), doubts(store)) == (0, [])


def test_a_withdrawn_row_that_comes_back_at_another_depth_puts_the_hole_in_doubt(store):
    in_mm = profile()
    record(store, "1,20,1 2,40,2 3,60,3", in_mm)
    (hole,) = soundings(store)
    store.correct(hole.id, hole.intervals[1], None, "a stone")
    decode_again(store, parse_profile(in_mm.source.replace('"mm"', '"cm"'), "logger"))
    assert doubts(store) == [("P1", "corrected_then_decoded", 0, 500)]
    decode_again(store, in_mm)
    assert (blows(store), doubts(store)) == ([("P1", [1, 3])], [])


@pytest.mark.parametrize(
    ("more", "all_blows"), [("", [11, 12, 13, 14]), ("5,1000,5,15", [11, 12, 13, 14, 15])]
)
def test_a_recorder_that_still_listens_does_not_undo_a_decoding(store, more, all_blows):
    with logger(store, WRONG, stays=True) as (prints, recorder):
        prints(FOUR)
        wait_for(lambda: recorder.status.stored == 4)
        with Store(store.journal.path) as other:
            decode_again(other, RIGHT)
        if more:
            prints(more)
    assert (blows(store), doubts(store)) == ([("P1", all_blows)], [])


@pytest.mark.parametrize("is_corrected_first", [True, False])
def test_a_row_that_was_corrected_and_moved_is_in_doubt_where_it_now_is(store, is_corrected_first):
    def correct(hole, at):
        store.correct(hole.id, hole.intervals[at], replace(hole.intervals[at], blows=30), "miscounted")

    record(store, FOUR, WRONG)
    if is_corrected_first:
        correct(soundings(store)[0], 2)
    (hole,) = soundings(store)
    store.split(hole.id, hole.intervals[2], "P2", "another hole", shift_m=-0.4)
    if not is_corrected_first:
        correct(soundings(store)[1], 0)
    decode_again(store, RIGHT)
    assert rows(store) == [(0, 200, 11), (200, 400, 12)]
    assert rows(store, 1) == [(0, 200, 13), (0, 200, 30), (200, 400, 14)]
    assert doubts(store) == [("P2", "corrected_then_decoded", 0, 0.2)]
    assert decode_again(store, RIGHT) == 0


def test_a_point_whose_rows_came_in_two_recordings_is_decoded_whole(store):
    record(store, f"{FOUR} 1,200,5,15 2,400,6,16", WRONG)
    record(store, "3,600,7,17", WRONG, "P2")
    store.claim(store.unclaimed(store.find_site("S"))[0].id, "P2", "opened late")
    record(store, "4,800,8,18", WRONG, "P2")
    decode_again(store, RIGHT, "P2")
    assert rows(store, 1) == [(0, 200, 15), (200, 400, 16), (400, 600, 17), (600, 800, 18)]


def test_a_recording_that_has_left_the_point_is_not_decoded_with_it(store):
    record(store, FOUR, WRONG)
    (hole,) = soundings(store)
    store.move_rows(hole.id, hole.intervals, "P2", "the wrong point was open")
    record(store, "1,200,7,17", WRONG)
    decode_again(store, RIGHT)
    assert blows(store) == [("P1", [17]), ("P2", [1, 2, 3, 4])]


def test_a_point_is_in_doubt_if_decoding_again_finds_a_hole_before_it(store):
    fields = ["depth", "blows"]
    record(store, "200,1 400,2 STOP 600,3 800,4 STOP 200,5 400,6", profile(fields))
    store.claim(store.unclaimed(store.find_site("S"))[0].id, "P3", "the third")
    decode_again(store, profile(fields, end="STOP"))
    assert ("P3", "holes_decoded", 0, 500) in doubts(store)


def test_carrying_on_with_the_old_profile_says_that_it_undoes_a_decoding(store):
    record(store, FOUR, WRONG)
    decode_again(store, RIGHT)
    with logger(store, WRONG) as (_, recorder):
        wait_for(lambda: problem(recorder) == "recording.profile_changed")


@pytest.fixture
def office(tmp_path):
    with Store(tmp_path / "office.db") as opened:
        yield opened


def decode_at_the_office(store, office, point="P1"):
    with Store(store.journal.path) as laptop:
        inbox = sync(laptop, office)
        decode_again(office, RIGHT, point)
        sync(laptop, office, inbox)


def test_a_listening_recorder_takes_up_the_office_s_profile(store, office):
    with logger(store, WRONG) as (prints, recorder):
        prints(FOUR)
        wait_for(lambda: recorder.status.stored == 4)
        decode_at_the_office(store, office)
        prints("5,1000,5,15")
    assert blows(store) == [("P1", [11, 12, 13, 14, 15])]


def test_the_next_point_does_not_undo_the_office_s_decoding(store, office):
    record(store, FOUR, WRONG)
    decode_at_the_office(store, office)
    record(store, "1,200,7,17", WRONG, "P2")
    assert blows(store) == [("P1", [11, 12, 13, 14]), ("P2", [7])]


def test_decoding_at_the_office_keeps_the_doubt_on_a_reprint(store, office):
    for point, text in (("P1", FOUR), ("P2", "1,200,7,17 2,400,8,18"), ("P3", FOUR)):
        record(store, text, WRONG, point)
    decode_at_the_office(store, office, "P3")
    assert doubts(office) == doubts(store) == [("P3", "same_as_earlier", 0, 500)]
