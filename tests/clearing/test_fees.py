"""Fees and VAT: what is charged, when, and how often."""

from clearing import parameters
from exchange.members.models import Member
from exchange.rules.units import Unit
from exchange.sequencer.runner import sequenced
from exchange.supervision import parameters as supervision
from exchange.trading.models import Trade
from exchange.trading.operations import trades
from tests.support.books import cash, differences, fall_short, set_parameter
from tests.support.exchange import EUA, FRI, MON, THU, TUE, WED, pick, refusal


def charged(ex, member):
    return [pick(row, "statement", "kind", "fee", "vat") for row in ex.all(member, "/fees")]


def test_nothing_is_charged_by_default(ex):
    ex.endow("AB")
    ex.at(TUE, "12:00")
    ex.trade("B", "A", 1000, "30.00")
    ex.at(TUE, "15:00")
    assert ex.all("clearing", "/fees") == []
    assert set(ex.get("A", "/fees/tariff")["rates"].values()) == {"0.00"}


def test_both_sides_owe_the_rates_of_the_day_apart_from_their_cash(ex):
    set_parameter(parameters.FEE_BY_VOLUME[Unit.KWH], 8), set_parameter(parameters.VAT, 2300)
    set_parameter(parameters.FEE_BY_VALUE["RPM"], 100, holds_from=THU)
    ex.certify("A", 20_000), ex.deposit("B", "600.00")
    for day in (TUE, THU):
        ex.at(day, "12:00")
        ex.trade("B", "A", 10_000, "30.00")
    ex.at(FRI, "15:00")
    assert charged(ex, "A") == [(TUE, "sale", "0.80", "0.18"), (THU, "sale", "3.80", "0.87")]
    assert charged(ex, "B") == [(TUE, "purchase", "0.80", "0.18"), (THU, "purchase", "3.80", "0.87")]
    assert pick(ex.get("B", "/cover"), "cash", "limit", "required", "dues") == ("0.00", "0.00", "0.00", "5.65")
    with refusal("not_allowed"):
        ex.post("clearing", "/fees/payments", member="A", amount="5.66")
    assert ex.post("clearing", "/fees/payments", member="A", amount="5.00")["dues"] == "0.65"
    assert cash(ex, "A") == ["600.00"]
    assert differences() == []


def test_a_cancelled_trade_carries_no_fee_but_the_request_does(ex):
    set_parameter(parameters.FEE_BY_VOLUME[Unit.ALLOWANCE], 10), set_parameter(parameters.VAT, 2300)
    set_parameter(supervision.CANCELLATION_FEE, 10_000)
    ex.post("clearing", "/allowances", account="A", instrument=EUA, quantity=10)
    ex.patch("board", f"/instruments/{EUA}", reference_price="300.00")
    ex.at(MON, "11:00")
    ex.trade("B", "A", 10, "300.00", EUA)
    request = ex.post("B", "/cancellation-requests", trade=1, error="price")["id"]
    ex.post("A", f"/cancellation-requests/{request}/answer", consent=True)
    ex.post("board", f"/cancellation-requests/{request}/decide", cancel=True)
    ex.at(WED)
    assert (charged(ex, "A"), charged(ex, "B")) == ([], [(MON, "cancellation", "100.00", "23.00")])


def test_a_suspended_trade_is_charged_once_and_refunded_if_it_is_cancelled(ex):
    set_parameter(parameters.FEE_BY_VOLUME[Unit.KWH], 100), set_parameter(parameters.VAT, 2300)
    set_parameter(parameters.VAT, 800, holds_from=WED)
    fall_short(ex)
    ex.at(THU)
    with sequenced(ex.user("board")) as turn:
        trades.cancel(turn, [Trade.objects.get().terms()], reason="malfunction")
    assert ex.all("A", "/shortfalls") == []
    ex.at(FRI, "15:00")
    assert charged(ex, "A") == [(TUE, "sale", "1.00", "0.23"), (THU, "refund", "-1.00", "-0.23")]
    assert ex.get("A", "/cover")["dues"] == "0.00"
    assert differences() == []


def test_each_throttled_order_is_charged_once(ex):
    set_parameter(parameters.EXCESS_ORDER_FEE, 5)
    ex.at(MON, "10:00")
    with refusal("insufficient_collateral"):
        ex.buy("A", 1, "30.00")
    with sequenced(None) as turn:
        Member.objects.filter(code="A").update(orders_per_second=0)
        turn.reference_changed()
    for day, time in ((MON, "10:00"), (MON, "14:59"), (MON, "15:00"), (TUE, "10:00")):
        ex.at(day, time)
        with refusal("throttled"):
            ex.buy("A", 1, "30.00")
    ex.at(FRI)
    lines = [pick(row, "statement", "day", "count", "fee") for row in ex.all("A", "/fees?kind=excess_orders")]
    assert lines == [(MON, MON, 2, "0.10"), (TUE, MON, 1, "0.05"), (TUE, TUE, 1, "0.05")]
