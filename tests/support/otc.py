"""OTC deals through the API."""

from tests.support.exchange import GREEN


def propose(ex, member, side, quantity, price, other, *, cleared=True, instrument=GREEN, **more):
    terms = {"instrument": instrument, "side": side, "quantity": quantity, "price": price, "cleared": cleared}
    return ex.post(member, "/otc-deals", counterparty=f"OTC-{other}" if cleared else other, **terms, **more)


def act(ex, member, deal, action, **body):
    return ex.post(member, f"/otc-deals/{deal['id']}/{action}", **body)


def confirm(ex, member, deal, **more):
    return act(ex, member, deal, "confirm", version=deal["version"], **more)


def agree(ex, member, side, quantity, price, other, **more):
    return confirm(ex, other, propose(ex, member, side, quantity, price, other, **more))


def outcome(ex, deal):
    now = ex.get(deal["proposer"], f"/otc-deals/{deal['id']}")
    return now["reason"] or now["status"]
