"""The folder ``loggers`` beside a journal: profiles saved from the screen, and what a set-up has heard."""

import json
import os
import re
import time
import unicodedata
from base64 import b64decode, b64encode
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any
from urllib.parse import quote, unquote

from jiban.drivers.adapter import Spell
from jiban.drivers.probe.listening import Heard
from jiban.drivers.rigs.profiles import shipped_names
from jiban.drivers.transport import PortSettings
from jiban.errors import InputError, StorageError

MAX_NAME_CHARS = 40
_SAMPLE_BYTES = 8000
_NOT_IN_A_FILE_NAME = re.compile(
    r'[\x00-\x1f<>:"/\\|?*%.~]|^(?=(?:con|prn|aux|nul|com\d|lpt\d)$).', re.IGNORECASE
)
"""What Windows forbids or reserves. Each is written as in a URL, so the name can be read back."""


class LoggerFiles:
    def __init__(self, journal: Path) -> None:
        self._folder = journal.resolve().with_name("loggers")

    def profiles(self) -> dict[str, Path]:
        """By name, in order."""
        return {unquote(path.stem): path for path in sorted(self._folder.glob("*.toml"))}

    def find(self, typed: str) -> Path | None:
        """A name that is typed with the IME on may differ in case or width."""
        saved = self.profiles()
        alike = (path for name, path in saved.items() if _folded(name) == _folded(typed.strip()))
        return saved.get(typed) or next(alike, None)

    def name_of(self, profile: str) -> str:
        """A saved profile's name, given its file. Anything else is given back as it is."""
        return next((name for name, path in self.profiles().items() if str(path) == profile), profile)

    def free_name(self, typed: str) -> str:
        name = typed.strip()
        if not 0 < len(name) <= MAX_NAME_CHARS:
            raise InputError("connecting.long_name", limit=MAX_NAME_CHARS)
        if _folded(name) in map(_folded, (*self.profiles(), *shipped_names())):
            raise InputError("connecting.name_taken", name=name)
        return name

    def save(self, name: str, source: str, heard: Heard, answers: Mapping[str, str]) -> Path:
        """The answers and the first lines are saved beside the profile, so that it can be changed later."""
        stem = _NOT_IN_A_FILE_NAME.sub(lambda found: f"%{ord(found[0]):02X}", name)
        path = self.profiles().get(name, self._folder / f"{stem}.toml")
        sample = replace(heard, spells=_first_lines(heard.spells))
        _write(path.with_suffix(".json"), json.dumps(_as_json(sample) | {"answers": dict(answers)}))
        _write(path, source)
        return path

    def set_up_of(self, name: str) -> tuple[Heard, dict[str, str]]:
        path = self.profiles()[name]
        try:
            saved = json.loads(path.with_suffix(".json").read_bytes())
            return _from_json(saved), dict(saved["answers"])
        except OSError, ValueError, KeyError, TypeError:
            raise InputError("connecting.not_from_screen", path=path) from None

    def delete(self, name: str) -> None:
        if path := self.profiles().get(name):
            try:
                path.unlink()
                path.with_suffix(".json").unlink(missing_ok=True)
            except OSError as error:
                raise _cannot_write(path, error) from error

    def keep(self, sounding_id: str, heard: Heard) -> None:
        _write(self._waiting(sounding_id), json.dumps(_as_json(heard)))

    def kept(self, sounding_id: str) -> Heard:
        """What a set-up has heard for that sounding, and the recorder has not yet stored."""
        try:
            return _from_json(json.loads(self._waiting(sounding_id).read_bytes()))
        except OSError, ValueError, KeyError, TypeError:
            return Heard()

    def put_away(self, sounding_id: str) -> None:
        """It waits no longer. The file stays under another name, in case it was discarded by mistake."""
        path = self._waiting(sounding_id)
        with suppress(OSError):
            path.replace(path.with_suffix(time.strftime(".%Y%m%d-%H%M%S.json")))

    def _waiting(self, sounding_id: str) -> Path:
        return self._folder / "heard" / f"{quote(sounding_id, safe='')}.json"


def _folded(name: str) -> str:
    return unicodedata.normalize("NFKC", name).casefold()


def _first_lines(spells: tuple[Spell, ...]) -> tuple[Spell, ...]:
    first, room = list[Spell](), _SAMPLE_BYTES
    for spell in spells:
        if len(spell.data) > room:
            whole_lines = spell.data[:room].splitlines(keepends=True)[:-1]
            return (*first, spell._replace(data=b"".join(whole_lines)))
        first.append(spell)
        room -= len(spell.data)
    return spells


def _as_json(heard: Heard) -> dict[str, object]:
    spells = [{"data": b64encode(each.data).decode(), "quiet_s": each.quiet_s} for each in heard.spells]
    return {"port": heard.port, "settings": asdict(heard.settings), "spells": spells}


def _from_json(saved: Mapping[str, Any]) -> Heard:
    spells = (Spell(b64decode(each["data"]), each["quiet_s"]) for each in saved["spells"])
    return Heard(saved["port"], PortSettings(**saved["settings"]), tuple(spells))


def _write(path: Path, text: str) -> None:
    """Whole or not at all."""
    part = path.with_suffix(".part")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with part.open("wb") as file:
            file.write(text.encode())
            file.flush()
            os.fsync(file.fileno())
        part.replace(path)
    except OSError as error:
        raise _cannot_write(path, error) from error


def _cannot_write(path: Path, error: OSError) -> StorageError:
    return StorageError("connecting.cannot_write", path=path.parent, detail=error.strerror or "")
