"""Opening the operator's screen."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING

from jiban.errors import InputError

if TYPE_CHECKING:
    from jiban.acquisition.store import Store


def open_screen(db: Path, lang: str | None) -> None:
    """Open on the list of sites. Without ``lang``, the language last chosen on the screen is used."""
    require_terminal()
    from jiban.acquisition.store import Store
    from jiban.tui import JibanApp

    with Store(db) as store:
        JibanApp(store, lang=lang).run_to_end()


def open_recording(store: "Store", sounding_id: str, port: str) -> None:
    """Open on a sounding, recording it from ``port``. Nothing is uploaded."""
    require_terminal()
    from jiban.tui import JibanApp

    JibanApp(store, recording=(sounding_id, port)).run_to_end()


def require_terminal() -> None:
    if not all(stream and stream.isatty() for stream in (sys.stdin, sys.stdout)):
        raise InputError("screen.no_terminal")
