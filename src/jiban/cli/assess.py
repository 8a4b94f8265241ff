"""``jiban assess``: the verdict for files, folders or a stored site."""

from dataclasses import replace
from pathlib import Path

import click

from jiban.calc.conditions import Conditions
from jiban.calc.site import assess_site
from jiban.cli.assess_files import Job, assess_files
from jiban.cli.conditions import condition_options
from jiban.cli.options import DEPTH_M, PATH, db_option, json_option, print_json
from jiban.cli.printing import assessment_text, print_site
from jiban.errors import InputError
from jiban.formats.reading import of_point, read_sample_table
from jiban.i18n import t
from jiban.model import RIG_TESTS, Test
from jiban.results.data import results_data, site_data


@click.command(help=t("assess.help"))
@click.argument("files", nargs=-1, type=PATH)
@click.option("--site", help=t("assess.option_site"))
@click.option("--point", help=t("assess.option_point"))
@db_option
@click.option("--test", type=click.Choice(RIG_TESTS, case_sensitive=False), help=t("assess.option_test"))
@click.option("--water", type=DEPTH_M, metavar="M", help=t("assess.option_water"))
@click.option("--samples", type=PATH, metavar="FILE", help=t("assess.option_samples"))
@condition_options
@click.option("--detail", is_flag=True, help=t("assess.option_detail"))
@json_option
def command(
    files: tuple[Path, ...],
    site: str | None,
    point: str | None,
    db: Path,
    test: Test | None,
    water: float | None,
    samples: Path | None,
    conditions: Conditions,
    detail: bool,
    as_json: bool,
) -> None:
    if bool(files) == (site is not None):
        raise InputError("assess.files_or_site")
    if samples and conditions.fc_pct is not None:
        raise InputError("assess.fc_or_samples")
    job = Job(conditions, test, point, water, read_sample_table(samples) if samples else {}, detail, as_json)
    if site is None:
        assess_files(files, job, leave_out=samples)
    else:
        _assess_stored(db, site, job)


def _assess_stored(db: Path, name: str, job: Job) -> None:
    from jiban.acquisition.store import Store

    with Store(db, create=False) as store:
        site = store.site(store.find_site(name))
    assessed = assess_site(replace(site, soundings=tuple(map(job.amended, site.soundings))), job.conditions)
    points = assessed.points
    if job.point is not None:
        ids = {sounding.id for sounding in of_point(site.soundings, job.point)}
        points = tuple(each for each in points if each.sounding.id in ids)
    if job.as_json:
        print_json(site_data(assessed) if job.point is None else results_data(points, job.conditions))
        return
    for each in points:
        click.echo(assessment_text(each, job.detail))
    if job.point is None:
        print_site(assessed)
