"""The standard penetration tests of a boring. Each record with a depth becomes an interval, read or not."""

import re
from bisect import bisect_left
from dataclasses import replace
from functools import lru_cache
from statistics import median_low, mode
from typing import NamedTuple
from xml.etree.ElementTree import Element

from jiban.formats.delivery.document import Document, depth_m, number
from jiban.formats.findings import Findings
from jiban.formats.reader_rules import MAX_SCALED_N, SPT_M, spt_interval
from jiban.model import MAX_DEPTH_M, Interval, Layer, Message

SPT = "標準貫入試験"
UNITS_M = {"cm": 0.01, "mm": 0.001}
_STOPPING_BLOWS = 50
"""A test is driven 30 cm, or until about this many blows."""
_PLAUSIBLE_M = (0.1, 2.0)
"""Outside these, the penetration of a test that was not stopped is in another unit, or mistyped."""
_SAME_N = 0.5
_part_of = lru_cache(64)(re.compile(r"(\d+_\d+)(打撃回数|貫入量)").fullmatch)
_AT_LEAST = re.compile("^[>＞≧≥]|(以上|[+＋<＜])$")
_SINKING = re.compile("自沈(?!せず|しない|な[しく]|無)")
_REFUSAL = re.compile("貫入不[能可]|反発|リバウンド")


class _Drive(NamedTuple):
    """Blows, and the penetration that they gave in the file's unit."""

    blows: float | None
    length: float | None


class _Record(NamedTuple):
    element: Element
    top_m: float | None
    drive: _Drive
    """The stated total, filled in from the parts."""
    parts: _Drive
    """The sum of the 10 cm parts."""
    fields: dict[str, str]

    def says(self, words: re.Pattern[str]) -> bool:
        return bool(words.search(" ".join(self.fields.values())))


def tests_in(
    document: Document, version: float, layers: list[Layer], findings: Findings
) -> tuple[list[Interval], str]:
    """The tests in the file's order, and the unit in which their penetrations were read."""
    filled = ((element, document.fields_of(element)) for element in document.root.iter(SPT))
    records = [_record(element, fields) for element, fields in filled if fields]
    stated = "mm" if version >= 4 else "cm"
    if (unit := _unit_shown([record.drive for record in records]) or stated) != stated:
        findings.notices.append(Message("infile.spt_unit", {"unit": unit}))
    bottoms_m = [layer.bottom_m for layer in layers]
    intervals = []
    for record in records:
        if record.top_m is not None:
            test = _interval(record, record.top_m, UNITS_M[unit], findings)
            index = bisect_left(bottoms_m, (test.top_m + test.bottom_m) / 2)
            soil, remark = layers[index].soil if index < len(layers) else "", record.fields.get("備考", "")
            intervals.append(Interval(test.top_m, test.bottom_m, n=test.n, soil=soil, remark=remark))
    _doubt_unplaced(document, records, findings)
    return intervals, unit


def _record(element: Element, fields: dict[str, str]) -> _Record:
    blows: dict[str, float] = {}
    lengths: dict[str, float] = {}
    for key, typed in fields.items():
        if (part := _part_of(key)) and (value := _count(typed)) is not None:
            (blows if part[2] == "打撃回数" else lengths)[part[1]] = value
    # With one part's penetration missing, the sum would be short, and N too high.
    is_whole = lengths and all(part in lengths for part, count in blows.items() if count)
    parts = _Drive(sum(blows.values()) if blows else None, sum(lengths.values()) if is_whole else None)
    total = _Drive(
        _count(_AT_LEAST.sub("", fields.get("合計打撃回数", ""))), _count(fields.get("合計貫入量", ""))
    )
    # A total of 0 blows with no penetration is an unfilled one.
    is_stated = total.blows or (total.blows == 0 and total.length) or parts.blows is None
    drive = _Drive(total.blows if is_stated else parts.blows, total.length or parts.length)
    return _Record(element, depth_m(fields.get("開始深度", "")), drive, parts, fields)


def _count(typed: str) -> float | None:
    value = number(typed)
    return value if value is not None and value >= 0 else None


def _unit_shown(drives: list[_Drive]) -> str | None:
    """A log converted between versions may keep its old unit, which would put every N out tenfold."""
    driven = [(blows, length) for blows, length in drives if blows and length]
    # A test that was not stopped went in by 30 cm or a little more.
    if full := [length for blows, length in driven if blows < _STOPPING_BLOWS]:
        usual = median_low(full)
        return "cm" if 30 <= usual < 100 else "mm" if 300 <= usual < 1000 else None
    lengths = [length for _, length in drives if length]
    return {30.0: "cm", 300.0: "mm"}.get(mode(lengths)) if lengths else None


def _interval(record: _Record, top_m: float, unit_m: float, findings: Findings) -> Interval:
    blows, length = record.drive
    length_m = round((length or 0.0) * unit_m, 6)
    if blows and (
        _PLAUSIBLE_M[0] < length_m < _PLAUSIBLE_M[1] or blows >= _STOPPING_BLOWS or record.says(_REFUSAL)
    ):
        interval = spt_interval(top_m, blows, length_m, findings.notices)
        return _checked_by_parts(interval, record, unit_m, findings)

    nominal = Interval(top_m, round(top_m + SPT_M, 6))
    values = {"depth_m": top_m, "typed": _as_typed(record)}
    if blows:
        findings.doubt("readings", Message("delivery.spt_odd_length", values), top_m, nominal.bottom_m)
        return replace(nominal, n=blows)
    if record.says(_REFUSAL) or (blows is None and not record.says(_SINKING)):
        findings.notices.append(Message("delivery.spt_unread", values))
        return nominal
    if length_m:
        return spt_interval(top_m, 0.0, length_m, findings.notices)
    if record.says(_SINKING):
        findings.notices.append(Message("delivery.spt_sank", {"depth_m": top_m}))
    else:
        findings.doubt("readings", Message("delivery.spt_zero", values), top_m, nominal.bottom_m)
    return replace(nominal, n=0.0)


def _checked_by_parts(interval: Interval, record: _Record, unit_m: float, findings: Findings) -> Interval:
    """Where the total and its parts give two N values, the lower is taken."""
    total, parts = record.drive, record.parts
    if parts == total or parts.blows is None or not parts.length or interval.n is None:
        return interval
    if parts.blows < (total.blows or 0) and parts.length < (total.length or 0):
        return interval  # Only some of the parts were filled in.
    parts_n = min(round(parts.blows * SPT_M / (parts.length * unit_m), 6), MAX_SCALED_N)
    low_n, high_n = sorted((interval.n, parts_n))
    if high_n - low_n <= _SAME_N:
        return interval
    why = Message("delivery.spt_parts", {"depth_m": interval.top_m, "total": interval.n, "parts": parts_n})
    if low_n < _STOPPING_BLOWS:
        findings.doubt("readings", why, interval.top_m, interval.bottom_m)
    else:
        findings.notices.append(why)
    return replace(interval, n=low_n)


def _doubt_unplaced(document: Document, records: list[_Record], findings: Findings) -> None:
    """A test with no depth lies somewhere between its neighbours in the file, so neither is relied on."""
    above_m, waiting = 0.0, None
    for record in (*records, None):
        below_m = MAX_DEPTH_M if record is None else record.top_m
        if below_m is not None:
            if waiting:
                findings.doubt("readings", waiting, min(above_m, below_m), max(above_m, below_m))
            above_m, waiting = below_m, None
        elif record:
            values = {"line": document.line(record.element), "typed": _as_typed(record)}
            why = Message("delivery.spt_unplaced", values)
            findings.leave_out(document.place(record.element), why)
            waiting = waiting or why


def _as_typed(record: _Record) -> str:
    blows, length = (record.fields.get(key, "-")[:20] for key in ("合計打撃回数", "合計貫入量"))
    return f"{blows} / {length} {record.fields.get('備考', '')[:40]}".strip()
