"""The one place where a user's file is opened and its bytes become text."""

import codecs
import re
import stat
from pathlib import Path

from jiban.errors import InputError
from jiban.model import Message

MAX_FILE_MB = 32
MAX_ROWS = 200_000
MAX_COLUMNS = 256
MAX_CELLS = 6_000_000
MAX_TABLES = 5_000

# UTF-32 comes first, because its little-endian mark begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_CONTROLS = "".join(map(chr, range(9)))
_FIELD_WORDS = re.compile("[ぁ-んァ-ン砂粘土礫深荷]")
_JAPANESE_RUN = re.compile("[ぁ-んァ-ン砂礫]|[一-龥]{2}")


def error_at(name: str, line: int, cause: Message) -> InputError:
    return InputError("infile.at", name=name, line=line, cause=cause)


def read_bytes(path: Path) -> bytes:
    limit = MAX_FILE_MB * 2**20
    try:
        status = path.stat()
        if stat.S_ISDIR(status.st_mode):
            raise InputError("infile.folder", name=path)
        if status.st_size <= limit:
            with path.open("rb") as file:
                # A pipe or a device has no size to ask for.
                data = file.read() if stat.S_ISREG(status.st_mode) else file.read(limit + 1)
            if len(data) <= limit:
                return data
    except FileNotFoundError, NotADirectoryError:
        raise InputError("infile.missing", name=path) from None
    except PermissionError:
        raise InputError("infile.forbidden", name=path) from None
    except OSError as error:
        raise InputError("infile.unreadable", name=path, detail=error.strerror or "") from None
    raise InputError("infile.too_large", name=path, limit_mb=MAX_FILE_MB)


def decode_text(data: bytes, name: str, *, nordic: bool = False) -> str:
    """Text from UTF-8, UTF-16, UTF-32, CP932 or EUC-JP, with every line ending as ``\\n``.

    A declared encoding is not asked, because copies often declare the wrong one. With ``nordic``, bytes
    that are neither Unicode nor clearly Japanese are Latin-1.
    """
    encoding = _marked_encoding(data)
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding or _is_damaged_utf8(data):
            raise _undecodable(data[: error.start].decode(encoding or "utf-8", "replace"), name) from None
        text = _legacy_text(data, name, nordic)
    # Joined files have marks in the middle, and old loggers end with Ctrl-Z or padding.
    text = text.replace("\ufeff", "").rstrip("\x1a\x00")
    if controls := _controls_in(text):
        raise _undecodable(text[: min(map(text.index, controls))], name)
    return text.replace("\r\n", "\n").replace("\r", "\n")


def check_row_count(count: int, name: str) -> None:
    if count > MAX_ROWS:
        raise InputError("infile.too_many_rows", name=name, limit=MAX_ROWS)


def check_cell_count(count: int, name: str) -> None:
    """Rows times columns, empty cells included, since every row is filled out to the widest."""
    if count > MAX_CELLS:
        raise InputError("infile.too_many_cells", name=name, limit=MAX_CELLS)


def check_table_count(count: int, name: str) -> None:
    if count > MAX_TABLES:
        raise InputError("infile.too_many_tables", name=name, limit=MAX_TABLES)


def _controls_in(text: str) -> list[str]:
    """No text has these."""
    return [control for control in _CONTROLS if control in text]


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Unmarked UTF-16 shows in the zero half of its digits and commas.
    head = data[:4096].rstrip(b"\0")
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > max(len(head) // 8, 4 * min(even, odd)):
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _is_damaged_utf8(data: bytes) -> bool:
    """Whether most of it is UTF-8, which a code page would turn into nonsense without complaint."""
    text = data.decode("utf-8", "replace")
    damaged = text.count("\ufffd")
    return len(text) - len(text.encode("ascii", "ignore")) - damaged > 2 * damaged


def _legacy_text(data: bytes, name: str, nordic: bool) -> str:
    try:
        # EUC-JP often passes for CP932, as a run of half-width katakana. The reverse is rare.
        if not nordic and _FIELD_WORDS.search(text := data.decode("euc_jp")):
            return text
    except UnicodeDecodeError:
        pass
    try:
        text = data.decode("cp932")
    except UnicodeDecodeError as error:
        if nordic:
            return data.decode("latin-1")
        raise _undecodable(data[: error.start].decode("cp932", "replace"), name) from None
    return data.decode("latin-1") if nordic and not _JAPANESE_RUN.search(text) else text


def _undecodable(before: str, name: str) -> InputError:
    """Text that goes wrong part of the way through has a line to name. A picture or a PDF has none."""
    line = max(before.count("\n"), before.count("\r")) + 1
    if line == 1 or _controls_in(before) or "\x1a" in before or before.startswith("%PDF"):
        return InputError("infile.not_text", name=name)
    return error_at(name, line, Message("infile.encoding"))
