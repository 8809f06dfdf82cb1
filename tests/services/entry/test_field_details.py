"""A lift's position and times, batch weights, bycatch, slips of size, and mended days."""

from uuid import uuid4

import pytest
from django.core.exceptions import ValidationError

from surveys.models import Bycatch, Catch, ChangedRow, GearLift, Survey
from surveys.services.entry.days_and_lifts import save_day
from surveys.services.entry.grid import Cell, Edit, read_grid, save_lift
from surveys.services.entry.mend_day import mend_day
from surveys.services.entry.rest.catches import CatchStore, LiftStore
from surveys.services.entry.rest.surveys import SurveyStore, species_list
from surveys.services.setup.copy_survey import copy_survey
from surveys.services.setup.species import find_species
from surveys.services.setup.strata import SpeciesPlan
from surveys.services.survey_data.load import load_survey
from surveys.services.sync.download import device_state
from surveys.services.sync.receive import receive
from surveys.services.undo import undo
from tests.builders import add_day, enter, new_survey
from tests.operations.faults import assert_history_agrees
from tests.services.sync.test_sync import boat, create, follow

SET, PULLED = "2020-04-30T16:30", "2020-05-01T09:00"


@pytest.fixture
def survey(crew):
    return new_survey(crew)


@pytest.fixture
def send(crew, survey):
    def outcomes(*operations):
        return {r["outcome"] for r in receive(user=crew, survey=survey, operations=[*operations])}

    return outcomes


def sizes(survey):
    return sorted(survey.strata.values_list("size", flat=True))


def test_an_effort_follows_its_times_until_one_is_typed(send, settings):
    settings.TIME_ZONE = "Pacific/Auckland"
    day = boat()[0]
    lift = create("lift", day=day["row"], gear="ES", set_at=f"{SET}:00", pulled_at=PULLED)
    assert send(day, lift) == {"applied"}
    assert GearLift.objects.values_list("set_at", "effort").get() == (SET, 16.5)
    later = {"pulled_at": "2020-05-01T10:30"}
    assert (send(follow(lift, **later)), GearLift.objects.get().effort) == ({"applied"}, 18)
    assert send(follow(lift, base=later, effort=2)) == {"applied"}
    assert send(follow(lift, base=later, pulled_at=PULLED)) == {"applied"}
    assert GearLift.objects.get().effort == 2


def test_a_resend_through_the_api_is_no_clash_with_the_effort_of_its_times(crew, survey):
    day = add_day(survey, "2020-05-01")
    lift = {"id": uuid4(), "day": day.uuid, "gear": "ES", "set_at": SET, "pulled_at": PULLED}
    assert [LiftStore(crew, survey).add([lift]).created for _ in range(2)] == [1, 0]


@pytest.mark.parametrize(
    "values",
    [
        {"latitude": 44.5},
        {"latitude": 91, "longitude": 0},
        {"set_at": PULLED, "pulled_at": SET},
        {"set_at": f"{SET}Z"},
    ],
)
def test_an_unsound_lift_is_refused_on_every_path(crew, survey, send, values):
    day = add_day(survey, "2020-05-01")
    assert send(create("lift", day=str(day.uuid), **values)) == {"refused"}
    with pytest.raises(ValidationError):
        enter(day, {}, **values)
    with pytest.raises(ValidationError):
        LiftStore(crew, survey).add([{"day": day.uuid, **values}])


def test_weights_that_disagree_are_refused_but_never_cost_a_boat_its_fish(crew, survey, send):
    day, lift, catch = boat(30)
    weights = {"weight": 240, "batch_weight": 240}
    catch["values"] |= weights
    assert send(day, lift, catch) == {"applied"}
    row = {"lift": GearLift.objects.get().uuid, "species": "Bluegill", "count": 30}
    with pytest.raises(ValidationError, match="do not weigh 240 together"):
        CatchStore(crew, survey).add([row | weights])
    assert CatchStore(crew, survey).add([row | weights | {"weight": 8.2}]).created == 1


def boat_with_bycatch(species):
    day, lift, catch = boat(1, species)
    return day, lift, catch | {"bycatch": True}


def test_a_crews_new_species_is_bycatch_and_a_scripts_is_a_target(crew, survey, send):
    send(*boat_with_bycatch("Painted turtle"))
    CatchStore(crew, survey).add([{"lift": GearLift.objects.get().uuid, "species": "Walleye"}])
    data = load_survey(survey)
    assert (data.targets, data.bycatch) == (["Bluegill", "Walleye"], {"Painted turtle"})
    assert device_state(user=crew, survey=survey)["survey"]["targets"] == data.targets
    store = SurveyStore(crew)
    store.edit(survey.uuid, {"species": species_list(store.get(survey.uuid))}, None)
    assert load_survey(survey).bycatch == {"Painted turtle"}
    store.edit(survey.uuid, {"species": [{"species": "Painted turtle"}]}, None)
    assert not load_survey(survey).bycatch
    undo(user=crew, change=survey.changes.first())
    assert load_survey(survey).bycatch == {"Painted turtle"}


def test_undoing_the_first_turtle_leaves_a_later_one_bycatch(crew, survey, send):
    day, lift, turtle = boat_with_bycatch("Painted turtle")
    send(day, lift)
    send(turtle)
    first = survey.changes.first()
    send(create("catch", **turtle["values"] | {"size": 9}) | {"bycatch": True})
    undo(user=crew, change=first)
    assert load_survey(survey).bycatch == {"Painted turtle"}


def test_the_grid_gives_bycatch_no_mark_even_when_the_days_mark_changes(survey):
    day, uuid = add_day(survey, "2020-05-01", mark=""), uuid4()
    more = SpeciesPlan(find_species("Walleye"), [None])
    lift = save_lift(user=None, day=day, uuid=uuid, edits={}, more_strata=more)
    cell = Cell(survey.strata.get(size=None).pk, "", "caught")
    save_lift(user=None, day=day, uuid=uuid, edits={cell: Edit(0, 2)})
    save_day(user=None, survey=survey, day=day, mark="t")
    lift = save_lift(user=None, day=day, uuid=uuid, edits={cell: Edit(2, 3)})
    assert list(Catch.objects.values_list("count", "mark_given")) == [(3, "")]
    assert read_grid(lift) == {cell: 3}


def test_a_corrected_slip_takes_its_size_group_along_and_undo_brings_it_back(crew, survey, send):
    day, lift, catch = boat(1)
    catch["values"] |= {"size": None, "length": 134}
    send(day, lift, catch)
    assert sizes(survey) == [6, 134]
    assert (send(follow(catch, length=13.4)), sizes(survey)) == ({"applied"}, [6, 13])
    undo(user=crew, change=survey.changes.first())
    assert sizes(survey) == [6, 134]
    assert (send(follow(catch, length=6.5)), sizes(survey)) == ({"applied"}, [6])
    send(follow(catch, "delete", base={"length": 6.5}))
    assert (sizes(survey), Catch.objects.count()) == ([6], 0)
    assert_history_agrees()


def test_a_mistaken_bycatch_species_leaves_the_survey_with_its_last_fish(survey, send):
    day, lift, catch = boat_with_bycatch("Walleye")
    assert send(day, lift, catch, follow(catch, species="Bluegill")) == {"applied"}
    assert (survey.strata.count(), Bycatch.objects.count()) == (1, 0)


def test_undo_of_an_earlier_releases_entry_keeps_an_age_added_since(crew, survey, send):
    day, lift, catch = boat(1)
    send(day, lift)
    send(catch)
    entry, row = survey.changes.first(), ChangedRow.objects.get(model="catch")
    row.after = {k: v for k, v in row.after.items() if k not in ("age", "sample", "batch_weight")}
    row.save()
    send(follow(catch, age=0))
    with pytest.raises(ValidationError, match="changed since"):
        undo(user=crew, change=entry)
    undo(user=crew, change=survey.changes.first())
    undo(user=crew, change=entry)
    assert not Catch.objects.exists()


@pytest.mark.parametrize(("keep_marks", "given"), [(True, ["b", "t"]), (False, ["b", "b"])])
def test_a_day_of_the_wrong_period_joins_its_twin(crew, survey, send, keep_marks, given):
    twin = add_day(survey, "2020-05-01", "recapture", "b")
    enter(twin, {"": 4})
    wrong = add_day(survey, "2020-05-01")
    enter(wrong, {"": 7})
    old_id = str(wrong.uuid)
    mend_day(user=crew, day=wrong, keep_marks=keep_marks, period="recapture", notes="Rain")
    assert list(survey.days.values_list("period", "notes")) == [("recapture", "Rain")]
    assert list(Catch.objects.order_by("pk").values_list("mark_given", flat=True)) == given
    merge = survey.changes.first()
    assert (send(create("lift", day=old_id)), twin.lifts.count()) == ({"applied"}, 3)
    undo(user=crew, change=merge)
    assert (send(create("lift", day=old_id)), twin.lifts.count()) == ({"applied"}, 2)
    assert_history_agrees()


def test_two_boats_that_start_one_site_end_with_one_and_never_with_last_years(crew, send):
    first = new_survey(crew, site="Creek", section="Site 1", design="removal")
    old = copy_survey(user=crew, survey=first, place_name="Site 3")
    add_day(old, "2019-05-01")
    add_day(first, "2020-05-01")
    made = [
        copy_survey(user=crew, survey=first, uuid=uuid4(), place_name=name, length=80, join=True)
        for name in ("Site 2", "site  2", "Site 3")
    ]
    assert made[0] == made[1]
    assert [str(each) for each in made[1:]] == [
        "Creek, Site 2: Fall estimate",
        "Creek, Site 3: Fall estimate 2020",
    ]
    data, source = load_survey(made[0]), load_survey(first)
    assert (data.groups, data.marks, data.days) == (source.groups, source.marks, [])
    assert (made[0].section.length, made[0].gear.count()) == (80, 3)
    with pytest.raises(ValidationError, match="already has a survey"):
        copy_survey(user=crew, survey=first)
    assert Survey.objects.count() == 5
