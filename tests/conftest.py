"""Every test commits for real, on a PostgreSQL that the run starts, and begins with a sandbox reset."""

import gc
import pkgutil
from pathlib import Path

pytest_plugins = [
    f"tests.fixtures.{found.name}" for found in pkgutil.iter_modules([Path(__file__).parent / "fixtures"])
]

# As in the served processes: with Django loaded, the default spends much of a run on collections.
gc.set_threshold(20_000)
