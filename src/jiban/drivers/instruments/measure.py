"""One reading from an instrument. Each function blocks, so a screen runs it in a worker thread.

Each gives a sound value or raises a ``JibanError`` with the cause and the remedy, and raises soon after
``cancel`` is set. Without ``settings`` the usual ones of that kind of instrument are tried in turn, which
takes up to 10 s on a silent port; ``timeout_s`` counts from the first answer.
"""

import threading
import time
from collections.abc import Collection, Sequence
from itertools import chain

from jiban.drivers.instruments.conversation import Decoder, Link, connect
from jiban.drivers.instruments.description import Balance, Instrument, LevelSensor, Receiver
from jiban.drivers.instruments.events import Unusable, Weight
from jiban.drivers.instruments.known import by_kind
from jiban.drivers.instruments.level import M_PER_UNIT, Gauge, Prompt
from jiban.drivers.lines import Damaged
from jiban.drivers.transport import PortSettings
from jiban.errors import InputError, JibanError
from jiban.model import Position, WaterReading

LEVEL_UNITS = tuple(M_PER_UNIT)

_LONGEST_CABLE_M = 100
_HIGHEST_PIPE_M = 3
_ASK_AGAIN_S = 0.2
_MISSES_IN_A_ROW = 3
_ROUND_S = 1.1
"""A receiver that gives ten fixes a second may still name its datum only once in that time."""


def measure_water(
    port: str,
    kind: str,
    *,
    sensor_depth_m: float,
    pipe_height_m: float,
    unit: str | None = None,
    vented: bool = True,
    prompt: Prompt | None = None,
    steady_s: float = 10.0,
    timeout_s: float = 40.0,
    settings: PortSettings | None = None,
    cancel: threading.Event | None = None,
) -> WaterReading:
    """The water's depth below the ground, once it has been steady for ``steady_s``.

    The sensor hangs ``sensor_depth_m`` below the pipe's mouth, which is ``pipe_height_m`` above the ground.
    ``unit``, one of ``LEVEL_UNITS``, is for a sensor that does not state its own; offer no default.
    ``prompt`` is called, in this thread, when the operator must move the sensor: to test such a ``unit``,
    and for a reading in the air if the sensor is not ``vented`` or may be absolute. It returns when that
    is done. Without it those readings are refused. A hole is never reported dry, as a dead sensor reads
    the same.
    """
    instrument = _chosen(LevelSensor, kind)
    if unit is not None:
        _check_choice(unit, LEVEL_UNITS)
    if not (0 <= pipe_height_m <= _HIGHEST_PIPE_M and pipe_height_m < sensor_depth_m <= _LONGEST_CABLE_M):
        raise InputError("instrument.lengths", highest=_HIGHEST_PIPE_M, longest=_LONGEST_CABLE_M)
    candidates = [settings] if settings else instrument.settings
    with connect(port, candidates, instrument.find, cancel) as (link, sensor):
        gauge = Gauge(sensor, link, unit, timeout_s)
        depth_m = sensor_depth_m - gauge.head_m(sensor_depth_m, steady_s, vented, prompt) - pipe_height_m
    if round(depth_m, 3) < 0:
        raise JibanError("instrument.above_ground", height=-depth_m)
    return WaterReading(abs(round(depth_m, 3)), source=kind)


def weigh_g(
    port: str,
    kind: str,
    *,
    timeout_s: float = 10.0,
    settings: PortSettings | None = None,
    cancel: threading.Event | None = None,
) -> float:
    """The net weight. These lines have no checksum, so two stable readings in a row must agree."""
    balance = _chosen(Balance, kind)
    with connect(port, [settings] if settings else balance.settings, balance.ask, cancel) as (link, last):
        deadline = time.monotonic() + timeout_s
        while True:
            link.pause(_ASK_AGAIN_S)
            reply = next(filter(None, (balance.ask(link) for _ in range(_MISSES_IN_A_ROW))), None)
            if reply is None:
                raise link.no_reply()
            if reply == last and isinstance(reply, Weight):
                if reply.mass_g < 0:
                    raise JibanError("instrument.negative", mass=reply.mass_g)
                return reply.mass_g
            reason = reply.reason if isinstance(reply, Unusable) else "unstable"
            will_stay = reply == last and reason not in ("unstable", "busy")
            if will_stay or time.monotonic() >= deadline:
                raise link.unusable(reason)
            last = reply


def locate(
    port: str,
    kind: str = "gnss",
    *,
    timeout_s: float = 30.0,
    settings: PortSettings | None = None,
    cancel: threading.Event | None = None,
) -> Position:
    """The receiver's position. Nothing is sent to it."""
    receiver = _chosen(Receiver, kind)

    def first_sentence(link: Link) -> object | None:
        return link.reply(b"", receiver.decoder())

    candidates = [settings] if settings else receiver.settings
    with connect(port, candidates, first_sentence, cancel) as (link, first):
        heard, began_at = _Keeping(receiver.decoder()), time.monotonic()
        sound = False
        for event in chain([first], link.ask(b"", heard, _ROUND_S + timeout_s)):
            if event == Unusable("datum"):
                raise link.unusable("datum")
            has_listened = time.monotonic() - began_at >= _ROUND_S
            if isinstance(event, Position) and has_listened and receiver.has_said_all(heard.data):
                return event
            sound = sound or (event is not first and not isinstance(event, Damaged))
        raise link.unusable("fix") if sound else link.no_reply()


class _Keeping:
    """A decoder. ``data`` is what it was fed before the bytes whose events are now being looked at."""

    def __init__(self, decoder: Decoder[object]) -> None:
        self._decoder = decoder
        self.data = self._latest = b""

    def feed(self, data: bytes) -> Sequence[object]:
        self.data, self._latest = self.data + self._latest, data
        return self._decoder.feed(data)


def _chosen[Family: Instrument](family: type[Family], kind: str) -> Family:
    instruments = by_kind(family)
    _check_choice(kind, instruments)
    return instruments[kind]


def _check_choice(choice: str, choices: Collection[str]) -> None:
    if choice not in choices:
        raise InputError("instrument.choice", choice=choice, choices=", ".join(choices))
