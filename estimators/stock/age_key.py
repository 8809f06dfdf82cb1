"""An age-length key: the ages of a few fish of each size group, spread over all of its fish."""

import math
from collections.abc import Callable, Mapping, Sequence

import numpy as np

from estimators.size_model.curve import Array

# The number of aged fish, by age and length.
AgedFish = Mapping[tuple[int, float], int]


class AgeLengthKey:
    """Arrays have a row for each size group, and a column for each of `ages`."""

    def __init__(
        self,
        numbers: Sequence[float],
        aged: Sequence[AgedFish],
        counted_variance: Callable[[Array], float] = lambda effects: 0,
    ) -> None:
        """Every group has aged fish, which are among its `numbers`.

        `counted_variance` is the doubt in a sum over fish that comes of guessing some fish's
        groups. It takes what one fish of each group adds to the sum.
        """
        self.ages = sorted({age for group in aged for age, _ in group})
        column = {age: place for place, age in enumerate(self.ages)}
        sums = np.zeros((3, len(aged), len(self.ages)))
        for row, group in enumerate(aged):
            for (age, length), number in group.items():
                sums[:, row, column[age]] += number, number * length, number * length**2
        self.counts, self._lengths, self._squares = sums
        self.fish, self._counted_variance = float(sum(numbers)), counted_variance
        self._group_shares = np.array(numbers) / self.fish
        self._aged = self.counts.sum(1)
        self.shares: Array = self.counts / self._aged[:, None]
        self.proportions: Array = self._group_shares @ self.shares

    def share_variances(self, column: int) -> Array:
        """Return the variance of an age's share of each group, which is 0 for one aged fish."""
        shares = self.shares[:, column]
        return self._within(shares, shares)

    def proportion_se(self, column: int) -> float:
        shares = self.shares[:, column]
        return math.sqrt(self._variance(shares, shares))

    def mean_length(self, column: int) -> tuple[float, float]:
        """Return an age's mean length, and its SE."""
        counts, lengths = self.counts[:, column], self._lengths[:, column]
        proportion = float(self.proportions[column])
        mean = float(self._group_shares @ (lengths / self._aged)) / proportion
        gaps = lengths - counts * mean
        squares = self._squares[:, column] - 2 * mean * lengths + counts * mean**2
        se = math.sqrt(self._variance(gaps / self._aged, squares / self._aged)) / proportion
        return mean, se if se > 1e-7 * mean else 0.0

    def design_effect(self, scores: Array) -> float:
        """Return the variance of a mean score, over what ageing every fish would give."""
        plain = float(self.proportions @ (scores - self.proportions @ scores) ** 2) / self.fish
        if plain <= 0 or self._aged.sum() >= self.fish:
            return 1.0
        return max(self._variance(self.shares @ scores, self.shares @ scores**2) / plain, 1.0)

    def _within(self, means: Array, mean_squares: Array) -> Array:
        spread = np.maximum(mean_squares - means**2, 0)
        return np.where(self._aged > 1, spread / np.maximum(self._aged - 1, 1), 0)

    def _variance(self, means: Array, mean_squares: Array) -> float:
        """Return that of a mean over all fish, from its mean and mean square in each group."""
        shares = self._group_shares
        gaps = means - shares @ means
        between = shares @ gaps**2 / self.fish + self._counted_variance(gaps / self.fish)
        return float(shares**2 @ self._within(means, mean_squares) + between)
