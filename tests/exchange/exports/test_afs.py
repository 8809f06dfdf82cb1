"""The AFS file. Names and rules are those of the app in cct-datascience/AFS_database_code."""

import datetime as dt
from collections import Counter

import pytest

from surveys.exchange.exports.afs_names import find_species
from surveys.models import Catch, Gear, Species
from surveys.services.survey_data.starter_species import starter_species
from surveys.services.survey_data.types import Day, Fish, Group, Lift, SurveyData
from tests.builders import survey_data
from tests.exchange.exports.files import exported, records, store

pytestmark = pytest.mark.django_db
SHOCKED = {"methods": {"ES": "boat_electrofishing"}}


def store_hours(*hours, species="Bluegill"):
    """A lift of an hour for each list of (size group, length in mm, count)."""
    day = Day(dt.date(2020, 5, 1))
    lifts = [Lift(day, "ES", 1, "hours") for _ in hours]
    fish = [
        Fish(lift, day.date, Group(species, size), number=count, length=length)
        for lift, rows in zip(lifts, hours, strict=True)
        for size, length, count in rows
    ]
    groups = list(dict.fromkeys(row.group for row in fish))
    parts = {"days": [day], "lifts": lifts, "groups": groups, "fish": fish}
    store(SurveyData("Pond", None, "May", "catch_only", length_unit="mm", size_width=25, **parts))


def bluegill_per_hour(content):
    """As the app counts: fish of stock length, 80 mm, over the sum of each transect's effort."""
    rows = records(content)
    seconds = sum({row["transect_or_net_set"]: float(row["effort"]) for row in rows}.values())
    return sum(float(row["total_length"] or 0) >= 80 for row in rows) * 3600 / seconds


def test_the_afs_file_has_a_row_per_fish_in_millimetres_grams_and_seconds(jewett):
    jewett.weight_unit = "oz"
    jewett.save()
    Catch.objects.filter(lift__gear__name="ES", count=5).update(length=6.5, weight=4)
    methods = {"es": "boat_electrofishing", "RTN": "gill_net_fall"}
    content, notes = exported("afs", state="Michigan", methods=methods)
    assert content.startswith(
        b"state,ecoregion,waterbody_name,common_name,method,waterbody_type,year,effort,"
        b"total_length,weight,transect_or_net_set,length_source\n"
    )
    shocked = [row for row in records(content) if row["method"] == "boat_electrofishing"]
    assert len(shocked) == 39 + 27 + 5 + 36 + 9
    assert {row["effort"] for row in shocked} == {str((2 + 2 + 1 + 3 + 2) * 3600)}
    sizes = Counter((row["total_length"], row["weight"], row["length_source"]) for row in shocked)
    assert sizes == {("165.1", "113.398", "measured"): 5, ("165.1", "", "assigned"): 111}
    for said in (
        "empty: ecoregion, waterbody_type",
        "given for “STN”",
        "effort of gill_net_fall is empty",
    ):
        assert said in " ".join(notes)
    Gear.objects.filter(name="RTN").update(effort_unit="net-nights")
    netted = records(exported("afs", methods=methods)[0])
    assert {row["effort"] for row in netted if row["method"] == "gill_net_fall"} == {"15"}


def test_an_afs_effort_by_area_is_the_sections_and_takes_the_first_pass():
    passes = [(n, [(5, "", "", "released", count)]) for n, count in ((1, 7), (2, 3))]
    measures = {"length": 50, "width": 5, "distance_unit": "m"}
    store(survey_data("removal", *passes, section="Upper"), measures=measures)
    rows = records(exported("afs", methods={"no gear": "backpack_electrofishing"})[0])
    assert [row["effort"] for row in rows] == ["2.5"] * 7


def test_fish_that_were_only_counted_are_in_the_catch_rate():
    store_hours([*((150, 150 + n, 1) for n in range(20)), (None, None, 180)])
    content, notes = exported("afs", **SHOCKED)
    assert bluegill_per_hour(content) == 200
    assert set(Counter(row["total_length"] for row in records(content)).values()) == {10}
    assert "180 unmeasured fish have one assigned" in notes[-1]


def test_counted_fish_are_below_stock_length_as_often_as_the_measured_ones():
    store_hours([(50, 60, 5), (75, 77, 5), (75, 90, 10), (None, None, 180)])
    assert bluegill_per_hour(exported("afs", **SHOCKED)[0]) == 100


def test_a_size_group_with_no_measured_fish_is_spread_over_its_width():
    store_hours([(75, None, 50)])
    assert bluegill_per_hour(exported("afs", **SHOCKED)[0]) == 50 * (100 - 80) / 25


def test_a_lift_that_caught_nothing_lowers_the_catch_rate():
    store_hours([(150, 160, 30)], [], [])
    assert bluegill_per_hour(exported("afs", **SHOCKED)[0]) == 10


def test_fish_with_no_size_to_go_by_are_said_to_be_left_out():
    store_hours([(None, None, 200)])
    content, notes = exported("afs", **SHOCKED)
    assert [row["total_length"] for row in records(content)] == [""] * 200
    assert "Bluegill (200). The app leaves them out" in notes[-1]


def test_the_starter_species_that_it_knows_have_the_apps_name():
    names = {find_species(species.name) for species in starter_species()} - {None}
    assert len(names) == 46
    assert {"Largemouth Bass", "Striped Bass (landlocked)", "Walleye"} < names


def test_a_species_is_found_by_its_scientific_name_or_said_to_have_no_standards():
    store_hours([(150, 160, 1)], species="LMB")
    assert "no standards for these species: LMB" in " ".join(exported("afs")[1])
    Species.objects.filter(name="LMB").update(scientific_name="Micropterus salmoides")
    assert records(exported("afs")[0])[0]["common_name"] == "Largemouth Bass"


@pytest.mark.parametrize(
    ("column", "given", "written", "said"),
    [
        ("state", "mi", "Michigan", ""),
        ("state", "north  DAKOTA", "North Dakota", ""),
        ("state", "Sonora", "Sonora", "written as given"),
        ("ecoregion", "12 Southern Semiarid Highlands", "12 Southern Semi-Arid Highlands", ""),
        ("ecoregion", "2 Tundra", "2 Tundra", "no standards"),
        (
            "waterbody_type",
            "two_story_standing_waters",
            "two_story_standing_waters",
            "no standards",
        ),
    ],
)
def test_a_fact_is_spelt_as_the_app_spells_it(column, given, written, said):
    store_hours([(150, 160, 1)])
    facts = {"state": "Ohio", "ecoregion": "9 Great Plains", "waterbody_type": "rivers"}
    content, notes = exported("afs", **SHOCKED | facts | {column: given})
    assert records(content)[0][column] == written
    assert [said in note for note in notes] == ([True] if said else [])


def test_a_gill_nets_season_follows_its_date():
    store_hours([(150, 160, 1)])
    content, notes = exported("afs", methods={"ES": "gill_net_fall"})
    assert records(content)[0]["method"] == "gill_net_spring"
    assert "by their date" in " ".join(notes)
