"""Profile likelihoods of a removal: with a constant p, and with fish that grow wary."""

import math
from collections.abc import Callable

from estimators.distributions import log_falling
from estimators.removal.passes import Passes
from estimators.search import CEILING, first_true, last_true

_SEARCH_LIMIT = 1e12  # times the catch; beyond it the slope is all rounding error
_HALVINGS = 26


def constant(passes: Passes, size: float) -> float:
    """ln L(N) with one capture probability for every pass."""
    exposed = passes.k * size - passes.x
    return log_falling(size, passes.total) + _log_binomial(passes.total, exposed)


def wary(passes: Passes, size: float) -> float:
    """ln L(N) when the first pass has a capture probability of its own."""
    first, later = passes.catches[0], passes.after_first()
    exposed = later.k * (size - first) - later.x
    return (
        log_falling(size, passes.total)
        + _log_binomial(first, size)
        + _log_binomial(later.total, exposed)
    )


def best_constant(passes: Passes) -> float | None:
    """The real N at which `constant` is greatest, if there is one."""
    _, k, t, x = passes
    if 2 * x <= (k - 1) * t - k:
        return None
    return _find_peak(lambda n: _constant_slope(passes, n), t)


def best_whole(passes: Passes) -> int | None:
    """The whole N at which `constant` is greatest, for catches that decline."""
    n = first_true(lambda n: _constant_slope(passes, n + 0.5) <= 0, passes.total)
    if n == CEILING:
        return None
    # The summit is within half a fish of n, and the curve falls more gently to its right.
    return n + 1 if constant(passes, n + 1) > constant(passes, n) else n


def best_wary(passes: Passes) -> float | None:
    """The real N at which `wary` is greatest, if there is one."""
    first = passes.catches[0]
    _, k, t, x = passes.after_first()
    # ln L tends to its limit as a/N, so it has a summit only where a is above zero.
    if t * (2 * x + t - k * (t - 1)) + k * first <= 0:
        return None

    def slope(n: float) -> float:
        later = k * _log_escape_probability(t, k * (n - first) - x)
        return (
            _log_falling_factorial_slope(n, passes.total)
            + _log_escape_probability(first, n)
            + later
        )

    return _find_peak(slope, passes.total)


def _constant_slope(passes: Passes, size: float) -> float:
    _, k, t, x = passes
    return _log_falling_factorial_slope(size, t) + k * _log_escape_probability(t, k * size - x)


def _log_binomial(caught: int, exposed: float) -> float:
    """ln(pᶜ qᵉ⁻ᶜ) at p = c/e."""
    if caught == 0 or caught >= exposed:
        return 0.0
    return caught * math.log(caught / exposed) + (exposed - caught) * _log_escape_probability(
        caught, exposed
    )


def _log_escape_probability(caught: int, exposed: float) -> float:
    if caught == 0:
        return 0.0
    return math.log1p(-caught / exposed) if caught < exposed else -math.inf


def _log_falling_factorial_slope(n: float, terms: int) -> float:
    """The slope of ln(n!/(n − terms)!): a difference of digammas, taken without cancellation."""
    low, high, slope = n - terms + 0.5, n + 0.5, 0.0
    while low < 8:
        slope += 1 / (low + 0.5) - 1 / (high + 0.5)
        low += 1
        high += 1
    a, b = 1 / (high * high), 1 / (low * low)
    return slope + math.log1p(terms / low) + (a - b) / 24 - 7 * (a * a - b * b) / 960


def _find_peak(slope: Callable[[float], float], total: int) -> float | None:
    """Where a slope that starts at N = T turns from rising to falling."""
    low, high = 0.0, total / 4
    while slope(total + high) > 0:
        low, high = high, 4 * high
        if high > _SEARCH_LIMIT * total:
            return None
    return total + last_true(lambda missed: slope(total + missed) > 0, low, high, _HALVINGS)
