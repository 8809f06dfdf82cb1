"""Surveys for tests: stored through the services, or as plain data."""

import datetime as dt
from uuid import uuid4

from surveys.models import Design
from surveys.services.entry import days_and_lifts
from surveys.services.entry.grid import Cell, Edit, read_grid, save_lift
from surveys.services.setup.species import find_species
from surveys.services.setup.strata import SpeciesPlan
from surveys.services.setup.survey import GearPlan, create_survey
from surveys.services.survey_data.types import Day, Fish, Group, Lift, MarkPlan, SurveyData

MARKS = [MarkPlan("t", "top caudal", "marking"), MarkPlan("b", "bottom caudal", "recapture")]

# Schneider 1998, Example 8.1. Each lift is gear, effort and the fish caught by marks seen.
JEWETT_SHEET = [
    (
        "1998-09-21",
        "marking",
        "t",
        [("RTN", 3, {"": 55}), ("STN", 2, {"": 13}), ("ES", 2, {"": 39})],
    ),
    (
        "1998-09-22",
        "marking",
        "t",
        [("RTN", 3, {"": 23, "t": 2}), ("STN", 2, {"": 8}), ("ES", 2, {"": 26, "t": 1})],
    ),
    (
        "1998-09-23",
        "marking",
        "t",
        [("RTN", 3, {"": 18, "t": 3}), ("STN", 2, {"": 11, "t": 2}), ("ES", 1, {"": 5})],
    ),
    (
        "1998-10-06",
        "recapture",
        "b",
        [("RTN", 3, {"": 16, "t": 2}), ("STN", 2, {"": 2}), ("ES", 3, {"": 32, "t": 4})],
    ),
    (
        "1998-10-07",
        "recapture",
        "",
        [
            ("RTN", 3, {"": 20, "t": 2, "b": 2}),
            ("STN", 2, {"": 4}),
            ("ES", 2, {"": 7, "t": 1, "b+t": 1}),
        ],
    ),
]


def new_survey(user, *members, sizes=(6,), **settings):
    defaults = {"site": "Jewett Lake", "name": "Fall estimate", "design": Design.COMBINATION}
    return create_survey(
        user=user,
        members=members,
        species=[SpeciesPlan(find_species("Bluegill"), sizes)],
        marks=MARKS,
        gear=[GearPlan(*g) for g in (("RTN", "nets"), ("STN", "nets"), ("ES", "hours"))],
        **(defaults | settings),
    )


def add_day(survey, date, period="marking", mark="t"):
    date = dt.date.fromisoformat(date)
    return days_and_lifts.save_day(user=None, survey=survey, date=date, period=period, mark=mark)


def enter(day, caught, *, dead=None, not_marked=0, lift=None, size=6, **values):
    """Type counts, keyed by the marks seen, into a new lift's grid or over a stored one."""
    stratum = day.survey.strata.get(size=size).pk
    wanted = {Cell(stratum, marks, "caught"): count for marks, count in caught.items()}
    wanted |= {Cell(stratum, marks, "dead"): count for marks, count in (dead or {}).items()}
    if not_marked:
        wanted[Cell(stratum, "", "not_marked")] = not_marked
    edits = {cell: Edit(read_grid(lift)[cell] if lift else 0, n) for cell, n in wanted.items()}
    return save_lift(user=None, day=day, uuid=lift.uuid if lift else uuid4(), edits=edits, **values)


def jewett_lake(user, *members, **settings):
    survey = new_survey(user, *members, **settings)
    for date, period, mark, lifts in JEWETT_SHEET:
        day = add_day(survey, date, period, mark)
        for gear, effort, caught in lifts:
            dead = {"": 1} if caught[""] == 55 else None
            enter(day, caught, dead=dead, gear=survey.gear.get(name=gear), effort=effort)
    days_and_lifts.save_loss(
        user=user, stratum=survey.strata.get(), date=dt.date(1998, 9, 23), marks="t"
    )
    return survey


def survey_data(design, *occasions, **settings):
    """One lift a day from 1 May 2020. An occasion is (period or pass, rows), and a row is
    (size, marks, mark given, fate, count)."""
    days, lifts, fish = [], [], []
    for index, (kind, rows) in enumerate(occasions):
        is_pass = isinstance(kind, int)
        days.append(Day(dt.date(2020, 5, 1) + dt.timedelta(index), "" if is_pass else kind))
        lifts.append(Lift(days[-1], pass_number=kind if is_pass else None))
        for size, marks, given, fate, count in rows:
            lift = None if fate == "lost" else lifts[-1]
            fish.append(Fish(lift, days[-1].date, Group("Trout", size), marks, given, fate, count))
    groups = list(dict.fromkeys(row.group for row in fish))
    parts = {"marks": MARKS, "days": days, "lifts": lifts, "groups": groups, "fish": fish}
    names = {"site": "Pond", "section": None, "name": "Test"}
    return SurveyData(design=design, **(names | parts | settings))
