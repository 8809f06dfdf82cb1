"""What the desk asks before it stores a doubtful entry, and the agency's settings."""

from uuid import uuid4

import pytest
from django.urls import reverse

from surveys.forms.entry import next_lift
from surveys.models import Catch, GearLift, Survey
from tests.builders import add_day, enter, new_survey
from tests.pages.test_entry_pages import post_lift


@pytest.fixture(autouse=True)
def signed_in(client, crew):
    client.force_login(crew)


@pytest.fixture
def day(crew):
    survey = new_survey(crew, site="Creek", section="Site 1", design="removal")
    return add_day(survey, "2020-05-01", "", "")


@pytest.mark.parametrize(("answer", "section"), [("new", "Site 2"), ("same", "Site 1")])
def test_a_second_site_is_asked_about_and_keeps_its_fish(client, day, answer, section):
    enter(day, {"": 40}, pass_number=1)
    lift = {"uuid": uuid4(), "pass_number": 1, "place": "Site 2"}
    lift["gear"] = day.survey.gear.first().pk
    page = post_lift(client, day, {"": "17"}, **lift).text
    assert "Is Site 2 another site?" in page
    assert (Catch.objects.count(), 'value="17"' in page) == (1, True)
    for _ in range(2):
        assert post_lift(client, day, {"": "17"}, site=answer, **lift).status_code == 302
    catch = Catch.objects.get(count=17)
    assert (catch.stratum.survey.section_name, catch.lift.pass_number) == (section, 1)
    assert catch.lift.gear.survey == catch.lift.day.survey == catch.stratum.survey


def test_a_comma_is_decimal_and_the_next_pass_keeps_the_crew_and_the_position(client, day):
    typed = {"latitude": "44,125", "longitude": "−84,250", "crew": "AB, CD", "volts": "300"}
    typed |= {"set_at": "2020-05-01T09:00", "pulled_at": "2020-05-01T09:30", "pass_number": 1}
    post_lift(client, day, {}, gear=day.survey.gear.get(name="ES").pk, **typed)
    assert GearLift.objects.values_list("longitude", "effort").get() == (-84.25, 0.5)
    initial = next_lift(day)
    assert [initial.get(name) for name in typed] == [44.125, -84.25, "AB, CD", 300, None, None, 2]


def test_changing_a_days_period_asks_about_its_marks(client, crew):
    survey = new_survey(crew)
    add_day(survey, "2020-05-01", "recapture", "b")
    wrong = add_day(survey, "2020-05-01")
    enter(wrong, {"": 7})
    url = reverse("day", args=[survey.uuid, wrong.uuid])
    values = {"date": wrong.date, "period": "recapture", "mark": "b", "temperature_unit": "F"}
    assert "Which mark did its 7 released fish" in client.post(url, values).text
    assert survey.days.count() == 2
    client.post(url, values | {"marks_given": "entered"})
    assert (survey.days.get().period, Catch.objects.get().mark_given) == ("recapture", "t")


def test_weights_and_ages_are_checked_at_their_fields(client, day):
    lift = enter(day, {"": 30}, pass_number=1)
    url = reverse("fish-details", args=[day.survey.uuid, lift.uuid])

    def post(**values):
        row = Catch.objects.get().uuid
        return client.post(url, {f"{row}-{k}": v for k, v in ({"age": ""} | values).items()})

    assert "An age is a number of years" in post(age="-1").text
    assert "do not weigh 900 together" in post(weight="8", batch_weight="900").text
    assert "Is it the weight of all 30?" in post(weight="2400").text
    assert post(weight="2400", weighed="all", age="0").status_code == 302
    assert Catch.objects.values_list("weight", "batch_weight", "age").get() == (None, 2400, 0)
    assert "Someone has made this 0" in post(age="3").text
    row = Catch.objects.get().uuid
    client.post(url, {f"{row}-age": "2,5", f"seen-{row}-age": "0"})
    assert Catch.objects.get().age == 2.5


def test_a_survey_is_copied_for_next_year(client, jewett):
    url = reverse("copy-survey", args=[jewett.uuid])
    values = {"place_name": "Jewett Lake", "name": jewett.name}
    assert "already has a survey named" in client.post(url, values).text
    client.post(url, values | {"name": "Next fall"})
    copy = Survey.objects.get(name="Next fall")
    assert (copy.lake, copy.design, copy.days.count()) == (jewett.lake, "combination", 0)


def test_a_new_survey_is_modern_until_the_agency_chooses_the_manual(client, administrator, jewett):
    def offered():
        return client.get(reverse("new-survey")).context["form"]["convention"].value()

    assert offered() == "modern"
    client.force_login(administrator)
    values = {"name": "Fish Division", "paper": "a4", "convention": "manual"}
    page = client.post(reverse("agency"), values, follow=True).text
    assert (offered(), "Fish Division, A4, Michigan manual" in page) == ("manual", True)
