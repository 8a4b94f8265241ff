"""``python -m benchmarks [NAME...]`` runs the named ``bench_NAME`` modules, or all, and prints one table."""

import compileall
import os
import platform
import sys
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import jiban
from benchmarks import rows_of


def main():
    known = sorted(path.stem.removeprefix("bench_") for path in Path(__file__).parent.glob("bench_*.py"))
    names = sys.argv[1:] or known
    if not set(names) <= set(known):
        sys.exit(f"Choose from: {', '.join(known)}")
    # As an installed copy is. Where Python is told to write no bytecode, each start would compile it all.
    compileall.compile_dir(Path(jiban.__file__).parent, quiet=1)
    machine = f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores"
    print(f"{machine}, Python {platform.python_version()}\n")
    print("| Work | Measured | Beside it | Target | Met |\n|---|---|---|---|---|", flush=True)
    for name in names:
        # A process each, so that one's imports and heap do not weigh on the next.
        with ProcessPoolExecutor(1, mp_context=get_context("spawn")) as pool:
            for row in pool.submit(rows_of, name).result():
                cells = (row.work, row.measured, row.beside, row.target, "yes" if row.met else "**no**")
                print(f"| {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
