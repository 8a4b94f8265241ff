"""Where the tables of a sheet lie: stacked, side by side, or on their side.

A table takes the rows that have a depth. Every other cell (a title, the header block, a footnote) is loose.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise

from jiban.formats.account import Settings
from jiban.formats.sheets import cells
from jiban.formats.sheets.grid import NO_VALUE, Row, Sheet
from jiban.formats.sheets.heading_rows import (
    Field,
    fields_of,
    heading_rows,
    is_comment,
    is_table,
    with_settings,
)
from jiban.formats.sheets.headings import is_group, is_point_name, label_key, resembled
from jiban.formats.sheets.label_rows import are_labels_over_values
from jiban.formats.sheets.side_labels import take_side_labels
from jiban.formats.sheets.vocabulary import COUNTS, DEPTHS, LABELS, LABORATORY, TEXTS
from jiban.formats.text_files import MAX_COLUMNS, check_cell_count, check_table_count
from jiban.model import Message
from jiban.text import half_width

_TOTAL = re.compile("合計|小計|計|平均値?|最大値?|最小値?|totals?|sum|mean|average")
_DEPTH_IN_WORDS = re.compile(
    r"(?:約|深[さ度]|g\.?l\.?|-)*\d+(?:\.\d|c?m|付近|前後)|(?:表[層土]|地表|孔底)\w{0,3}$"
)
_ALL_COLUMNS = range(MAX_COLUMNS + 1)


@dataclass
class Block:
    """One table as it lies in a sheet. Its rows are whole, and its fields pick its own cells from them."""

    sheet: Sheet
    line: int
    fields: list[Field]
    signature: str
    span: range = _ALL_COLUMNS
    """The columns whose labels and notes are its own, where tables stand side by side."""
    rows: list[Row] = field(default_factory=list)
    fault: tuple[int, Message] | None = None
    """The first row that can be neither read nor passed over."""
    sample_columns: list[int] = field(default_factory=list)
    """In a form on its side, the sheet's column that each row came from."""

    @property
    def is_known(self) -> bool:
        return is_table(field.meaning for field in self.fields)


@dataclass
class Layout:
    bands: list[list[Block]] = field(default_factory=list)
    """From the top down. The blocks of a band stand side by side."""
    loose: list[Row] = field(default_factory=list)


def upright_layout(sheet: Sheet, settings: Settings) -> Layout:
    layout = Layout()
    rows, beside = list(sheet.rows), list[Row]()
    found = list(_headings_in(rows, beside, sheet.name, settings))
    layout.loose += rows[: found[0][0].start if found else None]
    for number, (places, fields, signature) in enumerate(found):
        body = rows[places.stop : found[number + 1][0].start if number + 1 < len(found) else None]
        names = [_only_names(row) for row in rows[places.start : places.stop]]
        layout.loose += [row for row in names if any(row.cells)]
        above = [row for row in layout.loose[-4:] if row.line >= rows[places.start].line - 3]
        whole = Block(sheet, rows[places.start].line, fields, signature)
        check_cell_count(len(body) * len(fields), sheet.name)
        _share_out(body, _panels(whole, body, above), len(fields), layout)
        check_table_count(len(layout.bands), sheet.name)
    layout.loose += beside
    return layout


def _headings_in(
    rows: list[Row], beside: list[Row], name: str, settings: Settings
) -> Iterator[tuple[range, list[Field], str]]:
    """Header blocks that share their rows with a table are moved from ``rows`` to ``beside``."""
    position = free = count = 0
    keys: list[int] = []
    while position < len(rows):
        row = rows[position]
        # Straight after a reading, a row of unknown words is a slip of the hand and not a new table.
        is_apart = not count or position > free or row.line > rows[position - 1].line + 1
        if any(cells.is_depth(row.at(index)) for index in keys):
            position = free = position + 1
            continue
        beside += take_side_labels(rows, position)
        if places := heading_rows(rows, position, free, may_be_unknown=is_apart):
            fields, signature = with_settings(fields_of(rows[places.start : places.stop]), settings)
            yield places, fields, signature
            check_table_count(count := count + 1, name)
            keys = _keys(fields)
            position = free = places.stop
        else:
            position += 1


def _keys(fields: Sequence[Field]) -> list[int]:
    """The columns in which a number makes a row one of the table's."""
    known = [field.index for field in fields if field.meaning in (*DEPTHS, "wet", "dry")]
    return known or [field.index for field in fields if field.title and field.meaning not in LABELS]


def _only_names(row: Row) -> Row:
    """What a row of headings says of the points and their test."""
    names_test = [is_group(text) and "貫入試験" in cells.folded(text) for text in row.cells]
    pairs = zip(row.cells, names_test, strict=True)
    return Row(row.line, [text if is_title or is_point_name(text) else "" for text, is_title in pairs])


def _panels(whole: Block, body: list[Row], above: list[Row]) -> list[Block]:
    """Tables side by side, each with its own depths, or sharing one column of them under their names."""
    fields = whole.fields
    depth = next((field for field in fields if field.meaning in DEPTHS), None)
    if depth is None or not whole.is_known:
        return [whole]
    shared: list[Field] = []
    starts = _starts_by_depth(fields, depth, body)
    if len(starts) == 1 and (named := _starts_by_name(fields, depth, above)):
        starts, shared = named, fields[: named[0]]
    spans = map(range, [0, *starts[1:]], [*starts[1:], _ALL_COLUMNS.stop], strict=False)
    return [
        replace(whole, fields=shared + fields[start : span.stop], span=span, rows=[])
        for start, span in zip(starts, spans, strict=True)
    ]


def _starts_by_depth(fields: list[Field], first: Field, body: list[Row]) -> list[int]:
    opening = next(field for field in fields if field.title)
    repeats = [
        field.index
        for before, field in pairwise(fields[first.index :])
        if field.meaning == first.meaning or (field.meaning in DEPTHS and _is_gutter(before, body))
    ]
    starts = [0]
    for index, following in pairwise([*repeats, len(fields)]):
        start = index - (first.index - opening.index)
        if start <= starts[-1] or fields[start].title != opening.title:
            start = index
        left, right = fields[starts[-1] : start], fields[start:following]
        readings = [field.index for field in right if field.meaning in (*COUNTS, *LABORATORY)]
        # A chart repeats the depths, and has no readings of its own.
        is_chart = all(row.at(index) in ("", row.at(first.index)) for row in body) and not any(
            cells.is_number(row.at(place)) for row in body for place in readings
        )
        is_twin = fields[start].title == opening.title and _counts(left) == _counts(right) != set()
        if (is_twin or not is_chart) and all(
            is_table(each.meaning for each in side) for side in (left, right)
        ):
            starts.append(start)
    return starts


def _is_gutter(column: Field, body: list[Row]) -> bool:
    return not column.title and not any(row.at(column.index) for row in body[:3])


def _counts(fields: list[Field]) -> set[str]:
    return {field.meaning for field in fields if field.meaning in COUNTS}


def _starts_by_name(fields: list[Field], depth: Field, above: list[Row]) -> list[int]:
    for row in reversed(above):
        starts = [index for index, text in enumerate(row.cells) if is_point_name(text)]
        groups = [fields[start:stop] for start, stop in pairwise([*starts, len(fields)])]
        if len(starts) > 1 and starts[0] > depth.index and all(map(_counts, groups)):
            return starts
    return []


def _share_out(body: list[Row], band: list[Block], width: int, layout: Layout) -> None:
    """Gives each row to the blocks for which it has a depth, and what is left of it to the loose rows."""
    layout.bands.append(band)
    keys = [_keys(block.fields) for block in band]
    waiting: list[Row] = []
    values: set[int] = set()
    for row in body:
        if waiting and are_labels_over_values(waiting[-1], row):
            values.add(row.line)
        is_taken = [_is_data(row, own, block) for own, block in zip(keys, band, strict=True)]
        if not any(is_taken) or row.line in values:
            waiting.append(row)
            continue
        if waiting:
            _let_go(waiting, band, layout, values, is_between=True)
            if band[0].rows and _starts_anew(waiting, band[0].rows[-1], row, keys[0]):
                band = [replace(block, line=row.line, rows=[], fault=None) for block in band]
                layout.bands.append(band)
            waiting = []
        if len(row.cells) != width:
            _fit(row, width, band[0])
        for block, takes in zip(band, is_taken, strict=True):
            if takes:
                block.rows.append(row)
            elif any(own := [text if index in block.span else "" for index, text in enumerate(row.cells)]):
                _let_go([Row(row.line, own)], [block], layout, values, is_between=False)
    _let_go(waiting, band, layout, values, is_between=False)


def _fit(row: Row, width: int, block: Block) -> None:
    if any(row.cells[width:]) and not block.fault:
        block.fault = row.line, Message("infile.extra_cells", {"count": width})
    row.cells.extend([""] * (width - len(row.cells)))


def _starts_anew(between: list[Row], last: Row, row: Row, keys: list[int]) -> bool:
    """Whether another hole follows under the same headings."""
    texts = [re.split("[:：]", text)[0] for each in between for text in each.cells if text]
    if any(is_point_name(text) or label_key(text) == "point" for text in texts):
        return True
    return bool(keys) and cells.rough_depth(row.at(keys[0])) < cells.rough_depth(last.at(keys[0]))


def _is_data(row: Row, keys: list[int], block: Block) -> bool:
    for index in keys:
        if cells.is_depth(row.at(index)):
            first = block.fields[0].index
            return index == first or cells.is_number(row.at(first)) or not _is_labelled(row, block)
    return any(field.meaning == "record" for field in block.fields)


def _is_labelled(row: Row, block: Block) -> bool:
    """Whether a row is a total or part of a header block, though it has numbers under the headings."""
    texts = [(field, text) for field in block.fields if (text := row.at(field.index))]
    if texts and _TOTAL.fullmatch(cells.squeezed(texts[0][1][:20])):
        return True
    has_one_number = sum(cells.is_number(text) for _, text in texts) == 1
    for each, text in texts:
        if cells.is_number(text):
            return False
        # A label that is not known, with its value under the depths.
        if has_one_number and _is_prose(text) and _is_out_of_place(text, each):
            return True
        if (key := label_key(re.split("[:：]", text)[0])) is not None and (
            each.meaning not in ("point", "soil", "remark") or key not in ("point", "number", "")
        ):
            return True
    return False


def _is_out_of_place(text: str, under: Field) -> bool:
    is_for_words = not under.meaning or under.meaning in (*TEXTS, *COUNTS)
    return resembled(text) == "water" or not (is_for_words or cells.is_depth(text))


def _let_go(rows: list[Row], band: list[Block], layout: Layout, values: set[int], is_between: bool) -> None:
    """A row with readings but no usable depth is a slip of the hand, not a footnote.

    ``values`` are the lines that stand under a row of labels.
    """
    layout.loose += rows
    for block in band:
        places = [field.index for field in block.fields if field.meaning and field.meaning not in TEXTS]
        for row in rows:
            if block.fault or row.line in values or is_comment(row):
                continue
            if _has_depth_in_words(row, block):
                block.fault = row.line, Message("infile.no_depth")
                continue
            if _is_labelled(row, block):
                continue
            texts = [text for index in places if (text := row.at(index))]
            numbers = sum(map(cells.is_number, texts))
            may_be_reading = numbers or (is_between and len(texts) > 1)
            if NO_VALUE in texts:
                block.fault = row.line, Message("infile.no_value")
            elif numbers > 1 or (may_be_reading and not _is_prose(next(filter(None, row.cells)))):
                block.fault = row.line, Message("infile.no_depth")


def _has_depth_in_words(row: Row, block: Block) -> bool:
    """A sample at 4.5m付近 has one number, as a footnote may. No gap would show that it was dropped."""
    if not any(each.meaning in LABORATORY and cells.is_number(row.at(each.index)) for each in block.fields):
        return False
    depths = (cells.folded(row.at(each.index)[:60]) for each in block.fields if each.meaning in DEPTHS)
    return any(_DEPTH_IN_WORDS.match(text) and not _TOTAL.search(text) for text in depths)


def _is_prose(text: str) -> bool:
    return len(text) > 2 and not half_width(text).isascii() and not cells.is_void_word(text)
