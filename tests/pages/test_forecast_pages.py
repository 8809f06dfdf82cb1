import pytest
from django.urls import reverse

from tests.services.workflow.steps import sign_off


@pytest.mark.parametrize(("asked", "used"), [("10", 10), ("33", 33), ("0", 25), ("nan", 25)])
def test_the_board_forecasts_for_the_precision_asked_for(client, crew, jewett, asked, used):
    client.force_login(crew)
    page = client.get(jewett.get_absolute_url(), {"precision": asked}).text
    assert f"To reach ±{used}%" in page


def test_the_field_sheet_has_the_surveys_sizes_marks_and_gear(client, crew, jewett):
    client.force_login(crew)
    page = client.get(reverse("field-sheet", args=[jewett.uuid])).text
    for words in ("Bluegill", "6 in", "Marked t+b", "ES (hours)", "Fish by fish", "Losses"):
        assert words in page


def test_an_outsider_gets_no_field_sheet(client, outsider, jewett):
    client.force_login(outsider)
    assert client.get(reverse("field-sheet", args=[jewett.uuid])).status_code == 404


def test_an_approved_survey_is_not_told_to_go_on_fishing(client, jewett, biologist):
    client.force_login(biologist)
    assert "Forecast by size group" in client.get(jewett.get_absolute_url()).text
    sign_off(jewett, biologist)
    page = client.get(jewett.get_absolute_url()).text
    assert ("Forecast by size group" in page, "there is no forecast" in page) == (False, True)
