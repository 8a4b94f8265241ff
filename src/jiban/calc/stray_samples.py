"""A sample far below its hole, which speaks for no ground there. Its depth may have been mistyped."""

from dataclasses import replace

from jiban.calc.fines import SAMPLE_REACH_M
from jiban.model import MAX_DEPTH_M, Loan, Sample

_ALONE_M = 3.0
"""Ours. A deeper boring's samples go on a metre or two apart, and are not slips."""
_SLIPS = (10, 100)
"""A decimal point that was lost, and centimetres."""


def strays(samples: tuple[Sample, ...], hole_m: float) -> dict[Sample, Sample]:
    """Each, with what it would be if its depth is such a slip."""
    found = {}
    for sample in samples:
        if sample.depth_m <= hole_m + SAMPLE_REACH_M:
            continue
        meant_m = [sample.depth_m / slip for slip in _SLIPS if sample.depth_m / slip <= hole_m]
        if meant_m and not any(0 < abs(each.depth_m - sample.depth_m) <= _ALONE_M for each in samples):
            # The layer that it would lie in at the lender is not known here.
            loan = sample.loan and Loan(sample.loan.point, 0.0, MAX_DEPTH_M)
            found[sample] = replace(sample, depth_m=round(meant_m[0], 3), loan=loan)
    return found
