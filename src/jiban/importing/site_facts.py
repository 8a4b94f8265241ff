"""An export's plan, benchmark and conditions. They fill what the site lacks, and never replace its own."""

import json
from collections.abc import Callable, Mapping
from typing import Any

from jiban.calc.conditions import for_site
from jiban.calc.verdict import DEFAULT_CONDITIONS
from jiban.errors import InputError
from jiban.formats.account import meaning_name
from jiban.importing.outcome import Outcome
from jiban.journal import survey_facts
from jiban.journal.payloads import encode
from jiban.journal.store import Store
from jiban.model import SiteConditions
from jiban.plot_plan import Plan
from jiban.shapes import restored

_SETTERS: Mapping[str, Callable[[Store, str, Any], None]] = {
    "plan": survey_facts.set_plan,
    "benchmark": survey_facts.set_benchmark,
    "conditions": survey_facts.set_conditions,
}


def fill_site_facts(store: Store, outcome: Outcome, source: str, texts: Mapping[str, str]) -> None:
    for name, text in texts.items():
        names = {"source": source, "fact": meaning_name(f"site_{name}")}
        own, given = getattr(store.site(outcome.site_id), name), _checked(name, text)
        if given is None:
            outcome.warn("importing.site_fact_unreadable", **names)
        elif own is None:
            _SETTERS[name](store, outcome.site_id, given)
            outcome.tell("importing.site_fact", **names)
        elif own != given:
            outcome.warn("importing.site_fact_kept", **names)


def _checked(name: str, text: str) -> Any:
    """None for what the screen would have refused."""
    try:
        value = json.loads(text, parse_float=_whole_if_it_is)
        encode("site", {name: value})
        fact = restored(name, value)
        if isinstance(fact, Plan):
            survey_facts.check_plan(fact)
        if isinstance(fact, SiteConditions):
            for_site(DEFAULT_CONDITIONS, fact)
    except InputError, ValueError, RecursionError:
        return None
    return fact


def _whole_if_it_is(text: str) -> float:
    """Reading a JSON export has made every number a float, the number of a side too."""
    number = float(text)
    return int(number) if number.is_integer() else number
