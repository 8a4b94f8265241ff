"""The tables that find joined sites and likely twins quickly. They follow from the journal alone."""

import sqlite3
from collections.abc import Callable, Sequence

from jiban.journal.entries import Entry
from jiban.journal.histories import Write
from jiban.journal.payloads import Payload
from jiban.journal.registers import Held, standing
from jiban.journal.revisions import in_force, revised
from jiban.likeness import address_of, name_of
from jiban.model import Position

TWIN = "twin"
JOINING = ("joined_into", "takes_in")
"""The states that a join writes on the site that gives up its name, and on the one that keeps it."""
TABLES = ("placements", "places", "site_keys", "twins", "joined")
KINDS = (TWIN, "position")
SCHEMA = (
    "CREATE TABLE placements (site TEXT NOT NULL, sounding TEXT NOT NULL, UNIQUE (site, sounding))",
    "CREATE INDEX placements_by_sounding ON placements (sounding)",
    "CREATE TABLE places (sounding TEXT PRIMARY KEY, lat_deg REAL NOT NULL, lon_deg REAL NOT NULL)",
    "CREATE INDEX places_by_position ON places (lat_deg, lon_deg)",
    """CREATE TABLE site_keys (
        site TEXT PRIMARY KEY, stem TEXT NOT NULL, numbers TEXT NOT NULL, address TEXT NOT NULL)""",
    "CREATE INDEX site_keys_by_stem ON site_keys (stem, numbers)",
    "CREATE INDEX site_keys_by_address ON site_keys (address)",
    "CREATE TABLE twins (site TEXT NOT NULL, other TEXT NOT NULL, state TEXT NOT NULL)",
    "CREATE INDEX twins_by_site ON twins (site)",
    "CREATE INDEX twins_by_other ON twins (other)",
    "CREATE TABLE joined (site TEXT PRIMARY KEY, root TEXT NOT NULL)",
    "CREATE INDEX joined_by_root ON joined (root)",
)


def index(
    target: sqlite3.Connection, entry: Entry, payload: Payload, writes: Callable[[str], list[Write]]
) -> None:
    """Call after the lists of sites and soundings. ``writes`` gives those of the subject so far."""
    subject = entry.subject
    if entry.kind == "site":
        _index_keys(target, subject)
        _regroup(target, [subject])
    elif entry.kind == "sounding" and "site" in payload:
        target.execute("INSERT OR IGNORE INTO placements VALUES (?, ?)", (payload["site"], subject))
    elif entry.kind == TWIN:
        other = payload["other"]
        states = sorted({each.value for each in standing_words(writes("kind = 'twin'"), other)})
        target.execute("DELETE FROM twins WHERE site = ? AND other = ?", (subject, other))
        target.executemany("INSERT INTO twins VALUES (?, ?, ?)", [(subject, other, each) for each in states])
        _regroup(target, [subject, other])
    elif entry.kind == "position" or (entry.kind == "correction" and payload["kind"] == "position"):
        _index_place(target, subject, writes("kind IN ('position', 'correction')"))


def standing_words(writes: Sequence[Write], other: str) -> list[Held]:
    """Of one site's ``twin`` entries, what still stands about another site."""
    about = [each for each in writes if each.payload.get("other") == other]
    return standing(TWIN, [Held(str(each.payload.get("state", "")), each) for each in about])


def _index_keys(target: sqlite3.Connection, site_id: str) -> None:
    name, address = target.execute("SELECT name, address FROM sites WHERE id = ?", [site_id]).fetchone()
    row = (site_id, name_of(name).stem, name_of(name).numbers, address_of(address).key)
    target.execute("INSERT OR REPLACE INTO site_keys VALUES (?, ?, ?, ?)", row)


def _index_place(target: sqlite3.Connection, sounding_id: str, writes: list[Write]) -> None:
    try:
        held = in_force(revised("position", writes))
    except KeyError, TypeError:
        return  # An earlier entry was altered, which ``verify`` reports. This one must still be stored.
    target.execute("DELETE FROM places WHERE sounding = ?", [sounding_id])
    if held and isinstance(at := held[0].value, Position):
        target.execute("INSERT OR IGNORE INTO places VALUES (?, ?, ?)", (sounding_id, at.lat_deg, at.lon_deg))


def _regroup(target: sqlite3.Connection, site_ids: list[str]) -> None:
    """Joins have no direction here, so that two opposite ones cannot loop."""
    for start in site_ids:
        group, giving_way = [start], set()
        for site in group:  # It grows.
            for other, gives_way in _joins_of(target, site):
                group += [other] * (other not in group)
                if gives_way:
                    giving_way.add(site)
        root = min(group, key=lambda site: (site in giving_way, site))
        target.executemany("DELETE FROM joined WHERE site = ?", [(site,) for site in group])
        target.executemany(
            "INSERT INTO joined VALUES (?, ?)", [(site, root) for site in group if site != root]
        )


def _joins_of(target: sqlite3.Connection, site_id: str) -> list[tuple[str, int]]:
    """Each held site that it is joined with and nobody calls different, and whether it gives way to it."""
    sql = f"""SELECT other, max(gives_way) FROM (
            SELECT other, state, state = 'joined_into' AS gives_way FROM twins WHERE site = ?1
            UNION ALL SELECT site, state, state = 'takes_in' FROM twins WHERE other = ?1)
        WHERE other != ?1 AND (SELECT count(*) FROM sites WHERE id IN (?1, other)) = 2
        GROUP BY other HAVING max(state IN {JOINING}) AND NOT max(state = 'different') ORDER BY other"""
    return target.execute(sql, [site_id]).fetchall()
