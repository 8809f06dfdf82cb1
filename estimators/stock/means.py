"""Shares, means and rates, each with its limits."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from estimators.distributions import normal_multiplier, t_multiplier


class Interval(NamedTuple):
    """A figure with its SE and limits, each None where the data give none."""

    estimate: float
    se: float | None = None
    lower: float | None = None
    upper: float | None = None

    @classmethod
    def around(cls, estimate: float, se: float, multiplier: float) -> "Interval":
        """Return even limits, for a figure that is never negative."""
        return cls(estimate, se, max(estimate - multiplier * se, 0), estimate + multiplier * se)


def wilson_interval(share: float, fish: float, level: float) -> Interval:
    """Return a share of so many fish, with Wilson's limits."""
    z, variance = normal_multiplier(level), share * (1 - share) / fish
    centre, reach = share + z * z / fish / 2, z * math.sqrt(variance + (z / fish / 2) ** 2)
    lower, upper = ((centre + side * reach) / (1 + z * z / fish) for side in (-1, 1))
    return Interval(
        share, math.sqrt(variance), max(min(lower, share), 0), min(max(upper, share), 1)
    )


def logit_interval(share: float, se: float, level: float) -> Interval:
    """Return a share inside 0 and 1, with limits that are even in the logarithm of its odds."""
    reach = min(normal_multiplier(level) * se / (share * (1 - share)), 50)
    lower, upper = (share / (share + (1 - share) * math.exp(side * reach)) for side in (1, -1))
    return Interval(share, se, min(lower, share), max(upper, share))


def mean_interval(values: Mapping[float, int], level: float) -> Interval:
    """Return the mean of values that are given with their frequencies, with Student's limits."""
    fish = sum(values.values())
    mean = sum(value * number for value, number in values.items()) / fish
    if fish < 2:
        return Interval(mean)
    squares = sum((value - mean) ** 2 * number for value, number in values.items())
    se = math.sqrt(squares / (fish - 1) / fish)
    return Interval.around(mean, se, t_multiplier(level, fish - 1))


def rate_interval(catches: Sequence[int], efforts: Sequence[float], level: float) -> Interval:
    """Return all the catch over all the effort, with the SE of a ratio over lifts.

    Catches are skewed, so the limits are Student's on the logarithm of the rate.
    """
    lifts, effort = len(catches), sum(efforts)
    rate = sum(catches) / effort
    if lifts < 2:
        return Interval(rate)
    squares = sum((c - rate * e) ** 2 for c, e in zip(catches, efforts, strict=True))
    se = math.sqrt(squares * lifts / (lifts - 1)) / effort
    if se <= 1e-12 * rate:
        # Lifts that happen to agree, as empty ones do, are no proof of the rate.
        return Interval(rate, 0.0)
    factor = math.exp(min(t_multiplier(level, lifts - 1) * se / rate, 50))
    return Interval(rate, se, rate / factor, rate * factor)
