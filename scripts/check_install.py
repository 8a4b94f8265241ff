"""Installs jiban as users do, each time into a fresh environment outside the checkout, and uses it there.

From a folder of wheels with no index, and from a git URL (the last commit). Then it checks that every
dependency has a wheel for 64-bit Windows. It needs the package index, and takes a few minutes.
"""

import json
import os
import re
import subprocess
import sys
import tempfile
import urllib.request
import venv
from pathlib import Path

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

ROOT = Path(__file__).resolve().parent.parent
PINNED = ("--quiet", "-c", ROOT / "constraints.txt")
WINDOWS_PYTHON = "3.15"
_WINDOWS = {
    "sys_platform": "win32",
    "platform_system": "Windows",
    "os_name": "nt",
    "platform_machine": "AMD64",
}
_DEMO_SCREEN = """
import asyncio, pathlib, sys, textual.app, jiban.cli
async def watch(pilot):
    while "10.00" not in pilot.app.export_screenshot():
        await asyncio.sleep(0.3)
    pathlib.Path("screen.svg").write_text(pilot.app.export_screenshot(), encoding="utf-8")
    pilot.app.exit()
run = textual.app.App.run
textual.app.App.run = lambda app, **_: run(app, headless=True, auto_pilot=watch)
sys.stdin.isatty = sys.stdout.isatty = lambda: True
jiban.cli.main(["--lang", "ja", "demo"])
"""


def call(*command: object, cwd: Path) -> str:
    words = list(map(str, command))
    return subprocess.run(
        words, cwd=cwd, check=True, stdout=subprocess.PIPE, encoding="utf-8", timeout=1200
    ).stdout


def fresh(folder: Path) -> Path:
    venv.create(folder, with_pip=True)
    return folder / ("Scripts" if os.name == "nt" else "bin")


def use_on_the_laptop(programs: Path) -> None:
    folder, jiban = programs.parent, programs / "jiban"
    where = call(programs / "python", "-c", "import jiban; print(jiban.__file__)", cwd=folder)
    package = Path(where.strip()).parent
    assert folder.resolve() in package.resolve().parents, where
    shipped = call("git", "ls-files", cwd=ROOT / "src" / "jiban").splitlines()
    assert not [name for name in shipped if not (package / name).is_file()]
    demo = json.loads(call(jiban, "demo", "--headless", "--json", cwd=folder))
    assert demo["soundings"][0]["verdicts"][0]["rank"] == "C"
    call(programs / "python", "-c", _DEMO_SCREEN, cwd=folder)
    assert "ランク" in (folder / "screen.svg").read_text(encoding="utf-8")
    call(
        jiban, "import", ROOT / "examples" / "sws-sheet.csv", "--site", "髙橋様邸", "--db", "a.db", cwd=folder
    )
    call(jiban, "--lang", "ja", "report", "--site", "髙橋様邸", "--db", "a.db", "-o", "a.pdf", cwd=folder)
    assert b"IPAexGothic" in (folder / "a.pdf").read_bytes()
    assert "example-modbus" in re.sub(r"\s", "", call(jiban, "record", "--help", cwd=folder))


def use_at_the_office(programs: Path) -> None:
    folder, jiban = programs.parent, programs / "jiban"
    command = [str(jiban), "office", "--db", "office.db", "--http", "127.0.0.1:0", "--broker-port", "0"]
    with subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, encoding="utf-8") as office:
        try:
            assert office.stdout
            page, broker = re.findall(r"\w+://[\d.:]+", office.stdout.readline() + office.stdout.readline())
            call(jiban, "sync", "--broker", broker, "--db", "a.db", cwd=folder)
            fetch = urllib.request.build_opener(urllib.request.ProxyHandler({})).open
            html = fetch(page).read().decode()
            assert "髙橋様邸" in html
            assert [fetch(page + path).status for path in re.findall(r'"(/[^"]*\.css)', html)] == [200]
        finally:
            office.kill()
    assert json.loads(call(jiban, "gridwall", ROOT / "examples" / "grid-wall.toml", "--json", cwd=folder))[
        "slices"
    ]


def check_windows_wheels(wheel: Path, python: str, scratch: Path) -> int:
    """pip reads markers as this machine's, so what only Windows needs is found here and asked for again."""
    wanted = [f"{wheel}[office,analysis]"]
    while True:
        target = (
            "--platform",
            "win_amd64",
            "--python-version",
            python,
            "--only-binary",
            ":all:",
            "--target",
            "none",
        )
        dry_run = ("--dry-run", "--ignore-installed", "--report", "-")
        report = call(
            sys.executable, "-m", "pip", "install", *PINNED, *dry_run, *target, *wanted, cwd=scratch
        )
        found = [each["metadata"] for each in json.loads(report)["install"]]
        names = {canonicalize_name(each["name"]) for each in found}
        markers = _WINDOWS | {"python_version": python, "python_full_version": f"{python}.0", "extra": ""}
        needs = [Requirement(text) for each in found for text in each.get("requires_dist", ())]
        more = [need for need in needs if need.marker and need.marker.evaluate(markers)]
        if not (more := [need for need in more if canonicalize_name(need.name) not in names]):
            return len(names)
        wanted += [f"{need.name}{need.specifier}" for need in more]


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        call(
            sys.executable,
            "-m",
            "pip",
            "wheel",
            *PINNED,
            "-w",
            "wheels",
            f"{ROOT}[office,analysis]",
            cwd=scratch,
        )
        programs = fresh(scratch / "offline")
        offline = (
            programs / "python",
            "-m",
            "pip",
            "install",
            "--quiet",
            "--no-index",
            "--find-links",
            "wheels",
        )
        call(*offline, "jiban", cwd=scratch)
        use_on_the_laptop(programs)
        call(*offline, "jiban[office,analysis]", cwd=scratch)
        use_at_the_office(programs)
        print("From a folder of wheels: the demo, a report and the office work.", flush=True)

        programs = fresh(scratch / "git")
        url = f"jiban[office,analysis] @ git+{ROOT.as_uri().replace('///', '//localhost/')}"
        call(programs / "python", "-m", "pip", "install", *PINNED, url, cwd=scratch)
        use_on_the_laptop(programs)
        use_at_the_office(programs)
        print("From a git URL: the demo, a report and the office work.", flush=True)

        (wheel,) = (scratch / "wheels").glob("jiban-*.whl")
        count = check_windows_wheels(wheel, WINDOWS_PYTHON, scratch)
        print(f"Windows, Python {WINDOWS_PYTHON}: wheels for all {count}.")


if __name__ == "__main__":
    main()
