"""A Japanese Windows 10 under Wine: CP932, and a user whose name is Japanese and holds a space."""

import json
import os
import shutil
import subprocess
from contextlib import contextmanager
from pathlib import Path

from tests.support import program
from tests.wine import parts

USER = "山田 太郎"
PATIENCE_S = 900
"""Never reached but by a fault. Nothing here waits for a set time."""
_OVERRIDES = "ucrtbase=n,b;bcryptprimitives=n;propsys,mscoree,mshtml,winemenubuilder.exe,winedbg.exe="
"""Python's ``platform`` calls a function that Wine's propsys lacks. The rest would open dialogs."""


class Laptop:
    def __init__(self, folder):
        self.prefix = folder / "prefix"
        self.c = self.prefix / "drive_c"
        self.home = self.c / "users" / USER
        self.local = self.home / "AppData" / "Local"
        self.cwd = self.c
        self._folder = folder
        self.environment = {
            "PATH": os.environ["PATH"],
            "HOME": str(folder),
            "USER": USER,
            "LOCPATH": str(folder),
            "LC_ALL": "ja_JP.UTF-8",
            "WINEPREFIX": str(self.prefix),
            "WINEDEBUG": "-all",
            "WINEDLLOVERRIDES": _OVERRIDES,
            "OPENBLAS_NUM_THREADS": "1",
        }

    def boot(self, c_runtime):
        """``c_runtime`` is Microsoft's, since Wine's own lacks ``crealf``, which numpy calls."""
        locale = self._folder / self.environment["LC_ALL"]
        subprocess.run([program("localedef"), "-f", "UTF-8", "-i", "ja_JP", locale], check=True)
        self.prefix.mkdir()
        # Wine's services outlive whatever starts them, and would hold its pipes open.
        self._quietly("wineserver", "-p")
        self._quietly("wine", "wineboot", "--init", env={"WINEDLLOVERRIDES": "mscoree,mshtml="})
        self._quietly("wine", "winecfg", "-v", "win10")
        self._quietly("wine", "reg", "add", r"HKCU\Software\Wine\Drivers", "/v", "Graphics", "/d", "null")
        self.shut_down()
        for link in filter(Path.is_symlink, list(self.home.iterdir())):  # Wine links them to Linux's.
            link.unlink()
            link.mkdir()
        system = self.c / "windows" / "system32"
        for name, content in (
            ("ucrtbase.dll", c_runtime.read_bytes()),
            ("bcryptprimitives.dll", parts.random_numbers_library(self._folder / "random")),
        ):
            (system / name).unlink(missing_ok=True)
            (system / name).write_bytes(content)
        self._quietly("wineserver", "-p")
        self._quietly("wine", "wineboot")

    def shut_down(self):
        for option in ("-k", "-w"):
            self._quietly("wineserver", option, check=False)

    def _quietly(self, name, *args, check=True, env=None):
        nowhere = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.DEVNULL)
        subprocess.run(
            [program(name), *args],
            env=self.environment | (env or {}),
            check=check,
            timeout=PATIENCE_S,
            **nowhere,
        )

    def path(self, path):
        """As Windows names it."""
        drive, root = ("C:", self.c) if path.is_relative_to(self.c) else ("Z:", Path("/"))
        return "\\".join((drive, *path.relative_to(root).parts))

    @contextmanager
    def started(self, *command, cwd=None, env=None, **options):
        words = [self.path(word) if isinstance(word, Path) else str(word) for word in command]
        options = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "encoding": "cp932"} | options
        # Pipes, since Python under Wine cannot start with one of Linux's files for its output.
        options = {"stderr": subprocess.STDOUT, "errors": "backslashreplace"} | options
        environment = self.environment | (env or {})
        with subprocess.Popen(
            [program("wine"), *words], cwd=cwd or self.cwd, env=environment, **options
        ) as process:
            try:
                yield process
            finally:
                process.kill()

    def run(self, *command, exit_code=0, **options):
        """What it printed."""
        with self.started(*command, **options) as process:
            printed = process.communicate(timeout=PATIENCE_S)[0]
        assert process.returncode == exit_code, printed
        return printed

    def run_json(self, *command, **options):
        return json.loads(self.run(*command, "--json", **options).splitlines()[-1])

    @contextmanager
    def com_port(self, name, device):
        link = self.prefix / "dosdevices" / name.lower()
        link.unlink(missing_ok=True)
        link.symlink_to(device)
        try:
            yield name
        finally:
            link.unlink()


def bridge_gaps(folder):
    """Makes an unpacked build load ``gaps_sitecustomize``."""
    shutil.copy(Path(__file__).with_name("gaps_sitecustomize.py"), folder / "python" / "sitecustomize.py")
    (paths,) = (folder / "python").glob("*._pth")
    paths.write_bytes(paths.read_bytes() + b"import site\r\n")
