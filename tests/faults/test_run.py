import subprocess
import sys

import pytest

from tests.faults.cluster import ROOT

pytestmark = pytest.mark.long


def test_the_short_fault_run_passes_and_its_controls_fail():
    command = [sys.executable, "-m", "tests.faults", "--short"]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, timeout=900)
    assert done.returncode == 0, done.stdout + done.stderr
    for said in (
        "7 kills in",
        "worker in an auction",
        "web in a clearing run",
        "postgres in a clearing run",
        "the audit is clean",
        "without the lock fails",
        "without the idempotency check fails, as it must: answer",
    ):
        assert said in done.stdout
