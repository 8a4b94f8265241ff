"""SGF ram and weight soundings, as Nordic loggers write them.

A logger writes a row every 25 mm, whose ``S`` (blows) and ``H`` (half turns) are rates per 0.2 m. Rows are
gathered into the test's own intervals. Keys that start with ``J`` are ours: see ``sgf_writing``.
"""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from pathlib import PurePath
from urllib.parse import unquote

from jiban.errors import InputError
from jiban.fine_rows import RATE_MM, FineRows, Part
from jiban.formats.account import Account, Contents, Unused
from jiban.formats.findings import Findings
from jiban.formats.reader_rules import TESTS, agreed_test, doubts_in, end_reason, usual_step_m
from jiban.formats.sgf_blocks import Block, Line, blocks_in, part_of, unused_in
from jiban.formats.sheets import cells
from jiban.formats.sheets.spt import layers_around
from jiban.formats.text_files import check_row_count, check_table_count, error_at
from jiban.model import (
    END_REASONS,
    RIG_TESTS,
    Interval,
    Layer,
    Message,
    Sounding,
    Test,
    WaterReading,
)

_METHODS: dict[str, Test] = {"8": "srs", "108A": "srs", "2": "sws", "101": "sws", "102": "sws"}
_REFUSAL_CODES = ("91", "92", "93", "94")
_LOGGER_STEP_M = 0.025
_BRIDGED_M = 0.1
_COARSEST_M = 1.0
_TORQUE = re.compile(r"(?<![\d.,])(-?\d{1,6}(?:[.,]\d{1,6})?) ?(k?)N[ ·.*]?m\b", re.IGNORECASE)


def is_sgf(data: bytes) -> bool:
    """Told from the bytes, because SGF's code page is not that of other files."""
    head = data[:4096].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe")
    return b"$" in head and re.search(rb"(?:^|[\r\n])[ \t]*\$[ \t,]*[\r\n]+[ \t]*\w+ *=", head) is not None


def read_sgf(text: str, name: str, test: Test | None) -> Contents:
    check_row_count(text.count("\n"), name)
    check_table_count(text.count("\n$"), name)
    soundings, parts, unused, skipped = [], [], [], []
    for block in blocks_in(text, name):
        header, findings = block.header, Findings()
        method = header.text("HM").upper().lstrip("0")
        stated = (
            _METHODS.get(method) if method else next((x for x in TESTS if x == header.text("JTEST")), None)
        )
        if stated is None and not method and test in RIG_TESTS:
            stated = test
        if stated is None:
            why = Message("infile.sgf_method", {"line": header.number, "method": method[:20]})
        elif (sounding := _sounding(block, agreed_test(stated, test, name), findings)).intervals:
            soundings.append(findings.added_to(sounding))
            parts.append(part_of(block, sounding))
            unused += [*findings.unused, *unused_in(block)]
            continue
        else:
            why = (findings.notices or [Message("infile.sgf_empty", {"line": header.number})])[0]
        skipped.append(why)
        unused.append(Unused(header.place, why, could_change_verdict=True))
    if not soundings:
        raise (
            InputError("infile.in", name=name, cause=skipped[0])
            if skipped
            else InputError("infile.no_rows", name=name)
        )
    soundings[0] = replace(soundings[0], notices=(*soundings[0].notices, *skipped))
    account = Account(name, Message("account.format_sgf"), tuple(parts), tuple(unused))
    return Contents(account, tuple(soundings))


def _sounding(block: Block, test: Test, findings: Findings) -> Sounding:
    header, rows = block.header, block.rows
    point = header.text("HK")
    if "JTEST" in header.values:
        point = unquote(point)
        own = [_own_interval(row, test) for row in rows]
        intervals = [interval for interval in own if interval]
        missing = [row for row, interval in zip(rows, own, strict=True) if not interval]
        _leave_out(missing, "infile.left_out", findings)
        findings.doubts += doubts_in(header.text("JDOUBT"))
        reason = header.text("JEND") if header.text("JEND") in END_REASONS else ""
    else:
        intervals = _gather(rows, header.value("HO"), test, findings)
        reason = end_reason(
            intervals, bool(rows) and any(code in _REFUSAL_CODES for code in rows[-1].texts("K"))
        )
    water = None
    for key in ("JDRY", "JWATER"):
        if (depth_m := header.value(key)) is not None and depth_m >= 0:
            water = WaterReading(depth_m, key == "JDRY", header.name)
    return Sounding(
        point or PurePath(header.name).stem,
        test,
        tuple(intervals),
        layers=_layers_of_tests(intervals) if test == "spt" and intervals else (),
        water=water,
        date=cells.iso_date(header.text("HD")),
        end_reason=reason,
        source=header.name,
        operator=unquote(header.text("JOPERATOR")),
        rig=unquote(header.text("JRIG")),
        weather=unquote(header.text("JWEATHER")),
    )


def _layers_of_tests(tests: list[Interval]) -> tuple[Layer, ...]:
    """SGF holds no layers, and without them the ground between two tests would be a gap.

    The log may have ended with its last test, so they go no deeper.
    """
    end_m = max(test.bottom_m for test in tests)
    return tuple(replace(layer, bottom_m=min(layer.bottom_m, end_m)) for layer in layers_around(tests))


def _own_interval(row: Line, test: Test) -> Interval | None:
    if (top_m := row.value("JTOP")) is None:
        raise error_at(row.name, row.number, Message("infile.no_depth"))
    base = Interval(top_m, row.depth_m(), soil=unquote(row.text("JSOIL")), remark=unquote(row.text("T")))
    base = replace(base, sinking=unquote(row.text("JSINKING")), feel=unquote(row.text("JFEEL")))
    count = row.value("JCOUNT")
    if count is None or (test == "sws" and row.value("W") is None):
        # An SPT's neighbours would cover its depth if it were dropped.
        return base if test == "spt" else None
    if test == "sws":
        return replace(base, wsw_kn=row.value("W"), half_turns=count)
    return (
        replace(base, blows=count, torque_nm=row.value("AB")) if test in RIG_TESTS else replace(base, n=count)
    )


def _gather(rows: list[Line], start_m: float | None, test: Test, findings: Findings) -> list[Interval]:
    intervals: list[Interval] = []
    fine_rows = FineRows(test, intervals.append)
    unmeasured, struck, held = [], [], []
    for top_m, bottom_m, row in _stretches(rows, start_m, findings):
        rate, load_kn = _rate_and_load(row, test)
        if rate is None or rate < 0 or load_kn is None:
            unmeasured += [row] * (bottom_m > top_m)
        elif test == "sws" and not rate and (row.value("S") or 0) > 0:
            struck += [row] * (bottom_m > top_m)
        else:
            if not 0 <= load_kn <= 1:
                held.append(load_kn)
                load_kn = min(max(load_kn, 0.0), 1.0)
            top_mm, bottom_mm = round(top_m * 1000, 3), round(bottom_m * 1000, 3)
            fine_rows.spread(top_mm, bottom_mm, rate * (bottom_mm - top_mm) / RATE_MM, load_kn)
        if fine_rows.open_part:
            _annotate(fine_rows.open_part, row, test)
    fine_rows.close()
    _leave_out(unmeasured, "infile.left_out", findings)
    _leave_out(struck, "sgffile.struck", findings)
    if held:
        findings.notices.append(
            Message("infile.loads_held", {"count": len(held), "low": min(held), "high": max(held)})
        )
    return intervals


def _leave_out(rows: list[Line], key: str, findings: Findings, **values: object) -> None:
    if rows:
        why = Message(key, {"count": len(rows), "line": rows[0].number, **values})
        findings.leave_out(rows[0].place, why)


def _rate_and_load(row: Line, test: Test) -> tuple[float | None, float | None]:
    """A ram has no load, and a rod that sinks under its load has no half turns."""
    if test != "sws":
        return row.value("S"), 0.0
    load_kn = row.value("W" if row.text("W") else "A")
    return row.value("H") if row.text("H") else 0.0, load_kn


def _stretches(
    rows: list[Line], start_m: float | None, findings: Findings
) -> Iterator[tuple[float, float, Line]]:
    """The depths that each row stands for. A rate is never stretched over rows that are missing."""
    placed = [(row.depth_m(), row) for row in rows]
    backward = [lower[1].number for upper, lower in pairwise(placed) if lower[0] < upper[0]]
    if backward:
        findings.notices.append(Message("infile.sgf_order", {"line": backward[0]}))
        placed.sort(key=lambda each: each[0])
    depths_m = [depth_m for depth_m, _ in placed]
    above_m = max(start_m or 0.0, 0.0)
    if above_m:
        # A logger may run while the rod is lowered through the pre-drilled hole.
        drilled = [row for depth_m, row in placed if depth_m <= above_m]
        _leave_out(drilled, "sgffile.predrilled", findings, depth_m=above_m)
        placed = placed[len(drilled) :]
    if not placed:
        return
    if repeated := [lower[1] for upper, lower in pairwise(placed) if lower[0] == upper[0]]:
        findings.unused.append(
            Unused(repeated[0].place, Message("sgffile.repeated", {"count": len(repeated)}))
        )
    first_m = placed[0][0]
    default_m = first_m - above_m if 0 < first_m - above_m <= 0.25 else _LOGGER_STEP_M
    step_m = min(usual_step_m(depths_m, default_m), _COARSEST_M)
    bridged = []
    for bottom_m, row in placed:
        top_m = above_m
        if bottom_m - top_m > 1.5 * step_m:
            if bottom_m - top_m > _BRIDGED_M + 1e-6 or bottom_m == first_m:
                top_m = round(bottom_m - step_m, 6)
            else:
                bridged.append(row.number)
        yield top_m, bottom_m, row
        above_m = bottom_m
    if bridged:
        findings.notices.append(Message("infile.sgf_bridged", {"count": len(bridged), "line": bridged[0]}))


def _annotate(part: Part, row: Line, test: Test) -> None:
    is_ram = test != "sws"
    # A logger without a torque sensor writes 0 on every row.
    if is_ram and "AB" in row.values and (torque_nm := row.value("AB")):
        part.torque_nm = torque_nm
    elif is_ram and (torque_knm := row.value("V")):
        part.torque_nm = cells.scaled(torque_knm, 1000)
    if "T" not in row.values and "K" not in row.values:
        return
    words = row.texts("T")
    # K is a code, but operators also type words there, or a torque whose unit lands under T.
    is_torque = bool(words) and words[0].lower() == "nm"
    remark = " ".join([*(code for code in row.texts("K") if is_torque or not code.isdigit()), *words]).strip()
    if is_ram:
        for digits, kilo in _TORQUE.findall(remark):
            if (value := float(digits.replace(",", "."))) not in cells.VOID_NUMBERS:
                part.torque_nm = cells.scaled(value, 1000 if kilo else 1)
        remark = _TORQUE.sub("", remark).strip()
    if remark:
        part.remarks.append(remark)
