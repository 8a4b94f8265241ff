"""``record``, ``sim`` and ``demo`` as users run them."""

import random
import signal
import sqlite3
import subprocess
import time
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path

import pytest

from jiban.drivers.probe.listening import Heard
from jiban.drivers.probe.logger_files import LoggerFiles
from jiban.drivers.rigs.profiles import EXAMPLES
from jiban.hw_sim.layered_ground import drive, seeded_ground
from jiban.journal.store import Store
from jiban.model import RIG_TESTS
from tests.acquisition.recording.peer import Peer, blows, ram, soundings
from tests.support import ROOT, refusal, run, run_json, shared, started, wait_for

POINT = ("--site", "S", "--point", "P1")


@pytest.fixture
def db(tmp_path):
    return tmp_path / "j.db"


@contextmanager
def simulated(*args):
    with started("sim", *args) as process:
        yield process.stdout.readline().strip()
        process.terminate()
        process.wait(30)


def record(db, port, *args):
    done = run("record", "--port", port, *POINT, "--db", db, *args)
    assert (done.returncode, "Traceback" in done.stderr) == (0, False), done.stderr
    return done.stdout


def stored(db, view=soundings):
    with Store(db) as store:
        return view(store)


def simulated_intervals(test, seed=1):
    return drive(seeded_ground(seed), test, seed).intervals


def numbers(intervals):
    return [(x.top_m, x.bottom_m, x.blows, x.torque_nm, x.wsw_kn, x.half_turns) for x in intervals]


def replayed(db, test, path):
    with simulated(test, "--replay", path, "--speed", 0) as port:
        record(db, port)
    options = ("--water", 1, "--fc", 10)
    (through_port,) = run_json("assess", "--site", "S", "--db", db, *options)["soundings"]
    (from_file,) = run_json("assess", path, "--test", test, *options)["soundings"]
    assert through_port["verdicts"] == from_file["verdicts"] != []
    assert through_port["intervals"] == from_file["intervals"]


@pytest.mark.parametrize("name", ["dp-test-3.hfa", "wst-test-1.vim"])
def test_a_real_file_through_a_port_equals_assess(db, name):
    replayed(db, "srs" if name.endswith("hfa") else "sws", shared(f"samples/{name}"))
    if name == "dp-test-3.hfa":
        assert stored(db, blows)[0][1][:10] == [3, 1, 2, 2, 2, 2, 3, 8, 15, 23]


def test_a_killed_simulators_port_leads_nowhere(tmp_path, monkeypatch):
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    with started("sim", "srs") as rig:
        port = rig.stdout.readline().strip()
    with Peer():  # Is likely to be given the same number.
        assert not Path(port).exists()


def test_a_japanese_sheet_through_a_port_equals_assess(db):
    replayed(db, "sws", ROOT / "examples/sws-sheet.csv")


@pytest.mark.parametrize("test", RIG_TESTS)
def test_the_demo_gives_the_urayasu_verdict(test):
    (sounding,) = run_json("demo", "--test", test)["soundings"]
    verdict = sounding["verdicts"][0]
    assert (sounding["test"], verdict["amax_gal"], verdict["rank"]) == (test, 200, "C")
    assert (verdict["pl"], verdict["provisional"]) == (pytest.approx(10.93, rel=0.2), False)


def test_the_demo_in_words_keeps_nothing(tmp_path, monkeypatch):
    for name in ("TMPDIR", "JIBAN_DATA"):
        monkeypatch.setenv(name, str(tmp_path))
    stages, _, verdict = run("demo", "--headless").stdout.partition("\n\n")
    assert ["Outlook" in line for line in stages.splitlines()] == [True] * 4 + [False]
    assert "200 gal: rank C" in verdict
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("line", [(), ("--tcp",)], ids=["pty", "tcp"])
@pytest.mark.slow
def test_twenty_kills_on_a_bad_line_leave_every_interval_once(db, tmp_path, line):
    """Each kill comes a random moment after the recorder has started to listen, or has first stored."""
    rows = [(mm / 1000, (mm + 200) / 1000, mm % 7) for mm in range(0, 60_000, 200)]
    path = tmp_path / "long.csv"
    path.write_text(
        "top_m,bottom_m,blows\n" + "".join(f"{a},{b},{c}\n" for a, b, c in rows), encoding="utf-8"
    )
    chance = random.Random(1)
    with simulated("srs", "--replay", path, "--speed", 0, "--fault", "noise=0.3", *line) as port:
        for kill in range(20):
            with started("record", "--port", port, *POINT, "--db", db) as recorder:
                assert recorder.stdout.readline().startswith("Listening")
                if kill % 4 == 1:
                    assert "stored" in recorder.stdout.readline()
                time.sleep(chance.uniform(0, 0.05))
                assert recorder.poll() is None
        assert 0 < len(stored(db)[0].intervals) < len(rows)
        record(db, port)
    (sounding,) = stored(db)
    assert [(each.top_m, each.bottom_m, each.blows) for each in sounding.intervals] == rows
    assert (sounding.end_reason, sounding.notices, sounding.doubts) == ("DEPTH", (), ())
    assert run("verify", "--db", db).returncode == 0
    with closing(sqlite3.connect(db, isolation_level=None)) as connection:
        connection.execute("DROP TRIGGER journal_no_delete")
        connection.execute("DELETE FROM journal WHERE id = 30")
    assert run("verify", "--db", db).returncode == 1


@pytest.mark.parametrize(
    "options",
    [
        ["--fault", "hangup"],
        ["--tcp", *(f"--fault={kind}" for kind in ("hangup", "noise", "split", "double", "drop"))],
    ],
)
@pytest.mark.slow
def test_one_recorder_survives_the_line_dropping_every_ten_frames(db, options):
    with started("sim", "mrs", "--speed", 0, *options) as rig:
        record(db, rig.stdout.readline().strip())
        (sounding,) = stored(db)
        assert sounding.intervals == simulated_intervals("mrs")
        if "--tcp" not in options:
            assert rig.wait(30) == 0


@pytest.mark.parametrize(("test", "seed"), [("sws", 1), ("srs", 4)])
def test_the_same_ground_gives_the_same_intervals_through_every_profile(tmp_path, test, seed):
    hole = drive(seeded_ground(seed), test, seed)
    with ExitStack() as stack:
        recorders = {}
        for name in ("", "example-text", "example-modbus", "example-sgf"):
            profile, db = ["--profile", name] * bool(name), tmp_path / f"{name}.db"
            port = stack.enter_context(simulated(test, "--speed", 0, "--seed", seed, *profile))
            arguments = ("--port", port, *POINT, "--db", db, "--test", test, *profile)
            recorders[db] = stack.enter_context(started("record", *arguments))
        for db, recorder in recorders.items():
            assert recorder.wait(120) == 0
            (sounding,) = stored(db)
            assert numbers(sounding.intervals) == numbers(hole.intervals), db.name
            assert (sounding.end_reason, sounding.notices) == (hole.end_reason, ())


def test_a_text_logger_is_followed_through_hang_ups(db):
    with simulated(
        "sws", "--speed", 0, "--profile", "example-text", "--fault", "hangup", "--fault", "double"
    ) as port:
        record(db, port, "--profile", "example-text", "--test", "sws")
    assert [each.intervals for each in stored(db)] == [simulated_intervals("sws")]


def test_a_plc_on_a_bad_line_is_recorded_and_decoded_again(db, tmp_path):
    wrong = tmp_path / "wrong.toml"
    source = (EXAMPLES / "example-modbus.toml").read_text(encoding="utf-8")
    wrong.write_text(source.replace("0.001", "0.01").replace("poll_ms = 50", "poll_ms = 1"), encoding="utf-8")
    faults = ("--fault", "hangup", "--fault", "noise=0.05", "--fault", "split")
    with simulated("srs", "--speed", 0, "--profile", "example-modbus", *faults) as port:
        record(db, port, "--profile", wrong, "--test", "srs")
    assert stored(db, blows) == [("P1", [10 * each.blows for each in simulated_intervals("srs")])]
    assert (
        "now has 50" in run("record", "--redecode", *POINT, "--db", db, "--profile", "example-modbus").stdout
    )
    assert stored(db)[0].intervals == simulated_intervals("srs")
    assert run("verify", "--db", db).returncode == 0


def test_a_logger_saved_on_the_screen_is_taken_by_its_name(db):
    right = (EXAMPLES / "example-text.toml").read_text(encoding="utf-8")
    loggers = LoggerFiles(db)
    loggers.save("1/2 号機", right.replace('depth = "cm"', 'depth = "mm"'), Heard(), {})
    with simulated("sws", "--speed", 0, "--profile", "example-text") as port:
        record(db, port, "--profile", "1/2 号機", "--test", "sws")
    assert stored(db)[0].intervals[-1].bottom_m == 1

    loggers.save("1/2 号機", right, Heard(), {})
    assert (
        "1/2 号機, example-modbus" in run("record", "--redecode", *POINT, "--db", db, "--profile", "2").stderr
    )
    with Store(db) as store:
        store.split(stored(db)[0].id, stored(db)[0].intervals[30], "P2", "another hole")
    done = run("record", "--redecode", *POINT, "--db", db, "--profile", "１／２　号機")
    assert [row.bottom_m for each in stored(db) for row in each.intervals] == [0.25 * n for n in range(1, 41)]
    assert "P2 came from the same bytes, and has changed too: 10 intervals" in done.stdout
    assert "? P2: Rows of this hole had been moved" in done.stdout


@contextmanager
def recorder_with_peer(db, *args):
    with (
        Peer() as peer,
        started("record", "--port", peer.port, *POINT, "--db", db, *args, stderr=subprocess.PIPE) as process,
    ):
        peer.greet()
        yield peer, process


@pytest.mark.parametrize("resends_its_end", [True, False])
def test_a_recorder_restarted_after_the_end_exits_without_a_second_sounding(db, resends_its_end):
    with recorder_with_peer(db) as (peer, _):
        peer.send(ram(1), "END,r1,2,DEPTH")
        peer.expect("ACK,r1,2")
    with recorder_with_peer(db) as (peer, process):
        if resends_its_end:
            peer.send("END,r1,2,DEPTH")
            peer.expect("ACK,r1,2")
        assert process.wait(30) == 0
        assert "already finished" in process.stdout.read()
    assert stored(db, blows) == [("P1", [1])]


def test_a_rig_set_to_another_test_is_refused_and_keeps_its_readings(db):
    with recorder_with_peer(db, "--test", "mrs") as (peer, process):
        peer.send(ram(1))
        assert process.wait(30) == 2
        assert "set to SRS, not MRS" in process.stderr.read()
        assert b"ACK" not in peer.listen()
    assert not stored(db)


def test_ctrl_c_leaves_the_sounding_to_be_carried_on(db):
    with recorder_with_peer(db) as (peer, process):
        peer.send(ram(1))
        wait_for(lambda: b"ACK" in peer.listen())
        process.send_signal(signal.SIGINT)
        assert process.wait(30) == 130
    assert [(len(each.intervals), each.end_reason) for each in stored(db)] == [(1, "")]


@pytest.mark.parametrize(
    ("args", "said"),
    [
        (["record", *POINT], "--port is required"),
        (["record", *POINT, "--port", "no-such-port"], "no port no-such-port"),
        (["record", "--site", " ", "--point", "P1", "--port", "loop://"], "name"),
        (["record", *POINT, "--port", "loop://", "--profile", "ybm"], "example-modbus, example-sgf"),
        (["record", *POINT, "--port", "loop://", "--profile", "example-text"], "Give --test"),
        (["record", *POINT, "--redecode"], "Give it --profile"),
        (["sim", "srs", "--fault", "smoke"], "noise, split, double, drop, hangup"),
        (["sim", "srs", "--fault", "drop=1"], "--fault drop"),
        (["sim", "srs", "--speed", "nan"], "--speed"),
        (["sim", "srs", "--replay", ROOT / "examples/sws-sheet.csv"], "sws-sheet.csv"),
        (["demo"], "terminal"),
    ],
)
def test_bad_input(args, said):
    assert said in refusal(*args)
