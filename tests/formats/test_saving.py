import errno
import os
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from jiban.errors import InputError
from jiban.formats.saving import save

PDF = b"%PDF-1.4 new"


def test_saving_replaces_an_earlier_pdf_and_leaves_nothing_else(tmp_path):
    target = tmp_path / "報告書.pdf"
    save(target, b"%PDF-1.4 old")
    save(target, PDF)
    assert [(path, path.read_bytes()) for path in tmp_path.iterdir()] == [(target, PDF)]


@pytest.mark.parametrize(
    ("step", "error", "said"),
    [
        ("replace", PermissionError(errno.EACCES, "in use"), "open in another program"),
        ("fsync", OSError(errno.ENOSPC, "No space left"), "No space left"),
    ],
)
def test_a_failed_save_keeps_the_earlier_pdf(tmp_path, monkeypatch, step, error, said):
    def fail(*_):
        raise error

    target = tmp_path / "site.pdf"
    target.write_bytes(b"%PDF-1.4 old")
    monkeypatch.setattr(Path if step == "replace" else os, step, fail)
    with pytest.raises(InputError, match=rf"site\.pdf.*{said}"):
        save(target, PDF)
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"%PDF-1.4 old"]


def test_nothing_but_a_pdf_is_replaced(tmp_path):
    with closing(sqlite3.connect(tmp_path / "backup.pdf")) as connection:
        connection.execute("CREATE TABLE journal (id)")
    (tmp_path / "ram.csv").write_text("top_m", encoding="utf-8")
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    for name, said in (
        ("backup.pdf", "journal"),
        ("jiban.db-wal", "journal"),
        ("ram.csv", "not a PDF"),
        (".", "is a folder"),
        ("absent/site.pdf", "does not exist"),
        ("x" * 300, "could not be written"),
    ):
        with pytest.raises(InputError, match=said):
            save(tmp_path / name, PDF)
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before
