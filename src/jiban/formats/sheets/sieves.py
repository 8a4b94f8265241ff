"""Grading tables, whose fines are headed only by the size of their sieve.

Under such a heading may stand what passed the sieve, what stayed on it, or a mass. It is read only where the
sheet says that it passed, or where the numbers can be nothing else.
"""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise, takewhile

from jiban.formats.sheets import cells
from jiban.formats.sheets.grid import Row, Sheet

_HEAD_ROWS = 60
_FINES_MM = (0.075, 0.074)
_SIZE = re.compile(r"(\d{1,4}(?:\.\d{1,4})?)(mm|[μu]m)?(?:ふるい)?(?:\(%\))?")
_CAPTION = re.compile(r"(?:ふるい)?通過(?:質量)?(?:百分)?率%?|(?:%|percent)?passing%?|(?:粒径|ふるい目?)mm")
_PASSED = re.compile("通過(?:質量)?(?:百分)?率|passing")
_STAYED = re.compile(r"残留|retained|\(g\)")
_USUAL_MM = frozenset(
    (75, 53, 37.5, 26.5, 19, 9.5, 4.75, 2, 0.85, 0.425, 0.25, 0.106, 0.005, 0.002, *_FINES_MM)
)
_CAPTION_ROWS = 2

Place = tuple[int, int]
"""A row's position, and a column."""


def with_sieves_named(sheet: Sheet) -> Sheet | None:
    """A copy in which each sieve is headed as what passes it, or None if no sieve is shown to be that."""
    rows = sheet.rows
    if not any(fines_sieves(sheet)):
        return None
    tables = [*_along_rows(rows), *_down_columns(rows)]
    words = cells.folded(" ".join(text for row in rows for text in row.cells))
    if not tables or not _is_passing([curve for _, curves in tables for curve in curves], words):
        return None
    names: dict[Place, str] = {}
    for sieves, _ in tables:
        own = {place: f"{size_mm:g}mm通過" for place, size_mm in sieves.items()}
        positions = [position for position, _ in sieves]
        for at in range(max(min(positions) - _CAPTION_ROWS, 0), max(positions) + 1):
            for index, text in enumerate(rows[at].cells):
                if _CAPTION.fullmatch(cells.squeezed(text)):
                    # Over a lone sieve, the caption may be all that makes its row one of headings.
                    names[at, index] = own.get((at + 1, index), "") if len(own) == 1 else ""
        names |= own
    named = (
        Row(row.line, [names.get((at, index), text) for index, text in enumerate(row.cells)])
        for at, row in enumerate(rows)
    )
    return replace(sheet, rows=[row for row in named if any(row.cells)])


def fines_sieves(sheet: Sheet) -> Iterator[tuple[int, str]]:
    """The line and the text of each cell near the top that names the sieve of the fines."""
    for row in sheet.rows[:_HEAD_ROWS]:
        yield from ((row.line, text) for text in row.cells if _size_mm(text) in _FINES_MM)


def _size_mm(text: str) -> float | None:
    found = _SIZE.fullmatch(cells.folded(text[:20]))
    return float(found[1]) / (1 if found[2] in (None, "mm") else 1000) if found else None


def _sieves_among(texts: dict[Place, str]) -> dict[Place, float]:
    """Coarsest first. A bare 0.075 may be a D50, so bare sizes count only as a series of the usual sieves."""
    numbers = {place: size for place, text in texts.items() if (size := _size_mm(text))}
    sizes = {place: size for place, size in numbers.items() if "m" in cells.folded(texts[place])}
    series = list(numbers.values())
    is_ordered = sorted(set(series)) in (series, series[::-1])
    if not sizes and len(series) > 2 and is_ordered and _USUAL_MM.issuperset(series):
        sizes = numbers
    if sum(size in _FINES_MM for size in sizes.values()) != 1:
        return {}
    return dict(sorted(sizes.items(), key=lambda pair: -pair[1]))


def _along_rows(rows: list[Row]) -> Iterator[tuple[dict[Place, float], list[list[str]]]]:
    """Each row of sieves, with what each sample under it has for them."""
    found = {
        at: sieves
        for at, row in enumerate(rows)
        if (sieves := _sieves_among({(at, index): text for index, text in enumerate(row.cells)}))
    }
    for at, stop in pairwise([*found, len(rows)]):
        yield found[at], [[row.at(index) for _, index in found[at]] for row in rows[at + 1 : stop]]


def _down_columns(rows: list[Row]) -> Iterator[tuple[dict[Place, float], list[list[str]]]]:
    """The same for a form on its side, whose samples begin where its first row of depths does."""
    rows = rows[:_HEAD_ROWS]
    depths = (row for row in rows if re.search("深[さ度]|depth", cells.folded("".join(row.cells))))
    row = next((row for row in depths if any(map(cells.is_depth, row.cells))), None)
    start = len(list(takewhile(lambda text: not cells.is_depth(text), row.cells))) if row else 0
    width = max(len(row.cells) for row in rows)
    for index in range(start):
        if sieves := _sieves_among({(at, index): row.at(index) for at, row in enumerate(rows)}):
            yield sieves, [[rows[at].at(sample) for at, _ in sieves] for sample in range(start, width)]


def _is_passing(curves: list[list[str]], words: str) -> bool:
    """Less passes each finer sieve. What stayed on each adds up to 100, and its running total rises."""
    numbers = [[cells.rough_depth(text) for text in curve if cells.is_number(text)] for curve in curves]
    if _STAYED.search(words) or any(curve != sorted(curve, reverse=True) for curve in numbers):
        return False
    falls_from_all = any(curve[:1] == [100] and curve[-1] < 100 < sum(curve) for curve in numbers)
    return falls_from_all or bool(_PASSED.search(words))
