"""The trading screen in a real browser."""

import pytest
from playwright.sync_api import expect

from tests.support.browser import assert_accessible, client_for, wait_live
from tests.support.exchange import GREEN, TUE, pick

expect.set_options(timeout=15_000)


@pytest.fixture
def screen(ex, visit):
    ex.endow()

    def open_screen(who, **options):
        page = visit(who, "/trade", **options)
        wait_live(page)
        return page

    return open_screen


def fill_in(page, quantity, price):
    page.fill("#id_quantity", quantity)
    page.fill("#id_price", price)


def test_two_brokers_trade_and_the_public_finds_the_index(ex, screen, visit):
    ex.at(TUE, "10:50")
    seller, buyer = screen("A", language="pl", size=(1366, 768)), screen("B")
    seller.evaluate("window.neverReloaded = true")
    seller.keyboard.press("s")
    fill_in(seller, "300", "27,05")
    expect(seller.locator("[data-value]")).to_have_text("8 115,00 PLN")
    expect(seller.locator("[data-left]")).to_have_text("700,000 MWh")
    seller.keyboard.press("Enter")
    expect(seller.locator(".level.own")).to_contain_text("27,05")
    fill_in(buyer, "100", "27.05")
    expect(buyer.locator("#id_validity option:enabled")).to_have_count(4)
    buyer.click("#send")
    expect(seller.locator(".indicative dd")).to_have_text("27,05")

    ex.at(TUE, "11:01")
    expect(buyer.locator("#phase")).to_contain_text("Continuous trading")
    expect(buyer.locator("#id_validity option:enabled")).to_have_count(7)
    buyer.click(".half.sell button")
    expect(buyer.locator("#id_quantity")).to_have_value("200")
    buyer.click("#send")
    expect(seller.locator("#own-fills tbody tr")).to_have_count(2)
    expect(seller.locator(".toast").last).to_contain_text("200,000")
    assert seller.evaluate("neverReloaded && document.documentElement.scrollHeight <= innerHeight")
    assert_accessible(seller)

    ex.at(TUE, "13:30")
    expect(visit(None, "/").locator("main")).to_contain_text("27.05")


def test_orders_are_modified_and_cancelled_in_place_and_the_kill_switch_asks(ex, screen):
    ex.at(TUE, "12:00")
    first, second = ex.buy("A", 5000, "27.00"), ex.buy("A", 1000, "26.00")
    page = screen("A")
    row = page.locator(f"#own-orders tr[data-key='{first['id']}']")
    row.get_by_text("Modify").click()
    expect(page.locator("#change_price")).to_be_focused()
    page.keyboard.press("Shift+ArrowUp"), page.keyboard.press("Enter")
    expect(row).to_contain_text("27.10")
    expect(page.locator("#editor")).to_be_empty()
    row.get_by_text("Cancel").click()
    expect(row).to_have_count(0)
    page.keyboard.press("?")
    expect(page.locator("#shortcuts")).to_be_visible()
    page.keyboard.press("Escape"), page.keyboard.press("k")
    assert ex.fresh(second)["status"] == "open"
    page.get_by_text("Take all orders off the market").click()
    expect(page.locator("#own-orders .badge")).to_have_text("Local")


def test_the_screen_survives_updates_a_lost_connection_another_tab_and_a_double_click(ex, screen):
    ex.at(TUE, "12:00")
    page = screen("A")
    fill_in(page, "12", "26.")
    ex.sell("B", 1000, "28.00"), ex.deposit("A", "5.00")
    expect(page.locator("#own-cover")).to_contain_text("1,000,005.00")
    page.keyboard.type("5")

    page.context.set_offline(True)
    expect(page.locator("#offline")).to_be_visible()
    ex.sell("B", 1000, "27.77")
    page.context.set_offline(False)
    expect(page.locator(".half.sell")).to_contain_text("27.77")
    expect(page.locator("#offline")).to_be_hidden()
    page.errors.clear()

    # What signing in again elsewhere does to this tab's cookies.
    renewed = {"sessionid": client_for(ex.user("A")).cookies["sessionid"].value, "csrftoken": "x" * 32}
    page.context.add_cookies(
        [{"name": name, "value": value, "url": page.url.partition("/trade")[0]} for name, value in renewed.items()]
    )
    page.dblclick("#send")
    expect(page.locator("#own-orders tbody tr")).to_have_count(1)
    assert [pick(order, "instrument", "quantity", "price") for order in ex.all("A", "/orders")] == [
        (GREEN, 12_000, "26.50")
    ]


def test_a_second_enter_does_not_confirm_a_doubtful_order(ex, screen):
    ex.at(TUE, "12:00")
    ex.trade("C", "D", 1000, "27.00")
    page = screen("A")
    fill_in(page, "1", "270")
    page.keyboard.press("Enter")
    expect(page.get_by_text("Change the details")).to_be_focused()
    page.keyboard.press("Enter")
    expect(page.locator("#id_price")).to_have_value("270")
    assert ex.all("A", "/orders") == []
    page.click("#send")
    page.get_by_text("Send it anyway").click()
    expect(page.locator("#own-orders")).to_contain_text("270.00")
