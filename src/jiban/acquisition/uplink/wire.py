"""The two messages between a laptop and the office, as docs/developer/mqtt.md describes them. No I/O.

A laptop sends entries and asks which of some marks the office holds. Holding an entry means holding all
before it, since each is stored only after its predecessor. In the same messages it asks for what the office
has for it, and gets that in pieces. Its photographs go up in pieces too. Unknown keys are passed over.
"""

import json
import re
from base64 import b64decode, b64encode
from contextlib import suppress
from typing import Any, NamedTuple

from jiban.acquisition.uplink.parcels import Prefix
from jiban.errors import InputError
from jiban.journal.deliveries import MOST_LOST_SITES, Holding
from jiban.journal.entries import Entry
from jiban.model import Message

VERSION = 1
MAX_MESSAGE_BYTES = 1_048_576
MAX_ITEMS = 1000
"""Of entries, and of marks, in one message."""
MOST_PIECE_BYTES = 262_144
MOST_FILE_BYTES = 2_097_152
NEWS_ID = "news"
"""Of a receipt that answers no upload, and only says that the office has something new."""
CAUSES = ("version", "too_large", "malformed", "device", "own_device", "altered", "unchained")
_MOST_REFUSED = 20
_TOKEN = re.compile(r"[\w.-]{1,64}", re.ASCII)
_HASH = re.compile(r"[0-9a-f]{64}")

Mark = tuple[int, str]
"""One entry of a known device: its seq and hash."""


class Want(NamedTuple):
    """A piece of a site's parcel or, with no site, of the listing of the ``newest`` sites."""

    site: str | None = None
    have: Prefix = Prefix()
    newest: int = 0
    after_seq: int = 0
    """For the laptop's own history."""
    parcel: str = ""
    """The one that it has begun to fetch."""
    offset: int = 0
    bytes: int = 0


class Piece(NamedTuple):
    parcel: str
    offset: int
    size: int
    """Of the whole parcel."""
    data: bytes


class FilesAsked(NamedTuple):
    """Which files that this laptop's entries name does the office lack? By their hashes, in order."""

    after: str
    most: int


class FilePiece(NamedTuple):
    sha256: str
    size: int
    """Of the whole file."""
    offset: int
    data: bytes


class FileTaken(NamedTuple):
    has: int
    """How many of its bytes. All of them means that it is on the office's disk."""
    cause: str = ""


class Upload(NamedTuple):
    id: str
    """New for each exchange, and echoed, so that an old receipt can never pass for the answer."""
    entries: list[Entry]
    ask: list[Mark]
    lacks: list[Mark]
    """The office's heads that this laptop does not hold: it was restored or cloned."""
    holding: Holding | None = None
    want: Want | None = None
    files: FilesAsked | None = None
    file: FilePiece | None = None

    def question(self) -> Upload:
        """Without the bulk, which on a slow line may still be on its way."""
        return self._replace(entries=[], want=None, file=self.file and self.file._replace(data=b""))


class Refusal(NamedTuple):
    cause: str
    seq: int
    """The entry at fault, or 0."""


class Receipt(NamedTuple):
    id: str
    held: list[Mark]
    heads: list[Mark]
    refused: Refusal | None
    offered: str | None = None
    """The total that the laptop's ``holding`` will have once it has everything."""
    piece: Piece | None = None
    files: list[tuple[str, int]] | None = None
    """The files that the office lacks, each with how many of its bytes have come."""
    file: FileTaken | None = None


class WireError(InputError):
    """A message that cannot be read. ``reply_to`` is its id, if that much could be."""

    def __init__(self, cause: str, detail: object, reply_to: str = "") -> None:
        super().__init__(f"uplink.wire_{cause}", detail=detail)
        self.cause, self.reply_to = cause, reply_to


def cause_in_words(cause: str) -> Message | str:
    return Message(f"uplink.cause_{cause}") if cause in CAUSES else cause


def entries_topic(device: str) -> str:
    return f"jiban/v{VERSION}/{device}/entries"


def receipts_topic(device: str) -> str:
    return f"jiban/v{VERSION}/{device}/receipts"


def device_of(topic: str) -> str:
    parts = topic.split("/")
    if len(parts) != 4 or not _TOKEN.fullmatch(parts[2]):
        raise WireError("malformed", "topic")
    return parts[2]


def encode_upload(upload: Upload) -> bytes:
    fields = {"id": upload.id, "entries": [entry._asdict() for entry in upload.entries]}
    down = {"holding": upload.holding, "want": upload.want, "files": upload.files}
    asked = {name: value._asdict() for name, value in down.items() if value}
    if file := upload.file:
        asked["file"] = file._asdict() | {"data": b64encode(file.data).decode("ascii")}
    return _encoded({**fields, "ask": upload.ask, "lacks": upload.lacks, **asked})


def encode_receipt(receipt: Receipt) -> bytes:
    fields = receipt._asdict() | {"refused": receipt.refused and receipt.refused._asdict()}
    fields["file"] = receipt.file and receipt.file._asdict()
    if piece := receipt.piece:
        fields["piece"] = piece._asdict() | {"data": b64encode(piece.data).decode("ascii")}
    return _encoded({name: value for name, value in fields.items() if value is not None or name == "refused"})


def decode_upload(data: bytes) -> Upload:
    """The entries' own fields are left for the journal to check."""
    message = _decoded(data)
    try:
        entries = [Entry._make(map(each.__getitem__, Entry._fields)) for each in _items(message, "entries")]
    except AttributeError, KeyError, TypeError:
        raise WireError("malformed", "entries", message["id"]) from None
    marks = _marks(message, "ask"), _marks(message, "lacks")
    down = _holding(message.get("holding")), _want(message.get("want"))
    files = _files_asked(message.get("files")), _file_piece(message.get("file"))
    return Upload(message["id"], entries, *marks, *down, *files)


def decode_receipt(data: bytes) -> Receipt:
    message = _decoded(data)
    match message.get("refused"):
        case None:
            refused = None
        case {"cause": str(cause), "seq": int(seq)} if _TOKEN.fullmatch(cause):
            refused = Refusal(cause, seq)
        case _:
            raise WireError("malformed", "refused")
    marks = _marks(message, "held"), _marks(message, "heads")
    offered = message["offered"] if _is_token(message.get("offered")) else None
    files = _files_lacking(message.get("files")), _file_taken(message.get("file"))
    return Receipt(message["id"], *marks, refused, offered, _piece(message.get("piece")), *files)


def _holding(data: object) -> Holding | None:
    """Like a ``want`` or a ``piece``, one that cannot be read is passed over, so that it stops no upload."""
    match data:
        case {"has": has, "refused": list(refused), "lost": lost, **more}:
            if _is_token(has) and _is_count(lost):
                refusals = tuple(tuple(each) for each in refused[:_MOST_REFUSED] if _is_refusal(each))
                return Holding(has, refusals, lost, _lost_sites(more.get("lost_sites")))
    return None


def _lost_sites(data: object) -> tuple[str, ...]:
    """All or none, since none stands for every site of that laptop."""
    if isinstance(data, list) and len(data) <= MOST_LOST_SITES and all(map(_is_token, data)):
        return tuple(data)
    return ()


def _is_refusal(item: object) -> bool:
    match item:
        case [str(device), seq, cause]:
            return device.isascii() and len(device) <= 64 and _is_count(seq) and _is_token(cause)
    return False


def _want(data: object) -> Want | None:
    if not isinstance(data, dict):
        return None
    want = Want(**{name: data[name] for name in Want._fields if name in data})
    match want:
        case Want(str() | None, [length, str(digest)], parcel=str()) if want.bytes and all(
            map(_is_count, (length, want.newest, want.after_seq, want.offset, want.bytes))
        ):
            return want._replace(have=Prefix(length, digest))
    return None


def _piece(data: object) -> Piece | None:
    match data:
        case {"parcel": str(parcel), "offset": int(offset), "size": int(size), "data": str(text)}:
            with suppress(ValueError):
                return Piece(parcel, offset, size, b64decode(text, validate=True))
    # Unlike one that was lost, it would be no better if it were asked for again.
    return None if data is None else Piece("", -1, 0, b"")


def _files_asked(data: object) -> FilesAsked | None:
    match data:
        case {"after": str(after), "most": most} if _is_count(most) and (not after or _HASH.fullmatch(after)):
            return FilesAsked(after, most)
    return None


def _file_piece(data: object) -> FilePiece | None:
    match data:
        case {"sha256": str(name), "size": size, "offset": offset, "data": str(text)}:
            if _HASH.fullmatch(name) and _is_count(size) and _is_count(offset):
                with suppress(ValueError):
                    return FilePiece(name, size, offset, b64decode(text, validate=True))
    return None


def _files_lacking(data: object) -> list[tuple[str, int]] | None:
    if not isinstance(data, list):
        return None
    files = []
    for item in data:
        match item:
            case [str(name), has] if _HASH.fullmatch(name) and _is_count(has):
                files.append((name, has))
            case _:
                return None  # To pass over one would say that the office has it.
    return files


def _file_taken(data: object) -> FileTaken | None:
    match data:
        case {"has": has, "cause": cause} if _is_count(has) and (cause == "" or _is_token(cause)):
            return FileTaken(has, cause)
    return None


def _is_count(value: object) -> bool:
    return type(value) is int and 0 <= value < 2**53


def _is_token(value: object) -> bool:
    return isinstance(value, str) and bool(_TOKEN.fullmatch(value))


def _encoded(fields: dict[str, Any]) -> bytes:
    text = json.dumps({"v": VERSION, **fields}, ensure_ascii=False, separators=(",", ":"), default=repr)
    return text.encode("utf-8", "replace")


def _decoded(data: bytes) -> dict[str, Any]:
    if len(data) > MAX_MESSAGE_BYTES:
        raise WireError("too_large", f"{len(data)} > {MAX_MESSAGE_BYTES} B")
    try:
        message = json.loads(data.decode("utf-8"))
    except ValueError, RecursionError:
        raise WireError("malformed", "JSON") from None
    if not (
        isinstance(message, dict) and isinstance(id_ := message.get("id"), str) and _TOKEN.fullmatch(id_)
    ):
        raise WireError("malformed", "id")
    if type(message.get("v")) is not int or message["v"] != VERSION:
        raise WireError("version", VERSION, id_)
    return message


def _items(message: dict[str, Any], key: str) -> list[Any]:
    items = message.get(key, [])
    if not isinstance(items, list):
        raise WireError("malformed", key, message["id"])
    if len(items) > MAX_ITEMS:
        raise WireError("too_large", f"{key}: {len(items)} > {MAX_ITEMS}", message["id"])
    return items


def _marks(message: dict[str, Any], key: str) -> list[Mark]:
    marks = []
    for item in _items(message, key):
        match item:
            case [seq, str(hash_)] if type(seq) is int and 0 < seq < 2**53 and _HASH.fullmatch(hash_):
                marks.append((seq, hash_))
            case _:
                raise WireError("malformed", key, message["id"])
    return marks
