"""Tables of samples, of layers and of typical soil values."""

from collections.abc import Sequence
from itertools import pairwise

from jiban.formats.sample_depths import doubt_depths
from jiban.formats.sheets import cells
from jiban.formats.sheets.depths import depths_m, required_depths_m
from jiban.formats.sheets.findings import About
from jiban.formats.sheets.grid import Across
from jiban.formats.sheets.tables import Numbers, Table
from jiban.formats.sheets.vocabulary import DISOWNED, ESTIMATED_RESULT
from jiban.model import Interval, Layer, Message, Sample, SoilType

_NON_PLASTIC = ("np", "nonplastic", "非塑性")
_UNIT_WEIGHT_KN_M3 = (10.0, 30.0)
_GRAIN_MM = (0.0, 300.0)
_ROUNDING_PCT = 2.0
"""Fractions that are each rounded to a whole per cent may miss their sum by this much."""
_ROUNDING_IP = 1.0


def samples_of(table: Table, rows: Sequence[Interval] = ()) -> list[Sample]:
    """``rows`` are given where the results stand in a sounding's own table."""
    if rows and not table.has("depth"):
        depths = [round((row.top_m + row.bottom_m) / 2, 6) for row in rows]
    else:
        ends_m = _ends_m(table)
        depths = [
            top_m if top_m == bottom_m else round((top_m + bottom_m) / 2, 6) for top_m, bottom_m in ends_m
        ]
        if not table.is_export:
            doubt_depths(ends_m, table.findings)
    fines, clay = _fines_and_clay(table, depths)
    if not rows and not table.is_export:
        _doubt_one_hole(table, depths)
        _doubt_disowned(table, depths)
    if not rows:
        _doubt_hidden(table, "samples")
    columns = (
        *(depths, fines, _plasticity(table, depths), clay, table.words("soil")),
        *(_within(table, "d50", *_GRAIN_MM), _within(table, "d10", *_GRAIN_MM)),
    )
    return [Sample(*values) for values in zip(*columns, strict=True)]


def layers_of(table: Table) -> list[Layer]:
    bottoms = required_depths_m(table, "bottom" if table.has("bottom") else "depth")
    tops = required_depths_m(table, "top") if table.has("top") else [0.0, *bottoms][:-1]
    _doubt_hidden(table, "readings")
    weights = _within(table, "weight", *_UNIT_WEIGHT_KN_M3)
    return [Layer(*values) for values in zip(tops, bottoms, table.words("soil"), weights, strict=True)]


def soils_of(table: Table) -> list[SoilType]:
    headings = {"wet": "wet_kn_m3", "dry": "dry_kn_m3", "fc": "fc"}
    for column, title in headings.items():
        table.require(title, column)
    columns = (
        *(_within(table, "wet", *_UNIT_WEIGHT_KN_M3), _within(table, "dry", *_UNIT_WEIGHT_KN_M3)),
        *(_within(table, "d50", *_GRAIN_MM), _within(table, "fc", 0, 100)),
    )
    soils: dict[str, SoilType] = {}
    for row, name in enumerate(table.words("soil")):
        wet, dry, d50, fc = (column[row] for column in columns)
        if not name or wet is None or dry is None or d50 == 0 or fc is None:
            raise table.error(row, Message("infile.soil_incomplete"))
        if cells.folded(name) in soils:
            raise table.error(row, Message("infile.soil_twice", {"soil": name[:40]}))
        soils[cells.folded(name)] = SoilType(name, wet, dry, d50, fc)
    return list(soils.values())


def _within(table: Table, meaning: str, low: float, high: float, texts: list[str] | None = None) -> Numbers:
    values = table.numbers(meaning, texts)
    for row, value in enumerate(values):
        if value is not None and not low <= value <= high:
            cause = Message("text.out_of_range", {"value": value, "low": low, "high": high})
            raise table.error(row, cause, meaning)
    return values


def _ends_m(table: Table) -> list[tuple[float, float]]:
    """A sample is a length of core, given by one depth or by both its ends."""
    ends = [depths_m(table, meaning) for meaning in (("depth",) if table.has("depth") else ("top", "bottom"))]
    ends_m = []
    for row, depths in enumerate(zip(*ends, strict=True)):
        if not (known := [depth for depth in depths if depth is not None]):
            raise table.error(row, Message("infile.no_depth"))
        ends_m.append((known[0], known[-1]))
    return ends_m


def _fines_and_clay(table: Table, depths: list[float]) -> tuple[Numbers, Numbers]:
    fines, clays, silts, sands, gravels = (
        _within(table, meaning, 0, 100) for meaning in ("fc", "clay", "silt", "sand", "gravel")
    )
    if table.is_export:
        return fines, clays
    given = [fc for fc in fines if fc]
    is_in_percent = table.unit("fc") or "%" in "".join(table.texts("fc"))
    if len(given) > 1 and max(given) <= 1 and not is_in_percent:
        table.findings.doubt("samples", Message("unread.fc_fraction", {"line": table.lines[0]}))
    for row, (fc, silt, clay) in enumerate(zip(fines, silts, clays, strict=True)):
        coarse = _coarse_pct(sands[row], gravels[row], (silt or 0) + (clay or 0))
        summed = None if coarse is None else 100 - coarse
        if silt is not None and clay is not None:
            summed = silt + clay
        elif silt is not None and table.has("clay") and isinstance(table.columns["clay"][row], Across):
            # Without a hydrometer test, one value is written over both.
            summed = silt
        if fc is None and summed is not None:
            fc = fines[row] = min(max(round(summed, 6), 0.0), 100.0)
        if fc is None:
            continue
        if table.has("silt") and silt is None and clay is not None and abs(clay - fc) <= _ROUNDING_PCT:
            # That one value may also stand in the clay's cell.
            clays[row] = None
        is_short = summed is not None and coarse is not None and abs(100 - coarse - summed) > _ROUNDING_PCT
        if (
            is_short
            or (summed is not None and abs(summed - fc) > _ROUNDING_PCT)
            or (clay or 0) > fc + _ROUNDING_PCT
        ):
            table.findings.doubt(
                "samples", Message("unread.fractions_differ", {"depth_m": depths[row], "fc": fc})
            )
    return fines, clays


def _coarse_pct(sand: float | None, gravel: float | None, fines: float) -> float | None:
    """Gravel that is not given is none only if the other fractions make up the whole."""
    if sand is None or (gravel is None and abs(sand + fines - 100) > _ROUNDING_PCT):
        return None
    # With no other fraction, two zeros are a formula's answer to blank cells, and not 100 % of fines.
    return sand + (gravel or 0) if sand or gravel or fines else None


def _doubt_one_hole(table: Table, depths: list[float]) -> None:
    """Depths that begin again, beside a column that was not used, may be of several holes."""
    steps = [lower - upper for upper, lower in pairwise(depths)]
    unused = table.strangers[0] if table.strangers else table.sample_number
    if unused and not table.has("point") and steps and min(steps) <= 0 <= max(steps):
        heading = unused.title[:40]
        table.findings.doubt(
            "samples", Message("unread.several_holes", {"line": table.line, "heading": heading})
        )


def _doubt_disowned(table: Table, depths: list[float]) -> None:
    remark = ""
    for depth_m, line, text in zip(depths, table.lines, table.columns.get("remark", ()), strict=False):
        remark = remark if text in cells.DITTO else text
        if DISOWNED.search(remark) or ESTIMATED_RESULT.search(cells.folded(remark)):
            why = Message("unread.doubtful_note", {"line": line, "typed": remark[:60]})
            table.findings.doubt("samples", why, depth_m, depth_m)


def _doubt_hidden(table: Table, about: About) -> None:
    """In a form on its side, a row is one quantity of every sample."""
    lines = {
        each.line
        for meaning, each in table.fields.items()
        if each.line and any(table.columns.get(meaning, ()))
    }
    if hidden := table.sheet.hidden_lines & (lines or set(table.lines)):
        table.findings.doubt(
            about, Message("unread.hidden_rows", {"line": min(hidden), "count": len(hidden)})
        )


def _plasticity(table: Table, depths: list[float]) -> Numbers:
    """Ip, or else the liquid limit less the plastic limit, or 0 for NP. Where they differ, the lowest."""
    non_plastic = [False] * len(table.lines)
    columns = []
    for column in ("ip", "liquid", "plastic"):
        texts = table.texts(column)
        for index, text in enumerate(texts):
            if cells.squeezed(text) in _NON_PLASTIC:
                non_plastic[index], texts[index] = True, ""
        columns.append(_within(table, column, 0, 900, texts))
    values: Numbers = []
    for depth_m, is_np, ip, liquid, plastic in zip(depths, non_plastic, *columns, strict=True):
        # A plastic limit of 0 is a test that could not be made. It would make all of the liquid limit Ip.
        by_limits = max(round(liquid - plastic, 6), 0.0) if liquid and plastic else None
        given = [each for each in (ip, by_limits, 0.0 if is_np else None) if each is not None]
        if given and max(given) - min(given) > _ROUNDING_IP:
            why = Message("unread.ip_differs", {"depth_m": depth_m, "low": min(given), "high": max(given)})
            table.findings.doubt("samples", why, depth_m, depth_m)
            given.sort()
        values.append(given[0] if given else None)
    return values
