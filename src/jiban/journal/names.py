"""What sites and soundings are called: their ids, their names, and the mark of a hole that has no point."""

import re
import secrets
import unicodedata

from jiban.errors import InputError

MAX_NAME_CHARS = 100
UNCLAIMED = "(point GLOB '[?][0-9]*' AND point NOT GLOB '[?]*[^0-9]*')"


def new_id() -> str:
    return secrets.token_hex(8)


def checked_name(name: str) -> str:
    name = name.strip()  # Not normalised: even NFC replaces kanji that family names use.
    if not 0 < len(name) <= MAX_NAME_CHARS or any(unicodedata.category(char) == "Cs" for char in name):
        raise InputError("store.bad_name", limit=MAX_NAME_CHARS)
    return name


def is_unclaimed(point: str) -> bool:
    return re.fullmatch(r"\?[0-9]+", point) is not None
