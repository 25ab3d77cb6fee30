"""Each language's formats, and a third language that is nothing but a catalog."""

import shutil
from datetime import UTC, date, datetime
from decimal import Decimal

import pytest
from django.utils import translation
from playwright.sync_api import expect

from exchange.members import language, mail
from exchange.members.models import Notice
from exchange.members.queries import text_contains
from exchange.rules.refusal import Phrase
from exchange.rules.units import Money
from exchange.sequencer import notices
from exchange.sequencer.runner import sequenced
from exchange.web import catalogs, charts
from tests.support.browser import DESKTOP, PHONE, assert_accessible, client_for, post_form
from tests.support.imports import send
from tests.web.german import write_catalog
from tests.web.pages import payments

DAY = date(2027, 2, 3)


@pytest.fixture
def add_german(tmp_path, settings):
    """Does what a start of Kurs does once the catalog is there."""

    def add():
        folder = shutil.copytree(settings.LOCALE_PATHS[0], tmp_path / "locale")
        write_catalog(folder)
        catalogs.compile_catalogs(folder, folder)
        settings.LOCALE_PATHS, settings.LANGUAGES = [folder], catalogs.languages(folder, settings.LANGUAGE_CODE)

    return add


def notify(grosze):
    with sequenced(None) as turn:
        body = Phrase("Only %(free)s is free.", free=Money(grosze))
        notices.notify(turn, notices.members("A"), "test", Phrase("Save"), body)
    return Notice.objects.filter(kind="test", user__name="A").latest("id")


@pytest.mark.parametrize(
    ("code", "expected"),
    [
        ("pl", ["−1\xa0234,50", "999", "03.02.2027 00:30", "luty 2027"]),
        ("en", ["−1,234.50", "999", "2027-02-03 00:30", "February 2027"]),
        ("de", ["−1.234,50", "999", "03.02.2027 00:30", "Februar 2027"]),
        ("fr", ["−1\u202f234,50", "999", "03/02/2027 00:30", "février 2027"]),
    ],
)
def test_figures_follow_the_locale(code, expected):
    at = datetime(2027, 2, 2, 23, 30, tzinfo=UTC)
    with translation.override(code):
        shown = [language.money(-123450), language.number(999), language.instant(at), language.month_and_year(DAY)]
    assert shown == expected


def test_a_number_of_38_digits_is_not_rounded():
    with translation.override("pl"):
        assert language.number(Decimal("123" * 12 + ".45")) == "\xa0".join(["123"] * 12) + ",45"


@pytest.mark.parametrize(
    ("code", "day", "month"), [("pl", "03.02", "03.2027"), ("en", "02-03", "2027-03"), ("de", "03.02.", "03/2027")]
)
def test_a_charts_dates_follow_the_locale(code, day, month):
    with translation.override(code):
        for last, tick in ((date(2027, 2, 5), day), (date(2027, 8, 5), month)):
            assert f">{tick}<" in charts.line([charts.Point(DAY, 100), charts.Point(last, 200)], label="Price")


def test_a_catalog_for_a_regional_code_stops_the_start(tmp_path):
    write_catalog(tmp_path)
    (tmp_path / "de").rename(tmp_path / "de_AT")
    with pytest.raises(ValueError, match="two-letter"):
        catalogs.languages(tmp_path, "pl")


def test_a_third_language_is_chosen_and_remembered(toolkit, add_german, client):
    add_german()
    assert client.get("/sign-in", headers={"Accept-Language": "de-AT, en;q=0.8"})["Content-Language"] == "de"
    broker = client_for(toolkit.user("A"))
    broker.get("/t/pay?lang=de")
    assert toolkit.user("A").get_language_display() == "Deutsch"
    assert "Speichern" in broker.get("/t/pay").text


def test_a_third_language_has_its_own_numbers_in_forms_lists_and_exports(toolkit, add_german):
    add_german()
    broker = client_for(toolkit.user("A"), "de")
    assert "Nur 10.000,00\xa0PLN sind frei." in post_form(broker, "/t/pay", {"amount_grosze": "20000"}).text
    post_form(broker, "/t/pay", {"amount_grosze": "1.234,50", "instrument": "PMOZE_A", "quantity": "1,234"})
    assert payments().get().data["amount_grosze"] == 123450
    page = broker.get("/t/payments").text
    assert "1.234,50" in page and "01.02.2027" in page
    header, row = broker.get("/t/payments?export=csv").getvalue().decode().splitlines()
    assert ";Einheit;" in header and ";1234,50;1,500;MWh;" in row


def test_notices_are_in_a_third_language_and_older_ones_in_english(ex, add_german):
    older = notify(100_000)
    add_german()
    newer = notify(123450)
    reader = client_for(ex.user("A"), "de")
    inbox = reader.get("/notices").text
    assert "Nur 1.234,50\xa0PLN sind frei." in inbox and "Only 1,000.00\xa0PLN is free." in inbox
    message = mail.compose(newer)
    assert (message.subject, message.extra_headers["Content-Language"]) == ("[Kurs] Speichern", "de")
    with translation.override("de"):
        for words, notice in (("IS FREE", older), ("sind frei", newer)):
            assert ex.user("A").notices.get(text_contains(words, "subjects", "bodies")) == notice


def test_import_reports_are_in_a_third_language_and_older_ones_in_english(ex, add_german):
    older = send(ex, "collateral", "member;amount\nA;1000\n")
    add_german()
    newer = send(ex, "collateral", "member;amount\nA;2000\n")
    officer = client_for(ex.user("clearing"), "de")
    assert "Deposits: 1,000.00" in officer.get(f"/imports/{older['id']}").text
    assert "Einzahlungen: 2.000,00" in officer.get(f"/imports/{newer['id']}").text


@pytest.mark.parametrize("size", [DESKTOP, PHONE])
def test_the_switch_offers_a_third_language_and_scripts_follow_it(toolkit, add_german, visit, size):
    add_german()
    page = visit("A", "/t/pay", size=size)
    if size == PHONE:
        page.locator(".burger").click()
    page.get_by_label("Language: EN").click()
    expect(page.locator(".languages a")).to_have_text(["Polski", "Deutsch"])
    assert_accessible(page)
    page.get_by_role("link", name="Deutsch").click()
    page.get_by_label("Quantity").fill("1,234")
    expect(page.locator("output")).to_have_text("Anzahl der Rechte: 1.234")
