"""Speed and size, measured. Each module has a ``run()`` that yields rows of the one table."""

import statistics
import time
from dataclasses import dataclass
from importlib import import_module


@dataclass(frozen=True)
class Row:
    work: str
    measured: str
    beside: str
    """The peer or limit, measured in the same run, or empty."""
    target: str
    met: bool


def median_s(work, repeats):
    """The median time of ``work()``, after one call to warm up."""
    work()
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return statistics.median(times)


def rows_of(name):
    return list(import_module(f"benchmarks.bench_{name}").run())
