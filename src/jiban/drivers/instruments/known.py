"""The one list of instruments. The screen and the probe know no others."""

from jiban.drivers.instruments import and_balance, keller, nmea, sdi12, sics_balance
from jiban.drivers.instruments.description import Instrument

INSTRUMENTS: tuple[Instrument, ...] = (
    nmea.NmeaReceiver(),
    keller.KellerTransmitter(),
    sdi12.Sdi12LevelSensor(),
    and_balance.AndBalance(),
    sics_balance.SicsBalance(),
)
"""Add at the end: the screen offers them in this order, and the first of each family is its default."""


def by_kind[Family: Instrument](family: type[Family]) -> dict[str, Family]:
    """The level sensors, the balances, the receivers, or all of them."""
    return {each.kind: each for each in INSTRUMENTS if isinstance(each, family)}
