"""Parts for the tests alone: conda-forge's Python for Windows, and what Wine lacks."""

import subprocess
import zipfile

from tests.support import program

_PYTHON = "python=3.14"
_STEM = "python314"
_BESIDE_PYTHON = ("python.exe", "python3*.dll", "vcruntime140.dll", "vcruntime140_1.dll", "DLLs/*.pyd")
_LIBRARIES = ("ffi-*", "lib*", "sqlite3", "zlib", "zstd")
_NOT_EMBEDDED = {"site-packages", "idlelib", "tkinter", "ensurepip", "turtledemo", "test"}


def windows_python(folder):
    """Installs it in ``folder``, with Microsoft's C runtime."""
    place = ("--root-prefix", folder / "cache", "--prefix", folder / "python")
    source = ("--platform", "win-64", "--override-channels", "--channel", "conda-forge")
    subprocess.run([program("micromamba"), "create", "--yes", *place, *source, _PYTHON], check=True)
    return folder / "python"


def embeddable_zip(python, target):
    """Laid out as python.org's is, for runners that cannot reach python.org."""
    patterns = (*_BESIDE_PYTHON, *(f"Library/bin/{name}.dll" for name in _LIBRARIES))
    with zipfile.ZipFile(target, "w") as flat:
        for path in (path for pattern in patterns for path in sorted(python.glob(pattern))):
            flat.write(path, path.name)
        flat.write(python / "LICENSE_PYTHON.txt", "LICENSE.txt")
        flat.writestr(f"{_STEM}._pth", "")
        with flat.open(f"{_STEM}.zip", "w") as inner, zipfile.ZipFile(inner, "w") as library:
            for path in sorted((python / "Lib").rglob("__pycache__/*.pyc")):
                folders = path.relative_to(python / "Lib").parts[:-2]
                if not _NOT_EMBEDDED.intersection(folders):
                    library.write(path, "/".join((*folders, f"{path.name.partition('.')[0]}.pyc")))
    return target


def random_numbers_library(folder):
    """Rust's libraries call ``ProcessPrng``, which Wine 8 lacks. This passes it on to ``RtlGenRandom``."""
    folder.mkdir()
    exports = "LIBRARY bcryptprimitives.dll\nEXPORTS\nProcessPrng = advapi32.SystemFunction036\n"
    (folder / "exports.def").write_text(exports, encoding="ascii")
    link = ("-m", "i386pep", "--shared", "--entry=0", "--oformat=pei-x86-64", "exports.def", "-o", "made.dll")
    subprocess.run([program("ld"), *link], cwd=folder, check=True)
    return (folder / "made.dll").read_bytes()
