import csv
import html
import io
import json
import re
from types import SimpleNamespace

import pytest
from django.forms import Select
from django.template.loader import render_to_string
from django.utils import translation
from openpyxl import load_workbook
from pypdf import PdfReader
from pytest_django.asserts import assertHTMLEqual

from exchange.web import charts, columns, navigation, paging
from exchange.web.pages import Action
from exchange.web.pdf import Document
from exchange.web.tables import Table
from tests.support.browser import client_for
from tests.support.exchange import refusal
from tests.web.pages import COLUMNS, pay, payments


@pytest.fixture
def broker(toolkit):
    return client_for(toolkit.user("A"))


def send(client, amount, token="first-token", **more):
    return client.post("/t/pay", {"amount_grosze": amount, "_token": token, **more})


def download(client, query):
    return b"".join(client.get(f"/t/payments?{query}").streaming_content)


def test_access(toolkit, broker):
    nobody = client_for(None)
    assert nobody.get("/t/pay").url == "/sign-in?next=%2Ft%2Fpay"
    panel = nobody.get("/t/pay", headers={"HX-Request": "true", "HX-Current-URL": "http://testserver/t/gallery"})
    assert (panel["HX-Redirect"], panel.content) == ("/sign-in?next=%2Ft%2Fgallery", b"")
    assert client_for(toolkit.user("board")).get("/t/pay").status_code == 403
    assert broker.get("/t/gallery?missing").status_code == 404
    page = broker.get("/t/gallery")
    assert "no-store" in page["Cache-Control"]
    assert "default-src 'self'" in page["Content-Security-Policy"]
    assert "&lt;b&gt;Żółć" in page.text


def test_signing_in_and_out(toolkit, client):
    user = toolkit.user("A")
    user.set_password("correct horse")
    user.save()
    assert "hasło" in client.post("/sign-in", {"email": user.email, "password": "wrong"}).text
    reply = client.post("/sign-in?next=//elsewhere.invalid/", {"email": user.email, "password": "correct horse"})
    assert (reply.url, client.get("/home").url) == ("/home", "/t/gallery")
    client.post("/sign-out")
    assert client.get("/home").url.startswith("/sign-in")


def test_banners_and_waiting_work_come_from_the_apps(toolkit, broker):
    request = broker.get("/banners").wsgi_request
    assert "Nothing is waiting" in broker.get("/t/gallery").text
    pay()
    assert [(link.label, link.count) for link in navigation.attention(request.user)] == [("Payments to check", 1)]
    assert navigation.attention(toolkit.user("board")) == []
    assert "Payments are being made" in broker.get("/banners").text


def test_the_fault_page_needs_no_request():
    assert "Wystąpił błąd" in render_to_string("500.html")


def test_language_is_polish_until_the_browser_or_the_user_says_otherwise(toolkit, broker, client):
    assert client.get("/sign-in")["Content-Language"] == "pl"
    assert client.get("/sign-in", headers={"Accept-Language": "de, en-GB;q=0.8"})["Content-Language"] == "en"
    broker.get("/t/pay?lang=pl")
    assert toolkit.user("A").language == "pl"
    assert "Zapisz" in broker.get("/t/pay").text


def test_a_form_sent_twice_acts_once_and_other_values_are_not_lost_in_silence(broker):
    assert [send(broker, "1 234,50").status_code for _time in range(2)] == [303, 303]
    other = send(broker, "7")
    assert "already sent with other values" in other.text
    assert 'value="7"' in other.text
    assert [entry.data["amount_grosze"] for entry in payments()] == [123450]


def test_a_refusal_is_beside_its_field_with_a_fresh_token(broker):
    page = send(broker, "20000").text
    assert 'id="id_amount_grosze_error">Only 10,000.00\u00a0PLN is free.' in page
    assert send(broker, "20", re.search(r'name="_token" value="(.+?)"', page)[1]).status_code == 303


def test_a_confirmation_comes_before_the_action(broker):
    assert "This cannot be undone." in send(broker, "5000").text
    assert 'value="5000"' in send(broker, "5000", _step="edit").text
    assert not payments()
    send(broker, "5000", _step="confirmed")
    assert payments().count() == 1


def test_a_quantity_takes_the_unit_of_its_instrument(broker):
    assert "Enter a whole number." in send(broker, "1", instrument="EUA-2030", quantity="1.5").text
    assert send(broker, "1", instrument="PMEF_F", quantity="1.5").status_code == 303


def test_paging_passes_every_row_once_in_both_directions(broker):
    for number in range(7):
        pay(note=f"note-{number}")

    def walk(url, way):
        page = broker.get(url).text
        link = re.search(rf'rel="{way}" href="(.+?)"', page)
        return [("".join(re.findall(r"note-(\d)", page)), url), *(walk(html.unescape(link[1]), way) if link else [])]

    forward = walk("/t/payments", "next")
    assert [notes for notes, _url in forward] == ["654", "321", "0"]
    assert [notes for notes, _url in walk(forward[-1][1], "prev")] == ["0", "321", "654"]
    assert broker.get("/t/payments?after=damaged").status_code == 400


def test_rows_in_memory_are_paged_by_place():
    rows = list("abcde")
    assert paging.part(rows, 2) == paging.part(rows, 2, after="5") == paging.Window(["a", "b"], "", "2")
    assert paging.part(rows, 2, before="2") == paging.Window(["c", "d"], "0", "4")
    assert paging.part(rows, 2, after="4") == paging.Window(["e"], "2", "")
    for cursor in ("-1", "²", "9" * 5000):
        with refusal("invalid"):
            paging.part(rows, 2, after=cursor)


def test_filters(broker):
    pay(note="mine")
    assert "mine" in broker.get("/t/payments?member=A&until=2027-02-01").text
    assert "Nothing matches" in broker.get("/t/payments?until=2027-01-31").text
    assert "no such date" in broker.get("/t/payments?until=2027-02-31").text
    assert broker.get("/t/payments?until=2027-02-31&export=csv").status_code == 400


def test_exports_hold_the_filtered_list_and_no_formula(broker, monkeypatch):
    monkeypatch.setattr(paging, "_CHUNK", 2)
    for member in "AAAAAB":
        pay(-123450, "=1+1", member)
    items = json.loads(download(broker, "member=A&export=json"))
    assert [(item["data_amount"], item["quantity"]) for item in items] == [("-1234.50", "1.500")] * 5
    sheet = load_workbook(io.BytesIO(download(broker, "export=xlsx"))).active
    assert (sheet["D2"].value, sheet["H2"].value, sheet["H2"].data_type) == (-1234.5, "=1+1", "s")
    text = download(broker, "export=csv&lang=pl").decode()
    assert text.startswith("\ufeff")
    assert list(csv.reader(io.StringIO(text), delimiter=";"))[1][3:] == ["-1234,50", "1,500", "MWh", "Paid", "'=1+1"]


def test_a_pdf_keeps_polish_letters_and_markup_as_text(ex):
    pay(note="<b>a & b")
    document = Document("Zażółć gęślą").facts([("Firma", "<i>Łódź")]).table(COLUMNS, [payments().get()] * 60)
    pages = PdfReader(io.BytesIO(document.qr("http://localhost/verify").content())).pages
    assert all(text in pages[0].extract_text() for text in ("Zażółć gęślą", "<i>Łódź", "<b>a & b", "1,500 MWh"))
    assert "Strona 2" in pages[1].extract_text()


def test_axis_ticks_are_round_and_span_the_data():
    assert list(charts.ticks(2703, 2841)) == [2700, 2750, 2800, 2850]
    assert list(charts.ticks(0, 0)) == [0, 1]


def test_rows_buttons_and_options_keep_markup_as_text(rf):
    text = '"><i>'
    shown = [
        columns.text(text, "note", link=lambda row: text),
        columns.code(text, "note"),
        columns.badge(text, "note", tones={text: text}),
        columns.money(text, "amount"),
    ]
    actions = [Action(text, text, tone=text), Action(text, text, post=True, data={text: text})]
    table = Table(shown, [SimpleNamespace(pk=text, note=text, amount=-123450)], row_actions=lambda row: actions)
    with translation.override("en"):
        body = table.context(rf.get("/"))["body"]
    assert (body.count("&quot;&gt;&lt;i&gt;"), body.count("<i>")) == (13, 0)
    assert '<td class="num">\N{MINUS SIGN}1,234.50 <span class="unit">PLN</span></td>' in body
    select = Select(choices=[("", "All"), (text, [(text, text), (7, "Seven")])]).render("kind", 7)
    expected = """<select name="kind"><option value="">All</option><optgroup label="{0}">
        <option value="{0}">{0}</option><option value="7" selected>Seven</option></optgroup></select>"""
    assertHTMLEqual(select, expected.format(html.escape(text)))
