"""Long-term allowable bearing capacity from an SWS, and its self-sinking check. Both are second-hand."""

from typing import NamedTuple

import numpy as np

from jiban.calc.arrays import TOLERANCE_M, Floats
from jiban.calc.column import lowest_n_at_each_depth
from jiban.calc.conversion import Converted

_MAX_NSW = 150.0
_BEARING_ZONE_M = 2.0
_SINKING_ZONE_M = 5.0
_DEEP_SINKING_LOAD_KN = 0.5
_ROUNDING_M = 0.011


class Bearing(NamedTuple):
    """The means and capacities are None unless the whole 2 m below the footing was measured."""

    footing_m: float
    mean_wsw_kn: float | None
    mean_nsw: float | None
    qa_notification_kn_m2: float | None
    """MLIT Notification 1113: 30 + 0.6 Nsw."""
    qa_aij_kn_m2: float | None
    """AIJ: 30 Wsw + 0.64 Nsw."""
    settlement_check: bool | None
    """Whether one is due. None where nothing sank but the 5 m below the footing is not all measured."""


def bearing_capacity(converted: Converted, footing_m: float = 0.0) -> Bearing | None:
    """None for a sounding that is not an SWS, or has no usable interval."""
    if converted.load_kn is None or converted.rate is None or not converted.usable.any():
        return None
    rows, top_m, bottom_m = lowest_n_at_each_depth(converted, converted.usable.nonzero()[0])
    wsw_kn, nsw = converted.load_kn[rows], np.minimum(converted.rate[rows], _MAX_NSW)

    def within_m(from_m: float, to_m: float) -> Floats:
        zone_m = (footing_m + from_m, footing_m + to_m)
        inside_m: Floats = bottom_m.clip(*zone_m) - top_m.clip(*zone_m)
        return inside_m

    near_m, far_m = within_m(0.0, _BEARING_ZONE_M), within_m(_BEARING_ZONE_M, _SINKING_ZONE_M)
    counts = (near_m > TOLERANCE_M) | ((far_m > TOLERANCE_M) & (wsw_kn <= _DEEP_SINKING_LOAD_KN))
    due: bool | None = bool((counts & (nsw == 0)).any())
    if not due and near_m.sum() + far_m.sum() < _SINKING_ZONE_M - _ROUNDING_M:
        due = None
    if near_m.sum() < _BEARING_ZONE_M - _ROUNDING_M:
        return Bearing(footing_m, None, None, None, None, due)
    mean_wsw_kn, mean_nsw = (float(np.average(values, weights=near_m)) for values in (wsw_kn, nsw))
    return Bearing(
        footing_m, mean_wsw_kn, mean_nsw, 30 + 0.6 * mean_nsw, 30 * mean_wsw_kn + 0.64 * mean_nsw, due
    )
