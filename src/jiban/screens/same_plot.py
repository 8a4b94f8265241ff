"""Answering whether twins, or points that lie apart, are one plot. Every answer takes a reason."""

from collections.abc import Iterator
from functools import partial

from jiban import plot_extent
from jiban.i18n import t
from jiban.journal import site_identity
from jiban.journal.names import checked_name
from jiban.journal.store import Store
from jiban.model import Site, Sounding, Twin
from jiban.results import identity_words
from jiban.screens.kit.dialogs import Notice, Option, Picker, text
from jiban.screens.kit.form import Ask, Form
from jiban.screens.kit.shell import View

_REASON = Ask("reason", "form.reason")


def announcement(site: Site) -> str:
    count = len(identity_words.open_lines(site))
    return "? " + t("identity.announce", count=count) if count else ""


def menu_options(store: Store, site: Site) -> list[Option]:
    has_any = site.twins or len(plot_extent.parts(site.soundings)) > 1
    return [Option(text("identity.title"), partial(dialog, store, site))] if has_any else []


def dialog(store: Store, site: Site) -> View:
    if options := list(_options(store, site)):
        # No line is chosen at first, so that Enter pressed twice decides nothing.
        return Picker(text("identity.title"), options, cursor=None)
    return Notice(text("identity.title"), text("identity.not_here"))


def _options(store: Store, site: Site) -> Iterator[Option]:
    for twin in sorted(site.twins, key=lambda twin: not twin.is_open):
        for key, is_same in identity_words.answers_to(twin):
            yield Option(text(key, name=twin.name), partial(_twin_form, store, site, twin, key, is_same))
    if plot_extent.open_parts(site):
        yield Option(text("identity.confirm"), partial(_confirm_form, store, site))
    if len(parts := plot_extent.parts(site.soundings)) > 1:
        for part in parts:
            label = text("identity.split", part=identity_words.part_text(part))
            yield Option(label, partial(_split_form, store, site, part))


def _twin_form(store: Store, site: Site, twin: Twin, key: str, is_same: bool) -> Form:
    other = store.site(twin.other)
    return Form(
        text(key, name=twin.name),
        [_REASON],
        lambda values: site_identity.answer(store, twin, is_same, values["reason"]),
        note=lambda: "\n".join(identity_words.compared(site, other, twin)),
    )


def _confirm_form(store: Store, site: Site) -> Form:
    seen = [each.id for each in site.soundings]
    return Form(
        text("identity.confirm"),
        [_REASON],
        lambda values: site_identity.confirm_one_plot(store, site.id, seen, values["reason"]),
        note=partial(identity_words.apart_text, site),
    )


def _split_form(store: Store, site: Site, part: list[Sounding]) -> Form:
    def save(values: dict[str, str]) -> None:
        site_identity.split_off(store, site.id, [each.id for each in part], values["name"], values["reason"])

    return Form(
        text("identity.split", part=identity_words.part_text(part)),
        [Ask("name", "identity.new_name", parse=checked_name), _REASON],
        save,
        note=partial(identity_words.apart_text, site),
    )
