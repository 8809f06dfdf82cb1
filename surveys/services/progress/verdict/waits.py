"""The verdict's look ahead as numbers with ranges, for the API and the table's twins."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

from surveys.services.progress.verdict.counts import SpeciesCounts
from surveys.services.progress.verdict.outlook import Standing, expect_catches
from surveys.services.progress.verdict.rule import Projection, Rule, Verdict, count_text

HORIZONS = {"day": 30, "pass": 6}
# The normal deviate of the 90th percentile.
LUCK = 1.28


class Wait(NamedTuple):
    """Further days or passes. None is past the horizon."""

    low: int | None
    likely: int | None
    high: int | None
    horizon: int


@dataclass(frozen=True)
class Forecast:
    target: Wait | None = None
    precision: Wait | None = None
    # The low end, middle and high end of what a removal's next pass would catch.
    next_catch: tuple[int, int, int] | None = None
    text: str = ""


def forecast_species(rule: Rule, counts: SpeciesCounts, verdict: Verdict) -> Forecast:
    if verdict.projection is None:
        return Forecast()
    unit = "pass" if rule.traits.has_passes else "day"
    wait = _find_wait(verdict.projection, rule.is_enough, HORIZONS[unit])
    if wait.likely == 0:
        text = f"The species has enough for about ±{rule.goal}%."
    else:
        further = count_text(wait.likely or wait.horizon, f"more {unit}")
        text = f"To reach ±{rule.goal}%, {'about' if wait.likely else 'over'} {further}."
    if rule.traits.has_passes:
        return Forecast(None, wait, _next_catch(counts), text)
    target = _find_wait(verdict.projection, lambda s: s.recaptures >= rule.target, wait.horizon)
    return Forecast(target, wait, None, text)


def _find_wait(project: Projection, reached: Callable[[Standing], bool], horizon: int) -> Wait:
    low, likely, high = (
        next((n for n, s in enumerate(islice(project(luck), horizon + 1)) if reached(s)), math.inf)
        for luck in (LUCK, 0, -LUCK)
    )
    # The verdict goes by the likeliest course, so no luck makes a wait of none, or unmakes it.
    span = (min(max(low, 1), likely), likely, max(high, likely) if likely else 0)
    ends = [None if more == math.inf else int(more) for more in span]
    return Wait(ends[0], ends[1], ends[2], horizon)


def _next_catch(counts: SpeciesCounts) -> tuple[int, int, int]:
    # The square root of a Poisson count is nearly normal, with a deviation of a half.
    root, lucky = (math.sqrt(next(expect_catches(counts, luck))) for luck in (0, LUCK))
    spread = math.hypot(root - lucky, LUCK / 2)
    return round(max(root - spread, 0) ** 2), round(root**2), round((root + spread) ** 2)
