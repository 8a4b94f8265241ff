"""Sites to print, from the ordinary to the absurd."""

from dataclasses import replace

from jiban.calc.conditions import Conditions
from jiban.formats.reading import read_samples, read_soundings
from jiban.model import Interval, Layer, Position, Sample, Site, SoilType, Sounding, WaterReading
from tests.support import ROOT

EXAMPLES = ROOT / "examples"
MARKUP = "<b>&amp;</para><img src='x'/>{0}"
LONG = "とても長い名前の宅地造成工事に伴う地盤調査" * 4 + "Supercalifragili"


def urayasu(point="P1", **changes):
    """NILIM's model ground. With water at 1 m: PL 10.93 and 26.68, Dcy 8.84 and 13.42 cm, H1 2 and 1.25 m."""
    strata = ((0, 2, 6, 18), (2, 8, 4, 22), (8, 10, 15, 21.9))
    sounding = Sounding(
        point,
        "n",
        tuple(
            Interval(at / 4, at / 4 + 0.25, n=n)
            for top, bottom, n, _ in strata
            for at in range(top * 4, bottom * 4)
        ),
        tuple(Sample(depth + 0.5, fc) for top, bottom, _, fc in strata for depth in range(top, bottom)),
        tuple(Layer(top, bottom, "細砂", 18.0) for top, bottom, *_ in strata),
        WaterReading(1.0),
        date="2026-04-01",
        end_reason="DEPTH",
    )
    return replace(sounding, **changes)


def uniform(point, n, depth_m=10, test="n"):
    rows = tuple(Interval(at / 2, at / 2 + 0.5, n=n) for at in range(depth_m * 2))
    samples = tuple(Sample(depth + 0.5, 0.0) for depth in range(depth_m))
    return Sounding(point, test, rows, samples, (Layer(0, depth_m, "砂", 18.0),), WaterReading(1.0))


def boring(point="B1"):
    rows = tuple(
        Interval(at + 0.15, at + 0.45, n=(3, 5, 8, 12)[at % 4] if at < 17 else 9.0 * (at - 14))
        for at in range(1, 30)
    )
    layers = (
        Layer(0, 2, "盛土"),
        Layer(2, 12, "シルト混じり細砂"),
        Layer(12, 16, "粘土"),
        Layer(16, 30, "砂礫"),
    )
    samples = tuple(Sample(at + 0.3, *((80, 35) if 12 <= at < 16 else (14, 0))) for at in range(1, 21))
    return Sounding(point, "spt", rows, samples, layers, WaterReading(1.4), Position(35.65010, 139.9001))


def rig_soundings():
    (sws,), samples = (
        read_soundings(EXAMPLES / "sws-sheet.csv"),
        tuple(read_samples(EXAMPLES / "samples.csv")),
    )
    known = {"samples": samples, "water": WaterReading(1.2), "date": "2026-04-02"}
    rams = [read_soundings(EXAMPLES / "ram.csv", test)[0] for test in ("srs", "mrs")]
    return (
        replace(sws, samples=samples, position=Position(35.65, 139.9)),
        replace(rams[0], point="中央", position=Position(35.65005, 139.90005), **known),
        replace(rams[1], point="No.3", position=Position(35.65, 139.90012), **known),
    )


def _impossible():
    rows = (
        Interval(0, 0.25, wsw_kn=1, half_turns=9999),
        Interval(0.25, 0.5, wsw_kn=-99.99, half_turns=4),
        Interval(0.5, 0.501, wsw_kn=1, half_turns=900),
        Interval(2, 1, wsw_kn=1e300, half_turns=None),
        Interval(3, 3.25, wsw_kn=0, half_turns=0),
        Interval(3.1, 499, wsw_kn=1.5, half_turns=3),
        Interval(-1e12, 1e15, wsw_kn=1, half_turns=3),
    )
    samples = (Sample(-3, 250, -1), Sample(1e9, 5), Sample(3.0), Sample(3.2, 10, d50_mm=1e200))
    layers = (Layer(5, 2, "砂", 900), Layer(0, 4, "粘土", -4))
    return Sounding(
        "X", "sws", rows, samples, layers, WaterReading(-9999), Position(999, 1e99), 1e20, "?", "ODD"
    )


def _wordy(text):
    base = urayasu(text[:100], source=text, position=Position(35, 139))
    rows = (replace(base.intervals[0], remark=text * 40, soil=text), *base.intervals[1:])
    point = replace(base, intervals=rows, layers=(Layer(0, 10, text),), samples=(Sample(1, 9, soil=text),))
    other = urayasu(text[:99], position=Position(35, 139))
    return Site(text[:100], (point, other), text * 5, text * 3, f"{text}\n" * 70)


BARE = urayasu(water=None, samples=(), layers=())
ORDINARY = Site(
    "髙橋様邸",
    (*rig_soundings(), boring()),
    "千葉県浦安市 (架空の住所)",
    "髙橋様",
    checklist={"lowland": "yes", "fill": "yes", "hazard_map": "no"},
)
MANY = tuple(
    replace(uniform(f"P{at}", 2 + at, 3), position=Position(35 + at % 5 * 2e-5, 139 + at // 5 * 2e-5))
    for at in range(14)
)
CASES = {
    "ordinary": (ORDINARY, Conditions()),
    "safe": (Site("髙橋様邸", (uniform("P1", 30),)), Conditions(amax_gal=(200,))),
    "bare": (Site("髙橋様邸", (BARE,)), Conditions()),
    "no points": (Site("空"), Conditions()),
    "no readings": (
        Site("途中", (uniform("P1", 30), Sounding("P2", "srs", water=WaterReading(1)))),
        Conditions(),
    ),
    "long": (_wordy(LONG), Conditions()),
    "markup": (_wordy(MARKUP), Conditions(fc_pct=5, unit_weight_kn_m3=19)),
    "many points": (Site("分譲地", MANY), Conditions()),
    "jra": (
        Site("橋", (boring(),)),
        Conditions(method="jra2012", motion_type=2, soils=(SoilType("盛土", 19, 17, None, 20),)),
    ),
    "impossible": (Site("異常値", (_impossible(),)), Conditions(amax_gal=(1, 2999.99))),
    "many earthquakes": (
        Site("地震", (uniform("P1", 9, 4),)),
        Conditions(amax_gal=tuple(range(50, 1050, 50))),
    ),
}
NO_HISTORY = {"site_hash": "ab" * 32, "altered": 0, "corrections": [], "withdrawn": [], "heads": []}
