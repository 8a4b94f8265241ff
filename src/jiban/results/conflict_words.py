"""Conflicts as words and as data. Every side is shown."""

from collections.abc import Callable, Mapping
from datetime import datetime
from typing import Any

from jiban.i18n import catalogue, t
from jiban.model import Choice, Conflict, Correction, Sample, Site
from jiban.results import survey_words, verdict_words
from jiban.results.item_words import item_line
from jiban.shapes import SHAPES, restored

_MOST_ITEMS = 3


def conflicts_in(site: Site) -> list[Conflict]:
    return [*site.conflicts, *(each for sounding in site.soundings for each in sounding.conflicts)]


def subject_text(conflict: Conflict) -> str:
    is_known = f"about_{conflict.about}" in catalogue("conflict")
    about = t(f"conflict.about_{conflict.about}") if is_known else conflict.about
    if conflict.about == "sample" and isinstance(sample := conflict.choices[0].items[0], Sample):
        about = t("conflict.sample_at", depth=sample.depth_m)
    return t("conflict.of_point", point=conflict.point, about=about) if conflict.point else about


def choice_text(conflict: Conflict, choice: Choice, name_of: Callable[[str], str] = str) -> str:
    """``name_of`` may give a device its crew's name."""
    time = _local_time(choice.time)
    return t("conflict.choice", value=value_text(conflict, choice), by=name_of(choice.by), time=time)


def _local_time(time: str) -> str:
    try:
        return f"{datetime.fromisoformat(time).astimezone():%Y-%m-%d %H:%M}"
    except ValueError, OverflowError, OSError:
        return time


def value_text(conflict: Conflict, choice: Choice) -> str:
    if not conflict.contested:
        return fact_text(conflict.about, choice.value)
    lines = [item_line(item) for item in choice.items[:_MOST_ITEMS]]
    if more := len(choice.items) - len(lines):
        lines.append(t("conflict.and_more", count=more))
    return "; ".join(lines) or t("conflict.withdrawn")


def fact_text(name: str, value: object) -> str:
    match name, value:
        case "withdrawn", _:
            return t("conflict.point_withdrawn", reason=value) if value else t("conflict.point_kept")
        case "end", str(reason):
            return verdict_words.end_name(reason)
        case "test", str(test):
            return test.upper()
        case "checklist", Mapping() as answers:
            known = catalogue("checklist")
            yes = [
                t(f"checklist.{item}")
                for item, answer in answers.items()
                if answer == "yes" and item in known
            ]
            return t("conflict.checklist", count=len(answers), yes=t("verdict.comma").join(yes) or "-")
        case _, Mapping() if name in SHAPES:
            return survey_words.fact_line(restored(name, value))
        case _, list(names):
            return t("verdict.comma").join(map(str, names)) or t("conflict.blank")
        case _, bool(flag):
            return t("conflict.yes" if flag else "conflict.no")
    return t("conflict.blank") if value in (None, "") else str(value)


def conflict_text(conflict: Conflict) -> str:
    choices = " / ".join(choice_text(conflict, choice) for choice in conflict.choices)
    return t("conflict.line", subject=subject_text(conflict), choices=choices)


def conflict_data(conflict: Conflict) -> dict[str, Any]:
    choices = [
        {"by": each.by, "time": each.time, "text": value_text(conflict, each)} for each in conflict.choices
    ]
    return {
        "point": conflict.point,
        "about": conflict.about,
        "choices": choices,
        "text": conflict_text(conflict),
    }


def correction_reason(correction: Correction) -> str:
    """A new water level needs no reason, and may have none."""
    reason = correction.reason or t("conflict.measured_again")
    return t("conflict.reason_by", reason=reason, by=correction.by) if correction.by else reason
