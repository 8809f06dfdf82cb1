from django.core.management import call_command
from playwright.sync_api import expect

from surveys.models import Catch, Survey
from surveys.services.sync.conflicts import waiting_receipts
from tests.browser.field import PHONE, Phone, stored
from tests.browser.steps import press, serious_violations, sign_in
from tests.builders import new_survey

SHEET = "Date;Run;Heap;Boat\n03/04/2021;1;200;Ada\n03/04/2021;2;95;Ada\n"


def test_a_file_goes_from_upload_through_mapping_to_undo(page, crew, tmp_path):
    (path := tmp_path / "creek.csv").write_text(SHEET)
    sign_in(page, crew)
    press(page, "Import a file")
    page.get_by_label("Catch file").set_input_files(path)
    press(page, "Preview")
    page.get_by_label("Which species").fill("Brook trout")
    page.get_by_label("Lake or stream").first.fill("Mill Creek")
    page.get_by_label("Meaning of Heap").select_option("count")
    page.get_by_label("Meaning of Boat").select_option("ignore")
    press(page, "Update the preview")
    page.get_by_label("The day: 03/04 is 3 April").check()
    page.get_by_label("Keep this mapping").fill("Creek sheets")
    press(page, "Save the mapping")
    # Lockwood and Schneider 2000, Example 7.3: 200² / (200 - 95).
    expect(page.get_by_role("row", name="Brook trout 200 95")).to_contain_text("381")
    expect(page.get_by_text("Ignored columns: Boat")).to_be_visible()
    assert serious_violations(page) == []
    assert not Survey.objects.exists()

    page.route("**/uploads/*/", lambda route: route.abort(), times=1)
    page.get_by_role("button", name="Import", exact=True).click()
    expect(page.get_by_role("alert")).to_contain_text("connection to the server was lost")
    press(page, "Import")
    expect(page.get_by_text("Stored 295 fish in 1 survey")).to_be_visible()
    assert sorted(Catch.objects.values_list("count", flat=True)) == [95, 200]

    press(page, "All imports")
    press(page, "Undo: creek.csv")
    press(page, "Undo this import")
    expect(page.get_by_text("This import is undone")).to_be_visible()
    assert not Survey.objects.exists()


def test_a_phones_file_imports_and_its_later_sync_changes_nothing(new_page, crew, tmp_path):
    survey = new_survey(crew, size_width=2)
    phone = Phone(new_page(**PHONE)).open(crew, survey)
    phone.cut_off()
    phone.start_day("2020-05-01")
    for count in (49, 51, 50):
        phone.type_cell("Bluegill 6 in, unmarked", count)
    phone.status.click()
    with phone.page.expect_download() as download:
        phone.press("Unsent fish")
    download.value.save_as(path := tmp_path / "unsent.csv")
    call_command("import", path)
    assert stored(survey) == {6: 50}
    phone.reconnect()
    phone.press("Sync now")
    phone.shows("All sent")
    assert (stored(survey), waiting_receipts(survey).count()) == ({6: 50}, 0)
