"""A water's page, its twins and its API route, and the home page's filters."""

import csv
import io

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from surveys.models import Catch, Design, Species
from surveys.services.setup.species import update_species
from surveys.services.setup.waters import Which
from surveys.services.workflow.snapshots import snapshot_file
from tests.builders import add_day, enter, jewett_lake, new_survey
from tests.services.test_catch_rate_ranks import netted
from tests.services.workflow.steps import sign_off


def petersen(user, year, *, size=6, **settings):
    """Ricker's estimate is 100 × 50 / 10 = 500."""
    names = {"name": f"Fall {year}", "design": Design.TWO_SAMPLE, "convention": "manual"}
    survey = new_survey(user, sizes=[size], **names | settings)
    net = {"gear": survey.gear.get(name="RTN"), "effort": 2, "size": size}
    enter(add_day(survey, f"{year}-09-01"), {"": 99}, **net)
    enter(add_day(survey, f"{year}-09-09", "recapture", ""), {"": 40, "t": 9}, **net)
    return survey


def read_api(client, survey):
    return client.get(f"/api/v1/waters/{survey.place.uuid}/").json()


def test_the_page_and_its_twins_give_each_year(client, crew):
    survey = [petersen(crew, year, published=True) for year in (2019, 2021)][-1]
    address = survey.water.get_absolute_url()
    page = client.get(address).text
    assert "<b>500</b> <span>fish in 2021 (6 in)" in page
    assert (page.count("<figure"), "changed" in page) == (2, False)
    rows = list(csv.DictReader(io.StringIO(client.get(f"{address}estimates.csv").text[1:])))
    assert [(r["first_date"], float(r["estimate"])) for r in rows] == [
        ("2019-09-01", 500),
        ("2021-09-01", 500),
    ]
    assert [r["mean"] for r in client.get(f"{address}catch_rates.json").json()["rows"]] == [37, 37]
    assert [row["estimate"] for row in read_api(client, survey)["estimates"]] == [500, 500]
    assert client.get(f"{address}nothing.csv").status_code == 404


def test_a_hidden_survey_is_in_none_of_them(client, crew):
    shown = petersen(crew, 2019, published=True)
    petersen(crew, 2021, name="Secret")
    address = shown.water.get_absolute_url()
    tables = [f"{address}{key}.csv" for key in ("surveys", "estimates", "catch_rates")]
    for path in (address, *tables, f"/api/v1/waters/{shown.water.uuid}/", "/?q=Jewett"):
        text = client.get(path).text
        assert ("Fall 2019" in text, "Secret" in text, ">2021<" in text) == (True, False, False)


def test_an_approved_survey_speaks_by_its_snapshot_under_todays_name(client, biologist):
    survey = petersen(biologist, 2019, published=True)
    sign_off(survey, biologist)
    Catch.objects.filter(count=99).update(count=199)
    update_species(user=None, species=Species.objects.get(name="Bluegill"), name="Bream")
    water = read_api(client, survey)
    [row], [rate] = water["estimates"], water["catch_rates"]
    assert (row["species"], row["estimate"], row["revision"], rate["mean"]) == ("Bream", 500, 1, 37)


def test_a_change_of_sizes_or_convention_is_said(client, crew):
    petersen(crew, 2018, published=True)
    petersen(crew, 2019, published=True, size=7)
    survey = petersen(crew, 2020, published=True, size=7, convention="modern")
    page = client.get(survey.water.get_absolute_url()).text
    assert "The sizes covered changed (6 in, 2018; 7 in, 2019 to 2020)" in page
    assert "The convention changed (Michigan manual, 2018 to 2019; Modern, 2020)" in page
    assert len(read_api(client, survey)["changes"]) == 2


def test_a_stream_is_by_section_and_leaves_simulated_figures_out(client, crew):
    for section, simulated in (("Site 10", False), ("Site 2", False), ("Site 3", True)):
        survey = petersen(crew, 2020, section=section, simulated=simulated, published=True)
    page = client.get(survey.water.get_absolute_url()).text
    assert page.index("Bluegill in Site 2") < page.index("Bluegill in Site 10")
    assert "Bluegill in Site 3" not in page
    assert "Simulated surveys are left out." in page
    assert f"/streams/{survey.water.uuid}/" in page


def test_a_water_with_no_fish_says_so(client, crew):
    survey = new_survey(crew, published=True)
    assert "No fish are entered here yet" in client.get(survey.water.get_absolute_url()).text


def test_a_rank_is_on_the_page_and_in_the_api(client, crew):
    survey = [netted(crew, f"Lake {n}", n, published=True) for n in range(1, 7)][4]
    assert "2nd of 6" in client.get(survey.water.get_absolute_url()).text
    assert read_api(client, survey)["catch_rates"][0]["rank"] == 2
    [rank] = client.get(f"/api/v1/surveys/{survey.uuid}/ranks/").json()["ranks"]
    assert (rank["mean"], rank["rank"], rank["others"]) == (2.5, 2, 5)


def test_a_reports_rank_is_each_readers_own_and_in_no_snapshot(client, biologist):
    survey = [netted(biologist, f"Lake {n}", n, published=n > 1) for n in range(1, 8)][4]
    snapshot = sign_off(survey, biologist)
    assert " of 7" not in snapshot_file(snapshot).decode()
    report = f"/surveys/{survey.uuid}/report/"
    ranks = f"{report}ranks/?species=Bluegill"
    assert ranks in client.get(report).text
    assert "RTN, 3rd of 6" in client.get(ranks).text
    client.force_login(biologist)
    update_species(user=biologist, species=Species.objects.get(name="Bluegill"), name="Bream")
    assert "RTN, 3rd of 7" in client.get(ranks).text
    [row] = client.get(f"{report}tables/catch_per_effort.json").json()["rows"]
    assert row["rank"] == "3rd of 7"


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ("", {"Fall estimate", "Fall 2020", "Bare"}),
        ("year=1998", {"Fall estimate"}),
        ("status=approved", {"Fall 2020"}),
        ("species=Bluegill", {"Fall estimate", "Fall 2020"}),
        ("species=Bluegill&year=2020&status=open", set()),
        ("q=Long Lake (Alpena)", {"Fall 2020"}),
        ("year=soon", set()),
        ("species=Kraken", set()),
    ],
)
def test_the_home_page_and_its_twin_filter_alike(client, biologist, query, expected):
    jewett_lake(biologist)
    sign_off(petersen(biologist, 2020, site="Long Lake", which=Which("Alpena")), biologist)
    new_survey(biologist, name="Bare").strata.all().delete()
    client.force_login(biologist)
    assert {survey.name for survey in client.get(f"/?{query}").context["page"]} == expected
    assert {r["survey"] for r in client.get(f"/surveys.json?{query}").json()["rows"]} == expected


def test_the_home_page_finds_only_visible_waters_in_as_many_queries(client, crew):
    counts = []
    for county, published in (("Alpena", True), ("Barry", True), ("Cass", False)):
        new_survey(crew, site="Long Lake", which=Which(county), published=published)
        with CaptureQueriesContext(connection) as queries:
            waters = client.get("/?q=long").context["waters"]
        counts.append(len(queries))
    assert [str(water) for water in waters] == ["Long Lake (Alpena)", "Long Lake (Barry)"]
    assert len(set(counts)) == 1
