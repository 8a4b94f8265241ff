"""``jiban response``: how level ground shakes, and the port method."""

from pathlib import Path

import click

from jiban.cli.cases import Inputs, case_options, print_facts, print_table, save_sheet
from jiban.cli.options import print_json
from jiban.i18n import t


@click.command(help=t("shaking.help"))
@case_options
def command(inputs: Inputs, output: Path | None, as_json: bool) -> None:
    case, ground, motion = inputs.load()
    from jiban.analysis import data, words
    from jiban.analysis.response import respond

    response = respond(case, ground, motion)
    if output:
        from jiban.report.response_sheet import response_sheet

        save_sheet(response_sheet(response), output)
    if as_json:
        print_json(data.response_data(response))
        return
    title = t("shaking.title", name=case.title)
    print_facts(title, words.response_facts(response), words.cautions(ground, response.warnings))
    print_table(t("shaking.by_depth"), *words.points_table(response))
    if response.quay:
        print_facts(t("shaking.quay"), words.quay_facts(response))
    print_table(t("shaking.response_spectrum"), *words.spectrum_table(response))
    print_table(t("shaking.fourier_bands"), *words.fourier_table(response))
