"""A dialog of fields. What cannot be used is refused beside its field, and stays as typed."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from textual.containers import Horizontal
from textual.widget import Widget

from jiban.errors import InputError, JibanError
from jiban.i18n import printable, t
from jiban.screens.kit.dialogs import Dialog, Notice, Option, Picker, Scroll, text
from jiban.screens.kit.shell import Command, View
from jiban.screens.kit.styled_text import Words
from jiban.screens.kit.widgets import Choice, Field, Say

Values = dict[str, Any]
Picks = Callable[[], Mapping[str, Callable[[], str]]]
"""What can be picked: the text for the field, and its line in the list."""
_MOST_SPACED = 7


class FieldError(InputError):
    """A value that is wrong only in view of the others."""

    def __init__(self, name: str, key: str, /, **params: object) -> None:
        super().__init__(key, **params)
        self.name = name


@dataclass(frozen=True)
class Ask:
    """One field. Left empty, an optional one gives None."""

    name: str
    label: str
    value: str = ""
    parse: Callable[[str], object] = str.strip
    optional: bool = False
    hint: str = ""
    picks: Picks | None = None
    options: Mapping[str, Callable[[], str]] | None = None
    when: tuple[str, ...] | None = None
    """Asked only while the field named first holds one of the options that follow."""
    heading: str = ""
    browse: Callable[[Form], View] | None = None


class Form(Dialog):
    """``save`` runs while the form is open, so that a failed write loses nothing that was typed."""

    def __init__(
        self,
        title: Words,
        asks: Sequence[Ask],
        save: Callable[[Values], View | None],
        *,
        save_label: str = "fkey.save",
        note: Words = str,
        extra: Callable[[Form], Mapping[str, Command]] = lambda _: {},
        focus: str = "",
        stored: Mapping[str, object] | None = None,
    ) -> None:
        """A field that is left as it was gives its ``stored`` value, whatever showing it would round."""
        super().__init__(title, "roomy" if len(asks) <= _MOST_SPACED else "")
        self._asks = {ask.name: ask for ask in asks}
        self._save, self._save_label, self._note, self._extra = save, save_label, note, extra
        self._stored = stored or {}
        self._first = focus or asks[0].name
        self._inputs = {
            ask.name: Choice(ask.options, ask.value, id=ask.name)
            if ask.options
            else Field(ask.value, id=ask.name, edited=self._edited)
            for ask in asks
        }
        self._errors: dict[str, JibanError] = {}
        self._status: Words = str

    def body(self) -> Iterator[Widget]:
        parts: list[Widget] = [
            Say(lambda: self._status(), classes="status"),
            Say(partial(self._error, ""), id="error-", classes="error"),
            Say(self._note, classes="note"),
        ]
        for name, ask in self._asks.items():
            if ask.heading:
                parts.append(Say(text(ask.heading), classes="heading"))
            row: list[Widget] = [Say(text(ask.label), classes="name"), self._inputs[name]]
            if ask.picks or ask.browse:
                row.append(Say(text("form.list"), classes="button label", touch=partial(self._list, name)))
            wide = "question" if ask.label.startswith("checklist") else ""
            parts.append(Horizontal(*row, id=f"row-{name}", classes=f"row {wide}"))
            parts.append(Say(partial(self._error, name), id=f"error-{name}", classes="error"))
        yield Scroll(*parts)
        yield Say(self._hint, id="hint")

    def on_mount(self) -> None:
        self.renew()
        self._inputs[self._first].enter()

    def _edited(self) -> None:
        """A note may show what follows from the fields."""
        if self.is_mounted:
            for note in self.query(".note").results(Say):
                note.renew()

    def on_descendant_focus(self) -> None:
        self.renew()

    def renew(self) -> None:
        asked = self._asked()
        for name in self._asks:
            row = self.get_widget_by_id(f"row-{name}")
            row.display = name in asked
            row.set_class(name == self.current, "current")
        super().renew()

    def _error(self, name: str) -> str:
        return f"! {self._errors[name]}" if name in self._errors else ""

    def _hint(self) -> str:
        hint = self._asks[self.current].hint
        return t(hint) if hint else " "

    def _asked(self) -> list[str]:
        return [
            name
            for name, ask in self._asks.items()
            if not ask.when or self.typed(ask.when[0]) in ask.when[1:]
        ]

    @property
    def current(self) -> str:
        """The name of the field that has the focus."""
        return next((name for name, each in self._inputs.items() if each is self.focused), self._first)

    def typed(self, name: str) -> str:
        return self._inputs[name].value

    def fill(self, name: str, value: str) -> None:
        self._inputs[name].value = value
        self._errors.pop(name, None)
        self._inputs[name].enter()

    def commands(self) -> Mapping[str, Command]:
        commands = {
            "escape": Command(self._cancel, "fkey.cancel"),
            "f8": Command(self._submit, self._save_label),
            "enter": Command(self._enter),
            **dict.fromkeys(("tab", "down"), Command(partial(self.step, 1))),
            **dict.fromkeys(("shift+tab", "up"), Command(partial(self.step, -1))),
        }
        listed = [name for name in self._asked() if self._asks[name].picks or self._asks[name].browse]
        if listed:
            name = self.current if self.current in listed else listed[0]
            commands["f4"] = Command(partial(self._list, name), "fkey.list")
        return commands | dict(self._extra(self))

    def _cancel(self) -> View | None:
        """Esc also cancels the IME's composition, so one press too many must not cost a page of typing."""
        if sum(self.typed(name) != printable(ask.value) for name, ask in self._asks.items()) < 3:
            self.close()
            return None
        return Notice(text("form.discard"), text("form.discard_why"), Command(self.close, "fkey.discard"))

    def step(self, step: int) -> None:
        asked = self._asked()
        self._inputs[asked[(asked.index(self.current) + step) % len(asked)]].enter()

    def _enter(self) -> View | None:
        name, ask = self.current, self._asks[self.current]
        if (ask.picks or ask.browse) and not ask.optional and not self.typed(name).strip():
            return self._list(name)
        self.value(name)
        if name == self._asked()[-1]:
            return self._submit()
        self.step(1)
        return None

    def _list(self, name: str) -> View | None:
        ask = self._asks[name]
        self._inputs[name].enter()
        if ask.browse:
            return ask.browse(self)
        picks = ask.picks() if ask.picks else {}
        if not picks:
            raise FieldError(name, "form.nothing_to_pick")
        options = [Option(line, partial(self.fill, name, value)) for value, line in picks.items()]
        typed = self.typed(name)
        return Picker(text(ask.label), options, list(picks).index(typed) if typed in picks else 0)

    def value(self, name: str) -> Any:
        """A field's value, or a ``FieldError``."""
        ask, typed = self._asks[name], self.typed(name)
        self._errors.pop(name, None)
        if name in self._stored and typed == printable(ask.value):
            return self._stored[name]
        if not typed.strip() and not ask.options:
            if ask.optional:
                return None
            raise FieldError(name, "form.required")
        try:
            return ask.parse(typed)
        except InputError as error:
            raise FieldError(name, error.message.key, **error.message.params) from error

    def _submit(self) -> View | None:
        self._errors.clear()
        return self._use(dict.fromkeys(self._asks) | {name: self.value(name) for name in self._asked()})

    def _use(self, values: Values) -> View | None:
        following = self._save(values)
        self.close()
        return following

    def fail(self, error: JibanError) -> View | None:
        name = error.name if isinstance(error, FieldError) else ""
        self._errors[name] = error
        self.call_after_refresh(self.get_widget_by_id(f"error-{name}").scroll_visible)
        if not name:
            return None
        self._inputs[name].enter()
        return self._list(name) if error.message.key == "form.needs_reason" else None
