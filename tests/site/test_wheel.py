import json
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

from tests.support.processes import run_kurs
from tests.web.german import write_catalog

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
LOOK_FOR_GERMAN = """
import json, re
from django.conf import settings
from django.core.management import call_command
from django.utils import translation
from exchange.web.api import schema
call_command("makemigrations", check=True, dry_run=True, verbosity=0)
compact = json.dumps(json.loads(schema.as_json()))
with translation.override("de"):
    print(json.dumps({
        "languages": settings.LANGUAGES,
        "word": translation.gettext("Save"),
        "api choices": list(set(re.findall('"enum": .("pl".*?)]', compact))),
    }))
"""


def install_wheel(project, tmp_path):
    build = [sys.executable, "-m", "hatchling", "build", "--target", "wheel", "--directory", tmp_path]
    subprocess.run(build, cwd=project, check=True, capture_output=True)
    [wheel] = tmp_path.glob("*.whl")
    zipfile.ZipFile(wheel).extractall(tmp_path / "installed")


def test_a_wheel_carries_its_templates_static_files_and_translations(tmp_path, folder, database_url):
    install_wheel(ROOT, tmp_path)
    static = min(ROOT.glob("static/**/*.css")).relative_to(ROOT / "static")
    command = ("shell", "--no-imports", "-c", LOOK.format(static=str(static)), "--data-dir", folder.path)
    done = run_kurs(*command, PYTHONPATH=tmp_path / "installed", DATABASE_URL=database_url)
    assert done.returncode == 0, done.stderr
    *paths, polish = done.stdout.splitlines()
    assert [path.startswith(f"{tmp_path}/installed/exchange/site/assets/") for path in paths] == [True] * 3
    assert polish != "Own account"


def test_a_catalog_alone_adds_a_language_to_the_wheel_and_needs_no_migration(tmp_path, folder, database_url):
    project = tmp_path / "project"
    for name in ("exchange", "registry", "otc", "clearing", "templates", "static", "locale"):
        shutil.copytree(ROOT / name, project / name, ignore=shutil.ignore_patterns("__pycache__", "*.mo"))
    for name in ("pyproject.toml", "hatch_build.py", "README.md"):
        shutil.copy(ROOT / name, project)
    write_catalog(project / "locale")
    install_wheel(project, tmp_path)

    command = ("shell", "--no-imports", "-c", LOOK_FOR_GERMAN, "--data-dir", folder.path)
    done = run_kurs(*command, PYTHONPATH=tmp_path / "installed", DATABASE_URL=database_url)
    assert done.returncode == 0, done.stderr
    assert json.loads(done.stdout) == {
        "languages": [["pl", "Polski"], ["en", "English"], ["de", "Deutsch"]],
        "word": "Speichern",
        "api choices": ['"pl", "en", "de"'],
    }
