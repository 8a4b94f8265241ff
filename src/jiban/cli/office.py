"""``jiban office``: receive the laptops' uploads, and serve the page."""

import logging
import signal
from pathlib import Path

import click

from jiban.cli.options import PATH, db_option, require_extra
from jiban.cli.sync import Credentials, broker_settings, credential_options
from jiban.errors import InputError
from jiban.i18n import t

_PASSWORD_VARIABLE = "JIBAN_HTTP_PASSWORD"


@click.command(help=t("serve.help"))
@click.option("--broker", metavar="URL", help=t("serve.broker"))
@credential_options
@click.option("--broker-port", type=click.IntRange(0, 65535), metavar="PORT", help=t("serve.broker_port"))
@click.option("--http", default="127.0.0.1:8080", metavar="HOST:PORT", help=t("serve.http"))
@click.option("--http-password-file", type=PATH, metavar="FILE", help=t("serve.http_password_file"))
@db_option
@click.pass_context
def command(
    ctx: click.Context,
    /,
    broker: str | None,
    broker_port: int | None,
    http: str,
    http_password_file: Path | None,
    db: Path,
    **credentials: Credentials,
) -> None:
    require_extra("office", "amqtt", "jinja2", "python_multipart", "starlette", "uvicorn")
    if broker is None and any(credentials.values()):
        raise InputError("upload.needs_broker")
    if broker is not None and broker_port is not None:
        raise InputError("serve.two_brokers")
    from jiban.acquisition.uplink.settings import secret
    from jiban.office.server import serve

    embedded_port = 1883 if broker_port is None else broker_port
    settings = embedded_port if broker is None else broker_settings(broker, credentials)
    password = secret(str(http_password_file or ""), _PASSWORD_VARIABLE)

    def announce(page: str, broker_url: str) -> None:
        click.echo(t("serve.page_at", url=page))
        click.echo(t("serve.broker_at", url=broker_url))
        click.echo(t("serve.ready", path=db))

    logging.basicConfig(format="%(asctime)s %(message)s", datefmt="%Y-%m-%d %H:%M:%S")
    # A service manager stops it as cleanly as Ctrl-C does.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        serve(db, settings, http, password, ctx.find_root().params.get("lang"), announce)
    except KeyboardInterrupt:
        click.echo(t("serve.stopped"))
