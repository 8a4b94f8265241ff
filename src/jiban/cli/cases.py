"""What the analysis commands share: their options, the files that a case names, and plain tables."""

import os
from collections.abc import Callable, Iterable, Sequence
from dataclasses import asdict, dataclass, replace
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from jiban.cli.options import PATH, db_option, json_option, number
from jiban.errors import InputError
from jiban.i18n import printable, say, t
from jiban.model import Message, Sounding, WaterReading
from jiban.text import display_width

if TYPE_CHECKING:
    from jiban.analysis.case import Case, SoundingChoice
    from jiban.analysis.ground import Ground
    from jiban.analysis.motion import Motion
    from jiban.report.drawing.document import Pdf

_MEASUREMENTS = ("samples", "water_m", "fc_pct", "unit_weight_kn_m3")
_OPTIONS: dict[str, dict[str, Any]] = {
    "motion": {"type": PATH, "metavar": "FILE"},
    "unit": {"type": click.Choice(("gal", "m/s2", "g"), case_sensitive=False)},
    "step": {"type": number(0.001, 0.05), "metavar": "SECONDS"},
    "column": {"type": click.IntRange(1, 100), "metavar": "N"},
    "sounding": {"type": PATH, "metavar": "FILE"},
    "site": {},
    "point": {},
}


@dataclass(frozen=True)
class Inputs:
    """The command line's choices, which come before the case's own."""

    path: Path
    db: Path
    motion: Path | None
    unit: str | None
    step: float | None
    column: int | None
    sounding: Path | None
    site: str | None
    point: str | None

    def load(self) -> tuple[Case, Ground, Motion]:
        # The matrices are small, so a second thread only waits, and for long on a busy computer.
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
        from jiban.analysis.case_ground import ground_of
        from jiban.formats.cases.case_file import parse_case

        case, dropped = self._for_this_hole(parse_case(*_text(self.path)))
        sounding, unused = self._sounding(case)
        ground = ground_of(case, sounding)
        return case, replace(ground, notes=(*dropped, *unused, *ground.notes)), self._motion(case)

    def _for_this_hole(self, case: Case) -> tuple[Case, list[Message]]:
        """What a case says was measured in its own hole must not settle another."""
        from jiban.formats.reading import same_point

        choice = own = case.ground.sounding
        if self._names_another_source(choice):
            choice = replace(choice, file=None, site=None, point=None, test=None)
        elif not (self.point and choice.point) or same_point(self.point, choice.point):
            return case, []
        choice = replace(choice, samples=None, water_m=None, fc_pct=None, unit_weight_kn_m3=None)
        case = replace(case, ground=replace(case.ground, sounding=choice))
        return case, _left_out("casefile.other_hole", own)

    def _names_another_source(self, choice: SoundingChoice) -> bool:
        if self.sounding and choice.file:
            return os.path.realpath(self.sounding) != os.path.realpath(self._beside(choice.file))
        if self.site is not None and choice.site:
            return self.site != choice.site
        return bool((self.sounding or self.site is not None) and (choice.file or choice.site))

    def _beside(self, name: str) -> Path:
        """A case written on Windows finds its files elsewhere too."""
        return self.path.parent / name.replace("\\", "/")

    def _motion(self, case: Case) -> Motion:
        from jiban.analysis.matched_motion import matched
        from jiban.analysis.motion import Columns, synthetic
        from jiban.formats.cases.motion_files import parse_motion

        choice = case.motion
        given = {
            key: value for key, value in asdict(Columns(self.unit, self.step, self.column)).items() if value
        }
        path = self.motion or (self._beside(choice.file) if choice.file else None)
        if path is None:
            if given or choice.columns != Columns():
                raise InputError("casefile.no_motion_file")
            return (matched if choice.matched else synthetic)(choice.seed, choice.duration_s)
        # What the case says of its own file does not hold for another.
        columns = Columns() if self.motion and choice.file else choice.columns
        return parse_motion(*_text(path), replace(columns, **given))

    def _sounding(self, case: Case) -> tuple[Sounding | None, list[Message]]:
        """With a note on each part of the case's ``[sounding]`` that could not be used."""
        from jiban.formats.reading import parse_soundings
        from jiban.importing.files import read_laboratory, table_of
        from jiban.importing.one_run import with_table
        from jiban.importing.remembered import recalled_from

        choice = case.ground.sounding
        path = self.sounding or (self._beside(choice.file) if choice.file else None)
        site, point = choice.site if self.site is None else self.site, self.point or choice.point
        if path and site is not None:
            raise InputError("casefile.file_or_site")
        if site is not None:
            sounding = _one(_stored(self.db, site), point)
        elif path:
            sounding = _one(parse_soundings(path, test=choice.test, settings=recalled_from(self.db)), point)
        elif point:
            raise InputError("casefile.file_or_site")
        else:
            return None, _left_out("casefile.no_sounding", choice)
        unused = []
        if choice.test and choice.test != sounding.test:
            unused.append(Message("casefile.other_test", {"point": sounding.point, "test": sounding.test}))
        if choice.water_m is not None:
            sounding = replace(sounding, water=WaterReading(choice.water_m))
        if choice.samples:
            table = table_of(read_laboratory(self._beside(choice.samples), recalled_from(self.db)))
            sounding = with_table(sounding, table)
            if not table.results_for(sounding.point).samples:
                unused.append(Message("casefile.other_samples", {"point": sounding.point}))
        return sounding, unused


def _left_out(key: str, choice: SoundingChoice) -> list[Message]:
    given = [f"sounding.{name}" for name in _MEASUREMENTS if getattr(choice, name) is not None]
    return [Message(key, {"keys": ", ".join(given)})] if given else []


def case_options(command: Callable[..., Any]) -> Callable[..., Any]:
    """Adds the shared options to a command, which gets ``inputs``, ``output`` and ``as_json``."""

    @wraps(command)
    def with_inputs(**arguments: Any) -> Any:
        inputs = Inputs(arguments.pop("case"), **{name: arguments.pop(name) for name in ("db", *_OPTIONS)})
        return command(inputs=inputs, **arguments)

    json_option(with_inputs)
    click.option("-o", "--output", type=PATH, metavar="OUT.pdf", help=t("casefile.option_output"))(
        with_inputs
    )
    db_option(with_inputs)
    for name, settings in reversed(_OPTIONS.items()):
        click.option(f"--{name}", help=t(f"casefile.option_{name}"), **settings)(with_inputs)
    return click.argument("case", type=PATH, metavar="CASE.toml")(with_inputs)


def save_sheet(pdf: Pdf, output: Path) -> None:
    from jiban.formats.saving import save

    save(output, pdf.data)
    for line in (*map(say, pdf.warnings), t("casefile.saved", path=output)):
        click.echo(line, err=True)


def print_facts(title: str, facts: Sequence[tuple[str, str]], cautions: Iterable[str] = ()) -> None:
    width = max(display_width(label) for label, _ in facts)
    lines = [f"{label}{' ' * (width - display_width(label))}  {value}" for label, value in facts]
    _print(title, [*lines, *(f"! {line}" for line in cautions)])


def print_table(title: str, header: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
    widths = [max(map(display_width, column)) for column in zip(header, *rows, strict=True)]
    cells = (zip(row, widths, strict=True) for row in (header, *rows))
    _print(
        title, ("  ".join(" " * (width - display_width(cell)) + cell for cell, width in row) for row in cells)
    )


def _print(title: str, lines: Iterable[str]) -> None:
    click.echo("\n  ".join(map(printable, (title, *lines))) + "\n")


def _text(path: Path) -> tuple[str, str]:
    from jiban.formats.text_files import decode_text, read_bytes

    name = printable(path.name)
    try:
        return decode_text(read_bytes(path), name), name
    except InputError as error:
        # That message would offer the formats of soundings.
        if error.message.key == "infile.not_text":
            raise InputError("casefile.binary", name=name) from None
        raise


def _stored(db: Path, name: str) -> list[Sounding]:
    from jiban.calc.sharing import with_shared_readings
    from jiban.journal.store import Store

    with Store(db, create=False) as store:
        site = store.site(store.find_site(name))
    return [with_shared_readings(sounding, site) for sounding in site.soundings]


def _one(soundings: list[Sounding], point: str | None) -> Sounding:
    from jiban.formats.reading import same_point

    found = [each for each in soundings if point is None or point == each.id or same_point(each.point, point)]
    if len(found) == 1:
        return found[0]
    if point and found and all(each.id for each in found):
        names = [each.id for each in found]
    else:
        names = [each.point for each in soundings]
    raise InputError("casefile.which_point", points=", ".join(names[:20]) or "-")
