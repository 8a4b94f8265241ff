"""python.org's embeddable Python, from its site or from a file."""

import hashlib
import io
import urllib.request
import zipfile
from http.client import HTTPException
from pathlib import Path
from typing import NamedTuple

from click import ClickException

VERSION = "3.15.1"
SHA256 = "352e232f25b5120508f11a6dfc1bd9076d3e70c30977d552a63338838c2ae8fb"
URL = f"https://www.python.org/ftp/python/{VERSION}/python-{VERSION}-embed-amd64.zip"
SERIES = VERSION.rpartition(".")[0]
STAND_IN_SERIES = "3.14"
"""Also accepted, unpinned: the Wine tests have no later Python for Windows."""
_TIMEOUT_S = 60


def stem_of(series: str) -> str:
    """What Python's own files are named after."""
    return f"python{series.replace('.', '')}"


class Python(NamedTuple):
    archive: zipfile.ZipFile
    sha256: str
    series: str

    @property
    def is_pinned(self) -> bool:
        return self.sha256 == SHA256


def checked_python(file: Path | None, sha256: str, url: str = URL) -> Python:
    content = file.read_bytes() if file else _downloaded(url)
    found, name = hashlib.sha256(content).hexdigest(), file or url
    if found != sha256.strip().lower():
        raise ClickException(
            f"{name} has the SHA-256 {found}, not {sha256}. Nothing was built. Get {URL} again, and compare"
            " its hash with the one on python.org's page for the release."
        )
    if not zipfile.is_zipfile(io.BytesIO(content)):
        raise ClickException(f"{name} is not a zip. Give the file from {URL}.")
    archive = zipfile.ZipFile(io.BytesIO(content))
    for series in (SERIES, STAND_IN_SERIES):
        stem = stem_of(series)
        if {"python.exe", f"{stem}.dll", f"{stem}._pth", "LICENSE.txt"} <= set(archive.namelist()):
            return Python(archive, found, series)
    raise ClickException(f"{name} is not an embeddable Python {SERIES}. Give the file from {URL}.")


def _downloaded(url: str) -> bytes:
    try:
        with urllib.request.urlopen(url, timeout=_TIMEOUT_S) as reply:
            return bytes(reply.read())
    except (OSError, HTTPException) as error:
        raise ClickException(
            f"{url} could not be downloaded ({error}). Get it on another computer, and give --python-zip."
        ) from None
