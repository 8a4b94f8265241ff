"""Putting readings in their right hole: giving a hole its point, splitting one, and moving rows.

Each is tried in a transaction that is then rolled back, so the preview shows what the journal would do.
"""

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from itertools import count

from jiban.errors import InputError
from jiban.formats.reading import same_point
from jiban.i18n import say, t
from jiban.journal.claiming_store import needs_test
from jiban.journal.moving import is_about_claim
from jiban.journal.names import checked_name, is_unclaimed
from jiban.journal.store import Store
from jiban.model import Interval, Site, Sounding, Test
from jiban.screens.kit.dialogs import Notice, Option, Picker, text
from jiban.screens.kit.form import Ask, FieldError, Form, Values
from jiban.screens.kit.shell import Command, View
from jiban.screens.kit.styled_text import Words, metres
from jiban.screens.pick_lists import as_they_are
from jiban.screens.point.crew_forms import carry_over_to
from jiban.screens.point.typed_intervals import mm, parse_depth, reached_m
from jiban.text import half_width

Moved = Callable[[str, str], None]
"""Is told the sounding that the rows have left, and the one that they are in now."""
_RAMS: tuple[Test, ...] = ("srs", "mrs")
_NAMES_OFFERED = 3


class _OnlyTriedError(Exception):
    """Rolls a transaction back."""


class _PreviewedForm(Form):
    """Stays open beneath its preview, so that Esc leads back to what was typed."""

    def __init__(
        self,
        title: Words,
        asks: Sequence[Ask],
        note: Words,
        store: Store,
        source: Sounding,
        change: Callable[[Values], str],
        moved: Moved,
    ) -> None:
        super().__init__(title, asks, lambda _: None, save_label="holes.key_preview", note=note)
        self._store, self._source, self._change, self._moved = store, source, change, moved

    def _use(self, values: Values) -> View:
        store, source = self._store, self._source
        with suppress(_OnlyTriedError), store.journal.transaction():
            before = store.site(source.site_id)
            target_id = self._change(values)
            after = store.site(source.site_id)
            raise _OnlyTriedError

        def confirm() -> None:
            with store.journal.transaction():
                target_id = self._change(values)
                carry_over_to(store, target_id)
            self._moved(source.id, target_id)
            self.close()

        words = partial(_changes, before, after, source.id, target_id)
        return Notice(self._title, words, Command(confirm, "holes.key_move"))


def _changes(before: Site, after: Site, source_id: str, target_id: str) -> str:
    was, now = ({each.id: each for each in site.soundings} for site in (before, after))
    parts: list[str] = []
    for sounding_id in dict.fromkeys((source_id, target_id)):
        old, new = was.get(sounding_id), now.get(sounding_id)
        names = dict.fromkeys(each.point for each in (old, new) if each)
        parts += (
            " -> ".join(names),
            f"- {t('holes.now', rows=_rows(old) if old else t('holes.not_yet'))}",
            f"- {t('holes.afterwards', rows=_rows(new) if new else t('holes.gone'))}",
        )
    return "\n".join([*parts, t("holes.kept_in_history")])


def _rows(sounding: Sounding) -> str:
    rows = sounding.intervals
    if not rows:
        return t("holes.no_rows")
    test = t("holes.unknown_test") if needs_test(sounding) else sounding.test.upper()
    top_m, bottom_m = min(row.top_m for row in rows), max(row.bottom_m for row in rows)
    return t("holes.rows", test=test, count=len(rows), top=top_m, bottom=bottom_m)


def _counts(rows: Sequence[Interval]) -> str:
    """The first few, by which the crew can tell one hole from another."""
    counts = (row.half_turns if row.blows is None else row.blows for row in rows[:10])
    return " ".join(f"{each:.0f}" for each in counts if each is not None)


def _ask_point(site: Site, source: Sounding, *, optional: bool) -> Ask:
    """Nothing is filled in, since only the operator knows."""
    others = [each for each in site.soundings if each.id != source.id and not is_unclaimed(each.point)]

    def parse(typed: str) -> str:
        name = checked_name(typed)
        return next((each.point for each in (*others, source) if same_point(each.point, name)), name)

    def picks() -> dict[str, Callable[[], str]]:
        names = (f"P{at}" for at in count(1))
        free = (name for name in names if not any(same_point(each.point, name) for each in site.soundings))
        new = [next(free) for _ in range(_NAMES_OFFERED)]
        return {
            **{each.point: partial(_point_line, each) for each in others},
            **{name: text("holes.new_point", point=name) for name in new},
        }

    hint = "holes.hint_point_later" if optional else "holes.hint_point"
    return Ask("point", "holes.point", "", parse, optional, hint, picks)


def _point_line(sounding: Sounding) -> str:
    return f"{sounding.point}  {_rows(sounding)}"


def _ask_test(hole: Sounding) -> list[Ask]:
    def parse(typed: str) -> str:
        if (test := half_width(typed).lower()) not in _RAMS:
            raise InputError("holes.srs_or_mrs")
        return test

    picks = partial(as_they_are, [each.upper() for each in _RAMS])
    return [Ask("test", "form.test", "", parse, hint="holes.srs_or_mrs", picks=picks)] * needs_test(hole)


def _ask_start(site: Site, source: Sounding) -> Ask:
    """A logger that has restarted counts from 0, although the rod is as deep as its point had come."""
    reached = {
        metres(reached_m(each)): text("holes.start_below", point=each.point, depth=reached_m(each))
        for each in site.soundings
        if each.id != source.id and each.intervals
    }
    picks = {"0": text("holes.start_at_ground")} | reached
    return Ask("start_m", "holes.start", "", parse_depth, True, "holes.hint_start", picks.copy)


def _shift_m(values: Values, rows: Sequence[Interval]) -> float:
    if values["start_m"] is None or not rows:
        return 0.0
    return (mm(values["start_m"]) - min(mm(row.top_m) for row in rows)) / 1000


def unclaimed_in(site: Site) -> list[Sounding]:
    return [each for each in site.soundings if is_unclaimed(each.point)]


def announcement(site: Site) -> str:
    """Empty while every hole has its point."""
    names = [each.point for each in unclaimed_in(site)]
    return "? " + t("holes.announce", names=t("screen.comma").join(names)) if names else ""


def whose_options(store: Store, site: Site, moved: Moved = lambda *_: None) -> list[Option]:
    return [Option(text("holes.menu_whose"), partial(whose_dialog, store, site, moved))] * bool(
        unclaimed_in(site)
    )


def whose_dialog(store: Store, site: Site, moved: Moved = lambda *_: None) -> View | None:
    options = [
        Option(partial(_point_line, hole), partial(_whose_form, store, site, hole, moved))
        for hole in unclaimed_in(site)
    ]
    if len(options) > 1:
        return Picker(text("holes.menu_whose"), options)
    return options[0].action() if options else None


def _whose_form(store: Store, site: Site, hole: Sounding, moved: Moved) -> Form:
    def note() -> str:
        facts = t("holes.facts", date=hole.date, rows=_rows(hole), counts=_counts(hole.intervals))
        return "\n".join([facts, *(say(each.cause) for each in hole.doubts if is_about_claim(each))][:2])

    def claim(values: Values) -> str:
        shift_m = _shift_m(values, store.sounding(hole.id).intervals)
        reason = t("holes.reason_claim")
        return store.claim(hole.id, values["point"], reason, test=values.get("test"), shift_m=shift_m)

    asks = [_ask_point(site, hole, optional=False), *_ask_test(hole), _ask_start(site, hole)]
    return _PreviewedForm(text("holes.whose", name=hole.point), asks, note, store, hole, claim, moved)


def rearranging(store: Store, site: Site, sounding: Sounding, row: Interval | None, moved: Moved) -> Picker:
    if row is None:
        raise InputError("holes.select_a_row")
    options = [
        Option(text("holes.split", depth=row.top_m), partial(_split_form, store, site, sounding, row, moved)),
        Option(text("holes.move"), partial(_move_form, store, site, sounding, row, moved)),
    ]
    return Picker(text("holes.menu_rearrange"), options)


def _ask_reason(usual: str) -> Ask:
    return Ask("reason", "form.reason", t(usual), hint="holes.hint_reason")


def _split_form(store: Store, site: Site, sounding: Sounding, row: Interval, moved: Moved) -> Form:
    def split(values: Values) -> str:
        return store.split(
            sounding.id, row, values["point"], values["reason"], shift_m=_shift_m(values, [row])
        )

    asks = [
        _ask_point(site, sounding, optional=True),
        _ask_start(site, sounding),
        _ask_reason("holes.reason_split"),
    ]
    note = text("holes.split_note", depth=row.top_m, point=sounding.point)
    return _PreviewedForm(text("holes.split", depth=row.top_m), asks, note, store, sounding, split, moved)


def _move_form(store: Store, site: Site, sounding: Sounding, row: Interval, moved: Moved) -> Form:
    def move(values: Values) -> str:
        top, bottom = mm(values["top_m"]), mm(values["bottom_m"])
        stored = store.sounding(sounding.id).intervals
        rows = [each for each in stored if top <= mm(each.top_m) and mm(each.bottom_m) <= bottom]
        if not rows:
            raise FieldError("bottom_m", "holes.none_between")
        test, shift_m = values.get("test"), _shift_m(values, rows)
        return store.move_rows(
            sounding.id, rows, values["point"], values["reason"], test=test, shift_m=shift_m
        )

    asks = [
        Ask("top_m", "form.top", metres(row.top_m), parse_depth, hint="holes.hint_span"),
        Ask("bottom_m", "form.bottom", metres(row.bottom_m), parse_depth, hint="holes.hint_span"),
        _ask_point(site, sounding, optional=False),
        *_ask_test(sounding),
        _ask_start(site, sounding),
        _ask_reason("holes.reason_move"),
    ]
    return _PreviewedForm(
        text("holes.move"), asks, partial(_point_line, sounding), store, sounding, move, moved
    )
