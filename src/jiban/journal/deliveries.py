"""How far the office's news has come down to each laptop, by the laptop's own word."""

import json
import sqlite3
from collections.abc import Iterable, Mapping, Sequence
from hashlib import sha256
from typing import NamedTuple

from jiban.journal.journal import Journal
from jiban.journal.membership import among

MOST_LOST_SITES = 40
_DIGEST_DIGITS = 16


class Holding(NamedTuple):
    """A laptop's receipt for what has come down."""

    has: str = ""
    """The ``total`` of the versions of its sites."""
    refused: tuple[tuple[str, int, str], ...] = ()
    """Device, seq and cause of entries that it could not accept."""
    lost: int = 0
    """How many entries once came down that the office no longer has."""
    lost_sites: tuple[str, ...] = ()
    """Their sites' ids. With too many to name it is empty, and any site of the laptop may be meant."""


class Delivery(NamedTuple):
    holding: Holding
    upto: int
    """The office's revision when the laptop was last known to have everything."""


def digest(texts: Iterable[str]) -> str:
    return sha256("\n".join(texts).encode("utf-8", "replace")).hexdigest()[:_DIGEST_DIGITS]


def total(versions: Mapping[str, str]) -> str:
    """One name for the versions of all sites, so that a short message says whether there is news."""
    return digest(f"{site_id} {version}" for site_id, version in sorted(versions.items()))


def holding_in(rows: Iterable[tuple[str, str, str]]) -> Holding:
    """From the ``site``, ``version`` and ``refused`` of a laptop's table ``received``."""
    rows = list(rows)
    refused = dict.fromkeys(tuple(each) for *_, text in rows if text != "[]" for each in json.loads(text))
    return Holding(total({site_id: version for site_id, version, _ in rows}), tuple(refused))


RECEIVED = "SELECT site, version, refused FROM received"
_NEWEST = "SELECT coalesce(max(seq), 0) FROM heads WHERE device = ?"


def create_table(journal: Journal) -> None:
    with journal.transaction() as connection:
        connection.execute(
            """CREATE TABLE IF NOT EXISTS office_deliveries (device TEXT PRIMARY KEY,
                has TEXT NOT NULL, refused TEXT NOT NULL, lost INTEGER NOT NULL, lost_sites TEXT NOT NULL,
                upto INTEGER NOT NULL)"""
        )


def is_office(journal: Journal) -> bool:
    return bool(journal.query("SELECT 1 FROM sqlite_master WHERE name = 'office_contacts'"))


def delivery_to(journal: Journal, device: str) -> Delivery | None:
    """None for a laptop that has never asked for news, as one of the first release never does."""
    sql = "SELECT has, refused, lost, lost_sites, upto FROM office_deliveries WHERE device = ?"
    for has, refused, lost, lost_sites, upto in journal.query(sql, [device]):
        holding = Holding(has, tuple(map(tuple, json.loads(refused))), lost, tuple(lost_sites.split()))
        return Delivery(holding, upto)
    return None


def losses(journal: Journal) -> dict[str, list[str]]:
    """At an office, the ``lost_sites`` of each laptop that holds entries which the office has lost."""
    if not journal.query("SELECT 1 FROM sqlite_master WHERE name = 'office_deliveries'"):
        return {}
    rows = journal.query("SELECT device, lost_sites FROM office_deliveries WHERE lost ORDER BY device")
    return {device: site_ids.split() for device, site_ids in rows}


def holders_of_lost(journal: Journal, site_ids: Sequence[str], assigned: Sequence[str]) -> tuple[str, ...]:
    """The laptops that hold entries about one site, joined of ``site_ids``, which the office has lost."""

    def has_worked_there(device: str) -> bool:
        sql = f"SELECT 1 FROM soundings WHERE {among('site')} AND device = ?2"
        return device in assigned or bool(journal.query(sql, [json.dumps(site_ids), device]))

    return tuple(
        device
        for device, named in losses(journal).items()
        if set(named) & set(site_ids) or (not named and has_worked_there(device))
    )


def note(journal: Journal, device: str, holding: Holding, upto: int = 0) -> None:
    row = (device, holding.has, json.dumps(holding.refused), holding.lost, " ".join(holding.lost_sites), upto)
    with journal.transaction() as connection:
        connection.execute("INSERT OR REPLACE INTO office_deliveries VALUES (?, ?, ?, ?, ?, ?)", row)


def note_carried(journal: Journal, copy: sqlite3.Connection) -> None:
    """A laptop's copy that was merged whole is its receipt. The office now has what it had lost."""
    try:
        holding = holding_in(copy.execute(RECEIVED))
        (device,) = copy.execute(
            "SELECT json_extract(value, '$') FROM settings WHERE key = 'device'"
        ).fetchone()
        (newest,) = copy.execute(_NEWEST, [device]).fetchone()
    except sqlite3.Error, TypeError, ValueError:
        return  # Of format 1, or damaged. The laptop goes on being shown as waiting.
    create_table(journal)
    if newest >= journal.query(_NEWEST, [device])[0][0]:  # An old backup says nothing of today.
        note(journal, device, holding)
