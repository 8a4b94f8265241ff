"""Columns that a workbook hides. Forms hide their working, but also what is left from another job."""

from jiban.formats.sheets.findings import About
from jiban.formats.sheets.layout import Block
from jiban.formats.sheets.tables import Table
from jiban.formats.sheets.vocabulary import COUNTS, LABORATORY
from jiban.model import Message

_WEIGHTY = (*COUNTS, *LABORATORY, "torque", "plastic", "gravel", "soil", "water")
_VOUCHED_BY = {
    "turns": ("nsw",),
    "nsw": ("turns",),
    "n": ("turns", "nsw", "blows"),
    **dict.fromkeys(("silt", "sand", "gravel"), ("fc",)),
    **dict.fromkeys(("liquid", "plastic"), ("ip",)),
}
"""A hidden column is only working where one of these is shown, since that checks it or is used instead."""


def doubt_hidden_columns(block: Block, table: Table) -> None:
    hidden = block.sheet.hidden_columns
    if block.sample_columns:
        found = dict.fromkeys(hidden.intersection(block.sample_columns), "")
    else:
        filled = {
            meaning: each.index
            for meaning, each in table.fields.items()
            if any(table.columns.get(meaning, ()))
        }
        shown = {meaning for meaning, index in filled.items() if index not in hidden}
        found = {
            index: meaning
            for meaning, index in filled.items()
            if meaning in _WEIGHTY and index in hidden and shown.isdisjoint(_VOUCHED_BY.get(meaning, ()))
        }
    for index, meaning in sorted(found.items()):
        about: About = "samples" if table.kind == "sample" or meaning in LABORATORY else "readings"
        why = Message("unread.hidden_column", {"number": index + 1})
        table.findings.doubt("water" if meaning == "water" else about, why)
