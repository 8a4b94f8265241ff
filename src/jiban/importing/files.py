"""The files that a person gives, read. Everything is read before the journal is touched."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from jiban.errors import InputError
from jiban.formats.account import Contents, Settings
from jiban.formats.delivery.holes import levels_differ
from jiban.formats.reading import of_point, read_file
from jiban.formats.sheets.cells import folded
from jiban.formats.text_files import read_bytes
from jiban.importing.table_doubts import refuse_rivals, spares, with_path_doubted
from jiban.model import Doubt, Message, Sample, Sounding, Test

_LEFT_BY_PROGRAMS = (".", "~$", "__MACOSX", "thumbs.db", "desktop.ini")
_XML_FORMATS = ("account.format_boring", "delivery.format_list", "delivery.format_sheet")


class Upload(NamedTuple):
    """A file that is only in memory. Its name is text, and never a path."""

    name: str
    data: bytes


Source = Path | Upload


class Results(NamedTuple):
    """What a laboratory's table says of one point."""

    samples: list[Sample]
    doubts: list[Doubt]
    notices: list[Message]


@dataclass(frozen=True)
class SampleTable:
    """By point. What names no point is under the empty name."""

    name: str = ""
    samples: Mapping[str, Sequence[Sample]] = field(default_factory=dict)
    doubts: Mapping[str, Sequence[Doubt]] = field(default_factory=dict)
    notices: Mapping[str, Sequence[Message]] = field(default_factory=dict)
    elevations_m: Mapping[str, float] = field(default_factory=dict)

    @cached_property
    def _spellings(self) -> dict[str, list[str]]:
        found: dict[str, list[str]] = {}
        for name in {**self.samples, **self.doubts}:
            found.setdefault(folded(name), []).append(name)
        return found

    def results_for(self, point: str, *, unnamed: bool = True, elevation_m: float | None = None) -> Results:
        """Every job has a No.1, so results from a hole at another level than ``elevation_m`` are doubted."""
        keys = dict.fromkeys(["", folded(point)] if unnamed else [folded(point)])
        names = [name for key in keys for name in self._spellings.get(key, ())]
        if not names:
            return Results([], [], [])
        # What is wrong with the table as a whole concerns every point that takes rows from it.
        concerned = dict.fromkeys([*names, ""])
        doubts = [
            doubt for name in concerned for doubt in self.doubts.get(name, ()) if not spares(doubt, point)
        ]
        for theirs_m in map(self.elevations_m.get, names):
            if levels_differ(theirs_m, elevation_m):
                values = {"name": self.name, "theirs_m": theirs_m, "own_m": elevation_m}
                doubts.append(Doubt("samples", "importing.other_level", values))
        return Results(
            [sample for name in names for sample in self.samples.get(name, ())],
            doubts,
            [notice for name in concerned for notice in self.notices.get(name, ())],
        )

    def strangers(self, points: Sequence[str]) -> list[str]:
        """The names in it that are none of ``points``."""
        known = set(map(folded, points))
        return [name for name in self.samples if name and folded(name) not in known]


class Files(NamedTuple):
    soundings: list[Sounding]
    tables: list[SampleTable]
    point: str | None
    site_facts: tuple[tuple[str, Mapping[str, str]], ...] = ()
    """By the name of each export that has any, as in ``Contents``."""


def files_in(given: Sequence[Path], leave_out: Path | None = None) -> list[Path]:
    """Folders give their files, less what Windows, Excel and macOS leave in them. A delivery stays whole."""
    paths = []
    for path in given:
        # Path.is_dir raises for a name that is too long.
        inside = _inside(path, leave_out) if os.path.isdir(path) else [path]  # noqa: PTH112
        if not inside:
            raise InputError("assess.empty_folder", path=path)
        paths += inside
    return paths


def _inside(top: Path, leave_out: Path | None) -> list[Path]:
    found = []
    for parent, folders, names in os.walk(top):
        folder = Path(parent)
        if leave_out and folder != top and folder.samefile(leave_out):
            folders.clear()
        elif _may_be_delivery(folders, names) and _is_delivery(folder):
            folders.clear()
            found.append(folder)
        else:
            folders[:] = [name for name in folders if not name.startswith(_LEFT_BY_PROGRAMS)]
            files = (folder / name for name in names if not name.lower().startswith(_LEFT_BY_PROGRAMS))
            found += (
                each for each in files if each.is_file() and not (leave_out and each.samefile(leave_out))
            )
    return sorted(found)


def _may_be_delivery(folders: list[str], names: list[str]) -> bool:
    """So that a folder of sheets does not load the XML readers."""
    return bool(folders) or any(name.lower().endswith(".xml") for name in names)


def _is_delivery(folder: Path) -> bool:
    from jiban.formats.delivery.reading import is_delivery_folder

    return is_delivery_folder(folder)


def read_all(sources: Sequence[Source], test: Test | None, settings: Settings) -> list[Contents]:
    """Refused files too, since their accounts show why. Laboratory XML joins the borings given with it."""
    read = [
        read_file(each, "", test, settings)
        if isinstance(each, Path)
        else read_file(each.data, each.name, test, settings)
        for each in sources
    ]
    points = {folded(sounding.point) for each in read for sounding in each.soundings}
    read = [
        with_path_doubted(contents, source.parent.name if isinstance(source, Path) else "", points)
        for source, contents in zip(sources, read, strict=True)
    ]
    xml = {place: each for place, each in enumerate(read) if each.account.format.key in _XML_FORMATS}
    if len(xml) < 2 or all(each.soundings for each in xml.values()):
        return read
    from jiban.formats.delivery.reading import read_xml_files

    files = [(each.account.name, _bytes_of(sources[place])) for place, each in xml.items()]
    try:
        together = read_xml_files(files)
    except InputError as error:
        together = replace(next(iter(xml.values())), soundings=(), samples={}, refusal=error)
    return [together, *(each for place, each in enumerate(read) if place not in xml)]


def _bytes_of(source: Source) -> bytes:
    return read_bytes(source) if isinstance(source, Path) else source.data


def read_laboratory(path: Path, settings: Settings) -> Contents:
    """A file that was given for its samples alone."""
    contents = read_file(path, settings=settings)
    if contents.refusal and contents.refusal.message.key == "infile.which_ram":
        contents = read_file(path, test="srs", settings=settings)  # Its readings are not used.
    if contents.refusal and contents.refusal.message.key not in ("infile.unknown", "infile.no_rows"):
        raise contents.refusal
    if contents.samples:
        return with_path_doubted(replace(contents, soundings=()))
    sampled = [each for each in contents.soundings if each.samples]
    if not sampled:
        raise InputError("infile.no_samples", name=contents.account.name)
    return Contents(
        contents.account,
        samples={each.point: list(each.samples) for each in sampled},
        sample_doubts={each.point: tuple(d for d in each.doubts if d.about == "samples") for each in sampled},
    )


def table_of(contents: Contents) -> SampleTable:
    name = contents.account.name
    weighty = sum(each.could_change_verdict for each in contents.account.unused)
    notices = {"": [Message("importing.table_unused", {"name": name, "count": weighty})]} if weighty else {}
    return SampleTable(name, contents.samples, contents.sample_doubts, notices, contents.elevations_m)


def to_store(read: Sequence[Contents], point: str | None) -> Files:
    """Raises the first refusal. ``point`` names a lone sounding, and picks among several."""
    soundings = [sounding for contents in read for sounding in contents.accepted().soundings]
    refuse_rivals([contents for contents in read if not contents.soundings])
    tables = [table_of(contents) for contents in read if not contents.soundings]
    if point is not None and soundings:
        soundings = (
            [replace(soundings[0], point=point)] if len(soundings) == 1 else of_point(soundings, point)
        )
    site_facts = tuple((each.account.name, each.site_facts) for each in read if each.site_facts)
    return Files(soundings, tables, point, site_facts)
