"""What a person says of a site's identity: joining twins, telling them apart, splitting and confirming."""

import secrets
from collections.abc import Collection

from jiban import plot_extent
from jiban.errors import InputError
from jiban.journal import twins, writers
from jiban.journal.identity_index import JOINING, TWIN
from jiban.journal.journal import Journal
from jiban.journal.membership import members
from jiban.journal.names import checked_name
from jiban.journal.stamping import checked_reason
from jiban.journal.store import Store
from jiban.model import Twin
from jiban.shapes import stored


def join(store: Store, site_id: str, other: str, reason: str) -> None:
    """Make one site of two. It keeps the name of ``site_id``."""
    journal, reason = store.journal, checked_reason(reason)
    with journal.transaction():
        ours, theirs = _held(journal, site_id), _held(journal, other)
        parted = [
            twin
            for twin in twins.said_of(journal.query, ours)
            if twin.other in theirs and twin.state in ("different", "disputed")
        ]
        if ours == theirs and not parted:
            raise InputError("identity.already_one")
        pairs = [(twin.other, twin.site) for twin in parted] + [(theirs[0], ours[0])] * (ours != theirs)
        for giving_way, kept in dict.fromkeys(pairs):
            write_of_pair(journal, giving_way, kept, JOINING, reason)


def tell_apart(store: Store, site_id: str, other: str, reason: str) -> None:
    """Say that two sites are different plots. If they were joined, each gets its own points back."""
    journal, reason = store.journal, checked_reason(reason)
    with journal.transaction():
        _held(journal, site_id)
        _held(journal, other)
        write_of_pair(journal, site_id, other, ("different", "different"), reason)


def answer(store: Store, twin: Twin, is_same: bool, reason: str) -> None:
    """If the question is no longer as it was shown, nothing is stored."""
    with store.journal.transaction():
        if twin not in twins.twins_of(store.journal.query, members(store.journal.query, twin.site)):
            raise InputError("identity.changed")
        (join if is_same else tell_apart)(store, twin.site, twin.other, reason)


def confirm_one_plot(store: Store, site_id: str, seen: Collection[str], reason: str) -> None:
    """``seen`` are the ids of the points that the person was shown. A later, further one is flagged anew."""
    with store.journal.transaction():
        site = store.site(site_id)
        named = [[each.id for each in part if each.id in seen] for part in plot_extent.open_parts(site)]
        if not (named and all(named)):
            raise InputError("identity.changed")
        payload = {"points": [ids[0] for ids in named], "reason": checked_reason(reason)}
        store.journal.append("one_plot", site.id, payload)


def split_off(store: Store, site_id: str, sounding_ids: Collection[str], name: str, reason: str) -> str:
    """Move points to a new site, and return its id. Readings that come for them later follow them."""
    journal, name, reason = store.journal, checked_name(name), checked_reason(reason)
    with journal.transaction():
        site = store.site(site_id)
        held = {each.id for each in site.soundings}
        if not (sounding_ids and set(sounding_ids) < held):
            raise InputError("identity.changed")
        new_id = secrets.token_hex(8)
        crew = sorted(writers.crew_of(journal.query, members(journal.query, site_id)))
        facts = {"name": name, "share_readings": site.share_readings, "crew": crew}
        if site.conditions:  # Or the points would be judged by the usual ones, which may be weaker.
            facts["conditions"] = stored(site.conditions)
        journal.append("site", new_id, facts)
        for sounding_id in sounding_ids:
            journal.append("sounding", sounding_id, {"site": new_id, "reason": reason})
        write_of_pair(journal, site.id, new_id, ("different", "different"), reason)
    return new_id


def write_of_pair(journal: Journal, one: str, other: str, states: tuple[str, str], reason: str) -> None:
    """On both sites, in place of all that stands. Call in a transaction."""
    for (site_id, about), state in zip(((one, other), (other, one)), states, strict=True):
        payload = {
            "other": about,
            "state": state,
            "name": twins.label(journal.query, about),
            "reason": reason,
            "replaces": {TWIN: [each.ref for each in twins.words(journal.query, site_id, about)]},
        }
        journal.append(TWIN, site_id, payload)


def _held(journal: Journal, site_id: str) -> list[str]:
    if not twins.is_held(journal.query, site_id):
        raise InputError("identity.not_here")
    return members(journal.query, site_id)
