"""Which boring a laboratory's hole is. The laboratory retypes names, and its folders may be misnumbered."""

import re
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from jiban.formats.sheets.cells import folded
from jiban.model import Position

_SAME_ELEVATION_M = 0.0151
"""Elevations are typed to the centimetre."""


class Hole(NamedTuple):
    name: str
    number: int | None
    """The nnnn of a boring's ``BEDnnnn.XML``, or of a laboratory's ``BRGnnnn``."""
    elevation_m: float | None
    position: Position | None
    job: str = ""
    """The folder of its delivery. A zip may hold several, each with a hole B-1."""


def folder_number(name: str, prefix: str) -> int | None:
    found = re.fullmatch(rf"{prefix.lower()}([0-9]{{1,6}})", folded(name[:20]))
    return int(found[1]) if found else None


class Borings:
    """Holes are given by their index in ``holes``."""

    def __init__(self, holes: Sequence[Hole]) -> None:
        self._holes = holes
        self._by_job: dict[str, list[int]] = defaultdict(list)
        self._names = [folded(hole.name) for hole in holes]
        for index, hole in enumerate(holes):
            self._by_job[hole.job].append(index)

    def certain(self, hole: Hole) -> int | None:
        """The one boring that the evidence agrees on. A folder's number alone is never enough."""
        name, holes = folded(hole.name), self._holes
        in_job = self._by_job.get(hole.job)
        level = {each for each in in_job or range(len(holes)) if is_level(hole, holes[each])}
        named = [each for each in in_job or level if self._names[each] == name]
        if len(named) > 1:
            named = [each for each in named if each in level] or named
        if len(named) > 1:
            named = [each for each in named if _same_number(hole, holes[each])] or named
        if named:
            boring = holes[named[0]]
            is_contradicted = is_at_other_level(hole, boring) and (level or not _same_number(hole, boring))
            return None if len(named) > 1 or is_contradicted else named[0]
        confirmed = [
            each
            for each in level
            if ((in_job and _same_number(hole, holes[each])) or _same_place(hole, holes[each]))
            and not _named_apart(hole, holes[each])
        ]
        return confirmed[0] if len(confirmed) == 1 else None

    def possible(self, hole: Hole) -> list[int]:
        """Those that any of the evidence points to."""
        name = folded(hole.name)
        return [
            each
            for each in self._by_job.get(hole.job) or range(len(self._holes))
            if self._names[each] == name
            or _same_number(hole, self._holes[each])
            or is_level(hole, self._holes[each])
        ]


def is_level(one: Hole, other: Hole) -> bool:
    """An elevation of 0 is an unfilled field, and says nothing either way."""
    return bool(one.elevation_m and other.elevation_m) and not is_at_other_level(one, other)


def is_at_other_level(one: Hole, other: Hole) -> bool:
    return levels_differ(one.elevation_m, other.elevation_m)


def levels_differ(one_m: float | None, other_m: float | None) -> bool:
    return bool(one_m and other_m and abs(one_m - other_m) > _SAME_ELEVATION_M)


def _same_number(one: Hole, other: Hole) -> bool:
    return one.number is not None and one.number == other.number


def _same_place(one: Hole, other: Hole) -> bool:
    return one.position is not None and one.position == other.position


def _named_apart(one: Hole, other: Hole) -> bool:
    """No.1 may be BNo.1 retyped, but not B-2, whose heading was copied from the hole before."""
    first, second = (re.findall(r"[1-9][0-9]*", folded(hole.name))[-1:] for hole in (one, other))
    return bool(first and second) and first != second
