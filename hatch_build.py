"""Puts the templates, static files and compiled translations inside the wheel."""

import runpy
import shutil
import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

ASSETS = "exchange/site/assets"


class AssetsHook(BuildHookInterface):
    compiled: Path | None = None

    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        # An editable install reads them from the checkout.
        if version == "editable":
            return
        root = Path(self.root)
        self.compiled = Path(tempfile.mkdtemp())
        # By path, since the project is not installed while it is being built.
        runpy.run_path(str(root / "exchange/web/catalogs.py"))["compile_catalogs"](root / "locale", self.compiled)
        folders = {"templates": root / "templates", "static": root / "static", "locale": self.compiled}
        build_data["force_include"] |= {str(source): f"{ASSETS}/{name}" for name, source in folders.items()}

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        if self.compiled:
            shutil.rmtree(self.compiled)
