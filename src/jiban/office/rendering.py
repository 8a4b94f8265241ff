"""Templates, and the wording that only the page needs. Everything but a plot's SVG is escaped."""

import re
from collections.abc import Callable
from dataclasses import fields
from datetime import UTC, datetime
from pathlib import Path
from typing import Any
from urllib.parse import urlencode

from jinja2 import Environment, FileSystemLoader, StrictUndefined, pass_context
from jinja2.runtime import Context
from markupsafe import Markup
from reportlab.graphics.shapes import Drawing
from starlette.requests import Request
from starlette.responses import HTMLResponse

from jiban import __version__
from jiban.calc.conditions import METHODS
from jiban.i18n import language, printable, say, t
from jiban.model import CHECKLIST, Doubt, Item, Judgement
from jiban.office import laptop_names, laptops
from jiban.office.context import CONDITION_NAMES, Office
from jiban.office.form_stamps import StampedForms
from jiban.report import plots
from jiban.report.plan_drawing import plan_drawing
from jiban.results import conflict_words, foundation_words, verdict_words
from jiban.results.finding_words import field_fc_text, finding_text
from jiban.results.item_words import item_line, sinking_name
from jiban.results.outlook_words import short_outlook

_SILENT_FIELDS = ("ref", "source", "loan")
_WORD = re.compile(r"\w+", re.ASCII)
_FORM_STAMP = Markup(
    '<input type="hidden" name="token" value="{}"><input type="hidden" name="seen_upto" value="{}">'
)


def render(
    office: Office, request: Request, name: str, status_code: int = 200, **values: Any
) -> HTMLResponse:
    query = request.query_params

    def here(**changes: object) -> str:
        """This page's address with some of its values changed."""
        kept = [(key, value) for key, value in query.multi_items() if key not in (*changes, "saved")]
        return f"?{urlencode([*kept, *changes.items()])}"

    conditions = urlencode([(key, value) for key, value in query.multi_items() if key in CONDITION_NAMES])
    html = _TEMPLATES.get_template(f"{name}.html").render(
        values,
        view=name,
        office=office,
        query=query,
        here=here,
        same_conditions=conditions and f"?{conditions}",
        # The error page must not need the journal, which may be what failed.
        alerts=[] if name == "error" else laptops.alerts(office.store.journal),
        device_names={} if name == "error" else _device_names(office),
        version=getattr(request.state, "version", ""),
        form_stamp=_FORM_STAMP.format(office.token, getattr(request.state, "seen_upto", 0)),
        person=getattr(request.state, "person", ""),
        lang=language(),
    )
    return HTMLResponse(html.encode("utf-8", "replace"), status_code)


def render_public(template: str, status_code: int = 200, **values: Any) -> HTMLResponse:
    """For somebody who has not signed in: with no token, and nothing from the journal."""
    html = _TEMPLATES.get_template(f"{template}.html").render(values, form_stamp="", lang=language())
    return HTMLResponse(html.encode("utf-8", "replace"), status_code)


def _device_names(office: Office) -> dict[str, str]:
    journal = office.store.journal
    return laptop_names.names(journal) | {journal.device: t("page.the_office")}


@pass_context
def _with_laptop_names(context: Context, text: str) -> str:
    """A device id, or a text that holds some, with each replaced by the name that the office gave it."""
    names = context["device_names"]
    return _WORD.sub(lambda found: names.get(found[0], found[0]), text)


def compile_templates() -> None:
    """So that the first visitor does not wait for it."""
    for name in _TEMPLATES.list_templates():
        _TEMPLATES.get_template(name)


def local_time(iso: str) -> str:
    try:
        return datetime.fromisoformat(iso).astimezone().strftime("%Y-%m-%d %H:%M")
    except ValueError, OverflowError, OSError:
        return iso  # A laptop's clock may say anything.


def age(iso: str) -> str:
    minutes = int((datetime.now(UTC) - datetime.fromisoformat(iso)).total_seconds() // 60)
    if minutes < 1:
        return t("page.just_now")
    if minutes < 120:
        return t("page.minutes_ago", count=minutes)
    return (
        t("page.hours_ago", count=minutes // 60)
        if minutes < 2880
        else t("page.days_ago", count=minutes // 1440)
    )


def item_text(item: Item) -> str:
    if isinstance(item, Judgement | Doubt):
        return finding_text(item)
    values = (
        (each.name, getattr(item, each.name)) for each in fields(item) if each.name not in _SILENT_FIELDS
    )
    return ", ".join(
        sinking_name(value) if name == "sinking" else t(f"page.item_{name}", value=value)
        for name, value in values
        if value not in (None, "") and value is not False
    )


def _figure(draw: Callable[..., Drawing | None]) -> Callable[..., Markup]:
    def inline(title: str, *arguments: Any, **named: Any) -> Markup:
        drawing = draw(*arguments, **named)
        return Markup(plots.svg(drawing, title) if drawing else "")

    return inline


_TEMPLATES = Environment(
    loader=FileSystemLoader(Path(__file__).parent / "templates"),
    autoescape=True,
    extensions=[StampedForms],
    undefined=StrictUndefined,
    auto_reload=False,
    trim_blocks=True,
    lstrip_blocks=True,
    # A right-to-left override in a name would otherwise reverse the figures beside it.
    finalize=lambda value: printable(value) if type(value) is str else value,
)
_TEMPLATES.filters |= {
    "local_time": local_time,
    "age": age,
    "say": say,
    "item_text": item_text,
    "item_line": item_line,
    "laptop": _with_laptop_names,
    "upper_first": lambda text: text[:1].upper() + text[1:],
}
_TEMPLATES.globals |= {
    "t": t,
    "words": verdict_words,
    "rank_text": verdict_words.rank_text,
    "short_outlook": short_outlook,
    "field_fc_text": field_fc_text,
    "conflict_words": conflict_words,
    "release": __version__,
    "METHODS": METHODS,
    "CHECKLIST": CHECKLIST,
    "sounding_plot": _figure(plots.sounding_plot),
    "rank_chart": _figure(plots.rank_chart),
    "plan": _figure(plots.plan),
    "plan_drawing": _figure(plan_drawing),
    "foundation_words": foundation_words,
}
