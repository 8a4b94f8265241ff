"""Rigs that cannot resend: their bytes are the record."""

import json
import sqlite3
import struct
import time
from base64 import b64decode
from contextlib import closing, contextmanager
from dataclasses import replace
from types import SimpleNamespace

import pytest
from pymodbus.framer.base import FramerRTU

from jiban.acquisition.recording import byte_machine, machine
from jiban.acquisition.recording import recorder as recorder_module
from jiban.acquisition.recording.redecoding import redecode
from jiban.drivers.rigs.profiles import parse_profile
from jiban.errors import InputError
from jiban.model import Interval
from tests.acquisition.recording.peer import Peer, blows, problem, recording, soundings
from tests.support import wait_for

PROFILE = """kind = "text"
test = "srs"
text = { fields = ["depth", "blows"], end = "^END" }
units = { depth = "cm" }
"""
FINE = PROFILE + "stream = { step_mm = 100 }"


@contextmanager
def logger(store, source=PROFILE):
    with Peer() as peer, recording(store, peer.port, profile=parse_profile(source, "p")) as recorder:
        wait_for(lambda: recorder.status.link in ("connected", "stopped"))
        yield peer, recorder


def raw_bytes(store):
    entries = [entry for each in soundings(store) for entry in store.journal.entries(each.id, "raw")]
    return b"".join(b64decode(json.loads(entry.payload)["data"]) for entry in entries)


def play(store, data, source=PROFILE):
    before = raw_bytes(store) if store.sites() else b""
    with logger(store, source) as (peer, recorder):
        peer.write(data)
        wait_for(lambda: raw_bytes(store) == before + data)
    return recorder.status


def again(store, source, test=None):
    return redecode(store, store.find_site("S"), "P1", parse_profile(source, "p"), test)[1]


def test_an_unreadable_record_is_a_gap_and_its_bytes_are_kept(store):
    status = play(store, b"20,1\r\n4\xff,2\r\n60,3\r\n80,4\r\nEND\r\n")
    (sounding,) = soundings(store)
    assert [(each.top_m, each.blows) for each in sounding.intervals] == [(0, 1), (0.4, 3), (0.6, 4)]
    assert (status.finished, status.damaged, sounding.end_reason) == (True, 1, "OPERATOR")


def test_a_wrong_profile_is_corrected_afterwards_and_the_originals_stay(store):
    play(store, b"20,1\n40,2\nEND\n", PROFILE.replace('"cm"', '"mm"'))
    (sounding,) = soundings(store)
    assert again(store, PROFILE) == 4
    history = store.history(sounding.id)
    assert history.sounding.intervals == (Interval(0, 0.2, 1), Interval(0.2, 0.4, 2))
    assert [each.before.bottom_m for each in history.corrections if isinstance(each.before, Interval)] == [
        0.02,
        0.04,
    ]
    assert not history.undoable
    revision = store.journal.revision()
    assert (again(store, PROFILE), store.journal.revision()) == (0, revision)


def test_a_profile_that_read_nothing_says_so_and_loses_nothing(store):
    status = play(store, b"20;1\n40;2\n")
    assert (status.problem.key, status.problem.params) == ("recording.unreadable", {"line": "40;2"})
    with pytest.raises(InputError, match="reads no interval"):
        again(store, PROFILE)
    again(store, PROFILE.replace("end =", 'separator = ";", end ='))
    assert blows(store) == [("P1", [1, 2])]


def test_decoding_again_leaves_what_a_person_entered_or_corrected(store):
    play(store, b"20,1,5\n40,2,6\n", PROFILE.replace('"blows"]', '"blows", "-"]'))
    (sounding,) = soundings(store)
    store.correct(sounding.id, sounding.intervals[0], replace(sounding.intervals[0], blows=9), "miscounted")
    store.add(sounding.id, Interval(0.4, 0.6, 7))
    again(store, PROFILE.replace('"blows"]', '"-", "blows"]'))
    assert sorted(blows(store)[0][1]) == [5, 6, 7, 9]


def test_a_part_interval_is_stored_on_stopping_and_completed_on_carrying_on(store):
    play(store, b"10,1\n20,2\n30,4\n", FINE)
    assert soundings(store)[0].intervals == (Interval(0, 0.2, 3), Interval(0.2, 0.3, 4))
    play(store, b"40,5\nEND\n", FINE)
    (sounding,) = soundings(store)
    assert sounding.intervals == (Interval(0, 0.2, 3), Interval(0.2, 0.4, 9))


def test_bytes_stored_just_before_a_crash_are_decoded_on_carrying_on(store):
    play(store, b"20,1\n")
    store.journal.append("raw", soundings(store)[0].id, {"data": "NDAsMgo="})  # 40,2
    play(store, b"60,3\n")
    assert blows(store) == [("P1", [1, 2, 3])]


def test_half_a_line_is_not_joined_to_what_follows_a_break(store):
    play(store, b"20,1\n40,1")
    play(store, b"5\n80,4\n100,5\n")
    assert blows(store) == [("P1", [1, 4, 5])]


def test_a_quiet_loggers_port_is_opened_again_after_sleep(store, monkeypatch):
    slept_s, opened, open_port = 0, [], recorder_module.Adapter.open
    clocks = SimpleNamespace(monotonic=time.monotonic, sleep=time.sleep, time=lambda: time.time() + slept_s)
    monkeypatch.setattr(recorder_module, "time", clocks)
    monkeypatch.setattr(machine, "SILENT_AFTER_S", 0.5)
    monkeypatch.setattr(byte_machine, "SILENT_AFTER_S", 0.5)
    monkeypatch.setattr(recorder_module.Adapter, "open", lambda self: opened.append(1) or open_port(self))
    with Peer() as peer, recording(store, peer.port, profile=parse_profile(PROFILE, "p")) as recorder:
        wait_for(lambda: recorder.status.is_quiet)
        assert (len(opened), recorder.status.link, problem(recorder)) == (1, "connected", None)
        slept_s = 600
        wait_for(lambda: len(opened) == 2)


def test_a_plc_that_still_shows_the_hole_before_is_waited_for(store):
    def show(counter, status, depth_mm, until):
        body = b"\x01\x03\x14" + struct.pack(">HHIIff", counter, status, depth_mm, 3000, 0, 5)

        def answer():
            if peer.listen():
                peer.heard = b""
                peer.write(body + FramerRTU.compute_CRC(body).to_bytes(2))
            return until()

        wait_for(answer)

    with Peer() as peer, recording(store, peer.port, profile="example-modbus", test="srs") as recorder:
        show(50, 1, 10_000, until=lambda: problem(recorder) == "recording.already_ended")
        assert not soundings(store)
        show(1, 0, 200, until=lambda: recorder.status.stored)
        show(2, 1, 400, until=lambda: recorder.status.finished)
    assert soundings(store)[0].intervals == (Interval(0, 0.2, 3, 5), Interval(0.2, 0.4, 3, 5))


def test_a_sounding_opened_again_does_not_take_the_next_hole(store):
    play(store, b"20,1\nEND\n")
    store.end(soundings(store)[0].id, "")
    play(store, b"20,5\n")
    assert blows(store) == [("P1", [1]), ("?1", [5])]


@pytest.mark.parametrize(
    ("limit", "said", "counts"),
    [(8_000_000, "recording.in_memory", [1, 2, 3, 4]), (10, "recording.memory_full", [1, 3, 4])],
)
def test_bytes_wait_in_bounded_memory_while_the_journal_is_locked(store, monkeypatch, limit, said, counts):
    monkeypatch.setattr(byte_machine, "MAX_HELD_BYTES", limit)
    monkeypatch.setattr(machine, "RETRY_STORAGE_S", 0.05)
    with store.journal.transaction() as connection:
        connection.execute("PRAGMA busy_timeout = 10")
    with logger(store) as (peer, recorder), closing(sqlite3.connect(store.journal.path)) as other:
        other.execute("BEGIN IMMEDIATE")
        peer.write(b"20,1\n")
        wait_for(lambda: problem(recorder) == "recording.in_memory")
        peer.write(b"40,2\n")
        wait_for(lambda: problem(recorder) == said)
        other.rollback()
        wait_for(lambda: problem(recorder) is None)
        peer.write(b"60,3\n80,4\nEND\n")
        wait_for(lambda: recorder.status.finished)
    assert blows(store) == [("P1", counts)]
