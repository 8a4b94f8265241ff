"""Sites and soundings, kept in a journal. Every change is a new entry; nothing is overwritten."""

import json
import re
import secrets
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import date
from hashlib import sha256
from pathlib import Path
from typing import NamedTuple, Self, TypedDict, Unpack

from jiban.errors import InputError
from jiban.journal import histories, moving
from jiban.journal.conflicts import entries_of_choice
from jiban.journal.database import DamagedJournalError
from jiban.journal.deliveries import holders_of_lost
from jiban.journal.excerpts import refused_count
from jiban.journal.hiding import hidden_sites
from jiban.journal.journal import Journal
from jiban.journal.membership import among, members, subjects, within
from jiban.journal.payloads import KIND_OF, Payload, item_payload
from jiban.journal.replay import History, replay_site, replay_sounding
from jiban.journal.site_search import find_sites
from jiban.journal.stamping import checked_reason, rows_seen
from jiban.journal.whole_site import whole_site
from jiban.model import (
    Choice,
    Conflict,
    Doubt,
    Interval,
    Item,
    Message,
    Site,
    Sounding,
    Test,
    undescribed,
)
from jiban.shapes import stored

MAX_NAME_CHARS = 100
UNFINISHED = "end_reason = '' AND withdrawn = '' AND fingerprint = ''"
UNCLAIMED = "(point GLOB '[?][0-9]*' AND point NOT GLOB '[?]*[^0-9]*')"
UNKNOWN_RAM: Test = "n"
"""The test of blows whose hammer is not known. Nothing converts them."""
_RAMS = ("srs", "mrs")


class SiteFacts(TypedDict, total=False):
    address: str
    client: str
    note: str
    checklist: Mapping[str, str]
    share_readings: bool


class Origin(TypedDict, total=False):
    """Where a device's reading came from. Every such reading names its ``run``."""

    run: str
    frame: int
    raw: str


class SiteRow(NamedTuple):
    id: str
    name: str
    address: str
    created: str
    date: str
    points: int
    """Less the holes that have no point yet."""
    unfinished: int


class Imported(NamedTuple):
    sounding_id: str
    added: bool


class Store:
    def __init__(self, path: Path, *, create: bool = True) -> None:
        self.journal = Journal(path, create=create)

    def close(self) -> None:
        self.journal.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def create_site(self, name: str, **facts: Unpack[SiteFacts]) -> str:
        site_id = _new_id()
        self.update_site(site_id, name, **facts)
        return site_id

    def update_site(self, site_id: str, name: str, **facts: Unpack[SiteFacts]) -> None:
        self.journal.append("site", site_id, {"name": checked_name(name), **facts})
        # A sign noted on any joined site counts, as does a refusal to share, so an answer must reach all.
        if common := {key: value for key, value in facts.items() if key in ("checklist", "share_readings")}:
            for other in set(members(self.journal.query, site_id)) - {site_id}:
                self.journal.append("site", other, common)

    def find_site(self, name_or_id: str, *, create: bool = False) -> str:
        """The id of the one site of that name or id. Names are not unique across laptops."""
        name = checked_name(name_or_id)
        sql = "SELECT id, created FROM sites WHERE id = ?1 OR name = ?1"
        found = self.journal.query(sql, (name,))
        if not found and create:
            with self.journal.transaction():
                found = self.journal.query(sql, (name,)) or [(self.create_site(name), "")]
        if not found:
            newest = ", ".join(row.name for row in self.sites(limit=5)) or "-"
            raise InputError("store.no_site", name=name, newest=newest)
        if len({members(self.journal.query, site_id)[0] for site_id, _ in found}) > 1:
            choices = ", ".join(f"{site_id} ({created[:10]})" for site_id, created in found[:10])
            raise InputError("store.several_sites", name=name, choices=choices)
        # Of joined namesakes, the one that holds this device's holes, so that a recording can be resumed.
        sql = f"SELECT site FROM soundings WHERE {among('site')} AND device = ?2 ORDER BY rowid DESC LIMIT 1"
        own = self.journal.query(sql, (json.dumps([row[0] for row in found]), self.journal.device))
        return str((own or found)[0][0])

    def sites(self, search: str = "", limit: int = -1, offset: int = 0) -> list[SiteRow]:
        """The latest survey first. ``search`` is as for ``find_sites``."""
        found = find_sites(self.journal.query, search)[offset:][: None if limit < 0 else limit]
        sql = f"""SELECT
                (SELECT count(*) FROM soundings WHERE site IN {within("value")}
                    AND withdrawn = '' AND NOT {UNCLAIMED}),
                (SELECT count(*) FROM soundings WHERE site IN {within("value")} AND {UNFINISHED})
            FROM json_each(?) ORDER BY key"""
        counts = self.journal.query(sql, [json.dumps([site.id for site in found])])
        return [
            SiteRow(site.id, site.name, site.address, site.created, site.date, points, unfinished)
            for site, (points, unfinished) in zip(found, counts, strict=True)
        ]

    def site(self, site_id: str) -> Site:
        """The site with its soundings, less the withdrawn ones. Any of joined sites gives the whole."""
        ids = members(self.journal.query, site_id)
        if not (writes := self._writes(ids[0], "kind = 'site'")):
            raise InputError("store.unknown_id", id=site_id)
        soundings = tuple(sounding for sounding, withdrawn in self._soundings(site_id) if not withdrawn)
        joined = [replay_site(each, self._writes(each, "kind = 'site'"), ()) for each in ids[1:]]
        site = whole_site(self.journal.query, [replay_site(ids[0], writes, soundings), *joined])
        lost_on = holders_of_lost(self.journal, ids, site.assigned)
        return replace(site, refused_entries=refused_count(self.journal.query, ids), lost_on=lost_on)

    def _members(self, site_id: str) -> str:
        return json.dumps(members(self.journal.query, site_id))

    def _soundings(self, site_id: str) -> list[tuple[Sounding, str]]:
        """Oldest first, each with the reason why it is withdrawn, if it is and nothing contests that."""
        found = {}
        sql = f"SELECT id, withdrawn FROM soundings WHERE {among('site')}"
        for sounding_id, withdrawn in self.journal.query(sql, [self._members(site_id)]):
            history = self.history(sounding_id)
            is_contested = any(each.about == "withdrawn" for each in history.sounding.conflicts)
            found[history.first.ref] = history.first, history.sounding, "" if is_contested else withdrawn
        return [found[write.ref][1:] for write in histories.in_order(each[0] for each in found.values())]

    def create_sounding(self, site_id: str, point: str, test: Test) -> str:
        sounding_id = _new_id()
        facts = {
            "site": site_id,
            "point": checked_name(point),
            "test": test,
            "date": date.today().isoformat(),
        }
        self.journal.append("sounding", sounding_id, facts)
        return sounding_id

    def update_sounding(self, sounding_id: str, point: str, elevation_m: float | None) -> None:
        """Naming a hole that has no point claims it."""
        point = checked_name(point)
        with self.journal.transaction():
            held = self.sounding(sounding_id)
            if is_unclaimed(held.point) and not is_unclaimed(point):
                sounding_id = self.claim(sounding_id, point, point)
            self.journal.append("sounding", sounding_id, {"point": point, "elevation_m": elevation_m})

    def withdraw_sounding(self, sounding_id: str, reason: str) -> None:
        """Leave a sounding out of its site, as when it was made by mistake. Its entries stay."""
        with self.journal.transaction():
            facts = {"withdrawn": checked_reason(reason), "rows_seen": self._rows_seen(sounding_id)}
            self.journal.append("sounding", sounding_id, facts)

    def _rows_seen(self, sounding_id: str) -> int:
        return rows_seen(self.journal.query, self.journal.device, sounding_id)

    def restore_sounding(self, sounding_id: str) -> None:
        self.journal.append("sounding", sounding_id, {"withdrawn": ""})

    def withdrawn(self, site_id: str) -> list[tuple[Sounding, str]]:
        """The soundings left out of a site, each with the reason."""
        return [(sounding, reason) for sounding, reason in self._soundings(site_id) if reason]

    def unfinished(self, limit: int = 1) -> list[Sounding]:
        """This device's soundings that were begun and never ended, newest first. None of a hidden site."""
        sql = f"""SELECT id FROM soundings WHERE device = ?2 AND {UNFINISHED}
            AND site IN (SELECT id FROM sites) AND NOT {among("site")} ORDER BY rowid DESC LIMIT ?3"""
        hidden = [
            each for root in hidden_sites(self.journal.query) for each in members(self.journal.query, root)
        ]
        rows = self.journal.query(sql, (json.dumps(hidden), self.journal.device, limit))
        return [self.sounding(each) for (each,) in rows]

    def sounding(self, sounding_id: str) -> Sounding:
        return self.history(sounding_id).sounding

    def history(self, sounding_id: str) -> History:
        writes = self._writes(sounding_id, "kind != 'raw'")
        try:
            history = replay_sounding(sounding_id, writes, self.journal.device)
        except (ValueError, KeyError, TypeError, AttributeError) as error:
            raise DamagedJournalError("store.damaged", path=self.journal.path, detail=error) from error
        if not history:
            raise InputError("store.unknown_id", id=sounding_id)
        return history

    def _writes(self, subject: str, where: str) -> list[histories.Write]:
        try:
            return histories.read(self.journal.query, f"subject = ? AND {where}", (subject,))
        except (ValueError, TypeError) as error:
            raise DamagedJournalError("store.damaged", path=self.journal.path, detail=error) from error

    def choose(self, conflict: Conflict, choice: Choice, reason: str) -> None:
        """End a conflict. If it is no longer as it was shown, nothing is stored."""
        subject = conflict.subject
        with self.journal.transaction():
            now = (self.sounding(subject) if conflict.point else self.site(subject)).conflicts
            if conflict not in now or choice not in conflict.choices:
                raise InputError("store.conflict_changed")
            corrections = self._writes(subject, "kind = 'correction'")
            for kind, payload in entries_of_choice(conflict, choice, checked_reason(reason), corrections):
                if payload.get("withdrawn"):
                    payload["rows_seen"] = self._rows_seen(subject)
                self.journal.append(kind, subject, payload)

    def add(self, sounding_id: str, item: Item, **origin: Unpack[Origin]) -> str:
        """Store a reading and return its ref. The newest water reading and position are the ones in force."""
        return self.journal.append(KIND_OF[type(item)], sounding_id, {**item_payload(item), **origin}).ref

    def end(self, sounding_id: str, reason: str, **origin: Unpack[Origin]) -> None:
        """Finish a sounding or, with an empty reason, open it again."""
        self.journal.append("end", sounding_id, {"reason": reason, **origin})

    def note(self, sounding_id: str, notice: Message) -> None:
        """Keep a warning with the sounding. Its key becomes part of the stored format."""
        self.journal.append("notice", sounding_id, {"key": notice.key, "params": dict(notice.params)})

    def correct(self, sounding_id: str, old: Item, new: Item | None, reason: str) -> None:
        """Replace a stored item, or withdraw it with None. The original stays in the journal."""
        if not old.ref or not isinstance(new, type(old) | None):
            raise ValueError("old must be a stored item, and new one of the same type")
        self._correct(sounding_id, old, new, {"reason": checked_reason(reason)})

    def undo(self, sounding_id: str, reason: str) -> bool:
        """Reverse the last of ``History.undoable``, by a correction. False if there is none."""
        with self.journal.transaction():
            for step in self.history(sounding_id).undoable[-1:]:
                if item := step.after or step.before:
                    self._correct(sounding_id, item, step.before, {"reason": reason, "undoes": step.ref})
                    return True
        return False

    def _correct(self, sounding_id: str, old: Item, new: Item | None, why: Payload) -> None:
        change = {"target": old.ref, "kind": KIND_OF[type(old)], "value": new and item_payload(new)}
        self.journal.append("correction", sounding_id, change | why)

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

    def import_soundings(self, site: str, soundings: Iterable[Sounding]) -> list[Imported]:
        """Store all or none, in the site of that name or id, which is created if need be.

        A sounding whose point, test and intervals were already imported into the site adds nothing.
        """
        with self.journal.transaction():
            site_id = self.find_site(site, create=True)
            return [self._import(site_id, sounding) for sounding in soundings]

    def _import(self, site_id: str, sounding: Sounding) -> Imported:
        sql = f"SELECT id FROM soundings WHERE {among('site')} AND fingerprint = ?2 AND withdrawn = ''"
        for (sounding_id,) in self.journal.query(sql, (self._members(site_id), _fingerprint(sounding))):
            return Imported(sounding_id, False)
        return Imported(self.add_sounding(site_id, sounding), True)

    def add_sounding(self, site_id: str, sounding: Sounding) -> str:
        """Store a file's sounding, even if the site already has its like. Call in a transaction."""
        sounding_id = _new_id()
        point, fingerprint = checked_name(sounding.point[:MAX_NAME_CHARS]), _fingerprint(sounding)
        facts = {name: getattr(sounding, name) for name in ("test", "date", "source", "elevation_m")}
        facts |= {
            name: value for name in ("operator", "rig", "weather") if (value := getattr(sounding, name))
        }
        facts |= {name: stored(value) for name in ("spot", "staff") if (value := getattr(sounding, name))}
        self.journal.append(
            "sounding", sounding_id, {"site": site_id, "point": point, **facts, "fingerprint": fingerprint}
        )
        for item in (
            *sounding.intervals,
            *sounding.samples,
            *sounding.layers,
            sounding.water,
            sounding.position,
            *sounding.judgements,
            *sounding.doubts,
        ):
            if item:
                self.journal.append(KIND_OF[type(item)], sounding_id, item_payload(item) | {"imported": True})
        for notice in sounding.notices:
            self.note(sounding_id, notice)
        if sounding.end_reason:
            self.end(sounding_id, sounding.end_reason)
        return sounding_id

    def site_hash(self, site_id: str) -> str:
        """A SHA-256 over all entries about a site: the same wherever the same entries are held."""
        sql = f"SELECT hash FROM journal WHERE {among('subject')} ORDER BY hash"
        rows = self.journal.query(sql, [json.dumps(subjects(self.journal.query, site_id))])
        return sha256("".join(hash_ for (hash_,) in rows).encode()).hexdigest()


def checked_name(name: str) -> str:
    name = name.strip()  # Not normalised: even NFC replaces kanji that family names use.
    if not 0 < len(name) <= MAX_NAME_CHARS or any(unicodedata.category(char) == "Cs" for char in name):
        raise InputError("store.bad_name", limit=MAX_NAME_CHARS)
    return name


def _fingerprint(sounding: Sounding) -> str:
    point = checked_name(sounding.point[:MAX_NAME_CHARS])
    content = [point, sounding.test, *(item_payload(undescribed(row)) for row in sounding.intervals)]
    # Through float, so that 3 and 3.0 are one reading.
    return sha256(repr(json.loads(json.dumps(content), parse_int=float)).encode()).hexdigest()


def is_unclaimed(point: str) -> bool:
    return re.fullmatch(r"\?[0-9]+", point) is not None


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


def _new_id() -> str:
    return secrets.token_hex(8)
