"""Surveys that between them fill every kind of table."""

from dataclasses import replace
from uuid import uuid4

from estimators import METHODS, calculate
from surveys.exchange.catch_file.read import read_catch_file
from surveys.services.calculator.saved import Calculation
from surveys.services.survey_data import choices
from surveys.services.survey_data.types import MarkPlan
from tests.builders import survey_data
from tests.conftest import EXAMPLES

ALIVE = "released"


def jewett_data(**changes):
    return replace(read_catch_file(EXAMPLES / "jewett-lake.csv").surveys[0], **changes)


def conflicting():
    """Size 6 has more recaptures than marks, and size 9 has none."""
    data = survey_data(
        "two_sample",
        ("marking", [(6, "", "t", ALIVE, 5), (9, "", "t", ALIVE, 30)]),
        ("recapture", [(6, "t", "", ALIVE, 9), (6, "", "", ALIVE, 8), (9, "", "", ALIVE, 20)]),
    )
    apart = choices.PoolingChoice(species="Trout", cuts=[9], note="Adults")
    return replace(data, choices=choices.Choices((apart,)))


def with_choices():
    """Pooled, M is 199, C 99 and R 19. Size 6 has 150 of the 279 different fish."""
    data = survey_data(
        "two_sample",
        ("marking", [(6, "", "t", ALIVE, 100), (7, "", "t", ALIVE, 99)]),
        ("recapture", [(6, "", "", ALIVE, 50), (7, "", "", ALIVE, 30), (7, "t", "", ALIVE, 19)]),
        ("recapture", [(6, "", "", ALIVE, 500)]),
    )
    torn = replace(data.lifts[-1], uuid=uuid4(), gear="Fyke")
    fish = [*data.fish[:-1], data.fish[-1]._replace(lift=torn)]
    decisions = (
        choices.LeftOutChoice(target=str(torn.uuid), label="3 May", note="The net was torn"),
        choices.MethodChoice(method="chapman", note="To match the 2019 report"),
        choices.ApportionChoice(species="Trout"),
        choices.AboveChoice(species="Trout", size=7),
    )
    return replace(
        data, lifts=[*data.lifts[:-1], torn], fish=fish, choices=choices.Choices(decisions)
    )


def clipped(design, *occasions):
    """An occasion is its period, the mark that it gives, and its catch by marks seen."""
    data = survey_data(
        design,
        *(
            (period, [(6, marks, given, ALIVE, count) for marks, count in caught.items()])
            for period, given, caught in occasions
        ),
        marks=[MarkPlan(given) for _, given, _ in occasions if given],
    )
    for day, (_, given, _) in zip(data.days, occasions, strict=True):
        object.__setattr__(day, "mark", given)
    return data


def open_population(design="jolly_seber"):
    return clipped(
        design,
        ("", "a", {"": 200}),
        ("", "b", {"": 168, "a": 32}),
        ("", "c", {"": 148, "a": 20, "b": 32}),
        ("", "d", {"": 135, "a": 13, "b": 20, "c": 32}),
    )


def migrating():
    return clipped(
        "stratified",
        ("marking", "a", {"": 200}),
        ("marking", "b", {"": 300}),
        ("recapture", "", {"": 350, "a": 40, "b": 10}),
        ("recapture", "", {"": 430, "a": 10, "b": 60}),
    )


def falling_catches():
    data = survey_data(
        "catch_effort", *(("", [(6, "", "", "dead", n)]) for n in (200, 163, 125, 104, 80))
    )
    for lift in data.lifts:
        object.__setattr__(lift, "effort", 4)
    return data


def example_calculation(name):
    inputs = dict(METHODS[name].example.inputs)
    return Calculation(uuid4(), f"Saved {name}", "", name, inputs, calculate(name, **inputs))
