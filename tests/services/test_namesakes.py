"""Waters that share a name, by the service, the pages, the API and a device."""

from uuid import uuid4

import pytest
from django.core.exceptions import ValidationError

from surveys.exchange.demo.load import load_demo
from surveys.models import Change, Lake, Stream, Survey
from surveys.services.accounts.tokens import make_token
from surveys.services.setup.copy_survey import copy_survey
from surveys.services.setup.places import update_place
from surveys.services.setup.waters import Which, WhichWater, find_water
from surveys.services.sync.sites import SHARED_SETUP, start_site
from surveys.services.undo import undo
from tests.builders import new_survey


@pytest.fixture
def long_lakes(crew):
    """The first has no county, as one that an earlier release stored."""
    marks = [Which(), Which("Alpena", "04-17", exact=True), Which("Barry", exact=True)]
    return [new_survey(crew, site="Long Lake", which=which) for which in marks]


@pytest.mark.parametrize(
    ("which", "index"),
    [(Which("none"), 0), (Which(" ALPENA "), 1), (Which("", "04-17"), 1), (Which("Barry"), 2)],
)
def test_a_county_or_an_id_tells_namesakes_apart(long_lakes, which, index):
    assert find_water(Lake, "long lake", which) == long_lakes[index].lake


@pytest.mark.parametrize(
    ("name", "which", "words"),
    [
        ("Long Lake", Which(), r"Long Lake \(Alpena, 04-17\); Long Lake \(Barry\); .*no county"),
        ("Long Lake", Which("Cass"), "stored with no county, or another"),
        ("Long Lake", Which("Barry", "08-01"), "stored with no"),
        ("Long Lake", Which("Barry", "04-17"), "04-17 is that of Long Lake"),
        ("Round Lake", Which("", "04-17"), "04-17 is that of Long Lake"),
    ],
)
def test_doubt_is_a_question(long_lakes, name, which, words):
    with pytest.raises(ValidationError, match=words):
        find_water(Lake, name, which)


def test_a_name_that_fits_one_needs_no_county(crew):
    first = new_survey(crew, which=Which("Ogemaw"))
    assert new_survey(crew, name="Spring").lake == first.lake
    assert new_survey(crew, which=Which("Iosco")).lake != first.lake


def test_a_section_and_its_copy_stay_in_their_own_stream(crew):
    pine = {"site": "Pine River", "section": "Bridge"}
    surveys = [new_survey(crew, **pine, which=Which(county)) for county in ("Lake", "Alcona")]
    copy = copy_survey(user=crew, survey=surveys[1], place_name="Mouth")
    assert str(copy.place) == "Pine River (Alcona), Mouth"
    with pytest.raises(WhichWater):
        new_survey(crew, site="Pine River", section="Mouth", name="Next")


def test_a_streams_county_is_edited_at_a_section_and_can_be_undone(crew):
    survey = new_survey(crew, site="Pine River", section="Bridge")
    update_place(user=crew, place=survey.section, county="Alcona")
    assert Stream.objects.get().county == "Alcona"
    undo(user=crew, change=Change.objects.latest("pk"))
    assert Stream.objects.get().county == ""


@pytest.mark.parametrize("values", [{"county": "barry", "agency_id": ""}, {"agency_id": "04-17"}])
def test_an_edit_cannot_make_two_alike(crew, long_lakes, values):
    with pytest.raises(ValidationError, match="Another lake has that"):
        update_place(user=crew, place=long_lakes[0].lake, **values)


def test_the_copy_page_asks_and_takes_the_answer(client, crew, long_lakes):
    client.force_login(crew)
    address = f"/surveys/{new_survey(crew).uuid}/copy/"
    typed = {"place_name": "Long Lake", "name": "Next"}
    assert "Which Long Lake is it?" in client.post(address, typed).text
    assert "Which Long Lake is it?" in client.post(address, typed | {"which_water": "new"}).text
    client.post(address, typed | {"which_water": long_lakes[2].lake.uuid})
    client.post(address, typed | {"which_water": "new", "county": "Cass"})
    client.post(f"/surveys/{long_lakes[0].uuid}/copy/", typed)
    made = Survey.objects.filter(name="Next").order_by("pk")
    assert [survey.lake.county for survey in made] == ["Barry", "Cass", ""]


def test_a_device_is_asked_and_takes_the_answer(crew, long_lakes):
    source = long_lakes[1]
    site = {"site": "Long Lake", "name": "Next", "date": "2021-05-09", "measures": {}}
    site["setup"] = {name: getattr(source, name) for name in SHARED_SETUP}

    def start(**more):
        return start_site(user=crew, source=source, site=site | {"id": str(uuid4())} | more).lake

    with pytest.raises(WhichWater):
        start()
    assert start(county="Barry") == long_lakes[2].lake
    assert str(start(county="Cass", is_new=True)) == "Long Lake (Cass)"


def test_the_api_asks_matches_and_adds(client, crew, long_lakes):
    client.defaults["HTTP_AUTHORIZATION"] = f"Bearer {make_token(user=crew, name='R')}"

    def post(kind, **body):
        return client.post(f"/api/v1/{kind}/", body, content_type="application/json")

    survey = {"site": "Long Lake", "name": "Next", "design": "removal"}
    for asked in (post("surveys", **survey), client.get("/api/v1/estimates/?place=Long Lake")):
        assert "Which Long Lake" in asked.json()["error"]["fields"]["county"][0]
    assert post("surveys", **survey, agency_id="04-17").json()["county"] == "Alpena"
    plain = str(long_lakes[0].lake.uuid)
    assert post("surveys", **survey, place=plain).json()["place"] == plain
    cass = {"id": str(uuid4()), "site": "Long Lake", "county": "Cass"}
    assert [post("places", **cass).status_code for _ in range(2)] == [201, 200]
    assert post("places", site="Long Lake", county="barry").status_code == 409
    listed = client.get("/api/v1/surveys/?place=Long Lake&county=barry").json()["results"]
    assert [each["id"] for each in listed] == [str(long_lakes[2].uuid)]


@pytest.mark.slow
def test_the_demo_goes_into_neither_of_two_real_lakes_of_its_name(crew):
    for county in ("Ogemaw", "Iosco"):
        new_survey(crew, which=Which(county), name="Real")
    assert "Jewett Lake" in {str(survey.place) for survey in load_demo()}
    assert Survey.objects.filter(lake__county__in=["Ogemaw", "Iosco"]).count() == 2
