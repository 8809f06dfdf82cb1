"""Sample sizes for a wanted precision. A plan's `estimate` is the effort needed."""

import math
from collections.abc import Callable, Sequence
from typing import Any

from estimators import checks
from estimators.checks import Options
from estimators.distributions import normal_multiplier
from estimators.docstrings import fill_docstring
from estimators.flags import ENOUGH_RECAPTURES
from estimators.outcome import estimated, unestimated
from estimators.result import Flag, InvalidInput, Result
from estimators.search import first_true

MAX_PASSES = 20

_RAISED_FOR_BIAS = Flag(
    "raised_for_bias",
    "note",
    "A smaller sample would meet the precision, but would give too few recaptures for an "
    "unbiased estimate. Keep to this one.",
)
_UNREACHABLE = Flag(
    "precision_unreachable",
    "invalid",
    f"Even {MAX_PASSES} passes would not do. Raise the capture probability, or mark and recapture.",
)
_LOW_CAPTURE_PROBABILITY = Flag(
    "low_capture_probability",
    "warning",
    "Removal is unreliable when a pass takes a fifth of the fish or less. Use more efficient "
    "gear, or mark and recapture.",
)
_FEW_MARKS = Flag(
    "too_few_marks", "invalid", "So few marks cannot give the recaptures needed. Mark more fish."
)

_fill_docstring = fill_docstring(
    precision="""
        precision: The greatest error wanted, as a share of the population, from 0.01 to
            0.9. The plan keeps within it with chance `level`.
        """,
    plan="""
        A `Result` whose `estimate` is the effort needed, with no `se` or limits. It is
        `None` if no effort would do, and `flags` say why.
        """,
)


@_fill_docstring
def plan_mark_recapture(
    *,
    population: int,
    precision: float,
    marked: int | None = None,
    convention: str = "manual",
    level: float = 0.95,
    interval: str | None = None,
) -> Result:
    """The catch that a two-sample estimate needs for a wanted precision.

    Args:
        population: A guess of the population.
        $precision
        marked: The fish that will be marked. If it is left out, marks and catch are equal,
            which handles the fewest fish.
        $settings
        $no_interval

    Returns:
        $plan
        The effort is the second sample's catch, and `details["marked"]` is the fish to
        mark.

    Raises:
        $invalid_input

    Source:
        The normal approximation to hypergeometric recaptures. The rule MC > 4N is from
        "Population Size Estimation".

    Example:
        A made-up lake. By the normal curve, 315 marks and a catch of 315 are the fewest that
        put R between 1/1.25 and 1/0.75 of its mean 95% of the time:

        >>> round(plan_mark_recapture(population=2000, precision=0.25).estimate)
        315
    """
    name = "plan_mark_recapture"
    options = checks.options(convention, level, interval, ())
    n, error = _check_population(population), _check_precision(precision)
    fixed = None if marked is None else _check_marked(marked, n)
    details: dict[str, Any] = {"population": n, "precision": error}

    def chance(c: int) -> float:
        m = fixed or c
        if max(m, c) >= n:
            return 1.0
        # Recaptures are near normal, and MC/R is in range when R is.
        scale = math.sqrt(m * c * (n - 1) / ((n - m) * (n - c)) / 2) * error
        return (math.erf(scale / (1 + error)) + math.erf(scale / (1 - error))) / 2

    if (n if fixed is None else fixed) <= ENOUGH_RECAPTURES:
        return unestimated(name, options, minimum=0, flags=[_FEW_MARKS], details=details)
    precise = first_true(lambda c: chance(c) >= options.level, 1)
    catch = first_true(lambda c: (fixed or c) * c > 4 * n, precise)
    marks = fixed or catch
    details |= {"marked": marks, "caught": catch, "expected_recaptures": marks * catch / n}
    return _build_plan(
        name, options, catch, chance, [_RAISED_FOR_BIAS] if catch > precise else [], details, n
    )


@_fill_docstring
def plan_inverse_sampling(
    *,
    precision: float,
    population: int | None = None,
    marked: int | None = None,
    convention: str = "manual",
    level: float = 0.95,
    interval: str | None = None,
) -> Result:
    """The recaptures to fish for, for an inverse sample of a wanted precision.

    Args:
        $precision
        population: A guess of the population. Give it with `marked`, or neither.
        marked: The fish that will be marked.
        $settings
        $no_interval

    Returns:
        $plan
        The effort is the recaptures. With `population` and `marked`,
        `details["expected_catch"]` is the catch that they should take.

    Raises:
        $invalid_input

    Source:
        Inverse sampling, as described in "Population Size Estimation".

    Example:
        A gamma variable first lies within 25% of its mean 95% of the time at a shape of 61:

        >>> round(plan_inverse_sampling(precision=0.25).estimate)
        61
    """
    from scipy.special import gammainc

    name = "plan_inverse_sampling"
    options = checks.options(convention, level, interval, ())
    error = _check_precision(precision)

    def chance(r: int) -> float:
        # While marks are a small share, the catch that R recaptures take is gamma.
        return float(gammainc(r, r * (1 + error)) - gammainc(r, r * (1 - error)))

    precise = first_true(lambda r: chance(r) >= options.level, 1)
    needed = max(precise, ENOUGH_RECAPTURES)
    details: dict[str, Any] = {"precision": error, "recaptures": needed}
    if population is not None or marked is not None:
        n = _check_population(population)
        m = _check_marked(marked, n)
        if m < needed:
            message = f"{needed:,} recaptures are needed, so mark at least that many fish."
            why = [Flag(_FEW_MARKS.code, "invalid", message)]
            return unestimated(name, options, minimum=0, flags=why, details=details)
        details["expected_catch"] = needed * (n + 1) / (m + 1)
    raised = [_RAISED_FOR_BIAS] if needed > precise else []
    return _build_plan(name, options, needed, chance, raised, details, 2 * needed)


@_fill_docstring
def plan_removal(
    *,
    population: int,
    capture_probability: float,
    precision: float,
    convention: str = "manual",
    level: float = 0.95,
    interval: str | None = None,
) -> Result:
    """The passes that a removal estimate needs for a wanted precision.

    Args:
        population: A guess of the population. Err on the low side.
        capture_probability: The share of the fish that a pass takes, from 0.01 to 1.
        $precision
        $settings
        $no_interval

    Returns:
        $plan
        The effort is the passes, and `details["expected_catch"]` is what they should take.

    Raises:
        $invalid_input

    Source:
        Zippin's variance, for the removal method of Lockwood and Schneider 2000, Manual of
        Fisheries Survey Methods II, chapter 7.

    Example:
        A made-up section, where 1.96 SE is 10.2% of N after three passes and 5.4% after
        four:

        >>> round(plan_removal(population=200, capture_probability=0.5, precision=0.1).estimate)
        4
    """
    options = checks.options(convention, level, interval, ())
    n, error = _check_population(population), _check_precision(precision)
    p = checks.number("capture_probability", capture_probability, least=0.01, most=1)
    q, z = 1 - p, normal_multiplier(options.level)

    def relative_se(k: int) -> float:
        """From Zippin's variance."""
        return math.sqrt((1 - q**k) * q**k / ((1 - q**k) ** 2 - (k * p) ** 2 * q ** (k - 1)) / n)

    def chance(k: int) -> float:
        if k < 2 or not q:
            return float(k >= 2)
        return math.erf(error / relative_se(k) / math.sqrt(2))

    details: dict[str, Any] = {"population": n, "precision": error, "capture_probability": p}
    raised = [_LOW_CAPTURE_PROBABILITY] if p <= 0.2 else []
    passes = next((k for k in range(2, MAX_PASSES + 1) if z * relative_se(k) <= error), None)
    if passes is None:
        why = [_UNREACHABLE, *raised]
        return unestimated("plan_removal", options, minimum=0, flags=why, details=details)
    details |= {"passes": passes, "expected_catch": n * (1 - q**passes)}
    return _build_plan("plan_removal", options, passes, chance, raised, details, MAX_PASSES)


def _check_population(value: object) -> int:
    n = checks.count("population", value)
    if not n:
        raise InvalidInput("population", "Must be more than 0.")
    return n


def _check_marked(value: object, population: int) -> int:
    m = checks.count("marked", value)
    if m > population:
        raise InvalidInput("marked", f"Cannot be more than the population ({population:,}).")
    return m


def _check_precision(value: object) -> float:
    return checks.number("precision", value, least=0.01, most=0.9)


def _build_plan(
    method: str,
    options: Options,
    needed: int,
    chance: Callable[[int], float],
    flags: Sequence[Flag],
    details: dict[str, Any],
    most: int,
) -> Result:
    efforts = sorted({min(most, math.ceil(needed * step / 20)) for step in range(1, 41)})
    details["chance"] = chance(needed)
    details["curve"] = {"effort": efforts, "chance": [chance(effort) for effort in efforts]}
    return estimated(
        method,
        options,
        estimate=needed,
        se=None,
        limits=None,
        minimum=0,
        flags=flags,
        details=details,
    )
