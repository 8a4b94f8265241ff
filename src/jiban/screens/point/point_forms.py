"""A point: beginning it, where its readings come from, its name and position, and finishing it."""

from collections.abc import Callable
from functools import partial
from itertools import count

from jiban.drivers.probe.listening import Wanted
from jiban.drivers.rigs.profiles import load_profile, shipped_names
from jiban.errors import InputError
from jiban.formats.reading import same_point
from jiban.i18n import LANGUAGES, t, using
from jiban.journal.names import checked_name
from jiban.model import END_REASONS, RIG_TESTS, Position, Site, Sounding, Test
from jiban.results import verdict_words
from jiban.screens.desk import Desk, Rig
from jiban.screens.kit.dialogs import Option, Picker, text
from jiban.screens.kit.file_browser import typed_path
from jiban.screens.kit.form import Ask, FieldError, Form, Values
from jiban.screens.kit.shell import Command, View
from jiban.screens.kit.styled_text import number
from jiban.screens.logger.forms import ask_any_port
from jiban.screens.logger.saved_loggers import saved_loggers
from jiban.screens.logger.set_up_page import NewLoggerPage
from jiban.screens.pick_lists import as_they_are, listed
from jiban.screens.point import crew_forms, instrument_forms, judgement_forms
from jiban.screens.point.hole_forms import unclaimed_in
from jiban.screens.point.prompts import likely_end
from jiban.screens.point.typed_intervals import reached_m
from jiban.screens.sites.job_parts import next_point
from jiban.text import parse_number

_SOURCES = {
    "hand": text("form.source_hand"),
    "rig": text("form.source_rig"),
    "new": text("connecting.source_new"),
}


def _ask_name(site: Site, value: str, own_id: str = "") -> Ask:
    def parse(typed: str) -> str:
        name = checked_name(typed)
        taken = any(same_point(each.point, name) and each.id != own_id for each in site.soundings)
        if taken and not (own_id and name == value):
            raise InputError("form.point_taken", point=name)
        return name

    def picks() -> dict[str, Callable[[], str]]:
        return as_they_are(site.awaited_points) | listed("point")

    return Ask("point", "form.point", value, parse, hint="hint.pick", picks=picks)


def _ask_source(desk: Desk, source: str, rig: Rig) -> list[Ask]:
    def profiles() -> dict[str, Callable[[], str]]:
        files = [loggers.name_of(each) for each in (rig.profile, desk.last_rig().profile) if each]
        own = {t("form.own_protocol"): text("form.own_protocol_is")}
        return as_they_are(loggers.profiles()) | own | as_they_are((*files, *shipped_names()))

    by_rig, loggers = ("source", "rig"), desk.loggers
    profile, parse = loggers.name_of(rig.profile) or t("form.own_protocol"), partial(_profile, desk)
    return [
        Ask("source", "form.source", source, options=_SOURCES, hint="hint.choice"),
        instrument_forms.ask_port(rig.port, by_rig),
        Ask("profile", "form.profile", profile, parse, hint="hint.profile", picks=profiles, when=by_rig),
        ask_any_port("", ("source", "new")),
    ]


def _profile(desk: Desk, typed: str) -> str:
    """Empty for the line protocol, in whichever language it was picked."""
    if saved := desk.loggers.profiles().get(typed.strip()):
        return str(saved)
    for code in LANGUAGES:
        with using(code):
            if typed.strip() == t("form.own_protocol"):
                return ""
    return typed.strip() if typed.strip() in shipped_names() else str(typed_path(typed))


def _saved_loggers_key(desk: Desk, form: Form) -> dict[str, Command]:
    def deleted(name: str) -> None:
        if form.typed("profile") == name:
            form.fill("profile", "")

    if form.typed("source") != "rig" or not desk.loggers.profiles():
        return {}
    return {"f5": Command(partial(saved_loggers, desk, deleted), "connecting.key_saved")}


def set_up_page(desk: Desk, sounding: Sounding, port: str | None = None) -> View:
    """Without a port, a set-up that was left goes on where it heard the logger."""
    kept = desk.loggers.kept(sounding.id)
    wanted = Wanted(kept.port if port is None else port, dtr=bool(kept.data) and kept.settings.dtr)
    return NewLoggerPage(desk, sounding, wanted)


def _rig(values: Values, test: Test) -> Rig | None:
    """A wrong profile is refused before anything is stored."""
    if values["source"] != "rig":
        return None
    try:
        if values["profile"]:
            load_profile(values["profile"]).test_for(test)
    except InputError as error:
        raise FieldError("profile", error.message.key, **error.message.params) from error
    return Rig(values["port"], values["profile"])


def _other_recording(desk: Desk, own_id: str = "") -> str:
    link = desk.link()
    return t("form.rig_in_use", point=desk.recorded_point) if link and link.sounding_id != own_id else ""


def new_point_form(desk: Desk, site: Site, then: Callable[[str], View]) -> Form:
    free = (f"P{at}" for at in count(len(site.soundings) - len(unclaimed_in(site)) + 1))
    name = next(name for name in free if not any(same_point(each.point, name) for each in site.soundings))
    test, source = desk.recall("point", ("sws", "hand"))
    tests = {str(each): each.upper().__str__ for each in RIG_TESTS}
    asks = [
        _ask_name(site, next_point(site, desk.store.journal.device) or name),
        Ask("test", "form.test", test, options=tests, hint="hint.test"),
        *_ask_source(desk, source, desk.last_rig()),
        *crew_forms.ask_crew(desk.store, crew_forms.carried_over(desk.store)),
    ]

    def save(values: Values) -> View:
        rig = _rig(values, values["test"])
        with desk.store.journal.transaction():
            sounding_id = desk.store.create_sounding(site.id, values["point"], values["test"])
            crew_forms.store_crew(desk.store, desk.store.sounding(sounding_id), values)
        desk.remember("point", (values["test"], "hand" if values["source"] == "hand" else "rig"))
        sounding = desk.store.sounding(sounding_id)
        if values["source"] == "new":
            return set_up_page(desk, sounding, values["any_port"] or "").over(then(sounding_id))
        if rig:
            desk.connect(sounding, rig)
        return then(sounding_id)

    def note() -> str:
        return "\n".join(
            filter(None, (_other_recording(desk), t("holes.before_new") * bool(unclaimed_in(site))))
        )

    extra = partial(_saved_loggers_key, desk)
    return Form(text("form.new_point"), asks, save, save_label="fkey.start", note=note, extra=extra)


def source_form(desk: Desk, sounding: Sounding) -> Form:
    def save(values: Values) -> View | None:
        if values["source"] == "new":
            return set_up_page(desk, sounding, values["any_port"] or "")
        if rig := _rig(values, sounding.test):
            desk.connect(sounding, rig)
        else:
            desk.type_by_hand(sounding.id)
        return None

    def note() -> str:
        waiting = t("connecting.will_record", count=unrecorded) if unrecorded else ""
        return "\n".join(filter(None, (_other_recording(desk, sounding.id), waiting)))

    unrecorded = desk.unrecorded_lines(sounding.id)
    asks = _ask_source(desk, "rig", desk.rig_of(sounding.id) or desk.last_rig())
    extra = partial(_saved_loggers_key, desk)
    return Form(text("menu.source"), asks, save, save_label="fkey.start", note=note, extra=extra)


def place_form(desk: Desk, site: Site, sounding: Sounding) -> Form:
    old, measured = sounding.position, list[Position]()

    def ask(name: str, label: str, value: float | None, limit: float, hint: str) -> Ask:
        return Ask(name, label, number(value), partial(parse_number, low=-limit, high=limit), True, hint)

    asks = [
        _ask_name(site, sounding.point, sounding.id),
        ask("lat", "form.latitude", old.lat_deg if old else None, 90, "hint.degrees"),
        ask("lon", "form.longitude", old.lon_deg if old else None, 180, "hint.degrees"),
        ask("elevation", "form.elevation", sounding.elevation_m, 9000, "hint.optional"),
    ]

    def save(values: Values) -> None:
        empty = [name for name in ("lat", "lon") if values[name] is None]
        if len(empty) == 1 or (empty and old):
            raise FieldError(empty[0], "form.both_angles")
        with desk.store.journal.transaction():
            if (values["point"], values["elevation"]) != (sounding.point, sounding.elevation_m):
                desk.store.update_sounding(sounding.id, values["point"], values["elevation"])
            typed = Position(values["lat"], values["lon"])
            if not empty and not (old and _shown(old) == _shown(typed)):
                desk.store.add(
                    sounding.id, next((at for at in measured if _shown(at) == _shown(typed)), typed)
                )

    def use(form: Form, position: Position) -> None:
        measured.append(position)
        for name, value in zip(("lat", "lon"), _shown(position), strict=True):
            form.fill(name, value)

    def extra(form: Form) -> dict[str, Command]:
        return {"f5": Command(lambda: instrument_forms.gnss(desk, partial(use, form)), "fkey.gnss")}

    return Form(text("menu.place"), asks, save, extra=extra)


def _shown(position: Position) -> tuple[str, str]:
    return number(position.lat_deg), number(position.lon_deg)


def finish_picker(desk: Desk, sounding: Sounding) -> Picker:
    options = [
        Option(
            partial(verdict_words.end_name, reason), partial(judgement_forms.finish, desk, sounding, reason)
        )
        for reason in END_REASONS
    ]
    title = text("form.finish", point=sounding.point, depth=reached_m(sounding))
    return Picker(title, options, END_REASONS.index(likely_end(sounding)))
