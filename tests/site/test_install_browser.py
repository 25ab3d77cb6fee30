"""The script behind `make browser`, on a PATH that holds only stand-ins, so that nothing is really installed."""

import shutil
import subprocess
from pathlib import Path

import pytest

SCRIPT = Path(__file__).parents[1] / "install-browser.sh"
APT_GET = f'echo "apt-get $1"; [ "$1" = update ] || {shutil.which("cp")} "$0" "$PATH/chromium"'
MACHINE = {"playwright": "exit 1", "id": "echo 1000", "apt-get": APT_GET, "env": f'exec {shutil.which("env")} "$@"'}


def run(folder, **programs):
    for name, body in (MACHINE | programs).items():
        (folder / name).write_text(f"#!/bin/sh\n{body}\n")
        (folder / name).chmod(0o755)
    return subprocess.run(["/bin/sh", SCRIPT, folder], env={"PATH": str(folder)}, capture_output=True, text=True)


@pytest.mark.parametrize("rights", [{"id": "echo 0"}, {"sudo": 'shift; [ "$1" = true ] || "$@"'}], ids=["root", "sudo"])
def test_a_failed_download_is_followed_by_the_systems_package_which_is_announced_first(tmp_path, rights):
    done = run(tmp_path, **rights)
    announcement, *commands = done.stdout.splitlines()
    assert "Installing the system package 'chromium'" in announcement
    assert (done.returncode, commands) == (0, ["apt-get update", "apt-get install"])


@pytest.mark.parametrize("programs", [{"chromium": ""}, {"playwright": "exit 0"}], ids=["installed", "downloaded"])
def test_no_package_is_installed_where_a_browser_is_to_be_had(tmp_path, programs):
    done = run(tmp_path, id="echo 0", **programs)
    assert (done.returncode, done.stdout) == (0, "")


@pytest.mark.parametrize(
    ("programs", "cause"),
    [({}, "needs root"), ({"sudo": "exit 1"}, "needs root"), ({"id": "echo 0", "apt-get": "exit 100"}, "failed")],
)
def test_otherwise_it_stops_with_the_cause(tmp_path, programs, cause):
    done = run(tmp_path, **programs)
    assert done.returncode == 1
    assert cause in done.stderr
