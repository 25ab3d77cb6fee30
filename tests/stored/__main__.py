"""Remakes the stored database and schema. Do it at a release, and never to make a test pass."""

import gzip
import json
import os
import subprocess

import django

from tests.stored import DUMP, SCHEMA

# Comments name the machine's versions; the rest are for psql alone, or unknown before PostgreSQL 17.
_LEFT_OUT = ("--", "\\restrict", "\\unrestrict", "SET transaction_timeout")


def dump(url):
    from django.db import connection

    from exchange.site.runtime import postgres

    programs = (postgres.system_programs() | postgres.bundled_programs())[connection.pg_version // 10_000]
    options = ["--no-owner", "--no-privileges", "--no-comments", "--no-tablespaces", "--rows-per-insert=100"]
    script = subprocess.run([programs / "pg_dump", *options, url], check=True, capture_output=True, text=True).stdout
    return "".join(line for line in script.splitlines(keepends=True) if not line.startswith(_LEFT_OUT))


def main():
    os.environ["DJANGO_SETTINGS_MODULE"] = "tests.settings"
    django.setup()
    import dj_database_url
    from django.conf import settings
    from django.core.management import call_command
    from django.db import connection

    from exchange.site.runtime import services
    from exchange.site.runtime.postgres import Postgres
    from exchange.site.venue import open_venue
    from exchange.web.api.schema import as_json
    from tests.fixtures.database import data_folder
    from tests.support.everything import Everything

    with data_folder() as folder, services.available([Postgres(folder, durable=False)]):
        settings.DATA_DIR, named = folder.path, dj_database_url.parse(folder.database_url)
        connection.settings_dict.update({key: named[key] for key in ("NAME", "USER", "PASSWORD", "HOST", "PORT")})
        connection.settings_dict["OPTIONS"].update(named.get("OPTIONS", {}))
        call_command("migrate", verbosity=0)
        open_venue(sandbox=True)
        Everything()
        DUMP.write_bytes(gzip.compress(dump(folder.database_url).encode(), mtime=0))
        connection.close()
        connection.close_pool()
    SCHEMA.write_text(json.dumps(json.loads(as_json()), separators=(",", ":"), ensure_ascii=False) + "\n")
    print(f"Wrote {DUMP.name} and {SCHEMA.name}.")


main()
