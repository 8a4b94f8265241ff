"""``jiban sync``, and the broker's options, which ``jiban office`` shares."""

import sys
from collections.abc import Callable
from contextlib import closing, suppress
from dataclasses import asdict, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from jiban.cli.options import PATH, db_option, default_db, json_option, number, print_json
from jiban.errors import InputError, JibanError, StorageError
from jiban.i18n import say, t

if TYPE_CHECKING:
    from jiban.acquisition.uplink.sender import Status
    from jiban.acquisition.uplink.settings import BrokerSettings
    from jiban.journal.journal import Journal

Credentials = str | Path | None


def credential_options(command: Callable[..., Any]) -> Callable[..., Any]:
    for name in ("key", "cert", "ca", "password_file", "username"):
        kind: dict[str, Any] = (
            {"metavar": "NAME"} if name == "username" else {"metavar": "FILE", "type": PATH}
        )
        click.option(f"--{name.replace('_', '-')}", help=t(f"upload.option_{name}"), **kind)(command)
    return command


def broker_settings(
    url: str, credentials: dict[str, Credentials], saved: BrokerSettings | None = None
) -> BrokerSettings:
    """The settings, with their files tried. Saved credentials are never offered to another broker."""
    from jiban.acquisition.uplink.settings import BrokerSettings

    given = {
        name: str(value.absolute()) if isinstance(value, Path) else value
        for name, value in credentials.items()
        if value is not None
    }
    settings = BrokerSettings(**(asdict(saved) if saved else {}) | {"url": url} | given)
    settings.tls_context()
    settings.password()
    if settings.exposes_password():
        click.echo(t("upload.exposed"), err=True)
    return settings


@click.command(help=t("upload.help"))
@click.option("--broker", metavar="URL", help=t("upload.broker"))
@credential_options
@click.option("--timeout", type=number(0.1, 86_400), default=30, metavar="SECONDS", help=t("upload.timeout"))
@db_option
@json_option
def command(broker: str | None, timeout: float, db: Path, as_json: bool, **credentials: Credentials) -> None:
    from jiban.acquisition.uplink.outbox import waiting
    from jiban.acquisition.uplink.photo_outbox import photos_waiting
    from jiban.acquisition.uplink.sender import sync
    from jiban.journal.excerpts import IS_CHAINED
    from jiban.journal.journal import Journal

    # A new laptop is set up before its first sounding, but a mistyped --db must not pass as "all sent".
    with closing(Journal(db, create=db == default_db())) as journal:
        settings = _remembered(journal, broker, credentials)
        try:
            status = sync(journal, settings, timeout, _show_progress if sys.stderr.isatty() else None)
        except JibanError as error:
            facts = {"cause": error.message, "waiting": waiting(journal), "photos": photos_waiting(journal)}
            raise JibanError(
                "photoupload.unfinished" if facts["photos"] else "upload.unfinished", **facts
            ) from error
        finally:
            if sys.stderr.isatty():
                click.echo(f"\r{'':30}\r", err=True, nl=False)
        sql = f"SELECT count(*) FROM journal WHERE device {{}} ? AND {IS_CHAINED}"
        own, others = (journal.query(sql.format(test), [journal.device])[0][0] for test in ("=", "!="))
    warnings = [say(each) for each in (status.fork, status.expiry, *status.cautions) if each]
    warnings += [t("photoupload.waiting", count=status.photos_waiting)] if status.photos_waiting else []
    warnings += [t("upload.others", entries=others)] if others else []
    if as_json:
        print_json(
            {
                "device": journal.device,
                "confirmed": own,
                "fork": bool(status.fork),
                "received": status.received,
                "photos_sent": status.photos_sent,
                "photos_waiting": status.photos_waiting,
                "warnings": warnings,
            }
        )
        return
    click.echo(
        t(
            "photoupload.entries_done" if status.photos_waiting else "upload.done",
            device=journal.device,
            entries=own,
        )
    )
    if status.photos_sent:
        click.echo(t("photoupload.sent", count=status.photos_sent))
    if status.received:
        click.echo(t("downlink.came_down", count=status.received))
    for warning in warnings:
        click.echo(warning, err=True)


def _remembered(journal: Journal, url: str | None, credentials: dict[str, Credentials]) -> BrokerSettings:
    from jiban.acquisition.uplink.settings import load_settings, save_settings

    saved = load_settings(journal)
    url = url or (saved.url if saved else None)
    if not url:
        raise InputError("upload.no_broker", device=journal.device)
    # The same address alone keeps what was saved; with any credential, the options given are all there is.
    if saved and url == saved.fallback_url:
        saved = replace(saved, url=url, fallback_url=saved.url)
    keeps = saved and saved.url == url and not any(credentials.values())
    if saved and keeps and saved.invitation:
        # Its files are tried on connecting, which knows what to say if they are gone.
        settings = saved
    else:
        settings = broker_settings(url, credentials, saved if keeps else None)
    if settings != load_settings(journal):
        with suppress(StorageError):  # A full disk must not stop the upload.
            save_settings(journal, settings)
    return settings


def _show_progress(status: Status) -> None:
    photos = t("photoupload.badge", count=status.photos_waiting)
    words = (
        photos
        if status.photos_waiting and not status.waiting
        else t("upload.progress", waiting=status.waiting)
    )
    click.echo(f"\r{words:24}", err=True, nl=False)
