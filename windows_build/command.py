"""``python run.py build``."""

import hashlib
import shutil
import tempfile
from pathlib import Path

import click

from jiban import __version__
from jiban.cli.built_copy import EDITIONS
from windows_build import python_zip
from windows_build.folder import assemble, product_name, write_zip
from windows_build.installer import makensis, write_installer
from windows_build.wheels import ROOT, Wheelhouse

_FILE = click.Path(exists=True, dir_okay=False, path_type=Path)
_FOLDER = click.Path(file_okay=False, path_type=Path)


@click.command()
@click.option(
    "--edition", "editions", type=click.Choice(list(EDITIONS)), multiple=True, help="Both by default."
)
@click.option("--python-zip", "file", type=_FILE, help=f"A copy of {python_zip.URL}, in place of a download.")
@click.option(
    "--python-sha256",
    "sha256",
    default=python_zip.SHA256,
    metavar="HASH",
    help=f"To take another zip of Python {python_zip.SERIES}. The files' names then say unpinned-python.",
)
@click.option("--no-installer", is_flag=True, help="The zips alone, which need no NSIS.")
@click.option("-o", "--output", type=_FOLDER, default=ROOT / "dist", help="The project's dist by default.")
def command(
    editions: tuple[str, ...], file: Path | None, sha256: str, no_installer: bool, output: Path
) -> None:
    """Build a portable zip and a per-user installer for 64-bit Windows, for the laptop and the office."""
    if not no_installer:
        makensis()
    try:
        python = python_zip.checked_python(file, sha256)
        output.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix="jiban-build-") as name:
            scratch = Path(name)
            house = Wheelhouse(scratch / "wheels", python.series)
            house.add_project()
            for edition in dict.fromkeys(editions or EDITIONS):
                folder = scratch / product_name(edition)
                assemble(folder, edition, python, house)
                stem = f"{folder.name}-{__version__}{'' if python.is_pinned else '-unpinned-python'}"
                write_zip(folder, scratch / f"{stem}.zip")
                _deliver(scratch / f"{stem}.zip", output)
                if not no_installer:
                    write_installer(folder, edition, scratch / f"{stem}-setup.exe")
                    _deliver(scratch / f"{stem}-setup.exe", output)
    except OSError as error:
        raise click.ClickException(f"{error}. Check the folder's permissions and the disk's space.") from None


def _deliver(made: Path, output: Path) -> None:
    digest, size_mb = hashlib.sha256(made.read_bytes()).hexdigest(), made.stat().st_size / 1e6
    shutil.move(made, output / made.name)
    click.echo(f"{output / made.name}  {size_mb:.1f} MB  SHA-256 {digest}")
