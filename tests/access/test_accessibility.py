"""Every page in a browser: axe-core finds nothing serious, the console has no error, and nothing scrolls sideways.

A page is opened as one of its roles, in one language, theme and size. To keep the suite short, a run takes one page in
four; `EVERY_PAGE=1` takes them all, and `EVERY_LOOK=1` opens each in all eight looks.
"""

import os
import zlib
from itertools import product

import pytest
from axe_playwright_python.sync_playwright import Axe
from django.urls import resolve
from playwright.sync_api import expect

from tests.support.browser import DESKTOP, PHONE, client_for
from tests.support.routes import CALLERS, OUTSIDERS, pages_of

pytestmark = pytest.mark.long

LOOKS = list(product(("pl", "en"), ("light", "dark"), (PHONE, DESKTOP)))
EVERY_PAGE = os.environ.get("EVERY_PAGE") or os.environ.get("EVERY_LOOK")
_VIOLATIONS = """async () => {
    const {violations} = await axe.run({resultTypes: ["violations"], preload: false});
    return violations.filter(one => ["serious", "critical"].includes(one.impact))
        .map(one => `${one.id}: ${one.nodes[0].html.slice(0, 200)} ${one.nodes[0].failureSummary}`);
}"""
_OVERFLOW = "document.documentElement.scrollWidth - document.documentElement.clientWidth"


@pytest.fixture
def ex(everything):
    return everything


@pytest.fixture(scope="module")
def pages(everything):
    """Each view once, as `(address, caller, look)`. The address decides, so a new page moves no other."""
    found = {}
    for who in (who for who in CALLERS if who not in OUTSIDERS):
        for url in pages_of(everything, who):
            if url not in ("/healthz", "/readyz"):
                match = resolve(url.partition("?")[0])
                found.setdefault(match.route, []).append((url, who))
    numbers = {route: zlib.crc32(route.encode()) for route in found}
    return [
        (*ways[numbers[route] // 8 % len(ways)], LOOKS[numbers[route] % 8])
        for route, ways in found.items()
        if EVERY_PAGE or numbers[route] // 1024 % 4 == 0
    ]


def faults_of(page):
    page.evaluate(Axe().axe_script)
    faults = page.evaluate(_VIOLATIONS)
    page.set_viewport_size({"width": PHONE[0], "height": PHONE[1]})
    if (overflow := page.evaluate(_OVERFLOW)) > 0:
        faults.append(f"scrolls sideways by {overflow} px")
    faults += page.errors
    page.errors.clear()
    return faults


@pytest.mark.parametrize("look", LOOKS, ids=lambda look: f"{look[0]}-{look[1]}-{look[2][0]}")
def test_pages(everything, pages, visit, site_url, look):
    language, theme, size = look
    page, faults, opened = visit(None, "about:blank", theme=theme), [], 0
    for url, who, _look in (one for one in pages if one[2] == look or os.environ.get("EVERY_LOOK")):
        client = client_for(who and everything.user(who), language)
        # Files, redirects and parts of pages are not pages.
        if not client.get(url).getvalue().lstrip().startswith(b"<!doctype html>"):
            continue
        page.context.clear_cookies()
        page.context.add_cookies(
            [{"name": name, "value": one.value, "url": site_url} for name, one in client.cookies.items()]
        )
        page.set_viewport_size({"width": size[0], "height": size[1]})
        page.goto(url)
        faults += [f"{url} as {who}: {fault}" for fault in faults_of(page)]
        opened += 1
    assert opened > (10 if EVERY_PAGE else 0)
    assert not faults, "\n".join(faults)


def test_the_api_reference_is_linked_and_makes_a_call_under_the_content_security_policy(everything, visit):
    page = visit(None, "/")
    with page.expect_response("**/api/docs") as reference:
        page.get_by_role("link", name="API", exact=True).click()
    assert "default-src 'self';" in reference.value.headers["content-security-policy"]
    page.get_by_role("button", name="Authorize").click()
    page.get_by_label("auth-bearer-value").fill(everything.read_only_keys["broker"])
    page.get_by_role("button", name="Apply credentials").click()
    page.get_by_role("dialog").or_(page.locator(".modal-ux")).get_by_role("button", name="Close").last.click()
    assert faults_of(page) == []
    page.get_by_role("link", name="cover", exact=True).click()
    page.locator(".opblock-summary-method").first.click()
    page.get_by_role("button", name="Try it out").click()
    page.get_by_role("button", name="Execute").click()
    expect(page.locator(".live-responses-table")).to_contain_text(everything.get("broker", "/cover")["limit"])
