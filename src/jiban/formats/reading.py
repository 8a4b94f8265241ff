"""Reading a user's file. Its kind is found from its content, never from its name."""

import io
import os
import warnings
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO

from jiban.errors import InputError
from jiban.formats.account import Account, Contents, Settings
from jiban.formats.json_reading import sheets_in_json
from jiban.formats.other_formats import refuse_other_bytes, refuse_other_text
from jiban.formats.reader_rules import check_interval_count
from jiban.formats.sgf import is_sgf, read_sgf
from jiban.formats.sheets.cells import folded
from jiban.formats.sheets.contents import Laid, contents_of, laid_out, laid_out_text, soils_in
from jiban.formats.text_files import decode_text, read_bytes
from jiban.i18n import say
from jiban.model import Message, Sample, SoilType, Sounding, Test

_ZIP = b"PK\x03\x04"
_EMPTY_ZIP = b"PK\x05\x06"
_NO_TABLE = ("infile.unknown", "infile.no_rows")


class OnlySamplesError(InputError):
    """The file is a laboratory table, where a sounding was asked for."""


def read_soundings(path: str | Path, test: Test | None = None) -> list[Sounding]:
    """Every sounding in a file. ``test`` names the hammer of a ram table that does not name its own."""
    path = Path(path)
    return parse_soundings(path, _name(path), test)


def parse_soundings(
    data: Path | bytes, name: str = "", test: Test | None = None, settings: Settings | None = None
) -> list[Sounding]:
    contents = read_file(data, name, test, settings).accepted()
    if not contents.soundings:
        raise OnlySamplesError("infile.only_samples", name=name or contents.account.name)
    return list(contents.soundings)


def read_file(
    source: Path | bytes, name: str = "", test: Test | None = None, settings: Settings | None = None
) -> Contents:
    """Whatever a file or a delivery's folder holds, with an account of it.

    Bad input is not raised, but is the ``refusal``.
    """
    if isinstance(source, Path):
        name = name or _name(source)
    try:
        contents = _delivery(source, name)
        if contents is None:
            data = read_bytes(source) if isinstance(source, Path) else source
            contents = _contents(data, name, test, settings or {})
        for sounding in contents.soundings:
            check_interval_count(len(sounding.intervals), sounding.point, name)
    except InputError as error:
        return Contents(Account(name, Message("account.format_unknown")), refusal=error)
    return contents


def _delivery(source: Path | bytes, name: str) -> Contents | None:
    """A folder, or a zip that is no workbook. Photographs make a zip large, so it is not read whole."""
    if isinstance(source, bytes):
        return _zipped(io.BytesIO(source), name)
    if os.path.isdir(source):  # noqa: PTH112  (Path.is_dir raises for a name that is too long)
        from jiban.formats.delivery.reading import read_folder

        return read_folder(source, name)
    # read_bytes says why a file cannot be opened. A pipe can be read only once, so it is left to that too.
    with suppress(OSError):
        if source.is_file():
            with source.open("rb") as file:
                return _zipped(file, name)
    return None


def _zipped(file: BinaryIO, name: str) -> Contents | None:
    if file.read(len(_ZIP)) not in (_ZIP, _EMPTY_ZIP):
        return None
    from jiban.formats.delivery.reading import read_zip

    return read_zip(file, name)


def _contents(data: bytes, name: str, test: Test | None, settings: Settings) -> Contents:
    if is_sgf(data):
        return read_sgf(decode_text(data, name, nordic=True), name, test)
    text = _text(data, name)
    if text.lstrip().startswith("<"):
        from jiban.formats.delivery.reading import read_xml

        return read_xml(text, name)
    laid, format_name = _tables(data, text, name, settings)
    return contents_of(laid, name, format_name, test)


def read_samples(path: str | Path, point: str | None = None) -> list[Sample]:
    """The samples of ``point``, and those that name no point. Several points need one to be chosen.

    A list has no place for the table's doubts, so each is raised as a ``UserWarning``.
    """
    path = Path(path)
    contents = _laboratory(path)
    table = contents.samples
    for name, doubts in contents.sample_doubts.items():
        for doubt in doubts if not name or point is None or same_point(name, point) else ():
            warnings.warn(f"{_name(path)}: {say(doubt.cause)}", stacklevel=2)
    if point is not None:
        return samples_for(table, point)
    if len(named := [name for name in table if name]) > 1:
        raise InputError("infile.which_point", name=_name(path), points=", ".join(named)[:80])
    return [sample for samples in table.values() for sample in samples]


def read_sample_table(path: Path) -> dict[str, list[Sample]]:
    """Samples by point. Those that name no point are under the empty name."""
    return dict(_laboratory(path).samples)


def _laboratory(path: Path) -> Contents:
    name = _name(path)
    contents = read_file(path, name)
    if contents.refusal and contents.refusal.message.key == "infile.which_ram":
        # The ram of a sheet beside the samples does not matter here.
        contents = read_file(path, name, "srs")
    if contents.refusal and contents.refusal.message.key not in _NO_TABLE:
        raise contents.refusal
    if not contents.samples:
        raise InputError("infile.no_samples", name=name)
    return contents


def samples_for(table: Mapping[str, list[Sample]], point: str) -> list[Sample]:
    return [
        sample for name, samples in table.items() if not name or same_point(name, point) for sample in samples
    ]


def same_point(one: str, other: str) -> bool:
    """A laboratory retypes names, so width, case and spaces do not count."""
    return folded(one) == folded(other)


def of_point(soundings: Sequence[Sounding], point: str) -> list[Sounding]:
    if found := [sounding for sounding in soundings if same_point(sounding.point, point)]:
        return found
    raise InputError("assess.no_point", point=point, points=point_names(soundings))


def point_names(soundings: Sequence[Sounding]) -> str:
    return ", ".join(sounding.point for sounding in soundings[:20]) or "-"


def read_soils(path: Path) -> list[SoilType]:
    """A firm's own typical values: ``soil,wet_kn_m3,dry_kn_m3,d50_mm,fc``."""
    name = _name(path)
    data = read_bytes(path)
    laid, _ = _tables(data, _text(data, name), name, {})
    if not (soils := soils_in(laid)):
        raise InputError("infile.no_soils", name=name)
    return soils


def _name(path: Path) -> str:
    """A name unzipped from a Japanese archive may hold bytes that could not be stored as text."""
    return path.name.encode("utf-8", "replace").decode("utf-8")


def _text(data: bytes, name: str) -> str:
    """Empty for a workbook."""
    refuse_other_bytes(data, name)
    if data.startswith(_ZIP):
        return ""
    if not (text := decode_text(data, name)).strip():
        raise InputError("infile.empty", name=name)
    refuse_other_text(text, name)
    return text


def _tables(data: bytes, text: str, name: str, settings: Settings) -> tuple[Laid, Message]:
    """Also gives the format's name."""
    if not text:
        from jiban.formats.sheets.workbook import sheets_in_workbook

        return laid_out(sheets_in_workbook(data, name), settings), Message("account.format_xlsx")
    if text.lstrip().startswith("{"):
        return laid_out(sheets_in_json(text, name), {}), Message("account.format_json")
    return laid_out_text(text, name, settings), Message("account.format_text")
