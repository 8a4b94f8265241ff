"""A record that the rig may have replaced, or had not finished writing, is in doubt."""

import struct

import pytest

from jiban.acquisition.recording.tape import raw_entry
from jiban.drivers.rigs.profiles import parse_profile
from tests.acquisition.recording.test_plcs import SOURCE
from tests.acquisition.recording.test_unsure_records import PLAIN, counts, flags, lines, played
from tests.acquisition.recording.test_whose_records import NUMBERED, profile


def polled(text):
    """Each word is a snapshot of the example PLC: counter, depth in mm, blows, and 1 for the end."""
    raws = []
    for word in text.split():
        counter, depth_mm, count, status, *_ = (*map(int, word.split(",")), 0)
        raws.append(raw_entry(struct.pack(">HHIIff", counter, status, depth_mm, 1000 * count, 0, 5)))
    return played(parse_profile(SOURCE, "plc"), *raws)


@pytest.mark.parametrize(
    ("fields", "text"),
    [(PLAIN, "200,3 400,20 400,2 600,4"), (NUMBERED, "1,200,3 2,400,20 3,400,2 4,600,4")],
)
def test_an_interval_that_is_printed_twice_with_other_counts_is_in_doubt(fields, text):
    (hole,) = played(profile(fields), lines(text))
    assert (counts([hole]), flags(hole)) == ([[3, 20, 2, 4]], [("same_depth", 0.2, 0.4)])


def test_blows_that_gain_nothing_among_finer_records_are_no_doubt():
    (hole,) = played(profile(PLAIN, step_mm=0), lines("100,1 200,2 300,5 300,7 400,1"))
    assert (counts([hole]), flags(hole)) == ([[3, 13]], [])


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("1,200,3 2,400,20 3,600,20 3,600,2 4,800,4", ("rewritten", 0.4, 0.8)),
        ("1,200,3 2,400,20 3,600,20 3,600,0,1", ("rewritten", 0.4, 0.8)),
        ("1,200,3 2,400,0 3,400,0 3,600,2 4,800,9", ("rewritten", 0.2, 0.6)),
    ],
    ids=["count late", "count late at the end", "counter first"],
)
def test_a_plcs_record_that_was_read_half_written_is_in_doubt(text, expected):
    (hole,) = polled(f"0,0,0 {text}")
    assert flags(hole) == [expected]


def test_the_doubt_goes_with_the_next_hole_if_the_record_was_its_first():
    first, second = polled("0,0,0 1,200,3 2,400,5 3,600,8 1,200,8 1,200,1 2,400,2")
    assert (flags(first), flags(second)) == ([], [("rewritten", 0, 0.4)])


def test_a_count_that_is_cleared_after_the_end_does_not_touch_the_next_hole():
    holes = polled("0,0,0 1,200,3 2,400,3,1 2,400,0 0,0,0 1,200,7")
    assert (counts(holes), [flags(hole) for hole in holes]) == ([[3, 3], [7]], [[], []])


@pytest.mark.parametrize(
    "text",
    [
        "1,200,3 1,400,3 2,400,3 2,600,5 3,600,5",
        "1,200,3 2,400,3 2,450,1 2,600,5 3,600,5",
        "1,200,3 2,400,3 3,600,5 3,0,0,1",
    ],
    ids=["counter last", "registers that run with the rod", "cleared at the end"],
)
def test_values_that_change_ahead_of_the_next_record_are_no_doubt(text):
    (hole,) = polled(f"0,0,0 {text}")
    assert (counts([hole]), flags(hole)) == ([[3, 3, 5]], [])
