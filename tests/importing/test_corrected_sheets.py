"""A sheet or table that differs from its stored point, after all else that a point goes through."""

from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from jiban.i18n import say
from jiban.importing.files import Files, SampleTable
from jiban.importing.outcome import Request, UnansweredError
from jiban.importing.storing import rehearse, store_files
from jiban.journal.store import Store
from jiban.model import Doubt, Interval, Layer, Message, Position, Sample, Sounding, WaterReading


def rows(*blows, start=0):
    return tuple(
        Interval(round(at * 0.2, 1), round(at * 0.2 + 0.2, 1), blows=count)
        for at, count in enumerate(blows, start)
        if count is not None
    )


SHEET = Sounding(
    "No.1",
    "srs",
    rows(1, 2, 3, 4, 5, 6),
    (Sample(0.5, 20),),
    (Layer(0, 1.2, "砂"),),
    WaterReading(1.0),
    date="2026-04-01",
    end_reason="OPERATOR",
    source="a.csv",
)
FIXED = replace(SHEET, intervals=rows(1, 2, 13, 4, 5, 6), source="b.csv")
DOUBT = Doubt("readings", "infile.left_out", {"count": 1, "line": 7}, 0.4, 0.6)
NOTICE = Message("infile.load_unit_found", {"unit": "kN"})


class Plot:
    def __init__(self, store):
        self.store, self.id = store, store.create_site("plot")

    def take(self, *given, answer=None, point=None, water=None):
        sheets = [each for each in given if isinstance(each, Sounding)]
        files = Files(sheets, [each for each in given if each not in sheets], point)
        outcome = store_files(self.store, files, Request(self.id, water, usual_answer=answer))
        words = "\n".join(map(str, outcome.lines))
        assert "{'" not in words, "a message lacks a value, and is shown bare"
        return words

    @property
    def points(self):
        return self.store.site(self.id).soundings

    @property
    def point(self):
        (only,) = self.points
        return only

    def is_as(self, sheet):
        return replace(self.point, id="", site_id="") == sheet

    def correct(self, old, **values):
        self.store.correct(self.point.id, old, replace(old, **values) if values else None, "checked")

    def adds_nothing(self, *given, **options):
        before = self.store.journal.revision()
        words = self.take(*given, **options)
        assert self.store.journal.revision() == before
        return words


@pytest.fixture
def plot(tmp_path):
    with Store(tmp_path / "a.db") as store:
        yield Plot(store)


def table(*samples, name="lab.csv", doubts=()):
    return SampleTable(name, {"": samples}, {"": doubts})


def test_replacing_is_a_correction_that_keeps_the_old_value(plot):
    plot.take(SHEET)
    before = plot.store.journal.revision()
    with pytest.raises(UnansweredError):
        plot.take(replace(SHEET, point="No.2"), FIXED)
    (question,) = rehearse(
        plot.store, Files([FIXED], [], None), Request(plot.id, usual_answer="replace")
    ).questions
    assert "- 0.40-0.60 m: blows 3 -> 13" in map(str, question.lines)
    assert plot.store.journal.revision() == before

    plot.take(FIXED, answer="replace")
    assert plot.is_as(FIXED)
    history = plot.store.history(plot.point.id)
    (correction,), undoable = history.corrections, history.undoable
    assert (correction.before.blows, correction.after.blows, undoable) == (3, 13, [])
    assert "b.csv" in correction.reason
    assert "already stored" in plot.adds_nothing(FIXED)


@pytest.mark.parametrize(
    "change",
    [
        {"water": WaterReading(0.4)},
        {"water": WaterReading(1.0, dry=True)},
        {"water": None},
        {"layers": (Layer(0, 0.6, "粘土"), Layer(0.6, 1.2, "砂"))},
        {"samples": (Sample(0.7, 20),)},
        {"date": "2026-04-02"},
    ],
    ids=str,
)
def test_with_the_same_readings_a_difference_is_told_and_waits(plot, change):
    plot.take(SHEET)
    assert "--replace" in plot.take(replace(SHEET, **change), answer="keep_both")
    assert replace(plot.point, id="", site_id="", doubts=()) == SHEET
    plot.take(replace(SHEET, **change), answer="replace")
    assert plot.is_as(replace(SHEET, **change))


def test_another_hammer_is_a_correction_but_another_test_there_is_not(plot):
    plot.take(SHEET)
    assert "test SRS -> MRS" in plot.take(replace(SHEET, test="mrs"), answer="replace")
    assert plot.point.test == "mrs"
    assert "from SRS to MRS" in say(plot.point.notices[0])
    plot.adds_nothing(replace(SHEET, test="mrs"), answer="replace")
    plot.take(replace(SHEET, intervals=rows(9, 9, 9)))
    assert [each.test for each in plot.points] == ["mrs", "srs"]


SHEETS = st.builds(
    lambda counts, start, water, depths: replace(
        SHEET,
        intervals=rows(1, *counts, start=start),
        water=water and WaterReading(water),
        samples=tuple(Sample(depth, 10) for depth in sorted(depths)),
    ),
    st.lists(st.sampled_from([None, 1, 2, 3, 4]), max_size=14),
    st.integers(0, 2),
    st.sampled_from([None, 0.5, 1.0]),
    st.sets(st.sampled_from([0.5, 1.5, 2.5])),
)


@settings(max_examples=60)
@given(st.lists(SHEETS, min_size=2, max_size=4))
def test_rows_added_removed_or_shifted_leave_the_point_as_the_last_sheet(tmp_path_factory, sheets):
    with Store(tmp_path_factory.getbasetemp() / "versions.db") as store, store.journal.transaction():
        plot = Plot(store)
        for sheet in sheets:
            plot.take(sheet, answer="replace")
            assert (plot.point.intervals, plot.point.water) == (sheet.intervals, sheet.water)
            assert sorted(plot.point.samples, key=lambda each: each.depth_m) == list(sheet.samples)
            plot.adds_nothing(sheet, answer="replace")


def test_what_a_person_did_since_stays_unless_the_sheet_changes_that_cell(plot):
    plot.take(SHEET)
    first, second, third, *_ = plot.point.intervals
    plot.correct(first, blows=11)
    plot.correct(second)
    plot.correct(third, blows=30, soil="礫")
    plot.store.add(plot.point.id, WaterReading(0.3))
    plot.store.add(plot.point.id, Sample(1.1, 8))
    plot.store.update_sounding(plot.point.id, "北", 2.5)
    assert "blows 11 (the sheet has: blows 1)" in plot.adds_nothing(SHEET, answer="replace")

    assert "blows 30 -> 13 [in place of what was recorded" in plot.take(FIXED, answer="replace")
    point = plot.point
    assert [(row.blows, row.soil) for row in point.intervals[:3]] == [(11, ""), (13, "礫"), (4, "")]
    assert (point.point, point.elevation_m, point.water, len(point.samples)) == (
        "北",
        2.5,
        WaterReading(0.3),
        2,
    )
    plot.adds_nothing(FIXED, answer="replace")


def test_a_persons_correction_follows_its_row_when_a_missed_row_pushes_it_down(plot):
    plot.take(SHEET)
    plot.correct(plot.point.intervals[3], blows=40)
    plot.take(replace(SHEET, intervals=rows(1, 9, 2, 3, 4, 5, 6)), answer="replace")
    assert plot.point.intervals == rows(1, 9, 2, 3, 40, 5, 6)


def test_doubts_and_warnings_go_with_the_sheet_but_never_unasked(plot):
    doubted = replace(SHEET, doubts=(DOUBT,), notices=(NOTICE,))
    assert "? 1 row(s) have no usable reading" in plot.take(doubted)
    # As an export is, which holds neither.
    assert "doubt cleared" in plot.adds_nothing(SHEET)
    plot.take(FIXED, answer="replace")
    assert plot.is_as(FIXED)
    plot.take(replace(FIXED, doubts=(DOUBT,), notices=(NOTICE,)))
    assert (plot.point.doubts, plot.point.notices) == ((DOUBT,), (NOTICE,))


def test_a_checked_doubt_comes_back_only_if_its_readings_change(plot):
    plot.take(replace(SHEET, doubts=(DOUBT,)))
    plot.correct(plot.point.doubts[0])
    moved = replace(DOUBT, params={"count": 1, "line": 8})
    plot.take(replace(SHEET, intervals=rows(1, 2, 3, 4, 5, 60), doubts=(moved,)), answer="replace")
    assert plot.point.doubts == ()
    plot.take(replace(FIXED, doubts=(moved,)), answer="replace")
    assert plot.point.doubts == (moved,)


def test_a_given_water_level_settles_the_sheets_doubt_for_good(plot):
    sheet = replace(SHEET, doubts=(Doubt("water", "infile.water_unknown", {"typed": "0"}),))
    plot.take(sheet, water=WaterReading(2))
    plot.adds_nothing(sheet, water=WaterReading(2))
    plot.adds_nothing(sheet, answer="replace")
    assert (plot.point.water, plot.point.doubts) == (WaterReading(2), ())


def test_the_old_sheet_is_known_again(plot):
    plot.take(SHEET)
    plot.take(FIXED, answer="replace")
    assert "an earlier sheet" in plot.adds_nothing(SHEET)
    plot.adds_nothing(FIXED, SHEET, answer="replace")
    # The way out, if the second sheet was in truth another hole.
    plot.take(SHEET, answer="keep_both")
    assert [each.intervals for each in plot.points] == [FIXED.intervals, SHEET.intervals]
    plot.adds_nothing(FIXED, SHEET)


def test_a_rigs_readings_that_the_sheet_lacks_stay_and_its_hole_stays_open(plot):
    point_id = plot.store.create_sounding(plot.id, "No.1", "srs")
    plot.store.journal.append("run", point_id, {"rig": "r", "run": "1"})
    for frame, row in enumerate(rows(1, 2, 3, 4, 5, 6, 7)):
        plot.store.add(point_id, row, run="1", frame=frame)
    plot.store.add(point_id, DOUBT, run="1")
    plot.store.note(point_id, NOTICE)
    (question,) = rehearse(plot.store, Files([FIXED], [], None), Request(plot.id)).questions
    assert "recorded from a rig" in "".join(map(str, question.lines))
    plot.take(FIXED, answer="replace")
    point = plot.point
    assert point.intervals == rows(1, 2, 13, 4, 5, 6, 7)
    assert (point.end_reason, point.doubts, point.notices) == ("", (DOUBT,), (NOTICE,))
    plot.adds_nothing(FIXED)


@pytest.mark.parametrize("other", [{"date": "2026-05-01"}, {"position": Position(35.01, 135)}], ids=str)
def test_a_blanket_replace_spares_what_looks_like_another_hole(plot, other):
    plot.take(replace(SHEET, position=Position(35, 135)))
    stranger = replace(SHEET, intervals=rows(9, 9, 9), **other)
    with pytest.raises(UnansweredError, match="may be another hole"):
        plot.take(stranger, answer="replace")
    plot.take(stranger, answer="replace", point="No.1")
    assert plot.point.intervals == rows(9, 9, 9)


def test_two_holes_of_one_name_in_a_file_stay_two(plot):
    retry = replace(SHEET, intervals=rows(7, 7))
    plot.take(SHEET)
    assert "another sounding of this name" in plot.take(retry, SHEET)
    plot.take(replace(retry, intervals=rows(7, 8)), SHEET, answer="replace")
    assert [each.intervals for each in plot.points] == [SHEET.intervals, rows(7, 8)]


def test_a_renamed_file_that_names_no_point_is_pointed_out(plot):
    plot.take(replace(SHEET, point="a"))
    assert "nearly those of a" in plot.take(replace(FIXED, point="b"))


def test_an_answer_holds_only_for_the_differences_that_were_shown(plot):
    plot.take(SHEET)
    files = Files([FIXED], [], None)
    shown = rehearse(plot.store, files, Request(plot.id)).questions
    plot.correct(plot.point.intervals[2], blows=30)
    with pytest.raises(UnansweredError, match="no longer what was shown"):
        store_files(plot.store, files, Request(plot.id, answers={shown[0].key: "replace"}), shown)


def test_a_laboratory_fc_joins_the_field_fc_and_outlives_a_corrected_sheet(plot):
    plot.take(SHEET)
    weighed = Sample(1.0, soil="細砂", field_fc_pct=12, field_tolerance_pct=5)
    plot.store.add(plot.point.id, weighed)
    results = table(Sample(0.5, 24), Sample(1.05, 14))
    assert "2 updated" in plot.take(results)
    plot.take(FIXED, answer="replace")
    assert plot.point.samples == (Sample(0.5, 24), replace(weighed, depth_m=1.05, fc_pct=14))
    plot.adds_nothing(results, FIXED)


def test_a_corrected_table_clears_its_doubt_and_its_mistyped_row(plot):
    plot.take(replace(SHEET, samples=()))
    doubt = replace(DOUBT, about="samples")
    first = table(Sample(1, 10), Sample(20, 12), doubts=(doubt,))
    plot.take(first)
    plot.adds_nothing(first)
    plot.take(table(Sample(5, 30), name="later.csv"), answer="replace")
    assert plot.point.doubts == (doubt,)
    fixed = table(Sample(1, 10), Sample(2, 12), name="lab2.csv")
    assert "sample at 20.00 m: withdrawn" in plot.take(fixed)
    assert len(plot.point.samples) == 4
    plot.take(fixed, answer="replace")
    assert ([each.depth_m for each in plot.point.samples], plot.point.doubts) == ([1, 5, 2], ())


@pytest.mark.parametrize(
    ("name", "rows", "left"),
    [
        ("lab2.csv", {"No.2": [Sample(1, 80), Sample(2, 10)]}, []),
        ("lab.csv", {"No.2": [Sample(2, 10)]}, []),
        ("extract.csv", {"No.2": [Sample(2, 10)]}, [80]),
        ("lab.csv", {"No.2": [Sample(3, 15)]}, [80]),
    ],
)
def test_a_new_version_of_a_table_takes_its_rows_from_a_point_that_it_leaves_out(plot, name, rows, left):
    first = SampleTable("lab.csv", {"No.1": [Sample(1, 80)], "No.2": [Sample(2, 10)]})
    plot.take(replace(SHEET, samples=()), replace(FIXED, point="No.2", samples=()), first)
    assert ("sample at 1.00 m: withdrawn" in plot.take(SampleTable(name, rows))) == (not left)
    assert plot.points[0].samples == (Sample(1, 80),)
    plot.take(SampleTable(name, rows), answer="replace")
    assert [each.fc_pct for each in plot.points[0].samples] == left


def test_going_back_to_an_old_result_is_told_and_can_be_had(plot):
    plot.take(SHEET, table(Sample(0.5, 24)))
    assert "Fc 24 -> 20" in plot.adds_nothing(table(Sample(0.5, 20)))
    plot.take(table(Sample(0.5, 20)), answer="replace")
    assert plot.point.samples == (Sample(0.5, 20),)


def test_a_value_that_a_new_version_of_a_table_leaves_blank_is_taken_back(plot):
    plot.take(replace(SHEET, samples=()), table(Sample(0.5, 80, 30)))
    plot.take(table(Sample(0.5, clay_pct=8), name="hydrometer.csv"))
    assert "Ip 30 -> none" in plot.take(table(Sample(0.5, 40)))
    assert plot.point.samples == (Sample(0.5, 40, 30, 8),)
    plot.take(table(Sample(0.5, 40)), answer="replace")
    assert plot.point.samples == (Sample(0.5, 40, None, 8),)
    assert "take back" not in plot.adds_nothing(table(Sample(0.5, 40)))


def test_a_table_does_not_take_back_what_a_person_typed(plot):
    plot.take(replace(SHEET, samples=()), table(Sample(0.5, 80)))
    plot.correct(plot.point.samples[0], ip=30)
    plot.take(table(Sample(0.5, 70)), answer="replace")
    assert plot.point.samples == (Sample(0.5, 70, 30),)


def test_a_name_that_is_spelled_another_way_is_not_doubled_in_silence(plot):
    plot.take(SHEET)
    assert "nearly that of No.1" in plot.take(replace(FIXED, point="NO-1"))


def test_a_point_that_keeps_rows_from_a_table_of_the_same_name_is_named(plot):
    plot.take(SHEET, replace(FIXED, point="No.2"), SampleTable("lab.csv", {"No.1": [Sample(1, 80)]}))
    assert "No.1 keeps" not in plot.take(SampleTable("other.csv", {"No.2": [Sample(2, 10)]}))
    assert "No.1 keeps its samples" in plot.take(SampleTable("lab.csv", {"No.2": [Sample(1, 81)]}))


def test_an_export_of_two_points_of_one_name_adds_nothing_to_their_site(plot):
    second = replace(SHEET, intervals=rows(9, 9, 8, 8, 7, 7))
    plot.take(SHEET, second)
    plot.adds_nothing(SHEET, replace(second, point="No.1 (2)"))
    plot.take(replace(SHEET, point="No.1 (3)", intervals=rows(20, 21, 22)))
    assert [each.point for each in plot.points] == ["No.1", "No.1", "No.1 (3)"]


@pytest.mark.parametrize(
    ("change", "about"),
    [
        ({"water": WaterReading(0.4)}, ["water"]),
        ({"layers": (Layer(0, 1.2, "粘土"),)}, ["samples"]),
        ({"samples": ()}, ["samples"]),
        ({"date": "2026-04-02"}, []),
    ],
)
@pytest.mark.parametrize("the_new_is_right", [True, False])
def test_a_difference_that_nobody_answered_is_a_doubt_until_one_sheet_is_chosen(
    plot, change, about, the_new_is_right
):
    new = replace(SHEET, source="b.csv", **change)
    plot.take(SHEET)
    plot.take(new)
    assert [doubt.about for doubt in plot.point.doubts] == about
    plot.adds_nothing(new)

    right = new if the_new_is_right else SHEET
    plot.take(right, answer="replace")
    assert plot.is_as(right)
