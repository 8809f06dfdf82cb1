"""Makes the manual's pictures by following the tutorial: python -m docs.screenshots"""

import io
import tempfile
from pathlib import Path

from PIL import Image
from playwright.sync_api import Page, expect, sync_playwright

from tests.browser.chromium import launch
from tests.browser.tutorial import TUTORIAL, follow_tutorial
from tests.server import Server

LAPTOP = {"width": 1000, "height": 780}
PHONE = {"width": 390, "height": 520}


def take_picture(page: Page, name: str) -> None:
    if "/field/" in page.url:
        page.set_viewport_size(PHONE)
        expect(page.locator(".sync-status")).to_contain_text("All sent")
    page.mouse.move(0, 0)
    page.evaluate("scrollTo(0, 0)")
    picture = Image.open(io.BytesIO(page.screenshot(animations="disabled"))).convert("RGB")
    # A palette makes the file about a third of the size.
    picture.quantize(96, Image.Quantize.MAXCOVERAGE).save(TUTORIAL.parent / name, optimize=True)
    page.set_viewport_size(LAPTOP)


if __name__ == "__main__":
    with (
        tempfile.TemporaryDirectory() as folder,
        Server(Path(folder) / "home") as server,
        sync_playwright() as playwright,
    ):
        page = launch(playwright).new_page(base_url=server.url, viewport=LAPTOP)
        follow_tutorial(page, server, lambda name: take_picture(page, name))
