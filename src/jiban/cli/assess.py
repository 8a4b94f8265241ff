"""``jiban assess``: the verdict for files, folders or a stored site."""

import sys
from collections.abc import Callable, Iterable, Iterator
from dataclasses import asdict, replace
from pathlib import Path

import click

from jiban.calc.conditions import Conditions
from jiban.calc.site import SiteAssessment, assess_site
from jiban.calc.verdict import Assessment, assess
from jiban.cli.conditions import condition_options
from jiban.cli.options import DEPTH_M, PATH, db_option, json_option, json_text, print_json
from jiban.cli.printing import print_assessment, print_site
from jiban.errors import InputError
from jiban.formats.reading import of_point, read_sample_table, read_soundings, samples_for
from jiban.i18n import t
from jiban.model import RIG_TESTS, Sounding, Test, WaterReading
from jiban.results.data import site_data, sounding_data

Amend = Callable[[Sounding], Sounding]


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
    sample_table = read_sample_table(samples) if samples else None

    def amend(sounding: Sounding) -> Sounding:
        if water is not None:
            sounding = replace(sounding, water=WaterReading(water))
        if sample_table is not None:
            sounding = replace(
                sounding, samples=tuple(samples_for(sample_table, sounding.point)) or sounding.samples
            )
        return sounding

    if site is not None:
        assessed = _stored_site(db, site, point, amend, conditions)
        if as_json:
            data = site_data(assessed)
            print_json(data if point is None else {key: data[key] for key in ("conditions", "soundings")})
            return
        for each in assessed.points:
            print_assessment(each, detail)
        if point is None:
            print_site(assessed)
        return

    failures: list[tuple[Path, InputError]] = []
    paths = _files_in(files, leave_out=samples)
    soundings = (
        _soundings(paths, test, failures) if paths != [files[0]] else iter(read_soundings(paths[0], test))
    )
    if point is not None:
        soundings = iter(of_point(list(soundings), point))
    assessments = (assess(amend(sounding), conditions) for sounding in soundings)
    if as_json:
        _stream_json(assessments, conditions, failures)
    else:
        for each in assessments:
            print_assessment(each, detail)
    for _, error in failures:
        click.echo(f"jiban: {error}", err=True)
    if failures:
        sys.exit(InputError.exit_code)


def _stored_site(
    db: Path, name: str, point: str | None, amend: Amend, conditions: Conditions
) -> SiteAssessment:
    from jiban.acquisition.store import Store

    with Store(db, create=False) as store:
        site = store.site(store.find_site(name))
    assessed = assess_site(replace(site, soundings=tuple(map(amend, site.soundings))), conditions)
    if point is None:
        return assessed
    ids = {sounding.id for sounding in of_point(site.soundings, point)}
    return replace(assessed, points=tuple(each for each in assessed.points if each.sounding.id in ids))


def _files_in(given: tuple[Path, ...], leave_out: Path | None) -> list[Path]:
    """Folders give their files, less what Windows, Excel and macOS leave in them."""
    paths = []
    for path in given:
        if not path.is_dir():
            paths.append(path)
            continue
        inside = [
            each
            for each in sorted(path.rglob("*"))
            if each.is_file()
            and not any(part.startswith((".", "~$")) for part in each.relative_to(path).parts)
            and each.name.lower() not in ("thumbs.db", "desktop.ini")
            and not (leave_out and each.samefile(leave_out))
        ]
        if not inside:
            raise InputError("assess.empty_folder", path=path)
        paths += inside
    return paths


def _soundings(
    paths: list[Path], test: Test | None, failures: list[tuple[Path, InputError]]
) -> Iterator[Sounding]:
    quiet = not sys.stderr.isatty()
    with click.progressbar(paths, file=sys.stderr, show_pos=True, hidden=quiet) as progress:
        for path in progress:
            try:
                yield from read_soundings(path, test)
            except InputError as error:
                failures.append((path, error))


def _stream_json(
    assessments: Iterable[Assessment], conditions: Conditions, failures: list[tuple[Path, InputError]]
) -> None:
    """A sounding at a time, so that a large folder needs no more memory than one file."""
    write = sys.stdout.write
    write(f'{{"conditions": {json_text(asdict(conditions))}, "soundings": [')
    for index, each in enumerate(assessments):
        write(", " * bool(index) + json_text(sounding_data(each)))
    failed = [{"file": str(path), "error": str(error)} for path, error in failures]
    write(f'], "failures": {json_text(failed)}}}\n')
