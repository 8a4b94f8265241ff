"""Which column of a block gives each meaning, and what becomes of the others."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from jiban.formats.account import Column
from jiban.formats.sheets import cells
from jiban.formats.sheets.findings import About, SheetFindings
from jiban.formats.sheets.grid import NO_VALUE
from jiban.formats.sheets.heading_rows import Field
from jiban.formats.sheets.headings import Heading, hole_of_sample, is_harmless, is_hole_name, resembled
from jiban.formats.sheets.hidden_columns import doubt_hidden_columns
from jiban.formats.sheets.layout import Block
from jiban.formats.sheets.tables import Table
from jiban.formats.sheets.vocabulary import (
    COUNTS,
    CREW_COLUMNS,
    DEPTHS,
    LABORATORY,
    SINKING,
    TEXTS,
    UNITS,
    WATER_MARK,
)
from jiban.model import Message

_TICKS = frozenset(
    ("○", "〇", "◯", "●", "◎", "✓", "✔", "☑", "レ", "ﾚ", "■", "*", "＊", "o", "O", "1", "TRUE")
)
_NO_TICKS = frozenset(("□", "☐", "×", "0", "FALSE"))
_COARSE_TICKS = ("砂質土", "礫質土")
_CORRECTED = re.compile("補正|修正|訂正|再|correct|revis")
_SAMPLE_NUMBER = re.compile("試料(?:番号|名|no)|sample(?:no|id)")
_PLACE = re.compile("箇所|個所|位置|場所|location|place")
_NUMBERED = re.compile(r"no\.?0?(\d+)(?:$|\()")
_FEWEST_NUMBERED = 3
_EXAMPLE_MARKS = frozenset(
    form.format(word)
    for word in ("例", "記入例", "入力例", "記載例", "example", "Example")
    for form in ("{}", "({})", "（{}）", "{})", "{}）", "【{}】", "{}:", "{}：")
)
_SHOWN_UNITS = {
    "kn": "kN",
    "n": "N",
    "kg": "kgf",
    "nm": "N·m",
    "knm": "kN·m",
    "kgfm": "kgf·m",
    "kgm": "kgf·m",
}
_SHOWN_UNITS |= {"kgfcm": "kgf·cm", "ncm": "N·cm", "knm3": "kN/m³", "gcm3": "g/cm³", "pct": "%"}
# Columns that each kind of table can do without, though they could change its verdict.
_OPTIONAL = {
    "interval": ("water", "torque", "length", "soil", "point", "fc"),
    "sample": ("fc", "ip", "clay", "point", "water"),
    "layer": ("fc", "turns", "blows", "n", "load", "point", "water"),
}
_COVERED_BY = {"turns": ("turns", "nsw"), "length": ("length", "top"), "ip": ("ip", "liquid")}


class Columns:
    """The cells of a block, column by column, and the meaning that each was given."""

    def __init__(self, block: Block) -> None:
        self.block = block
        self.cells = {each.index: [row.cells[each.index] for row in block.rows] for each in block.fields}
        self.used = {each.index: each for each in block.fields if each.heading}
        if any(each.meaning == "record" for each in block.fields):
            own = {
                each.title: each
                for each in reversed(block.fields)
                if each.title in CREW_COLUMNS and not each.is_set
            }
            self.used |= {each.index: replace(each, heading=Heading(title)) for title, each in own.items()}

    def table(self, findings: SheetFindings) -> Table:
        block = self.block
        if block.fault:
            raise block.sheet.error(*block.fault)
        table = Table(block.sheet, block.line, [row.line for row in block.rows], {}, {}, findings)
        self._drop_charts()
        rivals: dict[str, list[Field]] = {}
        for each in self.used.values():
            rivals.setdefault(each.meaning, []).append(each)
        for meaning, fields in rivals.items():
            chosen = fields[0] if meaning in ("soil", "remark") else self._one_of(fields, table)
            table.fields[meaning] = chosen
            is_words = meaning in ("soil", "remark")
            table.columns[meaning] = self._words(fields) if is_words else self.cells[chosen.index]
        if not table.is_export:
            self._split_ranges(table)
            self._settle_labels(table)
            self._find_holes_of_samples(table)
            self._doubt_example_row(table)
            if block.sheet.hidden_columns:
                doubt_hidden_columns(block, table)
        for each in block.fields:
            if each.index not in self.used and any(self.cells[each.index]):
                self._pass_over(each, table)
        return table

    def account(self) -> tuple[Column, ...]:
        columns = []
        for each in self.block.fields:
            examples = tuple(str(text)[:40] for text in self.cells[each.index][:60] if text)[:3]
            if each.title or examples:
                used = self.used[each.index].heading if each.index in self.used else None
                meaning, unit = (used.meaning, _SHOWN_UNITS.get(used.unit, used.unit)) if used else ("", "")
                columns.append(Column(each.index + 1, each.title, meaning, unit, examples, each.is_set))
        return tuple(columns)

    def _drop_charts(self) -> None:
        """A chart's empty column must not stand in for readings whose own heading is not understood."""
        unknown = {
            resembled(each.title)
            for each in self.block.fields
            if not each.heading and not each.is_set and any(map(cells.is_number, self.cells[each.index]))
        }
        for index, each in list(self.used.items()) if unknown else ():
            is_wanted = (
                each.meaning in COUNTS and ("turns" if each.meaning == "nsw" else each.meaning) in unknown
            )
            if is_wanted and not any(map(_is_more_than_a_chart, self.cells[index])):
                del self.used[index]

    def _one_of(self, fields: list[Field], table: Table) -> Field:
        """A form repeats a heading over a chart, or gives a value in two units. Other repeats are refused."""
        if len(fields) == 1:
            return fields[0]
        first, *others = sorted(fields, key=self._demerits)
        for other in others:
            is_twin = all(
                text in ("", own)
                for text, own in zip(self.cells[other.index], self.cells[first.index], strict=True)
            )
            is_rival = self._demerits(other) == self._demerits(first) and not is_twin
            # Beside counts, N only checks them, and a form may give it by two formulas.
            is_check = first.meaning == "n" and any(
                each.meaning in ("load", "blows") for each in self.used.values()
            )
            if is_rival and not is_check and not self._is_in_other_unit(first, other):
                raise table.error(
                    None, Message("infile.twice", {"first": first.index + 1, "second": other.index + 1})
                )
            del self.used[other.index]
        return first

    def _demerits(self, each: Field) -> tuple[bool, ...]:
        unit = each.heading.unit if each.heading else ""
        is_empty = not any(
            map(bool if each.meaning in TEXTS else _is_more_than_a_chart, self.cells[each.index])
        )
        # An SPT's log counts each 10 cm beside the total.
        return not each.is_set, is_empty, bool(unit) and unit not in UNITS[each.meaning], unit == "10cm"

    def _is_in_other_unit(self, first: Field, other: Field) -> bool:
        scales = [UNITS[each.meaning].get(each.heading.unit) for each in (first, other) if each.heading]
        if not scales[0] or not scales[1] or scales[0] == scales[1]:
            return False
        pairs = zip(self.cells[first.index], self.cells[other.index], strict=True)
        values = [(cells.rough_depth(a) * scales[0], cells.rough_depth(b) * scales[1]) for a, b in pairs if b]
        # 100 kgf is called 1 kN.
        return all(abs(a - b) <= 0.03 * a for a, b in values)

    def _words(self, fields: list[Field]) -> list[str]:
        """Several columns of words are one, and a mark in a column of ticks is the name at its head."""
        parts = []
        # The last word of a name is the main one. Of two soils that are ticked, the coarse one may liquefy.
        for each in sorted(
            fields, key=lambda each: bool(each.heading and each.heading.tick in _COARSE_TICKS)
        ):
            texts = self.cells[each.index]
            if tick := each.heading.tick if each.heading else "":
                texts = [
                    "" if text in _NO_TICKS or cells.is_dash(text) else tick if text in _TICKS else text
                    for text in texts
                ]
            if len(fields) > 1:
                for row in range(1, len(texts)):
                    if texts[row] in cells.DITTO:
                        texts[row] = texts[row - 1]
            parts.append(texts)
        if len(parts) == 1:
            return parts[0]
        return [" ".join(dict.fromkeys(filter(None, texts))) for texts in zip(*parts, strict=True)]

    def _split_ranges(self, table: Table) -> None:
        """``0.5～1.5``, in one cell or in two or three, is a top and a bottom."""
        if not table.has("depth") or table.has("top", "bottom"):
            return
        depth = table.fields["depth"]
        ends = [cells.range_ends(text) for text in table.columns["depth"]]
        tops, bottoms = [top for top, _ in ends], [bottom for _, bottom in ends]
        if not any(tops) and (rest := self._rest_of_range(depth.index)):
            tops, bottoms = [cells.untilded(text) for text in bottoms], self.cells[rest[-1]]
            bottoms = [cells.untilded(text) for text in bottoms]
            self.used |= {index: Field(index, "", Heading("bottom")) for index in rest}
        if any(tops):
            del table.columns["depth"]
            table.columns |= {"top": tops, "bottom": bottoms}
            table.fields |= {"top": depth, "bottom": depth}
        else:
            table.columns["depth"] = bottoms

    def _rest_of_range(self, index: int) -> list[int]:
        """The columns without headings that finish the range which the depth's column begins."""
        bare = {each.index for each in self.block.fields if not each.title and not each.is_set}
        if index + 1 not in bare or not any(following := self.cells[index + 1]):
            return []
        if not any(map(cells.untilded, following)):
            return [index + 1, index + 2] if index + 2 in bare else []
        tops, bottoms = (list(map(cells.rough_depth, self.cells[at])) for at in (index, index + 1))
        depths = [depth for pair in zip(tops, bottoms, strict=True) for depth in pair]
        has_tilde = any(text != cells.untilded(text) for text in (*self.cells[index], *following))
        return [index + 1] if has_tilde or (len(tops) > 1 and depths == sorted(depths)) else []

    def _settle_labels(self, table: Table) -> None:
        """A column headed No. counts rows or names holes, and one of elevations may be of each row."""
        if table.has("number"):
            numbers, number = table.columns.pop("number"), table.fields.pop("number")
            if not table.has("point") and _names_holes(numbers, table):
                table.columns["point"] = numbers
                table.fields["point"] = self.used[number.index] = replace(number, heading=Heading("point"))
            else:
                del self.used[number.index]
        if table.has("elevation") and "孔口" not in table.fields["elevation"].title:
            heights = set(filter(None, table.columns["elevation"])) - cells.DITTO
            if len(heights) > max(len(set(filter(None, table.columns.get("point", ())))), 1):
                del table.columns["elevation"], self.used[table.fields.pop("elevation").index]

    def _find_holes_of_samples(self, table: Table) -> None:
        """Samples that name no point go to every point, so the names are sought under any heading."""
        if table.kind != "sample" or table.has("point"):
            return
        for each in self.block.fields:
            texts = self.cells[each.index]
            given = [text for text in texts if text and text not in cells.DITTO]
            if each.is_set or not given or _only_numbers_samples(each, given, table):
                continue
            if each.index not in self.used or each.meaning in DEPTHS:
                table.other_texts += given
            is_unknown = not each.heading and not is_harmless(each.title)
            if is_unknown and all(map(is_hole_name, given)):
                table.columns["point"] = texts
            elif all(map(hole_of_sample, given)):
                table.columns["point"] = list(map(hole_of_sample, texts))
            else:
                continue
            table.fields["point"] = replace(each, heading=Heading("point"))
            table.is_point_inferred = True
            self.used.setdefault(each.index, table.fields["point"])
            return

    def _doubt_example_row(self, table: Table) -> None:
        """A form's example may have been typed over, with its label left. So the row is read."""
        for texts in self.cells.values():
            for typed in sorted(_EXAMPLE_MARKS.intersection(texts)):
                values = {"line": table.lines[texts.index(typed)], "typed": typed}
                about: About = "samples" if table.kind == "sample" else "readings"
                table.findings.doubt(about, Message("unread.example_row", values))

    def _pass_over(self, each: Field, table: Table) -> None:
        texts = [text for text in self.cells[each.index] if text]
        values = {"number": each.index + 1, "heading": each.title[:40] or texts[0][:40]}
        line = each.line or table.line
        if not each.is_set and any(map(WATER_MARK.search, texts)):
            table.columns["aside"] = self.cells[each.index]
        if not each.is_set and _SAMPLE_NUMBER.search(cells.squeezed(each.title)):
            table.sample_number = each
        has_numbers = NO_VALUE in texts or any(map(cells.is_number, texts))
        if each.heading or each.is_set or is_harmless(each.title) or not (each.title or has_numbers):
            table.findings.pass_over(line, Message("unread.column", values))
            return
        table.strangers.append(each)
        about = _could_change(each.title, table, has_numbers)
        if table.kind == "sample" and not table.has("point") and _tells_places(each.title, texts):
            about = "samples"
        key = "unread.doubtful_column" if about else "unread.unknown_column"
        table.findings.pass_over(line, Message(key, values), tell=True, doubt=about)


def _is_more_than_a_chart(text: str) -> bool:
    """A chart's cells hold bars made of marks, or the word for no turns."""
    return any(map(str.isalnum, text)) and not re.fullmatch(SINKING, text)


def _tells_places(title: str, texts: list[str]) -> bool:
    return bool(_PLACE.search(cells.folded(title))) and len(set(texts) - cells.DITTO) > 1


def _names_holes(numbers: Sequence[str], table: Table) -> bool:
    """A hole's number stays for several rows, and changes only where the depths begin again."""
    depths = [cells.rough_depth(text) for text in table.columns[next(filter(table.has, DEPTHS))]]
    named = [(row, text) for row, text in enumerate(numbers) if text and text not in cells.DITTO]
    changes = [row for (_, before), (row, text) in pairwise(named) if text != before]
    return (
        bool(named)
        and len(changes) < len(depths) - 1
        and all(depths[row] <= depths[row - 1] for row in changes)
    )


def _only_numbers_samples(column: Field, texts: list[str], table: Table) -> bool:
    """No.1, No.2, No.3 at ever greater depths. Two samples are as often one from each of two holes."""
    if len(texts) < _FEWEST_NUMBERED or not _SAMPLE_NUMBER.search(cells.squeezed(column.title)):
        return False
    numbers = [found[1] if (found := _NUMBERED.match(cells.folded(text))) else "" for text in texts]
    depths = [cells.rough_depth(text) for text in table.columns[next(filter(table.has, DEPTHS))]]
    is_counted = numbers == [str(number + 1) for number in range(len(depths))]
    return is_counted and all(upper < lower for upper, lower in pairwise(depths))


def _could_change(title: str, table: Table, has_numbers: bool) -> About | None:
    """What a column that is not understood puts in doubt: what it resembles, unless another gives that."""
    meaning = resembled(title)
    turns = [text for each in ("turns", "nsw") for text in table.columns.get(each, ())]
    if has_numbers and turns and not any(turns):
        # Blanks are no turns, unless the turns are in this column.
        return "readings"
    if not meaning or not (has_numbers or meaning in ("soil", "point")):
        return None
    if table.has(*_COVERED_BY.get(meaning, (meaning,))):
        if not _CORRECTED.search(cells.folded(title)) or (meaning == "n" and table.has("load", "blows")):
            return None
    elif meaning not in _OPTIONAL.get(table.kind, ()) or (meaning == "torque" and table.has("load")):
        return None
    if meaning == "water":
        return "water"
    return "samples" if meaning in LABORATORY or table.kind == "sample" else "readings"
