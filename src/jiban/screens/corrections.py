"""Corrections keep the original and take a reason. Undo is a correction too."""

from collections.abc import Callable, Sequence
from dataclasses import asdict
from datetime import datetime
from functools import partial
from operator import itemgetter

from jiban.i18n import t
from jiban.journal.fact_changes import fact_changes
from jiban.journal.store import Store
from jiban.model import Item
from jiban.results.conflict_words import correction_reason
from jiban.results.fact_change_words import fact_reason, fact_texts
from jiban.results.finding_words import change_texts
from jiban.results.item_words import item_line
from jiban.screens.kit.dialogs import Notice, Option, Picker, text
from jiban.screens.kit.form import Ask, FieldError, Form, Values
from jiban.screens.kit.shell import Command, View
from jiban.screens.kit.styled_text import Words
from jiban.screens.pick_lists import listed, shown_soil


def ask_reason(*, optional: bool = False) -> Ask:
    hint = "hint.reason_if_changed" if optional else "hint.reason"
    return Ask("reason", "form.reason", optional=optional, hint=hint, picks=partial(listed, "reason"))


def amend(store: Store, sounding_id: str, old: Item, new: Item, reason: str | None) -> None:
    """Filling in what was blank, such as a laboratory's Fc, needs no reason from the operator."""
    if new == old:
        return
    replaced = [
        was
        for name, was in asdict(old).items()
        if was not in (None, "", getattr(new, name)) and name != "seen"
    ]
    if replaced and not reason:
        raise FieldError("reason", "form.needs_reason")
    store.correct(sounding_id, old, new, reason or t("form.filled_in"))


def correction_form(
    store: Store,
    sounding_id: str,
    old: Item,
    asks: Sequence[Ask],
    made: Callable[[Values], Item],
    *,
    focus: str = "",
    extra: Callable[[Form], dict[str, Command]] = lambda _: {},
) -> Form:
    return Form(
        text("form.correct"),
        [*asks, ask_reason(optional=True)],
        lambda values: amend(store, sounding_id, old, made(values), values["reason"]),
        note=lambda: t("form.stored_now", item=described(old)),
        extra=lambda form: {**extra(form), "f6": withdrawal(store, sounding_id, old, form)},
        focus=focus,
        stored=asdict(old),
    )


def stored_list[Stored: Item](
    form: Form, title: Words, items: Sequence[Stored], open_item: Callable[[Stored], View]
) -> dict[str, Command]:
    """F7 in the form for a new item lists the stored ones. Picking one leaves that form."""
    options = [Option(partial(described, item), form.closing(partial(open_item, item))) for item in items]
    return {"f7": Command(lambda: Picker(title, options), "fkey.stored")} if items else {}


def withdrawal(store: Store, sounding_id: str, old: Item, form: Form) -> Command:
    def save(values: Values) -> None:
        store.correct(sounding_id, old, None, values["reason"])

    ask = partial(reason_form, text("form.withdraw"), partial(described, old), save)
    return Command(form.closing(ask), "fkey.withdraw")


def reason_form(title: Words, note: Words, save: Callable[[Values], View | None]) -> Form:
    return Form(title, [ask_reason()], save, note=note, save_label="fkey.withdraw")


def undo_notice(store: Store, sounding_id: str) -> Notice:
    undoable = store.history(sounding_id).undoable
    if not undoable:
        return Notice(text("menu.undo"), text("screen.nothing_to_undo"))
    step = undoable[-1]

    def undo() -> None:
        store.undo(sounding_id, t("form.undone"))

    return Notice(text("menu.undo"), partial(_change, step.after, step.before), Command(undo, "fkey.undo"))


def history_notice(store: Store, sounding_id: str) -> Notice:
    corrections = [each for each in store.history(sounding_id).changes if not each.fills_blank]

    sounding = store.sounding(sounding_id)
    facts = [each for each in fact_changes(store.journal.query, sounding.site_id, [sounding]) if each.point]

    def words() -> str:
        told = [
            (each.time, correction_reason(each), _change(each.before, each.after)) for each in corrections
        ]
        told += ((each.time, fact_reason(each), _from_to(*fact_texts(each))) for each in facts)
        parts = [
            t("screen.correction", time=datetime.fromisoformat(time).astimezone(), reason=reason)
            + f"\n{change}"
            for time, reason, change in reversed(sorted(told, key=itemgetter(0)))
        ]
        return "\n".join(parts) or t("screen.no_corrections")

    return Notice(text("menu.history"), words)


def _change(before: Item | None, after: Item | None) -> str:
    return _from_to(*change_texts(before, after, described, t("screen.none")))


def _from_to(was: str, now: str) -> str:
    return f"- {t('screen.was', item=was)}\n- {t('screen.becomes', item=now)}"


def described(item: Item) -> str:
    return item_line(item, shown_soil)
