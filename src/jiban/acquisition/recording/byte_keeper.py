"""Storing the bytes of a rig that cannot resend, and then the holes that they tell of.

The bytes are committed first, so that no fault in decoding can lose them. They are decoded from the journal,
which also brings in those that another recorder has stored.
"""

import secrets
from datetime import UTC, datetime

from jiban.acquisition.recording.jobs import BytesStored, Failed, Job, Keeper, Result, StoreBytes
from jiban.acquisition.recording.ownership import COPY, NEXT, Target
from jiban.acquisition.recording.reconciling import Changes, reconcile
from jiban.acquisition.recording.stored_bytes import Raw, new_tape, office_profile, played, raws_of
from jiban.acquisition.recording.tape import Tape, as_heard, end_of
from jiban.drivers.rigs.logged_hole import LoggedHole
from jiban.drivers.rigs.profiles import ModbusFormat, Profile, TextFormat, parse_profile
from jiban.errors import JibanError
from jiban.journal import moving, runs
from jiban.journal.journal import Journal
from jiban.journal.payloads import Payload
from jiban.journal.runs import StoredRun
from jiban.journal.store import Store
from jiban.model import Doubt, Message, Test

AWAY_S = 300.0
"""No crew ends a hole, moves the rig and drives the next one deeper in less."""


def _after_others(raws: list[Payload], others: list[Raw]) -> list[Payload]:
    """Marks a break where another recorder has had the port. Bytes that waited may be from before that."""
    theirs = [each.payload for each in others]
    ordered = as_heard([*theirs, *raws])
    break_at = next((at for at, raw in enumerate(ordered) if any(raw is each for each in theirs)), None)
    return [raw | {"opened": True} if at == break_at else raw for at, raw in enumerate(raws)]


def _first_run(journal: Journal, sounding_id: str) -> StoredRun | None:
    """The first hole of the bytes that this sounding was last recorded from."""
    logged = [run for run in runs.runs_in(journal, sounding_id) if "profile" in run.facts]
    # Rows that were moved here later bring older bytes with them.
    sql = "SELECT min(rowid) FROM runs WHERE run = ?"
    logged.sort(key=lambda run: journal.query(sql, (run.token,))[0][0])
    return runs.runs_of_token(journal, logged[-1].token)[0] if logged else None


def _absence(journal: Journal, first: StoredRun) -> Payload:
    """What a ``raw`` entry says, on the port's opening, of the time since the token's last bytes."""
    sql = """SELECT id, time FROM journal WHERE subject = ? AND kind = 'raw'
        AND json_extract(payload, '$.data') != '' ORDER BY id DESC LIMIT 1"""
    for last_id, time in journal.query(sql, (first.origin,)):
        sql = """SELECT 1 FROM journal WHERE id > ?1 AND kind = 'run' AND device = ?2
            AND json_extract(payload, '$.rig') = ?3 AND json_extract(payload, '$.run') != ?4
            AND subject IN (SELECT subject FROM journal WHERE id > ?1 AND kind = 'raw')"""
        if journal.query(sql, (last_id, journal.device, first.facts["rig"], first.token)):
            return {"other": True}
        if abs((datetime.now(UTC) - datetime.fromisoformat(time)).total_seconds()) > AWAY_S:
            return {"away": True}
    return {}


class ByteKeeper(Keeper):
    def __init__(self, target: Target, profile: Profile, test: Test, *, stays: bool = False) -> None:
        self._target, self._profile, self._test = target, profile, test
        self._store, self._journal = target.store, target.store.journal
        self._stays = stays
        self._first: StoredRun | None = None
        self._tape: Tape | None = None
        self._fed_id = self._written_id = self._damaged_before = 0
        self._has_looked = self._has_decoded = False
        self._revision = -1
        self._in_step: dict[int, tuple[object, str]] = {}
        """What each hole held when it was last stored, and where. It holds until somebody else writes."""

    def has_begun(self) -> bool:
        return _first_run(self._journal, self._target.unfinished()) is not None

    def _do(self, job: Job) -> Result:
        assert isinstance(job, StoreBytes)
        if job.raws or not self._has_looked:
            self._store_raws(job.raws)
        if not self._first:
            return None
        try:
            return self._store_holes(self._first, job.is_last)
        except JibanError as error:
            self._revision = -1
            return Failed(error.message, kept_bytes=True)

    def _store_raws(self, raws: list[Payload]) -> None:
        journal = self._journal
        with journal.transaction():
            is_in_step = journal.revision() == self._revision
            first = self._first or self._resumed() or (self._begin() if raws else None)
            if first and raws and self._first and not is_in_step:
                raws = _after_others(raws, raws_of(journal, first, self._written_id))
            for raw in raws if first else ():
                assert first
                absence = _absence(journal, first) if raw.get("opened") else {}
                journal.append("raw", first.origin, {"run": first.token, **raw, **absence})
            revision = journal.revision()
        self._first, self._has_looked, self._revision = first, True, revision if is_in_step else -1
        if raws:
            self._written_id = revision

    def _resumed(self) -> StoredRun | None:
        sounding_id = self._target.unfinished()
        first = _first_run(self._journal, sounding_id)
        if (
            not first
            or first.facts["rig"] != self._profile.kind
            or self._store.sounding(sounding_id).test != self._test
        ):
            return None
        tape = played(self._journal, first, self._profile, self._test)
        self._damaged_before = tape.damaged
        # A profile that reads none of what another has read is some other rig's.
        if (
            tape.holes[0].records
            or first.facts["profile"] == self._profile.source
            or not self._store.sounding(sounding_id).intervals
        ):
            return first
        self._damaged_before = 0
        return None

    def _begin(self) -> StoredRun:
        facts = {"rig": self._profile.kind, "run": secrets.token_hex(6), "profile": self._profile.source}
        sql = """SELECT run FROM runs JOIN soundings ON id = sounding
            WHERE site = ? AND device = ? AND rig = ? ORDER BY runs.rowid DESC LIMIT 1"""
        earlier = self._journal.query(sql, (self._target.site_id, self._journal.device, self._profile.kind))
        after = {"stays": self._stays} | ({"after": earlier[0][0]} if earlier else {})
        if earlier:
            self._store_what_was_left(earlier[0][0])
        return self._target.begin(facts | after, self._test)

    def _store_what_was_left(self, token: str) -> None:
        """A recorder that was killed, and not carried on with, leaves records that were still held back."""
        store, profile, test = self._store, self._profile, self._test
        known = {run.hole: run for run in runs.runs_of_token(self._journal, token)}
        first = next(iter(known.values()))
        sounding = store.sounding(first.home)
        # The first release wrote no "stays". Its holes are not decoded again unasked.
        if "stays" not in first.facts or first.facts["profile"] != profile.source or sounding.test != test:
            return
        if office_profile(self._journal, first):
            return
        target = Target(store, self._target.site_id, sounding.point, test, sounding.id)
        tape = played(self._journal, first, profile, test)
        tape.flush()
        for hole in (*tape.copies, *tape.holes):
            run = known.get(hole.number)
            if not run or (not target.is_withdrawn(run.home) and reconcile(store, run, hole, None)):
                reconcile(store, run_of(target, first, hole, profile, test, Changes()), hole, Changes())

    def _store_holes(self, first: StoredRun, is_last: bool) -> BytesStored:
        journal = self._journal
        changes = Changes()
        with journal.transaction():
            if is_out_of_step := journal.revision() != self._revision:
                self._in_step = {}
                self._follow_decoding(first)
            tape = self._wound_on(first)
            if is_last:
                tape.flush()
                self._tape = None
            is_new_profile = is_out_of_step and has_other_profile(journal, first, self._profile)
            if is_new_profile:
                doubt_other_holes(self._store, first, tape, changes)
            for hole in (*tape.copies, *tape.holes):
                content = (hole.gathered.copy(), hole.doubts, hole.is_closed)
                if self._in_step.get(hole.number, (None, ""))[0] != content:
                    run = run_of(self._target, first, hole, self._profile, self._test, changes)
                    run = self._unless_finished_empty(run, changes) if hole.records else run
                    reconcile(self._store, run, hole, changes)
                    self._in_step[hole.number] = (content, run.home)
            revision = journal.revision()
        if is_new_profile and changes.rows and not self._has_decoded:
            changes.notices.insert(0, Message("recording.profile_changed"))
        self._revision, self._has_decoded, newest = revision, True, tape.holes[-1]
        return BytesStored(
            self._in_step[newest.number][1],
            newest.gatherer.reached_mm / 1000,
            newest.gatherer.count,
            bool(end_of(newest)) and not tape.has_more,
            changes.stored,
            tape.damaged - self._damaged_before,
            changes.notices[0] if changes.notices else self._unreadable(tape.unreadable),
            changes.flags,
            tape.has_more,
        )

    def _follow_decoding(self, first: StoredRun) -> None:
        """Another program may have decoded these bytes again. Keeping to the old profile would undo that."""
        run = runs.runs_of_token(self._journal, first.token)[0]
        if not self._has_decoded and run.facts["profile"] != self._profile.source:
            return  # The operator has connected with another profile.
        source = office_profile(self._journal, first) or run.facts["profile"]
        if source != self._profile.source:
            self._profile, self._tape = parse_profile(source, self._profile.name), None
            self._test = self._store.sounding(run.home).test

    def _unless_finished_empty(self, run: StoredRun, changes: Changes) -> StoredRun:
        """A point that was finished before any record came cannot take a forgotten recorder's first hole."""
        sql = """SELECT point FROM soundings WHERE id = ?1 AND end_reason != ''
            AND NOT EXISTS (SELECT 1 FROM journal WHERE subject = ?1 AND kind = 'interval')"""
        for (point,) in self._journal.query(sql, (run.home,)):
            why = Message(NEXT, {"point": point})
            apart = self._store.create_unclaimed(self._target.site_id, self._test, why)
            runs.lead_to(self._journal, run, apart, 0.0)
            changes.flags += [each.cause for each in self._store.sounding(apart).doubts]
            return runs.runs_in(self._journal, apart)[0]
        return run

    def _wound_on(self, first: StoredRun) -> Tape:
        """The tape with every stored byte in it. Bytes that were stored late may belong further back."""
        raws = raws_of(self._journal, first, self._fed_id)
        if self._tape is None or (not self._in_step and any("waited_s" in each.payload for each in raws)):
            self._tape = new_tape(self._journal, first, self._profile, self._test)
            raws = raws_of(self._journal, first)
        for raw in as_heard(each.payload for each in raws):
            self._tape.feed(raw)
        self._fed_id = raws[-1].id if raws else self._fed_id
        return self._tape

    def _unreadable(self, line: bytes | None) -> Message | None:
        if line is None:
            return None
        layout = self._profile.format
        text = line.decode(layout.encoding if isinstance(layout, TextFormat) else "latin-1", "replace")
        return Message(
            "recording.unreadable",
            {"line": (line.hex(" ") if isinstance(layout, ModbusFormat) else text)[:60]},
        )


def has_other_profile(journal: Journal, first: StoredRun, profile: Profile) -> bool:
    return bool(runs.runs_of_token(journal, first.token)[0].facts["profile"] != profile.source)


def doubt_other_holes(store: Store, first: StoredRun, tape: Tape, changes: Changes) -> None:
    """Holes are known by their order. If there are now more or fewer, a point may get its neighbour's."""
    known = [run for run in runs.runs_of_token(store.journal, first.token) if run.hole >= 0]
    if len(known) == len(tape.holes):
        return
    doubt = Doubt("readings", "rigwarning.holes_decoded", {})
    for run in known:
        sounding = store.sounding(run.home)
        if 0 < run.hole < len(tape.holes) and not sounding.is_unclaimed and doubt not in sounding.doubts:
            store.add(run.home, doubt)
            changes.flags.append(doubt.cause)


def run_of(
    target: Target, first: StoredRun, hole: LoggedHole, profile: Profile, test: Test, changes: Changes
) -> StoredRun:
    """Where a hole is kept, by the rule that holds for every rig."""
    journal = target.store.journal
    run = next((each for each in runs.runs_of_token(journal, first.token) if each.hole == hole.number), None)
    if run is None:
        facts = {"rig": profile.kind, "run": first.token, "profile": profile.source, "hole": hole.number}
        run = target.begin(facts, test, COPY if hole.number < 0 else NEXT)
        changes.flags += [
            each.cause for each in target.store.sounding(run.home).doubts if moving.is_about_claim(each)
        ]
    elif run.facts["profile"] != profile.source:
        run = run._replace(facts=run.facts | {"profile": profile.source})
        journal.append("run", run.home, run.facts)
    if target.is_withdrawn(run.home) and hole.number >= 0 and reconcile(target.store, run, hole, None):
        run = target.shown(run)
    return run
