"""What outlives a page: the journal, the rig being recorded, the upload and remembered choices."""

from collections.abc import Callable
from contextlib import AbstractContextManager, suppress
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple, Self, cast

from jiban.acquisition.uplink import unpacking
from jiban.errors import StorageError
from jiban.journal.stamping import writing
from jiban.journal.store import Store
from jiban.journal.unsafe_places import caution_about
from jiban.model import Message, Sounding

if TYPE_CHECKING:
    from jiban.acquisition.recording.recorder import Recorder
    from jiban.acquisition.recording.status import Status
    from jiban.acquisition.uplink.sender import Uplink
    from jiban.drivers.probe.listening import Heard
    from jiban.drivers.probe.logger_files import LoggerFiles
    from jiban.drivers.transport import Transport
    from jiban.screens.kit.shell import View


class Rig(NamedTuple):
    port: str = ""
    profile: str = ""
    """Empty for the line protocol."""


def is_well(link: Status) -> bool:
    return link.link == "connected" and not link.problem


def desk_of(view: View) -> Desk:
    return cast(Desk, view.shell.backing)


class Desk:
    def __init__(self, store: Store, *, uploads: bool = True, is_demo: bool = False) -> None:
        self.store, self.uploads, self.is_demo = store, uploads, is_demo
        self.on_change: Callable[[], None] = lambda: None
        """Called from the recorder's and the uplink's threads."""
        self.uplink: Uplink | None = None
        self._followed_id = ""
        self._handed_over_id = ""
        """The sounding whose lines from a set-up the recorder has, and has not yet stored."""
        self._recorder: Recorder | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.on_change = lambda: None
        if self.uplink:
            self.uplink.stop()
        self.disconnect()

    def state(self) -> object:
        """Differs whenever there is something new to show."""
        return self.revision(), self.link(), self.uplink and self.uplink.status

    def revision(self) -> int:
        """Differs whenever the journal must be read again."""
        return self.store.journal.revision()

    def caution(self) -> Message | None:
        """About where the journal lies."""
        journal = self.store.journal
        no_log = None if journal.has_log() else Message("store.no_log", {"path": journal.path})
        return caution_about(journal.path) or no_log

    def news(self) -> list[str]:
        """The sites for which something has come down since they were last looked at."""
        return unpacking.news(self.store.journal)

    def as_seen_at(self, revision: int) -> AbstractContextManager[None]:
        """What has come from elsewhere since then is not replaced unseen."""
        return writing(seen_upto=revision)

    def recall(self, name: str, default: Any) -> Any:
        return self.store.journal.setting(f"screen_{name}", default)

    def remember(self, name: str, value: object) -> None:
        """A choice that cannot be remembered, on a full disk, still holds for now."""
        with suppress(StorageError):
            self.store.journal.set_setting(f"screen_{name}", value)

    @cached_property
    def loggers(self) -> LoggerFiles:
        from jiban.drivers.probe.logger_files import LoggerFiles

        return LoggerFiles(self.store.journal.path)

    def unrecorded_lines(self, sounding_id: str) -> int:
        """How many a set-up heard for that sounding before it was left."""
        return 0 if sounding_id == self._handed_over_id else self.loggers.kept(sounding_id).lines

    @property
    def recorded_point(self) -> str:
        link = self.link()
        return self.store.sounding(link.sounding_id).point if link and link.sounding_id else ""

    def last_rig(self) -> Rig:
        return Rig(*self.recall("rig", ()))

    def rig_of(self, sounding_id: str) -> Rig | None:
        """None for a sounding that is typed by hand."""
        chosen = self.recall(f"rig_{sounding_id}", None)
        if chosen is None:
            return self.last_rig() if self.store.journal.entries(sounding_id, "run") else None
        return Rig(*chosen) if chosen else None

    def link(self, sounding_id: str | None = None) -> Status | None:
        """The recording in progress or broken off, if there is one and it is that sounding's."""
        status = self._recorder.status if self._recorder else None
        if status is None or (status.finished and not status.problem):
            return None
        return status if sounding_id in (None, status.sounding_id) else None

    def follow(self, sounding_id: str) -> str:
        """The sounding to show in its place, once: a new run of the rig is a new sounding."""
        if not self._recorder or sounding_id != self._followed_id:
            return sounding_id
        self._followed_id = self._recorder.status.sounding_id
        return self._followed_id

    def connect(
        self, sounding: Sounding, rig: Rig, heard: Heard | None = None, opened: Transport | None = None
    ) -> None:
        """One rig is recorded at a time. What a set-up has heard of a logger is recorded first."""
        from jiban.acquisition.recording.recorder import Recorder
        from jiban.drivers.rigs.profiles import load_profile

        profile = load_profile(rig.profile) if rig.profile else None
        if profile:
            profile.test_for(sounding.test)
        self.disconnect()
        prints_lines = profile is not None and profile.kind in ("text", "sgf")
        spells = (heard or self.loggers.kept(sounding.id)).spells if prints_lines else ()
        recorder = Recorder(
            self.store,
            sounding.site_id,
            sounding.point,
            rig.port,
            sounding_id=sounding.id,
            stays=True,
            profile=profile,
            on_change=self._recorder_changed,
            heard=spells,
            opened=opened,
        )
        self._recorder, self._followed_id = recorder, sounding.id
        self._handed_over_id = sounding.id if spells else ""
        recorder.start()
        self.remember("rig", rig)
        self.remember(f"rig_{sounding.id}", rig)

    def _recorder_changed(self, _: Status) -> None:
        if (recorder := self._recorder) and recorder.status.stored:
            self._end_hand_over(is_stored=True)
        self.on_change()

    def _end_hand_over(self, *, is_stored: bool) -> None:
        sounding_id = self._handed_over_id
        if sounding_id and is_stored:
            self.loggers.put_away(sounding_id)
        self._handed_over_id = ""

    def disconnect(self, sounding_id: str | None = None) -> None:
        """Raises if the recorder held readings that it could not store."""
        recorder = self._recorder
        if recorder and sounding_id in (None, recorder.status.sounding_id):
            recorder.stop()
            self._recorder = None
            self._end_hand_over(is_stored=bool(recorder.status.stored) or not recorder.status.problem)
            if (problem := recorder.status.problem) and problem.key == "recording.bytes_lost":
                raise StorageError(problem.key)

    def type_by_hand(self, sounding_id: str) -> None:
        self.disconnect(sounding_id)
        self.store.journal.set_setting(f"screen_rig_{sounding_id}", ())

    def was_given_to_hand(self, sounding_id: str) -> bool:
        """By the operator's choice, and not only for want of a rig."""
        return bool(self.recall(f"rig_{sounding_id}", None) == [])

    def resume(self, sounding: Sounding) -> None:
        rig = self.rig_of(sounding.id)
        if rig and rig.port and not self.link():
            self.connect(sounding, rig)

    def finish(self, sounding_id: str, reason: str) -> None:
        self.disconnect(sounding_id)
        self.store.end(sounding_id, reason)

    def withdraw(self, sounding_id: str, reason: str) -> None:
        self.store.withdraw_sounding(sounding_id, reason)
        self.disconnect(sounding_id)

    def start_upload(self) -> None:
        """With the saved settings, if there are any."""
        if not self.uploads:
            return
        from jiban.acquisition.uplink.settings import load_settings

        if self.uplink:
            self.uplink.stop()
            self.uplink = None
        if settings := load_settings(self.store.journal):
            from jiban.acquisition.uplink.sender import Uplink

            self.uplink = Uplink(self.store.journal, settings, lambda _: self.on_change())
            self.uplink.start()
