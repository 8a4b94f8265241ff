"""The fields of a correction's form: what each shows, and what may be typed into it."""

from collections.abc import Callable, Mapping
from decimal import Decimal
from functools import partial
from typing import Any, NamedTuple

from jiban.calc.conditions import FOOTING_RANGE_M, MAGNITUDE_RANGE, METHODS, UNIT_WEIGHT_RANGE_KN_M3
from jiban.errors import InputError
from jiban.formats.sheets.cells import iso_date
from jiban.i18n import printable, t
from jiban.journal.claiming_store import needs_test
from jiban.journal.names import checked_name
from jiban.model import (
    SINKINGS,
    Interval,
    Item,
    Layer,
    Position,
    Sample,
    Site,
    SiteConditions,
    Sounding,
    WaterReading,
)
from jiban.office.form_fields import FieldError, Form, parsed
from jiban.office.laboratory_entry import parse_fc, parse_ip
from jiban.results.item_words import sinking_name
from jiban.screens.point import typed_intervals
from jiban.screens.point.typed_intervals import parse_count, parse_depth, parse_torque
from jiban.screens.sites.typed_conditions import parse_earthquakes
from jiban.text import parse_depth_m, parse_number

_RAMS = ("srs", "mrs")


class Field(NamedTuple):
    name: str
    label: str
    shown: str
    parse: Callable[[str], Any]
    options: Mapping[str, str] | None = None
    is_text: bool = False


def changes_in(form: Form, fields: list[Field]) -> dict[str, Any]:
    """Only what the person changed, so that a field left alone keeps its exact value and its author."""
    changes = {}
    for field in fields:
        if not is_edited(form, field) or form[field.name] == field.shown:
            continue
        if form.get(f"was-{field.name}", field.shown) != field.shown:
            now = (field.options or {}).get(field.shown, field.shown) or t("conflict.blank")
            raise FieldError(field.name, "edit.changed_meanwhile", name=field.label, value=now)
        changes[field.name] = parsed(form, field.name, field.label, field.parse)
    return changes


def is_edited(form: Form, field: Field) -> bool:
    return field.name in form and form[field.name] != form.get(f"was-{field.name}", field.shown)


def of_site(site: Site) -> list[Field]:
    return [
        _text(site, "name", "form.site_name", checked_name),
        _text(site, "address", "form.address"),
        _text(site, "client", "form.client"),
    ]


def of_conditions(now: SiteConditions) -> list[Field]:
    methods = {str(each): t(f"judging.method_{each}") for each in METHODS}
    motions = {each: t(f"judging.motion_{each}") for each in "12"}
    gals = " ".join(f"{each:g}" for each in now.amax_gal)
    return [
        Field("amax_gal", t("judging.quakes"), gals, parse_earthquakes, is_text=True),
        Field(
            "method", t("judging.standard"), now.method, _one_of({each: each for each in METHODS}), methods
        ),
        _number(now, "magnitude", "judging.magnitude", _between(*MAGNITUDE_RANGE)),
        Field(
            "motion_type",
            t("judging.motion"),
            str(now.motion_type),
            _one_of({"1": 1, "2": 2}),
            motions,
        ),
        _number(now, "footing_m", "judging.footing", partial(parse_depth_m, high_m=FOOTING_RANGE_M[1])),
    ]


def of_point(sounding: Sounding) -> list[Field]:
    fields = [
        _text(sounding, "point", "form.point", checked_name),
        Field("date", t("page.surveyed"), printable(sounding.date), parse_date),
        _number(sounding, "elevation_m", "form.elevation", _optional(_between(-9000, 9000))),
    ]
    # Only the two rams record the same things. Any other test follows from what was measured.
    if sounding.test in _RAMS or needs_test(sounding):
        tests: dict[str, str] = {sounding.test: "-", **{ram: ram.upper() for ram in _RAMS}}
        fields.append(
            Field("test", t("form.test"), sounding.test, _one_of({ram: ram for ram in _RAMS}), tests)
        )
    return fields


def of_item(item: Item, test: str) -> list[Field]:
    number, text = partial(_number, item), partial(_text, item)
    match item:
        case Interval():
            words = [text("soil", "form.soil"), text("feel", "rod.feel"), text("remark", "form.remark")]
            return [*_span(item), *_readings(item, test), *[_sinking(item)] * item.self_sinks, *words]
        case Sample():
            return [
                number("depth_m", "form.depth", parse_depth),
                number("fc_pct", "form.fc", _optional(parse_fc)),
                number("ip", "form.ip", _optional(parse_ip)),
                number("clay_pct", "form.clay", _optional(parse_fc)),
                number("d50_mm", "edit.d50", _optional(_between(0.0001, 300))),
                number("d10_mm", "edit.d10", _optional(_between(0.0001, 300))),
                text("soil", "form.soil"),
            ]
        case Layer():
            weight = _optional(_between(*UNIT_WEIGHT_RANGE_KN_M3))
            return [
                *_span(item),
                text("soil", "form.soil"),
                _flag(item, "seen", "form.named", t("form.named_guessed"), t("form.named_seen")),
                number("unit_weight_kn_m3", "form.unit_weight", weight),
            ]
        case WaterReading():
            return [
                number("depth_m", "form.water_depth", parse_depth),
                _flag(item, "dry", "form.found", t("form.found_water"), t("form.found_dry")),
            ]
        case Position():
            return [
                number("lat_deg", "form.latitude", _between(-90, 90)),
                number("lon_deg", "form.longitude", _between(-180, 180)),
            ]
    return []


def _span(item: Interval | Layer) -> list[Field]:
    return [
        _number(item, "top_m", "form.top", parse_depth),
        _number(item, "bottom_m", "form.bottom", parse_depth),
    ]


def _readings(row: Interval, test: str) -> list[Field]:
    number = partial(_number, row)
    if test == "sws":
        load = _between(typed_intervals.LOAD_STEPS_KN[0], typed_intervals.FULL_LOAD_KN)
        return [number("wsw_kn", "form.load", load), number("half_turns", "form.half_turns", parse_count)]
    if test in _RAMS or (row.blows is not None and row.n is None):
        return [
            number("blows", "form.blows", parse_count),
            number("torque_nm", "form.torque", _optional(parse_torque)),
        ]
    return [number("n", "form.n", _between(0, 500))]


def _sinking(row: Interval) -> Field:
    names = {each: sinking_name(each) or "-" for each in ("", *SINKINGS, row.sinking)}
    return Field("sinking", t("rod.sinking"), row.sinking, _one_of({each: each for each in names}), names)


def _number(of: object, name: str, label: str, parse: Callable[[str], Any]) -> Field:
    value = getattr(of, name)
    # Without an exponent, which nobody may type.
    return Field(name, t(label), "" if value is None else f"{Decimal(f'{value:.10g}'):f}", parse)


def _text(of: object, name: str, label: str, parse: Callable[[str], str] = str.strip) -> Field:
    return Field(name, t(label), printable(getattr(of, name)), parse, is_text=True)


def _flag(of: object, name: str, label: str, no: str, yes: str) -> Field:
    shown = "yes" if getattr(of, name) else "no"
    return Field(name, t(label), shown, _one_of({"no": False, "yes": True}), {"no": no, "yes": yes})


def _between(low: float, high: float) -> Callable[[str], float]:
    return partial(parse_number, low=low, high=high)


def _optional(parse: Callable[[str], float]) -> Callable[[str], float | None]:
    return lambda typed: parse(typed) if typed.strip() else None


def _one_of(values: Mapping[str, object]) -> Callable[[str], object]:
    def parse(chosen: str) -> object:
        if chosen not in values:
            raise InputError("page.bad_request")
        return values[chosen]

    return parse


def parse_date(typed: str) -> str:
    # A bare number would be read as a spreadsheet's count of days.
    if typed.strip().isdigit() or not (day := iso_date(typed)):
        raise InputError("edit.bad_date", typed=typed[:40])
    return day
