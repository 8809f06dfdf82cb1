"""What the reader makes of sound rows."""

import pytest

from surveys.services.analysis.estimate_survey import estimate_survey
from surveys.services.survey_data.types import MarkPlan
from tests.conftest import EXAMPLES


def test_jewett_lake_has_a_mark_for_each_period_and_a_loss_outside_the_gear(survey):
    data = survey((EXAMPLES / "jewett-lake.csv").read_text())
    assert data.marks == [MarkPlan("t", period="marking"), MarkPlan("b", period="recapture")]
    assert [day.mark for day in data.days] == ["t", "t", "t", "b", ""]
    assert sum(lift.effort for lift in data.lifts if lift.gear == "RTN") == 15
    assert [fish.notes for fish in data.fish if fish.lift is None] == ["dead on the beach"]


@pytest.mark.parametrize(
    ("first", "second", "design"),
    [
        (",1,,", ",2,,", "removal"),
        (",1,adipose,", ",2,,", "removal"),
        ("marking,,,t", "recapture,,t,", "combination"),
        ("marking,,,t", "marking,,t,", "multiple_census"),
        (",1,,t", ",2,t,", "multiple_census"),
        (",,,", ",,,", "catch_only"),
    ],
)
def test_the_design_follows_from_marks_periods_and_passes(survey, first, second, design):
    rows = f"2021-04-23,Cisco,{first}\n2021-04-24,Cisco,{second}"
    assert survey(f"date,species,period,pass,marks,mark_given\n{rows}").design == design


def test_a_design_that_is_named_must_have_its_columns(refusal):
    assert "needs a period" in str(refusal("date,species\n2021-04-23,Cisco", design="two_sample"))


def test_a_count_of_0_is_a_pass_that_caught_nothing(survey):
    rows = "2021-04-23,1,Cisco,9,\n2021-04-23,2,Cisco,3,\n2021-04-23,3,,0,muddy"
    data = survey(f"date,Run,species,count,notes\n{rows}")
    [species] = estimate_survey(data).species
    assert [entry.haul.caught for entry in species.strata[0].ledger.entries] == [9, 3, 0]
    assert data.lifts[2].notes == "muddy"


def test_effort_counts_once_for_each_lift(survey):
    rows = ["A,2,Cisco", "A,2,Burbot", "A,,Walleye", "B,2,Cisco"]
    data = survey("date,lift,effort,species\n" + "\n".join(f"2021-04-23,{row}" for row in rows))
    assert [(lift.place, lift.effort) for lift in data.lifts] == [("A", 2), ("B", 2)]


def test_a_loss_makes_no_sampling_day(survey):
    rows = "2021-04-23,Cisco,,t,\n2021-04-25,Cisco,t,,lost"
    data = survey(f"date,species,marks,mark_given,fate\n{rows}")
    assert ([day.date.day for day in data.days], len(data.fish)) == ([23], 2)


def test_foreign_marks_and_excess_recaptures_are_left_to_the_flags(survey):
    rows = "2021-04-23,Cisco,,t,2\n2021-04-24,Cisco,t,,5\n2021-04-24,Cisco,AD,,1"
    report = estimate_survey(survey(f"date,species,marks,mark_given,count\n{rows}"))
    assert "foreign_mark" in [flag.code for flag in report.flags]
    assert "conflicting_counts" in [f.code for f in report.species[0].strata[0].result.flags]


def test_no_in_a_column_of_marks_is_no_mark(survey):
    rows = "2021-04-23,Cisco,N,Y\n2021-04-24,Cisco,Y,N"
    data = survey(f"date,species,marks,mark_given\n{rows}")
    assert [(fish.marks, fish.mark_given) for fish in data.fish] == [("", "Y"), ("Y", "")]


def test_unnamed_years_are_separate_surveys(read):
    content = "date,species\n2021-04-23,Cisco\n2020-04-23,Cisco\n2020-05-23,Cisco"
    surveys = read(content).surveys
    assert [(data.name, len(data.fish)) for data in surveys] == [("2020", 2), ("2021", 1)]
    assert [data.name for data in read(content, survey="All").surveys] == ["All"]


def test_a_first_pass_on_a_later_date_starts_another_removal(read):
    rows = ["04-23,1", "04-24,2", "06-01,1", "06-01,2"]
    file = read("date,pass,species\n" + "\n".join(f"2021-{row},Cisco" for row in rows))
    assert [(d.name, len(d.lifts)) for d in file.surveys] == [("2021-04-23", 2), ("2021-06-01", 2)]
    assert any("dates and passes show 2" in note for note in file.notes)


def test_the_heading_gives_the_unit_and_the_unit_the_width(survey):
    data = survey("date,species,Total Length (mm)\n2021-04-23,Bluegill,174")
    assert (data.length_unit, data.size_width, data.fish[0].group.size) == ("mm", 25, 150)


def test_lengths_that_cannot_be_inches_need_a_unit(survey, refusal):
    content = "date,species,length\n2021-04-23,Bluegill,174"
    assert "--length-unit" in str(refusal(content))
    assert survey(content, length_unit="mm", size_width=10).fish[0].group.size == 170


def test_a_heading_and_an_option_must_agree_on_the_unit(refusal):
    content = "date,species,length_mm\n2021-04-23,Bluegill,174"
    assert "units disagree" in str(refusal(content, length_unit="cm"))


def test_sizes_that_do_not_fit_the_usual_width_give_their_own(read, refusal):
    content = "date,species,size\n2021-04-23,Cisco,6\n2021-04-23,Cisco,6.5"
    file = read(content)
    assert file.surveys[0].size_width == 0.5
    assert any("0.5 in wide" in note for note in file.notes)
    assert refusal(content, size_width=1).faults[0].line == 3


def test_one_name_in_two_years_is_two_surveys_with_their_own_figures(read):
    text = (EXAMPLES / "jewett-lake.csv").read_text()
    surveys = read(text + text.partition("\n")[2].replace("1998", "1999")).surveys
    assert [data.name for data in surveys] == ["Fall estimate 1998", "Fall estimate 1999"]
    assert [round(estimate_survey(data).species[0].total.estimate) for data in surveys] == [
        1793
    ] * 2


def test_a_recapture_period_a_year_after_the_marking_stays_in_its_survey(survey):
    data = survey((EXAMPLES / "jewett-lake.csv").read_text().replace("1998-10", "1999-10"))
    assert [flag.code for flag in estimate_survey(data).flags] == ["long_survey"]
