import json

import pytest
from django.urls import reverse

from surveys.services.history import editing
from surveys.services.setup.strata import find_or_add_stratum
from surveys.services.workflow.status import submit


@pytest.fixture(autouse=True)
def signed_in(client, crew):
    client.force_login(crew)


def save_setup(client, survey, **changes):
    """Send the setup form back as it came, but for the changes."""
    url = reverse("setup", args=[survey.uuid])
    page = client.get(url).context["page"]
    forms = [page.form]
    for rows in (page.species, page.marks, page.gear):
        forms += [rows.management_form, *rows]
    values = {f.html_name: f.value() for form in forms for f in form if f.value() is not None}
    assert client.post(url, values | changes).status_code == 302
    return sorted(survey.strata.values_list("size", flat=True))


@pytest.mark.parametrize("outsize", [9, 66, 666])
def test_saving_the_setup_does_not_fill_the_gap_up_to_an_outsize_group(
    client, crew, jewett, outsize
):
    with editing(user=crew, survey=jewett, summary="A mistyped length") as recorder:
        find_or_add_stratum(recorder, jewett, jewett.strata.get().species, outsize)
    assert save_setup(client, jewett, notes="Windy") == [6, outsize]
    assert save_setup(client, jewett, **{"species-0-largest": 8}) == [6, 7, 8]


def test_a_design_that_marks_no_fish_suggests_no_marks(client):
    usual = json.loads(client.get(reverse("new-survey")).context["form"].usual_marks())
    assert [len(usual[name]) for name in ("removal", "catch_effort", "combination")] == [0, 0, 2]


def test_the_crew_is_led_to_the_comments_on_a_returned_survey(client, crew, biologist, jewett):
    submit(user=crew, survey=jewett)
    assert "Returned to the crew" not in client.get(jewett.get_absolute_url()).text
    client.force_login(biologist)
    client.post(reverse("step", args=[jewett.uuid]), {"step": "returned", "comment": "Recount"})
    client.force_login(crew)
    assert "Read the biologist's comments" in client.get(jewett.get_absolute_url()).text
