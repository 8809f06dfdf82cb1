"""Relative weight (Wr): each fish's weight as a percentage of the standard for its length."""

from collections import Counter
from dataclasses import dataclass
from typing import Any, NamedTuple

from estimators.stock.means import Interval, mean_interval
from surveys.services.analysis.stock.sample import StockSample
from surveys.services.survey_data.standards import StandardWeight
from surveys.services.survey_data.types import Fish

SUBSTOCK = "substock"
# A fish this many times its standard weight, or as many times under it, is a slip of the pen.
BELIEVED_FACTOR = 3


class MeanCondition(NamedTuple):
    mean: Interval
    fish: int

    def as_dict(self) -> dict[str, Any]:
        mean, se, lower, upper = self.mean
        return {"mean": mean, "se": se, "lower": lower, "upper": upper, "fish": self.fish}


@dataclass(frozen=True)
class Condition:
    # None if no fish has a relative weight.
    overall: MeanCondition | None
    by_category: dict[str, MeanCondition]
    disbelieved: int


def weight_of_one(row: Fish) -> float | None:
    return row.weight or (row.batch_weight if row.number == 1 else None)


def weighed_fish(sample: StockSample) -> Counter[tuple[float, float]]:
    """Return the number of fish of each length and weight."""
    fish: Counter[tuple[float, float]] = Counter()
    for row in sample.select_fish(lambda row: row.length and weight_of_one(row)):
        fish[row.length or 0, weight_of_one(row) or 0] += row.number
    return fish


def estimate_condition(
    fish: Counter[tuple[float, float]],
    standard: StandardWeight,
    lengths: dict[str, float],
    level: float,
) -> Condition:
    starts = {SUBSTOCK: 0.0, **lengths} if "stock" in lengths else {}
    overall: Counter[float] = Counter()
    values: dict[str, Counter[float]] = {name: Counter() for name in starts}
    longest_first, disbelieved = list(reversed(starts.items())), 0
    for (length, weight), number in fish.items():
        relative = standard.relative_weight(length, weight)
        if relative is None:
            continue
        if not 100 / BELIEVED_FACTOR <= relative <= 100 * BELIEVED_FACTOR:
            disbelieved += number
            continue
        overall[relative] += number
        for name, start in longest_first:
            if length >= start - 1e-9:
                values[name][relative] += number
                break

    def average(own: Counter[float]) -> MeanCondition:
        return MeanCondition(mean_interval(own, level), own.total())

    by_category = {name: average(own) for name, own in values.items() if own}
    return Condition(average(overall) if overall else None, by_category, disbelieved)
