"""Sites and soundings, kept in a journal. Every change is a new entry; nothing is overwritten."""

import json
from collections.abc import Mapping
from dataclasses import replace
from datetime import date
from hashlib import sha256
from pathlib import Path
from typing import NamedTuple, Self, TypedDict, Unpack

from jiban.errors import InputError
from jiban.journal import histories
from jiban.journal.conflicts import entries_of_choice
from jiban.journal.database import DamagedJournalError
from jiban.journal.deliveries import holders_of_lost
from jiban.journal.excerpts import refused_count
from jiban.journal.hiding import hidden_sites
from jiban.journal.journal import Journal
from jiban.journal.membership import among, members, subjects, within
from jiban.journal.names import UNCLAIMED, checked_name, new_id
from jiban.journal.payloads import KIND_OF, Payload, item_payload
from jiban.journal.replay import History, replay_site, replay_sounding
from jiban.journal.site_search import find_sites
from jiban.journal.stamping import checked_reason, rows_seen
from jiban.journal.whole_site import whole_site
from jiban.model import (
    Choice,
    Conflict,
    Item,
    Message,
    Site,
    Sounding,
    Test,
)

UNFINISHED = "end_reason = '' AND withdrawn = '' AND fingerprint = ''"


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


class SiteStore:
    def __init__(self, path: Path, *, create: bool = True) -> None:
        self.journal = Journal(path, create=create)

    def close(self) -> None:
        self.journal.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def create_site(self, name: str, **facts: Unpack[SiteFacts]) -> str:
        site_id = new_id()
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
        sounding_id = new_id()
        facts = {
            "site": site_id,
            "point": checked_name(point),
            "test": test,
            "date": date.today().isoformat(),
        }
        self.journal.append("sounding", sounding_id, facts)
        return sounding_id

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

    def site_hash(self, site_id: str) -> str:
        """A SHA-256 over all entries about a site: the same wherever the same entries are held."""
        sql = f"SELECT hash FROM journal WHERE {among('subject')} ORDER BY hash"
        rows = self.journal.query(sql, [json.dumps(subjects(self.journal.query, site_id))])
        return sha256("".join(hash_ for (hash_,) in rows).encode()).hexdigest()
