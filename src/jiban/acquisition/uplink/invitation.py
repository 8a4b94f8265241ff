"""The one file that lets a laptop into an office. It holds a password, so no message quotes from it."""

import hashlib
import json
import re
from dataclasses import asdict, dataclass, field, fields
from datetime import datetime
from pathlib import Path

from jiban.acquisition.uplink.settings import file_text
from jiban.errors import InputError

VERSION = 1
SUFFIX = ".jiban-invitation"
_MARK = "jiban_invitation"
_USERNAME = re.compile(r"[a-z0-9-]{1,64}")


@dataclass(frozen=True)
class Invitation:
    name: str
    """What the crew calls the laptop."""
    expires: str
    """The laptop's first contact must come before this time, in ISO 8601."""
    url: str
    fallback_url: str
    username: str
    password: str = field(repr=False)
    ca: str = field(repr=False)
    """The office's authority as PEM, or empty for the system's authorities."""

    @property
    def expiry(self) -> datetime:
        return datetime.fromisoformat(self.expires).astimezone()


def invitation_text(invitation: Invitation) -> str:
    """In ASCII, so that no editor's or mail program's encoding can change it."""
    values = asdict(invitation)
    return json.dumps({_MARK: VERSION, **values, "checksum": _checksum(values)}, indent=2) + "\n"


def read_invitation(path: Path) -> Invitation:
    text = file_text(str(path))
    if f'"{_MARK}"' not in text:
        raise InputError("joining.not_an_invitation", path=path, suffix=SUFFIX)
    try:
        found = json.loads(text)
        if found[_MARK] > VERSION:
            raise InputError("joining.newer", path=path)
        values = {each.name: found[each.name] for each in fields(Invitation)}
        is_whole = found["checksum"] == _checksum(values) and set(map(type, values.values())) == {str}
        invitation = Invitation(**values)
        # The user name becomes part of a topic and of a file's name.
        if is_whole and _USERNAME.fullmatch(invitation.username) and invitation.name and invitation.expiry:
            return invitation
    except ValueError, KeyError, TypeError, OverflowError, OSError, RecursionError:
        pass
    raise InputError("joining.damaged", path=path)


def _checksum(values: dict[str, str]) -> str:
    """It finds accidents, which would otherwise look like a revoked password. It is no signature."""
    return hashlib.sha256(json.dumps(values, sort_keys=True).encode()).hexdigest()[:16]
