"""Recording a rig that speaks the line protocol.

A frame is acknowledged only after its commit. A duplicate is acknowledged by its own number, never a higher
one, in case the rig has reused its token for frames that are not stored. SYNC asks for what is missing.

A token goes through these states. Frames do not name their rig or hammer, so they wait until it is ``known``.

    unseen      its first frame or HELLO                        looked for in the journal
    looked for  it is found, or a HELLO has named it            known
    looked for  neither                                         stray
    stray       a HELLO names it                                known, as the rig's present hole
    stray       a HELLO after its frames names another          known, as an older hole
"""

from collections import deque
from dataclasses import dataclass, field

from jiban.acquisition.recording.frame_ledger import MAX_WAITING, PROOF_SIGHTINGS, Arrival, Ledger
from jiban.acquisition.recording.jobs import (
    Failed,
    FindRun,
    FoundRun,
    FramesStored,
    Job,
    LeaveFrames,
    Result,
    Standing,
    StoreFrames,
)
from jiban.acquisition.recording.machine import IDLE_S, NEVER, SILENT_AFTER_S, Machine
from jiban.acquisition.recording.ownership import other_test
from jiban.acquisition.recording.status import Status
from jiban.drivers.lines import Damaged
from jiban.drivers.rigs.protocol import FrameDecoder, Hello, Progress, Reading, frame
from jiban.errors import InputError
from jiban.journal.claiming_store import UNKNOWN_RAM
from jiban.model import Message, Test

_MOST_RUNS = 16
_QUIET_S = 0.07
"""Longer than a frame takes at 9600 baud."""
_ASK_AT_LATEST_S = 1.0
_GREET_AGAIN_S = 2.5
_HELLO_WAIT_S = 3.0
_SETTLED_S = 3.0
"""A rig that has been heard for this long and has resent nothing holds nothing."""
_LINGER_S = 0.1
_RESEND_S = 1.3
"""A rig that has missed an ACK says so within this."""
_LONGEST_LINGER_S = 8.0
_LINGER_FOR_OLDER_S = _HELLO_WAIT_S + PROOF_SIGHTINGS * _RESEND_S
"""Long enough for a rig that resends once a second to show that an older hole's first frames are gone."""


@dataclass
class _Token:
    since: float
    hello: Hello | None = None
    """The latest that named it."""
    ledger: Ledger | None = None
    must_look: bool = True
    is_passed_over: bool = False
    """A HELLO that came after its frames named another."""
    is_driven: bool = False
    early: deque[Arrival] = field(default_factory=lambda: deque(maxlen=2 * MAX_WAITING))


class FrameMachine(Machine):
    """With ``stays``, it listens on after the end of a hole that it never saw being driven."""

    def __init__(self, status: Status, test: Test | None, *, stays: bool) -> None:
        super().__init__(status)
        self._test, self._stays = test, stays
        self._decoder = FrameDecoder()
        self._tokens: dict[str, _Token] = {}
        self._hello: Hello | None = None
        self._current: Ledger | None = None
        self._heard_last: _Token | None = None
        self._acks: dict[str, int] = {}
        self._asks, self._sync_bits = 0, 16
        self._content_at = NEVER
        """When no frame was last lacking."""
        self._is_noisy = self._after_damage = self._must_ask = self._was_troubled = False
        self._must_leave = self._has_failed = False
        self._asked_at = self._bytes_at = self._busy_at = self._troubled_at = self._reading_at = NEVER
        self._leaving_at: float | None = None
        """When the point's end was stored. Frames of later holes are then left on the rig."""

    def wait_s(self, now: float) -> float:
        return _QUIET_S if self._leaving_at is not None or self._lacks_frames(now) else IDLE_S

    def take_bytes(self) -> bytes:
        """Of a backlog, only the highest ACK: one for each would outlast the write's time-out."""
        if self._acks:
            bits = self._decoder.crc_bits or 16
            acks, self._acks = self._acks, {}
            if self._is_open:
                self._to_send = (
                    b"".join(frame("ACK", *each, crc_bits=bits) for each in acks.items()) + self._to_send
                )
        return super().take_bytes()

    def _on_opened(self, now: float) -> None:
        self._decoder, self._hello = FrameDecoder(), None
        self._busy_at = self._reading_at = now
        for token in self._tokens.values():
            token.must_look = True  # Another recorder may have had the port meanwhile.
        self._ask(now)

    def _on_lost(self, now: float) -> None:
        self._trouble(now)

    def _trouble(self, now: float) -> None:
        self._was_troubled, self._troubled_at = True, now

    def _on_bytes(self, data: bytes, now: float) -> None:
        if data:
            self._bytes_at = now
        for event in self._decoder.feed(data):
            if isinstance(event, Damaged):
                self._damage(event, now)
            elif isinstance(event, Hello | Reading | Progress):
                self.heard_at = now
                self._handle(event, now)
        for name, token in self._tokens.items():
            if token.early and not token.must_look:
                self._explain(name, token, now)
        self._finish_if_idle(now)
        if self._may_leave(now):
            self.stop(now)
        elif self._is_open and self._wants_sync(now):
            self._ask(now)

    def _damage(self, damaged: Damaged, now: float) -> None:
        self._show(damaged=self._shown.damaged + 1)
        # The port may have opened in the middle of a frame, which says nothing against the line.
        is_tail = self.heard_at < self._opened_at and not (
            self._after_damage or damaged.data.startswith(b"$")
        )
        self._is_noisy |= not is_tail
        self._after_damage = self._must_ask = True
        self._busy_at = now
        self._trouble(now)
        self._silence = Message("recording.garbled")

    def _handle(self, event: Hello | Reading | Progress, now: float) -> None:
        token = self._tokens.get(event.run) or self._new_token(event.run, now)
        if isinstance(event, Hello):
            self._greet(event, token, now)
        elif isinstance(event, Progress):
            self._seen_driven(token)
            if token.ledger and not token.ledger.is_elsewhere and not self._shown.finished:
                self._show(depth_m=event.depth_m, count=event.count)
                self._busy_at = now
        else:
            arrival = Arrival(event, now, self._asks, self._after_damage)
            self._after_damage, self._heard_last, self._reading_at = False, token, now
            if token.ledger and not token.must_look:
                self._receive(token.ledger, arrival)
            else:
                token.since = token.since if token.early else now
                token.early.append(arrival)

    def _new_token(self, name: str, now: float) -> _Token:
        if len(self._tokens) >= _MOST_RUNS:
            idle = (
                each for each, token in self._tokens.items() if not (token.ledger and token.ledger.waiting)
            )
            del self._tokens[next(idle, next(iter(self._tokens)))]
        token = self._tokens[name] = _Token(now)
        return token

    def _seen_driven(self, token: _Token) -> None:
        token.is_driven = True
        if token.ledger and token.ledger.standing == "held":
            token.ledger.standing = "driven"

    def _greet(self, hello: Hello, token: _Token, now: float) -> None:
        self._hello, self._after_damage, self._silence = hello, False, Message("recording.silent")
        if hello.test is None:
            self._problems["rig"] = Message("recording.unknown_rig", {"rig": hello.rig})
            return
        for other in self._tokens.values():
            other.is_passed_over |= other is not token and bool(other.early)
        ledger, token.hello = token.ledger, hello
        if ledger and (ledger.test not in (hello.test, UNKNOWN_RAM) or ledger.rig not in (hello.rig, "")):
            token.ledger, token.must_look = None, True
        elif ledger:
            self._check_rig(ledger, now)
            is_settled = now - max(self._reading_at, self._troubled_at) > _SETTLED_S
            if is_settled and not ledger.end_seq and not ledger.waiting:
                self._seen_driven(token)
        elif not token.must_look:
            self._explain(hello.run, token, now)

    def _explain(self, name: str, token: _Token, now: float) -> None:
        """Make the ledger of a token that the journal does not hold, if the rig has said enough of it."""
        if token.ledger is None:
            kinds = {arrival.reading.raw[1:4] for arrival in token.early}
            standing: Standing = "driven" if token.is_driven else "held"
            has_waited = now - max(token.since, self._troubled_at) > _HELLO_WAIT_S
            if token.hello and token.hello.test:
                token.ledger = Ledger(name, token.hello.rig, token.hello.test, standing)
                self._check_rig(token.ledger, now)
            elif token.early and (token.is_passed_over or (has_waited and self._hello and self._hello.test)):
                token.ledger = Ledger(name, "", "sws" if "SWS" in kinds else UNKNOWN_RAM, "older")
            elif token.early and has_waited and self._hello is None:
                test = "sws" if "SWS" in kinds else self._test
                if test and (test != "sws" or "RAM" not in kinds):
                    token.ledger = Ledger(name, "", test, standing)
                else:
                    self._problems["rig"] = Message("recording.no_hello")
        while token.ledger and token.early:
            self._receive(token.ledger, token.early.popleft())

    def _check_rig(self, ledger: Ledger, now: float) -> None:
        if self._shown.finished or (self._hello and self._hello.test is None):
            return
        problem = None
        if ledger.place and ledger.is_elsewhere:
            problem = Message("recording.other_point", {"point": ledger.place.point})
        elif self._test not in (None, ledger.test):
            problem = other_test(ledger.test, self._test)
            if self.is_strict and not self._shown.stored:
                self.refusal = InputError("recording.other_test", **problem.params)
                self.stop(now)
        self._problems["rig"] = problem

    def _receive(self, ledger: Ledger, arrival: Arrival) -> None:
        reading, now = arrival.reading, arrival.at
        if self._leaving_at is not None and not ledger.holds(reading) and ledger.standing != "older":
            return  # The next point's. The rig keeps it until then.
        self._busy_at = max(self._busy_at, now)
        if ledger.test == UNKNOWN_RAM and reading.raw.startswith("$SWS") and not ledger.place:
            ledger.test = "sws"  # Only its end had been heard.
        if ledger.receive(arrival, self._is_noisy):
            self._trouble(now)
            self._acknowledge(reading)
            if reading.end_reason:
                self._finish(ledger, now)
        elif not reading.is_readable:
            self._show(damaged=self._shown.damaged + 1)

    def _acknowledge(self, reading: Reading) -> None:
        self._acks[reading.run] = max(reading.seq, self._acks.get(reading.run, 0))

    def _next_job(self, now: float) -> Job | None:
        if self.refusal or self._has_failed:
            return None
        ledgers = []
        for name, token in self._tokens.items():
            hello = token.hello
            if token.must_look and (hello or token.early) and not self._is_stopping:
                return FindRun(name, hello.rig if hello else None, hello.test if hello else None)
            if token.ledger and token.ledger.waiting:
                ledgers.append(token.ledger)
        # Runs already begun go first, so that an end is seen before the next hole's first frame.
        for ledger in sorted(ledgers, key=lambda each: (each.place is None, each.standing != "older")):
            # What came of a run that the rig has left is kept, even though frames before it are missing.
            give_up = self._is_stopping and self._leaving_at is not None and ledger.place is not None
            may_store = self._leaving_at is None or ledger.standing == "older" or give_up
            if may_store and (job := ledger.job(now, self._is_noisy, give_up)):
                return job
        must_leave, self._must_leave = self._must_leave, False
        return LeaveFrames() if must_leave else None

    def _on_failed(self, job: Job, failure: Failed, now: float) -> None:
        self._problems["storage"] = Message("recording.not_stored", {"cause": failure.cause})
        self._has_failed = self._is_stopping
        self._trouble(now)

    def _on_done(self, job: Job, result: Result, now: float) -> None:
        if isinstance(job, FindRun) and (token := self._tokens.get(job.token)):
            self._looked(job, token, result if isinstance(result, FoundRun) else None, now)
        elif isinstance(job, StoreFrames) and isinstance(result, FramesStored):
            self._problems["storage"] = None
            self._flag(result.flags)
            token = self._tokens.get(job.token)
            if (
                token
                and token.ledger
                and token.ledger.test == job.test
                and token.ledger.stored(job, result.place)
            ):
                self._acknowledge(job.readings[-1])
                self._show_stored(token.ledger, job.readings, result.added, now)

    def _looked(self, job: FindRun, token: _Token, found: FoundRun | None, now: float) -> None:
        if found and token.hello and (job.rig, job.test) != (token.hello.rig, token.hello.test):
            return  # A HELLO has come meanwhile, and it may be another rig's run of the same token.
        token.must_look = False
        if found:
            standing: Standing = "driven" if token.is_driven else "held"
            ledger = token.ledger = token.ledger or Ledger(job.token, found.rig, found.test, standing)
            ledger.learn(found)
            if not ledger.is_elsewhere and self._leaving_at is None and self._current is None:
                self._current = ledger
                self._show(sounding_id=found.place.sounding_id)
            if token.hello:
                self._check_rig(ledger, now)
        self._explain(job.token, token, now)

    def _show_stored(self, ledger: Ledger, readings: list[Reading], added: int, now: float) -> None:
        assert ledger.place
        shown: dict[str, object] = {"stored": self._shown.stored + added}
        has_ended = bool(readings[-1].end_reason)
        is_left = self._current not in (None, ledger) and not self._is_named(ledger) and has_ended
        if not ledger.is_elsewhere and not is_left and self._leaving_at is None:
            self._current = ledger
            shown |= {"sounding_id": ledger.place.sounding_id, "finished": False}
            for interval in filter(None, (each.interval for each in readings)):
                shown |= {"depth_m": interval.bottom_m, "count": 0}
        self._show(**shown)
        if ledger.standing != "older":
            self._check_rig(ledger, now)
        if has_ended:
            self._finish(ledger, now)

    def _is_named(self, ledger: Ledger) -> bool:
        return self._hello is not None and self._hello.run == ledger.token

    def _finish(self, ledger: Ledger, now: float) -> None:
        """An end finishes the recording, unless the rig has gone on to a newer run at this point."""
        is_latest = self._current in (None, ledger) or self._is_named(ledger)
        if not (ledger.place and is_latest) or ledger.is_elsewhere or self._leaving_at is not None:
            return
        self._show(sounding_id=ledger.place.sounding_id, finished=True)
        self._problems["rig"] = None
        # The crew may be about to drive this point's hole, and that would show the held one to be another's.
        if not (self._stays and ledger.place.is_held):
            self._leaving_at = now

    def _finish_if_idle(self, now: float) -> None:
        """The rig's run may have ended earlier. An operator who has opened it again waits for more."""
        if self._hello and not self._shown.finished and now - self._busy_at >= _RESEND_S:
            ledger = self._tokens[self._hello.run].ledger if self._hello.run in self._tokens else None
            if ledger and ledger.end_seq and ledger.place and ledger.place.has_ended:
                self._busy_at = now
                self._finish(ledger, now)

    def _may_leave(self, now: float) -> bool:
        """Only once the rig has had time to say that it missed the last ACK, and its older holes are in."""
        if self._leaving_at is None:
            return False
        quiet_s = now - max(self._leaving_at, self._busy_at)
        is_done = quiet_s > (_RESEND_S if self._was_troubled else _LINGER_S) and not self._has_older()
        return is_done or now - self._leaving_at > (
            _LINGER_FOR_OLDER_S if self._has_older() else _LONGEST_LINGER_S
        )

    def _has_older(self) -> bool:
        return any(
            token.ledger.standing == "older" and token.ledger.waiting if token.ledger else token.early
            for token in self._tokens.values()
        )

    def _on_stop(self, now: float) -> None:
        is_heard = self._is_open and self._hello is not None and now - self.heard_at < SILENT_AFTER_S
        is_waiting = any(
            each.early or (each.ledger and each.ledger.waiting) for each in self._tokens.values()
        )
        is_settled = is_heard and not is_waiting and now - self._troubled_at > _SETTLED_S
        self._must_leave = not is_settled and self._leaving_at is None

    def _lacks_frames(self, now: float) -> bool:
        """Whether frames wait for a missing one, a second copy or a HELLO, and not only for the disk."""
        token = self._heard_last
        if self._must_ask or token is None:
            return self._must_ask
        if self._job is not None:
            return False
        return bool(token.early or (token.ledger and (token.ledger.waiting or token.ledger.is_disputed(now))))

    def _wants_sync(self, now: float) -> bool:
        """Asks when a burst is over, so as not to crowd a slow line with repeats."""
        since_s, is_quiet = now - self._asked_at, now - self._bytes_at >= _QUIET_S
        if self._leaving_at is not None and not self._has_older():
            return self._was_troubled and is_quiet and since_s > _RESEND_S / 4
        if self._problems.get("storage") and self._hello:
            return False
        if self._lacks_frames(now):
            is_endless = since_s > _ASK_AT_LATEST_S and now - self._content_at > _ASK_AT_LATEST_S
            return (is_quiet and since_s > _QUIET_S) or is_endless
        self._content_at = now
        if self._hello is None:
            return since_s > _ASK_AT_LATEST_S
        return min(since_s, now - self.heard_at) > _GREET_AGAIN_S

    def _ask(self, now: float) -> None:
        # Until the rig has spoken, each form is tried in turn: first the one that the oldest loggers know.
        is_first = now == self._opened_at
        self._sync_bits = self._decoder.crc_bits or (16 if is_first or self._sync_bits == 32 else 32)
        self._asked_at, self._must_ask = now, False
        self._asks += 1
        self._to_send += frame("SYNC", crc_bits=self._sync_bits)
