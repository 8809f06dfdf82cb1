"""The laboratory's ages, entered at a desk."""

from playwright.sync_api import expect

from surveys.exchange.importing import store_survey
from surveys.models import Catch
from tests.browser.steps import press, serious_violations, sign_in
from tests.services.analysis.stock.catches import caught, netted


def test_an_uploaded_list_is_mended_checked_and_stored(page, biologist):
    fish = [caught(5.5, sample="1"), caught(7.5, sample="2")]
    survey = store_survey(netted(fish), user=biologist, summary="Netted")
    sign_in(page, biologist)
    page.goto(f"/surveys/{survey.uuid}/days/")
    press(page, "Ages from the lab")
    file = {"name": "lab.csv", "mimeType": "text/csv", "buffer": b"1,2\n2,4+\n3,1\n"}
    page.get_by_label("Or a CSV or Excel file").set_input_files(file)
    press(page, "Check the list")
    expect(page.get_by_role("alert")).to_contain_text("Line 2")
    box = page.get_by_label("Sample numbers and ages")
    box.fill(box.input_value().replace("+", ""))
    press(page, "Check the list again")
    assert serious_violations(page) == []
    press(page, "Store 2 ages")
    assert dict(Catch.objects.values_list("sample", "age")) == {"1": 2, "2": 4}
