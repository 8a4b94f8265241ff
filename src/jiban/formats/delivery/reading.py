"""Boring and laboratory XML, one file or a whole delivery. A file's root element tells its kind."""

import os
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from hashlib import sha256
from pathlib import Path, PurePosixPath
from typing import BinaryIO

from jiban.errors import InputError
from jiban.formats.account import Account, Contents, Unused, as_typed
from jiban.formats.delivery.boring import BORING_ROOT, Boring, read_boring
from jiban.formats.delivery.document import Document
from jiban.formats.delivery.joining import by_name, join
from jiban.formats.delivery.laboratory import (
    LIST_ROOT,
    SHEET_CODES,
    Result,
    code_of,
    read_laboratory,
    sheet_code,
)
from jiban.formats.delivery.members import Member, folder_members, zip_members
from jiban.formats.findings import Findings
from jiban.formats.text_files import check_table_count, decode_text
from jiban.model import Message

_BORING_FILE = re.compile(r"BED\d{4}\.XML", re.IGNORECASE)
_LABORATORY_FILE = re.compile(r"(STB\d{4}|STLIST|TS\d{6})\.XML", re.IGNORECASE)
_STANDARD_FOLDER = re.compile(r"BORING|DATA|TEST|(BRG|SIT)\d{4}", re.IGNORECASE)
_WANTED = re.compile(rf"<(?:{BORING_ROOT}|{LIST_ROOT})[\s>]")
_CODE = re.compile("<試験コード>([^<]{1,40})<")
_MAY_HOLD_READINGS = (".csv", ".tsv", ".xlsx", ".xlsm", ".xls", ".hfa", ".vim", ".std", ".zip", ".lzh", ".7z")
_MOST_NOTICES = 10


def is_delivery_folder(folder: Path) -> bool:
    """Whether laboratory XML lies in it or in its standard folders, or borings lie in its ``DATA``."""
    for parent, folders, files in os.walk(folder):
        folders[:] = filter(_STANDARD_FOLDER.fullmatch, folders)
        is_data = Path(parent) != folder and Path(parent).name.upper() == "DATA"
        if any(
            _LABORATORY_FILE.fullmatch(each) or (is_data and _BORING_FILE.fullmatch(each)) for each in files
        ):
            return True
    return False


def read_xml(text: str, name: str) -> Contents:
    """One boring, list of results or data sheet."""
    delivery = _Delivery()
    delivery.add(Document(text, name), must_be_known=True)
    return delivery.contents(name, delivery.accounts[0].format)


def read_xml_files(files: Sequence[tuple[str, bytes]]) -> Contents:
    """Files given together, by name and content. They merge and join as those of a delivery do."""
    delivery = _Delivery()
    for name, data in files:
        delivery.add(Document(decode_text(data, name), name), must_be_known=True)
    return delivery.contents(", ".join(name for name, _ in files)[:80], Message("delivery.format_files"))


def read_folder(folder: Path, name: str) -> Contents:
    return _read_members(folder_members(folder, name), name)


def read_zip(file: BinaryIO, name: str) -> Contents | None:
    """None for a workbook."""
    members = zip_members(file, name)
    return None if members is None else _read_members(members, name)


def _read_members(members: Iterable[Member], name: str) -> Contents:
    """A damaged boring or result refuses the whole. Other files are only listed."""
    delivery = _Delivery()
    others: Counter[str] = Counter()
    seen = set()
    for member in members:
        path = PurePosixPath(member.name)
        if path.suffix.lower() in _MAY_HOLD_READINGS:
            delivery.findings.leave_out(
                as_typed(name), Message("delivery.file_unread", {"name": member.name})
            )
        elif not member.is_xml:
            others[path.suffix.upper()[:10] or "-"] += 1
        elif (mark := (_job(member.name), sha256(data := member.read()).digest())) in seen:
            delivery.findings.unused.append(Unused(as_typed(member.name), Message("delivery.copy_unused")))
        else:
            seen.add(mark)
            try:
                if kind := _add_member(delivery, data, member.name):
                    others[kind] += 1
            except InputError as error:
                raise InputError("infile.in", name=name, cause=error.message) from None
    for kind, count in others.items():
        why = Message("delivery.files_unused", {"kind": kind, "count": count})
        delivery.findings.unused.append(Unused(as_typed(name), why))
    if not delivery.accounts:
        raise InputError("delivery.nothing", name=name)
    return delivery.contents(name, Message("delivery.format_delivery"))


def _add_member(delivery: _Delivery, data: bytes, name: str) -> str:
    """Returns the kind of a file that is not read. Such a file is not parsed, and so may be damaged."""
    file = PurePosixPath(name).name
    is_named_as_ours = bool(_BORING_FILE.fullmatch(file) or _LABORATORY_FILE.fullmatch(file))
    try:
        text = decode_text(data, name)
    except InputError:
        if is_named_as_ours:
            raise
        delivery.findings.leave_out(as_typed(name), Message("delivery.file_unread", {"name": name}))
        return ""
    is_wanted = bool(_WANTED.search(text))
    if not is_wanted and (found := _CODE.search(text)):
        if (code := sheet_code(found[1])) not in SHEET_CODES:
            return f".XML {code}"
        is_wanted = True
    if (is_wanted or is_named_as_ours) and delivery.add(Document(text, name), must_be_known=False):
        return ""
    if is_named_as_ours and not file.upper().startswith("TS"):
        delivery.findings.leave_out(as_typed(name), Message("delivery.file_unread", {"name": name}))
        return ""
    return ".XML"


def _job(name: str) -> str:
    """The folder that holds a file's ``DATA`` or ``TEST``."""
    folders = name.split("/")[:-1]
    while folders and _STANDARD_FOLDER.fullmatch(folders[-1]):
        folders.pop()
    return "/".join(folders)


class _Delivery:
    def __init__(self) -> None:
        self.borings: list[Boring] = []
        self.listed: list[Result] = []
        self.on_sheets: list[Result] = []
        self.accounts: list[Account] = []
        self.findings = Findings()

    def add(self, document: Document, must_be_known: bool) -> bool:
        root, name, job = document.root, document.name, _job(document.name)
        if root.tag == BORING_ROOT:
            boring = read_boring(document)
            self.borings.append(boring._replace(hole=boring.hole._replace(job=job)))
            self.accounts.append(boring.account)
        elif root.tag == LIST_ROOT or code_of(document) in SHEET_CODES:
            results, account = read_laboratory(document)
            for result in results:
                result.hole = result.hole._replace(job=job)
            (self.listed if root.tag == LIST_ROOT else self.on_sheets).extend(results)
            self.accounts.append(account)
        elif not must_be_known:
            return False
        elif code := code_of(document):
            raise InputError("delivery.other_sheet", name=name, code=code)
        else:
            raise InputError("infile.unknown", name=name)
        return True

    def contents(self, name: str, kind: Message) -> Contents:
        results = self.listed + self.on_sheets
        check_table_count(max(len(self.borings), len({result.hole for result in results})), name)
        for boring in self.borings:
            if not boring.has_n:
                source = boring.sounding.source
                self.findings.leave_out(as_typed(source), Message("delivery.no_n", {"name": source}))
        joined = join(self.borings, results) if any(each.has_n for each in self.borings) else by_name(results)
        if joined.soundings:
            first = joined.soundings[0]
            notices = (*first.notices, *self.findings.notices[:_MOST_NOTICES])
            joined.soundings[0] = replace(first, notices=notices)
        account = Account(
            name,
            kind,
            tuple(part for each in self.accounts for part in each.parts),
            (
                *(item for each in self.accounts for item in each.unused),
                *joined.unused,
                *self.findings.unused,
            ),
        )
        if not joined.soundings and not joined.samples:
            refusal = InputError("infile.no_spt" if self.borings else "delivery.no_results", name=name)
            return Contents(account, refusal=refusal)
        return Contents(
            account,
            tuple(joined.soundings),
            joined.samples,
            joined.sample_doubts,
            elevations_m=joined.elevations_m,
        )
