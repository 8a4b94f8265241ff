"""``python -m tests.soak.shifted FILE MODULE ...`` runs a module whose clock jumps to the time in FILE."""

import runpy
import sys
import threading
import time
from pathlib import Path

import time_machine


def follow(path, traveller):
    last = None
    while True:
        if (wanted := float(path.read_text(encoding="ascii"))) != last:
            traveller.move_to(last := wanted)
        time.sleep(0.1)


if __name__ == "__main__":
    clock, module = Path(sys.argv.pop(1)), sys.argv.pop(1)
    threading.Thread(
        target=follow, args=(clock, time_machine.travel(time.time()).start()), daemon=True
    ).start()
    runpy.run_module(module, run_name="__main__")
