"""The likelihood of N from any number of mark-recapture samples, and limits from it.

Given its size, each catch is a random draw from the fish then present, so its recaptures are
hypergeometric. Conditioning on the catch leaves each occasion its own capture probability, and
asks nothing of how M came about: marked fish may die, and fish may go back without a mark.
"""

import math
from collections.abc import Iterable

from estimators.display import Series, Step
from estimators.distributions import log_falling, normal_multiplier
from estimators.outcome import Limits
from estimators.result import Result
from estimators.search import CEILING, last_inside
from estimators.text import figure, limit_steps, percent

_CURVE_POINTS = 80


class RecaptureLikelihood:
    """ln L(N) for occasions of (marked, caught, recaptured, removed beforehand).

    At least one occasion must have both marks at large and a catch. N is at least `minimum`.
    """

    def __init__(self, occasions: Iterable[tuple[int, int, int, int]], minimum: int = 0) -> None:
        every = list(occasions)
        self.occasions = [row for row in every if row[0] and row[1]]
        self.fewest = max(minimum, *(gone + m + c - r for m, c, r, gone in every))
        self.recaptures = sum(row[2] for row in self.occasions)
        self.peak = self._find_peak() if self.recaptures else None
        # With no recaptures the likelihood climbs for ever, towards 1.
        self.height = 0.0 if self.peak is None else self._log_likelihood(self.peak)

    def drop(self, n: float) -> float:
        """How far ln L(n) lies below its greatest value."""
        return max(0.0, self.height - self._log_likelihood(n))

    def limits(self, level: float) -> Limits:
        """The whole numbers whose ln L is close enough to the greatest: see `cuts`."""
        below, above = cuts(level, self.recaptures)
        if self.peak is None:
            pairs = sum(m * c for m, c, _, _ in self.occasions)
            far = self.fewest + math.ceil(4 * pairs / below)
            return Limits("likelihood", self._find_limit(far, below, far / 6, self.fewest), None)
        spread = math.exp(1.2 * math.sqrt(2 * above / self.recaptures))
        lower = self._find_limit(self.peak, below, self.peak / spread, self.fewest)
        upper = self._find_limit(self.peak, above, self.peak * spread * spread, CEILING)
        # While a fish may have been missed, the number seen is never given as certain.
        return Limits("likelihood", lower, max(upper, self.fewest + 1))

    def curve(self, start: float, stop: float) -> Series:
        """The relative likelihood, on a grid that is finest where it changes fastest."""
        start = max(start, self.fewest)
        ratio = max(stop, start + 1) / start
        sizes = tuple(start * ratio ** (i / _CURVE_POINTS) for i in range(_CURVE_POINTS + 1))
        return Series("Likelihood", "line", sizes, tuple(math.exp(-self.drop(n)) for n in sizes))

    def _find_limit(self, start: int, cut: float, guess: float, bound: int) -> int:
        root = math.sqrt(cut)
        return last_inside(lambda n: math.sqrt(self.drop(n)) - root, start, guess, bound)

    def _log_likelihood(self, n: float) -> float:
        total = 0.0
        for m, c, r, gone in self.occasions:
            total += log_falling(n - gone - m, c - r) - log_falling(n - gone, c)
        return total

    def _find_peak(self) -> int:
        def fall(n: int) -> float:
            """ln L(n − 1) − ln L(n), scaled by n to be near linear."""
            rise = 0.0
            for m, c, r, gone in self.occasions:
                present = n - gone
                rise += math.log1p((m * c - r * present) / (present * (present - m - c + r)))
            return -rise * n

        first = self.fewest + 1
        if fall(first) > 0:
            return self.fewest
        schnabel = sum(m * c + r * gone for m, c, r, gone in self.occasions) // self.recaptures
        if schnabel > first and fall(schnabel) > 0:
            return last_inside(fall, first, schnabel, CEILING)
        start = max(first, schnabel)
        return last_inside(fall, start, 1.1 * start, CEILING)


def cuts(level: float, recaptures: int) -> tuple[float, float]:
    """How far ln L may fall below and above the likeliest N.

    Above, it is χ²(1)/2. Below, that cut is too tight when recaptures are few, so z gains the
    skewness correction of a Poisson count. With none, L is the chance of no recaptures, and the
    whole of the allowed error goes to the only limit there is.
    """
    z = normal_multiplier(level)
    if not recaptures:
        return -math.log(1 - level), math.inf
    return (z + 1 / (6 * math.sqrt(recaptures))) ** 2 / 2, z * z / 2


def likelihood_steps(result: Result, recaptures: int) -> list[Step]:
    """How likelihood limits came about."""
    below, above = cuts(result.level, recaptures)
    if not recaptures:
        return limit_steps(
            result,
            "every N under which a survey without recaptures is not too unlikely",
            f"P(no recaptures) ≥ {percent(1 - result.level)}",
        )
    return limit_steps(
        result,
        "every N whose log-likelihood is within (z + 1/(6√R))²/2 of the greatest going down, "
        "and z²/2 going up",
        f"ln L falls by {figure(below, 3)} going down, and by {figure(above, 3)} going up",
    )
