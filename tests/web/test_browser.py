import pytest
from django.contrib.sessions.models import Session
from playwright.sync_api import expect

from tests.support.browser import DESKTOP, PHONE, assert_accessible, wait_live
from tests.support.exchange import MON
from tests.support.otc import agree
from tests.web.pages import pay, payments


@pytest.mark.parametrize(("theme", "size"), [("light", PHONE), ("dark", DESKTOP)])
def test_the_components_are_accessible(toolkit, visit, theme, size):
    pay()
    page = visit("A", "/t/gallery", theme=theme, size=size)
    page.get_by_label("Amount").wait_for()
    assert_accessible(page)


def test_updates_keep_what_is_typed_and_catch_up_after_a_break(toolkit, visit):
    page = visit("A", "/t/gallery")
    wait_live(page)
    expect(page.locator("[data-countdown]")).to_have_text("05:00")
    page.get_by_label("Note").fill("half a thou")
    pay(instrument="EUA-2030")
    expect(page.locator("#entries")).to_have_text("1")
    expect(page.locator("#navigation summary .count")).to_have_text("1")
    expect(page.locator("#shared")).to_have_text("1")
    expect(page.get_by_label("Note")).to_be_focused()
    page.context.set_offline(True)
    expect(page.locator("#offline")).to_be_visible()
    pay()
    page.context.set_offline(False)
    expect(page.locator("#entries")).to_have_text("2", timeout=15_000)
    expect(page.locator("#offline")).to_be_hidden()
    expect(page.get_by_label("Note")).to_have_value("half a thou")
    page.errors[:] = [error for error in page.errors if "DISCONNECTED" not in error]


def test_a_form_survives_a_new_csrf_token_and_a_double_click(toolkit, visit, site_url):
    page = visit("A", "/t/pay")
    page.get_by_label("Amount").fill("1 234,50")
    page.get_by_label("Instrument").select_option("PMEF_F")
    page.get_by_label("Quantity").fill("2,5")
    expect(page.locator("output")).to_have_text("Number of rights: 2,500")
    expect(page.locator(".suffix").last).to_have_text("toe")
    page.context.add_cookies([{"name": "csrftoken", "value": "x" * 32, "url": site_url}])
    page.get_by_role("button", name="Save").dblclick()
    expect(page.get_by_text("Paid.")).to_be_visible()
    assert payments().count() == 1


def test_a_form_in_a_panel_is_refused_and_accepted_in_place(toolkit, visit):
    page = visit("A", "/t/gallery")
    page.get_by_label("Amount").fill("20000")
    page.keyboard.press("Enter")
    expect(page.locator(".problem")).to_contain_text("is free")
    page.get_by_label("Amount").fill("20")
    page.keyboard.press("Enter")
    expect(page.locator(".toast")).to_have_text("Paid.")
    expect(page.locator("#entries")).to_have_text("1")


def test_an_ended_session_leads_to_signing_in_unless_something_was_typed(toolkit, visit):
    idle, typing = visit("A", "/t/payments"), visit("A", "/t/pay")
    wait_live(idle)
    wait_live(typing)
    typing.get_by_label("Amount").fill("12")
    Session.objects.all().delete()
    idle.wait_for_url("**/sign-in?next=*")
    expect(typing.locator("#signed-out")).to_be_visible()
    expect(typing.get_by_label("Amount")).to_have_value("12")


def test_counts_and_banners_stay_current_on_a_page_that_is_never_loaded_whole(toolkit, visit):
    page = visit("A", "/t/pay")
    wait_live(page)
    pay()
    expect(page.locator("#navigation summary .count")).to_have_text("1")
    expect(page.locator("#banners")).to_contain_text("Payments are being made")


def test_a_phone_folds_the_filters_and_stacks_a_table_that_does_not_fit(toolkit, visit):
    pay(note="A note that is much too long for one line of a table on a phone")
    page = visit("A", "/t/payments", size=PHONE)
    wait_live(page)
    assert page.locator(".scroll").evaluate("box => box.scrollWidth <= box.clientWidth")
    expect(page.locator("td", has_text="A note")).to_have_attribute("data-label", "Note")
    expect(page.get_by_label("Until")).to_be_hidden()
    page.get_by_role("button", name="Filters").click()
    expect(page.get_by_label("Until")).to_be_visible()
    assert_accessible(page)
    page.set_viewport_size({"width": 1440, "height": 900})
    expect(page.locator(".stacked")).to_have_count(0)


def test_the_chosen_theme_outlasts_the_page_and_is_not_printed(toolkit, visit):
    page = visit("A", "/t/pay")
    page.get_by_role("button", name="Switch between light and dark").click()
    page.reload()
    expect(page.locator("html")).to_have_css("color-scheme", "dark")
    page.emulate_media(media="print")
    expect(page.locator("html")).to_have_css("color-scheme", "light")
    expect(page.locator(".bar")).to_be_hidden()


@pytest.mark.parametrize("who", [None, "A", "supervisor"])
def test_the_bar_is_one_line_on_a_small_laptop_in_polish(visit, who):
    page = visit(who, "/announcements", language="pl", size=(1280, 720))
    page.evaluate("document.fonts.ready.then(() => null)")
    assert page.locator(".bar").bounding_box()["height"] == 48


def test_otc_totals_appear_on_an_open_page_when_they_fall_due(otc_day, visit):
    agree(otc_day, "A", "sell", 1000, "41.50", "B")
    otc_day.at(MON, "13:59")
    page = visit("D", "/otc/totals")
    wait_live(page)
    expect(page.get_by_text("There are no totals yet.")).to_be_visible()
    otc_day.at(MON, "14:00")
    expect(page.locator("tbody")).to_contain_text("41.50", timeout=15_000)
