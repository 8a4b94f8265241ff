"""Where things lie on a plot, as a crew measures it with a tape and a level.

Lengths are metres on the sheet: x to the right and y upward, from the plot's lower left corner.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations
from math import atan2, cos, dist, pi

XY = tuple[float, float]
Outline = tuple[XY, ...]
MOST_CORNERS = 24
LONGEST_M = 500.0
LONGEST_STAFF_M = 7.0
CENTRE = "centre"
_TOUCHING_M = 0.005


@dataclass(frozen=True, slots=True)
class Spot:
    """A point's place, by its offsets from an anchor. It moves with the anchor if the plan is mended.

    ``at`` is one of ``Plan.anchors``, or empty for the origin.
    """

    at: str = ""
    x_m: float = 0.0
    y_m: float = 0.0


@dataclass(frozen=True, slots=True)
class Plan:
    """Either outline may be empty. Side 0 of the plot runs from its first corner to its second."""

    plot: Outline = ()
    house: Outline = ()
    north_deg: float | None = None
    """Clockwise from the top of the sheet."""
    roads: tuple[int, ...] = ()
    """The sides of the plot that a road runs along."""

    @property
    def anchors(self) -> dict[str, XY]:
        """``house1`` and so on, the house's ``centre``, and ``plot1`` and so on."""
        found = {f"house{number}": corner for number, corner in enumerate(self.house, 1)}
        if abs(area_m2(self.house)) > 0:
            found[CENTRE] = _centroid(self.house)
        return found | {f"plot{number}": corner for number, corner in enumerate(self.plot, 1)}

    def place_of(self, spot: Spot | None) -> XY | None:
        """None without a spot, or if its anchor is no longer in the plan."""
        anchor = spot and ({"": (0.0, 0.0)} | self.anchors).get(spot.at)
        return (anchor[0] + spot.x_m, anchor[1] + spot.y_m) if spot and anchor else None

    def spot_from(self, earlier: Plan, spot: Spot) -> Spot:
        """The spot for a point of an earlier plan.

        It moves with its corner while only lengths are mended. In another shape that number is another
        corner, so the point stays where it was.
        """
        place, which = earlier.place_of(spot), "plot" if spot.at.startswith("plot") else "house"
        is_alike = spot.at == CENTRE or _run_alike(getattr(earlier, which), getattr(self, which))
        if place is None or not spot.at or (is_alike and spot.at in self.anchors):
            return spot
        corners = {at: corner for at, corner in self.anchors.items() if at.startswith(which)} or {
            "": (0.0, 0.0)
        }
        at, (x_m, y_m) = min(corners.items(), key=lambda anchor: dist(anchor[1], place))
        return Spot(at, round(place[0] - x_m, 3), round(place[1] - y_m, 3))


@dataclass(frozen=True, slots=True)
class Benchmark:
    """The temporary benchmark (KBM). Without a height of its own, levels are relative to it."""

    description: str = ""
    height_m: float | None = None


@dataclass(frozen=True, slots=True)
class Staff:
    """Readings from one setting of the level: on the benchmark, and on the ground at the point."""

    backsight_m: float
    foresight_m: float

    def elevation_m(self, benchmark: Benchmark | None) -> float:
        datum_m = benchmark.height_m if benchmark and benchmark.height_m else 0.0
        return round(datum_m + self.backsight_m - self.foresight_m, 3) + 0.0


def rectangle(width_m: float, depth_m: float, x_m: float = 0.0, y_m: float = 0.0) -> Outline:
    """Anticlockwise from the lower left, so its sides are the bottom, right, top and left."""
    right_m, top_m = round(x_m + width_m, 3), round(y_m + depth_m, 3)
    return (x_m, y_m), (right_m, y_m), (right_m, top_m), (x_m, top_m)


def sides(outline: Sequence[XY]) -> list[tuple[XY, XY]]:
    return list(zip(outline, (*outline[1:], *outline[:1]), strict=True))


def area_m2(outline: Sequence[XY]) -> float:
    """Positive if the corners run anticlockwise."""
    return sum(_turn((0.0, 0.0), start, end) for start, end in sides(outline)) / 2


def crossings(outline: Outline) -> Iterator[tuple[int, int]]:
    """Pairs of sides that cross, touch or run back along each other."""
    edges = sides(outline)
    for (first, (a, b)), (second, (c, d)) in combinations(enumerate(edges), 2):
        if second == first + 1:
            meet = _lies_on(d, a, b) or _lies_on(a, c, d)
        elif (first, second) == (0, len(edges) - 1):
            meet = _lies_on(c, a, b) or _lies_on(b, c, d)
        else:
            touch = _lies_on(a, c, d) or _lies_on(b, c, d) or _lies_on(c, a, b) or _lies_on(d, a, b)
            meet = touch or _cross(a, b, c, d)
        if meet:
            yield first, second


def is_within(place: XY, outline: Outline) -> bool:
    """Its edge counts as inside."""
    x_m, y_m = place
    passed = 0
    for start, end in sides(outline):
        if _lies_on(place, start, end):
            return True
        if (start[1] > y_m) != (end[1] > y_m):
            passed += x_m < start[0] + (y_m - start[1]) * (end[0] - start[0]) / (end[1] - start[1])
    return passed % 2 == 1


def overhangs(house: Outline, plot: Outline) -> bool:
    """Whether any of the house lies outside the plot."""
    middles = [((start[0] + end[0]) / 2, (start[1] + end[1]) / 2) for start, end in sides(house)]
    if not all(is_within(place, plot) for place in (*house, *middles)):
        return True
    return any(_cross(*wall, *boundary) for wall in sides(house) for boundary in sides(plot))


def _run_alike(one: Outline, other: Outline) -> bool:
    """Whether each side runs within 45° of the other outline's side of that number."""
    headings = ([atan2(b[1] - a[1], b[0] - a[0]) for a, b in sides(each)] for each in (one, other))
    return len(one) == len(other) and all(cos(a - b) > cos(pi / 4) for a, b in zip(*headings, strict=True))


def _centroid(outline: Outline) -> XY:
    weighted = [(start, end, _turn((0.0, 0.0), start, end)) for start, end in sides(outline)]
    x_m, y_m = (
        sum((start[axis] + end[axis]) * weight for start, end, weight in weighted) / (6 * area_m2(outline))
        for axis in (0, 1)
    )
    return round(x_m, 3), round(y_m, 3)


def _turn(a: XY, b: XY, c: XY) -> float:
    """Positive if c lies to the left of the line from a to b."""
    return (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])


def _cross(a: XY, b: XY, c: XY, d: XY) -> bool:
    if _lies_on(a, c, d) or _lies_on(b, c, d) or _lies_on(c, a, b) or _lies_on(d, a, b):
        return False
    return _turn(a, b, c) * _turn(a, b, d) < 0 and _turn(c, d, a) * _turn(c, d, b) < 0


def _lies_on(place: XY, start: XY, end: XY) -> bool:
    run = (end[0] - start[0], end[1] - start[1])
    squared = run[0] ** 2 + run[1] ** 2
    along = ((place[0] - start[0]) * run[0] + (place[1] - start[1]) * run[1]) / squared if squared else 0.0
    along = min(max(along, 0.0), 1.0)
    return dist(place, (start[0] + along * run[0], start[1] + along * run[1])) <= _TOUCHING_M
