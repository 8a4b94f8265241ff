"""Tokyo datum to JGD2000, by the geocentric shift of EPSG operation 15483.

EPSG gives its accuracy as 9 m on the main islands, and as 250 to 800 m on some remote ones.
"""

from dataclasses import replace
from math import atan2, cos, degrees, hypot, radians, sin, sqrt

from jiban.model import Position

_SHIFT_M = (-146.414, 507.337, 680.507)
_BESSEL = (6377397.155, 1 / 299.1528128)
_GRS80 = (6378137.0, 1 / 298.257222101)


def from_tokyo(position: Position) -> Position:
    lat, lon = radians(position.lat_deg), radians(position.lon_deg)
    normal_m, squared = _normal(_BESSEL, lat)
    x = normal_m * cos(lat) * cos(lon) + _SHIFT_M[0]
    y = normal_m * cos(lat) * sin(lon) + _SHIFT_M[1]
    z = normal_m * (1 - squared) * sin(lat) + _SHIFT_M[2]
    # Each round gains two digits.
    for _ in range(5):
        normal_m, squared = _normal(_GRS80, lat)
        lat = atan2(z + squared * normal_m * sin(lat), hypot(x, y))
    return replace(position, lat_deg=round(degrees(lat), 8), lon_deg=round(degrees(atan2(y, x)), 8))


def _normal(ellipsoid: tuple[float, float], lat: float) -> tuple[float, float]:
    """The prime vertical's radius, and the eccentricity squared."""
    axis_m, flattening = ellipsoid
    squared = flattening * (2 - flattening)
    return axis_m / sqrt(1 - squared * sin(lat) ** 2), squared
