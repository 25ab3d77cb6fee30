import json

import psycopg
import pytest

from exchange.members.models import Notice
from exchange.sequencer.models import Entry
from exchange.sequencer.turn import CHANGES_CHANNEL
from tests.support.exchange import GREEN, TUE, pick, refusal
from tests.support.register import add_client, holdings


@pytest.fixture
def block(ex):
    ex.certify("A", 1000, number="X")
    return ex.post("A", "/blocks", certificate="X", quantity=700)


def test_blocked_rights_do_not_trade(ex, block):
    ex.at(TUE, "12:00")
    assert holdings(ex, "A") == {"X": (300, 700)}
    with refusal("insufficient_rights"):
        ex.sell("A", 301, "30.00")
    assert ex.sell("A", 300, "30.00")["status"] == "open"


def test_a_block_is_bounded_by_its_own_certificate(ex):
    ex.certify("A", 100, number="X"), ex.certify("A", 900), ex.certify("B", 5, number="Y")
    with refusal("insufficient_rights") as caught:
        ex.post("A", "/blocks", certificate="X", quantity=101)
    assert pick(caught.value.body["figures"], "needed", "available") == (101, 100)
    with refusal("insufficient_rights"):
        ex.post("A", "/blocks", certificate="Y", quantity=1)
    with refusal("not_found"):
        ex.post("A", "/blocks", certificate="Y", quantity=1, account="B")
    with refusal("not_found"):
        ex.post("A", "/blocks", certificate="Z", quantity=1)


def test_orders_and_sales_bound_a_block_and_purchases_do_not_help(ex):
    ex.certify("A", 1000, number="X"), ex.endow("B")
    ex.at(TUE, "12:00")
    ex.trade("B", "A", 200, "30.00"), ex.trade("A", "B", 150, "30.00")
    order = ex.sell("A", 300, "40.00")
    with refusal("insufficient_rights") as caught:
        ex.post("A", "/blocks", certificate="X", quantity=501)
    assert pick(caught.value.body["figures"], "available", "promised") == (500, 500)
    ex.post("A", "/blocks", certificate="X", quantity=500)
    assert ex.fresh(order)["status"] == "open"


@pytest.mark.parametrize(("quantity", "left"), [(700, 300), (450, 550)])
def test_redeemed_rights_cease_and_the_rest_is_free(ex, block, quantity, left):
    done = ex.post("registrar", f"/blocks/{block['id']}/redeem", quantity=quantity, decision="URE/1")
    assert pick(done, "status", "redeemed", "decision") == ("redeemed", quantity, "URE/1")
    assert holdings(ex, "A") == {"X": (left, 0)}
    assert ex.get("A", "/cover")["rights"][GREEN]["held"] == left
    assert Notice.objects.get(kind="block_redeemed").user == ex.user("A")


def test_no_more_is_redeemed_than_was_blocked(ex, block):
    ex.post("A", "/blocks", certificate="X", quantity=300)
    with refusal("invalid"):
        ex.post("registrar", f"/blocks/{block['id']}/redeem", quantity=701, decision="URE/1")
    assert holdings(ex, "A") == {"X": (0, 1000)}


def test_only_the_registrar_decides_and_only_once(ex, block):
    path = f"/blocks/{block['id']}"
    with refusal("forbidden"):
        ex.post("A", path + "/release")
    with refusal("not_found"):
        ex.get("B", path)
    assert ex.post("registrar", path + "/release", reason="Withdrawn")["status"] == "released"
    assert holdings(ex, "A") == {"X": (1000, 0)}
    entry = Entry.objects.get(kind="block.released")
    assert (entry.author, entry.data["reason"]) == (ex.user("registrar").email, "Withdrawn")
    with refusal("wrong_state"):
        ex.post("registrar", path + "/release")
    with refusal("wrong_state"):
        ex.post("registrar", path + "/redeem", quantity=1, decision="URE/1")


def test_anyone_with_the_code_sees_where_a_block_stands(ex, block):
    typed = block["verification_code"].replace("-", "").lower()
    seen = ex.get(None, f"/verifications/{typed}")
    assert pick(seen, "status", "quantity", "holder") == ("blocked", 700, "A") and "account" not in seen
    ex.post("registrar", f"/blocks/{block['id']}/release")
    assert ex.get(None, f"/verifications/{typed}")["status"] == "released"
    for wrong in (typed[:-1], "-", str(block["id"])):
        with refusal("not_found"):
            ex.get(None, f"/verifications/{wrong}")


def test_a_seizure_takes_promised_rights_and_removes_the_newest_orders(ex):
    ex.certify("A", 1000, number="X")
    ex.at(TUE, "12:00")
    older, newer = ex.sell("A", 600, "30.00"), ex.sell("A", 400, "30.00")
    seizure = ex.post("registrar", "/seizures", account="A", certificate="X", quantity=400, reason="Court order")
    assert holdings(ex, "A") == {"X": (600, 400)}
    assert [ex.fresh(order)["status"] for order in (older, newer)] == ["open", "removed"]
    assert (len(ex.all("A", "/seizures")), ex.all("B", "/seizures")) == (1, [])
    assert ex.post("registrar", f"/seizures/{seizure['id']}/release")["status"] == "released"
    assert ex.get("A", "/cover")["rights"][GREEN] == {"held": 1000, "available": 400}
    with refusal("wrong_state"):
        ex.post("registrar", f"/seizures/{seizure['id']}/release")


def test_blocked_rights_cannot_be_seized(ex, block):
    with refusal("insufficient_rights"):
        ex.post("registrar", "/seizures", account="A", certificate="X", quantity=301, reason="Court order")


def test_a_register_member_sees_and_redeems_what_a_brokerage_house_keeps_for_it(ex):
    add_client(ex, "FARM", house="A")
    ex.certify("FARM", 10, number="OWN"), ex.certify("A-FARM", 20, number="KEPT"), ex.certify("A", 30)
    assert holdings(ex, "FARM") == {"OWN": (10, 0), "KEPT": (20, 0)}
    block = ex.post("FARM", "/blocks", certificate="KEPT", quantity=5, account="A-FARM")
    assert block["holder"] == "Farma Żółć"
    assert {notice.user.name for notice in Notice.objects.filter(kind="block_blocked")} == {"A", "FARM"}
    with refusal("not_found"):
        ex.post("FARM", "/blocks", certificate="KEPT", quantity=5, account="A")
    with refusal("forbidden"):
        ex.sell("FARM", 1, "30.00")


def test_a_clients_open_pages_hear_of_a_delivery_to_its_account(ex, database_url):
    add_client(ex, "FARM", house="A"), add_client(ex, "IDLE", house="A")
    ex.endow("AB")
    ex.at(TUE, "12:00")
    ex.sell("B", 10, "30.00"), ex.buy("A", 10, "30.00", account="A-FARM")
    ex.at(TUE, "14:59")
    with psycopg.connect(database_url, autocommit=True) as listener:
        listener.execute(f"LISTEN {CHANGES_CHANNEL}")
        ex.at(TUE, "15:00")
        # The first is the move of the clock.
        _clock, run, *_rest = (
            json.loads(notification.payload) for notification in listener.notifies(timeout=30, stop_after=2)
        )
    assert run["members"] == ["A", "B", "FARM"]
