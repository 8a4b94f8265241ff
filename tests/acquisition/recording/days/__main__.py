"""``python -m tests.acquisition.recording.days`` runs many days; with ``--seed N``, it tells one."""

import argparse
import os
import sys
from collections import Counter, defaultdict
from concurrent.futures import ProcessPoolExecutor

from .day import RIGS, finding_on, live

FATES = ("plain", "doubted", "unclaimed", "missing")


def main():
    parser = argparse.ArgumentParser(description="Simulate days of recording, and judge each journal.")
    parser.add_argument("--days", type=int, default=10_000)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--jobs", type=int, default=os.cpu_count(), help="how many processes")
    parser.add_argument("--seed", type=int, nargs="+", help="replay these days, and print their stories")
    options = parser.parse_args()
    if options.seed:
        days = [live(seed) for seed in options.seed]
        for finding, story in days:
            print(story, *finding.wrongs, sep="\n")
        return any(finding.wrongs for finding, _ in days)

    seeds = range(options.first, options.first + options.days)
    readings, failed = defaultdict(Counter), 0
    with ProcessPoolExecutor(options.jobs) as pool:
        for seed, finding in zip(seeds, pool.map(finding_on, seeds, chunksize=10), strict=True):
            rig = RIGS[seed % len(RIGS)].__name__
            readings[rig] += finding.readings
            if finding.wrongs:
                failed += 1
                print(f"seed {seed} ({rig}): {finding.wrongs[0]}", flush=True)
    for rig, fates in readings.items():
        shares = ", ".join(f"{fates[fate] / fates.total():.1%} {fate}" for fate in FATES)
        print(f"{rig}: {fates.total()} readings: {shares}")
    print(f"{failed} of {options.days} days failed. Replay one with --seed N.")
    return bool(failed)


if __name__ == "__main__":
    sys.exit(main())
