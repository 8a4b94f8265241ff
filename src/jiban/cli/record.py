"""``jiban record``: record a point without a screen, or decode its stored bytes again."""

import os
import signal
from pathlib import Path

import click

from jiban.acquisition.recording.recorder import Recorder
from jiban.acquisition.recording.status import Status
from jiban.cli.options import db_option
from jiban.drivers.rigs.profiles import Profile, load_profile, shipped_names
from jiban.errors import InputError, JibanError
from jiban.i18n import say, t
from jiban.journal.names import checked_name
from jiban.journal.store import Store
from jiban.model import RIG_TESTS, Sounding, Test


@click.command(help=t("record_command.help"))
@click.option("--port", help=t("record_command.option_port"))
@click.option("--site", required=True, help=t("record_command.option_site"))
@click.option("--point", required=True, help=t("record_command.option_point"))
@db_option
@click.option(
    "--profile",
    metavar="NAME|FILE",
    help=t("record_command.option_profile", names=", ".join(shipped_names())),
)
@click.option(
    "--test", type=click.Choice(RIG_TESTS, case_sensitive=False), help=t("record_command.option_test")
)
@click.option("--redecode", is_flag=True, help=t("record_command.option_redecode"))
def command(
    port: str | None, site: str, point: str, db: Path, profile: str | None, test: Test | None, redecode: bool
) -> None:
    site, point = checked_name(site), checked_name(point)
    loaded = None if profile is None else _named_profile(profile, db)
    if redecode:
        if loaded is None or port:
            raise InputError("record_command.redecode_usage")
        _redecode(db, site, point, loaded, test)
        return
    if not port:
        raise InputError("record_command.no_port")
    if loaded and loaded.kind != "line":
        loaded.test_for(test)
    with Store(db) as store:
        site_id = store.find_site(site, create=True)
        recorder = Recorder(store, site_id, point, port, test=test, profile=loaded, on_change=_Printer())
        status = _run(recorder)
        if not status.finished:
            if status.problem and status.problem.key == "recording.bytes_lost":
                raise JibanError(status.problem.key)
            raise click.Abort
        _summarise(store, status)
        if (ended := store.sounding(status.sounding_id)).is_unclaimed:
            raise JibanError("record_command.not_the_point", hole=ended.point, point=point)


def _named_profile(name: str, db: Path) -> Profile:
    """A crew knows a logger that was set up on the screen only by its name."""
    from jiban.drivers.probe.logger_files import LoggerFiles

    if name in shipped_names() or os.path.isfile(name):  # noqa: PTH113  (Path.is_file can raise)
        return load_profile(name)
    loggers = LoggerFiles(db)
    if saved := loggers.find(name):
        return load_profile(saved)
    raise InputError(
        "rigprofile.missing", name=name, names=", ".join([*loggers.profiles(), *shipped_names()])
    )


def _run(recorder: Recorder) -> Status:
    """Ctrl+C only asks the recorder to stop, so that it cannot land between a read and its commit."""
    before = {
        each: signal.signal(each, lambda *_: recorder.stop()) for each in (signal.SIGINT, signal.SIGTERM)
    }
    try:
        return recorder.run(strict=True)
    finally:
        for each, handler in before.items():
            signal.signal(each, handler)


class _Printer:
    def __init__(self) -> None:
        self._last = Status()

    def __call__(self, status: Status) -> None:
        last, self._last = self._last, status
        for flag in status.flags:
            if flag not in last.flags:
                click.echo(f"? {say(flag)}")
        if status.link == "stopped":
            return
        if status.link == "connected" and last.link != "connected" and not status.finished:
            click.echo(t("record_command.connected", port=status.port))
        if status.problem and status.problem != last.problem:
            click.echo(f"jiban: {say(status.problem)}", err=True)
        if status.stored != last.stored and status.depth_m is not None and not status.finished:
            click.echo(t("record_command.progress", depth=status.depth_m, stored=status.stored))


def _summarise(store: Store, status: Status) -> None:
    sounding = store.sounding(status.sounding_id)
    depth_m = max((each.bottom_m for each in sounding.intervals), default=0.0)
    facts = {"point": sounding.point, "count": len(sounding.intervals), "depth": depth_m}
    if status.stored:
        click.echo(t("record_command.finished", damaged=status.damaged, **facts))
    else:
        click.echo(t("record_command.finished_before", **facts))
    _warn(sounding, [each for each in store.unclaimed(sounding.site_id) if each.id != sounding.id])


def _warn(sounding: Sounding, others: list[Sounding]) -> None:
    for notice in sounding.notices:
        click.echo(f"! {say(notice)}")
    for hole in (sounding, *others):
        for doubt in hole.doubts:
            click.echo(f"? {hole.point}: {say(doubt.cause)}")


def _redecode(db: Path, site: str, point: str, profile: Profile, test: Test | None) -> None:
    from jiban.acquisition.recording.redecoding import redecode

    with Store(db, create=False) as store:
        site_id = store.find_site(site)
        before = {hole.id: hole.intervals for hole in store.site(site_id).soundings}
        sounding_id, changes = redecode(store, site_id, point, profile, test)
        own = store.sounding(sounding_id)
        others = [
            hole
            for hole in store.site(site_id).soundings
            if hole.id != own.id and hole.intervals != before.get(hole.id)
        ]
    click.echo(t("record_command.redecoded", point=point, count=len(own.intervals), changes=changes))
    for hole in others:
        click.echo(t("record_command.redecoded_too", point=hole.point, count=len(hole.intervals)))
    _warn(own, others)
