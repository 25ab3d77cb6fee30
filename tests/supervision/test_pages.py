import json

from django.db import connection
from django.test.utils import CaptureQueriesContext
from playwright.sync_api import expect

from tests.support.browser import assert_accessible, client_for, wait_live
from tests.support.exchange import EUA, MAY, MON, TUE
from tests.support.supervision import agree, hedging_code, set_parameter, submit


def read(ex, who, path):
    response = client_for(who and ex.user(who)).get(path, follow=True)
    assert response.status_code == 200
    return response.text


def test_a_trade_is_cancelled_by_both_parties_and_the_board(rif_open, visit):
    ex = rif_open
    set_parameter("supervision.cancellation_fee", 50_000)
    ex.trade("B", "A", 10, "330.00", EUA)
    other = visit("A", "/cancellation-requests")
    wait_live(other)

    asker = visit("B", "/cancellation-requests/new?trade=1")
    asker.get_by_label("Wrong price").check()
    asker.get_by_label("Explanation").fill("We meant 303.00")
    asker.get_by_role("button", name="Send the request").click()
    expect(asker.get_by_role("alert")).to_contain_text("500.00")
    asker.get_by_role("button", name="Send the request").click()
    expect(asker.get_by_role("heading", name="Cancellation request 1")).to_be_visible()

    other.get_by_role("link", name="Answer a request to cancel your trade").click()
    expect(other.locator("#page [data-countdown]")).to_have_text("15:00")
    ex.at(MON, "11:04:30")
    expect(other.locator("#page [data-countdown]")).to_have_text("10:30")
    expect(other.locator("#page")).not_to_contain_text("We meant")
    assert_accessible(other)
    other.get_by_role("link", name="Consent").click()
    other.get_by_role("button", name="Consent").click()
    expect(other.locator("#page")).to_contain_text("Awaiting the board")

    board = visit("board", "/cancellation-requests/1")
    board.get_by_role("link", name="Cancel the trades").click()
    board.get_by_label("Reason").fill("An evident slip")
    board.get_by_role("button", name="Cancel the trades").click()
    expect(asker.locator("#page")).to_contain_text("Trade cancelled")
    assert ex.trades("status") == [("cancelled",)]


def test_the_other_ends_of_a_request_and_why_one_cannot_be_made(rif_open):
    ex = rif_open
    ex.trade("B", "A", 10, "330.00", EUA)
    path = "/cancellation-requests"
    submit(ex, "B", f"{path}/new", trades=[1], error="side")
    assert "11:20" in submit(ex, "operator", f"{path}/1/extend", minutes="5", reason="Line down")
    assert "Withdrawn" in submit(ex, "B", f"{path}/1/withdraw")
    submit(ex, "B", f"{path}/new", trades=[1], error="price")
    assert "Already hedged" in submit(ex, "A", f"{path}/2/refuse", reason="Already hedged")
    submit(ex, "B", f"{path}/new", trades=[1], error="quantity")
    submit(ex, "A", f"{path}/3/consent")
    assert "Declined" in submit(ex, "board", f"{path}/3/decline", reason="A fair price")
    export = client_for(ex.user("A")).get("/cancellation-requests?export=csv")
    assert b"".join(export.streaming_content).decode().count("The other party") == 3
    ex.at(MON, "11:15")
    assert "ended at 2027-02-01 11:15" in read(ex, "B", "/cancellation-requests/new?trade=1")
    assert "There is no trade 1." in read(ex, "C", "/cancellation-requests/new?trade=1")


def test_a_busy_member_can_ask_about_a_trade_behind_its_newest(rif_open, monkeypatch):
    ex = rif_open
    monkeypatch.setattr("exchange.supervision.queries.cancellations.MAX_TRADES", 1)
    ex.trade("B", "A", 1, "330.00", EUA), ex.trade("B", "A", 1, "300.00", EUA)
    assert "Trade 1:" not in read(ex, "B", "/cancellation-requests/new")
    assert "330.00" in submit(ex, "B", "/cancellation-requests/new?trade=1", trades=[1], error="price")


def test_annulments_show_what_they_will_cancel(rtpm_open):
    ex = rtpm_open
    ex.trade("B", "A", 1, "100.00", MAY), ex.trade("B", "A", 2, "100.00", MAY)
    assert "Malfunction of the bands" in submit(ex, "board", "/annulments/band-malfunction", trades="1", reason="Fault")
    form = {"remove_orders": "no", "take_new_orders": "no", "reason": "Engine fault"}
    preview = client_for(ex.user("board")).post("/annulments/new", form).text
    assert "200,000.00" in preview
    assert ex.trades("status")[1] == ("concluded",)
    assert f"{TUE} 14:00" in submit(ex, "board", "/annulments/new", **form)
    assert "Whole session" in read(ex, "clearing", "/annulments")
    assert "Suspensions in force" in read(ex, "supervisor", "/home")


def test_a_market_makers_pages(rif_open):
    ex = rif_open
    terms = {"min_quantity": "10", "max_spread_bp": "2", "min_presence_bp": "80", "reason": "Resolution 1/2027"}
    submit(ex, "board", "/maker-agreements/new", member="A", account="A-MM", instruments=[EUA], **terms)
    assert "In force" in submit(ex, "clearing", "/maker-agreements/1/confirm")
    assert "Gateway down" in submit(ex, "A", "/exceptional-circumstances/new", market="RIF", reason="Gateway down")
    ex.at(MON, "11:30")
    submit(ex, "A", "/exceptional-circumstances/1/end", reason="Repaired")
    assert "0:30:00" in read(ex, "A", "/maker-agreements/1")
    ex.at(MON, "14:00")
    assert "2:30:00" in read(ex, "supervisor", "/maker-compliance?verdict=missed&member=A")
    assert "/maker-compliance?verdict=missed&amp;since=2027-01-03" in read(ex, "supervisor", "/oversight")
    assert "Ended" in submit(ex, "board", "/maker-agreements/1/end", reason="Poor compliance")
    public = read(ex, None, "/market-makers")
    assert EUA in public
    assert "A-MM" not in public


def test_limits_codes_defaults_and_flags_on_pages(rif_open):
    ex = rif_open
    for _number in range(2):
        submit(ex, "B", "/hedging-applications/new", account="B", entity="Mill", activity="Emissions", approval="KNF 1")
    assert "HDG-00001" in submit(ex, "board", "/hedging-applications/1/grant", reason="Approved by KNF")
    assert "Rejected" in submit(ex, "board", "/hedging-applications/2/reject", reason="A repeat")
    assert "ALGO-7" in submit(ex, "B", "/order-defaults", execution="ALGO-7", hedging_code="HDG-00001")
    ex.trade("B", "A", 10, "300.00", EUA)
    assert "HDG-00001" in read(ex, "supervisor", "/all-orders/2")
    assert "Above the limit" in submit(
        ex, "board", "/position-limits/new", instrument=EUA, quantity="5", decision="KNF 2"
    )
    assert "Above the limit" not in read(ex, "B", "/position-limits")
    ex.at(MON, "14:00")
    assert "The position of A" in read(ex, "supervisor", "/oversight")
    submit(ex, "operator", "/flags/1/close", finding="Reported to KNF")
    assert "Reported to KNF" in read(ex, "supervisor", "/flags/1")
    assert "Code revoked" in submit(ex, "board", "/hedging-applications/1/revoke", reason="Expired")
    assert "No position is subject" in submit(ex, "board", "/position-limits/1/lift", reason="KNF 3")


def test_the_journal_pages_find_and_export(rif_open):
    ex = rif_open
    ex.trade("B", "A", 10, "330.00", EUA)
    entry = ex.all("supervisor", "/journal?kind=order.placed&member=B")[0]
    listed = read(ex, "supervisor", f"/journal?kind=order&member=B&order=2&since={MON}T11:00")
    assert listed.count('href="/journal/') == 2
    assert entry["hash"] in read(ex, "supervisor", f"/journal/{entry['seq']}")
    export = client_for(ex.user("supervisor")).get("/order-records?member=B&export=csv")
    assert b"".join(export.streaming_content).count(b"T10:00:00.000000Z") == 2
    trigger = {"instrument": EUA, "on": "last", "when": "at_or_above", "price": "340.00"}
    stop = ex.buy("B", 1, "341.00", EUA, validity="day", trigger=trigger)
    page = read(ex, "supervisor", f"/all-orders/{stop['id']}")
    assert f"a trade in {EUA} at or above 340.00" in page
    assert "Cancel the order" not in page


def test_lists_make_as_many_queries_for_many_rows_as_for_few(rif_open):
    ex, client = rif_open, client_for(rif_open.user("board"))
    lists = ["/cancellation-requests", "/maker-agreements", "/market-makers", "/maker-compliance", "/flags"]
    lists += ["/hedging-applications", "/journal", "/all-orders", "/all-trades", "/oversight"]

    def add_rows_and_count(member, day):
        ex.at(day, "13:50")
        ex.trade(member, member, 1, "300.00", EUA)
        ex.post(member, "/cancellation-requests", trade=ex.trades("id")[-1][0], error="side")
        ex.post("clearing", agree(ex, member=member, account=f"{member}-MM") + "/confirm")
        hedging_code(ex, member)
        ex.at(day, "14:00")
        counts = {}
        for path in lists:
            with CaptureQueriesContext(connection) as queries:
                assert client.get(path).status_code == 200
            counts[path] = len(queries)
        return counts

    client.get("/oversight")
    assert add_rows_and_count("A", MON) == add_rows_and_count("C", TUE)


def test_the_list_of_requests_shows_an_other_party_only_its_own_trades(rif_open):
    ex = rif_open
    ex.sell("A", 5, "330.00", EUA), ex.sell("C", 5, "331.00", EUA), ex.buy("B", 10, "331.00", EUA)
    request = ex.post("B", "/cancellation-requests", trades=[1, 2], error="price")
    ex.post("A", f"/cancellation-requests/{request['id']}/answer", consent=True)

    def listed(who):
        export = client_for(ex.user(who)).get("/cancellation-requests?export=json")
        (row,) = json.loads(export.getvalue())
        return row["trades"], row["requested_by"], row["status"]

    assert listed("A") == ("1", "The other party", "consented")
    assert listed("C") == ("2", "The other party", "asked")
    assert listed("B") == listed("board") == ("1, 2", "B", "asked")
