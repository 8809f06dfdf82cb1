from playwright.sync_api import expect

from surveys.exchange.demo.load import simulated_lake
from surveys.exchange.importing import store_survey
from tests.browser.steps import press, serious_violations, sign_in
from tests.exchange.reports.reading import pdf_text
from tests.services.test_catch_rate_ranks import netted


def test_a_visitor_on_a_phone_picks_a_species_and_downloads_the_pdf(page):
    survey = store_survey(simulated_lake().data, user=None, summary="Loaded", published=True)
    page.set_viewport_size({"width": 390, "height": 800})
    page.goto(f"{survey.get_absolute_url()}report/")
    press(page, "Yellow perch")
    expect(page.locator("#detail")).to_have_text("Yellow perch")
    expect(page.locator("#stocks").get_by_text("Length at age")).to_be_visible()
    expect(page.get_by_text("Methods side by side").first).to_be_hidden()
    page.locator("#methods summary").first.click()
    expect(page.get_by_text("Methods side by side").first).to_be_visible()
    assert page.evaluate("document.documentElement.scrollWidth") == 390
    assert serious_violations(page) == []
    total = page.locator("[data-key=overview] tbody td").nth(1).inner_text()
    with page.expect_download() as download:
        page.get_by_role("link", name="Brief PDF", exact=True).click()
    assert download.value.suggested_filename.endswith("-draft-brief.pdf")
    assert total in pdf_text(download.value.path().read_bytes())


def test_a_catch_rate_is_ranked_once_its_table_is_on_show(page, crew):
    survey = [netted(crew, f"Lake {n}", n, published=True) for n in range(1, 7)][4]
    page.goto(f"{survey.get_absolute_url()}report/")
    rank = page.locator("[data-fill-from]")
    expect(rank).to_have_text("Rank among other surveys")
    page.locator("#tables summary").first.click()
    rank.scroll_into_view_if_needed()
    expect(rank).to_contain_text("Rank: RTN, 2nd of 6.")


def test_a_biologist_writes_the_discussion_and_cannot_leave_it_unsaved(page, jewett, biologist):
    sign_in(page, biologist)
    page.goto(f"{jewett.get_absolute_url()}report/")
    page.get_by_text("Write the discussion").click()
    page.get_by_label("Discussion", exact=True).fill("Bluegill are plentiful.")
    page.once("dialog", lambda dialog: dialog.dismiss())
    with page.expect_event("dialog"):
        page.get_by_role("link", name="History").click(no_wait_after=True)
    press(page, "Save the text")
    expect(page.locator("#discussion")).to_contain_text("Bluegill are plentiful.")
    assert serious_violations(page) == []
