"""Small surveys for the figures of a stock."""

import datetime as dt

from surveys.services.analysis.estimate_survey import estimate_survey
from surveys.services.analysis.stock import SurveyStock
from surveys.services.survey_data.size_groups import size_group
from surveys.services.survey_data.types import Day, Fish, Group, Lift, MarkPlan, SurveyData


def caught(length, number=1, *, species="Bluegill", size=None, **values):
    return Fish(None, None, Group(species, size), number=number, length=length, **values)


def netted(*catches, design="catch_only", efforts=None, size_width=1, **settings):
    """Each catch is one day's lift of one net."""
    days = [Day(dt.date(2020, 5, 1 + index)) for index in range(len(catches))]
    passes = range(1, 99) if design == "removal" else [None] * 99
    lifts = [
        Lift(day, "Net", effort, "nets", number)
        for day, effort, number in zip(days, efforts or [1] * 99, passes, strict=False)
    ]

    def place(row, lift):
        size = size_group(row.length, size_width) if row.length else row.group.size
        return row._replace(lift=lift, date=lift.day.date, group=row.group._replace(size=size))

    fish = [place(row, lift) for rows, lift in zip(catches, lifts, strict=True) for row in rows]
    parts = {"days": days, "lifts": lifts, "fish": fish, "marks": [MarkPlan("t")]}
    parts |= {"site": "Pond", "section": None, "groups": list(dict.fromkeys(f.group for f in fish))}
    return SurveyData(name="Test", design=design, size_width=size_width, **parts | settings)


def stock_of(*catches, **settings):
    report = estimate_survey(netted(*catches, **settings))
    return SurveyStock(report).of(report.species[0]).as_dict()


def messages(stock):
    return {flag["code"]: flag["message"] for flag in stock["flags"]}
