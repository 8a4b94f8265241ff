"""The laptop's side of one connection: one exchange at a time, each settled by the office's receipt."""

import secrets
import time
from collections.abc import Callable
from itertools import takewhile
from typing import TYPE_CHECKING

from jiban.acquisition.uplink import wire
from jiban.acquisition.uplink.failures import TICK_S, LinkError, RefusedError
from jiban.acquisition.uplink.inbox import Inbox
from jiban.acquisition.uplink.outbox import Outbox, bytes_of
from jiban.acquisition.uplink.photo_outbox import PhotoOutbox
from jiban.acquisition.uplink.photo_sending import PhotoSending
from jiban.acquisition.uplink.wire import Mark, Receipt, Upload, Want
from jiban.journal.deliveries import Holding
from jiban.journal.entries import Entry
from jiban.model import Message

if TYPE_CHECKING:
    from jiban.acquisition.uplink.connection import Link, Received

HEARTBEAT_S = 30.0
"""An idle laptop asks again this often, which is how it learns of a restored office."""
_FIRST_WAIT_S, _LONGEST_WAIT_S = 1.0, 4.0
_LARGE_ENTRY_BYTES = 4096


class Session:
    def __init__(
        self,
        link: Link,
        outbox: Outbox,
        on_receipt: Callable[[bool], None],
        on_silence: Callable[[], None],
        inbox: Inbox | None = None,
        photos: PhotoOutbox | None = None,
    ) -> None:
        """``on_receipt`` is told whether a batch or a piece got through. With no inbox it only uploads."""
        self._link, self._outbox, self._inbox = link, outbox, inbox
        self._reported: Holding | None = None
        self._on_receipt, self._on_silence = on_receipt, on_silence
        self._topic = wire.entries_topic(outbox.journal.device)
        self._photos = photos and PhotoSending(photos, self._exchange, self._catch_up, on_receipt)

    async def locate(self) -> None:
        """Ask where the office stands, sending no entries."""
        await self._settle([], self._outbox.landmarks())

    async def drain(self) -> None:
        """Returns once a receipt of this session has confirmed everything, and all news has come down."""
        if self._inbox:
            self._inbox.look_again()
        await self.locate()
        await self._send_all()
        await self._fetch_all()
        if self._photos:
            await self._photos.send_all()

    async def stay(self) -> None:
        while True:
            await self.drain()
            asked = time.monotonic()
            while time.monotonic() - asked < HEARTBEAT_S:
                self._read(await self._link.receive(TICK_S))
                await self._catch_up()
                if self._photos and self._photos.has_new:
                    await self._photos.send_all()

    async def _catch_up(self) -> None:
        if self._outbox.waiting():
            await self._send_all()
        if self._inbox and self._inbox.has_news:
            await self._fetch_all()

    async def _fetch_all(self) -> None:
        """Whatever is recorded meanwhile goes up before the next piece comes down."""
        if not (inbox := self._inbox):
            return
        inbox.plan(self._outbox.progress())
        while want := inbox.wanted():
            await self._fetch(inbox, want)
            await self._send_all()
        if inbox.offered is not None and inbox.holding != self._reported:
            await self._settle([], [])

    async def _fetch(self, inbox: Inbox, want: Want) -> None:
        size, began = inbox.batch_size, time.monotonic()
        try:
            receipt = await self._exchange(Upload(secrets.token_hex(8), [], [], [], want=want))
        except LinkError:
            size.lost(size.bytes)
            raise
        if receipt.refused:
            raise RefusedError("uplink.refused", cause=wire.cause_in_words(receipt.refused.cause), seq=0)
        if piece := receipt.piece:
            size.arrived(time.monotonic() - began, more_waiting=piece.offset + len(piece.data) < piece.size)
            inbox.take(piece)
        elif receipt.offered is None:
            inbox.give_up(Message("downlink.not_offered"))
        else:
            size.lost(size.bytes)
        self._on_receipt(bool(piece))

    async def _send_all(self) -> None:
        size = self._outbox.batch_size
        while batch := self._outbox.batch(self._outbox.progress(), size.bytes):
            began, sent_bytes = time.monotonic(), sum(bytes_of(entry) for _, entry in batch)
            try:
                stored = await self._settle(batch, [])
            except LinkError as error:
                size.lost(sent_bytes)
                if len(batch) == 1 and sent_bytes > _LARGE_ENTRY_BYTES:
                    seq, kb = batch[0][1].seq, round(sent_bytes / 1000)
                    raise LinkError("uplink.lost_large_entry", seq=seq, kb=kb) from error
                raise
            if stored:
                size.arrived(time.monotonic() - began, more_waiting=self._outbox.waiting() > len(batch))
            else:
                size.lost(sent_bytes)

    async def _settle(self, batch: list[tuple[int, Entry]], landmarks: list[Mark]) -> bool:
        """Send the batch, keep what the receipt proves, and say whether the office now has the batch."""
        outbox = self._outbox
        before = outbox.progress()
        if batch and outbox.batch(before, 0)[:1] != batch[:1]:
            return True  # Another process on this file has just sent it.
        after = before.after(batch)
        ask = sorted({*before.tips, *after.tips, *landmarks})
        entries = [entry for _, entry in batch]
        receipt = await self._exchange(Upload(secrets.token_hex(8), entries, ask, list(before.lacks)))
        held = {*receipt.held, *receipt.heads}
        stored, kept = held.issuperset(after.tips), held.issuperset(before.tips)
        if receipt.refused and (kept or receipt.refused.cause != "unchained"):
            # What comes before the entry at fault is sound, and should not wait for its repair.
            seq = receipt.refused.seq
            if 0 < len(sound := list(takewhile(lambda row: row[1].seq != seq, batch))) < len(batch):
                return await self._settle(sound, [])
            raise RefusedError("uplink.refused", cause=wire.cause_in_words(receipt.refused.cause), seq=seq)
        now = after if stored else before if kept else outbox.proven_by(held)
        if landmarks:
            now = max(now, outbox.proven_by(held))
        now = now._replace(lacks=outbox.lacking(receipt.heads))
        if now != before:
            outbox.save(now)
        self._on_receipt(stored and bool(batch))
        if (now.lacks and not before.lacks) or (not kept and not stored and not landmarks):
            # Tell the office of a fork now, or find out how much it has lost.
            await self.locate()
        return stored

    async def _exchange(self, upload: Upload) -> Receipt:
        if self._inbox:
            self._reported = self._inbox.holding
            upload = upload._replace(holding=self._reported)
        self._link.send(self._topic, wire.encode_upload(upload))
        wait_s = _FIRST_WAIT_S
        while True:
            until = time.monotonic() + wait_s
            while (left_s := until - time.monotonic()) > 0:
                if receipt := self._read(await self._link.receive(left_s), upload.id):
                    return receipt
            if wait_s > _FIRST_WAIT_S and not self._link.unacknowledged:
                self._on_silence()
            wait_s = min(2 * wait_s, _LONGEST_WAIT_S)
            self._link.send(self._topic, wire.encode_upload(upload.question()))

    def _read(self, messages: list[Received], upload_id: str = "") -> Receipt | None:
        """The first receipt for that upload, if it is there. Word of news is noted on the way."""
        answer = None
        for message in messages:
            try:
                receipt = wire.decode_receipt(message.payload)
            except wire.WireError:
                continue
            if self._inbox and receipt.id in (upload_id, wire.NEWS_ID):
                self._inbox.offered = receipt.offered
            if receipt.id == upload_id:
                answer = answer or receipt
        return answer
