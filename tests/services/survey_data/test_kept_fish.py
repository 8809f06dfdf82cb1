"""A survey that a process keeps between requests always equals one that is read afresh."""

import datetime as dt

import pytest
from django.db import connection, transaction
from django.test.utils import CaptureQueriesContext

from surveys.models import Catch, Change, Survey
from surveys.services.entry import days_and_lifts
from surveys.services.history import editing, touch
from surveys.services.setup.species import find_species, update_species
from surveys.services.survey_data import kept_fish
from surveys.services.survey_data.arrays import columns_of
from surveys.services.survey_data.load import load_survey
from surveys.services.undo import undo
from tests.builders import add_day, enter, jewett_lake
from tests.services.workflow.steps import lift_of, retype

pytestmark = pytest.mark.django_db(transaction=True)


def plain(data):
    assert all(fish.lift is None or fish.lift in data.lifts for fish in data.fish)
    assert all(lift.day in data.days for lift in data.lifts)
    columns = columns_of(data.fish)
    rows = [(columns.lifts[a], *columns.kinds[b], *rest) for a, b, *rest in columns.rows.tolist()]
    assert rows == [(f.lift, *f[2:7], f.length or 0, f.weight or 0) for f in data.fish]
    return repr(data)


def check(survey):
    """Returns whether all of the survey's fish had to be read."""
    with CaptureQueriesContext(connection) as queries:
        kept = load_survey(survey)
    with transaction.atomic():
        assert plain(kept) == plain(load_survey(survey))
    return any('"surveys_catch" INNER JOIN' in query["sql"] for query in queries)


def test_every_kind_of_entry_shows_without_reading_all_the_fish_again(jewett, crew):
    lift, stratum = lift_of(jewett), jewett.strata.get()
    edits = [
        lambda: None,
        lambda: retype(jewett, {"": 26}),
        lambda: retype(jewett, {"t": 0}),
        lambda: undo(user=None, change=jewett.changes.first()),
        lambda: enter(lift.day, {}, lift=lift, effort=9),
        lambda: days_and_lifts.save_day(
            user=crew, survey=jewett, day=lift.day, date=dt.date(1998, 10, 5)
        ),
        lambda: days_and_lifts.save_day(user=crew, survey=jewett, day=lift.day, mark=""),
        lambda: enter(add_day(jewett, "1998-10-08", "recapture", ""), {"": 3}),
        lambda: days_and_lifts.save_loss(user=crew, stratum=stratum, date=lift.day.date, marks="t"),
        lambda: days_and_lifts.delete_day(user=crew, day=jewett.days.first()),
        lambda: undo(user=None, change=jewett.changes.first()),
    ]
    assert check(jewett)
    for edit in edits:
        edit()
        assert not check(jewett)


def test_all_is_read_again_where_the_history_cannot_say_what_changed(
    jewett, biologist, monkeypatch
):
    check(jewett)
    update_species(user=biologist, species=find_species("Bluegill"), name="Bream")
    assert check(jewett)

    Catch.objects.update(count=7)
    touch(Survey.objects.all())
    assert check(jewett)

    # As after a restore and a further entry: the same number and count, for another change.
    Catch.objects.update(count=8)
    latest = jewett.changes.first()
    Change.objects.filter(pk=latest.pk).update(at=latest.at + dt.timedelta(seconds=1))
    assert check(jewett)

    monkeypatch.setattr(kept_fish, "MOST_CHANGED_ROWS", 1)
    retype(jewett, {"": 1, "t": 1})
    assert check(jewett)


def test_a_transaction_sees_its_own_rows_and_leaves_none_behind(jewett):
    def caught():
        return sum(fish.number for fish in load_survey(jewett).fish)

    before = caught()
    with transaction.atomic():
        with editing(user=None, survey=jewett, summary="") as recorder:
            recorder.create(Catch(stratum=jewett.strata.get(), lift=lift_of(jewett), count=5))
            assert caught() == before + 5
        transaction.set_rollback(True)
    assert caught() == before


def test_the_survey_read_longest_ago_makes_room(jewett, crew, monkeypatch):
    other = jewett_lake(crew, name="Other")
    monkeypatch.setattr(kept_fish, "MOST_FISH", Catch.objects.count() - 1)
    read_whole = [check(survey) for survey in (jewett, jewett, other, other, jewett)]
    assert read_whole == [True, False, True, False, True]


@pytest.mark.parametrize(
    "alter",
    [
        lambda fish: fish.append(fish[0]),
        lambda fish: fish.__setitem__(0, fish[0]._replace(number=999)),
        lambda fish: fish.reverse(),
        lambda fish: fish.__delitem__(0),
    ],
)
def test_a_caller_may_alter_its_list_of_fish(jewett, alter):
    data = load_survey(jewett)
    alter(data.fish)
    plain(data)
    assert not check(jewett)
