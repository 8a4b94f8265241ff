"""The exchange: behind the screen, to the end as ``jiban sync``, or as a check of the broker."""

import threading
import time
from collections.abc import Callable, Coroutine
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

from jiban.acquisition.uplink.failures import BackOff, LinkError
from jiban.acquisition.uplink.inbox import Inbox
from jiban.acquisition.uplink.outbox import Outbox
from jiban.acquisition.uplink.photo_outbox import PhotoOutbox
from jiban.acquisition.uplink.session import Session
from jiban.acquisition.uplink.settings import BrokerSettings
from jiban.acquisition.uplink.wire import receipts_topic
from jiban.errors import JibanError
from jiban.journal.journal import Journal
from jiban.model import Message

if TYPE_CHECKING:
    from jiban.acquisition.uplink.connection import Link

_Work = Callable[[Session], Coroutine[Any, Any, None]]


@dataclass(frozen=True)
class Status:
    connected: bool = False
    """The office itself has answered on this connection. A broker alone does not count."""
    waiting: int = 0
    problem: Message | None = None
    fork: Message | None = None
    """Set if the office holds entries of this device that this journal lacks or lacked. Uploading goes on."""
    expiry: Message | None = None
    """Set when the broker's certificate is about to expire."""
    cautions: tuple[Message, ...] = ()
    """What is amiss with that which comes down, or with photographs. Uploading goes on."""
    received: int = field(default=0, compare=False)
    """How many entries have come down."""
    photos_waiting: int = 0
    photos_sent: int = field(default=0, compare=False)


class _Sender:
    def __init__(
        self, journal: Journal, settings: BrokerSettings, on_change: Callable[[Status], None] | None
    ) -> None:
        self._outbox, self._settings, self._on_change = Outbox(journal), settings, on_change
        self._inbox, self._photos = Inbox(journal), PhotoOutbox(journal)
        self._no_office = Message("uplink.no_office", {"url": settings.url})
        self._progressed = time.monotonic()
        self._back_off = BackOff(30.0)
        self._reached = self._answered = False
        self.status = Status(
            waiting=self._outbox.waiting(), fork=self._fork(), photos_waiting=self._photos.waiting()
        )

    def _connect(self, work: _Work, stopping: Callable[[], bool]) -> bool:
        """One connection. True if ``work`` came to its end."""
        from jiban.acquisition.uplink.connection import converse

        finished = self._reached = False

        async def talk(link: Link) -> None:
            nonlocal finished
            self._reached = True
            self._update(expiry=link.certificate.warning())
            await work(
                Session(link, self._outbox, self._on_receipt, self._on_silence, self._inbox, self._photos)
            )
            finished = True

        device = self._outbox.journal.device
        converse(self._settings, device, receipts_topic(device), talk, stopping)
        return finished

    def _on_receipt(self, progressed: bool) -> None:
        waiting = self._outbox.waiting()
        # An office that answers questions but takes nothing must not be hurried, nor waited for without end.
        if progressed or not waiting:
            self._back_off.reset()
        if progressed or not self._answered:
            self._progressed, self._answered = time.monotonic(), True
        self._update(
            connected=True,
            problem=None,
            waiting=waiting,
            fork=self._fork(),
            cautions=(*self._inbox.cautions(), *filter(None, [self._photos.problem])),
            photos_waiting=self._photos.waiting(),
            photos_sent=self._photos.sent,
            received=self._inbox.added,
        )

    def _on_silence(self) -> None:
        self._update(connected=False, problem=self._no_office)

    def _fork(self) -> Message | None:
        lacks = self._outbox.lacking(self._outbox.progress().lacks)
        return Message("uplink.fork", {"seq": max(lacks)[0]}) if lacks else self._inbox.recovered

    def _update(self, **changes: Any) -> None:
        before, self.status = self.status, replace(self.status, **changes)
        if self._on_change and (self.status != before or self.status.received != before.received):
            self._on_change(self.status)


class Uplink(_Sender):
    """Uploads for as long as it runs, in a thread of its own, in which ``on_change`` is called."""

    def __init__(
        self, journal: Journal, settings: BrokerSettings, on_change: Callable[[Status], None] | None = None
    ) -> None:
        super().__init__(journal, settings, on_change)
        self._stop = threading.Event()
        self._thread = threading.Thread(target=self._run, name="jiban-uplink", daemon=True)

    def start(self) -> None:
        self._thread.start()

    def stop(self) -> None:
        """Takes a fraction of a second, whatever the network does. Call it before closing the journal."""
        self._on_change = None
        self._stop.set()
        if self._thread.is_alive():
            self._thread.join(3)

    def _run(self) -> None:
        while not self._stop.is_set():
            try:
                self._connect(Session.stay, self._stopping)
            except JibanError as error:
                self._update(connected=False, problem=error.message)
            except Exception as error:
                # Were this thread to die, the screen would show its last status for the rest of the day.
                self._update(connected=False, problem=Message("uplink.fault", {"detail": repr(error)}))
            self._back_off.pause(self._stopping)

    def _stopping(self) -> bool:
        if not self._stop.is_set():
            try:
                self._update(waiting=self._outbox.waiting(), photos_waiting=self._photos.waiting())
            except JibanError as error:
                self._update(problem=error.message)
        return self._stop.is_set()


class _Errand(_Sender):
    def run(self, work: _Work, timeout_s: float, retry: bool) -> Status:
        def late() -> bool:
            return time.monotonic() - self._progressed > timeout_s

        self._back_off = BackOff(2.0)
        failure = Message("uplink.unreachable", {"url": self._settings.url})
        while not late():
            try:
                if self._connect(work, late):
                    return self.status
                failure = self._no_office if self._reached else failure
            except LinkError as error:
                failure = error.message
                if not retry:
                    break
                self._back_off.pause(late)
        raise LinkError(failure.key, **failure.params)


def sync(
    journal: Journal,
    settings: BrokerSettings,
    timeout_s: float = 30.0,
    on_change: Callable[[Status], None] | None = None,
) -> Status:
    """Until all is confirmed and all news has come down. Raises after ``timeout_s`` with no progress."""
    return _Errand(journal, settings, on_change).run(Session.drain, timeout_s, retry=True)


def check_broker(journal: Journal, settings: BrokerSettings, timeout_s: float = 5.0) -> Status:
    """Try once to reach the office, sending no entries. ``problem`` says what stood in the way."""
    errand = _Errand(journal, settings, None)
    try:
        return errand.run(Session.locate, timeout_s * len(settings.routes()), retry=False)
    except JibanError as error:
        return replace(errand.status, connected=False, problem=error.message)
