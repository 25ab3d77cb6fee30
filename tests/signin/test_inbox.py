from tests.support.browser import PHONE, assert_accessible, wait_live
from tests.support.exchange import refusal
from tests.support.membership import page_of


def tell(ex, times=1):
    for _time in range(times):
        ex.post("A", "/members/A/renew-otc-code")


def test_the_api_lists_and_marks_the_callers_own_notices(ex):
    tell(ex, 3)
    first, second, third = ex.all("A", "/notices")
    polish = ex.call("A", "GET", f"/notices/{first['id']}", **{"Accept-Language": "pl"})
    assert (first["subject"], polish["subject"]) == ("Your firm has a new OTC code", "Twoja firma ma nowy kod OTC")
    with refusal("not_found"):
        ex.post("B", f"/notices/{first['id']}/read")
    assert ex.post("B", "/notices/read") == {"marked": 0}
    assert ex.post("A", f"/notices/{first['id']}/read")["read_at"]
    assert ex.post("A", "/notices/read", up_to=second["id"]) == {"marked": 1}
    assert ex.all("A", "/notices?unread=true") == [third]
    assert ex.patch("A", "/me", language="pl")["unread_notices"] == 1
    assert ex.user("A").language == "pl"


def test_the_page_filters_and_marks_all(ex):
    tell(ex, 2)
    browser = page_of(ex, "A")
    browser.post("/notices/read", {"up_to": ex.all("A", "/notices")[0]["id"]})
    queries = ["state=read", "state=unread", "search=otc", "search=margin"]
    assert [browser.get(f"/notices?{query}").text.count("<tr data-key") for query in queries] == [1, 1, 2, 0]


def test_a_notice_arrives_live_and_opening_it_clears_the_badge(ex, visit):
    page = visit("A", "/notices", size=PHONE)
    wait_live(page)
    tell(ex)
    badge = page.locator('#navigation a[href="/notices"] .count')
    badge.wait_for(state="attached")
    assert_accessible(page)
    page.get_by_role("link", name="Your firm has a new OTC code").click()
    page.get_by_role("link", name="See the details").wait_for()
    assert badge.count() == 0
