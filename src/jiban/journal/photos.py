"""A site's photographs and its location map: entries that name a file, and what they say of it now.

An entry's subject is the photograph's point, or else the site, so it follows a point that is renamed or split
off. Each entry holds the whole state, since a site that is split keeps only some of them.
"""

import json
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from jiban.errors import InputError, JibanError
from jiban.journal import attachments, stamping
from jiban.journal.histories import Write, read_what_is_sound
from jiban.journal.membership import among, members
from jiban.journal.names import UNCLAIMED
from jiban.journal.registers import Held, differing, standing
from jiban.journal.store import Store
from jiban.model import Message

KIND = "photo"
MOST_CAPTION_CHARS = 100
MOST_PHOTOS = 200
"""Of one site."""
_MOST_REPLACED = 200


@dataclass(frozen=True, slots=True)
class Photo:
    point: str
    """Empty for the site as a whole."""
    caption: str
    is_map: bool = False
    jpeg: bytes | None = None
    """None if its file has not arrived."""
    sha256: str = ""
    sounding_id: str = ""
    withdrawn: bool = False
    contested: bool = False
    """Changes that did not see each other differ. All their captions are shown, until it is next saved."""


class _State(NamedTuple):
    sounding: str = ""
    caption: str = ""
    is_map: bool = False
    withdrawn: bool = False


class _Points(NamedTuple):
    sites: list[str]
    live: dict[str, str]
    """Names by id."""
    withdrawn: dict[str, str]

    def shown_as(self, sounding_id: str) -> str:
        """A withdrawn point's photographs go to its namesake, as after a new import, or else to the site."""
        if sounding_id in self.live:
            return sounding_id
        return next((each for each, name in self.live.items() if name == self.withdrawn.get(sounding_id)), "")


def photos_of(store: Store, site_id: str) -> list[Photo]:
    """As ``listed``, with their files, and less the withdrawn ones."""
    return [
        replace(photo, jpeg=attachments.fetch(store.journal, photo.sha256))
        for photo in listed(store, site_id)
        if not photo.withdrawn
    ]


def listed(store: Store, site_id: str) -> list[Photo]:
    """Without their files: the map, the site's own, each point's as they were added, and the withdrawn."""
    points = _points(store, site_id)
    photos, maps = [], []
    for sha256, writes in _writes(store, points).items():
        state, contested = _merged(writes)
        if state.sounding and state.sounding not in points.live | points.withdrawn:
            continue  # It has gone with its point to another site.
        at = points.shown_as(state.sounding)
        name = points.live.get(at, "")
        photos.append(Photo(name, state.caption, False, None, sha256, at, state.withdrawn, contested))
        if state.is_map and not state.withdrawn:
            maps.append((writes[-1].time, sha256))
    # Of maps that did not see each other, the others stay in view as photographs.
    photos = [replace(each, is_map=bool(maps) and each.sha256 == max(maps)[1]) for each in photos]
    order = {each: at for at, each in enumerate(("", *points.live))}
    return sorted(photos, key=lambda each: (each.withdrawn, not each.is_map, order[each.sounding_id]))


def points_of(store: Store, site_id: str) -> dict[str, str]:
    """The names, by id, of the points that a photograph may be given to."""
    return _points(store, site_id).live


def add(
    store: Store, site_id: str, jpeg: bytes, sounding_id: str = "", caption: str = "", *, is_map: bool = False
) -> str:
    """Keep a prepared picture, and return its SHA-256. One that was withdrawn comes back.

    One that the site has already is refused, though its file is kept if that was missing.
    """
    state = _State(sounding_id, checked_caption(caption), is_map)
    # Before the file is kept, since nothing is ever taken out of a journal.
    if sounding_id and sounding_id not in points_of(store, site_id):
        raise InputError("photo.no_point")
    if sum(not each.withdrawn for each in listed(store, site_id)) >= MOST_PHOTOS:
        raise InputError("photo.too_many", limit=MOST_PHOTOS)
    sha256 = attachments.keep(store.journal, jpeg)
    with store.journal.transaction():
        if any(each.sha256 == sha256 and not each.withdrawn for each in listed(store, site_id)):
            raise InputError("photo.already_there")
        _write(store, site_id, sha256, state)
    return sha256


def change(
    store: Store, site_id: str, sha256: str, sounding_id: str, caption: str, *, is_map: bool = False
) -> None:
    """A new map makes the old one a photograph of the site."""
    with store.journal.transaction():
        withdrawn = _seen_state(store, site_id, sha256).withdrawn
        _write(store, site_id, sha256, _State(sounding_id, checked_caption(caption), is_map, withdrawn))


def withdraw(store: Store, site_id: str, sha256: str, *, withdrawn: bool = True) -> None:
    """Leave it out of the report, or bring it back. Its entries and its file stay."""
    with store.journal.transaction():
        _write(store, site_id, sha256, _seen_state(store, site_id, sha256)._replace(withdrawn=withdrawn))


def checked_caption(caption: str) -> str:
    caption = " ".join(caption.strip().splitlines())
    if len(caption) > MOST_CAPTION_CHARS:
        raise InputError("photo.long_caption", limit=MOST_CAPTION_CHARS)
    return caption


def point_named(points: Mapping[str, str], typed: str) -> str:
    """The id, among those of ``points_of``. Width, case and spaces do not count."""
    found = [each for each, name in points.items() if name == typed.strip()]
    found += [each for each, name in points.items() if _plain(name) == _plain(typed)]
    if not found:
        raise InputError(
            "photo.unknown_point", name=typed[:40], points=", ".join(points.values())[:200] or "-"
        )
    return found[0]


def _plain(name: str) -> str:
    return "".join(unicodedata.normalize("NFKC", name).lower().split())


def refusal_of(file_name: str, error: JibanError) -> Message:
    """Why one of several files was not added."""
    if "name" in error.message.params:
        return error.message
    return Message("photo.refused", {"name": file_name, "cause": error.message})


def _points(store: Store, site_id: str) -> _Points:
    sites = members(store.journal.query, site_id)
    if not store.journal.query("SELECT 1 FROM sites WHERE id = ?", sites[:1]):
        raise InputError("store.unknown_id", id=site_id)
    # By when each was begun, which is the same on every computer.
    sql = f"""SELECT id, point, withdrawn != '' OR {UNCLAIMED} FROM soundings WHERE {among("site")} ORDER BY
        (SELECT min(time) FROM journal WHERE subject = soundings.id AND kind = 'sounding'), device, rowid"""
    rows = store.journal.query(sql, [json.dumps(sites)])
    live = {each: name for each, name, is_out in rows if not is_out}
    return _Points(sites, live, {each: name for each, name, is_out in rows if is_out})


def _writes(store: Store, points: _Points) -> dict[str, list[Write]]:
    """By file, in the order in which they were added."""
    subjects = json.dumps([*points.sites, *points.live, *points.withdrawn])
    found: dict[str, list[Write]] = {}
    for write in read_what_is_sound(
        store.journal.query, f"{among('subject')} AND kind = '{KIND}'", [subjects]
    ):
        found.setdefault(str(write.payload.get("sha256")), []).append(write)
    return found


def _state_in(write: Write) -> _State:
    return _State._make(
        type(blank)(write.payload.get(name, blank)) for name, blank in _State()._asdict().items()
    )


def _merged(writes: Sequence[Write]) -> tuple[_State, bool]:
    """And whether it is contested. Changes to different things both count, and none hides a photograph."""
    tips = standing(KIND, [Held(_state_in(write), write) for write in writes])
    newest: _State = tips[0].value if tips else _state_in(writes[-1])
    if len(differing(tips)) < 2:
        return newest, False

    def sides(name: str) -> list[Any]:
        changes = [each for each in writes if name in each.payload.get("changed", _State._fields)]
        held = standing(KIND, [Held(getattr(_state_in(each), name), each) for each in changes])
        return [each.value for each in differing(held)] or [getattr(newest, name)]

    places, captions, maps, withdrawals = map(sides, _State._fields)
    captions = [each for each in captions if each]
    state = _State(places[0], " / ".join(captions), any(maps), all(withdrawals))
    return state, max(map(len, (places, captions, maps, withdrawals))) > 1


def _seen_state(store: Store, site_id: str, sha256: str) -> _State:
    writes = _writes(store, _points(store, site_id)).get(sha256, [])
    if not (seen := stamping.seen_of(writes, store.journal.device)):
        raise InputError("photo.gone")
    return _merged(seen)[0]


def _write(store: Store, site_id: str, sha256: str, state: _State) -> None:
    points = _points(store, site_id)
    if state.is_map:
        state = state._replace(sounding="")
    if state.sounding and state.sounding not in points.live | points.withdrawn:
        raise InputError("photo.no_point")
    of_site = {
        name: stamping.seen_of(each, store.journal.device) for name, each in _writes(store, points).items()
    }
    _append(store, points, sha256, of_site.pop(sha256, []), state)
    for other, writes in of_site.items() if state.is_map and not state.withdrawn else ():
        if writes and (held := _merged(writes)[0]).is_map:
            _append(store, points, other, writes, held._replace(is_map=False))


def _append(store: Store, points: _Points, sha256: str, seen: list[Write], state: _State) -> None:
    changed = list(_State._fields)
    if seen:
        held, contested = _merged(seen)
        if held == state and not contested:
            return
        stamping.refuse_if_changed_meanwhile(seen)
        changed = [name for name in changed if contested or getattr(held, name) != getattr(state, name)]
    refs = [each.ref for each in seen]
    # A point that it leaves is told too, or would show it again if it were split off.
    tips = json.dumps([each.write.local_id for each in standing(KIND, [Held(None, each) for each in seen])])
    left = [
        each for (each,) in store.journal.query(f"SELECT subject FROM journal WHERE {among('id')}", [tips])
    ]
    home = state.sounding or points.sites[0]
    for subject in (*dict.fromkeys(each for each in left if each != home), home):
        payload = {"sha256": sha256, **state._asdict(), "changed": changed}
        replaces = {"replaces": {KIND: refs[-_MOST_REPLACED:]}} if refs else {}
        refs.append(store.journal.append(KIND, subject, payload | replaces).ref)
