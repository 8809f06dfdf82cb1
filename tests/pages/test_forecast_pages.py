from dataclasses import replace

import pytest
from django.urls import reverse

from surveys.exchange.importing import store_survey
from surveys.services.setup.species import find_species
from surveys.services.survey_data.types import Group
from tests.builders import survey_data
from tests.services.workflow.steps import sign_off


@pytest.mark.parametrize(("asked", "used"), [("10", 10), ("33", 33), ("0", 25), ("nan", 25)])
def test_the_board_forecasts_for_the_precision_asked_for(client, crew, jewett, asked, used):
    client.force_login(crew)
    page = client.get(jewett.get_absolute_url(), {"precision": asked}).text
    assert f"total within ±{used}%" in page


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
    assert "Keep fishing" in client.get(jewett.get_absolute_url()).text
    sign_off(jewett, biologist)
    page = client.get(jewett.get_absolute_url()).text
    assert ("Keep fishing" in page, "there is no verdict" in page) == (False, True)


def test_the_page_the_api_the_twin_and_the_devices_board_give_one_verdict(client, crew, jewett):
    """N = 32,756/20.5, and a week at 51.7 fish a day takes R from 9 to 47.4."""
    reason = "9 recaptures since marking ended: estimate good to ±70%. "
    reason += "7 more days should bring ±29%."
    client.force_login(crew)
    address = jewett.get_absolute_url()
    assert reason in client.get(address).text
    assert reason in client.get(f"{address}progress.csv").getvalue().decode()
    for path in (f"{address}sync/board/", f"/api/v1/surveys/{jewett.uuid}/progress/"):
        reply = client.get(path).json()
        assert reply["headline"] == reply["species"][0]["headline"] == f"Keep fishing. {reason}"


@pytest.fixture
def pond(crew):
    """Alewife are bycatch, and no bass were caught."""
    data = survey_data("multiple_census", ("", [(6, "", "t", "released", 20)]))
    lift = replace(data.lifts[0], gear="Fyke", place="Net 4")
    groups = [Group("Alewife", None), Group("Trout", 6), Group("Walleye", 6)]
    fish = [data.fish[0]._replace(lift=lift, group=group) for group in groups]
    groups += [Group("Bass", 6), Group("Trout", 134)]
    data = replace(data, lifts=[lift], groups=groups, fish=fish)
    survey = store_survey(data, user=crew, summary="Stored")
    survey.bycatch.get_or_create(species=find_species("Alewife"))
    return survey


def test_the_sheet_opens_on_a_target_with_fish_and_names_the_net(client, crew, pond):
    client.force_login(crew)
    page = client.get(pond.get_absolute_url())
    assert page.context["species"] == "Trout"
    assert [entry.species.name for entry in page.context["judged"]] == ["Trout", "Walleye"]
    for words in ("Also counted: Alewife 20.", "None caught: Bass.", "Net 4: Fyke"):
        assert words in page.text
    assert "134 in" not in page.text
    assert "Walleye · Pond, 2020" in page.text


def test_a_large_survey_holds_every_sheet_only_when_asked(client, crew, pond, monkeypatch):
    monkeypatch.setattr("surveys.views.sheet.MOST_CELLS_HELD", 1)
    client.force_login(crew)
    page = client.get(pond.get_absolute_url()).text
    assert ("Walleye · Pond" in page, "All species, to print" in page) == (False, True)
    assert "Walleye · Pond" in client.get(pond.get_absolute_url(), {"all": 1}).text
