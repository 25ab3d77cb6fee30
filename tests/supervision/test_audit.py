import csv
import io
import json

from django.utils import translation

from exchange.sequencer.models import Entry
from exchange.sequencer.runner import sequenced
from exchange.supervision.labels import journal as journal_labels
from tests.support.exchange import EUA, GREEN, MON, TUE, WED, pick, refusal, warsaw
from tests.support.otc import agree, propose
from tests.support.supervision import set_parameter


def searched(ex, query, *names):
    return [pick(entry, *names) for entry in ex.all("supervisor", f"/journal?{query}")]


def download(ex, query=""):
    response = ex.request("supervisor", "GET", f"/order-records?{query}")
    assert response.streaming
    return b"".join(response.streaming_content).decode("utf-8-sig")


def test_the_journal_is_searched_by_each_column(rif_open):
    ex = rif_open
    ex.sell("A", 10, "330.00", EUA)
    ex.at(MON, "11:30")
    with refusal("outside_band"):
        ex.patch("A", "/orders/1", price="999.00")
    ex.buy("B", 4, "330.00", EUA)
    assert searched(ex, "order=1", "kind") == [("order.placed",), ("order.refused",), ("order.executed",)]
    assert searched(ex, "kind=order&member=B", "order") == [(2,), (2,)]
    assert searched(ex, "kind=order.placed&author=A@member.example", "order") == [(1,)]
    assert searched(ex, f"kind=order.placed&instrument={EUA}&until={MON}T11:30", "order") == [(1,)]
    assert searched(ex, f"kind=order.placed&since={MON}T11:30", "order") == [(2,)]
    assert searched(ex, f"kind=order&instrument={GREEN}") == searched(ex, "kind=unheard") == []
    assert searched(ex, "order=1", "text")[0][0].startswith(
        "Order – placed: side: sell; quantity: 10; price: 330.00\N{NO-BREAK SPACE}PLN"
    )
    with refusal("forbidden"):
        ex.get("A", "/journal")


def test_a_search_by_time_finds_the_entries_before_a_step_that_ran_late(ex):
    ex.at(MON, "09:00")
    ex.deposit("A", "1.00")
    with sequenced(None) as turn:
        turn.now = warsaw(MON, "07:00")
        turn.record("step.ran")
    assert searched(ex, f"member=A&since={MON}T08:00", "author") == [("clearing@exchange.example",)]


@translation.override("en")
def test_any_entry_can_be_put_in_words():
    data = {
        "width_bp": 1550,
        "note": "2027-13-45",
        "until": "2027-02-01T10:00:00.000000+00:00",
        "on": [1, 2],
        "no": None,
        "error": "KeyError: 'price_grosze'",
        "reason": "removed_by_decision",
    }
    undeclared = {
        "width": "15.50%",
        "note": "2027-13-45",
        "until": "2027-02-01 11:00:00",
        "on": "1, 2",
        "error": "KeyError: 'price_grosze'",
        "reason": "removed_by_decision",
    }
    assert dict(journal_labels.facts(Entry(kind="outside.noted", data=data))) == undeclared
    # Of these keys, this event declares only `reason`, with words for its codes.
    declared = Entry(kind="order.removed", data=data)
    assert dict(journal_labels.facts(declared)) == undeclared | {"reason": "removed by decision"}


def test_order_records_hold_every_event_with_its_regulatory_fields(rif_open):
    ex = rif_open
    ex.at(MON, "11:00:00.000123")
    ex.sell("A", 10, "330.00", EUA, particulars={"client": "=CLIENT", "execution": "ALGO-7"})
    ex.buy("B", 4, "330.00", EUA)
    with refusal("too_large"):
        ex.buy("B", 10_001, "330.00", EUA)
    with refusal("outside_band"):
        ex.patch("A", "/orders/1", price="999.00")
    with refusal("not_found"):
        ex.post("B", "/orders/1/cancel")
    ex.post("A", "/orders/1/cancel")
    records = json.loads(download(ex, f"format=json&member=A&instrument={EUA}"))
    assert [pick(record, "event", "price", "remaining", "trade", "reason") for record in records] == [
        ("placed", "330.00", 10, None, None),
        ("executed", "330.00", 6, 1, None),
        ("refused", "999.00", None, None, "outside_band"),
        ("cancelled", "330.00", 6, None, None),
    ]
    assert {pick(record, "time", "order", "instrument", "client", "execution", "validity") for record in records} == {
        ("2027-02-01T10:00:00.000123Z", 1, EUA, "=CLIENT", "ALGO-7", "gte")
    }
    rows = list(csv.DictReader(io.StringIO(download(ex))))
    assert rows[0]["client"] == "'=CLIENT"
    refused = [pick(row, "refused_action", "reason", "account") for row in rows if row["member"] == "B"][-2:]
    assert refused == [("place", "too_large", "B"), ("cancel", "not_found", "")]
    assert [order["id"] for order in ex.all("supervisor", "/all-orders?member=B")] == [2]


def test_a_members_self_trades_make_one_flag_that_the_staff_closes(rif_open):
    ex = rif_open
    ex.trade("A", "A", 10, "300.00", EUA), ex.trade("A", "A", 5, "300.00", EUA), ex.trade("B", "A", 5, "300.00", EUA)
    ex.at(TUE, "18:00")
    (flag,) = ex.all("supervisor", "/flags")
    assert pick(flag, "kind", "member", "day") == ("self_trade", "A", MON)
    assert flag["summary"] == "Trades with itself: 2, for 15\N{NO-BREAK SPACE}EUA in all."
    with refusal("forbidden"):
        ex.post("supervisor", "/flags/1/close", finding="Read-only")
    assert ex.post("operator", "/flags/1/close", finding="Two clients")["status"] == "closed"
    with refusal("wrong_state"):
        ex.post("operator", "/flags/1/close", finding="Again")


def test_far_otc_prices_and_dropped_confirmed_deals_are_flagged(ex):
    def deal(quantity, price, *, confirmed=True):
        (agree if confirmed else propose)(ex, "A", "sell", quantity, price, "B", cleared=False)

    ex.endow("AB")
    set_parameter("supervision.otc_deviation", 1000)
    ex.at(MON, "10:00")
    deal(1, "1.00")
    ex.at(TUE, "12:00")
    ex.trade("B", "A", 10, "100.00")
    ex.at(WED, "10:00")
    deal(1, "110.00"), deal(1, "89.99"), deal(1, "100.00", confirmed=False)
    deal(900_000, "100.00"), deal(900_000, "100.00")
    ex.at(WED, "13:30")
    flags = ex.all("board", "/flags")
    assert [pick(flag, "kind", "subject", "member", "counterparty") for flag in flags] == [
        ("otc_price", "4", "B", "A"),
        ("dropped_deal", "6", "B", "A"),
    ]
    assert "10.01%" in flags[0]["summary"]
    assert "The seller lacked the rights." in flags[1]["summary"]
