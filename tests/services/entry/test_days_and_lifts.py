import datetime as dt

import pytest
from django.core.exceptions import PermissionDenied, ValidationError
from django.db import IntegrityError, transaction

from surveys.models import Catch, ChangedRow, Survey
from surveys.services import access
from surveys.services.analysis.estimate_survey import estimate_survey
from surveys.services.entry import days_and_lifts
from surveys.services.entry.grid import Cell, CellErrors, Edit, save_lift
from surveys.services.history import SurveyLocked
from surveys.services.setup.survey import set_published, update_survey
from surveys.services.survey_data.load import load_survey
from surveys.services.survey_data.size_groups import size_group
from tests.builders import add_day, enter, new_survey


def at_large(survey):
    stratum = estimate_survey(load_survey(survey)).species[0].strata[0]
    return [row.marked for row in stratum.ledger.entries]


def rows(lift):
    return sorted(lift.catches.values_list("marks", "mark_given", "fate", "count"))


@pytest.fixture
def day(crew):
    return add_day(new_survey(crew), "2020-05-01")


def test_a_correction_flows_to_later_days_and_leaves_history(jewett):
    lift = jewett.days.first().lifts.first()
    enter(lift.day, {"": 45}, lift=lift)
    assert at_large(jewett) == [0, 96, 152, 186, 236]
    (row,) = jewett.changes.first().rows.all()
    assert (row.before["count"], row.after["count"], row.after["version"]) == (54, 44, 2)


def test_the_grid_splits_a_column_into_marked_dead_and_not_marked(day):
    assert rows(enter(day, {"": 10}, dead={"": 1}, not_marked=2)) == [
        ("", "", "dead", 1),
        ("", "", "released", 2),
        ("", "t", "released", 7),
    ]


def test_more_deaths_than_fish_are_refused_and_nothing_is_stored(day):
    with pytest.raises(CellErrors, match="Only 3 were caught"):
        enter(day, {"": 3}, dead={"": 4})
    assert not day.lifts.exists()


def test_a_mark_first_given_on_a_later_day_is_refused(jewett):
    with pytest.raises(CellErrors, match="Mark b does not exist yet"):
        enter(jewett.days.first(), {"b": 1})


def test_an_equal_resend_counts_once_and_a_stale_edit_is_refused(day):
    lift = enter(day, {"": 10})
    cell = Cell(day.survey.strata.get().pk, "", "caught")
    save_lift(user=None, day=day, uuid=lift.uuid, edits={cell: Edit(0, 10)})
    with pytest.raises(CellErrors, match="Someone changed this from 0 to 10"):
        save_lift(user=None, day=day, uuid=lift.uuid, edits={cell: Edit(0, 12)})
    assert rows(lift) == [("", "t", "released", 10)]


def test_the_grid_never_erases_a_measured_fish(day):
    lift = enter(day, {"": 2})
    Catch.objects.create(lift=lift, stratum=day.survey.strata.get(), mark_given="t", length=6.4)
    with pytest.raises(CellErrors, match="measured or tagged"):
        enter(day, {"": 0}, lift=lift)
    enter(day, {"": 1}, lift=lift)
    assert lift.catches.get().length == 6.4


def test_correcting_a_days_mark_reaches_its_fish(jewett):
    days_and_lifts.save_day(
        user=None, survey=jewett, day=jewett.days.get(date="1998-10-06"), mark=""
    )
    assert at_large(jewett) == [0, 106, 162, 196, 196]


def test_a_deleted_day_stays_in_the_history(jewett, crew):
    days_and_lifts.delete_day(user=crew, day=jewett.days.first())
    erased = ChangedRow.objects.filter(change=jewett.changes.first(), model="catch")
    assert sum(row.before["count"] for row in erased) == 107
    assert at_large(jewett) == [0, 56, 90, 140]


def test_only_members_write_and_nobody_after_approval(jewett, crew, outsider):
    values = {"survey": jewett, "date": dt.date(1998, 10, 8), "period": "recapture"}
    with pytest.raises(PermissionDenied):
        days_and_lifts.save_day(user=outsider, **values)
    with pytest.raises(PermissionDenied):
        set_published(user=crew, survey=jewett, published=True)
    Survey.objects.update(status="approved")
    with pytest.raises(SurveyLocked):
        days_and_lifts.save_day(user=crew, **values)


@pytest.mark.parametrize("values", [{"count": -1}, {"fate": "lost"}, {"count": 2, "tag": "A1"}])
def test_the_database_refuses_impossible_catches(day, values):
    lift = enter(day, {})
    with pytest.raises(IntegrityError), transaction.atomic():
        Catch.objects.create(lift=lift, stratum=day.survey.strata.get(), **values)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"length_unit": "cm"}, "would misstate"),
        ({"size_width": 0.5}, "would split it"),
        ({"marks": []}, "is in use"),
        ({"gear": []}, "has lifts"),
    ],
)
def test_setup_refuses_what_would_spoil_stored_fish(jewett, crew, change, message):
    with pytest.raises(ValidationError, match=message):
        update_survey(user=crew, survey=jewett, **change)


def test_wider_size_groups_take_the_fish_along(jewett, crew):
    update_survey(user=crew, survey=jewett, size_width=4)
    assert jewett.strata.get().size == 4
    assert at_large(jewett) == [0, 106, 162, 196, 246]


@pytest.mark.parametrize(
    ("length", "width", "group"), [(6.9, 1, 6), (7, 1, 7), (0.3, 0.1, 0.3), (174, 25, 150)]
)
def test_a_length_falls_into_the_group_below_it(length, width, group):
    assert size_group(length, width) == group


def test_a_member_who_is_removed_cannot_write_with_a_survey_found_earlier(jewett, crew, biologist):
    found = access.find_survey(crew, str(jewett.uuid), access.Action.ENTER)
    jewett.memberships.filter(user=crew).delete()
    with pytest.raises(PermissionDenied):
        days_and_lifts.save_day(user=crew, survey=found, day=found.days.first(), notes="Windy")
