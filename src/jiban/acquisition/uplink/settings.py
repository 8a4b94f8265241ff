"""Where the broker is and how to sign in. The password itself is never held here, only where to find it."""

import codecs
import ipaddress
import os
import re
import ssl
import unicodedata
from dataclasses import asdict, dataclass, fields, replace
from pathlib import Path
from typing import NamedTuple, NoReturn
from urllib.parse import urlsplit

from jiban.errors import InputError
from jiban.journal.journal import Journal

PASSWORD_VARIABLE = "JIBAN_MQTT_PASSWORD"
_PORTS = {"mqtt": 1883, "mqtts": 8883, "wss": 443}
_KEY = "broker"
_LARGEST_FILE_BYTES = 1_000_000
_LONGEST_SECRET_CHARS = 1000
_CERTIFICATE = re.compile(r"-----BEGIN CERTIFICATE-----[\w\s+/=]+-----END CERTIFICATE-----", re.ASCII)


@dataclass(frozen=True)
class BrokerSettings:
    """Files are given as absolute paths. With a password and no ``username``, the device's id is used."""

    url: str
    username: str = ""
    password_file: str = ""
    ca: str = ""
    cert: str = ""
    key: str = ""
    invitation: str = ""
    """The name under which this laptop was invited, if it was."""
    fallback_url: str = ""
    """The same broker by another way, for a network that does not pass ``url``."""

    def __post_init__(self) -> None:
        if not self.uses_tls and (self.ca or self.cert or self.key):
            raise InputError("uplink.needs_tls")
        if self.key and not self.cert:
            raise InputError("uplink.needs_cert")
        if len(self.username) > 200 or not self.username.isprintable():
            raise InputError("uplink.bad_username")

    @property
    def address(self) -> tuple[str, int]:
        parts = _parsed(self.url)
        return parts.host, parts.port

    @property
    def websocket_path(self) -> str | None:
        parts = _parsed(self.url)
        return parts.path or "/mqtt" if parts.scheme == "wss" else None

    @property
    def uses_tls(self) -> bool:
        return _parsed(self.url).scheme != "mqtt"

    @property
    def topic_suffix(self) -> str:
        """An invitation is made before its device is known, so the topics name its user too."""
        return f"/{self.username}" if self.invitation else ""

    def routes(self) -> list[BrokerSettings]:
        """In the order in which to try them."""
        return [self, replace(self, url=self.fallback_url, fallback_url="")] if self.fallback_url else [self]

    def password(self) -> str | None:
        return secret(self.password_file, PASSWORD_VARIABLE)

    def exposes_password(self) -> bool:
        return not self.uses_tls and not is_loopback(self.address[0]) and self.password() is not None

    def tls_context(self) -> ssl.SSLContext | None:
        """It checks the certificate and the host name. A private CA replaces the system's store."""
        if not self.uses_tls:
            return None
        try:
            context = ssl.create_default_context(cadata=_authorities(self.ca) if self.ca else None)
        except ssl.SSLError, ValueError:
            raise InputError("uplink.bad_ca", path=self.ca) from None
        # Python 3.13 began to refuse authorities that name no key usage, as those of most guides do.
        # A laptop that has been uploading must not stop when it is given a newer Python.
        context.verify_flags &= ~ssl.VERIFY_X509_STRICT
        if self.cert:
            try:
                context.load_cert_chain(self.cert, self.key or None, password=self._refuse_locked_key)
            except OSError, ValueError:
                raise InputError("uplink.bad_cert", cert=self.cert, key=self.key or self.cert) from None
        return context

    def _refuse_locked_key(self) -> NoReturn:
        # OpenSSL would otherwise ask on the terminal, underneath the operator's screen.
        raise InputError("uplink.locked_key", path=self.key or self.cert)


def load_settings(journal: Journal) -> BrokerSettings | None:
    """What was last saved in this journal, or None if no broker was ever given."""
    saved = journal.setting(_KEY)
    if not saved:
        return None
    return BrokerSettings(**{each.name: saved.get(each.name, "") for each in fields(BrokerSettings)})


def save_settings(journal: Journal, settings: BrokerSettings | None) -> None:
    journal.set_setting(_KEY, settings and asdict(settings))


def secret(file: str, variable: str) -> str | None:
    """The one line of ``file`` if one is named, or else the environment variable."""
    if not file:
        value = os.environ.get(variable, "")
        if value and not _is_one_line(value):
            raise InputError("uplink.bad_password_file", path=variable)
        return value or None
    try:
        value = _text(_read(file)).strip()
    except UnicodeError:
        value = ""
    if not _is_one_line(value):
        raise InputError("uplink.bad_password_file", path=file)
    return value


def file_text(file: str) -> str:
    """The start of a small file, however an editor saved it."""
    return _text(_read(file), "replace")


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host.lower() == "localhost"


def _is_one_line(value: str) -> bool:
    plain = all(unicodedata.category(char) not in ("Cc", "Cs") for char in value)
    return plain and 0 < len(value) <= _LONGEST_SECRET_CHARS


class _Parts(NamedTuple):
    scheme: str
    host: str
    port: int
    path: str


def _parsed(url: str) -> _Parts:
    # No message repeats the URL, since a mistyped one may hold a password.
    url = unicodedata.normalize("NFKC", url).strip()
    if "@" in url:
        raise InputError("uplink.secret_in_url")
    try:
        parts = urlsplit(url)
        host = (parts.hostname or "").encode("idna").decode()
        path = parts.path.rstrip("/")
        is_websocket_path = parts.scheme == "wss" and re.fullmatch(r"[\w./~-]*", path, re.ASCII)
        rest = (path and not is_websocket_path) or parts.query or parts.fragment
        if parts.scheme in _PORTS and re.fullmatch(r"[\w.:%-]+", host) and parts.port != 0 and not rest:
            return _Parts(parts.scheme, host, parts.port or _PORTS[parts.scheme], path)
    except ValueError:
        pass
    raise InputError("uplink.bad_url")


def _read(file: str) -> bytes:
    try:
        with Path(file).open("rb") as opened:
            return opened.read(_LARGEST_FILE_BYTES)
    except OSError, ValueError:
        raise InputError("uplink.unreadable", path=file) from None


def _text(data: bytes, errors: str = "strict") -> str:
    """Notepad adds a byte-order mark, and PowerShell's ``>`` writes UTF-16."""
    wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    return data.decode("utf-16" if wide else "utf-8-sig", errors)


def _authorities(file: str) -> str | bytes:
    """PEM however it was saved, or else DER, which is what Windows exports."""
    data = _read(file)
    if not data:
        # Given nothing, the ssl module would trust the system's authorities in its place.
        raise InputError("uplink.bad_ca", path=file)
    text = "\n".join(_text(data, "replace").splitlines())
    return "\n".join(_CERTIFICATE.findall(text)) or data
