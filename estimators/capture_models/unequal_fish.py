"""Estimates for fish that differ in catchability, from how often each was caught."""

import math
from collections.abc import Callable, Sequence
from functools import cache
from typing import Any, NamedTuple

from estimators import checks
from estimators.capture_models.histories import (
    HISTORY_ARGUMENTS,
    Captures,
    count_captures,
    read_histories,
)
from estimators.capture_models.unseen import INTERVALS, LOG_INTERVAL, estimate_from_unseen
from estimators.checks import Options
from estimators.docstrings import fill_docstring
from estimators.outcome import unestimated
from estimators.result import Flag, Result

_NONE_CAUGHT_TWICE = Flag(
    "none_caught_twice",
    "invalid",
    "No fish was caught exactly twice, and Chao's formula divides by their number. Sample on "
    "more occasions, or use the jackknife.",
)
_HIGHEST_ORDER = 5
# χ² on one degree of freedom at 5%. CAPTURE chooses the order by the rounded figure.
_CRITICAL, _CRITICAL_ROUNDED = 3.8415, 3.84
_fill_docstring = fill_docstring(histories=HISTORY_ARGUMENTS, interval=LOG_INTERVAL)


class _Fit(NamedTuple):
    size: float
    variance: float
    details: dict[str, Any]


@_fill_docstring
def chao(
    *,
    histories: Sequence[str],
    frequencies: Sequence[int] | None = None,
    convention: str = "manual",
    level: float = 0.95,
    interval: str | None = None,
) -> Result:
    """Chao's estimate, a lower bound where some fish are easier to catch than others.

    Args:
        $histories
        $settings
        $interval

    Returns:
        $result
        `details["times_caught"]` has the fish caught once, twice, and so on.

    Raises:
        $invalid_input

    Source:
        Chao 1987, as Program CAPTURE offers it for model Mh.

    Example:
        Simulated: 60 fish caught once, 20 twice and 5 on all three occasions. N = 85 + 60²/40.

        >>> result = chao(histories=["100", "011", "111"], frequencies=[60, 20, 5])
        >>> round(result.estimate), round(result.se)
        (175, 32)
    """
    options = checks.options(convention, level, interval, INTERVALS)
    return _estimate(
        "chao", _fit_chao, count_captures(read_histories(histories, frequencies)), options
    )


@_fill_docstring
def jackknife(
    *,
    histories: Sequence[str],
    frequencies: Sequence[int] | None = None,
    convention: str = "manual",
    level: float = 0.95,
    interval: str | None = None,
) -> Result:
    """The interpolated jackknife, for fish that differ in catchability (model Mh).

    Args:
        $histories
        $settings
        $interval

    Returns:
        $result
        `details["orders"]` has the estimate, variance and test of each order.

    Raises:
        $invalid_input

    Source:
        Burnham and Overton 1978 and 1979, as in Program CAPTURE.

    Example:
        Simulated: 60 fish caught once, 20 twice and 5 on all three occasions.

        >>> result = jackknife(histories=["100", "011", "111"], frequencies=[60, 20, 5])
        >>> round(result.estimate), round(result.se)
        (141, 11)
    """
    options = checks.options(convention, level, interval, INTERVALS)
    return _estimate(
        "jackknife", _fit_jackknife, count_captures(read_histories(histories, frequencies)), options
    )


@_fill_docstring
def sample_coverage(
    *,
    histories: Sequence[str],
    frequencies: Sequence[int] | None = None,
    convention: str = "manual",
    level: float = 0.95,
    interval: str | None = None,
) -> Result:
    """The sample coverage estimate, where both fish and occasions differ (model Mth).

    Args:
        $histories
        $settings
        $interval

    Returns:
        $result
        `details` has the `coverage`, and `cv`, the variation in catchability between fish.

    Raises:
        $invalid_input

    Source:
        Chao, Lee and Jeng 1992, as Program CAPTURE offers it for model Mth.

    Example:
        Simulated: 60 fish caught once, 20 twice and 5 on all three occasions.

        >>> result = sample_coverage(histories=["100", "011", "111"], frequencies=[60, 20, 5])
        >>> round(result.estimate), round(result.se)
        (254, 63)
    """
    options = checks.options(convention, level, interval, INTERVALS)
    return _estimate(
        "sample_coverage",
        _fit_coverage,
        count_captures(read_histories(histories, frequencies)),
        options,
    )


def _estimate(
    method: str, fit: Callable[[Captures], _Fit | Flag], captures: Captures, options: Options
) -> Result:
    seen, details, flags = captures.fish, captures.details(), captures.flags()
    found = fit(captures) if captures.recaptures else flags[0]
    if isinstance(found, Flag):
        return unestimated(method, options, minimum=seen, flags=[found], details=details)
    return estimate_from_unseen(
        method,
        options,
        seen=seen,
        unseen=found.size - seen,
        variance=found.variance,
        flags=flags,
        details=details | found.details,
    )


def _fit_chao(captures: Captures) -> _Fit | Flag:
    once, twice = captures.times[:2]
    if not twice:
        return _NONE_CAUGHT_TWICE
    ratio = once / twice
    variance = twice * (ratio**4 / 4 + ratio**3 + ratio**2 / 2)
    return _Fit(captures.fish + once * ratio / 2, variance, {})


@cache
def _jackknife_weights(order: int, t: int) -> tuple[float, ...]:
    """What a fish caught once, twice, and so on counts for."""

    def term(r: int, i: int) -> float:
        above = math.comb(order, i) * (t - i) ** order * math.comb(t - r, i - r)
        return float((-1) ** i * above / (math.factorial(order) * math.comb(t, i)))

    return tuple(1 - math.fsum(term(r, i) for i in range(r, order + 1)) for r in range(1, t + 1))


def _fit_jackknife(captures: Captures) -> _Fit:
    from scipy.special import ndtr

    times, seen = captures.times, captures.fish

    def weighted(weights: Sequence[float], power: int) -> float:
        return math.fsum(a**power * fish for a, fish in zip(weights, times, strict=True))

    t = len(times)
    weights = [_jackknife_weights(order, t) for order in range(1, min(_HIGHEST_ORDER, t) + 1)]
    sizes = [weighted(each, 1) for each in weights]
    variances = [weighted(each, 2) - size for each, size in zip(weights, sizes, strict=True)]
    tests = [0.0] * len(sizes)
    for k in range(len(sizes) - 1):
        steps = [b - a for a, b in zip(weights[k], weights[k + 1], strict=True)]
        rise = sizes[k + 1] - sizes[k]
        scatter = weighted(steps, 2) - rise**2 / seen
        tests[k] = rise**2 * (seen - 1) / seen / scatter if scatter > 1e-9 else 0.0

    chosen = next(k for k, test in enumerate(tests) if test < _CRITICAL_ROUNDED)
    size = sizes[chosen]
    before = sizes[chosen - 1] if chosen else seen
    test_before = tests[chosen - 1] if chosen else size * times[0] / (size - times[0])
    if test_before > _CRITICAL_ROUNDED:
        share = (test_before - _CRITICAL_ROUNDED) / (test_before - tests[chosen])
        size = share * size + (1 - share) * before

    # The variance allows for the chance that another order would have been chosen.
    chances, rest, edge = [], 1.0, math.sqrt(_CRITICAL)
    for test in tests[:-1]:
        shift = math.sqrt(max(test - 1, 0))
        chances.append(rest * float(ndtr(edge - shift) - ndtr(-edge - shift)))
        rest -= chances[-1]
    orders = list(zip([*chances, rest], sizes, variances, tests, strict=True))
    mean = sum(chance * each for chance, each, _, _ in orders)
    variance = sum(chance * (own + (each - mean) ** 2) for chance, each, own, _ in orders)
    rows = [{"estimate": each, "variance": own, "test": test} for _, each, own, test in orders]
    return _Fit(size, variance, {"order": chosen + 1, "orders": rows})


def _fit_coverage(captures: Captures) -> _Fit:
    seen, once, total = captures.fish, captures.times[0], sum(captures.caught)
    coverage = (total - once) / total
    repeats = sum(k * (k - 1) * fish for k, fish in enumerate(captures.times, 1))
    pairs = total**2 - sum(caught**2 for caught in captures.caught)
    cv_squared = max(seen / coverage * repeats / pairs - 1, 0)
    size = (seen + once * cv_squared) / coverage

    def slope(history: str) -> float:
        """∂N/∂y: what one more fish with this history would add."""
        k = history.count("1")
        d_once = k == 1
        d_log_coverage = (once * k / total - d_once) / total / coverage
        own = sum(n for n, code in zip(captures.caught, history, strict=True) if code == "1")
        d_log_ratio = k * (k - 1) / repeats - 2 * (total * k - own) / pairs
        d_cv = (cv_squared + 1) * (1 / seen - d_log_coverage + d_log_ratio) if cv_squared else 0
        return (1 + d_once * cv_squared + once * d_cv) / coverage - size * d_log_coverage

    slopes = [(fish, slope(history)) for history, fish in captures.by_history.items()]
    variance = sum(y * g**2 for y, g in slopes) - sum(y * g for y, g in slopes) ** 2 / size
    return _Fit(size, variance, {"coverage": coverage, "cv": math.sqrt(cv_squared)})
