"""What a crew does on the field page, and what the database holds afterwards."""

from collections import Counter
from urllib.parse import quote

from django.contrib.auth.hashers import PBKDF2PasswordHasher
from django.db import connection
from playwright.sync_api import expect

from surveys.models import Catch
from surveys.services.setup.species import find_species
from surveys.services.setup.strata import SpeciesPlan
from surveys.services.setup.survey import GearPlan, create_survey
from tests.browser.steps import press, sign_in
from tests.conftest import PASSWORD
from tests.server import Server

PHONE = {"viewport": {"width": 390, "height": 750}, "has_touch": True}
AFTER_NEXT_FRAME = "new Promise((go) => requestAnimationFrame(() => requestAnimationFrame(go)))"


def stored(survey, *fields):
    """Fish by size, or by the given fields."""
    rows = Catch.objects.filter(stratum__survey=survey)
    counts = Counter()
    for *key, count in rows.values_list(*(fields or ["stratum__size"]), "count"):
        counts[tuple(key) if len(key) > 1 else key[0]] += count
    return dict(counts)


def url_of_test_database():
    db = connection.settings_dict
    if connection.vendor == "sqlite":
        return f"sqlite:///{db['NAME']}"
    user, password, host = (quote(db[key] or "", safe="") for key in ("USER", "PASSWORD", "HOST"))
    return f"postgres://{user}:{password}@{host}:{db['PORT'] or 5432}/{db['NAME']}"


def stoppable_server(folder, user):
    """A real server on the test's database, at which the user can sign in."""
    user.password = PBKDF2PasswordHasher().encode(PASSWORD, "salt", iterations=1)
    user.save()
    return Server(folder / "home", DATABASE_URL=url_of_test_database())


def brook(user, *members, **settings):
    """A removal at a stream's first site, with a made-up name."""
    trout = SpeciesPlan(find_species("Brook trout"), [75, 100, 125, 150])
    names = {"site": "Alder Creek", "section": "Site 1", "name": "Summer", "design": "removal"}
    return create_survey(
        user=user,
        members=members,
        species=[trout],
        gear=[GearPlan("Backpack", "minutes")],
        measures={"distance_unit": "m"},
        **names | {"length_unit": "mm", "size_width": 25} | settings,
    )


class Phone:
    def __init__(self, page):
        self.page = page
        self.status = page.locator(".sync-status")
        self.place = page.locator(".place")
        self.main = page.locator("main")
        self.dialog = page.get_by_role("dialog").last

    def open(self, user, survey):
        sign_in(self.page, user)
        self.page.goto(survey.get_absolute_url())
        press(self.page, "Field entry")
        return self.shows("All sent")

    def shows(self, text):
        expect(self.status).to_contain_text(text, timeout=20_000)
        return self

    def holds(self, fish):
        expect(self.place.locator("> b")).to_have_text(f"{fish:,} fish")

    def press(self, *names):
        for name in names:
            self.page.get_by_role("button", name=name, exact=True).last.click()

    def choose(self, text):
        self.main.get_by_role("button", name=text).first.click()

    def fill(self, action="Save", **values):
        """Fill in a form and press its button, which may bring a question."""
        dialog = self.page.get_by_role("dialog").filter(
            has=self.page.get_by_role("button", name=action, exact=True)
        )
        for name, value in values.items():
            box = dialog.locator(f"[name={name}]")
            if box.evaluate("box => box.tagName") == "SELECT":
                box.select_option(value)
            else:
                box.fill(str(value))
        dialog.get_by_role("button", name=action, exact=True).click()
        return dialog

    def submit(self, action="Save", **values):
        expect(self.fill(action, **values)).to_have_count(0)

    def is_at(self, site):
        expect(self.page.locator("h1 span")).to_have_text(site)

    def start_site(self, name, **measures):
        self.press("Days", "New site")
        self.submit("Start", own=name, **measures)
        self.is_at(name)

    def next_lift(self, noun="pass", **values):
        self.press("List", f"Next {noun}")
        self.submit("Start", **values)

    def start_day(self, date, gear="RTN", **day):
        self.press("Days", "Add a day")
        self.submit(date=date, **day)
        self.submit("Start", gear=gear, effort=3)

    def tap(self, size, times=1):
        for _ in range(times):
            self.page.locator(".pad").get_by_role("button", name=size).tap()

    def type_cell(self, label, count):
        self.press("Grid")
        box = self.page.get_by_label(label, exact=True)
        box.fill(str(count))
        box.press("Enter")

    def sync(self, then="All sent"):
        self.status.click()
        self.press("Sync now")
        # The page says "Syncing" only from its next frame, and until then it looks finished.
        self.page.evaluate(AFTER_NEXT_FRAME)
        expect(self.main).not_to_contain_text("Syncing", timeout=20_000)
        self.shows(then)

    def cut_off(self):
        self.page.context.route("**/sync/**", lambda route: route.abort())

    def reconnect(self):
        self.page.context.unroute("**/sync/**")

    def wait_until_installed(self):
        self.page.evaluate("navigator.serviceWorker.ready.then(() => true)")
