"""Storing a rig's numbered frames. What is already stored is checked inside the transaction."""

from dataclasses import dataclass, field

from jiban.acquisition.recording.jobs import (
    FindRun,
    FoundRun,
    FramesStored,
    Job,
    Keeper,
    Place,
    Result,
    StoreFrames,
)
from jiban.acquisition.recording.ownership import OLDER, Target
from jiban.drivers.rigs.protocol import Reading, body_of
from jiban.i18n import t
from jiban.journal import moving, runs
from jiban.journal.claiming_store import UNKNOWN_RAM
from jiban.journal.payloads import item_payload
from jiban.journal.runs import StoredRun
from jiban.model import MAX_DEPTH_M, Doubt, Message, Test

_UNENDED = "rigwarning.unended"


@dataclass
class _Kept:
    """A run as the journal holds it."""

    run: StoredRun
    place: Place
    bodies: dict[int, set[str]] = field(default_factory=dict)
    bottoms_m: dict[int, float] = field(default_factory=dict)
    last_seq: int = 0
    end_seq: int = 0
    unended: list[Doubt] = field(default_factory=list)
    """The doubts which say that more may follow."""

    def mark(self, seq: int, body: str, bottom_m: float | None, is_end: bool) -> None:
        self.bodies.setdefault(seq, set()).add(body)
        self.last_seq = max(self.last_seq, seq)
        if bottom_m is not None:
            self.bottoms_m[seq] = bottom_m
        if is_end:
            self.end_seq = seq

    @property
    def reached_m(self) -> float:
        return self.bottoms_m[max(self.bottoms_m)] if self.bottoms_m else 0.0


class FrameKeeper(Keeper):
    def __init__(self, target: Target) -> None:
        self._target, self._store, self._journal = target, target.store, target.store.journal
        self._kept: _Kept | None = None
        self._revision = -1
        """``_kept`` holds as long as nobody else has written since this."""
        self._homes: set[str] = set()
        self._flags: list[Message] = []

    def _do(self, job: Job) -> Result:
        if isinstance(job, FindRun):
            return self._found(job)
        self._flags, revision, self._revision = [], self._revision, -1
        with self._journal.transaction():
            if self._journal.revision() != revision:
                self._kept = None
            result = self._store_frames(job) if isinstance(job, StoreFrames) else self._leave()
            revision = self._journal.revision()
        self._revision = revision
        return result

    def _found(self, job: FindRun) -> FoundRun | None:
        if not (run := self._newest(job.token, job.rig, job.test)):
            return None
        kept = self._read(run)
        return FoundRun(
            kept.place, run.facts["rig"], self._test_of(run), kept.bodies, kept.bottoms_m, kept.end_seq
        )

    def _newest(self, token: str, rig: str | None, test: Test | None) -> StoredRun | None:
        for run in reversed(runs.runs_of_token(self._journal, token)):
            is_that_rig = not rig or run.facts["rig"] in (rig, "")
            if is_that_rig and (test in (None, UNKNOWN_RAM) or self._test_of(run) in (test, UNKNOWN_RAM)):
                return run
        return None

    def _test_of(self, run: StoredRun) -> Test:
        """As the rig gave it, whatever a person has made of it since."""
        test: Test = run.facts.get("test") or self._store.sounding(run.origin).test
        return test

    def _read(self, run: StoredRun) -> _Kept:
        kept = _Kept(run, self._target.place_of(run))
        for entry, payload in runs.entries_of(self._journal, run):
            if "frame" in payload:
                bottom_m = payload["bottom_m"] - run.shift_m if entry.kind == "interval" else None
                kept.mark(payload["frame"], body_of(payload.get("raw", "")), bottom_m, entry.kind == "end")
        kept.unended = [each for each in self._store.sounding(run.home).doubts if each.key == _UNENDED]
        return kept

    def _store_frames(self, job: StoreFrames) -> FramesStored:
        kept = self._kept if self._kept and self._kept.run.origin == job.origin else self._open(job)
        self._kept = kept
        self._homes.add(kept.run.home)
        if kept.place.is_held and job.standing == "driven":
            kept.run = kept.run._replace(facts=kept.run.facts | {"held": False})
            kept.place = kept.place._replace(is_held=False)
            self._journal.append("run", kept.run.home, kept.run.facts)
        new = [each for each in job.readings if each.body not in kept.bodies.get(each.seq, ())]
        # Late frames of a hole that the crew has left do not show that the rest will follow.
        was_left = bool(new and kept.unended) and (
            not kept.place.is_ours or self._target.is_contested(kept.place.point)
        )
        while new and kept.unended:
            moving.withdraw(self._journal, kept.run.home, kept.unended.pop(), t("recording.rig_went_on"))
        for reading in new:
            self._add(kept, reading)
            if reading.seq in job.unsure and (row := reading.interval):
                self._doubt(
                    kept.run, "rigwarning.frame_unsure", {"seq": reading.seq}, row.top_m, row.bottom_m
                )
        if was_left and not kept.end_seq:
            self._doubt(kept.run, _UNENDED, {"depth": kept.reached_m}, kept.reached_m, MAX_DEPTH_M)
            self._kept = None
        if kept.place.is_held and kept.end_seq and self._target.is_contested(kept.place.point):
            self._target.take_back_held(kept.run.home)
            self._kept = None
            kept = self._open(job._replace(origin=kept.run.origin))
        return FramesStored(kept.place, len(new), self._flags)

    def _open(self, job: StoreFrames) -> _Kept:
        apart = OLDER if job.standing == "older" else ""
        if job.origin:
            stored = runs.runs_of_token(self._journal, job.token)
            run: StoredRun | None = next(each for each in stored if each.origin == job.origin)
        else:
            # Another recorder may have begun it since it was looked for.
            run = self._newest(job.token, job.rig, job.test)
        if run and run.origin != job.after:
            return self._read(self._target.shown(run, apart))
        facts = {"rig": job.rig, "run": job.token, "test": job.test, "held": job.standing == "held"}
        run = self._target.begin(facts, job.test, apart)
        self._flags += [
            doubt.cause for doubt in self._store.sounding(run.home).doubts if moving.is_about_claim(doubt)
        ]
        if not apart:
            self._leave(but=run.home)
        return self._read(run)

    def _add(self, kept: _Kept, reading: Reading) -> None:
        run, seq, interval = kept.run, reading.seq, reading.interval
        origin = run.mark | {"frame": seq, "raw": reading.raw}
        if seq > kept.last_seq + 1:
            missing: dict[str, object] = {"first": kept.last_seq + 1, "last": seq - 1}
            bottom_m = interval.top_m if interval else MAX_DEPTH_M
            self._doubt(run, "rigwarning.frames_missing", missing, kept.reached_m, bottom_m)
        elif seq in kept.bodies and interval:
            self._doubt(run, "rigwarning.frame_changed", {"seq": seq}, interval.top_m, interval.bottom_m)
        if interval:
            self._journal.append(
                "interval", run.home, item_payload(moving.shifted(interval, run.shift_m)) | origin
            )
        elif reading.end_reason:
            self._journal.append("end", run.home, {"reason": reading.end_reason} | origin)
            kept.place = kept.place._replace(has_ended=True)
        else:
            self._journal.append("raw", run.home, origin)
            # The ground that it leaves is a gap, which is doubt enough.
            self._store.note(run.home, Message("rigwarning.frame_unreadable", {"frame": reading.raw}))
        kept.mark(seq, reading.body, interval.bottom_m if interval else None, bool(reading.end_reason))

    def _leave(self, but: str = "") -> Result:
        """Each hole that is left without the rig's end may lack its last readings."""
        self._kept = None
        for home in sorted((self._homes | {self._target.unfinished()}) - {"", but}):
            for run in runs.runs_in(self._journal, home):
                if "profile" not in run.facts and not (kept := self._read(run)).end_seq and not kept.unended:
                    self._doubt(run, _UNENDED, {"depth": kept.reached_m}, kept.reached_m, MAX_DEPTH_M)
        return None

    def _doubt(
        self, run: StoredRun, key: str, params: dict[str, object], one_m: float, other_m: float
    ) -> None:
        top_m, bottom_m = sorted(min(max(each, 0.0), MAX_DEPTH_M) for each in (one_m, other_m))
        doubt = moving.shifted(Doubt("readings", key, params, top_m, bottom_m), run.shift_m)
        self._store.add(run.home, doubt)
        self._flags.append(doubt.cause)
