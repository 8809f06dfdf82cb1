"""How fast the field page answers with a long queue, and how fast that queue syncs.

python benchmarks/field_entry.py
"""

import argparse
import os
import statistics
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

from playwright.sync_api import Page, expect, sync_playwright

sys.path.insert(0, str(Path(__file__).parent.parent))

TRIALS = 100
# Through the page's own code, as thousands of measured fish would have been queued.
FILL_QUEUE = """async (number) => {
  const { LocalSurvey } = await import("/static/js/field/local-survey.js");
  const { create } = await import("/static/js/field/rows.js");
  const [survey, user] = location.hash.slice(1).split("/");
  const localSurvey = new LocalSurvey(`${user}/${survey}`);
  await localSurvey.load();
  const [lift] = localSurvey.rows.lift.keys();
  const kind = { lift, species: "Bluegill", mark_given: "t" };
  const fish = (_, n) => ({ ...kind, length: 3 + (n % 70) / 10 });
  const rows = Array.from({ length: number }, fish);
  await localSurvey.write(() => rows.map((row) => create("catch", row)));
}"""
# From the input event to the end of the frame that shows the new count, which is on disk by then.
WATCH = """() => {
  window.delays = [];
  window.deliveries = [];
  let start;
  const begin = (event) => deliveries.push(performance.now() - (start = event.timeStamp));
  addEventListener("pointerup", begin, true);
  addEventListener("keydown", begin, true);
  const count = document.querySelector(".place > b");
  let shown = count.textContent;
  new MutationObserver(() => {
    if (shown === count.textContent) return;
    shown = count.textContent;
    requestAnimationFrame(() => setTimeout(() => delays.push(performance.now() - start)));
  }).observe(count, { childList: true });
}"""
TIME_ON_THE_SERVER = """performance.getEntriesByType("resource")
  .filter((request) => request.name.includes("/sync/") && !request.name.includes("board"))
  .reduce((sum, request) => sum + request.duration, 0)"""


def finger_on(page: Page, selector: str) -> Callable[[], None]:
    """Playwright's own tap lifts as it lands, so that its end waits behind its start."""
    box = page.locator(selector).first.bounding_box()
    assert box
    screen = page.context.new_cdp_session(page)

    def tap() -> None:
        points = [{"x": box["x"] + 20, "y": box["y"] + 20}]
        screen.send("Input.dispatchTouchEvent", {"type": "touchStart", "touchPoints": points})
        page.wait_for_timeout(60)
        screen.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})

    return tap


def time_entries(page: Page, name: str, enter: Callable[[], None]) -> None:
    page.evaluate("delays.length = deliveries.length = 0")
    for _ in range(TRIALS):
        enter()
        page.wait_for_timeout(150)
    delays = sorted(page.evaluate("delays"))
    assert len(delays) == TRIALS
    median, high = statistics.median(delays), delays[int(TRIALS * 0.95) - 1]
    print(f"{name}: median {median:.0f} ms, 95% within {high:.0f} ms, worst {delays[-1]:.0f} ms")
    delivery = statistics.median(page.evaluate("deliveries"))
    print(f"  Of that, a median of {delivery:.0f} ms passes before the page is given the event")


def run(home: Path, rows: int) -> None:
    os.environ.pop("DATABASE_URL", None)
    os.environ["FISHTALLY_HOME"] = str(home)
    os.environ["DJANGO_SETTINGS_MODULE"] = "surveys.config.settings"
    os.environ["DJANGO_ALLOW_ASYNC_UNSAFE"] = "true"
    import django

    django.setup()
    from surveys.models import User
    from tests import builders
    from tests.browser.chromium import QUIET, system_chromium
    from tests.browser.field import PHONE, Phone, stored
    from tests.conftest import PASSWORD
    from tests.server import Server

    with Server(home) as server, sync_playwright() as playwright:
        user = User.objects.create_user("crew", password=PASSWORD)
        survey = builders.new_survey(user, sizes=range(3, 10))
        # A profile on disk, since a private window keeps its storage in memory.
        device = playwright.chromium.launch_persistent_context(
            home / "profile",
            executable_path=system_chromium(),
            args=QUIET,
            base_url=server.url,
            **PHONE,
        )
        page = device.new_page()
        phone = Phone(page).open(user, survey)
        phone.start_day("2020-05-01")
        phone.sync()
        phone.cut_off()
        page.evaluate(FILL_QUEUE, rows)
        page.reload()
        phone.shows(f"{rows:,} unsent").press("Tap")
        page.evaluate(WATCH)
        time_entries(page, "Tap", finger_on(page, ".pad button"))
        phone.press("Measure")
        time_entries(page, "Enter", lambda: page.keyboard.type("6.4\n"))
        page.wait_for_timeout(2500)
        phone.reconnect()
        page.evaluate("performance.clearResourceTimings()")
        start = time.perf_counter()
        page.evaluate("dispatchEvent(new Event('online'))")
        page.locator(".sync-status", has_text="All sent").wait_for(timeout=120_000)
        seconds = time.perf_counter() - start
        waited = page.evaluate(TIME_ON_THE_SERVER) / 1000
        fish = sum(stored(survey).values())
        expect(phone.place).to_contain_text(f"{fish:,} fish")
        assert fish == rows + 2 * TRIALS
        print(f"Sync of {fish:,} rows: {seconds:.1f} s, {waited:.1f} s of it in requests")
        device.close()


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=5000, help="rows queued beforehand")
    with tempfile.TemporaryDirectory() as folder:
        run(Path(folder) / "home", parser.parse_args().rows)
