"""The line on which intervals are typed: one number and Enter for an ordinary one."""

from collections.abc import Callable, Iterator
from functools import partial

from textual.containers import Horizontal, Vertical
from textual.widget import Widget

from jiban.errors import InputError, JibanError
from jiban.i18n import t
from jiban.journal.store import Store
from jiban.model import Interval, Sounding
from jiban.screens.kit.dialogs import Option, Picker, text
from jiban.screens.kit.shell import Command, View
from jiban.screens.kit.styled_text import fit, metres
from jiban.screens.kit.widgets import Field, Say
from jiban.screens.pick_lists import listed, shown_soil, stored_soil
from jiban.screens.point import typed_intervals
from jiban.screens.point.interval_forms import blank_interval
from jiban.screens.point.readouts import count_name


class EntryLine(Vertical):
    def __init__(self, store: Store, sounding: Sounding) -> None:
        super().__init__()
        self._store, self._sounding = store, sounding
        self._next = blank_interval(sounding, None)
        self._soil = self._next.soil
        self.error: JibanError | None = None
        self._top = Field(metres(self._next.top_m), id="top", edited=self._follow_top)
        self._bottom = Field(metres(self._next.bottom_m), id="bottom")
        self.count, self.torque = Field(id="count"), Field(id="torque")

    @property
    def _is_sws(self) -> bool:
        return self._sounding.test == "sws"

    def compose(self) -> Iterator[Widget]:
        labels = (
            text("screen.from"),
            text("screen.to"),
            lambda: count_name(self._sounding),
            lambda: "" if self._is_sws else t("screen.torque"),
        )
        with Horizontal(classes="row"):
            for label, field in zip(labels, (self._top, self._bottom, self.count, self.torque), strict=True):
                yield Say(label, classes="label")
                yield field
            yield Say(self._tail, classes="label")
        yield Say(lambda: f"! {self.error}" if self.error else "", classes="error")

    def _tail(self) -> str:
        return fit(shown_soil(self._soil), 24 if self._is_sws else 16).rstrip()

    def follow(self, sounding: Sounding) -> None:
        """Move on when the hole's depth has changed, and otherwise keep what is typed."""
        self._sounding, following = sounding, blank_interval(sounding, None)
        self.torque.display = not self._is_sws
        if following != self._next:
            self._next, self._soil = following, following.soil
            self._top.value, self._bottom.value = metres(following.top_m), metres(following.bottom_m)

    def _follow_top(self) -> None:
        if self.is_mounted and self._top.value.strip():
            try:
                top_m = typed_intervals.parse_depth(self._top.value)
            except InputError:
                return
            self._bottom.value = metres(typed_intervals.step_end_m(top_m, self._sounding.test))

    def commands(self) -> dict[str, Command]:
        return {
            "enter": Command(self._enter),
            "tab": Command(partial(self._step, 1)),
            "shift+tab": Command(partial(self._step, -1)),
            "f4": Command(self._soil_picker, "fkey.soil"),
            **({"f5": Command(self._load_picker, "fkey.sank")} if self._is_sws else {}),
        }

    def _step(self, step: int) -> None:
        fields = [field for field in self.query(Field) if field.display]
        at = next((at for at, field in enumerate(fields) if field is self.screen.focused), 0)
        fields[(at + step) % len(fields)].enter()

    def _read[Value](self, field: Field, parse: Callable[[str], Value]) -> Value:
        try:
            return parse(field.value)
        except InputError:
            field.enter()
            raise

    def _span(self) -> tuple[float, float]:
        top_m = self._read(self._top, typed_intervals.parse_depth)

        def parse_bottom(typed: str) -> float:
            bottom_m = typed_intervals.parse_depth(typed)
            typed_intervals.check_span(top_m, bottom_m, self._sounding.intervals)
            return bottom_m

        return top_m, self._read(self._bottom, parse_bottom)

    def _enter(self) -> View | None:
        """With no count there is nothing to store, so a second Enter does nothing."""
        try:
            self.error = None
            span = self._span()
            if not self.count.value.strip():
                self.count.enter()
                return None
            count = self._read(self.count, typed_intervals.parse_count)
            torque_nm = (
                self._read(self.torque, typed_intervals.parse_torque) if self.torque.value.strip() else None
            )
        except InputError as error:
            self.error = error
            return None
        if not self._is_sws:
            self._add(Interval(*span, blows=count, torque_nm=torque_nm, soil=self._soil))
        elif count:
            self._add(Interval(*span, wsw_kn=typed_intervals.FULL_LOAD_KN, half_turns=count, soil=self._soil))
        else:
            return self._load_picker()
        return None

    def _add(self, interval: Interval) -> None:
        try:
            self._store.add(self._sounding.id, interval)
        except JibanError as error:
            self.error = error
            return
        self.error = None
        self.count.clear()
        self.torque.clear()
        self.count.enter()

    def _load_picker(self) -> View | None:
        try:
            span = self._span()
        except InputError as error:
            self.error = error
            return None
        options = [
            Option(
                text("screen.load_step", kn=load_kn, kg=round(load_kn * 100)),
                partial(self._add, Interval(*span, wsw_kn=load_kn, half_turns=0, soil=self._soil)),
            )
            for load_kn in typed_intervals.LOAD_STEPS_KN
        ]
        # Nothing is selected, so that one Enter too many cannot choose a load.
        return Picker(text("screen.which_load", top=span[0], bottom=span[1]), options, cursor=None)

    def _soil_picker(self) -> Picker:
        soils = [*map(stored_soil, listed("soil")), ""]
        options = [Option(partial(_soil_name, soil), partial(self._set_soil, soil)) for soil in soils]
        cursor = soils.index(self._soil) if self._soil and self._soil in soils else 0
        return Picker(text("screen.which_soil", depth=self._top.value), options, cursor)

    def _set_soil(self, soil: str) -> None:
        self._soil = soil


def _soil_name(soil: str) -> str:
    return shown_soil(soil) or t("screen.no_soil")
