"""Trade on a private exchange while its processes are killed, then check that nothing was lost or doubled."""

import argparse
import os
import shutil
import signal
import sys
import tempfile
import time
from pathlib import Path

from exchange.runtime import parts
from exchange.runtime.folder import DataFolder, new_secret
from tests.faults.cluster import Cluster, Fault

CONTROL_COMMANDS = 1500


def tell(line):
    print(line, flush=True)


def tell_counts(title, counts):
    tell(title)
    for name, count in sorted(counts.items()):
        tell(f"{count:>12,} {name}")


def run_with_kills(cluster, seed, *, short):
    from tests.faults.scenario import FULL, SHORT, Run

    run, began = Run(cluster, seed), time.monotonic()
    cluster.add_parts(["web", "worker", "beat"])
    run.with_kills(SHORT if short else FULL, tell)
    cluster.remove_parts()
    traded = time.monotonic()
    report = run.check()
    tell_counts(f"{run.kills.total()} kills in {traded - began:.0f} s:", run.kills)
    tell_counts("Of these, between a step's writes and its commit:", run.kills_in_steps)
    tell_counts(f"{run.crowd.answered:,} commands:", run.crowd.counts)
    tell_counts(f"{report.seq:,} journal entries, checked in {time.monotonic() - traded:.0f} s:", report.checked)
    tell("Each command and each step happened once, nobody was beyond their cover, and the audit is clean.")


def run_control(cluster, seed, safeguard):
    from tests.faults.scenario import Run

    run = Run(cluster, seed)
    cluster.add_parts(["web"], DJANGO_SETTINGS_MODULE="tests.faults.control.settings", SWITCHED_OFF=safeguard)
    try:
        run.without_kills(CONTROL_COMMANDS)
        run.check()
    except Fault as fault:
        tell(f"The control without the {safeguard} fails, as it must: {fault}")
    else:
        raise Fault(f"the control without the {safeguard} passed, so this run proves nothing about it")
    finally:
        cluster.remove_parts()


def main():
    parser = argparse.ArgumentParser(prog="python -m tests.faults", description=__doc__)
    parser.add_argument("--seed", type=int, default=1, help="for the commands and the kills (default: %(default)s)")
    parser.add_argument("--short", action="store_true", help="7 kills and 1,200 commands, not 100 and 50,000")
    options = parser.parse_args()
    signal.signal(signal.SIGTERM, lambda *_details: sys.exit(128 + signal.SIGTERM))

    folder = DataFolder(Path(tempfile.mkdtemp(prefix="kurs-faults-")).resolve())
    folder.create()
    # Nothing that the shell has set for a real exchange may reach this run.
    for name in [name for name in os.environ if name.startswith("KURS_")] + ["DATABASE_URL", "BROKER_URL", "EMAIL_URL"]:
        os.environ.pop(name, None)
    os.environ.update(KURS_DATA_DIR=str(folder.path), KURS_LOG_LEVEL="error", SECRET_KEY=new_secret())
    os.environ["DJANGO_SETTINGS_MODULE"] = "exchange.site.settings"
    if os.environ.pop("PYTHONDONTWRITEBYTECODE", None):
        # Otherwise each restart would compile Django anew. The checkout still stays clean.
        sys.pycache_prefix = os.environ["PYTHONPYCACHEPREFIX"] = str(folder.path / "bytecode")
        sys.dont_write_bytecode = False
    tell(f"Seed {options.seed}. The data and the logs are in {folder.path}, which stays only if the run fails.")
    try:
        with Cluster(folder) as cluster:
            cluster.start_services()
            parts.prepare("sandbox")
            run_with_kills(cluster, options.seed, short=options.short)
            for safeguard in ("lock", "idempotency check"):
                run_control(cluster, options.seed, safeguard)
    except Fault as fault:
        sys.exit(f"FAILED: {fault}")
    shutil.rmtree(folder.sockets)
    shutil.rmtree(folder.path)


if __name__ == "__main__":
    main()
