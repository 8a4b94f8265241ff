"""Rows of cells, whether they came from delimited text or from a workbook."""

import csv
import io
import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from jiban.errors import InputError
from jiban.formats.text_files import MAX_COLUMNS, check_row_count, error_at
from jiban.model import Message

NO_VALUE = "#UNSAVED!"
"""Stands for a formula whose result was never saved."""
_DELIMITERS = ",\t;|，"


class Down(str):
    """A cell that is merged with the one above, and holds its text."""


class Across(str):
    """A cell that is merged with the one to its left. It is empty, and ``origin`` is the merged text."""

    origin = ""


class Row(NamedTuple):
    line: int
    cells: list[str]

    def at(self, index: int) -> str:
        return self.cells[index] if index < len(self.cells) else ""


@dataclass(frozen=True, slots=True)
class Sheet:
    name: str
    """The file's name, and the sheet's in a workbook."""
    rows: list[Row]
    """Without the empty ones."""
    title: str = ""
    is_hidden: bool = False
    hidden_lines: frozenset[int] = frozenset()
    """Rows that are hidden or struck through."""
    floating: tuple[Row, ...] = ()
    """The texts of comments and text boxes, which lie in no cell."""
    hidden_columns: frozenset[int] = frozenset()

    def error(self, line: int, cause: Message) -> InputError:
        return error_at(self.name, line, cause)


def merged_across(origin: str) -> Across:
    cell = Across()
    cell.origin = origin
    return cell


def is_only_merged(row: Row) -> bool:
    """Whether a row has nothing of its own, as where every reading is two rows high."""
    return all(isinstance(text, Down) for text in row.cells if text)


def ways_to_split(text: str, name: str) -> Iterator[Sheet]:
    """The text under each delimiter that it holds, the commonest first."""
    check_row_count(text.count("\n"), name)
    head = text[:20_000]
    for delimiter in sorted((mark for mark in _DELIMITERS if mark in head), key=head.count, reverse=True):
        yield Sheet(name, list(_split(text, delimiter, name)))


def _split(text: str, delimiter: str, name: str) -> Iterator[Row]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    mark = re.escape(delimiter)
    row_of_numbers = re.compile(rf"\n(?:[^\n{mark}]*{mark})?\d[\d.,]{{0,20}}{mark}[^\n{mark}]*{mark}")
    line = 1
    try:
        for record in reader:
            # A stray quotation mark turns the rows after it into one cell, and they would be lost unseen.
            if reader.line_num > line and any(map(row_of_numbers.search, record)):
                raise csv.Error
            if any(record[MAX_COLUMNS:]):
                raise error_at(name, line, Message("infile.too_many_columns", {"limit": MAX_COLUMNS}))
            if any(texts := [cell.strip() for cell in record[:MAX_COLUMNS]]):
                yield Row(line, texts)
            line = reader.line_num + 1
    except csv.Error:
        raise error_at(name, line, Message("infile.quote")) from None
