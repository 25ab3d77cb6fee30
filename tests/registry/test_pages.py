import io

from django.db import connection
from django.test.utils import CaptureQueriesContext
from playwright.sync_api import expect
from pypdf import PdfReader

from tests.support.browser import PHONE, assert_accessible, client_for, post_form, wait_live
from tests.support.exchange import TUE
from tests.support.register import add_client, holdings, read, send, text_of


def test_a_wind_farm_redeems_from_a_phone(ex, visit):
    add_client(ex, "FARM", house="A")
    ex.certify("FARM", 1_250_500, number="PL-W-7")
    farm = visit("FARM", "/home", size=PHONE)
    assert_accessible(farm)
    farm.get_by_role("link", name="Redeem", exact=True).click()
    farm.get_by_label("Quantity").fill("1 000,5")
    farm.get_by_role("button", name="Block the rights").click()
    expect(farm.get_by_text("1,000,500", exact=True)).to_be_visible()
    farm.get_by_role("button", name="Block the rights").click()
    with farm.expect_download() as download:
        farm.get_by_role("link", name="Download the document for URE").click()
    printed = PdfReader(io.BytesIO(download.value.path().read_bytes())).pages[0]
    code = printed.extract_text().split("Verification code: ")[1][:24]
    assert "Farma Żółć" in printed.extract_text() and len(printed.images) == 1
    wait_live(farm)

    registrar = visit("registrar", "/home")
    registrar.get_by_role("link", name="Redeem", exact=True).click()
    registrar.get_by_label("Quantity").fill("900")
    registrar.get_by_label("Decision of URE").fill("DZO.4511.7")
    registrar.get_by_role("button", name="Redeem").click()
    expect(registrar.get_by_role("alert")).to_contain_text("Free again: 100.500 MWh")
    registrar.get_by_role("button", name="Redeem").click()
    expect(farm.locator("#state")).to_contain_text("DZO.4511.7")
    assert holdings(ex, "FARM") == {"PL-W-7": (350_500, 0)}

    public = visit(None, "/verify", size=PHONE)
    public.get_by_label("Verification code").fill(code.lower())
    public.get_by_role("button", name="Verify").click()
    expect(public.locator("#state")).to_contain_text("900.000 MWh of 1,000.500 MWh")
    assert_accessible(public)


def test_the_registrar_sees_the_instrument_before_recording(ex):
    form = {"number": "EF/1", "account": "A", "issued_on": "2026-03-01", "quantity": "12.5", "article": "57"}
    path = "/register/certificates/new-efficiency"
    preview = send(ex, "registrar", path, **form, _step="")
    assert "PMEF-2026" in preview and "12.500\xa0toe" in preview and holdings(ex, "A") == {}
    assert "Enter a date from 2000-01-01" in send(ex, "registrar", path, **form | {"issued_on": "1926-03-01"})
    send(ex, "registrar", path, **form)
    assert holdings(ex, "A") == {"EF/1": (12_500, 0)}
    assert "Certificate EF/1 is already recorded." in send(ex, "registrar", path, **form, _step="")
    wind = {"number": "W", "article": "", "source": "wind", "production_start": "2026-01-01"}
    assert "cannot end before" in send(
        ex, "registrar", "/register/certificates/new", **form | wind, production_end="2025-01-01"
    )
    assert "of PMOZE_A" in send(
        ex, "registrar", "/register/certificates/new", **form | wind, production_end="2026-01-31"
    )


def test_a_seizure_warns_of_what_it_breaks_and_can_be_released(ex):
    ex.certify("A", 1000, number="X")
    ex.at(TUE, "12:00")
    ex.sell("A", 900, "30.00")
    path, form = "/register/holdings/1/seize", {"quantity": "0.4", "reason": "<b>Court</b>"}
    assert "Already promised to others: 0.300" in send(ex, "registrar", path, **form, _step="")
    assert "&lt;b&gt;Court" in send(ex, "registrar", path, **form)
    assert holdings(ex, "A") == {"X": (600, 400)}
    send(ex, "registrar", "/register/seizures/1/release", reason="Lifted")
    assert holdings(ex, "A") == {"X": (1000, 0)}


def test_a_released_blocks_document_confirms_nothing_and_others_see_none(ex):
    ex.certify("A", 1000, number="X")
    code = ex.post("A", "/blocks", certificate="X", quantity=10)["verification_code"]
    assert "The register confirms" in text_of(ex.request("A", "GET", "/blocks/1/document"))
    send(ex, "registrar", "/register/blocks/1/release", reason="Asked by the holder")
    document = text_of(ex.request("A", "GET", "/blocks/1/document"))
    assert "no longer confirms" in document and "The register confirms" not in document
    public = client_for(None).get(f"/verify/{code}").text
    assert "was released" in public and "Asked by the holder" not in public
    assert "no document with this code" in client_for(None).get("/verify/AAAA").text
    for path in ("/register/blocks/1", "/register/blocks/1/document", "/register/holdings/1/block"):
        assert client_for(ex.user("B")).get(path).status_code == 404
    assert "Select a valid choice" in read(ex, "B", "/register/statement?account=A&pdf=1")


def test_lists_make_the_same_queries_however_long(ex):
    paths = ["", "/certificates", "/certificates/1", "/holdings", "/blocks", "/seizures", "/statement?account=A"]
    client = client_for(ex.user("registrar"))

    def count_after_adding(accounts):
        for account in accounts:
            number = ex.certify(account, 10)["number"]
            ex.post(account, "/blocks", certificate=number, quantity=1)
            ex.post("registrar", "/seizures", account=account, certificate=number, quantity=1, reason="Order")
        client.get("/register")
        with CaptureQueriesContext(connection) as made:
            assert {client.get(f"/register{path}").status_code for path in paths} == {200}
        return len(made)

    assert count_after_adding("A") == count_after_adding("AABC")


def test_the_registrar_is_warned_of_a_date_of_issue_in_the_future(ex):
    def asked(issued_on):
        fields = {"number": "E-1", "account": "A", "quantity": "1", "article": "57", "issued_on": issued_on}
        return post_form(
            client_for(ex.user("registrar")), "/register/certificates/new-efficiency", fields, confirmed=False
        ).text

    assert "The date of issue is in the future" in asked("2062-01-11")
    assert "The rights can be traded at once" in asked("2027-01-11")
