"""Compares the journal, as ``Store`` tells it, with what the rig made.

A stored row is *true* of a hole when its values are the hole's between those depths. Then:

- A row that is not true of its point's hole, or that repeats ground, needs a doubt over all its depth.
- A hole that awaits its point holds rows of one hole only, under the same rule.
- A reading with no true row needs a fault that could have lost it, and must show as missing: under a doubt,
  as a gap between rows, or as the open end of an unfinished hole.
- A day without faults has no doubt, no gap and no hole that awaits its point. The one exception is a first
  row whose running count is no lower than the hole before's last, and so looks as if it had not been reset.
"""

from collections import Counter
from dataclasses import dataclass, field, replace
from itertools import pairwise

from .world import INTERVAL_MM

DEEPEST_MM = 20_000
RECOVERY_S = 5.0
"""How long the recorder may take to be listening again once a fault is over."""


@dataclass
class Finding:
    wrongs: list[str] = field(default_factory=list)
    readings: Counter = field(default_factory=Counter)
    """How many were ``plain``, ``doubted``, ``unclaimed`` or ``missing``."""


def millimetres(item):
    return round(item.top_m * 1000), round(item.bottom_m * 1000)


def ground(items, shift_mm=0):
    """The millimetres that the items cover, as the bits of an integer."""
    bits = 0
    for top, bottom in map(millimetres, items):
        bits |= span(top + shift_mm, min(bottom + shift_mm, DEEPEST_MM))
    return bits


def span(top_mm, bottom_mm):
    top_mm = max(top_mm, 0)
    return (1 << bottom_mm) - (1 << top_mm) if bottom_mm > top_mm else 0


def is_true(row, hole, spacing, shift_mm=0):
    top, bottom = (depth + shift_mm for depth in millimetres(row))
    parts = [(each, min(bottom, each.bottom_mm) - max(top, each.top_mm)) for each in hole.readings]
    parts = [(each, length) for each, length in parts if length > 0]
    if not parts or sum(length for _, length in parts) != bottom - top:
        return False
    if spacing == "interval" and [(each.top_mm, each.bottom_mm) for each, _ in parts] != [(top, bottom)]:
        return False
    count = sum(each.count * length / (each.bottom_mm - each.top_mm) for each, length in parts)
    if hole.test == "sws":
        load_kn = sum(each.load_n * length for each, length in parts) / (bottom - top) / 1000
        return _near(row.half_turns, count, 0.011) and _near(row.wsw_kn, load_kn, 0.0011)
    # The docs do not say how the torques of finer records are gathered, so any within their range will do.
    torques = [each.torque_nm for each, _ in parts if each.torque_nm is not None]
    if torques and (row.torque_nm is None or not min(torques) - 0.01 <= row.torque_nm <= max(torques) + 0.01):
        return False
    return _near(row.blows, count, 0.011) and (bool(torques) or row.torque_nm is None)


def _near(stored, made, tolerance):
    return stored is not None and abs(stored - made) <= tolerance


@dataclass
class Evidence:
    """What the journal holds of one hole: each a set of its millimetres."""

    own: int = 0
    unclaimed: int = 0
    doubted: int = 0
    shown_missing: int = 0


def judge(day, soundings, unclaimed_ids, asks_for_point):
    finding, rig = Finding(), day.rig
    holes = {hole.point: hole for hole in day.holes}
    evidence = {point: Evidence() for point in holes}
    for sounding in soundings:
        if sounding.id in unclaimed_ids:
            # The doubt that asks for its point covers every depth, and must not excuse a mixture of holes.
            doubts = tuple(doubt for doubt in sounding.doubts if not asks_for_point(doubt))
            _weigh_unclaimed(replace(sounding, doubts=doubts), day, evidence, finding.wrongs)
        else:
            _weigh_named(sounding, holes[sounding.point], rig, evidence[sounding.point], finding.wrongs)
        if day.clean and (
            _has_needless_doubt(sounding, day) or sounding.notices or sounding.id in unclaimed_ids
        ):
            finding.wrongs.append(f"false alarm: {sounding.point} is flagged on a day without faults")
    for hole in day.holes:
        if not any(sounding.point == hole.point for sounding in soundings):
            evidence[hole.point].shown_missing = -1
        for reading in hole.readings:
            fate = _fate(reading, hole, evidence[hole.point], day)
            if fate in ("plain", "doubted", "unclaimed", "missing"):
                finding.readings[fate] += 1
            else:
                finding.wrongs.append(f"{fate}: {hole.point} {reading}")
    return finding


def _doubted(sounding, shift_mm=0):
    return ground([doubt for doubt in sounding.doubts if doubt.about == "readings"], shift_mm)


def _lies_in(row, doubt):
    return doubt.about == "readings" and doubt.top_m <= row.top_m and row.bottom_m <= doubt.bottom_m


def _weigh_named(sounding, hole, rig, evidence, wrongs):
    doubted = _doubted(sounding)
    if sounding.test != hole.test and sounding.intervals:
        wrongs.append(f"wrong test: {hole.point} is {hole.test}, and stored as {sounding.test}")
    for row in sounding.intervals:
        depths, true = ground([row]), is_true(row, hole, rig.spacing)
        # A row of no length, or below all that a day reaches, has no millimetres to compare.
        flagged = not depths & ~doubted if depths else any(_lies_in(row, each) for each in sounding.doubts)
        if not true and not flagged:
            wrongs.append(f"altered or misplaced: {hole.point} {row}")
        elif true and depths & evidence.own and not flagged:
            wrongs.append(f"doubled: {hole.point} {row}")
        evidence.own |= depths if true else 0
    evidence.doubted |= doubted
    evidence.shown_missing |= _gaps(sounding, rig)


def _has_needless_doubt(sounding, day):
    looks_unreset = day.rig.cumulative and any(
        hole.point == sounding.point and hole.readings[0].count >= sum(each.count for each in before.readings)
        for before, hole in pairwise(day.holes)
    )
    fair_m = INTERVAL_MM[sounding.test] / 1000 if looks_unreset else 0
    return any(doubt.bottom_m > fair_m for doubt in sounding.doubts)


def _gaps(sounding, rig, shift_mm=0):
    stored = ground(sounding.intervals, shift_mm)
    top_mm, bottom_mm = (stored & -stored).bit_length() - 1, stored.bit_length()
    # A missed start looks like pre-drilling, so where the rig's numbers show it, only a doubt will do.
    gaps = span(top_mm if rig.shows_missed_start else 0, bottom_mm) & ~stored
    if not sounding.end_reason or not stored:
        gaps |= span(bottom_mm, DEEPEST_MM)
    return gaps


def _weigh_unclaimed(sounding, day, evidence, wrongs):
    """It is taken for the hole that it fits best. Relative depths may start anywhere in that hole."""
    rig, rows = day.rig, sounding.intervals
    fits = []
    for hole in day.holes:
        for shift_mm in [each.top_mm for each in hole.readings] if rig.relative else [0]:
            true = [row for row in rows if is_true(row, hole, rig.spacing, shift_mm)]
            fits.append((hole, shift_mm, true))
    doubted = _doubted(sounding)
    whole = [fit for fit in fits if not ground(row for row in rows if row not in fit[2]) & ~doubted]
    if not whole:
        wrongs.append(f"altered or mixed: {sounding.point} is no one hole")
    most = max((len(true) for _, _, true in whole), default=0)
    best = [fit for fit in whole if len(fit[2]) == most]
    # A few rows may fit two holes alike. Then their test says which it is.
    of_its_test = [fit for fit in best if sounding.test in (fit[0].test, "n")]
    if most and not of_its_test:
        wrongs.append(f"wrong test: {sounding.point} is {best[0][0].test}, and stored as {sounding.test}")
    for hole, shift_mm, true in of_its_test if most else best:
        evidence[hole.point].unclaimed |= ground(true, shift_mm)
        # Above a missed record, relative depths are still right as they stand.
        evidence[hole.point].unclaimed |= ground(row for row in rows if is_true(row, hole, rig.spacing))
        if rows:
            evidence[hole.point].shown_missing |= _doubted(sounding, shift_mm) | _gaps(
                sounding, rig, shift_mm
            )


def _fate(reading, hole, evidence, day):
    depths = span(reading.top_mm, reading.bottom_mm)
    if not depths & ~evidence.own:
        return "doubted" if depths & evidence.doubted else "plain"
    absent = depths & ~evidence.own & ~evidence.unclaimed
    if not absent:
        return "unclaimed"
    if not _in_harms_way(reading, hole, day):
        return "lost for no reason"
    return "lost in silence" if absent & ~evidence.doubted & ~evidence.shown_missing else "missing"


def _in_harms_way(reading, hole, day):
    """Whether a fault struck this reading, or one that it depends on or shares a row with."""
    rig = day.rig
    if rig.resends:
        return reading.struck
    edge_mm = INTERVAL_MM[hole.test]
    top_mm = 0 if rig.relative else reading.top_mm // edge_mm * edge_mm - edge_mm
    bottom_mm = -(-reading.bottom_mm // edge_mm) * edge_mm
    return any(
        each.struck or any(start - 1 <= each.made_at <= end + RECOVERY_S for start, end in day.deaf_spells)
        for each in hole.readings
        if each.bottom_mm >= top_mm and each.top_mm <= bottom_mm
    )
