"""The first page: the list of sites, and the offer to resume.

The other pages load when they are opened, so that this one is up before numpy is.
"""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial

from textual.containers import Horizontal
from textual.content import Content
from textual.widget import Widget

from jiban.errors import InputError
from jiban.i18n import say, t
from jiban.journal.site_store import SiteRow
from jiban.model import Site, Sounding
from jiban.screens.kit.dialogs import Option, Picker, failure, text
from jiban.screens.kit.row_list import Rows
from jiban.screens.kit.shell import Command, View
from jiban.screens.kit.styled_text import columns, fit
from jiban.screens.kit.widgets import Field, Say
from jiban.screens.page import Page
from jiban.screens.point.typed_intervals import reached_m
from jiban.screens.quitting import quit_notice
from jiban.screens.sites import hidden_sites, job_parts
from jiban.screens.sites.firm_form import firm_form
from jiban.screens.sites.site_form import site_form

_MOST_LISTED = 1000
"""Older sites are found by searching."""


class SitesPage(Page):
    def __init__(self) -> None:
        super().__init__()
        self._sites: list[SiteRow] = []
        self._unfinished: list[tuple[Sounding, str]] = []
        self._jobs: list[Site] = []
        self._search = Field(id="search", edited=self._searched)
        self._rows = Rows(lambda: len(self._sites), self._row, heading=self._heading, open=self._open)

    def load(self) -> None:
        store, cursor = self.desk.store, self._rows.cursor
        newest = self._sites[0].id if self._sites else None
        self._sites = store.sites(self._search.value.strip(), _MOST_LISTED)
        self._rows.select(cursor or 0 if self._sites and self._sites[0].id == newest else 0)
        self._jobs = job_parts.open_jobs(store)
        self._unfinished = [(each, store.site(each.site_id).name) for each in store.unfinished()]

    def body(self) -> Iterator[Widget]:
        if caution := self.desk.caution():
            yield Say(lambda: f"! {say(caution)}", classes="flag")
        yield Say(self._offer, id="offer", touch=self._resume)
        yield Say(lambda: job_parts.jobs_text(self._jobs), id="jobs", touch=self._choose_job)
        yield Horizontal(Say(text("screen.search"), classes="label"), self._search, classes="row")
        yield Say(self._welcome, id="welcome")
        yield self._rows

    def on_mount(self) -> None:
        self._search.enter()

    def heading(self) -> str:
        return t("screen.sites")

    def commands(self) -> Mapping[str, Command]:
        commands = {
            **super().commands(),
            **self._rows.commands(),
            "escape": Command(self._escape, "fkey.clear" if self._search.value else "fkey.quit"),
            "f2": Command(lambda: site_form(self.desk.store, None, _site_page), "fkey.new_site"),
        }
        if self._sites:
            commands["f3"] = Command(self._open, "fkey.open")
        if self._unfinished:
            commands["f5"] = Command(self._resume, "fkey.resume")
        if self._jobs:
            commands["f6"] = Command(self._choose_job, "jobs.key")
        return commands

    def last_in_menu(self) -> Sequence[Option]:
        restore = partial(hidden_sites.restore_picker, self.desk.store, _site_page)
        return [
            Option(text("hiding.restore"), restore),
            Option(text("ownfirm.menu"), partial(firm_form, self.desk.store.journal)),
        ]

    def _choose_job(self) -> View:
        if len(self._jobs) == 1:
            return _site_page(self._jobs[0].id)
        options = [
            Option(partial(job_parts.job_line, job), partial(_site_page, job.id)) for job in self._jobs
        ]
        return Picker(text("jobs.key"), options)

    def _searched(self) -> None:
        if self.is_mounted:
            self._rows.select(0)
            self.load()
            self.renew()

    def _offer(self) -> str:
        for sounding, site in self._unfinished:
            return t(
                "screen.resume", site=fit(site, 24).rstrip(), point=sounding.point, depth=reached_m(sounding)
            )
        return ""

    def _welcome(self) -> str:
        return "" if self._sites else t("screen.no_match" if self._search.value.strip() else "screen.welcome")

    def _heading(self, width: int) -> str:
        keys = ("column.site", "column.address", "column.date", "column.points", "column.state")
        return columns(map(t, keys), _widths(width))

    def _row(self, index: int, width: int) -> Content:
        site = self._sites[index]
        cells = (
            site.name,
            site.address,
            site.date,
            str(site.points),
            t("jobs.new") if site.id in self.desk.news() else t("screen.open") if site.unfinished else "",
        )
        return Content(columns(cells, _widths(width)))

    def _open(self) -> View:
        return _site_page(self._sites[self._rows.cursor or 0].id)

    def _resume(self) -> View:
        sounding = self._unfinished[0][0]
        try:
            self.desk.resume(sounding)
        except InputError as error:
            # Its profile may have been moved or changed.
            return failure(error).over(recording_page(sounding))
        return recording_page(sounding)

    def _escape(self) -> View | None:
        if self._search.value:
            self._search.clear()
            return None
        return quit_notice(self.shell, self.desk)


def _widths(width: int) -> tuple[int, ...]:
    free = width - 27
    return free - free // 2, free // 2, 10, -6, 7


def _site_page(site_id: str) -> View:
    from jiban.screens.sites.site_page import SitePage

    return SitePage(site_id)


def recording_page(sounding: Sounding, first: View | None = None) -> View:
    """With its site's page beneath it, and ``first`` beneath that."""
    from jiban.screens.point.recording_page import RecordingPage

    return RecordingPage(sounding.id).over(_site_page(sounding.site_id).over(first))
