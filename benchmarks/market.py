"""The exchange that the benchmarks trade on, and the orders that they send."""

import random
from datetime import date, time
from functools import partial

from django.conf import settings
from django.test import Client

from benchmarks import client
from clearing.operations.collateral import record_collateral
from exchange.control.operations.founding import open_venue
from exchange.members import keys
from exchange.members.models import User
from exchange.rules.calendar import moment
from exchange.rules.instruments import PMOZE_A
from exchange.rules.orders import Side, Validity
from exchange.rules.units import hundredths
from exchange.sandbox import operations as sandbox
from exchange.trading.operations import orders
from registry.operations.certificates import record_certificate

MEMBERS = [f"M{number}" for number in range(1, 9)]
# A Tuesday, when every market has a session.
TODAY = date(2027, 2, 2)
GREEN, MIDDLE_GROSZE = PMOZE_A.code, 3000


def user(name):
    """A member's broker by the member's code, or one of the staff by its role."""
    return User.objects.get(name=name)


def key_of(name):
    return keys.issue(user(name), name="benchmark")[1]


def cookie_of(name):
    browser = Client()
    browser.force_login(user(name), settings.AUTHENTICATION_BACKENDS[-1])
    return {"Cookie": f"{settings.SESSION_COOKIE_NAME}={browser.session.session_key}"}


def go_to(day, hour, minute=0):
    sandbox.move_clock(now=moment(day, time(hour, minute)))


def certify(member, number, quantity, day):
    period = {"production_start": date(2020, 1, 1), "production_end": date(2020, 1, 31)}
    details = {"kind": "renewable", "source": "wind", "issued_on": day, **period}
    record_certificate(by=user("registrar"), number=number, account=member, quantity=quantity, **details)


def found(day):
    """Eight members with ample cash and rights, early on a day."""
    open_venue(sandbox=True)
    sandbox.reset(now=moment(day, time(6)), seed="benchmark", members=MEMBERS)
    for member in MEMBERS:
        record_collateral(by=user("clearing"), member=member, amount_grosze=10**12)
        certify(member, f"FIRST-{member}", 10**11, day)


def before_the_auction(lab):
    def build():
        found(TODAY)
        go_to(TODAY, 10)

    return lab.prepared("before_the_auction", build)


def in_session(lab):
    return lab.prepared("in_session", lambda: go_to(TODAY, 12), base=before_the_auction(lab))


def flow(seed):
    """Endless side, quantity and price: five orders in six rest near the middle, and the sixth reaches across it."""
    chance = random.Random(seed)
    while True:
        side = chance.choice(list(Side))
        away = -10 if chance.random() < 1 / 6 else chance.randint(1, 10)
        yield side, chance.randint(1, 100), MIDDLE_GROSZE + (-away if side is Side.BUY else away)


def body_of(side, quantity, price_grosze):
    terms = {"side": side, "quantity": quantity, "price": hundredths(price_grosze)}
    return {"instrument": GREEN, "validity": "gte", **terms}


def order_messages(api_keys, seed):
    """Endless requests that place one order each, with the keys in turn."""
    for number, terms in enumerate(flow(seed)):
        yield client.command(api_keys[number % len(api_keys)], "/orders", body_of(*terms))


def place_all(member, terms, *, instrument=GREEN, validity=Validity.GTE):
    """Place orders from this process, in batches."""
    broker, terms = user(member), list(terms)
    place = partial(orders.place_order, by=broker, instrument=instrument, validity=validity)
    for start in range(0, len(terms), orders.MAX_BATCH):
        batch = [
            partial(place, side=side, quantity=quantity, price_grosze=price_grosze)
            for side, quantity, price_grosze in terms[start : start + orders.MAX_BATCH]
        ]
        for result in orders.run_batch(by=broker, batch=batch):
            if isinstance(result, Exception):
                raise result
