"""Which rows are of which hole. A table may hold several, and one may run over pages and panels."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import pairwise

from jiban.formats.account import Kind
from jiban.formats.sheets import cells
from jiban.formats.sheets.headings import is_hole_name
from jiban.formats.sheets.labels import Margins, Remark
from jiban.formats.sheets.tables import Table
from jiban.formats.sheets.vocabulary import DEPTHS, LABELS
from jiban.formats.text_files import check_table_count
from jiban.model import Message

_KINDS: tuple[Kind, ...] = ("interval", "sample", "layer")
_CONTINUED = re.compile(r"(?<=\S)\s*(?:[(（](?:続き?|つづき)[)）]|の?(?:続き|つづき))$")


@dataclass
class Piece:
    """The rows of one kind and one point. ``point`` is empty where the file names none."""

    kind: Kind
    point: str
    table: Table
    margins: Margins
    blocks: list[int] = field(default_factory=list)
    """The blocks of the file that its rows came from, by number."""


def pieces_of(table: Table, margins: Margins, block: int) -> Iterator[Piece]:
    point = _named_point(margins, table)
    groups: dict[tuple[Kind, str, int], list[int]] = {}
    restarts = _restarts(table)
    repeat = 0
    names = table.words("point")
    if point and table.is_point_inferred and len(set(names) - {""}) == 1:
        names = [""] * len(names)
    if not table.is_export and any(names) and not all(names):
        names = _named_from_first_rows(table, names, point, restarts)
    for row, (kind, named) in enumerate(zip(_kinds(table), names, strict=True)):
        # A point's name is often written on its first row only.
        repeat = 0 if named and named != point else repeat + (row in restarts)
        point = named or point
        groups.setdefault((kind, point, repeat), []).append(row)
    check_table_count(len(groups), table.sheet.name)
    for (kind, point, repeat), rows in groups.items():
        own = table if len(groups) == 1 else table.only(rows)
        # The header block cannot be known to speak of a second hole that has no name of its own.
        facts = [fact for fact in margins.facts if not repeat or fact.key in ("test", "date")]
        in_columns = _column_facts(own)
        facts = [fact for fact in facts if all(fact.key != other.key for other in in_columns)]
        yield Piece(kind, point, own, Margins(in_columns + facts, list(margins.notes)), [block])


def _named_from_first_rows(table: Table, names: list[str], point: str, restarts: set[int]) -> list[str]:
    """A ruled form has a name halfway down its rows. Samples' depths need not show where those begin."""
    depths = list(map(cells.rough_depth, _depth_texts(table)))
    starts = [row for row in range(len(depths)) if not row or depths[row] < depths[row - 1]]
    names, is_one_hole = list(names), len(set(names) - {""}) == 1
    for start, stop in pairwise([*starts, len(depths)]):
        given = [name for name in names[start:stop] if name]
        if given and not names[start] and given[0] != point:
            if start in restarts or (not point and (is_one_hole or table.kind == "interval")):
                names[start] = given[0]
            elif table.kind != "interval" and (start or not point):
                raise table.error(start, Message("infile.whose_row", {"point": given[0][:40]}))
        point = given[-1] if given else point
    return names


def joined(pieces: list[Piece]) -> list[Piece]:
    """With each further page or panel added to the piece that it continues."""
    whole: list[Piece] = []
    latest: dict[tuple[Kind, str], Piece] = {}
    for piece in pieces:
        last = whole[-1] if whole and whole[-1].table.sheet is piece.table.sheet else None
        earlier = latest.get((piece.kind, cells.folded(piece.point))) if piece.point else last
        # Over two panels, the hole's name may happen to stand above the second.
        if earlier is None and last and not last.point and last.table.line == piece.table.line:
            earlier = last
        if earlier and _continues(earlier, piece):
            earlier.point = earlier.point or piece.point
            earlier.table.take(piece.table)
            own = [_sure(fact, earlier.table) for fact in earlier.margins.facts]
            is_beside = earlier.table.line == piece.table.line
            own += [_sure(fact, piece.table) if is_beside else fact for fact in piece.margins.facts]
            earlier.margins = Margins(own, earlier.margins.notes + piece.margins.notes)
            earlier.blocks += piece.blocks
        else:
            whole.append(earlier := piece)
        latest[earlier.kind, cells.folded(earlier.point)] = earlier
    return whole


def _sure(fact: Remark, table: Table) -> Remark:
    """What stands between two pages of one hole is that hole's."""
    if not fact.is_unsure:
        return fact
    # The value may lie in any column from its label's on.
    may_be_hidden = any(index >= fact.index for index in table.sheet.hidden_columns)
    return replace(fact, is_unsure=may_be_hidden or fact.line in table.sheet.hidden_lines)


def _continues(earlier: Piece, later: Piece) -> bool:
    if earlier.kind != later.kind or later.table.is_export or not earlier.table.can_take(later.table):
        return False
    above, below = _depth_texts(earlier.table), _depth_texts(later.table)
    return bool(above) and cells.rough_depth(below[0]) > cells.rough_depth(above[-1])


def _depth_texts(table: Table) -> list[str]:
    return next((table.columns[meaning] for meaning in DEPTHS if meaning in table.columns), [])


def _restarts(table: Table) -> set[int]:
    """The rows at which the depths begin again as they first did, which is another hole."""
    texts = _depth_texts(table)
    if table.is_export or table.kind != "interval" or len(set(texts[:3])) < 3:
        return set()
    return {
        row
        for row in range(3, len(texts))
        if texts[row] == texts[0] and texts[row + 1 : row + 2] == texts[1:2]
    }


def _named_point(margins: Margins, table: Table) -> str:
    """A labelled name comes before a bare one, which may be the number of a page."""
    names = [fact for fact in margins.facts if fact.key == "point" and fact.label]
    for other in names[1:]:
        if cells.folded(other.text) != cells.folded(names[0].text) and not table.has("point"):
            values = {"first": names[0].text[:40], "second": other.text[:40]}
            raise table.sheet.error(other.line, Message("infile.two_points", values))
    names += [fact for fact in reversed(margins.facts) if fact.key in ("point", "number")]
    if names:
        return _CONTINUED.sub("", names[0].text)
    return table.sheet.title if table.kind == "sample" and is_hole_name(table.sheet.title) else ""


def _kinds(table: Table) -> list[Kind]:
    if not table.is_export:
        return [table.kind] * len(table.lines)
    kinds: list[Kind] = []
    for row, text in enumerate(table.texts("record")):
        if not (named := [kind for kind in _KINDS if kind == text.lower()]):
            raise table.error(
                row, Message("infile.choice", {"typed": text[:40], "choices": ", ".join(_KINDS)})
            )
        kinds += named
    return kinds


def _column_facts(table: Table) -> list[Remark]:
    """Facts that stand in columns: the first value of each, and every different water level."""
    facts = []
    for key in filter(table.has, LABELS):
        lines = dict(zip(reversed(table.words(key)), reversed(table.lines), strict=True))
        # A form's water column often holds only a mark, such as ▽, beside the depth.
        texts = sorted(
            (text for text in lines if text and (key != "water" or _has_digit(text))), key=lines.__getitem__
        )
        label = table.fields[key].title
        for text in texts[: 2 if key == "water" else 1]:
            facts.append(Remark(key, text.lstrip("▽▼∇"), lines[text], label=label, unit=table.unit(key)))
    return facts


def _has_digit(text: str) -> bool:
    return any(map(str.isdigit, text))
