"""What the report says of simulated surveys that are fished until the verdict lets the crew go.

python -m benchmarks.forecast_calibration [--surveys 200] [--seed 1]
"""

# ruff: noqa: E402
import argparse
import datetime as dt
import math
import os
import zlib
from collections.abc import Iterator
from dataclasses import dataclass, replace
from statistics import fmean, median
from typing import NamedTuple

import django
import numpy as np
from numpy.random import Generator

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "tests.settings")
django.setup()

from surveys.services.analysis.estimate_survey import estimate_survey
from surveys.services.progress.board import build_board
from surveys.services.progress.verdict.rule import State
from surveys.services.progress.verdict.waits import Wait
from surveys.services.survey_data.types import Day, Fish, Group, Lift, MarkPlan, SurveyData

MARKS = [MarkPlan("t", period="marking"), MarkPlan("b", period="recapture")]
# By size group: its share of the fish, and its relative chance of capture. The last is rare.
SIZES = {5: (0.5, 0.85), 6: (0.3, 1.05), 7: (0.19, 1.3), 12: (0.01, 1.3)}
LONGEST_SURVEY = 40


@dataclass(frozen=True)
class Scenario:
    name: str
    design: str
    size: int
    # The share of the fish caught in a day or a pass, and its CV from one to the next.
    p: float
    swing: float = 0.3
    convention: str = "modern"


SCENARIOS = (
    Scenario("Census", "multiple_census", 2000, 0.03),
    Scenario("Census", "multiple_census", 150, 0.1),
    Scenario("Census", "multiple_census", 3000, 0.005),
    Scenario("Combination", "combination", 1500, 0.04),
    Scenario("Two samples", "two_sample", 1000, 0.05),
    Scenario("Removal", "removal", 40, 0.5, 0),
    Scenario("Removal", "removal", 300, 0.6, 0),
    Scenario("Removal", "removal", 100, 0.35, 0),
    Scenario("Removal", "removal", 400, 0.1, 0),
    Scenario("Catch and effort", "catch_effort", 2000, 0.12, 0.15),
)


class Ending(NamedTuple):
    state: State
    fished: int
    # Half the width of the report's limits, and the total's distance from the truth, as shares.
    margin: float
    error: float
    # The forecast after the third day or the second pass, and the wait that followed.
    wait: Wait | None
    waited: int


def fish_until_told(rng: Generator, scenario: Scenario) -> Iterator[SurveyData]:
    """Yield the survey after each day or pass. Marking ends when the verdict says so."""
    groups = [Group("Trout", size) for size in SIZES]
    data = SurveyData("Pond", None, "Simulated", scenario.design, scenario.convention)
    data = replace(data, marks=MARKS, groups=groups)
    numbers = rng.multinomial(scenario.size, [share for share, _ in SIZES.values()])
    stocks = [{"": int(number), "t": 0, "b": 0, "b+t": 0} for number in numbers]
    traits = data.traits
    period, mark = "marking" * traits.has_periods, "t" * traits.uses_marks
    for index in range(LONGEST_SURVEY):
        day = Day(dt.date(2020, 5, 1) + dt.timedelta(index), period, mark)
        lift = Lift(day, effort=1, pass_number=index + 1 if traits.has_passes else None)
        luck = rng.gamma(scenario.swing**-2, scenario.swing**2) if scenario.swing else 1
        fish = []
        for group, stock, (_, taste) in zip(groups, stocks, SIZES.values(), strict=True):
            p = min(scenario.p * luck * taste, 1)
            for marks, caught in [(marks, int(rng.binomial(n, p))) for marks, n in stock.items()]:
                given = "" if mark in marks else mark
                fish.append(Fish(lift, day.date, group, marks, given, number=caught))
                stock[marks] -= caught
                if mark:
                    stock["+".join(sorted(filter(None, [given, *marks.split("+")])))] += caught
        data = replace(
            data, days=[*data.days, day], lifts=[*data.lifts, lift], fish=data.fish + fish
        )
        if period == "marking":
            if build_board(estimate_survey(data)).verdict.state != State.MORE:
                period, mark = "recapture", "b"
        else:
            yield data


def run_survey(rng: Generator, scenario: Scenario) -> Ending:
    wait, waited = None, 0
    for data in fish_until_told(rng, scenario):
        [entry] = build_board(estimate_survey(data)).species
        waited += wait is not None
        if entry.verdict.state not in (State.MORE, State.NONE):
            break
        if wait is None and len(data.days) >= 3 - data.traits.has_passes:
            wait = entry.forecast.precision
    total, margin = entry.species.total, math.inf
    if total.estimate and total.upper is not None and total.lower is not None:
        margin = (total.upper - total.lower) / 2 / total.estimate
    error = abs(total.estimate - scenario.size) / total.estimate if total.estimate else math.inf
    return Ending(entry.verdict.state, len(data.days), margin, error, wait, waited)


def run_surveys(scenario: Scenario, surveys: int, seed: int) -> list[Ending]:
    rng = np.random.default_rng([seed, zlib.crc32(repr(scenario).encode())])
    return [run_survey(rng, scenario) for _ in range(surveys)]


def describe(endings: list[Ending]) -> list[str]:
    stopped = [ending for ending in endings if ending.state == State.ENOUGH]
    cells = [f"{median(e.fished for e in endings):g}", f"{len(stopped) / len(endings):.0%}"]
    if len(stopped) < 20:
        return [*cells, *"––––"]
    held = [(e.wait.low or 99) <= e.waited <= (e.wait.high or 99) for e in stopped if e.wait]
    return [
        *cells,
        f"±{median(e.margin for e in stopped):.0%}",
        f"{fmean(e.margin <= 0.3 for e in stopped):.0%}",
        f"{fmean(e.error <= 0.25 for e in stopped):.0%}",
        f"{fmean(held):.0%}" if len(held) >= 20 else "–",
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--surveys", type=int, default=200)
    parser.add_argument("--seed", type=int, default=1)
    args = parser.parse_args()
    print("| survey | fished | stop | limits | within ±30% | truth within ±25% | wait in range |")
    print("|---|--:|--:|--:|--:|--:|--:|")
    for scenario in SCENARIOS:
        for convention in ("modern", "manual"):
            endings = run_surveys(replace(scenario, convention=convention), args.surveys, args.seed)
            name = f"{scenario.name}, {scenario.size:,} fish, p = {scenario.p}, `{convention}`"
            print(f"| {' | '.join([name, *describe(endings)])} |", flush=True)


if __name__ == "__main__":
    main()
