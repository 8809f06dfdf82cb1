"""A wait of uncertain length, and the fixed draws from which it is worked out."""

from dataclasses import dataclass
from functools import cached_property
from statistics import NormalDist

import numpy as np
from numpy.typing import NDArray

from estimators import Result

Array = NDArray[np.float64]

# A lattice in place of random numbers: the same counts always give the same forecast.
DRAWS = 127
UNIFORM = [(np.arange(DRAWS) * step % DRAWS + 0.5) / DRAWS for step in (1, 24, 68)]
NORMAL = [np.array([NormalDist().inv_cdf(u) for u in column]) for column in UNIFORM]
RANGE = (0.1, 0.9)


@dataclass(frozen=True, eq=False)
class Wait:
    """`chances[n]` is the chance that n more days, or passes, are enough."""

    chances: Array

    @property
    def horizon(self) -> int:
        return len(self.chances) - 1

    @cached_property
    def span(self) -> tuple[int, int, int]:
        """The low end, the middle and the high end. Past the horizon is horizon + 1."""
        low, likely, high = self.chances.searchsorted((RANGE[0], 0.5, RANGE[1])).tolist()
        return low, likely, high

    @property
    def likely(self) -> int:
        return self.span[1]

    @property
    def reached(self) -> bool:
        return bool(self.chances[0] == 1)


def waits_from_draws(needed: NDArray[np.int64], horizon: int) -> list[Wait]:
    """Return a wait for each row of draws."""
    bins = horizon + 2
    cells = np.minimum(needed, horizon + 1) + bins * np.arange(len(needed))[:, None]
    counts = np.bincount(cells.ravel(), minlength=bins * len(needed)).reshape(-1, bins)
    return [Wait(row) for row in counts.cumsum(axis=1)[:, :-1] / DRAWS]


def gamma_draws(shape: Array, normal: Array) -> Array:
    """Wilson and Hilferty's cube of a normal, which costs far less than exact quantiles."""
    root = np.maximum(1 - 1 / (9 * shape) + normal / (3 * np.sqrt(shape)), 0.01)
    return np.asarray(shape * root * root * root)


def is_precise(result: Result, precision: float) -> bool:
    """Whether half the width of the limits is within that share of the estimate."""
    if not result.estimate or result.lower is None or result.upper is None:
        return False
    return (result.upper - result.lower) / 2 <= precision * result.estimate
