"""Files in other shapes than the catch file's. Expected figures are worked by hand, or cited."""

import datetime as dt

import pytest

from surveys.services.analysis.estimate_survey import estimate_survey

FACTS = {"species": "Cisco", "year": 2020}


def strata(data):
    return [stratum for species in estimate_survey(data).species for stratum in species.strata]


def catches(data):
    return [[entry.haul.caught for entry in stratum.ledger.entries] for stratum in strata(data)]


def sheet(data):
    [stratum] = strata(data)
    return [(e.marked, e.haul.caught, e.haul.recaptured) for e in stratum.ledger.entries]


def asked(error):
    return [(question.option, question.heading) for question in error.preview.questions]


@pytest.mark.parametrize(
    "header", ["pass1,pass2,pass3", "first,second,third", "Set 1,Set 2,Set 3", "1st run,2nd,C3"]
)
def test_a_column_per_pass_gives_the_manuals_example_7_4(survey, header):
    data = survey(f"{header}\n300,130,69", **FACTS)
    assert (data.design, strata(data)[0].result.estimate) == ("removal", 546)


def test_an_empty_last_pass_was_not_fished_and_a_zero_caught_nothing(read):
    surveys = read("site,p1,p2,p3\nA,9,4,\nB,9,4,0\nC,0,0,0", **FACTS).surveys
    assert [len(data.lifts) for data in surveys] == [2, 3, 3]
    assert [catches(data) for data in surveys[:2]] == [[[9, 4]], [[9, 4, 0]]]


def test_a_hole_between_passes_is_a_fault(refusal):
    [fault] = refusal("p1,p2,p3\n9,NA,2", **FACTS).faults
    assert (fault.line, fault.column) == (2, "p2")
    assert "pass 2" in str(refusal("p1,p3\n9,2", **FACTS))


def test_a_species_with_fewer_passes_is_given_no_zero(read):
    surveys = read("species,p1,p2,p3\nCisco,9,4,1\nBurbot,8,3,", year=2020).surveys
    assert {d.name: catches(d) for d in surveys} == {
        "2020": [[9, 4, 1]],
        "2020, 2 passes": [[8, 3]],
    }


def test_habitat_units_with_a_column_per_species_and_pass_become_measured_sections(read, refusal):
    content = "reach,habitat,area,coho1,coho2,cutt1,cutt2\n1,pool,80,9,2,5,1\n1,pool,50,7,3,4,0"
    assert asked(refusal(content, year=2020)) == [("area_unit", "")]
    surveys = read(content, year=2020, area_unit="m2").surveys
    assert [(d.section, d.measures.square_metres, d.measures.habitat) for d in surveys] == [
        ("1, pool 1", 80, "pool"),
        ("1, pool 2", 50, "pool"),
    ]
    assert catches(surveys[1]) == [[7, 3], [4, 0]]


def test_a_sections_length_and_width_give_its_area(survey):
    data = survey("reach,Section length (ft),Mean width (ft),p1,p2\nA,100,10,9,2", **FACTS)
    assert data.measures[:3] == (pytest.approx(92.90304), pytest.approx(30.48), False)


def test_years_age_classes_and_repeated_rows_are_never_added_up(read):
    file = read("year,age,p1,p2\n2019,0,9,1\n2020,0,8,2\n2020,1,7,3\n2020,1,6,4", species="Cisco")
    assert {data.name: catches(data)[0] for data in file.surveys} == {
        "2019, age 0": [9, 1],
        "2020, age 0": [8, 2],
        "2020, age 1": [7, 3],
        "2020, age 1, sample 2": [6, 4],
    }
    assert any(note.startswith("WARNING") and "line 5" in note for note in file.notes)


def test_a_row_of_totals_is_refused(refusal):
    assert "twice" in str(refusal("site,p1,p2\nA,9,2\nTotal,9,2", **FACTS))


def test_made_up_dates_are_said_to_be_so_and_real_ones_are_not(read):
    file = read("p1,p2\n9,2", **FACTS)
    assert "made up" in file.surveys[0].notes
    assert file.surveys[0].notes in file.notes
    assert read("date,p1,p2\n2020-06-01,9,2", species="Cisco").surveys[0].notes == ""


@pytest.mark.parametrize(
    "content", ["year,date,n\n2019,17-Apr,1", "year,month,day,n\n2019,April,17,1"]
)
def test_a_date_may_be_spread_over_columns(survey, content):
    data = survey(content, species="Cisco")
    assert (data.days[0].date, data.notes) == (dt.date(2019, 4, 17), "")


@pytest.mark.parametrize(
    ("heading", "marks"),
    [
        ("newly marked", (35, 80, 108, "")),
        ("returned", (35, 85, 120, "NA")),
        ("at large", (0, 35, 115, 223)),
    ],
)
def test_each_way_to_count_the_marks_of_a_day_gives_one_schnabel_table(survey, heading, marks):
    days = zip((1, 2, 3, 4), (35, 85, 120, 90), ("", 5, 12, 20), marks, strict=True)
    rows = "\n".join(",".join(map(str, day)) for day in days)
    data = survey(f"day,caught,recaps,{heading}\n{rows}", **FACTS)
    assert sheet(data) == [(0, 35, 0), (35, 85, 5), (115, 120, 12), (223, 90, 20)]
    expected = (85 * 35 + 120 * 115 + 90 * 223) / 37
    assert strata(data)[0].estimates.by_method["schnabel"].estimate == pytest.approx(expected)


def test_m_and_r_are_asked_about_and_not_guessed(refusal, survey):
    content = "date,n,m,R\n28-Mar,10,0,10\n29-Mar,8,3,7\n30-Mar,5,2,5"
    assert asked(refusal(content, **FACTS)) == [("mapping", "m"), ("mapping", "R")]
    data = survey(content, mapping={"m": "recaptured", "R": "returned"}, **FACTS)
    assert sheet(data) == [(0, 10, 0), (10, 8, 3), (14, 5, 2)]


def test_returned_fish_that_look_like_new_marks_are_asked_about(refusal, survey):
    content = "day,catch,recap,retMark\n1,50,NA,50\n2,40,30,10\n3,20,9,NA"
    assert asked(refusal(content, **FACTS)) == [("mapping", "retMark")]
    assert sheet(survey(content, mapping={"retMark": "newly_marked"}, **FACTS))[2][0] == 60
    assert sheet(survey(content, mapping={"retMark": "returned"}, **FACTS))[2][0] == 30


def test_marks_at_large_may_start_above_zero_and_fall(survey):
    data = survey("day,caught,recaps,at large\n1,20,4,50\n2,10,2,45", **FACTS)
    assert sheet(data)[1:] == [(50, 20, 4), (45, 10, 2)]
    assert "marking day is made up" in data.notes


@pytest.mark.parametrize(
    ("second_day", "column"),
    [("5,6,0", "recaps"), ("5,NA,2", "recaps"), ("5,2,4", "new marks"), ("5,2,", "new marks")],
)
def test_a_day_that_cannot_be_true_is_a_fault(refusal, second_day, column):
    content = f"day,caught,recaps,new marks\n1,9,0,9\n2,{second_day}\n3,4,1,0"
    assert [(f.line, f.column) for f in refusal(content, **FACTS).faults] == [(3, column)]


def test_a_row_per_stratum_gives_two_samples(survey):
    data = survey("size,M,C,R\n6,196,90,9\n7,100,80,10", **FACTS)
    assert data.design == "two_sample"
    expected = [197 * 91 / 10, 101 * 81 / 11]
    assert [stratum.result.estimate for stratum in strata(data)] == pytest.approx(expected)


def test_more_recaptures_than_marks_are_flagged_and_not_fatal(survey):
    [stratum] = strata(survey("marked,caught,recaptured\n5,20,8", **FACTS))
    assert "conflicting_counts" in [flag.code for flag in stratum.result.flags]


def test_catch_and_effort_on_a_straight_line_give_its_end(survey):
    # Catch per effort is 50, 40 and 36 after 0, 100 and 140 fish: 50 - K / 10.
    data = survey("day,catch,effort\n1,100,2\n2,40,1\n3,108,3", **FACTS)
    assert (data.design, strata(data)[0].result.estimate) == ("catch_effort", pytest.approx(500))


def test_a_row_per_fish_may_say_only_whether_it_is_a_recapture(survey, refusal):
    content = "len,sample,recap\n" + "11,first,NO\n" * 5 + "11,second,YES\n11,second,NO\n" * 2
    assert asked(refusal(content, **FACTS)) == [("length_unit", "")]
    assert sheet(survey(content, length_unit="cm", **FACTS)) == [(0, 5, 0), (5, 4, 2)]


def test_a_recap_of_1_beside_a_count_is_asked_about(refusal):
    content = "date,species,count,recap\n2020-06-01,Cisco,9,0\n2020-06-02,Cisco,4,1"
    assert asked(refusal(content)) == [("mapping", "recap")]


def test_a_shape_never_drops_a_column_of_marks_in_silence(refusal):
    content = "date,species,count,recaps,marks\n2020-06-01,Cisco,9,3,t"
    assert asked(refusal(content)) == [("mapping", "marks")]


@pytest.mark.parametrize(
    "content",
    [
        "id,t1,t2,t3\na,1,1,0\nb,1,1,0\nc,1,0,1\nd,0,1,1\ne,0,0,1",
        "id,t1,t2,t3\na,1,1,\na,1,1,\nc,1,,1\nd,,1,1\ne,,,1",
        "ch,freq\n110,2\n101,1\n011,1\n001,1",
        "/* Cisco,\n 2020 */\n110 2;\n/* c */ 101 1;\r\n011 1; 001 1;\n",
    ],
    ids=["columns", "blanks and a repeated id", "string", "inp"],
)
def test_capture_histories_give_one_sheet_in_every_form(survey, refusal, content):
    assert asked(refusal(content, **FACTS)) == [("design", "")]
    data = survey(content, design="multiple_census", **FACTS)
    assert sheet(data) == [(0, 3, 0), (3, 3, 2), (4, 3, 2)]


def test_histories_by_year_are_a_jolly_seber_survey(survey):
    rows = ["1,1,0"] * 4 + ["1,0,1"] * 2 + ["0,1,1"] * 3 + ["0,1,0"] * 5
    data = survey("y2001,y2002,y2003\n" + "\n".join(rows), species="Cisco")
    assert (data.design, data.name) == ("jolly_seber", "2001–2003")
    # n = R = 12, m = 4, r = 3, z = 2.
    assert strata(data)[0].result.estimate == pytest.approx(13 * (4 + 13 * 2 / 4) / 5)


def test_a_mark_file_has_groups_covariates_and_losses_on_capture(read, refusal):
    content = "11 2 0 1.5;\n10 -1 3 2.5;"
    assert asked(refusal(content, **FACTS)) == [("groups", "")]
    file = read(content, groups=2, **FACTS)
    assert [sheet(data) for data in file.surveys] == [
        [(0, 3, 0), (2, 2, 2)],
        [(0, 3, 0), (3, 0, 0)],
    ]
    assert file.preview.ignored == ["covariate 1"]


def test_a_history_that_lost_its_leading_zeros_is_a_fault(refusal):
    assert [fault.line for fault in refusal("ch\n101\n11", **FACTS).faults] == [3]


def test_a_series_keeps_a_column_whose_numbers_are_spelt_otherwise(survey, refusal):
    content = "t1,t2,t3\n1.0E+00,1,0\n0.0E+00,1,1"
    assert catches(survey(content, design="multiple_census", **FACTS)) == [[1, 2, 1]]
    assert refusal("t1,t2,t3\n7,1,0\n8,1,1", **FACTS).faults[0].column == "t1"
    assert survey("day,catch,effort\n1E+00,9,1\n2E+00,4,1", **FACTS).design == "catch_effort"


def test_a_habitat_unit_without_its_reach_is_a_fault(refusal):
    content = "reach,area (m2),p1,p2\n1,80,9,2\n1,50,7,3\n,60,5,1"
    assert [(f.line, f.column) for f in refusal(content, **FACTS).faults] == [(4, "reach")]
