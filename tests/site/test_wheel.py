import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

from tests.support.processes import run_kurs

pytestmark = pytest.mark.long

ROOT = Path(__file__).parents[2]
LOOK = """
from django.contrib.staticfiles import finders
from django.template.loader import get_template
from django.utils import translation
from django.conf import settings
print(get_template("base.html").origin.name, finders.find({static!r}), *settings.LOCALE_PATHS, sep="\\n")
with translation.override("pl"):
    print(translation.gettext("Own account"))
"""


def test_a_wheel_carries_its_templates_static_files_and_translations(tmp_path, folder, database_url):
    build = [sys.executable, "-m", "hatchling", "build", "--target", "wheel", "--directory", tmp_path]
    subprocess.run(build, cwd=ROOT, check=True, capture_output=True)
    [wheel] = tmp_path.glob("*.whl")
    zipfile.ZipFile(wheel).extractall(tmp_path / "installed")

    static = min(ROOT.glob("static/**/*.css")).relative_to(ROOT / "static")
    command = ("shell", "--no-imports", "-c", LOOK.format(static=str(static)), "--data-dir", folder.path)
    done = run_kurs(*command, PYTHONPATH=tmp_path / "installed", DATABASE_URL=database_url)
    assert done.returncode == 0, done.stderr
    *paths, polish = done.stdout.splitlines()
    assert [path.startswith(f"{tmp_path}/installed/exchange/site/assets/") for path in paths] == [True] * 3
    assert polish != "Own account"
