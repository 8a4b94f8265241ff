"""Decoding a point's stored bytes again, with a corrected profile."""

import json

from jiban.acquisition.recording.byte_keeper import doubt_other_holes, has_other_profile, run_of
from jiban.acquisition.recording.ownership import Target
from jiban.acquisition.recording.placing import stored_items
from jiban.acquisition.recording.reconciling import Changes, reconcile
from jiban.acquisition.recording.stored_bytes import played
from jiban.drivers.rigs.logged_hole import LoggedHole
from jiban.drivers.rigs.profiles import Profile
from jiban.errors import InputError
from jiban.i18n import t
from jiban.journal import runs
from jiban.journal.journal import Journal
from jiban.journal.names import is_unclaimed
from jiban.journal.runs import StoredRun
from jiban.journal.store import Store
from jiban.model import Interval, Test


def redecode(store: Store, site_id: str, point: str, profile: Profile, test: Test | None) -> tuple[str, int]:
    """Decode the point's newest such sounding again, with any other hole that its bytes tell of.

    Returns its id, and the number of changes.
    """
    journal = store.journal
    for sounding in reversed(store.site(site_id).soundings):
        if sounding.point == point and (firsts := _first_runs_with_rows_in(journal, sounding.id)):
            break
    else:
        raise InputError("recording.no_raw", point=point)
    firsts = [each for each in firsts if (each.facts["rig"] == "modbus") == (profile.kind == "modbus")]
    if profile.kind == "line" or not firsts:
        raise InputError("recording.nothing_decoded", name=profile.name, point=point)
    test = profile.test_for(test or profile.test or sounding.test)
    target, changes = Target(store, site_id, point, test, sounding.id), Changes()
    with journal.transaction():
        were_read = [_decode_again(target, first, profile, test, changes) for first in firsts]
        if not any(were_read):
            raise InputError("recording.nothing_decoded", name=profile.name, point=point)
    return sounding.id, changes.rows


def _first_runs_with_rows_in(journal: Journal, sounding_id: str) -> list[StoredRun]:
    """The first hole of each recording that it has rows from or, with none, of the last that it had."""
    facts = [json.loads(entry.payload) for entry in journal.entries(sounding_id, "run")]
    tokens = dict.fromkeys(each["run"] for each in facts if "profile" in each)
    recordings = [found for token in tokens if (found := runs.runs_of_token(journal, token))]

    def is_here(run: StoredRun) -> bool:
        stored, _ = stored_items(journal, run)
        return run.home == sounding_id or any(each.place.sounding_id == sounding_id for each in stored)

    present = [holes for holes in recordings if any(map(is_here, holes))]
    return [holes[0] for holes in present or recordings[-1:]]


def _decode_again(target: Target, first: StoredRun, profile: Profile, test: Test, changes: Changes) -> bool:
    """Bytes in which the profile reads no interval are some other rig's, and are left alone."""
    store, journal = target.store, target.store.journal
    tape = played(journal, first, profile, test)
    tape.flush()
    holes = {hole.number: hole for hole in (*tape.holes, *tape.copies)}
    if not any(isinstance(each, Interval) for hole in holes.values() for each in hole.gathered):
        return False
    if has_other_profile(journal, first, profile):
        doubt_other_holes(store, first, tape, changes)
    for hole in holes.values():
        run = run_of(target, first, hole, profile, test, changes)
        for sounding_id in run.soundings:
            if test != store.sounding(sounding_id).test:
                journal.append("sounding", sounding_id, {"test": test})
        reconcile(store, run, hole, changes)
    for run in runs.runs_of_token(journal, first.token):
        if run.hole not in holes:
            _empty(target, run, LoggedHole(profile.stream, test, run.hole), changes)
    return True


def _empty(target: Target, run: StoredRun, nothing: LoggedHole, changes: Changes) -> None:
    """A hole that only the wrong profile saw."""
    reconcile(target.store, run, nothing, changes)
    left = target.store.sounding(run.home)
    if is_unclaimed(left.point) and not left.intervals and not target.is_withdrawn(run.home):
        target.store.withdraw_sounding(run.home, t("recording.decoded_again"))
