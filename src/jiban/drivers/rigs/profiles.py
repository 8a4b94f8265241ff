"""Profiles: small TOML files that describe a rig's port and, unless it is fixed, its format.

A profile is checked whole before anything is recorded. Unknown keys are refused, since a misspelt one would
change depths or counts in silence.
"""

import codecs
import re
import struct
import tomllib
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from jiban.drivers.transport import PortSettings
from jiban.errors import InputError
from jiban.model import RIG_TESTS, Test
from jiban.toml_keys import REQUIRED, Dialect, Keys
from jiban.units import LOAD_KN, TORQUE_NM

EXAMPLES = Path(__file__).parent / "example_profiles"
NUMBER_FIELDS = ("counter", "top", "depth", "count", "load", "torque")
TEXT_FIELDS = ("soil", "remark")
SKIPPED = "-"
UNITS: Mapping[str, Mapping[str, float]] = {
    "depth": {"mm": 1.0, "cm": 10.0, "m": 1000.0},
    "load": LOAD_KN,
    "torque": TORQUE_NM,
}
"""Factors to mm, kN and N·m."""
REGISTER_TYPES = {"u16": ">H", "i16": ">h", "u32": ">I", "i32": ">i", "f32": ">f"}
_ALIASES = {"blows": "count", "half_turns": "count", "": SKIPPED}
_ENCODINGS = {name: name for name in ("ascii", "utf-8", "cp932", "euc_jp", "iso8859-1")} | {
    "shift_jis": "cp932"
}
_MAX_BYTES = 16_000
_MAX_REGISTERS = 125
_DIALECT = Dialect(
    lambda file, key, cause: InputError("rigprofile.key", name=file, at=key, remedy=cause),
    is_exact=True,
    missing=None,
    misspelt="rigprofile.unknown",
    unknown="rigprofile.unknown",
    not_a_number="rigprofile.number",
    out_of_range="rigprofile.number",
    not_whole="rigprofile.whole",
    not_text="rigprofile.text",
    not_a_choice="rigprofile.one_of",
    not_a_table="rigprofile.table",
)


class Register(NamedTuple):
    address: int
    type: str
    scale: float

    @property
    def words(self) -> int:
        return struct.calcsize(REGISTER_TYPES[self.type]) // 2


@dataclass(frozen=True)
class TextFormat:
    encoding: str
    separator: str
    pattern: re.Pattern[str] | None
    fields: tuple[str, ...]
    ignore: re.Pattern[str] | None
    end: re.Pattern[str] | None
    checksum: str


@dataclass(frozen=True)
class ModbusFormat:
    device: int
    function: int
    low_word_first: bool
    poll_s: float
    registers: Mapping[str, Register]
    end_bits: Mapping[str, int]
    """The status bit for ``end``, ``refusal`` or ``obstacle``."""

    @property
    def span(self) -> tuple[int, int]:
        """The first address and the count of one read that covers every register."""
        first = min(register.address for register in self.registers.values())
        return first, max(each.address + each.words for each in self.registers.values()) - first


@dataclass(frozen=True)
class Stream:
    """What a rig's depths and counts mean. Wraps are in mm and in counts."""

    depth: str = "total"
    counts: str = "each"
    step_mm: float | None = None
    """The penetration from one record to the next: 0 if irregular, None if one interval."""
    depth_wrap_mm: float = 0.0
    count_wrap: float = 0.0
    may_lose_digits: bool = False
    """Its lines have no checksum."""

    @property
    def has_true_depths(self) -> bool:
        """Whether a record's depth means something without the records before it."""
        return self.depth == "total" and not self.depth_wrap_mm


@dataclass(frozen=True)
class Profile:
    name: str
    source: str
    """The TOML, which is stored with each sounding that it decodes."""
    kind: str
    test: Test | None
    port: PortSettings
    stream: Stream
    fields: Collection[str] = ()
    factors: Mapping[str, float] = field(default_factory=dict)
    format: TextFormat | ModbusFormat | None = None
    """None for SGF and the line protocol, whose formats are fixed."""

    def test_for(self, given: Test | None) -> Test:
        """The test to record, if the profile can serve it."""
        if not (test := given or self.test):
            raise InputError("rigprofile.no_test", name=self.name)
        if self.test not in (None, test):
            raise InputError("rigprofile.other_test", name=self.name, own=self.test, test=test)
        if test == "sws" and self.format and "load" not in self.fields:
            raise InputError("rigprofile.no_load", name=self.name)
        return test


def shipped_names() -> list[str]:
    return sorted(path.stem for path in EXAMPLES.glob("*.toml"))


def load_profile(name_or_file: str | Path) -> Profile:
    name = str(name_or_file)
    path = EXAMPLES / f"{name}.toml" if name in shipped_names() else Path(name)
    try:
        if not path.is_file():
            raise FileNotFoundError
        with path.open("rb") as file:
            data = file.read(_MAX_BYTES + 1)
    except OSError, ValueError:
        raise InputError("rigprofile.missing", name=name, names=", ".join(shipped_names())) from None
    if len(data) > _MAX_BYTES:
        raise InputError("rigprofile.too_large", name=name, limit=_MAX_BYTES)
    # Notepad saves any of these.
    for encoding in ("utf-16",) if data[:2] in (b"\xff\xfe", b"\xfe\xff") else ("utf-8-sig", "cp932"):
        try:
            return parse_profile(data.decode(encoding), name)
        except UnicodeDecodeError:
            continue
    raise InputError("rigprofile.not_text", name=name)


def parse_profile(source: str, name: str) -> Profile:
    source = "\n".join(re.split("\r\n?|\n", source))
    try:
        root = Keys(tomllib.loads(source), _DIALECT, name)
    except (ValueError, RecursionError) as error:
        raise InputError("rigprofile.not_toml", name=name, detail=error) from None
    kind = root.choice("kind", ("text", "modbus", "sgf", "line"))
    test = root.choice("test", RIG_TESTS, None)
    port = _port(root.table("port"))
    if kind == "line":
        root.refuse_the_rest()
        return Profile(name, source, kind, test, port, Stream())
    stream = root.table("stream")
    if kind == "sgf":
        rows = Stream(counts="rate", step_mm=stream.number("step_mm", 1, 1000, 25))
        root.refuse_the_rest()
        return Profile(name, source, kind, test, port, rows)
    layout = _text(root.table("text")) if kind == "text" else _modbus(root)
    named = layout.fields if isinstance(layout, TextFormat) else tuple(layout.registers)
    fields = tuple(_ALIASES.get(each, each) for each in named)
    factors = _factors(root.table("units"), fields)
    is_unchecked = isinstance(layout, TextFormat) and layout.checksum == "none"
    meaning = _stream(stream, factors.get("depth", 1.0), may_lose_digits=is_unchecked)
    for needed in ("depth", *["count"] * (meaning.counts != "lines"), *["counter"] * (kind == "modbus")):
        if needed not in fields:
            key = f"{kind}.fields" if kind == "text" else "registers"
            raise root.fault(key, "rigprofile.needs_field", field=needed)
    if "top" in fields and meaning.depth != "total":
        raise stream.fault("depth", "rigprofile.one_of", choices='"total"')
    root.refuse_the_rest()
    if test is None and "load" in fields and "torque" not in fields:
        test = "sws"
    return Profile(name, source, kind, test, port, meaning, fields, factors, layout)


def _port(table: Keys) -> PortSettings:
    return PortSettings(
        table.whole("baud", 50, 4_000_000, 9600),
        table.choice("bits", (7, 8), 8),
        table.choice("parity", ("N", "E", "O"), "N"),
        table.choice("stop_bits", (1, 2), 1),
        table.choice("dtr", (True, False), True),
    )


def _factors(table: Keys, fields: Collection[str]) -> dict[str, float]:
    factors = {}
    for name, known in UNITS.items():
        if unit := table.choice(name, known, REQUIRED if name in fields else None):
            factors[name] = known[unit]
    return factors


def _stream(table: Keys, depth_factor: float, *, may_lose_digits: bool) -> Stream:
    counts = table.choice("counts", ("each", "cumulative", "interval", "rate", "lines"), "each")
    return Stream(
        table.choice("depth", ("total", "rod", "step"), "total"),
        counts,
        table.number("step_mm", 0, 1000, 0 if counts == "lines" else None),
        table.number("depth_wrap", 0, 2**32, 0) * depth_factor,
        table.number("count_wrap", 0, 2**32, 0),
        may_lose_digits,
    )


def _text(table: Keys) -> TextFormat:
    try:
        encoding = _ENCODINGS[codecs.lookup(table.verbatim("encoding", "utf-8")).name]
    except LookupError, ValueError:
        choices = '"ascii", "utf-8", "cp932", "euc-jp", "latin-1"'
        raise table.fault("encoding", "rigprofile.one_of", choices=choices) from None
    pattern = _pattern(table, "pattern")
    key = "pattern" if pattern else "fields"
    named = list(pattern.groupindex) if pattern else table.take("fields", REQUIRED)
    known = (*NUMBER_FIELDS, *TEXT_FIELDS, SKIPPED)
    if not isinstance(named, list) or any(each not in (*known, *_ALIASES) for each in named):
        raise table.fault(key, "rigprofile.field_names", choices=", ".join(known))
    fields = tuple(_ALIASES.get(each, str(each)) for each in named)
    if twice := [each for each in fields if each != SKIPPED and fields.count(each) > 1]:
        raise table.fault(key, "rigprofile.twice", field=twice[0])
    separator = "" if pattern else table.verbatim("separator", ",")
    checksum = table.choice("checksum", ("none", "xor", "sum", "crc16"), "none")
    ignore, end = _pattern(table, "ignore"), _pattern(table, "end")
    return TextFormat(encoding, separator, pattern, fields, ignore, end, checksum)


def _pattern(table: Keys, key: str) -> re.Pattern[str] | None:
    try:
        return re.compile(text) if (text := table.verbatim(key, "")) else None
    except (re.error, OverflowError, RecursionError) as error:
        raise table.fault(key, "rigprofile.pattern", detail=str(error)) from None


def _modbus(root: Keys) -> ModbusFormat:
    table, listed, status = root.table("modbus"), root.table("registers"), root.table("status")
    registers = {}
    for name in ("counter", "status", *NUMBER_FIELDS[1:], "blows", "half_turns"):
        if listed.take(name, None) is not None:
            entry = listed.table(name)
            is_bits = name in ("counter", "status")
            registers[_ALIASES.get(name, name)] = Register(
                entry.whole("address", 0, 65535),
                entry.choice("type", ("u16", "u32") if is_bits else REGISTER_TYPES, "u16"),
                1.0 if is_bits else entry.number("scale", 1e-9, 1e9, 1.0),
            )
    listed.refuse_the_rest()
    highest_bit = 16 * registers["status"].words - 1 if "status" in registers else 31
    bits = {name: status.whole(name, 0, highest_bit, None) for name in ("refusal", "obstacle", "end")}
    end_bits = {name: bit for name, bit in bits.items() if bit is not None}
    if end_bits and "status" not in registers:
        raise root.fault("registers", "rigprofile.needs_field", field="status")
    layout = ModbusFormat(
        table.whole("device", 1, 247, 1),
        table.choice("function", (3, 4), 3),
        table.choice("word_order", ("high_first", "low_first"), "high_first") == "low_first",
        table.number("poll_ms", 1, 2000, 100) / 1000,
        registers,
        end_bits,
    )
    if registers and (layout.span[1] > _MAX_REGISTERS or sum(layout.span) > 65536):
        raise root.fault("registers", "rigprofile.too_wide", limit=_MAX_REGISTERS)
    words = [each.address + word for each in registers.values() for word in range(each.words)]
    if len(set(words)) < len(words):
        raise root.fault("registers", "rigprofile.overlap")
    return layout
