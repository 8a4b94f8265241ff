"""What the engineer chooses, as opposed to what the crew measured."""

from dataclasses import asdict, dataclass, field, fields, replace
from typing import Literal, get_args

from jiban.calc.outlook.soil_statistics import SoilStatistics
from jiban.model import SiteConditions, SoilType

Method = Literal["aij2001", "aij2019", "jra2012", "jra2017"]
METHODS: tuple[Method, ...] = get_args(Method)

AMAX_RANGE_GAL = (1.0, 3000.0)
FOOTING_RANGE_M = (0.0, 10.0)
MAGNITUDE_RANGE = (4.0, 10.0)
UNIT_WEIGHT_RANGE_KN_M3 = (10.0, 30.0)
OF_A_SITE = frozenset(each.name for each in fields(SiteConditions))


@dataclass(frozen=True, slots=True)
class Conditions:
    """The earthquakes and the method. ``fc_pct`` and ``unit_weight_kn_m3`` hold at every depth if given."""

    amax_gal: tuple[float, ...] = (200, 350)
    magnitude: float = 7.5
    method: Method = "aij2001"
    motion_type: int = 1
    """JRA's Type I (plate boundary) or Type II (inland) motion."""
    fc_pct: float | None = None
    unit_weight_kn_m3: float | None = None
    soils: tuple[SoilType, ...] = ()
    """Replaces the typical values of the soils that it names."""
    footing_m: float = 0.0
    """The depth of the footing's base, for the bearing capacity."""
    statistics: SoilStatistics | None = None
    """For the outlook, in place of the shipped ones."""
    left_to_site: frozenset[str] = field(default=frozenset(), compare=False, repr=False)
    """The names that nobody has given a value for, so that a site's stored choice takes their place."""

    def __post_init__(self) -> None:
        if self.method not in METHODS or self.motion_type not in (1, 2) or not self.amax_gal:
            raise ValueError(f"give a method of {METHODS}, motion_type 1 or 2, and at least one amax_gal")
        if None in (*self.amax_gal, self.magnitude, self.footing_m):
            raise ValueError("amax_gal, magnitude and footing_m must be numbers")
        weights = [weight for soil in self.soils for weight in (soil.wet_kn_m3, soil.dry_kn_m3)]
        for name, values, (low, high) in (
            ("amax_gal", self.amax_gal, AMAX_RANGE_GAL),
            ("magnitude", [self.magnitude], MAGNITUDE_RANGE),
            ("footing_m", [self.footing_m], FOOTING_RANGE_M),
            ("fc_pct", [self.fc_pct, *(soil.fc_pct for soil in self.soils)], (0.0, 100.0)),
            ("unit weight", [self.unit_weight_kn_m3, *weights], UNIT_WEIGHT_RANGE_KN_M3),
        ):
            if not all(value is None or low <= value <= high for value in values):
                raise ValueError(f"{name} must be from {low:g} to {high:g}")

    @property
    def is_aij(self) -> bool:
        return self.method.startswith("aij")


def for_site(conditions: Conditions, chosen: SiteConditions | None) -> Conditions:
    """Raises ValueError if the site's choice is not one that this release can judge by."""
    if not conditions.left_to_site:
        return conditions
    stored = asdict(chosen) if chosen else {}
    taken = {name: value for name, value in stored.items() if name in conditions.left_to_site}
    return replace(conditions, **taken, left_to_site=frozenset())
