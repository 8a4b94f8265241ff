"""The tables of a TOML file, read key by key, so that every refusal names the key at fault."""

import json
import re
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from difflib import get_close_matches
from typing import Any, overload

from jiban.errors import InputError
from jiban.model import Message

REQUIRED: Any = ...
MAX_ITEMS = 400
_CONTROL = re.compile("[\x00-\x1f]")


@dataclass(frozen=True)
class Dialect:
    """How one kind of file words each refusal, as message keys. The defaults are those of a case file."""

    error: Callable[[str, str, Message], InputError]
    """From the file, the key and the cause."""
    is_exact: bool = False
    """Whether 2.0 is refused as a whole number, and "" as a choice. Choices are then shown as TOML."""
    missing: str | None = "casefile.missing"
    """None to say what the key may hold."""
    misspelt: str = "casefile.misspelt"
    unknown: str = "casefile.unknown_key"
    not_a_number: str = "casefile.not_a_number"
    out_of_range: str = "casefile.out_of_range"
    not_whole: str = "casefile.not_whole"
    not_text: str = "casefile.not_text"
    not_a_choice: str = "casefile.not_a_choice"
    not_a_table: str = "casefile.not_a_table"


class Keys:
    """A table. Any key but those ``known``, which are separated by spaces, is refused at once.

    Where the keys depend on one another, leave ``known`` out and end with ``refuse_the_rest``.
    """

    def __init__(
        self, values: Mapping[str, Any], dialect: Dialect, file: str, known: str = "", path: str = ""
    ) -> None:
        self._values, self._dialect, self._file, self._path = values, dialect, file, path
        self._asked: dict[str, Keys | None] = dict.fromkeys(known.split())
        if known:
            self.refuse_the_rest()

    def __contains__(self, key: str) -> bool:
        return key in self._values

    def fault(self, key: str, cause: str, /, **params: object) -> InputError:
        return self._dialect.error(self._file, self._path + key[:60], Message(cause, params))

    def refuse_the_rest(self) -> None:
        """Refuse any key, here or further in, that is neither known nor was asked for."""
        for key in self._values:
            if key not in self._asked:
                known = ", ".join(self._asked)
                if close := get_close_matches(key[:60].lower(), self._asked, 1, 0.55):
                    raise self.fault(key, self._dialect.misspelt, close=close[0], choices=known)
                raise self.fault(key, self._dialect.unknown, known=known, choices=known)
        for inner in filter(None, self._asked.values()):
            inner.refuse_the_rest()

    def take(self, key: str, default: Any = None) -> Any:
        """The value, unchecked."""
        self._asked.setdefault(key, None)
        if default is REQUIRED and key not in self and self._dialect.missing:
            raise self.fault(key, self._dialect.missing)
        return self._values.get(key, default)

    @overload
    def number(self, key: str, low: float, high: float, default: float = ...) -> float: ...
    @overload
    def number(self, key: str, low: float, high: float, default: None) -> float | None: ...
    def number(self, key: str, low: float, high: float, default: Any = REQUIRED) -> float | None:
        value = self.take(key, default)
        if key not in self and default is not REQUIRED:
            return None if default is None else float(default)
        return self._number(key, value, low, high)

    @overload
    def whole(self, key: str, low: int, high: int, default: int = ...) -> int: ...
    @overload
    def whole(self, key: str, low: int, high: int, default: None) -> int | None: ...
    def whole(self, key: str, low: int, high: int, default: Any = REQUIRED) -> int | None:
        value = self.take(key, default)
        if key not in self and default is not REQUIRED:
            return None if default is None else int(default)
        if self._dialect.is_exact:
            is_whole = type(value) is int and low <= value <= high
        else:
            is_whole = self._number(key, value, low, high).is_integer()
        if not is_whole:
            raise self.fault(key, self._dialect.not_whole, low=low, high=high)
        return int(value)

    def numbers(self, key: str, low: float, high: float) -> list[float]:
        values = self.take(key, REQUIRED)
        if not isinstance(values, list) or not 0 < len(values) <= MAX_ITEMS:
            raise self.fault(key, "casefile.not_a_list", limit=MAX_ITEMS)
        return [self._number(f"{key}[{at}]", value, low, high) for at, value in enumerate(values, 1)]

    def text(self, key: str) -> str | None:
        """A name or a path. An empty one is an absent one."""
        value = None if self.take(key) == "" else self.verbatim(key, "")
        if value and _CONTROL.search(value):
            raise self.fault(key, "casefile.backslash")
        return value or None

    def verbatim(self, key: str, default: str) -> str:
        """Text in which any character may be meant, such as a separator. It cannot be empty."""
        value = self.take(key, default)
        if not isinstance(value, str) or (key in self and not value):
            raise self.fault(key, self._dialect.not_text)
        return value

    def choice(self, key: str, choices: Collection[Any], default: Any = REQUIRED) -> Any:
        is_exact = self._dialect.is_exact
        value = self.take(key, default) if is_exact else self.text(key) or default
        if value is default and default is not REQUIRED:
            return value
        # True equals 1, so the types are compared too.
        if any(type(value) is type(x) and value == x for x in choices):
            return value
        shown = ", ".join(map(json.dumps if is_exact else str, choices))
        typed = value[:40] if isinstance(value, str) else ""
        raise self.fault(key, self._dialect.not_a_choice, value=typed, choices=shown)

    def table(self, key: str, known: str = "") -> Keys:
        """An absent table is an empty one."""
        if not isinstance(values := self.take(key, {}), dict):
            raise self.fault(key, self._dialect.not_a_table, name=self._path + key)
        inner = self._asked[key] = self._inner(key, values, known)
        return inner

    def tables(self, key: str, known: str) -> list[Keys]:
        rows = self.take(key, [])
        if not isinstance(rows, list) or not all(isinstance(row, dict) for row in rows):
            raise self.fault(key, "casefile.not_tables", name=self._path + key)
        if len(rows) > MAX_ITEMS:
            raise self.fault(key, "casefile.too_many", limit=MAX_ITEMS)
        return [self._inner(f"{key}[{at}]", row, known) for at, row in enumerate(rows, 1)]

    def either(self, one: str, other: str) -> None:
        if one in self and other in self:
            raise self.fault(one, "casefile.both", other=other)

    def _inner(self, key: str, values: Mapping[str, Any], known: str) -> Keys:
        return Keys(values, self._dialect, self._file, known, f"{self._path}{key}.")

    def _number(self, key: str, value: object, low: float, high: float) -> float:
        if isinstance(value, bool) or not isinstance(value, int | float):
            raise self.fault(key, self._dialect.not_a_number, low=low, high=high)
        if not low <= value <= high:
            shown = str(value) if -1e15 < value < 1e15 else "?"
            raise self.fault(key, self._dialect.out_of_range, value=shown, low=low, high=high)
        return float(value)
