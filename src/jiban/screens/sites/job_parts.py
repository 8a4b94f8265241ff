"""Jobs on the screen: those that wait, what has come down, and striking a planned point."""

from collections.abc import Sequence
from contextlib import suppress
from functools import partial

from jiban.acquisition.uplink import unpacking
from jiban.errors import StorageError
from jiban.i18n import t
from jiban.journal import jobs
from jiban.journal.hiding import why_hidden
from jiban.journal.histories import read_what_is_sound
from jiban.journal.membership import members
from jiban.journal.replay import replay_site
from jiban.journal.store import Store
from jiban.model import Site, Sounding
from jiban.screens.kit.dialogs import Option, Picker, text
from jiban.screens.kit.form import Ask, Form
from jiban.screens.kit.styled_text import fit
from jiban.screens.pick_lists import listed

_MOST_SHOWN = 3
_MOST_LOOKED_AT = 100
"""Each is read whenever the list is. Jobs of earlier dates are still in the list of sites."""


def open_jobs(store: Store) -> list[Site]:
    """This laptop's jobs that still have points to sound, the earliest first."""
    journal = store.journal
    planned = jobs.planned_sites(journal, journal.device)[:_MOST_LOOKED_AT]
    sites = {
        site.id: site
        for site in (store.site(each) for each in reversed(planned) if _may_be_open(store, each))
    }
    waiting = [site for site in sites.values() if journal.device in site.assigned and site.awaited_points]
    return [site for site in waiting if not why_hidden(journal.query, site.id)]


def _may_be_open(store: Store, site_id: str) -> bool:
    """By the points' names alone, which spares replaying the readings of finished jobs."""
    query = store.journal.query
    names = query("SELECT point FROM soundings WHERE site = ? AND withdrawn = ''", [site_id])
    writes = read_what_is_sound(query, "subject = ? AND kind = 'site'", [site_id])
    return bool(replay_site(site_id, writes, tuple(Sounding(name, "n") for (name,) in names)).awaited_points)


def job_line(site: Site) -> str:
    points = t("screen.comma").join(site.awaited_points)
    return t(
        "jobs.line", date=site.job_date, site=fit(site.name, 24).rstrip(), points=fit(points, 24).rstrip()
    )


def jobs_text(sites: Sequence[Site]) -> str:
    more = [t("jobs.more", count=len(sites) - _MOST_SHOWN)] if len(sites) > _MOST_SHOWN else []
    return "\n".join([*map(job_line, sites[:_MOST_SHOWN]), *more])


def seen(store: Store, site_id: str) -> None:
    if members(store.journal.query, site_id)[0] in unpacking.news(store.journal):
        with suppress(StorageError):
            unpacking.mark_seen(store.journal, site_id)


def plan_text(site: Site, device: str) -> str:
    if not site.planned_points:
        return ""
    key = "jobs.plan" if device in site.assigned else "jobs.not_assigned"
    return t(
        key, date=site.job_date, points=t("screen.comma").join(site.awaited_points) or t("jobs.none_left")
    )


def next_point(site: Site, device: str) -> str:
    """Each of a job's laptops begins at another place in the plan, since they may be out of touch."""
    planned, awaited = site.planned_points, site.awaited_points
    start = site.assigned.index(device) * len(planned) // len(site.assigned) if device in site.assigned else 0
    return next((point for point in (*planned[start:], *planned) if point in awaited), "")


def menu_options(store: Store, site: Site) -> list[Option]:
    return (
        [Option(text("jobs.strike"), partial(_strike_picker, store, site))] if site.unsounded_points else []
    )


def _strike_picker(store: Store, site: Site) -> Picker:
    options = [
        Option(text("jobs.restore", point=point), partial(jobs.unstrike, store.journal, site.id, point))
        if point in site.struck
        else Option(point.__str__, partial(_reason_form, store, site, point))
        for point in site.unsounded_points
    ]
    return Picker(text("jobs.strike"), options)


def _reason_form(store: Store, site: Site, point: str) -> Form:
    return Form(
        text("jobs.strike"),
        [Ask("reason", "form.reason", hint="hint.pick", picks=partial(listed, "struck"))],
        lambda values: jobs.strike(store.journal, site.id, point, values["reason"]),
        note=text("jobs.strike_note", point=point),
    )
