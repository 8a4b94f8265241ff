"""The one place that opens serial ports and pyserial URLs. Every failure is a ``PortError``.

``socket://`` is opened here and not by pyserial, whose version throws away what arrives first and what it
had read when the peer closes, and delays small writes.
"""

import errno
import os
import select
import socket
import sys
import threading
import time
from abc import ABC, abstractmethod
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import NamedTuple, Self, cast
from urllib.parse import urlsplit

import serial

from jiban.errors import InputError

SLICE_S = 0.05
"""A serial read waits in steps of this, because changing a port's timeout sets the whole port up again."""
_WRITE_TIMEOUT_S = 1.0
_CLOSE_TIMEOUT_S = 1.0
_SLOW_CLOSE_S = 3.0
_CONNECT_TIMEOUT_S = 2.0
_KEEPALIVE_S = 2
_CHUNK_BYTES = 4096
_LISTINGS = 3
_SEVEN_BITS = bytes(byte & 0x7F for byte in range(256))

if sys.platform == "win32":
    _FAILURES: tuple[type[Exception], ...] = (OSError, ValueError, NotImplementedError)
else:
    import termios

    _FAILURES = (OSError, ValueError, NotImplementedError, termios.error)


class PortError(InputError):
    """A port that cannot be opened, or has stopped working."""


@dataclass(frozen=True, slots=True)
class PortSettings:
    baud: int = 9600
    bits: int = 8
    parity: str = "N"
    stop_bits: int = 1
    dtr: bool = True
    """Raising DTR on opening resets some loggers, and powers some adapters. RTS follows it."""

    def __str__(self) -> str:
        return f"{self.baud} {self.bits}{self.parity}{self.stop_bits}"


DEFAULT_SETTINGS = PortSettings()


class PortInfo(NamedTuple):
    name: str
    description: str
    usb_id: str
    """``VID:PID``, or empty for a port that is not USB."""
    serial_number: str
    location: str


def seven_bits(data: bytes) -> bytes:
    return data.translate(_SEVEN_BITS)


class Transport(ABC):
    """An open port, for one thread at a time."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.has_seven_bits = False
        """A serial server, or a port that was opened at 8 bits, passes the parity on as the eighth."""

    def read(self, timeout_s: float) -> bytes:
        """What has arrived, as soon as anything has. Empty after ``timeout_s``."""
        try:
            data = self._read(max(timeout_s, 0.0))
        except _FAILURES as error:
            raise PortError("line.lost", port=self.name) from error
        return seven_bits(data) if self.has_seven_bits else data

    def write(self, data: bytes) -> None:
        try:
            self._write(data)
        except _FAILURES as error:
            raise PortError("line.lost", port=self.name) from error

    def close(self) -> None:
        """Returns within a second. Windows can hang for ever on closing an unplugged adapter."""

        def quietly() -> None:
            with suppress(*_FAILURES):
                self._close()

        closing = threading.Thread(target=quietly, name=f"close {self.name}", daemon=True)
        closing.start()
        closing.join(_CLOSE_TIMEOUT_S)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @abstractmethod
    def _read(self, timeout_s: float) -> bytes: ...

    @abstractmethod
    def _write(self, data: bytes) -> None: ...

    @abstractmethod
    def _close(self) -> None: ...


def _unopened(name: str) -> serial.Serial:
    if not name.lower().startswith("rfc2217://"):
        return serial.serial_for_url(name, write_timeout=_WRITE_TIMEOUT_S, exclusive=True, do_not_open=True)
    from jiban.drivers.rfc2217 import KeepingClient

    client = KeepingClient()
    client.port = name
    return cast(serial.Serial, client)


class _Serial(Transport):
    def __init__(self, name: str, settings: PortSettings) -> None:
        super().__init__(name)
        if os.path.realpath(name).startswith(("/dev/pts/", "/dev/ttys")):
            settings = replace(settings, bits=8, parity="N")  # A pty refuses anything else.
        self._port = _unopened(name)
        self._port.baudrate, self._port.bytesize = settings.baud, settings.bits
        self._port.parity, self._port.stopbits = settings.parity, settings.stop_bits
        self._port.timeout = SLICE_S
        # RTS goes with DTR: high on its own, it holds an ESP32 board in reset.
        self._port.dtr = self._port.rts = settings.dtr
        self._port.open()

    def _read(self, timeout_s: float) -> bytes:
        deadline = time.monotonic() + timeout_s
        data = b""
        while not data and time.monotonic() < deadline:
            data = self._port.read(1)
        try:
            return data + self._port.read(min(self._port.in_waiting, _CHUNK_BYTES))
        except _FAILURES:
            if data:
                return data  # The next read fails in its turn.
            raise

    def _write(self, data: bytes) -> None:
        self._port.write(data)

    def _close(self) -> None:
        self._port.close()


class _Socket(Transport):
    def __init__(self, name: str) -> None:
        super().__init__(name)
        url = urlsplit(name)
        if not url.hostname or not url.port:
            raise ValueError(name)
        self._socket = socket.create_connection((url.hostname, url.port), _CONNECT_TIMEOUT_S)
        self._socket.settimeout(_WRITE_TIMEOUT_S)
        self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self._socket.setsockopt(socket.SOL_SOCKET, socket.SO_KEEPALIVE, 1)
        # A logger that only talks would otherwise leave a dead connection unnoticed for hours.
        for option in ("TCP_KEEPIDLE", "TCP_KEEPINTVL"):
            with suppress(AttributeError, OSError):
                self._socket.setsockopt(socket.IPPROTO_TCP, getattr(socket, option), _KEEPALIVE_S)

    def _read(self, timeout_s: float) -> bytes:
        if not select.select([self._socket], [], [], timeout_s)[0]:
            return b""
        if not (data := self._socket.recv(_CHUNK_BYTES)):
            raise ConnectionResetError
        return data

    def _write(self, data: bytes) -> None:
        self._socket.sendall(data)

    def _close(self) -> None:
        self._socket.close()


def open_port(name: str, settings: PortSettings = DEFAULT_SETTINGS) -> Transport:
    closing = [each for each in threading.enumerate() if each.name == f"close {name}"]
    try:
        return _opened(name, settings)
    except PortError as error:
        if error.message.key != "line.busy" or not closing:
            raise
    # What holds it is this program's own close, which was not waited for to its end.
    for thread in closing:
        thread.join(_SLOW_CLOSE_S)
    return _opened(name, settings)


def _opened(name: str, settings: PortSettings) -> Transport:
    try:
        port = _Socket(name) if name.lower().startswith("socket://") else _Serial(name, settings)
    except _FAILURES as error:
        raise _explained(error, name, settings) from error
    port.has_seven_bits = settings.bits == 7
    return port


def _explained(error: Exception, name: str, settings: PortSettings) -> PortError:
    code = getattr(error, "errno", None)
    if "://" in name:
        return PortError("line.bad_url" if isinstance(error, ValueError) else "line.no_server", port=name)
    # On Windows pyserial keeps only the text of the error, and a port in use is "access denied".
    if code in (errno.EBUSY, errno.EAGAIN) or "PermissionError(" in str(error):
        return PortError("line.busy", port=name)
    if code in (errno.EACCES, errno.EPERM):
        return PortError("line.forbidden", port=name)
    if code in (errno.ENOENT, errno.ENODEV, errno.ENXIO) or "FileNotFoundError(" in str(error):
        return PortError("line.missing", port=name)
    return PortError("line.unusable", port=name, settings=str(settings), detail=error)


def list_ports() -> list[PortInfo]:
    """USB adapters first."""
    for _ in range(_LISTINGS):
        # pyserial reads an adapter's facts one by one, and trips if it is pulled out meanwhile.
        try:
            return _listed()
        except TypeError, AttributeError, OSError, ValueError:
            time.sleep(SLICE_S)
    raise PortError("line.cannot_list")


def _listed() -> list[PortInfo]:
    from serial.tools.list_ports import comports

    found = [
        PortInfo(
            port.device,
            "" if port.description == "n/a" else port.description,
            "" if port.vid is None else f"{port.vid:04X}:{port.pid or 0:04X}",
            port.serial_number or "",
            port.location or "",
        )
        for port in sorted(comports())
    ]
    return sorted(found, key=lambda port: not port.usb_id)
