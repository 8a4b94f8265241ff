"""Taking the file that the office wrote for this laptop, where there is no network."""

from pathlib import Path

from jiban.acquisition.uplink import parcels, unpacking
from jiban.errors import InputError
from jiban.journal.backups import Taken
from jiban.journal.entries import Entry
from jiban.journal.journal import Journal

SUFFIX = ".jiban-jobs"


def is_stick(path: Path) -> bool:
    """By its content. A journal in use is not looked into, since closing it would drop SQLite's locks."""
    if path.suffix == SUFFIX:
        return True
    return not Path(f"{path}-wal").exists() and _read(path, len(parcels.GZIP_START)) == parcels.GZIP_START


def take_stick(journal: Journal, path: Path) -> Taken:
    """An older file than the last one, or the same one again, changes nothing."""
    try:
        stick = parcels.unpack_stick(_read(path, parcels.MOST_BYTES) if is_stick(path) else b"")
    except InputError as error:
        if error.message.key != "downlink.unreadable":
            raise
        raise InputError("downlink.bad_stick", path=path) from None
    if stick.device != journal.device:
        raise InputError("downlink.other_laptop", path=path, named=stick.device[:64], own=journal.device)
    added, forks = 0, list[Entry]()
    # Before any is stored, since joined sites bring the same entries.
    current = [unpacking.may_be_current(journal, parcel) for parcel in stick.parcels]
    for parcel, is_current in zip(stick.parcels, current, strict=True):
        unpacked = unpacking.store(journal, parcel, is_current=is_current)
        added += unpacked.added
        forks += unpacked.forks
    return Taken(added, forks, [unpacking.refusal(*each) for each in unpacking.holding(journal).refused])


def _read(path: Path, most_bytes: int) -> bytes:
    try:
        with path.open("rb") as file:
            return file.read(min(most_bytes, path.stat().st_size))
    except OSError, ValueError:
        raise InputError("downlink.no_stick", path=path) from None
