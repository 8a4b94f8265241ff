"""Storing a correction made on the page. Sent twice, it changes nothing more.

All but the conditions take a reason. Call these inside a transaction, with values that were read in it.
"""

import json
from dataclasses import replace

from jiban.calc.hole_depth import hole_depth_m, lies_below_hole
from jiban.errors import InputError
from jiban.formats.reading import same_point
from jiban.journal.fact_changes import correct_facts
from jiban.journal.names import is_unclaimed
from jiban.journal.store import Store
from jiban.journal.survey_facts import set_conditions
from jiban.model import Interval, Item, Layer, Position, Sample, Site, SiteConditions, Sounding, WaterReading
from jiban.office import edit_fields
from jiban.office.edit_fields import changes_in
from jiban.office.form_fields import FieldError, Form, reason_in
from jiban.screens.point.typed_intervals import check_span, mm


def correct_site(store: Store, site: Site, form: Form) -> None:
    if facts := changes_in(form, edit_fields.of_site(site)):
        correct_facts(store.journal, "site", site.id, facts, _reason(form))


def choose_conditions(store: Store, site: Site, now: SiteConditions, in_doubt: bool, form: Form) -> None:
    """Saving those that are shown ends a doubt about them."""
    new = replace(now, **changes_in(form, edit_fields.of_conditions(now)))
    if new != now or in_doubt:
        set_conditions(store, site.id, new)


def correct_point(store: Store, site: Site, sounding: Sounding, form: Form) -> None:
    facts = changes_in(form, edit_fields.of_point(sounding))
    if name := facts.get("point"):
        if is_unclaimed(name):
            raise FieldError("point", "hole.not_a_point", point=name)
        if _is_taken(name, site, sounding):
            raise FieldError("point", "form.point_taken", point=name)
    if facts:
        correct_facts(store.journal, "sounding", sounding.id, facts, _reason(form))
    if name and sounding.is_unclaimed:
        # This ends the doubts about whose hole it is, or refuses while its hammer is unknown.
        store.claim(sounding.id, name, _reason(form), test=facts.get("test"))


def withdraw_or_restore(store: Store, site: Site, sounding: Sounding, form: Form) -> None:
    counts, reason = any(each.id == sounding.id for each in site.soundings), _reason(form, "why")
    if form["action"] == "withdraw" and counts:
        store.withdraw_sounding(sounding.id, reason)
    elif form["action"] == "restore" and not counts:
        if _is_taken(sounding.point, site, sounding):
            raise FieldError("point", "edit.rename_first", point=sounding.point)
        correct_facts(store.journal, "sounding", sounding.id, {"withdrawn": ""}, reason)


def correct_item(store: Store, sounding: Sounding, old: Item, form: Form) -> None:
    if form.get("action") == "withdraw":
        store.correct(sounding.id, old, None, _reason(form))
        return
    new = replace(old, **changes_in(form, edit_fields.of_item(old, sounding.test)))
    if new != old:
        if isinstance(new, Interval) and not new.self_sinks:
            new = replace(new, sinking="")
        _check(sounding, old, new, form)
        # An instrument did not read what a person has typed.
        typed = replace(new, source="") if isinstance(new, WaterReading | Position) else new
        store.correct(sounding.id, old, typed, _reason(form))


def restorable(store: Store, sounding: Sounding) -> dict[str, Item]:
    """The withdrawn records by ref, less those that were moved and those whose place another has taken."""
    gone: dict[str, Item] = {}
    moved = {
        entry.ref
        for entry in store.journal.entries(sounding.id, "correction")
        if "moved_to" in json.loads(entry.payload)
    }
    for change in store.history(sounding.id).corrections:
        if change.after:
            gone.pop(change.after.ref, None)
        elif change.before and change.ref not in moved:
            gone[change.before.ref] = change.before
    return {ref: item for ref, item in gone.items() if _has_room(sounding, item)}


def _has_room(sounding: Sounding, item: Item) -> bool:
    match item:
        case WaterReading():
            return sounding.water is None
        case Position():
            return sounding.position is None
        case Sample():
            return all(mm(each.depth_m) != mm(item.depth_m) for each in sounding.samples)
        case Interval() | Layer():
            others = sounding.intervals if isinstance(item, Interval) else sounding.layers
            return not any(
                each.ref == item.ref
                or (mm(item.top_m) < mm(each.bottom_m) and mm(each.top_m) < mm(item.bottom_m))
                for each in others
            )
    return False


def restore_item(store: Store, sounding: Sounding, form: Form) -> None:
    if not (item := restorable(store, sounding).get(form["restored"])):
        raise InputError("edit.gone")
    store.correct(sounding.id, item, item, _reason(form, "why_restored"))


def _check(sounding: Sounding, old: Item, new: Item, form: Form) -> None:
    match old, new:
        case Interval(), Interval() if (old.top_m, old.bottom_m) != (new.top_m, new.bottom_m):
            try:
                check_span(new.top_m, new.bottom_m, (row for row in sounding.intervals if row.ref != old.ref))
            except InputError as error:
                raise FieldError("bottom_m", error.message.key, **error.message.params) from error
        case _, Layer() if new.bottom_m <= new.top_m:
            raise FieldError("bottom_m", "form.not_below", top=new.top_m)
        case _, Sample(clay_pct=float() | int() as clay, fc_pct=float() | int() as fc) if clay > fc:
            raise FieldError("clay_pct", "form.clay_over_fc")
        case ((Sample() | WaterReading()), (Sample() | WaterReading())) if old.depth_m != new.depth_m:
            if isinstance(new, Sample) and any(
                mm(each.depth_m) == mm(new.depth_m) for each in sounding.samples
            ):
                raise FieldError("depth_m", "page.sample_exists", point=sounding.point, depth=new.depth_m)
            if lies_below_hole(new.depth_m, sounding) and not form.get("deep"):
                raise FieldError("deep", "edit.below_hole", depth=new.depth_m, hole=hole_depth_m(sounding))


def _is_taken(name: str, site: Site, sounding: Sounding) -> bool:
    return any(same_point(each.point, name) and each.id != sounding.id for each in site.soundings)


def _reason(form: Form, field: str = "reason") -> str:
    if reason := reason_in(form, field):
        return reason
    raise FieldError(field, "page.needs_grounds")
