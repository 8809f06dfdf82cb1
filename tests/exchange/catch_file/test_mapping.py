"""Mappings, previews, ids and the options of the commands."""

import io
import json
import uuid

import pytest
from django.core.management import CommandError, call_command

ODD = "When,Kind,Tally,Clip,Crew\n2021-04-23,LMB,4,X,AB\n2021-04-24,LMB,2,X,CD"
MAPPING = {
    "When": "date",
    "Kind": {"field": "species", "values": {"lmb": "Largemouth bass"}},
    "Tally": "count",
    "Clip": {"field": "marks", "values": {"x": ""}},
}


def estimate(*arguments):
    out = io.StringIO()
    call_command("estimate", *map(str, arguments), stdout=out, stderr=io.StringIO())
    return out.getvalue()


def test_a_mapping_names_columns_and_translates_their_words(read):
    file = read(ODD, mapping=MAPPING)
    fish = [(f.group.species, f.number, f.marks) for f in file.surveys[0].fish]
    assert fish == [("Largemouth bass", 4, ""), ("Largemouth bass", 2, "")]
    assert file.preview.ignored == ["Crew"]
    saved = json.loads(json.dumps(file.preview.mapping))
    assert saved == MAPPING | {"Crew": "ignore"}


def test_a_refusal_carries_the_columns_and_the_questions(refusal):
    preview = refusal(ODD).preview
    assert preview.columns[2] == ("Tally", ("4", "2"), "")
    questions = {question.heading: question for question in preview.questions}
    assert [value for value, _ in questions["When"].choices] == ["date", "ignore"]
    assert "marks" in dict(questions["Clip"].choices)


def test_one_question_stands_for_every_row_that_raises_it(refusal):
    error = refusal("date,species\n03/04/2021,Cisco\n04/04/2021,Cisco\n05/04/2021,Cisco")
    assert [fault.question.option for fault in error.faults] == ["date_order"]


def test_a_mapped_column_prevails_over_a_usual_heading(read):
    content = "date,species,section,code,length_1_mm\n2021-04-23,Cisco,CC,CC-L,150"
    file = read(content, mapping={"code": "section", "length_1_mm": "length"})
    assert (file.surveys[0].section, file.surveys[0].length_unit) == ("CC-L", "mm")
    assert file.preview.ignored == ["section"]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"mapping": {"n": "colour"}}, "no field"),
        ({"mapping": {"n": "pass:999"}}, "no field"),
        ({"mapping": {"n": ["count"]}}, "no field"),
        ({"mapping": ["n"]}, "--mapping"),
        ({"year": "soon"}, "--year"),
        ({"length_unit": "ells"}, "--length-unit"),
        ({"shape": "days"}, "needs a column for recaptured"),
    ],
)
def test_a_bad_option_is_a_fault(refusal, options, words):
    assert words in str(refusal("date,species,n\n2021-04-23,Cisco,1", **options))


def test_uuids_name_rows_and_lifts_and_other_ids_are_ignored(survey, read, refusal):
    row, lift = uuid.uuid4(), uuid.uuid4()
    line = f"\n2021-04-23,Cisco,{row},{lift}"
    data = survey(f"date,species,id,lift{line}")
    assert (data.fish[0].uuid, data.lifts[0].uuid, data.lifts[0].place) == (row, lift, "")
    assert "this id too" in str(refusal(f"date,species,id,lift{line}{line}"))
    assert read("date,species,id\n2021-04-23,Cisco,7").preview.ignored == ["id"]


def test_progress_counts_up_to_every_row(read):
    calls = []
    read("date,species\n" + "2021-04-23,Cisco\n" * 6000, progress=lambda *call: calls.append(call))
    assert calls == [(5000, 6000), (6000, 6000)]


def test_the_command_takes_a_mapping_as_options_or_as_a_file(write):
    path = write(ODD)
    typed = estimate(
        *(path, "--map", "When=date", "--map", "Kind=species", "--map", "Tally=count"),
        *("--map-value", "Kind:LMB=Largemouth bass", "--ignore-column", "Clip"),
    )
    assert "Largemouth bass" in typed
    assert estimate(path, "--mapping", write(json.dumps(MAPPING), "saved.json")) == typed
    with pytest.raises(CommandError, match="not JSON"):
        estimate(path, "--mapping", path)


def test_many_surveys_are_led_by_one_summary(write):
    path = write("site,year,p1,p2\nA,2019,200,95\nA,2020,120,60\nB,2020,100,70")
    lines = estimate(path, "--species", "Cisco").splitlines()
    assert lines[0] == "Summary of 3 surveys"
    # The manual's Examples 7.3, 7.5 and 7.1.
    assert [line.split()[:5] for line in lines[3:6]] == [
        ["A", "2019", "Cisco", "295", "381"],
        ["A", "2020", "Cisco", "180", "240"],
        ["B", "2020", "Cisco", "170", "333"],
    ]
