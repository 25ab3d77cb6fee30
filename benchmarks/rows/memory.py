import os
import subprocess
import sys
import tempfile
import time

import psutil

from benchmarks.lab import running
from benchmarks.measuring import Target, figure

IDLE = Target(600, "MB")
_SETTLING_SECONDS = 10


def _megabytes(top):
    """Proportional sizes, which count a shared page once. Only Linux has them; elsewhere it counts in each process."""
    sizes = []
    for process in (top, *top.children(recursive=True)):
        try:
            sizes.append(process.memory_full_info().pss if psutil.LINUX else process.memory_info().rss)
        except psutil.NoSuchProcess:
            continue
    return sum(sizes) / 10**6, len(sizes)


def run(lab):
    seconds = lab.idle_seconds
    environment = {name: value for name, value in os.environ.items() if name != "DJANGO_SETTINGS_MODULE"}
    with tempfile.TemporaryDirectory(prefix="kurs-bench-") as folder:
        command = [sys.executable, "-c", "from exchange.runtime.cli import main; main()", "serve"]
        command += ["--port", "0", "--data-dir", folder]
        with running(command, env=environment, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as serve:
            if not any("is running" in line for line in serve.stdout):
                raise RuntimeError("`kurs serve` did not start")
            time.sleep(_SETTLING_SECONDS)
            first, _count = _megabytes(psutil.Process(serve.pid))
            time.sleep(seconds)
            last, count = _megabytes(psutil.Process(serve.pid))
    yield IDLE.judge(f"{count} processes, {_SETTLING_SECONDS} s after the start", first)
    yield IDLE.judge(f"{seconds} s later", last)
    yield figure("growth", last - first, "MB")
