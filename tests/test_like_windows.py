"""What can be tried of a Japanese Windows laptop elsewhere: no pty, and CP932 as every default encoding."""

import ast
import gzip
import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from jiban import i18n
from jiban.cli.root import COMMANDS
from tests.support import JIBAN, ROOT, program

UNIX_MODULES = {"termios", "tty", "pty", "fcntl", "pwd", "grp", "resource", "syslog", "uvloop", "curses"}
UNIX_NAMES = {
    *("forkpty", "openpty", "mkfifo", "killpg", "setsid", "getuid", "geteuid", "fchmod", "statvfs", "uname"),
    *("SIGKILL", "SIGHUP", "SIGALRM", "SIGUSR1", "SIGPIPE", "SIGWINCH", "SIGCHLD", "setitimer"),
    *("add_signal_handler", "AF_UNIX", "SO_REUSEPORT", "MSG_DONTWAIT", "O_NONBLOCK"),
}
CHARMAP = Path("/usr/share/i18n/charmaps/WINDOWS-31J.gz")
WITHOUT_PTY = "import os\ndef refuse(): raise OSError('no pty')\nos.openpty = refuse\n"


def unguarded(node):
    """Unix-only names outside an ``if`` on ``sys.platform``."""
    if isinstance(node, ast.If) and "sys.platform" in ast.unparse(node.test):
        return
    if isinstance(node, ast.Import):
        yield from {alias.name for alias in node.names} & UNIX_MODULES
    elif isinstance(node, ast.ImportFrom):
        yield from {node.module} & UNIX_MODULES | {alias.name for alias in node.names} & UNIX_NAMES
    elif isinstance(node, ast.Attribute):
        yield from {node.attr} & UNIX_NAMES | {ast.unparse(node)} & {"os.fork"}
    for child in ast.iter_child_nodes(node):
        yield from unguarded(child)


def test_nothing_needs_a_unix_module_or_signal():
    assert list(unguarded(ast.parse("import fcntl\nsignal.SIGHUP"))) == ["fcntl", "SIGHUP"]
    sources = {path.name: ast.parse(path.read_bytes()) for path in (ROOT / "src").rglob("*.py")}
    assert not [(name, found) for name, tree in sources.items() for found in unguarded(tree)]


@pytest.fixture(scope="module")
def environment(tmp_path_factory):
    """A real locale whose character set is CP932."""
    if sys.platform != "linux" or not (CHARMAP.exists() or os.environ.get("CI")):
        pytest.skip("needs Linux with the package locales, to build a CP932 locale")
    folder = tmp_path_factory.mktemp("windows")
    charmap = gzip.decompress(CHARMAP.read_bytes()).replace(
        b"<code_set_name> WINDOWS-31J", b"<code_set_name> CP932"
    )
    (folder / "CP932").write_bytes(charmap)
    build = [
        program("localedef"),
        "--no-warnings=ascii",
        "-f",
        folder / "CP932",
        "-i",
        "ja_JP",
        folder / "ja_JP.CP932",
    ]
    subprocess.run(build, check=True)
    (folder / "sitecustomize.py").write_text(WITHOUT_PTY, encoding="ascii")
    changes = {"LOCPATH": str(folder), "LC_ALL": "ja_JP.CP932", "PYTHONPATH": str(folder), "PYTHONUTF8": "0"}
    found = os.environ | changes | {"PYTHONIOENCODING": "", "JIBAN_DATA": str(folder)}
    ask = "import locale, sys; print(locale.getencoding(), sys.stdout.encoding)"
    assert subprocess.check_output([sys.executable, "-c", ask], env=found).lower().split() == [b"cp932"] * 2
    return found


@pytest.fixture
def jiban(environment, tmp_path):
    def run(*args, exit_code=0):
        words = [str(word).encode("cp932") for word in (*JIBAN, *args)]
        done = subprocess.run(words, env=environment, cwd=tmp_path, capture_output=True, timeout=120)
        assert done.returncode == exit_code, done.stderr.decode("cp932")
        return (done.stdout + done.stderr).decode("cp932")

    return run


def test_the_demo(jiban):
    assert "ランク C" in jiban("demo", "--headless")


@pytest.mark.parametrize(
    ("changes", "encoding"),
    [
        ({"PYTHONUTF8": ""}, "cp932"),
        ({"PYTHONUTF8": "1"}, "utf-8"),
        ({"PYTHONUTF8": "", "PYTHONIOENCODING": "utf-8"}, "utf-8"),
        ({"PYTHONUTF8": "", "LC_ALL": "C"}, "utf-8"),
    ],
)
def test_a_pipe_gets_the_code_page_unless_another_is_asked_for(environment, changes, encoding):
    said = subprocess.check_output([*JIBAN, "--lang", "ja", "demo", "--headless"], env=environment | changes)
    assert "ランク C".encode(encoding) in said


def test_a_days_work(jiban, environment):
    site = ("--site", "髙橋様邸", "--db", "記録.db")
    with subprocess.Popen(
        [*JIBAN, "sim", "srs", "--speed", "0"], env=environment, stdout=subprocess.PIPE
    ) as rig:
        try:
            port = rig.stdout.readline().decode().strip()
            assert port.startswith("socket://127.0.0.1:")
            assert "中央" in jiban("record", "--port", port, "--point", "中央", *site)
        finally:
            rig.kill()
    jiban("import", ROOT / "examples" / "sws-sheet.csv", *site)
    assert "現場 髙橋様邸" in jiban("assess", *site, "--detail")
    assert json.loads(jiban("assess", *site, "--json"))["site"]["name"] == "髙橋様邸"
    assert "報告書.pdf" in jiban("report", *site, "-o", "報告書.pdf")
    for name in ("表.csv", "表.xlsx"):
        jiban("export", *site, "-o", name)
        assert "中央" in jiban("assess", name)
    assert "正常" in jiban("backup", "控え.db", *site[2:])
    assert "[正常] 記録ファイル" in jiban("doctor", *site[2:])
    assert "ありません" in jiban("assess", "--site", "無い", *site[2:], exit_code=2)


@pytest.mark.slow
def test_every_help_text(jiban):
    assert not [name for name in COMMANDS if "?" in jiban(name, "--help")]


@pytest.mark.parametrize("area", sorted(i18n.catalogue_files()))
def test_japanese_text_fits_a_cp932_console(area):
    texts = "".join(each["ja"] for each in i18n.catalogue(area).values())
    assert not {char for char in texts if not char.encode("cp932", "ignore")}
