"""The simulated demo lake, from the crew's submission to the biologist's signed files."""

import csv
import hashlib
import json

from playwright.sync_api import expect

from surveys.exchange.demo.load import simulated_lake
from surveys.exchange.importing import store_survey
from tests.browser.steps import press, serious_violations, sign_in


def download(page, name):
    with page.expect_download() as started:
        page.get_by_role("link", name=name, exact=True).first.click()
    return started.value.path()


def bluegill_pools(report):
    [species] = [entry for entry in report["species"] if entry["species"] == "Bluegill"]
    return [stratum["sizes"] for stratum in species["strata"]], species["strata"]


def test_the_demo_lake_goes_from_submission_through_repooling_to_a_signed_download(
    new_page, crew, biologist
):
    survey = store_survey(simulated_lake(years_ago=1).data, user=crew, summary="Imported")
    report_url = f"/surveys/{survey.uuid}/report/"
    boat, desk = new_page(viewport={"width": 390, "height": 800}), new_page()
    sign_in(boat, crew)
    boat.goto(report_url)
    press(boat, "Submit for review")
    expect(boat.get_by_text("A biologist's turn.")).to_be_visible()

    sign_in(desk, biologist)
    press(desk, "Awaiting review 1")
    press(desk, "Take it on")
    desk.get_by_label("Comments").fill("Was the last net lifted?")
    press(desk, "Return to the crew")
    boat.reload()
    expect(boat.get_by_text("Was the last net lifted?")).to_be_visible()
    press(boat, "Submit for review")

    desk.reload()
    automatic, _ = bluegill_pools(desk.request.get(f"/api/v1{report_url}").json())
    assert len(automatic) > 2
    tab = desk.context.new_page()
    tab.goto(report_url)
    press(tab, "Review")
    tab.goto(f"{tab.url}?species=Bluegill")
    for box in tab.locator("[name=cuts]").all():
        box.set_checked(box.get_attribute("aria-label") == "Start a pool at 6 in")
    tab.locator("form:has(.pools) [name=note]").fill("Split at the keeper size")
    press(tab, "Save the pools")

    # The first tab still shows the old pools, so it cannot sign.
    press(desk, "Approve")
    expect(desk.get_by_text("Nothing was approved")).to_be_visible()
    assert serious_violations(desk) == []
    press(desk, "Approve")
    expect(desk.get_by_text("You have approved revision 1.")).to_be_visible()
    assert download(desk, "Full PDF").read_bytes().startswith(b"%PDF")
    assert download(desk, "Excel").read_bytes().startswith(b"PK")

    press(desk, "Revisions")
    assert serious_violations(desk) == []
    signed = download(desk, "Snapshot").read_bytes()
    expect(desk.get_by_text(hashlib.sha256(signed).hexdigest())).to_be_visible()
    snapshot = json.loads(signed)
    pools, strata = bluegill_pools(snapshot["report"])
    sizes = [size for pool in automatic for size in pool]
    assert pools == [[size for size in sizes if size < 6], [size for size in sizes if size >= 6]]
    assert [d["note"] for d in snapshot["choices"]["decisions"]] == ["Split at the keeper size"]
    rows = csv.DictReader(download(desk, "CSV").read_text("utf-8-sig").splitlines())
    filed = {round(float(row["estimate"] or 0)) for row in rows if row["species"] == "Bluegill"}
    assert {round(s["estimates"][s["chosen"]]["estimate"]) for s in strata} <= filed

    press(desk, "History")
    expect(desk.get_by_text("start a new pool at size 6").first).to_be_visible()
    assert serious_violations(desk) == []


def test_a_result_is_saved_from_the_calculator_and_undone_in_the_history(page, jewett, crew):
    sign_in(page, crew)
    page.goto("/calculator/schaefer/?example")
    headline = page.locator(".headline b").inner_text()
    page.get_by_text("Save to a survey").click()
    page.get_by_label("Survey", exact=True).select_option(label=str(jewett))
    page.get_by_label("Title").fill("Weir run")
    press(page, "Save to the survey")
    page.get_by_text("Saved calculations (1)").click()
    press(page, "Weir run")
    expect(page.locator(".headline b")).to_have_text(headline)
    page.goto(f"/surveys/{jewett.uuid}/history/")
    press(page, "Undo: Saved the calculation “Weir run”")
    expect(page.get_by_text("Undone", exact=True)).to_be_visible()
    assert not jewett.calculations.exists()
