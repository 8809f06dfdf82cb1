"""Catch per effort by gear, over the lifts whose effort is known, empty ones included."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from typing import Any, NamedTuple

from estimators.stock.means import Interval, rate_interval
from surveys.services.analysis.estimate_survey import SurveyEstimates
from surveys.services.survey_data.types import Fish, Lift


class CatchRate(NamedTuple):
    gear: str
    unit: str
    rate: Interval
    lifts: int
    catch: int
    effort: float

    def as_dict(self) -> dict[str, Any]:
        mean, se, lower, upper = self.rate
        return {
            "gear": self.gear or None,
            "unit": self.unit or None,
            **{"mean": mean, "se": se, "lifts": self.lifts, "lower": lower, "upper": upper},
            **{"catch": self.catch, "effort": self.effort},
        }


def lifts_for_rates(report: SurveyEstimates) -> list[Lift]:
    """Return the lifts that count. A removal's later passes fish what the first has thinned."""
    lifts = report.source.lifts
    if report.data.traits.has_passes:
        first = min((lift.pass_number or 0 for lift in lifts), default=0)
        lifts = [lift for lift in lifts if (lift.pass_number or 0) == first]
    return [lift for lift in lifts if lift not in report.left_out]


def estimate_catch_rates(
    lifts: Iterable[Lift], rows: Iterable[Fish], level: float
) -> list[CatchRate]:
    by_gear: dict[tuple[str, str], list[Lift]] = defaultdict(list)
    for lift in lifts:
        if lift.effort:
            by_gear[lift.gear, lift.effort_unit].append(lift)
    caught: Counter[Lift | None] = Counter()
    for row in rows if by_gear else ():
        caught[row.lift] += row.number
    rates = []
    for (gear, unit), own in sorted(by_gear.items()):
        catches, efforts = [caught[lift] for lift in own], [lift.effort or 0 for lift in own]
        rate = rate_interval(catches, efforts, level)
        rates.append(CatchRate(gear, unit, rate, len(own), sum(catches), sum(efforts)))
    return rates
