import argparse
import os
import platform
import signal
import sys
import time
from importlib import import_module
from pathlib import Path

import psutil

from benchmarks.lab import open_lab

ROWS = {
    "core": "the matching core in memory, beside other Python matchers",
    "orders": "single orders over HTTP beside a bare INSERT, and batches beside single orders",
    "depth": "one order on a full exchange, beside an empty one",
    "nodes": "one order with two web nodes taking turns, beside one node",
    "bulk": "an auction, a clearing run and an import, beside a tenth of the rows",
    "pages": "every page with years of history, beside one week",
    "screens": "a trade reaching open trading screens",
    "memory": "the memory of an idle `kurs serve`",
}
LONGEST_RUN_SECONDS, LONGEST_IDLE_SECONDS = 3600, 1800


def main():
    listed = "\n".join(f"  {name:8} {purpose}" for name, purpose in ROWS.items())
    parser = argparse.ArgumentParser(
        prog="python -m benchmarks", epilog=f"rows:\n{listed}", formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("rows", nargs="*", metavar="ROW", help="the rows to run (default: all)")
    parser.add_argument("--quick", action="store_true", help="small sizes, which only show that everything runs")
    parser.add_argument("--keep", type=Path, metavar="FOLDER", help="keep the prepared databases here for the next run")
    parser.add_argument("--idle", type=int, metavar="SECONDS", help="how long `memory` watches (default: 60)")
    options = parser.parse_args()
    if options.idle is not None and not 0 < options.idle <= LONGEST_IDLE_SECONDS:
        parser.error(f"--idle is from 1 to {LONGEST_IDLE_SECONDS}")
    if unknown := [name for name in options.rows if name not in ROWS]:
        parser.error(f"there is no row {unknown[0]!r}; choose from {', '.join(ROWS)}")
    # Leaving by an exception stops the servers.
    signal.signal(signal.SIGTERM, lambda *_details: sys.exit("Stopped."))
    signal.signal(signal.SIGALRM, lambda *_details: sys.exit(f"Stopped after {LONGEST_RUN_SECONDS} s."))
    signal.alarm(LONGEST_RUN_SECONDS)
    memory = psutil.virtual_memory().total / 2**30
    print(f"Python {platform.python_version()} on {platform.system()}, {os.cpu_count()} cores, {memory:.0f} GiB")
    with open_lab(options.keep, quick=options.quick, idle_seconds=options.idle) as lab:
        for name in options.rows or ROWS:
            print(f"\n{name}: {ROWS[name]}", flush=True)
            began = time.monotonic()
            for line in import_module(f"benchmarks.rows.{name}").run(lab):
                print(f"  {line}", flush=True)
            print(f"  ({time.monotonic() - began:.0f} s; load average {os.getloadavg()[0]:.1f})", flush=True)


if __name__ == "__main__":
    main()
