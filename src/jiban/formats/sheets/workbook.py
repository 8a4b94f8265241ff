"""The sheets of an xlsx workbook, transitional or strict.

The XML is read here and not by openpyxl, which gives up over styles that do not matter, cannot open a strict
workbook, and when streaming does not tell hidden rows, merged cells or formulas that have no value.
"""

import io
import posixpath
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, timedelta
from itertools import islice
from typing import NamedTuple
from xml.etree.ElementTree import Element, ParseError

from defusedxml.ElementTree import iterparse

from jiban.errors import InputError
from jiban.formats.export.flat_table import cell_text
from jiban.formats.sheets.cells import EXCEL_EPOCH, folded
from jiban.formats.sheets.grid import NO_VALUE, Down, Row, Sheet, is_only_merged, merged_across
from jiban.formats.text_files import (
    MAX_COLUMNS,
    MAX_ROWS,
    check_cell_count,
    check_row_count,
    check_table_count,
    error_at,
)
from jiban.model import Message

MAX_UNPACKED_MB = 64
READINGS_SHEET = "readings"
_LAST_ROW = 1_048_576
_MAX_MERGED_CELLS = 2_000_000
_MOST_FLOATING = 200
_TRUE = ("1", "true")
_MAC_EPOCH = date(1904, 1, 1)
_REFERENCE = re.compile(r"([A-Z]{1,3})(\d{1,7})")
_LITERAL = re.compile(r'"[^"]*"|\\.|\[[^\]]*\]|general|g/標準|e[+-]', re.IGNORECASE)
_DATUM = re.compile(r"t\.?p|e\.?l|[kt]?bm")
_SMALL_UNIT = re.compile("(?<![a-z/·・])[cm]m$")
_ESCAPED_CONTROL = re.compile("_x00[01][0-9A-F]_")
# The formats that a workbook need not spell out. Those from 27 on are the Japanese dates.
_BUILT_IN = {"9": "%", "10": "%"} | {
    str(number): "ymd" for number in (14, 15, 16, 17, 22, *range(27, 32), 34, 35, 36, *range(50, 59))
}
_DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    ParseError,
    LookupError,
    ValueError,
    EOFError,
    RuntimeError,
    OSError,
)


class _Amended(str):
    """The text of a cell in which some characters were struck through, without those."""


class _Style(NamedTuple):
    is_percent: bool = False
    is_date: bool = False
    is_struck: bool = False
    datum: str = ""
    """Shown before the number, as by the format ``"TP+"0.00``."""
    unit: str = ""
    """Shown after it, as by ``0"cm"``."""


@dataclass(frozen=True, slots=True)
class _Book:
    archive: zipfile.ZipFile
    strings: list[str]
    styles: dict[str, _Style]
    epoch: date
    was_never_calculated: bool


def sheets_in_workbook(data: bytes, name: str) -> list[Sheet]:
    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
        # zipfile never unpacks more than a member declares.
        if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_MB * 2**20:
            raise InputError("infile.too_large_unpacked", name=name, limit_mb=MAX_UNPACKED_MB)
        return list(_sheets(archive, name))
    except _DAMAGE:
        raise InputError("infile.bad_workbook", name=name) from None


def _sheets(archive: zipfile.ZipFile, name: str) -> Iterator[Sheet]:
    (main,) = (path for kind, path in _relations(archive, "").values() if kind == "officeDocument")
    relations = _relations(archive, main)
    paths = dict(relations.values())
    found = list(_elements(archive, main, "sheet", "workbookPr", "calcPr"))
    options = {key for _, element in found for key, value in element.items() if value in _TRUE}
    book = _Book(
        archive,
        [_rich_text(item) for _, item in _elements(archive, paths.get("sharedStrings"), "si")],
        _styles(archive, paths.get("styles")),
        _MAC_EPOCH if "date1904" in options else EXCEL_EPOCH,
        "fullCalcOnLoad" in options,
    )
    entries = [element for tag, element in found if tag == "sheet"]
    check_table_count(len(entries), name)
    unread = {key: path for key, (kind, path) in relations.items() if kind == "worksheet"}
    if len(set(unread.values())) < len(unread):
        raise ValueError("one part serves as many sheets")
    row_count = 0
    seen: set[str] = set()
    for entry in entries:
        title = entry.get("name", "")
        if path := unread.pop({_local(key): value for key, value in entry.items()}["id"], None):
            rows, hidden, hidden_columns = _rows(book, path, f"{name} [{title}]")
            check_row_count(row_count := row_count + len(rows), name)
            is_hidden = entry.get("state", "visible") != "visible"
            floating = tuple(islice(_floating_texts(archive, path, seen), _MOST_FLOATING))
            yield Sheet(f"{name} [{title}]", rows, title, is_hidden, hidden, floating, hidden_columns)


def _floating_texts(archive: zipfile.ZipFile, path: str, seen: set[str]) -> Iterator[Row]:
    """Comments and text boxes, each at the line that it is attached to. No part is read twice."""
    # They are no readings, so a sheet without them, or with damaged ones, is still read.
    with suppress(KeyError, ParseError, ValueError):
        for kind, part in _relations(archive, path).values():
            if kind not in ("comments", "drawing") or part in seen:
                continue
            seen.add(part)
            for tag, element in _elements(archive, part, "comment", "twoCellAnchor", "oneCellAnchor"):
                inner = [(_local(each.tag), each.text or "") for each in element.iter()]
                if text := " ".join("".join(text for name, text in inner if name == "t").split()):
                    # A text box counts its rows from 0.
                    row = next((text for name, text in inner if name == "row"), "0")
                    yield Row(_place(element.attrib["ref"])[0] if tag == "comment" else int(row) + 1, [text])


def _local(tag: str) -> str:
    """Without its namespace, which is all that tells a strict workbook from the usual kind."""
    return tag.rpartition("}")[2]


def _elements(archive: zipfile.ZipFile, path: str | None, *tags: str) -> Iterator[tuple[str, Element]]:
    if path:
        with archive.open(path) as part:
            for _, element in iterparse(part):
                if (tag := _local(element.tag)) in tags:
                    yield tag, element


def _relations(archive: zipfile.ZipFile, path: str) -> dict[str, tuple[str, str]]:
    """The kind and the path of each part that the part at ``path`` refers to, by id."""
    folder, file = posixpath.split(path)
    return {
        each.attrib["Id"]: (
            each.attrib["Type"].rpartition("/")[2],
            posixpath.normpath(posixpath.join(folder, each.attrib["Target"])).lstrip("/"),
        )
        for _, each in _elements(archive, posixpath.join(folder, "_rels", f"{file}.rels"), "Relationship")
    }


def _rich_text(item: Element) -> str:
    """Japanese Excel keeps how a word was typed beside it, in ``rPh``. That is no part of the text."""
    runs = [child for child in item if _local(child.tag) == "r"]
    if runs and len(standing := [run for run in runs if not _is_struck(run)]) < len(runs):
        # A 6 struck out and an 8 typed after it are not 68.
        return _Amended(_joined(item, *standing) or _joined(item, *runs))
    return _joined(item, *runs)


def _joined(*runs: Element) -> str:
    text = "".join(part.text or "" for run in runs for part in run if _local(part.tag) == "t")
    text = _ESCAPED_CONTROL.sub(" ", text).strip()
    # As CSV would hold it, so that an apostrophe of its own is not taken for an escape.
    return cell_text(text) if text.startswith("'") else text


def _is_struck(font: Element) -> bool:
    return any(_local(part.tag) == "strike" and part.get("val", "1") in _TRUE for part in font.iter())


def _styles(archive: zipfile.ZipFile, path: str | None) -> dict[str, _Style]:
    lists = dict(_elements(archive, path, "numFmts", "fonts", "cellXfs"))
    codes = _BUILT_IN | {
        each.get("numFmtId", ""): each.get("formatCode", "") for each in lists.get("numFmts", ())
    }
    struck = {str(number) for number, font in enumerate(lists.get("fonts", ())) if _is_struck(font)}
    styles = {}
    for number, style in enumerate(lists.get("cellXfs", ())):
        styles[str(number)] = _style(codes.get(style.get("numFmtId", ""), ""), style.get("fontId") in struck)
    return styles


def _style(format_code: str, is_struck: bool) -> _Style:
    code = _LITERAL.sub("", format_code).lower()
    shown = "".join(part.strip('"\\') for part in _LITERAL.findall(format_code) if part[0] in '"\\')
    datum, unit = _DATUM.match(folded(shown)), _SMALL_UNIT.search(folded(shown))
    is_date = "y" in code or "d" in code
    return _Style("%" in code, is_date, is_struck, datum[0].upper() if datum else "", unit[0] if unit else "")


def _rows(book: _Book, path: str, name: str) -> tuple[list[Row], frozenset[int], frozenset[int]]:
    """Also gives the lines that are hidden or struck through, and the hidden columns."""
    rows: dict[int, list[str]] = {}
    hidden: set[int] = set()
    others: dict[str, list[Element]] = {"mergeCell": [], "col": []}
    formulas: list[tuple[list[str], int]] = []
    line = width = 0
    for tag, element in _elements(book.archive, path, "row", *others):
        if tag != "row":
            others[tag].append(element)
            continue
        line = int(element.get("r", line + 1))
        if line > _LAST_ROW or len(rows) > MAX_ROWS:
            raise InputError("infile.too_many_rows", name=name, limit=MAX_ROWS)
        texts: list[str] = []
        is_hidden = _is_hidden(element, "ht")
        for index, text, is_formula, style in _cells(book, element):
            if index >= MAX_COLUMNS:
                raise error_at(name, line, Message("infile.too_many_columns", {"limit": MAX_COLUMNS}))
            texts += [""] * (index + 1 - len(texts))
            texts[index] = text
            formulas += [(texts, index)] if is_formula else []
            if is_hidden or style.is_struck or type(text) is _Amended:
                hidden.add(line)
        if texts:
            rows[line] = texts
            width = max(width, len(texts) + 1)
            check_cell_count(len(rows) * width, name)
        element.clear()
    # Programs that write formulas and cannot work them out save 0 for each, and ask Excel to calculate.
    if book.was_never_calculated and all(texts[index] == "0" for texts, index in formulas):
        for texts, index in formulas:
            texts[index] = NO_VALUE
    ranges = [each.get("ref", "") for each in others["mergeCell"]]
    return _filled_out(rows, ranges, width), frozenset(hidden), _hidden_columns(others["col"])


def _hidden_columns(groups: list[Element]) -> frozenset[int]:
    hidden = (each for each in groups if _is_hidden(each, "width"))
    spans = ((int(each.get("min", 1)), int(each.get("max", 0))) for each in hidden)
    return frozenset(at for first, last in spans for at in range(max(first, 1) - 1, min(last, MAX_COLUMNS)))


def _is_hidden(row_or_column: Element, size: str) -> bool:
    return row_or_column.get("hidden") in _TRUE or row_or_column.get(size) in ("0", "0.0")


def _filled_out(rows: dict[int, list[str]], ranges: list[str], width: int) -> list[Row]:
    """A workbook has no stray delimiters, so all rows are as wide, and a note beside a table is no fault."""
    for texts in rows.values():
        texts += [""] * (width - len(texts))
    _fill_merged(rows, ranges, width)
    found = (Row(line, rows[line]) for line in sorted(rows))
    return [row for row in found if not is_only_merged(row)]


def _cells(book: _Book, row: Element) -> Iterator[tuple[int, str, bool, _Style]]:
    """The column, the text, whether it is a formula, and the style of each cell that holds something."""
    index = -1
    for cell in row:
        index = _place(cell.attrib["r"])[1] if "r" in cell.attrib else index + 1
        parts = {_local(part.tag): part for part in cell}
        style = book.styles.get(cell.get("s", "0"), _Style())
        if text := _text(book, cell.get("t", "n"), parts, style):
            yield index, text, "f" in parts, style


def _text(book: _Book, kind: str, parts: dict[str, Element], style: _Style) -> str:
    if "is" in parts:
        return _rich_text(parts["is"])
    value = (parts["v"].text or "").strip() if "v" in parts else ""
    if not value:
        # A formula that gives an empty text has been worked out.
        return NO_VALUE if "f" in parts and not (kind == "str" and "v" in parts) else ""
    if kind == "s":
        return book.strings[int(value)]
    if kind == "b":
        return "TRUE" if value in _TRUE else "FALSE"
    if kind != "n":
        return value[:10] if kind == "d" else value
    number = float(value)
    if style.is_date and 1 <= number < 200_000:
        return (book.epoch + timedelta(int(number))).isoformat()
    # Excel shows 15 digits; beyond them lies the noise of formulas such as =A1+0.2.
    if style.is_percent:
        return f"{number * 100:.12g}%"
    return f"{style.datum}{number:+.15g}{style.unit}" if style.datum else f"{number:.15g}{style.unit}"


def _place(reference: str) -> tuple[int, int]:
    """The line, and the column from 0."""
    if not (found := _REFERENCE.fullmatch(reference)):
        raise ValueError(reference)
    column = 0
    for letter in found[1]:
        column = column * 26 + ord(letter) - ord("A") + 1
    return int(found[2]), column - 1


def _fill_merged(rows: dict[int, list[str]], ranges: list[str], width: int) -> None:
    budget = _MAX_MERGED_CELLS
    for reference in ranges:
        first, _, last = reference.partition(":")
        (top, left), (bottom, right) = _place(first), _place(last or first)
        if top not in rows or left >= width or not (text := rows[top][left]):
            continue
        lines, others = range(top, bottom + 1), range(left + 1, min(right + 1, width))
        if (budget := budget - len(lines) * (len(others) + 1)) < 0:
            raise ValueError("more merged cells than any form has")
        for line in filter(rows.__contains__, lines):
            if line > top:
                rows[line][left] = Down(text)
            for index in others:
                rows[line][index] = merged_across(text)
