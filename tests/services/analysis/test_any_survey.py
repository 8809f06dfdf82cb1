"""No survey and no choices, however senseless, make a report or a page raise."""

import datetime as dt
import json
from random import Random
from uuid import UUID

import pytest
from django.db import transaction
from django.urls import reverse
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from surveys.exchange.importing import store_survey
from surveys.models import Design
from surveys.services.analysis.estimate_survey import estimate_survey, report_as_dict
from surveys.services.progress.board import board_as_dict
from surveys.services.progress.daily_sheet import build_sheet
from surveys.services.survey_data import choices
from surveys.services.survey_data.types import Day, Fish, Group, Lift, MarkPlan, SurveyData

SPECIES = "Bluegill"
METHODS = ["bailey", "schnabel", "zippin", "two_pass", "delury", "darroch", "jolly_seber"]


def random_survey(random):
    pick = random.choice
    days, lifts, fish, date = [], [], [], dt.date(2010, 5, 1)
    count, passes, tags = random.randrange(7), random.random() < 0.4, random.random() < 0.3
    for index in range(count):
        date += dt.timedelta(pick([1, 1, 1, 8, 400]))
        period = pick(["marking" if index < count / 2 else "recapture"] * 5 + ["", "marking"])
        days.append(Day(date, period, pick(["", "t", "abc"[index % 3]]), uuid=UUID(int=index)))
        for _ in range(random.randint(1, 2)):
            gear, effort = pick(["Net", "Net", "Boat", ""]), pick([None, 1, 2.5, 2.5])
            number, uuid = index + 1 if passes else None, UUID(int=100 + len(lifts))
            lifts.append(Lift(days[-1], gear, effort, pass_number=number, uuid=uuid))
            for _ in range(random.randrange(8)):
                group = Group(SPECIES, pick([5, 5, 6, 7, None]), pick(["", "", "F"]))
                marks = pick(["", "", "", "t", "a", "a+b", "x"]) if index else ""
                fate = pick(["released"] * 6 + ["dead", "lost"])
                tag = pick(["", "1", "2", "3"]) if tags else ""
                number = 1 if tag else pick([0, 1, 3] if marks else [0, 4, 90 // (index + 1)])
                length = pick([None, group.size and group.size + 0.6])
                lift = None if fate == "lost" else lifts[-1]
                fish.append(
                    Fish(lift, date, group, marks, days[-1].mark, fate, number, length, tag=tag)
                )
    targets = [str(row.uuid) for row in (*days, *lifts)] or ["gone"]
    decisions = [
        choices.MethodChoice(method=pick(METHODS)),
        choices.MethodChoice(
            species=SPECIES, smallest=5, largest=pick([5, 7]), method=pick(METHODS)
        ),
        choices.PoolingChoice(species=SPECIES, sex=pick(["", "F"]), cuts=pick([[], [6], [6, 7]])),
        choices.ApportionChoice(species=SPECIES, gear=pick(["", "Boat", "Seine"])),
        choices.AboveChoice(species=SPECIES, size=pick([1, 6, 6.5, 20])),
        choices.LeftOutChoice(target=pick(targets)),
        choices.LeftOutChoice(target=pick(targets)),
        choices.GearChoice(recapture=pick(["Net", "Boat"]), marking=pick(["", "Net"])),
        choices.OccasionChoice(
            rule=pick(list(choices.OCCASION_RULES)), reported=pick(["", "2010-05-03"])
        ),
    ]
    return SurveyData(
        "Pond",
        None,
        "Random",
        pick(Design.values),
        convention=pick(["manual", "modern"]),
        level=pick([0.5, 0.95, 0.999]),
        split_by_sex=pick([False, False, True]),
        marks=[MarkPlan(code) for code in "tabc"],
        days=days,
        lifts=lifts,
        groups=list(dict.fromkeys([Group(SPECIES, 5), *(row.group for row in fish)])),
        fish=fish,
        choices=choices.Choices(tuple(d for d in decisions if random.random() < 0.5)),
    )


def check_report(data):
    report = estimate_survey(data)
    json.dumps(report_as_dict(report), allow_nan=False)
    board_as_dict(report)
    build_sheet(report, SPECIES)
    [species] = report.species
    results = [species.total, *(above.result for above in species.above)]
    for stratum in species.strata:
        results += map(stratum.estimates.run, stratum.estimates.offered)
        results += (share.result for share in stratum.shares)
    for r in results:
        figures = [x for x in (0, r.minimum, r.lower, r.estimate, r.upper) if x is not None]
        assert figures == sorted(figures)
        assert r.estimate is not None or r.flags
    if any(stratum.result.estimate is None for stratum in species.strata):
        assert {"incomplete_total", "nothing_estimated"} & {f.code for f in species.total.flags}


surveys = st.randoms(use_true_random=True).map(random_survey)


@settings(max_examples=250, deadline=None)
@given(surveys)
def test_any_survey_has_a_report_whose_figures_are_in_order(data):
    check_report(data)


@pytest.mark.parametrize("seed", [324, 2570])
def test_a_modelled_total_names_the_strata_that_have_no_estimate(seed):
    [species] = estimate_survey(random_survey(Random(seed))).species
    [flag] = [flag for flag in species.total.flags if flag.code == "incomplete_total"]
    assert species.total.method == "size_model"
    assert "7 in" in flag.message


def test_a_total_with_gaps_of_both_kinds_is_flagged_once():
    days = [Day(dt.date(2010, 5, 1), "marking", "t"), Day(dt.date(2010, 5, 9), "recapture")]
    marking, recapture = lifts = [Lift(day) for day in days]
    groups = [Group(SPECIES, size) for size in (5, 6, 7, 8)]
    fish = [Fish(recapture, days[1].date, group, "t", number=20) for group in groups[:2]]
    for lift, mark in ((marking, "t"), (recapture, "")):
        fish += [Fish(lift, lift.day.date, group, "", mark, number=100) for group in groups[:2]]
    fish += [Fish(None, days[1].date, group, "t", fate="lost") for group in groups[2:]]
    decisions = (
        choices.PoolingChoice(species=SPECIES, cuts=[6, 7, 8]),
        choices.MethodChoice(species=SPECIES, smallest=8, largest=8, method="bailey"),
    )
    parts = {"days": days, "lifts": lifts, "groups": groups, "fish": fish}
    parts |= {"marks": [MarkPlan("t")], "choices": choices.Choices(decisions)}
    data = SurveyData("Pond", None, "Gaps", Design.TWO_SAMPLE, "modern", **parts)
    [species] = estimate_survey(data).species
    [flag] = [flag for flag in species.total.flags if flag.code == "incomplete_total"]
    assert "no estimate for 7 in" in flag.message
    assert "1 of 2 strata could not be estimated" in flag.message


@settings(
    max_examples=20, deadline=None, suppress_health_check=[HealthCheck.function_scoped_fixture]
)
@given(data=surveys)
def test_any_survey_has_its_pages(data, biologist, client):
    client.force_login(biologist)
    with transaction.atomic():
        survey = store_survey(data, user=biologist, summary="Random")
        for page in ("sheet", "review", "report"):
            assert client.get(reverse(page, args=[survey.uuid])).status_code == 200
        transaction.set_rollback(True)
