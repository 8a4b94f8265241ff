"""The store that the rest of jiban opens: sites and soundings, the claiming of holes, and here imports."""

import json
from collections.abc import Iterable
from hashlib import sha256
from typing import NamedTuple

from jiban.journal.claiming_store import ClaimingStore
from jiban.journal.membership import among
from jiban.journal.names import MAX_NAME_CHARS, checked_name, new_id
from jiban.journal.payloads import KIND_OF, item_payload
from jiban.model import (
    Sounding,
    undescribed,
)
from jiban.shapes import stored


class Imported(NamedTuple):
    sounding_id: str
    added: bool


class Store(ClaimingStore):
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
        sounding_id = new_id()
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


def _fingerprint(sounding: Sounding) -> str:
    point = checked_name(sounding.point[:MAX_NAME_CHARS])
    content = [point, sounding.test, *(item_payload(undescribed(row)) for row in sounding.intervals)]
    # Through float, so that 3 and 3.0 are one reading.
    return sha256(repr(json.loads(json.dumps(content), parse_int=float)).encode()).hexdigest()
