"""The water level of a boring, from its readings in the hole. The shallowest counts."""

import re
from typing import Literal, NamedTuple

from jiban.formats.delivery.document import Document, number
from jiban.formats.findings import Findings
from jiban.formats.reader_rules import MAX_WATER_M
from jiban.formats.sheets import cells
from jiban.model import Message, WaterReading
from jiban.text import half_width

WATER = "孔内水位"
_NO_WATER_CODE, _CONFINED_CODE = 91, 13
# A remark of なし alone, or of 湧水なし, says nothing of the level.
_NO_WATER = re.compile(r"(水位|地下水|孔内水)\s?[はが]?(無|な[しい]|(認められ|確認でき|確認され)[ずな])")
_CONFINED = re.compile("(被圧|自噴)(?![はが]?[な無せ])")
_FLOWING = re.compile("自噴(?![はが]?[な無せ])")
_FROM_GROUND = re.compile(r"G\.?L\.? ?([+-])(.*)", re.IGNORECASE)
_STANDING_M = 1.0
"""Water may stand this deep on the ground. A larger negative level may be a depth with a minus sign."""


class _Reading(NamedTuple):
    kind: Literal["wet", "dry", "placeholder", "unclear", "blank"]
    typed: str
    level_m: float = 0.0
    """For a dry hole the depth at which it was dry, or 0 where none is given."""
    is_confined: bool = False


def water_in(document: Document, findings: Findings) -> tuple[WaterReading | None, str]:
    """The reading, and how the file has it."""
    readings = [_reading(document.fields_of(element)) for element in document.root.iter(WATER)]
    wet = sorted((each for each in readings if each.kind == "wet"), key=lambda each: each.level_m)
    dry = max((each for each in readings if each.kind == "dry"), key=lambda each: each.level_m, default=None)
    is_below_ground = bool(wet[0].level_m > 0 if wet else dry and dry.level_m)
    _leave_out_unusable(readings, is_below_ground, document.place_of(WATER), findings)
    if wet:
        if dry and dry.level_m:
            values = {"dry_m": dry.level_m, "level_m": wet[0].level_m}
            findings.notices.append(Message("delivery.dry_and_wet", values))
        return WaterReading(_shallowest_m(wet, findings), source=document.name), wet[0].typed
    if dry and dry.level_m:
        return WaterReading(dry.level_m, dry=True, source=document.name), dry.typed
    if dry:
        findings.notices.append(Message("delivery.dry_hole"))
    return None, ""


def _reading(fields: dict[str, str]) -> _Reading:
    typed, words = fields.get(WATER, "")[:40], " ".join(fields.values())
    level_m, code = _level_m(typed), number(fields.get("水位種別コード", ""))
    if code == _NO_WATER_CODE or typed in ("なし", "無し", "無") or _NO_WATER.search(words):
        return _Reading("dry", typed, max(level_m or 0.0, 0.0))
    is_confined = code == _CONFINED_CODE or bool(_CONFINED.search(words))
    # An exact 0 is too often an unfilled field to settle a verdict.
    if level_m or (level_m == 0 and is_confined):
        return _Reading("wet", typed, level_m, is_confined)
    if _FLOWING.search(words):
        return _Reading("wet", typed, 0.0, is_confined=True)
    if not typed:
        return _Reading("blank", typed)
    return _Reading("placeholder" if level_m is None and _is_placeholder(typed) else "unclear", typed)


def _leave_out_unusable(
    readings: list[_Reading], is_below_ground: bool, place: Message, findings: Findings
) -> None:
    for kind in ("unclear", "placeholder"):
        if typed := ", ".join(dict.fromkeys(each.typed for each in readings if each.kind == kind))[:40]:
            findings.leave_out(place, Message("infile.water_unknown", {"typed": typed}))
            if kind == "unclear" and is_below_ground:
                findings.doubt("water", Message("delivery.water_unclear", {"typed": typed}))


def _level_m(typed: str) -> float | None:
    """Below ground is positive."""
    marked = _FROM_GROUND.fullmatch(half_width(typed))
    level_m = number(marked[2].strip() if marked else typed, "m")
    if level_m is None or abs(level_m) >= MAX_WATER_M:
        return None
    return -level_m if marked and marked[1] == "+" else level_m


def _is_placeholder(typed: str) -> bool:
    return cells.is_void_word(typed) or bool(re.fullmatch(r"-?(99|\d{3,})(\.\d*)?", half_width(typed)))


def _shallowest_m(wet: list[_Reading], findings: Findings) -> float:
    level_m, deepest_m = wet[0].level_m, wet[-1].level_m
    if deepest_m > level_m:
        findings.notices.append(Message("infile.water_levels", {"low_m": level_m, "high_m": deepest_m}))
    if level_m < 0:
        findings.notices.append(Message("infile.water_above", {"level_m": level_m}))
    if level_m < -_STANDING_M and not any(each.is_confined for each in wet if each.level_m <= 0):
        findings.doubt("water", Message("delivery.water_sign", {"level_m": level_m}))
    return level_m if level_m > 0 else 0.0
