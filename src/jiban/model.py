"""What a survey measures, as frozen values. Nothing here is derived, repaired or checked.

Depths are metres below the ground surface, positive downward. ``ref`` names the journal entry that first
stored an item, and is empty for an item that was never stored.
"""

import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from typing import Literal, NotRequired, TypedDict

from jiban.message import Message as Message  # Notices and doubts hold one, so it is part of the model.
from jiban.plot_plan import Benchmark, Plan, Spot, Staff

Test = Literal["sws", "srs", "mrs", "spt", "n"]
"""Screw weight, large ram, medium ram, standard penetration test, or N values given as they are."""

RIG_TESTS: tuple[Test, ...] = ("sws", "srs", "mrs")
STEP_MM: Mapping[str, int] = {"sws": 250, "srs": 200, "mrs": 200}
TARGET_DEPTH_M = 10.0
MAX_DEPTH_M = 500.0
"""A depth beyond this is a mistake or a void marker."""
END_REASONS = ("DEPTH", "REFUSAL", "OBSTACLE", "OPERATOR")
SINKINGS = ("drop", "smooth", "slow", "creep")
"""How a rod sinks under its load, fastest first: ストン, スルスル, ユックリ and ジンワリ."""


@dataclass(frozen=True, slots=True)
class Interval:
    """One stretch of penetration.

    A ram fills ``blows`` and perhaps ``torque_nm``; SWS fills ``wsw_kn`` and ``half_turns``; the others
    fill ``n``. Counts are those of this stretch, whatever its length. An SPT's depths are those of the
    test itself, and its ``n`` is already scaled to 30 cm.
    """

    top_m: float
    bottom_m: float
    blows: float | None = None
    torque_nm: float | None = None
    wsw_kn: float | None = None
    half_turns: float | None = None
    n: float | None = None
    soil: str = ""
    remark: str = ""
    ref: str = field(default="", compare=False)
    sinking: str = ""
    """One of ``SINKINGS``, where it sank without turning."""
    feel: str = ""
    """The rod's sound and feel, in the operator's words."""

    @property
    def self_sinks(self) -> bool:
        return self.wsw_kn is not None and self.half_turns == 0


@dataclass(frozen=True, slots=True)
class Loan:
    """The point that a borrowed sample is from, and its layer there, beyond which it says nothing."""

    point: str
    top_m: float
    bottom_m: float


@dataclass(frozen=True, slots=True)
class Sample:
    """A soil sample. ``fc_pct`` is None until the laboratory has weighed it; non-plastic is ``ip`` 0.

    ``field_fc_pct`` is from weighing in water at the rig. It never settles a verdict.
    """

    depth_m: float
    fc_pct: float | None = None
    ip: float | None = None
    clay_pct: float | None = None
    soil: str = ""
    d50_mm: float | None = None
    d10_mm: float | None = None
    ref: str = field(default="", compare=False)
    field_fc_pct: float | None = None
    field_tolerance_pct: float | None = None
    """The field value is good to this many points either way."""
    loan: Loan | None = None
    """Set where a site shares readings. Never stored."""


@dataclass(frozen=True, slots=True)
class Layer:
    """A logged layer. Without ``unit_weight_kn_m3`` its weight is estimated from ``soil``."""

    top_m: float
    bottom_m: float
    soil: str = ""
    unit_weight_kn_m3: float | None = None
    ref: str = field(default="", compare=False)
    seen: bool = False
    """Named from soil in hand, not from the rod's sound and feel. A boring's layers always are."""


@dataclass(frozen=True, slots=True)
class Judgement:
    """A person's finding that some ground does not liquefy: it is a base, or too old."""

    finding: Literal["base", "too_old"]
    top_m: float
    bottom_m: float = MAX_DEPTH_M
    by: str = ""
    reason: str = ""
    ref: str = field(default="", compare=False)


@dataclass(frozen=True, slots=True)
class Doubt:
    """Something that a reader or recorder cannot vouch for, between two depths.

    It keeps the verdict provisional until a person has checked it and withdraws it.
    """

    about: Literal["readings", "water", "samples"]
    key: str
    params: Mapping[str, object]
    top_m: float = 0.0
    bottom_m: float = MAX_DEPTH_M
    ref: str = field(default="", compare=False)

    @property
    def cause(self) -> Message:
        return Message(self.key, self.params)

    def holds(self, depth_m: float) -> bool:
        return self.top_m <= depth_m <= self.bottom_m


@dataclass(frozen=True, slots=True)
class SoilType:
    """Typical values of a named soil, for where nothing was measured. Wet is below the water level."""

    name: str
    wet_kn_m3: float
    dry_kn_m3: float
    d50_mm: float | None
    fc_pct: float


@dataclass(frozen=True, slots=True)
class WaterReading:
    """The water level or, when ``dry``, the depth down to which the hole held no water."""

    depth_m: float
    dry: bool = False
    source: str = field(default="", compare=False)
    ref: str = field(default="", compare=False)


@dataclass(frozen=True, slots=True)
class Position:
    """Latitude and longitude on a world datum (WGS 84, JGD2000 or JGD2011)."""

    lat_deg: float
    lon_deg: float
    source: str = field(default="", compare=False)
    ref: str = field(default="", compare=False)


@dataclass(frozen=True, slots=True)
class Choice:
    """One side of a conflict: the items that stand if it is chosen, or else the value of a fact."""

    by: str
    """The person who wrote it, or else the device."""
    time: str
    items: tuple[Item, ...] = ()
    value: object = None


@dataclass(frozen=True, slots=True)
class Conflict:
    """Changes that did not see each other, and differ. The first choice is shown until a person chooses."""

    subject: str
    """The id of the sounding or, where ``point`` is empty, of the site."""
    point: str
    about: str
    """A kind of item, such as ``water``, or the name of a fact, such as ``test``."""
    choices: tuple[Choice, ...]
    refs: tuple[str, ...]
    """The entries that disagree."""
    contested: tuple[str, ...] = ()
    """The refs of the items whose place a choice's items take. Empty for a fact."""


@dataclass(frozen=True, slots=True)
class Sounding:
    """One hole, with its intervals in the order in which they came.

    ``end_reason`` is empty while the hole is unfinished, then ``DEPTH``, ``REFUSAL``, ``OBSTACLE`` or
    ``OPERATOR``. ``notices`` are what a reader or recorder found wrong on the way in.
    """

    point: str
    test: Test
    intervals: tuple[Interval, ...] = ()
    samples: tuple[Sample, ...] = ()
    layers: tuple[Layer, ...] = ()
    water: WaterReading | None = None
    position: Position | None = None
    elevation_m: float | None = None
    date: str = ""
    """ISO 8601, such as 2026-04-01, or empty."""
    end_reason: str = ""
    notices: tuple[Message, ...] = ()
    source: str = ""
    """The name of the file that it was read from, if any."""
    id: str = ""
    site_id: str = ""
    judgements: tuple[Judgement, ...] = ()
    doubts: tuple[Doubt, ...] = ()
    centre: str = field(default="", compare=False)
    """Where a site shares readings, the other point that is sampled for this one. Never stored."""
    conflicts: tuple[Conflict, ...] = ()
    alternatives: tuple[Sounding, ...] = field(default=(), compare=False, repr=False)
    """Where a site shares readings, this point under each choice in the site's conflicts. Never stored."""
    operator: str = ""
    rig: str = ""
    weather: str = ""
    spot: Spot | None = None
    staff: Staff | None = None

    @property
    def is_unclaimed(self) -> bool:
        """A hole that has no point yet. It is named ?1, ?2 and so on until a person gives it one."""
        return re.fullmatch(r"\?[0-9]+", self.point) is not None


TwinState = Literal["suspected", "disputed", "awaited", "joined", "different"]


@dataclass(frozen=True, slots=True)
class Twin:
    """Another site that is, or may be, the same plot. ``awaited`` is joined, but not yet held."""

    site: str
    """The id of this site or, where it is several joined, of the one concerned."""
    other: str
    name: str
    state: TwinState
    by: str = ""
    reason: str = ""
    is_held: bool = field(default=True, compare=False)

    @property
    def is_open(self) -> bool:
        return self.state not in ("joined", "different")


@dataclass(frozen=True, slots=True)
class SiteConditions:
    """What a site is to be judged by. The names are those of ``Conditions``."""

    amax_gal: tuple[float, ...]
    magnitude: float
    method: str
    motion_type: int
    footing_m: float


JOINED_CONDITIONS = Message("survey.joined_conditions")
"""Among a site's cautions until a person chooses for the whole."""


@dataclass(frozen=True, slots=True)
class Site:
    """A plot and its points.

    With ``share_readings``, a point that has no water level or no samples of its own uses those of the
    site's other points, as when only the centre of a house plot is sampled.
    """

    name: str
    soundings: tuple[Sounding, ...] = ()
    address: str = ""
    client: str = ""
    note: str = ""
    checklist: Mapping[str, str] = field(default_factory=dict)
    """Answers by item of ``CHECKLIST``: ``yes`` or ``no``. An item not looked at is absent."""
    share_readings: bool = False
    id: str = ""
    conflicts: tuple[Conflict, ...] = ()
    """Over the site's own facts. Each sounding has its own."""
    job_date: str = ""
    """The day for which the office has planned the survey, as ISO 8601."""
    planned_points: tuple[str, ...] = ()
    assigned: tuple[str, ...] = ()
    """The device ids of the laptops that are to survey it."""
    struck: Mapping[str, str] = field(default_factory=dict)
    """Planned points that will not be sounded, each with the reason."""
    refused_entries: int = 0
    """How many of the office's entries about it this computer could not accept. Never stored."""
    lost_on: tuple[str, ...] = ()
    """At a restored office, the laptops that hold the entries about it which were lost. Never stored."""
    cautions: tuple[Message, ...] = ()
    """Of who wrote its entries: a stranger, or a device whose history forked."""
    twins: tuple[Twin, ...] = ()
    one_plot: tuple[tuple[str, ...], ...] = ()
    """Each time that a person said so, the ids of points that are of one plot though they lie apart."""
    plan: Plan | None = None
    benchmark: Benchmark | None = None
    conditions: SiteConditions | None = None
    report_number: str = ""
    opinion: str = ""
    """The engineer's 考察, where it is not the draft that jiban writes."""
    opinion_basis: str = ""
    """A digest of the findings that ``opinion`` was written on."""

    def is_levelled(self, sounding: Sounding) -> bool:
        """Whether its elevation is the one that its staff readings give from this benchmark."""
        return bool(sounding.staff and sounding.staff.elevation_m(self.benchmark) == sounding.elevation_m)

    @property
    def lacks_entries(self) -> bool:
        return bool(self.refused_entries or self.lost_on)

    @property
    def unsounded_points(self) -> tuple[str, ...]:
        """Of those that were planned. Width, case and spaces do not count in a name."""
        sounded = {_plain(each.point) for each in self.soundings}
        return tuple(point for point in self.planned_points if _plain(point) not in sounded)

    @property
    def awaited_points(self) -> tuple[str, ...]:
        return tuple(point for point in self.unsounded_points if point not in self.struck)


def _plain(name: str) -> str:
    return "".join(unicodedata.normalize("NFKC", name).lower().split())


CHECKLIST: Mapping[str, tuple[str, ...]] = {
    "desk": ("lowland", "former_water", "hazard_map", "past_liquefaction", "nearby_loose_sand"),
    "walk": ("fill", "water_nearby", "ground_damage", "structure_damage"),
}
"""The desk study and the site walk. A ``yes`` speaks for liquefaction."""


@dataclass(frozen=True, slots=True)
class Correction:
    """A change to a stored item. ``before`` is None for a restored item, ``after`` for a withdrawn one."""

    ref: str
    time: str
    reason: str
    before: Item | None
    after: Item | None
    undoes: str = ""
    by: str = ""
    """The person who made it, where they had signed in."""

    @property
    def fills_blank(self) -> bool:
        """It only adds what was missing, such as a sample's Fc, and so corrects nothing."""
        if self.undoes or not (self.before and self.after):
            return False
        names = [each.name for each in fields(self.before) if each.compare]
        changed = [name for name in names if getattr(self.before, name) != getattr(self.after, name)]
        return bool(changed) and all(getattr(self.before, name) in (None, "") for name in changed)


@dataclass(frozen=True, slots=True)
class FactChange:
    """A change to a fact of a point or, where ``point`` is empty, of the site."""

    ref: str
    time: str
    point: str
    about: str
    """The name of the fact, as in ``Conflict``."""
    before: object
    after: object
    reason: str
    by: str


Item = Interval | Sample | Layer | WaterReading | Position | Judgement | Doubt


def undescribed(item: Item) -> Item:
    """An interval without its sinking and feel, which an operator adds to the very same reading."""
    if isinstance(item, Interval) and (item.sinking or item.feel):
        return replace(item, sinking="", feel="")
    return item


def described_as(row: Interval, other: Interval) -> Interval:
    """With the other's sinking and feel, where it has none of its own and they can be true of it."""
    sinking = row.sinking or (other.sinking if row.self_sinks else "")
    return replace(row, sinking=sinking, feel=row.feel or other.feel)


class Provenance(TypedDict):
    """What a site's report says about the record behind it."""

    site_hash: str
    altered: int
    """How many entries no longer match their own hashes. ``site_hash`` alone would not show them."""
    corrections: list[tuple[str, Correction]]
    """Each with the name of its point, in the order in which they apply."""
    fact_changes: NotRequired[list[FactChange]]
    withdrawn: list[tuple[Sounding, str]]
    heads: list[tuple[str, int, str, int | None]]
    """Device, seq, hash and fork of the newest entry about the site in each history."""
