"""A site's verdict: that of its worst point."""

from dataclasses import dataclass, replace

from jiban.calc.conditions import Conditions
from jiban.calc.grading import RANKS
from jiban.calc.verdict import DEFAULT_CONDITIONS, Assessment, assess
from jiban.model import Message, Site, Sounding


@dataclass(frozen=True)
class SiteAssessment:
    site: Site
    conditions: Conditions
    points: tuple[Assessment, ...]

    def governing(self, quake: int = 0) -> Assessment | None:
        """The point with the worst rank, then the highest PL, in one of the conditions' earthquakes.

        A provisional point counts at the worst end of its range, so that missing data cannot hide it.
        """

        def badness(point: Assessment) -> tuple[int, float]:
            verdict = point.verdicts[quake]
            return RANKS.index(verdict.rank_range[1]), verdict.pl_range[1]

        return max((point for point in self.points if point.verdicts), key=badness, default=None)

    @property
    def provisional(self) -> bool:
        """True until every point has a settled verdict."""
        settled = (point.verdicts and not point.verdicts[0].provisional for point in self.points)
        return not (self.points and all(settled))


def assess_site(site: Site, conditions: Conditions = DEFAULT_CONDITIONS) -> SiteAssessment:
    points = tuple(assess(with_shared_readings(sounding, site), conditions) for sounding in site.soundings)
    return SiteAssessment(site, conditions, points)


def with_shared_readings(sounding: Sounding, site: Site) -> Sounding:
    """Where the site shares readings, fill in the water level and samples that this point lacks.

    It takes the shallowest water level, and the samples of the point that has the most.
    """
    if not site.share_readings:
        return sounding
    others = [other for other in site.soundings if (other.id, other.point) != (sounding.id, sounding.point)]
    levels = [(other.water, other.point) for other in others if other.water]
    if sounding.water is None and levels:
        water, point = min(levels, key=lambda level: (level[0].dry, level[0].depth_m))
        notice = Message("warning.shared_water", {"point": point})
        sounding = replace(sounding, water=water, notices=(*sounding.notices, notice))
    lender = max(others, key=lambda other: (_weighed(other), len(other.samples)), default=None)
    if lender and lender.samples and not _weighed(sounding):
        notice = Message("warning.shared_samples", {"point": lender.point})
        samples = (*sounding.samples, *lender.samples)
        sounding = replace(sounding, samples=samples, notices=(*sounding.notices, notice))
    return sounding


def _weighed(sounding: Sounding) -> int:
    return sum(sample.fc_pct is not None for sample in sounding.samples)
