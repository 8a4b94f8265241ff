"""Reading Modbus RTU registers. pymodbus builds and checks the frames; our transport carries them.

A reply is looked for anywhere in the bytes, so noise and an adapter's echo of the request do no harm.
"""

import time
from dataclasses import dataclass

from pymodbus.framer.base import FramerRTU
from pymodbus.pdu.data_message import PDUreadHoldingRegisters, PDUreadInputRegisters

from jiban.drivers.transport import Transport
from jiban.errors import JibanError

_REQUESTS = {3: PDUreadHoldingRegisters, 4: PDUreadInputRegisters}
_REFUSAL_BIT = 0x80
_REFUSAL_BYTES = 5
_FRAMER = FramerRTU(is_request=False, get_mcb=None)


class ModbusError(JibanError):
    """No usable reply came."""


@dataclass(frozen=True, slots=True)
class Registers:
    data: bytes
    """Two bytes a register, high byte first."""


@dataclass(frozen=True, slots=True)
class Refusal:
    code: int


def request_frame(device: int, address: int, count: int, function: int = 3) -> bytes:
    return _FRAMER.buildFrame(
        _REQUESTS[function](is_request=True, dev_id=device, address=address, count=count)
    )


class ReplyDecoder:
    """Finds the replies of one device to reads of ``count`` registers. A failed CRC gives nothing."""

    def __init__(self, device: int, count: int, function: int = 3) -> None:
        self._device = bytes([device])
        self._reply = bytes([device, function, 2 * count])
        self._refusal = bytes([device, function | _REFUSAL_BIT])
        self._reply_bytes = 2 * count + 5
        self._held = b""

    def feed(self, data: bytes) -> list[Registers | Refusal]:
        held = self._held + data
        events: list[Registers | Refusal] = []
        at = used = 0
        while (at := held.find(self._device, at)) >= 0:
            is_reply = held.startswith(self._reply, at)
            size = self._reply_bytes if is_reply else _REFUSAL_BYTES
            frame = held[at : at + size]
            if (
                (is_reply or frame.startswith(self._refusal))
                and len(frame) == size
                and FramerRTU.check_CRC(frame[:-2], int.from_bytes(frame[-2:]))
            ):
                events.append(Registers(frame[3:-2]) if is_reply else Refusal(frame[2]))
                at = used = at + size
            else:
                at += 1
        self._held = held[used:][-self._reply_bytes :]
        return events


def read_registers(
    transport: Transport, device: int, address: int, count: int, function: int = 3, timeout_s: float = 1.0
) -> bytes:
    """Function 3 reads holding registers and 4 input registers. Raises ``ModbusError`` or ``PortError``."""
    transport.read(0)  # A late reply to an earlier request must not pass for this one's.
    request = request_frame(device, address, count, function)
    transport.write(request)
    decoder = ReplyDecoder(device, count, function)
    deadline = time.monotonic() + timeout_s
    heard = b""
    while (left_s := deadline - time.monotonic()) > 0:
        data = transport.read(left_s)
        heard = (heard + data)[: len(request) + 1]
        for event in decoder.feed(data):
            if isinstance(event, Refusal):
                raise ModbusError("line.modbus_refused", device=device, address=address, code=event.code)
            return event.data
    key = "line.modbus_silent" if heard in (b"", request) else "line.modbus_garbled"
    raise ModbusError(key, port=transport.name, device=device)
