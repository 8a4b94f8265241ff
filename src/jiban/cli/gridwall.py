"""``jiban gridwall``: whether a grid of soil-cement walls would keep the ground from liquefying."""

import sys
from pathlib import Path

import click

from jiban.cli.cases import Inputs, case_options, print_facts, print_table, save_sheet
from jiban.cli.options import number, print_json, require_extra
from jiban.i18n import t


@click.command(help=t("gridwall.help"))
@case_options
@click.option("--sweep", "sweeping", is_flag=True, help=t("gridwall.option_sweep"))
@click.option("--target-dcy", type=number(0, 100), metavar="CM", help=t("gridwall.option_target"))
def command(
    inputs: Inputs, output: Path | None, as_json: bool, sweeping: bool, target_dcy: float | None
) -> None:
    require_extra("analysis", "scipy")
    case, ground, motion = inputs.load()
    from jiban.analysis.gridwall import Screening
    from jiban.formats.cases.nilim_tables import nilim_tables
    from jiban.results import analysis_data, analysis_words

    spacings_m = case.spacings_m if sweeping or target_dcy is not None else ()
    screening = Screening(case, ground, motion, nilim_tables(), spacings_m)
    treated, sweep = screening.treat(screening.wall, target_dcy), None
    if spacings_m:
        label, quiet = analysis_words.sweep_title(screening), not sys.stderr.isatty()
        with click.progressbar(spacings_m, label=label, file=sys.stderr, show_pos=True, hidden=quiet) as bar:
            sweep = screening.sweep(bar, case.target_dcy_cm if target_dcy is None else target_dcy)
    if output:
        from jiban.report.gridwall_sheet import gridwall_sheet

        save_sheet(gridwall_sheet(screening, treated, sweep), output)
    if as_json:
        print_json(analysis_data.gridwall_data(screening, treated, sweep))
        return
    cautions = analysis_words.cautions(treated.reasons, screening.warnings, treated.warnings)
    print_facts(t("gridwall.title", name=case.title), analysis_words.cell_facts(screening, treated), cautions)
    print_table(t("gridwall.by_depth"), *analysis_words.cell_table(screening, treated))
    if sweep:
        print_table(analysis_words.sweep_title(screening), *analysis_words.sweep_table(screening, sweep))
        click.echo(analysis_words.sweep_line(screening, sweep))
        click.echo("".join(f"  ! {line}\n" for line in analysis_words.sweep_cautions(screening, sweep)))
    click.echo(t("gridwall.screening"))
