"""A sample whose depth was mistyped drops out of the verdict, and its neighbours speak for its ground."""

from collections.abc import Sequence

from jiban.formats.findings import Findings
from jiban.model import Message

# Our own thresholds.
_RARELY_BELOW_M = 50.0
_LONGEST_M = 5.0
"""Half of what a lost decimal point adds to an end at 1.1 m, and several times any sampler's length."""
_SLIPS = (10, 100)
"""A decimal point that was lost, and centimetres."""


def doubt_depths(ends_m: Sequence[tuple[float, float]], findings: Findings) -> None:
    """``ends_m`` are the top and bottom of one hole's samples, in the file's order."""
    for top_m, bottom_m in ends_m:
        if abs(bottom_m - top_m) > _LONGEST_M:
            findings.doubt("samples", Message("unread.long_sample", {"top_m": top_m, "bottom_m": bottom_m}))
            return
    depths_m = [(top_m + bottom_m) / 2 for top_m, bottom_m in ends_m]
    is_from_the_bottom_up = len(depths_m) > 2 and depths_m == sorted(depths_m, reverse=True)
    if is_from_the_bottom_up:
        depths_m.reverse()
    aboves_m, belows_m = [0.0, *depths_m], [*depths_m[1:], float("inf")]
    for above_m, depth_m, below_m in zip(aboves_m, depths_m, belows_m, strict=False):
        is_odd = depth_m > below_m or depth_m >= _RARELY_BELOW_M
        # Shrunk by a slip, it would take its place in the order.
        if is_odd and depth_m >= _SLIPS[0] and any(above_m <= depth_m / slip <= below_m for slip in _SLIPS):
            findings.doubt("samples", Message("unread.sample_astray", {"depth_m": round(depth_m, 3)}))
            return
