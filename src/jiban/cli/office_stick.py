"""``jiban office stick``: the file that takes a laptop its jobs and news, where there is no network."""

from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING

import click

from jiban.cli.office_setup import folder_option
from jiban.cli.options import PATH, default_db
from jiban.errors import InputError
from jiban.i18n import t

if TYPE_CHECKING:
    from jiban.journal.journal import Journal
    from jiban.office.setup.folder import OfficeFolder


@click.command(help=t("job_page.stick_help"))
@click.argument("laptop")
@click.option("-o", "--output", type=PATH, default=".", metavar="TARGET", help=t("job_page.stick_output"))
@click.option("--db", type=PATH, metavar="FILE", help=t("job_page.stick_db"))
@folder_option
def stick(laptop: str, output: Path, db: Path | None, folder: OfficeFolder) -> None:
    from jiban.acquisition.uplink.stick import SUFFIX
    from jiban.formats.saving import save
    from jiban.journal.journal import Journal
    from jiban.office.dispatch import Dispatch
    from jiban.office.setup.inviting import revoked_devices

    with closing(Journal(db or (folder.db if folder.is_set_up else default_db()), create=False)) as journal:
        device = _device(journal, laptop)
        if folder.is_set_up and device in revoked_devices(folder):
            raise InputError("job_page.stick_revoked", device=device)
        path = output / f"{device}{SUFFIX}" if output.is_dir() else output
        save(path, Dispatch(journal).stick(device))
    click.echo(t("job_page.stick_written", path=path, device=device))


def _device(journal: Journal, typed: str) -> str:
    from jiban.journal.deliveries import is_office
    from jiban.office import laptop_names, laptops

    if not is_office(journal):
        raise InputError("job_page.not_an_office", path=journal.path)
    known = {each.device: "" for each in laptops.laptops(journal)} | laptop_names.names(journal)
    found = [
        device for device, name in known.items() if laptop_names.tidied(typed) in (device, name or device)
    ]
    if len(found) != 1:
        listed = ", ".join(f"{device} {known[device]}".strip() for device in found or known)
        raise InputError("job_page.which_laptop", typed=typed[:64], known=listed or "-")
    return found[0]
