"""Virtual time, the cable, and what really happened in the ground."""

import heapq
import itertools
from dataclasses import dataclass, field

BYTE_S = 10 / 9600
INTERVAL_MM = {"sws": 250, "srs": 200, "mrs": 200}
LOADS_N = (250, 500, 750, 1000)


class Clock:
    def __init__(self):
        self.now = 0.0
        self.story = []
        self._due = []
        self._order = itertools.count()

    def after(self, delay_s, action, *args):
        heapq.heappush(self._due, (self.now + delay_s, next(self._order), action, args))

    def begin(self, script):
        """Run a generator that yields how many seconds it waits."""
        delay_s = next(script, None)
        if delay_s is not None:
            self.after(delay_s, self.begin, script)

    def step(self):
        self.now, _, action, args = heapq.heappop(self._due)
        action(*args)

    def tell(self, text):
        self.story.append(f"{self.now:8.2f}  {text}")


class Cable:
    """A 9600 baud line. One program holds the port, and what arrives while none does is gone."""

    def __init__(self, clock, rng):
        self.clock, self.rng = clock, rng
        self.rig = self.holder = None
        self.pulled = 0
        self._free_at = 0.0

    def open(self, program):
        if self.pulled or self.holder:
            return False
        self.holder = program
        self.rig.port_opened()
        return True

    def close(self, program):
        if self.holder is program:
            self.holder = None

    def pull(self):
        self.pulled += 1
        if program := self.holder:
            self.holder = None
            program.port_failed()

    def plug(self):
        self.pulled -= 1

    @property
    def busy(self):
        return self._free_at > self.clock.now

    def to_laptop(self, data):
        """A USB adapter hands over its bytes in pieces that know nothing of lines."""
        cut = self.rng.randrange(len(data)) if self.rng.random() < 0.3 else 0
        for piece in filter(None, (data[:cut], data[cut:])):
            self._free_at = max(self._free_at, self.clock.now) + len(piece) * BYTE_S
            self.clock.after(self._free_at - self.clock.now, self._arrive, piece)

    def _arrive(self, piece):
        if self.holder:
            self.holder.hear(piece)

    def to_rig(self, program, data):
        if self.holder is program:
            self.clock.after(len(data) * BYTE_S, self.rig.hear, data)


@dataclass
class Reading:
    top_mm: int
    bottom_mm: int
    count: int
    load_n: int | None
    torque_nm: int | None
    made_at: float = 0.0
    """When it left the rig, or was ready to."""
    struck: bool = False
    """The only copy was damaged or wiped."""


@dataclass
class Hole:
    point: str
    test: str
    readings: list[Reading]
    reason: str
    faults: dict[int, list[str]] = field(default_factory=dict)
    """By the index of the reading at which each strikes."""
    start: str = "named"
    """``named`` before driving, ``late`` in the hole, ``held`` in the rig, or ``forgotten``."""
    after: str = ""
    """A fault that strikes once the hole is driven."""


def make_hole(rng, point, test, spacing, with_torque):
    """``spacing`` is ``interval``, ``fine`` (50 mm), ``free`` or ``blow``.

    Counts repeat and may be nought, as in real ground, so that equal records are not always repeats.
    """
    interval_mm, readings, top_mm = INTERVAL_MM[test], [], 0
    reason = rng.choice(["DEPTH", "DEPTH", "REFUSAL"])
    total = rng.randint(6, 12) if spacing == "interval" else rng.randint(14, 26)
    for index in range(total):
        length_mm = {
            "interval": interval_mm,
            "fine": 50,
            "free": rng.randint(60, 140),
            "blow": rng.randint(25, 90),
        }[spacing]
        if spacing == "interval" and reason == "REFUSAL" and index == total - 1:
            length_mm = rng.randint(3, 15) * 10
        count = 1 if spacing == "blow" else rng.choice([0, 2, 3, rng.randint(1, 9), rng.randint(10, 45)])
        load_n = None if test != "sws" else 1000 if count else rng.choice(LOADS_N)
        torque_nm = rng.randint(5, 90) if with_torque and test != "sws" else None
        readings.append(Reading(top_mm, top_mm + length_mm, count, load_n, torque_nm))
        top_mm += length_mm
    return Hole(point, test, readings, reason)


class Rig:
    """What the crew can do with any rig. ``faults`` are those that strike while a reading is made."""

    profile = None
    spacing = "interval"
    resends = False
    relative = False
    """Its depths mean nothing without the records before."""
    tells_end = True
    shows_new_hole = True
    shows_missed_start = True
    cumulative = False
    shows_late_start = True
    """Whether anything in its records tells that the laptop came after the first."""
    can_hold = False
    faults = ()
    faults_after = ()

    def __init__(self, clock, cable, rng, test):
        self.clock, self.cable, self.rng, self.test = clock, cable, rng, test
        self.with_torque = test != "sws" and rng.random() < 0.5
        self.traits = {}
        cable.rig = self

    def trait(self, name, *choices):
        self.traits[name] = self.rng.choice(choices)
        return self.traits[name]

    def port_opened(self):
        pass

    def hear(self, data):
        pass


def garbled(rng, data):
    """Noise on a serial line: one byte becomes one that no logger prints."""
    at = rng.randrange(len(data))
    return data[:at] + bytes([rng.choice([0x00, 0x7F, 0xFE, 0xFF])]) + data[at + 1 :]


def crc16_ccitt(data):
    crc = 0xFFFF
    for byte in data:
        x = (crc >> 8) ^ byte
        x ^= x >> 4
        crc = ((crc << 8) ^ (x << 12) ^ (x << 5) ^ x) & 0xFFFF
    return crc


def reflected_crc(data, polynomial, start):
    crc = start
    for byte in data:
        crc ^= byte
        for _ in range(8):
            crc = (crc >> 1) ^ polynomial if crc & 1 else crc >> 1
    return crc
