import csv
import io
import json
from dataclasses import replace

import pytest
from django.core.management import call_command
from django.urls import reverse

from surveys.exchange.importing import store_survey
from surveys.services.analysis.estimate_survey import estimate_survey
from surveys.services.progress.daily_sheet import build_sheet
from surveys.services.survey_data.choices import ApportionChoice, Choices, OccasionChoice
from surveys.services.survey_data.load import load_survey
from surveys.services.survey_data.types import MarkPlan
from tests.builders import add_day, enter, new_survey, survey_data
from tests.populations import PLANS, SIZE, simulate


def total(data):
    return estimate_survey(data).species[0].total


def codes(flagged):
    return {flag.code for flag in flagged.flags}


@pytest.mark.parametrize("plan", PLANS)
def test_each_design_recovers_a_simulated_population_from_stored_catches(plan, biologist, client):
    survey = store_survey(simulate(plan), user=biologist, summary="Simulated")
    result = total(load_survey(survey))
    assert result.estimate == pytest.approx(SIZE, rel=0.12)
    assert result.lower <= SIZE <= result.upper
    client.force_login(biologist)
    for page in ("sheet", "review", "new-day", "setup"):
        assert client.get(reverse(page, args=[survey.uuid])).status_code == 200
    lift = survey.days.last().lifts.last()
    assert client.get(reverse("lift", args=[survey.uuid, lift.uuid])).status_code == 200


@pytest.mark.parametrize("plan", PLANS)
def test_a_catch_file_gives_the_figure_of_the_same_catches(plan, tmp_path):
    data, path, out = simulate(plan, size=600), tmp_path / "catches.csv", io.StringIO()
    with path.open("w", newline="") as file:
        file.write("date,period,pass,gear,effort,species,size,marks,mark_given,fate,count,tag\n")
        csv.writer(file).writerows(
            (
                f.date,
                f.lift.day.period,
                f.lift.pass_number,
                f.lift.gear,
                f.lift.effort,
                *f.group[:2],
                f.marks,
                f.mark_given,
                f.fate,
                f.number,
                f.tag,
            )
            for f in data.fish
        )
    options = ["--design", data.design, "--convention=modern", "--level=80%", "--format=json"]
    call_command("estimate", path, *options, stdout=out, stderr=io.StringIO())
    [report] = json.loads(out.getvalue())["surveys"]
    read, direct = report["species"][0]["total"], total(replace(data, level=0.8))
    assert (read["estimate"], read["lower"]) == pytest.approx((direct.estimate, direct.lower))


def test_a_triple_catch_counts_each_fish_by_its_first_mark():
    data = survey_data(
        "triple_catch",
        ("", [(5, "", "t", "released", 100)]),
        ("", [(5, "", "b", "released", 80), (6, "t", "b", "released", 19)]),
        ("", [(6, "t", "", "dead", 10), (7, "b+t", "", "dead", 2), (6, "b", "", "dead", 15)]),
    )
    report = estimate_survey(with_day_marks(data, ["t", "b", ""]))
    [stratum] = report.species[0].strata
    assert stratum.result.estimate == pytest.approx(80 * 100 * 12 / (20 * 16))


def test_a_triple_catch_typed_into_the_grid_adds_up_the_days_of_each_sample(biologist):
    survey = new_survey(biologist, design="triple_catch")
    enter(add_day(survey, "2020-05-01", "", "t"), {"": 60})
    enter(add_day(survey, "2020-05-02", "", "t"), {"": 40, "t": 5})
    enter(add_day(survey, "2020-06-01", "", "b"), {"": 80, "t": 19})
    enter(add_day(survey, "2020-07-01", "", ""), {"": 50, "t": 10, "b+t": 2, "b": 15})
    assert total(load_survey(survey)).estimate == pytest.approx(80 * 100 * 12 / (20 * 16))


def with_day_marks(data, marks):
    lifts = {
        lift: replace(lift, day=replace(lift.day, mark=mark))
        for lift, mark in zip(data.lifts, marks, strict=True)
    }
    fish = [row._replace(lift=lifts[row.lift]) for row in data.fish]
    return replace(data, lifts=list(lifts.values()), fish=fish)


def test_a_long_study_has_an_occasion_for_each_bout_and_reports_the_one_chosen():
    data = simulate("Jolly-Seber by tags", size=500)
    report = estimate_survey(data)
    assert [o.date.year for o in report.census.occasions] == list(range(2012, 2017))
    assert codes(report) == {"open_population"}
    by_occasion = report.species[0].strata[0].result.details["occasions"]
    second = replace(data, choices=Choices((OccasionChoice(reported="2013-05-01"),)))
    assert total(second).estimate == pytest.approx(by_occasion[1]["abundance"]["estimate"])
    daily = replace(data, choices=Choices((OccasionChoice(rule="day"),)))
    assert len(estimate_survey(daily).census.occasions) == 10


def test_jolly_seber_gives_no_figure_where_recaptures_were_not_marked_again():
    data = simulate("Jolly-Seber by clips", size=500)
    fish = [row._replace(mark_given="") if row.marks else row for row in data.fish]
    [stratum] = estimate_survey(replace(data, fish=fish)).species[0].strata
    assert stratum.result.estimate is None
    assert "recaptures_not_marked_again" in codes(stratum.result)


def test_other_gear_counts_as_removed_and_not_as_catch_per_effort():
    # A net takes a tenth of 1,000 fish each day; after the first, a boat takes 200.
    days = [("", [(5, "", "", "dead", count)]) for count in (100, 200, 70, 63)]
    data = survey_data("catch_effort", *days)
    assert "missing_effort" in codes(estimate_survey(data))
    assert total(data).estimate is None
    lifts = [
        replace(x, gear="Boat" if i == 1 else "Net", effort=1) for i, x in enumerate(data.lifts)
    ]
    fish = [row._replace(lift=lift) for row, lift in zip(data.fish, lifts, strict=True)]
    report = estimate_survey(replace(data, lifts=lifts, fish=fish))
    assert report.species[0].total.estimate == pytest.approx(1000)
    assert "mixed_gear" in codes(report)


def test_schaefer_keeps_the_fish_of_a_period_without_recaptures():
    data = survey_data(
        "stratified",
        ("marking", [(5, "", "a", "released", 40)]),
        ("marking", [(5, "", "b", "released", 50)]),
        ("marking", [(5, "", "c", "released", 10)]),
        ("recapture", [(5, "", "", "dead", 90), (5, "a", "", "dead", 10)]),
        ("recapture", [(5, "", "", "dead", 54), (5, "b", "", "dead", 6)]),
        marks=[MarkPlan(code) for code in "abc"],
    )
    results = estimate_survey(data).species[0].strata[0].estimates.by_method
    assert results["schaefer"].estimate == pytest.approx(40 * 100 / 10 + 60 * 60 / 6)


@pytest.mark.parametrize("plan", ["Jolly-Seber by clips", "Jolly-Seber by tags"])
def test_an_open_population_is_apportioned_by_the_sizes_that_its_fish_have_grown_to(plan):
    data = replace(simulate(plan), choices=Choices((ApportionChoice(species="Brown trout"),)))
    [stratum] = estimate_survey(data).species[0].strata
    assert sum(share.caught for share in stratum.shares) == stratum.ledger.entries[3].haul.caught
    # Only the year's recruits, a quarter of the fish, can be of size 4, and half of them are.
    assert stratum.shares[0].result.estimate == pytest.approx(SIZE / 8, rel=0.15)


def test_the_sheet_of_a_long_study_has_a_column_for_each_latest_mark():
    sheet = build_sheet(estimate_survey(simulate("Jolly-Seber by clips", size=500)), "Brown trout")
    assert sheet.mark_columns == ["y0", "y1", "y2", "y3"]


def test_a_removal_shows_the_methods_that_fit_its_passes():
    passes = [(n, [(5, "", "", "dead", count)]) for n, count in enumerate((90, 40, 20), 1)]
    estimates = estimate_survey(survey_data("removal", *passes)).species[0].strata[0].estimates
    assert {"carle_strub", "zippin", "three_pass"} <= set(estimates.by_method)
    assert "two_pass" not in estimates.offered
