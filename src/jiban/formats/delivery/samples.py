"""One hole's laboratory results as samples. A list and the data sheets of one sample make one."""

from collections.abc import Iterable

from jiban.formats.account import Unused, as_typed
from jiban.formats.delivery.laboratory import ROUNDING_PCT, Result, Value
from jiban.formats.findings import Findings
from jiban.formats.sample_depths import doubt_depths
from jiban.formats.sheets.cells import folded
from jiban.model import Message, Sample

_NAMES = {"fc": "Fc", "ip": "Ip", "clay": "Pc", "d50": "D50", "d10": "D10"}
_ROUNDING_OF_SIZES = 0.1
"""Grain sizes are written to two figures, so they are one value within this share."""
_REACH_M = 1.0
"""A sample speaks for the ground this far above and below it, so a doubt about it does too."""
_ASSESSED_ANYWAY_FC_PCT, _ASSESSED_ANYWAY_CLAY_PCT = 35.0, 10.0
"""Soil with no more fines or clay than this is assessed whatever its Ip."""


def samples_of(results: Iterable[Result], findings: Findings) -> list[Sample]:
    placed = []
    for result in results:
        findings.notices += result.findings.notices
        findings.unused += result.findings.unused
        if result.depths_m:
            placed.append((result.depths_m, result))
        else:
            values = {"name": result.source, "sample": result.label[0] or "-"}
            findings.leave_out(as_typed(result.source), Message("delivery.lab_unplaced", values))
    groups = _by_sample(placed)
    # The order of data sheets is that of their files, and says nothing of their depths.
    doubt_depths(sorted(group[0][0] for group in groups), findings)
    samples = (_merged(group, findings) for group in groups)
    return sorted(filter(None, samples), key=lambda sample: sample.depth_m)


_Placed = tuple[tuple[float, float], Result]


def _by_sample(placed: list[_Placed]) -> list[list[_Placed]]:
    """One sample has one name and serial number in two files, or one top and nothing to tell it apart."""
    groups: list[list[_Placed]] = []
    by_label: dict[tuple[str, str], list[_Placed]] = {}
    by_top: dict[float, list[_Placed]] = {}
    for depths_m, result in placed:
        label = (folded(result.label[0]), result.label[1])
        group = by_label.get(label) if all(label) else None
        if group is None or group[0][1].source == result.source:
            group = by_top.get(depths_m[0])
            if group and _labelled_apart(group[0][1], result):
                group = None
        if group is None:
            groups.append(group := [])
        group.append((depths_m, result))
        by_label.setdefault(label, group)
        by_top.setdefault(depths_m[0], group)
    return groups


def _labelled_apart(one: Result, other: Result) -> bool:
    pairs = zip(one.label, other.label, strict=True)
    return all(first and second and folded(first) != folded(second) for first, second in pairs)


def _merged(group: list[_Placed], findings: Findings) -> Sample | None:
    (top_m, bottom_m), first = group[0]
    depth_m = round((top_m + bottom_m) / 2, 6)
    results = [result for _, result in group]

    def doubt(why: Message, from_m: float = top_m, to_m: float = bottom_m) -> None:
        findings.notices.append(why)
        findings.doubt("samples", why, round(max(from_m - _REACH_M, 0.0), 6), round(to_m + _REACH_M, 6))

    taken: dict[str, float] = {}
    for quantity, name in _NAMES.items():
        if not (
            values := [each for result in results for each in result.values if each.quantity == quantity]
        ):
            continue
        low, high = min(values, key=lambda each: each.value), max(values, key=lambda each: each.value)
        if _agree(low, high):
            taken[quantity] = values[0].value
            continue
        # For each of these, the lower value is the one by which more ground liquefies.
        taken[quantity] = low.value
        told = {"depth_m": depth_m, "quantity": name, "low": low.value, "high": high.value}
        doubt(Message("delivery.lab_disagree", told | {"low_in": low.origin, "high_in": high.origin}))
    if not taken:
        why = Message("delivery.lab_nothing", {"depth_m": depth_m})
        findings.unused.append(Unused(as_typed(first.source), why))
        return None
    for (other_top_m, other_bottom_m), other in group[1:]:
        if other_top_m > bottom_m or other_bottom_m < top_m:
            told = {"sample": first.label[0], "name": first.source, "depth_m": top_m}
            why = Message("delivery.lab_depths", told | {"other": other.source, "other_m": other_top_m})
            doubt(why, min(top_m, other_top_m), max(bottom_m, other_bottom_m))
    is_ip_open = "ip" not in taken and any(result.may_be_non_plastic for result in results)
    if is_ip_open and taken.get("fc", 0.0) > _ASSESSED_ANYWAY_FC_PCT:
        why = Message("delivery.lab_maybe_np", {"depth_m": depth_m})
        # With no Ip the clay content alone would excuse the soil. With neither, the verdict asks for Ip.
        if taken.get("clay", 0.0) > _ASSESSED_ANYWAY_CLAY_PCT:
            doubt(why)
        else:
            findings.leave_out(as_typed(first.source), why)
    soil = next((result.soil for result in results if result.soil), "")
    return Sample(
        depth_m, taken.get("fc"), taken.get("ip"), taken.get("clay"), soil, taken.get("d50"), taken.get("d10")
    )


def _agree(low: Value, high: Value) -> bool:
    slack = _ROUNDING_OF_SIZES * high.value if low.quantity in ("d50", "d10") else ROUNDING_PCT
    return round(high.value - low.value, 6) <= slack
