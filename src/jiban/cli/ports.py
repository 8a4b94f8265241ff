"""``jiban ports``: the serial ports of this computer. None is opened."""

import click

from jiban.cli.options import json_option, print_json
from jiban.drivers.transport import list_ports
from jiban.i18n import printable, t


@click.command(help=t("port_list.help"))
@json_option
def command(as_json: bool) -> None:
    ports = list_ports()
    if as_json:
        keys = ("port", "description", "usb_id", "serial_number")
        values = ((port.name, port.description, port.usb_id, port.serial_number) for port in ports)
        print_json({"ports": [dict(zip(keys, each, strict=True)) for each in values]})
        return
    width = max((len(port.name) for port in ports), default=0)
    for port in ports:
        usb = f"USB {port.usb_id} {port.serial_number}" if port.usb_id else ""
        click.echo(
            printable("  ".join(filter(None, (port.name.ljust(width), port.description, usb)))).rstrip()
        )
    click.echo(t("port_list.next", port=ports[0].name) if ports else t("port_list.none"))
