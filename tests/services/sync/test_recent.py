"""What a process keeps of the latest changes gives every device what a fresh read would."""

import datetime as dt

import pytest
from django.db import connection, transaction
from django.test.utils import CaptureQueriesContext

from surveys.models import Change
from surveys.services.entry import days_and_lifts
from surveys.services.setup import places
from surveys.services.setup.species import find_species, update_species
from surveys.services.setup.survey import update_survey
from surveys.services.sync import recent
from surveys.services.sync.download import device_state
from surveys.services.sync.receive import receive
from surveys.services.undo import undo
from tests.builders import add_day, enter
from tests.operations.faults import create
from tests.services.workflow.steps import lift_of, retype, sign_off

pytestmark = pytest.mark.django_db(transaction=True)


class Fleet:
    """Devices that each stopped syncing at another moment, and one that never stops."""

    def __init__(self, survey, user):
        self.asking = {"survey": survey, "user": user}
        self.cursors, self.copy = [""], {}
        self.check()

    def check(self):
        """Returns whether the strata had to be read."""
        with CaptureQueriesContext(connection) as queries:
            latest = device_state(**self.asking, cursor=self.cursors[-1])
        for cursor in self.cursors:
            kept = device_state(**self.asking, cursor=cursor)
            with transaction.atomic():
                assert kept == device_state(**self.asking, cursor=cursor)
        self.cursors.append(latest["cursor"])
        self.copy = ({} if latest["complete"] else self.copy) | self.rows(latest)
        self.copy = {key: row for key, row in self.copy.items() if key not in latest["deleted"]}
        assert self.copy == self.rows(device_state(**self.asking))
        return any('FROM "surveys_stratum"' in query["sql"] for query in queries)

    @staticmethod
    def rows(state):
        return {row["id"]: row for name in ("days", "lifts", "catches") for row in state[name]}


def entries(survey, crew):
    lift, stratum = lift_of(survey), survey.strata.get()
    clash = {"action": "update", "row": str(lift.catches.first().uuid), "base": {"count": 999}}
    return [
        lambda: None,
        lambda: retype(survey, {"": 26}),
        lambda: retype(survey, {"t": 0}),
        lambda: undo(user=None, change=survey.changes.first()),
        lambda: enter(lift.day, {}, lift=lift, effort=9),
        lambda: receive(user=crew, survey=survey, operations=[create("catch", count=2) | clash]),
        lambda: days_and_lifts.save_day(
            user=crew, survey=survey, day=lift.day, date=dt.date(1998, 10, 5)
        ),
        lambda: enter(add_day(survey, "1998-10-08", "recapture", ""), {"": 3}),
        lambda: days_and_lifts.save_loss(user=crew, stratum=stratum, date=lift.day.date, marks="t"),
        lambda: days_and_lifts.delete_day(user=crew, day=survey.days.first()),
        lambda: undo(user=None, change=survey.changes.first()),
    ]


def test_entries_reach_every_device_without_the_strata_being_read_again(jewett, crew):
    fleet = Fleet(jewett, crew)
    for edit in entries(jewett, crew):
        edit()
        assert not fleet.check()


@pytest.mark.parametrize("most", [2, 6])
def test_old_changes_are_let_go_and_still_reach_a_device(jewett, crew, monkeypatch, most):
    monkeypatch.setattr(recent, "MOST_ROWS", most)
    fleet = Fleet(jewett, crew)
    for edit in entries(jewett, crew):
        edit()
        fleet.check()
        assert len(recent._kept[jewett.uuid].rows) <= most


def test_whatever_else_changes_is_read_afresh(jewett, crew, biologist):
    fleet, lift = Fleet(jewett, crew), str(lift_of(jewett).uuid)

    def send(operation):
        assert receive(user=crew, survey=jewett, operations=[operation])[0]["outcome"] == "applied"

    def restored():
        Change.objects.filter(pk=jewett.changes.first().pk).update(at="2020-01-01T00:00Z")

    for edit in [
        lambda: send(create("catch", lift=lift, species="Bluegill", size=9)),
        lambda: send(create("lift", day=str(jewett.days.last().uuid), gear="Seine")),
        lambda: update_species(user=biologist, species=find_species("Bluegill"), name="Bream"),
        lambda: places.update_place(user=biologist, place=jewett.lake, name="Jewett Pond"),
        lambda: update_survey(user=crew, survey=jewett, recapture_target=9),
        restored,
        lambda: sign_off(jewett, biologist),
    ]:
        edit()
        assert fleet.check()


def test_a_new_species_or_gear_costs_no_device_the_whole_survey_but_a_renaming_does(
    jewett, crew, biologist
):
    fleet = Fleet(jewett, crew)
    lift = create("lift", day=str(jewett.days.last().uuid), gear="Seine")
    fish = create("catch", lift=lift["row"], species="Mud minnow", size=2)
    receive(user=crew, survey=jewett, operations=[lift, fish])
    state = device_state(user=crew, survey=jewett, cursor=fleet.cursors[1])
    assert (state["complete"], [row["species"] for row in state["catches"]]) == (
        False,
        ["Mud minnow"],
    )
    assert "Mud minnow" in [species["name"] for species in state["species"]]
    fleet.check()
    update_species(user=biologist, species=find_species("Bluegill"), name="Bream")
    for cursor in fleet.cursors:
        assert device_state(user=crew, survey=jewett, cursor=cursor)["complete"]
