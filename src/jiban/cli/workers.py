"""One piece of work on many items: in order, with progress, and on every core when that pays."""

import gc
import os
import signal
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack

import click

from jiban.i18n import language, set_language

_MOST_WORKERS = 8
_CHUNKS_A_START = 10
_OBJECTS_A_COLLECTION = 50_000
"""More than one item needs at once, so that the collector does not keep walking through work in hand."""


def each_result[Item, Result](
    work: Callable[[Item], Result], items: Sequence[Item], per_start: int
) -> Iterator[Result]:
    """``per_start`` is how many items take about as long as starting a worker. ``work`` must pickle."""
    workers = min(os.cpu_count() or 1, len(items) // per_start, _MOST_WORKERS)
    with ExitStack() as stack:
        results: Iterator[Result] = map(work, items)
        if workers > 1:
            from concurrent.futures import ProcessPoolExecutor
            from multiprocessing import get_context

            # Started as on Windows everywhere, so that the tests run what the laptops run.
            pool = ProcessPoolExecutor(workers, get_context("spawn"), _start_worker, (language(),))
            stack.callback(pool.shutdown, cancel_futures=True)
            results = pool.map(work, items, chunksize=max(1, per_start // _CHUNKS_A_START))
        hidden = not sys.stderr.isatty()
        yield from stack.enter_context(
            click.progressbar(results, len(items), file=sys.stderr, show_pos=True, hidden=hidden)
        )


def _start_worker(code: str) -> None:
    set_language(code)
    gc.set_threshold(_OBJECTS_A_COLLECTION)
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl+C is the parent's to answer.
