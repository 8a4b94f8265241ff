"""The last section: what was corrected or withdrawn, and the hashes that tie the report to the journal."""

from collections.abc import Iterator
from dataclasses import fields
from datetime import datetime

from reportlab.platypus import Flowable

from jiban.i18n import say, t
from jiban.model import (
    Doubt,
    Interval,
    Item,
    Judgement,
    Layer,
    Message,
    Position,
    Provenance,
    Sample,
    WaterReading,
)
from jiban.report.drawing.blocks import ALERT, Text, as_read, facts, heading, metres, small, subheading, table
from jiban.report.point_sheet import water_text
from jiban.results.conflict_words import correction_reason
from jiban.results.fact_change_words import fact_reason, fact_texts
from jiban.results.finding_words import change_texts, finding_text
from jiban.results.item_words import sinking_name

_PLACE_FIELDS = ("top_m", "bottom_m", "depth_m", "ref")


def alterations(provenance: Provenance) -> tuple[Message, ...]:
    return (Message("trail.altered", {"count": provenance["altered"]}),) if provenance["altered"] else ()


def record(provenance: Provenance) -> Iterator[Flowable]:
    yield from heading(t("trail.title"), 180)
    rows = [
        (
            _local_time(each.time),
            point,
            *change_texts(each.before, each.after, _described, t("trail.nothing")),
            correction_reason(each),
        )
        for point, each in provenance["corrections"]
        if not each.fills_blank
    ]
    rows += [
        (_local_time(each.time), each.point or "-", *fact_texts(each), fact_reason(each))
        for each in provenance.get("fact_changes", ())
    ]
    if rows:
        header = (t("trail.time"), t("compare.point"), t("trail.before"), t("trail.after"), t("trail.reason"))
        yield table(header, rows, "lllll")
    else:
        yield Text(t("trail.no_corrections"))
    if provenance["withdrawn"]:
        yield from subheading(t("trail.withdrawn"))
        left_out = [
            (each.point, each.test.upper(), each.date, str(len(each.intervals)), reason)
            for each, reason in provenance["withdrawn"]
        ]
        titles = (
            t("compare.point"),
            t("compare.test"),
            t("pointsheet.fact_date"),
            t("trail.readings"),
            t("trail.reason"),
        )
        yield table(titles, left_out, "lccrl")
    yield from subheading(t("trail.hashes"), 100)
    yield from (Text(say(each), colour=ALERT) for each in alterations(provenance))
    hashes = [(t("trail.site_hash"), provenance["site_hash"])]
    for device, seq, hash_, forked_at in provenance["heads"]:
        fork = "" if forked_at is None else "\n" + t("trail.fork", seq=forked_at)
        hashes.append((t("trail.head", device=device, seq=seq), hash_ + fork))
    yield facts(hashes, 7.5)
    yield small(t("trail.hash_note"))


def _local_time(time: str) -> str:
    try:
        return datetime.fromisoformat(time).astimezone().strftime("%Y-%m-%d\n%H:%M %z")
    except ValueError, OverflowError, OSError:
        return time


def _described(item: Item) -> str:
    match item:
        case Judgement() | Doubt():
            return finding_text(item)
        case WaterReading():
            return f"{t('pointsheet.fact_water')}: {water_text(item)}"
        case Position():
            return f"{t('pointsheet.fact_position')}: {item.lat_deg:.6f}, {item.lon_deg:.6f}"
        case Sample():
            place = t("trail.sample", depth=metres(item.depth_m))
        case Interval() | Layer():
            key = "trail.layer" if isinstance(item, Layer) else "trail.interval"
            place = t(key, top=metres(item.top_m), bottom=metres(item.bottom_m))
    values = (
        (each.name, getattr(item, each.name)) for each in fields(item) if each.name not in _PLACE_FIELDS
    )
    shown = (
        sinking_name(value)
        if name == "sinking"
        else t(f"trail.value_{name}", value=value if isinstance(value, str) else as_read(value))
        for name, value in values
        if value not in (None, "") and value is not False
    )
    return f"{place}\n{', '.join(shown)}"
