"""From a frame's last byte to its ACK, with ``jiban record`` in a process of its own.

Each frame is followed by a bare SQLite commit of the same bytes (WAL, synchronous FULL) in the same folder,
after the same pause. The folder is beside the journal's default place, because the temporary one may be RAM.
"""

import statistics
import subprocess
import sys
import tempfile
import time
from contextlib import closing
from pathlib import Path

from benchmarks import Row
from benchmarks.least_recorders import bare_database
from jiban.cli.options import default_db
from jiban.drivers.rigs.protocol import frame
from jiban.hw_sim.device_port import open_device_port

FRAMES = 1000
PAUSE_S = 0.005


def expect(port, wanted):
    heard, deadline = b"", time.monotonic() + 60
    while wanted not in heard:
        if time.monotonic() > deadline:
            raise TimeoutError(wanted)
        heard += port.read(1)


def measure(port, bare):
    acks_ms, commits_ms = [], []
    expect(port, frame("SYNC"))
    port.write(frame("HELLO", 1, "bench", "SRS", "r"))
    for seq in range(1, FRAMES + 1):
        data, ack = frame("RAM", "r", seq, 200 * seq - 200, 200 * seq, 5, 10), frame("ACK", "r", seq)
        time.sleep(PAUSE_S)
        start = time.perf_counter()
        port.write(data)
        expect(port, ack)
        acks_ms.append(1000 * (time.perf_counter() - start))
        time.sleep(PAUSE_S)
        start = time.perf_counter()
        bare.execute("INSERT INTO frames VALUES (?)", (data,))
        commits_ms.append(1000 * (time.perf_counter() - start))
    return acks_ms, commits_ms


def timed(arguments):
    """``arguments`` are Python's, for a port and a journal."""
    default_db().parent.mkdir(parents=True, exist_ok=True)
    with (
        tempfile.TemporaryDirectory(dir=default_db().parent) as folder,
        open_device_port() as port,
        closing(bare_database(Path(folder) / "bare.db")) as bare,
    ):
        command = [sys.executable, "-m", *arguments(port.name, str(Path(folder) / "j.db"))]
        with subprocess.Popen(command, stdout=subprocess.DEVNULL) as recorder:
            try:
                return measure(port, bare)
            finally:
                recorder.kill()


def median_row(work, times_ms, most=None):
    ack_ms, commit_ms = map(statistics.median, times_ms)
    measured = f"{ack_ms:.2f} ms ({ack_ms / commit_ms:.2f} times)"
    target, met = (f"within {most} times", ack_ms <= most * commit_ms) if most else ("none", True)
    return Row(work, measured, f"bare SQLite commit {commit_ms:.2f} ms", target, met)


def run():
    times_ms = timed(
        lambda port, db: ["jiban", "record", "--port", port, "--site", "S", "--point", "P", "--db", db]
    )
    ack_ms, commit_ms = (statistics.quantiles(each, n=100)[98] for each in times_ms)
    beside = f"bare SQLite commit {commit_ms:.2f} ms"
    yield Row("Last byte to ACK, 99th percentile", f"{ack_ms:.2f} ms", beside, "under 10 ms", ack_ms < 10)
    yield median_row("Last byte to ACK, median", times_ms, 1.6)
    yield median_row(
        "The same for a program that only commits the bytes",
        timed(lambda port, db: ["benchmarks.least_recorders", "bytes", port, db]),
    )
    yield median_row(
        "The same for one that only decodes and adds a journal entry",
        timed(lambda port, db: ["benchmarks.least_recorders", "entries", port, db]),
    )
