"""Seeded members and staff who use all three markets through the API, and keep count of what they bring in."""

import random
from collections import Counter
from contextlib import contextmanager
from decimal import Decimal

from django.db.models import F

from exchange.rules.units import hundredths
from exchange.trading.models import Trade
from tests.support.exchange import EUA, GREEN, WHITE, ApiRefusal, warsaw
from tests.support.futures import cancel_trade

MEMBERS = "ABCDE"
# What a well-formed command may meet on a random day. Any other refusal fails the run.
EXPECTED_REFUSALS = {
    "insufficient_collateral",
    "insufficient_rights",
    "market_closed",
    "outside_band",
    "suspended",
    "validity_not_allowed",
    "wrong_state",
}
SPOT_PRICES_GROSZE = {GREEN: 10_000, WHITE: 200_000}
LARGEST_ORDER = {GREEN: 400_000, WHITE: 5_000, EUA: 200}


def grosze(text):
    return int(Decimal(text) * 100)


class Traders:
    def __init__(self, ex, seed):
        self.ex, self.chance = ex, random.Random(seed)
        self.cash_grosze = 0
        # By instrument: what was recorded or deposited, less what was redeemed.
        self.units = Counter()
        self.seen = Counter()
        self.instruments = {}

    @contextmanager
    def attempt(self, what):
        try:
            yield
            self.seen[what] += 1
        except ApiRefusal as refusal:
            if refusal.code not in EXPECTED_REFUSALS:
                raise
            self.seen[f"refused: {refusal.code}"] += 1

    def endow(self):
        for member in MEMBERS:
            # The last member starts poor, so that margin calls and shortfalls come about.
            rich = member != MEMBERS[-1]
            self.pay(member, 80_000_000 if rich else 100_000)
            self.certify(member, GREEN, 6_000_000 if rich else 1_000)
            self.certify(member, WHITE, 100_000)
            self.ex.post("clearing", "/allowances", account=member, instrument=EUA, quantity=3_000)
            self.units[EUA] += 3_000

    def pay(self, member, amount_grosze):
        self.ex.deposit(member, hundredths(amount_grosze))
        self.cash_grosze += amount_grosze

    def certify(self, member, instrument, quantity):
        self.ex.certify(member, quantity, **({"article": 20} if instrument == WHITE else {}))
        self.units[instrument] += quantity

    def live(self, day):
        """One day, from before the first session to after the clearing run."""
        ex, calendar = self.ex, self.ex.get(None, f"/calendar/{day}")
        if calendar["sessions"]:
            ex.at(day, "07:30")
            self.read_instruments()
            self.keep_house()
            for time in ("08:30", "10:30", "11:30", "12:30", "13:10", "13:56"):
                ex.at(day, time)
                self.trade(day, time, calendar)
            ex.at(day, "14:01")
            self.cancel_a_trade(day, since="13:56", likelihood=0.4)
        ex.at(day, "23:00")

    def read_instruments(self):
        self.instruments = {row["code"]: row for row in self.ex.all(None, "/instruments")}
        for code, row in self.instruments.items():
            if row["market"] != "RPM" and row["reference_price"] is None:
                price = "300.00" if code == EUA else "100.00"
                self.instruments[code] = self.ex.patch("board", f"/instruments/{code}", reference_price=price)

    def keep_house(self):
        chance, member = self.chance, self.chance.choice(MEMBERS)
        with self.attempt("withdrawals"):
            self.pay(member, -chance.randint(1, 2_000_000))
        for call in self.ex.all("clearing", "/margin-calls"):
            if call["status"] != "met" and chance.random() < 0.3:
                self.pay(call["member"], grosze(call["missing"]) + chance.randint(0, 1_000_000))
        for member in MEMBERS:
            for instrument, stock in self.ex.get(member, "/cover")["rights"].items():
                if stock["available"] < 0:
                    self.seen["account-days in shortfall"] += 1
                    if instrument != EUA and chance.random() < 0.4:
                        self.certify(member, instrument, -stock["available"])
        if chance.random() < 0.3:
            self.use_the_register(chance.choice(MEMBERS))

    def use_the_register(self, member):
        self.certify(member, GREEN, self.chance.randint(1, 500_000))
        holding = self.chance.choice([row for row in self.ex.all(member, "/holdings") if row["free"]])
        quantity = self.chance.randint(1, min(holding["free"], 300_000))
        with self.attempt("redemptions"):
            block = self.ex.post(member, "/blocks", certificate=holding["certificate"], quantity=quantity)
            redeemed = self.chance.randint(1, quantity)
            self.ex.post("registrar", f"/blocks/{block['id']}/redeem", quantity=redeemed, decision="URE/1")
            self.units[holding["instrument"]] -= redeemed

    def trade(self, day, time, calendar):
        chance, sessions = self.chance, calendar["sessions"]
        series = sorted((row["last_day"], code) for code, row in self.instruments.items() if row["market"] == "RTPM")
        # Most of the interest is in the nearest series, which leaves the far ones to methods 2 and 3.
        wanted = [chance.choices(series, (12, 4, 1, 0.3))[0][1] for _order in range(7 * ("RTPM" in sessions))]
        if "10:00" < time < "13:30":
            wanted += chance.choices((GREEN, WHITE), (3, 1), k=5 if "RPM" in sessions else 1)
        if time > "11:00":
            wanted += [EUA] * 3
        for instrument in wanted:
            self.place(day, instrument)
        if calendar["otc"] and time in ("10:30", "12:30"):
            self.deal()
        if time in ("11:30", "12:30") and chance.random() < 0.15:
            scope = chance.choice([{"market": chance.choice(sessions)}, {"instrument": chance.choice(wanted)}])
            until = f"{day}T{chance.choice(['12:45', '13:20', '13:58', '16:00'])}"
            with self.attempt("suspensions"):
                self.ex.post("board", "/suspensions", until=until, reason="Simulated fault", **scope)
        if time == "12:30" and "RTPM" in sessions:
            self.close_out()
            with self.attempt("balancings approved"):
                self.ex.post("operator", f"/instruments/{series[0][1]}/approve-balancing")
        self.cancel_a_trade(day, since=time, likelihood=0.1)

    def price_near(self, instrument, lean=0.0):
        middle = SPOT_PRICES_GROSZE.get(instrument) or grosze(self.instruments[instrument]["reference_price"])
        return hundredths(max(1, round(middle * (1 + self.chance.gauss(lean, 0.025)))))

    def place(self, day, instrument):
        chance = self.chance
        member, side = chance.choice(MEMBERS), chance.choice(("buy", "sell"))
        quantity = chance.randint(1, LARGEST_ORDER.get(instrument, 3))
        price = self.price_near(instrument, 0.005 if side == "buy" else -0.005)
        validity = chance.choices(("day", "gtd", "gte", "phase", "fak", "fok"), (6, 4, 1, 1, 1, 1))[0]
        until = {"until": day} if validity == "gtd" else {}
        with self.attempt("orders"):
            order = self.ex.place(member, side, quantity, price, instrument, validity, **until)
            if order["status"] == "open" and chance.random() < 0.15:
                self.ex.patch(member, f"/orders/{order['id']}", price=self.price_near(instrument))

    def deal(self):
        (one, other), cleared = self.chance.sample(MEMBERS, 2), self.chance.random() < 0.7
        terms = {"instrument": GREEN, "quantity": self.chance.randint(1, 300_000), "price": self.price_near(GREEN)}
        party = {"cleared": cleared, "counterparty": f"OTC-{other}" if cleared else other}
        with self.attempt("OTC deals confirmed"):
            deal = self.ex.post(one, "/otc-deals", side=self.chance.choice(("buy", "sell")), **terms, **party)
            self.ex.post(other, f"/otc-deals/{deal['id']}/confirm", version=deal["version"])

    def close_out(self):
        for call in self.ex.all("operator", "/margin-calls?status=overdue"):
            for held in self.ex.all(call["member"], "/positions")[:1]:
                if held["instrument"] in self.instruments:
                    side, lean = ("sell", -0.04) if held["net"] > 0 else ("buy", 0.04)
                    terms = {"instrument": held["instrument"], "side": side, "quantity": min(100, abs(held["net"]))}
                    price, path = self.price_near(held["instrument"], lean), f"/margin-calls/{call['id']}/close-outs"
                    with self.attempt("close-out orders"):
                        self.ex.post("operator", path, price=price, reason="Overdue", **terms)

    def cancel_a_trade(self, day, *, since, likelihood):
        if self.chance.random() >= likelihood:
            return
        fresh = Trade.objects.filter(day=day, at__gte=warsaw(day, since), status="concluded")
        open_to_it = fresh.exclude(instrument__market="RPM").exclude(buyer=F("seller")).order_by("id")
        if found := list(open_to_it.values("id", "buyer", "seller")):
            cancel_trade(self.ex, self.chance.choice(found))
            self.seen["trades cancelled"] += 1
