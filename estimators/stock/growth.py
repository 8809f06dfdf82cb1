"""The von Bertalanffy curve, by least squares, with profile limits.

For a given K the curve is a straight line in exp(−K·age). So the only search is over K, on grids
of fixed size, which needs no starting values and always ends.
"""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from estimators.distributions import t_multiplier
from estimators.size_model.curve import Array
from estimators.stock.means import Interval

# The number of fish by age, which may hold a part of a year, and length.
AgedFish = Mapping[tuple[float, float], int]

FEWEST_FISH = 10
FEWEST_AGES = 4
_K_GRID = np.geomspace(0.002, 5, 200)
_ZOOMS, _ZOOM_POINTS = 5, 41


class GrowthCurve(NamedTuple):
    l_infinity: Interval
    k: Interval
    t0: Interval
    residual_sd: float
    fish: int

    def length_at(self, age: float) -> float:
        return -self.l_infinity.estimate * math.expm1(-self.k.estimate * (age - self.t0.estimate))


class _Lines(NamedTuple):
    """For each K, the line of length on x = exp(−K·years since the youngest age)."""

    slope: Array
    # The mean of x, and its sum of squares.
    centre: Array
    spread: Array
    squares: Array


class _Sample:
    def __init__(self, aged: AgedFish) -> None:
        ages, lengths = np.array(list(aged), float).T
        numbers = np.array(list(aged.values()), float)
        self.ages, place = np.unique(ages, return_inverse=True)
        self.numbers = np.bincount(place, numbers)
        self.means = np.bincount(place, numbers * lengths) / self.numbers
        self.within = float(numbers @ (lengths - self.means[place]) ** 2)
        self.fish = int(numbers.sum())
        self.mean = float(self.numbers @ self.means) / self.fish

    def fit_lines(self, k: Array) -> _Lines:
        x = np.exp(-np.outer(k, self.ages - self.ages[0]))
        centre = x @ self.numbers / self.fish
        x -= centre[:, None]
        spread = x**2 @ self.numbers
        slope = x @ (self.numbers * (self.means - self.mean)) / spread
        misses = self.means - self.mean - slope[:, None] * x
        return _Lines(slope, centre, spread, self.within + misses**2 @ self.numbers)

    def find_best_k(self) -> float:
        grid = _K_GRID
        for _ in range(_ZOOMS):
            best = int(self.fit_lines(grid).squares.argmin())
            low, high = grid[max(best - 1, 0)], grid[min(best + 1, len(grid) - 1)]
            grid = np.linspace(low, high, _ZOOM_POINTS)
        return float(grid.mean())

    def find_k_limit(self, best: float, end: float, most_squares: float) -> float | None:
        """Return the K furthest toward `end` that fits well enough, or None if `end` does."""
        if self.fit_lines(np.array([end])).squares[0] <= most_squares:
            return None
        for _ in range(_ZOOMS):
            grid = np.geomspace(best, end, _ZOOM_POINTS)
            fitting = np.flatnonzero(self.fit_lines(grid[:-1]).squares <= most_squares)
            best, end = grid[fitting.max(initial=0) :][:2]
        return float(best)


def fit_growth(aged: AgedFish, level: float) -> GrowthCurve | None:
    """Return None unless the lengths rise with age and clearly level off.

    There must be `FEWEST_FISH` of `FEWEST_AGES`.
    """
    sample = _Sample(aged)
    k = sample.find_best_k()
    slope, centre, _, squares = (float(part[0]) for part in sample.fit_lines(np.array([k])))
    variance = squares / (sample.fish - 3)
    most_squares = squares + variance * t_multiplier(level, sample.fish - 3) ** 2
    low, high = (sample.find_k_limit(k, end, most_squares) for end in _K_GRID[[0, -1]])
    if slope > -1e-9 * sample.mean or low is None or high is None:
        return None
    top = sample.mean - slope * centre
    t0 = float(sample.ages[0]) + math.log(-slope / top) / k
    left = np.exp(-k * (sample.ages - t0))
    # Those of K and t₀ are over L∞, so that the unit of length has no bearing on the inverse.
    slopes = np.array([1 - left, (sample.ages - t0) * left, -k * left])
    information = (slopes * sample.numbers) @ slopes.T
    if np.linalg.cond(information) > 1e14:
        return None
    ses = np.sqrt(variance * np.abs(np.diag(np.linalg.inv(information)))) / [1, top, top]
    tops, starts = _profile_limits(sample, np.r_[k, np.geomspace(low, high, 400)], most_squares)
    return GrowthCurve(
        l_infinity=_enclose(top, ses[0], *tops),
        k=_enclose(k, ses[1], low, high),
        t0=_enclose(t0, ses[2], *starts),
        residual_sd=math.sqrt(variance),
        fish=sample.fish,
    )


def _enclose(estimate: float, se: float, lower: float | None, upper: float | None) -> Interval:
    """In a perfect fit, rounding can leave a limit on the wrong side."""
    if lower is None or upper is None:
        return Interval(estimate, float(se))
    return Interval(estimate, float(se), min(lower, estimate), max(upper, estimate))


def _profile_limits(
    sample: _Sample, k: Array, most_squares: float
) -> tuple[tuple[float, float], tuple[float | None, float | None]]:
    """Return the extremes of L∞ and of t₀ among the curves that fit well enough."""
    slope, centre, spread, squares = sample.fit_lines(k)
    slack, mean = np.maximum(most_squares - squares, 0), sample.mean
    top, reach = mean - slope * centre, np.sqrt(slack * (1 / sample.fish + centre**2 / spread))
    tops = max(float((top - reach).min()), 0), float((top + reach).max())
    # t₀ is where the line meets zero, and Fieller's theorem gives the limits of that.
    a, b, c = slope**2 - slack / spread, mean * slope, mean**2 - slack / sample.fish
    if (a <= 0).any() or (b >= 0).any() or (c <= 0).any():
        return tops, (None, None)
    root = np.sqrt(np.maximum(b**2 - a * c, 0))
    starts = (
        sample.ages[0] - np.log(centre + np.array([-b + root, np.maximum(-b - root, 0)]) / a) / k
    )
    return tops, (float(starts.min()), float(starts.max()))
