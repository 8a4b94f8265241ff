"""What every page relies on: keys taken in order, commands, and redrawing when anything changes."""

import asyncio
from collections.abc import Callable, Mapping
from contextlib import AbstractContextManager, suppress
from typing import Any, ClassVar, NamedTuple, Protocol, Self, cast

from textual import events
from textual.app import App, RenderResult
from textual.binding import Binding, BindingType
from textual.content import Content
from textual.geometry import Size
from textual.message import Message
from textual.screen import Screen
from textual.widget import Widget

from jiban.errors import JibanError
from jiban.i18n import language, set_language
from jiban.screens.kit.themes import DARK, LIGHT

Action = Callable[[], "View | None"]
"""Does something, and may give the page or dialog to open next."""

BAR_KEYS = ("escape", *(f"f{number}" for number in range(1, 9)))
_VIEW_KEYS = (*BAR_KEYS, "enter", "tab", "shift+tab", "up", "down", "pageup", "pagedown", "ctrl+z")
_WATCH_S = 1.0
_TYPING_TIMEOUT_S = 1.0


class Backing(Protocol):
    """What lies behind the views: something that changes, and remembers choices."""

    on_change: Callable[[], None]

    def state(self) -> object: ...
    def revision(self) -> int: ...
    def as_seen_at(self, revision: int) -> AbstractContextManager[None]: ...
    def recall(self, name: str, default: Any) -> Any: ...
    def remember(self, name: str, value: object) -> None: ...


class Command(NamedTuple):
    action: Action
    label: str = ""
    """The catalogue key of its name on the key bar."""


class Live(Widget):
    """A widget that draws itself from the state of its view."""

    _drawing: tuple[Size, Content] | None = None

    def draw(self) -> Content:
        raise NotImplementedError

    def renew(self) -> None:
        """Painting costs more than drawing, so what has not changed is not painted."""
        before, self._drawing = self._drawing, (self.size, self.draw()) if self.size else None
        if not (before and self._drawing and before[1].is_same(self._drawing[1])):
            self.refresh()

    def render(self) -> RenderResult:
        if self._drawing is None or self._drawing[0] != self.size:
            self._drawing = (self.size, self.draw())
        return self._drawing[1]

    def perform(self, action: Action) -> None:
        """For a touch. It waits its turn behind the keys already pressed."""
        shell, view = cast(Shell, self.app), self.screen
        shell.call_later(shell.perform, lambda: action() if shell.screen is view else None)


class View(Screen[None]):
    """A page or a dialog."""

    AUTO_FOCUS = ""
    beneath: View | None = None

    def over(self, view: View | None) -> Self:
        """Have ``view`` opened first, so that Esc leads back to it."""
        self.beneath = view
        return self

    @property
    def shell(self) -> Shell:
        return cast(Shell, self.app)

    def commands(self) -> Mapping[str, Command]:
        """What each key does now."""
        raise NotImplementedError

    def shortcut(self, character: str) -> Action | None:
        """What a character does where there is no field to type it in."""
        return None

    def fail(self, error: JibanError) -> View | None:
        raise NotImplementedError

    def load(self) -> None:
        """Read from the journal again."""

    def renew(self) -> None:
        for widget in self.walk_children(Live):
            widget.renew()

    def close(self) -> None:
        self.app.pop_screen()


class Shell(App[None]):
    ENABLE_COMMAND_PALETTE = False
    ALLOW_SELECT = False
    BINDINGS: ClassVar[list[BindingType]] = [
        *(Binding(key, f"key('{key}')", priority=True) for key in _VIEW_KEYS),
        Binding("f9", "language", priority=True),
        Binding("f12", "theme", priority=True),
    ]

    class Changed(Message):
        """The recorder or the uplink has news. Posted from their threads."""

    def __init__(self, backing: Backing) -> None:
        super().__init__()
        self.backing = backing
        self._seen: object = None
        self._loaded: tuple[View | None, int] = (None, 0)
        self._shown_revision = 0
        self._change_posted = False
        backing.on_change = self._post_change
        self.animation_level = "none"
        self.register_theme(LIGHT)
        self.register_theme(DARK)
        self.theme = DARK.name if backing.recall("dark", False) else LIGHT.name

    async def on_mount(self) -> None:
        # Another process may write to the journal too.
        self.set_interval(_WATCH_S, self._watch)

    async def on_event(self, event: events.Event) -> None:
        """Textual runs a binding ahead of characters still queued at a field: 1 Enter 2 could become 12."""
        fresh = isinstance(event, events.Key | events.Paste) and not event.is_forwarded
        character = event.character if fresh and isinstance(event, events.Key) else None
        if character and isinstance(self.screen, View) and (action := self.screen.shortcut(character)):
            await self.perform(action)
            return
        await super().on_event(event)
        if fresh and self.focused:
            typed = asyncio.Event()
            if self.focused.call_later(typed.set):
                with suppress(TimeoutError):
                    await asyncio.wait_for(typed.wait(), _TYPING_TIMEOUT_S)

    async def action_key(self, key: str) -> None:
        if isinstance(self.screen, View) and (command := self.screen.commands().get(key)):
            await self.perform(command.action)

    async def action_language(self) -> None:
        await self.perform(self.switch_language)

    async def action_theme(self) -> None:
        await self.perform(self.switch_theme)

    def switch_language(self) -> None:
        set_language("en" if language() == "ja" else "ja")
        self.backing.remember("language", language())

    def switch_theme(self) -> None:
        self.theme = LIGHT.name if self.theme == DARK.name else DARK.name
        self.backing.remember("dark", self.theme == DARK.name)

    async def perform(self, action: Action) -> None:
        if not self.screen.is_modal:
            # A dialog goes on showing what its page held when it was opened.
            self._shown_revision = self._loaded[1]
        try:
            with self.backing.as_seen_at(self._shown_revision):
                following = action()
            await self._open(following)
        except JibanError as error:
            if not isinstance(self.screen, View):
                raise
            await self._open(self.screen.fail(error))
        self._redraw()

    async def _open(self, view: View | None) -> None:
        if view is not None:
            await self._open(view.beneath)
            view.load()
            await self.push_screen(view)

    def raise_to(self, view: View) -> bool:
        """Close whatever lies over ``view``. False if it has itself been closed."""
        while view in self.screen_stack[:-1]:
            self.pop_screen()
        return self.screen is view

    def _redraw(self) -> None:
        """The page in front, and any dialogs over it."""
        views = [screen for screen in self.screen_stack if isinstance(screen, View)]
        front = max((at for at, view in enumerate(views) if not view.is_modal), default=None)
        if front is None or not self.is_running:
            return
        self._seen = self.backing.state()
        wanted = (views[front], self.backing.revision())
        if wanted != self._loaded:
            views[front].load()
            self._loaded = wanted
        for view in views[front:]:
            if view.is_mounted:
                view.renew()

    def _post_change(self) -> None:
        if not self._change_posted:
            self._change_posted = self.is_running
            self.post_message(self.Changed())

    def on_shell_changed(self) -> None:
        self._change_posted = False
        self._watch()

    def _watch(self) -> None:
        if self.backing.state() != self._seen:
            self._redraw()
