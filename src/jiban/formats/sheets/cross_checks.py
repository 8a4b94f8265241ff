"""A sheet's own Nsw, N and lengths against its counts. Where they disagree, one was mistyped or misread."""

from collections.abc import Sequence
from itertools import groupby, pairwise
from statistics import median_low

from jiban.calc.conversion import RAM_FACTORS, RAM_STEP_M, SWS_CLAY, SWS_SAND
from jiban.formats.sheets.depths import lengths_m
from jiban.formats.sheets.tables import Numbers, Table
from jiban.formats.sheets.vocabulary import COUNTED_OVER_M
from jiban.model import Interval, Message, Test

# Our own tolerances, wide enough for the rounding of a printed sheet.
_ROUNDING_M = 0.011
_NSW_CEILING = 150.0
"""Reports commonly cut Nsw off here."""
_N_CEILING = 15.0
"""A sheet's N from here up may have been cut off too."""
_MOST_DOUBTS = 5
_FEWEST_TO_SHOW_A_TOTAL = 12
_SMALLEST_TOTAL = 100
_LEAST_TORQUE_NM = 2.0
_FRICTION_FROM_M = 5.0
"""A rod this long takes more than the least torque to turn, in any ground."""


def compare(table: Table, test: Test, rows: Sequence[Interval]) -> None:
    if table.has("length"):
        _compare_lengths(table, rows)
    if table.has("turns") and table.has("nsw"):
        _compare_nsw(table, rows)
    elif _is_running_total([count for row in rows if (count := row.blows or row.half_turns)]):
        table.findings.doubt("readings", Message("unread.running_total", {"line": table.lines[0]}))
    if table.has("n") and test != "n":
        _compare_n(table, test, rows)
    if test in RAM_FACTORS:
        _doubt_tiny_torque(table, rows)
    unit = table.unit("turns" if test == "sws" else "blows")
    step_m = median_low(
        row.bottom_m - row.top_m for row in rows if row.blows or row.half_turns or row is rows[-1]
    )
    if unit in COUNTED_OVER_M and len(rows) > 2 and abs(step_m - COUNTED_OVER_M[unit]) > _ROUNDING_M:
        table.findings.doubt(
            "readings", Message("unread.other_step", {"unit": unit, "step_m": round(step_m, 3)})
        )


def compare_spt(table: Table, rows: Sequence[Interval], blows: Numbers) -> None:
    """A log's N is the blows as counted, or as scaled to 30 cm."""
    differing = {}
    for row, (theirs, count) in enumerate(zip(table.numbers_to_compare("n"), blows, strict=True)):
        ours = rows[row].n
        if theirs is None or ours is None or count is None:
            continue
        if not min(ours, count, 50) - 1 <= theirs <= max(ours, count) + 1 and count < 50:
            differing[row] = theirs, ours
    _doubt_values(table, rows, differing, "unread.n_differs")


def doubt_rows(table: Table, rows: Sequence[Interval], which: Sequence[int], key: str) -> None:
    for run in _runs(which):
        _doubt(table, rows, run, Message(key, {"line": table.lines[run[0]], "count": len(run)}))


def _is_running_total(counts: list[float]) -> bool:
    """No real ground grows firmer at nearly every step, and never softer."""
    if len(counts) < _FEWEST_TO_SHOW_A_TOTAL or counts[-1] < _SMALLEST_TOTAL:
        return False
    return all(upper <= lower for upper, lower in pairwise(counts)) and 2 * len(set(counts)) > len(counts)


def _doubt_tiny_torque(table: Table, rows: Sequence[Interval]) -> None:
    """It is in kN·m, or is a formula's 0 for what was not measured."""
    read = [(row.bottom_m, row.torque_nm) for row in rows if row.torque_nm is not None]
    if read and max(read)[0] >= _FRICTION_FROM_M and all(nm < _LEAST_TORQUE_NM for _, nm in read):
        values = {"line": table.lines[0], "least_nm": _LEAST_TORQUE_NM}
        table.findings.doubt("readings", Message("unread.tiny_torque", values))


def _compare_lengths(table: Table, rows: Sequence[Interval]) -> None:
    """A step that is shorter than the depths allow leaves a gap, which the verdict names by itself."""
    spans_m = [row.bottom_m - row.top_m for row in rows]
    stated_m = lengths_m(table, max(median_low(spans_m), _ROUNDING_M))
    differing = {}
    for row, length_m in enumerate(stated_m):
        if length_m is None:
            continue
        room_m = rows[row].bottom_m - (rows[row - 1].bottom_m if row else 0.0)
        if table.has("top"):
            room_m = spans_m[row]
        if room_m > 0 and (length_m > room_m + _ROUNDING_M or length_m < spans_m[row] - _ROUNDING_M):
            differing[row] = length_m * 100, room_m * 100
    _doubt_values(table, rows, differing, "unread.length_differs")


def _compare_nsw(table: Table, rows: Sequence[Interval]) -> None:
    differing = {}
    for row, (each, theirs) in enumerate(zip(rows, table.numbers_to_compare("nsw"), strict=True)):
        length_m = each.bottom_m - each.top_m
        if theirs is None or each.half_turns is None or length_m <= 0:
            continue
        ours = each.half_turns / length_m
        allowed = 1 + ours * _ROUNDING_M / 2 / length_m
        if abs(ours - theirs) > allowed and min(ours, theirs) < _NSW_CEILING:
            differing[row] = theirs, ours
    _doubt_values(table, rows, differing, "unread.nsw_differs")


def _compare_n(table: Table, test: Test, rows: Sequence[Interval]) -> None:
    """Firms convert in their own ways, so only a sheet's N that is far below ours is a doubt."""
    torque_nm = max((row.torque_nm for row in rows if row.torque_nm is not None), default=None)
    differing, far_below = {}, {}
    for row, theirs in enumerate(table.numbers_to_compare("n")):
        if theirs is None or not (possible := _possible_n(rows[row], test, torque_nm)):
            continue
        low, high = min(possible), max(possible)
        if theirs < _N_CEILING and low > 1.5 * theirs + 1:
            far_below[row] = theirs, low
        elif theirs > 1.1 * high + 0.6 or (theirs < _N_CEILING and theirs < 0.9 * low - 0.6):
            differing[row] = theirs, low if theirs < low else high
    _doubt_values(table, rows, far_below, "unread.n_differs")
    if differing:
        table.findings.notice("unread.n_differs", **_values(table, differing, list(differing)))


def _possible_n(row: Interval, test: Test, most_torque_nm: float | None) -> list[float]:
    """In sand and in clay; or with no torque and with the hole's greatest."""
    length_m = row.bottom_m - row.top_m
    if length_m <= 0:
        return []
    if test == "sws" and row.wsw_kn is not None and row.half_turns is not None:
        nsw = row.half_turns / length_m
        rates = (nsw, min(nsw, _NSW_CEILING))
        return [
            per_kn * row.wsw_kn + per_turn * rate
            for per_kn, per_turn in (SWS_SAND, SWS_CLAY)
            for rate in rates
        ]
    if test in RAM_FACTORS and row.blows is not None:
        hammer, per_nm = RAM_FACTORS[test]
        ndm = row.blows * RAM_STEP_M / length_m
        return [
            hammer * ndm,
            0.0 if most_torque_nm is None else max(hammer * (ndm - per_nm * most_torque_nm), 0.0),
        ]
    return []


def _doubt_values(
    table: Table, rows: Sequence[Interval], differing: dict[int, tuple[float, float]], key: str
) -> None:
    for run in _runs(list(differing)):
        _doubt(table, rows, run, Message(key, _values(table, differing, run)))


def _values(table: Table, differing: dict[int, tuple[float, float]], run: list[int]) -> dict[str, object]:
    theirs, ours = differing[run[0]]
    return {
        "line": table.lines[run[0]],
        "count": len(run),
        "theirs": round(theirs, 1),
        "ours": round(ours, 1),
    }


def _runs(which: Sequence[int]) -> list[list[int]]:
    """Neighbouring rows make one doubt, and so do many scattered ones."""
    runs = [[row for _, row in run] for _, run in groupby(enumerate(which), lambda pair: pair[1] - pair[0])]
    return runs if len(runs) <= _MOST_DOUBTS else [list(which)]


def _doubt(table: Table, rows: Sequence[Interval], run: list[int], cause: Message) -> None:
    depths_m = [max(depth_m, 0.0) for row in run for depth_m in (rows[row].top_m, rows[row].bottom_m)]
    table.findings.doubt("readings", cause, min(depths_m), max(depths_m))
