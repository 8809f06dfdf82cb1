import json
from uuid import uuid4

import pytest
from django.core.exceptions import PermissionDenied
from django.db.models import Sum
from django.urls import reverse

from surveys.models import Catch, Species, Survey
from surveys.services.sync.conflicts import decide, waiting_receipts
from surveys.services.sync.receive import receive
from tests.builders import new_survey


@pytest.fixture
def survey(crew, biologist):
    return new_survey(crew, biologist)


@pytest.fixture
def send(crew, survey):
    def outcomes(*operations):
        results = receive(user=crew, survey=survey, operations=list(operations))
        return [result["outcome"] for result in results]

    return outcomes


def create(kind, **values):
    ids = {"id": str(uuid4()), "row": str(uuid4())}
    return {**ids, "kind": kind, "action": "create", "values": values}


def follow(made, action="update", base=None, **values):
    base = made["values"] | (base or {})
    return {**made, "id": str(uuid4()), "action": action, "base": base, "values": values}


def boat(count=10, species="Bluegill", **day_values):
    day = create("day", **{"date": "2020-05-01", "period": "marking", "mark": "t", **day_values})
    lift = create("lift", day=day["row"], gear="RTN")
    return day, lift, create("catch", lift=lift["row"], species=species, size=6, count=count)


def fish():
    return Catch.objects.aggregate(total=Sum("count", default=0))["total"]


def decide_all(user, survey, accept):
    ids = [receipt.uuid for receipt in waiting_receipts(survey)]
    return decide(user=user, survey=survey, ids=ids, accept=accept)


def test_a_resend_never_counts_twice_nor_brings_back_a_deleted_fish(send):
    day, lift, catch = boat()
    assert send(day, lift, catch, catch) == send(day, lift, catch, catch) == ["applied"] * 4
    assert fish() == 10
    send(follow(catch, "delete"))
    assert (send(catch), fish()) == (["applied"], 0)


def test_two_boats_end_with_one_day_and_one_species(send, survey):
    send(*boat(10, "Pirate perch", notes="calm"))
    day, lift, catch = boat(5, "pirate  PERCH", notes="rain", water_temperature=55)
    assert send(day) + send(lift, catch) == ["applied"] * 3
    stored = survey.days.get()
    assert (stored.notes, stored.water_temperature, stored.lifts.count()) == ("calm\nrain", 55, 2)
    assert (Species.objects.filter(name__icontains="pirate").count(), fish()) == (1, 15)


def test_a_day_with_another_mark_conflicts_and_its_fish_are_stored(send):
    send(*boat())
    assert (send(*boat(mark="")), fish()) == (["conflict", "applied", "applied"], 20)


@pytest.mark.parametrize(("accept", "count"), [(True, 15), (False, 12)])
def test_two_edits_of_one_value_are_kept_until_someone_chooses(send, crew, survey, accept, count):
    *_, catch = made = boat()
    edits = follow(catch, count=12), follow(catch, count=15), follow(catch, notes="thin")
    assert send(*made, *edits)[3:] == ["applied", "conflict", "applied"]
    assert waiting_receipts(survey).get().message == (
        "The count is stored as 12, and this entry makes it 15."
    )
    assert decide_all(crew, survey, accept) == []
    assert (fish(), waiting_receipts(survey).count()) == (count, 0)


def test_a_delete_never_takes_fish_that_the_device_did_not_see(send):
    _, lift, catch = made = boat()
    send(*made, follow(catch, count=12))
    assert (send(follow(catch, "delete"), follow(lift, "delete")), fish()) == (["conflict"] * 2, 12)


def test_an_edit_of_a_deleted_row_can_bring_it_back(send, crew, survey):
    *_, catch = made = boat()
    assert send(*made, follow(catch, "delete"), follow(catch, count=3))[-1] == "conflict"
    decide_all(crew, survey, accept=True)
    assert fish() == 3


@pytest.mark.parametrize(
    "bad",
    [
        {"count": -1},
        {"count": 1.5},
        {"count": True},
        {"count": None},
        {"marks": "x"},
        {"marks": "b"},
        {"mark_given": "x"},
        {"fate": "lost"},
        {"fate": ""},
        {"length": 0},
        {"size": -1},
        {"tag": "A1"},
        {"species": ""},
        {"sex": "?"},
        {"lift": str(uuid4())},
        {"colour": "green"},
    ],
    ids=lambda bad: next(iter(bad)),
)
def test_a_refused_row_does_not_block_the_rest(send, bad):
    day, lift, catch = boat()
    outcomes = send(day, lift, create("catch", **catch["values"] | bad), catch)
    assert (outcomes, fish()) == (["applied", "applied", "refused", "applied"], 10)


def test_the_fish_of_a_refused_day_follow_once_it_is_mended(send):
    day, lift, catch = boat(date="2999-01-01")
    assert send(day, lift, catch) == ["refused"] * 3
    mended = {**day, "id": str(uuid4()), "values": day["values"] | {"date": "2020-05-01"}}
    assert (send(mended, lift, catch), fish()) == (["applied"] * 3, 10)


def test_catches_after_approval_are_held_for_the_biologist(send, survey, crew, biologist, client):
    Survey.objects.update(status="approved")
    assert (send(*boat()), fish()) == (["held"] * 3, 0)
    assert "locked" in decide_all(biologist, survey, accept=True)[0]
    with pytest.raises(PermissionDenied):
        decide_all(crew, survey, accept=False)
    Survey.objects.update(status="open")
    client.force_login(biologist)
    url = reverse("inbox", args=[survey.uuid])
    assert "Add 10 Bluegill, 6 in, unmarked" in client.get(url).text
    client.post(url, {"decide": f"accept:{waiting_receipts(survey).last().pk}"})
    assert fish() == 10


def test_the_endpoint_sends_changes_only_and_takes_no_one_elses_queue(
    client, survey, crew, biologist
):
    url = reverse("sync", args=[survey.uuid])

    def post(user, *operations, cursor=""):
        body = {"format": 1, "user": str(user.uuid), "cursor": cursor, "operations": operations}
        return client.post(url, body, content_type="application/json")

    *_, catch = made = boat()
    assert post(crew, *made).status_code == 401
    client.force_login(crew)
    assert (post(biologist, *made).status_code, fish()) == (409, 0)
    state = post(crew, *made).json()["state"]
    assert (state["complete"], state["catches"][0]["count"]) == (True, 10)
    state = post(crew, follow(catch, "delete"), cursor=state["cursor"]).json()["state"]
    assert (state["complete"], state["lifts"], state["deleted"]) == (False, [], [catch["row"]])


def test_a_state_too_large_for_memory_arrives_the_same_from_a_file(
    client, jewett, crew, monkeypatch
):
    client.force_login(crew)
    path = f"{jewett.get_absolute_url()}sync/"
    from_memory = client.get(path).json()
    monkeypatch.setattr("surveys.views.sync._MOST_BYTES_IN_MEMORY", 100)
    monkeypatch.setattr("surveys.views.sync._CATCHES_AT_A_TIME", 4)
    response = client.get(path)
    assert response.streaming
    assert json.loads(b"".join(response)) == from_memory
    assert len(from_memory["state"]["catches"]) == Catch.objects.count()
