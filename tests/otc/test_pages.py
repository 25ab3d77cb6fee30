from playwright.sync_api import expect

from exchange.markets.operations import enrolment
from exchange.members.models import Member, Notice
from exchange.sequencer.runner import sequenced
from tests.support.browser import PHONE, assert_accessible, client_for, wait_live
from tests.support.exchange import GREEN, MON, THU, WHITE
from tests.support.otc import act, agree, outcome, propose
from tests.support.register import add_client, read, send


def test_two_members_deal_and_one_confirms_on_a_phone(otc_day, visit):
    phone = visit("A", "/otc", size=PHONE)
    expect(phone.get_by_text("OTC-A", exact=True)).to_be_visible()
    wait_live(phone)
    proposer = visit("B", "/otc/deals/new")
    proposer.get_by_label("Buy", exact=True).check()
    proposer.get_by_label("Quantity").fill("0,6")
    proposer.get_by_label("Price").fill("50")
    proposer.get_by_label("Counterparty").fill("OTC-A")
    proposer.get_by_role("button", name="Send the proposal").click()
    expect(proposer.get_by_text("30.00 PLN")).to_be_visible()
    proposer.get_by_role("button", name="Send the proposal").click()
    expect(phone.get_by_text("You sell 0.600 MWh of PMOZE_A to B at 50.00 PLN/MWh")).to_be_visible()
    assert_accessible(phone)

    # New terms must not slip under a finger that is about to confirm the old ones.
    proposer.get_by_role("link", name="Change the terms").click()
    proposer.get_by_label("Price").fill("45")
    proposer.get_by_role("button", name="Send the new terms").click()
    expect(phone.get_by_text("The proposer has changed the terms.")).to_be_visible()
    expect(phone.get_by_text("at 50.00 PLN/MWh")).to_be_visible()
    phone.get_by_role("button", name="Confirm the sale").click()
    expect(phone.get_by_text("nothing was confirmed")).to_be_visible()
    expect(phone.get_by_text("at 45.00 PLN/MWh")).to_be_visible()
    phone.get_by_role("button", name="Confirm the sale").click()
    expect(proposer.locator("#state")).to_contain_text("Confirmed")

    otc_day.at(MON, "13:30")
    with phone.expect_download() as download:
        phone.get_by_role("link", name="Download the confirmation").click()
    assert download.value.suggested_filename == "otc-1.pdf"
    assert otc_day.trades("seller", "buyer", "quantity", "price") == [("A", "B", 600, "45.00")]


def test_every_page_warns_of_a_confirmed_deal_that_has_lost_its_cover(otc_day):
    ex = otc_day
    agree(ex, "A", "sell", 1000, "10.00", "B")
    assert "lacks cover" not in read(ex, "A", "/register/holdings")
    ex.sell("A", 1, "30.00")
    assert "lacks cover" in read(ex, "A", "/register/holdings")
    assert "has 0.999\xa0MWh available" in read(ex, "A", "/otc")
    assert "would be dropped" not in read(ex, "B", "/otc/deals/1")


def test_the_desk_refreshes_when_entry_opens_and_offers_every_open_account(ex):
    with sequenced(None) as turn:
        enrolment.add_account(turn, "A", "A-MM", kind="market_maker")
    assert f'data-refresh-at datetime="{MON}T08:30:00+00:00"' in read(ex, "A", "/otc")
    assert 'value="A-MM"' in read(ex, "A", "/otc/deals/new")


def test_no_page_or_export_gives_the_name_behind_an_otc_code(otc_day):
    ex = otc_day
    with sequenced(None) as turn:
        Member.objects.filter(code="B").update(name="Secret Energy")
        turn.reference_changed()
    act(ex, "B", propose(ex, "A", "sell", 1, "10.00", "B"), "reject")
    for path in ("/otc", "/otc/deals", "/otc/deals/1", "/otc/deals/1/withdraw", "/otc/deals/new"):
        assert "Secret" not in read(ex, "A", path)
    exported = b"".join(client_for(ex.user("A")).get("/otc/deals?export=csv").streaming_content)
    assert b"OTC-B" in exported and b"Secret" not in exported
    assert "Secret" not in str(Notice.objects.get(kind="otc_rejected").bodies)
    assert "Secret" in read(ex, "board", "/otc/deals/1")
    assert client_for(ex.user("C")).get("/otc/deals/1").status_code == 404


def test_rejecting_and_the_two_sided_withdrawal(otc_day):
    ex = otc_day
    add_client(ex, "FARM", house="B")
    rejected, deal = (propose(ex, "A", "sell", 1, "10.00", "B", cleared=False, instrument=WHITE) for _ in range(2))
    send(ex, "B", "/otc/deals/1/reject")
    assert 'value="B-FARM"' in read(ex, "B", "/otc")
    assert "B-FARM" in send(ex, "B", "/otc/deals/2/confirm", version="1", account="B-FARM")
    assert "the deal stands" in send(ex, "A", "/otc/deals/2/withdraw")
    assert "Agree to withdraw" in read(ex, "B", "/otc")
    send(ex, "B", "/otc/deals/2/withdraw")
    assert [outcome(ex, rejected), outcome(ex, deal)] == ["rejected", "withdrawn"]


def test_an_extra_deal_from_request_to_totals(lacking):
    ex = lacking
    form = read(ex, "A", f"/otc/extra-deals/new?account=A&instrument={GREEN}&quantity=400")
    assert 'value="0.4"' in form and f'value="{THU}"' in form
    terms = {"instrument": GREEN, "quantity": "0.4", "price_grosze": "35", "seller": "OTC-C", "day": THU}
    assert "With the clearing house" in send(ex, "A", "/otc/extra-deals/new", **terms)
    assert "With the board" in send(ex, "clearing", "/otc/extra-deals/1/answer", consent="yes", reason="Needed")
    assert "Allowed" in send(ex, "board", "/otc/extra-deals/1/decide", consent="yes", reason="Agreed")
    send(ex, "A", "/otc/extra-deals/1/propose")
    send(ex, "C", "/otc/deals/1/confirm", version="1")
    ex.at(THU, "14:00")
    assert "Deal made" in read(ex, "A", "/otc/extra-deals")
    assert "35.00" in read(ex, "D", "/otc/totals")
