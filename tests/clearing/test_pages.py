"""The clearing house's pages, as its officer and a member use them."""

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from clearing import parameters
from exchange.rules.units import Unit
from tests.support.books import cash, fall_short, set_parameter
from tests.support.browser import PHONE, assert_accessible, client_for
from tests.support.exchange import EUA, THU, TUE, WED
from tests.support.register import send

LISTS = ["cash", "allowances", "allowances/movements", "fees", "statements", "statements/limits", "shortfalls"]
LISTS += ["shortfalls/trades"]


@pytest.fixture
def short(ex):
    set_parameter(parameters.FEE_BY_VOLUME[Unit.KWH], 100)
    ex.post("clearing", "/allowances", account="A", instrument=EUA, quantity=10)
    fall_short(ex)
    ex.at(THU, "12:00")
    return ex


def test_every_list_shows_exports_and_keeps_its_number_of_queries(short):
    officer, broker = client_for(short.user("clearing")), client_for(short.user("A"), "pl")
    pages = [(client, f"/clearing/{name}") for name in LISTS for client in (officer, broker)]
    pages += [(officer, "/clearing"), (officer, "/clearing/runs")]

    def queries():
        counts = []
        for client, path in pages:
            with CaptureQueriesContext(connection) as captured:
                assert b"<tbody>" in client.get(path).content, path
            counts.append(len(captured))
        return counts

    queries()
    before = queries()
    short.trade("B", "C", 5000, "31.00"), short.deposit("A", "1.00")
    short.at("2027-02-09", "12:00")
    assert all(now <= then for now, then in zip(queries(), before, strict=True))
    for client, path in pages:
        assert len(b"".join(client.get(f"{path}?export=csv").streaming_content).splitlines()) > 1, path


def test_filters_narrow_the_lists(short):
    officer = client_for(short.user("clearing"))
    for path, rows in {
        "?only=owing": 2,
        "?only=uncovered": 0,
        "?search=c&only=cash": 1,
        "/cash?member=B&book=cash": 1,
        f"/cash?cause=fee&since={TUE}&until={TUE}": 2,
        "/allowances?member=B": 0,
        "/fees?kind=sale": 1,
        f"/statements?active=yes&since={TUE}": 2,
        f"/statements/limits?member=A&until={WED}": 2,
        "/shortfalls?state=open": 1,
        "/shortfalls?state=closed": 0,
        "/shortfalls/trades?show=overdue": 1,
    }.items():
        exported = b"".join(officer.get(f"/clearing{path}&export=csv").streaming_content)
        assert len(exported.splitlines()) - 1 == rows, path


def test_a_member_opens_only_its_own_statements_and_shortfalls(short):
    seller, buyer = (client_for(short.user(member)) for member in "AB")
    for path in (f"statements/{TUE}?member=A", f"statements/limits/{TUE}?member=A", "shortfalls/1"):
        assert [client.get(f"/clearing/{path}").status_code for client in (seller, buyer)] == [200, 404], path
    for path in ("statements/soon", f"statements/{TUE}?member=%00", f"shortfalls/{2**70}"):
        assert seller.get(f"/clearing/{path}").status_code == 404
    assert seller.get(f"/clearing/statements/{TUE}?export=pdf")["Content-Type"] == "application/pdf"
    assert b"/clearing/shortfalls/1" not in buyer.get("/clearing/shortfalls/trades").content
    assert b"quantity=400" in seller.get("/clearing/shortfalls/1").content


def test_the_officer_sees_what_an_entry_will_do_before_recording_it(short):
    def preview(path, **fields):
        return send(short, "clearing", path, **fields, _step="")

    short.buy("C", 1000, "30.00")
    entry = {"member": "C", "direction": "withdrawal"}
    assert "cannot be withdrawn" in preview("/clearing/cash/record", **entry, amount_grosze="1 000 000,01")
    assert "will be removed" in preview("/clearing/cash/record", **entry, amount_grosze="999 999,50")
    assert cash(short, "C") == ["1000000.00"]
    entry = {"account": "A", "instrument": EUA, "direction": "withdrawal", "quantity": "4"}
    assert "6\xa0EUA" in preview("/clearing/allowances/record", **entry)
    send(short, "clearing", "/clearing/allowances/record", **entry)
    assert short.all("A", "/allowances")[0]["held"] == 6
    assert "is more than" in preview("/clearing/fees/record", member="A", amount_grosze="1,01")
    send(short, "clearing", "/clearing/fees/record", member="A", amount_grosze="1")
    assert short.get("A", "/cover")["dues"] == "0.00"


def test_a_shortfall_in_the_browser(short, visit):
    short.buy("A", 400, "35.00")
    page = visit("A", "/clearing/shortfalls/1", size=PHONE)
    assert_accessible(page)
    page.get_by_role("link", name="Name the buy-in").click()
    page.get_by_role("radio").check()
    page.get_by_role("button", name="Name the buy-in").click()
    page.get_by_text("have been told").wait_for()

    page = visit("clearing", "/home")
    assert_accessible(page)
    page.get_by_role("link", name="Trades past the buy-in day").click()
    page.get_by_role("link", name="Compensate").click()
    page.get_by_label("Compensation that the seller pays the buyer").fill("2,50")
    page.get_by_label("Reason").fill("Nobody would sell.")
    page.get_by_role("button", name="End the trade").click()
    page.get_by_text("This cannot be undone.").wait_for()
    page.get_by_role("button", name="End the trade").click()
    page.get_by_text("This shortfall is closed.").wait_for()

    page.goto(page.url.replace("shortfalls/1", "cash/record?member=A"))
    page.get_by_label("Amount").fill("1 002,50")
    page.get_by_role("button", name="Record the entry").click()
    page.get_by_text("Cash afterwards").wait_for()
    page.get_by_role("button", name="Record the entry").click()
    page.get_by_text("A now has").wait_for()
    assert cash(short, "AB") == ["1000.00", "1000002.50"]
