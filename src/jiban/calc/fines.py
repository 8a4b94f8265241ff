"""Which Fc a depth takes, and whether that soil is one that the method assesses."""

from bisect import bisect_right
from enum import IntEnum
from functools import cached_property
from itertools import pairwise, zip_longest
from math import nan
from typing import Literal, NamedTuple

import numpy as np

from jiban.calc.arrays import TOLERANCE_M, Bools, Floats, Indices
from jiban.calc.conditions import Conditions
from jiban.calc.soils import Soil, classify
from jiban.calc.strata import Strata
from jiban.model import MAX_DEPTH_M, Message, Sample

SAMPLE_REACH_M = 1.0
MAX_FC_PCT = 35.0
FINE_SOIL_PCT = 50.0
_MAX_CLAY_PCT = 10.0
_MAX_IP = 15.0
_MAX_D50_MM = 10.0
_MAX_D10_MM = 1.0
_IMPOSSIBLE_IP = 998.0
SAME_SAMPLE_M = 0.25
"""The laboratory may give a sample's depth this far from the crew's."""
_SPARE_SAMPLE_M = 0.5
"""The method tests a sample a metre, so one as near as this to a result may never be tested."""

FcSource = Literal["sample", "given", "soil_name", "clean_sand"]


class SoilDoubt(IntEnum):
    """Why it is not known whether soil is assessed, or at what Fc. The names are those of the reasons."""

    NONE = 0
    NO_IP = 1
    """Fc is known, and over 35 %. With each of the others, Fc itself is unknown."""
    NO_FC = 2
    CONTRADICTED = 3
    WEATHERED_ROCK = 4
    DOUBTED = 5


class Fines(NamedTuple):
    fc_pct: float
    d50_mm: float
    """NaN where unknown."""
    assessed: bool
    doubt: SoilDoubt
    source: FcSource
    soil: Soil
    sample: Sample | None = None

    @property
    def sample_depth_m(self) -> float | None:
        return self.sample.depth_m if self.sample else None

    @property
    def is_rock(self) -> bool:
        """A sample that could be sieved shows that it is soil after all."""
        return self.soil.rock and self.source == "soil_name"

    @property
    def is_clay(self) -> bool:
        return self.soil.cohesive or (self.fc_pct > MAX_FC_PCT and not self.assessed)


class FinesAtDepths(NamedTuple):
    """``Fines`` as arrays."""

    fc_pct: Floats
    d50_mm: Floats
    assessed: Bools
    doubt: Indices
    is_clay: Bools
    is_logged_clay: Bools
    is_rock: Bools


class FinesProfile:
    """``Fines`` as a step function of depth.

    A depth takes the nearest sample within 1 m in its own layer; the weaker, where two are as near.
    Failing that, or while that sample awaits its Fc, it takes its soil's typical Fc, or counts as clean sand.
    """

    def __init__(self, samples: tuple[Sample, ...], strata: Strata, conditions: Conditions) -> None:
        self.warnings: list[Message] = []
        self.steps: list[Fines] = []
        self._tops_m: list[float] = []
        self._is_aij = conditions.is_aij
        by_layer: dict[int, list[Sample]] = {}
        for sample in samples if conditions.fc_pct is None else ():
            if not is_possible(sample):
                self.warnings.append(Message("warning.impossible_sample", {"depth": sample.depth_m}))
            else:
                by_layer.setdefault(layer_of(sample, strata), []).append(sample)
        for index, (layer, soil) in enumerate(zip(strata.layers, strata.soils, strict=True)):
            if conditions.fc_pct is None or (soil.rock and not soil.weathered):
                self._add_layer(layer.top_m, layer.bottom_m, soil, by_layer.get(index, []))
            else:
                self._add(layer.top_m, self._measured(Sample(0.0, conditions.fc_pct), soil, "given"))

    def index(self, depth_m: Floats) -> Indices:
        return np.array(self._tops_m[1:]).searchsorted(depth_m, "right")

    def at(self, depth_m: Floats) -> FinesAtDepths:
        step = self.index(depth_m)
        return FinesAtDepths._make(values[step] for values in self._of_steps)

    @cached_property
    def _of_steps(self) -> FinesAtDepths:
        steps = self.steps
        return FinesAtDepths(
            np.array([each.fc_pct for each in steps], float),
            np.array([each.d50_mm for each in steps], float),
            np.array([each.assessed for each in steps]),
            np.array([each.doubt.value for each in steps]),
            np.array([each.is_clay for each in steps]),
            np.array([each.soil.cohesive for each in steps]),
            np.array([each.is_rock for each in steps]),
        )

    def _add(self, top_m: float, fines: Fines) -> None:
        self._tops_m.append(top_m)
        self.steps.append(fines)

    def _add_layer(self, top_m: float, bottom_m: float, soil: Soil, samples: list[Sample]) -> None:
        weighed = [each for each in samples if each.fc_pct is not None]
        if weighed or soil.rock:
            awaited = (each for each in samples if each.fc_pct is None)
            weighed += [each for each in awaited if self._is_waited_for(each, weighed, soil)]
        samples = sorted(weighed, key=lambda sample: (sample.depth_m, self._strength(sample)))
        samples = samples[:1] + [lower for upper, lower in pairwise(samples) if lower.depth_m > upper.depth_m]
        covered_to_m = top_m
        for sample, lower in zip_longest(samples, samples[1:]):
            from_m, to_m = reach_m(sample)
            if from_m > covered_to_m:
                self._add(covered_to_m, _estimated(soil))
                covered_to_m = from_m
            self._add(covered_to_m, self._sampled(sample, soil))
            covered_to_m = max(min(to_m, bottom_m), covered_to_m)
            if lower:
                lean_m = TOLERANCE_M if self._strength(sample) <= self._strength(lower) else -TOLERANCE_M
                halfway_m = (sample.depth_m + lower.depth_m) / 2 + lean_m
                covered_to_m = min(covered_to_m, max(halfway_m, reach_m(lower)[0]))
        if covered_to_m < bottom_m:
            self._add(covered_to_m, _estimated(soil))

    def _strength(self, sample: Sample) -> tuple[bool, bool, float]:
        """Sorts the weakest first: what is not known yet, then soil that is assessed, then the lower Fc."""
        return sample.fc_pct is not None, not self._is_assessed(sample), sample.fc_pct or 0.0

    def _is_waited_for(self, sample: Sample, weighed: list[Sample], soil: Soil) -> bool:
        """Whether a sample with no Fc yet keeps its ground in doubt, though a result reaches it."""
        if soil.rock:
            return sample.loan is None and (looks_sandy(sample) or classify(sample.soil).cohesive)
        # Another point's result never stands in for a point's own sample.
        results = (each for each in weighed if sample.loan or not each.loan)
        nearest = min(results, key=lambda each: abs(each.depth_m - sample.depth_m), default=None)
        if nearest is None:
            return True
        is_unlike = looks_sandy(sample) and not self._is_assessed(nearest)
        within_m = SAME_SAMPLE_M if is_unlike else _SPARE_SAMPLE_M
        return abs(nearest.depth_m - sample.depth_m) > within_m + TOLERANCE_M

    def _is_assessed(self, sample: Sample) -> bool:
        if self._is_too_coarse(sample):
            return False
        return (sample.fc_pct or 0.0) <= MAX_FC_PCT or bool(
            is_low_in_plasticity(sample, by_clay=self._is_aij)
        )

    def _is_too_coarse(self, sample: Sample) -> bool:
        """For JRA, which alone has such a limit."""
        return not self._is_aij and ((sample.d50_mm or 0) > _MAX_D50_MM or (sample.d10_mm or 0) > _MAX_D10_MM)

    def _sampled(self, sample: Sample, soil: Soil) -> Fines:
        """A point's own sample outweighs its log. Another point's does not."""
        if sample.fc_pct is None:
            return _estimated(soil._replace(weathered=soil.rock))
        fines = self._measured(sample, soil, "sample")
        is_fine_soil = fines.fc_pct > FINE_SOIL_PCT
        if sample.loan is None:
            if soil.coarse and is_fine_soil:
                values = {"depth": sample.depth_m, "fc": fines.fc_pct, "soil": soil.name}
                self.warnings.append(Message("warning.sample_unlike_log", values))
            return fines
        if soil.coarse and (is_fine_soil or not fines.assessed):
            return _estimated(soil)._replace(doubt=SoilDoubt.CONTRADICTED)
        if soil.cohesive and fines.fc_pct <= MAX_FC_PCT:
            return fines._replace(doubt=SoilDoubt.CONTRADICTED)
        return _estimated(soil) if soil.rock else fines

    def _measured(self, sample: Sample, soil: Soil, source: FcSource) -> Fines:
        fc_pct = sample.fc_pct or 0.0
        assessed = self._is_assessed(sample)
        lacks_ip = sample.ip is None and (sample.clay_pct is None or not self._is_aij)
        unknown = fc_pct > MAX_FC_PCT and lacks_ip and not self._is_too_coarse(sample)
        d50_mm = sample.d50_mm or soil.typical.d50_mm or nan
        doubt = SoilDoubt.NO_IP if unknown else SoilDoubt.NONE
        return Fines(fc_pct, d50_mm, assessed, doubt, source, soil, sample if source == "sample" else None)


def is_low_in_plasticity(sample: Sample, *, by_clay: bool = True) -> bool | None:
    """Whether soil over 35 % is assessed all the same. None where only its Ip could say."""
    if by_clay and sample.clay_pct is not None and sample.clay_pct <= _MAX_CLAY_PCT:
        return True
    return None if sample.ip is None else sample.ip <= _MAX_IP


def looks_sandy(sample: Sample) -> bool:
    """By what is known before the laboratory: its Fc weighed in water, or else its name."""
    if sample.field_fc_pct is not None:
        return sample.field_fc_pct <= MAX_FC_PCT
    return classify(sample.soil).coarse


def reach_m(sample: Sample) -> tuple[float, float]:
    each_way_m = SAMPLE_REACH_M + TOLERANCE_M
    from_m, to_m = sample.depth_m - each_way_m, sample.depth_m + each_way_m
    if loan := sample.loan:
        return max(from_m, loan.top_m), min(to_m, loan.bottom_m)
    return from_m, to_m


def layer_of(sample: Sample, strata: Strata) -> int:
    """On a boundary it is the lower layer's, unless the log ends there or the sample names the upper."""
    index = bisect_right(strata.tops_m, sample.depth_m) - 1
    if index and sample.depth_m - strata.tops_m[index] < TOLERANCE_M:
        log_ends = index == len(strata.layers) - 1
        if log_ends or (sample.soil and sample.soil == strata.layers[index - 1].soil):
            return index - 1
    return index


def _estimated(soil: Soil) -> Fines:
    typical = soil.typical
    if soil.rock:
        doubt = SoilDoubt.WEATHERED_ROCK if soil.weathered else SoilDoubt.NONE
        return Fines(typical.fc_pct, nan, False, doubt, "soil_name", soil)
    # An estimate never excuses sand.
    assessed = soil.coarse or typical.fc_pct <= MAX_FC_PCT
    source: FcSource = "soil_name" if soil.known else "clean_sand"
    return Fines(typical.fc_pct, typical.d50_mm or nan, assessed, SoilDoubt.NO_FC, source, soil)


def is_possible(sample: Sample) -> bool:
    return (
        0 <= sample.depth_m < MAX_DEPTH_M
        and 0 <= (sample.fc_pct or 0) <= 100
        and 0 <= (sample.field_fc_pct or 0) <= 100
        and 0 <= (sample.field_tolerance_pct or 0) <= 100
        and 0 <= (sample.clay_pct or 0) <= 100
        and 0 <= (sample.ip or 0) <= _IMPOSSIBLE_IP
        and 0 <= (sample.d50_mm or 0) <= 300
        and 0 <= (sample.d10_mm or 0) <= 300
    )
