import datetime as dt
from uuid import uuid4

import pytest
from django.urls import reverse
from django.utils import timezone

from surveys.models import Catch, StreamSection
from surveys.services.entry import days_and_lifts
from tests.builders import add_day, new_survey


@pytest.fixture(autouse=True)
def signed_in(client, crew):
    client.force_login(crew)


def post_lift(client, day, cells, **fields):
    stratum = day.survey.strata.get().pk
    boxes = {f"caught:{stratum}:{marks}": text for marks, text in cells.items()}
    url = reverse("new-lift", args=[day.survey.uuid, day.uuid])
    return client.post(url, {"uuid": uuid4(), "seen": "{}", **boxes, **fields})


@pytest.mark.parametrize(
    ("marks", "text", "message"),
    [
        ("t", "-3", "cannot be negative"),
        ("t", "2.5", "whole number"),
        ("t", "1,5", "whole number"),
        ("t", "9" * 5000, "cannot be over"),
        ("b", "2", "Mark b does not exist yet"),
        ("x", "2", "no mark x"),
    ],
)
def test_a_bad_cell_gets_a_message_and_what_was_typed_stays(client, crew, marks, text, message):
    day = add_day(new_survey(crew), "2020-05-01")
    page = post_lift(client, day, {"": "41", marks: text}, effort="3.5").text
    assert message in page
    assert all(f'value="{typed}"' in page for typed in ("41", text, "3.5"))
    assert not Catch.objects.exists()


def test_a_date_in_the_future_gets_a_message_and_the_notes_stay(client, jewett):
    tomorrow = timezone.localdate() + dt.timedelta(1)
    values = {"date": tomorrow, "period": "marking", "temperature_unit": "F", "notes": "windy"}
    response = client.post(reverse("new-day", args=[jewett.uuid]), values)
    assert response.context["form"].errors == {"date": [f"{tomorrow} is in the future."]}
    assert "windy" in response.text


def test_a_form_sent_twice_stores_one_lift_and_one_loss(client, jewett):
    day, uuid = jewett.days.last(), uuid4()
    loss = {"uuid": uuid, "date": day.date, "stratum": jewett.strata.get().pk, "marks": "t"}
    for _ in range(2):
        assert post_lift(client, day, {"": "5"}, uuid=uuid).status_code == 302
        response = client.post(reverse("new-loss", args=[jewett.uuid]), {**loss, "count": 2})
        assert response.status_code == 302
    assert (day.lifts.count(), days_and_lifts.losses_of(jewett).count()) == (4, 2)


def test_a_missing_day_is_flagged_and_breaks_no_page(client, jewett, crew):
    days_and_lifts.delete_day(user=crew, day=jewett.days.first())
    for name in ("sheet", "report"):
        page = client.get(reverse(name, args=[jewett.uuid])).text
        assert "22 Sep has 3 recaptured, with 0 marked fish at large." in page


@pytest.mark.parametrize("design", ["combination", "two_sample", "removal", "catch_only"])
def test_a_survey_without_fish_says_what_to_do(client, crew, design):
    survey = new_survey(crew, design=design)
    assert "No fish are entered yet" in client.get(survey.get_absolute_url()).text
    assert "No estimate" in client.get(reverse("report", args=[survey.uuid])).text


def test_the_grid_offers_only_the_marks_that_can_exist_that_day(client, jewett):
    def headings(day):
        page = client.get(reverse("new-lift", args=[jewett.uuid, day.uuid]))
        return [
            c.heading for c in next(page.context["grid"].grids()).columns if c.measure == "caught"
        ][1:]

    assert [headings(day) for day in jewett.days.all()] == [[], *[["t"]] * 3, ["t", "b", "t+b"]]


def test_the_sheet_has_period_totals_and_catch_per_effort(client, jewett):
    (table,) = client.get(jewett.get_absolute_url()).context["sheet"].tables
    rows = {row.when: row.cells[0] for row in table.rows}
    assert rows["Recapture period"] == ["", "81", "9", "2", "1"]
    assert rows["Marked at its end"][0] == "196"
    # Electrofishing: 39 + 27 + 5 + 36 + 9 fish in 10 hours.
    assert rows["Catch per effort, ES"][0] == "11.6"


def test_a_fish_known_only_by_its_tag_can_be_lost(client, crew):
    survey = new_survey(crew, design="multiple_census")
    day = add_day(survey, "2020-05-01")
    url = reverse("new-loss", args=[survey.uuid])
    loss = {"uuid": uuid4(), "date": day.date, "stratum": survey.strata.get().pk, "count": 1}
    assert "Name its mark or tag" in client.post(url, loss).text
    assert "a single fish" in client.post(url, loss | {"tag": "A17", "count": 2}).text
    assert "tag A17" in client.post(url, loss | {"tag": "A17"}, follow=True).text
    stored = days_and_lifts.losses_of(survey).get()
    assert (stored.tag, stored.marks) == ("A17", "")
    form = client.get(reverse("loss", args=[survey.uuid, stored.uuid])).context["form"]
    assert (form["tag"].value(), form["marks"].value()) == ("A17", "")


def test_a_new_stream_section_can_be_given_its_area(client):
    values = {"water": "stream", "site": "Mill Creek", "section": "Upper", "name": "2020"}
    values |= {"section_area": "850", "area": "3", "area_unit": "acre", "distance_unit": "m"}
    values |= {"design": "removal", "length_unit": "in", "size_width": 1, "weight_unit": "g"}
    values |= {"convention": "modern", "recapture_target": 4, "species-0-species": "Bluegill"}
    for rows in ("species", "marks", "gear"):
        values |= {f"{rows}-TOTAL_FORMS": int(rows == "species"), f"{rows}-INITIAL_FORMS": 0}
    client.post(reverse("new-survey"), values)
    assert StreamSection.objects.get().area == 850


def test_a_lift_with_a_measured_fish_says_where_to_correct_it(client, crew, jewett):
    client.force_login(crew)
    lift = jewett.days.first().lifts.first()
    path = f"{jewett.get_absolute_url()}lifts/{lift.uuid}/"
    assert "were measured or tagged" not in client.get(path).text
    lift.catches.create(stratum=jewett.strata.get(), length=6.4)
    assert "were measured or tagged" in client.get(path).text
