"""``jiban office people``: who can sign in to the page."""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from jiban.cli.office_setup import folder_option
from jiban.cli.options import PATH, default_db
from jiban.errors import InputError
from jiban.i18n import t

if TYPE_CHECKING:
    from jiban.office.setup.folder import OfficeFolder


@click.command(help=t("people.help"))
@click.argument("name", required=False)
@click.option("--remove", is_flag=True, help=t("people.remove_help"))
@click.option("--password-file", type=PATH, metavar="FILE", help=t("people.password_file_help"))
@click.option("--db", type=PATH, metavar="FILE", help=t("people.db_help"))
@folder_option
def people(
    name: str | None, remove: bool, password_file: Path | None, db: Path | None, folder: OfficeFolder
) -> None:
    from jiban.office.accounts import Accounts

    db = db or (folder.db if folder.is_set_up else default_db())
    if not db.is_file():
        raise InputError("people.no_journal", path=db)
    accounts = Accounts(db)
    if name is None:
        if remove or password_file:
            raise InputError("people.needs_name")
        for each in accounts.hashes():
            click.echo(each)
    elif remove:
        click.echo(t("people.removed", name=accounts.remove(name)))
    else:
        change = accounts.set_password if accounts.name_for(name) else accounts.add
        click.echo(t("people.added", name=change(name, _new_password(password_file)), path=db))
    if not accounts.hashes():
        click.echo(t("people.nobody"), err=True)


def _new_password(file: Path | None) -> str:
    from jiban.acquisition.uplink.settings import secret

    if file:
        return secret(str(file), "") or ""
    password: str = click.prompt(t("people.password"), hide_input=True)
    if password != click.prompt(t("people.again"), hide_input=True):
        raise InputError("people.passwords_differ")
    return password
