from types import SimpleNamespace

import pytest

from exchange.publication.models import Announcement
from exchange.sequencer import throttle
from tests.support.control import last_notice, suspend, told
from tests.support.exchange import GREEN, TUE, WHITE, pick, refusal
from tests.support.supervision import journalled


@pytest.fixture
def orders(ex):
    ex.endow("AB")
    ex.at(TUE, "12:00")
    stop = {"instrument": GREEN, "on": "last", "when": "at_or_above", "price": "50.00"}
    return {
        "green": ex.buy("A", 1, "20.00"),
        "stop": ex.buy("A", 1, "20.00", validity="day", trigger=stop),
        "local": ex.buy("A", 1, "20.00", local=True),
        "white": ex.buy("A", 1, "2000.00", WHITE),
        "other": ex.buy("B", 1, "20.00"),
    }


def removed(ex, orders):
    return [name for name, order in orders.items() if ex.fresh(order)["status"] == "removed"]


def test_a_members_request_is_declined_or_granted(ex, orders):
    first = ex.post("A", "/removal-requests", reason="our system is down")
    with refusal("duplicate"):
        ex.post("A", "/removal-requests", reason="again")
    assert (told("removal_requested"), ex.all("B", "/removal-requests")) == (["board", "operator"], [])
    ex.post("operator", f"/removal-requests/{first['id']}/decline", reason="use the kill switch")
    with refusal("wrong_state"):
        ex.post("operator", f"/removal-requests/{first['id']}/grant")
    assert (removed(ex, orders), told("removal_declined")) == ([], ["A"])
    second = ex.post("A", "/removal-requests", instrument=GREEN, reason="still down")
    assert pick(ex.post("operator", f"/removal-requests/{second['id']}/grant"), "status", "removed") == ("granted", 2)
    assert removed(ex, orders) == ["green", "stop"]
    assert ex.fresh(orders["green"])["reason"] == "removed_on_request"


def test_named_orders_are_removed_all_or_none(ex, orders):
    ids = [orders[name]["id"] for name in ("white", "other")]
    with refusal("wrong_state"):
        ex.post("operator", "/order-removals", member="A", orders=ids, reason="duplicates")
    assert ex.post("operator", "/order-removals", orders=ids, reason="duplicates") == {"removed": ids}
    assert (removed(ex, orders), told("removal_decided")) == (["white", "other"], ["A", "B"])
    assert ex.get("B", "/cover")["required"] == "0.00"
    assert [(entry.author, entry.data["reason"]) for entry in journalled("orders.removal_decided")] == [
        ("operator@exchange.example", "duplicates")
    ]


def test_everybodys_orders_go_only_where_trading_is_suspended(ex, orders):
    suspend(ex, "operator", f"{TUE}T13:00", instrument=GREEN)
    for scope in ({}, {"market": "RPM"}, {"instrument": WHITE}):
        with refusal("wrong_state"):
            ex.post("board", "/order-removals", reason="stale prices", **scope)
    ex.post("board", "/order-removals", instrument=GREEN, reason="stale prices")
    assert removed(ex, orders) == ["green", "stop", "other"]


def test_a_throttled_member_can_still_cancel_and_pull_the_kill_switch(ex, orders, monkeypatch):
    wall = SimpleNamespace(time=lambda: 1000.0)
    monkeypatch.setattr(throttle, "time", wall)
    ex.call("operator", "PUT", "/throttles/A", {"orders_per_second": 2, "reason": "a runaway program"})
    assert "a runaway program" in last_notice("throttle_changed")
    ex.buy("A", 1, "20.00")
    ex.patch("A", f"/orders/{orders['green']['id']}", price="21.00")
    response = ex.request("A", "POST", f"/orders/{orders['local']['id']}/activate")
    assert (response.status_code, response["Retry-After"], response.json()["code"]) == (429, "1", "throttled")
    ex.buy("B", 1, "20.00")
    assert ex.post("A", f"/orders/{orders['green']['id']}/cancel")["status"] == "cancelled"
    ex.post("A", "/kill-switch")
    assert ex.fresh(orders["white"])["status"] == "local"
    assert ex.all("supervisor", "/throttles")[0] == {"member": "A", "orders_per_second": 2, "excess": 1}

    wall.time = lambda: 1001.0
    order = {"action": "place", "instrument": GREEN, "side": "buy", "quantity": 1, "price": "20.00", "validity": "gte"}
    results = ex.post("A", "/orders/batch", commands=[order | {"quantity": 10**12}, *[order] * 3])["results"]
    assert [result.get("code") for result in results] == ["insufficient_collateral", None, None, "throttled"]
    ex.call("operator", "PUT", "/throttles/A", {"orders_per_second": None, "reason": "repaired"})
    assert ex.buy("A", 1, "20.00")["status"] == "open"


def test_an_announcement_reaches_members_in_their_language_only_if_asked(ex):
    ex.post("operator", "/announcements", title_pl="Przerwa\ntechniczna", body_pl="100% (próba)")
    assert Announcement.objects.get().titles == {"pl": "Przerwa techniczna", "en": "Przerwa techniczna"}
    assert told("announcement") == []
    ex.post("board", "/announcements", title_pl="Tytuł", body_pl="5% %(x)s", body_en="Text", notify_members=True)
    assert [last_notice("announcement", language) for language in ("pl", "en")] == ["5% %(x)s", "Text"]
