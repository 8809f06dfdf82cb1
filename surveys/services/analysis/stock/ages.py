"""A species' ages: its key, and each age's share, mean length and number."""

import math
from collections import Counter, defaultdict
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from estimators import Result
from estimators.checks import Options
from estimators.distributions import normal_multiplier, t_multiplier
from estimators.outcome import Limits, estimated
from estimators.size_model.curve import Array
from estimators.stock.age_key import AgeLengthKey
from estimators.stock.means import Interval, wilson_interval
from surveys.services.analysis.stock.population import SizedPopulation, variance_of
from surveys.services.analysis.stock.sample import StockSample
from surveys.services.survey_data.types import Fish

AGE_LENGTH_KEY = "age_length_key"
FEWEST_TO_COMPARE = 10
UNEVEN_AGEING = 3


@dataclass(frozen=True)
class AgeClass:
    age: int
    aged: int
    proportion: Interval
    mean_length: Interval | None
    abundance: Result | None

    def as_dict(self) -> dict[str, Any]:
        figures: dict[str, Any] = {"age": self.age, "aged": self.aged}
        for name, figure in (("proportion", self.proportion), ("mean_length", self.mean_length)):
            keys = (name, f"{name}_se", f"{name}_lower", f"{name}_upper")
            figures |= zip(keys, figure or [None] * 4, strict=True)
        return figures | {"abundance": self.abundance and self.abundance.as_dict()}


def aged_fish(sample: StockSample) -> list[Fish]:
    return sample.select_fish(
        lambda row: row.age is not None and row.length, lambda row: row.age is not None
    )


class SpeciesAges:
    def __init__(self, sample: StockSample, aged: list[Fish], options: Options) -> None:
        """Where no aged fish has a size, they are taken as a random sample of the catch."""
        self._sample, self._options = sample, options
        by_size: dict[float | None, Counter[tuple[int, float]]] = defaultdict(Counter)
        # The aged fish that were measured, by age and length. Only here is a part of a year kept.
        self.measured: Counter[tuple[float, float]] = Counter()
        self.parts_of_years = {round((row.age or 0) % 1, 6) for row in aged} - {0}
        for row in aged:
            size, age = row.group.size, row.age or 0
            by_size[size][int(age), row.length or (size or 0) + sample.width / 2] += row.number
            if row.length:
                self.measured[age, row.length] += row.number
        # The key's size groups, and the catch of those that it lacks.
        self.sizes = sorted(size for size in by_size if size is not None)
        self.unaged = {s: n for s, n in sample.numbers.items() if self.sizes and s not in by_size}
        # Aged fish that have no place in the key.
        self.unsized = by_size[None].total() if self.sizes else 0
        if self.sizes:
            groups = [by_size[size] for size in self.sizes]
            self.numbers = [max(sample.numbers.get(s, 0), by_size[s].total()) for s in self.sizes]
            self.key = AgeLengthKey(self.numbers, groups, self._counted_variance)
        else:
            self.numbers = []
            self.key = AgeLengthKey([by_size[None].total()], [by_size[None]])

    def _counted_variance(self, effects: Array) -> float:
        return self._sample.counted_variance(self._by_size(effects))

    def _by_size(self, values: Array) -> dict[float, float]:
        return dict(zip(self.sizes, values.tolist(), strict=True))

    @cached_property
    def catches(self) -> dict[int, float]:
        """The catch of each age, in the size groups that have aged fish."""
        catches = (self.key.proportions * self.key.fish).round(9).tolist()
        return dict(zip(self.key.ages, catches, strict=True))

    def mean_age(self, year: int) -> float:
        """Of the measured fish of that year of age."""
        own = [(age, fish) for (age, _), fish in self.measured.items() if int(age) == year]
        return sum(age * fish for age, fish in own) / sum(fish for _, fish in own) if own else year

    @property
    def is_chosen_by_size(self) -> bool:
        """Whether some size group with enough fish to tell was aged far less often than another."""
        rates = [
            counts.sum() / number
            for number, counts in zip(self.numbers, self.key.counts, strict=False)
            if number >= FEWEST_TO_COMPARE
        ]
        return bool(rates and max(rates) > UNEVEN_AGEING * min(rates))

    def list_key(self) -> list[tuple[float, float, dict[int, int]]]:
        """Return each size group caught, with its catch and its aged fish by age."""
        rows: list[tuple[float, float, dict[int, int]]] = [
            (s, n, {}) for s, n in self.unaged.items()
        ]
        for size, number, counts in zip(self.sizes, self.numbers, self.key.counts, strict=False):
            aged = {age: int(n) for age, n in zip(self.key.ages, counts, strict=True) if n}
            rows.append((size, number, aged))
        return sorted(rows, key=lambda row: row[0])

    def describe_classes(
        self, population: SizedPopulation | None, total: Result | None
    ) -> list[AgeClass]:
        """The numbers are shares of `population`, or of `total` if the key has no size groups."""
        classes = []
        for column, age in enumerate(self.key.ages):
            aged, share = int(self.key.counts[:, column].sum()), self._proportion(column)
            if self.sizes:
                length = self._mean_length(column, aged)
                number = self._number_by_size(column, aged, population) if population else None
            else:
                length, number = None, total and self._number_of_total(share, aged, total)
            classes.append(AgeClass(age, aged, share, length, number))
        return classes

    def _proportion(self, column: int) -> Interval:
        share, se = min(float(self.key.proportions[column]), 1), self.key.proportion_se(column)
        # The size of a plain sample that would leave as much doubt.
        fish = share * (1 - share) / se**2 if se > 1e-9 else 0
        fish = fish or float(self.key.counts.sum())
        return wilson_interval(share, fish, self._options.level)._replace(se=se)

    def _mean_length(self, column: int, aged: int) -> Interval:
        mean, se = self.key.mean_length(column)
        if aged < 2 or not se:
            return Interval(mean, se)
        return Interval.around(mean, se, t_multiplier(self._options.level, aged - 1))

    def _number_by_size(self, column: int, aged: int, population: SizedPopulation) -> Result | None:
        shares = self._by_size(self.key.shares[:, column])
        number = population.add_up(shares)
        if not number or population.unusable_strata(shares):
            return None
        doubts = self._by_size(self.key.share_variances(column))
        variance = population.variance(shares, doubts)
        return self._as_result(number, variance, aged, population.has_upper_limit(shares))

    def _number_of_total(self, share: Interval, aged: int, total: Result) -> Result | None:
        if not total.estimate or (variance := variance_of(total)) is None:
            return None
        of_share = max(total.estimate**2 - variance, 0) * (share.se or 0) ** 2
        of_total = share.estimate**2 * variance
        number = total.estimate * share.estimate
        return self._as_result(number, of_share + of_total, aged, total.upper is not None)

    def _as_result(self, number: float, variance: float, aged: int, is_bounded: bool) -> Result:
        spread = math.sqrt(math.log1p(variance / number**2))
        factor = math.exp(normal_multiplier(self._options.level) * spread)
        return estimated(
            AGE_LENGTH_KEY,
            self._options,
            estimate=number,
            se=math.sqrt(variance),
            limits=Limits("lognormal", number / factor, number * factor if is_bounded else None),
            minimum=min(aged, math.floor(number)),
            flags=(),
            details={},
        )
