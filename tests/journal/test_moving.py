"""Giving a hole its point, splitting one, and moving rows."""

from dataclasses import replace

import pytest

from jiban.calc.site import assess_site
from jiban.errors import InputError
from jiban.journal.claiming_store import UNKNOWN_RAM
from jiban.journal.runs import runs_of_token
from jiban.journal.store import Store
from jiban.journal.verification import verify
from jiban.model import Doubt, Interval, Message, Sample, WaterReading

WHY = Message("hole.unclaimed_split", {"point": "P0"})


@pytest.fixture
def store(tmp_path):
    with Store(tmp_path / "j.db") as opened:
        opened.create_site("S")
        yield opened


def site(store):
    return store.site(store.find_site("S"))


def driven(store, point, *blows, test="srs", from_row=0):
    """A hole of 0.2 m rows, each with ten times its blows as torque. No point makes it unclaimed."""
    site_id = store.find_site("S")
    hole = (
        store.create_sounding(site_id, point, test) if point else store.create_unclaimed(site_id, test, WHY)
    )
    store.journal.append("run", hole, {"rig": "rig", "run": hole})
    for at, count in enumerate(blows, from_row):
        store.add(
            hole, Interval(at / 5, (at + 1) / 5, count, 10 * count), run=hole, frame=at + 1, raw=str(at)
        )
    return hole


def rows(store):
    return {each.point: [(x.top_m, x.blows) for x in each.intervals] for each in site(store).soundings}


def test_a_hole_without_a_point_is_shown_but_not_counted_and_its_name_is_not_used_again(store):
    driven(store, "P1", 1)
    first, second = driven(store, None, 2), driven(store, None, 3)
    assert [each.point for each in store.unclaimed(site(store).id)] == ["?1", "?2"]
    assert [row.points for row in store.sites()] == [1]
    store.withdraw_sounding(first, "a trial")
    assert store.claim(second, "P2", "the crew's notes") == second
    driven(store, None, 4)
    assert rows(store) == {"P1": [(0, 1)], "P2": [(0, 3)], "?3": [(0, 4)]}
    history = store.history(second)
    assert [each.reason for each in history.corrections] == ["?2 → P2: the crew's notes"]
    assert (history.sounding.doubts, history.undoable) == ((), [])


def test_a_site_does_not_settle_while_a_hole_has_no_point(store):
    for point in ("P1", None):
        hole = driven(store, point, *[40] * 50)
        store.add(hole, WaterReading(9.5))
        store.add(hole, Sample(9.7, 5))
        store.end(hole, "DEPTH")
    assert assess_site(site(store)).verdict().provisional
    store.claim(hole, "P2", "notes")
    assert not assess_site(site(store)).verdict().provisional


def test_blows_of_an_unknown_hammer_are_not_converted_until_it_is_named(store):
    hole = driven(store, None, 5, 6, test=UNKNOWN_RAM)
    (point,) = assess_site(site(store)).points
    assert (point.n, point.verdicts) == ((None, None), ())
    for test in (None, "sws"):
        with pytest.raises(InputError, match="SRS or MRS"):
            store.claim(hole, "P1", "notes", test=test)
    store.claim(hole, "P1", "notes", test="mrs")
    assert [(each.test, each.doubts) for each in site(store).soundings] == [("mrs", ())]


def test_a_hole_joins_the_point_that_was_made_for_it_with_all_that_was_entered(store):
    made = store.create_sounding(site(store).id, "P1", "sws")
    hole = driven(store, None, 1, 2)
    store.add(hole, WaterReading(1.5))
    store.end(hole, "REFUSAL")
    assert store.claim(hole, "P1", "notes") == made
    (point,) = site(store).soundings
    assert (point.test, point.water, point.end_reason, point.doubts) == (
        "srs",
        WaterReading(1.5),
        "REFUSAL",
        (),
    )
    assert point.intervals == (Interval(0, 0.2, 1, 10), Interval(0.2, 0.4, 2, 20))
    assert [run.home for run in runs_of_token(store.journal, hole)] == [made]


def test_a_split_takes_the_rows_below_with_their_doubts_the_end_and_the_run(store):
    hole = driven(store, "P1", 1, 2, 3, 4)
    store.add(hole, Doubt("readings", "x.above", {}, 0, 0.2), run=hole)
    store.add(hole, Doubt("readings", "x.below", {"top": 0.6}, 0.6, 0.8), run=hole)
    store.add(hole, Doubt("readings", "x.both", {}, 0.2), run=hole)
    store.end(hole, "REFUSAL")
    third = store.sounding(hole).intervals[2]
    store.correct(hole, third, replace(third, blows=30), "miscounted")
    new = store.split(hole, third, "P2", "forgot F8", shift_m=-0.4)
    assert rows(store) == {"P1": [(0, 1), (0.2, 2)], "P2": [(0, 30), (0.2, 4)]}
    upper, lower = site(store).soundings
    assert [doubt.key for doubt in upper.doubts] == ["x.above", "x.both"]
    assert lower.doubts == (
        Doubt("readings", "x.below", {"top": 0.2}, 0.2, 0.4),
        Doubt("readings", "x.both", {}),
    )
    assert (upper.end_reason, lower.end_reason) == ("OPERATOR", "REFUSAL")
    assert [(run.home, run.shift_m) for run in runs_of_token(store.journal, hole)] == [(new, -0.4)]
    assert not store.undo(hole, "would double a row") and not store.undo(new, "would lose one")
    assert store.journal.query("SELECT count(*), sum(torque_nm) FROM intervals") == [(4, 100)]
    assert not verify(store.journal.path).faults


def test_rows_can_be_moved_back_and_upper_rows_leave_the_run_where_it_is(store):
    hole = driven(store, "P1", 1, 2, 3)
    other = store.move_rows(hole, store.sounding(hole).intervals[:1], None, "not ours")
    assert [run.home for run in runs_of_token(store.journal, hole)] == [hole]
    store.claim(other, "P1", "ours after all")
    assert sorted(rows(store)["P1"]) == [(0, 1), (0.2, 2), (0.4, 3)]
    assert [each.end_reason for each in site(store).soundings] == [""]


@pytest.mark.parametrize(
    ("point", "reason", "options", "said"),
    [
        ("P1", "r", {}, "already has readings at 0.00 to 0.20 m"),
        ("P1", "r", {"shift_m": 0.4, "test": "mrs"}, "P1 is SRS, not MRS"),
        ("P2", "r", {"shift_m": -1}, "would not be in the ground"),
        ("P2", "r", {"shift_m": float("nan")}, "would not be in the ground"),
        ("P2", "r", {"test": "sws"}, "is SRS, not SWS"),
        ("P2", " ", {}, "needs a reason"),
        ("?7", "r", {}, "another point"),
    ],
)
def test_a_refused_move_changes_nothing(store, point, reason, options, said):
    driven(store, "P1", 1, 2)
    hole = driven(store, None, 3)
    revision = store.journal.revision()
    with pytest.raises(InputError, match=said):
        store.claim(hole, point, reason, **options)
    assert store.journal.revision() == revision


def test_rows_that_have_gone_meanwhile_are_not_moved_twice(store):
    hole = driven(store, "P1", 1, 2)
    last = store.sounding(hole).intervals[1]
    store.split(hole, last, "P2", "r")
    with pytest.raises(InputError, match="no longer in P1"):
        store.split(hole, last, "P3", "r")
