"""Simulated level sensors, balances and a GNSS receiver. Each may have one of its ``FAULTS``."""

import math
import re
import struct
import threading
import time
from dataclasses import dataclass, field
from typing import ClassVar

import pynmea2
from pymodbus.framer.base import FramerRTU

from jiban.drivers.instruments.level import M_PER_UNIT
from jiban.drivers.instruments.sdi12 import crc_text
from jiban.hw_sim.device_port import DevicePort

_AIR_M = 10.3
_TEMPERATURE_C = 16.5
_HELD_BYTES = 256
_STEP_S = 0.02


@dataclass(kw_only=True)
class Instrument:
    FAULTS: ClassVar[tuple[str, ...]]
    fault: str | None = None
    _held: bytes = field(default=b"", init=False)

    def step(self, data: bytes) -> bytes:
        """What the instrument sends now, having just received ``data``."""
        raise NotImplementedError

    def _commands(self, data: bytes, end: bytes) -> list[bytes]:
        *commands, rest = (self._held + data).split(end)
        self._held = rest[-_HELD_BYTES:]
        return commands


def serve(instrument: Instrument, port: DevicePort, stop: threading.Event) -> None:
    while not stop.is_set():
        sent = instrument.step(port.read(_STEP_S))
        if sent and instrument.fault != "silent":
            port.write(sent)


@dataclass(kw_only=True)
class _LevelSensor(Instrument):
    head_m: float
    _readings: int = field(default=0, init=False)

    def _read_m(self) -> float:
        self._readings += 1
        added_m = {
            "unstable": 0.02 * (self._readings % 3),
            "rising": 0.001 * self._readings,
            "absolute": _AIR_M,
        }
        return self.head_m + added_m.get(self.fault or "", 0.0)


@dataclass(kw_only=True)
class Keller(_LevelSensor):
    FAULTS = ("unstable", "rising", "absolute", "nan", "range", "crc", "echo", "silent")

    def step(self, data: bytes) -> bytes:
        echo = data if self.fault == "echo" else b""
        request = self._held = (self._held + data)[-8:]
        if request[:1] != b"\x01" or len(request) < 8 or request != _with_crc(request[:6]):
            return echo
        self._held = b""
        function, register, count = struct.unpack(">BHH", request[1:6])
        if (function, count) != (3, 2) or register not in (2, 8):
            return echo + _with_crc(bytes((1, function | 0x80, 2 if function == 3 else 1)))
        broken = {"nan": math.nan, "range": math.inf}
        value = _TEMPERATURE_C
        if register == 2:
            value = broken.get(self.fault or "", self._read_m() / M_PER_UNIT["bar"])
        reply = _with_crc(b"\x01\x03\x04" + struct.pack(">f", value))
        return echo + (reply[:4] + bytes([reply[4] ^ 0x10]) + reply[5:] if self.fault == "crc" else reply)


def _with_crc(body: bytes) -> bytes:
    return body + FramerRTU.compute_CRC(body).to_bytes(2)


@dataclass(kw_only=True)
class Sdi12(_LevelSensor):
    """An ``old`` one has no CRC and does not state its unit."""

    FAULTS = ("unstable", "rising", "absolute", "range", "crc", "noise", "aborted", "old", "silent")
    unit: str = "m"
    _data: bytes = field(default=b"0", init=False)
    _ready_at: float = field(default=math.inf, init=False)

    def step(self, data: bytes) -> bytes:
        lines = [self._answer(command) for command in self._commands(data, b"!")]
        if time.monotonic() >= self._ready_at:
            self._ready_at = math.inf
            lines.append(b"0")
        stray = b"\0\x7f" if self.fault == "noise" else b""
        return b"".join(stray + line + b"\r\n" for line in lines if line)

    def _answer(self, line: bytes) -> bytes:
        command = re.split(rb"[^!-~]", line)[-1]
        is_new = self.fault != "old"
        if command in (b"?", b"0"):
            return b"0"
        if command == b"0IM_001" and is_new:
            return f"0,HG,{self.unit},level;".encode()
        if command == b"0M" or (command == b"0MC" and is_new):
            self._data = self._measured(with_crc=command == b"0MC")
            self._ready_at = time.monotonic() + _STEP_S
            return b"00012"
        return self._data if command == b"0D0" else b""

    def _measured(self, with_crc: bool) -> bytes:
        level = -9999 if self.fault == "range" else self._read_m() / M_PER_UNIT[self.unit]
        decimals = min(4, 7 - len(str(int(abs(level)))))
        body = b"0" if self.fault == "aborted" else f"0{level:+.{decimals}f}{_TEMPERATURE_C:+}".encode()
        crc = crc_text(body) if with_crc else b""
        return (body[:2] + b"9" + body[2:] if self.fault == "crc" else body) + crc


@dataclass(kw_only=True)
class AndBalance(Instrument):
    FAULTS = ("unstable", "range", "count", "comma", "silent")
    mass_g: float

    def step(self, data: bytes) -> bytes:
        commands = self._commands(data, b"\r\n")
        return b"".join(self._answer(command).encode() + b"\r\n" for command in commands if command)

    def _answer(self, command: bytes) -> str:
        if command not in (b"Q", b"S", b"SI"):
            return "EC,E01"
        if self.fault == "count":
            return "QT,+00000012 PC"
        header = {"unstable": "US", "range": "OL"}.get(self.fault or "", "ST")
        number = f"{self.mass_g:+09.2f}"
        return f"{header},{number.replace('.', ',') if self.fault == 'comma' else number}  g"


@dataclass(kw_only=True)
class SicsBalance(Instrument):
    FAULTS = ("unstable", "range", "busy", "silent")
    mass_g: float

    def step(self, data: bytes) -> bytes:
        return b"".join(self._answer(command).encode() + b"\r\n" for command in self._commands(data, b"\r\n"))

    def _answer(self, command: bytes) -> str:
        if command not in (b"S", b"SI"):
            return "ES"
        weight = f"S {'D' if self.fault == 'unstable' else 'S'} {self.mass_g:10.2f} g"
        return {"range": "S +", "busy": "S I"}.get(self.fault or "", weight)


@dataclass(kw_only=True)
class Gnss(Instrument):
    FAULTS = ("no-fix", "crc", "noise", "datum", "silent")
    lat_deg: float
    lon_deg: float
    period_s: float = 1.0
    _due_at: float = field(default=0.0, init=False)

    def step(self, data: bytes) -> bytes:
        if time.monotonic() < self._due_at:
            return b""
        self._due_at = time.monotonic() + self.period_s
        clock, day = time.strftime("%H%M%S.00 %d%m%y", time.gmtime()).split()
        place = f"{_angle(self.lat_deg, 2, 'NS')},{_angle(self.lon_deg, 3, 'EW')}"
        bodies = [f"GNRMC,{clock},A,{place},0.0,,{day},,,A", f"GNGGA,{clock},{place},1,12,0.8,3.0,M,36.7,M,,"]
        if self.fault == "no-fix":
            bodies = ["GNRMC,,V,,,,,,,,,,N", "GNGGA,,,,,,0,00,99.99,,,,,,"]
        if self.fault == "datum":
            bodies.insert(0, "GNDTM,999,,0.19,S,0.19,E,-36.7,W84")
        binary = b"\xb5\x62\x01\x03\x10\x00$\x00\xff" if self.fault == "noise" else b""
        wrong = self.fault == "crc"
        return b"".join(
            binary + f"${body}*{pynmea2.NMEASentence.checksum(body) ^ wrong:02X}\r\n".encode()
            for body in bodies
        )


def _angle(value_deg: float, digits: int, sides: str) -> str:
    degrees, part = divmod(round(abs(value_deg) * 6_000_000), 6_000_000)
    return f"{degrees:0{digits}}{part / 100_000:08.5f},{sides[value_deg < 0]}"
