"""A record at depth 0, as a logger's opening line or after the rod is pulled out, hides no next hole."""

import pytest

from tests.acquisition.recording.test_unsure_records import PLAIN, counts, flags, lines, played
from tests.acquisition.recording.test_whose_records import profile

FIRST = "200,3 400,5 600,8"


@pytest.mark.parametrize("opening", ["0,0", ""], ids=["heard", "missed"])
@pytest.mark.parametrize(
    ("second", "expected"),
    [
        ("200,6 400,1 600,2 800,9", [6, 1, 2, 9]),
        ("200,0 400,0 600,0 800,9", [0, 0, 0, 9]),
        ("200,3 400,5 600,1 800,1", [3, 5, 1, 1]),
    ],
    ids=["driven", "sinks", "alike"],
)
def test_a_line_of_zeros_does_not_join_two_holes(opening, second, expected):
    holes = played(profile(PLAIN), lines(f"{opening} {FIRST} 0,0 {second}"))
    assert (counts(holes), [flags(hole) for hole in holes]) == ([[3, 5, 8], expected], [[], []])


def test_a_numbered_line_of_zeros_opens_the_next_hole_which_thus_misses_no_record():
    text = "1,0,0 2,100,1 3,200,2 4,400,5 1,0,0 2,100,4 3,200,4 4,400,1"
    holes = played(profile(step_mm=0), lines(text))
    assert (counts(holes), [flags(hole) for hole in holes]) == ([[3, 5], [8, 1]], [[], []])


def test_a_reprint_from_its_line_of_zeros_leaves_a_running_count_alone():
    text = "0,0,0 1,200,3 2,400,8"
    (hole,) = played(profile(counts="cumulative"), lines(f"{text} {text} 3,600,10"))
    assert (counts([hole]), flags(hole)) == ([[3, 5, 2]], [])


@pytest.mark.parametrize(
    ("second", "expected"),
    [("200,6 400,1 600,2 800,9", [6, 1, 2, 9]), ("200,0 400,0 600,0 800,9", [0, 0, 0, 9])],
)
def test_what_goes_down_after_the_rod_was_pulled_out_is_another_hole(second, expected):
    holes = played(profile(PLAIN), lines(f"{FIRST} 400,0 200,0 0,0 {second}"))
    assert counts(holes) == [[3, 5, 8], expected]


@pytest.mark.parametrize(
    ("rest", "expected"),
    [("400,0 200,0 0,0", [3, 5, 8]), ("0,0 800,4", [3, 5, 8, 4]), ("400,0 600,0 800,4", [3, 5, 8, 4])],
    ids=["pulled out", "one stray zero", "pulled back"],
)
def test_the_surface_or_a_pull_alone_begins_no_hole(rest, expected):
    (hole,) = played(profile(PLAIN), lines(f"{FIRST} {rest}"))
    assert (counts([hole]), flags(hole)) == ([expected], [])
