"""The loose cells of a sheet as labelled facts and as notes, each given to the table that it speaks of."""

import re
from bisect import bisect_right
from dataclasses import dataclass, field, replace
from itertools import pairwise, takewhile

from jiban.formats.sheets import cells
from jiban.formats.sheets.grid import Down, Row, Sheet
from jiban.formats.sheets.headings import heading, is_point_name, label_key
from jiban.formats.sheets.label_rows import are_labels_over_values
from jiban.formats.sheets.layout import Block, Layout
from jiban.formats.sheets.vocabulary import LENGTH
from jiban.text import half_width

_INLINE = re.compile(r"([^:：=]{1,30})[:：=](.*)|(\S{1,30})\s+(.*)|(\w{0,6}水位)(.*\d.*)", re.DOTALL)
_NEXT_INLINE = re.compile(r"(?<=\S)\s+(?=[^\s\d:：]{1,12}[:：])")
_TITLE_AND_NAME = re.compile(r"(.*(?:試験|結果|柱状図|記録|シート|一覧|表))\s*(\S{2,12})")
_NAME_AND_TITLE = re.compile(r"(\S{2,12})\s+(.*(?:試験|結果|柱状図|記録|シート|一覧|表))")
_POINT_AND_HEIGHT = re.compile("(?:地点|測点)(?:番号|no)?(?:地盤高|標高)")
_BRACKETED_AFTER = re.compile(r"([^(（]+?)\s*[(（](.*)[)）]")
_TITLE = re.compile(r"^[^※注*＊].{0,30}(?:試験(?:結果)?|用紙|シート)$")
_SUFFIX = re.compile(r"\(?(?:以[深浅]|まで|推定|付近)|[cm]?m(?:\(|以[深浅]|まで|付近)")
_HEIGHT_ASIDE = re.compile("[(（]標高[)）]")
"""After a water level this is no label, but says what the number is."""
_LATER_LEVEL = re.compile(r".{0,16}?(?:g\.?l\.?-?\d[\d.]*|\d\.\d+|\d(?=c?m))(?:c?m)?(?:\D.{0,16})?")
_LONGEST = 300
_MOST_IN_A_ROW = 20


@dataclass(frozen=True, slots=True)
class Remark:
    """A fact, if it has a ``key``; else a note. ``label`` is empty for a title, a bare name or free text."""

    key: str
    text: str
    line: int
    index: int = 0
    label: str = ""
    unit: str = ""
    is_unsure: bool = False
    """It may be meant for another table, or lies in a hidden row."""
    sheet: str = ""
    """Given only if it is not the table's own."""


@dataclass
class Margins:
    """What is written above, beside and below one table."""

    facts: list[Remark] = field(default_factory=list)
    notes: list[Remark] = field(default_factory=list)

    def add(self, remark: Remark) -> None:
        (self.facts if remark.key else self.notes).append(remark)

    def first(self, key: str) -> Remark | None:
        return next((fact for fact in self.facts if fact.key == key), None)


def margins_of(layout: Layout) -> list[list[Margins]]:
    """For each block of each band."""
    bands = layout.bands
    margins = [[Margins() for _ in band] for band in bands]
    starts = [band[0].line for band in bands]
    ends = [
        max((row.line for block in band for row in block.rows[-1:]), default=band[0].line) for band in bands
    ]
    # A zone is what lies from one band's headings to the next band's. The first is above them all.
    zones: list[list[Remark]] = [[] for _ in range(len(bands) + 1)]
    remarks = _remarks_in(sorted(layout.loose, key=lambda row: row.line))
    for remark in (*remarks, *_floating_notes(bands[0][0].sheet, remarks)):
        zones[bisect_right(starts, remark.line)].append(remark)
    hidden, hidden_columns = bands[0][0].sheet.hidden_lines, bands[0][0].sheet.hidden_columns
    rows = {row.line: row for row in layout.loose}
    filled = set(rows)
    footer_keys = {remark.key for remark in zones[-1] if remark.line > ends[-1]}
    labelled: list[set[str]] = [set() for _ in bands]
    for above, zone in enumerate(zones, -1):
        between = None
        if 0 <= above < len(bands) - 1:
            known = labelled[above]
            between = _Between(zone, ends[above], starts[above + 1], filled, known, footer_keys)
        for remark in zone:
            is_header = between.is_header(remark) if between else above < 0
            if is_header is None or remark.line in hidden:
                remark = replace(remark, is_unsure=True)
            if remark.key == "point" and not remark.label and not is_header and remark.line > ends[above]:
                remark = replace(remark, key="")
            owner = above + 1 if is_header else above
            if is_header:
                labelled[owner].add(remark.key)
            panel = _panel(bands[owner], remark.index)
            if remark.key == "water":
                # One label at the left may serve a row of points, of which the first was left blank.
                index = _value_index(remark, rows[remark.line])
                of_value = _panel(bands[owner], index)
                is_unsure = remark.is_unsure or of_value != panel or index in hidden_columns
                panel, remark = of_value, replace(remark, is_unsure=is_unsure)
            if remark.text:
                margins[owner][panel].add(remark)
    return margins


def _floating_notes(sheet: Sheet, remarks: list[Remark]) -> list[Remark]:
    """Comments and text boxes are notes. One on the water level's line is taken to speak of it."""
    waters = {remark.line: remark for remark in remarks if remark.key == "water"}
    notes = []
    for line, (text,) in sheet.floating:
        beside = waters.get(line, Remark("", "", line))
        notes.append(Remark("", text[:_LONGEST], line, beside.index, beside.label))
    return notes


def _panel(band: list[Block], index: int) -> int:
    return next((number for number, block in enumerate(band) if index in block.span), 0)


def _value_index(fact: Remark, row: Row) -> int:
    """The label's own, where the value is in its cell or under it."""
    if row.at(fact.index) == fact.label:
        for index, text in enumerate(row.cells[fact.index + 1 :], fact.index + 1):
            if text and text not in (":", "："):
                return index if fact.text.startswith(text) else fact.index
    return fact.index


class _Between:
    """The rows between two tables: the footer of the upper, and then the header block of the lower."""

    def __init__(
        self,
        zone: list[Remark],
        end: int,
        start: int,
        filled: set[int],
        known: set[str],
        footer_keys: set[str],
    ) -> None:
        names = (remark.line for remark in zone if remark.key in ("point", "number") and remark.line > end)
        self.end, self.name_line = end, min(names, default=start)
        self.known, self.footer_keys = known, footer_keys
        titles = [remark.line for remark in zone if _is_title(remark) and end < remark.line < self.name_line]
        self.title_line = min(titles, default=None)
        self.blank = [line for line in range(end + 1, self.name_line) if line not in filled]

    def is_header(self, remark: Remark) -> bool | None:
        """None where the sheet does not show which."""
        if remark.line <= self.end or remark.line >= self.name_line:
            return remark.line > self.end
        if remark.key and remark.key in self.known:
            return True
        if remark.key and remark.key in self.footer_keys:
            return False
        if self.title_line:
            return remark.line >= self.title_line
        is_apart_from_upper = bool(self.blank) and self.blank[0] < remark.line
        is_apart_from_lower = bool(self.blank) and self.blank[-1] > remark.line
        if is_apart_from_upper != is_apart_from_lower:
            return is_apart_from_upper
        return None if remark.key else False


def _is_title(remark: Remark) -> bool:
    return not remark.key and not remark.label and bool(_TITLE.search(remark.text))


def _remarks_in(rows: list[Row]) -> list[Remark]:
    """A value follows its label in the same cell or to the right, or lies under a row of labels."""
    remarks: list[Remark] = []
    is_taken = False
    for row, under in pairwise([*rows, Row(0, [])]):
        texts = [(index, text[:_LONGEST]) for index, text in enumerate(row.cells) if text]
        if is_taken:
            is_taken = False
        elif are_labels_over_values(row, under):
            is_taken = True
            for (index, label), (stop, _) in pairwise([*texts, (len(under.cells), "")]):
                remarks += _labelled(label, list(filter(None, under.cells[index:stop])), row.line, index)
        else:
            found = _along_row(texts, row)
            remarks += _under_water_level(found, remarks[-_MOST_IN_A_ROW:], row)
    return remarks


def _under_water_level(found: list[Remark], above: list[Remark], row: Row) -> list[Remark]:
    """A form gives a later reading of the level in the next row, and does not repeat the label."""
    for water in above:
        if water.line == row.line - 1 and label_key(water.label) == "water" and not row.at(water.index):
            beside = [text for text in row.cells[water.index + 1 : water.index + 4] if text]
            texts = list(takewhile(lambda text: label_key(text) is None, beside))
            text = " ".join(texts)[:_LONGEST]
            is_of_other_label = any(each.key and each.text and each.text in "".join(texts) for each in found)
            if _LATER_LEVEL.fullmatch(cells.folded(text)) and not is_of_other_label:
                found = [each for each in found if each.text != text]
                found.append(Remark("", text, row.line, water.index, water.label))
    return found


def _along_row(texts: list[tuple[int, str]], row: Row) -> list[Remark]:
    """Each label takes the texts that follow it, up to the next label."""
    runs: list[tuple[int, str, list[str]]] = []
    for index, cell in _with_point_and_height_apart(texts):
        for text in _NEXT_INLINE.split(cell):
            inline = _INLINE.fullmatch(text.lstrip("#※ "))
            label, value = [part for part in inline.groups() if part is not None] if inline else ("", "")
            awaits_value = bool(runs) and bool(runs[-1][1]) and not runs[-1][2]
            is_aside = bool(runs) and label_key(runs[-1][1]) == "water" and _HEIGHT_ASIDE.fullmatch(text)
            if label_key(text) is not None and not is_aside:
                runs.append((index, text, []))
            elif awaits_value and not (label_key(label) and re.search("[:：]", text)):
                runs[-1][2].append(text)
            elif is_point_name(text) and not (runs and runs[-1][1]):
                runs.append((index, "", [text]))
            elif label_key(label) is not None:
                runs.append((index, label, [value.strip()] if value.strip() else []))
            elif runs and (runs[-1][1] or not is_point_name(runs[-1][2][0])):
                runs[-1][2].append(text)
            elif not isinstance(row.cells[index], Down):
                runs.append((index, "", [text]))
    return [remark for index, label, values in runs for remark in _labelled(label, values, row.line, index)]


def _with_point_and_height_apart(texts: list[tuple[int, str]]) -> list[tuple[int, str]]:
    """The standard's form has one label for two facts: 地点番号（地盤高）, and then No.1（T.P.+2.35m）."""
    apart = list(texts)
    for at in reversed(range(len(texts) - 1)):
        (index, label), (value_index, value) = texts[at : at + 2]
        if _POINT_AND_HEIGHT.fullmatch(cells.squeezed(label)):
            apart[at] = (index, "地点番号")
            if found := _BRACKETED_AFTER.fullmatch(value):
                apart[at + 1 : at + 2] = [(value_index, text) for text in (found[1], "地盤高", found[2])]
    return apart


def _labelled(label: str, texts: list[str], line: int, index: int) -> list[Remark]:
    """The fact that a label gives, and a note of whatever else follows it."""
    texts = [text for text in texts if text not in (":", "：")]
    if not texts:
        # A label that was left blank still shows where this form puts that fact.
        return [Remark(key, "", line, index, label)] if (key := label_key(label)) else []
    if not label:
        return _unlabelled(" ".join(texts), line, index)
    if not (key := label_key(label)):
        return [Remark("", " ".join(texts), line, index, label)]
    value, count = _value(texts) if key in ("water", "elevation", "final_depth") else (texts[0], 1)
    unit = found.unit if (found := heading(label)) else ""
    fact = Remark(key, cells.unescaped(str(value)), line, index, label, unit)
    return [fact, Remark("", " ".join(texts[count:]), line, index, label)] if texts[count:] else [fact]


def _unlabelled(text: str, line: int, index: int) -> list[Remark]:
    title, name = "", text
    if (found := _TITLE_AND_NAME.fullmatch(text)) and is_point_name(found[2]):
        title, name = found.groups()
    elif (found := _NAME_AND_TITLE.fullmatch(text)) and is_point_name(found[1]):
        name, title = found.groups()
    if not is_point_name(name):
        return [Remark("", text, line, index)]
    point = Remark("point", name.strip("【】[]<>()（）■●◆○ "), line, index)
    return [Remark("", title, line, index), point] if title else [point]


def _value(texts: list[str]) -> tuple[str, int]:
    """Forms give ``GL-``, the number and ``m`` a cell each. Two numbers are kept apart, to be refused."""
    value = ""
    for count, text in enumerate(texts[:5]):
        has_digits = any(map(str.isdigit, value))
        is_suffix = cells.squeezed(text) in LENGTH or _SUFFIX.match(cells.folded(text))
        if has_digits and value[-1].isdigit() and text[0].isdigit():
            value += " / "
        elif value and not is_suffix and (has_digits or not half_width(value).isascii()):
            return value, count
        value += text
    return value, 5
