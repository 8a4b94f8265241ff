"""Tables that lie on their side, as a laboratory's summary form does, with a sample in each column."""

from itertools import pairwise

from jiban.formats.account import Settings
from jiban.formats.sheets import cells
from jiban.formats.sheets.grid import Across, Down, Row, Sheet, is_only_merged, merged_across
from jiban.formats.sheets.heading_rows import Field, is_comment, with_settings
from jiban.formats.sheets.headings import is_harmless, stacked_heading
from jiban.formats.sheets.layout import Block, Layout
from jiban.formats.sheets.vocabulary import DEPTHS, LABELS
from jiban.formats.text_files import MAX_COLUMNS, check_table_count
from jiban.model import Message


def sideways_layout(sheet: Sheet, settings: Settings) -> Layout:
    rows = sheet.rows
    # The position of each form's first row, and its first column of values.
    forms: list[tuple[int, int]] = []
    last = -2
    for position, row in enumerate(rows):
        if start := _first_depth(row):
            # A sample's top and its bottom may have a row each.
            if position > last + 1:
                top = position
                while top > last + 1 and top and _names_samples(rows[top - 1], start):
                    top -= 1
                forms.append((top, start))
            last = position
    check_table_count(len(forms), sheet.name)
    layout = Layout(loose=rows[: forms[0][0] if forms else None])
    for (top, start), (stop, _) in pairwise([*forms, (len(rows), 0)]):
        own: list[Row] = []
        for row in rows[top:stop]:
            is_field = len(own) < MAX_COLUMNS and _is_field(row, start, is_first=row is rows[top])
            (own if is_field else layout.loose).append(row)
        layout.bands.append([_turned(sheet, own, start, settings)])
    return layout


def _title(row: Row, start: int) -> tuple[str, ...]:
    return tuple(text for text in row.cells[:start] if text and not cells.is_dash(text))


def _meaning(row: Row, start: int) -> str:
    found = stacked_heading(_title(row, start))
    return found.meaning if found else ""


def _first_depth(row: Row) -> int:
    """The column at which a row of depths begins, or 0 if it is no such row."""
    start = next((index for index, text in enumerate(row.cells) if cells.is_depth(text)), 0)
    return start if start and _meaning(row, start) in DEPTHS else 0


def _names_samples(row: Row, start: int) -> bool:
    is_name = _meaning(row, start) in ("point", "number") or is_harmless(" ".join(_title(row, start)))
    return is_name and any(row.cells[start:])


def _is_field(row: Row, start: int, is_first: bool) -> bool:
    meaning = _meaning(row, start)
    if is_first or meaning in ("point", "number"):
        return any(row.cells[start:])
    if is_comment(row) or meaning in LABELS:
        return False
    return bool(meaning) or (any(row.cells[start:]) and any(row.cells[:start]))


def _turned(sheet: Sheet, rows: list[Row], start: int, settings: Settings) -> Block:
    titles = [_title(row, start) for row in rows]
    fields = [
        Field(index, " ".join(" ".join(title).split()), stacked_heading(title), line=row.line)
        for index, (row, title) in enumerate(zip(rows, titles, strict=True))
    ]
    block = Block(sheet, rows[0].line, *with_settings(fields, settings))
    depths = [field for field in block.fields if field.meaning in DEPTHS]
    for index in range(start, max(len(row.cells) for row in rows)):
        sample = Row(rows[-1].line, [_turned_cell(row.at(index)) for row in rows])
        if is_only_merged(sample):
            continue
        if any(cells.is_depth(sample.at(field.index)) for field in depths):
            block.rows.append(sample)
            block.sample_columns.append(index)
        elif any(cells.is_number(sample.at(field.index)) for field in block.fields if field.heading):
            block.fault = depths[0].line if depths else block.line, Message("infile.no_depth")
    return block


def _turned_cell(text: str) -> str:
    if isinstance(text, Across):
        return Down(text.origin)
    return merged_across(text) if isinstance(text, Down) else text
