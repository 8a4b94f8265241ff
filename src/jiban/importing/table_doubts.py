"""Doubts about a laboratory's file that its cells do not show: where it lies, and what came with it."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from itertools import product
from pathlib import PurePath

from jiban.errors import InputError
from jiban.formats.account import HOLE_MENTIONED, Contents
from jiban.formats.sheets.cells import folded
from jiban.formats.sheets.headings import holes_named_in
from jiban.model import Doubt

_HOLE_IN_PATH = "unread.hole_in_path"
_ROUNDING = 1.0
"""In points of Fc, Ip or clay."""


def with_path_doubted(contents: Contents, folder: str = "", points: Collection[str] = ()) -> Contents:
    """Samples that name no point go to every point, though their file is called No.2_粒度.csv.

    Jobs are numbered too, so a folder counts only if it is named after one of ``points``, which are folded.
    """
    if contents.soundings or "" not in contents.samples:
        return contents
    name = contents.account.name
    named = [*holes_named_in(PurePath(name).stem), *([folder] if folded(folder) in points else [])]
    if not (holes := {folded(each): each for each in named}):
        return contents
    values = {"name": name, "holes": ", ".join(holes.values())[:60]}
    doubts = (*contents.sample_doubts.get("", ()), Doubt("samples", _HOLE_IN_PATH, values))
    return replace(contents, sample_doubts={**contents.sample_doubts, "": doubts})


def spares(doubt: Doubt, point: str) -> bool:
    """A doubt of whose the samples are spares the only hole that is spoken of."""
    if doubt.key not in (HOLE_MENTIONED, _HOLE_IN_PATH):
        return False
    # A point may have its name from a file such as No.2_SWS.csv.
    return folded(str(doubt.params["holes"])) in map(folded, (point, ", ".join(holes_named_in(point))))


def refuse_rivals(tables: Sequence[Contents]) -> None:
    """A later table corrects an earlier one, but the order of files does not say which is the later."""
    seen: dict[tuple[str, float, str], tuple[Contents, float]] = {}
    for table in tables:
        for point, samples in table.samples.items():
            for sample, quantity in product(samples, ("fc_pct", "ip", "clay_pct")):
                if (value := getattr(sample, quantity)) is None:
                    continue
                first, theirs = seen.setdefault((folded(point), sample.depth_m, quantity), (table, value))
                if first is not table and abs(theirs - value) > _ROUNDING:
                    names = {"first": first.account.name, "second": table.account.name}
                    raise InputError("importing.tables_differ", depth_m=sample.depth_m, **names)
