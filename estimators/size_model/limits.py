"""A weighted sum of the groups' numbers, such as legal fish or biomass, with its limits."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from estimators.distributions import normal_multiplier
from estimators.size_model.curve import Array
from estimators.size_model.fit import Fit


class Sum(NamedTuple):
    estimate: float
    lower: float
    upper: float
    # The doubt from the fitted chances, from which fish happened to be caught, and from the
    # sizes of the fish that were only counted.
    fit_variance: float
    catch_variance: float
    counted_variance: float

    @property
    def se(self) -> float:
        return math.sqrt(self.fit_variance + self.catch_variance + self.counted_variance)


def sum_groups(
    fit: Fit,
    weights: Array,
    *,
    sizes: Array,
    seen: Array,
    minimum: float,
    level: float,
    counted_variance: Callable[[Array], float] | None = None,
) -> Sum:
    """Return Σ weight × size, with limits that allow for three kinds of doubt.

    `sizes` are the fit's own, raised to `seen`, the fish of each group that were handled.
    `minimum` leaves out those whose size is a guess. `counted_variance` takes the effect on the
    sum of one more unmarked fish in each group and sample.
    """
    estimate, missed = float(weights @ sizes), weights * (sizes - seen)
    unseen = float(missed.sum())
    gradient = -(weights * fit.sizes) @ fit.chance_slopes
    direction = fit.covariance @ gradient
    of_fit = max(float(gradient @ direction), 0)
    of_catch = float((weights**2 * fit.sizes) @ (fit.catch_variance / fit.chance**2))
    of_counted = 0.0
    if counted_variance:
        effects = (weights / fit.chance)[:, None] + fit.pull_of_unmarked @ direction
        of_counted = counted_variance(effects)
    one_fish = float(weights @ missed) / unseen if unseen > 0 else float(weights.max())
    # A whole number of fish stands for the half fish on each side of it.
    floor = minimum - one_fish / 2
    height = estimate - floor
    reaches = (
        _reaches_of_fit(unseen, of_fit, level, is_removal=fit.samples.is_removal),
        _reaches_of_counts(height, of_catch + of_counted, unseen * one_fish, level),
    )
    down, up = (
        math.hypot(*(math.log(max(1 + reach / height, 1e-12)) for reach in side))
        for side in zip(*reaches, strict=True)
    )
    lower, upper = floor + height * math.exp(-down), floor + height * math.exp(up)
    if np.isin(weights, (0, 1)).all():
        lower, upper = math.floor(lower + 0.5), math.floor(upper + 0.5)
    return Sum(estimate, max(lower, minimum), upper, of_fit, of_catch, of_counted)


def _reaches_of_fit(
    unseen: float, variance: float, level: float, *, is_removal: bool
) -> tuple[float, float]:
    """An error in the chance of capture multiplies the fish not seen, so they are log-normal."""
    unseen = max(unseen, math.sqrt(variance) / 3, 1e-9)
    relative = variance / unseen**2
    # With marks their logarithm is linear in the coefficients. In a removal it bends, and the
    # log-normal of the same mean and variance holds better.
    spread = normal_multiplier(level) * math.sqrt(math.log1p(relative) if is_removal else relative)
    return unseen * math.expm1(-spread), unseen * math.expm1(spread)


def _reaches_of_counts(
    mean: float, variance: float, poisson: float, level: float
) -> tuple[float, float]:
    """The few fish that stand for many are a count, whose doubt is a gamma distribution.

    The upper limit takes half a fish more, as Jeffreys' limits for a count do.
    """
    from scipy.special import gammaincinv

    if variance <= 1e-12 * mean**2:
        return 0, 0
    shape, tail = mean**2 / variance, (1 - level) / 2
    more = max(1 - poisson / variance, 0) / 2
    low, high = gammaincinv(np.array([shape, shape + more]), [tail, 1 - tail]) * variance / mean
    return min(low - mean, 0), max(high - mean, 0)
