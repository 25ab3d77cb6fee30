"""What browser tests ask of a page."""

from pathlib import Path
from uuid import uuid4

from axe_playwright_python.sync_playwright import Axe
from django.conf import settings
from django.test import Client

DESKTOP, PHONE = (1440, 900), (390, 844)


def client_for(user, language="en", **options):
    """Django's test client, signed in as `user` unless that is None."""
    client = Client(**options)
    client.cookies[settings.LANGUAGE_COOKIE_NAME] = language
    if user:
        type(user).objects.filter(pk=user.pk).update(language=language)
        client.force_login(user, settings.AUTHENTICATION_BACKENDS[-1])
    return client


def post_form(client, path, fields, *, confirmed=True, **options):
    """Submits a command page, past its confirmation unless told otherwise."""
    step = {"_step": "confirmed"} if confirmed else {}
    return client.post(path, {"_token": uuid4().hex, **step, **fields}, **options)


def wait_live(page):
    """Wait until the page's event stream is open."""
    page.wait_for_selector("html[data-stream=live]", state="attached")


def assert_accessible(page):
    """axe-core finds nothing serious or critical, and the page does not scroll sideways."""
    faults = [
        (fault["id"], [node["html"] for node in fault["nodes"]][:3])
        for fault in Axe().run(page).response["violations"]
        if fault["impact"] in ("serious", "critical")
    ]
    assert not faults, f"{page.url}: {faults}"
    overflow = page.evaluate("document.documentElement.scrollWidth - document.documentElement.clientWidth")
    assert overflow <= 0, f"{page.url} scrolls sideways by {overflow} px"


def screenshot(page, path, *, whole=True):
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    page.evaluate("document.fonts.ready.then(() => null)")
    page.screenshot(path=path, full_page=whole, caret="initial")
    return path
