"""Whatever happens to the connection, the database ends with exactly the fish entered."""

import json
from pathlib import Path

import pytest
from django.contrib.sessions.models import Session
from playwright.sync_api import expect

from surveys.models import Receipt, Survey
from surveys.services.entry import days_and_lifts
from surveys.views import field
from tests import builders
from tests.browser.chromium import QUIET, system_chromium
from tests.browser.field import PHONE, Phone, stoppable_server, stored
from tests.browser.steps import press, serious_violations, sign_in

SIX = "Bluegill 6 in, unmarked"


@pytest.fixture
def survey(transactional_db, crew, biologist):
    return builders.new_survey(crew, biologist, sizes=(6, 7))


@pytest.fixture
def lift(survey):
    day = builders.add_day(survey, "2020-05-01")
    return builders.enter(day, {"": 10}, gear=survey.gear.get(name="ES"))


@pytest.fixture
def phone_of(new_page, survey):
    return lambda user, **options: Phone(new_page(**PHONE, **options)).open(user, survey)


def test_offline_entry_survives_reload_and_restart_with_the_server_stopped(
    browser, survey, crew, tmp_path
):
    server = stoppable_server(tmp_path, crew)

    def switch_on():
        options = {**PHONE, "base_url": server.url, "executable_path": system_chromium()}
        profile = tmp_path / "profile"
        return browser.browser_type.launch_persistent_context(profile, args=QUIET, **options)

    with server, switch_on() as device:
        phone = Phone(device.new_page()).open(crew, survey)
        phone.wait_until_installed()
        server.kill()
        phone.start_day("2020-05-01")
        phone.tap("6 in", 3)
        phone.press("Undo")
        phone.holds(2)
        phone.page.reload()
        phone.press("Add a species")
        phone.submit(species="walleye", smallest=12, largest=14, role="target")
        phone.tap("13 in")
        phone.holds(3)
    with switch_on() as device:
        phone = Phone(device.new_page())
        phone.page.goto("/")
        expect(phone.main).to_contain_text("6 entries unsent")
        assert serious_violations(phone.page) == []
        phone.page.get_by_role("link", name="Open as crew").click()
        phone.press("Days", "Record a loss")
        phone.submit(date="2020-05-02", species="Bluegill", size=6)
        phone.press("Board")
        expect(phone.main.locator("tbody tr", has_text="6 in").locator("td")).to_have_text(
            ["1", "0"]
        )
        assert stored(survey) == {}
        with server:
            phone.page.reload()
            phone.shows("All sent")
    assert stored(survey, "stratum__species__name", "stratum__size", "mark_given", "fate") == {
        ("Bluegill", 6, "t", "released"): 2,
        ("Walleye", 13, "t", "released"): 1,
        ("Bluegill", 6, "", "lost"): 1,
    }


def test_offline_reply_lost_after_the_server_committed_counts_once(phone_of, survey, crew):
    phone = phone_of(crew)
    phone.cut_off()
    phone.start_day("2020-05-01")
    phone.tap("6 in", 3)
    phone.holds(3)
    phone.reconnect()
    lost = []

    def lose_replies(route):
        if route.request.method == "POST":
            lost.append(route.fetch().status)
        return route.abort() if lost else route.continue_()

    phone.page.route("**/sync/**", lose_replies)
    phone.sync(then="5 unsent")
    assert (set(lost), stored(survey)) == ({200}, {6: 3})
    # The server has this fish, so it must be deleted there and not merely dropped here.
    phone.press("Tap", "Undo")
    phone.tap("7 in")
    phone.shows("7 unsent")
    phone.page.unroute("**/sync/**")
    phone.sync()
    assert stored(survey) == {6: 2, 7: 1}


def test_two_offline_devices_end_with_one_day_and_their_tallies_added(
    phone_of, survey, crew, biologist
):
    phones = [phone_of(crew), phone_of(biologist)]
    for phone, gear in zip(phones, ("RTN", "ES"), strict=True):
        phone.cut_off()
        phone.start_day("2020-05-01", gear)
        phone.press("Add a species")
        phone.submit(species="Mud darter")
        phone.tap("Not sized", 2)
        phone.holds(2)
    for phone in phones:
        phone.reconnect()
        phone.sync()
    for phone in phones:
        phone.press("Days")
        phone.choose("RTN")
        phone.press("Bluegill")
    for phone in phones * 2:
        phone.tap("6 in")
    for phone in phones * 2:
        phone.sync()
    for phone in phones:
        phone.holds(6)
    assert (survey.days.count(), survey.strata.filter(size=None).count()) == (1, 1)
    assert stored(survey, "lift__gear__name", "stratum__size") == {
        ("RTN", None): 2,
        ("ES", None): 2,
        ("RTN", 6): 4,
    }


def test_two_offline_tabs_share_one_queue(phone_of, survey, lift, crew):
    first = phone_of(crew)
    first.cut_off()
    first.choose("ES")
    second = Phone(first.page.context.new_page())
    second.page.goto(first.page.url)
    for tab in (first, second) * 3:
        tab.tap("7 in")
    for tab in (first, second):
        tab.holds(16)
    first.reconnect()
    for tab in (first, second):
        tab.page.evaluate("dispatchEvent(new Event('online'))")
    for tab in (first, second):
        tab.shows("All sent").holds(16)
    assert stored(survey) == {6: 10, 7: 6}


def test_offline_conflict_shows_both_values_until_someone_chooses(
    phone_of, survey, lift, crew, biologist
):
    first, second = phone_of(crew), phone_of(biologist)
    for phone, count in ((first, 12), (second, 15)):
        phone.cut_off()
        phone.choose("ES")
        phone.type_cell(SIX, count)
        phone.holds(count)
    first.reconnect()
    first.sync()
    second.reconnect()
    second.sync(then="1 to check")
    first.sync(then="1 to check")
    expect(first.main).to_contain_text("stored as 12, and this entry makes it 15")
    assert serious_violations(first.page) == []
    assert stored(survey) == {6: 12}
    first.press("Use biologist's entry")
    first.sync()
    first.holds(15)
    assert stored(survey) == {6: 15}


def test_offline_queue_outlasts_a_sign_in_and_is_never_sent_as_another_user(
    phone_of, survey, lift, crew, biologist
):
    phone = phone_of(crew)
    page, address = phone.page, phone.page.url
    Session.objects.all().delete()
    phone.choose("ES")
    phone.tap("7 in", 2)
    phone.sync(then="2 unsent")
    expect(page.locator(".alerts")).to_contain_text("Your sign-in has expired")
    sign_in(page, biologist)
    page.goto(address)
    expect(page.locator(".alerts")).to_contain_text("Someone else is signed in")
    page.get_by_role("link", name="Switch to them").click()
    phone.shows("2 elsewhere").choose("ES")
    phone.tap("6 in")
    phone.sync(then="2 unsent")
    expect(phone.main).to_contain_text("These entries are crew's, and wait until crew signs in")
    assert stored(survey) == {6: 11}
    sign_in(page, crew)
    page.goto(address)
    phone.shows("All sent")
    assert stored(survey) == {6: 11, 7: 2}
    senders = Receipt.objects.values_list("user__username", flat=True)
    assert list(senders) == ["biologist", "crew", "crew"]


def test_offline_refused_rows_stay_until_moved_mended_or_discarded(phone_of, survey, lift, crew):
    phone = phone_of(crew)
    phone.cut_off()
    phone.choose("ES")
    phone.tap("7 in", 4)
    phone.press("List")
    phone.choose("7 in")
    phone.submit(count=5)
    phone.press("Next lift")
    phone.submit("Start", gear="RTN")
    phone.tap("6 in")
    phone.holds(1)
    days_and_lifts.delete_lift(user=crew, lift=lift)
    phone.reconnect()
    phone.sync(then="4 to check")
    assert stored(survey) == {6: 1}
    phone.page.reload()
    expect(phone.main).to_contain_text("Its lift is not stored")
    phone.choose("Discard")
    phone.submit("Delete")
    phone.shows("3 to check").choose("Mend")
    phone.dialog.get_by_label("Lift").select_option(index=0)
    phone.submit(count=2)
    phone.shows("2 to check").choose("Move all 2")
    phone.submit("Move")
    phone.shows("All sent")
    assert stored(survey) == {6: 1, 7: 2 + 1 + 5}


def test_offline_entry_works_on_plain_http_and_says_what_is_missing(
    browser, live_server, settings, survey, crew
):
    settings.ALLOWED_HOSTS = ["boat.test"]
    args = [*QUIET, "--host-resolver-rules=MAP boat.test 127.0.0.1", "--no-proxy-server"]
    with browser.browser_type.launch(executable_path=system_chromium(), args=args) as chromium:
        page = chromium.new_page(**PHONE, base_url=f"http://boat.test:{live_server.thread.port}")
        phone = Phone(page).open(crew, survey)
        missing = "[navigator.serviceWorker, crypto.randomUUID, navigator.locks]"
        assert page.evaluate(missing) == [None, None, None]
        expect(page.locator(".alerts")).to_contain_text("plain HTTP")
        phone.cut_off()
        phone.start_day("2020-05-01")
        phone.tap("6 in", 2)
        phone.holds(2)
        page.reload()
        phone.shows("4 unsent").reconnect()
        phone.sync()
    assert stored(survey) == {6: 2}


def test_offline_page_neither_waits_for_a_hanging_server_nor_loses_its_queue_to_an_upgrade(
    phone_of, survey, lift, crew, monkeypatch
):
    phone = phone_of(crew)
    phone.wait_until_installed()
    hanging = []
    phone.page.route("**/sync/**", lambda route: hanging.append(route))
    phone.page.reload()
    phone.choose("ES")
    phone.tap("7 in", 2)
    phone.holds(12)
    render = field.render_to_string
    monkeypatch.setattr(
        field, "render_to_string", lambda *a: render(*a).replace("<body", "<body id=upgraded")
    )
    phone.press("Days")
    phone.page.evaluate("navigator.serviceWorker.ready.then(found => void found.update())")
    expect(phone.page.locator("#upgraded")).to_have_count(0)
    press(phone.page, "Reload")
    expect(phone.page.locator("#upgraded")).to_have_count(1)
    phone.shows("2 unsent")
    assert hanging
    phone.page.route("**/sync/**", lambda route: route.continue_())
    phone.sync()
    assert stored(survey) == {6: 10, 7: 2}


# Builds the database as the first release did, without any of today's code.
WRITE_FORMAT_1 = """(contents) => new Promise((resolve) => {
  const request = indexedDB.open("fishtally", 1);
  request.onupgradeneeded = () => {
    for (const name of ["copies", "sent", "boards"]) {
      const store = request.result.createObjectStore(name);
      for (const [key, value] of Object.entries(contents[name])) store.put(value, key);
    }
    const options = { keyPath: "number", autoIncrement: true };
    const queue = request.result.createObjectStore("queue", options);
    queue.createIndex("book", "book");
    queue.createIndex("row", ["book", "operation.row"]);
    for (const entry of contents.queue) queue.put(entry);
  };
  request.onsuccess = () => resolve(request.result.close());
})"""


def open_format_1(page, survey, crew):
    """Never edit the fixture: devices hold queues like it."""
    text = Path(__file__).with_name("queue_format_1.json").read_text()
    text = text.replace("$USER", str(crew.uuid)).replace("$SURVEY", str(survey.uuid))
    sign_in(page, crew)
    page.evaluate(WRITE_FORMAT_1, json.loads(text))
    phone = Phone(page)
    phone.cut_off()
    page.goto(f"/field/#{survey.uuid}/{crew.uuid}")
    expect(phone.main).to_contain_text("RTN, 3 nets 10 fish")
    return phone


def test_offline_queue_of_format_1_still_opens_and_syncs(page, survey, crew):
    phone = open_format_1(page, survey, crew)
    phone.reconnect()
    phone.sync()
    assert stored(survey, "stratum__size", "length", "tag") == {(6, None, ""): 9, (7, 7.4, "A1"): 1}


@pytest.mark.slow
def test_field_day_goes_on_from_a_copy_that_lists_no_targets(page, survey, crew):
    phone = open_format_1(page, survey, crew)
    phone.choose("RTN")
    page.locator(".pad").get_by_role("button", name="6 in").click()
    phone.holds(11)
    phone.start_site("Mud Lake")
    page.locator(".pad").get_by_role("button", name="6 in").click()
    phone.holds(1)
    phone.reconnect()
    phone.sync()
    assert stored(survey, "mark_given") == {"t": 11}
    assert stored(Survey.objects.get(lake__name="Mud Lake"), "mark_given") == {"t": 1}
