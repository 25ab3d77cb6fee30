"""Every test commits for real, on a PostgreSQL that the run starts, and begins with a sandbox reset."""

import pkgutil
from pathlib import Path

pytest_plugins = [
    f"tests.fixtures.{found.name}" for found in pkgutil.iter_modules([Path(__file__).parent / "fixtures"])
]
