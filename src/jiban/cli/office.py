"""``jiban office``: receive the laptops' uploads, and serve the page."""

import logging
import signal
from collections.abc import Callable
from logging.handlers import RotatingFileHandler
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click
from click.core import ParameterSource

from jiban.cli import office_people, office_setup, office_stick
from jiban.cli.options import PATH, db_option, require_extra
from jiban.cli.sync import Credentials, broker_settings, credential_options
from jiban.cli.two_journals import point_out_the_offices
from jiban.errors import InputError, JibanError
from jiban.i18n import t

if TYPE_CHECKING:
    from jiban.acquisition.uplink.settings import BrokerSettings
    from jiban.office.setup.folder import OfficeFolder

_PASSWORD_VARIABLE = "JIBAN_HTTP_PASSWORD"
_EXTRA = ("amqtt", "jinja2", "python_multipart", "starlette", "uvicorn")
_LOG_FORMAT = logging.Formatter("%(asctime)s %(message)s", "%Y-%m-%d %H:%M:%S")
_LOG_BYTES = 1_000_000


def _page_options(command: Callable[..., Any]) -> Callable[..., Any]:
    """Those of ``_run``."""
    click.option("--http-password-file", type=PATH, metavar="FILE", help=t("serve.http_password_file"))(
        command
    )
    click.option("--http", default="127.0.0.1:8080", metavar="HOST:PORT", help=t("serve.http"))(command)
    return command


@click.group(invoke_without_command=True, help=t("serve.help"))
@click.option("--broker", metavar="URL", help=t("serve.broker"))
@credential_options
@click.option("--broker-port", type=click.IntRange(0, 65535), metavar="PORT", help=t("serve.broker_port"))
@_page_options
@click.option("--backups", type=PATH, metavar="DIR", help=t("setup.plain_backups"))
@db_option
@click.pass_context
def command(
    ctx: click.Context,
    /,
    broker: str | None,
    broker_port: int | None,
    backups: Path | None,
    db: Path,
    **options: Any,
) -> None:
    if ctx.invoked_subcommand:
        _refuse_options_before(ctx, ctx.invoked_subcommand)
        return
    require_extra("office", *_EXTRA)
    point_out_the_offices(db)
    names = ("username", "password_file", "ca", "cert", "key")
    credentials: dict[str, Credentials] = {name: options.pop(name) for name in names}
    if broker is None and any(credentials.values()):
        raise InputError("upload.needs_broker")
    if broker is not None and broker_port is not None:
        raise InputError("serve.two_brokers")
    embedded_port = 1883 if broker_port is None else broker_port
    _run(db, embedded_port if broker is None else broker_settings(broker, credentials), backups, **options)


@command.command(help=t("setup.start_help"))
@_page_options
@office_setup.folder_option
def start(folder: OfficeFolder, **options: Any) -> None:
    require_extra("office", *_EXTRA)
    db = folder.db
    # Started at boot on Windows, it has no other place to speak.
    try:
        file = RotatingFileHandler(folder.log, maxBytes=_LOG_BYTES, backupCount=3, encoding="utf-8")
    except OSError as error:
        raise InputError("joining.unwritable", path=folder.log) from error
    file.setFormatter(_LOG_FORMAT)
    logging.getLogger().addHandler(file)
    try:
        if not db.exists():
            # An empty office in place of one on an absent drive would look as if all were well.
            raise InputError("setup.no_journal", path=db)
        _run(db, folder, folder.backups, **options)
    except JibanError as error:
        file.handle(logging.makeLogRecord({"msg": str(error)}))
        raise


for each in (*office_setup.COMMANDS, office_people.people, office_stick.stick):
    command.add_command(each)


def _refuse_options_before(ctx: click.Context, subcommand: str) -> None:
    """They would be passed over in silence, ``jiban --db FILE office start`` among them."""
    for context in (ctx, ctx.find_root()):
        for name in context.params.keys() - {"lang"}:
            if context.get_parameter_source(name) == ParameterSource.COMMANDLINE:
                raise InputError(
                    "setup.misplaced_option", option=f"--{name.replace('_', '-')}", command=subcommand
                )


def _run(
    db: Path,
    broker: BrokerSettings | OfficeFolder | int,
    backups: Path | None,
    http: str,
    http_password_file: Path | None,
) -> None:
    from jiban.acquisition.uplink.settings import secret
    from jiban.office.server import serve

    password = secret(str(http_password_file or ""), _PASSWORD_VARIABLE)
    language = click.get_current_context().find_root().params.get("lang")

    def announce(page: str, broker_url: str) -> None:
        click.echo(t("serve.page_at", url=page))
        click.echo(t("serve.broker_at", url=broker_url))
        click.echo(t("serve.ready", path=db))

    console = logging.StreamHandler()
    console.setFormatter(_LOG_FORMAT)
    logging.getLogger().addHandler(console)
    # A service manager stops it as cleanly as Ctrl-C does.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        serve(db, broker, http, password, language, announce, backups)
    except KeyboardInterrupt:
        click.echo(t("serve.stopped"))
