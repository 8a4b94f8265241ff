"""The ground response beside pystrata, and the grid-wall and effective-stress commands from start to exit."""

import statistics
import subprocess
import time
from importlib.util import find_spec

import numpy as np
import psutil

from benchmarks import Row, median_s
from jiban.analysis.ground import Slices
from jiban.analysis.waves import shake
from tests.analysis.helpers import CELL, COLUMN, GRID, PORT, Peer, loaded
from tests.support import JIBAN


def response():
    """Both iterate to the same tolerance on the same sublayers, and then give the peaks in each."""
    case, ground, motion = loaded(PORT.read_text(encoding="utf-8"))
    slices = Slices(ground)
    peer = Peer(slices, motion, case.shaking, case.solver)

    def ours():
        return shake(slices, motion, case.shaking, case.solver).peaks(slices.middle_m)

    def theirs():
        peer.solve()
        return peer.peaks(slices.middle_m)

    apart = np.abs(np.divide(ours(), theirs()) - 1).max()
    # In turns, so that a busy moment weighs on both.
    ours_s, theirs_s = np.median([(median_s(ours, 3), median_s(theirs, 3)) for _ in range(5)], axis=0)
    return Row(
        f"Ground response, {len(slices.strata)} sublayers, {motion.padded_size} steps",
        f"{ours_s * 1000:.0f} ms, {theirs_s / ours_s:.1f} times as fast",
        f"pystrata {theirs_s * 1000:.0f} ms; peaks within {apart:.1%}",
        "3 times pystrata",
        bool(theirs_s >= 3 * ours_s and apart <= 0.02),
    )


def whole_command(*args):
    """Seconds, and the largest resident size seen in MB."""
    start, peak = time.perf_counter(), 0
    with psutil.Popen([*JIBAN, *map(str, args)], stdout=subprocess.DEVNULL) as process:
        while process.poll() is None:
            try:
                peak = max(peak, process.memory_info().rss)
            except psutil.NoSuchProcess:
                break
            time.sleep(0.005)
        if process.wait():
            raise RuntimeError(f"{args} failed")
    return time.perf_counter() - start, peak / 1e6


def effective():
    """The median of three runs for the column. The cells are long, and run once."""
    for work, args, limit_s, runs in (
        ("An effective-stress column, with its calibration", [COLUMN], 15, 3),
        ("A 2D effective-stress cell", [CELL], 60, 1),
        ("A 3D effective-stress cell", [CELL, "--model", "3d"], 300, 1),
    ):
        if find_spec("openseespy") is None:
            yield Row(work, "not run: needs the extra `effective`", "", f"under {limit_s} s", False)
            continue
        seconds = statistics.median(whole_command("effective", *args, "--json")[0] for _ in range(runs))
        yield Row(work, f"{seconds:.1f} s", "", f"under {limit_s} s", seconds < limit_s)


def run():
    yield response()
    times_s, sizes_mb = zip(*(whole_command("gridwall", GRID, "--json") for _ in range(5)), strict=True)
    seconds, megabytes = statistics.median(times_s), max(sizes_mb)
    yield Row(
        "One grid-wall case, with start-up",
        f"{seconds:.2f} s, {megabytes:.0f} MB",
        "",
        "under 3 s and 500 MB",
        seconds < 3 and megabytes < 500,
    )
    yield from effective()
