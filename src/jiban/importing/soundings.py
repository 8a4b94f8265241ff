"""A file's soundings into a site: as new points, or as corrections of the points that they are sheets of."""

import json
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from math import cos, hypot, radians
from pathlib import PurePath

from jiban.formats.sheets.cells import folded, squeezed
from jiban.importing.as_read import AsRead, as_read, version_of
from jiban.importing.correcting import correct_from_sheet, doubt_what_is_left
from jiban.importing.difference_words import difference_lines, kept_line
from jiban.importing.differences import Change, Differences, differences, harmless_part
from jiban.importing.outcome import Choice, Line, Outcome, Question, Request, details
from jiban.journal.names import MAX_NAME_CHARS
from jiban.journal.store import Store
from jiban.model import Doubt, Layer, Message, Sample, Sounding, WaterReading, undescribed

_SAME_HOLE_SHARE = 0.5
"""A corrected sheet keeps at least this share of its rows, unless they have all moved."""
_RENAMED_SHARE = 0.8
_MOST_SEARCHED = 200
_SAME_PLACE_M = 20.0
"""About a house plot, and more than a phone's position is out by."""
_M_PER_DEGREE = 111_000.0
_NUMBERED = re.compile(r"(.+) \(\d+\)")


class SoundingImport:
    """One import's soundings, against the points that the site had before it."""

    def __init__(self, store: Store, request: Request, outcome: Outcome, sheets: Sequence[Sounding]) -> None:
        self._store, self._request, self._outcome, self._sheets = store, request, outcome, sheets
        self._earlier = store.site(outcome.site_id).soundings
        self._by_name: dict[str, list[Sounding]] = defaultdict(list)
        for point in self._earlier:
            first = json.loads(store.journal.entries(point.id, "sounding")[0].payload)
            # A point that a person has renamed is still the point of its sheet.
            for name in {_name(point.point), _name(first.get("point", point.point))}:
                self._by_name[name].append(point)
        self._by_letters = {(squeezed(point.point), point.test): point.point for point in self._earlier}
        self._fellows: dict[str, list[Sounding]] = defaultdict(list)
        for sheet in sheets:
            self._fellows[_name(sheet.point)].append(sheet)
        self._best_shares: dict[tuple[str, str, str], float] = {}
        self._taken: set[tuple[str, str]] = set()
        self._added: set[tuple[str, str]] = set()

    def run(self, is_named: bool) -> set[str]:
        """The ids of the points that now stand for the sheets. ``is_named``: a person chose the point."""
        ids = set()
        for index, sheet in enumerate(self._sheets):
            if point := self._point_of(sheet):
                self._taken.add((point.id, sheet.source))
                ids.add(self._again(f"sheet-{index}", as_read(self._store, point.id), sheet, is_named))
                continue
            point_id, is_new = self._store.import_soundings(self._outcome.site_id, [sheet])[0]
            if is_new:
                self._tell_of_new(sheet)
            else:
                self._again(f"sheet-{index}", as_read(self._store, point_id), sheet, is_named)
            ids.add(point_id)
        return ids - {""}

    def _point_of(self, sheet: Sounding) -> Sounding | None:
        """The likeliest of its namesakes. Two holes of one name in one file are never the same point."""
        namesakes = [
            point
            for point in self._by_name[_name(sheet.point)] or self._exported_as(sheet)
            if (point.id, sheet.source) not in self._taken
            and (point.test == sheet.test or self._may_be_another_test(point, sheet))
            and _share(point, sheet) >= self._best_share(point, sheet)
        ]

        def likeness(point: Sounding) -> tuple[object, ...]:
            is_same_day = bool(sheet.date) and point.date == sheet.date
            return _share(point, sheet), point.test == sheet.test, is_same_day, point.source == sheet.source

        return max(namesakes, key=likeness, default=None)

    def _exported_as(self, sheet: Sounding) -> list[Sounding]:
        """An export calls the second of two points of one name ``P1 (2)``."""
        found = _NUMBERED.fullmatch(sheet.point)
        points = self._by_name[_name(found[1])] if found else []
        return [point for point in points if len(points) > 1 and _share(point, sheet) >= _SAME_HOLE_SHARE]

    def _best_share(self, point: Sounding, sheet: Sounding) -> float:
        """Of the holes of that name in that file, so that the point is left for the one most like it."""
        key = (point.id, _name(sheet.point), sheet.source)
        if key not in self._best_shares:
            fellows = (each for each in self._fellows[key[1]] if each.source == sheet.source)
            self._best_shares[key] = max(_share(point, each) for each in fellows)
        return self._best_shares[key]

    def _may_be_another_test(self, point: Sounding, sheet: Sounding) -> bool:
        """The same counts under another hammer are a correction. Other counts are a second test there."""
        return _share(point, sheet) >= _SAME_HOLE_SHARE and not self._store.journal.entries(point.id, "run")

    def _tell_of_new(self, sheet: Sounding) -> None:
        outcome, name = self._outcome, _name(sheet.point)
        counted = {"test": sheet.test.upper(), "count": len(sheet.intervals)}
        outcome.tell("importing.added", point=sheet.point, source=sheet.source, **counted)
        if sheet.samples:
            outcome.lines += details([Message("importing.with_samples", {"count": len(sheet.samples)})])
        outcome.lines += (Line(notice, "!") for notice in sheet.notices)
        outcome.lines += (Line(doubt.cause, "?") for doubt in sheet.doubts if self._stands(doubt))
        if (name, sheet.test) in self._added or any(each.test == sheet.test for each in self._by_name[name]):
            outcome.warn("importing.same_name")
        elif namesake := self._by_letters.get((squeezed(sheet.point), sheet.test)):
            outcome.warn("reimport.respelled", point=namesake)
        elif sheet.point == PurePath(sheet.source).stem and len(self._sheets) <= _MOST_SEARCHED:
            # A sheet that names no point takes its file's name, and a corrected file is often renamed.
            for point in self._earlier[-_MOST_SEARCHED:]:
                if point.test == sheet.test and _share(point, sheet) >= _RENAMED_SHARE:
                    outcome.warn("reimport.renamed", point=point.point)
                    break
        self._added.add((name, sheet.test))

    def _stands(self, item: object) -> bool:
        """A water level that a person gives with the import settles all that the sheet says of water."""
        is_of_water = isinstance(item, WaterReading) or (isinstance(item, Doubt) and item.about == "water")
        return not (is_of_water and self._request.water)

    def _again(self, key: str, stored: AsRead, sheet: Sounding, is_named: bool) -> str:
        """The id of the point that stands for the sheet, or nothing if the sheet is left out."""
        outcome, point = self._outcome, stored.sounding
        names = {"point": point.point, "source": sheet.source}
        found = differences(stored, sheet)
        found.changes = [change for change in found.changes if self._stands(change.item)]
        found.kept = [change for change in found.kept if self._stands(change.item)]
        is_earlier = version_of(sheet) in stored.earlier and version_of(sheet) != stored.version()
        harmless = Differences() if is_earlier else harmless_part(found, point)
        if (harmless.changes, harmless.facts) == (found.changes, found.facts) and not found.cleared_notices:
            outcome.tell("importing.already", **names)
            self._complete(point, harmless, sheet.source)
            outcome.lines += _kept(found)
            return point.id

        question = self._question(key, stored, sheet, found, is_earlier, is_named)
        outcome.questions.append(question)
        if question.answer == "replace":
            correct_from_sheet(self._store, point.id, found, sheet.source)
            outcome.tell("reimport.replaced", **names)
            outcome.lines += [*details(difference_lines(found)), *_kept(found)]
        elif question.answer == "keep_both":
            self._tell_of_new(sheet)
            return self._store.add_sounding(outcome.site_id, sheet)
        elif question.answer == "leave":
            outcome.tell("reimport.left", **names)
            return "" if found.in_readings else point.id
        elif not (question.must_be_answered or outcome.is_rehearsal):
            outcome.lines += question.lines
            self._complete(point, harmless, sheet.source)
            if point.water and any(isinstance(each.new, WaterReading) for each in found.changes):
                outcome.warn("importing.other_water", depth=point.water.depth_m)
            else:
                outcome.warn("reimport.not_replaced")
            left = [] if is_earlier else [each for each in found.changes if each not in harmless.changes]
            doubts = doubt_what_is_left(self._store, point, left, sheet.source)
            outcome.lines += (Line(doubt.cause, "?") for doubt in doubts)
        return point.id

    def _question(
        self, key: str, stored: AsRead, sheet: Sounding, found: Differences, is_earlier: bool, is_named: bool
    ) -> Question:
        point = stored.sounding
        signs = list(_signs_of_another_hole(point, sheet))
        cautions = [*signs, *([Message("reimport.earlier")] if is_earlier else [])]
        if stored.is_from_rig:
            cautions.append(Message("reimport.from_rig"))
        whence = ", ".join(filter(None, (point.test.upper(), point.date, point.source)))
        lines = [
            Line(
                Message("reimport.differs", {"point": point.point, "source": sheet.source, "stored": whence})
            ),
            *(Line(caution, "!") for caution in cautions),
            *details(difference_lines(found)),
            *_kept(found),
        ]
        # The same readings are the same hole, whatever else differs.
        choices: tuple[Choice, ...] = (
            ("replace", "keep_both", "leave") if found.in_readings else ("replace", "leave")
        )
        usual = self._request.usual_answer
        if is_earlier and len(self._fellows[_name(sheet.point)]) > 1:
            usual = None  # A folder holds both the old sheet and the new.
        if signs and usual == "replace" and not is_named:
            usual = None
        answer = self._request.answers.get(key, usual)
        return Question(
            key,
            point.point,
            sheet.source,
            tuple(lines),
            choices,
            must_be_answered=found.in_readings and not is_earlier,
            is_risky=bool(signs) or is_earlier,
            answer=answer if answer in choices else None,
        )

    def _complete(self, point: Sounding, found: Differences, source: str) -> None:
        if not found:
            return
        correct_from_sheet(self._store, point.id, found, source)
        outcome, name = self._outcome, point.point
        for change in _of(WaterReading, found.changes):
            assert isinstance(change.new, WaterReading)
            outcome.tell("importing.water", point=name, depth=change.new.depth_m)
        if layers := _of(Layer, found.changes):
            outcome.tell("importing.layers", point=name, count=len(layers))
        if samples := _of(Sample, found.changes):
            updated = sum(change.old is not None for change in samples)
            counts = {
                "added": len(samples) - updated,
                "updated": updated,
                "same": len(point.samples) - updated,
            }
            outcome.tell("importing.samples", point=name, **counts)
        untold = [
            each
            for each in found.changes
            if each.old or not isinstance(each.new, Sample | Layer | WaterReading)
        ]
        outcome.lines += details(difference_lines(Differences(untold, found.facts, found.new_notices)))


def _of(kind: type, changes: Iterable[Change]) -> list[Change]:
    return [change for change in changes if isinstance(change.item, kind)]


def _kept(found: Differences) -> list[Line]:
    lines = details(map(kept_line, found.kept))
    return [Line(Message("reimport.kept_heading"), "!"), *lines] if lines else []


def _name(point: str) -> str:
    return folded(point[:MAX_NAME_CHARS])


def _share(point: Sounding, sheet: Sounding) -> float:
    """Of the rows of the longer one, those that both have."""
    rows, others = ({undescribed(row) for row in each.intervals} for each in (point, sheet))
    return len(rows & others) / max(len(rows), len(others)) if rows or others else 1.0


def _signs_of_another_hole(point: Sounding, sheet: Sounding) -> Iterator[Message]:
    """Every plot has a No.1. A date or a position can be mistyped too, so the readings must also differ."""
    if not point.intervals or _share(point, sheet) >= _SAME_HOLE_SHARE:
        return
    if point.date and sheet.date and point.date != sheet.date:
        yield Message("reimport.other_date", {"stored": point.date, "given": sheet.date})
    if (here := point.position) and (there := sheet.position):
        east = (here.lon_deg - there.lon_deg) * cos(radians(here.lat_deg))
        if (apart_m := hypot(here.lat_deg - there.lat_deg, east) * _M_PER_DEGREE) > _SAME_PLACE_M:
            yield Message("reimport.other_place", {"metres": apart_m})
