import hashlib

import pytest

from exchange.members import keys
from exchange.members.models import Account, Admission, ApiKey, Notice
from exchange.sequencer.models import Venue
from exchange.trading.models import CallAuction
from tests.support.exchange import EUA, GREEN, MON, THU, TUE, WED, Exchange, pick, refusal

ORDER = {"instrument": GREEN, "side": "buy", "quantity": 5, "price": "27.00", "validity": "gte"}


@pytest.fixture
def trading(ex):
    ex.endow()
    ex.at(TUE, "12:00")
    return ex


def test_a_session_from_certificate_to_settlement(ex):
    ex.certify("A", 80_000, number="FARM/7")
    ex.deposit("B", "3000.00")
    ex.at(MON, "09:30")
    ex.sell("A", 50_000, "26.80"), ex.buy("B", 60_000, "27.10", validity="gtd", until=TUE)
    assert ex.get("A", f"/instruments/{GREEN}/book")["indicative"] == {
        "low": "27.10",
        "high": "27.10",
        "volume": 50_000,
    }
    ex.at(TUE, "11:01")
    ex.buy("B", 5_001, "27.45"), ex.sell("A", 10_000, "27.00")
    assert ex.trades("kind", "quantity", "price", "value") == [
        ("auction", 50_000, "27.10", "1355.00"),
        ("continuous", 5_001, "27.45", "137.28"),
        ("continuous", 4_999, "27.10", "135.47"),
    ]
    ex.at(TUE, "13:29:59.999999")
    assert ex.result(TUE) is None
    ex.at(TUE, "15:00")
    assert pick(ex.result(TUE), "index", "auction_price", "volume", "value") == ("27.13", "27.10", 60_000, "1627.75")
    assert [pick(row, "certificate", "free") for row in ex.all("B", "/holdings")] == [("FARM/7", 60_000)]
    assert pick(ex.get("B", "/cover"), "cash", "required") == ("1372.25", "135.53")
    ex.at(WED)
    assert ex.get("B", "/cover")["required"] == "0.00"


def test_the_seed_is_committed_to_beforehand_and_revealed_after_the_last_close(database):
    ex = Exchange(seed="")
    ex.endow("AB")
    commitment = ex.get(None, f"/calendar/{TUE}")["seed_sha256"]
    ex.at(TUE, "10:00")
    ex.buy("A", 10, "28.00"), ex.sell("B", 10, "26.00")
    ex.at(TUE, "13:59:59")
    assert ex.get(None, f"/calendar/{TUE}")["seed"] is None
    ex.at(TUE, "14:00")
    seed = ex.get(None, f"/calendar/{TUE}")["seed"]
    assert hashlib.sha256(seed.encode()).hexdigest() == commitment != ex.get(None, f"/calendar/{THU}")["seed_sha256"]
    odd = hashlib.sha256(f"{seed}:{GREEN}:1".encode()).digest()[-1] % 2
    assert CallAuction.objects.get(instrument=GREEN).price_grosze == (2800 if odd else 2600)


def test_a_yearly_instrument_trades_from_its_first_certificate_until_its_last_day(database):
    ex = Exchange("2027-06-29", "12:00")
    with refusal("not_quoted"):
        ex.buy("A", 1, "2000.00", "PMEF-2026")
    ex.certify("A", 10, article=57)
    order = ex.sell("A", 10, "2000.00", "PMEF-2026")
    ex.at("2027-06-30", "23:59:59")
    assert ex.fresh(order)["status"] == "open"
    ex.at("2027-07-01")
    assert (ex.fresh(order)["status"], ex.get(None, "/instruments/PMEF-2026")["phase"]) == ("expired", "closed")


def test_a_timed_order_and_a_stop_survive_a_restart(trading):
    timed = trading.buy("A", 1, "20.00", validity="timed", until=f"{TUE}T12:30")
    trigger = {"instrument": GREEN, "on": "last", "when": "at_or_above", "price": "27.00"}
    stop = trading.buy("A", 1, "21.00", trigger=trigger)
    Venue.objects.update(epoch="00000000-0000-0000-0000-000000000001")
    trading.at(TUE, "12:30")
    trading.trade("C", "D", 1, "27.00")
    assert pick(trading.fresh(timed), "status", "until") == ("expired", f"{TUE}T12:30:00+01:00")
    assert pick(trading.fresh(stop), "status", "trigger") == ("open", trigger)


def test_the_largest_order_keeps_every_grosz(ex):
    ex.certify("A", 10**12), ex.deposit("B", "1000000000000000.00")
    ex.at(TUE, "12:00")
    ex.trade("B", "A", 10**12 - 1, "999999.99")
    ex.at(TUE, "15:00")
    assert ex.get("A", "/cover")["cash"] == ex.result(TUE)["value"] == "999999989999000.00"


@pytest.mark.parametrize(
    ("change", "field"),
    [
        *(({"quantity": bad}, "quantity") for bad in (0, 10**12 + 1, 2.0, "2", True, None)),
        *(({"price": bad}, "price") for bad in (27, "27,00", "1e2", "27.001", "1000000.01", "٢٧", "27\n", None)),
        ({"side": ["buy"]}, "side"),
        ({"instrument": "PM\0"}, "instrument"),
        ({"locall": True}, "locall"),
        ({"local": "yes"}, "local"),
        ({"validity": "gtd", "until": "2027-02-30"}, "until"),
        ({"validity": "timed", "until": "2027-03-28T02:30"}, "until"),
        ({"trigger": {"instrument": GREEN, "on": "last", "when": "at_or_above", "price": "0"}}, "trigger.price"),
    ],
)
def test_malformed_input_names_its_field_even_when_the_market_is_closed(ex, change, field):
    with refusal("invalid") as caught:
        ex.post("A", "/orders", **ORDER | change)
    assert list(caught.value.body["fields"]) == [field]


@pytest.mark.parametrize("body", ["{", "[]", "null", "[" * 100_000, '{"\\ud800": 1}', b"\xff"], ids=range(6))
def test_a_body_that_is_no_json_object_is_invalid(ex, body):
    with refusal("invalid"):
        ex.call("A", "POST", "/orders", body)


def test_a_refusal_gives_its_figures_to_programs_and_to_people(trading):
    with refusal("insufficient_rights") as caught:
        trading.sell("A", 1_000_001, "27.00")
    assert pick(caught.value.body["figures"], "needed", "available") == (1_000_001, 1_000_000)
    assert "1,000.001\N{NO-BREAK SPACE}MWh" in caught.value.body["message"]


def test_a_key_gets_its_first_reply_again_whatever_has_happened_since(trading):
    first = trading.request("A", "POST", "/orders", ORDER, **{"Idempotency-Key": "k"})
    trading.sell("B", 5, "27.00")
    again = trading.request("A", "POST", "/orders", dict(reversed(ORDER.items())), **{"Idempotency-Key": "k"})
    assert (again.status_code, again.content) == (201, first.content)
    assert trading.call("B", "POST", "/orders", ORDER, **{"Idempotency-Key": "k"})["member"] == "B"
    with refusal("idempotency_conflict"):
        trading.call("A", "POST", "/kill-switch", {}, **{"Idempotency-Key": "k"})
    with refusal("invalid"):
        trading.call("A", "POST", "/orders", ORDER, **{"Idempotency-Key": "k" * 201})


def test_a_key_gets_its_first_refusal_again(ex):
    ex.at(TUE, "12:00")
    for _ in range(2):
        with refusal("insufficient_collateral"):
            ex.call("A", "POST", "/orders", ORDER, **{"Idempotency-Key": "k"})
        ex.deposit("A", "100.00")


def test_a_batch_answers_each_command_in_its_place(trading):
    theirs = trading.buy("B", 1, "20.00")["id"]
    batch = [
        {"action": "place", **ORDER},
        {"action": "modify", "id": theirs + 1, "quantity": 3},
        {"action": "place", **ORDER, "price": "x"},
        {"action": "cancel", "id": theirs},
        "nonsense",
        {"action": "cancel", "id": theirs + 1},
        {"action": "cancel", "id": theirs + 1},
    ]
    results = trading.post("A", "/orders/batch", commands=batch)["results"]
    assert [result.get("code") or pick(result, "status", "quantity") for result in results] == [
        ("open", 5),
        ("open", 3),
        "invalid",
        "not_found",
        "invalid",
        ("cancelled", 3),
        "wrong_state",
    ]
    with refusal("invalid"):
        trading.post("A", "/orders/batch", commands=[batch[0]] * 1001)


def test_lists_page_without_losing_or_repeating_a_row(trading):
    ids = [trading.buy("A", 1, "20.00")["id"] for _ in range(5)]
    assert [row["id"] for row in trading.all("A", "/orders?limit=2&status=open")] == ids
    assert trading.all(None, "/instruments?limit=3") == trading.all(None, "/instruments")
    for query in ("limit=1001", "limit=0", "after=x", "staus=open"):
        with refusal("invalid"):
            trading.get("A", f"/orders?{query}")


def test_a_member_learns_nothing_of_the_other_side(trading):
    trading.trade("A", "B", 5, "27.00")
    (seen,) = trading.all("A", "/trades")
    assert pick(seen, "buyer", "seller", "seller_account", "sell_order") == ("A", None, None, None)
    for order_id in (1, 10**30):
        with refusal("not_found"):
            trading.post("A", f"/orders/{order_id}/cancel")


def test_holdings_are_checked_by_account_and_cash_by_member(ex):
    Account.objects.create(code="A-CLIENT", member_id="A", kind="client")
    Admission.objects.filter(member="B", market="RPM").delete()
    Venue.objects.update(reference_version=-2)
    ex.certify("A-CLIENT", 100), ex.deposit("A", "27.00")
    ex.at(TUE, "12:00")
    with refusal("insufficient_rights"):
        ex.sell("A", 100, "30.00")
    ex.sell("A", 100, "30.00", account="A-CLIENT"), ex.buy("A", 1000, "27.00", account="A-CLIENT")
    with refusal("insufficient_collateral"):
        ex.buy("A", 1, "27.00")
    with refusal("not_found"):
        ex.sell("C", 1, "30.00", account="A-CLIENT")
    with refusal("not_admitted"):
        ex.buy("B", 1, "27.00", local=True)


def test_a_member_is_told_of_orders_that_lost_their_cover(trading):
    order = trading.buy("A", 1000, "27.00")
    trading.deposit("A", "-999999.00")
    assert pick(trading.fresh(order), "status", "reason") == ("removed", "insufficient_collateral")
    assert Notice.objects.get(kind="orders_removed").user == trading.user("A")


def test_keys_are_stored_hashed_and_can_be_read_only(trading):
    key, trading.keys["viewer"] = keys.issue(trading.user("A"), name="viewer", read_only=True)
    assert trading.keys["viewer"] not in str(ApiKey.objects.values().get(id=key.id))
    assert trading.all("viewer", "/orders") == []
    with refusal("forbidden"):
        trading.post("viewer", "/orders", **ORDER)
    trading.keys["viewer"] += "x"
    with refusal("unauthenticated"):
        trading.get("viewer", "/instruments")


def test_a_deposit_removes_no_order_even_if_the_member_is_still_beyond_its_limit(trading):
    trading.patch("board", f"/instruments/{EUA}", reference_price="300.00")
    trading.post("clearing", "/allowances", account="B", instrument=EUA, quantity=5000)
    order = trading.buy("A", 1000, "27.00")
    trading.trade("A", "B", 5000, "300.00", EUA)
    trading.deposit("A", "1.00")
    assert trading.fresh(order)["status"] == "open"
    trading.at(TUE, "15:00")
    assert trading.fresh(order)["status"] == "removed"


def test_a_refused_validity_is_named_for_people_and_coded_for_programs(ex):
    ex.endow("A")
    ex.at(MON, "10:00")
    body = {"instrument": GREEN, "side": "buy", "quantity": 1, "price": "27.00", "validity": "fak"}
    refused = ex.request("A", "POST", "/orders", body).json()
    assert refused["figures"] == {"validity": "fak", "allowed": "gte, gtd"}
    assert "Fill and kill" in refused["message"] and "Good until expiry, Good until date." in refused["message"]
    assert (
        "Zrealizuj i anuluj" in ex.request("A", "POST", "/orders", body, **{"Accept-Language": "pl"}).json()["message"]
    )
