"""From the sheets of a file to what it holds, with an account of every table.

The steps: ``layout`` finds the tables and ``labels`` what is written around them; ``columns`` gives each
column its meaning; ``holes`` parts and joins the rows by point; ``soundings`` turns them into values.
"""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import pairwise

from jiban.errors import InputError
from jiban.formats.account import Account, Contents, Fact, Kind, Part, Settings, Unused, as_typed, at_line
from jiban.formats.sheets.cells import is_depth
from jiban.formats.sheets.columns import Columns
from jiban.formats.sheets.crew_columns import site_facts_in
from jiban.formats.sheets.findings import SheetFindings, distinct
from jiban.formats.sheets.grid import Row, Sheet, ways_to_split
from jiban.formats.sheets.hammers import other_cone
from jiban.formats.sheets.heading_rows import is_table
from jiban.formats.sheets.headings import heading, is_harmless, resembled
from jiban.formats.sheets.holes import Piece, joined, pieces_of
from jiban.formats.sheets.labels import Margins, margins_of
from jiban.formats.sheets.laboratory import samples_of, soils_of
from jiban.formats.sheets.layout import Block, Layout, upright_layout
from jiban.formats.sheets.other_sheets import WaterElsewhere
from jiban.formats.sheets.point_facts import facts_taken, pass_over_margins
from jiban.formats.sheets.sample_owners import doubt_owners
from jiban.formats.sheets.sideways import sideways_layout
from jiban.formats.sheets.sieves import fines_sieves, with_sieves_named
from jiban.formats.sheets.soundings import Hole, holes_in
from jiban.formats.sheets.vocabulary import COUNTS, DEPTHS, LABORATORY
from jiban.formats.text_files import error_at
from jiban.model import Doubt, Message, Sample, SoilType, Test

Laid = list[tuple[Sheet, Layout]]

_EXAMPLE = re.compile("(?:記入|入力|記載)例|example", re.IGNORECASE)
_HEAD_ROWS = 60
_MOST_UNUSED = 500
_MOST_COVERS = 20
"""Each is searched for every point."""


@dataclass
class _Found:
    """A block, and what became of it."""

    columns: Columns
    margins: Margins
    kind: Kind = "unknown"
    points: list[str] = field(default_factory=list)
    facts: list[Fact] = field(default_factory=list)

    @property
    def block(self) -> Block:
        return self.columns.block

    def part(self) -> Part:
        block = self.block
        place, points = at_line(block.sheet.name, block.line), tuple(dict.fromkeys(self.points))
        columns = self.columns.account()
        return Part(place, self.kind, points, len(block.rows), columns, tuple(self.facts), block.signature)


def laid_out(sheets: Iterable[Sheet], settings: Settings) -> Laid:
    return [(sheet, _layout(sheet, settings)) for sheet in sheets]


def laid_out_text(text: str, name: str, settings: Settings) -> Laid:
    """The delimiter is the one under which the headings are known, or else under which there is a table."""
    tried: Laid = []
    for sheet in ways_to_split(text, name):
        if _is_known(layout := _layout(sheet, settings)):
            return [(sheet, layout)]
        tried.append((sheet, layout))
    # Between spaces a blank cell leaves no trace, and the cells after it would move into other columns.
    spaced = [Row(line, row.split()) for line, row in enumerate(text[:20_000].split("\n")[:_HEAD_ROWS], 1)]
    for row, under in pairwise(row for row in spaced if row.cells):
        meanings = (found.meaning for cell in row.cells if (found := heading(cell)))
        if len(under.cells) > 1 and is_table(meanings):
            raise error_at(name, row.line, Message("infile.spaces"))
    return [each for each in tried if each[1].bands][:1]


def contents_of(laid: Laid, name: str, format_name: Message, test: Test | None) -> Contents:
    reading = _Reading(name)
    try:
        holes, samples, doubts = reading.read(laid, test)
    except InputError as error:
        return Contents(reading.account(format_name), refusal=error)
    soundings = tuple(sounding for _, sounding in holes)
    return Contents(reading.account(format_name), soundings, samples, doubts, site_facts=reading.site_facts)


def soils_in(laid: Laid) -> list[SoilType]:
    blocks = (block for _, layout in laid for band in layout.bands for block in band if block.is_known)
    tables = (Columns(block).table(SheetFindings(name=block.sheet.name)) for block in blocks)
    return [soil for table in tables if table.kind == "soil" for soil in soils_of(table)]


def _layout(sheet: Sheet, settings: Settings) -> Layout:
    layout = _upright_or_sideways(sheet, settings)
    if _meanings(layout).isdisjoint((*COUNTS, "fc")) and (graded := with_sieves_named(sheet)):
        by_sieve = _upright_or_sideways(graded, settings)
        if "fc" in _meanings(by_sieve):
            return by_sieve
    return layout


def _meanings(layout: Layout) -> set[str]:
    blocks = (block for band in layout.bands for block in band if block.is_known)
    return {each.meaning for block in blocks for each in block.fields}


def _upright_or_sideways(sheet: Sheet, settings: Settings) -> Layout:
    if _is_known(upright := upright_layout(sheet, settings)):
        return upright
    sideways = sideways_layout(sheet, settings)
    return sideways if _is_known(sideways) or not upright.bands else upright


def _is_known(layout: Layout) -> bool:
    return any(block.is_known for band in layout.bands for block in band)


def _is_export(layout: Layout) -> bool:
    return any(each.meaning == "record" for band in layout.bands for each in band[0].fields)


def _by_point(
    sampled: list[tuple[Piece, list[Sample]]],
) -> tuple[dict[str, list[Sample]], dict[str, tuple[Doubt, ...]]]:
    samples: dict[str, list[Sample]] = {}
    doubts: dict[str, tuple[Doubt, ...]] = {}
    doubt_owners(sampled)
    for piece, own in sampled:
        samples.setdefault(piece.point, []).extend(own)
        if found := piece.table.findings.doubts:
            doubts[piece.point] = distinct((*doubts.get(piece.point, ()), *found))
    return samples, doubts


class _Reading:
    """Keeps what has been found so far, so that a refused file has an account too."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.found: list[_Found] = []
        self.unused: list[Unused] = []
        self.of_file = SheetFindings(name=name, unused=self.unused)
        """What concerns every point of the file."""
        self.elsewhere: list[WaterElsewhere] = []
        self.site_facts: dict[str, str] = {}

    def read(
        self, laid: Laid, test: Test | None
    ) -> tuple[list[Hole], dict[str, list[Sample]], dict[str, tuple[Doubt, ...]]]:
        for layout in self._wanted(laid):
            for band, margins in zip(layout.bands, margins_of(layout), strict=True):
                self.found += map(_Found, map(Columns, band), margins, strict=False)
        pieces = joined(list(self._pieces()))
        by_piece = {at: samples_of(piece.table) for at, piece in enumerate(pieces) if piece.kind == "sample"}
        for piece in pieces:
            piece.table.findings.take(self.of_file)
            if piece.kind == "interval":
                point = piece.point or piece.table.sheet.title
                piece.margins.notes += [
                    note for each in self.elsewhere[:_MOST_COVERS] for note in each.notes(point)
                ]
            elif not piece.table.is_export:
                pass_over_margins(piece.margins, piece.table)
                self._credit(piece, piece.point, [])
        self.site_facts = site_facts_in([piece.table for piece in pieces if piece.table.is_export])
        holes = holes_in(pieces, by_piece, self.name, test)
        if not holes and not by_piece:
            raise self._nothing_read(laid)
        for piece, sounding in holes:
            self._credit(piece, sounding.point, facts_taken(sounding, piece.margins, piece.table))
        return holes, *_by_point([(pieces[at], own) for at, own in by_piece.items()])

    def account(self, format_name: Message) -> Account:
        # The points of one table share its notes, so each of them lists those.
        unused = list(distinct(self.unused))
        if len(unused) > _MOST_UNUSED:
            unused.sort(key=lambda each: not each.could_change_verdict)
            more = Message("unread.more", {"count": len(unused) - _MOST_UNUSED})
            unused[_MOST_UNUSED:] = [Unused(as_typed(self.name), more)]
        return Account(self.name, format_name, tuple(each.part() for each in self.found), tuple(unused))

    def _wanted(self, laid: Laid) -> Iterator[Layout]:
        is_export = any(_is_export(layout) for _, layout in laid)
        has_own = any(_is_known(layout) and not _EXAMPLE.search(sheet.title) for sheet, layout in laid)
        for sheet, layout in laid:
            values = {"sheet": sheet.title}
            is_skipped = is_export or sheet.is_hidden or _EXAMPLE.search(sheet.title)
            if sheet.title and not is_skipped and not _is_known(layout):
                self.elsewhere += [each for each in [WaterElsewhere(sheet)] if each.labels]
            # The other sheets of our own export are derived from its readings.
            if not layout.bands or (is_export and not _is_export(layout)):
                if sheet.rows and sheet.title:
                    self.unused.append(Unused(as_typed(sheet.name), Message("unread.sheet", values)))
            elif sheet.is_hidden or (has_own and _EXAMPLE.search(sheet.title)):
                what = Message("unread.hidden_sheet" if sheet.is_hidden else "unread.example_sheet", values)
                self.unused.append(Unused(as_typed(sheet.name), what))
                if _is_known(layout):
                    self.of_file.notice(what.key, **values)
            else:
                yield layout

    def _pieces(self) -> Iterator[Piece]:
        for number, found in enumerate(self.found):
            block = found.block
            findings = SheetFindings(name=block.sheet.name, unused=self.unused)
            if not block.is_known:
                self._pass_over_table(block, findings)
                continue
            table = found.columns.table(findings)
            if table.kind == "layer" and any(resembled(each.title) in COUNTS for each in table.strangers):
                self._pass_over_table(block, findings)
            elif table.lines:
                found.kind = table.kind
                yield from pieces_of(table, found.margins, number)
            else:
                pass_over_margins(found.margins, table)

    def _pass_over_table(self, block: Block, findings: SheetFindings) -> None:
        """A table that may hold readings or samples could be the rest of any point of the file."""
        unknown = [each.title for each in block.fields if not each.heading and not is_harmless(each.title)]
        meanings = {*(each.meaning for each in block.fields), *map(resembled, unknown)}
        what = Message("unread.table", {"name": block.sheet.name, "line": block.line})
        if not meanings.isdisjoint(DEPTHS) and not meanings.isdisjoint((*COUNTS, *LABORATORY)):
            findings.pass_over(
                block.line, what, doubt="samples" if meanings.isdisjoint(COUNTS) else "readings"
            )
        else:
            findings.pass_over(block.line, what, tell=True)
        self.of_file.take(findings)

    def _credit(self, piece: Piece, point: str, facts: list[Fact]) -> None:
        for number in piece.blocks:
            self.found[number].points += [point] if point else []
        first = self.found[piece.blocks[0]]
        first.facts += [fact for fact in facts if fact not in first.facts[:20]]

    def _nothing_read(self, laid: Laid) -> InputError:
        for found in self.found:
            block = found.block
            if refusal := other_cone(found.margins, block.line):
                return block.sheet.error(*refusal)
            titles = [each.title[:30] for each in block.fields if each.title and not each.heading]
            # In a form that lies on its side, the first row has the depths.
            titles = [title for title in titles if not is_depth(title.split()[0])]
            if block.rows and titles and found.kind in ("unknown", "layer"):
                values = {"name": block.sheet.name, "line": block.line, "headings": ", ".join(titles[:6])}
                return InputError("infile.unknown_headings", **values)
        if any(sheet.is_hidden and _is_known(layout) for sheet, layout in laid):
            return InputError("infile.only_hidden", name=self.name)
        for sheet, _ in laid:
            for line, typed in fines_sieves(sheet):
                return sheet.error(line, Message("infile.sieve_sizes", {"typed": typed[:20]}))
        if any(found.block.is_known for found in self.found):
            return InputError("infile.no_rows", name=self.name)
        return InputError("infile.unknown", name=self.name)
