"""A4 pages with a header and footer, as PDF bytes, and saving them."""

import os
import secrets
import stat
from collections.abc import Iterable
from contextlib import suppress
from importlib.metadata import version
from io import BytesIO
from pathlib import Path
from threading import Lock
from typing import Any, NamedTuple

from reportlab.lib.colors import black
from reportlab.lib.pagesizes import A4
from reportlab.pdfgen.canvas import Canvas
from reportlab.platypus import BaseDocTemplate, Flowable, Frame, PageTemplate

from jiban.errors import InputError
from jiban.i18n import language, printable, say
from jiban.model import Message
from jiban.report.blocks import ALERT, MARGIN_PT, RULE, SMALL_PT, WIDTH_PT
from jiban.report.fonts import STAND_IN, VARIANT_MARK, cut, font, lacking_in, stand_in, width_pt

_TOP_PT, _BOTTOM_PT = 54.0, 52.0
_MOST_CODES = 6
_SQLITE = b"SQLite format 3\0"
_SQLITE_SIDE_FILES = ("-wal", "-shm", "-journal")
# reportlab's font object keeps a file position while it embeds glyphs.
_building = Lock()


class Pdf(NamedTuple):
    data: bytes
    warnings: tuple[Message, ...]
    """What the PDF could not show as it was given."""


def build_pdf(story: Iterable[Flowable], title: str, *, mark: str = "", footer: str = "") -> Pdf:
    """``title`` heads every page, and ``mark`` is stamped beside it. Safe to call from threads."""
    title, warnings, output = printable(title), [], BytesIO()

    class FinishingCanvas(Canvas):
        def save(self) -> None:
            warnings.extend(_lacking_warnings(lacking_in(self)))
            _finish_footer(self, warnings)
            super().save()

    body = Frame(MARGIN_PT, _BOTTOM_PT, WIDTH_PT, A4[1] - _TOP_PT - _BOTTOM_PT, 0, 0, 0, 0)
    page = PageTemplate(frames=[body], onPage=lambda canvas, _: _decorate(canvas, title, mark, footer))
    settings: dict[str, Any] = {"author": "", "subject": mark, "creator": f"jiban {version('jiban')}"}
    with _building:
        BaseDocTemplate(
            output,
            pagesize=A4,
            pageTemplates=[page],
            title=title,
            lang=language(),
            initialFontName=font(),
            **settings,
        ).build(list(story), canvasmaker=FinishingCanvas)
    return Pdf(output.getvalue(), tuple(warnings))


def _decorate(canvas: Canvas, title: str, mark: str, footer: str) -> None:
    left, right, top = MARGIN_PT, MARGIN_PT + WIDTH_PT, A4[1] - 38
    stamp_pt = width_pt(mark, 11) + 14 if mark else 0
    canvas.saveState()
    canvas.setFont(font(), SMALL_PT)
    canvas.drawString(left, top, cut(title, SMALL_PT, WIDTH_PT - stamp_pt - 10))
    canvas.drawString(left, 36, cut(printable(footer), SMALL_PT, WIDTH_PT - 60))
    canvas.drawRightString(right - 18, 36, f"{canvas.getPageNumber()} /")
    canvas.doForm("footer")
    canvas.setStrokeColor(RULE)
    canvas.setLineWidth(0.4)
    canvas.lines([(left, top - 7, right, top - 7), (left, 46, right, 46)])
    if mark:
        canvas.setStrokeColor(ALERT)
        canvas.setFillColor(ALERT)
        canvas.setLineWidth(1.4)
        canvas.rect(right - stamp_pt, top - 4, stamp_pt, 18)
        canvas.setFont(font(), 11)
        canvas.drawCentredString(right - stamp_pt / 2, top + 1, mark)
    canvas.restoreState()


def _finish_footer(canvas: Canvas, warnings: list[Message]) -> None:
    """What is known only after the last page, as a form that every page has already placed."""
    pages = canvas.getPageNumber() - 1
    canvas.beginForm("footer")
    canvas.setFillColor(black)
    canvas.setFont(font(), SMALL_PT)
    canvas.drawString(MARGIN_PT + WIDTH_PT - 15, 36, str(pages))
    for index, warning in enumerate(warnings):
        canvas.drawString(MARGIN_PT, 26 - 10 * index, cut(say(warning), SMALL_PT, WIDTH_PT))
    canvas.endForm()


def _lacking_warnings(lacking: list[str]) -> list[Message]:
    warnings = []
    for key, shown in (("pdfpage.lacking", STAND_IN), ("pdfpage.variant", VARIANT_MARK)):
        if codes := [f"U+{ord(char):04X}" for char in lacking if stand_in(char) == shown]:
            listed = ", ".join(codes[:_MOST_CODES]) + "…" * (len(codes) > _MOST_CODES)
            warnings.append(Message(key, {"shown": shown, "codes": listed}))
    return warnings


def save_pdf(data: bytes, target: Path) -> None:
    """The file takes its name only once it is whole. It replaces nothing but an earlier PDF."""
    partial = target.parent / f".{secrets.token_hex(6)}.part"
    try:
        _check_target(target)
        with partial.open("xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        partial.replace(target)
    except PermissionError as error:
        raise InputError("pdfpage.locked", path=target) from error
    except OSError as error:
        raise InputError("pdfpage.unwritable", path=target, detail=error.strerror) from error
    finally:
        with suppress(OSError):
            partial.unlink()


def _check_target(target: Path) -> None:
    if not target.parent.is_dir():
        raise InputError("pdfpage.no_folder", path=target.parent)
    if target.exists() and not target.is_file():
        raise InputError("pdfpage.not_a_file", path=target)
    # Seen by name first: closing a journal that this process has open would drop SQLite's locks on it.
    real = os.path.realpath(target)
    if real.endswith(_SQLITE_SIDE_FILES) or Path(f"{real}-wal").exists():
        raise InputError("pdfpage.journal", path=target)
    start = b""
    if target.exists():
        # A rename would pass over a read-only flag.
        if not target.stat().st_mode & stat.S_IWUSR:
            raise InputError("pdfpage.locked", path=target)
        with target.open("rb") as file:
            start = file.read(len(_SQLITE))
    if start == _SQLITE:
        raise InputError("pdfpage.journal", path=target)
    if start and not start.startswith(b"%PDF"):
        raise InputError("pdfpage.not_a_pdf", path=target)
