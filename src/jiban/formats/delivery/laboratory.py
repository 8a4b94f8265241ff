"""Laboratory XML: the list of results (土質試験結果一覧表), and the data sheets that give Fc and Ip.

A file often says one thing in two ways, such as Fc by its coarse fractions and by its fine ones. Each is
kept as a ``Value`` of its own, and ``samples`` compares them.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import PurePath
from typing import NamedTuple
from xml.etree.ElementTree import Element

from jiban.formats.account import Account, Column, Part, Unused, as_typed
from jiban.formats.delivery.document import Document, depth_m, number, own_text, position_in, text_in
from jiban.formats.delivery.holes import Hole, folder_number
from jiban.formats.findings import Findings
from jiban.formats.sheets import cells
from jiban.model import Message

LIST_ROOT = "SOILTESTLIST"
GRADING, LIMITS, FINES = SHEET_CODES = ("A1204", "A1205", "A1223")
ROUNDING_PCT = 1.0
"""Percentages that differ by no more than this are one value, rounded."""
_CURVE = "粒径加積曲線"
_LARGEST_SAND_MM = 2.0
_FINES_SIEVE_MM = 0.075
_NON_PLASTIC = ("np", "nonplastic", "非塑性")
_NO_VALUE = re.compile(r"-1(\.0*)?|-9{2,6}(\.9*|\.0*)?|9{3,6}(\.9*|\.0*)?")
_HIGHEST = {"d50": 300.0, "d10": 300.0, "ip": 900.0, "liquid": 900.0, "plastic": 900.0}
_UNITS = {"d50": "mm", "d10": "mm", "top": "m", "bottom": "m", "ip": "", "soil": "", "point": ""}


class Value(NamedTuple):
    quantity: str
    """fc, ip, clay, d50 or d10."""
    value: float
    origin: str


@dataclass(slots=True)
class Result:
    """What one file says of one sample."""

    source: str
    hole: Hole
    label: tuple[str, str]
    """The sample's name, and its serial number in the hole."""
    depths_m: tuple[float, float] | None
    soil: str = ""
    values: list[Value] = field(default_factory=list)
    may_be_non_plastic: bool = False
    findings: Findings = field(default_factory=Findings)


def read_laboratory(document: Document) -> tuple[list[Result], Account]:
    """A list, or a data sheet whose code is one of ``SHEET_CODES``."""
    root, name = document.root, document.name
    used: dict[str, Column] = {}
    if root.tag == LIST_ROOT:
        document.version()
        # 2.10 names the hole in each sample, and later versions once.
        heading = root.find("標題情報")
        shared_hole = _hole(Element("") if heading is None else heading, name)
        records = [_Record(document, each, used, shared_hole) for each in root.findall("試験情報")]
        for record in records:
            _check_one_sample(document, record.element)
            _listed(record)
        kind = Message("delivery.format_list")
    else:
        records, code = (
            [_Record(document, root, used, _hole(root, name))],
            code_of(document),
        )
        {GRADING: _grading, LIMITS: _limits, FINES: _fines}[code](records[0])
        kind = Message("delivery.format_sheet", {"code": code})
    results = [record.result for record in records if record.result.values or record.result.depths_m]
    points = tuple(dict.fromkeys(result.hole.name for result in results))
    part = Part(as_typed(name), "sample", points, len(results), tuple(used.values()))
    return results, Account(name, kind, (part,), tuple(_other_results(document, used)))


def code_of(document: Document) -> str:
    """A data sheet's test. The index of a delivery names codes too, but not in a heading of its own."""
    heading = document.root.find("標題情報")
    return "" if heading is None else sheet_code(text_in(heading, "試験コード"))


def sheet_code(typed: str) -> str:
    return cells.folded(typed[:20]).upper().removeprefix("JIS")


def _hole(parent: Element, name: str) -> Hole:
    folder = text_in(parent, "フォルダ名") or PurePath(name).parent.name
    serial = folder_number(folder, "BRG")
    if serial is None and not text_in(parent, "フォルダ名"):
        serial = folder_number(PurePath(name).stem, "STB")
    elevation_m = number(text_in(parent, "標高"), "m")
    return Hole(text_in(parent, "地点名"), serial, elevation_m, position_in(parent, name))


class _Record:
    """Reads one sample's elements into its ``result``, and notes in ``used`` which of them were read."""

    def __init__(self, document: Document, element: Element, used: dict[str, Column], hole: Hole) -> None:
        self.element, self._used, self._name = element, used, document.name
        if self.text("地点名", "point") or text_in(element, "フォルダ名"):
            hole = _hole(element, document.name)
        top_m, bottom_m = depth_m(self.text("上端深度", "top")), depth_m(self.text("下端深度", "bottom"))
        # A bottom of 0 is an unfilled one.
        ends_m = [each for each in (top_m, bottom_m or None) if each is not None]
        depths_m = (min(ends_m), max(ends_m)) if any(ends_m) else None
        label = (text_in(element, "試料番号")[:40], text_in(element, "試料連番")[:20].lstrip("0"))
        self.result = Result(document.name, hole, label, depths_m)

    def text(self, tag: str, meaning: str) -> str:
        if (typed := text_in(self.element, tag)) and tag not in self._used:
            self._used[tag] = Column(
                len(self._used) + 1, tag, meaning, _UNITS.get(meaning, "%"), (typed[:40],)
            )
        return typed

    def number(self, tag: str, meaning: str) -> float | None:
        """None for a blank, a void marker or NP. What else cannot be the quantity is named."""
        typed = self.text(tag, meaning)
        if cells.is_void_word(typed) or _NO_VALUE.fullmatch(cells.folded(typed).replace("−", "-")):
            return None
        value = number(typed.rstrip("%％"), "mm" if meaning in ("d50", "d10") else "")
        if value is not None and 0 <= value <= _HIGHEST.get(meaning, 100.0):
            return value
        if not _is_non_plastic(typed):
            self.leave_out("delivery.lab_value", tag=tag, typed=typed[:40])
        return None

    def add(self, quantity: str, value: float | None, origin: str) -> None:
        if value is not None:
            self.result.values.append(
                Value(quantity, round(value, 6), f"{PurePath(self._name).name} {origin}")
            )

    def leave_out(self, key: str, **values: object) -> None:
        where = {"name": self._name, "sample": self.result.label[0] or self.result.label[1] or "-"}
        self.result.findings.leave_out(as_typed(self._name), Message(key, where | values))


def _check_one_sample(document: Document, record: Element) -> None:
    for tag in ("上端深度", "礫分", "砂分", "シルト分", "粘土分", "塑性指数"):
        first = text_in(record, tag)
        for element in record.iter(tag):
            if own_text(element) not in ("", first):
                raise document.repeated(element)


def _listed(record: _Record) -> None:
    record.result.soil = record.text("地盤材料の分類名", "soil")
    gravel, sand = record.number("礫分", "gravel"), record.number("砂分", "sand")
    if gravel is None and 0 < (number(text_in(record.element, "最大粒径")) or 0) <= _LARGEST_SAND_MM:
        gravel = 0.0
    _fractions(record, gravel, sand, record.number("シルト分", "silt"), record.number("粘土分", "clay"))
    if sand and not record.result.values:
        record.leave_out("delivery.lab_no_fc")
    _grain_sizes(record, "D50", "D10")
    _plasticity(record)


def _fractions(
    record: _Record, gravel: float | None, sand: float | None, silt: float | None, clay: float | None
) -> None:
    """Without a hydrometer test, silt and clay are blank or 0, or either or both hold their sum."""
    fine = (silt or 0.0) + (clay or 0.0)
    if gravel is None and sand is not None and sand + fine >= 100 - ROUNDING_PCT:
        gravel = 0.0
    # Four zeros are a test that was not made, and not a soil that is all fines.
    if gravel is not None and sand is not None and (gravel or sand or fine):
        if gravel + sand > 100 + ROUNDING_PCT:
            record.leave_out("delivery.lab_value", tag="礫分+砂分", typed=f"{gravel + sand:g}")
            return
        record.add("fc", max(100 - gravel - sand, 0.0), "100−礫分−砂分")
    known = [each.value for each in record.result.values if each.quantity == "fc"]
    if silt and clay:
        if not (silt == clay and known and abs(silt - known[0]) <= ROUNDING_PCT):
            record.add("fc", min(fine, 100.0), "シルト分+粘土分")
            record.add("clay", clay, "粘土分")
    elif fine and (not known or fine > known[0] + ROUNDING_PCT or 0 in (silt, clay)):
        record.add("fc", fine, "シルト分" if silt else "粘土分")
    elif clay and clay < known[0] - ROUNDING_PCT:
        record.add("clay", clay, "粘土分")


def _grain_sizes(record: _Record, d50_tag: str, d10_tag: str) -> None:
    for quantity, tag in (("d50", d50_tag), ("d10", d10_tag)):
        record.add(quantity, record.number(tag, quantity) or None, quantity.upper())


def _plasticity(record: _Record) -> None:
    tags = {"塑性指数": "ip", "液性限界": "liquid", "塑性限界": "plastic"}
    ip, liquid, plastic = (record.number(tag, meaning) for tag, meaning in tags.items())
    typed = [text_in(record.element, tag) for tag in tags]
    if ip == liquid == 0 or (ip is None and not (liquid and plastic)):
        # Programs that can only store numbers write -1 or 0 both for NP and for a test that was not made.
        record.result.may_be_non_plastic = number(typed[0]) in (-1, 0)
    else:
        record.add("ip", ip, "塑性指数")
    if liquid and plastic:
        record.add("ip", max(liquid - plastic, 0.0), "液性限界−塑性限界")
    if any(map(_is_non_plastic, typed)):
        record.add("ip", 0.0, "NP")


def _is_non_plastic(typed: str) -> bool:
    return cells.squeezed(typed[:20]) in _NON_PLASTIC


def _grading(record: _Record) -> None:
    tag = f"{_CURVE}_ふるい通過百分率75"  # The sieve of 75 μm.
    record.add("fc", record.number(tag, "fc"), "ふるい通過百分率75")
    for sieve in record.element.iter(f"{_CURVE}_ふるい分析"):
        size_mm, passing = (sieve.findtext(f"{_CURVE}ふるい分析_{key}", "") for key in ("粒径", "通過百分率"))
        passing_pct = number(passing.strip())
        if number(size_mm.strip()) == _FINES_SIEVE_MM and passing_pct is not None and 0 <= passing_pct <= 100:
            record.add("fc", passing_pct, "0.075 mm")

    def total(kind: str, meaning: str) -> float | None:
        shares = [record.number(f"{_CURVE}_{size}{kind}分", meaning) for size in "粗中細"]
        return None if None in shares else sum(filter(None, shares))

    silt, clay = record.number(f"{_CURVE}_シルト分", "silt"), record.number(f"{_CURVE}_粘土分", "clay")
    _fractions(record, total("礫", "gravel"), total("砂", "sand"), silt, clay)
    if not record.result.values:
        record.leave_out("delivery.lab_no_fc")
    _grain_sizes(record, f"{_CURVE}_粒径50", f"{_CURVE}_粒径10")


def _limits(record: _Record) -> None:
    _plasticity(record)
    trials = (*record.element.iter("液性限界試験_w"), *record.element.iter("塑性限界試験_w"))
    was_tried = any((number(own_text(trial)) or 0) > 0 for trial in trials)
    if record.result.may_be_non_plastic and was_tried and not record.result.values:
        # A test that was made and found no limit is what NP means.
        record.add("ip", 0.0, "NP")


def _fines(record: _Record) -> None:
    tags = {each.tag for each in record.element.iter() if "細粒分含有率" in each.tag and not len(each)}
    for tag in sorted({tag for tag in tags if "平均" in tag} or tags)[:10]:
        record.add("fc", record.number(tag, "fc"), tag[:40])
    if not record.result.values:
        record.leave_out("delivery.lab_no_fc")


def _other_results(document: Document, used: dict[str, Column]) -> Iterator[Unused]:
    """A list's other results, by name. The rest of a data sheet is the working behind its results."""
    if document.root.tag != LIST_ROOT:
        yield Unused(as_typed(document.name), Message("delivery.working_unused"))
        return
    tags = dict.fromkeys(
        each.tag[:40]
        for record in document.root.findall("試験情報")
        for group in record
        if group.tag not in ("位置情報", "試料情報")
        for each in group.iter()
        if each.tag not in used and own_text(each)
    )
    if tags:
        yield Unused(
            as_typed(document.name), Message("delivery.results_unused", {"tags": ", ".join(tags)[:400]})
        )
