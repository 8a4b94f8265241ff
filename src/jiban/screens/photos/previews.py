"""Seeing a picture: roughly in the terminal's cells, or properly in the computer's own viewer."""

import os
import shutil
import subprocess
import sys
from functools import cache, lru_cache
from io import BytesIO
from pathlib import Path
from tempfile import TemporaryDirectory

from PIL import Image
from textual.content import Content

from jiban.errors import InputError
from jiban.journal.attachments import name_of
from jiban.screens.kit.styled_text import lines


@lru_cache(maxsize=8)
def preview(jpeg: bytes, width: int, height: int) -> Content:
    """In coloured spaces, since a Japanese console may draw half blocks two cells wide."""
    try:
        with Image.open(BytesIO(jpeg), formats=["JPEG"]) as image:
            # A cell is about twice as high as it is wide.
            scale = min(width / image.width, 2 * height / image.height)
            across, down = max(1, int(image.width * scale)), max(1, round(image.height * scale / 2))
            image.draft("RGB", (across, down))
            pixels = image.convert("RGB").resize((across, down), Image.Resampling.BOX).tobytes()
    except OSError, ValueError, Image.DecompressionBombError:
        return Content()
    cells = [(" ", f"on #{pixels[at : at + 3].hex()}") for at in range(0, len(pixels), 3)]
    return lines(Content.assemble(*cells[at : at + across]) for at in range(0, len(cells), across))


@cache
def _folder() -> TemporaryDirectory[str]:
    """It goes when the program ends."""
    return TemporaryDirectory(prefix="jiban-", ignore_cleanup_errors=True)


def show_in_viewer(jpeg: bytes) -> None:
    try:
        path = Path(_folder().name) / f"{name_of(jpeg)[:16]}.jpg"
        if not path.exists():
            path.write_bytes(jpeg)
        _open(path)
    except OSError as error:
        raise InputError("photoscreen.no_viewer") from error


def _open(path: Path) -> None:
    if sys.platform == "win32":
        os.startfile(path)
        return
    has_desktop = sys.platform == "darwin" or os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY")
    if not (has_desktop and (opener := shutil.which("open" if sys.platform == "darwin" else "xdg-open"))):
        raise InputError("photoscreen.no_viewer")
    quiet = subprocess.DEVNULL
    subprocess.Popen([opener, path], stdin=quiet, stdout=quiet, stderr=quiet, start_new_session=True)
