"""Our own JSON, from ``export`` or ``assess --json``, as tables. Only its readings are used."""

import json
from collections.abc import Iterator
from typing import Any

from jiban.errors import InputError
from jiban.formats.export.flat_table import COLUMNS, Record, cell_text, placed, site_cells
from jiban.formats.reader_rules import doubted_text
from jiban.formats.sheets.grid import Row, Sheet
from jiban.formats.text_files import check_row_count, check_table_count, error_at
from jiban.model import Message

_KEYS = {"fc": "fc_pct", "clay": "clay_pct"}


def sheets_in_json(text: str, name: str) -> list[Sheet]:
    """A sheet for each sounding. In messages, its "line" counts that sounding's items."""
    try:
        whole = json.loads(text, parse_int=float)
        soundings = whole["soundings"]
        check_table_count(len(soundings), name)
        site = whole.get("site") or {}
        of_site = site_cells({**site, "conditions": site.get("stored_conditions")})
        rows = [list(_rows(sounding, of_site)) for sounding in soundings]
    except json.JSONDecodeError as error:
        raise error_at(name, error.lineno, Message("infile.bad_json")) from None
    except KeyError, TypeError, AttributeError, RecursionError:
        raise InputError("infile.other_json", name=name) from None
    check_row_count(sum(map(len, rows)), name)
    headings = Row(0, list(COLUMNS))
    return [Sheet(f"{name} soundings[{index}]", [headings, *items]) for index, items in enumerate(rows)]


def _rows(sounding: dict[str, Any], of_site: Record) -> Iterator[Row]:
    water = sounding.get("water") or {}
    facts = {key: sounding.get(key) for key in ("point", "test", "date", "elevation_m", "end_reason")}
    facts |= {key: (sounding.get("position") or {}).get(key) for key in ("lat_deg", "lon_deg")}
    facts |= {key: sounding.get(key) for key in ("operator", "rig", "weather")}
    facts |= placed(sounding.get("spot"), sounding.get("staff"))
    facts["dry_to_m" if water.get("dry") else "water_m"] = water.get("depth_m")
    facts["doubted"] = doubted_text(doubt["about"] for doubt in sounding.get("doubts", ()))
    items = [
        (kind, item) for kind in ("interval", "sample", "layer") for item in sounding.get(f"{kind}s", ())
    ]
    for line, (kind, item) in enumerate(items, 1):
        values = item | facts | {"record": kind} | (of_site if line == 1 else {})
        texts = [cell_text(values.get(_KEYS.get(column, column))).strip() for column in COLUMNS]
        yield Row(line, [text.encode("utf-8", "replace").decode("utf-8") for text in texts])
