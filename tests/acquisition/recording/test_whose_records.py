"""A text logger's records reach their own hole once, or are flagged, through a real port."""

import sqlite3
import time
from base64 import b64encode
from contextlib import closing, contextmanager
from dataclasses import replace

import pytest

from jiban.acquisition.recording import byte_keeper, byte_machine
from jiban.acquisition.recording.redecoding import redecode
from jiban.calc.conditions import Conditions
from jiban.calc.verdict import assess
from jiban.drivers import adapter
from jiban.drivers.rigs.profiles import parse_profile
from jiban.journal.store import Store
from jiban.model import Interval, WaterReading
from tests.acquisition.recording.peer import Peer, blows, doubts, problem, recording, soundings
from tests.support import wait_for

NUMBERED = ["counter", "depth", "blows"]


def profile(fields=NUMBERED, end="", **stream):
    lines = ['kind = "text"', 'test = "srs"', 'units.depth = "mm"', f"text.fields = {fields}"]
    lines += [f"text.end = '{end}'"] * bool(end) + [
        f"stream.{key} = {value!r}" for key, value in stream.items()
    ]
    return parse_profile("\n".join(lines), "logger")


def raws(store):
    return store.journal.query(
        "SELECT count(*) FROM journal WHERE kind = 'raw' AND payload NOT LIKE '%\"data\":\"\"%'"
    )[0][0]


@contextmanager
def logger(store, described, point="P1", **options):
    """Gives a function that prints lines, and returns once they are stored."""
    with Peer() as peer, recording(store, peer.port, point, profile=described, **options) as recorder:
        wait_for(lambda: recorder.status.link == "connected")
        time.sleep(byte_machine.CUT_WITHIN_S if byte_machine.CUT_WITHIN_S < 1 else 0)

        def prints(text):
            before = raws(store)
            peer.write("".join(f"{line}\r\n" for line in text.split()).encode("latin-1"))
            wait_for(lambda: raws(store) > before)

        yield prints, recorder


def record(store, text, described, point="P1", **options):
    with logger(store, described, point, **options) as (prints, _):
        prints(text)


def rows(store, at=0):
    found = soundings(store)[at].intervals
    return sorted((round(each.top_m * 1000), round(each.bottom_m * 1000), each.blows) for each in found)


@pytest.mark.parametrize(
    ("described", "text"),
    [
        (profile(), "1,200,1 2,400,2 3,600,3 1,200,7 2,400,8"),
        (profile(["depth", "blows"]), "200,1 400,2 600,3 200,7 400,8"),
        (profile(depth="step"), "1,200,1 2,200,2 3,200,3 1,200,7 2,200,8"),
    ],
)
def test_numbers_and_depths_that_start_again_are_a_new_hole(store, described, text):
    with logger(store, described) as (prints, recorder):
        prints(text)
        wait_for(lambda: [flag.key for flag in recorder.status.flags] == ["hole.unclaimed_next"])
    assert blows(store) == [("P1", [1, 2, 3]), ("?1", [7, 8])]


def test_a_new_hole_that_starts_like_the_last_is_no_reprint(store):
    record(store, "1,200,1 2,400,2 3,600,3 1,200,1 2,400,2 3,600,9", profile())
    assert blows(store) == [("P1", [1, 2, 3]), ("?1", [1, 2, 9])]


def test_a_start_like_the_last_points_is_shown_without_waiting_for_more(store):
    record(store, "1,200,0 2,400,0 3,600,3", profile())
    with logger(store, profile(), "P2", stays=True) as (prints, recorder):
        prints("1,200,0 2,400,0")
        wait_for(lambda: recorder.status.stored == 2)
    assert (blows(store)[1], doubts(store)) == (("P2", [0, 0]), [])


def test_records_that_may_yet_be_a_reprint_are_announced_and_kept(store):
    with logger(store, profile()) as (prints, recorder):
        prints("1,200,0 2,400,2 3,600,3 1,200,0")
        wait_for(lambda: problem(recorder) == "recording.held")
    assert blows(store) == [("P1", [0, 2, 3]), ("?1", [0])]


def test_a_hole_that_is_given_its_point_goes_on_there(store):
    with logger(store, profile(step_mm=100)) as (prints, recorder):
        prints("1,100,1 2,200,1 3,300,1 1,100,7 2,200,8 3,300,9")
        wait_for(lambda: recorder.status.flags)
        store.create_sounding(store.find_site("S"), "P2", "srs")
        store.claim(recorder.status.sounding_id, "P2", "F8 was forgotten")
        prints("4,400,10 5,500,11")
    assert (blows(store), doubts(store)) == ([("P1", [2, 1]), ("P2", [15, 19, 11])], [])


def test_after_a_split_the_next_record_follows_the_rows(store):
    with logger(store, profile()) as (prints, recorder):
        prints("1,200,1 2,400,2 3,600,3")
        wait_for(lambda: recorder.status.stored == 3)
        (hole,) = soundings(store)
        store.split(hole.id, hole.intervals[2], None, "another hole", shift_m=-0.4)
        prints("4,800,4")
    assert (rows(store), rows(store, 1)) == ([(0, 200, 1), (200, 400, 2)], [(0, 200, 3), (200, 400, 4)])


def test_two_holes_printed_back_to_back_are_both_kept(store):
    with logger(store, profile(end="^END")) as (prints, recorder):
        prints("1,200,1 2,400,2 END 1,200,7 2,400,8 END")
        wait_for(lambda: recorder.status.link == "stopped")
    assert blows(store) == [("P1", [1, 2]), ("?1", [7, 8])]
    assert [each.end_reason for each in soundings(store)] == ["OPERATOR"] * 2


@pytest.mark.parametrize(("depth", "shown"), [("step", [200] * 5), ("rod", [200, 400, 600, 800, 1000])])
def test_numbered_records_printed_again_are_dropped(store, depth, shown):
    lines = [f"{number},{shown[number - 1]},{number}" for number in (1, 2, 3, 4, 3, 4, 5)]
    record(store, " ".join(lines), profile(depth=depth))
    assert rows(store) == [(0, 200, 1), (200, 400, 2), (400, 600, 3), (600, 800, 4), (800, 1000, 5)]
    assert (len(soundings(store)), doubts(store)) == (1, [])


def test_a_reprint_fills_what_was_damaged_and_clears_its_doubt(store):
    with logger(store, profile()) as (prints, recorder):
        prints("1,200,1 2,4\xff0,2 3,600,3")
        wait_for(lambda: recorder.status.flags)
        assert doubts(store) == [("P1", "records_missed", 0.2, 0.4)]
        prints("1,200,1 2,400,2 3,600,3")
    assert (rows(store), doubts(store)) == ([(0, 200, 1), (200, 400, 2), (400, 600, 3)], [])


@pytest.mark.parametrize("stays", [True, False])
def test_the_last_points_hole_printed_again_is_not_taken_on_trust(store, stays):
    first = "1,200,1 2,400,2 3,600,3 END"
    record(store, first, profile(end="^END"))
    record(store, first + " 1,200,7" * stays, profile(end="^END"), "P2", stays=stays)
    if stays:
        assert dict(blows(store)) == {"P1": [1, 2, 3], "P2": [7], "?1": [1, 2, 3]}
    else:
        assert doubts(store) == [("P2", "same_as_before", 0, 500)]


def test_a_line_that_the_ports_opening_may_have_cut_is_in_doubt(store, monkeypatch):
    monkeypatch.setattr(byte_machine, "CUT_WITHIN_S", 60)
    record(store, "5,600 26,800", profile(["blows", "depth"]))
    assert rows(store) == [(400, 600, 5), (600, 800, 26)]
    assert doubts(store) == [("P1", "torn", 0.4, 0.6)]


def test_a_first_line_is_cleared_by_the_next_number(store, monkeypatch):
    monkeypatch.setattr(byte_machine, "CUT_WITHIN_S", 60)
    record(store, "1,200,5 2,400,26", profile())
    assert doubts(store) == []


def test_a_running_count_that_loses_a_digit_is_flagged_and_the_verdict_is_provisional(store):
    lines = [f"{at},{200 * at},{7 * at}" for at in range(1, 16)] + ["16,3200,12", "17,3400,118"]
    lines += [f"{at},{200 * at},{118 + 7 * (at - 17)}" for at in range(18, 51)]
    with logger(store, profile(counts="cumulative")) as (prints, recorder):
        prints(" ".join(lines))
        wait_for(lambda: recorder.status.flags)
    assert doubts(store) == [("P1", "count_fell", 3.0, 3.2), ("P1", "count_fell", 3.2, 3.4)]
    hole, conditions = (
        replace(soundings(store)[0], end_reason="DEPTH", water=WaterReading(1)),
        Conditions(fc_pct=10),
    )
    causes = [
        [each.key for each in assess(each, conditions).verdicts[0].reasons]
        for each in (hole, replace(hole, doubts=()))
    ]
    assert ["reason.doubted" in each for each in causes] == [True, False]


def test_a_running_count_that_was_reset_stays_low_and_is_not_in_doubt(store):
    record(store, "1,200,40 2,400,90 3,600,5 4,800,11 5,1000,18 6,1200,26", profile(counts="cumulative"))
    assert (blows(store), doubts(store)) == ([("P1", [40, 50, 5, 6, 7, 8])], [])


def test_a_short_record_after_a_damaged_one_is_not_spread_over_it(store):
    source = (
        'kind = "text"\nunits = { depth = "mm", load = "N" }\ntext.fields = ["depth", "load", "half_turns"]'
    )
    record(store, "250,1000,4 5\xff0,1000,9 600,1000,50", parse_profile(source, "logger"))
    assert soundings(store)[0].intervals == (
        Interval(0, 0.25, wsw_kn=1, half_turns=4),
        Interval(0.5, 0.6, wsw_kn=1, half_turns=50),
    )
    assert doubts(store) == [("P1", "records_missed", 0.25, 0.6)]


def test_an_intervals_count_restarts_on_crossing_an_edge(store):
    record(
        store,
        "101,4 203,9 302,12 402,20 501,7 600,15",
        profile(["depth", "blows"], counts="interval", step_mm=100),
    )
    assert sum(count for *_, count in rows(store)) == pytest.approx(9 + 20 + 15)
    assert doubts(store) == []


def test_a_first_record_numbered_5_leaves_missed_ground_and_not_a_drilled_hole(store):
    record(store, "5,1000,3 6,1200,4", profile())
    assert (rows(store), doubts(store)) == (
        [(800, 1000, 3), (1000, 1200, 4)],
        [("P1", "records_missed", 0, 0.8)],
    )


def test_a_hole_that_was_drilled_beforehand_is_not_in_doubt(store):
    record(store, "1,1000,3 2,1200,4", profile())
    assert (rows(store), doubts(store)) == ([(800, 1000, 3), (1000, 1200, 4)], [])


def test_a_logger_on_a_new_device_of_the_same_name_is_heard_again(store, tmp_path, monkeypatch):
    monkeypatch.setattr(adapter, "LOOK_EVERY_S", 0.05)
    name = tmp_path / "port"
    with Peer() as old, Peer() as new:
        name.symlink_to(old.port)
        with recording(store, str(name), profile=profile()) as recorder:
            wait_for(lambda: old.write(b"1,200,4\r\n") or recorder.status.stored)
            name.unlink()
            name.symlink_to(new.port)
            wait_for(lambda: new.write(b"2,400,5\r\n") or recorder.status.stored == 2)
    assert blows(store) == [("P1", [4, 5])]


def test_holes_that_only_a_wrong_profile_saw_go_when_it_is_corrected(store):
    fields = ["depth", "blows"]
    record(store, "200,1 400,2 600,3 800,4 1000,5 200,6 400,7", profile(fields))
    assert blows(store) == [("P1", [1, 2, 3, 4, 5]), ("?1", [6, 7])]
    redecode(store, store.find_site("S"), "P1", profile(fields, depth="rod"), None)
    assert (blows(store), doubts(store)) == ([("P1", [1, 2, 3, 4, 5, 6, 7])], [])


def test_a_run_that_the_first_release_left_unfinished_is_carried_on(store):
    """The entries are written out as that release stored them."""
    described, append = profile(step_mm=100), store.journal.append
    point = store.create_sounding(store.find_site("S", create=True), "P1", "srs")
    append("run", point, {"rig": "text", "run": "a1", "profile": described.source})
    append(
        "raw",
        point,
        {"run": "a1", "data": b64encode(b"1,100,1\n2,200,2\n3,300,4\n").decode(), "opened": True},
    )
    append("interval", point, {"top_m": 0.0, "bottom_m": 0.2, "blows": 3.0, "run": "a1"})
    append("interval", point, {"top_m": 0.2, "bottom_m": 0.3, "blows": 4.0, "run": "a1"})
    record(store, "4,400,5 5,500,6", described)
    assert (rows(store), doubts(store)) == ([(0, 200, 3), (200, 400, 9), (400, 500, 6)], [])
    assert len(store.history(point).corrections) == 1


@pytest.mark.parametrize("fields", [NUMBERED, ["-", "depth", "blows"]])
def test_a_recorder_that_comes_back_after_another_point_does_not_take_that_points_records(store, fields):
    record(store, "1,200,1 2,400,2", profile(fields))
    record(store, "1,200,7 2,400,8", profile(fields), "P2")
    record(store, "3,600,9", profile(fields))
    assert blows(store) == [("P1", [1, 2]), ("P2", [7, 8]), ("?1", [9])]
    assert ("?1", "records_missed", 0, 0.4) in doubts(store)


def test_a_reprint_shows_that_the_logger_is_back_on_its_hole(store):
    record(store, "1,200,1 3,600,3", profile())
    record(store, "1,200,7 2,400,8", profile(), "P2")
    record(store, "1,200,1 2,400,2 3,600,3 4,800,4", profile())
    assert (rows(store)[1:], doubts(store)) == ([(200, 400, 2), (400, 600, 3), (600, 800, 4)], [])


@pytest.mark.parametrize(
    ("after", "expected"),
    [("3,600,3", [("P1", [1, 2, 3])]), ("5,1000,9", [("P1", [1, 2]), ("?1", [9])])],
)
def test_after_a_long_break_only_the_very_next_record_is_this_holes(store, monkeypatch, after, expected):
    monkeypatch.setattr(byte_keeper, "AWAY_S", 0)
    record(store, "1,200,1 2,400,2", profile())
    record(store, after, profile())
    assert blows(store) == expected


def test_records_still_held_at_a_kill_are_stored_when_the_next_point_begins(store):
    with (
        Store(store.journal.path.with_name("live.db")) as live,
        logger(live, profile()) as (prints, recorder),
    ):
        prints("1,200,0 2,400,0 3,600,3 1,200,0 2,400,0")
        wait_for(lambda: problem(recorder) == "recording.held")
        with closing(sqlite3.connect(live.journal.path)) as source:
            killed_path = store.journal.path.with_name("killed.db")
            with closing(sqlite3.connect(killed_path)) as copy:
                source.backup(copy)
    with Store(killed_path) as killed:
        record(killed, "3,600,8", profile(), "P2")
        assert dict(blows(killed)) == {"P1": [0, 0, 3], "?1": [0, 0], "P2": [8]}


def test_a_row_measured_from_a_hole_that_stopped_short_is_in_doubt(store):
    record(store, "200,1 300,2", profile(["depth", "blows"]))
    record(store, "400,7 600,8", profile(["depth", "blows"]), "P2")
    assert doubts(store) == [("P2", "begun_before", 0, 0.4)]


@pytest.mark.parametrize("has_heard_a_heading", [True, False])
def test_a_point_that_was_finished_empty_takes_no_hole_from_a_forgotten_recorder(store, has_heard_a_heading):
    point = store.create_sounding(store.find_site("S", create=True), "P1", "srs")
    with logger(store, profile(), sounding_id=point) as (prints, _):
        if has_heard_a_heading:
            prints("READY")
        store.end(point, "OPERATOR")
        prints("1,200,7 2,400,8")
    assert blows(store) == [("P1", []), ("?1", [7, 8])]


def test_the_tail_of_a_step_in_metres_adds_no_tens_of_metres(store, monkeypatch):
    monkeypatch.setattr(byte_machine, "CUT_WITHIN_S", 60)
    source = profile(["depth", "blows"], depth="step", step_mm=0).source.replace('"mm"', '"m"')
    record(store, "083,4 0.200,5", parse_profile(source, "logger"))
    assert rows(store) == [(0, 200, 5)]
    assert ("P1", "depth_doubt", 0, 500) in doubts(store)


FIRST_HOLE = "1,200,1 2,400,2 3,600,3 4,800,4"


def test_a_reprint_of_an_older_hole_is_in_doubt_though_that_was_corrected(store):
    record(store, f"{FIRST_HOLE} END", profile(end="END"))
    (hole,) = soundings(store)
    store.correct(hole.id, hole.intervals[0], replace(hole.intervals[0], blows=9), "miscounted")
    record(store, "1,200,7 2,400,8 END", profile(end="END"), "P2")
    record(store, f"{FIRST_HOLE} END", profile(end="END"), "P3")
    assert doubts(store) == [("P3", "same_as_earlier", 0, 500)]
    for point in ("P3", "P1"):
        redecode(store, store.find_site("S"), point, profile(end="END", counts="cumulative"), None)
        assert doubts(store) == [("P3", "same_as_earlier", 0, 500)]


@pytest.mark.parametrize("counts", ["each", "cumulative"])
def test_a_next_hole_that_sinks_past_this_one_s_bottom_is_kept_apart(store, counts):
    record(store, "200,0 400,2 600,5 200,0 400,0 600,0 800,3", profile(["depth", "blows"], counts=counts))
    assert [row[1] for row in rows(store)] == [200, 400, 600]
    assert blows(store)[1] == ("?1", [0, 0, 0, 3])


def numbered(counts):
    return [f"{n},{200 * n},{count}" for n, count in enumerate(counts, 1)]


def test_a_hole_that_comes_slowly_is_in_doubt_while_it_repeats_more_than_chance_would(store):
    earlier = numbered([1, 2, 3, 4, 5, 6, 7, 8, 9, 10])
    record(store, " ".join(earlier), profile())
    with logger(store, profile(), "P2", stays=True) as (prints, recorder):
        prints(earlier[0])
        wait_for(lambda: recorder.status.stored == 1)
        prints(" ".join(earlier[1:7]))
        wait_for(lambda: recorder.status.stored == 7)
        assert doubts(store) == []
        prints(earlier[7])
        wait_for(lambda: doubts(store) == [("P2", "same_as_earlier", 0, 500)])
        prints("9,1800,20")
    assert doubts(store) == []


@pytest.mark.parametrize(
    ("first", "third", "is_doubted"),
    [
        (f"{FIRST_HOLE} END", "1,200,1 2,400,2 3,600,3", True),  # The reprint broke off.
        (f"{FIRST_HOLE} END", f"{FIRST_HOLE} 5,1000,5 END", False),  # The first met a stone.
        (FIRST_HOLE, f"{FIRST_HOLE} 5,1000,5 END", True),  # Its last rows may not have been heard.
        (f"{FIRST_HOLE} 5,1000,1\0 END", f"{FIRST_HOLE} 5,1000,15 END", True),  # Its last count was torn.
        (f"{FIRST_HOLE} 5,1000,1 END", f"{FIRST_HOLE} 5,1000,15 END", False),
    ],
)
def test_which_holes_that_begin_like_an_older_one_are_in_doubt(store, first, third, is_doubted):
    for point, text in (("P1", first), ("P2", "1,200,7 2,400,8 END"), ("P3", third)):
        record(store, text, profile(end="END"), point)
    assert (("P3", "same_as_earlier", 0, 500) in doubts(store)) == is_doubted


def test_a_reprint_of_a_hole_that_joined_a_point_is_in_doubt(store):
    record(store, f"1,200,7 2,400,8 {FIRST_HOLE}", profile())
    site_id = store.find_site("S")
    store.create_sounding(site_id, "P2", "srs")
    store.claim(store.unclaimed(site_id)[0].id, "P2", "its own")
    record(store, "1,200,9 2,400,9", profile(), "P3")
    record(store, FIRST_HOLE, profile(), "P4")
    assert doubts(store) == [("P4", "same_as_earlier", 0, 500)]


def test_a_reprint_that_had_no_point_is_still_in_doubt_when_it_gets_one(store):
    record(store, f"{FIRST_HOLE} 1,200,7 2,400,8 3,600,9 {FIRST_HOLE}", profile())
    for point, hole in zip(("P2", "P3"), store.unclaimed(store.find_site("S")), strict=True):
        store.claim(hole.id, point, "in order")
    assert doubts(store) == [("P3", "same_as_earlier", 0, 500)]


@pytest.mark.parametrize(
    ("text", "described"),
    [("READY", profile(counts="cumulative")), ("200,4 400,5", profile(["depth", "blows"]))],
)
def test_an_unreset_count_is_seen_past_a_point_with_no_record_or_another_rig(store, text, described):
    running = profile(end="END", counts="cumulative")
    record(store, "1,200,10 2,400,30 END", running)
    record(store, text, described, "P2")
    record(store, "1,200,34 2,400,40", running, "P3")
    assert doubts(store) == [("P3", "count_carried", 0, 0.2)]


RUNNING_TURNS = parse_profile(
    """kind = "text"
    test = "sws"
    text = { fields = ["counter", "depth", "load", "half_turns"], end = "END" }
    units = { depth = "cm", load = "kN" }
    stream.counts = "cumulative"
    """,
    "logger",
)


def test_a_running_count_stands_still_while_the_rod_sinks(store):
    record(store, "1,25,1,20 2,50,1,39 3,75,1,- 4,100,1, 5,125,1,42 6,150,1,- END", RUNNING_TURNS)
    assert [row.half_turns for row in soundings(store)[0].intervals] == [20, 19, 0, 0, 3, 0]
    assert doubts(store) == []
    record(store, "1,25,1,- 2,50,1,45 3,75,1,50 END", RUNNING_TURNS, "P2")
    record(store, "1,25,1,- 2,50,1,4 END", RUNNING_TURNS, "P3")
    assert doubts(store) == [("P2", "count_carried", 0, 0.5)]


def test_the_turns_of_a_missed_record_put_the_next_printed_count_in_doubt(store):
    record(store, "1,25,1,5 3,75,1,- 4,100,1,- 5,125,1,42 6,150,1,44 END", RUNNING_TURNS)
    assert doubts(store) == [("P1", "records_missed", 0.25, 0.75), ("P1", "count_unsure", 1, 1.25)]


@pytest.mark.parametrize(
    ("text", "flagged"), [("1,200,34 2,400,40", [("P2", "count_carried", 0, 0.2)]), ("1,200,4 2,400,10", [])]
)
def test_a_running_count_that_was_not_reset_for_the_next_hole_is_in_doubt(store, text, flagged):
    described = profile(end="END", counts="cumulative")
    record(store, "1,200,10 2,400,30 END", described)
    record(store, text, described, "P2")
    assert doubts(store) == flagged
