"""The device's board is a second implementation of the ledger, and must agree with the first."""

import datetime as dt
import random
from dataclasses import replace

import pytest

from surveys.models import Design
from surveys.services.analysis.estimate_survey import estimate_survey
from surveys.services.progress.board import build_progress
from surveys.services.survey_data.types import SETTINGS, Day, Fish, Group, Lift, SurveyData
from tests import builders

COUNTED_ON_THE_DEVICE = ["combination", "multiple_census", "two_sample", "removal", "catch_only"]
COUNT = """async (copies) => {
  const { Rows } = await import("/static/js/field/rows.js");
  const { countProgress } = await import("/static/js/field/ledger.js");
  return copies.map((copy) => countProgress(new Rows(copy, [])));
}"""


def random_survey(seed):
    """Messy on purpose: foreign clips, repeated tags, losses, gaps in the passes."""
    chance = random.Random(seed)
    pick = chance.choice
    design = pick(COUNTED_ON_THE_DEVICE)
    periods = design in (Design.COMBINATION, Design.TWO_SAMPLE)
    days = [
        Day(dt.date(2020, 5, 1 + n), ("marking" if n < 2 else "recapture") if periods else "")
        for n in range(chance.randint(1, 5))
    ]
    lifts = [
        Lift(day, pick("AB"), pass_number=n + pick([1] * 9 + [2]) if design == "removal" else None)
        for n, day in enumerate(days)
        for _ in range(chance.randint(1, 2))
    ]
    fish = []
    for _ in range(chance.randint(1, 60)):
        lift, fate = pick(lifts), pick(["released"] * 8 + ["dead", "lost"])
        tag, size = pick(["", "", "", "", "x1", "X1", "x2", "x3"]), pick([None, 5.0, 6.0, 7.0])
        length = size + 0.5 if size and chance.random() < 0.3 else None
        group = Group(pick(["Perch", "Perch", "Pike"]), size, pick(["", "", "F"]))
        marks = pick(["", "", "", "", "t", "b", "b+t", "hatchery"])
        given = pick(["", "b" if lift.day.period == "recapture" and seed % 4 else "t"])
        number = 1 if tag or length else chance.randint(0, 9)
        row = Fish(lift, lift.day.date, group, marks, given, fate, number, length, tag=tag)
        fish.append(row._replace(lift=None, mark_given="") if fate == "lost" else row)
    groups = list(dict.fromkeys(row.group for row in fish))
    parts = {"marks": builders.MARKS, "days": days, "lifts": lifts, "groups": groups, "fish": fish}
    return SurveyData("Pond", None, "Test", design, split_by_sex=seed % 3 == 0, **parts)


def random_removal(seed):
    """Near the capture probability at which a removal stops being usable."""
    chance = random.Random(seed)
    first, fall = chance.choice([4, 15, 80, 600]), chance.uniform(0.65, 0.95)
    catches = [round(first * fall**n * chance.uniform(0.9, 1.1)) for n in range(2 + seed % 4)]
    passes = [(n, [(4.0, "", "", "released", caught)]) for n, caught in enumerate(catches, 1)]
    data = builders.survey_data(Design.REMOVAL, *passes)
    return replace(data, convention=chance.choice(["manual", "modern"]))


def as_copy(data):
    def name(row):
        return row and str(id(row))

    settings = {setting: getattr(data, setting) for setting in SETTINGS}
    return {
        "survey": settings | {"marks": [mark._asdict() for mark in data.marks]},
        "days": [{"id": name(d), "date": str(d.date), "period": d.period} for d in data.days],
        "lifts": [
            {"id": name(x), "day": name(x.day), "gear": x.gear, "pass_number": x.pass_number}
            for x in data.lifts
        ],
        "catches": [
            {field: getattr(row, field) for field in ("marks", "mark_given", "fate", "length")}
            | row.group._asdict()
            | {"id": name(row), "lift": name(row.lift), "count": row.number, "tag": row.tag}
            | {"date": None if row.lift else str(row.date)}
            for row in data.fish
        ],
    }


def servers_counts(data):
    return [
        row.group._asdict()
        | {"caught": row.ledger.total.caught, "marked": row.ledger.at_large}
        | {"recaptures": row.recaptures, "passes": row.pass_catches, "met": row.met}
        for species in build_progress(estimate_survey(data))
        for row in species.groups
    ]


@pytest.mark.parametrize("make", [random_survey, random_removal])
def test_offline_board_counts_equal_the_servers(page, make):
    surveys = [make(seed) for seed in range(120)]
    page.goto("/field/")
    counted = page.evaluate(COUNT, [as_copy(data) for data in surveys])
    for seed, (data, groups) in enumerate(zip(surveys, counted, strict=True)):
        for group in groups:
            del group["shared"], group["unsized"]
        assert groups == servers_counts(data), f"seed {seed}"
    assert {group["met"] for groups in counted for group in groups} == {True, False}
