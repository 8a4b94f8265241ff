import hashlib
import os
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

from tests.support import ROOT, program
from tests.wine import parts
from tests.wine.laptop import PATIENCE_S, Laptop, bridge_gaps


def pytest_collection_modifyitems(items):
    for item in items:
        if Path(__file__).parent in item.path.parents:
            item.add_marker(pytest.mark.timeout(3 * PATIENCE_S))


@pytest.fixture(scope="session")
def windows_python(tmp_path_factory):
    return parts.windows_python(tmp_path_factory.mktemp("conda"))


@pytest.fixture(scope="session")
def dist(tmp_path_factory, windows_python):
    """What the build command made. ``JIBAN_DIST`` names one that is made already, such as a release."""
    if made := os.environ.get("JIBAN_DIST"):
        return Path(made).absolute()
    program("makensis")
    folder = tmp_path_factory.mktemp("build")
    python = parts.embeddable_zip(windows_python, folder / "stand-in.zip")
    options = ("--python-zip", python, "--python-sha256", hashlib.sha256(python.read_bytes()).hexdigest())
    command = [sys.executable, ROOT / "scripts" / "build_windows.py", *options, "-o", folder / "dist"]
    subprocess.run(command, check=True)
    return folder / "dist"


@pytest.fixture(scope="session")
def laptop(tmp_path_factory, windows_python):
    program("wine")
    folder = tmp_path_factory.mktemp("wine")
    laptop = Laptop(folder)
    try:
        laptop.boot(windows_python / "ucrtbase.dll")
        yield laptop
    finally:
        laptop.shut_down()
        shutil.rmtree(folder)


def _unpacked(laptop, dist, name):
    (archive,) = dist.glob(f"{name}-[0-9]*.zip")
    # The second byte of 表 and ソ in CP932 is a backslash.
    place = laptop.c / "地盤 調査表ソフト"
    with zipfile.ZipFile(archive) as opened:
        opened.extractall(place)
    bridge_gaps(place / name)
    return place / name


@pytest.fixture(scope="session")
def portable(laptop, dist):
    return _unpacked(laptop, dist, "jiban")


@pytest.fixture(scope="session")
def portable_office(laptop, dist):
    return _unpacked(laptop, dist, "jiban-office")


@pytest.fixture
def work(laptop, tmp_path):
    """The current folder of a test, on a laptop with no records yet."""
    shutil.rmtree(laptop.local / "jiban", ignore_errors=True)
    folder = laptop.home / "Documents" / f"現場 {tmp_path.name[-12:]}"
    shutil.copytree(ROOT / "examples", folder, dirs_exist_ok=True)
    laptop.cwd = folder
    return folder
