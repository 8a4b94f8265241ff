"""The judge and the rigs are checked on their own, so that a passing day means something."""

import ast
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

import pytest

from jiban.model import Doubt, Interval, Sounding

from .judge import judge
from .line_rig import frame
from .plc_rig import sealed
from .world import Hole, Reading

A, B, C = Interval(0, 0.2, blows=3), Interval(0.2, 0.4, blows=5), Interval(0.4, 0.6, blows=8)
WRONG_B = Interval(0.2, 0.4, blows=50)
OTHER = Interval(0.6, 0.8, blows=24)


def doubt(top_m, bottom_m, key="any"):
    return Doubt("readings", key, {}, top_m, bottom_m)


def hole(point, *rows, doubts=()):
    return Sounding(point, "srs", rows, doubts=tuple(doubts), end_reason="DEPTH", id=point)


def wrongs(*soundings, struck=(), clean=False, unheard=()):
    def made(point, counts):
        rows = [
            Reading(200 * at, 200 * at + 200, count, None, None, struck=at in struck)
            for at, count in enumerate(counts)
        ]
        return Hole(point, "srs", rows, "DEPTH")

    rig = SimpleNamespace(
        spacing="interval", relative=False, resends=True, shows_missed_start=True, cumulative=False
    )
    holes = [made("P1", [3, 5, 8]), made("P2", [21, 22, 23, 24]), *unheard]
    day = SimpleNamespace(rig=rig, holes=holes, clean=clean)
    second = hole("P2", *[Interval(at / 5, at / 5 + 0.2, blows=21 + at) for at in range(4)])
    finding = judge(day, [*soundings, second], {"?1"}, lambda each: each.key == "whose")
    return {wrong.split(":")[0] for wrong in finding.wrongs}


@pytest.mark.parametrize(
    ("soundings", "struck", "expected"),
    [
        ([hole("P1", A, B, C)], (), set()),
        ([hole("P1", A, B, B, C)], (), {"doubled"}),
        ([hole("P1", A, B, C, OTHER)], (), {"altered or misplaced"}),
        ([hole("P1", A, C)], [1], set()),
        ([hole("P1", A, C, doubts=[doubt(0, 500)])], (), {"lost for no reason"}),
        ([hole("P1", B, C)], [0], {"lost in silence"}),
        ([hole("P1", A, B)], [2], {"lost in silence"}),
        ([hole("P1", A, WRONG_B, C, doubts=[doubt(0.2, 0.4)])], [1], set()),
        (
            [hole("P1", A, WRONG_B, C, doubts=[doubt(0.3, 0.6)])],
            [1],
            {"altered or misplaced", "lost in silence"},
        ),
        ([hole("P1"), hole("?1", A, B, C)], (), set()),
        (
            [hole("P1", A, B, C), hole("?1", A, OTHER, doubts=[doubt(0, 500, "whose")])],
            (),
            {"altered or mixed"},
        ),
    ],
)
def test_a_flag_excuses_only_its_own_depths_and_only_after_a_fault(soundings, struck, expected):
    assert wrongs(*soundings, struck=struck) == expected


@pytest.mark.parametrize(
    ("test", "expected"), [("srs", set()), ("sws", {"wrong test", "lost for no reason"})]
)
def test_rows_that_fit_two_holes_need_the_test_of_one(test, expected):
    twin = Hole("P3", "mrs", [Reading(0, 200, 3, None, None, struck=True)], "DEPTH")
    assert wrongs(hole("P1", B, C), replace(hole("?1", A), test=test), unheard=[twin]) == expected


def test_flagging_a_clean_day_fails():
    assert wrongs(hole("P1", A, B, C, doubts=[doubt(0, 0.2)]), clean=True) == {"false alarm"}
    assert wrongs(hole("P1"), hole("?1", A, B, C), clean=True) == {"false alarm"}


def test_the_rigs_checksums_give_the_catalogued_check_values():
    assert frame("123456789", 16) == b"$123456789*29B1\r\n"
    assert frame("123456789", 32) == b"$123456789*CBF43926\r\n"
    assert sealed(b"123456789") == b"123456789\x37\x4b"


@pytest.mark.parametrize("name", ["world", "line_rig", "text_rig", "plc_rig", "judge"])
def test_the_rigs_and_the_judge_share_no_code_with_the_recorder(name):
    nodes = list(ast.walk(ast.parse(Path(__file__).with_name(f"{name}.py").read_text(encoding="utf-8"))))
    imported = [node.module for node in nodes if isinstance(node, ast.ImportFrom)]
    imported += [alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names]
    assert not {module.split(".")[0] for module in imported} & {"jiban", "tests", "laptop", "pymodbus"}
