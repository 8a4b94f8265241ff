"""What a file holds, and an account of how it was read. Plain frozen values, in no language yet."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from jiban.errors import InputError
from jiban.model import Doubt, Message, Sample, Sounding

Kind = Literal["interval", "sample", "layer", "soil", "unknown"]
HOLE_MENTIONED = "unread.hole_mentioned"
"""The doubt of samples that name no point, in a table that speaks of ``holes``. It spares the only one."""


@dataclass(frozen=True, slots=True)
class Setting:
    """A person's word on a column: a key of ``MEANINGS`` and one of its units. No meaning is "not used"."""

    meaning: str = ""
    unit: str = ""


Settings = Mapping[str, Mapping[int, Setting]]
"""By a table's ``signature``, and then by a column's ``number``."""

_LENGTHS = ("m", "cm", "mm")
MEANINGS: Mapping[str, tuple[str, ...]] = {
    "depth": _LENGTHS,
    "top": _LENGTHS,
    "bottom": _LENGTHS,
    "length": ("cm", "m", "mm"),
    "load": ("kN", "N", "kgf"),
    "turns": (),
    "nsw": (),
    "blows": (),
    "torque": ("N·m", "kN·m", "kgf·m"),
    "n": (),
    "soil": (),
    "remark": (),
    "point": (),
    "water": _LENGTHS,
    "fc": (),
    "ip": (),
    "liquid": (),
    "plastic": (),
    "gravel": (),
    "sand": (),
    "silt": (),
    "clay": (),
    "d50": ("mm", "μm"),
    "d10": ("mm", "μm"),
    "weight": ("kN/m³", "g/cm³"),
}
"""What a person may say that a column is, with the units to choose from, the usual one first."""


@dataclass(frozen=True, slots=True)
class Column:
    """A column of a table, or an element or key of a record. ``meaning`` is empty where it is not used."""

    number: int
    """From 1. In a table whose samples run across the page, it counts the rows of headings."""
    heading: str
    meaning: str = ""
    unit: str = ""
    examples: tuple[str, ...] = ()
    """Its first few values, as typed."""
    is_set: bool = False
    """By a person, and not from its heading."""


@dataclass(frozen=True, slots=True)
class Fact:
    """Something said of a whole point, such as its water level: as it was typed, and as it was taken."""

    place: Message
    meaning: str
    typed: str
    taken: Message


@dataclass(frozen=True, slots=True)
class Part:
    """A table, or the records of one kind. Its columns can be set only if it has a ``signature``."""

    place: Message
    kind: Kind
    points: tuple[str, ...] = ()
    rows: int = 0
    columns: tuple[Column, ...] = ()
    facts: tuple[Fact, ...] = ()
    signature: str = ""
    """The same for all tables with the same headings in the same order."""


@dataclass(frozen=True, slots=True)
class Unused:
    """A column, row, label, sheet or record that went into nothing. ``what`` says which, and why."""

    place: Message
    what: Message
    could_change_verdict: bool = False


@dataclass(frozen=True, slots=True)
class Account:
    name: str
    format: Message
    parts: tuple[Part, ...] = ()
    unused: tuple[Unused, ...] = ()


@dataclass(frozen=True, slots=True)
class Contents:
    """A refused file holds nothing, but its account goes as far as the reading did."""

    account: Account
    soundings: tuple[Sounding, ...] = ()
    samples: Mapping[str, list[Sample]] = field(default_factory=dict)
    """Those of its laboratory tables, by point. Those that name no point are under the empty name.

    Where the file has soundings too, they already hold theirs.
    """
    sample_doubts: Mapping[str, tuple[Doubt, ...]] = field(default_factory=dict)
    """Keyed like ``samples``. They go to whichever sounding takes those samples."""
    refusal: InputError | None = None
    site_facts: Mapping[str, str] = field(default_factory=dict)
    """From our own export: the site's plan, benchmark and conditions, as JSON that nobody has checked."""
    elevations_m: Mapping[str, float] = field(default_factory=dict)
    """Keyed like ``samples``: the level of the hole that a laboratory says they came from."""

    def accepted(self) -> Contents:
        if self.refusal:
            raise self.refusal
        return self


def meaning_name(meaning: str) -> Message:
    return Message(f"account.meaning_{meaning or 'none'}")


def at_line(name: str, line: int) -> Message:
    return Message("account.line", {"name": name, "line": line})


def as_typed(text: str) -> Message:
    """A place or a value that is the same in every language."""
    return Message("account.text", {"text": text})
