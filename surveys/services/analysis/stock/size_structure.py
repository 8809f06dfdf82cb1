"""Proportional size distribution (PSD): the share of stock-length fish that are longer still."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

from estimators.stock.means import Interval, logit_interval, wilson_interval
from surveys.models.species import CATEGORIES
from surveys.services.analysis.stock.population import SizedPopulation
from surveys.services.analysis.stock.sample import StockSample


@dataclass(frozen=True)
class Psd:
    """In percent, by category."""

    stock_fish: float
    # Of a category's length and over, and from its length up to the next category's.
    at_least: dict[str, Interval]
    within: dict[str, Interval]

    def as_dict(self) -> dict[str, Any]:
        fish = round(self.stock_fish, 9)
        return {
            "stock_fish": int(fish) if fish == int(fish) else fish,
            **{
                name: self.at_least[name]._asdict() if name in self.at_least else None
                for name in CATEGORIES[1:]
            },
            "incremental": {name: share._asdict() for name, share in self.within.items()},
        }


class _Ratio(NamedTuple):
    """By size group: its share that is of stock length, and its share that is in the category."""

    stock: dict[float, float]
    chosen: dict[float, float]

    def effects(self, psd: float) -> dict[float, float]:
        """Return what a fish of each group adds to (fish in the category) − psd × (stock fish)."""
        return {size: self.chosen[size] - psd * stock for size, stock in self.stock.items()}

    def spreads(self, psd: float) -> dict[float, float]:
        """Return the variance of that among a group's fish, which is 0 unless a length cuts it."""
        return {
            size: max(self.chosen[size] * (1 - 2 * psd) + self.stock[size] * psd**2 - effect**2, 0)
            for size, effect in self.effects(psd).items()
        }


def psd_of_catch(sample: StockSample, lengths: dict[str, float], level: float) -> Psd | None:
    """Return None if no fish is of stock length."""
    stock = {size: sample.share_from(size, lengths["stock"]) for size in sample.numbers}
    fish = sum(sample.numbers[size] * share for size, share in stock.items())
    sized = sum(sample.sized[size] * share for size, share in stock.items())

    def estimate_share(ratio: _Ratio) -> Interval:
        psd = _as_share(sum(sample.numbers[s] * share for s, share in ratio.chosen.items()) / fish)
        if psd in (0, 1):
            return wilson_interval(psd, sized or fish, level)
        guessed = sample.counted_variance(ratio.effects(psd))
        for size, spread in ratio.spreads(psd).items():
            unmeasured = sample.numbers[size] - sample.measured(size)
            guessed += spread * unmeasured * (1 + unmeasured / _lengths_known(sample, size))
        # The number of fish that would give as much doubt if all were measured.
        return wilson_interval(psd, fish / (1 + guessed / (fish * psd * (1 - psd))), level)

    return _by_category(sample, lengths, stock, fish, estimate_share) if fish else None


def psd_of_population(
    sample: StockSample,
    population: SizedPopulation,
    lengths: dict[str, float],
    catch: Psd,
    level: float,
) -> Psd | None:
    """Return None if no fish of stock length are estimated."""
    stock = {size: sample.share_from(size, lengths["stock"]) for size in population.numbers}
    fish = population.add_up(stock)

    def estimate_share(ratio: _Ratio) -> Interval:
        psd = _as_share(population.add_up(ratio.chosen) / fish)
        if psd in (0, 1):
            return wilson_interval(psd, max(catch.stock_fish - sample.counted, 1), level)
        doubts = {s: spread / _lengths_known(sample, s) for s, spread in ratio.spreads(psd).items()}
        variance = population.variance(ratio.effects(psd), doubts, of_ratio=True)
        return logit_interval(psd, math.sqrt(variance) / fish, level)

    return _by_category(sample, lengths, stock, fish, estimate_share) if fish else None


def _lengths_known(sample: StockSample, size: float) -> int:
    """An even spread is a guess, and is trusted as far as two measured fish would be."""
    return sample.measured(size) or 2


def _as_share(value: float) -> float:
    return min(max(round(value, 14), 0.0), 1.0)


def _by_category(
    sample: StockSample,
    lengths: dict[str, float],
    stock: dict[float, float],
    fish: float,
    estimate_share: Callable[[_Ratio], Interval],
) -> Psd:
    def estimate_percent(start: float, end: float) -> Interval:
        chosen = {s: sample.share_from(s, start) - sample.share_from(s, end) for s in stock}
        share = estimate_share(_Ratio(stock, chosen))
        return Interval._make(100.0 * (value or 0) for value in share)

    names, starts = list(lengths), list(lengths.values())
    return Psd(
        fish,
        at_least={name: estimate_percent(lengths[name], math.inf) for name in names[1:]},
        within=dict(zip(names[:-1], map(estimate_percent, starts, starts[1:]), strict=True)),
    )
