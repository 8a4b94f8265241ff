"""The rows of a sounding's table as intervals. A row without its reading is a gap, never a guess."""

import re
from itertools import pairwise

from jiban.formats.sheets import cells, cross_checks
from jiban.formats.sheets.counts import Counts, counts_of, loads_of
from jiban.formats.sheets.crew_columns import described
from jiban.formats.sheets.depths import spans_m
from jiban.formats.sheets.grid import Down
from jiban.formats.sheets.tables import Numbers, Table
from jiban.formats.sheets.vocabulary import COUNTS, DISOWNED, NOT_TURNED
from jiban.model import STEP_MM, Interval, Message, Test

_NOT_TURNED = re.compile(f"(?:{NOT_TURNED})(?!なし|無)")
_TURNED_IN_VAIN = re.compile("(?:空転|掘削|削孔|試掘|手掘|はつり|predrill)(?!なし|無|後)")
_NEARLY_FULL_KN = 0.9


def rows_of(table: Table, test: Test) -> list[Interval]:
    """An interval for every row, measured or not."""
    absent: Numbers = [None] * len(table.lines)
    loads = torques = absent
    remarks = table.words("remark")
    if test == "sws":
        table.require("wsw_kn", "load")
        table.require("half_turns", "turns", "nsw")
        loads = _with_remarks(loads_of(table), remarks)
        counts, per_metre = _turns(table, remarks)
    elif test in STEP_MM:
        counts, torques = _with_remarks(counts_of(table, "blows"), remarks), table.numbers("torque")
    else:
        counts = _with_remarks(counts_of(table, "n"), remarks)
    if test in STEP_MM:
        _drop_merged(table, "turns" if test == "sws" else "blows", counts)
    tops, bottoms = spans_m(table, counts, STEP_MM.get(test, 1000) / 1000)
    if test == "sws":
        for row in per_metre:
            counts[row] = round((counts[row] or 0) * (bottoms[row] - tops[row]), 6)
    blows = counts if test in ("srs", "mrs") else absent
    turns = counts if test == "sws" else absent
    n = absent if test in STEP_MM else counts
    rows = list(
        map(
            Interval,
            tops,
            bottoms,
            blows,
            torques,
            loads,
            turns,
            n,
            soils_of_rows(table),
            remarks,
            strict=False,
        )
    )
    if table.is_export:
        return described(table, rows)
    cross_checks.compare(table, test, rows)
    return rows


def measured(table: Table, test: Test, rows: list[Interval]) -> list[Interval]:
    """Without the rows that have no reading, unless they still say something: a torque, or an SPT's place."""
    readings = [table.columns[meaning] for meaning in COUNTS if meaning in table.columns]
    readings = readings[:-1] if len(readings) > 1 and table.has("n") else readings
    # A printed form has depths below the end of the hole. Those rows are empty, not missing.
    stop = len(rows)
    while stop and not _is_measured(rows[stop - 1]) and rows[stop - 1].torque_nm is None:
        if table.is_export or any(texts[stop - 1] not in ("", "0", "-") for texts in readings):
            break
        stop -= 1
    intervals, missing = [], []
    for row, line in zip(rows[:stop], table.lines, strict=False):
        # A form's first row may only mark the surface.
        if not row.bottom_m and not (row.blows or row.half_turns or row.n or table.has("top")):
            continue
        if _is_measured(row) or row.torque_nm is not None or test == "spt":
            intervals.append(row)
        if not _is_measured(row) and not (table.is_export and intervals[-1:] == [row]):
            missing.append(line)
    if missing:
        left_out = Message("infile.left_out", {"count": len(missing), "line": missing[0]})
        table.findings.pass_over(missing[0], left_out, tell=True)
    _doubt_marked(table, rows)
    if not table.is_export:
        _doubt_counts(table, test, rows[:stop])
    if not rows[0].soil and rows[-1].soil and not table.is_export:
        _doubt_boundaries(table, rows)
    return intervals


def _doubt_marked(table: Table, rows: list[Interval]) -> None:
    """Rows that are hidden or struck through, or whose remarks disown them."""
    if table.sheet.hidden_lines:
        hidden = [row for row, line in enumerate(table.lines) if line in table.sheet.hidden_lines]
        cross_checks.doubt_rows(
            table, rows, [row for row in hidden if _is_measured(rows[row])], "unread.hidden_rows"
        )
    if not table.is_export and DISOWNED.search(" ".join(table.columns.get("remark", ()))):
        disowned = [at for at, row in enumerate(rows) if _is_measured(row) and DISOWNED.search(row.remark)]
        cross_checks.doubt_rows(table, rows, disowned, "unread.disowned_rows")


def _doubt_counts(table: Table, test: Test, rows: list[Interval]) -> None:
    """Counts that may not be the ground's own resistance."""
    meanings = ("turns", "nsw") if test == "sws" else ("blows", "n")
    texts = next((table.columns[meaning] for meaning in meanings if table.has(meaning)), [])
    if "↓" in texts:
        arrows = [
            at for at, row in enumerate(rows) if texts[at] == "↓" and (row.half_turns or row.blows or row.n)
        ]
        cross_checks.doubt_rows(table, rows, arrows, "unread.arrow_count")
    # In the last row, spinning is how a hole ends on hard ground.
    belied = [at for at, row in enumerate(rows[:-1]) if row.remark and row.half_turns and _is_belied(row)]
    cross_checks.doubt_rows(table, rows, belied, "unread.count_not_turned")


def _is_belied(row: Interval) -> bool:
    """The rod is turned only under the full load. There, 自沈 beside turns is a part of the step."""
    is_light = row.wsw_kn is not None and row.wsw_kn < _NEARLY_FULL_KN
    return bool(_TURNED_IN_VAIN.search(cells.folded(row.remark))) or (
        is_light and "自沈" in row.remark.split()
    )


def _doubt_boundaries(table: Table, rows: list[Interval]) -> None:
    """Names that do not begin with the readings may stand in the middle of their layers, or at the foot.

    A sample of clay would then excuse the top of the sand under it.
    """
    named = [at for at, name in enumerate(table.words("soil")) if name]
    if 2 * len(named) >= len(rows) or not any(row.bottom_m and _is_measured(row) for row in rows[: named[0]]):
        return
    unsure = [
        (upper, lower)
        for upper, lower in pairwise(named)
        if lower > upper + 1 and rows[upper].soil != rows[lower].soil
    ]
    if unsure:
        why = Message("unread.soil_boundaries", {"line": table.lines[named[0]]})
        depths_m = sorted((rows[unsure[0][0]].bottom_m, rows[unsure[-1][1]].top_m))
        table.findings.doubt("readings", why, max(depths_m[0], 0.0), depths_m[1])


def soils_of_rows(table: Table) -> list[str]:
    """A name holds until the next one."""
    names = table.words("soil")
    if table.is_export or all(names) or not any(names):
        return names
    if not names[0] and sum(map(bool, names)) < len(names) / 2:
        first = next(row for row, name in enumerate(names) if name)
        table.findings.notice("unread.soil_from_here", line=table.lines[first])
    for row in range(1, len(names)):
        names[row] = names[row] or names[row - 1]
    return names


def _is_measured(row: Interval) -> bool:
    return row.blows is not None or row.n is not None or None not in (row.wsw_kn, row.half_turns)


def _with_remarks(counts: Counts, remarks: list[str]) -> Numbers:
    for row, words in counts.remarks.items():
        remarks[row] = f"{remarks[row]} {words}".strip()
    return counts.values


def _turns(table: Table, remarks: list[str]) -> tuple[Numbers, list[int]]:
    """Half turns, and the rows in which they are still per metre.

    A blank or a dash is no turns, unless the sheet gives them per metre or says that the rod was struck.
    """
    turns = _with_remarks(counts_of(table, "turns"), remarks)
    blank = [
        row for row, text in enumerate(table.texts("turns")) if turns[row] is None and cells.is_dash(text)
    ]
    per_metre = []
    if blank:
        texts = table.texts("nsw")
        wanted = set(blank)
        own = [text if row in wanted else "" for row, text in enumerate(texts)]
        nsw = _with_remarks(counts_of(table, "nsw", own), remarks)
        for row in blank:
            turns[row] = 0.0 if cells.is_dash(texts[row]) else nsw[row]
        per_metre = [row for row in blank if turns[row]]
    if not table.is_export and (table.has("blows") or any(remarks)):
        for row, blows in enumerate(table.texts("blows")):
            was_struck = blows != "0" and not cells.is_dash(blows)
            if turns[row] == 0 and (was_struck or _NOT_TURNED.search(cells.folded(remarks[row]))):
                turns[row] = None
    return turns, per_metre


def _drop_merged(table: Table, meaning: str, counts: Numbers) -> None:
    """One count merged over several rows may be of each, or of them all."""
    for row, text in enumerate(table.columns.get(meaning, ())):
        if isinstance(text, Down) and counts[row]:
            counts[row] = counts[max(row - 1, 0)] = None
