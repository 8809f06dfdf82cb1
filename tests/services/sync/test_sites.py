"""What a device does to a survey beyond its rows: new sites, targets and mended days."""

from uuid import uuid4

import pytest

from surveys.models import Catch, Status, StreamSection, Survey
from surveys.services.analysis.data_warnings import survey_flags
from surveys.services.analysis.ledger import Census
from surveys.services.survey_data.doubts import SAME_PASS
from surveys.services.survey_data.load import load_survey
from surveys.services.sync.receive import receive
from tests.builders import add_day, new_survey
from tests.services.sync.test_sync import boat, create, follow

SETUP = {"design": "combination", "length_unit": "in", "weight_unit": "g", "size_width": 1}


@pytest.fixture
def survey(crew, biologist):
    return new_survey(crew, biologist, site="Alder Creek", section="Site 1")


@pytest.fixture
def start(client, survey, crew):
    def post(user=crew, **changes):
        site = {"id": uuid4(), "section": "Site 2", "name": "Fall estimate", "date": "2021-07-05"}
        site |= {"format": 1, "user": user.uuid, "measures": {}, "setup": SETUP}
        client.force_login(user)
        path = f"/surveys/{survey.uuid}/sync/sites/"
        return client.post(path, site | changes, content_type="application/json").json()

    return post


def outcomes(user, survey, *operations):
    return [each["outcome"] for each in receive(user=user, survey=survey, operations=[*operations])]


def test_a_resend_and_a_second_boat_get_the_first_boats_survey(start, biologist):
    first, size = str(uuid4()), {"length": 100, "width": 3, "distance_unit": "m"}
    assert start(id=first, measures=size) == start(id=first, measures=size) == {"survey": first}
    assert start(biologist, section=" site  2", measures=size | {"length": 7}) == {"survey": first}
    section = Survey.objects.get(uuid=first).section
    assert (section.length, section.width, section.distance_unit) == (100, 3, "m")
    assert Survey.objects.count() == 2


def test_a_lake_is_copied_to_another_lake_with_its_area(client, crew):
    site = {"format": 1, "user": crew.uuid, "id": uuid4(), "site": "Mud Lake", "name": "Fall"}
    site |= {"date": "2021-07-05", "measures": {"area": 4.5, "area_unit": "ha"}, "setup": SETUP}
    client.force_login(crew)
    path = f"/surveys/{new_survey(crew).uuid}/sync/sites/"
    reply = client.post(path, site, content_type="application/json").json()
    lake = Survey.objects.get(uuid=reply["survey"]).lake
    assert (lake.name, lake.area, lake.area_unit) == ("Mud Lake", 4.5, "ha")


def test_a_copy_of_last_years_survey_does_not_join_last_years_at_that_site(start, survey, crew):
    old = new_survey(crew, site="Alder Creek", section="Site 2")
    for each in (survey, old):
        add_day(each, "2020-07-01")
    reply = start()
    assert Survey.objects.get(uuid=reply["survey"]).name == "Fall estimate 2021"
    assert start() == reply


@pytest.mark.parametrize(
    ("changes", "why"),
    [
        ({"section": " "}, "Give a name"),
        ({"id": "7"}, "must be a UUID"),
        ({"date": None}, "must be a date"),
        ({"measures": []}, "must be an object"),
        ({"measures": {"latitude": 91, "longitude": 0}}, "Latitude"),
        ({"measures": {"length": -1, "distance_unit": "m"}}, "Length"),
        ({"measures": {"length": 1, "distance_unit": "yd"}}, "Distance unit"),
        ({"setup": SETUP | {"weight_unit": "kg"}}, "is g, and these fish were entered with kg"),
    ],
)
def test_a_refused_site_says_why_and_stores_nothing(start, changes, why):
    error = start(**changes)["error"]
    assert (error["code"], why in error["message"]) == ("refused", True), error
    assert (Survey.objects.count(), StreamSection.objects.count()) == (1, 1)


def test_a_site_is_not_joined_to_another_crews_survey_by_name_or_by_id(start, outsider):
    theirs = new_survey(outsider, site="Alder Creek", section="Site 2")
    for reply in (start(), start(id=theirs.uuid, section="Site 3")):
        assert "not a member" in reply["error"]["message"]
    assert start(outsider)["error"]["code"] == "not_member"
    assert list(theirs.members.all()) == [outsider]


def target(**values):
    return {"id": str(uuid4()), "row": str(uuid4()), "action": "target", "values": values}


def as_bycatch(lift, species):
    return create("catch", lift=lift["row"], species=species) | {"bycatch": True}


def test_a_device_that_knows_no_targets_keeps_the_estimate_of_a_new_species(survey, crew):
    day, lift, _ = boat()
    unmarked = create("catch", lift=lift["row"], species="Walleye")
    assert outcomes(crew, survey, day, lift, unmarked) == ["applied"] * 3
    assert not survey.bycatch.exists()


def test_a_fish_that_is_given_a_mark_makes_its_species_a_target(survey, crew):
    day, lift, walleye = boat(species="Walleye")
    walleye["values"]["mark_given"] = "t"
    outcomes(crew, survey, day, lift, as_bycatch(lift, "Walleye"))
    assert survey.bycatch.count() == 1
    assert outcomes(crew, survey, walleye) == ["applied"]
    assert not survey.bycatch.exists()
    # A correction of an old fish does not overrule the biologist.
    survey.bycatch.create(species=Catch.objects.first().stratum.species)
    assert outcomes(crew, survey, follow(walleye, count=9)) == ["applied"]
    assert survey.bycatch.count() == 1


def test_a_species_becomes_a_target_before_or_after_its_first_fish(survey, crew):
    day, lift, _ = boat()
    walleye = as_bycatch(lift, "Walleye")
    others = [as_bycatch(lift, name) for name in ("Burbot", "Bowfin")]
    batch = [day, lift, walleye, target(species="walleye"), target(species="Burbot"), *others]
    assert outcomes(crew, survey, *batch) == outcomes(crew, survey, *batch) == ["applied"] * 7
    assert [str(row) for row in survey.bycatch.all()] == ["Bowfin"]
    bad = [target(), target(species="Cisco", smallest=9, largest=2)]
    assert outcomes(crew, survey, *bad) == ["refused"] * 2


def to_recapture(day, *lifts):
    seen = {"keep_marks": False, "lifts": [lift["row"] for lift in lifts]}
    return follow(day, "mend", period="recapture") | seen


def test_a_mend_does_not_take_along_a_lift_that_its_boat_never_saw(survey, crew):
    day, lift, _ = boat()
    outcomes(crew, survey, *boat())
    assert outcomes(crew, survey, day, lift, to_recapture(day, lift))[-1] == "refused"
    assert survey.days.get().period == "marking"


def test_a_mend_does_not_overwrite_another_boats(survey, crew):
    day, *_ = boat()
    seen = {"keep_marks": False, "lifts": []}
    mends = [follow(day, "mend", date=f"2020-05-0{number}") | seen for number in (2, 2, 3)]
    assert outcomes(crew, survey, day, *mends) == [*["applied"] * 3, "refused"]
    assert survey.days.get().date.day == 2


def test_lifts_of_a_mended_day_reach_its_twin_in_the_same_batch_and_later(survey, crew):
    twin = add_day(survey, "2020-05-01", "recapture", "b")
    day, lift, catch = boat()
    catch["values"]["mark_given"] = "t"
    mend = to_recapture(day, lift)
    now, later = (create("lift", day=day["row"]) for _ in range(2))
    assert outcomes(crew, survey, day, lift, catch, mend, now) == ["applied"] * 5
    assert outcomes(crew, survey, mend, later) == ["applied"] * 2
    assert (survey.days.get(), twin.lifts.count(), Catch.objects.get().mark_given) == (twin, 3, "b")


def test_an_approved_survey_refuses_a_target_and_a_mend(survey, crew):
    day, *_ = boat()
    outcomes(crew, survey, day)
    Survey.objects.update(status=Status.APPROVED)
    mend = to_recapture(day)
    assert outcomes(crew, survey, mend, target(species="Burbot")) == ["refused"] * 2
    assert (survey.days.get().period, survey.strata.count()) == ("marking", 1)


@pytest.mark.parametrize(
    ("version", "first", "second", "warned"),
    [
        (7, {}, {}, ["pass_entered_twice"]),
        (7, {"place": "Pool"}, {"place": "pool"}, ["pass_entered_twice"]),
        (7, {}, {"notes": SAME_PASS}, []),
        (7, {}, {"notes": SAME_PASS, "place": "Side channel"}, []),
        (7, {"place": "Net 1"}, {"place": "Net 2"}, []),
        (7, {}, {"pass_number": 2}, []),
        # The desk, a file and the first release asked no question.
        (4, {}, {}, []),
    ],
)
def test_the_report_warns_of_a_pass_that_two_devices_entered(crew, version, first, second, warned):
    survey, day = new_survey(crew, design="removal"), create("day", date="2020-05-01")
    batch = [day]
    for values in (first, second):
        lift = create("lift", **{"day": day["row"], "pass_number": 1} | values)
        lift["row"] = f"{lift['row'][:14]}{version}{lift['row'][15:]}"
        batch += [lift, create("catch", lift=lift["row"], species="Bluegill", size=6)]
    assert outcomes(crew, survey, *batch) == ["applied"] * 5
    assert [flag.code for flag in survey_flags(Census(load_survey(survey)))] == warned
