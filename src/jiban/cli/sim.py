"""``jiban sim``: a simulated device on a real port."""

import signal
import sys
import threading
from pathlib import Path
from typing import TYPE_CHECKING

import click

from jiban.cli.options import PATH, number
from jiban.cli.sim_instruments import COMMANDS
from jiban.errors import InputError
from jiban.hw_sim.device_port import open_device_port
from jiban.hw_sim.faults import DEFAULT_RATES, Line
from jiban.i18n import t
from jiban.model import RIG_TESTS, Test
from jiban.text import parse_number

if TYPE_CHECKING:
    from jiban.hw_sim.layered_ground import Hole

_PROFILES = ("example-text", "example-modbus", "example-sgf")
_OTHER_SPELLINGS = {"doubled": "double", "dropped": "drop", "hang-up": "hangup"}
_HIGHEST_RATE = 0.9


@click.group(help=t("simulator.help"), no_args_is_help=False)
def command() -> None:
    # Being told to stop should also remove the port.
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))


def _rig_command(test: Test) -> click.Command:
    @click.command(test, help=t("simulator.rig_help", test=test, name=test.upper()))
    @click.option("--replay", type=PATH, metavar="FILE", help=t("simulator.option_replay"))
    @click.option("--speed", type=number(0, 1e9), metavar="X", default=1, help=t("simulator.option_speed"))
    @click.option("--seed", type=int, metavar="N", default=1, help=t("simulator.option_seed"))
    @click.option("--fault", metavar="KIND[=RATE]", multiple=True, help=t("simulator.option_fault"))
    @click.option("--profile", type=click.Choice(_PROFILES), help=t("simulator.option_profile"))
    @click.option("--tcp", is_flag=True, help=t("simulator.option_tcp"))
    def rig(
        replay: Path | None, speed: float, seed: int, fault: tuple[str, ...], profile: str | None, tcp: bool
    ) -> None:
        from jiban.hw_sim.layered_ground import drive, seeded_ground

        rates = dict(map(_fault, fault))
        if (profile, test) == ("example-sgf", "mrs"):
            raise InputError("simulator.no_sgf")
        hole = _replayed(replay, test) if replay else drive(seeded_ground(seed), test, seed)
        with open_device_port(tcp) as port:
            click.echo(port.name)
            _play(hole, Line(port, rates, seed), 1 / speed if speed else 0.0, profile)

    return rig


def _play(hole: Hole, line: Line, interval_s: float, profile: str | None) -> None:
    never = threading.Event()
    if profile is None:
        from jiban.hw_sim.protocol_rig import Rig

        Rig(hole, line, interval_s).run(never)
    elif profile == "example-modbus":
        from jiban.hw_sim.plc_rig import serve_registers

        serve_registers(hole, line, interval_s, never)
    else:
        from jiban.hw_sim.logger_rig import print_lines, sgf_lines, text_lines

        lines = (sgf_lines if profile == "example-sgf" else text_lines)(hole)
        print_lines(list(lines), line, interval_s * len(hole.intervals), never)


def _fault(typed: str) -> tuple[str, float]:
    kind, equals, rate = typed.lower().replace(":", "=").partition("=")
    kind = _OTHER_SPELLINGS.get(kind, kind)
    if kind not in DEFAULT_RATES:
        raise InputError("simulator.bad_fault", typed=typed[:40], kinds=", ".join(DEFAULT_RATES))
    # A line that loses every frame would never finish.
    highest = _HIGHEST_RATE if kind in ("noise", "drop") else 1
    try:
        return kind, parse_number(rate, 0, highest) if equals else DEFAULT_RATES[kind]
    except InputError as error:
        raise InputError("simulator.bad_rate", kind=kind, cause=error.message) from None


def _replayed(path: Path, test: Test) -> Hole:

    from jiban.formats.reading import read_soundings
    from jiban.hw_sim.layered_ground import Hole

    sounding, *others = read_soundings(path, test)
    if sounding.test != test:
        raise InputError("simulator.other_test", name=path.name, own=sounding.test, test=test)
    depths_m = [depth_m for each in sounding.intervals for depth_m in (each.top_m, each.bottom_m)]
    is_finer = any(round(depth_m * 1000) / 1000 != depth_m for depth_m in depths_m)
    if others or is_finer or sounding.water or sounding.samples or sounding.layers:
        click.echo(f"jiban: {t('simulator.not_all', name=path.name, point=sounding.point)}", err=True)
    return Hole(test, sounding.intervals, sounding.end_reason or "OPERATOR")


for _each in (*map(_rig_command, RIG_TESTS), *COMMANDS):
    command.add_command(_each)
