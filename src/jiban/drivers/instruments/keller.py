"""Keller Series 30 level transmitters, over Modbus RTU: 32-bit floats, high word first.

Quirks: NaN is a dead channel and infinity out of range. The same register holds gauge pressure on a vented
model and absolute pressure on another, and the reply does not say which. Some RS-485 adapters echo the
request. A reply does not name its register, so a late one could pass for another's.
"""

import math
import struct

from jiban.drivers.instruments.events import Unusable
from jiban.drivers.instruments.link import Link
from jiban.drivers.modbus import Refusal, Registers, ReplyDecoder, request_frame
from jiban.drivers.transport import PortSettings

SETTINGS = (PortSettings(9600), PortSettings(115200))
PRESSURE_BAR, TEMPERATURE_C = 2, 8
_DEVICE = 1


def request(register: int) -> bytes:
    return request_frame(_DEVICE, register, 2)


class KellerDecoder:
    def __init__(self) -> None:
        self._replies = ReplyDecoder(_DEVICE, 2)

    def feed(self, data: bytes) -> list[float | Unusable]:
        return [_decode(reply) for reply in self._replies.feed(data)]


def _decode(reply: Registers | Refusal) -> float | Unusable:
    if isinstance(reply, Refusal):
        return Unusable("refused")
    value: float = struct.unpack(">f", reply.data)[0]
    return value if math.isfinite(value) else Unusable("dead" if math.isnan(value) else "range")


def is_transmitter(pressure_bar: float | Unusable | None, temperature_c: float | Unusable | None) -> bool:
    """Whether these can be a transmitter's. A PLC's whole numbers, read as floats, are next to nothing."""
    if isinstance(temperature_c, float):
        return 1e-3 < abs(temperature_c) < 80 and pressure_bar not in (None, Unusable("refused"))
    # Models without a thermometer.
    return temperature_c == Unusable("dead") and isinstance(pressure_bar, float)


class KellerSensor:
    def __init__(self, link: Link) -> None:
        self._link = link

    def stated_unit(self) -> str:
        return "bar"

    def read(self) -> float:
        reply = self._link.reply(request(PRESSURE_BAR), KellerDecoder())
        if reply is None:
            raise self._link.no_reply()
        if isinstance(reply, Unusable):
            raise self._link.unusable(reply.reason)
        return reply


def find_sensor(link: Link) -> KellerSensor | None:
    return None if link.reply(request(PRESSURE_BAR), KellerDecoder()) is None else KellerSensor(link)
