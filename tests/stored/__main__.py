"""`python -m tests.stored` stores the checked-out commit as a release."""

import gzip
import json
import os
import subprocess
import sys
from dataclasses import replace

import django

from tests.stored import Release, names

# Comments name the machine's versions; the rest are for psql alone, or unknown before PostgreSQL 17.
_LEFT_OUT = ("--", "\\restrict", "\\unrestrict", "SET transaction_timeout")


def dump(url):
    from django.db import connection

    from exchange.runtime import postgres

    programs = (postgres.system_programs() | postgres.bundled_programs())[connection.pg_version // 10_000]
    options = ["--no-owner", "--no-privileges", "--no-comments", "--no-tablespaces", "--rows-per-insert=100"]
    script = subprocess.run([programs / "pg_dump", *options, url], check=True, capture_output=True, text=True).stdout
    return "".join(line for line in script.splitlines(keepends=True) if not line.startswith(_LEFT_OUT))


def fill_exchange():
    """Returns what a program knows of the exchange."""
    from tests.support.everything import FIRST, Everything
    from tests.support.exchange import GREEN

    exchange = Everything()
    order = {"instrument": GREEN, "side": "buy", "quantity": 10, "price": "27.00", "validity": "gte"}
    reply = exchange.call(FIRST, "POST", "/orders", order, **{"Idempotency-Key": "stored"})
    return {"keys": exchange.keys, "idempotency_key": "stored", "order": order, "reply": reply}


def main():
    release = Release(subprocess.check_output(["git", "rev-parse", "--short=7", "HEAD"], text=True).strip())
    if release.folder.exists():
        sys.exit(f"{release} is stored already, and a stored release never changes.")
    release.folder.mkdir()
    os.environ["DJANGO_SETTINGS_MODULE"] = "tests.settings"
    django.setup()
    import dj_database_url
    from django.conf import settings
    from django.core.management import call_command
    from django.db import connection

    from exchange.control.operations.founding import open_venue
    from exchange.runtime import backups, config, services
    from exchange.runtime.postgres import Postgres
    from exchange.web.api.schema import as_json
    from tests.fixtures.database import data_folder

    with data_folder() as folder, services.available([Postgres(folder, durable=False)]):
        settings.DATA_DIR, named = folder.path, dj_database_url.parse(folder.database_url)
        connection.settings_dict.update({key: named[key] for key in ("NAME", "USER", "PASSWORD", "HOST", "PORT")})
        connection.settings_dict["OPTIONS"].update(named.get("OPTIONS", {}))
        call_command("migrate", verbosity=0)
        open_venue(sandbox=True)
        release.client.write_text(json.dumps(fill_exchange(), indent=2) + "\n")
        release.dump.write_bytes(gzip.compress(dump(folder.database_url).encode(), mtime=0))
        backups.back_up(replace(config.read(), folder=folder, secret_key=settings.SECRET_KEY), release.backup)
        connection.close()
        connection.close_pool()
    release.schema.write_text(json.dumps(json.loads(as_json()), separators=(",", ":"), ensure_ascii=False) + "\n")
    release.names.write_text("".join(f"{line}\n" for line in names.offered()))
    print(f"Stored {release}.")


main()
