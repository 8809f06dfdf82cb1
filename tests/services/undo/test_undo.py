import datetime as dt

import pytest
from django.core.exceptions import PermissionDenied, ValidationError
from django.db import connection
from django.test.utils import CaptureQueriesContext

from surveys.exchange.importing import store_survey
from surveys.models import Catch, Change, Lake, SamplingDay, Species, Survey
from surveys.services.entry import days_and_lifts
from surveys.services.history import SurveyLocked
from surveys.services.setup.places import update_place
from surveys.services.setup.survey import set_published, update_survey
from surveys.services.sync.conflicts import decide, waiting_receipts
from surveys.services.sync.download import device_state
from surveys.services.sync.receive import receive
from surveys.services.undo import survey_changes, survey_removals, undo, undone_changes
from surveys.services.workflow.status import reopen
from tests.builders import MARKS, add_day, enter, new_survey, survey_data
from tests.services.workflow.steps import catch_rows, estimate, lift_of, new_loss, retype, sign_off


def refused(user, change, why):
    before = catch_rows(), Change.objects.count(), list(Survey.objects.values())
    with pytest.raises(ValidationError, match=why):
        undo(user=user, change=change)
    assert (catch_rows(), Change.objects.count(), list(Survey.objects.values())) == before


def imported(user, rows=3, **options):
    data = survey_data("multiple_census", ("", [(6, "", "t", "released", 1)] * rows))
    return store_survey(data, user=user, summary="Imported", **options)


def test_an_undo_is_a_change_that_can_be_undone(jewett, crew):
    edit = retype(jewett, {"": 26})
    undone = undo(user=crew, change=edit)
    assert (undone.user, undone.summary) == (crew, f"Undid: {edit.summary}")
    assert estimate(jewett) == pytest.approx(197 * 91 / 10)
    refused(crew, edit, "undone already")
    undo(user=crew, change=undone)
    assert estimate(jewett) == pytest.approx(197 * 101 / 10)
    assert undone_changes(survey_changes(jewett)) == {undone.pk}
    undo(user=crew, change=edit)
    assert estimate(jewett) == pytest.approx(197 * 91 / 10)


def test_a_deleted_day_comes_back_exactly_and_a_device_hears_of_it(jewett, crew):
    rows, day = catch_rows(), jewett.days.get(date="1998-10-06")
    ids = set(Catch.objects.filter(lift__day=day).values_list("uuid", flat=True))
    days_and_lifts.delete_day(user=crew, day=day)
    cursor = device_state(user=crew, survey=jewett)["cursor"]
    undone = undo(user=crew, change=jewett.changes.first())
    assert catch_rows() == rows
    state = device_state(user=crew, survey=jewett, cursor=cursor)
    assert (state["complete"], {row["id"] for row in state["catches"]}) == (False, ids)
    undo(user=crew, change=undone)
    assert ids < set(device_state(user=crew, survey=jewett, cursor=state["cursor"])["deleted"])


def test_a_whole_history_unwinds_from_its_end_and_winds_up_again(jewett, crew):
    update_survey(user=crew, survey=jewett, size_width=2)
    rows = catch_rows()
    undos = [undo(user=crew, change=change) for change in list(jewett.changes.all())]
    assert not Survey.objects.exists()
    for change in reversed(undos):
        undo(user=crew, change=change)
    assert catch_rows() == rows


def test_a_value_that_was_altered_since_is_not_overwritten(jewett, crew):
    first = retype(jewett, {"": 26, "t": 3})
    later = retype(jewett, {"": 27})
    refused(crew, first, f"changed since. Undo the later change first: “{later.summary}”")


def test_a_later_edit_of_another_field_stands(jewett, crew):
    update_survey(user=crew, survey=jewett, name="Renamed")
    renaming = jewett.changes.first()
    update_survey(user=crew, survey=jewett, notes="Windy")
    undo(user=crew, change=renaming)
    assert Survey.objects.values_list("name", "notes").get() == ("Fall estimate", "Windy")


def test_a_day_with_later_lifts_is_not_taken_away(jewett, crew):
    day = add_day(jewett, "1998-09-24")
    added = jewett.changes.first()
    enter(day, {"": 5})
    refused(crew, added, "A lift depends on a day that it added")


def test_a_lift_does_not_come_back_without_its_day_or_a_day_beside_its_twin(jewett, crew):
    lift = lift_of(jewett)
    days_and_lifts.delete_lift(user=crew, lift=lift)
    lift_deleted = jewett.changes.first()
    days_and_lifts.delete_day(user=crew, day=lift.day)
    day_deleted = jewett.changes.first()
    refused(crew, lift_deleted, "needs a day that has been deleted since.*Deleted the day")
    add_day(jewett, "1998-10-06", "recapture", "b")
    refused(crew, day_deleted, "clashes")


def test_a_size_group_that_came_with_an_entry_stays_for_later_fish(jewett, crew):
    for number in (1, 2):
        loss = new_loss(number)
        loss["values"] |= {"size": 9, "count": number}
        receive(user=crew, survey=jewett, operations=[loss])
    undo(user=crew, change=jewett.changes.all()[1])
    assert [row.count for row in jewett.strata.get(size=9).catches.all()] == [2]


def test_a_count_that_was_cleared_and_typed_again_is_not_doubled(jewett, crew):
    cleared = retype(jewett, {"t": 0})
    retype(jewett, {"t": 3})
    refused(crew, cleared, "entered in that lift since")


def test_a_mark_is_not_taken_from_under_its_fish(crew):
    survey = new_survey(crew)
    update_survey(user=crew, survey=survey, marks=[*MARKS, MARKS[0]._replace(code="x")])
    added = survey.changes.first()
    day = add_day(survey, "2020-05-01", mark="x")
    refused(crew, added, "Mark x has been used since")
    days_and_lifts.delete_day(user=crew, day=day)
    deleted = survey.changes.first()
    update_survey(user=crew, survey=survey, marks=MARKS)
    refused(crew, deleted, "needs mark x")


def test_a_days_mark_is_not_taken_from_fish_entered_later(crew):
    survey = new_survey(crew)
    day = days_and_lifts.save_day(
        user=crew, survey=survey, day=add_day(survey, "2020-05-01"), mark="b"
    )
    changed = survey.changes.first()
    enter(day, {"": 5})
    refused(crew, changed, "given the mark b since")


def test_fish_are_never_restated_in_another_unit(crew):
    survey = new_survey(crew)
    day = add_day(survey, "2020-05-01")
    days_and_lifts.delete_lift(user=crew, lift=enter(day, {"": 5}) and day.lifts.get())
    deleted_in_inches = survey.changes.first()
    update_survey(user=crew, survey=survey, length_unit="cm")
    to_centimetres = survey.changes.first()
    refused(crew, deleted_in_inches, "length unit has changed since")
    enter(SamplingDay.objects.get(), {"": 7})
    refused(crew, to_centimetres, "under the new length unit")
    undo(user=crew, change=survey.changes.first())
    undo(user=crew, change=to_centimetres)
    assert Survey.objects.get().length_unit == "in"


def test_undo_never_gets_round_the_review(jewett, biologist):
    edit = retype(jewett, {"": 26})
    sign_off(jewett, biologist)
    with pytest.raises(SurveyLocked):
        undo(user=biologist, change=edit)
    reopen(user=biologist, survey=jewett, comment="Why")
    for step in jewett.changes.exclude(step=""):
        refused(biologist, step, "A step of the review")


def test_undo_needs_the_rights_that_the_change_needed(jewett, crew, biologist, outsider):
    with pytest.raises(PermissionDenied):
        undo(user=outsider, change=jewett.changes.first())
    set_published(user=biologist, survey=jewett, published=True)
    published = jewett.changes.first()
    sign_off(jewett, biologist)
    receive(user=crew, survey=jewett, operations=[new_loss(1)])
    reopen(user=biologist, survey=jewett, comment="Late catches")
    decide(user=biologist, survey=jewett, ids=[waiting_receipts(jewett).get().uuid], accept=True)
    for change in (jewett.changes.first(), published):
        with pytest.raises(PermissionDenied):
            undo(user=crew, change=change)
        undone = undo(user=biologist, change=change)
        with pytest.raises(PermissionDenied):
            undo(user=crew, change=undone)


def test_an_edit_of_the_place_is_in_the_history_and_can_be_undone(jewett, crew, make_user):
    update_place(user=crew, place=jewett.lake, area=129)
    edit, count = survey_changes(jewett).first(), Survey.objects.get().change_count
    with pytest.raises(PermissionDenied):
        undo(user=make_user("stranger"), change=edit)
    undo(user=crew, change=edit)
    assert (Lake.objects.get().area, Survey.objects.get().change_count) == (None, count + 1)


def test_undoing_an_import_removes_its_survey_until_it_is_brought_back(client, crew, biologist):
    survey = imported(crew, members=[biologist])
    rows = catch_rows()
    client.force_login(crew)
    url = f"/surveys/{survey.uuid}/history/{survey.changes.get().pk}/"
    assert "removes the whole survey" in client.get(url).text
    assert "Removed Pond: Test" in client.post(url, follow=True).text
    assert not any(m.objects.exists() for m in (Survey, Catch, Lake))
    assert not Species.objects.filter(name="Trout").exists()
    removal = survey_removals(crew).get()
    with pytest.raises(PermissionDenied):
        undo(user=biologist, change=removal)
    client.post(f"/removed/{removal.pk}/")
    assert (catch_rows(), Survey.objects.get().changes.count()) == (rows, 3)
    assert not survey_removals(crew)


def test_an_undone_import_leaves_the_lake_that_another_survey_uses(crew):
    survey = imported(crew)
    other = new_survey(crew, site="Pond")
    undo(user=crew, change=survey.changes.get())
    assert (Survey.objects.get(), Lake.objects.get().name) == (other, "Pond")


def test_an_import_stays_once_it_is_built_on_and_is_not_for_other_crew_to_remove(crew, make_user):
    mate = make_user("mate")
    survey = imported(crew, members=[mate])
    made = survey.changes.get()
    with pytest.raises(PermissionDenied):
        undo(user=mate, change=made)
    days_and_lifts.save_day(user=crew, survey=survey, date=dt.date(2020, 6, 1))
    refused(crew, made, "A day depends on a survey that it added")


def test_undoing_an_import_takes_no_query_for_each_row(crew):
    survey = imported(crew, rows=2000)
    with CaptureQueriesContext(connection) as queries:
        undo(user=crew, change=survey.changes.get())
    assert len(queries) < 150


def test_the_history_tells_before_and_after_in_a_fixed_number_of_queries(client, crew):
    def read():
        with CaptureQueriesContext(connection) as queries:
            return client.get(f"/surveys/{survey.uuid}/history/").text, len(queries)

    survey = new_survey(crew)
    client.force_login(crew)
    _, few = read()
    day = add_day(survey, "2020-05-01")
    enter(day, {"": 16}, gear=survey.gear.get(name="RTN"))
    enter(day, {"": 26}, lift=day.lifts.get())
    days_and_lifts.delete_day(user=crew, day=day)
    page, many = read()
    assert many == few
    assert "Changed 16 Bluegill 6 in, unmarked, given t, RTN on 2020-05-01 (marking)" in page
    assert "Count: <del>16</del> → <ins>26</ins>" in page
    assert "Added 3 kinds of gear, 1 lake, 2 marks, 1 member, 1 size group and 1 survey." in page
