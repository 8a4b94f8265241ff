"""Frames of the line protocol reach their own hole, once and unaltered, through a real port."""

import sqlite3
from contextlib import closing

import pytest

from jiban.acquisition.recording import frame_ledger
from jiban.journal.claiming_store import needs_test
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

FIRST_HOLE = (ram(1, 11), ram(2, 12), "END,r1,3,DEPTH")
SECOND_HOLE = (ram(1, 21, "r2"), ram(2, 22, "r2"), "END,r2,3,DEPTH")


def attach_late(store, test):
    with rig_at(store, "P2", test=test, run="r2") as (peer, recorder):
        peer.insist(f"HELLO,1,rig,{test},r2", *FIRST_HOLE, *SECOND_HOLE, until="ACK,r1,3")
        wait_for(lambda: recorder.status.link == "stopped")
    assert recorder.status.finished
    return {each.point: each for each in soundings(store)}, recorder.status


def test_an_older_hole_is_announced_and_takes_no_point(store):
    _, status = attach_late(store, "SRS")
    assert dict(blows(store)) == {"?1": [11, 12], "P2": [21, 22]}
    assert "hole.unclaimed_older" in [flag.key for flag in status.flags]
    with rig_at(store, "P3", run="r3") as (peer, _):
        peer.send(*FIRST_HOLE, ram(1, 31, "r3"))
        peer.expect("ACK,r3,1")
    assert dict(blows(store)) == {"?1": [11, 12], "P2": [21, 22], "P3": [31]}


def test_an_older_holes_hammer_is_unknown_and_its_blows_are_not_converted(store):
    holes, _ = attach_late(store, "MRS")
    assert (holes["P2"].test, needs_test(holes["?1"])) == ("mrs", True)
    assert "hole.test_unknown" in [doubt.key for doubt in holes["?1"].doubts]
    store.claim(holes["?1"].id, "P1", "the first hole", test="srs")
    assert {(each.point, each.test, each.doubts) for each in soundings(store)} == {
        ("P1", "srs", ()),
        ("P2", "mrs", ()),
    }


def test_a_held_hole_gives_its_point_up_when_the_crew_drives_another(store):
    point = store.create_sounding(store.find_site("S", create=True), "P2", "mrs")
    with rig_at(store, "P2", sounding_id=point, stays=True) as (peer, recorder):
        peer.send(*FIRST_HOLE)
        wait_for(lambda: recorder.status.finished)
        assert blows(store) == [("P2", [11, 12])]
        peer.send("HELLO,1,rig,MRS,r2", "POS,r2,10,1", ram(1, 21, "r2"))
        peer.expect("ACK,r2,1")
        wait_for(lambda: not recorder.status.finished)
        peer.send(ram(2, 22, "r2"))
        peer.expect("ACK,r2,2")
        store.claim(recorder.status.sounding_id, "P2", "this one")
        peer.send(ram(3, 23, "r2"))
        peer.expect("ACK,r2,3")
    assert blows(store) == [("P2", [21, 22, 23]), ("?1", [11, 12])]
    assert ([each.test for each in soundings(store)], notices(store)) == (["mrs", "srs"], [])


def test_a_frame_that_lost_a_digit_and_kept_its_crc_16_is_not_stored(store):
    whole = framed("RAM,4c6e10c3,225,44800,45000,0,")
    torn = whole.replace(b"44800", b"4480")
    assert torn == framed("RAM,4c6e10c3,225,4480,45000,0,") == b"$RAM,4c6e10c3,225,4480,45000,0,*44BA\r\n"
    with rig_at(store, run="4c6e10c3") as (peer, _):
        for first in range(1, 225, 56):
            peer.send(*(ram(seq, 3, "4c6e10c3") for seq in range(first, first + 56)))
            peer.expect(f"ACK,4c6e10c3,{first + 55}")
        peer.write(torn)
        assert b"ACK" not in peer.expect("SYNC")
        peer.write(whole)
        peer.expect("ACK,4c6e10c3,225")
    assert [each.top_m for each in soundings(store)[0].intervals[-2:]] == [44.6, 44.8]


def test_on_a_damaged_line_a_crc_16_frame_waits_for_a_copy_that_agrees(store):
    with rig_at(store) as (peer, _):
        peer.write(b"$RAM,r1,1,0,2\xff0,7,*0000\r\n" + framed(ram(1, 70)) * 2)
        assert b"ACK" not in peer.expect("SYNC")
        assert peer.insist(ram(1, 7), until="ACK,r1,1") >= 2
    assert blows(store) == [("P1", [7])]


def test_a_frame_whose_copy_can_no_longer_come_is_stored_in_doubt(store, monkeypatch):
    monkeypatch.setattr(frame_ledger, "PROOF_S", 0)
    monkeypatch.setattr(frame_ledger, "_GONE_AFTER_S", 0)
    with rig_at(store) as (peer, _):
        peer.write(b"$noise\r\n" + framed(ram(1)))
        peer.insist(ram(2), until="ACK,r1,2")
    assert (blows(store), doubts(store)[0]) == ([("P1", [1, 2])], ("P1", "frame_unsure", 0, 0.2))


def test_a_crc_32_rig_is_answered_in_its_own_form_and_needs_no_second_copy(store):
    with Peer() as peer, recording(store, peer.port):
        wait_for(lambda: framed("SYNC", 32) in peer.listen())
        peer.write(
            framed("HELLO,1,rig,SRS,r1", 32)
            + b"$noise\r\n"
            + b"$RAM,r1,1,0,200,1,*"
            + framed(ram(1), 32)[-10:]
        )
        wait_for(lambda: framed("ACK,r1,1", 32) in peer.listen())
        assert framed("ACK,r1,1") not in peer.heard
    assert blows(store) == [("P1", [1])]


def test_a_forgotten_recorder_stores_no_frame_again_and_misses_none(store):
    with rig_at(store) as (forgotten, _):
        forgotten.send(ram(1))
        forgotten.expect("ACK,r1,1")
        with rig_at(store) as (other, _):
            other.send(ram(2), ram(3))
            other.expect("ACK,r1,3")
        forgotten.send(ram(2))
        forgotten.expect("ACK,r1,2")
        forgotten.insist(ram(4), "END,r1,5,DEPTH", until="ACK,r1,5")
    assert (blows(store), notices(store), doubts(store)) == ([("P1", [1, 2, 3, 4])], [], [])


def test_a_run_whose_point_was_withdrawn_goes_on_in_the_point_that_is_shown(store):
    with rig_at(store, "wrong") as (peer, _):
        peer.send(ram(1), ram(2))
        peer.expect("ACK,r1,2")
    store.withdraw_sounding(soundings(store)[0].id, "wrong name")
    with rig_at(store, "right") as (peer, recorder):
        peer.send(ram(2), ram(3), "END,r1,4,DEPTH")
        wait_for(lambda: recorder.status.finished)
    assert (blows(store), doubts(store)) == ([("right", [1, 2, 3])], [])


@pytest.mark.parametrize("is_stored", [False, True], ids=["new", "resent"])
def test_a_backlog_gets_its_highest_ack_alone(store, is_stored):
    backlog = [ram(seq, 3) for seq in range(1, 81)]
    with rig_at(store) as (peer, recorder), closing(sqlite3.connect(store.journal.path)) as other:
        if is_stored:
            peer.send(*backlog)
            peer.expect("ACK,r1,80")
        else:
            other.execute("BEGIN IMMEDIATE")
            peer.send(*backlog)
            wait_for(lambda: problem(recorder) == "recording.not_stored")
            other.rollback()
        if is_stored:
            peer.send(*backlog)
        # A pty may hand the resent frames over in two or three pieces.
        assert peer.expect("ACK,r1,80").count(b"ACK") <= 2 * is_stored


def test_the_port_is_read_while_a_commit_waits_for_a_lock(store):
    with store.journal.transaction() as connection:
        connection.execute("PRAGMA busy_timeout = 120000")
    with rig_at(store) as (peer, recorder), closing(sqlite3.connect(store.journal.path)) as other:
        peer.send(ram(1))
        peer.expect("ACK,r1,1")
        other.execute("BEGIN IMMEDIATE")
        peer.send(ram(2))
        for depth_mm in (410, 420, 430):
            peer.send(f"POS,r1,{depth_mm},1")
            wait_for(lambda depth_m=depth_mm / 1000: recorder.status.depth_m == depth_m)
        assert b"ACK" not in peer.listen()
        other.rollback()
        peer.expect("ACK,r1,2")


def test_stopping_while_frames_are_missing_is_a_doubt_until_they_come(store):
    with rig_at(store) as (peer, _):
        peer.send(ram(1), ram(3))
        peer.expect("ACK,r1,1")
    assert doubts(store) == [("P1", "unended", 0.2, 500)]
    with rig_at(store) as (peer, recorder):
        peer.send(ram(2), ram(3), "END,r1,4,DEPTH")
        wait_for(lambda: recorder.status.finished)
    assert (blows(store), doubts(store)) == ([("P1", [1, 2, 3])], [])
