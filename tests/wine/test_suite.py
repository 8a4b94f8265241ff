"""The ordinary tests, on the office build's own Python and its own copy of jiban.

Those are listed that need no program of Linux, and that touch files, locks, encodings, numpy or the screen.
"""

import re

from tests.support import ROOT
from windows_build.wheels import Wheelhouse

FILES = (
    "acquisition/uplink/test_settings.py",
    "calc/test_published.py",
    "calc/test_verdict.py",
    "cli/test_desktop.py",
    "cli/test_paths.py",
    "drivers/rigs/test_profiles.py",
    "drivers/rigs/test_protocol.py",
    "formats/test_saving.py",
    "formats/test_sgf.py",
    "formats/test_text_files.py",
    "journal/test_journal.py",
    "journal/test_moving.py",
    "journal/test_site_search.py",
    "journal/test_store.py",
    "released/test_format_2.py",
    "screens/test_day.py",
    "screens/test_importing.py",
    "test_text.py",
)
_MANY_STARTS = "finds_tampering or newer_or_damaged or synchronised_folder"
"""Each starts the program again and again, which is slow under Wine."""
_TOOLS = ("pytest", "pytest-timeout", "hypothesis", "psutil", "pypdf", "time-machine", "trustme")
_PYTEST = "import sys; sys.path.append(sys.argv[1]); import pytest; sys.exit(pytest.main(sys.argv[2:]))"


def test_the_ordinary_tests_pass_on_windows(laptop, portable_office, tmp_path):
    tools = laptop.c / "test tools"
    (paths,) = (portable_office / "python").glob("python3*._pth")
    series = paths.stem.replace("python3", "3.")
    for wheel in Wheelhouse(tmp_path, series).resolve(*_TOOLS):
        wheel.unpack(tools)
    options = ("-q", "--tb=short", "-m", "not slow", "-k", f"not ({_MANY_STARTS})", "-p", "no:cacheprovider")
    python = (portable_office / "python" / "python.exe", "-c", _PYTEST, tools)
    printed = laptop.run(*python, *options, *(f"tests/{name}" for name in FILES), cwd=ROOT)
    print(printed)
    assert int(re.search(r"(\d+) passed", printed)[1]) >= len(FILES)
