"""Ticking pictures on a card or in a folder, and storing them. Files are read off the screen's thread."""

import os
from collections.abc import Callable, Iterator, Mapping
from datetime import datetime
from functools import partial
from pathlib import Path
from threading import Event, Thread
from typing import NoReturn

from textual.containers import Horizontal
from textual.content import Content
from textual.widget import Widget

from jiban.errors import InputError, JibanError
from jiban.formats.pictures import read_picture
from jiban.i18n import printable, t
from jiban.journal import photos
from jiban.model import Message
from jiban.screens.kit.dialogs import Option, Picker, text
from jiban.screens.kit.file_browser import typed_path
from jiban.screens.kit.form import Ask, Form, Values
from jiban.screens.kit.row_list import Rows
from jiban.screens.kit.shell import Action, Command, View
from jiban.screens.kit.styled_text import DOUBTFUL, columns, fit, lines, styled, wrapped
from jiban.screens.kit.widgets import Drawn, Say
from jiban.screens.page import Page
from jiban.screens.photos import folders
from jiban.screens.photos.folders import Contents, File
from jiban.screens.photos.previews import preview, show_in_viewer

Added = Callable[[list[str], list[Message]], View | None]
"""Given the hashes of what was stored, and why each of the others was not."""
_TIME_CELLS = 11


class CardPage(Page):
    DEFAULT_CSS = """
    CardPage Drawn { margin: 0 1; }
    CardPage Say { padding: 0 1; }
    """

    def __init__(self, site_id: str, added: Added) -> None:
        super().__init__()
        self._site_id, self._added, self._shell = site_id, added, self.shell
        self._folder = Path()
        self._listed: list[Path | File] = []
        """Folders, and then pictures."""
        self._others = 0
        self._ticked: set[File] = set()
        self._busy: Callable[[], str] | None = text("form.working")
        self._is_storing, self._stop = False, Event()
        self._seen: tuple[File, bytes | JibanError] | None = None
        self._is_looking = False
        self._rows = Rows(lambda: len(self._listed), self._row, open=self._enter, one_touch=True)

    def on_mount(self) -> None:
        last = self.desk.recall("photo_folder", "")
        self._go_to(lambda: folders.first_folder(last))

    def on_unmount(self) -> None:
        self._stop.set()

    def heading(self) -> str:
        return t("photoscreen.choose")

    def body(self) -> Iterator[Widget]:
        yield Say(self._where)
        yield Horizontal(self._rows, Drawn(self._picture), id="middle")
        yield Say(self._status, id="verdict")

    def _where(self) -> Content:
        """The end of a long path says most."""
        parts = self._folder.parts
        return styled(fit(str(Path("..", *parts[-3:]) if len(parts) > 4 else self._folder), 78), "bold")

    def _status(self) -> Content:
        if self._busy:
            return styled(self._busy(), DOUBTFUL)
        if self._ticked:
            words = t("photoscreen.ticked", count=len(self._ticked))
        else:
            words = t("photoscreen.how_to_tick" if self._files() else "photoscreen.no_pictures")
        return Content(words + (t("photoscreen.others", count=self._others) if self._others else ""))

    def _files(self) -> list[File]:
        return [each for each in self._listed if isinstance(each, File)]

    def _row(self, index: int, width: int) -> Content:
        each = self._listed[index]
        if isinstance(each, Path):
            return Content(
                fit(t("form.parent_folder") if each == self._folder.parent else each.name + os.sep, width)
            )
        cells = ("[x]" if each in self._ticked else "[ ]", each.path.name, _time_of(each))
        return styled(
            columns(cells, (3, width - _TIME_CELLS - 5, _TIME_CELLS)), "bold" * (each in self._ticked)
        )

    @property
    def _selected(self) -> Path | File | None:
        return None if self._rows.cursor is None else self._listed[self._rows.cursor]

    @property
    def _selected_picture(self) -> bytes | JibanError | None:
        return self._seen[1] if self._seen and self._seen[0] == self._selected else None

    def _picture(self, width: int, height: int) -> Content:
        if isinstance(seen := self._selected_picture, JibanError):
            return lines(wrapped(str(seen), width, "! "))
        if not (seen and self._seen):
            return Content()
        name = wrapped(printable(self._seen[0].path.name), width)[:2]
        return lines([*name, preview(seen, width, max(1, height - len(name)))])

    def renew(self) -> None:
        """One picture is read at a time, so that running down the list does not queue them all."""
        file = self._selected
        if isinstance(file, File) and not (self._selected_picture or self._is_looking or self._busy):
            self._is_looking = True
            self._in_background(partial(self._look_at, file))
        super().renew()

    def _look_at(self, file: File) -> Action:
        try:
            self._seen = file, read_picture(file.path)
        except JibanError as error:
            self._seen = file, error
        self._is_looking = False
        return lambda: None

    def commands(self) -> Mapping[str, Command]:
        if self._is_storing:
            return {"escape": Command(self._stop.set, "photoscreen.key_stop")}
        if self._busy:
            return {"escape": Command(self.close, "fkey.back")}
        commands = {
            **super().commands(),
            **self._rows.commands(),
            "f4": Command(partial(self._slowly, self._places), "photoscreen.key_places"),
        }
        if isinstance(self._selected, File):
            commands["f2"] = Command(self._enter, "photoscreen.key_tick")
            commands["f5"] = Command(self._tick_the_day, "photoscreen.key_day")
        if isinstance(seen := self._selected_picture, bytes):
            commands["f3"] = Command(partial(show_in_viewer, seen), "photoscreen.key_view")
        if self._ticked:
            commands["f8"] = Command(self._store, "photoscreen.key_add")
        return commands

    def shortcut(self, character: str) -> Action | None:
        return self._enter if character in " \u3000" else None

    def _enter(self) -> None:
        if self._busy:
            return
        if isinstance(each := self._selected, File):
            self._ticked ^= {each}
        elif each:
            self._go_to(partial(Path, each))

    def _tick_the_day(self) -> None:
        if isinstance(chosen := self._selected, File):
            of_day = {each for each in self._files() if _day_of(each) == _day_of(chosen)}
            self._ticked = self._ticked - of_day if of_day <= self._ticked else self._ticked | of_day

    def _places(self) -> Action:
        places = [(text("photoscreen.card", path=each), each) for each in folders.cards()]
        places += [
            (text("photoscreen.place", path=each), each) for each in (*folders.usual(), *folders.drives())
        ]
        options = [Option(label, partial(self._go_to, partial(Path, path))) for label, path in places]
        options.append(Option(text("photoscreen.type_folder"), self._folder_form))
        return partial(Picker, text("photoscreen.places"), options)

    def _folder_form(self) -> View:
        def go(values: Values) -> None:
            self._go_to(lambda: path.parent if (path := values["folder"]).is_file() else path)

        ask = Ask("folder", "photoscreen.folder", str(self._folder), typed_path)
        return Form(text("photoscreen.type_folder"), [ask], go, save_label="fkey.open")

    def _go_to(self, find: Callable[[], Path]) -> None:
        def work() -> Action:
            try:
                folder = find()
            except OSError as error:
                raise InputError("form.unreadable_folder", path=error.filename or "") from error
            return partial(self._show, folder, folders.contents(folder))

        self._slowly(work)

    def _show(self, folder: Path, found: Contents) -> None:
        above = [folder.parent] * (folder.parent != folder)
        self._folder, self._others = folder, found.others
        self._listed = [*above, *found.folders, *found.pictures]
        self._rows.select(len(above) + len(found.folders) if found.pictures else len(above))

    def _store(self) -> None:
        store, files = self.desk.store, sorted(self._ticked)
        added: list[str] = []
        refused: list[Message] = []

        def work() -> Action:
            for count, file in enumerate(files):
                if self._stop.is_set():
                    refused.append(Message("photoscreen.stopped", {"count": len(files) - count}))
                    break
                self._busy = text("photoscreen.storing", count=count + 1, total=len(files))
                self._shell.call_later(self._shell.perform, lambda: None)
                try:
                    added.append(photos.add(store, self._site_id, read_picture(file.path)))
                except JibanError as error:
                    refused.append(photos.refusal_of(file.path.name, error))
            return finish

        def finish() -> View | None:
            self.desk.remember("photo_folder", str(files[-1].path.parent))
            self.close()
            return self._added(added, refused)

        self._is_storing = True
        self._slowly(work)

    def cost_of_leaving(self) -> Message | None:
        return Message("photoscreen.still_storing") if self._is_storing else None

    def _slowly(self, work: Callable[[], Action]) -> None:
        def done(action: Action) -> View | None:
            self._busy, self._is_storing = None, False
            return action() if self._shell.raise_to(self) else None

        def run() -> Action:
            try:
                return partial(done, work())
            except Exception as error:
                return partial(done, partial(_raise, error))

        self._busy = text("form.working")
        self._in_background(run)

    def _in_background(self, work: Callable[[], Action]) -> None:
        shell = self._shell
        # A daemon, because a drive that does not answer must not hold up quitting.
        Thread(target=lambda: shell.call_later(shell.perform, work()), name="jiban-card", daemon=True).start()


def _raise(error: Exception) -> NoReturn:
    raise error


def _saved_at(file: File) -> datetime:
    try:
        return datetime.fromtimestamp(file.saved_s)
    except OSError, OverflowError, ValueError:
        return datetime.min  # A camera's clock may say anything.


def _time_of(file: File) -> str:
    return f"{_saved_at(file):%m-%d %H:%M}"


def _day_of(file: File) -> int:
    return _saved_at(file).toordinal()
