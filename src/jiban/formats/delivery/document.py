"""One XML file, parsed without trusting it: no entity is expanded, and no DTD is fetched or obeyed."""

import re
from contextlib import suppress
from functools import cached_property, lru_cache
from typing import NoReturn
from xml.etree.ElementTree import Element, ParseError, TreeBuilder, fromstring
from xml.parsers import expat

from jiban.errors import InputError
from jiban.formats.account import as_typed, at_line
from jiban.formats.sheets import cells
from jiban.formats.text_files import check_row_count, error_at
from jiban.model import MAX_DEPTH_M, Message, Position

VERSIONS = (2.1, 3.0, 4.0)
# The text is decoded already. Its declaration may name another encoding, or follow blank lines.
_DECLARATION = re.compile(r"<\?xml\s[^>]{0,200}\?>")
_NEEDS_GUARDS = ("<!ENTITY", "<!ATTLIST", "xmlns")
"""The last, because ElementTree would put the namespace into every tag."""
_ONCE_IN_A_RECORD = ("深度", "打撃回数", "貫入量", "孔内水位")
_LONGEST_NUMBER = 60


class Document:
    def __init__(self, text: str, name: str) -> None:
        # An element has at most two tags, and an attribute takes as much memory as an element.
        check_row_count(max(text.count("<") // 2, text.count("=")), name)
        self.name = name
        self._text = _DECLARATION.sub(lambda found: "\n" * found[0].count("\n"), text, count=1)
        self.root = self._parsed()

    def _parsed(self) -> Element:
        # ElementTree's parser is twice as fast and has no guards, so it gets only what needs none.
        if not any(word in self._text for word in _NEEDS_GUARDS):
            with suppress(ParseError):
                return fromstring(self._text)
        builder, parser = TreeBuilder(), self._parser()
        parser.StartElementHandler = builder.start
        parser.EndElementHandler = builder.end
        parser.CharacterDataHandler = builder.data
        try:
            parser.Parse(self._text, True)
        except expat.ExpatError as error:
            raise error_at(self.name, error.lineno, Message("infile.bad_xml")) from None
        return builder.close()

    def _parser(self) -> expat.XMLParserType:
        def refuse_declared(*_: object) -> NoReturn:
            raise InputError("infile.xml_entities", name=self.name)

        def refuse_undeclared(entity: str, _: object) -> NoReturn:
            raise InputError("delivery.entity", name=self.name, entity=entity[:20])

        parser = expat.ParserCreate()
        parser.buffer_text = True
        # A default in a DTD would be copied into every element, however long it is.
        parser.specified_attributes = True
        parser.EntityDeclHandler = refuse_declared
        parser.SkippedEntityHandler = refuse_undeclared
        return parser

    def line(self, element: Element) -> int:
        return self._lines[element]

    def place(self, element: Element) -> Message:
        return at_line(self.name, self.line(element))

    def place_of(self, tag: str) -> Message:
        return as_typed(f"{self.name} <{tag}>")

    @cached_property
    def _lines(self) -> dict[Element, int]:
        """By a second pass, since few files have anything to point at."""
        lines: list[int] = []
        parser = self._parser()
        parser.StartElementHandler = lambda *_: lines.append(parser.CurrentLineNumber)
        parser.Parse(self._text, True)
        return dict(zip(self.root.iter(), lines, strict=True))

    def fields_of(self, record: Element) -> dict[str, str]:
        """The filled children of a record, without the prefix that repeats the record's name."""
        prefix = f"{record.tag}_"
        fields: dict[str, str] = {}
        for child in record:
            if text := own_text(child):
                key = child.tag.removeprefix(prefix)
                if fields.get(key, text) != text and key.endswith(_ONCE_IN_A_RECORD):
                    raise self.repeated(child)
                fields[key] = text
        return fields

    def repeated(self, element: Element) -> InputError:
        """Two records that an editor has run together. Either value would drop the other unseen."""
        return error_at(
            self.name, self.line(element), Message("delivery.repeated", {"tag": element.tag[:40]})
        )

    def version(self) -> float:
        typed = self.root.get("DTD_version", "").strip()
        if (version := number(typed)) is None or version not in VERSIONS:
            raise InputError("infile.xml_version", name=self.name, version=typed[:20])
        return version


def text_in(parent: Element, tag: str) -> str:
    """That of the first such element at any depth, since versions nest their elements differently."""
    element = next(parent.iter(tag), None)
    return "" if element is None else own_text(element)


def own_text(element: Element) -> str:
    """A tag inside a value becomes a space, so that half of a number never passes for the whole."""
    text = element.text or ""
    if len(element):
        text = " ".join((text, *(inner.tail or "" for inner in element)))
    return text.strip()


def number(typed: str, unit: str = "") -> float | None:
    """None for a blank, a void marker, or what is no number. ``unit`` may be typed after it."""
    return _number(typed, unit) if 0 < len(typed) <= _LONGEST_NUMBER else None


@lru_cache(maxsize=4096)  # Logs repeat a few hundred counts and depths.
def _number(typed: str, unit: str) -> float | None:
    try:
        return cells.number(typed, {unit: 1.0}, decimal="" if "," in typed or "，" in typed else ".")
    except InputError:
        return None


def depth_m(typed: str) -> float | None:
    value = number(typed, "m")
    return value if value is not None and 0 <= value < MAX_DEPTH_M else None


def position_in(parent: Element, source: str) -> Position | None:
    """On whichever datum the file uses."""
    angles = []
    for axis, limit in (("緯度", 90), ("経度", 180)):
        degrees, minutes, seconds = (number(text_in(parent, f"{axis}_{part}")) for part in "度分秒")
        if not degrees or minutes is None or seconds is None:
            return None
        if not (0 < degrees < limit and 0 <= minutes <= 60 and 0 <= seconds <= 60):
            return None
        angles.append(round(degrees + minutes / 60 + seconds / 3600, 8))
    return Position(angles[0], angles[1], source)
