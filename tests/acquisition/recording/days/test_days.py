"""Some hundreds of simulated days, and the proof that they would catch the faults that recording has had."""

import subprocess
import sys

import pytest

from jiban.acquisition.recording import frame_machine
from jiban.acquisition.recording.frame_ledger import Ledger
from jiban.drivers.rigs.hole_signs import HoleSigns
from jiban.drivers.rigs.plc import PlcDecoder
from tests.support import ROOT

from .day import RIGS, live
from .line_rig import LineRig
from .plc_rig import PlcRig
from .text_rig import TextRig

DAYS = 300
BATCH = 50


@pytest.mark.parametrize("first", range(0, DAYS, BATCH))
def test_every_reading_is_in_its_own_hole_once_or_is_flagged(first):
    failed = {seed: wrongs[0] for seed in range(first, first + BATCH) if (wrongs := live(seed)[0].wrongs)}
    assert not failed, "replay one with: python -m tests.acquisition.recording.days --seed N"


def test_the_command_runs_days_in_workers():
    command = [sys.executable, "-m", "tests.acquisition.recording.days", "--days", "3", "--jobs", "2"]
    assert "0 of 3 days failed" in subprocess.check_output(command, cwd=ROOT, encoding="utf-8")


@pytest.mark.parametrize(
    "seed",
    [
        354,
        1190,
        1238,
        4727,
        5681,
        5853,
        5861,
        5865,
        6166,
        6382,
        6568,
        7342,
        8077,
        8453,
        22528,
        20106,
        20713,
        22329,
        30578,
        71893,
    ],
)
def test_a_rare_day_that_once_failed(seed):
    assert live(seed)[0].wrongs == []


def test_the_next_hole_is_doubted_where_all_that_was_heard_of_this_one_was_damaged():
    """Its rows stay under the wrong point, which the judge counts against the day."""
    finding, story = live(32002)
    assert "doubt 0.0-500.0: rigwarning.may_be_next" in story
    assert all(wrong.startswith("lost for no reason: P3") for wrong in finding.wrongs)


@pytest.mark.parametrize("seed", [70740, 73376])
def test_an_older_hole_whose_end_is_lost_is_doubted_at_the_point_that_took_it(seed):
    """Here too the judge counts the flagged rows against the day."""
    finding, story = live(seed)
    assert "doubt 0.0-500.0: rigwarning.may_be_older" in story
    assert all(wrong.startswith("lost for no reason: P2") for wrong in finding.wrongs)


def an_older_hole_takes_the_point(monkeypatch):
    def credulous(token, rig, test, standing):
        return Ledger(token, rig, test, "driven")

    monkeypatch.setattr(frame_machine, "Ledger", credulous)


def one_copy_of_a_crc_16_frame_is_enough(monkeypatch):
    monkeypatch.setattr(Ledger, "_is_sure", lambda *_: True)


def reprints_and_next_holes_join_this_one(monkeypatch):
    monkeypatch.setattr(HoleSigns, "goes_back", lambda *_: False)


def what_stands_in_a_plc_is_a_new_record(monkeypatch):
    monkeypatch.setattr(PlcDecoder, "_is_first_of_hole", lambda *_: True)


@pytest.mark.parametrize(
    ("put_back", "rig"),
    [
        (an_older_hole_takes_the_point, LineRig),
        (one_copy_of_a_crc_16_frame_is_enough, LineRig),
        (reprints_and_next_holes_join_this_one, TextRig),
        (what_stands_in_a_plc_is_a_new_record, PlcRig),
    ],
)
def test_an_old_fault_is_caught_within_those_days(monkeypatch, put_back, rig):
    put_back(monkeypatch)
    wrongs = (
        wrong for seed in range(DAYS) if RIGS[seed % len(RIGS)] is rig for wrong in live(seed)[0].wrongs
    )
    assert any(wrong.startswith(("altered", "doubled")) for wrong in wrongs)
