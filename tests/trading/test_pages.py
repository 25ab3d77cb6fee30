import json
from itertools import count

import pytest

from exchange.trading.models import Order
from tests.support.browser import client_for
from tests.support.exchange import EUA, GREEN, THU, TUE, pick

TICKET = {"side": "buy", "quantity": "1,5", "price": "27,10", "validity": "day", "account": "A"}
_tokens = count(10**8)


@pytest.fixture
def broker(ex):
    ex.endow()
    ex.at(TUE, "12:00")
    return client_for(ex.user("A"), "pl")


def send(client, path=f"/trade/{GREEN}/ticket", token=None, **data):
    return client.post(path, data | {"_token": token or next(_tokens)}, headers={"HX-Request": "true"})


def test_a_ticket_sent_twice_places_one_order(broker):
    replies = [send(broker, token="the-same-token", **TICKET) for _ in range(2)]
    assert list(Order.objects.values_list("quantity", "price_grosze", "validity")) == [(1500, 2710, "day")]
    assert replies[0]["HX-Trigger"] == replies[1]["HX-Trigger"]


@pytest.mark.parametrize(
    ("change", "field"),
    [
        ({"side": "sell", "quantity": "1 000,001"}, "quantity"),
        ({"price": ""}, "price"),
        ({"validity": "gtd"}, "until_day"),
        ({"validity": "gtd", "until_day": "2027-02-01"}, "until_day"),
        ({"validity": "timed", "until_time": "11:59"}, "until_time"),
        ({"validity": "fak", "local": "on"}, "validity"),
        ({"account": "B"}, "account"),
    ],
)
def test_a_refusal_stands_beside_its_field(broker, change, field):
    assert list(send(broker, **TICKET | change).context["form"].errors) == [field]
    assert not Order.objects.exists()


def test_the_ticket_places_timed_stops_and_regulatory_fields(ex, broker):
    ex.patch("board", f"/instruments/{EUA}", reference_price="300.00")
    trigger = {"trigger_instrument": EUA, "trigger_on": "ask", "trigger_when": "at_or_below", "trigger_price": "290"}
    terms = {"quantity": "3", "price": "300", "validity": "timed", "until_time": "13:00", "execution": "ALGO-7"}
    send(broker, f"/trade/{EUA}/ticket", stop="on", **TICKET | terms | trigger)
    (order,) = ex.all("A", "/orders")
    assert pick(order, "status", "quantity", "until") == ("waiting", 3, f"{TUE}T13:00:00+01:00")
    assert (order["trigger"]["price"], order["particulars"]["execution"]) == ("290.00", "ALGO-7")


@pytest.mark.parametrize(
    ("change", "asks"),
    [
        ({"price": "29,70"}, False),
        ({"price": "29,71"}, True),
        ({"quantity": "10"}, False),
        ({"quantity": "10,001"}, True),
    ],
)
def test_a_far_price_or_a_large_quantity_asks_first(ex, broker, change, asks):
    for _ in range(5):
        ex.trade("C", "D", 1000, "27.00")
    assert bool(send(broker, **TICKET | change).context["confirmation"]) == asks
    assert len(ex.all("A", "/orders")) == (not asks)


def test_a_row_button_tells_of_a_refusal(ex, broker):
    order = ex.buy("A", 1, "27.00")
    ex.sell("B", 1, "27.00")
    assert list(json.loads(send(broker, f"/orders/{order['id']}/cancel")["HX-Trigger"])) == ["kurs:refused"]


def test_an_orders_story_has_every_change_and_never_names_the_other_side(ex, broker):
    order = ex.sell("A", 9000, "27.00")
    path = f"/orders/{order['id']}"
    ex.patch("A", path, quantity=8000), ex.patch("A", path, price="26.90"), ex.buy("B", 1000, "27.00")
    ex.request("A", "PATCH", path, {"quantity": 10**9}), ex.request("B", "POST", f"{path}/cancel")
    ex.post("A", "/kill-switch")
    events = ex.all("A", f"{path}/events")
    assert [pick(event, "change", "reason", "trade") for event in events] == [
        ("placed", None, None),
        ("modified", None, None),
        ("modified", None, None),
        ("executed", None, 1),
        ("refused", "insufficient_rights", None),
        ("suspended", "kill_switch", None),
    ]
    page = client_for(ex.user("A")).get(path).text
    assert page.index("keeping its place") < page.index("with a new time") < page.index("in trade 1")
    assert "b@member.example" not in page + str(events)
    assert client_for(ex.user("B")).get(path).status_code == 404


def test_the_screen_compares_the_last_price_with_the_session_before(ex, broker):
    ex.trade("C", "D", 10, "20.00"), ex.trade("C", "D", 10, "25.00")
    ex.at(THU, "12:00")
    ex.trade("C", "D", 10, "30.00"), ex.trade("C", "D", 10, "25.50")
    assert broker.get(f"/trade/{GREEN}").context["market"].last.change_bp == 200
    assert [row["price"] for row in ex.all("A", f"/instruments/{GREEN}/tape")] == ["30.00", "25.50"]


def test_the_export_of_trades_hides_the_other_side(ex, broker):
    ex.trade("A", "B", 1500, "27.00")
    (row,) = json.loads(b"".join(broker.get("/trades?export=json").streaming_content))
    assert pick(row, "side", "quantity", "value", "counterparty") == ("buy", "1.500", "40.50", None)
