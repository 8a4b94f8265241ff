"""What a logger's columns seem to hold, from their headings and their values. A person has the last word.

A unit is taken only from the logger's own words: a step of 25 may be in cm or in mm.
"""

import re
import unicodedata
from dataclasses import dataclass
from itertools import pairwise

from jiban.drivers.probe.line_layout import Layout, number_in
from jiban.drivers.rigs.profiles import SKIPPED, UNITS

UNKNOWN = "?"
_WORDS = {
    "top": r"\btop|\bfrom\b|上端|開始深",
    "depth": r"depth|bottom|深さ|深度|下端|^d\b",
    "load": r"load|wsw|weight|荷重|^w\b",
    "torque": r"torque|トルク",
    "count": r"blow|turn|\bcount\b|半回転|回転数|回数|打撃|^na\b",
    "counter": r"^(no|seq|counter|record)\b|番号",
    "soil": r"soil|土質",
    "remark": r"remark|note|記事|備考|状況",
}
_NO_READING = re.compile(r"volt|batt|\btemp|\btime|\bdate|speed|電圧|電池|温度|気温|時刻|時間|日付|速度")
"""Headings of what else a logger prints. Their values could pass for a count or a depth."""
_RUNNING_TOTAL = re.compile("total|cum|累計|累積|積算")
_SWS_LOADS_N = (50, 150, 250, 500, 750, 1000)
_STEP_MM_BY_VALUE = {0.01: 10, 0.02: 20, 0.025: 25, 0.05: 50, 0.1: 100, 1: 10, 2.5: 25, 50: 50, 100: 100}
"""Steps that are finer than an interval, and likely in one unit only."""
_RISES_OF_A_TOTAL = 5


@dataclass(frozen=True, slots=True)
class Guess:
    fields: list[str]
    units: dict[str, str]
    counts: str
    step_mm: float | None
    depth: str = "total"


def guess(layout: Layout) -> Guess:
    columns = [[number_in(cell) for cell in column] for column in zip(*layout.rows, strict=True)]
    numbers = {
        at: known
        for at, column in enumerate(columns)
        if len(known := [value for value in column if value is not None]) >= max(2, 0.8 * len(column))
    }
    labels = _labels(layout)
    places: dict[str, int] = {}
    for at, label in enumerate(labels):
        if name := next((name for name, words in _WORDS.items() if re.search(words, label)), None):
            places.setdefault(name, at)
    others = {at for at, label in enumerate(labels) if _NO_READING.search(label)}
    _place_by_values(places, {at: values for at, values in numbers.items() if at not in others})
    if layout.separator == " " and any(row[-1] == "" for row in layout.rows):
        places.setdefault("remark", len(columns) - 1)
    names = {at: name for name, at in places.items()}
    units = {name: _unit(name, places[name], labels, layout) for name in UNITS if name in places}
    counts = "each"
    if (at_count := places.get("count")) is not None:
        rises = _steps(numbers.get(at_count, []))
        if _RUNNING_TOTAL.search(labels[at_count]):
            counts = "cumulative"
        elif min(rises, default=0) >= 0 and sum(rise > 0 for rise in rises) >= _RISES_OF_A_TOTAL:
            counts = UNKNOWN
    step_mm = _step_mm(numbers.get(places.get("depth", -1), []), units.get("depth", UNKNOWN))
    fields = [names.get(at, SKIPPED) for at in range(len(columns))]
    return Guess(fields, {"depth": UNKNOWN} | units, counts, step_mm)


def _labels(layout: Layout) -> list[str]:
    labels = layout.between[:-1] or layout.heading_cells
    if layout.between:  # The words before a number begin with the unit of the one before.
        labels = [re.split(r"[\s,;]+", label.strip(" =:：,;"))[-1] for label in labels]
    return [_plain(label).replace("_", " ") for label in labels]


def _plain(text: str) -> str:
    return re.sub("[·・.*]", "", unicodedata.normalize("NFKC", text).lower())


def _unit(name: str, at: int, labels: list[str], layout: Layout) -> str:
    if layout.between:
        words = re.findall(r"^[a-z]+\b(?![=:])", _plain(layout.between[at + 1]), re.ASCII)
    else:
        words = re.findall("[a-z]+", labels[at])[-1:]
    return next((unit for unit in UNITS[name] if unit.lower() in words), UNKNOWN)


def _steps(values: list[float]) -> list[float]:
    return [round(after - before, 6) for before, after in pairwise(values)]


def _place_by_values(places: dict[str, int], numbers: dict[int, list[float]]) -> None:
    def place(name: str, candidates: list[int]) -> None:
        if free := [at for at in candidates if at not in places.values()]:
            places.setdefault(name, free[0])

    steps = {at: _steps(values) for at, values in numbers.items()}
    rising = [at for at, each in steps.items() if min(each) >= 0 and 2 * each.count(0) < len(each)]
    place("counter", [at for at in rising if set(steps[at]) == {1} and len(rising) > 1])
    loads = [at for at, values in numbers.items() if sws_load_units(values)]
    for top in rising:
        # Loads of 0.5 and 0.75 kN at 0.25 and 0.5 m look like the bottoms of those depths.
        other_loads = [at for at in loads if at != top]
        bottoms = [at for at in rising if numbers[at][:-1] == numbers[top][1:] and other_loads != [at]]
        if bottoms and top not in places.values():
            place("top", [top])
            place("depth", bottoms)
    # A clock and a running count rise too, but seldom by the same amount each time.
    place("depth", sorted(rising, key=lambda at: len(set(steps[at]))))
    place("load", loads)
    varying = sorted(numbers, key=lambda at: (at in rising, not any(steps[at]) and any(numbers[at])))
    place("count", [at for at in varying if min(numbers[at]) >= 0])


def sws_load_units(values: list[float]) -> list[str]:
    """The units in which these are the usual loads. The two lightest alone could be 5 and 15 blows."""
    return [
        unit
        for unit, to_n in (("N", 1), ("kN", 1000), ("kgf", 10))
        if {round(value * to_n) for value in values} <= set(_SWS_LOADS_N)
        and max(values, default=0) * to_n >= 250
    ]


def _step_mm(depths: list[float], unit: str) -> float | None:
    """None for a record an interval, or where only the unit could tell."""
    steps = sorted(step for step in _steps(depths) if step > 0)
    if not steps:
        return None
    step = steps[len(steps) // 2]
    if unit == UNKNOWN:
        return _STEP_MM_BY_VALUE.get(step) if steps.count(step) > len(steps) / 2 else None
    if (step_mm := round(step * UNITS["depth"][unit], 3)) >= 150:
        return None
    return step_mm if steps.count(step) > len(steps) / 2 else 0
