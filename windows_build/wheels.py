"""The Windows wheels that a list of requirements comes to, on whatever system this runs.

pip judges markers by the computer it runs on, even with ``--platform``. So it only fetches, and the
requirements are followed here. ``constraints.txt`` has settled the versions, so nothing needs a second try.
"""

import subprocess
import sys
import zipfile
from collections.abc import Iterable
from email.message import Message
from email.parser import BytesParser
from functools import cached_property
from pathlib import Path, PurePosixPath

from click import ClickException
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name, parse_wheel_filename

from windows_build import python_zip

ROOT = Path(__file__).resolve().parent.parent
_WINDOWS = {
    "implementation_name": "cpython",
    "os_name": "nt",
    "platform_machine": "AMD64",
    "platform_python_implementation": "CPython",
    "platform_release": "10",
    "platform_system": "Windows",
    "sys_platform": "win32",
}
_UNUSED = "pip"
"""sqlite-utils asks for it, to install plugins from a command of its own."""
_NEVER_SHIPPED = "openseespy"
"""Its licence does not allow it to be passed on in a product. Its parts' names begin alike."""


class Wheel:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.name, self.version, _, _ = parse_wheel_filename(path.name)

    @cached_property
    def metadata(self) -> Message:
        with zipfile.ZipFile(self.path) as archive:
            names = (name for name in archive.namelist() if name.count("/") == 1)
            (name,) = (name for name in names if name.endswith(".dist-info/METADATA"))
            return BytesParser().parsebytes(archive.read(name), headersonly=True)

    def needs(self, extra: str, series: str) -> list[Requirement]:
        versions = ("python_version", "python_full_version", "implementation_version")
        markers = _WINDOWS | dict.fromkeys(versions, series) | {"extra": extra}
        listed = map(Requirement, self.metadata.get_all("Requires-Dist", ()))
        return [each for each in listed if not each.marker or each.marker.evaluate(markers)]

    def unpack(self, site_packages: Path) -> None:
        """Without its scripts, headers and own tests, which nobody could run there."""
        with zipfile.ZipFile(self.path) as archive:
            for member in archive.infolist():
                parts = PurePosixPath(member.filename).parts
                if parts[0].endswith(".data"):
                    parts = parts[2:] if parts[1:2] in (("purelib",), ("platlib",)) else ()
                if parts and "tests" not in parts[:-1] and not member.is_dir():
                    member.filename = "/".join(parts)
                    archive.extract(member, site_packages)


class Wheelhouse:
    """A folder that is filled as wheels are asked for."""

    def __init__(self, folder: Path, series: str = python_zip.SERIES) -> None:
        self._folder, self._series = folder, series

    def add_project(self) -> None:
        _pip("wheel", "--no-deps", "--wheel-dir", self._folder, ROOT)

    def resolve(self, *requirements: str) -> list[Wheel]:
        wanted = list(map(Requirement, requirements))
        followed: set[tuple[str, str]] = set()
        while wanted:
            wanted = [each for each in wanted if each.name != _UNUSED]
            held = self._fetched(wanted)
            asked, wanted = wanted, []
            for requirement in asked:
                wheel = held[canonicalize_name(requirement.name)]
                if not requirement.specifier.contains(wheel.version, prereleases=True):
                    raise ClickException(
                        f"{requirement} is needed, not {wheel.version}. Mend constraints.txt."
                    )
                for extra in ("", *requirement.extras):
                    if (wheel.name, extra) not in followed:
                        followed.add((wheel.name, extra))
                        wanted += wheel.needs(extra, self._series)
        names = {name for name, _ in followed}
        return [wheel for name, wheel in sorted(self._held().items()) if name in names]

    def _held(self) -> dict[str, Wheel]:
        return {wheel.name: wheel for wheel in map(Wheel, self._folder.glob("*.whl"))}

    def _fetched(self, wanted: Iterable[Requirement]) -> dict[str, Wheel]:
        held, missing = self._held(), set()
        for each in wanted:
            name = canonicalize_name(each.name)
            if name.startswith(_NEVER_SHIPPED):
                raise ClickException(f"{name} may not be shipped. Keep it in an extra of its own.")
            if name not in held:
                missing.add(f"{name}{each.specifier}")
        if missing:
            target = ("--platform", "win_amd64", "--python-version", self._series, "--only-binary=:all:")
            _pip("download", "--no-deps", *target, "-c", "constraints.txt", "-d", self._folder, *missing)
        return self._held()


def _pip(*args: object) -> None:
    command = [sys.executable, "-m", "pip", "--quiet", *map(str, args)]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, errors="replace")
    if done.returncode:
        raise ClickException(f"pip failed. The build needs the package index.\n{done.stderr.strip()}")
