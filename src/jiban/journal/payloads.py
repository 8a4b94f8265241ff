"""What each kind of entry holds. This is a stored format: add to it, and never change a meaning.

Unknown kinds and keys are kept and passed over, so that an office can hold a newer laptop's entries.
"""

import json
import re
from collections.abc import Callable, Mapping
from dataclasses import MISSING, fields
from operator import itemgetter
from typing import Any, get_args

from jiban.errors import InputError
from jiban.journal.entries import Entry
from jiban.model import Doubt, Interval, Item, Judgement, Layer, Position, Sample, Test, WaterReading

Payload = dict[str, Any]
MAX_PAYLOAD_CHARS = 65_536
ITEMS: dict[str, type[Item]] = {
    "interval": Interval,
    "sample": Sample,
    "layer": Layer,
    "water": WaterReading,
    "position": Position,
    "judgement": Judgement,
    "doubt": Doubt,
}
KIND_OF = {item_type: kind for kind, item_type in ITEMS.items()}
_DEFAULTS = {
    kind: {field.name: field.default for field in fields(item_type) if field.name not in ("ref", "loan")}
    for kind, item_type in ITEMS.items()
}
_MAKERS: dict[str, tuple[Callable[..., Item], Callable[[Payload], Any], Payload]] = {
    kind: (item_type, itemgetter(*item_type.__match_args__), _DEFAULTS[kind])
    for kind, item_type in ITEMS.items()
}
_LARGEST_NUMBER = 1e15
_LONGEST_LIST = 100
_NAME = re.compile(r"[\w.-]{1,64}", re.ASCII)
_TIME = re.compile(r"\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(\.\d{1,6})?(Z|\+00:00)", re.ASCII)
_SURROGATE = re.compile("[\ud800-\udfff]")
_ENCODER = json.JSONEncoder(ensure_ascii=False, allow_nan=False, separators=(",", ":"))


def _number(value: object) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool) and abs(value) <= _LARGEST_NUMBER


def _text(value: object) -> bool:
    return isinstance(value, str) and not _SURROGATE.search(value)


def _flag(value: object) -> bool:
    return isinstance(value, bool)


def _mapping_of(check: Callable[[object], bool]) -> Callable[[object], bool]:
    return lambda value: (
        isinstance(value, dict) and all(map(check, value.values())) and all(map(_text, value))
    )


def _texts(value: object) -> bool:
    return isinstance(value, list) and all(map(_text, value))


_Checks = Mapping[str, Callable[[object], bool]]


def _list_of(check: Callable[[object], bool]) -> Callable[[object], bool]:
    return lambda value: isinstance(value, list) and len(value) <= _LONGEST_LIST and all(map(check, value))


def _number_or_none(value: object) -> bool:
    return value is None or _number(value)


def _whole(value: object) -> bool:
    return type(value) is int


def _corner(value: object) -> bool:
    return isinstance(value, list) and len(value) == 2 and all(map(_number, value))


def _shape(**checks: Callable[[object], bool]) -> Callable[[object], bool]:
    """An object with all of these keys, or null."""
    return lambda value: (
        value is None
        or (isinstance(value, dict) and all(key in value and ok(value[key]) for key, ok in checks.items()))
    )


_ORIGIN: _Checks = {"run": _text, "frame": _number, "raw": _text, "origin": _text}
_MESSAGE: _Checks = {
    "key": _text,
    "params": _mapping_of(lambda v: v is None or _text(v) or _number(v) or _flag(v)),
}
_BY_NAME: _Checks = {
    "finding": lambda value: value in ("base", "too_old"),
    "about": lambda value: value in ("readings", "water", "samples"),
    **_MESSAGE,
}
_OF_ANY_KIND: _Checks = {
    "replaces": _mapping_of(_texts),
    "author": _text,
    "reason": _text,
    "rows_seen": _number,
}
_CHECKS: dict[str, _Checks] = {
    "site": dict.fromkeys(("name", "address", "client", "note"), _text)
    | {"job_date": _text, "planned_points": _texts, "assigned": _texts}
    | {"checklist": _mapping_of(_text), "share_readings": _flag}
    | dict.fromkeys(("report_number", "opinion", "opinion_basis"), _text)
    | {
        "plan": _shape(
            plot=_list_of(_corner), house=_list_of(_corner), north_deg=_number_or_none, roads=_list_of(_whole)
        ),
        "benchmark": _shape(description=_text, height_m=_number_or_none),
        "conditions": _shape(
            amax_gal=_list_of(_number), magnitude=_number, method=_text, motion_type=_whole, footing_m=_number
        ),
        "hidden": _shape(why=_text, rows=_whole),
    },
    "sounding": dict.fromkeys(("site", "point", "date", "source", "fingerprint", "withdrawn"), _text)
    | {"test": lambda value: value in get_args(Test), "elevation_m": _number_or_none}
    | dict.fromkeys(("operator", "rig", "weather"), _text)
    | {
        "spot": _shape(at=_text, x_m=_number, y_m=_number),
        "staff": _shape(backsight_m=_number, foresight_m=_number),
    },
    "run": {"rig": _text, "run": _text, "origin": _text, "hole": _number, "shift_m": _number},
    "end": {"reason": _text, **_ORIGIN},
    "twin": dict.fromkeys(("other", "state", "name"), _text),
    "one_plot": {"points": _texts},
    "firm": dict.fromkeys(("name", "address", "phone", "registration", "engineer", "seal"), _text),
    "issue": dict.fromkeys(("number", "engineer", "day", "site_hash", "language", "pdf", "state"), _text)
    | {"revision": _whole, "provisional": _flag},
    "office": {"device": _text, "is_office": _flag},
    "photo": dict.fromkeys(("sounding", "caption"), _text)
    | {"sha256": lambda value: isinstance(value, str) and bool(re.fullmatch("[0-9a-f]{64}", value))}
    | {"is_map": _flag, "withdrawn": _flag, "changed": _texts},
    "notice": _MESSAGE,
    "notice_withdrawn": _MESSAGE,
    "correction": dict.fromkeys(("target", "reason", "undoes"), _text)
    | {"kind": lambda value: isinstance(value, str) and value in ITEMS},
    **{
        kind: {
            name: _BY_NAME.get(name) or {str: _text, bool: _flag}.get(type(value), _number)
            for name, value in defaults.items()
        }
        | dict(_ORIGIN)
        for kind, defaults in _DEFAULTS.items()
    },
}
_CHECKS = {kind: {**_OF_ANY_KIND, **checks} for kind, checks in _CHECKS.items()}
_REQUIRED = {
    "run": ["rig", "run"],
    "end": ["reason"],
    "twin": ["other", "state"],
    "one_plot": ["points"],
    "issue": ["number", "revision", "engineer", "day", "site_hash", "pdf"],
    "office": ["device", "is_office"],
    "photo": ["sha256"],
    "notice": ["key", "params"],
    "notice_withdrawn": ["key", "params"],
    "correction": ["target", "reason", "kind", "value"],
    **{kind: [name for name, value in each.items() if value is MISSING] for kind, each in _DEFAULTS.items()},
}


def item_payload(item: Item) -> Payload:
    """The item's fields, less those that hold their default."""
    defaults = _DEFAULTS[KIND_OF[type(item)]]
    return {name: value for name, default in defaults.items() if (value := getattr(item, name)) != default}


def item_from(kind: str, payload: Payload, ref: str) -> Item:
    item_type, values_of, defaults = _MAKERS[kind]
    return item_type(*values_of(defaults | payload | {"ref": ref, "loan": None}))


def encode(kind: str, payload: Payload) -> str:
    """Refuses what an office would refuse, since one such entry would hold up all that follow it."""
    _check_payload(kind, payload)
    text = _ENCODER.encode(payload)
    if len(text) > MAX_PAYLOAD_CHARS:
        raise InputError("store.too_long", limit=MAX_PAYLOAD_CHARS)
    return text


def decode_checked(entry: Entry) -> Payload:
    """The payload of an entry that comes from outside, if the whole entry is well formed and intact."""
    for name, value in entry._asdict().items():
        if not (type(value) is int and 1 <= value < 2**53 if name == "seq" else _text(value)):
            raise InputError("store.bad_field", kind="entry", name=name)
    for name, pattern in (("device", _NAME), ("kind", _NAME), ("subject", _NAME), ("time", _TIME)):
        if not pattern.fullmatch(getattr(entry, name)):
            raise InputError("store.bad_field", kind="entry", name=name)
    if len(entry.payload) > MAX_PAYLOAD_CHARS:
        raise InputError("store.too_long", limit=MAX_PAYLOAD_CHARS)
    if not entry.is_intact():
        raise InputError("store.altered", device=entry.device, seq=entry.seq)
    try:
        payload: Payload = _STRICT_DECODER.decode(entry.payload)
    except ValueError, RecursionError:
        raise InputError("store.bad_field", kind="entry", name="payload") from None
    _check_payload(entry.kind, payload)
    return payload


def _no_constant(name: str) -> None:
    raise ValueError(name)


_STRICT_DECODER = json.JSONDecoder(parse_constant=_no_constant)


def _check_payload(kind: str, payload: object) -> None:
    if not isinstance(payload, dict):
        raise InputError("store.bad_field", kind=kind, name="payload")
    checks = _CHECKS.get(kind, {})
    wrong = [name for name in _REQUIRED.get(kind, ()) if name not in payload]
    wrong += [name for name, value in payload.items() if name in checks and not checks[name](value)]
    if wrong:
        raise InputError("store.bad_field", kind=kind, name=wrong[0])
    if kind == "correction" and payload["value"] is not None:
        _check_payload(payload["kind"], payload["value"])
