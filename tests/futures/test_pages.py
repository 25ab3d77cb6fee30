"""The futures' pages."""

from html import unescape

from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils.html import strip_tags

from tests.support.browser import PHONE, assert_accessible, client_for
from tests.support.exchange import MAY, NOV, THU, TUE
from tests.support.futures import DELIVERY, EXPIRY, expiry_week, overdue_call, set_references, settlement

PRICE = f"/futures/prices/{TUE}/{MAY}"


def read(ex, who, path, language="en", status=200):
    response = client_for(who and ex.user(who), language).get(path)
    assert response.status_code == status, path
    return unescape(response.getvalue().decode()).replace("\N{NO-BREAK SPACE}", " ")


def test_the_working_of_every_method_reads_in_both_languages(rtpm):
    third, fourth = "F-OZE_05-28", "F-OZE_11-28"
    set_references(rtpm, {third: "120.00", fourth: "130.00"})
    rtpm.trade("A", "B", 1, "100.80", MAY)
    rtpm.buy("A", 1, "99.00", MAY, "day"), rtpm.sell("B", 1, "101.00", MAY, "day")
    rtpm.buy("A", 1, "119.00", third, "day"), rtpm.sell("B", 1, "120.01", third, "day")
    rtpm.at(TUE, "13:10")
    rtpm.trade("A", "B", 1, "110.00", NOV), rtpm.buy("A", 1, "111.00", NOV, "day")
    rtpm.sell("B", 1, "125.00", fourth, "day")
    rtpm.at(THU, "14:00")
    assert "100.80 × 0.40 + 100.00 × 0.60 = 100.32" in read(rtpm, None, PRICE)
    assert "Waga średniej to 2,00% ÷ 5,00% = 0,40" in read(rtpm, None, PRICE, "pl")
    for path, words in {
        f"{TUE}/{NOV}": "A buy order at 111.00 PLN stood unmodified",
        f"{TUE}/{third}": "a midpoint of 119.505",
        f"{TUE}/{fourth}": "A sell order at 125.00 PLN stood unmodified",
        f"{THU}/{MAY}": "the previous price, 100.32 PLN, is taken",
    }.items():
        assert words in read(rtpm, None, f"/futures/prices/{path}")
    for path in (f"/futures/prices/2027-02-30/{MAY}", f"/futures/prices/{TUE}/PMOZE_A", f"{PRICE}?version=2"):
        read(rtpm, None, path, status=404)


def test_a_member_sees_its_own_and_the_staff_everybodys(database):
    ex = expiry_week()
    ex.trade("A", "B", 2, "100.00", MAY)
    ex.at(EXPIRY, "15:00")
    assert "lacks the rights to deliver" in read(ex, "B", "/futures/positions")
    assert "lacks the rights to deliver" not in read(ex, "A", "/futures/positions")
    assert "Your margin call is overdue: 20,000.00 PLN" in read(ex, "A", "/futures/series")
    assert "no futures positions" in read(ex, "C", "/futures/positions?member=A")
    assert "20,000.00" in read(ex, "clearing", "/futures/margins?member=B")
    read(ex, "A", "/futures/margins", status=403), read(ex, "B", "/futures/margin-calls/1", status=404)
    ex.at(DELIVERY, "15:00")
    for who, path, lines in [
        ("A", "deliveries", 2),
        ("supervisor", "deliveries", 3),
        ("clearing", "margin-calls", 3),
        ("clearing", "margins", 1),
        (None, "prices", 3),
        (None, "series", 8),
    ]:
        assert len(read(ex, who, f"/futures/{path}?export=csv").splitlines()) == lines, path


def test_lists_make_as_many_queries_with_more_history(rtpm):
    def queries():
        client = client_for(rtpm.user("clearing"))
        with CaptureQueriesContext(connection) as made:
            for path in ("positions", "margins", "margin-calls", "prices", "series"):
                assert client.get(f"/futures/{path}").status_code == 200
        return len(made)

    overdue_call(rtpm)
    few = queries()
    rtpm.trade("C", "D", 1, "100.00", MAY), rtpm.trade("D", "A", 1, "110.00", NOV)
    rtpm.at(THU, "15:00")
    assert queries() == few


def test_the_board_replaces_a_price_and_the_operator_closes_a_member_out(rtpm, visit):
    call = overdue_call(rtpm)
    rtpm.buy("C", 3, "99.00", MAY)
    page = visit("operator", f"/futures/margin-calls/{call}")
    assert_accessible(page)
    page.get_by_role("link", name="Close out").click()
    page.get_by_label("Price limit").fill("99")
    page.get_by_label("Reason").fill("Unpaid since Wednesday")
    page.get_by_role("button", name="Place a close-out order").click()
    page.get_by_text("cannot be undone").wait_for()
    assert len(rtpm.trades()) == 1
    page.locator("main button[value=confirmed]").click()
    page.get_by_text("has executed 3").wait_for()
    assert rtpm.all("A", "/positions") == []

    rtpm.at(THU, "14:00")
    sent = {"price_grosze": "98,50", "reason": "<b>Thin</b>", "_token": "replace-1", "_step": "confirmed"}
    client_for(rtpm.user("board")).post(f"/futures/prices/{THU}/{MAY}/replace", sent)
    assert settlement(rtpm, MAY, THU)[0] == "98.50"
    public = visit(None, f"/futures/prices/{THU}/{MAY}", size=PHONE)
    public.get_by_text("The board replaced it with 98.50 PLN. Reason: <b>Thin</b>").wait_for()
    assert_accessible(public)


def test_the_trading_screen_shows_the_members_own_position_in_its_series(rtpm):
    rtpm.trade("A", "B", 3, "101.00", MAY)

    def panel(who, code):
        text = client_for(rtpm.user(who)).get(f"/trade/{code}/own").text
        return " ".join(strip_tags(text.partition("Net position")[2].replace("><", "> <")).split())

    assert panel("A", MAY) == "3 contr. Gain or loss −3,000.00 PLN"
    assert panel("B", MAY) == "−3 contr. Gain or loss 3,000.00 PLN"
    assert panel("C", MAY) == panel("A", NOV) == "0 contr."
