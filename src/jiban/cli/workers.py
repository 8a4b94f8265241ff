"""One piece of work on many items: in order, with progress, and on every core when that pays."""

import gc
import os
import signal
import sys
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import closing
from itertools import batched
from typing import Any

import click

from jiban.i18n import language, set_language

_MOST_PROCESSES = 8
_CHUNKS_A_START = 10
_OBJECTS_A_COLLECTION = 50_000
"""More than one item needs at once, so that the collector does not keep walking through work in hand."""

_work: Callable[[Any], Any]
"""In a worker, what it was started to do."""


def each_result[Item, Result](
    work: Callable[[Item], Result], items: Sequence[Item], per_start: int
) -> Iterator[Result]:
    """``per_start`` is how many items take about as long as starting a worker. ``work`` must pickle."""
    processes = min(os.process_cpu_count() or 1, len(items) // per_start, _MOST_PROCESSES)
    if processes > 1:
        chunks = list(batched(items, max(1, per_start // _CHUNKS_A_START), strict=False))
        results = _shared(work, chunks, workers=processes - 1)
    else:
        results = (work(item) for item in items)
    hidden = not sys.stderr.isatty()
    with (
        closing(results),
        click.progressbar(results, len(items), file=sys.stderr, show_pos=True, hidden=hidden) as counted,
    ):
        yield from counted


def _shared[Item, Result](
    work: Callable[[Item], Result], chunks: Sequence[Sequence[Item]], workers: int
) -> Generator[Result]:
    """This process does not wait for a worker while there is a chunk that none has begun."""
    from concurrent.futures import ProcessPoolExecutor
    from multiprocessing import get_context

    # Started as on Windows everywhere, so that the tests run what the laptops run.
    pool = ProcessPoolExecutor(workers, get_context("spawn"), _start_worker, (work, language()))
    gc.set_threshold(_OBJECTS_A_COLLECTION)
    try:
        futures = {at: pool.submit(_do_chunk, chunk) for at, chunk in enumerate(chunks)}
        # A future can be cancelled only until a worker has it.
        taken_back = (at for at in range(len(chunks)) if at in futures and futures[at].cancel())
        done_here: dict[int, list[Result]] = {}
        for at in range(len(chunks)):
            while not futures[at].done() and (other := next(taken_back, None)) is not None:
                done_here[other] = list(map(work, chunks[other]))
            future = futures.pop(at)
            yield from done_here.pop(at) if future.cancelled() else future.result()
    finally:
        pool.shutdown(cancel_futures=True)


def _start_worker(work: Callable[[Any], Any], code: str) -> None:
    global _work
    _work = work
    set_language(code)
    gc.set_threshold(_OBJECTS_A_COLLECTION)
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl+C is the parent's to answer.


def _do_chunk(chunk: Sequence[Any]) -> list[Any]:
    return list(map(_work, chunk))
