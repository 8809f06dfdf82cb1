"""How often the forecast's range holds the further days that a simulated survey really took.

    python -m benchmarks.forecast_calibration [--surveys 400] [--seed 1]

Each survey is forecast partway, then fished on until the board itself shows the goal as reached.
"""

# ruff: noqa: E402
import argparse
import datetime as dt
import os
import statistics
import time
import zlib
from collections.abc import Iterator
from dataclasses import dataclass, replace

import django
import numpy as np
from numpy.random import Generator

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "tests.settings")
django.setup()

from surveys.services.analysis.estimate_survey import SurveyEstimates, estimate_survey
from surveys.services.progress.board import build_progress
from surveys.services.progress.forecast import build_board, passes, recaptures
from surveys.services.progress.forecast.sentences import waits_within_reach
from surveys.services.progress.forecast.waiting_time import Wait, is_precise
from surveys.services.survey_data.types import Day, Fish, Group, Lift, MarkPlan, SurveyData

GROUP = Group("Trout", 6)
MARKS = [MarkPlan("t", period="marking"), MarkPlan("b", period="recapture")]
PRECISION = 0.25


@dataclass(frozen=True)
class Scenario:
    name: str
    size: int
    # The share of the fish caught in a day or a pass.
    p: float
    fished: int
    design: str = "multiple_census"
    marking_days: int = 99
    convention: str = "modern"
    # The CV of p from day to day, and what is left of p after each day.
    swing: float = 0.3
    fade: float = 1


LAKES = (
    Scenario("Marking goes on, day 3", 2000, 0.015, 3),
    Scenario("The same, `manual`", 2000, 0.015, 3, convention="manual"),
    Scenario("Sparse, mostly no recaptures, day 2", 3000, 0.007, 2),
    Scenario("150 fish, day 3", 150, 0.05, 3),
    Scenario("Marking stopped, day 4", 2000, 0.015, 4, marking_days=3),
    Scenario("Two samples, before the second", 1000, 0.025, 4, "two_sample", 4),
    Scenario("Combination, `manual`, day 6", 1500, 0.035, 6, "combination", 5, "manual"),
    Scenario("Catches swing by 70%", 2000, 0.015, 3, swing=0.7),
    Scenario("Catches fade by 10% a day", 2000, 0.015, 3, fade=0.9),
)
STREAMS = tuple(
    Scenario(f"{size} fish, p = {p}, `{convention}`", size, p, 2, "removal", 0, convention, 0)
    for convention in ("modern", "manual")
    for size, p in ((40, 0.5), (100, 0.3), (100, 0.5), (400, 0.3), (400, 0.15), (400, 0.05))
)


def fishing(rng: Generator, scenario: Scenario) -> Iterator[SurveyData]:
    """The survey as it stands after each day or pass, without end."""
    data = SurveyData(
        "Pond", None, "Simulated", scenario.design, scenario.convention, marks=MARKS, groups=[GROUP]
    )
    stock = {"": scenario.size, "t": 0, "b": 0, "b+t": 0}
    removal = scenario.design == "removal"
    while True:
        index = len(data.days)
        period, mark = "", "t" if index < scenario.marking_days else ""
        if scenario.design in ("two_sample", "combination"):
            period, mark = ("marking", "t") if mark else ("recapture", "b")
        day = Day(dt.date(2020, 5, 1) + dt.timedelta(index), period, mark)
        lift = Lift(day, pass_number=index + 1 if removal else None)
        data.days.append(day)
        data.lifts.append(lift)
        luck = rng.gamma(scenario.swing**-2, scenario.swing**2) if scenario.swing else 1
        p = min(scenario.p * luck * scenario.fade**index, 1)
        for marks, caught in [(marks, int(rng.binomial(n, p))) for marks, n in stock.items()]:
            given = "" if mark in marks else mark
            data.fish.append(Fish(lift, day.date, GROUP, marks, given, number=caught))
            stock[marks] -= caught
            if not removal:
                stock["+".join(sorted(filter(None, [given, *marks.split("+")])))] += caught
        yield data


def goals_reached(report: SurveyEstimates) -> tuple[bool, bool]:
    """The target and the precision, as the survey's own estimate has them by now."""
    [row] = build_progress(report)[0].groups
    if report.data.design == "removal":
        return row.met, row.met and is_precise(row.stratum.result, PRECISION)
    return row.met, recaptures.precision_reached(report, row, PRECISION)


def trial(rng: Generator, scenario: Scenario) -> list[tuple[Wait, int] | None]:
    """For the target and the precision: the forecast and the true wait, if one was left."""
    survey = fishing(rng, scenario)
    for _ in range(scenario.fished):
        data = next(survey)
    [group] = build_board(estimate_survey(data), PRECISION).species[0].groups
    waits = [w if w and not w.reached else None for w in (group.target, group.precision)]
    horizon = passes.HORIZON if scenario.design == "removal" else recaptures.HORIZON
    took = [horizon + 1 if wait else 0 for wait in waits]
    for further in range(1, horizon + 1):
        if max(took) < further:
            break
        reached = goals_reached(estimate_survey(next(survey)))
        took = [min(t, further) if done else t for t, done in zip(took, reached, strict=True)]
    return [(wait, days) if wait else None for wait, days in zip(waits, took, strict=True)]


def trials(scenario: Scenario, surveys: int, seed: int) -> list[list[tuple[Wait, int]]]:
    rng = np.random.default_rng([seed, zlib.crc32(scenario.name.encode())])
    results = [trial(rng, scenario) for _ in range(surveys)]
    return [[pair for pair in goal if pair] for goal in zip(*results, strict=True)]


def held(pairs: list[tuple[Wait, int]]) -> float:
    return statistics.mean(wait.span[0] <= took <= wait.span[2] for wait, took in pairs)


def advice(pairs: list[tuple[Wait, int]]) -> tuple[float, float, float]:
    """The shares told to go on, stopped within three passes of the goal, and sent on in vain."""
    cases = [(bool(waits_within_reach([wait], "pass")), took <= 3) for wait, took in pairs]
    stopped, in_vain = cases.count((False, True)), cases.count((True, False))
    return statistics.mean(go for go, _ in cases), stopped / len(cases), in_vain / len(cases)


def _cells(pairs: list[tuple[Wait, int]]) -> str:
    if len(pairs) < 20:
        return f"{len(pairs)} | – | –"
    longer = statistics.mean(took > wait.span[2] for wait, took in pairs)
    return f"{len(pairs)} | {held(pairs):.0%} | {longer:.0%}"


def milliseconds(scenario: Scenario, groups: int = 300) -> tuple[float, float]:
    """For the board with its forecast, and for the progress figures alone."""
    survey = fishing(np.random.default_rng(1), scenario)
    data = [next(survey) for _ in range(scenario.fished)][-1]
    kinds = [Group(f"Species {n // 20}", n % 20) for n in range(groups)]
    fish = [row._replace(group=group) for group in kinds for row in data.fish]
    report = estimate_survey(replace(data, groups=kinds, fish=fish))
    best = []
    for build in (build_board, build_progress):
        times = []
        for _ in range(7):
            start = time.perf_counter()
            build(report)
            times.append(time.perf_counter() - start)
        best.append(min(times) * 1000)
    return best[0], best[1]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--surveys", type=int, default=400)
    parser.add_argument("--seed", type=int, default=1)
    args = parser.parse_args()
    print("| scenario | target: surveys | in range | longer | ±25%: surveys | in range | longer |")
    print("|---|--:|--:|--:|--:|--:|--:|")
    for scenario in LAKES:
        target, precision = trials(scenario, args.surveys, args.seed)
        print(f"| {scenario.name} | {_cells(target)} | {_cells(precision)} |")
    print("\n| removal | surveys | in range | longer | told to go on | wrongly stopped | in vain |")
    print("|---|--:|--:|--:|--:|--:|--:|")
    for scenario in STREAMS:
        _, pairs = trials(scenario, args.surveys, args.seed)
        shares = " | ".join(f"{share:.0%}" for share in advice(pairs))
        print(f"| {scenario.name} | {_cells(pairs)} | {shares} |")
    for scenario in (replace(LAKES[6], fished=10), replace(STREAMS[2], fished=3)):
        board, progress = milliseconds(scenario)
        print(
            f"\n300 size groups, {scenario.design}: the board takes {board:.0f} ms, "
            f"{board - progress:.0f} ms of it for the forecast"
        )


if __name__ == "__main__":
    main()
