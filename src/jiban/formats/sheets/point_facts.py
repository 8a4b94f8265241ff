"""What a sheet says about a whole point: its date, water level, elevation, position and final depth."""

import re
from dataclasses import replace

from jiban.errors import InputError
from jiban.formats.account import Fact, as_typed, at_line
from jiban.formats.datum import from_tokyo
from jiban.formats.reader_rules import doubts_in
from jiban.formats.sheets import cells
from jiban.formats.sheets.findings import About, distinct
from jiban.formats.sheets.labels import Margins, Remark
from jiban.formats.sheets.tables import Table
from jiban.formats.sheets.vocabulary import ESTIMATED_RESULT, LENGTH
from jiban.formats.sheets.water import water_of, weigh_water_marks, weigh_water_note
from jiban.model import Message, Position, Sounding
from jiban.text import half_width

_HEIGHT = re.compile(r"(?:t\.?p\.?|e\.?l\.?|h)?=?([+-]?[\d.,]+m?)")
_ANGLE = re.compile(
    r"[ne]?(\d{1,3}(?:\.\d+)?)[°度]?(?:(\d\d?(?:\.\d+)?)['′分](?:(\d\d?(?:\.\d+)?)\D{0,2})?)?[ne]?"
)
_ON_SITE_DATUM = re.compile("[kt仮]?bm")
_TOKYO = re.compile("^日本測地系$|旧|tokyo")
_FINAL_SLACK_M = 0.05
_DISOWNS = re.compile("無効|誤記|誤り|故障|空洞|訂正|参考値|信頼でき|invalid|faulty")
_PER_METRE = re.compile(r"(?:回転数?|回数|na)[はの:(].{0,8}(?:1m(?:当|あた)|回/m|nsw)")
_STARTS_LOWER = re.compile(r"開始(?:深[さ度]|位置|面)\D{0,12}(\d[\d.]*)")
_FROM_A_FLOOR = re.compile(
    r"(?:(?:根切り?|根伐り?|掘削|ピット|試掘)底面?|床付け?面?)(?:\(.{0,16}\))?(?:より|から|を(?:基準|0)|で|にて)"
)
_TORQUE_UNIT = re.compile(r"トルク.{0,12}(?:kg|kn)")

Facts = dict[str, Remark]


def with_facts(sounding: Sounding, margins: Margins, table: Table) -> Sounding:
    """With what its margins say, and with all that was found in reading it."""
    findings = table.findings
    facts = _firsts(margins)
    reached_m = max((each.bottom_m for each in sounding.intervals), default=0.0)
    water = water_of(margins.facts, table, sounding.source, reached_m)
    weigh_water_marks(sounding.intervals, water, table)
    for note in margins.notes:
        if not weigh_water_note(note, water, table) and not note.sheet:
            _pass_over_note(note, table)
    date = cells.iso_date(facts["date"].text) if "date" in facts else ""
    elevation_m = _height_m(facts["elevation"]) if "elevation" in facts else None
    position = _position(facts, sounding.source)
    for key, value in (("date", date or None), ("elevation", elevation_m), ("lat", position)):
        if (fact := facts.get(key)) and value is None and not cells.is_void_word(fact.text):
            # A height above the site's own benchmark is usual, and is no elevation.
            is_usual = bool(_ON_SITE_DATUM.match(cells.squeezed(fact.text)))
            what = Message("infile.ignored", {"line": fact.line, "typed": fact.text[:40]})
            findings.pass_over(fact.line, what, tell=not is_usual)
    if position and "datum" in facts and _TOKYO.search(cells.folded(facts["datum"].text)):
        position = from_tokyo(position)
        findings.notice("infile.tokyo")
    if "final_depth" in facts and sounding.intervals:
        _compare_final_depth(facts["final_depth"], reached_m, table)
    if "doubted" in facts:
        findings.doubts += doubts_in(facts["doubted"].text)
    sounding = replace(sounding, water=water, date=date, elevation_m=elevation_m, position=position)
    return replace(sounding, notices=distinct(findings.notices), doubts=distinct(findings.doubts))


def facts_taken(sounding: Sounding, margins: Margins, table: Table) -> list[Fact]:
    """For the account: each fact as it was typed, and what became of it."""
    water, position = sounding.water, sounding.position
    taken: dict[str, Message] = {"point": as_typed(sounding.point), "test": as_typed(sounding.test.upper())}
    if water:
        key = "account.dry_to" if water.dry else "account.below_ground"
        taken["water"] = taken["dry_to"] = Message(key, {"depth_m": water.depth_m})
    if sounding.date:
        taken["date"] = as_typed(sounding.date)
    if sounding.elevation_m is not None:
        taken["elevation"] = as_typed(f"{sounding.elevation_m:g} m")
    if position:
        taken |= {"lat": as_typed(f"{position.lat_deg:.6f}°"), "lon": as_typed(f"{position.lon_deg:.6f}°")}
    facts = []
    for fact in margins.facts:
        key = "point" if fact.key == "number" else fact.key
        default = (
            as_typed(fact.text[:40])
            if key in ("datum", "final_depth", "end", "doubted")
            else Message("account.meaning_none")
        )
        facts.append(Fact(at_line(table.sheet.name, fact.line), key, fact.text[:40], taken.get(key, default)))
    return facts


def pass_over_margins(margins: Margins, table: Table) -> None:
    """Around a table of samples or layers, only the point's name is used."""
    for remark in (*margins.facts, *margins.notes):
        if remark.key not in ("point", "number") and not weigh_water_note(remark, None, table):
            _pass_over_note(remark, table)


def _firsts(margins: Margins) -> Facts:
    return {fact.key: fact for fact in reversed(margins.facts)}


def _pass_over_note(note: Remark, table: Table) -> None:
    """A note is a doubt if it disowns a reading, or gives a column a meaning that its heading does not."""
    text = f"{note.label} {note.text}".strip()
    plain = cells.folded(text)
    values = {"line": note.line, "typed": text[:60]}
    if (
        (_DISOWNS.search(plain) and any(map(str.isdigit, plain)))
        or (_PER_METRE.search(plain) and table.has("turns") and not table.has("nsw"))
        or (table.kind == "sample" and ESTIMATED_RESULT.search(plain))
        or _may_shift_depths(plain, table)
        or (_TORQUE_UNIT.search(plain) and table.has("torque") and not table.unit("torque"))
    ):
        about: About = "samples" if table.kind == "sample" else "readings"
        table.findings.pass_over(note.line, Message("unread.doubtful_note", values), doubt=about)
    else:
        table.findings.pass_over(note.line, Message("unread.note", {"typed": text[:60]}))


def _may_shift_depths(note: str, table: Table) -> bool:
    """Whether the test is said to start below the first row, whose depth may then be from a pit's floor."""
    if _FROM_A_FLOOR.search(note):
        return True
    found = _STARTS_LOWER.search(note)
    depths = table.columns.get("bottom") or table.columns.get("depth")
    return bool(found and depths and cells.rough_depth(depths[0]) <= cells.rough_depth(found[1]))


def _compare_final_depth(fact: Remark, reached_m: float, table: Table) -> None:
    stated_m = abs(_height_m(fact, "gl") or 0)
    values = {"stated_m": stated_m, "reached_m": reached_m}
    if stated_m > reached_m + _FINAL_SLACK_M:
        table.findings.notice("infile.cut_short", **values)
    elif 0 < stated_m < reached_m - _FINAL_SLACK_M:
        table.findings.doubt("readings", Message("unread.below_the_end", values), stated_m, reached_m)


def _height_m(fact: Remark, prefix: str = "") -> float | None:
    found = _HEIGHT.fullmatch(cells.folded(half_width(fact.text)).removeprefix(prefix))
    try:
        return cells.number(found[1], LENGTH, LENGTH.get(fact.unit, 1.0)) if found else None
    except InputError:
        return None


def _position(facts: Facts, source: str) -> Position | None:
    angles = []
    for key, limit in (("lat", 90), ("lon", 180)):
        plain = cells.folded(facts[key].text).replace(",", ".") if key in facts else ""
        if not (found := _ANGLE.fullmatch(plain.removeprefix("-"))):
            return None
        degrees = sum(float(part) / 60**place for place, part in enumerate(found.groups("0")))
        if degrees > limit:
            return None
        angles.append(-degrees if plain.startswith("-") else degrees)
    return Position(angles[0], angles[1], source) if any(angles) else None
