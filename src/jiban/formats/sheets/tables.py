"""A table by the meanings of its columns, whatever its layout was."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from jiban.errors import InputError
from jiban.formats.account import Kind
from jiban.formats.sheets import cells
from jiban.formats.sheets.findings import SheetFindings
from jiban.formats.sheets.grid import NO_VALUE, Sheet
from jiban.formats.sheets.heading_rows import Field
from jiban.formats.sheets.headings import resembled
from jiban.formats.sheets.vocabulary import CONVERTED, COUNTS, LABELS, LABORATORY, TEXTS, UNITS
from jiban.model import Message
from jiban.text import half_width

Numbers = list[float | None]


@dataclass
class Table:
    sheet: Sheet
    line: int
    """Of its headings."""
    lines: list[int]
    """Of each row."""
    columns: dict[str, list[str]]
    fields: dict[str, Field]
    findings: SheetFindings
    strangers: list[Field] = field(default_factory=list)
    """Columns that hold something, under headings that are not understood."""
    sample_number: Field | None = None
    """The column that numbers the samples, if it was not used."""
    other_texts: list[str] = field(default_factory=list)
    """Of samples: the cells that were not used or only gave a depth, and so may yet name a hole."""
    is_point_inferred: bool = False
    """The column of points was told from its cells, so it gives way to the header block."""

    def has(self, *meanings: str) -> bool:
        return not self.columns.keys().isdisjoint(meanings)

    @property
    def is_export(self) -> bool:
        """Our own export is read to the letter."""
        return "record" in self.columns

    @property
    def kind(self) -> Kind:
        if self.has("wet", "dry"):
            return "soil"
        if self.has(*COUNTS, "torque"):
            return "interval"
        return "sample" if self.has(*LABORATORY) else "layer"

    def only(self, rows: Sequence[int]) -> Table:
        columns = {meaning: [texts[row] for row in rows] for meaning, texts in self.columns.items()}
        lines = [self.lines[row] for row in rows]
        return replace(self, lines=lines, columns=columns, findings=self.findings.copy())

    def can_take(self, other: Table) -> bool:
        """Whether both have the same numbers in the same units."""
        return self._units() == other._units()

    def take(self, other: Table) -> None:
        """Adds the rows of the next page or panel."""
        for meaning in self.columns.keys() | other.columns.keys():
            own = self.columns.setdefault(meaning, [""] * len(self.lines))
            own += other.columns.get(meaning, [""] * len(other.lines))
        self.lines += other.lines
        self.fields = other.fields | self.fields
        self.findings.take(other.findings)

    def error(self, row: int | None, cause: Message, meaning: str = "") -> InputError:
        """At a row, or at the headings."""
        on_its_side = self.fields[meaning].line if meaning in self.fields else 0
        return self.sheet.error(on_its_side or (self.line if row is None else self.lines[row]), cause)

    def require(self, title: str, *meanings: str) -> None:
        if self.has(*meanings):
            return
        for stranger in self.strangers:
            if resembled(stranger.title) in meanings:
                values = {"column": title, "heading": stranger.title[:40]}
                raise self.error(None, Message("infile.needs_heading", values))
        raise self.error(None, Message("infile.needs_column", {"column": title}))

    def unit(self, meaning: str) -> str:
        found = self.fields[meaning].heading if meaning in self.fields else None
        if not found or not found.unit or found.unit in UNITS[meaning]:
            return found.unit if found else ""
        if meaning in (*CONVERTED, "water"):
            values = {"unit": found.unit, "units": ", ".join(UNITS[meaning])}
            raise self.error(None, Message("infile.unit", values), meaning)
        return ""

    def texts(self, meaning: str) -> list[str]:
        """A column's cells, with ditto marks resolved. All are empty if there is no such column."""
        texts = list(self.columns.get(meaning) or [""] * len(self.lines))
        if NO_VALUE in texts:
            raise self.error(texts.index(NO_VALUE), Message("infile.no_value"), meaning)
        if not self.is_export and not cells.DITTO.isdisjoint(texts):
            for row, text in enumerate(texts):
                if text in cells.DITTO:
                    if not row:
                        raise self.error(0, Message("infile.ditto"), meaning)
                    texts[row] = str(texts[row - 1])
        return texts

    def words(self, meaning: str) -> list[str]:
        return [text and cells.unescaped(str(text)) for text in self.texts(meaning)]

    def numbers(
        self, meaning: str, texts: Sequence[str] | None = None, scale: float | None = None
    ) -> Numbers:
        """A column in the model's unit. ``texts`` and ``scale`` stand in for its cells and its unit."""
        if meaning not in self.columns:
            return [None] * len(self.lines)
        units = UNITS[meaning]
        scale = scale or units.get(self.unit(meaning), 1.0)
        texts = self.texts(meaning) if texts is None else texts
        known: dict[str, float | None] = {"": None}
        for text in dict.fromkeys(filter(None, texts)):
            try:
                known[text] = cells.number(text, units, scale, self.decimal)
            except InputError as error:
                raise self.error(texts.index(text), error.message, meaning) from None
        return [known[text] for text in texts]

    def numbers_to_compare(self, meaning: str) -> Numbers:
        """A column that only checks another. What is no number in it is None, and no fault."""
        known: dict[str, float | None] = {}
        texts = self.columns.get(meaning) or [""] * len(self.lines)
        for text in set(texts):
            try:
                known[text] = cells.number(text, {}, 1.0, self.decimal)
            except InputError:
                known[text] = None
        return [known[text] for text in texts]

    @cached_property
    def decimal(self) -> cells.Decimal:
        texts = {text for meaning, column in self.columns.items() if meaning not in TEXTS for text in column}
        return cells.decimal_mark(texts) if "," in half_width("".join(texts)) else "."

    def _units(self) -> dict[str, str]:
        return {meaning: self.unit(meaning) for meaning in self.columns if meaning not in (*TEXTS, *LABELS)}
