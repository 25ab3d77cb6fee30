"""The API guide and its example client."""

import re
import runpy
import subprocess
import sys
from pathlib import Path

from tests.support.exchange import GREEN
from tests.support.processes import environment

ROOT = Path(__file__).parents[2]
GUIDE, CLIENT = (ROOT / "docs/api.md").read_text(), ROOT / "examples/client.py"


def test_the_example_prints_what_the_guide_shows(ex, site_url):
    # The first request loads the URLs. On a busy machine the client would give up on it, and reset twice.
    ex.get(None, "/instruments")
    variables = environment(KURS_SANDBOX_KEY="sandbox-key", no_proxy="127.0.0.1")
    done = subprocess.run(
        [sys.executable, CLIENT, site_url], env=variables, capture_output=True, text=True, timeout=120
    )
    assert done.stdout == re.search("```text\n(.*?)```", GUIDE, re.DOTALL)[1], done.stderr


def test_the_client_places_one_order_though_the_first_reply_is_lost(ex, site_url, monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    client = runpy.run_path(CLIENT)["Kurs"](site_url, ex.keys["A"])
    names, replies = client.call.__globals__, []
    really_open = names["urlopen"]

    def lose_the_first_reply(request, timeout):
        replies.append(really_open(request, timeout=timeout))
        if len(replies) == 1:
            replies[0].close()
            raise ConnectionResetError
        return replies[-1]

    names["urlopen"] = lose_the_first_reply
    order = client.call(
        "POST", "/orders", instrument=GREEN, side="buy", quantity=1, price="1", validity="gte", local=True
    )
    assert replies[1].headers["Idempotent-Replayed"] == "true"
    assert ex.all("A", "/orders") == [order]


def test_the_guide_lists_every_refusal_code():
    sources = [
        file for package in ("exchange", "registry", "otc", "clearing") for file in (ROOT / package).rglob("*.py")
    ]
    codes = {code for file in sources for code in re.findall(r'\bRefusal\(\s*"(\w+)"', file.read_text())}
    assert len(codes) > 20
    assert codes - set(re.findall(r"`(\w+)`", GUIDE.partition("## Refusals")[2].partition("## Limits")[0])) == set()
