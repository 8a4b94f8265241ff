"""Choosing the machine and the keeper for a kind of rig."""

from jiban.acquisition.recording.frame_keeper import FrameKeeper
from jiban.acquisition.recording.frame_machine import FrameMachine
from jiban.acquisition.recording.jobs import Keeper
from jiban.acquisition.recording.machine import Machine
from jiban.acquisition.recording.ownership import Target
from jiban.acquisition.recording.status import Status
from jiban.drivers.rigs.profiles import Profile
from jiban.journal.names import checked_name
from jiban.journal.store import Store
from jiban.model import Test


def assemble(
    store: Store,
    site_id: str,
    point: str,
    *,
    test: Test | None,
    sounding_id: str | None,
    profile: Profile | None,
    port: str = "",
    stays: bool = False,
) -> tuple[Machine, Keeper]:
    if sounding_id and not test:
        test = store.sounding(sounding_id).test
    if profile and not test:
        test = profile.test
    target = Target(store, site_id, checked_name(point), test, sounding_id or "")
    status = Status(port=port, sounding_id=target.unfinished())
    if profile is None or profile.kind == "line":
        return FrameMachine(status, test, stays=stays), FrameKeeper(target)

    from jiban.acquisition.recording.byte_keeper import ByteKeeper
    from jiban.acquisition.recording.byte_machine import LoggerMachine

    test = profile.test_for(test or (store.sounding(status.sounding_id).test if status.sounding_id else None))
    keeper = ByteKeeper(target, profile, test, stays=stays)
    if profile.kind != "modbus":
        return LoggerMachine(status, profile, stays=stays, has_begun=keeper.has_begun()), keeper

    from jiban.acquisition.recording.plc_machine import PlcMachine  # pymodbus is slow to load.

    return PlcMachine(status, profile, test, stays=stays, has_begun=keeper.has_begun()), keeper
