"""A laboratory's table in place of a point's own samples, for one run that stores nothing."""

from dataclasses import replace

from jiban.calc.arrays import TOLERANCE_M
from jiban.calc.fines import SAME_SAMPLE_M, reach_m
from jiban.importing.files import SampleTable
from jiban.model import Doubt, Sounding


def with_table(sounding: Sounding, table: SampleTable) -> Sounding:
    """A sample of the point's own that the table lacks may be the only one of its sand."""
    samples, doubts, notices = table.results_for(sounding.point, elevation_m=sounding.elevation_m)
    notices = [*sounding.notices, *notices]
    if not samples:
        return replace(sounding, doubts=(*sounding.doubts, *doubts), notices=tuple(notices))
    doubts = [*(each for each in sounding.doubts if each.about != "samples"), *doubts]
    awaited = []
    for own in sounding.samples:
        if any(abs(each.depth_m - own.depth_m) <= SAME_SAMPLE_M + TOLERANCE_M for each in samples):
            continue
        if own.fc_pct is None:
            awaited.append(own)
        else:
            doubts.append(
                Doubt("samples", "importing.sample_set_aside", {"depth": own.depth_m}, *reach_m(own))
            )
    return replace(sounding, samples=(*samples, *awaited), doubts=tuple(doubts), notices=tuple(notices))
