"""Small grounds to calculate on."""

from dataclasses import replace

from jiban.calc.conditions import Conditions
from jiban.calc.verdict import assess
from jiban.model import Interval, Layer, Sample, Sounding, WaterReading


def given_n(n_at, bottom_m=10.0, step_m=0.25, water_m=1.0, **more):
    """``n_at`` is one N for all depths, or a function of a slice's mid-depth."""
    intervals = tuple(
        Interval(
            round(i * step_m, 6),
            round((i + 1) * step_m, 6),
            n=n_at((i + 0.5) * step_m) if callable(n_at) else n_at,
        )
        for i in range(round(bottom_m / step_m))
    )
    return Sounding("P", "n", intervals, water=None if water_m is None else WaterReading(water_m), **more)


def urayasu(step_m=0.25):
    """Table 8.3 of NILIM's 2012 grid-wall report, with water at 1 m and 18 kN/m³."""
    return given_n(
        lambda z: 6 if z < 2 else 4 if z < 8 else 15,
        step_m=step_m,
        layers=(Layer(0, 2, "", 18), Layer(2, 8, "", 18), Layer(8, 10, "", 18)),
        samples=tuple(Sample(i + 0.5, 18 if i < 2 else 22 if i < 8 else 21.9) for i in range(10)),
    )


def verdict(sounding, amax_gal=200, **conditions):
    return assess(sounding, Conditions(amax_gal=(amax_gal,), **conditions)).verdicts[0]


def slice_at(found, depth_m):
    return next(each for each in found.slices if each.top_m <= depth_m < each.bottom_m)


def changed(sounding, index, **values):
    intervals = list(sounding.intervals)
    intervals[index] = replace(intervals[index], **values)
    return replace(sounding, intervals=tuple(intervals))


def keys(messages):
    return [message.key.partition(".")[2] for message in messages]
