"""``jiban assess`` on files and folders: in order, past bad files, and on every core when there are many."""

import sys
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

import click

from jiban.calc.conditions import Conditions
from jiban.calc.verdict import assess
from jiban.cli.options import json_text
from jiban.cli.quick_json import quick_json_text
from jiban.cli.verdict_printing import assessment_text
from jiban.cli.workers import each_result
from jiban.errors import InputError
from jiban.formats.account import Account, Settings
from jiban.formats.reading import of_point, read_file
from jiban.i18n import t
from jiban.importing.account_words import brief_lines
from jiban.importing.files import SampleTable, files_in
from jiban.importing.one_run import with_table
from jiban.model import Judgement, Sounding, Test, WaterReading
from jiban.results.verdict_data import conditions_data, sounding_data

_FILES_A_START = 100
_MOST_NOTES = 30


@dataclass
class Told:
    """What is said of the files themselves, after the verdicts."""

    notes: list[str] = field(default_factory=list)
    points: set[str] = field(default_factory=set)
    """Those that were assessed, to tell which of a laboratory's were not."""

    def add(self, other: Told) -> None:
        self.notes += other.notes
        self.points |= other.points


def told_of(account: Account, soundings: Iterable[Sounding] = ()) -> Told:
    return Told(list(map(str, brief_lines(account))), {sounding.point for sounding in soundings})


class Assessed(NamedTuple):
    results: list[str]
    """What to print for each sounding of a file."""
    told: Told


@dataclass(frozen=True)
class Job:
    conditions: Conditions
    test: Test | None
    point: str | None
    water_m: float | None
    samples: SampleTable | None
    detail: bool
    as_json: bool
    base_m: float | None = None
    settings: Settings = field(default_factory=dict)
    told: Told = field(default_factory=Told)

    def amended(self, sounding: Sounding) -> Sounding:
        """What the options give takes the place of the point's own, and of all that is doubted about that."""
        if self.water_m is not None:
            doubts = tuple(doubt for doubt in sounding.doubts if doubt.about != "water")
            sounding = replace(sounding, water=WaterReading(self.water_m), doubts=doubts)
        if self.base_m is not None:
            others = (each for each in sounding.judgements if each.finding != "base")
            sounding = replace(sounding, judgements=(*others, Judgement("base", self.base_m)))
        if self.samples:
            self.told.points.add(sounding.point)
            sounding = with_table(sounding, self.samples)
        return sounding

    def assessed(self, path: Path) -> Assessed:
        contents = read_file(path, test=self.test, settings=self.settings).accepted()
        if not contents.soundings:
            raise InputError("infile.only_samples", name=contents.account.name)
        soundings = contents.soundings if self.point is None else of_point(contents.soundings, self.point)
        results = [self.result(self.amended(sounding)) for sounding in soundings]
        return Assessed(results, told_of(contents.account, contents.soundings))

    def result(self, sounding: Sounding) -> str:
        assessment = assess(sounding, self.conditions)
        return (
            quick_json_text(sounding_data(assessment))
            if self.as_json
            else assessment_text(assessment, self.detail)
        )

    def print(self, results: Iterable[str], more: dict[str, object], key: str = "soundings") -> None:
        """One at a time, to keep memory small. ``more`` is read last, for the JSON's other keys."""
        if self.as_json:
            sys.stdout.write(f'{{"{key}": [')
            sys.stdout.writelines(", " * bool(index) + text for index, text in enumerate(results))
            rest: dict[str, Any] = {
                "conditions": conditions_data(self.conditions),
                "file_notes": self._notes(),
            }
            sys.stdout.write(f"], {json_text(rest | more)[1:]}\n")
            return
        for text in results:
            click.echo(text)
        notes = self._notes()
        for note in notes[:_MOST_NOTES]:
            click.echo(note)
        if len(notes) > _MOST_NOTES:
            click.echo(t("reimport.more", count=len(notes) - _MOST_NOTES))

    def _notes(self) -> list[str]:
        """Warnings first, since a long list is cut short."""
        notes = sorted(self.told.notes, key=lambda note: not note.startswith("!"))
        if self.samples and (strangers := self.samples.strangers(list(self.told.points))):
            unused = ", ".join(strangers)[:200]
            notes.insert(0, f"! {t('importing.not_assessed', name=self.samples.name, unused=unused)}")
        return notes

    def outcome(self, path: Path) -> Assessed | str:
        """Its results, or why it has none."""
        try:
            return self.assessed(path)
        except InputError as error:
            return f"{path.name}: {error}" if error.message.key == "assess.no_point" else str(error)


def assess_files(given: tuple[Path, ...], job: Job, leave_out: Path | None) -> None:
    paths = files_in(given, leave_out)
    failures: list[dict[str, str]] = []
    if paths == [given[0]]:
        # A lone bad file is bad input, and prints nothing but its one line.
        outcomes: Iterable[Assessed | str] = [job.assessed(paths[0])]
    else:
        # A copy, since a job is sent to a worker with every few files, and what is told keeps growing.
        outcomes = each_result(replace(job, told=Told()).outcome, paths, _FILES_A_START)
    job.print(_results(paths, outcomes, job.told, failures), {"failures": failures})
    for failure in failures:
        click.echo(f"jiban: {failure['error']}", err=True)
    if failures:
        sys.exit(InputError.exit_code)


def _results(
    paths: list[Path], outcomes: Iterable[Assessed | str], told: Told, failures: list[dict[str, str]]
) -> Iterator[str]:
    for path, outcome in zip(paths, outcomes, strict=True):
        if isinstance(outcome, str):
            failures.append({"file": str(path), "error": outcome})
        else:
            told.add(outcome.told)
            yield from outcome.results
