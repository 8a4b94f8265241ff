"""The time to lay out a site's PDF, and how it grows with the number of points."""

from benchmarks import Row, median_s
from jiban.calc.site import assess_site
from jiban.model import Interval, Sample, Site, Sounding, WaterReading
from jiban.report.site_report import site_pdf

PROVENANCE = {"site_hash": "0" * 64, "altered": 0, "corrections": [], "withdrawn": [], "heads": []}


def report_s(points):
    rows = tuple(Interval(at / 4, at / 4 + 0.25, wsw_kn=1.0, half_turns=at, soil="細砂") for at in range(40))
    samples = tuple(Sample(depth + 0.5, 15.0) for depth in range(10))
    soundings = (Sounding(f"No.{at}", "sws", rows, samples, water=WaterReading(1.2)) for at in range(points))
    site = Site("髙橋様邸", tuple(soundings))
    return median_s(lambda: site_pdf(assess_site(site), PROVENANCE), 3)


def run():
    house_s, estate_s = report_s(5), report_s(50)
    yield Row("Report of 5 SWS points, as PDF", f"{house_s:.2f} s", "", "under 2 s", house_s < 2)
    growth = estate_s / house_s
    yield Row(
        "Report of 50 points", f"{estate_s:.2f} s", f"{growth:.1f} × 5 points", "at most 12 ×", growth <= 12
    )
