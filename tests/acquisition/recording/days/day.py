"""One seeded day: a rig, its holes, the faults that strike, and a crew that names the points."""

import random
import tempfile
import traceback
from pathlib import Path

from .judge import RECOVERY_S, Finding, judge
from .laptop import Laptop, asks_for_point
from .line_rig import LineRig
from .plc_rig import PlcRig
from .text_rig import TextRig
from .world import Cable, Clock, make_hole

RIGS = (LineRig, TextRig, TextRig, PlcRig)
LAPTOP_FAULTS = ("unplug", "unplug", "locked", "full", "kill", "kill_before", "kill_after", "second")
CLEAN_SHARE = 0.15
LONGEST_DAY_S = 3000


class Day:
    def __init__(self, seed, folder):
        self.seed, self.rng, self.clock = seed, random.Random(seed), Clock()
        # The recorder's timing draws on the cable's and the rig's dice, and must not change the plan.
        self.cable = Cable(self.clock, random.Random(f"cable {seed}"))
        test = self.rng.choice(["sws", "sws", "srs", "mrs"])
        self.rig = RIGS[seed % len(RIGS)](self.clock, self.cable, random.Random(f"rig {seed}"), test)
        self.clean = self.rng.random() < CLEAN_SHARE
        self.holes = self._plan(test)
        self.pace_s = self.rng.choice([2.0, 4.0, 6.0] if isinstance(self.rig, TextRig) else [2.0, 3.0])
        self.laptop = Laptop(self.clock, self.cable, self.rig.profile, folder, self._killed)
        self.page = self.forgotten_page = None
        self.deaf_spells = []
        """From when to when nothing that the rig sent could be kept."""
        self.over = False

    def _plan(self, test):
        rng, rig, holes = self.rng, self.rig, []
        for number in range(1, rng.randint(2, 4) + 1):
            if rig.resends and rng.random() < 0.2:
                test = rng.choice(["sws", "srs", "mrs"])
            holes.append(make_hole(rng, f"P{number}", test, rig.spacing, rig.with_torque))
        for before, hole in zip([None, *holes], [] if self.clean else holes, strict=False):
            starts = ["named"] * 4 + ["late"] * rig.shows_late_start + ["held"] * rig.can_hold
            hole.start = rng.choice(starts + ["forgotten"] * 2 * bool(before and rig.shows_new_hole))
            if before and before.start == "held" and not rig.resends:
                hole.start = "held"
            first = 2 if hole.start == "forgotten" else 0
            for _ in range(rng.choice([0, 1, 1, 2, 3])):
                at = rng.randrange(first, len(hole.readings))
                hole.faults.setdefault(at, []).append(rng.choice(rng.choice([LAPTOP_FAULTS, rig.faults])))
            if hole.start == "late" or (
                hole.start == "forgotten" and rng.random() < 0.3 * rig.shows_late_start
            ):
                hole.faults.setdefault(rng.randrange(len(hole.readings) - 1), []).append("attach")
            if rig.faults_after and rng.random() < 0.15:
                hole.after = rng.choice(rig.faults_after)
        return holes

    def run(self):
        self.clock.tell(f"seed {self.seed}: {type(self.rig).__name__} {self.rig.traits}")
        try:
            self.clock.begin(self._crew())
            while not self.over and self.clock.now < LONGEST_DAY_S:
                self.clock.step()
            self.soundings, unclaimed = self.laptop.read_back()
        finally:
            self.laptop.shut()
        finding = judge(self, self.soundings, {each.id for each in unclaimed}, asks_for_point)
        if not self.over:
            finding.wrongs.append("the day never ended")
        return finding

    def _crew(self):
        for hole, following in zip(self.holes, [*self.holes[1:], None], strict=True):
            yield from self._set_up(hole)
            yield from self._drive(hole)
            if (
                hole.start == "held"
                and not self.rig.resends
                and not (following and following.start == "held")
            ):
                yield from self._print_memory()
            if hole.after:
                self.clock.tell(f"{hole.after}")
                if following and following.start == "named" and self.rng.random() < 0.5:
                    yield from self._name(following)
                    yield 4
                self.rig.afterwards(hole)
                yield 4
        if self.rig.resends:
            yield from self._empty_the_rig()
        yield from self._finish()
        while self.forgotten_page:
            yield 1
        self.over = True

    def _set_up(self, hole):
        # A crew that sees an alarm on the laptop does not walk past it.
        if hole.start == "forgotten" and any(
            end > self.clock.now - 2 * RECOVERY_S for _, end in self.deaf_spells
        ):
            hole.start = "named"
        self.clock.tell(f"{hole.point} ({hole.test}) is next: {hole.start}")
        if hole.start == "named":
            yield from self._name(hole)
        elif hole.start != "forgotten":
            yield from self._finish()
        yield self.rng.uniform(4, 8)

    def _drive(self, hole):
        self.rig.begin(hole)
        yield 1.5
        for index, reading in enumerate(hole.readings):
            yield self.pace_s * self.rng.uniform(0.8, 1.3)
            faults = hole.faults.get(index, [])
            if self._is_awaited(hole):
                faults = [each for each in faults if each != "reboot"]
            self.clock.tell(
                f"{hole.point} {reading.top_mm}-{reading.bottom_mm}: {reading.count} {' '.join(faults)}"
            )
            reading.made_at = self.clock.now
            if not self.rig.resends and hole.start != "held" and not self._is_recording():
                self.deaf_spells.append((self.clock.now, self.clock.now))
            self.rig.make(hole, index, faults)
            for fault in faults:
                if fault == "attach":
                    yield 0.2
                    yield from self._name(hole)
                elif fault in LAPTOP_FAULTS:
                    self._strike(fault)
        yield self.rng.uniform(0.2, 2)
        self.rig.end(hole)
        self.clock.tell(f"{hole.point} is driven: {hole.reason}")
        yield self.rng.uniform(4, 7)

    def _is_awaited(self, hole):
        """Its point is yet to be opened. A reboot now would make the first record heard number 1."""
        comes_late = any("attach" in each for each in hole.faults.values())
        is_heard = self.page and self.page.point == hole.point and self.cable.holder is self.page
        return comes_late and not is_heard and not self.rig.resends

    def _is_recording(self):
        return self.page is not None and not self.page.ended

    def _name(self, hole):
        if self.page and self.page.point == hole.point:
            return
        yield from self._finish()
        while self.laptop.disk.trouble:
            yield 1
        self.clock.tell(f"the crew opens {hole.point}")
        self.page = self.laptop.open_page(hole.point, hole.test)

    def _finish(self):
        """F8. The screen refuses it while the disk takes nothing."""
        while self.page and (self.laptop.disk.trouble or self.page.killed):
            yield 1
        if page := self.page:
            self.clock.tell(f"F8 on {page.point}")
            self.page = None
            self.laptop.disk.doom = ""
            page.stop()
            while not page.gone or self.laptop.disk.trouble:
                yield 0.5
            self.laptop.finish(page)

    def _print_memory(self):
        first = next(
            hole for hole in self.holes if any(each is hole.readings[0] for _, each in self.rig.memory)
        )
        yield from self._name(first)
        yield 4
        while self.cable.pulled or not self.cable.holder:
            yield 4
        self.clock.tell("the logger prints its memory")
        self.rig.print_memory()
        yield 8

    def _empty_the_rig(self):
        """Before packing up, the crew connects until the rig shows nothing unsent."""
        for _ in range(6):
            yield 4
            if self.rig.waiting and not self._is_recording():
                yield from self._finish()
                yield from self._name(self.holes[-1])
            for _ in range(60):
                if self.rig.waiting and self._is_recording():
                    yield 1

    def _strike(self, fault):
        lasts_s = self.rng.uniform(1, 14)
        if fault == "unplug":
            self.clock.begin(self._unplug(self.rng.choice([0.005, 0.5]), lasts_s))
        elif fault in ("locked", "full"):
            self.laptop.disk.fail(fault, lasts_s)
        elif not self._is_recording() or self.page.killed:
            return
        elif fault == "second":
            if not self.forgotten_page:
                self.clock.begin(self._second_recorder(lasts_s))
        elif fault == "kill":
            self.clock.after(self.rng.choice([0.005, 0.5]), self.page.kill)
        else:
            self.laptop.disk.doom = fault

    def _unplug(self, delay_s, lasts_s):
        yield delay_s
        self.clock.tell(f"the cable is out for {lasts_s:.1f} s")
        self._deaf_for(lasts_s)
        self.cable.pull()
        yield lasts_s
        self.cable.plug()

    def _second_recorder(self, lasts_s):
        """The crew starts another on the same point. The two swap the port whenever the cable is touched."""
        self.clock.tell("a second recorder is started, and the first forgotten")
        self.forgotten_page = self.page
        self.page = self.laptop.open_page(self.page.point, self.page.test)
        for _ in range(2):
            holder = self.cable.holder
            if holder:
                holder.slow_to_open(1.5)
            yield from self._unplug(0.3, 0.5)
            yield lasts_s
        self.clock.tell("the forgotten recorder is closed")
        self._deaf_for(0)
        self.forgotten_page.stop()
        while not self.forgotten_page.gone:
            yield 0.5
        self.forgotten_page = None

    def _deaf_for(self, seconds):
        self.deaf_spells.append((self.clock.now, self.clock.now + seconds))

    def _killed(self, page):
        down_s = self.rng.uniform(1, 8)
        self.clock.tell(f"the recorder of {page.point} is killed")
        # What waited in memory for the disk dies with it.
        self.deaf_spells.append((min(page.unsaved_since, self.clock.now), self.clock.now + down_s))
        if page is self.page:
            self.clock.after(down_s, self._restart, page)

    def _restart(self, page):
        self.clock.tell(f"the crew carries on with {page.point}")
        if self.page is page:
            self.page = self.laptop.open_page(page.point, page.test)

    def story(self):
        lines = list(self.clock.story)
        for sounding in getattr(self, "soundings", ()):
            lines.append(f"{sounding.point} ({sounding.test}) ends {sounding.end_reason or 'not'}")
            for row in sounding.intervals:
                count = row.half_turns if row.blows is None else row.blows
                lines.append(f"    {row.top_m:.3f}-{row.bottom_m:.3f}: {count}")
            lines += [f"    doubt {each.top_m}-{each.bottom_m}: {each.key}" for each in sounding.doubts]
            lines += [f"    notice: {each.key}" for each in sounding.notices]
        return "\n".join(lines)


def live(seed):
    """The finding on a day, and its story. A recorder that raises has failed the day."""
    with tempfile.TemporaryDirectory() as folder:
        day = Day(seed, Path(folder))
        try:
            return day.run(), day.story()
        except Exception as error:
            return Finding([f"raised {error!r}", traceback.format_exc()]), day.story()


def finding_on(seed):
    """For the workers, which cannot import a package's ``__main__``."""
    return live(seed)[0]
