import io

import pytest
from openpyxl import Workbook

from jiban.errors import InputError
from jiban.formats.reading import parse_soundings
from jiban.i18n import say


def read_all(content, test=None, name="hole.csv"):
    return parse_soundings(content.encode() if isinstance(content, str) else content, name, test)


def read(content, test=None, name="hole.csv"):
    (sounding,) = read_all(content, test, name)
    return sounding


def refused(content, test=None, name="hole.csv"):
    with pytest.raises(InputError) as caught:
        read_all(content, test, name)
    assert "\n" not in str(caught.value)
    return str(caught.value)


def column(sounding, *names):
    rows = [tuple(getattr(interval, name) for name in names) for interval in sounding.intervals]
    return rows if len(names) > 1 else [value for (value,) in rows]


def notices(sounding):
    return " ".join(map(say, sounding.notices))


def workbook(sheets, change=None):
    book = Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    if change:
        change(book)
    data = io.BytesIO()
    book.save(data)
    return data.getvalue()
