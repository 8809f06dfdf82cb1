"""A crew's day with no signal, which ends with exactly its fish in the database."""

import csv
import datetime as dt
import io
import time

import pytest
from django.core.management import call_command
from playwright.sync_api import expect

from surveys.models import GearLift, Status, Survey
from surveys.services.sync.receive import receive
from tests import builders
from tests.browser.field import PHONE, Phone, brook, stored
from tests.browser.steps import press, serious_violations, sign_in
from tests.services.sync.test_sync import create

HERE = {"geolocation": {"latitude": 44.123456, "longitude": -85.5}, "permissions": ["geolocation"]}
BY_PASS = ("lift__pass_number",)


@pytest.fixture
def survey(transactional_db, crew, biologist):
    return brook(crew, biologist)


@pytest.fixture
def offline(new_page, survey):
    def switch_on(user):
        phone = Phone(new_page(**PHONE, **HERE)).open(user, survey)
        phone.cut_off()
        return phone

    return switch_on


def site(name):
    return Survey.objects.get(section__name__iexact=name)


def start_first_pass(phone, **values):
    phone.press("Add a day")
    phone.submit()
    phone.submit("Start", **values)


def test_field_day_of_three_sites_on_two_phones(offline, survey, crew, biologist):
    first, second = offline(crew), offline(biologist)
    start_first_pass(first, crew="Ann, Bo", volts=300, conductivity="85,5")
    first.tap("100 mm", 3)
    first.next_lift()
    first.tap("125 mm")
    # Five taps and the name: Days, New site, the length, the width and Start.
    first.press("Days", "New site")
    first.page.keyboard.type("Site 2")
    expect(first.dialog).to_contain_text("✓ Within")
    assert serious_violations(first.page) == []
    first.submit("Start", length=100, width="3,5")
    first.is_at("Site 2")
    first.tap("75 mm", 2)
    first.start_site("Site 3")
    first.tap("150 mm", 2)
    first.holds(2)
    first.page.reload()
    first.is_at("Site 3")
    expect(first.main).to_contain_text("Last: Brook trout, 150 mm")
    second.start_site("site 3", length=80)
    second.tap("100 mm", 4)
    second.next_lift()
    second.tap("100 mm")
    second.holds(1)
    assert Survey.objects.count() == 1

    first.reconnect()
    first.sync()
    second.reconnect()
    second.sync(then="1 to check")
    expect(second.main).to_contain_text("Pass 1 was entered twice")
    assert serious_violations(second.page) == []
    first.sync(then="1 to check")
    first.press("Board")
    expect(first.main).to_contain_text("Pass 1 was entered more than once")
    second.press("One pass: add them up")
    second.sync()
    first.sync()

    assert second.page.url.endswith(f"#{site('Site 3').uuid}/{biologist.uuid}")
    assert {s.section.name: stored(s, *BY_PASS, "stratum__size") for s in Survey.objects.all()} == {
        "Site 1": {(1, 100): 3, (2, 125): 1},
        "Site 2": {(1, 75): 2},
        "Site 3": {(1, 150): 2, (1, 100): 4, (2, 100): 1},
    }
    reach = site("Site 2").section
    assert (reach.length, reach.width, reach.distance_unit) == (100, 3.5, "m")
    assert (reach.latitude, reach.longitude, site("Site 3").section.length) == (44.12346, -85.5, 80)
    carried = GearLift.objects.filter(crew="Ann, Bo", volts=300)
    assert sorted(carried.values_list("day__survey__section__name", "conductivity")) == [
        *[("Site 1", 85.5)] * 2,
        ("Site 2", None),
        ("Site 3", None),
    ]


@pytest.mark.slow
def test_field_day_sends_the_fish_of_a_survey_that_is_not_open(new_page, survey, crew):
    lake = builders.new_survey(crew)
    phone = Phone(new_page(**PHONE)).open(crew, lake)
    phone.page.goto(survey.get_absolute_url())
    press(phone.page, "Field entry")
    phone.shows("All sent").cut_off()
    start_first_pass(phone)
    phone.tap("100 mm", 3)
    phone.holds(3)
    phone.page.goto(f"/field/#{lake.uuid}/{crew.uuid}")
    phone.page.reload()
    phone.shows("5 unsent").sync(then="5 elsewhere")
    expect(phone.main).to_contain_text("Alder Creek, Site 1: Summer 5 entries unsent")
    expect(phone.main).not_to_contain_text("Everything is sent")
    phone.reconnect()
    phone.page.evaluate("dispatchEvent(new Event('online'))")
    expect(phone.main).to_contain_text("Everything is sent")
    assert stored(survey) == {100: 3}


@pytest.mark.slow
def test_field_day_keeps_a_grid_number_whose_box_was_never_left(offline, survey, crew):
    phone = offline(crew)
    start_first_pass(phone)
    phone.tap("125 mm", 12)
    phone.press("Grid")
    phone.page.get_by_label("Brook trout 125 mm, fish").focus()
    phone.page.keyboard.type("15")
    phone.holds(15)
    phone.page.get_by_label("Brook trout 100 mm, fish").focus()
    phone.page.keyboard.type("4x")
    # What cannot be stored leaves the cell as it was, and not as its first digit.
    expect(phone.main).to_contain_text("not saved. A count must be a whole number")
    phone.holds(15)
    phone.page.keyboard.press("Backspace")
    phone.page.keyboard.type("7")
    phone.holds(62)
    address, device = phone.page.url, phone.page.context
    phone.page.close(run_before_unload=False)
    phone = Phone(device.new_page())
    phone.page.goto(address)
    # The day, the pass, 12 taps, and one entry for each number.
    phone.shows("16 unsent").reconnect()
    phone.sync()
    assert stored(survey) == {100: 47, 125: 15}
    assert survey.strata.get(size=125).catches.count() == 12


@pytest.mark.slow
def test_field_day_asks_whether_a_weight_is_of_all_the_fish(offline, survey, crew):
    phone = offline(crew)
    start_first_pass(phone)
    phone.press("List", "Add a batch")
    phone.fill(count=30, size=75, weight=240)
    assert serious_violations(phone.page) == []
    phone.press("All together: 8 g each")
    expect(phone.main).to_contain_text("30 × Brook trout, 75 mm, 240 g in all")
    phone.press("Add a batch")
    phone.submit(count=2, size=150, weight="41,5")
    phone.reconnect()
    phone.sync()
    assert stored(survey, "weight", "batch_weight") == {(None, 240): 30, (41.5, None): 2}


@pytest.mark.slow
def test_field_day_offers_a_new_site_for_a_second_first_pass(offline, survey, crew):
    phone = offline(crew)
    start_first_pass(phone)
    phone.tap("100 mm", 3)
    phone.press("List", "Next pass")
    phone.fill("Start", pass_number=1, place="Site 2", volts=250)
    expect(phone.dialog).to_contain_text("Site 1 has a pass 1 already")
    phone.press("Yes, a new site")
    expect(phone.dialog.get_by_label("Name of the site")).to_have_value("Site 2")
    phone.submit("Start")
    phone.is_at("Site 2")
    phone.tap("75 mm", 2)
    # A pass that has its fish already moves with them.
    phone.next_lift()
    phone.tap("150 mm", 4)
    phone.press("List", "Edit this pass")
    phone.fill(pass_number=1, place="Site 3")
    phone.press("Yes, a new site")
    phone.submit("Move")
    phone.is_at("Site 3")
    phone.holds(4)
    phone.reconnect()
    phone.sync()
    assert [stored(site(f"Site {n}"), *BY_PASS) for n in (1, 2, 3)] == [{1: 3}, {1: 2}, {1: 4}]
    assert GearLift.objects.filter(volts=250).count() == GearLift.objects.count() - 1 == 2


@pytest.mark.slow
def test_field_day_keeps_the_fish_of_a_refused_site(offline, crew, outsider, tmp_path):
    theirs = brook(outsider, section="Site 2")
    phone = offline(crew)
    phone.start_site("Site 2", length=60, width=2)
    phone.press("List", "Edit this pass", "Here")
    expect(phone.dialog).to_contain_text("✓ Within")
    times = {"set_at": "2020-05-01T09:00", "pulled_at": "2020-05-01T09:25"}
    details = {"crew": "Ann", "volts": 300, "conductivity": 85}
    phone.submit(**times, **details)
    expect(phone.place).to_contain_text("25 minutes")
    phone.press("Measure")
    phone.page.get_by_label("Sample", exact=True).fill("A-09")
    phone.page.locator("#length").focus()
    phone.page.keyboard.type("110\n120\n130\n")
    phone.holds(3)
    phone.press("Undo")
    expect(phone.page.locator("#sample")).to_have_value("A-11")
    phone.press("Sample")
    phone.page.keyboard.type("140\n")
    phone.holds(3)
    phone.reconnect()
    phone.sync(then="1 to check")
    phone.page.reload()
    expect(phone.main).to_contain_text("you are not a member")
    assert serious_violations(phone.page) == []
    with phone.page.expect_download() as download:
        phone.press("Save its fish as a file")
    download.value.save_as(path := tmp_path / "rescue.csv")
    rows = list(csv.DictReader(path.read_text(encoding="utf-8-sig").splitlines()))
    assert [row["section"] for row in rows] == ["Site 2"] * 3

    # The office imports the file under another name, and the phone's own entries come after it.
    path.write_text(path.read_text(encoding="utf-8").replace("Site 2", "Site 2b"), encoding="utf-8")
    call_command("import", path, member=["crew"], stdout=io.StringIO(), stderr=io.StringIO())
    fish = {(110, "A-09"): 1, (120, "A-10"): 1, (140, ""): 1}
    lift = times | details | {"effort": 25, "latitude": 44.12346, "longitude": -85.5}
    rescued = site("Site 2b")
    assert stored(rescued, "length", "sample") == fish
    assert list(GearLift.objects.values(*lift)) == [lift]
    assert (rescued.section.length, rescued.section.width) == (60, 2)
    phone.press("Rename the site")
    phone.submit(own="Site 2b")
    phone.shows("All sent")
    assert (stored(rescued, "length", "sample"), stored(theirs)) == (fish, {})
    assert list(GearLift.objects.values(*lift)) == [lift]


@pytest.mark.slow
def test_field_day_removes_a_mistaken_site_and_renames_another(offline, survey, crew):
    phone = offline(crew)
    phone.start_site("Site 9")
    phone.press("Add a species")
    phone.submit(species="Green frog")
    phone.tap("Not sized")
    phone.start_site("Oops")
    expect(phone.main.get_by_role("button", name="Brook trout", pressed=True)).to_be_visible()
    phone.tap("100 mm")
    phone.holds(1)
    phone.press("Days")
    expect(phone.main.get_by_role("button", name="Remove this site")).to_have_count(0)
    phone.press("Tap", "Undo")
    phone.holds(0)
    phone.press("Days", "Remove this site", "Remove")
    expect(phone.main.locator("h2")).to_have_count(2)
    phone.main.locator(".card", has_text="Site 9").get_by_role("link").click()
    phone.press("Days", "Rename this site")
    phone.submit(own="Site 2")
    phone.reconnect()
    phone.sync()
    phone.page.reload()
    phone.sync()
    assert {s.section.name: stored(s, "stratum__species__name") for s in Survey.objects.all()} == {
        "Site 1": {},
        "Site 2": {"Green frog": 1},
    }
    assert [str(row) for row in site("Site 2").bycatch.all()] == ["Green frog"]


@pytest.mark.slow
@pytest.mark.parametrize("own", ["Site 1", "Site 2"])
def test_field_day_saves_a_file_that_knows_its_bycatch(offline, crew, tmp_path, own):
    phone = offline(crew)
    start_first_pass(phone) if own == "Site 1" else phone.start_site(own, length=60)
    phone.tap("100 mm", 2)
    phone.press("Add a species")
    phone.submit(species="Green frog")
    phone.tap("Not sized")
    phone.holds(3)
    phone.status.click()
    with phone.page.expect_download() as download:
        phone.press("Unsent fish")
    download.value.save_as(path := tmp_path / "rescue.csv")
    call_command("import", path, member=["crew"], stdout=io.StringIO(), stderr=io.StringIO())
    assert [str(row) for row in site(own).bycatch.all()] == ["Green frog"]
    assert site(own).section.length == (60 if own == "Site 2" else None)
    phone.reconnect()
    phone.sync()
    assert stored(site(own), "stratum__species__name") == {"Brook trout": 2, "Green frog": 1}


@pytest.fixture
def lake(transactional_db, crew):
    return builders.new_survey(crew, sizes=(5, 6, 7))


@pytest.fixture
def boat(new_page, lake, crew):
    phone = Phone(new_page(**PHONE, **HERE)).open(crew, lake)
    phone.cut_off()
    phone.start_day("2020-05-01")
    return phone


@pytest.mark.slow
def test_field_day_gives_no_mark_to_bycatch_or_to_a_dead_fish(boat, lake):
    boat.press("Has t", "Add a species")
    boat.submit(species="Painted turtle")
    boat.tap("Not sized")
    boat.type_cell("Painted turtle not sized, fish", 3)
    boat.press("Tap", "Add a species")
    boat.submit(species="Walleye", smallest=12, largest=13)
    boat.tap("12 in")
    boat.press("Bycatch: make it a target…", "Make it a target", "Unmarked")
    boat.tap("13 in", 2)
    boat.press("List")
    boat.choose("13 in")
    boat.dialog.get_by_label("Fate").select_option("dead")
    expect(boat.dialog.get_by_label("Mark given")).to_be_hidden()
    boat.submit()
    boat.reconnect()
    boat.sync()
    assert stored(lake, "stratum__species__name", "marks", "mark_given", "fate") == {
        ("Painted turtle", "", "", "released"): 3,
        ("Walleye", "", "", "released"): 1,
        ("Walleye", "", "t", "released"): 1,
        ("Walleye", "", "", "dead"): 1,
    }
    assert [str(row) for row in lake.bycatch.all()] == ["Painted turtle"]


@pytest.mark.slow
def test_field_day_doubts_a_tiny_trout_and_forgets_a_corrected_size(offline, survey, crew):
    phone = offline(crew)
    start_first_pass(phone)
    phone.press("Measure")
    phone.page.keyboard.type("13,4\n")
    expect(phone.page.locator(".sudden")).to_contain_text("13.4 mm is very short for Brook trout")
    phone.press("Correct")
    phone.submit(length=1340)
    phone.press("Keep")
    phone.reconnect()
    phone.sync()
    phone.cut_off()
    phone.press("List")
    phone.choose("1340 mm")
    phone.submit(length=134)
    phone.press("Grid")
    sizes = ["75 mm", "100 mm", "125 mm", "150 mm", "Not sized"]
    expect(phone.main.locator("tbody th")).to_have_text(sizes)
    phone.reconnect()
    phone.sync()
    assert stored(survey, "length") == {134: 1}
    assert sorted(survey.strata.values_list("size", flat=True)) == [75, 100, 125, 150]


@pytest.mark.slow
def test_field_day_corrects_ten_fish_of_the_wrong_species_at_once(boat, lake):
    boat.press("Add a species")
    boat.submit(species="Pumpkinseed")
    boat.press("Bluegill")
    boat.tap("5 in")
    boat.tap("6 in", 10)
    boat.page.clock.set_fixed_time(boat.page.evaluate("new Date(2040, 4, 1, 9, 41) / 1000"))
    boat.tap("7 in")
    boat.press("List")
    lines = boat.main.get_by_role("listitem")
    expect(lines.first).to_have_text("12Bluegill, 7 in, unmarked, given t 09:41 Unsent")
    for number in (2, 11):
        boat.page.get_by_label(f"Select line {number}", exact=True).check()
    assert serious_violations(boat.page) == []
    boat.press("Tick 8 between", "Correct 10 fish", "Pumpkinseed")
    boat.submit()
    boat.reconnect()
    boat.sync()
    assert stored(lake, "stratum__species__name", "stratum__size", "mark_given") == {
        ("Bluegill", 5, "t"): 1,
        ("Pumpkinseed", 6, ""): 10,
        ("Bluegill", 7, "t"): 1,
    }


@pytest.mark.slow
@pytest.mark.parametrize("mark", ["t", "b"])
def test_field_day_mends_a_wrong_period_into_its_twin(boat, lake, mark):
    boat.tap("6 in", 3)
    boat.start_day("2020-05-01", gear="ES", period="recapture")
    boat.tap("7 in", 2)
    boat.press("Days", "Edit day")
    boat.fill(period="recapture")
    expect(boat.dialog).to_contain_text("become one. 3 fish are on record as given mark t.")
    boat.press(f"They got mark {mark}")
    expect(boat.main.get_by_role("heading", level=3)).to_have_count(1)
    boat.choose("RTN")
    boat.tap("5 in")
    boat.press("List")
    boat.choose(f"6 in, unmarked, given {mark}")
    boat.submit(count=2)
    boat.reconnect()
    boat.sync()
    assert list(lake.days.values_list("period", "mark")) == [("recapture", "b")]
    assert stored(lake, "stratum__size", "mark_given") == {(6, mark): 4, (7, "b"): 2, (5, "b"): 1}


@pytest.mark.slow
def test_field_day_has_eight_species_and_the_right_sizes_within_reach(boat, lake):
    others = ["Black crappie", "Bowfin", "Largemouth bass", "Northern pike", "Pumpkinseed"]
    for name in [*others, "Rock bass", "White sucker", "Yellow perch"]:
        boat.press("Add a species")
        boat.submit(species=name, smallest=2, largest=40)
    strip = boat.page.get_by_role("group", name="Species", exact=True).get_by_role("button")
    expect(strip).to_have_text(
        ["Bluegill", *others[1:], "Rock bass", "White sucker", "Yellow perch"]
    )
    for button in strip.all():
        expect(button).to_be_in_viewport(ratio=1)
    height = PHONE["viewport"]["height"]
    assert boat.page.locator(".picker").bounding_box()["height"] <= height / 4
    assert boat.page.locator(".tapping").bounding_box()["height"] >= 0.6 * height
    boat.press("Northern pike", "Measure")
    boat.page.keyboard.type("22\n26\n28\n")
    boat.holds(3)
    boat.press("Tap")
    sizes = boat.page.locator(".pad span")
    expect(sizes).to_have_text([*(f"{size} in" for size in range(19, 32)), "Not sized"])
    expect(sizes.last).to_be_in_viewport(ratio=1)
    boat.press("Smaller")
    expect(sizes.first).to_have_text("11 in")
    boat.press("Add a species", "Black crappie")
    expect(strip.nth(1)).to_have_attribute("aria-pressed", "true")


@pytest.mark.slow
def test_field_day_lifts_a_net_again_where_it_stood(boat, lake):
    boat.press("List", "Next lift")
    night = {"set_at": "2020-04-30T16:30", "pulled_at": "2020-05-01T09:00"}
    boat.submit("Start", gear="ES", place="North bay", crew="Ann", conductivity=85, **night)
    boat.press("List", "Save this position")
    expect(boat.main).to_contain_text("✓ Position saved")
    boat.press("Days", "Add a day")
    boat.submit(date="2020-05-02")
    boat.submit("Start", place="north bay", pulled_at="2020-05-02T08:15")
    boat.press("List", "Next lift")
    boat.submit("Start", place="Inlet", latitude="44,125", longitude="-85,25", effort="1,5")
    boat.reconnect()
    boat.sync()
    lifts = GearLift.objects.filter(gear__name="ES", crew="Ann")
    assert list(lifts.values_list("set_at", "effort", "latitude", "conductivity")) == [
        ("2020-04-30T16:30", 16.5, 44.12346, 85),
        ("2020-05-01T09:00", 23.25, 44.12346, None),
        (None, 1.5, 44.125, None),
    ]


@pytest.mark.slow
def test_field_day_sends_a_refused_mend_again_once_the_survey_is_reopened(boat, lake):
    boat.tap("6 in", 3)
    boat.press("Has t")
    boat.tap("6 in")
    boat.reconnect()
    boat.sync()
    boat.cut_off()
    boat.press("Days", "Edit day")
    boat.fill(period="recapture")
    expect(boat.dialog).to_contain_text("3 fish are on record as given mark t.")
    boat.press("They got mark b")
    boat.shows("1 unsent")
    Survey.objects.update(status=Status.APPROVED)
    boat.reconnect()
    boat.sync(then="1 to check")
    Survey.objects.update(status=lake.status)
    boat.press("Days", "Edit day")
    expect(boat.fill(notes="Windy")).to_contain_text("Discard that under Sync first")
    boat.press("Cancel")
    boat.sync()
    assert list(lake.days.values_list("period", "mark")) == [("recapture", "b")]
    assert stored(lake, "mark_given") == {"b": 4}


@pytest.mark.slow
def test_field_day_keeps_its_species_when_another_boat_adds_one(offline, survey, crew):
    phone = offline(crew)
    start_first_pass(phone)
    phone.tap("100 mm")
    phone.holds(1)
    grayling = {"species": "Arctic grayling", "smallest": 75, "largest": 150}
    receive(user=crew, survey=survey, operations=[create("", **grayling) | {"action": "target"}])
    phone.reconnect()
    phone.sync()
    phone.press("Tap")
    expect(phone.main).to_contain_text("Arctic grayling")
    phone.tap("100 mm")
    phone.holds(2)
    phone.sync()
    assert stored(survey, "stratum__species__name") == {"Brook trout": 2}


@pytest.mark.slow
@pytest.mark.parametrize("reply", ["lost", "late"])
def test_field_day_renames_a_site_that_the_server_has_just_made(offline, crew, reply):
    phone = offline(crew)
    phone.start_site("Site 3")
    phone.tap("100 mm", 2)
    phone.holds(2)
    phone.press("Days", "Rename this site")
    held = []

    def hold_reply(route):
        if "Site 3" in (route.request.post_data or ""):
            held.append((route, route.fetch()))
            phone.page.evaluate("window.siteIsMade = true")
        else:
            route.continue_()

    phone.page.route("**/sync/sites/", hold_reply)
    phone.page.evaluate("dispatchEvent(new Event('online'))")
    phone.page.wait_for_function("() => window.siteIsMade")
    phone.submit(own="Site 4")
    route, response = held[-1]
    route.abort() if reply == "lost" else route.fulfill(response=response)
    phone.reconnect()
    phone.sync()
    phone.is_at("Site 4")
    assert (stored(site("Site 3")), stored(site("Site 4"))) == ({}, {100: 2})


@pytest.mark.slow
def test_field_day_takes_a_second_tab_along_to_the_site_that_it_joins(offline, crew):
    first, theirs = offline(crew), brook(crew, section="Site 2")
    first.start_site("Site 2")
    first.tap("100 mm", 2)
    first.holds(2)
    second = Phone(first.page.context.new_page())
    second.page.route("**/sync/sites/", lambda route: route.abort())
    second.page.goto(first.page.url)
    second.holds(2)
    first.reconnect()
    first.sync()
    second.shows("All sent").tap("100 mm")
    second.holds(3)
    second.sync()
    first.shows("All sent").holds(3)
    assert stored(theirs) == {100: 3}


@pytest.mark.slow
@pytest.mark.parametrize("change", [{"date": "2020-04-30"}, {"mark": "b"}], ids=["date", "mark"])
def test_field_day_corrects_a_day_without_another_boats_fish(boat, lake, change):
    boat.tap("6 in")
    boat.holds(1)
    boat.press("Days", "Edit day")
    boat.submit(**change)
    builders.enter(builders.add_day(lake, "2020-05-01"), {"": 10})
    boat.reconnect()
    boat.sync(then="1 to check")
    expect(boat.main).to_contain_text("Someone else has entered a lift on this day")
    assert stored(lake, "lift__day__date", "mark_given") == {(dt.date(2020, 5, 1), "t"): 11}
    # Having seen the other lift, the crew may correct the whole day.
    boat.press("Discard", "Discard")
    boat.shows("All sent").press("Days", "Edit day")
    boat.submit(**change)
    boat.sync()
    date, mark = dt.date.fromisoformat(change.get("date", "2020-05-01")), change.get("mark", "t")
    assert stored(lake, "lift__day__date", "mark_given") == {(date, mark): 11}


@pytest.mark.slow
def test_field_day_is_not_misread_after_a_change_of_setup(offline, survey, crew):
    phone = offline(crew)
    start_first_pass(phone)
    phone.tap("125 mm")
    phone.press("List", "Add a batch")
    phone.submit(count=1, length=134, weight=24)
    phone.press("Add a batch")
    phone.submit(count=1, length=101)
    Survey.objects.update(weight_unit="oz", size_width=10)
    phone.reconnect()
    phone.sync(then="2 to check")
    assert stored(survey, "length") == {101: 1}
    # Wider groups hold the old ones whole.
    Survey.objects.update(weight_unit="g", size_width=50)
    phone.sync()
    assert stored(survey, "stratum__size", "weight") == {(100, None): 2, (100, 24): 1}


@pytest.mark.slow
def test_field_day_keeps_a_weights_unit_until_the_weight_is_mended(offline, survey, crew):
    phone = offline(crew)
    start_first_pass(phone)
    phone.press("List", "Add a batch")
    phone.submit(count=1, length=134, weight=28)
    Survey.objects.update(weight_unit="oz")
    phone.reconnect()
    phone.sync(then="1 to check")
    phone.press("Mend")
    phone.submit(notes="Thin")
    phone.sync(then="1 to check")
    assert stored(survey, "weight") == {}
    phone.press("Mend")
    phone.submit(weight=1)
    phone.sync()
    assert stored(survey, "weight", "notes") == {(1, "Thin"): 1}


@pytest.mark.slow
def test_field_day_asks_for_its_own_user_when_a_stranger_is_signed_in(offline, crew, outsider):
    phone = offline(crew)
    phone.start_site("Site 2")
    phone.tap("100 mm")
    phone.holds(1)
    address = phone.page.url
    sign_in(phone.page, outsider)
    phone.reconnect()
    phone.page.goto(address)
    alerts = phone.page.locator(".alerts")
    expect(alerts).to_contain_text("These entries are crew's")
    expect(alerts.get_by_role("link", name="Sign in")).to_be_visible()
    sign_in(phone.page, crew)
    phone.page.goto(address)
    phone.shows("All sent")
    assert stored(site("Site 2")) == {100: 1}


@pytest.mark.slow
def test_field_day_deletes_a_refused_fish_that_a_later_try_delivered(offline, survey, crew):
    phone = offline(crew)
    start_first_pass(phone)
    phone.tap("125 mm")
    phone.holds(1)
    Survey.objects.update(size_width=10)
    phone.reconnect()
    phone.sync(then="1 to check")
    Survey.objects.update(size_width=25)

    def lose_reply(route):
        if route.request.method == "POST":
            route.fetch()
            route.abort()
        else:
            route.continue_()

    phone.page.route("**/sync/", lose_reply)
    phone.sync(then="1 to check")
    assert stored(survey) == {125: 1}
    phone.choose("Discard")
    phone.submit("Delete")
    phone.holds(0)
    phone.page.unroute("**/sync/")
    phone.sync()
    assert stored(survey) == {}


@pytest.mark.slow
def test_field_day_counts_no_fish_for_a_double_tap_on_start(offline, survey, crew):
    phone = offline(crew)
    phone.press("New site")
    phone.page.keyboard.type("Site 2")
    expect(phone.dialog).to_contain_text("✓ Within")
    box = phone.dialog.get_by_role("button", name="Start").bounding_box()
    screen, start = phone.page.context.new_cdp_session(phone.page), time.time()

    def touch(seconds):
        """Stamped with its own time, so that the machine's speed does not matter."""
        finger = {"x": box["x"] + 20, "y": box["y"] + 20}
        for kind, points in (("touchStart", [finger]), ("touchEnd", [])):
            event = {"type": kind, "touchPoints": points, "timestamp": start + seconds}
            screen.send("Input.dispatchTouchEvent", event)

    touch(0)
    phone.is_at("Site 2")
    touch(0.2)
    touch(2)
    phone.reconnect()
    phone.sync()
    assert stored(site("Site 2"), *BY_PASS) == {1: 1}
