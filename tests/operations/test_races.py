"""Two server processes. One request is held in its transaction until the others wait behind it."""

import json
from concurrent.futures import ThreadPoolExecutor, wait
from functools import partial

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from surveys.models import Lake, Snapshot, Species, Status, Stream, StreamSection, Survey
from surveys.services.workflow.status import submit
from tests.builders import new_survey
from tests.operations.faults import (
    Person,
    assert_history_agrees,
    haul,
    sent_fish,
    stored_fish,
)

pytestmark = pytest.mark.django_db(transaction=True)


@pytest.fixture(scope="module")
def servers(gate):
    both = [gate.server(), gate.server()]
    try:
        with ThreadPoolExecutor() as threads:
            list(threads.map(lambda server: server.start(), both))
        yield both
    finally:
        for server in both:
            server.kill()


@pytest.fixture
def race(gate, meanwhile):
    """Each call is a function and its arguments. Returns their replies, and checks the history."""

    def run(first, *others, **where):
        with gate.holding(lambda: meanwhile(*first), **where) as leader:
            followers = [meanwhile(*call) for call in others]
            gate.wait_behind(*followers)
        replies = [reply.result() for reply in (leader, *followers)]
        assert_history_agrees()
        return replies

    return run


def test_eight_boats_make_one_day_and_one_species_and_lose_no_fish(
    servers, race, meanwhile, make_user
):
    crews = [make_user(f"boat{number}") for number in range(8)]
    survey, boats = new_survey(*crews), [Person(crew) for crew in crews]
    hauls = [haul("2021-05-03", n + 1, 100, species=["Mud minnow"]) for n in range(8)]
    calls = [(boats[n].sync, servers[n % 2], survey, hauls[n]) for n in range(8)]
    assert [reply.outcomes for reply in race(*calls)] == [{"applied"}] * 8

    # Then in no set order, with every batch sent to both servers at once.
    replies = []
    for date in ("2021-05-04", "2021-05-05"):
        for boat in boats:
            hauls.append(haul(date, 3, species=["Bluegill", f"Shiner of {date}"]))
            replies += [meanwhile(boat.sync, server, survey, hauls[-1]) for server in servers]
    assert [reply.result().outcomes for reply in replies] == [{"applied"}] * 32

    assert stored_fish() == sent_fish(*hauls)
    assert [day.lifts.count() for day in survey.days.all()] == [8, 8, 8]
    assert (survey.strata.count(), survey.gear.filter(name="Fyke net").count()) == (4, 1)
    assert_history_agrees()


def test_two_surveys_add_the_same_species_in_opposite_orders(servers, race, crew):
    boat, names = Person(crew), ["Mud minnow", "Pugnose shiner"]
    spring, fall = new_survey(crew, name="Spring"), new_survey(crew, name="Fall")
    hauls = haul("2021-05-03", 4, species=names), haul("2021-10-03", 7, species=names[::-1])
    replies = race(
        (boat.sync, servers[0], spring, hauls[0]),
        (boat.sync, servers[1], fall, hauls[1]),
        after='INSERT INTO "surveys_species"',
    )
    assert [reply.outcomes for reply in replies] == [{"applied"}] * 2
    assert stored_fish() == sent_fish(*hauls)
    assert [Species.objects.get(name=name).strata.count() for name in names] == [2, 2]


def test_an_import_into_two_surveys_and_a_boat_each_add_a_species(servers, race, crew):
    person, surveys = Person(crew), [new_survey(crew, name=name) for name in ("Spring", "Fall")]
    rows = [f"{s.site_name},{s.name},2021-05-01,marking,Mud minnow,6,5" for s in surveys]
    text = "\n".join(["site,survey,date,period,species,size,count", *rows])
    preview = person.upload(servers[0], SimpleUploadedFile("both.csv", text.encode()))
    late = haul("2021-05-03", 4, species=["Pugnose shiner"])
    imported, synced = race(
        (person.submit, servers[0], preview, {"action": "import"}),
        (person.sync, servers[1], surveys[1], late),
        after='INSERT INTO "surveys_species"',
    )
    assert (imported.status, synced.outcomes) == (302, {"applied"})
    assert (Survey.objects.count(), sorted(stored_fish().values())) == (2, [4, 5, 5])


def test_a_renaming_that_meets_a_surveys_first_fish_of_it_reaches_the_boat(
    servers, gate, meanwhile, crew, biologist
):
    boat, office, survey = Person(crew), Person(biologist), new_survey(crew)
    path = f"/api/v1/species/{Species.objects.get(name='Walleye').uuid}/"
    rename = partial(office.ask, servers[0], path, '{"name": "Pickerel"}', method="PATCH")
    with gate.holding(lambda: meanwhile(rename), after='UPDATE "surveys_species"') as renamed:
        synced = meanwhile(
            boat.sync, servers[1], survey, haul("2021-05-03", 5, species=["Walleye"])
        )
        # On PostgreSQL it waits in its commit, which the gate does not see.
        wait([synced], timeout=2)
    assert (renamed.result().status, synced.result().outcomes) == (200, {"applied"})
    told = {each["species"] for each in boat.sync(servers[1], survey, []).json()["state"]["strata"]}
    assert told == {stratum.species.name for stratum in survey.strata.all()}


def test_a_species_typed_in_while_a_boat_adds_it_is_refused_in_words(servers, race, crew):
    boat, batch = Person(crew), haul("2021-05-03", 4, species=["Mud minnow"])
    _, page = race(
        (boat.sync, servers[0], new_survey(crew), batch),
        (boat.submit, servers[1], "/species/", {"name": "mud minnow"}),
    )
    assert (page.status, "has a species of that name already" in page.text) == (200, True)


def setting_up(person, server, name, section=""):
    place = {"water": "stream" if section else "lake", "site": "Mud Water", "section": section}
    fields = {"name": name, "design": "catch_only", "convention": "manual", "recapture_target": 4}
    fields |= {"length_unit": "in", "weight_unit": "g", "area_unit": "acre", "distance_unit": "ft"}
    fields |= {"size_width": 1, "species-0-species": "Bluegill"}
    for rows in ("species", "marks", "gear"):
        fields |= {f"{rows}-TOTAL_FORMS": int(rows == "species"), f"{rows}-INITIAL_FORMS": 0}
    return person.submit, server, "/surveys/new/", place | fields


@pytest.mark.parametrize(
    ("sections", "places"),
    [(("", ""), (1, 0, 0)), (("Upper", "Upper"), (0, 1, 1)), (("Upper", "Lower"), (0, 1, 2))],
)
def test_two_surveys_add_the_same_place(servers, race, crew, sections, places):
    office = Person(crew)
    replies = race(
        setting_up(office, servers[0], "Spring", sections[0]),
        setting_up(office, servers[1], "Fall", sections[1]),
    )
    assert ([reply.status for reply in replies], Survey.objects.count()) == ([302, 302], 2)
    assert tuple(model.objects.count() for model in (Lake, Stream, StreamSection)) == places


def test_a_setup_sent_twice_at_once_makes_one_survey(servers, race, crew):
    new_survey(crew, site="Mud Water")
    _, second = race(*(setting_up(Person(crew), server, "Spring") for server in servers))
    assert (second.status, "already has a survey named" in second.text) == (200, True)
    assert Survey.objects.filter(name="Spring").count() == 1


@pytest.fixture
def approval(servers, jewett, crew, biologist):
    submit(user=crew, survey=jewett)
    fields = {"step": "approved", "change_count": jewett.change_count}
    return Person(biologist).submit, servers[0], f"/surveys/{jewett.uuid}/step/", fields


def test_edits_that_arrive_during_an_approval_are_held_or_refused(
    servers, race, approval, jewett, crew
):
    boat, late, signed = Person(crew), haul("1998-09-24", 30), stored_fish()
    lift = jewett.days.first().lifts.first()
    catch = json.dumps({"lift": str(lift.uuid), "species": "Bluegill", "size": 6, "count": 9})
    _, synced, posted, page = race(
        approval,
        (boat.sync, servers[1], jewett, late),
        (boat.ask, servers[1], f"/api/v1/surveys/{jewett.uuid}/catches/", catch),
        (boat.submit, servers[1], f"/surveys/{jewett.uuid}/lifts/{lift.uuid}/delete/", {}),
        after='INSERT INTO "surveys_snapshot"',
    )
    assert (synced.outcomes, posted.status, "and so locked" in page.text) == ({"held"}, 409, True)
    assert (Survey.objects.get().status, stored_fish()) == (Status.APPROVED, signed)
    catches = Snapshot.objects.get().inputs["catches"]
    counts = [row[catches["columns"].index("count")] for row in catches["rows"]]
    assert sorted(counts) == sorted(signed.values())
    kept = jewett.receipts.filter(outcome="held").values_list("operation", flat=True)
    assert sent_fish(kept) == sent_fish(late)


def test_an_approval_that_arrives_during_an_edit_is_refused(servers, race, approval, jewett, crew):
    late, before = haul("1998-09-24", 30), stored_fish()
    synced, answer = race((Person(crew).sync, servers[1], jewett, late), approval)
    assert (synced.outcomes, answer.status) == ({"applied"}, 302)
    assert (Survey.objects.get().status, Snapshot.objects.count()) == (Status.SUBMITTED, 0)
    assert stored_fish() == before | sent_fish(late)
