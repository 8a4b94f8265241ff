"""A motion as columns of text: accelerations, perhaps beside times, under any number of heading lines."""

import csv
import re

import numpy as np

from jiban.analysis.motion import MAX_SAMPLES, UNITS_GAL, Columns
from jiban.calc.arrays import Floats
from jiban.errors import InputError
from jiban.model import Message

NUMBER = r"[+-]?(?:\d{1,15}(?:\.\d{0,25})?|\.\d{1,25})(?:[eE][+-]?0?\d{1,2})?"
_NUMBER = re.compile(NUMBER, re.ASCII)
_LONGEST_LINE = 2000
_UNEVEN = 0.1
"""Times are often rounded, so one may be off by this share of a step."""
_PER_S2 = r" ?(?:/ ?s(?:ec)?(?: ?\^?2|\*\*2|/s(?:ec)?|s)|[ _]s(?:ec)?\^?-?2)"
_UNITS = {
    rf"gals?|ガル|cm{_PER_S2}": UNITS_GAL["gal"],
    rf"m{_PER_S2}": UNITS_GAL["m/s2"],
    rf"mm{_PER_S2}": 0.1,
}
# A bare g may be an initial or a station's code, so it counts only where a unit would stand.
_G = re.compile(
    r"[(\[] ?g ?[)\]]|(?:_|\bunits? ?(?:of|:|=) ?|\bin |単位 ?: ?)g\b|(?:^|[,;\t])\"?g\"?(?:$|[,;\t])"
)
_TIME = re.compile(r"^\W*(time|t\b|t_|sec|時間|時刻|経過時間|秒)")
_NOT_ACCELERATION = re.compile(r"\bvel(ocity)?\b|\bdisp(lacement)?\b|(?<!加)速度|変位")
_OTHER_UNIT = re.compile(r"[(\[] ?(mg|mgal|kine|(in|ft|[cm]?m)(/s(ec)?)?|(in|ft)/s(ec)?\^?2|% ?g) ?[)\]]")


def at_line(name: str, index: int, cause: str, /, **params: object) -> InputError:
    return InputError("casefile.at_line", file=name, line=index + 1, cause=Message(cause, params))


def unit_in(heading: str) -> float | None:
    """Gal per unit, if the words name exactly one unit of acceleration."""
    heading = heading[:_LONGEST_LINE].lower()
    found = {gal for unit, gal in _UNITS.items() if re.search(rf"(?<![a-z])(?:{unit})(?![a-z0-9])", heading)}
    found |= {UNITS_GAL["g"]} if _G.search(heading) else set()
    return found.pop() if len(found) == 1 else None


def in_gal(declared: float | None, columns: Columns, name: str) -> float:
    if columns.unit is None:
        if declared is None:
            raise InputError("wavefile.no_unit", name=name)
        return declared
    if declared not in (None, UNITS_GAL[columns.unit]):
        raise InputError("wavefile.other_unit", name=name, unit=columns.unit)
    return UNITS_GAL[columns.unit]


def read_columns(lines: list[str], name: str, columns: Columns) -> tuple[float, Floats, float]:
    """The time step, the values as written, and gal per unit of them."""
    filled = [at for at, line in enumerate(lines) if line.strip(' \t,;|"')]
    if any(len(lines[at]) > _LONGEST_LINE for at in filled):
        raise InputError("wavefile.long_line", name=name, limit=_LONGEST_LINE)
    data = [at for at in filled if not lines[at].lstrip().startswith("#")]
    separator = _separator([lines[at] for at in data[len(data) // 2 :][:50]])
    first = next((place for place, at in enumerate(data) if _is_numbers(_cells(lines[at], separator))), None)
    if first is None or len(data) - first < 2:
        raise InputError("wavefile.no_numbers", name=name)
    rows = data[first:]
    if len(rows) > MAX_SAMPLES:
        raise InputError("wavefile.too_long", name=name, limit=MAX_SAMPLES)
    table = _table(lines, rows, separator, name)
    headings = [lines[at].lower() for at in filled if at < rows[0]][-100:]
    width = table.shape[1]
    titles = _titles(headings, separator, width)
    named = [at for at, title in enumerate(titles) if _TIME.search(title)]
    time = named[0] if named else 0 if width > 1 and not columns.step_s else None
    if time is None and width > 1 and (np.diff(table[:, 0]) > 0).all():
        time = 0
    others = [at for at in range(width) if at != time]
    chosen = others[0] if len(others) == 1 and not columns.column else (columns.column or 0) - 1
    if chosen not in others:
        raise InputError("wavefile.which_column", name=name, count=width)
    if _NOT_ACCELERATION.search(titles[chosen]) or _OTHER_UNIT.search(titles[chosen]):
        raise InputError("wavefile.not_acceleration", name=name, title=titles[chosen].strip()[:40])
    declared = unit_in(titles[chosen])
    if declared is None and not any(map(unit_in, titles)):
        stated = set(filter(None, map(unit_in, headings)))
        declared = stated.pop() if len(stated) == 1 else None
    unit_gal = in_gal(declared, columns, name)
    if time is not None:
        return _step_s(table[:, time], rows, name), table[:, chosen], unit_gal
    if columns.step_s is None:
        raise InputError("wavefile.no_step", name=name)
    # With no times to show it, a value left blank would shift all that follows.
    apart = np.diff(rows)
    if (odd := (apart != apart.min()).nonzero()[0]).size:
        raise at_line(name, rows[odd[0]] + 1, "wavefile.blank")
    return columns.step_s, table[:, chosen], unit_gal


def _separator(sample: list[str]) -> str:
    for mark in "\t;|":
        if any(mark in line.strip() for line in sample):
            return mark
    # In "0,02 0,0063" the commas are decimal marks.
    spaced = any(re.search(r"\d +[-+\d]", line) for line in sample)
    return "," if not spaced and any("," in line for line in sample) else " "


def _cells(line: str, separator: str) -> list[str]:
    if separator == " ":
        cells = line.replace('"', " ").split()
    else:
        cells = (
            next(csv.reader([line], delimiter=separator, skipinitialspace=True))
            if '"' in line
            else line.split(separator)
        )
    cells = [cell.strip() for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _number(cell: str) -> float | None:
    plain = cell.replace(",", ".")
    return float(plain) if _NUMBER.fullmatch(plain) else None


def _is_numbers(cells: list[str]) -> bool:
    """Whether a line is data, even if some of it is spoilt."""
    filled = [cell for cell in cells if cell]
    return bool(filled) and _number(filled[0]) is not None and not re.search(r"[^\W\d]{4}", " ".join(filled))


def _table(lines: list[str], rows: list[int], separator: str, name: str) -> Floats:
    """Columns that are empty on the first row are a spreadsheet's margin."""
    first = _cells(lines[rows[0]], separator)
    margin = next(at for at, cell in enumerate(first) if cell)
    table = []
    for at in rows:
        cells = _cells(lines[at], separator)
        values = list(map(_number, cells[margin:]))
        if None in values:
            raise at_line(name, at, "wavefile.not_a_number", typed=cells[margin + values.index(None)][:30])
        if len(cells) != len(first) or any(cells[:margin]):
            raise at_line(name, at, "wavefile.ragged", found=len(values), usual=len(first) - margin)
        table.append(values)
    return np.array(table)


def _titles(headings: list[str], separator: str, width: int) -> list[str]:
    """The words above each column: a row of names, perhaps with a row of units under it."""
    titles = [""] * width
    for line in reversed(headings[-2:]):
        line = line.lstrip("# ")
        cells = [line] if width == 1 else _cells(re.sub(r" +(?=[(\[])", "", line), separator)
        while len(cells) > width and not cells[0]:
            cells.pop(0)
        if len(cells) != width:
            break
        titles = [f"{cell} {title}".strip() for cell, title in zip(cells, titles, strict=True)]
        if not all(not cell or unit_in(cell) or cell.strip("()[]") in ("s", "sec", "秒") for cell in cells):
            break
        if _TIME.search(cells[0]) and cells[0] not in ("sec", "秒", "(sec)", "(秒)"):
            break
    return titles if width > 1 else [re.sub(_TIME, "", titles[0])]


def _step_s(time_s: Floats, rows: list[int], name: str) -> float:
    steps_s = np.diff(time_s)
    usual_s = float(np.median(steps_s))
    if usual_s <= 0:
        raise InputError("wavefile.no_times", name=name)
    step_s = float(time_s[-1] - time_s[0]) / steps_s.size
    uneven = np.abs(steps_s - usual_s) > 2 * _UNEVEN * usual_s
    if not uneven.any():
        uneven = np.abs(time_s[1:] - time_s[0] - step_s * np.arange(1, time_s.size)) > _UNEVEN * step_s
    if uneven.any():
        at = int(uneven.argmax())
        raise at_line(name, rows[at + 1], "wavefile.uneven", found=float(steps_s[at]), usual=usual_s)
    return round(step_s, 9)
