"""Adding to stored surveys, ids, races and undo. The counts are those written in the files here."""

import io
from concurrent.futures import ThreadPoolExecutor
from threading import Barrier
from uuid import uuid4

import pytest
from django.core.exceptions import PermissionDenied, ValidationError
from django.core.management import CommandError, call_command
from django.db import connection
from django.db.models import Sum

from surveys.exchange.importing import (
    listed_name,
    plan_import,
    store_plans,
    store_survey,
    undo_import,
)
from surveys.models import Catch, GearLift, Import, Lake, Species, Status, Survey
from surveys.services.entry import days_and_lifts
from surveys.services.history import editing
from surveys.services.setup.survey import update_survey
from surveys.services.sync.download import device_state
from surveys.services.sync.receive import receive
from surveys.services.undo import undo
from tests.services.sync.test_sync import create

pytestmark = pytest.mark.django_db
HEADER = "site,survey,date,gear,effort,species,size,marks,mark_given,fate,count"
MONDAY = [
    "Mud Lake,Spring,2021-05-03,Net,4,Bluegill,6,,t,,40",
    "Mud Lake,Spring,2021-05-03,Net,4,Bluegill,7,,t,,10",
]
TUESDAY = [
    "Mud Lake,Spring,2021-05-04,Net,4,Bluegill,6,,t,,20",
    "Mud Lake,Spring,2021-05-04,Net,4,Bluegill,6,t,,,5",
]
LOSS = "Mud Lake,Spring,2021-05-05,,,Bluegill,6,t,,lost,2"


def fish():
    return Catch.objects.aggregate(total=Sum("count", default=0))["total"]


def command(*arguments):
    out = io.StringIO()
    call_command(*map(str, arguments), stdout=out, stderr=io.StringIO())
    return out.getvalue()


@pytest.fixture
def plan(read, crew):
    def plan_rows(*rows, header=HEADER, user=crew, **options):
        surveys = read("\n".join([header, *rows]), species_name=listed_name, **options).surveys
        return plan_import(surveys, user=user, stated=options)

    return plan_rows


@pytest.fixture
def store(plan, crew):
    def store_rows(*rows, user=crew, **options):
        return store_plans(plan(*rows, user=user, **options), user=user, source="a.csv").record

    return store_rows


def test_a_longer_file_adds_its_new_days_and_losses_and_skips_the_rest(store, crew):
    store(*MONDAY)
    [added] = store(LOSS, *TUESDAY, *MONDAY).surveys.all()
    assert (added.lifts_added, added.lifts_skipped, added.fish_added) == (1, 1, 25)
    assert store(*MONDAY, *TUESDAY, LOSS) is None
    assert (fish(), crew.surveys.get().days.count()) == (77, 2)


def test_the_same_fish_in_another_encoding_and_split_into_other_rows_are_skipped(store, write):
    store(*MONDAY)
    rows = [HEADER, MONDAY[1], *[MONDAY[0].replace(",40", ",20")] * 2]
    resaved = write("\r\n".join(rows).replace(",", ";").upper().encode("utf-16"))
    assert "Already stored" in command("import", resaved)
    assert fish() == 50


@pytest.mark.parametrize(
    ("old", "new", "why"),
    [
        (",40", ",41", "Bluegill, 6 in, unmarked, given t: 40 stored, 41 in the file"),
        ("Net,4", "Net,5", "an effort of 5"),
        ("Bluegill,7", "Bluegill,8", "8 in, unmarked, given t: 0 stored, 10 in the file"),
    ],
)
def test_a_lift_that_disagrees_is_named_and_nothing_is_stored(store, old, new, why):
    store(*MONDAY)
    with pytest.raises(ValidationError, match=f"The lift of 2021-05-03 .4 × Net.*{why}"):
        store(*TUESDAY, *(row.replace(old, new) for row in MONDAY))
    assert fish() == 50


def test_a_file_without_its_gear_or_lift_column_doubles_nothing(store):
    store(f"{MONDAY[0]},North", f"{MONDAY[1]},South", header=f"{HEADER},lift")
    assert store(*MONDAY) is None
    assert store(*MONDAY, ignore_columns=["gear", "effort"]) is None
    assert (fish(), GearLift.objects.count()) == (50, 2)


def test_added_rows_take_the_stored_surveys_marks_and_size_groups(store):
    store(MONDAY[0], size_width=2)
    store(
        "Mud Lake,Spring,2021-05-04,NET,4,bluegill,7.5,T,,,1",
        header=HEADER.replace("size", "length"),
    )
    added = Catch.objects.latest("pk")
    assert (added.marks, added.stratum.size, added.lift.gear.name) == ("t", 6, "Net")
    with pytest.raises(ValidationError, match="2 wide, and none starts at 7"):
        store(MONDAY[1].replace("05-03", "05-06"))


def test_another_unit_or_a_mark_before_its_time_is_refused(store):
    store(*MONDAY)
    with pytest.raises(ValidationError, match="length unit is in, not cm"):
        store(*TUESDAY, length_unit="cm")
    with pytest.raises(ValidationError, match="Mark t does not exist yet"):
        store(TUESDAY[1].replace("05-04", "05-02"))


def test_an_outsider_learns_nothing_of_the_catch_and_adds_nothing(store, plan, outsider):
    store(*MONDAY)
    [same], [other] = plan(*MONDAY, user=outsider), plan(*TUESDAY, user=outsider)
    assert same.refusals == other.refusals
    with pytest.raises(ValidationError, match="not a member"):
        store(*TUESDAY, user=outsider)


def test_an_approval_holds_even_if_it_comes_after_the_plan(store, plan, crew):
    store(*MONDAY)
    plans = plan(*TUESDAY)
    Survey.objects.update(status=Status.APPROVED)
    with pytest.raises(ValidationError, match="approved"):
        store_plans(plans, user=crew, source="late.csv")
    assert (store(*MONDAY), fish()) == (None, 50)


def test_a_survey_that_was_renamed_is_not_stored_again(store, crew):
    store(*MONDAY)
    update_survey(user=crew, survey=Survey.objects.get(), name="May 2021")
    assert (store(*reversed(MONDAY)), Survey.objects.count()) == (None, 1)


@pytest.mark.django_db(transaction=True)
@pytest.mark.parametrize("stored_before", [[], MONDAY])
def test_two_imports_that_race_double_nothing(store, plan, crew, stored_before):
    if stored_before:
        store(*stored_before)
    both_planned = Barrier(2)

    def race(plans):
        both_planned.wait()
        try:
            return store_plans(plans, user=crew, source="a.csv").record
        finally:
            connection.close()

    with ThreadPoolExecutor(2) as pool:
        records = list(pool.map(race, [plan(*MONDAY, *TUESDAY) for _ in range(2)]))
    assert (records.count(None), fish()) == (1, 75)


def test_a_devices_file_goes_into_its_lifts_and_its_later_sync_doubles_nothing(store, crew):
    store(*MONDAY)
    survey, stored_lift = Survey.objects.get(), str(GearLift.objects.get().uuid)
    cursor = device_state(user=crew, survey=survey)["cursor"]
    day = create("day", date="2021-05-04", mark="t")
    lift = create("lift", day=day["row"], gear="Net", effort=4, place="North bay")
    late = create("catch", lift=stored_lift, species="Bluegill", size=6, mark_given="t", count=3)
    new = create("catch", lift=lift["row"], species="Bluegill", size=6, mark_given="t", count=20)
    rows = [
        f"{MONDAY[0].replace(',40', ',3')},{stored_lift},{late['row']}",
        f"{TUESDAY[0]},{lift['row']},{new['row']}",
    ]
    record = store(*rows, header=f"{HEADER},lift,id")
    delta = device_state(user=crew, survey=survey, cursor=cursor)
    assert {str(row["id"]) for row in delta["catches"]} == {late["row"], new["row"]}
    results = receive(user=crew, survey=survey, operations=[late, day, lift, new])
    assert [result["outcome"] for result in results] == ["applied"] * 4
    assert store(*rows, header=f"{HEADER},lift,id") is None
    with pytest.raises(ValidationError, match="device has synced these fish"):
        undo_import(user=crew, record=record)
    assert (fish(), GearLift.objects.count()) == (73, 2)
    assert (GearLift.objects.last().place, survey.days.last().mark) == ("North bay", "t")


def with_ids(rows):
    lift = uuid4()
    return [f"{row},{lift},{uuid4()}" for row in rows]


def test_rows_with_ids_neither_overwrite_nor_bring_back_what_was_corrected(store, crew):
    rows, header = with_ids(MONDAY), f"{HEADER},lift,id"
    store(*rows, header=header)
    with pytest.raises(ValidationError, match="40 stored, 44 in the file"):
        store(rows[0].replace(",t,,40,", ",t,,44,"), header=header)
    days_and_lifts.delete_catch(user=crew, catch=Catch.objects.get(count=10))
    with pytest.raises(ValidationError, match="has been deleted since"):
        store(*rows, header=header)


def test_another_installations_ids_for_the_same_lifts_double_nothing(store):
    store(*MONDAY)
    store(*with_ids(MONDAY), *with_ids(TUESDAY), header=f"{HEADER},lift,id")
    assert (fish(), GearLift.objects.count()) == (75, 2)


def test_an_import_is_undone_whole_and_can_be_repeated(store, crew):
    store(*MONDAY)
    others = [f"{lake},2021,2021-05-03,Net,1,Moonfish,3,,,,7" for lake in ("Ash Lake", "Elm Lake")]
    rows = [row for part in (TUESDAY, others[:1], others[1:]) for row in with_ids(part)]
    for _ in range(2):
        record = store(*rows, header=f"{HEADER},lift,id")
        assert (fish(), record.surveys.count()) == (89, 3)
        undo_import(user=crew, record=record)
        assert (fish(), Survey.objects.count(), Lake.objects.count()) == (50, 1, 1)
        assert not Species.objects.filter(name="Moonfish").exists()
    with pytest.raises(ValidationError, match="undone already"):
        undo_import(user=crew, record=record)


def test_later_work_in_one_survey_keeps_the_whole_import(store, crew, outsider):
    record = store(*MONDAY, "Ash Lake,2021,2021-05-03,Net,1,Bluegill,3,,,,7")
    catch = Catch.objects.get(count=40)
    with editing(user=crew, survey=catch.stratum.survey, summary="Recounted") as recorder:
        recorder.update(catch, count=41)
    with pytest.raises(ValidationError, match=r"Mud Lake: Spring.*Recounted"):
        undo_import(user=crew, record=record)
    with pytest.raises(PermissionDenied):
        undo_import(user=outsider, record=record)
    assert fish() == 58
    undo(user=crew, change=recorder.change)
    undo_import(user=crew, record=record)
    assert fish() == 0


def test_the_commands_preview_list_and_undo(write):
    path = write("\n".join([HEADER, *MONDAY, *TUESDAY]).replace("Bluegill", "Moonfish"))
    preview = command("import", path, "--dry-run")
    assert "New places: Mud Lake" in preview
    assert "New species: Moonfish" in preview
    assert not Lake.objects.exists()
    command("import", path)
    assert "Mud Lake: Spring (75 fish)" in command("imports")
    with pytest.raises(CommandError, match="40 stored, 4 in the file"):
        command("import", write(path.read_text().replace(",40", ",4")), "--dry-run")
    command("imports", "--undo", Import.objects.get().pk)
    assert (fish(), "undone" in command("imports")) == (0, True)


def test_an_export_doubles_nothing_here_and_tops_up_another_installation(store, crew, tmp_path):
    record = store(*MONDAY, *TUESDAY, LOSS)
    command("export", "--output", path := tmp_path / "export.csv")
    assert "Already stored" in command("import", path)
    # The same Monday, under ids of its own.
    undo_import(user=crew, record=record)
    store(*MONDAY)
    assert "1 new, 1 skipped" in command("import", path)
    assert "Already stored" in command("import", path)
    assert (fish(), GearLift.objects.count()) == (77, 2)


def test_a_file_whose_ages_an_earlier_release_ignored_is_still_known(read, crew):
    text = "site,date,species,length,age\nMud Lake,2021-05-03,Bluegill,6.5,3"
    store_survey(read(text, ignore_columns=["age"]).surveys[0], user=crew, summary="Imported")
    [plan] = plan_import(read(text).surveys, user=crew)
    assert (plan.refusals, plan.adds) == ([], False)
    assert "were not given the file's" in plan.warnings[0]
