"""``jiban office setup``, and the commands that look after its laptops and its certificate."""

import subprocess
from contextlib import closing
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from jiban.cli.options import PATH, json_option, number, print_json, require_extra
from jiban.cli.two_journals import default_folder, earlier_journals
from jiban.i18n import say, t

if TYPE_CHECKING:
    from jiban.office.setup.folder import OfficeFolder

_PORT = click.IntRange(1, 65535)


def _opened(_: click.Context, __: click.Parameter, path: Path) -> OfficeFolder:
    require_extra("office", "cryptography")
    from jiban.office.setup.folder import OfficeFolder

    return OfficeFolder(path)


folder_option = click.option(
    "--folder", type=PATH, metavar="DIR", default=default_folder, callback=_opened, help=t("setup.folder")
)
_replace_option = click.option("--replace", is_flag=True, help=t("setup.replace"))


@click.command(help=t("setup.help"))
@click.option("--address", metavar="HOST", help=t("setup.address"))
@click.option("--listen", metavar="IP", help=t("setup.listen"))
@click.option("--port", type=_PORT, metavar="PORT", help=t("setup.port"))
@click.option("--wss-port", type=click.IntRange(0, 65535), metavar="PORT", help=t("setup.wss_port"))
@click.option("--db", type=PATH, metavar="FILE", help=t("setup.db"))
@click.option("--backups", type=PATH, metavar="DIR", help=t("setup.backups"))
@folder_option
def setup(folder: OfficeFolder, **options: Any) -> None:
    from jiban.journal.journal import Journal
    from jiban.office.scheduled_backups import KEPT_DAYS, KEPT_MONTHS
    from jiban.office.setup import boot, certificates
    from jiban.office.setup.broker_process import mosquitto_program
    from jiban.office.setup.making import set_up

    before = folder.choices() if folder.is_set_up else None
    chosen = {
        name: str(value.absolute()) if isinstance(value, Path) else value
        for name, value in options.items()
        if value is not None
    }
    choices = set_up(folder, **chosen)
    with closing(Journal(folder.db)) as journal:
        entries = journal.revision()
    urls = [url for url in (choices.url, choices.wss_url) if url]
    lines = [
        t("setup.done_again" if before else "setup.done", path=folder.path),
        t("setup.reached_at", urls=", ".join(urls)),
        t("setup.journal_at", path=folder.db, entries=entries),
        t("setup.backups_at", path=folder.backups, days=KEPT_DAYS, months=KEPT_MONTHS),
        t("setup.valid_until", date=certificates.day(certificates.certificate_end(folder))),
    ]
    if not choices.is_open:
        lines.append(t("setup.loopback_only"))
    if before:
        lines.append(t("setup.start_again"))
        if not {before.url, before.wss_url} <= {*urls, ""}:
            lines.append(t("setup.moved"))
    if mosquitto_program() is None:
        lines.append(t("setup.no_mosquitto"))
    where = _folder_argument(folder)
    lines += ["", t("setup.next"), f"  jiban office start{where}", f"  jiban office invite NAME{where}"]
    lines += ["", t("setup.at_boot"), *(f"  {line}" for line in boot.boot_commands(folder, choices))]
    if not before and "db" not in chosen:
        for path in earlier_journals(folder.db):
            lines += [
                "",
                f"! {t('setup.earlier_journal', path=path)}",
                f'  jiban office setup --db "{path}"{where}',
            ]
    click.echo("\n".join(lines))


@click.command(help=t("setup.invite_help"))
@click.argument("name")
@click.option("-o", "--output", type=PATH, default=".", metavar="FILE", help=t("setup.invite_output"))
@click.option("--days", type=number(1, 365), default=30, metavar="DAYS", help=t("setup.days"))
@click.option("--via", metavar="URL", help=t("setup.via"))
@_replace_option
@folder_option
def invite(
    name: str, output: Path, days: float, via: str | None, replace: bool, folder: OfficeFolder
) -> None:
    from jiban.office.setup import certificates, inviting

    invitation, path = inviting.invite(folder, name, output, days, via, replace)
    click.echo(t("setup.invited", name=invitation.name, path=path))
    click.echo(t("setup.take_it", date=certificates.day(invitation.expiry), file=path.name))
    if not via and not folder.choices().is_open:
        click.echo(t("setup.loopback_only"), err=True)
    for notice in certificates.expiry_notices(folder):
        click.echo(say(notice), err=True)


@click.command(help=t("setup.password_help"))
@click.argument("name")
@click.argument("device")
@click.option("-o", "--output", type=PATH, default=".", metavar="DIR", help=t("setup.password_output"))
@_replace_option
@folder_option
def password(name: str, device: str, output: Path, replace: bool, folder: OfficeFolder) -> None:
    from jiban.office.setup.inviting import issue_password

    click.echo(t("setup.password_issued", path=issue_password(folder, name, device, output, replace)))
    click.echo(f"  jiban sync --broker {folder.choices().url} --ca ca.pem --password-file password.txt")
    click.echo(t("setup.broker_follows"))


@click.command(help=t("setup.revoke_help"))
@click.argument("name")
@folder_option
def revoke(name: str, folder: OfficeFolder) -> None:
    from jiban.office.setup import inviting

    click.echo(t("setup.revoked", name=inviting.revoke(folder, name).name))


@click.command(help=t("setup.laptops_help"))
@folder_option
@json_option
def laptops(folder: OfficeFolder, as_json: bool) -> None:
    from jiban.office.setup.certificates import day
    from jiban.office.setup.inviting import listed

    passes = listed(folder)
    if as_json:
        rows = [{"name": each.name, "device": each.device or None, "state": each.state} for each in passes]
        print_json({"laptops": rows})
        return
    for each in passes:
        time = each.revoked or each.expires
        state = t(f"setup.state_{each.state}", date=time and day(datetime.fromisoformat(time)))
        click.echo(f"{each.device or each.username:20} {each.name}: {state}")
    if not passes:
        click.echo(t("setup.no_laptops"))


@click.command(help=t("setup.renew_help"))
@folder_option
def renew(folder: OfficeFolder) -> None:
    from jiban.office.setup.certificates import day, issue_certificate

    click.echo(t("setup.renewed", date=day(issue_certificate(folder, folder.choices()))))
    click.echo(t("setup.broker_follows"))


def _folder_argument(folder: OfficeFolder) -> str:
    is_usual = folder.path == default_folder().absolute()
    return "" if is_usual else f" --folder {subprocess.list2cmdline([folder.path])}"


COMMANDS = (setup, invite, password, revoke, laptops, renew)
