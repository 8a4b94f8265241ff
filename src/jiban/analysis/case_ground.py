"""The ground of a case: its own layers, or a sounding with those layers beneath it."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from jiban.analysis.case import Case, SoundingChoice
from jiban.analysis.ground import LEAST_N, PERMEABILITY_M_S, Ground, Stratum, imai_vs_m_s
from jiban.calc.conditions import Conditions
from jiban.calc.slices import Slice
from jiban.calc.soils import classify
from jiban.calc.strata import WATER_KN_M3, Strata
from jiban.calc.verdict import Assessment, assess
from jiban.errors import InputError
from jiban.model import Message, Sounding

_ROUNDING_M = 0.0051
_BEDROCK_N = 50.0
_USUAL_GAL = 200.0


def ground_of(case: Case, sounding: Sounding | None = None) -> Ground:
    if sounding is not None:
        return _sounded(case, sounding)
    keys = case.ground
    if not keys.strata:
        raise InputError("casefile.no_ground", file=case.file)
    if keys.water_m is None:
        raise InputError(
            "casefile.at", file=case.file, key="ground.water_m", cause=Message("casefile.missing")
        )
    ground = Ground(keys.strata, keys.base, keys.water_m, keys.water_kn_m3, keys.k0, keys.sublayer_m)
    return replace(ground, reasons=tuple(_missing(ground, keys.strata)))


def _sounded(case: Case, sounding: Sounding) -> Ground:
    """The water level is the sounding's alone: the case's may have been written for another place."""
    keys = case.ground
    conditions = Conditions(
        (case.shaking.surface_peak_gal or _USUAL_GAL,),
        case.shaking.magnitude,
        fc_pct=keys.sounding.fc_pct,
        unit_weight_kn_m3=keys.sounding.unit_weight_kn_m3,
    )
    assessment = assess(sounding, conditions)
    if not assessment.verdicts or not assessment.verdicts[0].slices:
        raise InputError("casefile.no_readings", point=sounding.point)
    (verdict,) = assessment.verdicts
    upper = list(_strata(assessment, keys.sounding))
    hole_m = upper[-1].bottom_m
    lower = [
        replace(each, top_m=max(each.top_m, hole_m))
        for each in keys.strata
        if each.bottom_m > hole_m + _ROUNDING_M
    ]
    if lower:
        lower[0] = replace(lower[0], top_m=hole_m)
    ground = Ground((*upper, *lower), keys.base, verdict.water_m, WATER_KN_M3, keys.k0, keys.sublayer_m)
    reasons = [*verdict.reasons, *_missing(ground, lower)]
    if lower:
        reasons.append(Message("shaking.above_base", {"hole": hole_m, "base": ground.depth_m}))
    elif verdict.slices[-1].n < _BEDROCK_N:
        reasons.append(Message("shaking.base_assumed", {"hole": hole_m}))
    notes = list(assessment.warnings)
    if keys.water_m is not None and abs(keys.water_m - verdict.water_m) > _ROUNDING_M:
        notes.append(Message("casefile.water_unused", {"water": keys.water_m}))
    if keys.water_kn_m3 != WATER_KN_M3:
        notes.append(Message("casefile.water_weight_unused", {"usual": WATER_KN_M3}))
    if any(each.n < LEAST_N for each in verdict.slices):
        notes.append(Message("shaking.least_n", {"n": LEAST_N}))
    return replace(ground, point=sounding.point, reasons=tuple(reasons), notes=tuple(notes))


def _strata(assessment: Assessment, choice: SoundingChoice) -> Iterator[Stratum]:
    (verdict,) = assessment.verdicts
    weights = Strata(assessment.sounding, assessment.conditions)

    def like(row: Slice, top_m: float, bottom_m: float) -> Stratum:
        total_kpa = weights.stresses_kpa(np.array([top_m, bottom_m]), verdict.water_m)[0]
        weight_kn_m3 = float(total_kpa[1] - total_kpa[0]) / (bottom_m - top_m)
        cohesive = classify(row.soil).cohesive
        curve = choice.clay_curve if cohesive else choice.sand_curve
        vs_m_s, flow_m_s = imai_vs_m_s(row.n, cohesive), PERMEABILITY_M_S["clay" if cohesive else "sand"]
        return Stratum(top_m, bottom_m, vs_m_s, weight_kn_m3, weight_kn_m3, curve, permeability_m_s=flow_m_s)

    ips = {each.depth_m: each.ip for each in assessment.sounding.samples if each.fc_pct is not None}
    above, reached_m = verdict.slices[0], 0.0
    for row in verdict.slices:
        if row.top_m - reached_m > _ROUNDING_M:
            # Unmeasured ground carries waves like the softer of its neighbours, and has no FL.
            yield like(min(above, row, key=lambda each: each.n), reached_m, row.top_m)
            reached_m = row.top_m
        yield replace(
            like(row, reached_m, row.bottom_m),
            susceptible=row.status == "assessed",
            n=row.n,
            fc_pct=row.fc_pct,
            fc_measured=row.fc_source in ("sample", "given"),
            ip=None if row.sample_depth_m is None else ips.get(row.sample_depth_m),
        )
        above, reached_m = row, row.bottom_m


def _missing(ground: Ground, strata: Sequence[Stratum]) -> Iterator[Message]:
    for each in strata:
        if (span := ground.assessable_m(each)) and (each.n is None or each.fc_pct is None):
            yield Message(
                "shaking.no_n" if each.n is None else "shaking.no_fc", {"top": span[0], "bottom": span[1]}
            )
