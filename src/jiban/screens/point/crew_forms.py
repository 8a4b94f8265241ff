"""Who sounded a point, with what, in what weather and when. Most of it is as at the last point."""

from collections.abc import Callable
from dataclasses import replace
from datetime import date
from typing import NamedTuple

from jiban.errors import InputError
from jiban.formats.sheets.cells import iso_date
from jiban.journal import survey_facts
from jiban.journal.claiming_store import needs_test
from jiban.journal.names import checked_name
from jiban.journal.store import Store
from jiban.model import Sounding
from jiban.screens.corrections import ask_reason
from jiban.screens.desk import Desk
from jiban.screens.kit.dialogs import text
from jiban.screens.kit.form import Ask, FieldError, Form, Values
from jiban.screens.pick_lists import as_they_are, listed

_RECENT = """SELECT subject, json_extract(payload, '$.operator'), json_extract(payload, '$.rig')
    FROM journal WHERE kind = 'sounding' AND instr(payload, '"operator"') AND subject IN (
        SELECT id FROM soundings WHERE device = ? AND fingerprint = '' ORDER BY rowid DESC LIMIT 100)
    ORDER BY (SELECT rowid FROM soundings WHERE soundings.id = subject) DESC, id DESC"""
_MOST_OFFERED = 9


class Crew(NamedTuple):
    operator: str = ""
    rig: str = ""
    weather: str = ""


def crew_of(sounding: Sounding) -> Crew:
    return Crew(sounding.operator, sounding.rig, sounding.weather)


def carried_over(store: Store) -> Crew:
    """From the last point sounded on this laptop. Another day's weather says nothing of today's."""
    for sounding_id, *_ in store.journal.query(_RECENT, [store.journal.device]):
        last = store.sounding(sounding_id)
        return crew_of(last)._replace(weather=last.weather if _is_todays(last) else "")
    return Crew()


def carry_over_to(store: Store, sounding_id: str) -> None:
    """For a point that a rig began, where no form has asked."""
    sounding = store.sounding(sounding_id)
    if _is_todays(sounding) and not sounding.source and not any(crew_of(sounding)):
        store_crew(store, sounding, carried_over(store)._asdict())


def _is_todays(sounding: Sounding) -> bool:
    return sounding.date == date.today().isoformat()


def ask_crew(store: Store, crew: Crew) -> list[Ask]:
    recent = store.journal.query(_RECENT, [store.journal.device])

    def ask(name: str, picks: dict[str, Callable[[], str]]) -> Ask:
        hint = f"crew.hint_{name}"
        return Ask(
            name, f"crew.{name}", getattr(crew, name), checked_name, True, hint, picks.copy if picks else None
        )

    def earlier(column: int) -> dict[str, Callable[[], str]]:
        return as_they_are(list(dict.fromkeys(row[column] for row in recent if row[column]))[:_MOST_OFFERED])

    return [ask("operator", earlier(1)), ask("rig", earlier(2)), ask("weather", listed("weather"))]


def store_crew(store: Store, sounding: Sounding, values: Values) -> None:
    crew = Crew(*(values[name] or "" for name in Crew._fields))
    if crew != crew_of(sounding):
        survey_facts.set_crew(store, sounding.id, *crew)


def _parse_date(typed: str) -> str:
    if not (day := iso_date(typed)):
        raise InputError("survey.bad_date", typed=typed[:40])
    return day


def details_form(desk: Desk, sounding: Sounding) -> Form:
    store = desk.store
    tests: dict[str, Callable[[], str]] = {
        each: each.upper().__str__ for each in survey_facts.tests_allowed(sounding)
    }
    if needs_test(sounding):
        tests = {sounding.test: text("holes.unknown_test")}  # It is asked for with the hole's point.
    hint = "hint.test" if len(tests) > 1 else "crew.hint_test_fixed"
    asks = [
        *ask_crew(store, crew_of(sounding)),
        Ask("day", "crew.date", sounding.date, _parse_date, not sounding.date, "crew.hint_date"),
        Ask("test", "form.test", sounding.test, options=tests, hint=hint),
        replace(ask_reason(optional=True), hint="crew.hint_reason"),
    ]

    def save(values: Values) -> None:
        test, day = values["test"], values["day"] or ""
        if test != sounding.test and desk.link(sounding.id):
            raise FieldError("test", "crew.still_recording")
        if not values["reason"] and (test != sounding.test or sounding.date not in ("", day)):
            raise FieldError("reason", "form.needs_reason")
        with store.journal.transaction():
            store_crew(store, sounding, values)
            if (test, day) != (sounding.test, sounding.date):
                survey_facts.correct_test_and_date(store, sounding.id, test, day, values["reason"] or "")

    title = text("crew.title", point=sounding.point)
    return Form(title, asks, save, stored={"day": sounding.date, **crew_of(sounding)._asdict()})
