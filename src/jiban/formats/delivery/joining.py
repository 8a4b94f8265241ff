"""Borings, each with its own samples. Results that cannot be placed for certain are named, and not used."""

from collections import Counter
from dataclasses import replace
from typing import NamedTuple

from jiban.formats.account import Unused, as_typed
from jiban.formats.delivery.boring import Boring
from jiban.formats.delivery.holes import Borings, Hole, is_at_other_level
from jiban.formats.delivery.laboratory import Result
from jiban.formats.delivery.samples import samples_of
from jiban.formats.findings import Findings
from jiban.formats.sheets.cells import folded
from jiban.model import Doubt, Message, Sample, Sounding

_MOST_TOLD = 10
"""How many of the borings that stray results might belong to are told of them."""


class Joined(NamedTuple):
    soundings: list[Sounding]
    samples: dict[str, list[Sample]]
    sample_doubts: dict[str, tuple[Doubt, ...]]
    unused: list[Unused]
    elevations_m: dict[str, float]


def join(borings: list[Boring], results: list[Result]) -> Joined:
    """Needs a boring with N values. Those without are matched too, so that no other takes their samples."""
    by_hole: dict[Hole, list[Result]] = {}
    for result in results:
        by_hole.setdefault(result.hole, []).append(result)
    known = Borings([boring.hole for boring in borings])
    first = next(index for index, boring in enumerate(borings) if boring.has_n)
    own: list[list[Result]] = [[] for _ in borings]
    findings = [Findings() for _ in borings]
    joined = Joined([], {}, {}, [], {})
    for hole, its_results in by_hole.items():
        told = {"name": its_results[0].source, "hole": _described(hole)}
        if (index := known.certain(hole)) is not None:
            own[index] += its_results
            if _differs(hole, its_boring := borings[index].hole):
                findings[index].notices.append(
                    Message("delivery.joined", told | {"boring": _described(its_boring)})
                )
        elif count := len({result.depths_m for result in its_results if result.values}):
            why = Message("delivery.not_joined", told | {"count": count})
            joined.unused.append(Unused(as_typed(its_results[0].source), why, could_change_verdict=True))
            for index in [each for each in known.possible(hole) if borings[each].has_n][:_MOST_TOLD] or [
                first
            ]:
                findings[index].notices.append(why)

    names = Counter(folded(boring.hole.name) for boring in borings)
    for boring, its_results, found in zip(borings, own, findings, strict=True):
        point, samples = boring.sounding.point, samples_of(its_results, found)
        joined.unused.extend(found.unused)
        if boring.has_n:
            joined.soundings.append(found.added_to(replace(boring.sounding, samples=tuple(samples))))
        if samples and names[folded(point)] == 1:
            joined.samples[point] = samples
            joined.sample_doubts[point] = tuple(found.doubts)
    return joined


def by_name(results: list[Result]) -> Joined:
    """With no borings, samples go by their hole's name. Two holes of one name both get a longer one."""
    groups: dict[tuple[str, str, int | None], list[Result]] = {}
    for result in results:
        groups.setdefault((folded(result.hole.name), result.hole.job, result.hole.number), []).append(result)
    holes: dict[str, list[list[Result]]] = {}
    for (name, job, _), group in groups.items():
        namesakes = holes.setdefault(name, [])
        last = namesakes[-1][0].hole if namesakes else None
        if name and last and last.job == job and not is_at_other_level(last, group[0].hole):
            namesakes[-1] += group
        else:
            namesakes.append(group)

    joined = Joined([], {}, {}, [], {})
    for name, namesakes in holes.items():
        for group in namesakes:
            # Samples under no name would go to every point.
            is_plain = len(namesakes) == 1 and (name or len(holes) == 1)
            point, found = group[0].hole.name if is_plain else _described(group[0].hole), Findings()
            if samples := samples_of(group, found):
                joined.samples.setdefault(point, []).extend(samples)
                joined.sample_doubts[point] = (*joined.sample_doubts.get(point, ()), *found.doubts)
                if elevation_m := group[0].hole.elevation_m:
                    joined.elevations_m[point] = elevation_m
            joined.unused.extend(found.unused)
    return joined


def _differs(hole: Hole, boring: Hole) -> bool:
    is_renumbered = None not in (hole.number, boring.number) and hole.number != boring.number
    return is_renumbered or folded(hole.name) != folded(boring.name) or is_at_other_level(hole, boring)


def _described(hole: Hole) -> str:
    marks = [
        hole.job,
        "" if hole.number is None else f"{hole.number:04}",
        f"{hole.elevation_m:g} m" if hole.elevation_m else "",
    ]
    return f"{hole.name[:40] or '-'} ({', '.join(filter(None, marks))})".removesuffix(" ()")
