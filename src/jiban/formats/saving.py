"""Writing a file so that it is whole or untouched."""

import os
import secrets
from contextlib import suppress
from pathlib import Path

from jiban.errors import InputError, JibanError

_SQLITE = b"SQLite format 3\0"
_SQLITE_SIDE_FILES = ("-wal", "-shm", "-journal")


def save(path: Path, data: bytes) -> None:
    """Replaces an earlier file of that name, but never a journal, whichever one is in use."""
    try:
        target = Path(os.path.realpath(path))
        if target.exists() and not target.is_file():
            raise InputError("outfile.not_a_file", path=path)
        stems = [str(target).removesuffix(suffix) for suffix in _SQLITE_SIDE_FILES]
        if any(_is_database(Path(stem)) for stem in {str(target), *stems}):
            raise InputError("outfile.journal", path=path)
        _replace(target, data)
    except (FileNotFoundError, NotADirectoryError):
        raise InputError("outfile.no_folder", path=path) from None
    except PermissionError:
        raise InputError("outfile.forbidden", path=path) from None
    except OSError as error:
        raise JibanError("outfile.failed", path=path, detail=error.strerror or "") from None


def _is_database(path: Path) -> bool:
    if not path.is_file():
        return False
    with path.open("rb") as file:
        return file.read(len(_SQLITE)) == _SQLITE


def _replace(target: Path, data: bytes) -> None:
    partial = target.with_name(f".jiban-{secrets.token_hex(4)}.part")
    try:
        with partial.open("xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        partial.replace(target)
    finally:
        with suppress(OSError):
            partial.unlink()
