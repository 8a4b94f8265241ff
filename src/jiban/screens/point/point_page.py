"""What the pages of one point share."""

from jiban.calc.site import assess_point, conditions_for
from jiban.calc.verdict import Assessment
from jiban.i18n import t
from jiban.journal.claiming_store import needs_test
from jiban.model import Site, Sounding
from jiban.office_statistics import conditions_of
from jiban.screens.page import Page


class PointPage(Page):
    site: Site
    sounding: Sounding
    """As stored, without what it borrows from the site's other points."""
    point: Assessment

    def __init__(self, sounding_id: str) -> None:
        super().__init__()
        self.sounding_id = sounding_id
        self._conditions_in_doubt = False

    def load(self) -> None:
        self.sounding = self.desk.store.sounding(self.sounding_id)
        self.site = self.desk.store.site(self.sounding.site_id)
        conditions = conditions_of(self.desk.store.journal)
        self.point = assess_point(self.sounding, self.site, conditions)
        self._conditions_in_doubt = conditions_for(self.site, conditions)[1]

    def conditions_doubt(self) -> str:
        return f"! {t('reason.conditions')}" if self._conditions_in_doubt else ""

    def heading(self) -> str:
        test = t("holes.unknown_test") if needs_test(self.sounding) else self.sounding.test.upper()
        return f"{self.sounding.point} ({test}) - {self.site.name}"
