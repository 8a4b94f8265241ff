"""SGF rows, such as ``D=0.025,S=8``, as a logger prints them.

``S`` (blows) and ``H`` (half turns) are rates per 0.2 m. Loggers without a torque sensor write 0, and the
operator types the torque as text. Loads outside 0–1 kN are held within it, as when a file is read.
"""

import re

from jiban.drivers.lines import Damaged, LineSplitter
from jiban.drivers.rigs.records import LARGEST, MAX_TEXT_CHARS, End, Record, StreamEvent
from jiban.model import Message, Test

METHODS = {"srs": ("8", "108A"), "sws": ("102", "101", "2"), "mrs": ()}
_ENDS = {"90": "", "91": "REFUSAL", "92": "REFUSAL", "93": "REFUSAL", "94": "REFUSAL"}
_FIELD = re.compile(r",\s*(?=\w+ *=)")
_TYPED_TORQUE = re.compile(r"(?<![\d.,-])(\d{1,6}(?:[.,]\d{1,6})?) ?(k?)Nm\b", re.IGNORECASE)
_MAX_LINE_BYTES = 1024


class SgfDecoder:
    def __init__(self, test: Test) -> None:
        self._test = test
        self._method = ""
        self._lines = LineSplitter(_MAX_LINE_BYTES)

    def feed(self, data: bytes) -> list[StreamEvent]:
        events: list[StreamEvent] = []
        for line in self._lines.feed(data):
            events += [line] if isinstance(line, Damaged) else self._events(line)
        return events

    @property
    def is_in_line(self) -> bool:
        return self._lines.is_in_line

    def clear(self, may_be_cut: bool = False) -> None:
        """A row that has lost its head has lost its ``D=``, and so cannot pass for a whole one."""
        self._lines.clear()

    def _events(self, line: bytes) -> list[StreamEvent]:
        try:
            text = line.decode("utf-8-sig")
        except UnicodeDecodeError:
            text = line.decode("latin-1")
        text = text.replace("−", "-").strip(" \t,")
        if text in ("$", "#$"):
            self._method = ""
            return [End()]
        pairs = [field.partition("=") for field in _FIELD.split(text)]
        values = {key.strip(): value.strip() for key, equals, value in pairs if equals}
        if "D" not in values:
            if method := values.get("HM", "").upper().lstrip("0"):
                self._method = method
            return [] if text in ("", "#") or any(key.startswith("H") for key in values) else [Damaged(line)]
        if self._method and self._method not in METHODS[self._test]:
            # Another method has another hammer.
            facts = {"method": self._method[:20], "test": self._test.upper()}
            return [Message("rigwarning.sgf_method", facts), Damaged(line)]
        codes = [value.strip() for key, _, value in pairs if key == "K"]
        words = [value.strip() for key, _, value in pairs if key == "T"]
        # A torque typed under K leaves its unit under T.
        is_torque = bool(words) and words[0].lower() == "nm"
        remark = " ".join([*(code for code in codes if is_torque or not code.isdigit()), *words])
        remark = remark.strip()[:MAX_TEXT_CHARS]
        try:
            events = self._weight(values, remark) if self._test == "sws" else self._ram(values, remark)
        except KeyError, ValueError:
            events = [Damaged(line)]
        return [*events, *(End(_ENDS[code]) for code in codes if code in _ENDS and not is_torque)]

    def _ram(self, values: dict[str, str], remark: str) -> list[StreamEvent]:
        torque_nm = _number(values.get("AB") or "0") or round(_number(values.get("V") or "0") * 1000, 6)
        read_nm = torque_nm or None
        if remark:
            for digits, kilo in _TYPED_TORQUE.findall(remark):
                read_nm = round(_number(digits) * (1000 if kilo else 1), 6)
            remark = _TYPED_TORQUE.sub("", remark).strip()
        return [Record(_depth_mm(values), _rate(values["S"]), torque_nm=read_nm, remark=remark)]

    def _weight(self, values: dict[str, str], remark: str) -> list[StreamEvent]:
        load_kn = _number(values.get("W") or values["A"])
        held_kn = min(max(load_kn, 0.0), 1.0)
        record = Record(_depth_mm(values), _rate(values.get("H") or "0"), held_kn, remark=remark)
        return [record] if held_kn == load_kn else [Message("rigwarning.load_held"), record]


def _number(text: str) -> float:
    value = float(text.replace(",", "."))
    if not abs(value) < LARGEST:
        raise ValueError(text)
    return value


def _rate(text: str) -> float:
    if (rate := _number(text)) < 0:
        raise ValueError(text)
    return rate


def _depth_mm(values: dict[str, str]) -> float:
    return round(_number(values["D"]) * 1000, 3)
