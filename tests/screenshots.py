"""Takes the manual's screenshots by walking through a demo: `python -m tests.screenshots`."""

import argparse
import io
import re
import shutil
import tempfile
from contextlib import ExitStack
from pathlib import Path

from PIL import Image
from playwright.sync_api import sync_playwright

from tests.support.browser import PHONE, wait_live
from tests.support.processes import running_kurs

IMAGES = Path(__file__).parents[1] / "docs" / "images"
LAPTOP = (1366, 768)
# A jump plays all the trading that it skips.
PATIENCE_MS = 600_000
MINUTES_CHARTED = 6


class Tour:
    def __init__(self, browser, url, folder):
        self.browser, self.url, self.folder = browser, url, folder
        self.page = None

    def sign_in(self, role, *, size=LAPTOP, theme="light"):
        """Opens the start page of the first user whose button on the sign-in page matches `role`, or of a visitor."""
        if self.page:
            self.page.context.close()
        viewport = {"width": size[0], "height": size[1]}
        self.page = self.browser.new_page(base_url=self.url, viewport=viewport, color_scheme=theme, locale="en-GB")
        self.page.set_default_timeout(PATIENCE_MS)
        self.page.goto("/sign-in?lang=en" if role else "/")
        if role:
            self.press(self.page.locator(".roles button", has_text=re.compile(role)).first)
            if self.page.locator("html").get_attribute("lang") != "en":
                self.page.goto(self.page.url + "?lang=en")
        return self.page

    def press(self, target):
        with self.page.expect_navigation():
            target.click()

    def jump_to(self, event):
        button = self.page.locator("#banners button[name=to]")
        for _ in range(60):
            arriving = f": {event}," in button.inner_text()
            self.press(button)
            if arriving:
                return
        raise SystemExit(f"The demo's banner never offered a jump to: {event}")

    def save(self, name):
        wait_live(self.page)
        self.page.mouse.move(0, 0)
        self.page.evaluate("document.fonts.ready.then(() => null)")
        image = Image.open(io.BytesIO(self.page.screenshot(caret="initial"))).convert("RGB")
        path = self.folder / f"{name}.png"
        image.quantize(256, Image.Quantize.MAXCOVERAGE, kmeans=1, dither=Image.Dither.NONE).save(path, optimize=True)
        print(f"{path} ({path.stat().st_size // 1000} kB)", flush=True)


def auction(tour):
    page = tour.sign_in("^Broker")
    if ": auction," not in page.locator("#banners").inner_text():
        tour.jump_to("last orders for the auction")
    page.goto("/trade/PMOZE_A")
    tour.save("auction")


def balancing(tour):
    page = tour.sign_in("^Session operator")
    tour.jump_to("balancing in futures")
    tour.press(page.get_by_role("link", name="See the balancing").first)
    tour.save("balancing")


def desks(tour):
    starts = {"^Board": "control-room", "^Registrar": "registrar", "^Clearing": "clearing", "^Supervisor": "oversight"}
    for role, name in starts.items():
        tour.sign_in(role)
        tour.save(name)
    tour.sign_in("^Supervising").goto("/firm")
    tour.save("firm")
    tour.sign_in("^Register member", size=PHONE)
    tour.save("holdings")


def public(tour):
    page = tour.sign_in(None)
    tour.save("prices")
    page.goto("/indices/TGEozea")
    tour.save("index")


def trading(tour):
    page = tour.sign_in("^Broker", theme="dark")
    page.goto("/trade/PMOZE_A")
    page.locator(".graph .point").nth(MINUTES_CHARTED - 1).wait_for()
    page.locator(".half.sell button.level").first.click()
    tour.save("trading")


def otc(tour):
    page = tour.sign_in("Wiatraki", size=PHONE)
    tour.jump_to("OTC hours")
    page.goto("/otc")
    page.locator("#offers").wait_for()
    tour.save("otc")


# In the order of the demo's day.
SCENES = {scene.__name__: scene for scene in (auction, balancing, desks, public, trading, otc)}


def main():
    parser = argparse.ArgumentParser(prog="python -m tests.screenshots", description=__doc__)
    parser.add_argument("--url", help="a demo that is already running; its clock is moved on by a day or more")
    parser.add_argument("--output", type=Path, default=IMAGES, help="the folder to write to (default: docs/images)")
    parser.add_argument("--only", nargs="+", choices=SCENES, default=SCENES, help="the scenes to take, in this order")
    options = parser.parse_args()
    options.output.mkdir(parents=True, exist_ok=True)
    with ExitStack() as stack:
        url = options.url
        if not url:
            data = Path(stack.enter_context(tempfile.TemporaryDirectory())) / "demo"
            url = stack.enter_context(running_kurs("demo", "--port", 0, "--data-dir", data)).url
        installed = shutil.which("chromium") or shutil.which("chromium-browser")
        browser = stack.enter_context(sync_playwright()).chromium.launch(executable_path=installed)
        tour = Tour(browser, url, options.output)
        for name in options.only:
            SCENES[name](tour)


if __name__ == "__main__":
    main()
