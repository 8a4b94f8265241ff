"""A rig's depth gauge and counter, which may wrap, reset or run backwards, as plain running values."""

from jiban.drivers.rigs.profiles import Stream

REBOUND_MM = 20.0
"""A rod springs back this far at most without having been pulled."""


class DepthGauge:
    """The depth of the rod's tip. It falls while the rod is pulled back."""

    def __init__(self, stream: Stream, step_mm: float, near_zero_mm: float) -> None:
        self._stream = stream
        self._step_mm, self._near_zero_mm = step_mm, near_zero_mm
        self._base_mm = self._last_mm = self._peak_mm = 0.0
        self._returning = False
        self.rods_mm: list[float] = []
        """The length of each rod that has been driven home."""

    def depth_mm(self, shown_mm: float, driven: bool, skipped_mm: float) -> float:
        """``skipped_mm`` is the penetration of missed records."""
        if self._stream.depth == "step":
            self._base_mm += skipped_mm + shown_mm
            return round(self._base_mm, 3)
        last_mm, self._last_mm = self._last_mm, shown_mm
        if self._stream.depth == "rod" and skipped_mm and shown_mm <= last_mm:
            # The rod was changed among the missed records, and only their number says where.
            self._base_mm += last_mm + skipped_mm + self._step_mm - shown_mm
            self._peak_mm, self._returning = shown_mm, False
        elif self._stream.depth == "rod":
            self._follow_rod(shown_mm, last_mm, driven)
        elif wrap_mm := self._stream.depth_wrap_mm:
            if last_mm - shown_mm > wrap_mm / 2:
                self._base_mm += wrap_mm
            elif shown_mm - last_mm > wrap_mm / 2 and self._base_mm:
                self._base_mm -= wrap_mm
        return round(self._base_mm + shown_mm, 3)

    def _follow_rod(self, shown_mm: float, last_mm: float, driven: bool) -> None:
        """A new rod begins once the gauge has gone back to zero. Less than that is only a pull."""
        # A gauge that is zeroed jumps; one on the head is seen on its way up, and is not yet driving.
        jumped = last_mm >= self._peak_mm - REBOUND_MM
        if shown_mm < self._peak_mm / 2 and self._peak_mm > self._near_zero_mm:
            if shown_mm > self._near_zero_mm:
                if jumped and driven:  # The rod's first records were missed.
                    self._next_rod()
            elif jumped or shown_mm <= 0 or (driven and not self._returning):
                self._next_rod()
            else:
                self._returning = True
        if self._returning and shown_mm > last_mm:
            self._next_rod()
            self._base_mm -= last_mm
        self._peak_mm = max(self._peak_mm, shown_mm)

    def _next_rod(self) -> None:
        self._base_mm += self._peak_mm
        self.rods_mm.append(self._peak_mm)
        self._peak_mm, self._returning = 0.0, False


class Tally:
    """The blows or half turns since the record before."""

    def __init__(self, stream: Stream) -> None:
        self._wrap = stream.count_wrap
        self.is_running = stream.counts in ("cumulative", "interval")
        self._last = 0.0

    @property
    def shown(self) -> float:
        """Where a running count stands."""
        return self._last

    def restart(self) -> None:
        self._last = 0.0

    def has_fallen(self, shown: float) -> bool:
        """Whether a running count has gone back, and has not rolled over."""
        return (
            self.is_running
            and shown < self._last
            and not 0 <= shown + self._wrap - self._last <= self._wrap / 4
        )

    def since(self, shown: float) -> float:
        if not self.is_running:
            return shown
        # A counter far from its limit was reset, and has counted from zero since.
        count = shown if self.has_fallen(shown) else shown - self._last + self._wrap * (shown < self._last)
        self._last = shown
        return count
