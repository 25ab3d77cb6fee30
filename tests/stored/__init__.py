"""A database and a schema as they once were. `python -m tests.stored` remakes both."""

from pathlib import Path

DUMP, SCHEMA = (Path(__file__).with_name(name) for name in ("exchange.sql.gz", "openapi.json"))
