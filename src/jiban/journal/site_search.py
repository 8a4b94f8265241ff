"""The sites as the screen and the office list them: by the survey's date, and narrowed by a search."""

from contextlib import suppress
from datetime import date, datetime
from typing import NamedTuple

from jiban.journal.hiding import hidden_sites
from jiban.journal.histories import Query, read_what_is_sound
from jiban.journal.membership import members, within
from jiban.journal.registers import shown, standing_facts
from jiban.search_text import Search

_SITES = f"""SELECT id, name, address, client, created, (
        SELECT group_concat(DISTINCT date) FROM soundings WHERE site IN {within("sites.id")}
            AND withdrawn = '' AND date GLOB '[0-9][0-9][0-9][0-9]-[0-9][0-9]-[0-9][0-9]')
    FROM sites WHERE id NOT IN (SELECT site FROM joined) ORDER BY rowid DESC"""
_PLANNED = """SELECT coalesce(root, subject) FROM journal LEFT JOIN joined ON site = subject
    WHERE kind = 'site' AND instr(payload, '"job_date"')"""


class Listed(NamedTuple):
    id: str
    name: str
    address: str
    client: str
    created: str
    date: str
    """Of its latest point. Until a point has one, that of its job, or else the day it was made."""


def find_sites(query: Query, typed: str = "", *, hidden: bool = False) -> list[Listed]:
    """The latest survey first. The search is of names, addresses, clients, dates and ids.

    With ``hidden``, the hidden sites in place of the others.
    """
    search, found, hidden_ids = Search(typed), [], hidden_sites(query)
    former: dict[str, list[str]] = {}
    for root, *texts in query(
        "SELECT root, name, address, client, id FROM joined JOIN sites ON id = site", ()
    ):
        former.setdefault(root, []).extend(texts)
    planned = {site_id for (site_id,) in query(_PLANNED, ())}
    for site_id, name, address, client, created, surveyed in query(_SITES, ()):
        if (site_id in hidden_ids) != hidden:
            continue
        if not surveyed and site_id in planned:
            surveyed = _job_date(query, site_id)
        dates = surveyed.split(",") if surveyed else [_local_day(created)]
        if search.finds((name, address, client, *former.get(site_id, ())), dates, site_id):
            found.append(Listed(site_id, name, address, client, created, max(dates)))
    return sorted(found, key=lambda site: (site.date, site.created), reverse=True)


def _job_date(query: Query, site_id: str) -> str:
    for each in members(query, site_id):
        facts = shown(standing_facts(read_what_is_sound(query, "subject = ? AND kind = 'site'", [each])))
        with suppress(ValueError, TypeError):
            return date.fromisoformat(facts.get("job_date", "")).isoformat()
    return ""


def _local_day(time: str) -> str:
    try:
        return datetime.fromisoformat(time).astimezone().date().isoformat()
    except ValueError, OverflowError, OSError:
        return time[:10]  # A laptop's clock may say anything.
