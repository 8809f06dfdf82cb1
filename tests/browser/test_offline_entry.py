"""The three ways in, tags and warnings, all with the network cut."""

import csv
import datetime as dt
import io
import json

import pytest
from django.core.management import call_command
from playwright.sync_api import expect

from surveys.models import Catch
from tests import builders
from tests.browser.field import PHONE, Phone, stored
from tests.browser.steps import serious_violations

TAG = "985121012345678"


@pytest.fixture
def survey(transactional_db, crew):
    return builders.new_survey(crew, sizes=(5, 6, 7))


@pytest.fixture
def phone(new_page, survey, crew):
    phone = Phone(new_page(**PHONE)).open(crew, survey)
    phone.cut_off()
    phone.start_day("2020-05-01")
    return phone


def weigh(page, length, weight):
    page.keyboard.type(str(length))
    page.keyboard.press("Tab")
    page.keyboard.type(f"{weight}\n")


def finish(phone):
    phone.reconnect()
    phone.sync()


def test_offline_grid_taps_and_lengths_write_the_same_rows(phone, survey):
    page = phone.page
    phone.type_cell("Bluegill 6 in, unmarked", 55)
    phone.press("Of these, died")
    phone.type_cell("Bluegill 6 in, unmarked, of these, died", 56)
    expect(phone.main).to_contain_text("not saved. Only 55 were caught")
    assert serious_violations(page) == []
    phone.type_cell("Bluegill 6 in, unmarked, of these, died", 1)
    phone.press("Measure", "7", "Point", "5", "Enter")
    page.keyboard.type("5.1\n5.9\n140 mm\n")
    phone.holds(59)
    assert serious_violations(page) == []
    phone.press("Tap")
    phone.tap("Not sized", 4)
    expect(phone.main).to_contain_text("4 not sized will be shared")
    assert serious_violations(page) == []
    phone.press("Board")
    expect(phone.main.locator("tbody td:nth-child(2)")).to_have_text(["6", "54", "2"])
    assert serious_violations(page) == []
    phone.press("List")
    phone.choose("5.9 in")
    assert serious_violations(page) == []
    phone.submit(length=6.9)
    phone.press("Days", "Edit day")
    phone.submit(mark="b")
    phone.press("List")
    phone.choose("5.1 in")
    phone.press("Delete…")
    phone.submit("Delete")
    finish(phone)
    assert stored(survey, "stratum__size", "length", "mark_given", "fate") == {
        (6, None, "b", "released"): 54,
        (6, None, "", "dead"): 1,
        (7, 7.5, "b", "released"): 1,
        (6, 6.9, "b", "released"): 1,
        (5, 5.512, "b", "released"): 1,
        (None, None, "b", "released"): 4,
    }


def test_offline_tag_reader_finds_duplicates_recaptures_and_tag_loss(phone, survey):
    page, story = phone.page, phone.page.locator(".tag-history")
    phone.press("Measure")
    page.keyboard.type(f"{TAG}\n")
    expect(story).to_contain_text("new to this survey")
    page.keyboard.type("6.2\n6.3")
    page.wait_for_timeout(300)
    page.keyboard.type(f"{TAG}\n")
    expect(story).to_contain_text("Duplicate tag")
    expect(page.get_by_label("Length")).to_have_value("6.3")
    page.keyboard.press("Enter")
    phone.holds(2)
    phone.start_day("2020-05-02")
    phone.press("Has t")
    page.keyboard.type("6.5\n")
    expect(story).to_contain_text("a recapture with tag loss")
    phone.press("Unmarked")
    page.keyboard.type(f"{TAG}\n")
    expect(story).to_contain_text("a recapture.1 May 2020: Bluegill, 6.3 in, given t")
    # The next scan must not replace a fish that was never measured.
    page.keyboard.type("A-0042\n7\n")
    phone.holds(3)
    phone.press("Board")
    expect(phone.main.locator("tbody tr", has_text="6 in").locator("td")).to_have_text(["1", "2"])
    finish(phone)
    assert stored(survey, "length", "tag", "marks") == {
        (6.2, TAG, ""): 1,
        (6.3, TAG, ""): 1,
        (6.5, "", "t"): 1,
        (None, TAG, ""): 1,
        (7, "A-0042", ""): 1,
    }


def test_offline_doubtful_fish_are_stored_and_can_be_kept_or_corrected(phone, survey):
    page, warning = phone.page, phone.page.locator(".sudden")
    phone.press("Measure")
    page.keyboard.type("6..1\n")
    expect(phone.main).to_contain_text("Not saved. The length must be a number")
    page.keyboard.type("61\n")
    expect(warning).to_contain_text("61 in is very long")
    phone.press("Correct")
    phone.submit(length=6.1)
    page.locator("#length").focus()
    # 100 × 900 g / (15.24 cm)³ is 25.
    weigh(page, 6, 900)
    expect(warning).to_contain_text("900 g is heavy for 6 in: its condition factor is 25")
    phone.press("Keep")
    page.locator("#length").focus()
    for grams in [70] * 5 + [30]:
        weigh(page, 6, grams)
    expect(warning).to_contain_text("light for 6 in: the others measured suggest about 70 g")
    phone.press("Keep")
    finish(phone)
    assert stored(survey, "length", "weight") == {
        (6.1, None): 1,
        (6, 900): 1,
        (6, 70): 5,
        (6, 30): 1,
    }


def test_offline_write_that_fails_is_not_counted_and_is_shown_loudly(phone, survey):
    phone.tap("6 in")
    phone.holds(1)
    phone.page.evaluate(
        "void (IDBObjectStore.prototype.add = () => {"
        " throw new DOMException('', 'QuotaExceededError') })"
    )
    phone.tap("7 in")
    alert = phone.page.locator(".loud")
    expect(alert).to_contain_text("NOT SAVED. The device's storage is full.")
    expect(alert).to_contain_text("Bluegill, 7 in")
    phone.press("I have written them down")
    phone.holds(1)
    finish(phone)
    assert stored(survey) == {6: 1}


def test_offline_queue_saves_as_a_catch_file_that_estimate_reads(phone, survey, tmp_path):
    phone.type_cell("Bluegill 6 in, unmarked", 49)
    phone.start_day("2020-05-09", period="recapture")
    phone.type_cell("Bluegill 6 in, unmarked", 30)
    phone.type_cell("Bluegill 6 in, has t", 9)
    phone.press("List", "Next lift")
    phone.submit("Start", gear="ES")
    phone.status.click()
    with phone.page.expect_download() as download:
        phone.press("Unsent fish")
    download.value.save_as(path := tmp_path / "unsent.csv")
    call_command("estimate", path, output=tmp_path / "report.json", stderr=io.StringIO())
    (report,) = json.loads((tmp_path / "report.json").read_text())["surveys"]
    # (49 + 1)(39 + 1) / (9 + 1)
    assert report["species"][0]["total"]["estimate"] == 200
    finish(phone)
    rows = list(csv.DictReader(path.read_text(encoding="utf-8-sig").splitlines()))
    assert [row["count"] for row in rows] == ["49", "30", "9", "0"]
    assert {(row["id"], row["lift"]) for row in rows[:3]} == {
        (str(catch.uuid), str(catch.lift.uuid)) for catch in Catch.objects.all()
    }
    assert stored(survey) == {6: 88}


def test_offline_board_keeps_the_servers_estimate_beside_the_unsent_fish(new_page, jewett, crew):
    phone = Phone(new_page(**PHONE)).open(crew, jewett)
    phone.press("Board")
    expect(phone.main).to_contain_text("1,793")
    phone.cut_off()
    phone.start_day(dt.date.today().isoformat())
    phone.press("Has t")
    phone.tap("6 in")
    phone.shows("3 unsent").page.reload()
    phone.press("Board")
    expect(phone.main.locator("tbody td")).to_have_text(["246", "21"])
    expect(phone.main).to_contain_text("without what came since: 1,793")
    finish(phone)
    assert stored(jewett, "marks")["t"] == 2 + 1 + 3 + 2 + 2 + 4 + 2 + 1 + 1 + 1
