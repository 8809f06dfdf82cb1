"""A device that applies the changes since its cursor ends with the whole survey."""

import datetime as dt

import pytest

from surveys.models import Change
from surveys.services.entry import days_and_lifts
from surveys.services.setup import places
from surveys.services.setup.species import find_species, update_species
from surveys.services.setup.survey import update_survey
from surveys.services.sync import download, lists
from surveys.services.sync.download import device_state
from surveys.services.sync.receive import receive
from surveys.services.undo import undo
from tests.builders import add_day, enter
from tests.operations.faults import create
from tests.services.workflow.steps import lift_of, retype, sign_off

pytestmark = pytest.mark.django_db(transaction=True)


class Fleet:
    """Devices that each stopped syncing at another moment."""

    def __init__(self, survey, user):
        self.asking = {"survey": survey, "user": user}
        self.cursors, self.copies = [""], [{}]
        self.check()

    def check(self):
        """Returns whether the device that synced last had to download everything."""
        whole = device_state(**self.asking)
        for cursor, copy in zip(self.cursors, self.copies, strict=True):
            state = device_state(**self.asking, cursor=cursor)
            rows = ({} if state["complete"] else copy) | self.rows(state)
            kept = {key: row for key, row in rows.items() if key not in state["deleted"]}
            assert kept == self.rows(whole)
        self.cursors.append(whole["cursor"])
        self.copies.append(self.rows(whole))
        return state["complete"]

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


def test_entries_reach_every_device_as_changes(jewett, crew):
    fleet = Fleet(jewett, crew)
    for edit in entries(jewett, crew):
        edit()
        assert not fleet.check()


def test_a_device_that_is_far_behind_gets_everything(jewett, crew, monkeypatch):
    monkeypatch.setattr(lists, "MOST_CHANGES", 1)
    fleet = Fleet(jewett, crew)
    retype(jewett, {"": 1, "t": 1})
    assert fleet.check()


def test_a_device_that_has_missed_many_changes_gets_everything(jewett, crew, monkeypatch):
    monkeypatch.setattr(download, "MOST_CHANGES", 1)
    fleet = Fleet(jewett, crew)
    retype(jewett, {"": 1})
    assert not fleet.check()
    retype(jewett, {"": 2})
    retype(jewett, {"": 3})
    assert fleet.check()


def test_a_restored_backup_voids_the_cursor(jewett, crew):
    fleet = Fleet(jewett, crew)
    # The same number, for another change.
    Change.objects.filter(pk=jewett.changes.first().pk).update(at="2020-01-01T00:00Z")
    assert fleet.check()


def test_the_surveys_settings_come_with_every_reply(jewett, crew, biologist):
    cursor = device_state(user=crew, survey=jewett)["cursor"]
    places.update_place(user=biologist, place=jewett.lake, name="Jewett Pond")
    update_survey(user=crew, survey=jewett, recapture_target=9)
    sign_off(jewett, biologist)
    sent = device_state(user=crew, survey=jewett, cursor=cursor)["survey"]
    assert (sent["site"], sent["recapture_target"], sent["locked"]) == ("Jewett Pond", 9, True)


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


def test_an_oversized_sync_gets_the_json_error_under_any_server(client, jewett, crew, settings):
    settings.DATA_UPLOAD_MAX_MEMORY_SIZE = 10
    client.force_login(crew)
    reply = client.post(f"{jewett.get_absolute_url()}sync/", {"format": 1}, "application/json")
    assert (reply.status_code, "too large" in reply.json()["error"]["message"]) == (400, True)
