"""The temporary benchmark (KBM), and each point's height from two staff readings."""

from collections.abc import Callable
from functools import partial

from jiban.errors import InputError
from jiban.i18n import t
from jiban.journal.names import checked_name
from jiban.journal.store import Store
from jiban.journal.survey_facts import set_benchmark, set_staff
from jiban.model import Site, Sounding
from jiban.plot_plan import LONGEST_STAFF_M, Benchmark, Staff
from jiban.screens.desk import Desk
from jiban.screens.kit.dialogs import text
from jiban.screens.kit.form import Ask, Form, Values
from jiban.screens.kit.shell import Command, View
from jiban.screens.kit.styled_text import number
from jiban.screens.pick_lists import listed
from jiban.screens.plan.lengths import parse_length_m

_HIGHEST_M = 9000.0
_parse_staff = partial(parse_length_m, low_m=0.0, high_m=LONGEST_STAFF_M)


def _is_relative(site: Site) -> bool:
    return not site.benchmark or site.benchmark.height_m is None


def height_text(site: Site, sounding: Sounding) -> str:
    """One that is relative to the benchmark has its sign."""
    if sounding.elevation_m is None:
        return ""
    return f"{sounding.elevation_m:{'+' if site.is_levelled(sounding) and _is_relative(site) else ''}.3f}"


def on_another_datum(site: Site) -> list[str]:
    """Points whose elevation was typed or imported, beside others that are relative to the benchmark."""
    if not (_is_relative(site) and any(map(site.is_levelled, site.soundings))):
        return []
    return [
        each.point for each in site.soundings if each.elevation_m is not None and not site.is_levelled(each)
    ]


def benchmark_form(store: Store, site: Site, then: Callable[[], View | None] = lambda: None) -> Form:
    old = site.benchmark or Benchmark()
    height = partial(parse_length_m, low_m=-_HIGHEST_M, high_m=_HIGHEST_M)
    marks = partial(listed, "benchmark")
    asks = [
        Ask("what", "level.what", old.description, checked_name, hint="level.hint_what", picks=marks),
        Ask("height_m", "level.height", number(old.height_m), height, True, "level.hint_height"),
    ]

    def save(values: Values) -> View | None:
        new = Benchmark(values["what"], values["height_m"])
        if new != site.benchmark or site.cautions:
            set_benchmark(store, site.id, new)
        return then()

    return Form(text("level.benchmark"), asks, save, note=text("level.benchmark_note"))


def _last_backsight_m(desk: Desk, site: Site) -> float | None:
    site_id, backsight_m = desk.recall("backsight", ("", None))
    read = [each.staff.backsight_m for each in site.soundings if each.staff]
    return backsight_m if site_id == site.id and backsight_m in read else read[-1] if read else None


def staff_form(desk: Desk, site: Site, sounding: Sounding, levelled: Callable[[], None]) -> View:
    """The benchmark is asked for first, since a height means nothing without it."""
    store, old = desk.store, sounding.staff
    if not site.benchmark:
        return benchmark_form(store, site, lambda: staff_form(desk, store.site(site.id), sounding, levelled))
    backsight_m = old.backsight_m if old else _last_backsight_m(desk, site)
    asks = [
        Ask("back", "level.backsight", number(backsight_m, 3), _parse_staff, hint="level.hint_backsight"),
        Ask(
            "fore",
            "level.foresight",
            number(old.foresight_m if old else None, 3),
            _parse_staff,
            hint="level.hint_foresight",
        ),
    ]

    def result() -> str:
        try:
            staff = Staff(_parse_staff(form.typed("back")), _parse_staff(form.typed("fore")))
        except InputError:
            return t("level.formula")
        above = t("level.above", height=staff.elevation_m(None))
        return (
            above
            if _is_relative(site)
            else t("level.absolute", height=staff.elevation_m(site.benchmark), above=above)
        )

    def note() -> str:
        is_typed = sounding.elevation_m is not None and not site.is_levelled(sounding)
        return result() + (f"\n! {t('level.replaces', height=sounding.elevation_m)}" if is_typed else "")

    def save(values: Values) -> None:
        new = Staff(values["back"], values["fore"])
        if new != old or not site.is_levelled(sounding):
            set_staff(store, sounding.id, new)
            desk.remember("backsight", (site.id, new.backsight_m))
        levelled()

    def extra(form: Form) -> dict[str, Command]:
        clear = form.closing(partial(set_staff, store, sounding.id, None))
        return {"f6": Command(clear, "level.key_clear")} if old else {}

    focus = "back" if backsight_m is None else "fore"
    form = Form(text("level.title", point=sounding.point), asks, save, note=note, extra=extra, focus=focus)
    return form
