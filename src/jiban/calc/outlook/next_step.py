"""The one thing to do next that would decide the most about a provisional rank."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from jiban.calc.arrays import TOLERANCE_M, Indices
from jiban.calc.fines import SoilDoubt
from jiban.calc.outlook.cells import Cell, Reading
from jiban.calc.outlook.draws import EXCUSED, Draws, Possibilities
from jiban.calc.ranks import RANKS
from jiban.model import Message

Kind = Literal["water", "sample", "laboratory", "plasticity", "torque", "deeper", "gap", "check", "choose"]
_PRACTICAL_STEPS_M = (0.5, 0.25, 0.05)
_SHARED_DOUBTS = (SoilDoubt.NO_FC, SoilDoubt.NO_IP)
_BANDS_AN_ANSWER = 4
"""Bands of Fc are taken four at a time, since an answer that few draws give seems to tell by chance."""
_AS_TELLING = 0.005
"""A smaller lead is the luck of the draws, and is no reason to sample deeper."""


@dataclass(frozen=True)
class NextStep:
    kind: Kind
    depth_m: float | None = None
    point: str = ""
    """Where to do it. Only a site's step names a point."""

    @property
    def message(self) -> Message:
        kind = "begin" if self.kind == "deeper" and not self.depth_m else self.kind
        step = Message(f"outlook.step_{kind}", {"depth": self.depth_m})
        return Message("outlook.step_at", {"point": self.point, "step": step}) if self.point else step


class Question(NamedTuple):
    step: NextStep
    answers: Indices
    """What the step would find in each draw, as a small number."""


def most_telling(questions: list[Question], ranks: Indices) -> NextStep | None:
    """The first of those that tell the most. The laboratory waits until nothing is left to take on site."""
    if any(each.step.kind in ("water", "sample") for each in questions):
        questions = [each for each in questions if each.step.kind != "laboratory"]
    agreements = _agreements([question.answers for question in questions], ranks)
    enough = max(agreements, default=0.0) - _AS_TELLING
    return next((each.step for each, told in zip(questions, agreements, strict=True) if told >= enough), None)


def most_telling_here(questions: list[Question], ranks: Indices) -> NextStep | None:
    """Of the steps at one point. While it waits for another's answers, it asks only what clearly tells."""
    here = [each for each in questions if not each.step.point]
    if len(here) < len(questions):
        untold, *told = _agreements([np.zeros_like(ranks), *(each.answers for each in here)], ranks)
        here = [each for each, agreement in zip(here, told, strict=True) if agreement > untold + _AS_TELLING]
    return most_telling(here, ranks)


def _agreements(answers: list[Indices], ranks: Indices) -> list[float]:
    """The chance that two draws with the same answer have the same rank. It is 1 if the answer decides."""
    tallies = [np.bincount(each * len(RANKS) + ranks) for each in answers]
    most_answers = max(map(len, tallies), default=0) // len(RANKS) + 1
    counts = np.zeros((len(answers), most_answers, len(RANKS)))
    for of_question, tally in zip(counts, tallies, strict=True):
        of_question.flat[: tally.size] = tally
    alike = (counts**2).sum(axis=2) / np.maximum(counts.sum(axis=2), 1)
    agreements: list[float] = (alike.sum(axis=1) / ranks.size).tolist()
    return agreements


def questions_of(possible: Possibilities, draws: Draws, quake: int) -> Iterator[Question]:
    """What could still be found out of ground that may matter: the water first, then from the top down.

    A step that is taken at another point, whose readings this one shares, names that point.
    """
    ground = possible.ground
    centre = ground.sounding.centre
    if len(ground.water_levels_m) > 1:
        yield Question(
            NextStep("check") if ground.stated("water") else NextStep("water", None, centre), draws.water
        )
    asked_of_depths: set[NextStep] = set()
    for at, cell in enumerate(possible.cells):
        if (cell.reading == Reading.SOUND and not cell.doubt) or not possible.can_weaken(at, quake):
            continue
        if cell.reading == Reading.UNMEASURED:
            step = _to_measure(cell, ground.depth_m, ground.column.gaps_m)
            if step not in asked_of_depths:
                asked_of_depths.add(step)
                yield Question(step, 2 * draws.n[at] + (draws.soil[at] == EXCUSED))
            continue
        if cell.reading != Reading.SOUND:
            yield Question(NextStep("torque" if cell.reading == Reading.NO_TORQUE else "check"), draws.n[at])
        if cell.doubt:
            yield Question(_to_know_soil(cell, centre), draws.soil[at] // _BANDS_AN_ANSWER)
    if not ground.is_short and possible.may_go_on_below(quake):
        yield Question(NextStep("deeper", ground.depth_m), draws.further)


def _to_measure(cell: Cell, reached_m: float, gaps_m: list[tuple[float, float]]) -> NextStep:
    if cell.top_m >= reached_m - TOLERANCE_M:
        return NextStep("deeper", reached_m)
    return NextStep("gap", max(top_m for top_m, _ in gaps_m if top_m <= cell.top_m + TOLERANCE_M))


def _to_know_soil(cell: Cell, centre: str) -> NextStep:
    if cell.doubt == SoilDoubt.DOUBTED:
        return NextStep("check")
    if sample := cell.sample:
        kind: Kind = "plasticity" if cell.doubt == SoilDoubt.NO_IP else "laboratory"
        return NextStep(kind, sample.depth_m, sample.loan.point if sample.loan else "")
    # The centre's samples cannot speak for ground that is unlike the centre's.
    return NextStep("sample", _practical_depth_m(cell), centre if cell.doubt in _SHARED_DOUBTS else "")


def _practical_depth_m(cell: Cell) -> float:
    """The roundest depth that is well inside the cell."""
    middle_m = (cell.top_m + cell.bottom_m) / 2
    for step_m in _PRACTICAL_STEPS_M:
        depth_m = round(round(middle_m / step_m) * step_m, 2)
        if cell.top_m + TOLERANCE_M < depth_m < cell.bottom_m - TOLERANCE_M:
            return depth_m
    return round(middle_m, 2)
