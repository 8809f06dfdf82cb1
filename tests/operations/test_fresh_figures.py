"""No figure is remembered between requests, so a write that leaves no history still shows."""

import pytest

from surveys.models import Catch
from surveys.services.survey_data.load import load_survey
from tests.builders import jewett_lake

# Outside a transaction, as a real request is.
pytestmark = pytest.mark.django_db(transaction=True)
# Ricker's (M + 1)(C + 1) / (R + 1) for Jewett Lake, and with 1,000 more unmarked fish in C.
BEFORE, AFTER = 197 * 91 / 10, 197 * 1091 / 10


def add_a_thousand_fish(survey):
    recapture_period = Catch.objects.filter(lift__day__period="recapture", stratum__survey=survey)
    catch = recapture_period.filter(marks="").last()
    catch.count += 1000
    catch.save()


def test_a_loaded_survey_has_the_fish_of_a_plain_save(jewett):
    before = sum(fish.number for fish in load_survey(jewett).fish)
    add_a_thousand_fish(jewett)
    assert sum(fish.number for fish in load_survey(jewett).fish) == before + 1000


@pytest.mark.parametrize("page", ["", "report/", "sync/board/"])
def test_a_page_shows_a_plain_save(client, crew, jewett, page):
    client.force_login(crew)
    path = jewett.get_absolute_url() + page
    assert f"{BEFORE:,.0f}" in client.get(path).text
    add_a_thousand_fish(jewett)
    assert f"{AFTER:,.0f}" in client.get(path).text


def test_another_years_report_shows_a_plain_save(client, crew, jewett):
    client.force_login(crew)
    path = jewett_lake(crew, name="Other").get_absolute_url() + "report/"
    assert f"{AFTER:,.0f}" not in client.get(path).text
    add_a_thousand_fish(jewett)
    assert f"{AFTER:,.0f}" in client.get(path).text


def test_the_api_shows_a_plain_save_to_a_client_that_holds_an_etag(client, crew, jewett):
    client.force_login(crew)
    report, table = f"/api/v1/surveys/{jewett.uuid}/report/", "/api/v1/estimates/?row=total"
    held = {"If-None-Match": client.get(report)["ETag"]}
    assert client.get(report, headers=held).status_code == 304
    assert client.get(table).json()["results"][0]["estimate"] == pytest.approx(BEFORE)
    add_a_thousand_fish(jewett)
    [species] = client.get(report, headers=held).json()["species"]
    assert species["total"]["estimate"] == pytest.approx(AFTER)
    assert client.get(table).json()["results"][0]["estimate"] == pytest.approx(AFTER)
