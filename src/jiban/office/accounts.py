"""The people who may sign in. Their hashes are in a file beside the journal, so no backup holds them."""

import hashlib
import hmac
import json
import secrets
import threading
import unicodedata
from pathlib import Path

from jiban.acquisition.uplink.private_files import write_private
from jiban.errors import InputError, StorageError
from jiban.i18n import printable
from jiban.search_text import folded

SHORTEST_PASSWORD = 8
LONGEST_NAME_CHARS = 40
_SCRYPT = "scrypt-14-8-5"
"""N = 2^14, r = 8 and p = 5. It begins each hash, so that a later release can change the cost."""
_NOBODYS_HASH = f"{_SCRYPT}$00$"


class Accounts:
    """The file is read at each use, so a command's change holds at once in a running office."""

    def __init__(self, db: Path) -> None:
        self.path = db.with_name(f"{db.name}.accounts")
        self._lock = threading.Lock()

    def hashes(self) -> dict[str, str]:
        """By name. A file that cannot be read is an error, since no accounts would mean an open page."""
        try:
            found = json.loads(self.path.read_bytes())
        except FileNotFoundError:
            return {}
        except OSError, ValueError:
            found = None
        if not isinstance(found, dict) or not all(isinstance(each, str) for each in found.values()):
            raise StorageError("people.unreadable", path=self.path)
        return found

    def name_for(self, typed: str) -> str:
        """As it was registered, whatever its width, spacing or variant kanji. Empty if there is none."""
        wanted = folded(typed[: 2 * LONGEST_NAME_CHARS])
        return next((name for name in self.hashes() if folded(name) == wanted), "")

    def is_right(self, name: str, password: str) -> bool:
        """An unknown name takes as long, so that the time does not tell who has an account."""
        held = self.hashes().get(name, _NOBODYS_HASH)
        salt = held.partition("$")[2].partition("$")[0]
        return hmac.compare_digest(_hashed(password, salt).encode(), held.encode("utf-8", "replace"))

    def add(self, typed_name: str, password: str) -> str:
        name = " ".join(typed_name.split())
        if not folded(name) or len(name) > LONGEST_NAME_CHARS or printable(name) != name:
            raise InputError("people.bad_name", length=LONGEST_NAME_CHARS)
        with self._lock:
            if taken := self.name_for(name):
                raise InputError("people.taken", name=taken)
            self._write(self.hashes() | {name: _new_hash(password)})
        return name

    def set_password(self, typed_name: str, password: str) -> str:
        with self._lock:
            name = self._known(typed_name)
            self._write(self.hashes() | {name: _new_hash(password)})
        return name

    def remove(self, typed_name: str, *, leaving: str | None = None) -> str:
        """With ``leaving``, only while that other account exists, so that the page stays closed."""
        with self._lock:
            name = self._known(typed_name)
            others = {each: held for each, held in self.hashes().items() if each != name}
            if leaving is not None and leaving not in others:
                raise InputError("people.not_oneself")
            self._write(others)
        return name

    def _known(self, typed: str) -> str:
        if name := self.name_for(typed):
            return name
        raise InputError(
            "people.unknown", name=typed[:LONGEST_NAME_CHARS], names=", ".join(self.hashes()) or "-"
        )

    def _write(self, hashes: dict[str, str]) -> None:
        write_private(self.path, json.dumps(hashes, ensure_ascii=False, indent=1))


def _new_hash(password: str) -> str:
    if len(password) < SHORTEST_PASSWORD:
        raise InputError("people.short_password", length=SHORTEST_PASSWORD)
    return _hashed(password, secrets.token_hex(16))


def _hashed(password: str, salt: str) -> str:
    # In one width, since nobody can see whether the IME was on.
    secret = unicodedata.normalize("NFKC", password).encode("utf-8", "replace")
    key = hashlib.scrypt(secret, salt=salt.encode("utf-8", "replace"), n=2**14, r=8, p=5, dklen=32)
    return f"{_SCRYPT}${salt}${key.hex()}"
