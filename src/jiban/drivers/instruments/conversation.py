"""A conversation with one instrument that ends in time, and as soon as it is cancelled."""

import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Protocol

from jiban.drivers.instruments.events import Reason
from jiban.drivers.lines import Damaged
from jiban.drivers.transport import PortSettings, Transport, open_port
from jiban.errors import JibanError

REPLY_S = 1.2
"""Long enough for a receiver that talks once a second."""
FIRST_TRIES = 3
"""Some adapters restart when the port opens, and are deaf for two seconds."""
_STEP_S = 0.1


class Decoder[Event](Protocol):
    def feed(self, data: bytes) -> Sequence[Event]: ...


class Link:
    def __init__(self, transport: Transport, reply_s: float, cancel: threading.Event | None = None) -> None:
        self._transport = transport
        self._reply_s = reply_s
        self._cancel = cancel or threading.Event()
        self.heard = False
        """Whether anything but an echo came since the last request."""

    def ask[Event](self, request: bytes, decoder: Decoder[Event], wait_s: float) -> Iterator[Event]:
        """The events of the next ``wait_s``. What came before the request is dropped, as it may be stale."""
        if request:
            self._transport.read(0)
            self._transport.write(request)
        self.heard = False
        start = b""
        deadline = time.monotonic() + wait_s
        while (left_s := deadline - time.monotonic()) > 0:
            self.pause(0)
            data = self._transport.read(min(left_s, _STEP_S))
            start = (start + data)[: len(request) + 1]
            self.heard = not request.startswith(start)
            yield from decoder.feed(data)

    def reply[Event](self, request: bytes, decoder: Decoder[Event]) -> Event | None:
        """The first event that is not damage."""
        events = self.ask(request, decoder, self._reply_s)
        return next((event for event in events if not isinstance(event, Damaged)), None)

    def pause(self, seconds: float) -> None:
        if self._cancel.wait(seconds):
            raise JibanError("instrument.cancelled")

    def unusable(self, reason: Reason) -> JibanError:
        return JibanError(f"instrument.not_{reason}", port=self._transport.name)

    def no_reply(self) -> JibanError:
        key = "instrument.garbled" if self.heard else "instrument.silent"
        return JibanError(key, port=self._transport.name)


@contextmanager
def connect[Answer](
    port: str,
    candidates: Sequence[PortSettings],
    greet: Callable[[Link], Answer | None],
    cancel: threading.Event | None,
) -> Iterator[tuple[Link, Answer]]:
    """The link on the first of the settings on which ``greet`` gets an answer, and that answer."""
    heard = False
    for index, settings in enumerate(candidates[:1] if "socket://" in port.lower() else candidates):
        with open_port(port, settings) as transport:
            link = Link(transport, REPLY_S, cancel)
            for _ in range(1 if index else FIRST_TRIES):
                if (answer := greet(link)) is not None:
                    yield link, answer
                    return
                heard = heard or link.heard
    link.heard = heard
    raise link.no_reply()
