"""One survey from several files, read together or imported one after the other."""

import io
from collections import Counter

import pytest
from django.core.management import CommandError, call_command

from surveys.exchange.catch_file.read import BadFile, NamedFile, read_catch_file
from surveys.exchange.importing.run import undo_import
from surveys.models import Import, Survey
from surveys.services.survey_data.load import load_survey
from surveys.services.survey_data.types import SETTINGS
from tests.exchange.catch_file.answering import counts, run
from tests.exchange.catch_file.test_other_peoples_files import FOLDER

SHEETS = FOLDER / "sheet_per_event.xlsx"
TAGS = [FOLDER / "two_files_mark.csv"], [FOLDER / "two_files_recap.csv"]
PAIRS = {
    "tags": (*TAGS, []),
    "periods by date": (*TAGS, ["--recapture-from", "2022-05-20"]),
    "measured and bulk": ([FOLDER / "measured_fish.csv"], [FOLDER / "measured_bulk.csv"], []),
    "sheets": ([SHEETS, "--sheet", "Marking"], [SHEETS, "--sheet", "Recapture"], []),
}


def store(*arguments):
    call_command("import", *map(str, arguments), stdout=io.StringIO(), stderr=io.StringIO())
    return outline(load_survey(Survey.objects.get()))


def outline(data):
    fish = Counter(
        (row.lift.day.period, row.lift.pass_number, *row._replace(lift=None, uuid=None))
        for row in data.fish
    )
    days = sorted((day.date, day.period, day.mark) for day in data.days)
    return [getattr(data, name) for name in SETTINGS], data.marks, days, len(data.lifts), fish


def files(**contents):
    return [NamedFile(f"{name}.csv", text.encode()) for name, text in contents.items()]


@pytest.mark.parametrize("step", [1, -1], ids=["in order", "reversed"])
@pytest.mark.parametrize("name", PAIRS)
def test_two_imports_store_what_one_reading_gives(db, name, step):
    *parts, options = PAIRS[name]
    both = [*dict.fromkeys(part[0] for part in parts), *parts[0][1:], *parts[1][1:]]
    expected = outline(run(*both, *options).surveys[0])
    first, second = parts[::step]
    alone = store(*first, *options)
    assert store(*second, *options) == expected
    for again in (first, second, both):
        assert store(*again, *options) == expected
    undo_import(user=None, record=Import.objects.latest("pk"))
    assert outline(load_survey(Survey.objects.get())) == alone


def test_a_design_that_was_chosen_stays(db):
    store(*TAGS[0], "--design", "catch_only")
    store(*TAGS[1])
    assert Survey.objects.get().design == "catch_only"


def test_counts_of_the_very_fish_that_are_stored_are_not_added(db, write):
    store(write("date,pass,species,length (mm)\n" + "2022-07-05,1,Cisco,90\n" * 3))
    with pytest.raises(CommandError, match="stored already"):
        store(write("date,pass,species,count\n2022-07-05,1,Cisco,3\n"))


def test_files_may_differ_in_headings_separators_and_spelling():
    sources = files(
        a="Lake,Date,Species,Tag\nMud,2022-05-10,Zander,1\nMud,2022-05-10,Zander,2",
        b="PIT tag;spp;Sample date\n1;ZANDER;24.05.2022\n;zander;24.05.2022",
    )
    assert counts(read_catch_file(sources)) == [[3, 1]]


def test_a_visit_its_passes_and_their_fish_are_joined_and_an_empty_pass_is_zero():
    sources = files(
        visits="KEY,site,date\nv1,Ash Run,2022-07-05",
        passes="KEY,PARENT_KEY,pass,effort\np1,v1,1,9\np2,v1,2,9\np3,v1,3,9",
        fish="PARENT_KEY,species,count\np1,Cisco,20\np2,Cisco,5",
    )
    assert counts(read_catch_file(sources)) == [[20, 5, 0]]


def test_samples_of_equal_effort_stay_apart():
    sources = files(
        samples="UID,date,effort\n1,2022-07-05,10\n2,2022-07-05,10",
        fish="UID,species,count\n1,Cisco,20\n1,Burbot,1\n2,Cisco,5",
    )
    assert [lift.effort for lift in read_catch_file(sources).surveys[0].lifts] == [10, 10]


GOOD = "date,species,length (mm)\n2022-05-10,Cisco,200"


@pytest.mark.parametrize(
    ("other", "words"),
    [
        ("date,species,count\n2022-05-11,Cisco,-1", r"Line 2 \(b.csv\), column “count”"),
        ("date,species,length\n2022-05-11,Cisco,8", "one unit"),
        ("species,count\nCisco,8", "b.csv: No column is headed “date”"),
        (GOOD, "same file as a.csv"),
    ],
)
def test_a_fault_names_its_file(other, words):
    with pytest.raises(BadFile, match=words):
        read_catch_file(files(a=GOOD, b=other))


def test_a_fish_of_no_visit_is_a_fault():
    sources = files(
        visits="id,date\n1,2022-07-05\n2,2022-07-06",
        fish="visit_id,species\n1,Cisco\n2,Cisco\n7,Cisco",
    )
    with pytest.raises(BadFile, match=r"Line 4 \(fish.csv\), column “visit_id”, value “7”"):
        read_catch_file(sources)
