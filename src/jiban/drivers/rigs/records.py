"""What a logger or PLC reports, in mm, kN and N·m, before it is gathered into intervals."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from jiban.drivers.lines import Damaged
from jiban.model import Message

LARGEST = 1e10
MAX_TEXT_CHARS = 200
JOINED = "joined"
"""In ``Record.torn``: its line may be the head of one and the tail of another, so any field may be wrong."""


@dataclass(frozen=True, slots=True)
class Record:
    depth_mm: float
    count: float = 0.0
    load_kn: float = 0.0
    torque_nm: float | None = None
    counter: float | None = None
    top_mm: float | None = None
    soil: str = ""
    remark: str = ""
    torn: str = field(default="", compare=False)
    """The field that may have lost digits, as where the port opened in the middle of the line."""
    has_count: bool = field(default=True, compare=False)
    """False where the logger left it blank, as for a rod that sank. A running count then stands still."""


@dataclass(frozen=True, slots=True)
class End:
    """The rig has ended the hole. Without a ``reason``, the depth reached decides it."""

    reason: str = ""


@dataclass(frozen=True, slots=True)
class Break:
    """Records may have been missed here."""

    may_hide_end: bool = False
    """What was damaged looks like the line that ends a hole."""


@dataclass(frozen=True, slots=True)
class Prose:
    """A line of words, as a logger prints when it is switched on. It is unlikely to be a record."""

    data: bytes


@dataclass(frozen=True, slots=True)
class Pause:
    """The logger was silent for a while, as it is between records and never within a reprint."""


@dataclass(frozen=True, slots=True)
class Absence:
    """The rig went unheard for long enough to have moved on to another hole."""

    was_elsewhere: bool = False
    """Another point was recorded meanwhile."""


@dataclass(frozen=True, slots=True)
class Rewritten:
    """The latest record was read before a PLC had written all of its values."""


StreamEvent = Record | End | Damaged | Break | Prose | Pause | Absence | Rewritten | Message
"""A ``Message`` is a warning to keep with the sounding."""


def record_of(
    values: Mapping[str, float],
    factors: Mapping[str, float],
    soil: str = "",
    remark: str = "",
    *,
    has_count: bool = True,
) -> Record:
    """Values in the rig's units, by field name. With no count, the record itself is one blow."""
    top, torque = values.get("top"), values.get("torque")
    return Record(
        round(values["depth"] * factors["depth"], 3),
        values.get("count", 1.0),
        round(values["load"] * factors["load"], 9) if "load" in values else 0.0,
        None if torque is None else round(torque * factors["torque"], 6),
        values.get("counter"),
        None if top is None else round(top * factors["depth"], 3),
        soil[-MAX_TEXT_CHARS:],
        remark[:MAX_TEXT_CHARS],
        has_count=has_count,
    )
