"""A first profile for the logger that was heard, and what it would read.

What cannot be known is written as ``"?"``, which ``jiban record`` refuses by its key.
"""

import json
import re
from dataclasses import asdict, dataclass

from jiban.drivers.lines import Damaged
from jiban.drivers.probe.column_guessing import UNKNOWN, Guess, guess
from jiban.drivers.probe.line_layout import NUMBER, Layout
from jiban.drivers.rigs.profiles import NUMBER_FIELDS, SKIPPED, TEXT_FIELDS, UNITS, parse_profile
from jiban.drivers.rigs.records import Prose
from jiban.drivers.rigs.text_logger import TextDecoder
from jiban.drivers.transport import PortSettings
from jiban.errors import InputError
from jiban.i18n import printable, t
from jiban.model import Test

SHOWN_ROWS = 8
_OPEN_KEY = re.compile(r'^(depth|load|torque|counts) = "\?"', re.MULTILINE)
END = "(?i)^(end|終了|測定終了|(?P<refusal>refusal|貫入不能))$"


@dataclass(frozen=True, slots=True)
class Draft:
    source: str
    fields: list[str]
    rows: list[list[str]]
    open_keys: list[str]
    """The keys that a person must still fill in."""

    def unreadable(self, data: bytes) -> int | None:
        """How many lines the recorder would lose, whatever the units. None while fields are missing."""
        stand_ins = {"depth": "mm", "load": "N", "torque": "Nm", "counts": "each"}
        source = _OPEN_KEY.sub(lambda found: _key(found[1], stand_ins[found[1]]), self.source)
        try:
            profile = parse_profile(source, "draft")
        except InputError:
            return None
        by_test = (TextDecoder(profile, test).feed(data) for test in ("sws", "srs"))
        # The first line may have been joined part of the way.
        return min(sum(isinstance(event, Damaged | Prose) for event in events[1:]) for events in by_test)


def sgf_profile(settings: PortSettings) -> str:
    return "\n".join([_comment(t("probing.draft_sgf")), 'kind = "sgf"', *_port(settings), ""])


def line_profile(settings: PortSettings) -> str:
    return "\n".join([_key("kind", "line"), *_port(settings), ""])


def text_draft(layout: Layout, settings: PortSettings) -> Draft:
    guessed = guess(layout)
    open_keys = [f"units.{name}" for name, unit in guessed.units.items() if unit == UNKNOWN]
    if guessed.counts == UNKNOWN:
        open_keys.append("stream.counts")
    if not {"depth", "count"} <= set(guessed.fields):
        open_keys.insert(0, "text." + ("fields" if layout.separator else "pattern"))
    source = [
        _comment(t("probing.draft_head")),
        *(_comment("  " + " | ".join(row)[:200]) for row in layout.rows[:SHOWN_ROWS]),
        'kind = "text"',
        *_port(settings),
        *_text(layout, guessed.fields, layout.heading and f"^{re.escape(layout.heading.strip())}$", END),
        *_units_and_stream(guessed),
        "",
    ]
    return Draft("\n".join(source), guessed.fields, layout.rows, open_keys)


def finished_profile(
    layout: Layout, settings: PortSettings, test: Test, meaning: Guess, ignore: str, end: str
) -> str:
    """With what a person has said that the columns and the other lines mean."""
    head = [_comment(t("connecting.profile_head")), _key("kind", "text"), _key("test", test)]
    text = _text(layout, meaning.fields, ignore, end)
    return "\n".join([*head, *_port(settings), *text, *_units_and_stream(meaning), ""])


def _port(settings: PortSettings) -> list[str]:
    return ["", "[port]", *(_key(name, value) for name, value in asdict(settings).items())]


def _text(layout: Layout, fields: list[str], ignore: str, end: str) -> list[str]:
    lines = ["", "[text]", _key("encoding", layout.encoding)]
    names = _comment(t("probing.draft_fields", names=", ".join((*NUMBER_FIELDS, *TEXT_FIELDS))))
    if layout.separator:
        lines += [_key("separator", layout.separator), names, _key("fields", fields)]
    else:
        numbers = [f"(?:{NUMBER})" if name == SKIPPED else f"(?P<{name}>{NUMBER})" for name in fields]
        first, *middle, last = map(_words, layout.between)
        joints = [words or r"(?:\s+|(?=[+-]))" for words in middle]
        pattern = first + "".join(map(str.__add__, numbers, [*joints, last], strict=False))
        lines += [names, _key("pattern", pattern)]
    if ignore:
        lines.append(_key("ignore", ignore))
    return [*lines, _comment(t("probing.draft_end")), _key("end", end), _key("checksum", layout.checksum)]


def _words(text: str) -> str:
    return r"\s*{}\s*".format(r"\s+".join(map(re.escape, text.split()))) if text else ""


def _units_and_stream(guessed: Guess) -> list[str]:
    lines = ["", "[units]"]
    for name, known in UNITS.items():
        line = f"{_key(name, guessed.units.get(name, UNKNOWN))}  # {', '.join(known)}"
        lines.append(line if name in guessed.units else _comment(line))
    step = _key("step_mm", 25 if guessed.step_mm is None else guessed.step_mm)
    return [
        *(*lines, "", "[stream]", _key("depth", guessed.depth)),
        *(_comment(t("probing.draft_counts")), _key("counts", guessed.counts)),
        *(_comment(t("probing.draft_step")), _comment(step) if guessed.step_mm is None else step),
    ]


def _key(name: str, value: object) -> str:
    if isinstance(value, str) and "\\" in value and "'" not in value and value.isprintable():
        return f"{name} = '{value}'"
    # TOML's values are JSON's, except that it forbids a bare DEL.
    return f"{name} = {json.dumps(value, ensure_ascii=False)}".replace("\x7f", r"\u007f")


def _comment(text: str) -> str:
    return f"# {printable(text)}"
