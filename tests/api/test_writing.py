from concurrent.futures import ThreadPoolExecutor
from uuid import uuid4

import pytest
from django.db import connection

from surveys.models import Catch, Change, Lake, Species
from tests.api.conftest import error_of
from tests.builders import JEWETT_SHEET, new_survey
from tests.services.workflow.steps import lift_of, sign_off


def new_id():
    return str(uuid4())


def fish(survey, **values):
    lift = str(lift_of(survey).uuid)
    return {"id": new_id(), "lift": lift, "species": "Bluegill", "size": 6} | values


def jewett_requests():
    """Schneider 1998, Example 8.1, with its dead fish and its loss."""
    survey = {
        "id": new_id(),
        "site": "Jewett Lake",
        "name": "Fall",
        "design": "combination",
        "marks": [{"code": "t", "period": "marking"}, {"code": "b", "period": "recapture"}],
        "gear": [{"name": "RTN", "effort_unit": "nets"}],
        "species": [{"species": "bluegill", "sizes": [5]}],
    }
    days, lifts = [], []
    catches = [{"date": "1998-09-23", "marks": "t", "fate": "lost"}]
    for date, period, mark, hauls in JEWETT_SHEET:
        days.append({"id": new_id(), "date": date, "period": period, "mark": mark})
        for gear, effort, caught in hauls:
            lift = new_id()
            lifts.append(
                {"id": lift, "day": days[-1]["id"], "gear": gear.lower(), "effort": effort}
            )
            for marks, count in caught.items():
                if count == 55:
                    count = 54
                    catches.append({"lift": lift, "fate": "dead"})
                given = "" if mark in marks else mark
                catches.append({"lift": lift, "marks": marks, "mark_given": given, "count": count})
    catches = [{"id": new_id(), "species": "BLUEGILL", "size": 6, **row} for row in catches]
    parts = {"days": days, "lifts": lifts, "catches": catches}
    return [("surveys/", survey)] + [
        (f"surveys/{survey['id']}/{name}/bulk/", rows) for name, rows in parts.items()
    ]


def test_the_manuals_sheet_sent_twice_is_stored_once_and_gives_its_estimate(api):
    requests = jewett_requests()
    assert [api.post(*request).status_code for request in requests] == [201] * 4
    changes = Change.objects.count()
    assert [api.post(*request).status_code for request in requests] == [200] * 4
    assert Change.objects.count() == changes
    report = api.get(f"surveys/{requests[0][1]['id']}/report/").json()
    ricker = report["species"][0]["strata"][0]["estimates"]["ricker"]
    assert ricker["estimate"] == pytest.approx(197 * 91 / 10)


@pytest.mark.parametrize(
    ("path", "values", "other"),
    [
        ("places/", {"site": "Pond", "area": 3}, {"area": 4}),
        ("places/", {"site": "Creek", "section": "Top", "length": 90}, {"section": "Low"}),
        ("places/", {"site": "Creek", "section": "Pool", "area": 89}, {"area": 98}),
        ("species/", {"name": "Mudpuppy"}, {"code": "MUD"}),
        ("surveys/", {"site": "Pond", "name": "A", "design": "removal"}, {"level": 0.9}),
        ("{at}days/", {"date": "1998-10-08", "period": "recapture"}, {"notes": "Rain"}),
        ("{at}lifts/", {"day": "{day}", "gear": "es"}, {"effort": 2}),
        ("{at}catches/", {"lift": "{lift}", "species": "Bluegill", "length": 6.4}, {"count": 2}),
    ],
)
def test_a_row_is_added_once_and_edited_only_on_its_version(api, jewett, at, path, values, other):
    lift, path = lift_of(jewett), path.format(at=at)
    ids = {"{lift}": str(lift.uuid), "{day}": str(lift.day.uuid)}
    values = {"id": new_id()} | {name: ids.get(value, value) for name, value in values.items()}
    first, again = api.post(path, values), api.post(path, values)
    assert (first.status_code, again.status_code, again.json()) == (201, 200, first.json())
    assert error_of(api.post(path, values | other)) == (409, "conflict", *other)
    assert api.post(f"{path}bulk/", [values]).json()["existing"] == 1
    assert first.json() in api.get(path).json()["results"]

    own, held = f"{path}{values['id']}/", {"If-Match": first["ETag"]}
    edited = api.patch(own, other, headers=held)
    assert edited.json().items() >= other.items()
    assert api.get(own).json() == edited.json()
    assert error_of(api.patch(own, other, headers=held)) == (412, "stale")
    assert error_of(api.patch(own, {"version": first.json()["version"]})) == (412, "stale")
    assert api.patch(own, other, headers={"If-Match": edited["ETag"]}).status_code == 200


def test_one_bad_row_keeps_the_whole_list_out_and_every_fault_is_named(api, jewett, at):
    before = Catch.objects.count(), Species.objects.count(), jewett.strata.count()
    rows = [fish(jewett, size=9), fish(jewett, species="Blugill"), fish(jewett, marks="x")]
    response = api.post(f"{at}catches/bulk/", [*rows, rows[0]])
    assert error_of(response) == (400, "invalid", "1.species", "2.marks", "3.id")
    assert (Catch.objects.count(), Species.objects.count(), jewett.strata.count()) == before
    response = api.post(f"{at}catches/bulk/", [rows[0], fish(jewett, count="many")])
    assert error_of(response) == (400, "invalid", "1.count")


@pytest.mark.parametrize(
    "wrong",
    [
        *({"count": count} for count in (-1, 1.5, True, 10**30, None)),
        *({"length": length} for length in (0, "nan", True, 1e300, 10**400)),
        *({"notes": text} for text in ("a\0b", ["a"])),
        *({"lift": lift} for lift in (None, 5, "00000000-0000-4000-8000-000000000001")),
        {"cuont": 3},
        {"date": "1998-10-06"},
        {"size": 6, "length": 8.2},
        {"mark_given": "b", "fate": "dead"},
    ],
    ids=lambda wrong: ascii(wrong)[:30],
)
def test_a_wrong_value_is_refused_by_name(api, jewett, at, wrong):
    response = api.post(f"{at}catches/", fish(jewett, **wrong))
    assert error_of(response) == (400, "invalid", next(iter(wrong)))


def test_a_corrected_length_moves_the_fish_to_its_size_group(api, jewett, at):
    row = api.post(f"{at}catches/", fish(jewett, length=6.5)).json()
    assert api.patch(f"{at}catches/{row['id']}/", row | {"length": 8.5}).json()["size"] == 8


def test_the_ids_of_another_survey_are_of_no_use(api, jewett, biologist):
    there = f"surveys/{new_survey(biologist, name='Other').uuid}/"
    lift = lift_of(jewett)
    catch = str(lift.catches.first().uuid)
    assert error_of(api.post(f"{there}catches/", fish(jewett))) == (400, "invalid", "lift")
    assert error_of(api.post(f"{there}lifts/", {"day": lift.day.uuid})) == (400, "invalid", "day")
    assert error_of(api.post(f"{there}catches/", fish(jewett, id=catch))) == (409, "conflict", "id")
    assert error_of(api.delete(f"{there}catches/{catch}/")) == (404, "not_found")


def test_a_lift_goes_with_its_fish_only_when_that_is_asked_for(api, jewett, at):
    lift = lift_of(jewett)
    own = f"{at}lifts/{lift.uuid}/"
    assert error_of(api.delete(own)) == (409, "conflict", "__all__")
    assert api.delete(f"{own}?cascade=true", headers={"If-Match": '"7"'}).status_code == 412
    assert api.delete(f"{own}?cascade=true").status_code == 204
    assert jewett.changes.first().tally == {"deleted": {"catch": 2, "gearlift": 1}}


def test_an_approved_survey_takes_a_resend_and_nothing_new(api, jewett, at, biologist):
    row = fish(jewett)
    api.post(f"{at}catches/", row)
    sign_off(jewett, biologist)
    assert api.post(f"{at}catches/", row).status_code == 200
    for refused in (
        api.post(f"{at}catches/", fish(jewett)),
        api.post(f"{at}catches/bulk/", [row, fish(jewett)]),
        api.patch(f"{at}catches/{row['id']}/", {"count": 2}),
        api.delete(f"{at}catches/{row['id']}/"),
        api.patch(at, {"name": "New"}),
    ):
        assert error_of(refused) == (409, "locked")
    assert api.patch(at, {"published": True}).json()["published"] is True


def test_an_edit_of_a_surveys_lists_makes_an_older_edit_stale(api, at):
    read = api.get(at).json()
    gear = [*read["gear"], {"name": "Seine", "effort_unit": ""}]
    assert api.patch(at, {"gear": gear, "version": read["version"]}).json()["gear"] == gear
    assert api.patch(at, {"gear": read["gear"], "version": read["version"]}).status_code == 412
    assert error_of(api.patch(at, {"marks": []})) == (400, "invalid", "marks")
    assert error_of(api.patch(at, {"marks": [{}]})) == (400, "invalid", "marks.0.code")
    assert error_of(api.patch(at, {"status": "approved"})) == (400, "invalid", "status")
    assert error_of(api.patch(at, {"site": "Pond"})) == (400, "invalid", "site")


def test_a_survey_can_name_its_place_by_id(api):
    place = api.post("places/", {"site": "Creek", "section": "Top"}).json()
    survey = api.post("surveys/", {"place": place["id"], "name": "A", "design": "removal"}).json()
    assert (survey["site"], survey["section"], survey["place"]) == ("Creek", "Top", place["id"])
    assert error_of(api.post("places/", {"site": "Pond", "width": 3})) == (400, "invalid", "width")
    assert not Lake.objects.exists()
    twin = {"site": "creek", "section": "top", "length": 50}
    assert error_of(api.post("places/", twin)) == (409, "conflict", "site")


def at_once(apis, send):
    def run(api):
        try:
            return send(api).status_code
        finally:
            connection.close()

    with ThreadPoolExecutor(len(apis)) as pool:
        return sorted(pool.map(run, apis))


@pytest.mark.django_db(transaction=True)
def test_of_four_requests_at_once_only_one_takes_effect(api_as, biologist, jewett, at):
    apis, row = [api_as(biologist) for _ in range(4)], fish(jewett)
    assert at_once(apis, lambda api: api.post(f"{at}catches/", row)) == [200, 200, 200, 201]
    for own, field in (
        (f"{at}catches/{row['id']}/", "tag"),
        (f"places/{jewett.lake.uuid}/", "site"),
    ):

        def edit(api, own=own, field=field):
            return api.patch(own, {field: new_id(), "version": 1})

        assert at_once(apis, edit) == [200, 412, 412, 412]
    place = {"id": new_id(), "site": "Pond"}
    assert at_once(apis, lambda api: api.post("places/", place)) == [200, 200, 200, 201]
