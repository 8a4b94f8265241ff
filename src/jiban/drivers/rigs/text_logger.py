"""A logger that prints a line a record, as a text profile describes it.

A line with a failed checksum, the wrong number of fields or a field that is no number is ``Damaged``.
Only torque may be blank, and the half turns of a rod that sinks by itself.
"""

import re
from binascii import crc_hqx
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import reduce
from operator import xor

from jiban.drivers.lines import Damaged, LineSplitter
from jiban.drivers.rigs.profiles import NUMBER_FIELDS, Profile, TextFormat
from jiban.drivers.rigs.records import JOINED, Break, End, Prose, Record, StreamEvent, record_of
from jiban.model import Test
from jiban.text import half_width

MAX_LINE_BYTES = 1024
CHECKSUMS: Mapping[str, tuple[int, Callable[[bytes], int]]] = {
    "xor": (2, lambda body: reduce(xor, body, 0)),
    "sum": (2, lambda body: sum(body) & 0xFF),
    "crc16": (4, lambda body: crc_hqx(body, 0xFFFF)),
}
"""The number of hex digits, and the function."""
_NUMBER = re.compile(r"[+-]? *(?:\d{1,10}(?:[.,]\d*)?|\.\d+)", re.ASCII)
_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")
_FRAMING = b"\x00\x02\x03\x11\x13\x1a"
"""NUL, STX, ETX, XON, XOFF and the end-of-file mark, which loggers put around a line."""
_NO_TURNS = ("", "-", "自沈")
_NUL = b"\x00"
_LETTER = re.compile(r"[^\W\d_]")
_DIGITS = re.compile(r"\d[\d.]*")
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f\ufffd]")
_FEWEST_LETTERS = 6
_LONGEST_END = 24


class TextDecoder:
    def __init__(self, profile: Profile, test: Test) -> None:
        assert isinstance(profile.format, TextFormat)
        self._format = profile.format
        self._factors = profile.factors
        self._is_sws = test == "sws"
        unused = "torque" if self._is_sws else "load"
        fields = self._format.fields
        self._numbers = [(at, x) for at, x in enumerate(fields) if x in NUMBER_FIELDS and x != unused]
        self._texts = [fields.index(name) if name in fields else None for name in ("soil", "remark")]
        self._lines = LineSplitter(MAX_LINE_BYTES)
        self._may_be_cut = False
        self._padding = (False, False)
        self._has_stalled = self._stalled_before = False

    def feed(self, data: bytes) -> list[StreamEvent]:
        self._may_be_cut &= self.is_in_line or not data.startswith((b"\r", b"\n"))
        events: list[StreamEvent] = []
        for line in self._lines.feed(data):
            event = line if isinstance(line, Damaged) else self._event(line)
            if isinstance(event, Record) and isinstance(line, bytes):
                events.append(replace(event, torn=torn) if (torn := self._torn_field(line)) else event)
            elif isinstance(event, Damaged):
                events += self._unreadable(event)
            elif event:
                events.append(event)
            self._may_be_cut = False
            self._stalled_before = self._has_stalled if isinstance(event, Record) else self._stalled_before
            self._has_stalled = False
        return events

    def resume(self, data: bytes) -> None:
        """These bytes come after a silence. In the middle of a line, they may be the end of a later one."""
        self._has_stalled |= self.is_in_line and data[:1] not in (b"", b"\r", b"\n")

    @property
    def is_in_line(self) -> bool:
        return self._lines.is_in_line

    def clear(self, may_be_cut: bool = False) -> None:
        """After a break. With ``may_be_cut``, the next line may have begun before the port was open."""
        self._lines.clear()
        self._may_be_cut, self._has_stalled = may_be_cut, False

    def _torn_field(self, line: bytes) -> str:
        """Noise turns a digit into NUL. That cannot be told from padding, unless the logger always pads."""
        layout = self._format
        before, self._padding = self._padding, (line.startswith(_NUL), line.endswith(_NUL))
        is_head, is_tail = (
            layout.checksum == "none" and now > was for now, was in zip(self._padding, before, strict=True)
        )
        is_head |= self._may_be_cut and layout.checksum != "crc16"
        body = line.strip(_NUL)
        # Some loggers print every line in parts, as each value becomes known.
        if self._has_stalled and not self._stalled_before and layout.checksum == "none":
            return JOINED
        if is_tail and layout.fields[-1] in NUMBER_FIELDS:
            return layout.fields[-1]
        # A label or a start mark in front shows that no digit has been lost.
        return (
            layout.fields[0]
            if is_head and layout.fields[0] in NUMBER_FIELDS and body[:1] in b"0123456789."
            else ""
        )

    def _unreadable(self, damaged: Damaged) -> list[StreamEvent]:
        layout = self._format
        text = damaged.data.decode(layout.encoding, "replace").strip()
        if self._resembles_end(text):
            return [damaged, Break(may_hide_end=True)]
        has_cells = layout.separator.strip() and layout.separator in text
        has_numbers = len(_DIGITS.findall(text)) >= max(len(self._numbers), 2)
        is_prose = len(_LETTER.findall(text)) >= _FEWEST_LETTERS and not (has_cells or has_numbers)
        return [Prose(damaged.data) if is_prose else damaged]

    def _resembles_end(self, text: str) -> bool:
        """With one character mended, or with the head of a torn line taken from in front of it."""
        if not (end := self._format.end):
            return False
        text = text[-_LONGEST_END:]
        guesses = [text[at:] for at in range(1, len(text))]
        if len(_UNPRINTABLE.findall(text)) == 1:
            guesses += [_UNPRINTABLE.sub(letter, text) for letter in set(_LETTER.findall(end.pattern))]
        return any(map(end.search, guesses))

    def _event(self, line: bytes) -> StreamEvent | None:
        layout = self._format
        whole = line.removeprefix(b"\xef\xbb\xbf").strip(_FRAMING)
        body = whole if layout.checksum == "none" else _checked(whole, layout.checksum)
        # Headings and end marks often carry no checksum.
        text = (whole if body is None else body).decode(layout.encoding, "replace")
        if layout.end and (ended := layout.end.search(text.strip())):
            named = [name for name in ("refusal", "obstacle") if ended.groupdict().get(name)]
            return End(named[0].upper() if named else "")
        if not text.strip():
            # The checksum of nothing is 00, so the bare end of a torn line can pass for a blank one.
            return Damaged(line) if body is not None and whole.strip() != body.strip() else None
        if layout.ignore and layout.ignore.search(text.strip()):
            return None
        cells = None if body is None else self._cells(text)
        if cells is None:
            return Damaged(line)
        values, has_count = {}, True
        for at, name in self._numbers:
            cell = cells[at] if cells[at].isascii() else half_width(cells[at])
            if _NUMBER.fullmatch(cell) and not ("," in cell and _THOUSANDS.fullmatch(cell)):
                values[name] = float(cell.replace(",", ".").replace(" ", ""))
            elif name == "count" and self._is_sws and cell in _NO_TURNS:
                values[name], has_count = 0.0, False
            elif name != "torque" or cell.strip("-"):
                return Damaged(line)
        soil, remark = ("" if at is None else cells[at] for at in self._texts)
        return record_of(values, self._factors, soil, remark, has_count=has_count)

    def _cells(self, text: str) -> list[str] | None:
        layout = self._format
        if layout.pattern:
            found = layout.pattern.fullmatch(text.strip())
            return [(found[name] or "").strip() for name in layout.pattern.groupindex] if found else None
        wanted = len(layout.fields)
        cells = text.split(None if layout.separator == " " else layout.separator)
        if len(cells) == wanted + 1 and not cells[-1].strip():
            cells.pop()
        elif len(cells) == wanted - 1 and layout.separator == " " and layout.fields[-1] == "remark":
            cells.append("")
        return [cell.strip().strip('"') for cell in cells] if len(cells) == wanted else None


def _checked(line: bytes, checksum: str) -> bytes | None:
    """The line less its checksum, if that holds. It covers neither a leading ``$`` nor its own ``*``."""
    digits, compute = CHECKSUMS[checksum]
    line = line.rstrip()
    body = line[:-digits].removesuffix(b"*")
    return body if line[-digits:].upper() == b"%0*X" % (digits, compute(body.removeprefix(b"$"))) else None
