"""Trading that gives the public site something to show."""

from exchange.publication.operations import results
from exchange.sequencer.runner import sequenced
from exchange.trading.models import Trade
from exchange.trading.operations import trades
from tests.support.browser import client_for
from tests.support.exchange import EUA


def open_allowances(ex):
    ex.patch("board", f"/instruments/{EUA}", reference_price="300.00")
    ex.post("clearing", "/allowances", account="B", instrument=EUA, quantity=1_000_000)


def cancel_trade(ex, trade_id, reason="A wrong price"):
    trade = Trade.objects.get(id=trade_id)
    with sequenced(ex.user("board")) as turn:
        trades.cancel(turn, [trade.terms()], reason=reason)
        results.correct(turn, trade.instrument.market, trade.day, reason=reason)


def set_feed(ex, mode, market="RIF", who="board", **terms):
    return ex.call(who, "PUT", f"/public-feeds/{market}", {"mode": mode, "reason": "Safety of trading"} | terms)


def past(day, index, instrument="PMOZE_A", segment="session", **more):
    return {"date": str(day), "instrument": instrument, "segment": segment, "index": index} | more


def load_past(ex, *rows, who="board"):
    return ex.post(who, "/indices/past-values", rows=list(rows))


def read(path, language="en"):
    """What a visitor gets."""
    response = client_for(None, language).get(path)
    assert response.status_code == 200, (path, response.status_code)
    return response.getvalue().decode()
