"""``jiban assess`` on files and folders: in order, past bad files, and on every core when there are many."""

import os
import signal
import sys
from collections.abc import Generator, Iterator
from contextlib import closing
from dataclasses import asdict, dataclass, replace
from pathlib import Path

import click

from jiban.calc.conditions import Conditions
from jiban.calc.verdict import assess
from jiban.cli.options import json_text
from jiban.cli.printing import assessment_text
from jiban.errors import InputError
from jiban.formats.reading import of_point, read_soundings, samples_for
from jiban.i18n import language, set_language
from jiban.model import Sample, Sounding, Test, WaterReading
from jiban.results.data import sounding_data

_FILES_A_WORKER = 100
"""A worker takes as long to start as about this many files take to assess."""
_MOST_WORKERS = 8
_CHUNK_FILES = 10


@dataclass(frozen=True)
class Job:
    conditions: Conditions
    test: Test | None
    point: str | None
    water_m: float | None
    samples: dict[str, list[Sample]]
    detail: bool
    as_json: bool

    def amended(self, sounding: Sounding) -> Sounding:
        return replace(
            sounding,
            water=sounding.water if self.water_m is None else WaterReading(self.water_m),
            samples=tuple(samples_for(self.samples, sounding.point)) or sounding.samples,
        )

    def results(self, path: Path) -> list[str]:
        """What to print for each sounding of a file."""
        soundings = read_soundings(path, self.test)
        if self.point is not None:
            soundings = of_point(soundings, self.point)
        assessments = (assess(self.amended(sounding), self.conditions) for sounding in soundings)
        if self.as_json:
            return [json_text(sounding_data(each)) for each in assessments]
        return [assessment_text(each, self.detail) for each in assessments]

    def outcome(self, path: Path) -> list[str] | str:
        """Its results, or why it has none."""
        try:
            return self.results(path)
        except InputError as error:
            return f"{path.name}: {error}" if error.message.key == "assess.no_point" else str(error)


def assess_files(given: tuple[Path, ...], job: Job, leave_out: Path | None) -> None:
    paths = _files_in(given, leave_out)
    failures: list[dict[str, str]] = []
    # A lone bad file is bad input, and prints nothing but its one line.
    results = job.results(paths[0]) if paths == [given[0]] else _results(paths, job, failures)
    if job.as_json:
        # A sounding at a time, so that a large folder needs no more memory than a small one.
        sys.stdout.write(f'{{"conditions": {json_text(asdict(job.conditions))}, "soundings": [')
        sys.stdout.writelines(", " * bool(index) + text for index, text in enumerate(results))
        sys.stdout.write(f'], "failures": {json_text(failures)}}}\n')
    else:
        for text in results:
            click.echo(text)
    for failure in failures:
        click.echo(f"jiban: {failure['error']}", err=True)
    if failures:
        sys.exit(InputError.exit_code)


def _files_in(given: tuple[Path, ...], leave_out: Path | None) -> list[Path]:
    """Folders give their files, less what Windows, Excel and macOS leave in them."""
    paths = []
    for path in given:
        if not os.path.isdir(path):  # noqa: PTH112  (Path.is_dir raises for a name that is too long)
            paths.append(path)
            continue
        inside = [
            each
            for each in sorted(path.rglob("*"))
            if each.is_file()
            and not any(part.startswith((".", "~$")) for part in each.relative_to(path).parts)
            and each.name.lower() not in ("thumbs.db", "desktop.ini")
            and not (leave_out and each.samefile(leave_out))
        ]
        if not inside:
            raise InputError("assess.empty_folder", path=path)
        paths += inside
    return paths


def _results(paths: list[Path], job: Job, failures: list[dict[str, str]]) -> Iterator[str]:
    bar = click.progressbar(paths, file=sys.stderr, show_pos=True, hidden=not sys.stderr.isatty())
    with bar, closing(_outcomes(paths, job)) as outcomes:
        for path, outcome in zip(bar, outcomes, strict=True):
            if isinstance(outcome, str):
                failures.append({"file": str(path), "error": outcome})
            else:
                yield from outcome


def _outcomes(paths: list[Path], job: Job) -> Generator[list[str] | str, None, None]:
    workers = min(os.cpu_count() or 1, len(paths) // _FILES_A_WORKER, _MOST_WORKERS)
    if workers < 2:
        yield from map(job.outcome, paths)
        return
    from concurrent.futures import ProcessPoolExecutor
    from multiprocessing import get_context

    # Started as on Windows everywhere, so that the tests run what the laptops run.
    with ProcessPoolExecutor(workers, get_context("spawn"), _start_worker, (language(),)) as pool:
        yield from pool.map(job.outcome, paths, chunksize=_CHUNK_FILES)


def _start_worker(code: str) -> None:
    set_language(code)
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl+C is the parent's to answer.
