"""The least that can answer a rig, to set beside the recorder: ``python -m ... KIND PORT FILE``.

Neither looks at whose frame it is, at its number or at its depth, so neither could be used.
"""

import sqlite3
import sys
from pathlib import Path

from jiban.drivers.rigs.protocol import FrameDecoder, Reading, frame
from jiban.drivers.transport import open_port
from jiban.journal.journal import Journal
from jiban.journal.payloads import item_payload


def bare_database(path):
    bare = sqlite3.connect(path, isolation_level=None)
    bare.executescript("PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA fullfsync = ON")
    bare.execute("CREATE TABLE frames (data)")
    return bare


def store_bytes(port, path):
    bare, seq = bare_database(path), 0
    port.write(frame("SYNC"))
    while True:
        if b"$RAM" in (data := port.read(1)):
            bare.execute("INSERT INTO frames VALUES (?)", (data,))
            port.write(frame("ACK", "r", seq := seq + 1))


def store_entries(port, path):
    journal, decoder = Journal(path), FrameDecoder()
    port.write(frame("SYNC"))
    while True:
        for event in decoder.feed(port.read(1)):
            if isinstance(event, Reading):
                origin = {"run": event.run, "frame": event.seq, "raw": event.raw}
                journal.append("interval", "hole", item_payload(event.interval) | origin)
                port.write(frame("ACK", event.run, event.seq))


if __name__ == "__main__":
    kind, name, file = sys.argv[1:]
    {"bytes": store_bytes, "entries": store_entries}[kind](open_port(name), Path(file))
