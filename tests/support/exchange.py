"""Drives a sandbox through its API, in this process."""

from contextlib import contextmanager
from datetime import datetime
from itertools import count

import pytest
from django.test import Client

from exchange.members.models import User
from exchange.rules.calendar import WARSAW
from exchange.rules.refusal import Refusal
from exchange.sandbox import operations as sandbox

MON, TUE, WED, THU, FRI = (f"2027-02-0{day}" for day in range(1, 6))
GREEN, WHITE, EUA, MAY, NOV = "PMOZE_A", "PMEF_F", "EUA-2030", "F-OZE_05-27", "F-OZE_11-27"


def warsaw(day, time="00:00"):
    return datetime.fromisoformat(f"{day}T{time}").replace(tzinfo=WARSAW)


class ApiRefusal(Exception):
    def __init__(self, status, body):
        super().__init__(status, body)
        self.status, self.body, self.code = status, body, body["code"]


@contextmanager
def refusal(code):
    """Expects the API or an operation to refuse with this code."""
    with pytest.raises((ApiRefusal, Refusal)) as caught:
        yield caught
    assert caught.value.code == code, caught.value


def pick(found, *names):
    return tuple(found[name] for name in names)


class Exchange:
    """`who` is a member's code, a staff role such as `board`, or None for the public."""

    def __init__(self, day=MON, time="06:00", seed="seed", members="ABCD"):
        self.keys = sandbox.reset(now=warsaw(day, time), seed=seed, members=list(members))
        self._client, self._numbers = Client(), count(1)

    def user(self, who):
        return User.objects.get(name=who)

    def at(self, day, time="00:00"):
        sandbox.move_clock(now=warsaw(day, time))

    def request(self, who, method, path, body=None, **headers):
        if who:
            headers["Authorization"] = f"Bearer {self.keys[who]}"
        send = getattr(self._client, method.lower())
        data = {} if method == "GET" else {"data": {} if body is None else body, "content_type": "application/json"}
        return send(f"/api/v1{path}", headers=headers, **data)

    def call(self, who, method, path, body=None, **headers):
        response = self.request(who, method, path, body, **headers)
        if response.status_code >= 400:
            raise ApiRefusal(response.status_code, response.json())
        return response.json()

    def get(self, who, path):
        return self.call(who, "GET", path)

    def post(self, who, path, /, **body):
        return self.call(who, "POST", path, body)

    def patch(self, who, path, /, **body):
        return self.call(who, "PATCH", path, body)

    def all(self, who, path):
        """Every row of a list, across its pages."""
        rows = []
        while path:
            page = self.get(who, path)
            rows += page["results"]
            path = page["next"] and page["next"].partition("/api/v1")[2]
        return rows

    def deposit(self, member, amount):
        return self.post("clearing", "/collateral", member=member, amount=amount)

    def certify(self, account, quantity, **details):
        """Records a wind farm's certificate, or with `article` one for energy efficiency."""
        wind = {"kind": "renewable", "source": "wind", "production_start": "2026-08-01", "production_end": "2026-08-31"}
        usual = {"kind": "efficiency"} if "article" in details else wind
        usual |= {"number": f"PL-{next(self._numbers)}", "issued_on": "2026-11-16"}
        return self.post("registrar", "/certificates", account=account, quantity=quantity, **usual | details)

    def endow(self, members="ABCD"):
        """A million PLN and a thousand MWh of PMOZE_A for each."""
        for member in members:
            self.deposit(member, "1000000.00")
            self.certify(member, 1_000_000)

    def place(self, member, side, quantity, price, instrument=GREEN, validity="gte", **more):
        terms = {"instrument": instrument, "side": side, "quantity": quantity, "price": price, "validity": validity}
        return self.post(member, "/orders", **terms, **more)

    def buy(self, member, *terms, **more):
        return self.place(member, "buy", *terms, **more)

    def sell(self, member, *terms, **more):
        return self.place(member, "sell", *terms, **more)

    def trade(self, buyer, seller, quantity, price, instrument=GREEN):
        self.sell(seller, quantity, price, instrument)
        self.buy(buyer, quantity, price, instrument)

    def fresh(self, order):
        """The order as it stands now."""
        return self.get(order["member"], f"/orders/{order['id']}")

    def trades(self, *names):
        """All trades, or only these fields of each."""
        rows = self.all("operator", "/trades")
        return [pick(row, *names) for row in rows] if names else rows

    def book(self, instrument=GREEN):
        book = self.get("operator", f"/instruments/{instrument}/book")
        return [[pick(level, "price", "quantity") for level in book[side]] for side in ("bids", "asks")]

    def result(self, day, instrument=GREEN, segment="session"):
        rows = self.all(None, f"/results/{day}")
        return next((row for row in rows if pick(row, "instrument", "segment") == (instrument, segment)), None)
