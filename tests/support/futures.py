"""Setting up and reading the futures market."""

from exchange.markets.operations import enrolment
from exchange.members.models import Account
from exchange.sequencer.runner import sequenced
from tests.support.exchange import MAY, THU, TUE, Exchange, pick

EXPIRY_TUE, EXPIRY, DELIVERY = "2027-05-18", "2027-05-20", "2027-05-21"


def set_references(ex, prices):
    for code, price in prices.items():
        ex.patch("board", f"/instruments/{code}", reference_price=price)


def expiry_week():
    """An exchange in the settlement window of the last Tuesday of the May series."""
    ex = Exchange(EXPIRY_TUE, "07:00")
    set_references(ex, {MAY: "100.00"})
    ex.at(EXPIRY_TUE, "13:10")
    return ex


def add_client(member, code):
    with sequenced(None) as turn:
        enrolment.add_account(turn, member, code, kind=Account.Kind.CLIENT)


def settlement(ex, code=MAY, day=TUE):
    return pick(ex.result(day, code), "settlement_price", "settlement_method")


def cancel_trade(ex, trade):
    """Take one of `ex.trades()` through a request, the consent and the board's decision."""
    request = ex.post(trade["buyer"], "/cancellation-requests", trade=trade["id"], error="price")
    path = f"/cancellation-requests/{request['id']}"
    ex.post(trade["seller"], f"{path}/answer", consent=True)
    ex.post("board", f"{path}/decide", cancel=True)


def overdue_call(ex):
    """Leaves A long of 3 May contracts and 30,000 PLN short, on Thursday at 09:00. Returns its call's id."""
    ex.deposit("B", "100000.00")
    ex.trade("A", "B", 3, "100.00", MAY)
    ex.at(THU, "09:00")
    return ex.all("A", "/margin-calls")[0]["id"]
