"""The random numbers of the outlook: standard normal scores, the same for every sounding on every machine.

Each row holds evenly spaced quantiles in a shuffled order, and then their negatives. The shuffle is our own
arithmetic, since numpy's generators may change between its versions.
"""

from functools import cache, lru_cache
from itertools import product
from statistics import NormalDist
from typing import Literal, NamedTuple, get_args

import numpy as np

from jiban.calc.arrays import Floats
from jiban.calc.doubtful_ground import DEEPEST_M, Span

DRAWS = 2048
"""A chance then has a standard error of 0.011 at most."""
_STEP_M = 0.25
_STEPS = round(DEEPEST_M / _STEP_M)

Single = Literal["fc", "plasticity", "water", "n", "torque", "further", "account", "blank"]
_Property = Literal["fc", "plasticity"]
_Part = Literal["layer", "local"]
_PROFILES = tuple(product(get_args(_Property), get_args(_Part)))
_SPANS_KEPT = 128
"""Most cells are whole metres, so the same spans come again and again."""


class Scores:
    """Another ``batch`` gives other draws, to check these against."""

    def __init__(self, draws: int = DRAWS, batch: int = 0) -> None:
        singles, profiles = get_args(Single), _PROFILES
        rows = _shuffled_quantiles(len(singles) + len(profiles) * _STEPS, draws // 2, batch)
        rows = np.concatenate((rows, -rows), axis=1)
        self.draws = draws
        self.single: dict[Single, Floats] = dict(zip(singles, rows, strict=False))
        steps = rows[len(singles) :].reshape(len(profiles), _STEPS, draws)
        sums = np.concatenate((np.zeros((len(profiles), 1, draws)), steps.cumsum(axis=1)), axis=1)
        self._sums_from_surface = dict(zip(profiles, sums, strict=True))
        self.of_span = lru_cache(_SPANS_KEPT)(self._summed)

    def _summed(self, of: _Property, part: _Part, span: Span) -> Floats:
        """The scaled sum of a score for each 0.25 m of the span.

        Spans that are apart are thus independent, and two holes' spans agree as far as they overlap.
        """
        first = min(round(span[0] / _STEP_M), _STEPS - 1)
        end = min(max(round(span[1] / _STEP_M), first + 1), _STEPS)
        sums = self._sums_from_surface[of, part]
        scores: Floats = (sums[end] - sums[first]) / np.sqrt(end - first)
        return scores


class Hole(NamedTuple):
    """One of a site's holes, drawn together with the others. A hole drawn alone has number 0."""

    number: int = 0
    shares_readings: bool = False

    def own(self, site_scores: Floats, between_holes: float) -> Floats:
        """Partly the site's scores, and partly its own, for which it takes those of another draw."""
        if not self.number:
            return site_scores
        shift = 1 + self.number % (site_scores.shape[-1] // 2 - 1)
        own: Floats = np.sqrt(1 - between_holes) * np.roll(site_scores, shift, axis=-1)
        own += np.sqrt(between_holes) * site_scores
        return own


ALONE = Hole()


@cache
def usual_scores() -> Scores:
    return Scores()


def _shuffled_quantiles(rows: int, count: int, batch: int) -> Floats:
    quantiles = np.array([NormalDist().inv_cdf((at + 0.5) / count) for at in range(count)])
    # SplitMix64 (Steele, Lea and Flood, 2014). It gives no number twice, so any sort gives one order.
    first = 1 + batch * rows * count
    keys = np.arange(first, first + rows * count, dtype=np.uint64) * np.uint64(0x9E3779B97F4A7C15)
    keys = (keys ^ (keys >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    keys = (keys ^ (keys >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    keys ^= keys >> np.uint64(31)
    shuffled: Floats = quantiles[keys.reshape(rows, count).argsort(axis=1)]
    return shuffled
