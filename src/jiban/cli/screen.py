"""Opening the operator's screen."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING

from jiban.errors import InputError
from jiban.i18n import LANGUAGES, set_language

if TYPE_CHECKING:
    from jiban.journal.store import Store


def open_screen(db: Path, lang: str | None) -> None:
    """Open on the list of sites. Without ``lang``, the language last chosen on the screen is used."""
    require_terminal()
    from jiban.journal.store import Store
    from jiban.screens.desk import Desk
    from jiban.tui import JibanApp

    with Store(db) as store, Desk(store) as desk:
        if lang is None and (chosen := desk.recall("language", None)) in LANGUAGES:
            set_language(chosen)
        JibanApp(desk).run_to_end()


def open_recording(store: Store, sounding_id: str, port: str) -> None:
    """The demo: open on a sounding, recording it from ``port``. Nothing is uploaded."""
    require_terminal()
    from jiban.screens.desk import Desk, Rig
    from jiban.tui import JibanApp

    with Desk(store, uploads=False, is_demo=True) as desk:
        desk.connect(store.sounding(sounding_id), Rig(port))
        JibanApp(desk, sounding_id).run_to_end()


def require_terminal() -> None:
    if not all(stream and stream.isatty() for stream in (sys.stdin, sys.stdout)):
        raise InputError("screen.no_terminal")
