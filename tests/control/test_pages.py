import re
from html import unescape

from playwright.sync_api import expect

from exchange.control import urls
from exchange.publication.models import Announcement
from tests.support.browser import PHONE, assert_accessible, client_for, wait_live
from tests.support.control import broken, send, set_terms, start_balancing, state, suspend
from tests.support.exchange import EUA, GREEN, MAY, MON, THU, TUE, WHITE, pick

SESSION = f"/control/sessions/{TUE}"


def problems(response):
    return [unescape(text) for text in re.findall(r'class="problem"[^>]*>([^<]*)', response.text)]


def accepted(client, path, **values):
    response = send(client, path, **values)
    assert response.status_code == 303, (path, problems(response))


def busy_day(ex):
    start_balancing(ex)
    with broken("change_phase", "RIF"):
        ex.at(TUE, "11:30")
    suspend(ex, "board", f"{TUE}T13:00", instrument=GREEN, requested_by="clearing")
    suspend(ex, "board", f"{TUE}T13:00", instrument=WHITE)
    set_terms(ex, MAY, static_band_percent="25", until=f"{TUE}T13:00")
    ex.post("clearing", "/suspension-requests", market="RTPM", until=f"{TUE}T13:00", reason="a default")
    ex.post("A", "/removal-requests", reason="our system is down")
    ex.post("board", "/settings/clearing.time/changes", value="16:00", holds_from=THU, reason="a resolution")
    ex.post("board", f"/calendar/{THU}/RIF/call-off", reason="works")


def test_every_page_is_reached_by_links_and_every_link_offered_to_a_role_opens(ex):
    busy_day(ex)
    reached = {"scheduler-state"}
    for who, start in [("board", "/control"), ("operator", "/control"), ("supervisor", "/control")] + [
        (who, "/suspensions") for who in ("clearing", "A", None)
    ]:
        client, queue, seen = client_for(who and ex.user(who)), [start], set()
        while queue:
            path = queue.pop()
            response = client.get(path)
            assert response.status_code == 200, (who, path)
            reached.add(response.resolver_match.url_name)
            for link in re.findall(r'href="/([^"?]+)', response.text):
                match = next(filter(None, (pattern.resolve(link) for pattern in urls.urlpatterns)), None)
                # One page of each kind is enough, but a session's actions depend on its day and its market.
                day = match and match.kwargs.get("day")
                kind = match and (match.url_name, day and link, MAY in link or "clearing.time" in link)
                if match and kind not in seen and day in (None, TUE, THU):
                    seen.add(kind)
                    queue.append(f"/{link}")
    assert reached == {pattern.name for pattern in urls.urlpatterns}


def test_the_boards_forms_reach_their_operations(ex):
    board, why = client_for(ex.user("board")), {"reason": "a resolution"}
    accepted(board, f"/control/instruments/{EUA}/reference-price", reference_price_grosze="300,5", **why)
    accepted(board, f"/control/instruments/{EUA}/band-warning", expected_at=f"{MON}T12:00", **why)
    accepted(board, f"/control/instruments/{EUA}/band", band="static", lift="on", agreement="a letter", **why)
    accepted(board, f"/control/instruments/{EUA}/size", max_quantity="500", **why)
    accepted(board, f"/control/instruments/{EUA}/review", review_on="2029-01-01", **why)
    terms = pick(state(ex, EUA), "reference_price", "static_band", "max_quantity", "review_on")
    assert terms == ("300.50", None, 500, "2029-01-01")
    accepted(board, f"/control/instruments/{WHITE}/size", min_cleared_quantity="1.5", **why)
    assert state(ex, WHITE)["min_cleared_quantity"] == 1500

    accepted(board, "/market-settings/clearing.time/change", value="16:00", holds_from=TUE, **why)
    accepted(board, "/market-settings/rif.static_band/change", value="12.5", holds_from=TUE, **why)
    accepted(board, "/market-settings/changes/2/withdraw", **why)
    coming = {setting["key"]: setting["next_value"] for setting in ex.all("A", "/settings") if setting["next_value"]}
    assert coming == {"clearing.time": "16:00"}

    accepted(board, f"{SESSION}/RPM", opens="12:00", closes="15:30", **why)
    accepted(board, f"{SESSION}/RIF/call-off", **why)
    accepted(board, f"{SESSION}/RIF/restore", **why)
    accepted(board, "/control/sessions/2028/publish")
    accepted(board, "/consulted-members/change", members=["A", "C"], **why)
    accepted(board, "/control/announce", title_pl="Przerwa", body_pl="<b>Treść</b>")
    assert Announcement.objects.latest("id").bodies["pl"] == "<b>Treść</b>"
    ex.at(TUE, "09:00")
    accepted(board, f"{SESSION}/RTPM/restrict", instruments=[MAY], **why)
    accepted(board, f"{SESSION}/RTPM/end", **why)
    changed = [(change["market"], change["closes"][11:16]) for change in ex.all(None, "/session-changes")]
    assert (changed, len(ex.all(None, "/suspensions"))) == ([("RPM", "15:30"), ("RTPM", "09:00")], 3)


def test_the_other_roles_forms_reach_their_operations(ex):
    busy_day(ex)
    operator, clearing, member = (client_for(ex.user(who)) for who in ("operator", "clearing", "A"))
    why, balancing = {"reason": "agreed"}, f"/control/instruments/{MAY}/balancing"
    accepted(operator, f"/control/steps/{ex.all('board', '/steps?state=failed')[0]['id']}/retry", **why)
    accepted(operator, f"{balancing}/extend", until=f"{TUE}T11:35", **why)
    assert state(ex, EUA)["phase"] == "continuous"
    ex.at(TUE, "11:35")
    accepted(operator, f"{balancing}/approve", price_grosze="108", **why)
    assert ex.trades("kind") == [("balancing",)]

    ex.buy("A", 1, "100.00", MAY)
    duplicate = ex.buy("B", 1, "100.00", MAY)
    accepted(operator, "/removal-requests/1/decline", **why)
    accepted(member, "/removal-requests/new", scope="RTPM", **why)
    accepted(operator, "/removal-requests/2/grant")
    accepted(operator, "/control/remove-orders", member="B", orders=f"{duplicate['id']}, ", **why)
    accepted(operator, "/control/throttles/A", orders_per_second="5", **why)
    assert (ex.book(MAY), ex.all("board", "/throttles")[0]["orders_per_second"]) == ([[], []], 5)

    accepted(operator, "/suspension-requests/1/decline", **why)
    accepted(clearing, "/suspension-requests/new", scope=MAY, until=f"{TUE}T13:00", **why)
    accepted(operator, "/suspension-requests/2/grant", until=f"{TUE}T12:00")
    accepted(operator, "/suspensions/3/extend", until=f"{TUE}T12:30", **why)
    accepted(clearing, "/suspensions/1/consent", **why)
    accepted(operator, "/suspensions/1/lift", **why)
    active = [
        (suspension["instrument"], suspension["until"][11:16])
        for suspension in ex.all(None, "/suspensions?active=true")
    ]
    assert active == [(WHITE, "13:00"), (MAY, "12:30")]


def test_refusals_appear_beside_their_fields(ex):
    board, operator = client_for(ex.user("board")), client_for(ex.user("operator"))
    band = f"/control/instruments/{MAY}/band"
    for client, path, values, words in [
        (operator, "/suspensions/new", {"scope": "RIF", "until": f"{MON}T14:01"}, "until 2027-02-01 14:00"),
        (board, band, {"band": "static", "width_bp": "5"}, "required"),
        (board, band, {"band": "static", "agreement": "a letter"}, "Either enter a width"),
        (board, f"{SESSION}/RIF", {"opens": "11:00", "closes": "15:00"}, "latest close is 2027-02-02 14:30"),
        (operator, "/control/remove-orders", {"orders": "1, x"}, "“x” is not"),
        (operator, "/control/remove-orders", {"orders": "12345678, " * 1000}, "Order 12345678 is not among"),
        (operator, "/control/remove-orders", {"orders": "1 " * 1001}, "at most 1000 orders"),
    ]:
        assert words in " ".join(problems(send(client, path, reason="why", **values))), path
    for path in (
        "/control/sessions?month=soon",
        "/control/sessions/2027-02-30/RIF",
        f"{SESSION}/GAS",
        "/market-settings/x",
    ):
        assert board.get(path).status_code == 404, path


def test_the_board_sees_whether_members_were_warned_of_an_extreme_change(ex):
    ex.at(MON, "11:00")
    board, change = client_for(ex.user("board")), {"band": "static", "lift": "on", "agreement": "a call", "reason": "x"}
    assert "have not been warned" in board.post(f"/control/instruments/{EUA}/band", change).text
    ex.post("board", f"/instruments/{EUA}/band-warning", expected_at=f"{MON}T11:05", reason="news")
    asked = board.post(f"/control/instruments/{EUA}/band", change).text
    assert ("Members warned at" in asked, "have not been warned" in asked) == (True, False)


def test_a_markets_removal_requests_include_those_for_its_instruments(ex):
    for scope in ({"market": "RPM"}, {"instrument": GREEN}, {"instrument": EUA}):
        ex.post("A", "/removal-requests", reason="our system is down", **scope)
    assert client_for(ex.user("operator")).get("/removal-requests?market=RPM").text.count("<tr data-key") == 2


def test_two_clicks_and_a_reason_suspend_a_market_and_everyone_sees_it_at_once(ex, visit):
    ex.at(TUE, "12:00")
    member, public = visit("A", "/market-settings"), visit(None, "/suspensions", size=PHONE)
    operator = visit("operator", "/home")
    wait_live(member)
    wait_live(public)
    operator.locator("#market-RPM").get_by_role("link", name="Suspend").click()
    operator.get_by_label("Reason").fill("A network fault")
    operator.get_by_role("button", name="Suspend now").click()
    expect(operator.locator("#market-RPM")).to_contain_text("Suspended")
    for page in (member, public):
        expect(page.locator("#banners")).to_contain_text("Trading is suspended: RPM.")
    assert_accessible(operator)
    assert_accessible(public)

    operator.get_by_role("link", name="Lift").click()
    operator.get_by_label("Reason").fill("Repaired")
    operator.get_by_role("button", name="Resume trading now").click()
    expect(member.locator("#banners")).not_to_contain_text("suspended")
