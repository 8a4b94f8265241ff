"""A sounding's verdict for each earthquake. It takes four steps, as docs/engineer/methods.md does:

1. ``doubtful_ground``: what is known of the ground, and what is not.
2. ``resolutions``: the doubts resolved as estimated, at best and at worst, at each possible water level.
3. ``evaluation``: FL, PL, Dcy and H1 of each resolution.
4. ``rank_range``: the rank of each, and the best and worst of them.

A provisional verdict's outlook, its next step and the margin are found only when they are asked for.
"""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from jiban.calc import alternatives, provisional, rank_range, ranks, verdict_warnings
from jiban.calc.conditions import OF_A_SITE, Conditions
from jiban.calc.conversion import Converted, convert
from jiban.calc.doubtful_ground import DoubtfulGround, ground_of
from jiban.calc.evaluation import Outcome, evaluate
from jiban.calc.ground_account import Account
from jiban.calc.outlook.chances import Outlook, basis, chances_of, middle_90
from jiban.calc.outlook.next_step import NextStep, most_telling_here
from jiban.calc.outlook.point_draws import PointDraws
from jiban.calc.outlook.random_scores import ALONE, Hole, Scores, usual_scores
from jiban.calc.ranks import RANKS, Rank, rank_index
from jiban.calc.resolutions import Doubts, WetSlices, as_estimated, at_best, at_worst, wet_slices
from jiban.calc.slices import Slice
from jiban.calc.strata import Strata
from jiban.calc.stray_samples import strays
from jiban.model import Message, Sounding

DEFAULT_CONDITIONS = Conditions(left_to_site=OF_A_SITE)


@dataclass(frozen=True)
class Verdict:
    """The verdict for one earthquake.

    A provisional one has ``reasons``. Its figures are then an estimate at the worst water level tried, and
    the ranges run from best to worst: PL and Dcy over the depths measured, the rank over the others too.
    Dcy and what follows from it are AIJ's alone.
    """

    amax_gal: float
    pl: float
    dcy_cm: float | None
    h1_m: float
    h1_sum_m: float
    """All measured ground that does not liquefy. Shown beside H1, never used for the rank."""
    water_m: float
    rank: Rank
    pl_range: tuple[float, float]
    dcy_range_cm: tuple[float, float] | None
    rank_range: tuple[Rank, Rank]
    reasons: tuple[Message, ...]
    next_sample_m: float | None
    _accounts: tuple[Account, ...] = field(repr=False, compare=False)
    at_least: bool = False
    """Deeper ground may add to PL and Dcy."""

    @cached_property
    def slices(self) -> tuple[Slice, ...]:
        # Calculated again, since keeping every resolution would take 250 kB a sounding.
        return self._accounts[0].slice_table(self.water_m).in_earthquake(self.amax_gal)

    @property
    def provisional(self) -> bool:
        return bool(self.reasons)

    @property
    def _is_in_conflict(self) -> bool:
        return alternatives.REASON in self.reasons

    @cached_property
    def outlook(self) -> Outlook | None:
        """None when settled."""
        if not self.provisional:
            return None
        drawn = self._drawn
        pl_middle_90 = middle_90(drawn.pl, self.pl_range)
        statistics = self._ground.conditions.statistics
        return Outlook(chances_of(drawn.rank, self.rank_range), pl_middle_90, basis(statistics))

    @cached_property
    def next_step(self) -> NextStep | None:
        """None when nothing can change the rank, or nothing that is done at this point."""
        if self._is_in_conflict:
            return NextStep("choose")
        if self.rank_is_certain:
            return None
        return most_telling_here(self._drawn.questions(), self._drawn.rank)

    @cached_property
    def _drawn(self) -> PointDraws:
        return self._draw(ALONE)

    def _draw(self, hole: Hole, scores: Scores | None = None) -> PointDraws:
        quake = self._ground.conditions.amax_gal.index(self.amax_gal)
        return PointDraws(self._accounts, quake, self.rank_range, scores or usual_scores(), hole)

    @property
    def _ground(self) -> DoubtfulGround:
        return self._accounts[0].ground

    @property
    def rank_is_certain(self) -> bool:
        """Only one rank is possible, though PL may not be known."""
        return self.rank_range[0] == self.rank_range[1]

    @property
    def amax_to_c_gal(self) -> float | None:
        """The weakest shaking that gives rank C; if provisional, that may. None up to 1,000 gal."""
        return min(filter(None, (each.amax_to_c_gal for each in self._accounts)), default=None)

    @property
    def rank_by_pl(self) -> Rank:
        return RANKS[rank_index(self.h1_m, self.pl, 0.0)]

    @property
    def rank_by_dcy(self) -> Rank | None:
        return None if self.dcy_cm is None else RANKS[rank_index(self.h1_m, 0.0, self.dcy_cm)]

    @property
    def high_damage(self) -> bool:
        """The ranks are made for 200 gal. From 350 gal, B also means that marked damage is likely."""
        return self.rank == "C" or (self.rank != "A" and self.amax_gal >= ranks.LARGE_EARTHQUAKE_GAL)

    @property
    def risk(self) -> str:
        return ranks.risk(self.pl)

    @property
    def degree(self) -> str:
        return ranks.degree(self.pl, self.dcy_cm or 0.0)

    @property
    def tilt_permille(self) -> float | None:
        """Equation 7.3.1: the tilt in thousandths equals Dcy in centimetres."""
        return self.dcy_cm

    @property
    def countermeasures(self) -> bool | None:
        """Whether they are advised. None where it cannot be said: no Dcy, or one that may grow."""
        if self.dcy_cm is None:
            return None
        if self.dcy_cm >= ranks.tilt_limit_permille(self.amax_gal):
            return True
        return None if self.provisional or self.at_least else False


@dataclass(frozen=True)
class Assessment:
    """All that follows from one sounding. It has no verdicts until there is a usable interval."""

    sounding: Sounding
    conditions: Conditions
    depth_m: float
    verdicts: tuple[Verdict, ...]
    warnings: tuple[Message, ...]
    converted: Converted = field(repr=False, compare=False)

    @property
    def provisional(self) -> bool:
        """True until the verdict is settled for every earthquake."""
        return not self.verdicts or any(verdict.provisional for verdict in self.verdicts)

    @cached_property
    def n(self) -> tuple[float | None, ...]:
        """The N of each of the sounding's intervals; None where the reading is impossible."""
        pairs = zip(self.converted.n.tolist(), self.converted.usable.tolist(), strict=True)
        return tuple(n if usable else None for n, usable in pairs)


def assess(sounding: Sounding, conditions: Conditions = DEFAULT_CONDITIONS) -> Assessment:
    """Convert a sounding's readings to N, and judge liquefaction for each earthquake."""
    shown = _assessed_as_given(sounding, conditions)
    if not (shown.verdicts and alternatives.bearing_on_verdict(sounding.conflicts)):
        return shown
    allowed = [_assessed_as_given(each, conditions).verdicts for each in alternatives.of_sounding(sounding)]
    verdicts = (
        _in_conflict(own, [each[quake] if each else None for each in allowed])
        for quake, own in enumerate(shown.verdicts)
    )
    return replace(shown, verdicts=tuple(verdicts))


def _in_conflict(shown: Verdict, allowed: list[Verdict | None]) -> Verdict:
    """The worst choice's figures, with ranges that hold every choice. None is one that leaves no reading."""
    worst, *others = sorted(
        filter(None, (shown, *allowed)),
        key=lambda each: (RANKS.index(each.rank_range[1]), RANKS.index(each.rank), each.pl),
        reverse=True,
    )
    for other in others:
        worst = allowing_for(worst, other, alternatives.REASON)
    rank_range: tuple[Rank, Rank] = ("A", "C") if None in allowed else worst.rank_range
    return replace(worst, rank_range=rank_range, reasons=(alternatives.REASON, *shown.reasons))


def _assessed_as_given(sounding: Sounding, conditions: Conditions) -> Assessment:
    strata = Strata(sounding, conditions)
    converted = convert(sounding, strata)
    warnings = [*sounding.notices, *converted.warnings]
    if not np.count_nonzero(converted.usable):
        warnings += (*(doubt.cause for doubt in sounding.doubts), Message("warning.no_readings"))
        return Assessment(sounding, conditions, 0.0, (), tuple(warnings), converted)

    ground = ground_of(sounding, conditions, strata, converted)
    verdicts, noted = _verdicts(ground)
    warnings += (*verdict_warnings.of_ground(ground), *noted)

    # A base is meant for ground that the rod could not enter. If it was measured, the readings count too.
    bases = [each for each in sounding.judgements if each.finding == "base" and each.top_m < ground.depth_m]
    if bases:
        top_m = min(base.top_m for base in bases)
        kept = [
            replace(each, top_m=ground.depth_m) if each in bases else each for each in sounding.judgements
        ]
        as_measured, _ = _verdicts(
            ground_of(replace(sounding, judgements=tuple(kept)), conditions, strata, converted)
        )
        if any(other.pl > own.pl for own, other in zip(verdicts, as_measured, strict=True)):
            warnings.append(Message("warning.base_liquefies", {"top": top_m}))
        reason = Message("reason.base_contradicted", {"top": top_m})
        verdicts = tuple(
            allowing_for(own, other, reason) if _may_be_worse(other, own) else own
            for own, other in zip(verdicts, as_measured, strict=True)
        )
    found = Assessment(sounding, conditions, ground.depth_m, verdicts, tuple(warnings), converted)
    if conditions.fc_pct is None:
        return _beside_strays(found)
    has_results = any(sample.fc_pct is not None for sample in sounding.samples)
    return _beside_samples(found) if has_results else found


def _beside_strays(typed: Assessment) -> Assessment:
    """A sample at 45 m in a hole of 10 m may be of 4.5 m, where its neighbours now speak for it."""
    samples = typed.sounding.samples
    if not (meant := strays(samples, typed.depth_m)):
        return typed
    moved = replace(typed.sounding, samples=tuple(meant.get(each, each) for each in samples))
    as_meant = _assessed_as_given(moved, typed.conditions)
    depths = {"depths": ", ".join(f"{each.depth_m:g}" for each in meant)}
    verdicts = tuple(
        allowing_for(own, other, Message("reason.stray_sample", depths)) if _may_be_worse(other, own) else own
        for own, other in zip(typed.verdicts, as_meant.verdicts, strict=True)
    )
    warnings = (*typed.warnings, Message("warning.stray_sample", depths))
    return replace(typed, verdicts=verdicts, warnings=warnings)


def _beside_samples(given: Assessment) -> Assessment:
    """One Fc for all depths takes the samples' place. It cannot settle a rank better than they allow."""
    sampled = _assessed_as_given(given.sounding, replace(given.conditions, fc_pct=None))
    verdicts = tuple(
        allowing_for(own, other, Message("reason.fc_contradicted"))
        if RANKS.index(other.rank_range[0]) > RANKS.index(own.rank_range[1])
        else own
        for own, other in zip(given.verdicts, sampled.verdicts, strict=True)
    )
    return replace(given, verdicts=verdicts, warnings=(*given.warnings, Message("warning.samples_replaced")))


def allowing_for(verdict: Verdict, other: Verdict, reason: Message) -> Verdict:
    """The verdict made provisional, with ranges that also hold another account of the same ground."""
    letters = sorted((*verdict.rank_range, *other.rank_range), key=RANKS.index)
    pls, dcys_cm = (
        (*verdict.pl_range, *other.pl_range),
        (verdict.dcy_range_cm or ()) + (other.dcy_range_cm or ()),
    )
    return replace(
        verdict,
        rank_range=(letters[0], letters[-1]),
        pl_range=(min(pls), max(pls)),
        dcy_range_cm=(min(dcys_cm), max(dcys_cm)) if dcys_cm else None,
        reasons=(*verdict.reasons, reason),
        at_least=verdict.at_least or other.at_least,
        _accounts=(*verdict._accounts, *other._accounts),
    )


def _may_be_worse(one: Verdict, other: Verdict) -> bool:
    """In its rank, or in calling for countermeasures."""
    if one.countermeasures and not other.countermeasures:
        return True
    return RANKS.index(one.rank_range[1]) > RANKS.index(other.rank_range[1])


class _Outcomes(NamedTuple):
    """Of one earthquake. In each, there is a resolution for each water level."""

    amax_gal: float
    estimate: Outcome
    best: Outcome
    worst: Outcome


def _verdicts(ground: DoubtfulGround) -> tuple[tuple[Verdict, ...], list[Message]]:
    """A verdict for each earthquake, and the warnings that depend on them."""
    slices = wet_slices(ground, ground.water_levels_m)
    estimated, doubts = as_estimated(ground, slices)
    estimates = bests = worsts = evaluate(ground, estimated)
    if doubts.any():
        bests = evaluate(ground, at_best(ground, estimated, doubts))
        worsts = evaluate(ground, at_worst(ground, estimated, doubts))

    reasons, account = provisional.reasons(ground, slices, doubts), Account(ground, estimated, doubts)
    verdicts = tuple(
        _verdict(ground, slices, doubts, _Outcomes(*outcomes), reasons, account)
        for outcomes in zip(ground.conditions.amax_gal, estimates, bests, worsts, strict=True)
    )
    warnings = [
        doubt.cause for doubt in ground.sounding.doubts if not provisional.matters(doubt, ground, slices)
    ]
    for verdict in verdicts:
        level = ground.water_levels_m.index(verdict.water_m)
        if soft_clay := verdict_warnings.soft_clay(estimated, level, verdict.h1_m):
            return verdicts, [*warnings, soft_clay]
    return verdicts, warnings


def _verdict(
    ground: DoubtfulGround,
    slices: WetSlices,
    doubts: Doubts,
    outcomes: _Outcomes,
    reasons: tuple[Message, ...],
    account: Account,
) -> Verdict:
    estimates = bests = worsts = rank_range.ranked(ground, slices, outcomes.estimate, trust_gaps=False)
    if reasons:
        bests = rank_range.ranked(ground, slices, outcomes.best, trust_gaps=True)
        worsts = rank_range.ranked(ground, slices, outcomes.worst, trust_gaps=False)
    if len(ground.water_levels_m) > 1 and max(worsts).rank != ranks.RANK_C:
        worsts = rank_range.with_levels_between(ground, outcomes.amax_gal, worsts)

    open_below = rank_range.ends_in_liquefying_ground(ground, outcomes.worst)
    best_rank = rank_range.best_rank(ground, bests)
    worst_rank = rank_range.worst_rank(ground, worsts, open_below=open_below)
    if worst_rank > rank_range.worst_rank(ground, worsts):
        reasons = (*reasons, Message("reason.open_below", {"depth": ground.depth_m}))

    # The figures shown are the estimate's at the worst water level; the shallowest, of several as bad.
    level = max(range(len(estimates)), key=lambda level: (estimates[level].rank, estimates[level].pl))
    shown, water_m = estimates[level], ground.water_levels_m[level]
    liquefied_m = float(slices.thickness_m[level] @ outcomes.estimate.slices.liquefies[level])
    unmeasured_m = sum(bottom_m - top_m for top_m, bottom_m in ground.unmeasured_m(water_m))
    has_dcy = ground.conditions.is_aij
    dcy_range_cm = (min(each.dcy_cm for each in bests), max(each.dcy_cm for each in worsts))
    return Verdict(
        amax_gal=outcomes.amax_gal,
        pl=shown.pl,
        dcy_cm=shown.dcy_cm if has_dcy else None,
        h1_m=shown.h1_m,
        h1_sum_m=round(ground.depth_m - (liquefied_m + unmeasured_m), 6),
        water_m=water_m,
        rank=RANKS[shown.rank],
        pl_range=(min(each.pl for each in bests), max(each.pl for each in worsts)),
        dcy_range_cm=dcy_range_cm if has_dcy else None,
        rank_range=(RANKS[best_rank], RANKS[worst_rank]),
        reasons=reasons,
        next_sample_m=provisional.next_sample_m(ground, slices, doubts, outcomes.worst) if reasons else None,
        at_least=open_below or ground.is_short,
        _accounts=(account,),
    )
