"""Static files' addresses that change with their content, with no collecting step."""

import hashlib
from functools import cache
from pathlib import Path

from django.contrib.staticfiles import finders
from django.contrib.staticfiles.storage import StaticFilesStorage


@cache
def _version(name: str) -> str:
    path = finders.find(name) if name else None
    if not path or not Path(path).is_file():
        return ""
    return "?v=" + hashlib.sha256(Path(path).read_bytes()).hexdigest()[:10]


class VersionedStorage(StaticFilesStorage):
    def url(self, name: str | None) -> str:
        return super().url(name) + _version(name or "")
