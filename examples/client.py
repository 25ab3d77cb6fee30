"""A client for the Kurs API, in the standard library alone, and a short day of trading in a sandbox.

    KURS_SANDBOX_KEY=secret kurs sandbox --port 8000
    KURS_SANDBOX_KEY=secret python examples/client.py http://127.0.0.1:8000

It empties the sandbox first.
"""

import json
import os
import sys
import time
import uuid
from collections.abc import Iterator
from http.client import HTTPException
from typing import Any
from urllib.error import HTTPError
from urllib.request import Request, urlopen

ATTEMPTS = 5
TIMEOUT_SECONDS = 30


class Refused(Exception):
    def __init__(self, code: str, message: str) -> None:
        super().__init__(message)
        self.code = code


class Kurs:
    def __init__(self, site: str, key: str | None = None) -> None:
        self.site = site.rstrip("/")
        self.headers = {"Authorization": f"Bearer {key}"} if key else {}

    def call(self, method: str, path: str, /, **body: Any) -> Any:
        """Every attempt carries the same idempotency key, so a command whose reply was lost is not made twice."""
        url = path if "://" in path else f"{self.site}/api/v1{path}"
        headers = self.headers | {"Content-Type": "application/json", "Idempotency-Key": str(uuid.uuid4())}
        request = Request(url, None if method == "GET" else json.dumps(body).encode(), headers, method=method)
        for attempt in range(ATTEMPTS):
            pause = 0.25 * 2**attempt
            try:
                with urlopen(request, timeout=TIMEOUT_SECONDS) as reply:
                    return json.load(reply)
            except HTTPError as error:
                if error.code < 500 and error.code != 429:
                    refusal = json.load(error)
                    raise Refused(refusal["code"], refusal["message"]) from None
                pause, cause = float(error.headers.get("Retry-After", pause)), str(error)
            except (OSError, HTTPException) as error:
                cause = str(error)
            time.sleep(pause)
        raise ConnectionError(f"{method} {url} got no answer, and may or may not have been made: {cause}")

    def rows(self, path: str | None) -> Iterator[Any]:
        """Every row of a list, page by page."""
        while path:
            page = self.call("GET", path)
            yield from page["results"]
            path = page["next"]

    def events(self, feeds: str) -> Iterator[tuple[str, Any]]:
        """The stream's events, until it closes."""
        with urlopen(
            Request(f"{self.site}/stream?feeds={feeds}", headers=self.headers), timeout=TIMEOUT_SECONDS
        ) as stream:
            for line in stream:
                field, _, value = line.decode().strip().partition(": ")
                if field == "event":
                    name = value
                elif field == "data":
                    yield name, json.loads(value)


def main(site: str, sandbox_key: str) -> None:
    sandbox, public = Kurs(site, sandbox_key), Kurs(site)
    keys = sandbox.call("POST", "/sandbox/reset", now="2027-02-02T12:00", members=["WIND", "POWER"])["keys"]
    seller, buyer, registrar, clearing = (Kurs(site, keys[name]) for name in ("WIND", "POWER", "registrar", "clearing"))

    origin = {"kind": "renewable", "source": "wind", "production_start": "2026-08-01", "production_end": "2026-08-31"}
    registrar.call(
        "POST", "/certificates", number="PL-1", account="WIND", quantity=50_000, issued_on="2026-11-16", **origin
    )
    clearing.call("POST", "/collateral", member="POWER", amount="1000.00")

    green = {"instrument": "PMOZE_A", "validity": "day"}
    for price in ("30.10", "30.50"):
        seller.call("POST", "/orders", side="sell", quantity=20_000, price=price, **green)
    try:
        buyer.call("POST", "/orders", side="buy", quantity=40_000, price="30.50", **green)
    except Refused as refusal:
        print("refused:", refusal.code)
    order = buyer.call("POST", "/orders", side="buy", quantity=30_000, price="30.50", **green)
    print("order:", order["status"], order["filled"])
    for trade in buyer.rows("/trades?limit=1"):
        print("trade:", trade["quantity"], "at", trade["price"], "=", trade["value"])

    live = next(data for name, data in public.events("live:EUA-2030") if name == "live")
    print("stream:", live["instrument"], live["phase"])

    sandbox.call("PUT", "/sandbox/clock", now="2027-02-02T15:00")
    result = next(row for row in public.rows("/results/2027-02-02") if row["instrument"] == "PMOZE_A")
    print("index:", result["index_name"], result["index"])
    print("cash:", buyer.call("GET", "/cover")["cash"])


if __name__ == "__main__":
    main(sys.argv[1], os.environ["KURS_SANDBOX_KEY"])
