"""The sites as a list: their verdicts in brief, kept for as long as they are current.

A summary is used only while its stamp equals the journal's, so it cannot be stale, whichever process wrote.
"""

import json
import threading
import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from hashlib import sha256
from typing import Any

from jiban.calc.conditions import Conditions
from jiban.calc.outlook.soil_statistics import as_data
from jiban.calc.site import SiteAssessment, assess_site
from jiban.calc.verdict import Verdict
from jiban.errors import JibanError, StorageError
from jiban.i18n import LANGUAGES, t, using
from jiban.journal import deliveries, twin_watch
from jiban.journal.membership import OFFICE, within
from jiban.journal.site_search import Listed, find_sites
from jiban.journal.site_store import UNFINISHED
from jiban.journal.store import Store
from jiban.journal.writers import cautions
from jiban.office import kept_summaries
from jiban.office.intake import log
from jiban.office.kept_summaries import Grade, Kept, Summary
from jiban.office.sounding_places import Traces
from jiban.office_statistics import conditions_of
from jiban.results import verdict_words
from jiban.results.conflict_words import conflicts_in
from jiban.results.outlook_words import short_outlook
from jiban.results.statement import site_quakes

STATUSES = ("recording", "provisional", "settled", "empty", "unreadable")
SITES_A_PAGE = 50
_ALWAYS_CALCULATED = 3
_START_BUDGET_S = 2.0
_SWEEP_S = 60.0
_SAVED_TOGETHER = 100
_STAMPS = f"""SELECT value, (SELECT max(id) FROM journal WHERE subject = '{OFFICE}'),
        (SELECT max(id) FROM journal WHERE subject IN {within("value")}), count(sounding),
        max((SELECT max(id) FROM journal WHERE subject = sounding))
    FROM json_each(?) LEFT JOIN placements ON site IN {within("value")} GROUP BY key"""


def _grade(verdict: Verdict) -> Grade:
    pl_text, outlook_text = {}, {}
    for code in LANGUAGES:
        with using(code):
            pl_text[code], outlook_text[code] = verdict_words.pl_text(verdict), short_outlook(verdict)
    figures = (verdict.amax_gal, verdict.rank_range, verdict.pl_range, verdict.provisional)
    return Grade(*figures, verdict_words.tone(verdict), pl_text, outlook_text)


def _own_method(used: Conditions, usual: Conditions) -> dict[str, str] | None:
    if replace(used, footing_m=usual.footing_m) == usual:
        return None
    names = {}
    for code in LANGUAGES:
        with using(code):
            names[code] = verdict_words.method_name(used)
    return names


class Archive:
    def __init__(self, store: Store) -> None:
        self._store = store
        self.traces = Traces(store.journal)
        self._kept = kept_summaries.load(store.journal)
        self._unsaved: set[str] = set()
        self._wanted, self._stop = threading.Event(), threading.Event()
        self._urgent: list[str] = []
        self._thread = threading.Thread(target=self._run, name="jiban-archive", daemon=True)

    def start(self) -> None:
        """Returns once the first page of the list is ready, or after a moment."""
        self.traces.catch_up()
        self.summaries([site.id for site in self.find()[:SITES_A_PAGE]], _START_BUDGET_S)
        self._thread.start()

    def stop(self) -> None:
        self._stop.set()
        self._wanted.set()
        if self._thread.is_alive():
            self._thread.join(5)
        self._save()

    def find(self, search: str = "", *, hidden: bool = False) -> list[Listed]:
        return find_sites(self._store.journal.query, search, hidden=hidden)

    def summaries(self, site_ids: Sequence[str], budget_s: float | None = None) -> dict[str, Summary]:
        """The current ones. Those that the time did not allow are absent, and are calculated behind."""
        found, late, calculated = {}, [], 0
        began = time.monotonic()
        # A new twin changes the stamps of both sites, by the entries that this writes on them.
        with suppress(StorageError):
            twin_watch.catch_up(self._store.journal)
        conditions = conditions_of(self._store.journal)
        for site_id, stamp in self._stamps(site_ids, conditions).items():
            kept = self._kept.get(site_id)
            if not kept or kept.stamp != stamp:
                if (
                    budget_s is not None
                    and calculated >= _ALWAYS_CALCULATED
                    and time.monotonic() > began + budget_s
                ):
                    late.append(site_id)
                    continue
                # The stamp is older than the reading, so a write in between costs only a recalculation.
                kept = self._kept[site_id] = Kept(stamp, self._summary(site_id, conditions))
                self._unsaved.add(site_id)
                calculated += 1
            found[site_id] = kept.summary
        if late:
            self._urgent = late[::-1]
            self._wanted.set()
        return found

    def _stamps(self, site_ids: Sequence[str], conditions: Conditions) -> dict[str, list[Any]]:
        counts = conditions.statistics and as_data(conditions.statistics)
        statistics = sha256(json.dumps(counts).encode()).hexdigest()[:16]
        rows = self._store.journal.query(_STAMPS, [json.dumps(site_ids)])
        losses = deliveries.digest([json.dumps(deliveries.losses(self._store.journal))])
        return {site_id: [*stamp, statistics, losses] for site_id, *stamp in rows}

    def status(self, assessed: SiteAssessment) -> str:
        sql = f"SELECT 1 FROM soundings WHERE site IN {within('?1')} AND {UNFINISHED}"
        if self._store.journal.query(sql, [assessed.site.id]):
            return "recording"
        if not assessed.judged:
            return "empty"
        return "provisional" if assessed.provisional else "settled"

    def _summary(self, site_id: str, conditions: Conditions) -> Summary:
        doubts = tuple(cautions(self._store.journal.query, site_id))
        try:
            assessed = assess_site(self._store.site(site_id), conditions)
            grades = tuple(_grade(quake.verdict) for quake in site_quakes(assessed))
        except Exception as error:
            # One site that cannot be read must not take the list of all the others with it.
            log.warning(t("serve.unreadable_site", site=site_id, detail=error))
            return Summary("unreadable", 0, (), doubts)
        conflicts = len(conflicts_in(assessed.site))
        own = _own_method(assessed.conditions, conditions)
        return Summary(self.status(assessed), len(assessed.points), grades, doubts, conflicts, own)

    def _run(self) -> None:
        """What a page has missed comes first. Sweeping for the rest leaves little to do after a restart."""
        rest: list[str] = []
        next_sweep = 0.0
        while not self._stop.is_set():
            self._wanted.clear()
            began = time.monotonic()
            try:
                if queue := self._urgent or rest:
                    self.summaries([queue.pop()])
                    if not queue or len(self._unsaved) >= _SAVED_TOGETHER:
                        self._save()
                elif began >= next_sweep:
                    next_sweep = began + _SWEEP_S
                    self._save()
                    rest = self._outdated()[::-1]
                else:
                    self._wanted.wait(next_sweep - began)
                    continue
            except JibanError as error:
                log.warning(str(error))
            # Resting as long as it worked leaves the interpreter to the receiver and the page.
            self._stop.wait(time.monotonic() - began)

    def _outdated(self) -> list[str]:
        site_ids = [site.id for site in self.find()]
        stamps = self._stamps(site_ids, conditions_of(self._store.journal))
        return [each for each in site_ids if each not in self._kept or self._kept[each].stamp != stamps[each]]

    def _save(self) -> None:
        site_ids, self._unsaved = self._unsaved, set()
        kept = {each: self._kept[each] for each in list(site_ids)}
        # What could not be read is tried again after a restart.
        if sound := {site_id: each for site_id, each in kept.items() if each.summary.status != "unreadable"}:
            # With a full disk they are only calculated again. The receiver reports that disk.
            with suppress(JibanError):
                kept_summaries.save(self._store.journal, sound)
