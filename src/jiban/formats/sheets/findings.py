"""What reading a table turns up beside its values."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Literal

from jiban.formats.account import Unused, at_line
from jiban.formats.findings import Findings
from jiban.model import Message

About = Literal["readings", "water", "samples"]


@dataclass(kw_only=True)
class SheetFindings(Findings):
    """Notices and doubts go with a point. The list of what was not used is shared by the whole file."""

    name: str

    def notice(self, key: str, **params: object) -> None:
        self.notices.append(Message(key, params))

    def pass_over(self, line: int, what: Message, *, tell: bool = False, doubt: About | None = None) -> None:
        """Lists something as not used. With ``tell`` it is a notice too, and with ``doubt`` a doubt."""
        self.unused.append(Unused(at_line(self.name, line), what, doubt is not None))
        if doubt:
            self.doubt(doubt, what)
        elif tell:
            self.notice(what.key, **what.params)

    def copy(self) -> SheetFindings:
        return replace(self, notices=list(self.notices), doubts=list(self.doubts))

    def take(self, other: Findings) -> None:
        self.notices += other.notices
        self.doubts += other.doubts


def distinct[Item](items: Iterable[Item]) -> tuple[Item, ...]:
    """Each page of a table repeats what is wrong with its headings. A message cannot be hashed."""
    return tuple({repr(item): item for item in items}.values())
