import io

from pypdf import PdfReader

from surveys.exchange.demo.load import simulated_lake
from surveys.exchange.importing import store_survey
from tests.browser.steps import sign_in


def test_the_printed_sheet_has_every_species_and_says_on_each_page_whose_it_is(page, crew):
    data = simulated_lake(years_ago=1).data
    survey = store_survey(data, user=crew, summary="Stored")
    sign_in(page, crew)
    page.goto(survey.get_absolute_url())
    pages = [" ".join(p.extract_text().split()) for p in PdfReader(io.BytesIO(page.pdf())).pages]
    assert all(f"Simulated Lake, {data.days[0].date.year}" in text for text in pages)
    printed = " ".join(pages)
    for species in ("Bluegill", "Largemouth bass", "Yellow perch"):
        assert f"{species} · Simulated Lake" in printed
    for words in ("To correct", "Field entry", "Print", "CSV"):
        assert words not in printed
