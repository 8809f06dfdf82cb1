"""A species' standard lengths and weight: on its page, through the API, and after an upgrade."""

from importlib import import_module
from types import SimpleNamespace

import pytest
from django.apps import apps
from django.db import connection
from django.urls import reverse

from surveys.forms.species import standard_forms
from surveys.models import Species
from surveys.services.report.load import current_report
from surveys.services.survey_data.starter_species import starter_species
from tests.api.conftest import api, api_as  # noqa: F401
from tests.services.workflow.steps import sign_off


def edit(client, species, changes):
    boxes = (box for form in standard_forms(None, species) for box in form)
    body = {box.html_name: "" if box.value() is None else box.value() for box in boxes}
    return client.post(
        reverse("edit-species", args=[species.uuid]), body | {"name": species.name} | changes
    )


def quality_psd(survey):
    return current_report(survey)[0]["species"][0]["stock"]["psd"]["quality"]["estimate"]


def test_every_starter_standard_is_sound_and_comes_back_whole_from_its_page(client, biologist):
    for species in starter_species():
        species.clean()
    client.force_login(biologist)
    trout = Species.objects.get(name="Brown trout")
    assert edit(client, trout, {}).status_code == 302
    assert Species.objects.get(pk=trout.pk).standards == trout.standards != []


@pytest.mark.parametrize(("approved", "psd"), [(False, 0), (True, 100)])
def test_an_edit_reaches_a_draft_and_not_an_approved_report(
    client, biologist, jewett, approved, psd
):
    if approved:
        sign_off(jewett, biologist)
    client.force_login(biologist)
    edit(client, Species.objects.get(name="Bluegill"), {"any-lengths_in_quality": "7"})
    assert quality_psd(jewett) == psd


@pytest.mark.parametrize(
    ("box", "text", "message"),
    [
        ("any-lengths_in_quality", "2", "must be over the stock length"),
        ("any-weight_mm_g_intercept", "5.374", "from -10 to -1"),
        ("lake-weight_mm_g_slope", "3", "needs all three numbers"),
    ],
)
def test_a_bad_number_is_refused_at_its_box(client, biologist, box, text, message):
    client.force_login(biologist)
    bluegill = Species.objects.get(name="Bluegill")
    assert message in edit(client, bluegill, {box: text}).text
    assert Species.objects.get(pk=bluegill.pk).standards == bluegill.standards


def test_the_api_reads_and_edits_them(api, jewett):  # noqa: F811
    at = f"species/{Species.objects.get(name='Bluegill').uuid}/"
    [standard] = api.get(at).json()["standards"]
    assert standard["lengths_source"].startswith("Gabelhouse")
    assert api.patch(at, {"code": "BLG"}).json()["standards"] == [standard]
    for bad in (
        {"lengths_in": {"stock": 3, "quality": 2}},
        {"weight_mm_g": {"slope": 3}},
        {"colour": 1},
    ):
        assert api.patch(at, {"standards": [standard | bad]}).status_code == 400
    lake = {"water": "lake", "lengths_in": {"stock": 3, "quality": 7}}
    assert api.patch(at, {"standards": [standard, lake]}).json()["standards"] == [standard, lake]
    assert quality_psd(jewett) == 0


def test_the_migration_adds_what_is_missing_and_keeps_every_edit(db):
    own = [{"water": "any", "lengths_in": {"stock": 4}}]
    Species.objects.update(standards=[])
    Species.objects.filter(name="Saugeye").delete()
    Species.objects.filter(name="Walleye").update(standards=own)
    Species.objects.filter(name="Bluegill").update(name="Bream", max_length_mm=300)
    Species.objects.filter(name="Yellow bass").update(name="Barfish")
    migration = import_module("surveys.migrations.0012_species_standards")
    migration.add_published_standards(apps, SimpleNamespace(connection=connection))
    listed = {species.name: species for species in Species.objects.all()}
    assert listed["Walleye"].standards == own
    assert (listed["Bream"].max_length_mm, listed["Bream"].standards[0]["lengths_in"]["stock"]) == (
        300,
        3,
    )
    assert listed["Saugeye"].standards[0]["lengths_mm"]["stock"] == 230
    assert "Yellow bass" not in listed
