"""A rig's bytes as the journal holds them, played into a tape. Nothing here writes."""

import json
from typing import NamedTuple

from jiban.acquisition.recording.tape import Tape, as_heard
from jiban.drivers.rigs.logged_hole import LoggedHole
from jiban.drivers.rigs.profiles import Profile
from jiban.journal import runs
from jiban.journal.excerpts import IS_CHAINED
from jiban.journal.journal import Journal
from jiban.journal.payloads import Payload
from jiban.journal.runs import StoredRun
from jiban.model import Test


class Raw(NamedTuple):
    id: int
    payload: Payload


def raws_of(journal: Journal, first: StoredRun, after_id: int = 0) -> list[Raw]:
    """A token's bytes all stay where its first hole began."""
    sql = "SELECT id, payload FROM journal WHERE subject = ? AND kind = 'raw' AND id > ? ORDER BY id"
    raws = [Raw(id_, json.loads(text)) for id_, text in journal.query(sql, (first.origin, after_id))]
    return [
        each
        for each in raws
        if "data" in each.payload and each.payload.get("run", first.token) == first.token
    ]


def played(journal: Journal, first: StoredRun, profile: Profile, test: Test) -> Tape:
    tape = new_tape(journal, first, profile, test)
    for raw in as_heard(each.payload for each in raws_of(journal, first)):
        tape.feed(raw)
    return tape


def new_tape(journal: Journal, first: StoredRun, profile: Profile, test: Test) -> Tape:
    return Tape(profile, test, _hole_before(journal, first, profile, test), bool(first.facts.get("stays")))


def _hole_before(journal: Journal, first: StoredRun, profile: Profile, test: Test) -> LoggedHole | None:
    """Points at which this rig gave no record, or another rig was recorded, are passed over."""
    while earlier := runs.runs_of_token(journal, first.facts.get("after", "")):
        first, tape = earlier[0], Tape(profile, test)
        for raw in as_heard(each.payload for each in raws_of(journal, first)):
            tape.feed(raw)
        tape.flush()
        if holes := [hole for hole in tape.holes if hole.records]:
            return holes[-1]
    return None


def office_profile(journal: Journal, first: StoredRun) -> str:
    """The profile with which another computer has since decoded these bytes, until this one takes it up."""
    sql = f"""SELECT json_extract(payload, '$.profile'), {IS_CHAINED} FROM journal
        WHERE kind = 'run' AND subject IN (SELECT sounding FROM runs WHERE run = ?1)
        AND json_extract(payload, '$.run') = ?1 ORDER BY id"""
    newest, seen = "", set()
    for source, is_own in journal.query(sql, (first.token,)):
        # Moving rows repeats a profile that may be out of date, so only a new one counts.
        if source not in seen or (is_own and source == newest):
            newest = "" if is_own else source
        seen.add(source)
    return newest
