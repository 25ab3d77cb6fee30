"""From an empty exchange to a trade, a suspension and its lifting, by the pages alone."""

import pytest
from django.contrib.auth.hashers import make_password
from playwright.sync_api import expect

from exchange.markets.operations import enrolment
from exchange.sandbox import operations as sandbox
from exchange.sequencer.runner import sequenced
from tests.support.browser import assert_accessible, wait_live
from tests.support.exchange import warsaw
from tests.support.membership import NIP, PASSWORD, app_code

pytestmark = pytest.mark.long

expect.set_options(timeout=15_000)


def follow(page, name):
    page.locator("main").get_by_role("link", name=name, exact=True).first.click()


def submit(page, **values):
    for name, value in values.items():
        field = page.locator(f"#id_{name}")
        if field.evaluate("field => field.tagName") == "SELECT":
            field.select_option(value)
        else:
            field.fill(value)
    with page.expect_navigation():
        page.locator("main form.stack button").first.click()


def sign_in(page, email, *, staff):
    submit(page, email=email, password=PASSWORD)
    if staff:
        submit(page, code=app_code(page.inner_text("#app-key")))
        expect(page.locator(".codes li")).to_have_count(10)
        follow(page, "Continue")
    return page


def accept_invitation(visit, inviter, email, *, staff=False):
    page = visit(None, inviter.inner_text("#secret"))
    follow(inviter, "Continue")
    submit(page, password=PASSWORD, again=PASSWORD)
    return sign_in(page, email, staff=staff)


def admit(board):
    follow(board, "Checklist")
    follow(board, "Admit")
    submit(board, reason="Resolution 1")
    expect(board.locator(".facts")).to_contain_text("Admitted")


def order(page, side, quantity):
    page.locator("#main").focus()
    page.keyboard.press(side[0])
    page.fill("#id_quantity", quantity)
    page.fill("#id_price", "27.00")
    page.click("#send")


def test_a_real_exchange_gets_from_its_first_user_through_a_bad_day(visit, stop_being_a_sandbox):
    sandbox.empty(now=warsaw("2060-02-03", "11:30"))
    stop_being_a_sandbox()
    with sequenced(None) as turn:
        first = {"email": "board@exchange.example", "name": "Chair", "role": "board", "language": "en"}
        enrolment.add_user(turn, **first, password=make_password(PASSWORD))
    board, staff = sign_in(visit(None, "/sign-in"), first["email"], staff=True), {}
    for role in ("registrar", "clearing"):
        board.goto("/users/invite")
        submit(board, email=f"{role}@exchange.example", name=role, role=role, reason="Appointed")
        staff[role] = accept_invitation(visit, board, f"{role}@exchange.example", staff=True)

    # The seller applies on the public site, and the board enters the buyer itself.
    public = visit(None, "/apply")
    assert_accessible(public)
    public.get_by_label("RPM: property rights").check()
    contact = {"contact_name": "Seller", "contact_email": "desk@wind.example"}
    submit(public, name="Fictional Wind", nip=NIP, address="1 Example Street", **contact)
    board.goto("/home")
    board.locator("#attention").get_by_role("link", name="Applications for membership").click()
    follow(board, "Fictional Wind")
    follow(board, "Accept the application")
    submit(board, code="WIND", reason="Documents seen")
    seller = accept_invitation(visit, board, "desk@wind.example")
    admit(board)
    board.goto("/membership/new-member")
    submit(board, code="TOWN", name="Fictional Town Power", reason="Application on paper")
    follow(board, "Invite a user")
    submit(board, email="desk@town.example", name="Buyer", role="supervising_broker", reason="Named by the firm")
    buyer = accept_invitation(visit, board, "desk@town.example")
    admit(board)

    staff["registrar"].goto("/register/certificates/new")
    period = {"production_start": "2059-08-01", "production_end": "2059-08-31", "issued_on": "2059-11-17"}
    submit(staff["registrar"], number="PL-1", account="WIND", quantity="100", source="wind", **period)
    submit(staff["registrar"])
    staff["clearing"].goto("/clearing/cash/record")
    submit(staff["clearing"], member="TOWN", amount_grosze="10000")
    submit(staff["clearing"])

    for page in (seller, buyer):
        page.goto("/trade/PMOZE_A")
        wait_live(page)
    order(seller, "sell", "30")
    expect(seller.locator("#own-orders tbody tr")).to_contain_text("27.00")
    order(buyer, "buy", "10")
    expect(seller.locator("#own-fills tbody tr")).to_contain_text("27.00")

    board.goto("/home")
    board.locator("#market-RPM").get_by_role("link", name="Suspend").click()
    board.get_by_label("Reason").fill("A network fault")
    board.get_by_role("button", name="Suspend now").click()
    expect(buyer.locator("#banners")).to_contain_text("Trading is suspended: RPM.")
    follow(board, "Lift")
    submit(board, reason="Repaired")
    expect(buyer.locator("#banners")).not_to_contain_text("suspended")
    order(buyer, "buy", "20")
    expect(seller.locator("#own-fills tbody tr")).to_have_count(2)
