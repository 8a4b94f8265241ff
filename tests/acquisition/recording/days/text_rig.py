"""A logger that prints a line a record and never listens, in each form that a profile can describe."""

from functools import reduce
from operator import xor

from .world import INTERVAL_MM, Rig, crc16_ccitt, garbled

ROD_MM = 1000


class TextRig(Rig):
    def __init__(self, *args):
        super().__init__(*args)
        self.numbered = self.trait("numbered", True, False)
        self.tells_end = self.trait("end_line", True, False)
        self.depth = self.trait("depth", "total", "total", "rod", "step")
        blows = () if self.test == "sws" else ("lines",)
        self.counts = self.trait("counts", "each", "each", "cumulative", "interval", "rate", *blows)
        spacings = {"lines": ["blow"], "rate": ["fine"], "interval": ["fine", "free"]}
        self.spacing = self.trait(
            "spacing", *spacings.get(self.counts, ["interval", "interval", "fine", "free"])
        )
        if self.depth == "rod" and self.spacing in ("free", "blow"):
            # A rod is changed at the end of a record, so its length must be a whole number of them.
            self.depth = self.traits["depth"] = "total"
        self.checksum = self.trait("checksum", "none", "none", "xor", "crc16")
        self.newline = self.trait("newline", b"\r\n", b"\r\n", b"\n", b"\r")
        self.heading = self.trait("heading", False, True)
        self.in_metres = self.trait("in_metres", False, True)
        self.relative = self.depth != "total"
        self.shows_missed_start = self.numbered
        self.cumulative = self.counts == "cumulative"
        self.shows_late_start = self.numbered or (not self.relative and self.spacing in ("interval", "fine"))
        self.shows_repeats = self.numbered or not self.relative
        self.can_hold = self.shows_new_hole = self.shows_repeats or self.tells_end
        self.faults = ("garbled", "torn", "reboot", "vanished", "reprint", "digit")
        self.faults_after = ("end_garbled",) * self.tells_end + ("reprint_all",) * self.shows_repeats
        self.memory, self.unheard = [], None
        self.line_is_open = False
        """A line has lost its end, so that the next runs into it."""

    @property
    def fields(self):
        return [
            *["counter"] * self.numbered,
            "depth",
            *["load"] * (self.test == "sws"),
            *["count"] * (self.counts != "lines"),
            *["torque"] * self.with_torque,
        ]

    @property
    def profile(self):
        step_mm = {"fine": 50, "free": 0}.get(self.spacing)
        lines = [
            f'kind = "text"\ntest = "{self.test}"',
            f'[text]\nfields = {self.fields}\nchecksum = "{self.checksum}"\nignore = "^No[.]"',
            'end = "^END(?P<refusal> REFUSAL)?"' * self.tells_end,
            f'[units]\ndepth = "{"m" if self.in_metres else "mm"}"',
            'load = "N"' * (self.test == "sws"),
            'torque = "Nm"' * self.with_torque,
            f'[stream]\ndepth = "{self.depth}"\ncounts = "{self.counts}"',
            f"step_mm = {step_mm}" * (step_mm is not None),
        ]
        return "\n".join(lines)

    def begin(self, hole):
        self.number = self.running = self.shown = 0
        self.printed, self.unheard = [], None
        self.holding = hole.start == "held" or bool(self.memory)
        if self.heading:
            self._print(self._line("No. depth count"))

    def make(self, hole, index, faults):
        reading = hole.readings[index]
        shown_before = self.shown
        values = self._values(reading)
        line = self._line(",".join(values[name] for name in self.fields))
        self.printed.append(line)
        inside = 0 < index < len(hole.readings) - 1
        if "garbled" in faults:
            damaged = garbled(self.rng, line.rstrip()) + self.newline
        elif "torn" in faults:
            damaged = self._torn(line)
        elif "vanished" in faults and inside and self._shows_a_missing_line:
            damaged = b""
        elif (
            "digit" in faults
            and self.counts == "cumulative"
            and 0 < int(values["count"][1:] or 0) < shown_before
        ):
            values["count"] = values["count"][1:]
            damaged = ",".join(values[name] for name in self.fields).encode() + self._ending(line)
        else:
            damaged = line
        reading.struck = damaged != line or self.line_is_open
        self._print(damaged, reading)
        self.unheard = None if self.cable.holder or self.holding else line
        if "reprint" in faults and self.shows_repeats:
            self._print(b"".join(self.printed[-self.rng.randint(1, 3) :]))
        if "reboot" in faults and inside:
            self._reboot(hole.readings[index + 1])

    @property
    def _shows_a_missing_line(self):
        return self.numbered or (self.depth != "step" and self.spacing in ("interval", "fine"))

    def _values(self, reading):
        self.number += 1
        self.running += reading.count
        self.shown = {"each": reading.count, "rate": reading.count * 4}.get(self.counts, self.running)
        edge_mm = INTERVAL_MM[self.test]
        if self.counts == "interval" and reading.bottom_mm // edge_mm > reading.top_mm // edge_mm:
            self.running = 0
        depth_mm = {
            "total": reading.bottom_mm,
            "rod": (reading.bottom_mm - 1) % ROD_MM + 1,
            "step": reading.bottom_mm - reading.top_mm,
        }[self.depth]
        return {
            "counter": str(self.number),
            "depth": f"{depth_mm / 1000:.3f}" if self.in_metres else str(depth_mm),
            "load": str(reading.load_n),
            "count": str(self.shown),
            "torque": str(reading.torque_nm),
        }

    def _line(self, text):
        data = text.encode()
        check = {"none": b"", "xor": b"*%02X" % reduce(xor, data), "crc16": b"*%04X" % crc16_ccitt(data)}
        return data + check[self.checksum] + self.newline

    def _ending(self, line):
        return self.newline if self.checksum == "none" else line[line.index(b"*") :]

    def _torn(self, line):
        """Its head or its tail is lost, so that a separator is missing or two lines run together."""
        if b"," not in line:
            return b"\xff" + line[1:]
        at = self.rng.randint(line.index(b",") + 1, len(line.rstrip()) - 1)
        return self.rng.choice([line[:at], line[at:]])

    def _reboot(self, following):
        """The gauge is absolute and survives. The counters are in memory, and start again."""
        self._print(b"\xff\xfeLOGGER V2.1 READY" + self.newline)
        self.number, self.printed = 0, []
        if self.counts == "cumulative" and following.count < self.running:
            self.running = 0

    def end(self, hole):
        if self.tells_end:
            line = self._line("END REFUSAL" if hole.reason == "REFUSAL" else "END")
            self.printed.append(line)
            self._print(b"\xff" + line[1:] if hole.after == "end_garbled" else line)
        self.unheard = None

    def afterwards(self, hole):
        if hole.after == "reprint_all":
            self._print(b"".join(self.printed))

    def _print(self, data, reading=None):
        if data:
            self.line_is_open = not data.endswith(self.newline)
        if self.holding:
            self.memory.append((data, reading))
        elif data:
            self.cable.to_laptop(data)

    def print_memory(self):
        memory, self.memory, self.holding = self.memory, [], False
        for data, reading in memory:
            self._print(data)
            if reading:
                reading.made_at = self.clock.now

    def port_opened(self):
        """The port opens in the middle of a line far more often here than by chance."""
        if self.unheard and self.rng.random() < 0.6:
            tail = self.unheard[self.rng.choice([1, self.rng.randrange(1, len(self.unheard))]) :]
            self.clock.tell(f"the port opens in the middle of {self.unheard}, at {tail}")
            self.cable.to_laptop(tail)
        self.unheard = None
