"""Installs jiban into ``.venv`` beside this file, if need be, and runs it.

python run.py demo      the demo; any other jiban command works too
python run.py build     the zips and installers for Windows, into dist
python run.py test      the tests, three at a time, but for the slow ones; further arguments go to pytest
"""

import hashlib
import os
import subprocess
import sys
import venv
from pathlib import Path

LEAST_PYTHON = (3, 15)
ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
PYTEST = ["pytest", "-n", "3", "-m", "not slow"]  # A later -n or -m takes the place of these.
EXTRA_FOR = {
    "test": "dev",
    "build": "build",
    "office": "office",
    "gridwall": "analysis",
    "response": "analysis",
}


def is_usable() -> bool:
    """An earlier release may have made the environment, with a Python that is now too old."""
    if not (PYTHON.exists() and any(PYTHON.parent.glob("pip*"))):
        return False
    check = f"import sys; sys.exit(sys.version_info < {LEAST_PYTHON})"
    return subprocess.call([str(PYTHON), "-c", check]) == 0


def install(extra: str) -> None:
    """Does nothing, and so needs no network, once this list of dependencies has been installed."""
    constraints = ROOT / "constraints.txt"
    wanted = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + constraints.read_bytes()).hexdigest()
    if any((ENVIRONMENT / f"installed-{each}-{wanted[:12]}").exists() for each in (extra, "dev")):
        return
    print(f"Installing into {ENVIRONMENT} ...", file=sys.stderr)
    if not is_usable():
        venv.create(ENVIRONMENT, clear=True, with_pip=True, symlinks=os.name != "nt")
    project = "." if extra == "base" else f".[{extra}]"
    command = [str(PYTHON), "-m", "pip", "install", "--quiet", "-c", constraints.name, "-e", project]
    if subprocess.call(command, cwd=ROOT, stdout=sys.stderr):
        sys.exit("The installation failed. It needs a network; without one, see docs/office/installing.md.")
    (ENVIRONMENT / f"installed-{extra}-{wanted[:12]}").touch()


def main(args: list[str]) -> int:
    if sys.version_info < LEAST_PYTHON:
        sys.exit("jiban needs Python 3.15 or later. Install it from python.org.")
    name = next((word for word in args if word.isalpha() and word not in ("ja", "en")), "")
    install(EXTRA_FOR.get(name, "base"))
    testing = args[:1] == ["test"]
    command = [str(PYTHON), "-m", *([*PYTEST, *args[1:]] if testing else ["jiban", *args])]
    if testing:
        os.chdir(ROOT)
    if args[:1] == ["build"]:
        command = [str(PYTHON), str(ROOT / "scripts" / "build_windows.py"), *args[1:]]
    if os.name != "nt":
        os.execv(PYTHON, command)
    # Windows has no exec. Ctrl-C reaches the child too, so wait for it to finish in its own way.
    with subprocess.Popen(command) as child:
        while True:
            try:
                return child.wait()
            except KeyboardInterrupt:
                continue


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
