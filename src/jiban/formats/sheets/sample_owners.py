"""Signs that a file's samples are not of the points that they go to. Those that name none go to all."""

import re
from collections.abc import Sequence
from itertools import pairwise

from jiban.formats.account import HOLE_MENTIONED
from jiban.formats.sheets import cells
from jiban.formats.sheets.headings import holes_named_in, is_hole_name
from jiban.formats.sheets.holes import Piece
from jiban.model import Message, Sample

Sampled = tuple[Piece, list[Sample]]

_NUMBERED = re.compile(r"(\D+?)[-.]?0*(\d+)")


def doubt_owners(sampled: Sequence[Sampled]) -> None:
    sampled = [(piece, own) for piece, own in sampled if not piece.table.is_export]
    unnamed = [(piece, own) for piece, own in sampled if not piece.point]
    for piece, _ in sampled:
        if not piece.point:
            _doubt_mentioned(piece)
        elif not piece.table.has("point"):
            _doubt_other_tab(piece)
    if unnamed and (len(unnamed) < len(sampled) or _begin_again(unnamed)):
        table = unnamed[0][0].table
        table.findings.doubt("samples", Message("unread.whose_samples", {"line": table.line}))


def _doubt_mentioned(piece: Piece) -> None:
    """A note, or the samples' own numbers, may tell of their hole."""
    table = piece.table
    texts = [f"{note.label} {note.text}" for note in piece.margins.notes]
    texts += (table.sheet.title, *table.columns.get("remark", ()), *table.other_texts)
    holes = {cells.folded(name): name for text in dict.fromkeys(texts) for name in holes_named_in(text)}
    if holes:
        values = {"line": table.line, "holes": ", ".join(holes.values())[:60]}
        table.findings.doubt("samples", Message(HOLE_MENTIONED, values))


def _doubt_other_tab(piece: Piece) -> None:
    """A sheet that was copied for the next hole may keep the last one's name."""
    title = piece.table.sheet.title
    tab, named = (_NUMBERED.fullmatch(cells.folded(text[:40])) for text in (title, piece.point))
    if is_hole_name(title) and tab and named and tab[1] == named[1] and tab[2] != named[2]:
        why = Message("unread.other_tab", {"sheet": title, "point": piece.point})
        piece.table.findings.doubt("samples", why)


def _begin_again(unnamed: Sequence[Sampled]) -> bool:
    """Whether the depths go back up in another table, or after an empty row.

    Only an Fc counts, since a second table may give the limits of the same samples.
    """
    last_m = -1.0
    for piece, own in unnamed:
        is_apart = True
        for (above, line), sample in zip(pairwise([0, *piece.table.lines]), own, strict=True):
            is_apart = is_apart or line > above + 1
            if sample.fc_pct is not None:
                if is_apart and sample.depth_m <= last_m:
                    return True
                last_m, is_apart = sample.depth_m, False
    return False
