"""What a person answers for: that some ground does not liquefy, or that a doubt has been checked."""

from functools import partial

from jiban.i18n import t
from jiban.journal.names import checked_name
from jiban.journal.store import Store
from jiban.model import MAX_DEPTH_M, TARGET_DEPTH_M, Doubt, Judgement, Sounding
from jiban.screens.corrections import described, reason_form, stored_list
from jiban.screens.desk import Desk
from jiban.screens.kit.dialogs import Notice, Option, Picker, text
from jiban.screens.kit.form import Ask, FieldError, Form, Values
from jiban.screens.kit.shell import Command, View
from jiban.screens.kit.styled_text import metres
from jiban.screens.pick_lists import listed
from jiban.screens.point.typed_intervals import parse_depth, reached_m

_FINDINGS = {"base": text("finding.choice_base"), "too_old": text("finding.choice_too_old")}


def menu_options(desk: Desk, sounding: Sounding) -> list[Option]:
    return [
        Option(text("menu.judgement"), partial(judgement_form, desk, sounding)),
        Option(text("menu.doubts"), partial(doubts_dialog, desk.store, sounding)),
    ]


def finish(desk: Desk, sounding: Sounding, reason: str) -> View | None:
    """Ends the hole. One that met refusal short of its depth is offered a base, which can end the job."""
    desk.finish(sounding.id, reason)
    ended = desk.store.sounding(sounding.id)
    has_base = any(each.finding == "base" for each in ended.judgements)
    if reason != "REFUSAL" or has_base or not 0 < reached_m(ended) < TARGET_DEPTH_M:
        return None
    return judgement_form(desk, ended, "hint.base_after_refusal")


def judgement_form(desk: Desk, sounding: Sounding, note: str = "hint.judgement") -> Form:
    """The reason is never filled in beforehand, so that no judgement is made by a stray key."""
    asks = [
        Ask("finding", "finding.kind", "base", options=_FINDINGS, hint="hint.choice"),
        Ask("top_m", "form.top", metres(reached_m(sounding)), parse_depth, hint="hint.depth"),
        Ask("bottom_m", "form.bottom", parse=parse_depth, hint="hint.depth", when=("finding", "too_old")),
        Ask("by", "finding.name", desk.recall("judge", ""), checked_name, hint="hint.judge"),
        Ask("reason", "finding.grounds", hint="hint.pick", picks=partial(listed, "grounds")),
    ]

    def save(values: Values) -> None:
        bottom_m = MAX_DEPTH_M if values["finding"] == "base" else values["bottom_m"]
        if bottom_m <= values["top_m"]:
            raise FieldError("bottom_m", "form.not_below", top=values["top_m"])
        judgement = Judgement(values["finding"], values["top_m"], bottom_m, values["by"], values["reason"])
        if judgement not in sounding.judgements:
            desk.store.add(sounding.id, judgement)
        desk.remember("judge", values["by"])

    def withdrawal(old: Judgement) -> Form:
        def withdraw(values: Values) -> None:
            desk.store.correct(sounding.id, old, None, values["reason"])

        return reason_form(text("form.withdraw"), partial(described, old), withdraw)

    def extra(form: Form) -> dict[str, Command]:
        return stored_list(form, text("form.withdraw_judgement"), sounding.judgements, withdrawal)

    return Form(text("menu.judgement"), asks, save, note=text(note), extra=extra)


def doubts_dialog(store: Store, sounding: Sounding) -> View:
    """``sounding`` is as stored: a doubt that it borrows is cleared at the point that lends it."""
    if not sounding.doubts:
        return Notice(text("menu.doubts"), text("screen.no_doubts"))
    options = [
        Option(partial(described, doubt), partial(_checked_form, store, sounding, doubt))
        for doubt in sounding.doubts
    ]
    return Picker(text("menu.doubts"), options)


def _checked_form(store: Store, sounding: Sounding, doubt: Doubt) -> Form:
    def save(values: Values) -> None:
        store.correct(sounding.id, doubt, None, values["reason"])

    def note() -> str:
        return f"{described(doubt)}\n{t('finding.check_first')}"

    ask = Ask("reason", "finding.how_checked", hint="hint.pick", picks=partial(listed, "checked"))
    return Form(text("finding.mark_checked"), [ask], save, note=note, save_label="fkey.checked")
