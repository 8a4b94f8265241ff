"""The one rule by which a hole gets its point, for every kind of rig.

The point being recorded takes the first hole that the rig tells of, unless the rig shows it to be an older
one. Any other hole is kept as ?1, ?2 and so on until a person gives it its point. A first hole that ended
without being seen under way gives the point up again if another follows: either may be the point's.
One that has not ended keeps the point, in doubt.
"""

from dataclasses import dataclass

from jiban.acquisition.recording.jobs import Place
from jiban.i18n import t
from jiban.journal import moving, runs
from jiban.journal.names import is_unclaimed
from jiban.journal.payloads import Payload
from jiban.journal.runs import StoredRun
from jiban.journal.site_store import UNFINISHED
from jiban.journal.store import Store
from jiban.model import Doubt, Message, Sounding, Test

OLDER = "hole.unclaimed_older"
NEXT = "hole.unclaimed_next"
COPY = "hole.unclaimed_copy"
_MAY_BE_OLDER = "rigwarning.may_be_older"


@dataclass
class Target:
    """The point being recorded. Call what writes inside a transaction."""

    store: Store
    site_id: str
    point: str
    test: Test | None
    given_id: str

    def unfinished(self) -> str:
        """The sounding to carry on with, if there is one."""
        if self.given_id:
            return self.given_id
        sql = f"""SELECT id FROM soundings WHERE site = ? AND point = ? AND device = ?
            AND {UNFINISHED} ORDER BY rowid DESC LIMIT 1"""
        rows = self.store.journal.query(sql, (self.site_id, self.point, self.store.journal.device))
        return str(rows[0][0]) if rows else ""

    def is_withdrawn(self, sounding_id: str) -> bool:
        sql = "SELECT 1 FROM soundings WHERE id = ? AND withdrawn != ''"
        return bool(self.store.journal.query(sql, (sounding_id,)))

    def place_of(self, run: StoredRun) -> Place:
        sql = "SELECT site, point, end_reason, withdrawn FROM soundings WHERE id = ?"
        ((site_id, point, ended, withdrawn),) = self.store.journal.query(sql, (run.home,))
        is_named = point == self.point and not (ended and self.given_id)
        is_next = is_unclaimed(point) and run.facts.get("beside") == self.point
        is_ours = not withdrawn and (
            run.home == self.given_id or (site_id == self.site_id and (is_named or is_next))
        )
        return Place(run.origin, run.home, point, is_ours, _is_held(run), bool(ended))

    def begin(self, facts: Payload, test: Test, apart: str = "") -> StoredRun:
        """Give a new hole its sounding. ``apart`` is the key of a reason why it cannot be the point's."""
        sounding_id = self._sounding_for(test, apart)
        if is_unclaimed(self.store.sounding(sounding_id).point) and sounding_id != self.given_id:
            facts = {name: value for name, value in facts.items() if name != "held"}
            facts |= {"beside": self.point} if apart in ("", NEXT) else {}
        self.store.journal.append("run", sounding_id, facts)
        return StoredRun(sounding_id, (sounding_id,), facts)

    def shown(self, run: StoredRun, apart: str = "") -> StoredRun:
        """The run, brought with its rows to a hole that is shown if its own has been withdrawn."""
        if not self.is_withdrawn(run.home):
            return run
        old = self.store.sounding(run.home)
        new = self.store.sounding(self._sounding_for(old.test, apart))
        self._move(old, new, t("recording.carried_on", old=old.point, new=new.point))
        return next(
            each for each in runs.runs_of_token(self.store.journal, run.token) if each.origin == run.origin
        )

    def _sounding_for(self, test: Test, apart: str) -> str:
        store, sounding_id = self.store, self.unfinished()
        if not apart and sounding_id and not self._is_free(sounding_id, test):
            self.take_back_held(sounding_id)
            apart = NEXT
        if apart:
            return store.create_unclaimed(self.site_id, test, Message(apart, {"point": self.point}))
        if not sounding_id:
            sql = "SELECT 1 FROM soundings WHERE site = ? AND point = ? AND withdrawn = ''"
            is_second = store.journal.query(sql, (self.site_id, self.point))
            sounding_id = store.create_sounding(self.site_id, self.point, test)
            if is_second:
                store.note(sounding_id, Message("rigwarning.new_run"))
        elif store.sounding(sounding_id).test != test:
            store.journal.append("sounding", sounding_id, {"test": test})
        if self.test not in (None, test):
            store.note(sounding_id, other_test(test, self.test))
        return sounding_id

    def _is_free(self, sounding_id: str, test: Test) -> bool:
        store = self.store
        sounding = store.sounding(sounding_id)
        if self.is_withdrawn(sounding_id) or (sounding.intervals and sounding.test != test):
            return False
        if sounding.end_reason and not sounding.intervals:
            return False  # It was finished from elsewhere, and this recorder forgotten.
        # A logger's run begins with its first bytes, which may have held no record.
        if any(
            sounding.intervals or "profile" not in run.facts
            for run in runs.runs_in(store.journal, sounding_id)
        ):
            return False
        return not self.is_contested(self.point)

    def is_contested(self, point: str) -> bool:
        """Whether a hole that the rig went on to at that point still waits for a person."""
        asked = (doubt for hole in self.store.unclaimed(self.site_id) for doubt in hole.doubts)
        return any(doubt.key == NEXT and doubt.params["point"] == point for doubt in asked)

    def take_back_held(self, sounding_id: str) -> None:
        store = self.store
        if self.is_withdrawn(sounding_id) or not any(map(_is_held, runs.runs_in(store.journal, sounding_id))):
            return
        old = store.sounding(sounding_id)
        doubted = [each for each in old.doubts if each.key == _MAY_BE_OLDER]
        if not old.end_reason:
            # Most likely the rig restarted in this point's hole. But an older hole's end may have been lost.
            if old.intervals and not doubted:
                store.add(sounding_id, Doubt("readings", _MAY_BE_OLDER, {}))
            return
        new = store.sounding(
            store.create_unclaimed(self.site_id, old.test, Message(OLDER, {"point": old.point}))
        )
        reason = t("recording.taken_back", old=old.point, new=new.point)
        for doubt in doubted:
            moving.withdraw(store.journal, sounding_id, doubt, reason)
        self._move(store.sounding(sounding_id), new, reason)
        store.end(sounding_id, "")
        if self.test and self.test != old.test and old.point == self.point:
            store.journal.append("sounding", sounding_id, {"test": self.test})
            notice = other_test(old.test, self.test)
            store.journal.append(
                "notice_withdrawn", sounding_id, {"key": notice.key, "params": dict(notice.params)}
            )

    def _move(self, old: Sounding, new: Sounding, reason: str) -> None:
        moving.move(self.store.journal, old, old.intervals, new, reason, 0.0)


def other_test(rig: Test, wanted: Test | None) -> Message:
    return Message("rigwarning.other_test", {"rig": rig.upper(), "test": str(wanted).upper()})


def _is_held(run: StoredRun) -> bool:
    """A person who has moved it has said where it belongs."""
    return bool(run.facts.get("held")) and run.home == run.origin
