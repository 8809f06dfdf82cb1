"""Batch weights, ages, samples and a lift's details in a file, and in its report."""

import json
from dataclasses import replace

import pytest

from surveys.services.analysis.density.density import estimate_quantities
from surveys.services.analysis.estimate_survey import estimate_survey
from surveys.services.report import build_document, report_json
from surveys.services.report.stored import document_as_dict

HEAD = "date,species,pass,"


def rows(columns, *lines):
    return HEAD + columns + "".join(f"\n2020-05-01,Brook trout,{line}" for line in lines)


def warnings(data):
    return [flag.code for flag in estimate_survey(data).flags if flag.severity == "warning"]


def test_a_measured_fish_has_its_own_age_and_sample(survey):
    data = survey(rows("length,Age,Sample No", "1,3.1,0,007", "1,6.5,,", "2,8.2,2,008"))
    assert [(fish.age, fish.sample) for fish in data.fish] == [(0, "007"), (None, ""), (2, "008")]


def test_a_visits_number_and_counts_by_age_class_are_not_a_fishs_own(survey, read):
    visits = survey(rows("length,sample no", *(f"{n},6.5,12" for n in (1, 1, 2))))
    assert {fish.sample for fish in visits.fish} == {""}
    assert {fish.age for fish in survey(rows("age,count", "1,0,40", "1,1,9")).fish} == {None}
    by_class = read("age,pass1,pass2\n0,40,12\n1,9,3", species="Brook trout", year=2020)
    assert len(by_class.surveys) == 2


def test_a_bad_age_is_named_by_its_line(read, refusal):
    found = read(rows("length,age", "1,6.5,2", "1,7.5,-1", "2,7.5,3"))
    assert [fish.age for fish in found.surveys[0].fish] == [2, None, 3]
    assert any("WARNING" in note and "age on line 3" in note for note in found.notes)
    [fault] = refusal(rows("batch_weight,age", "1,5,2", "1,5,201")).faults
    assert (fault.line, fault.column) == (3, "age")


def test_an_age_may_hold_a_part_of_a_year(survey):
    data = survey("pass;length_in;age\n1;6,5;2,3\n2;3,1;0", species="Bluegill", year=2020)
    assert [fish.age for fish in data.fish] == [2.3, 0]


def test_a_weight_that_looks_like_a_sum_is_doubted_and_a_contradiction_refused(read, refusal):
    found = read(rows("size,count,weight", "1,3,30,240", "2,3,9,8"))
    assert any("line 2 looks like that of all" in note for note in found.notes)
    assert "weight_may_be_sum" in warnings(found.surveys[0])
    assert not warnings(read(rows("size,count,weight", "1,3,30,8", "2,3,9,8")).surveys[0])
    [fault] = refusal(rows("count,weight,batch_weight", "1,30,240,240")).faults
    assert (fault.line, fault.column) == (2, "batch_weight")


def test_any_file_can_give_a_lifts_times_and_position(survey, refusal):
    columns = "gear,lift_set_at,lift_pulled_at,lift_latitude,lift_longitude"
    first = "1,Backpack,2020-05-01 09:00,2020-05-01 09:20:30,44.5,-84.25"
    [lift] = survey(rows(columns, first, "1,Backpack,,,,"), effort_unit="seconds").lifts
    assert (lift.effort, lift.set_at, lift.longitude) == (1230, "2020-05-01T09:00", -84.25)
    [fault] = refusal(rows(columns, "1,Backpack,,,44.5,")).faults
    assert (fault.line, fault.column) == (2, "lift_longitude")


@pytest.mark.parametrize(
    "lines",
    [
        # 300 g and 180 g over 40 fish.
        ("1,3,,30,300", "2,3,,10,180"),
        ("1,,,30,300", "2,,,10,180"),
        # Two were measured, and the 40 that were only counted weigh 480 g.
        ("1,,3.5,1,", "1,,4.5,1,", "1,,,30,300", "2,,,10,180"),
    ],
)
def test_batches_give_the_mean_weight_of_their_fish(survey, lines):
    report = estimate_survey(survey(rows("size,length,count,batch_weight", *lines)))
    [species] = estimate_quantities(report).as_dict()["species"]
    [kilograms] = [each["estimate"] for each in species["biomass"] if each["unit"] == "kg"]
    assert kilograms == pytest.approx(report.species[0].total.estimate * 0.012, rel=0.01)


@pytest.mark.parametrize(("length", "doubts"), [(13.4, ["unlikely_size"]), (28, [])])
def test_a_trout_shorter_than_its_fry_is_doubted(survey, length, doubts):
    assert warnings(survey(rows("length (mm)", f"1,{length}", "1,140", "2,150"))) == doubts


@pytest.mark.parametrize(
    ("places", "doubts"),
    [(("", "Site 2"), ["pass_at_several_places"]), (("Net 1", "Net 2"), [])],
)
def test_one_pass_at_two_sites_is_doubted(survey, places, doubts):
    assert warnings(survey(rows("lift", *(f"1,{place}" for place in places)))) == doubts


def test_bycatch_is_in_the_catch_table_alone(survey):
    text = rows("size,count,fate", "1,3,30,", "2,3,9,")
    turtles = "\n2020-05-01,Painted turtle,1,9,2,\n2020-05-01,Painted turtle,2,,1,dead"
    report = estimate_survey(replace(survey(text + turtles), bycatch=frozenset(["Painted turtle"])))
    figures = report_json(report)
    assert figures.pop("bycatch") == [{"species": "Painted turtle", "caught": 3, "dead": 1}]
    assert figures | {"bycatch": []} == report_json(estimate_survey(survey(text)))
    document = json.dumps(document_as_dict(build_document(report)))
    assert document.count("Painted turtle") == 2
    assert '["Also caught", "Painted turtle (3)"]' in document
    assert '[["Brook trout", "Target", 39, 0], ["Painted turtle", "Bycatch", 3, 1]]' in document
