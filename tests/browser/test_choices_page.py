"""A biologist's choices, made on the Review page."""

from playwright.sync_api import expect

from surveys.exchange.importing import store_survey
from tests.browser.steps import press, serious_violations, sign_in
from tests.populations import simulate


def test_a_biologist_pools_overrules_apportions_and_takes_it_back(page, biologist):
    survey = store_survey(simulate("combination"), user=biologist, summary="Simulated")
    sign_in(page, biologist)
    page.goto(survey.get_absolute_url())
    press(page, "Review")
    page.get_by_label("Start a pool at 5 in").uncheck()
    press(page, "Save the pools")

    pool = page.get_by_role("form", name="4–5 in")
    pool.get_by_label("Show more methods").check()
    pool.get_by_label("Bailey").check()
    pool.get_by_label("Why").fill("No second clip")
    press(page, "Use this method")
    expect(pool).to_contain_text("The biologist chose it over Size model: No second clip.")

    page.get_by_text("Apportion pools to size groups").click()
    page.get_by_label("By the catch of").select_option("Boat")
    press(page, "Apportion")
    expect(pool).to_contain_text("Apportioned by the catch of Boat")
    page.get_by_text("Total above a size").click()
    page.get_by_label("Length (in)").fill("5")
    press(page, "Add the total")
    expect(page.get_by_text("5 in and over:")).to_be_visible()
    page.get_by_text("Leave out a day or lift").click()
    page.get_by_label("Day or lift").select_option(
        label="11 May 2012 (recapture), lift 2, 1 × Boat"
    )
    page.locator("#left-out").get_by_label("Why").fill("Generator failed")
    press(page, "Leave it out")
    assert serious_violations(page) == []

    press(page, "Back to automatic")
    expect(page.get_by_text("Not followed", exact=False).last).to_be_visible()
    press(page, "Sheet")
    expect(page.get_by_text("Left out: Generator failed")).to_be_visible()


def test_a_new_surveys_marks_follow_its_design_until_they_are_edited(page, biologist):
    sign_in(page, biologist)
    page.goto("/surveys/new/")
    page.get_by_role("radio", name="Jolly-Seber").check()
    expect(page.locator("[name=marks-3-code]")).to_have_value("rv")
    page.locator("[name=marks-0-code]").fill("ad")
    page.get_by_role("radio", name="Triple catch").check()
    expect(page.locator("[name=marks-0-code]")).to_have_value("ad")
