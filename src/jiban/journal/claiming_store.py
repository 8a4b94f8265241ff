"""Giving a hole its point, and moving rows from one point to another, all by corrections."""

from collections.abc import Sequence

from jiban.errors import InputError
from jiban.journal import moving
from jiban.journal.membership import among
from jiban.journal.names import UNCLAIMED, checked_name, is_unclaimed
from jiban.journal.site_store import SiteStore
from jiban.journal.stamping import checked_reason
from jiban.model import (
    Doubt,
    Interval,
    Message,
    Sounding,
    Test,
)

UNKNOWN_RAM: Test = "n"
"""The test of blows whose hammer is not known. Nothing converts them."""
_RAMS = ("srs", "mrs")


class ClaimingStore(SiteStore):
    def update_sounding(self, sounding_id: str, point: str, elevation_m: float | None) -> None:
        """Naming a hole that has no point claims it."""
        point = checked_name(point)
        with self.journal.transaction():
            held = self.sounding(sounding_id)
            if is_unclaimed(held.point) and not is_unclaimed(point):
                sounding_id = self.claim(sounding_id, point, point)
            self.journal.append("sounding", sounding_id, {"point": point, "elevation_m": elevation_m})

    def create_unclaimed(self, site_id: str, test: Test, why: Message) -> str:
        """A hole that has no point yet, named ?1, ?2 and so on. ``why`` is given that name as ``name``."""
        with self.journal.transaction():
            sql = """SELECT json_extract(payload, '$.point') FROM journal
                WHERE kind = 'sounding' AND subject IN (SELECT id FROM soundings WHERE site = ?)"""
            used = [
                int(name[1:]) for (name,) in self.journal.query(sql, (site_id,)) if is_unclaimed(name or "")
            ]
            name = f"?{max(used, default=0) + 1}"
            sounding_id = self.create_sounding(site_id, name, test)
            causes = [why, *[Message(moving.TEST_UNKNOWN)] * (test == UNKNOWN_RAM)]
            for cause in causes:
                self.add(sounding_id, Doubt("readings", cause.key, {**cause.params, "name": name}))
        return sounding_id

    def unclaimed(self, site_id: str) -> list[Sounding]:
        """The site's holes that have no point yet, oldest first."""
        sql = f"SELECT id FROM soundings WHERE {among('site')} AND withdrawn = '' AND {UNCLAIMED}"
        rows = self.journal.query(f"{sql} ORDER BY rowid", [self._members(site_id)])
        return [self.sounding(each) for (each,) in rows]

    def claim(
        self, sounding_id: str, point: str, reason: str, *, test: Test | None = None, shift_m: float = 0.0
    ) -> str:
        """Give a whole hole its point, and return the id of the sounding that then holds it.

        Where the point exists, the hole joins it. ``test`` is needed if the hole's is unknown, and
        ``shift_m`` is added to its depths.
        """
        point = checked_name(point)
        with self.journal.transaction():
            hole = self.sounding(sounding_id)
            if is_unclaimed(point):
                raise InputError("hole.not_a_point", point=point)
            if shift_m or self._point_id(hole, point):
                return self.move_rows(sounding_id, hole.intervals, point, reason, test=test, shift_m=shift_m)
            why = _moved_reason(hole.point, point, reason)
            self.journal.append("sounding", sounding_id, {"point": point, "test": _test_of(hole, test)})
            for doubt in filter(moving.is_about_claim, hole.doubts):
                moving.withdraw(self.journal, sounding_id, doubt, why)
        return sounding_id

    def split(
        self, sounding_id: str, row: Interval, point: str | None, reason: str, *, shift_m: float = 0.0
    ) -> str:
        """Move a row, and those that came after it and lie no higher, as ``move_rows`` does."""
        with self.journal.transaction():
            rows = self.sounding(sounding_id).intervals
            at = next((at for at, each in enumerate(rows) if each.ref == row.ref), len(rows))
            later = [each for each in rows[at:] if each.top_m >= row.top_m] or [row]
            return self.move_rows(sounding_id, later, point, reason, shift_m=shift_m)

    def move_rows(
        self,
        sounding_id: str,
        rows: Sequence[Interval],
        point: str | None,
        reason: str,
        *,
        test: Test | None = None,
        shift_m: float = 0.0,
    ) -> str:
        """Move stored rows to a point of the same site, and return its sounding's id.

        The point is made if need be; None makes a hole that has no point yet. A hole that had no point
        and is left without rows is withdrawn.
        """
        refs = {row.ref for row in rows}
        with self.journal.transaction():
            source = self.sounding(sounding_id)
            rows = [row for row in source.intervals if row.ref in refs]
            if len(rows) < len(refs):
                raise InputError("hole.rows_changed", point=source.point)
            target = self._target(source, point and checked_name(point), test)
            why = _moved_reason(source.point, target.point, reason)
            moving.check_room(target, rows, shift_m)
            moving.move(self.journal, source, rows, target, why, shift_m)
            if is_unclaimed(source.point) and len(rows) == len(source.intervals):
                moving.move_the_rest(self.journal, source, target, why)
                self.withdraw_sounding(sounding_id, why)
        return target.id

    def _point_id(self, beside: Sounding, point: str) -> str:
        sql = f"""SELECT id FROM soundings WHERE {among("site")} AND point = ?2 AND id != ?3
            AND withdrawn = '' ORDER BY site = ?4 DESC, rowid DESC LIMIT 1"""
        rows = self.journal.query(sql, (self._members(beside.site_id), point, beside.id, beside.site_id))
        return next((str(row[0]) for row in rows), "")

    def _target(self, source: Sounding, point: str | None, test: Test | None) -> Sounding:
        """The sounding that is to take rows of ``source``, with their test."""
        if not point:
            why = Message("hole.unclaimed_split", {"point": source.point})
            own = _test_of(source, test) if test else source.test
            return self.sounding(self.create_unclaimed(source.site_id, own, why))
        if not (target_id := self._point_id(source, point)):
            if point == source.point or is_unclaimed(point):
                raise InputError("hole.not_a_point", point=point)
            return self.sounding(self.create_sounding(source.site_id, point, _test_of(source, test)))
        target = self.sounding(target_id)
        if not test and target.intervals and needs_test(source):
            test = target.test
        if (test := _test_of(source, test)) != target.test:
            if target.intervals:
                raise InputError("hole.other_test", point=point, own=target.test.upper(), test=test.upper())
            self.journal.append("sounding", target_id, {"test": test})
        return target


def needs_test(sounding: Sounding) -> bool:
    """Whether it holds blows of a hammer that nobody has named."""
    return sounding.test == UNKNOWN_RAM and (
        any(row.blows is not None for row in sounding.intervals)
        or any(doubt.key == moving.TEST_UNKNOWN for doubt in sounding.doubts)
    )


def _test_of(hole: Sounding, given: Test | None) -> Test:
    """A person may say which ram it was. Any other test follows from what was measured."""
    if needs_test(hole) and given not in _RAMS:
        raise InputError("hole.needs_test", point=hole.point)
    if given and given != hole.test and not (given in _RAMS and (needs_test(hole) or hole.test in _RAMS)):
        raise InputError("hole.other_test", point=hole.point, own=hole.test.upper(), test=given.upper())
    return given or hole.test


def _moved_reason(old_point: str, new_point: str, reason: str) -> str:
    return f"{old_point} → {new_point}: {checked_reason(reason)}"
