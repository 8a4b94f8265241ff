"""One account of a sounding's ground, with its slower results: working, margin and the outlook's draws."""

from functools import cached_property

from jiban.calc.doubtful_ground import DoubtfulGround
from jiban.calc.outlook.draws import Draws, Possibilities
from jiban.calc.outlook.random_scores import Hole, Scores
from jiban.calc.rank_range import amax_to_c_gal
from jiban.calc.resolutions import Doubts, Resolutions, as_estimated, at_worst, wet_slices
from jiban.calc.slices import SliceTable


class Account:
    """Each result is found once, when it is first asked for, for all earthquakes.

    A sounding has a second account where its readings contradict a recorded base.
    """

    def __init__(self, ground: DoubtfulGround, estimated: Resolutions, doubts: Doubts) -> None:
        """``estimated`` and ``doubts`` are those at all of the ground's water levels."""
        self.ground, self._estimated, self._doubts = ground, estimated, doubts
        self._draws: dict[Hole, tuple[Scores, Draws]] = {}
        self._tables: dict[float, SliceTable] = {}

    def slice_table(self, water_m: float) -> SliceTable:
        if water_m not in self._tables:
            estimated, doubts = self._estimated, self._doubts
            if self.ground.water_levels_m != [water_m]:
                estimated, doubts = as_estimated(self.ground, wet_slices(self.ground, [water_m]))
            self._tables[water_m] = SliceTable(self.ground, estimated, doubts)
        return self._tables[water_m]

    @cached_property
    def amax_to_c_gal(self) -> float | None:
        return amax_to_c_gal(self.ground, at_worst(self.ground, self._estimated, self._doubts))

    @cached_property
    def possibilities(self) -> Possibilities:
        return Possibilities(self.ground)

    def draws(self, scores: Scores, hole: Hole) -> Draws:
        if hole not in self._draws or self._draws[hole][0] is not scores:
            self._draws[hole] = scores, self.possibilities.draw(scores, hole)
        return self._draws[hole][1]
