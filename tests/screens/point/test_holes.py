"""Doubts on the recording page, and readings that the operator puts in their right hole."""

from jiban.journal.claiming_store import UNKNOWN_RAM
from jiban.model import Doubt, Message
from tests.screens.helpers import new_point, on_screen, operator_at, ram

WHY = Message("hole.unclaimed_split", {"point": "P1"})


def holes(store):
    (site,) = store.sites()
    return {
        each.point: (each.test, [(row.top_m, row.blows) for row in each.intervals])
        for each in store.site(site.id).soundings
    }


def unclaimed(store, beside, test, *rows):
    hole = store.create_unclaimed(store.sounding(beside).site_id, test, WHY)
    for row in rows:
        store.add(hole, row)
    return hole


def marked(operator):
    return [line.split("?")[1].split()[0] for line in operator.lines() if line[2:3] == "?"]


@on_screen
async def test_a_doubt_marks_its_rows_and_shows_its_cause_until_it_is_checked(store):
    point = new_point(store, "srs", *ram(1, 2, 3, 4, 5)[1:])
    async with operator_at(store, point) as operator:
        await operator.sees("0.00-0.20 Not measured")
        store.add(point, Doubt("readings", "rigwarning.depth_doubt", {"depth": 0.0}, 0.0, 0.2))
        store.add(point, Doubt("readings", "rigwarning.leap", {"depth": 0.6}, 0.4, 0.8))
        store.note(point, Message("rigwarning.load_held"))
        await operator.sees(
            "0.00-0.20 Gap", "(Touch for 1 more) A record at 0.6 m", "Some loads were outside"
        )
        assert marked(operator) == ["0.00-0.20", "0.40-0.60", "0.60-0.80"]
        await operator.keys(*["up"] * 4)
        await operator.sees("Records may have been missed at 0.00 m")
        await operator.touch("Touch for")
        await operator.sees("A record at 0.6 m", "Records may have been missed")
        await operator.keys("f8", "2", "Counted again", "f8")
        assert marked(operator) == ["0.00-0.20"]
        await operator.keys("f6", "1", "f8", "1", "Read from the logger", "f8")
    assert store.sounding(point).doubts == ()


@on_screen
async def test_a_hole_of_unknown_test_is_announced_and_given_its_point(store):
    point = new_point(store, "srs", *ram(1))
    async with operator_at(store, point) as operator:
        unclaimed(store, point, UNKNOWN_RAM, *ram(7, 8))
        await operator.touch("Whose hole is ?1?")
        await operator.sees("SRS or MRS 0.00-0.40 m, rows: 2. First counts: 7 8")
        await operator.keys("p1", "f8")
        await operator.keys("f4", "1", "f8")
        await operator.sees("P1 already has readings at 0.00 to 0.20 m")
        await operator.keys("f4", "2", "up", "f4", "2", "f8")
        await operator.sees("?1 -> P2", "Afterwards: MRS 0.00-0.40 m")
        assert list(holes(store)) == ["P1", "?1"]
        await operator.keys("escape", "f8", "f8")
        assert "Whose" not in operator.text
    assert holes(store) == {"P1": ("srs", [(0, 1)]), "P2": ("mrs", [(0, 7), (0.2, 8)])}


@on_screen
async def test_the_page_follows_a_hole_into_the_point_that_it_joins(store):
    hole = unclaimed(store, new_point(store, "srs", *ram(1)), "srs", *ram(7, 8))
    async with operator_at(store, hole) as operator:
        await operator.touch("Whose hole")
        await operator.keys("enter", "1", "enter", "f4", "2", "f8")
        await operator.sees("Afterwards: leaves the list", "Afterwards: SRS 0.00-0.60 m, rows: 3")
        await operator.keys("f8")
        await operator.sees("P1 (SRS)", "0.40-0.60 8")
    assert holes(store) == {"P1": ("srs", [(0, 1), (0.2, 7), (0.4, 8)])}


@on_screen
async def test_a_hole_is_split_at_a_row_and_the_rest_is_named_on_the_site_s_page(store):
    point = new_point(store, "srs", *ram(1, 2, 3, 4))
    async with operator_at(store, point) as operator:
        await operator.keys("up", "f1")
        await operator.touch("Split the hole")
        await operator.keys("1", "enter", "0", "f8")
        await operator.sees("P1 - Now: SRS 0.00-0.80 m, rows: 4 - Afterwards: SRS 0.00-0.40 m, rows: 2")
        await operator.keys("f8", "escape")
        await operator.touch("Whose hole is ?1?")
        await operator.keys("北角", "f8", "f8")
    assert holes(store) == {"P1": ("srs", [(0, 1), (0.2, 2)]), "北角": ("srs", [(0, 3), (0.2, 4)])}
    assert [each.before.blows for each in store.history(point).corrections] == [3, 4]


@on_screen
async def test_the_ground_above_rows_that_were_split_off_is_not_called_pre_drilled(store):
    rest = unclaimed(store, new_point(store, "srs", *ram(1)), "srs", *ram(1, 2, 3)[1:])
    async with operator_at(store, rest) as operator:
        await operator.sees("0.00-0.20 Gap")


@on_screen
async def test_rows_are_moved_to_another_point(store):
    point = new_point(store, "srs", *ram(1, 2, 3, 4))
    new_point(store, "srs", *ram(9), site_id=store.sounding(point).site_id, point="P2")
    async with operator_at(store, point) as operator:
        await operator.keys("f1")
        await operator.touch("move rows")
        await operator.keys("2", "0.2", "enter", "0.3", "enter", "enter", "1", "f8")
        await operator.sees("No whole row lies between")
        await operator.keys("0.6", "f8", "f8")
        await operator.sees("0.20-0.60 Gap")
    assert holes(store) == {"P1": ("srs", [(0, 1), (0.6, 4)]), "P2": ("srs", [(0, 9), (0.2, 2), (0.4, 3)])}
