"""What the routes share: the running office, and the reading of a request's values."""

import hmac
import secrets
import unicodedata
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from math import ceil
from typing import Any, NamedTuple

from starlette.requests import Request

from jiban.calc.conditions import AMAX_RANGE_GAL, MAGNITUDE_RANGE, METHODS, OF_A_SITE, Conditions
from jiban.errors import InputError, JibanError
from jiban.i18n import t
from jiban.journal.store import Store
from jiban.model import Site
from jiban.office.access import Access
from jiban.office.intake import Intake
from jiban.office.receiver import Receiver
from jiban.office.site_list import Archive
from jiban.office.upkeep import Upkeep
from jiban.office_statistics import conditions_of
from jiban.text import parse_number

CONDITION_NAMES = ("amax", "magnitude", "method", "motion_type")
_MOST_EARTHQUAKES = 4


class NotFoundError(InputError):
    pass


def status_of(error: JibanError) -> int:
    """Bad input is the sender's to mend. Anything else, such as a full disk, may pass."""
    return 400 if isinstance(error, InputError) else 503


@dataclass(frozen=True)
class Office:
    store: Store
    archive: Archive
    intake: Intake
    receiver: Receiver
    broker_url: str
    access: Access
    upkeep: Upkeep = field(default_factory=Upkeep)
    invites: bool = False
    """It was made by ``setup``, so a laptop gets in by invitation."""
    revoked_devices: Callable[[], set[str]] = set
    token: str = field(default_factory=secrets.token_urlsafe, repr=False)
    """In every form. Another site cannot read it."""

    def is_token(self, given: str) -> bool:
        return hmac.compare_digest(given.encode("utf-8", "replace"), self.token.encode())

    def site(self, request: Request) -> Site:
        return self.store.site(self.site_id(request))

    def site_id(self, request: Request) -> str:
        site_id: str = request.path_params["site_id"]
        if not self.store.journal.query("SELECT 1 FROM sites WHERE id = ?", [site_id]):
            raise NotFoundError("store.unknown_id", id=site_id[:64])
        return site_id


class Page[Item](NamedTuple):
    items: Sequence[Item]
    number: int
    pages: int
    total: int


def page_of[Item](request: Request, items: Sequence[Item], size: int) -> Page[Item]:
    number = int(number_in(request, "page", 1, 1e9) or 1)
    pages = max(1, ceil(len(items) / size))
    return Page(items[(number - 1) * size : number * size], number, pages, len(items))


def number_in(request: Request, name: str, low: float, high: float) -> float | None:
    typed = request.query_params.get(name, "").strip()
    return _number(name, typed, low, high) if typed else None


def conditions_in(office: Office, request: Request) -> Conditions:
    query = request.query_params
    given: dict[str, Any] = {}
    # Not split at a bare comma: 1,000 may be one number.
    listed = (
        unicodedata.normalize("NFKC", " ".join(query.getlist("amax"))).replace(", ", " ").replace("、", " ")
    )
    if typed := listed.split():
        if len(typed) > _MOST_EARTHQUAKES:
            raise InputError("page.too_many_earthquakes", limit=_MOST_EARTHQUAKES)
        given["amax_gal"] = tuple(_number("amax", each, *AMAX_RANGE_GAL) for each in typed)
    if magnitude := number_in(request, "magnitude", *MAGNITUDE_RANGE):
        given["magnitude"] = magnitude
    if method := choice_in(request, "method", METHODS):
        given["method"] = method
    if motion := choice_in(request, "motion_type", ("1", "2")):
        given["motion_type"] = int(motion)
    return conditions_of(office.store.journal, Conditions(**given, left_to_site=OF_A_SITE - set(given)))


def choice_in(request: Request, name: str, choices: Sequence[str]) -> str:
    chosen = request.query_params.get(name, "")
    if chosen and chosen not in choices:
        raise InputError("cli.bad_choice", name=name, choices=", ".join(choices))
    return chosen


def _number(name: str, typed: str, low: float, high: float) -> float:
    try:
        return parse_number(typed, low, high)
    except InputError as error:
        raise InputError("page.bad_field", name=t(f"page.field_{name}"), cause=error.message) from None
