"""The folder that the zip holds and the installer installs."""

import hashlib
import io
import zipfile
from pathlib import Path

from click import ClickException
from PIL import Image, ImageDraw

from jiban import __version__
from jiban.cli.built_copy import EDITIONS, STAMP_FILE
from windows_build.licences import write_licences
from windows_build.python_zip import Python, stem_of
from windows_build.wheels import Wheel, Wheelhouse

_HERE = Path(__file__).parent
_ENTRY = 'from jiban.cli.desktop import {0}\n\nif __name__ == "__main__":\n    {0}()\n'
_PROMPT = """\
@echo off
set "PATH=%~dp0;%PATH%"
cd /d "%USERPROFILE%"
title jiban
cmd /k jiban --help
"""


def product_name(edition: str) -> str:
    return "jiban" if edition == "laptop" else f"jiban-{edition}"


def assemble(folder: Path, edition: str, python: Python, house: Wheelhouse) -> None:
    wheels = house.resolve(f"jiban[{','.join(EDITIONS[edition])}]")
    (distlib,) = house.resolve("distlib")
    home = folder / "python"
    python.archive.extractall(home)
    stem = stem_of(python.series)
    # Without "import site", nothing of another Python on the laptop can get in.
    (home / f"{stem}._pth").write_text(f"{stem}.zip\n.\nLib\\site-packages\n", "ascii", newline="\r\n")
    site_packages = home / "Lib" / "site-packages"
    for wheel in wheels:
        wheel.unpack(site_packages)
    if hooks := [path.name for path in site_packages.glob("*.pth")]:
        raise ClickException(f"{', '.join(hooks)} would never run, since the build does not import site.")
    contents = hashlib.sha256(python.sha256.encode())
    for wheel in wheels:
        contents.update(wheel.path.read_bytes())
    (home / STAMP_FILE).write_text(f"{__version__} {edition} {contents.hexdigest()[:12]}\n", "ascii")

    (folder / "jiban.exe").write_bytes(launcher(distlib, _ENTRY.format("main")))
    if edition == "office":
        (folder / "jiban-office.exe").write_bytes(launcher(distlib, _ENTRY.format("office")))
    (folder / "command-prompt.cmd").write_text(_PROMPT, "ascii", newline="\r\n")
    # With a mark and CRLF, so that any Notepad reads it.
    readme = (_HERE / "README.txt").read_text(encoding="utf-8")
    (folder / "README.txt").write_text(readme, "utf-8-sig", newline="\r\n")
    _icon().save(home / "jiban.ico", sizes=[(side, side) for side in (16, 32, 48, 256)])
    write_licences(folder / "licences", python, [*wheels, distlib])


def write_zip(folder: Path, target: Path) -> None:
    with zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED) as archive:
        for path in sorted(folder.rglob("*")):
            archive.write(path, path.relative_to(folder.parent))


def launcher(distlib: Wheel, source: str) -> bytes:
    """The program that pip makes for a script, but with a Python that is found from where it lies."""
    script = io.BytesIO()
    with zipfile.ZipFile(script, "w") as archive:
        archive.writestr(zipfile.ZipInfo("__main__.py"), source)
    with zipfile.ZipFile(distlib.path) as archive:
        return (
            archive.read("distlib/t64.exe") + b"#!<launcher_dir>\\python\\python.exe\r\n" + script.getvalue()
        )


def _icon() -> Image.Image:
    """The office page's: a rod through three layers."""
    unit = 16
    image = Image.new("RGBA", (24 * unit, 24 * unit))
    pen = ImageDraw.Draw(image)
    for top, colour in ((7, "#d9b36c"), (12, "#a9803e"), (18, "#5f8fb0")):
        pen.rectangle((0, top * unit, 24 * unit, 24 * unit), colour)
    rod = ((10.5, 0), (13.5, 0), (13.5, 15), (15, 15), (12, 21), (9, 15), (10.5, 15))
    pen.polygon([(x * unit, y * unit) for x, y in rod], "white", "#1d2b36", unit * 2 // 3)
    return image
