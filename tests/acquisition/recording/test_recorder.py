"""The recorder against a rig that knows only the protocol's description."""

import sqlite3
import threading
from contextlib import closing
from itertools import pairwise

import pytest

from jiban.acquisition.recording import frame_ledger as ledger
from jiban.acquisition.recording import machine
from jiban.acquisition.recording import recorder as recorder_module
from jiban.calc.verdict import assess
from jiban.drivers.rigs.profiles import parse_profile
from jiban.i18n import say
from jiban.model import Interval
from tests.acquisition.recording.peer import (
    Peer,
    blows,
    doubts,
    framed,
    notices,
    problem,
    ram,
    recording,
    rig_at,
    soundings,
)
from tests.support import wait_for


def record_run(store, count, point="P1", ended=True):
    with rig_at(store, point) as (peer, _):
        peer.send(*map(ram, range(1, count + 1)), *[f"END,r1,{count + 1},DEPTH"] * ended)
        peer.expect(f"ACK,r1,{count + ended}")


def test_a_frame_is_on_disk_when_it_is_acknowledged(store):
    with rig_at(store, test="SWS") as (peer, recorder), closing(sqlite3.connect(store.journal.path)) as other:
        for seq in range(1, 6):
            peer.send(f"SWS,r1,{seq},{250 * seq - 250},{250 * seq},750,0,sinks, slowly")
            peer.expect(f"ACK,r1,{seq}")
            assert other.execute("SELECT count(*) FROM intervals").fetchone() == (seq,)
        peer.send("POS,r1,1310,4")
        wait_for(lambda: (recorder.status.depth_m, recorder.status.count) == (1.31, 4))
        peer.send("END,r1,6,OBSTACLE")
        wait_for(lambda: recorder.status.link == "stopped")
    (sounding,) = soundings(store)
    assert (recorder.status.finished, recorder.status.stored) == (True, 6)
    assert (sounding.test, sounding.end_reason, sounding.id) == (
        "sws",
        "OBSTACLE",
        recorder.status.sounding_id,
    )
    assert sounding.intervals[1] == Interval(0.25, 0.5, wsw_kn=0.75, half_turns=0, remark="sinks, slowly")


def test_late_and_doubled_frames_are_stored_once_in_order(store):
    with rig_at(store) as (peer, _):
        peer.send(ram(3), ram(2), ram(3))
        assert b"ACK" not in peer.expect("SYNC") + peer.expect("SYNC")
        peer.send(ram(1))
        peer.expect("ACK,r1,3")
        peer.send(ram(3))
        peer.expect("ACK,r1,3")
    assert blows(store) == [("P1", [1, 2, 3])]


@pytest.mark.parametrize(
    "bad", [framed(ram(1)).replace(b",200,", b",300,"), framed(ram(1))[:12] + b"\n", framed(ram(1, "nan"))]
)
def test_a_damaged_frame_is_counted_and_asked_for_again(store, bad):
    with rig_at(store) as (peer, recorder):
        peer.write(bad)
        assert b"ACK" not in peer.expect("SYNC")
        wait_for(lambda: recorder.status.damaged == 1)
        peer.insist(ram(1), until="ACK,r1,1")
    assert (blows(store), notices(store)) == ([("P1", [1])], [])


def test_impossible_values_are_kept_as_they_came(store):
    with rig_at(store) as (peer, _):
        peer.insist("RAM,r1,1,0,200,-3,", "RAM,r1,2,600,400,2,-5", until="ACK,r1,2")
    (sounding,) = soundings(store)
    assert sounding.intervals == (Interval(0, 0.2, -3), Interval(0.6, 0.4, 2, -5))
    assert "warning.impossible" in [each.key for each in assess(sounding).warnings]


def test_a_rig_met_in_mid_run_is_stored_with_its_gap_flagged(store, monkeypatch):
    monkeypatch.setattr(ledger, "PROOF_S", 0)
    with rig_at(store) as (peer, _):
        assert peer.insist("HELLO,1,rig,SRS,r1", ram(7), ram(8), until="ACK,r1,8") >= 10
    assert (blows(store), doubts(store)) == ([("P1", [7, 8])], [("P1", "frames_missing", 0, 1.2)])


def test_a_hole_in_a_run_being_stored_needs_more_proof(store, monkeypatch):
    monkeypatch.setattr(ledger, "PROOF_S", 0)
    with rig_at(store) as (peer, _):
        peer.send(ram(1))
        peer.expect("ACK,r1,1")
        assert peer.insist(*[ram(3)] * 10, until="ACK,r1,3") >= 4
    assert (blows(store), doubts(store)) == ([("P1", [1, 3])], [("P1", "frames_missing", 0.2, 0.4)])


def test_a_frame_that_always_arrives_damaged_is_not_skipped(store, monkeypatch):
    monkeypatch.setattr(ledger, "PROOF_S", 0)
    with rig_at(store) as (peer, _):
        for _ in range(12):
            peer.write(b"$RAM,r1,1,0,2#0,1,*0000\r\n" + framed(ram(2)))
            assert b"ACK" not in peer.expect("SYNC")
        peer.insist(ram(1), until="ACK,r1,2")
    assert blows(store) == [("P1", [1, 2])]


def test_an_intact_frame_that_is_never_readable_is_kept_and_does_not_block_the_rest(store, monkeypatch):
    monkeypatch.setattr(ledger, "PROOF_S", 0)
    with rig_at(store) as (peer, _):
        peer.insist(ram(1, "ERR"), ram(2), until="ACK,r1,2")
    assert blows(store) == [("P1", [2])]
    assert "RAM,r1,1,0,200,ERR" in say(soundings(store)[0].notices[0])


def test_frames_wait_for_the_hello_that_names_the_hammer(store):
    with Peer() as peer, recording(store, peer.port):
        peer.expect("SYNC")
        peer.send(ram(1))
        assert b"ACK" not in peer.expect("SYNC")
        peer.send("HELLO,1,rig,MRS,r1")
        peer.expect("ACK,r1,1")
    assert [each.test for each in soundings(store)] == ["mrs"]


def test_a_rig_that_is_only_switched_on_leaves_no_sounding(store):
    with rig_at(store) as (peer, recorder):
        peer.send("POS,r1,10,1", "HELLO,2,rig,SRS,r2")
        wait_for(lambda: problem(recorder) == "recording.unknown_rig")
    assert not soundings(store)


def test_a_new_run_is_a_hole_that_waits_for_its_point(store):
    with rig_at(store) as (peer, recorder):
        peer.send(ram(1), ram(2), ram(4))
        peer.expect("ACK,r1,2")
        peer.send("HELLO,1,rig,SRS,r2", ram(1, 9, "r2"), "END,r2,2,OPERATOR")
        wait_for(lambda: recorder.status.link == "stopped")
    assert blows(store) == [("P1", [1, 2, 4]), ("?1", [9])]
    assert doubts(store) == [
        ("P1", "may_be_older", 0, 500),
        ("P1", "frames_missing", 0.4, 0.6),
        ("P1", "unended", 0.8, 500),
        ("?1", "unclaimed_next", 0, 500),
    ]
    assert recorder.status.sounding_id == soundings(store)[1].id


def test_the_next_hole_is_left_on_the_rig_for_the_next_point(store):
    record_run(store, 1, ended=False)
    with rig_at(store, run="r2") as (peer, recorder):
        peer.send("END,r1,2,DEPTH", ram(1, 9, "r2"), "HELLO,1,rig,SRS,r2")
        wait_for(lambda: recorder.status.link == "stopped")
        assert b"ACK,r1,2" in peer.listen()
        assert b"ACK,r2" not in peer.heard
    assert blows(store) == [("P1", [1])]


@pytest.mark.parametrize("ended", [True, False])
def test_the_previous_points_run_is_not_recorded_under_the_new_point(store, ended):
    record_run(store, 2, ended=ended)
    with rig_at(store, "P2") as (peer, recorder):
        peer.send("END,r1,3,DEPTH")
        peer.expect("ACK,r1,3")
        wait_for(lambda: problem(recorder) == "recording.other_point")
        assert not recorder.status.finished
        peer.send("HELLO,1,rig,SRS,r2", ram(1, 9, "r2"))
        peer.expect("ACK,r2,1")
        wait_for(lambda: problem(recorder) is None)
    assert (blows(store), notices(store)) == ([("P1", [1, 2]), ("P2", [9])], [])
    assert soundings(store)[0].end_reason == "DEPTH"


def test_a_reused_token_loses_nothing_even_where_the_holes_start_alike(store):
    record_run(store, 4)
    with rig_at(store, "P2") as (peer, _):
        peer.send(ram(1))
        assert b"ACK" not in peer.expect("ACK,r1,1")
        peer.send(ram(3))  # Frame 2 went astray, and may differ.
        peer.write(b"noise\n")
        assert b"ACK" not in peer.expect("SYNC")
        peer.insist(ram(2, 20), ram(3), until="ACK,r1,3")
    with rig_at(store, "P2") as (peer, _):
        peer.send(ram(3), ram(4, 40))
        peer.expect("ACK,r1,4")
    assert blows(store) == [("P1", [1, 2, 3, 4]), ("P2", [1, 20, 3, 40])]


def test_a_logger_that_restarts_under_the_same_token_starts_a_new_hole(store):
    with rig_at(store) as (peer, _):
        peer.send(ram(1), ram(2), ram(3))
        peer.expect("ACK,r1,3")
        peer.send(ram(1, 7), ram(2))
        peer.expect("ACK,r1,2")
    assert blows(store) == [("P1", [1, 2, 3]), ("?1", [7, 2])]


def test_a_frame_resent_with_other_values_is_kept_beside_the_first(store):
    record_run(store, 3, ended=False)
    with rig_at(store) as (peer, _):
        peer.send(ram(3, 30), ram(4))
        peer.expect("ACK,r1,4")
    assert blows(store) == [("P1", [1, 2, 3, 30, 4])]
    assert doubts(store) == [("P1", "frame_changed", 0.4, 0.6)]


def test_a_rig_set_to_another_test_is_believed_and_flagged(store):
    sounding_id = store.create_sounding(store.find_site("S", create=True), "P1", "srs")
    with rig_at(store, test="MRS", sounding_id=sounding_id) as (peer, recorder):
        peer.send(ram(1))
        peer.expect("ACK,r1,1")
        wait_for(lambda: problem(recorder) == "rigwarning.other_test")
    assert [(each.id, each.test) for each in soundings(store)] == [(sounding_id, "mrs")]
    assert notices(store) == ["rigwarning.other_test"]


def test_a_locked_journal_stops_the_acknowledgements_until_it_is_free(store):
    with rig_at(store) as (peer, recorder), closing(sqlite3.connect(store.journal.path)) as other:
        other.execute("BEGIN IMMEDIATE")
        peer.send(ram(1), ram(2))
        wait_for(lambda: problem(recorder) == "recording.not_stored")
        assert recorder.status.problem.params["cause"].key == "store.locked"
        assert b"ACK" not in peer.listen()
        other.rollback()
        peer.expect("ACK,r1,2")
        wait_for(lambda: problem(recorder) is None)
    assert blows(store) == [("P1", [1, 2])]


def test_a_full_disk_stops_the_acknowledgements_until_there_is_room(store):
    with rig_at(store) as (peer, recorder):
        with store.journal.transaction() as connection:
            connection.execute("PRAGMA max_page_count = 1")
        peer.send(*map(ram, range(1, 61)))
        wait_for(lambda: problem(recorder) == "recording.not_stored")
        assert recorder.status.problem.params["cause"].key == "store.full"
        assert peer.listen().count(b"ACK") == sum(len(counts) for _, counts in blows(store)) < 60
        with store.journal.transaction() as connection:
            connection.execute("PRAGMA max_page_count = 100000")
        peer.expect("ACK,r1,60")
    assert blows(store) == [("P1", list(range(1, 61)))]


def test_on_change_comes_after_the_ack_and_cannot_end_the_recording(store):
    seen, released = [], threading.Event()

    def on_change(status):
        seen.append(status)
        if status.stored:
            released.wait(30)
        raise RuntimeError

    with rig_at(store, on_change=on_change) as (peer, _):
        peer.send(ram(1))
        peer.expect("ACK,r1,1")
        released.set()
        peer.send("HELLO,1,rig,SRS,r1", ram(2))
        peer.expect("ACK,r1,2")
    assert all(one != other for one, other in pairwise(seen))
    assert (seen[-1].link, seen[-1].stored) == ("stopped", 2)


def test_a_silent_line_is_reported_and_its_port_opened_again(store, monkeypatch):
    assert machine.SILENT_AFTER_S < 5
    monkeypatch.setattr(machine, "SILENT_AFTER_S", 0.2)
    monkeypatch.setattr(machine, "REOPEN_AFTER_S", 0.4)
    opened, open_port = [], recorder_module.Adapter.open
    monkeypatch.setattr(recorder_module.Adapter, "open", lambda self: opened.append(1) or open_port(self))
    with rig_at(store) as (peer, recorder):
        wait_for(lambda: (recorder.status.link, problem(recorder)) == ("silent", "recording.silent"))
        wait_for(lambda: len(opened) > 1)
        wait_for(lambda: peer.send("HELLO,1,rig,SRS,r1") or recorder.status.link == "connected")


def test_a_profile_sets_the_speed_of_the_line_protocol(store):
    termios = pytest.importorskip("termios")
    with rig_at(store, profile=parse_profile('kind = "line"\nport.baud = 19200', "p")) as (peer, _):
        assert termios.tcgetattr(peer.slave)[4] == termios.B19200
        peer.send(ram(1))
        peer.expect("ACK,r1,1")


def test_a_port_that_is_not_there_yet_is_waited_for(store, tmp_path):
    with Peer() as peer, recording(store, str(tmp_path / "port")) as recorder:
        wait_for(lambda: problem(recorder) == "line.missing")
        (tmp_path / "port").symlink_to(peer.port)
        peer.greet()
        peer.send(ram(1))
        peer.expect("ACK,r1,1")
    assert blows(store) == [("P1", [1])]
