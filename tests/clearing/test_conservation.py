"""Whatever members and staff do, rights and cash are conserved and the running cover equals a recount."""

import os
from collections import Counter
from datetime import timedelta

from hypothesis import HealthCheck, Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, rule, run_state_machine_as_test

from clearing import parameters
from exchange.rules.calendar import WARSAW
from exchange.rules.orders import Validity
from exchange.rules.units import Unit, hundredths
from exchange.sequencer import clock
from exchange.sequencer.models import ScheduledStep
from exchange.sequencer.runner import sequenced
from exchange.trading.models import Order, Trade
from tests.support.books import differences, set_parameter
from tests.support.exchange import EUA, GREEN, MON, TUE, WED, ApiRefusal, Exchange

MEMBERS = "ABC"
STOPS = ("10:00", "12:00", "14:00", "16:00")
randoms = st.randoms(use_true_random=True)
done = Counter()


class Market(RuleBasedStateMachine):
    """A step is a short burst of commands, since checking the books costs as much as ten of them."""

    @initialize(day=st.sampled_from([TUE, MON, WED]))
    def open(self, day):
        self.ex, self.paid_in, self.recorded = Exchange(day, "12:00", members=MEMBERS), 0, Counter()
        self.blocks = []
        self.ex.patch("board", f"/instruments/{EUA}", reference_price="30.00")
        set_parameter(parameters.FEE_BY_VOLUME[Unit.KWH], 50), set_parameter(parameters.VAT, 2300)
        for member in MEMBERS:
            self.pay(member, 20_000), self.certify(member, 3000), self.move_allowances(member, 10)

    def send(self, kind, who, path, method="POST", **body):
        try:
            reply = self.ex.call(who, method, path, body)
        except ApiRefusal as refused:
            assert refused.status < 500 and refused.code not in ("halted", "forbidden"), refused.body
            return None
        done[kind] += 1
        return reply

    def pay(self, member, grosze):
        if self.send("cash", "clearing", "/collateral", member=member, amount=hundredths(grosze)):
            self.paid_in += grosze

    def certify(self, account, quantity):
        self.ex.certify(account, quantity)
        self.recorded[GREEN] += quantity

    def move_allowances(self, account, quantity):
        if self.send("allowances", "clearing", "/allowances", account=account, instrument=EUA, quantity=quantity):
            self.recorded[EUA] += quantity

    def terms(self, random, instrument=GREEN):
        return {
            "instrument": instrument,
            "side": random.choice(["buy", "sell"]),
            "quantity": random.randint(1, 2000 if instrument == GREEN else 4),
            "price": hundredths(random.randint(2990, 3010)),
        }

    def place_orders(self, random):
        for _order in range(8):
            order = self.terms(random, random.choice([GREEN, GREEN, GREEN, EUA]))
            validity = order["validity"] = random.choice(["gte", "gte", *Validity])
            soon = (clock.now() + timedelta(minutes=30)).astimezone(WARSAW)
            trigger = {"instrument": order["instrument"], "price": "30.00", "on": random.choice(["last", "bid", "ask"])}
            order |= {"gtd": {"until": str(soon.date())}, "timed": {"until": soon.isoformat()}}.get(validity, {})
            stop = {"trigger": trigger | {"when": random.choice(["at_or_below", "at_or_above"])}}
            special = {"price": None} if validity in ("fak", "fok") else {"local": True}
            order |= random.choice([{}, {}, {}, {}, stop, special])
            self.send("order", random.choice(MEMBERS), "/orders", **order)

    def change_orders(self, random):
        live = list(Order.objects.filter(status__in=["open", "local", "waiting"]).order_by("id"))
        for order in random.sample(live, min(4, len(live))):
            path, terms = f"/orders/{order.id}", self.terms(random, order.instrument_id)
            if action := random.choice(["cancel", "activate" if order.status == "local" else "suspend", None, None]):
                self.send("change", order.member_id, f"{path}/{action}")
            else:
                changed = random.choice(["quantity", "price"])
                self.send("change", order.member_id, path, "PATCH", **{changed: terms[changed]})
        if random.random() < 0.2:
            self.send("change", random.choice(MEMBERS), "/kill-switch")

    def pay_in_and_out(self, random):
        self.pay(random.choice(MEMBERS), random.randint(1, 9000))
        self.pay(random.choice(MEMBERS), -random.randint(1, 18_000))
        self.move_allowances(random.choice(MEMBERS), random.choice([-8, -3, 5]))
        self.certify(random.choice(MEMBERS), random.randint(1, 900))

    def block_redeem_and_seize(self, random):
        for member in MEMBERS:
            for holding in [row for row in self.ex.all(member, "/holdings") if row["free"]][:1]:
                rights = {"certificate": holding["certificate"], "quantity": random.randint(1, holding["free"])}
                if random.random() < 0.6:
                    self.send("seizure", "registrar", "/seizures", account=member, reason="order", **rights)
                elif block := self.send("block", member, "/blocks", **rights):
                    self.blocks.append((block["id"], rights["quantity"]))
        while self.blocks and random.random() < 0.7:
            block, quantity = self.blocks.pop()
            redeemed = random.randint(0, quantity)
            path, body = ("redeem", {"quantity": redeemed, "decision": "URE/1"}) if redeemed else ("release", {})
            self.ex.post("registrar", f"/blocks/{block}/{path}", **body)
            self.recorded[GREEN] -= redeemed

    def deal(self, random):
        for _deal in range(2):
            (proposer, other), cleared = random.sample(MEMBERS, 2), random.random() < 0.6
            terms = self.terms(random) | {"cleared": cleared, "counterparty": f"OTC-{other}" if cleared else other}
            if deal := self.send("deal", proposer, "/otc-deals", **terms):
                self.send("deal", other, f"/otc-deals/{deal['id']}/confirm", version=deal["version"])

    def move_the_clock(self, random):
        now = clock.now().astimezone(WARSAW)
        ahead = [(str(now.date() + timedelta(days)), time) for days in range(3) for time in STOPS]
        ahead = [stop for stop in ahead if stop > (str(now.date()), f"{now:%H:%M}")]
        self.ex.at(*random.choice([ahead[0], *[stop for stop in ahead if stop[1] == "12:00"][:1]]))
        for trade in Trade.objects.filter(status="suspended").order_by("id")[:1]:
            self.send("compensation", "clearing", f"/suspended-trades/{trade.id}/compensate", amount="1.00", reason="x")

    def restart(self, _random):
        with sequenced(None) as turn:
            turn.cache.kept.clear()

    # One rule, as Hypothesis turns a random half of several off in each run, and most need the others' results.
    @rule(random=randoms)
    def act(self, random):
        self.place_orders(random), self.deal(random)
        others = [self.change_orders, self.pay_in_and_out, self.block_redeem_and_seize, self.move_the_clock]
        for action in random.sample([*others, self.move_the_clock, self.restart], 3):
            action(random)

    @invariant()
    def books_agree(self):
        assert differences() == []
        assert not ScheduledStep.objects.filter(state=ScheduledStep.State.FAILED).exists()

    def teardown(self):
        if not hasattr(self, "ex"):
            return
        self.ex.at(str(clock.today() + timedelta(1)), "16:00")
        self.books_agree()
        covers = [self.ex.get(member, "/cover") for member in MEMBERS]
        assert sum(int(cover["cash"].replace(".", "")) for cover in covers) == self.paid_in
        holdings = [row for member in MEMBERS for row in self.ex.all(member, "/holdings")]
        assert sum(row["free"] + row["blocked"] for row in holdings) == self.recorded[GREEN]
        assert sum(row["held"] for row in self.ex.all("clearing", "/allowances")) == self.recorded[EUA]
        done.update(Trade.objects.values_list("status", flat=True))


def test_rights_and_cash_are_conserved(database):
    runs, steps = map(int, os.environ.get("CONSERVATION", "4x10").split("x"))
    options = settings(
        max_examples=runs,
        stateful_step_count=steps,
        deadline=None,
        phases=[Phase.generate],
        suppress_health_check=list(HealthCheck),
    )
    run_state_machine_as_test(Market, settings=options)
    print(dict(done))
    assert done["order"] and done["settled"]
