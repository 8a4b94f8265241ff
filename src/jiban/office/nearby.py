"""Past soundings near a position, assessed again."""

from typing import NamedTuple

from jiban.calc.conditions import Conditions
from jiban.calc.sharing import with_shared_readings
from jiban.calc.verdict import Assessment, assess
from jiban.errors import InputError
from jiban.journal.store import Store
from jiban.model import Message, Position, Site
from jiban.office.sounding_places import Traces
from jiban.plot_extent import distance_m
from jiban.text import half_width, parse_number

MOST_FOUND = 50
USUAL_RADIUS_M = 500


class Near(NamedTuple):
    distance_m: float
    site: Site
    point: Assessment
    cautions: list[Message]


def parse_position(typed: str) -> Position:
    """Latitude then longitude in degrees, as a map copies them."""
    parts = half_width(typed).strip("()").replace(",", " ").replace("°", " ").split()
    try:
        lat, lon = parts
        return Position(parse_number(lat, -90, 90), parse_number(lon, -180, 180))
    except ValueError, InputError:
        raise InputError("page.bad_position", typed=typed[:60]) from None


def near(store: Store, traces: Traces, at: Position, radius_m: float, conditions: Conditions) -> list[Near]:
    """The nearest ``MOST_FOUND`` within the radius, nearest first."""
    places = ((distance_m(at, Position(lat, lon)), each, lat, lon) for each, lat, lon in set(traces.places()))
    sites: dict[str, Site] = {}
    found = []
    sql = "SELECT site FROM soundings JOIN sites ON sites.id = site WHERE soundings.id = ? AND withdrawn = ''"
    for away_m, sounding_id, lat, lon in sorted(place for place in places if place[0] <= radius_m):
        for (site_id,) in store.journal.query(sql, [sounding_id]):
            site = sites[site_id] = sites.get(site_id) or store.site(site_id)
            for sounding in site.soundings:
                if sounding.id == sounding_id and sounding.position == Position(lat, lon):
                    point = assess(with_shared_readings(sounding, site), conditions)
                    found.append(Near(away_m, site, point, list(site.cautions)))
        if len(found) == MOST_FOUND:
            break
    return found
