"""A site's facts, with the desk-study and site-walk checklist."""

from collections.abc import Callable

from jiban.journal.names import checked_name
from jiban.journal.store import Store
from jiban.model import CHECKLIST, Site
from jiban.screens.kit.dialogs import text
from jiban.screens.kit.form import Ask, Form, Values
from jiban.screens.kit.shell import View

_ANSWERS = {answer: text(f"checklist.{answer}") for answer in ("unchecked", "yes", "no")}
_SHARING = {"yes": text("form.share_yes"), "no": text("form.share_no")}


def site_form(store: Store, site: Site | None, then: Callable[[str], View | None] = lambda _: None) -> Form:
    """For a new site, or to change one. ``then`` is given the site's id."""
    old = site or Site("", share_readings=True)
    asks = [
        Ask("name", "form.site_name", old.name, checked_name, hint="hint.site_name"),
        Ask("address", "form.address", old.address, optional=True, hint="hint.optional"),
        Ask("client", "form.client", old.client, optional=True, hint="hint.optional"),
        Ask("note", "form.note", old.note, optional=True, hint="hint.optional"),
        Ask(
            "share", "form.share", "yes" if old.share_readings else "no", options=_SHARING, hint="hint.share"
        ),
    ]
    items = [item for group in CHECKLIST.values() for item in group]
    for group, names in CHECKLIST.items():
        for name in names:
            answer = old.checklist.get(name, "")
            asks.append(
                Ask(
                    name,
                    f"checklist.{name}",
                    answer if answer in _ANSWERS else "unchecked",
                    options=_ANSWERS,
                    hint="hint.choice",
                    heading=f"checklist.{group}" if name == names[0] else "",
                )
            )

    def save(values: Values) -> View | None:
        facts: Values = {name: values[name] or "" for name in ("address", "client", "note")}
        # Items of a later release are kept as they are.
        answers = {**old.checklist, **{item: values[item] for item in items}}
        facts["checklist"] = {item: answer for item, answer in answers.items() if answer != "unchecked"}
        facts["share_readings"] = values["share"] == "yes"
        if site:
            store.update_site(site.id, values["name"], **facts)
        return then(site.id if site else store.create_site(values["name"], **facts))

    return Form(text("form.edit_site" if site else "form.new_site"), asks, save)
