"""What comes down from the office, by line or by stick, as docs/developer/mqtt.md describes it. No I/O."""

import gzip
import json
import zlib
from collections.abc import Mapping
from typing import Any, NamedTuple

from jiban.errors import InputError
from jiban.journal.entries import Entry
from jiban.journal.excerpts import Excerpt

HISTORY = ""
"""In place of a site: the laptop's own entries, which it has lost."""
MOST_BYTES = 256_000_000
"""Of a parcel or a stick's file, unpacked."""
GZIP_START = b"\x1f\x8b"
_GZIP = 16 + zlib.MAX_WBITS


class Prefix(NamedTuple):
    """The first entries of a site in the office's order. An office that was restored will not know it."""

    length: int = 0
    digest: str = ""


class Parcel(NamedTuple):
    """One site's entries, which are stored together or not at all."""

    site: str
    version: str
    taken_back: bool
    """The job is no longer this laptop's, so one that never had it does not take it."""
    office: str
    """The office's device id."""
    skipped: int
    """How many entries are left out because the laptop has them."""
    reaches: Prefix
    excerpts: list[Excerpt]


class Listing(NamedTuple):
    total: str
    office: str
    versions: dict[str, str]
    """By site, the one that changed last first. It may hold only the first few."""


class Stick(NamedTuple):
    device: str
    parcels: list[Parcel]


def pack_parcel(parcel: Parcel) -> bytes:
    return _packed(_parcel_data(parcel))


def pack_listing(listing: Listing) -> bytes:
    return _packed(listing._asdict())


def pack_stick(stick: Stick) -> bytes:
    return _packed({"v": 1, "device": stick.device, "parcels": list(map(_parcel_data, stick.parcels))})


def unpack_parcel(data: bytes) -> Parcel:
    """The entries' own fields are left for the journal to check."""
    return _parcel(_unpacked(data))


def unpack_listing(data: bytes) -> Listing:
    match _unpacked(data):
        case {"total": str(total), "office": str(office), "versions": dict(versions)} if all(
            isinstance(each, str) and each.isascii() for each in (*versions, *versions.values())
        ):
            return Listing(total, office, versions)
    raise InputError("downlink.unreadable")


def unpack_stick(data: bytes) -> Stick:
    match _unpacked(data):
        case {"v": 1, "device": str(device), "parcels": list(parcels)}:
            return Stick(device, list(map(_parcel, parcels)))
    raise InputError("downlink.unreadable")


def _parcel_data(parcel: Parcel) -> dict[str, Any]:
    data = parcel._asdict()
    entries = [entry._asdict() | {"lineage": lineage} for entry, lineage in data.pop("excerpts")]
    return data | {"entries": entries}


def _parcel(data: object) -> Parcel:
    match data:
        case {
            "site": str(site),
            "version": str(version),
            "taken_back": bool(taken_back),
            "office": str(office),
            "skipped": int(skipped),
            "reaches": [int(length), str(digest)],
            "entries": list(entries),
        } if all(isinstance(each, dict) for each in entries) and (site + version + office + digest).isascii():
            excerpts = list(map(_excerpt, entries))
            return Parcel(site, version, taken_back, office, skipped, Prefix(length, digest), excerpts)
    raise InputError("downlink.unreadable")


def _excerpt(data: Mapping[str, Any]) -> Excerpt:
    return Excerpt(Entry._make(map(data.get, Entry._fields)), str(data.get("lineage", "")))


def _packed(data: object) -> bytes:
    """The same bytes each time, so that a restarted office can go on where it stopped."""
    text = json.dumps(data, ensure_ascii=False, separators=(",", ":"), default=repr)
    return gzip.compress(text.encode("utf-8", "replace"), compresslevel=6, mtime=0)


def _unpacked(data: bytes) -> Any:
    inflater = zlib.decompressobj(_GZIP)
    try:
        text = inflater.decompress(data, MOST_BYTES)
        if inflater.eof:
            return json.loads(text)
    except zlib.error, ValueError, RecursionError:
        pass
    raise InputError("downlink.unreadable")
