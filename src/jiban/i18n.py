"""Japanese and English text.

The key ``area.name`` is the entry ``name`` of that area's catalogue, which holds ``name.en`` and ``name.ja``
as ``str.format`` templates. The catalogue is ``locales/PACKAGE/AREA.toml``, or ``SUBJECT.AREA.toml`` where
the area does not say what it holds: keys are stored in journals, so an area is never renamed.
"""

import locale
import os
import re
import sys
import tomllib
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from pathlib import Path

from jiban.message import Message

LANGUAGES = ("ja", "en")
LOCALES = Path(__file__).parent / "locales"
_WINDOWS_JAPANESE = 0x11
_CONTROLS = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069\ud800-\udfff]")

_chosen: str | None = None
_override: ContextVar[str | None] = ContextVar("language", default=None)


def system_language() -> str:
    for name in ("LC_ALL", "LC_MESSAGES", "LANG"):
        if value := os.environ.get(name):
            return "ja" if value.lower().startswith("ja") else "en"
    if sys.platform == "win32":
        import ctypes

        primary = ctypes.windll.kernel32.GetUserDefaultUILanguage() & 0x3FF
        return "ja" if primary == _WINDOWS_JAPANESE else "en"
    return "ja" if (locale.getlocale()[0] or "").lower().startswith("ja") else "en"


def language() -> str:
    return _override.get() or _chosen or system_language()


def set_language(code: str | None) -> None:
    """Choose the language of the whole process; None follows the system."""
    global _chosen
    _chosen = code


@contextmanager
def using(code: str) -> Iterator[None]:
    """Use a language in this thread or task only, as for one web request."""
    token = _override.set(code)
    try:
        yield
    finally:
        _override.reset(token)


def printable(value: str) -> str:
    """Users' text on one line, with nothing left that could steer a terminal."""
    return _CONTROLS.sub(lambda found: " " if found[0] in "\t\r\n" else "?", value)


@cache
def catalogue_files() -> dict[str, Path]:
    """By area."""
    return {path.stem.rpartition(".")[2]: path for path in LOCALES.glob("*/*.toml")}


@cache
def catalogue(area: str) -> dict[str, dict[str, str]]:
    return tomllib.loads(catalogue_files()[area].read_text(encoding="utf-8"))


def t(key: str, /, **params: object) -> str:
    """The text of ``key``. A value may itself be a ``Message``."""
    area, _, name = key.partition(".")
    template = catalogue(area)[name][language()]
    return template.format(**{name: _shown(value) for name, value in params.items()})


def say(message: Message) -> str:
    """The text of a message. One stored by another release may be unknown, and is then shown bare."""
    if re.fullmatch(r"\w+\.\w+", message.key, re.ASCII):
        try:
            return t(message.key, **message.params)
        except OSError, KeyError, TypeError, ValueError, OverflowError:
            pass
    return printable(f"{message.key} {dict(message.params)}")


def _shown(value: object) -> object:
    if isinstance(value, Message):
        return say(value)
    if isinstance(value, str | Path | Exception):
        return printable(str(value))
    return value
