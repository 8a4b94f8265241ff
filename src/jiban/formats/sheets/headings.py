"""What a heading means. It counts only if all of it is understood, with its brackets and its unit."""

import re
from dataclasses import dataclass
from functools import cache, lru_cache
from itertools import groupby

from jiban.formats.sheets import vocabulary
from jiban.formats.sheets.cells import folded, squeezed
from jiban.formats.sheets.vocabulary import CONVERTED, GROUPS, LABELS, OTHER_LABELS, UNITS, WORDS
from jiban.text import half_width

_LONGEST = 80
_BRACKET = re.compile(r"[()\[\]【】〔〕]")
_FOOTNOTE = re.compile(r"[※*]\d?|^#|^([^(]*?[^(\x00-\x7f])\d\)")
# Without a break between them, top_m (m) would be in mm.
_BREAK = "|"
_NEEDLESS_BREAK = re.compile(r"(?<![a-z0-9])\||\|(?![a-z0-9])")
_UNKNOWN_UNIT = re.compile(r"(.+?)[(\[]+([a-z][a-z/.·・]{0,7})[)\]]+")
_POINT_NAME = re.compile(
    r"[【\[<(■●◆○]?((?:測点|地点)?(?:no\.?|bor\.?|sws|srs|mrs|ss|[bpst])[-.]?\d{1,3}(?:-\d{1,2}|[a-z'])?|(?:測点|地点)\w{1,2})"
    r"(?:地点|孔)?[】\]>)]?"
)
# P-1, S-1 and T-1 are left out: they are as often the names of samples.
_HOLE = r"(?:[a-z]{0,3}[-.]?no|bor|bv?|sws|srs|mrs|ss|測点|地点)[-.]?\d{1,3}"
_HOLE_NAME = re.compile(_HOLE, re.IGNORECASE)
_HOLE_IN_PROSE = re.compile(
    rf"(?<![a-z0-9])({_HOLE.replace('[-.]?', '[-.]? ?')})(?!\d|\.\d|区画|工区|号|棟)", re.IGNORECASE
)
_OTHER_NUMBER = re.compile(
    r"(?:[書器料付理務事頼件験表図紙]|ページ|ふるい|job|report|page|sheet|sample)\W{0,2}no\W{0,2}\d+",
    re.IGNORECASE,
)
"""As in 報告書No.5 and 容器No.12."""
_SAMPLE_OF_HOLE = re.compile(rf"({_HOLE})[-_ ]{{1,3}}[a-z]{{0,2}}-?\d{{1,3}} ?(?:\(.*)?", re.IGNORECASE)


@dataclass(frozen=True, slots=True)
class Heading:
    meaning: str
    unit: str = ""
    """Empty where none is given. It may be one that ``UNITS`` does not hold."""
    tick: str = ""
    """The soil or the remark that a mark in this column stands for."""


def heading(text: str) -> Heading | None:
    return _heading(text) if 0 < len(text) <= _LONGEST else None


@lru_cache(maxsize=4096)
def stacked_heading(texts: tuple[str, ...], group: str = "") -> Heading | None:
    """A heading that goes on through several cells. ``group`` is one to its left that may reach over it."""
    texts = tuple(text for text, _ in groupby(texts))
    if not texts:
        return None
    if group and (found := heading(_stacked((group, *texts)))):
        return found
    if found := heading(_stacked(texts)):
        return found
    # A form may spell a group downward, a character a row.
    if len(texts) > 1 and (is_group(texts[0]) or _is_one_character(texts[0])):
        found = heading(_stacked(texts[1:]))
    return found or _ticked(texts[-1], group or texts[0], is_under=bool(group) or len(texts) > 1)


def is_group(text: str) -> bool:
    return bool(GROUPS.fullmatch(squeezed(text[:_LONGEST])))


def is_harmless(title: str) -> bool:
    return any(vocabulary.HARMLESS.search(squeezed(part)) for part in (title, *title.split()[:4]))


def resembled(title: str) -> str:
    """The meaning that a heading which is not understood comes near, if any."""
    plain = squeezed(title)
    return next((meaning for meaning, stems in vocabulary.RESEMBLES.items() if stems.search(plain)), "")


def label_key(text: str) -> str | None:
    """The key of a header block's label, empty for a label of no use here, or None for what is no label."""
    return _label_key(text) if 0 < len(text) <= _LONGEST else None


def is_point_name(text: str) -> bool:
    """Whether a cell with no label is a name such as No.2 or B-1."""
    return len(text) < 20 and bool(_POINT_NAME.fullmatch(folded(text))) and not heading(text)


def is_hole_name(text: str) -> bool:
    """Whether a name is that of a hole, and not of a sample."""
    return bool(_HOLE_NAME.fullmatch(folded(text)))


def holes_named_in(text: str) -> list[str]:
    return _HOLE_IN_PROSE.findall(_OTHER_NUMBER.sub("", half_width(text[:300])))


def hole_of_sample(text: str) -> str:
    """No.2 for a sample numbered No.2-1, or nothing."""
    found = _SAMPLE_OF_HOLE.fullmatch(" ".join(half_width(text).split()))
    return found[1] if found else ""


@lru_cache(maxsize=4096)
def _label_key(text: str) -> str | None:
    if (found := heading(text)) and found.meaning in LABELS:
        return found.meaning
    # Over a column it is the liquid limit.
    if squeezed(text) in ("wl", "gwl"):
        return "water"
    return "" if OTHER_LABELS.fullmatch(squeezed(text)) else None


def _stacked(texts: tuple[str, ...]) -> str:
    return texts[0] + "".join(f"({text})" for text in texts[1:])


def _is_one_character(text: str) -> bool:
    return len(text) == 1 and text in "一般粒度分類コンシステー特性"


def _ticked(name: str, over: str, is_under: bool) -> Heading | None:
    plain = folded(name)
    above = heading(over) if is_under else None
    if vocabulary.SOIL_TICKS.fullmatch(plain):
        return Heading("soil", tick=plain)
    if vocabulary.REMARK_TICKS.fullmatch(plain):
        return Heading("remark", tick=plain)
    if above and above.meaning in ("soil", "remark") and not is_harmless(name) and not resembled(name):
        return Heading(above.meaning, tick=plain)
    return None


@lru_cache(maxsize=4096)
def _heading(text: str) -> Heading | None:
    plain = _FOOTNOTE.sub(r"\1", folded(text).replace("〜", "~"))
    if found := _whole(plain):
        return found
    if (bracketed := _UNKNOWN_UNIT.fullmatch(plain)) and (found := _whole(bracketed[1])):
        return Heading(found.meaning, squeezed(bracketed[2])) if found.meaning in CONVERTED else None
    return None


def _whole(plain: str) -> Heading | None:
    text = _NEEDLESS_BREAK.sub("", _BREAK.join(filter(None, map(squeezed, _BRACKET.split(plain)))))
    for meaning, units in UNITS.items():
        names, pattern = _words(meaning)
        if not pattern.match(text):
            continue
        words = pattern.findall(text)
        if "".join(words) == text and not names.isdisjoint(words):
            given = [word for word in words if word in units]
            # Units that disagree, as in a heading top_m over a row that says mm, are no known unit.
            agree = len({units[unit] for unit in given}) < 2
            return Heading(meaning, "".join(given[:1]) if agree else " / ".join(given))
    return None


@cache
def _words(meaning: str) -> tuple[frozenset[str], re.Pattern[str]]:
    """The names of a meaning, and a pattern for the longest of its words that comes next."""
    names, beside, units = WORDS[meaning]
    words = sorted((*names.split(), *beside.split(), *units, _BREAK), key=len, reverse=True)
    return frozenset(names.split()), re.compile("|".join(map(re.escape, words)))
