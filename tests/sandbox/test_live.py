from datetime import timedelta

import pytest
from django.core.management import CommandError, call_command
from django.db import OperationalError

from exchange.members.models import User
from exchange.rules.orders import BUY, Validity
from exchange.sandbox import operations as sandbox
from exchange.sandbox.demo import cast, founding, live, prices, routine, supplies
from exchange.sandbox.demo.stage import Stage
from exchange.sequencer import clock
from exchange.supervision.operations.cancellations import request_cancellation
from exchange.trading import queries
from exchange.trading.models import CallAuction, Order, Trade
from exchange.trading.operations.orders import place_order
from otc.models import Deal
from otc.operations.deals import propose_deal
from tests.support.exchange import EUA, GREEN, MAY, MON, TUE, warsaw


class TradingState:
    """The demo's firms with no history, and its simulation driven by hand."""

    def __init__(self, day, time):
        sandbox.empty(now=warsaw(day, time))
        founding.enrol()
        stage = Stage("test", with_visitors=True)
        founding.set_up(stage)
        supplies.replenish(stage)
        self.visitor, self.simulation = stage.brokers["MAKLER"], live.Simulation("test")

    def run(self, ticks, seconds=5):
        for _tick in range(ticks):
            sandbox.move_clock(now=clock.now() + timedelta(seconds=seconds))
            self.simulation.tick()

    def price(self, code, off_bp=0):
        return prices.shifted(prices.fair_grosze(queries.quote(code).instrument, clock.now()), off_bp)

    def buy(self, code, quantity, off_bp):
        terms = {"quantity": quantity, "price_grosze": self.price(code, off_bp), "validity": Validity.DAY}
        return place_order(by=self.visitor, instrument=code, side=BUY, **terms)


def fresh(row):
    row.refresh_from_db()
    return row


def test_a_session_with_simulated_members(database):
    state = TradingState(TUE, "11:01")
    state.run(6)
    reasonable, hopeful = state.buy(GREEN, 200_000, -100), state.buy(GREEN, 200_000, -500)
    state.run(1)
    assert (fresh(reasonable).status, fresh(hopeful).filled) == ("filled", 0)
    assert {order.side for order in Order.objects.filter(account=cast.MAKER_ACCOUNT, status="open")} == {"buy", "sell"}

    mistake = state.buy(EUA, 10, 300)
    trades = list(Trade.objects.filter(buy_order=mistake.id).values_list("id", flat=True))
    request = request_cancellation(by=state.visitor, trades=trades, error="price")
    state.run(1)
    assert fresh(request).status == "consented"

    state.run(4, seconds=22)
    assert queries.quote(MAY).phase == "balancing"
    state.run(7, seconds=20)
    assert queries.quote(MAY).phase == "continuous"
    assert CallAuction.objects.get(instrument=MAY).volume > 0

    state.run(30, seconds=1)
    book = Order.objects.filter(instrument=GREEN, status="open").exclude(member="MAKLER")
    assert 12 <= book.count() <= 24
    assert Order.objects.filter(member__in=["MAKLER", "WIATRAKI"]).count() == 3

    User.objects.exclude(member="PRAD").update(is_active=False)
    last = Order.objects.latest("id").id
    state.run(1, seconds=90)
    state.run(5)
    assert set(Order.objects.filter(id__gt=last).values_list("member", flat=True)) <= {"PRAD"}


def test_otc_hours_bring_a_deal_to_confirm_and_answers(database):
    state = TradingState(MON, "09:00")
    routine.skip_to(warsaw(MON, "09:30"))
    state.run(2)
    assert [(deal.buyer_id, deal.seller_id) for deal in Deal.objects.filter(status="proposed").order_by("id")] == [
        ("MAKLER", "ELEKTRO"),
        ("PRAD", "WIATRAKI"),
    ]
    terms = {"instrument": GREEN, "side": BUY, "quantity": 100_000, "cleared": True, "counterparty": "OTC-BIOGAZ"}
    proposals = [propose_deal(by=state.visitor, price_grosze=state.price(GREEN, off), **terms) for off in (0, -3000)]
    state.run(1)
    assert [fresh(deal).status for deal in proposals] == ["confirmed", "rejected"]


def test_the_simulation_outlasts_the_database(ex, monkeypatch):
    troubles = [OperationalError("the server has gone"), KeyboardInterrupt()]

    def tick(_simulation):
        raise troubles.pop(0)

    monkeypatch.setattr(live.Simulation, "tick", tick)
    monkeypatch.setattr(live, "PAUSE_SECONDS", 0)
    with pytest.raises(KeyboardInterrupt):
        call_command("simulate_members")


def test_nobody_is_simulated_on_a_real_exchange(real_exchange):
    with pytest.raises(CommandError, match="only in a sandbox"):
        call_command("simulate_members")
