"""The journal file's tables, as migrations. A released migration is never edited: add another."""

import secrets
import sqlite3
from typing import TYPE_CHECKING

from jiban.journal import attachments, excerpts, histories, identity_index, indexes
from jiban.journal.entries import COLUMNS, Entry

if TYPE_CHECKING:
    from sqlite_utils import Database

APPLICATION_ID = 0x4A42_414E  # "JBAN"
SCHEMA_VERSION = 3

_FIRST_TABLES = (
    """CREATE TABLE journal (
        id INTEGER PRIMARY KEY, device TEXT NOT NULL, seq INTEGER NOT NULL, time TEXT NOT NULL,
        kind TEXT NOT NULL, subject TEXT NOT NULL, payload TEXT NOT NULL,
        prev TEXT NOT NULL, hash TEXT NOT NULL)""",
    "CREATE INDEX journal_by_seq ON journal (device, seq)",
    "CREATE INDEX journal_by_subject ON journal (subject)",
    """CREATE TRIGGER journal_no_update BEFORE UPDATE ON journal
        BEGIN SELECT RAISE(ABORT, 'the journal is append-only'); END""",
    """CREATE TRIGGER journal_no_delete BEFORE DELETE ON journal
        BEGIN SELECT RAISE(ABORT, 'the journal is append-only'); END""",
    # A chain cannot show that its newest entry was removed; its head can.
    "CREATE TABLE heads (device TEXT NOT NULL, seq INTEGER NOT NULL, hash TEXT NOT NULL, forked_at INTEGER)",
    "CREATE TABLE settings (key TEXT PRIMARY KEY, value TEXT NOT NULL)",
    """CREATE TABLE sites (
        id TEXT PRIMARY KEY, created TEXT NOT NULL, name TEXT NOT NULL DEFAULT '',
        address TEXT NOT NULL DEFAULT '', client TEXT NOT NULL DEFAULT '')""",
    "CREATE INDEX sites_by_name ON sites (name)",
    """CREATE TABLE soundings (
        id TEXT PRIMARY KEY, device TEXT NOT NULL, site TEXT NOT NULL DEFAULT '',
        point TEXT NOT NULL DEFAULT '', test TEXT NOT NULL DEFAULT 'n', end_reason TEXT NOT NULL DEFAULT '',
        withdrawn TEXT NOT NULL DEFAULT '', fingerprint TEXT NOT NULL DEFAULT '')""",
    "CREATE INDEX soundings_by_site ON soundings (site)",
    """CREATE INDEX soundings_unfinished ON soundings (device)
        WHERE end_reason = '' AND withdrawn = '' AND fingerprint = ''""",
    "CREATE TABLE runs (rig TEXT NOT NULL, run TEXT NOT NULL, sounding TEXT NOT NULL)",
    "CREATE INDEX runs_by_run ON runs (run)",
    """CREATE VIEW items AS SELECT * FROM (
        SELECT subject AS sounding, substr(hash, 1, 16) AS ref, time, kind, coalesce((
            SELECT json_quote(json_extract(later.payload, '$.value')) FROM journal AS later
            WHERE later.subject = first.subject AND later.kind = 'correction'
                AND json_extract(later.payload, '$.target') = substr(first.hash, 1, 16)
            ORDER BY later.id DESC LIMIT 1), payload) AS value
        FROM journal AS first WHERE kind IN ('interval', 'sample', 'layer', 'water', 'position')
    ) WHERE value != 'null'""",
)
_FIRST_VIEWS = {
    "intervals": ("interval", "top_m bottom_m blows torque_nm wsw_kn half_turns n soil remark"),
    "samples": ("sample", "depth_m fc_pct ip clay_pct soil d50_mm d10_mm"),
    "layers": ("layer", "top_m bottom_m soil unit_weight_kn_m3"),
    "water_readings": ("water", "depth_m dry source"),
    "positions": ("position", "lat_deg lon_deg source"),
}


def create_journal(db: Database) -> None:
    for statement in _FIRST_TABLES:
        db.execute(statement)
    for view, (kind, names) in _FIRST_VIEWS.items():
        columns = ", ".join(f"json_extract(value, '$.{name}') AS {name}" for name in names.split())
        db.create_view(view, f"SELECT sounding, ref, time, {columns} FROM items WHERE kind = '{kind}'")
    db.execute("INSERT INTO settings VALUES ('device', ?)", [f'"{secrets.token_hex(6)}"'])


_SECOND_TABLES = (
    "CREATE TABLE lineages (hash TEXT PRIMARY KEY, lineage TEXT NOT NULL) WITHOUT ROWID",
    """CREATE TABLE corrections (
        target TEXT NOT NULL, sounding TEXT NOT NULL, entry INTEGER NOT NULL, shown INTEGER NOT NULL)""",
    "CREATE INDEX corrections_by_target ON corrections (target)",
    "ALTER TABLE soundings ADD COLUMN date TEXT NOT NULL DEFAULT ''",
    "CREATE INDEX journal_of_sites ON journal (subject) WHERE kind = 'site'",
    "DROP VIEW items",
    """CREATE VIEW items AS SELECT * FROM (
        SELECT subject AS sounding, substr(hash, 1, 16) AS ref, time, kind, coalesce((
            SELECT json_quote(json_extract(later.payload, '$.value'))
            FROM corrections JOIN journal AS later ON later.id = entry
            WHERE target = substr(first.hash, 1, 16) AND corrections.sounding = first.subject AND shown
        ), payload) AS value
        FROM journal AS first WHERE kind IN ('interval', 'sample', 'layer', 'water', 'position')
    ) WHERE value != 'null'""",
)


def forget_order_of_arrival(db: Database) -> None:
    """Format 2. No entry is touched: the tables beside them are made anew."""
    for statement in (*_SECOND_TABLES, *excerpts.TABLES, *identity_index.SCHEMA):
        db.execute(statement)
    sql = f"""SELECT {COLUMNS}, EXISTS (SELECT 1 FROM journal
            WHERE device = one.device AND seq = one.seq AND prev = one.prev AND id < one.id)
        FROM journal AS one WHERE device IN (SELECT device FROM heads WHERE forked_at) ORDER BY id"""
    for *fields, has_elder in db.execute(sql):
        histories.trace(db.conn, Entry._make(fields), begins_fork=bool(has_elder))
    indexes.rebuild(db.conn, db.conn)


def keep_files(db: Database) -> None:
    """Format 3."""
    for statement in attachments.TABLES:
        db.execute(statement)


_MIGRATIONS = (create_journal, forget_order_of_arrival, keep_files)


def migrate(connection: sqlite3.Connection) -> None:
    """Call inside a write transaction, so that two processes cannot both do it."""
    # Imported late: it loads pandas wherever that is installed, which would double every start-up.
    from sqlite_utils import Database, Migrations

    migrations = Migrations("jiban")
    for step in _MIGRATIONS:
        migrations()(step)
    migrations.apply(Database(connection, execute_plugins=False))
    connection.execute(f"PRAGMA application_id = {APPLICATION_ID}")
    connection.execute(f"PRAGMA user_version = {SCHEMA_VERSION}")
