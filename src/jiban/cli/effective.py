"""``jiban effective``: how pore pressure builds in level ground or in a cell of walls, by OpenSees."""

import sys
import time
from importlib.util import find_spec
from math import ceil
from pathlib import Path
from typing import TYPE_CHECKING

import click

from jiban.cli.built_copy import build_stamp
from jiban.cli.cases import Inputs, case_options, print_facts, print_table, save_sheet
from jiban.cli.options import print_json
from jiban.errors import InputError
from jiban.i18n import t
from jiban.text import display_width

if TYPE_CHECKING:
    from jiban.analysis.effective.study import Progress

_FIRST_LOG_S, _LOG_EVERY_S = 5.0, 20.0


@click.command(help=t("effective.help"))
@case_options
@click.option(
    "--model",
    type=click.Choice(("column", "2d", "3d"), case_sensitive=False),
    help=t("effective.option_model"),
)
def command(inputs: Inputs, output: Path | None, as_json: bool, model: str | None) -> None:
    case, ground, motion = inputs.load()
    from jiban.analysis.effective.study import Result, Study
    from jiban.cli.engine import solve
    from jiban.results import analysis_words, effective_data, effective_words

    study = Study(case, ground, motion, model)
    if output and (output.is_dir() or not output.parent.is_dir()):
        raise InputError("effective.cannot_save", path=output)
    if find_spec("openseespy") is None:
        if build_stamp():
            raise InputError("built.no_edition", extra="effective")
        raise InputError("effective.no_engine")
    meter = _Meter()
    try:
        result = Result(study, solve(study, meter.show))
    finally:
        meter.clear()
    if as_json:
        print_json(effective_data.effective_data(result))
    else:
        cautions = analysis_words.cautions(result.reasons, result.warnings)
        print_facts(t("effective.title", name=case.title), effective_words.facts(result), cautions)
        print_table(effective_words.points_title(result), *effective_words.points_table(result))
        print_table(t("effective.by_time"), *effective_words.time_table(result))
        if result.fits:
            print_table(t("effective.fits"), *effective_words.fits_table(result))
        click.echo(t("effective.notice"))
    # Last, so that a file which cannot be written does not cost minutes of computing.
    if output:
        from jiban.report.effective_sheet import effective_sheet

        save_sheet(effective_sheet(result), output)


class _Meter:
    """One line that is rewritten on a terminal. Elsewhere, a new line now and then."""

    def __init__(self) -> None:
        self._live, self._width = sys.stderr.isatty(), 0
        self._log_at = time.monotonic() + _FIRST_LOG_S
        self._began: tuple[float, int] | None = None

    def show(self, progress: Progress) -> None:
        now = time.monotonic()
        if progress.calibrating:
            line = t("effective.calibrating", done=progress.done, total=progress.total)
        else:
            began_at, began_with = self._began = self._began or (now, progress.done)
            if progress.done == began_with:
                return
            left_s = (now - began_at) / (progress.done - began_with) * (progress.total - progress.done)
            minutes, seconds = divmod(ceil(left_s), 60)
            pct = 100 * progress.done // progress.total
            line = t("effective.shaking", pct=pct, left=f"{minutes}:{seconds:02}")
        if self._live:
            click.echo(f"\r{line}{' ' * (self._width - display_width(line))}", err=True, nl=False)
            self._width = display_width(line)
        elif now >= self._log_at:
            click.echo(line, err=True)
            self._log_at = now + _LOG_EVERY_S

    def clear(self) -> None:
        if self._width:
            click.echo(f"\r{' ' * self._width}\r", err=True, nl=False)
