"""The two-sample estimators."""

import math
from typing import Any

from estimators import checks, flags
from estimators.checks import Options
from estimators.distributions import t_multiplier
from estimators.docstrings import fill_docstring
from estimators.outcome import Limits, estimated, unestimated
from estimators.recapture_likelihood import RecaptureLikelihood
from estimators.result import Flag, InvalidInput, Result
from estimators.two_sample.formulas import FORMULAS
from estimators.two_sample.limits import hypergeometric_limits, recapture_limits

INTERVALS = (
    "poisson_table",
    "poisson_approx",
    "poisson",
    "binomial",
    "hypergeometric",
    "symmetric",
    "likelihood",
)

SMALL_SAMPLE = Flag(
    "small_sample",
    "warning",
    "The samples are small for a population of this size (M × C is under 4N), so the estimate "
    "tends to be too low. Mark more fish, or examine more for marks.",
)

_fill_docstring = fill_docstring(
    inputs="""
        marked: M, the marked fish at large when the second sample is taken.
        caught: C, all the fish in the second sample, recaptures included.
        recaptured: R, the marked fish in the second sample. It cannot exceed M or C.
        minimum: The fish known to be there, if you know of more than the M + C − R that
            were seen. Neither the estimate nor its limits fall below it.
        """,
    interval="""
        interval: How the limits are found. "poisson_table" (the manual's Table 8.1),
            "poisson_approx" (its formula for large R), "poisson" (exact) and "binomial"
            (Clopper-Pearson) put limits for R into the formula for N. "hypergeometric" is
            exact for sampling without replacement, "symmetric" is N ± t·SE, and
            "likelihood" holds every N that is nearly as likely as the best. The default is
            "poisson_table" under "manual", and "likelihood" under "modern" and for inverse
            sampling.
        """,
)


@_fill_docstring
def petersen(
    *,
    marked: int,
    caught: int,
    recaptured: int,
    minimum: int | None = None,
    convention: str = "manual",
    level: float = 0.95,
    interval: str | None = None,
) -> Result:
    """Petersen's estimate from two samples, N = MC/R.

    It runs high when recaptures are few.

    Args:
        $inputs
        $settings
        $interval

    Returns:
        $result
        The estimate is of the population when marking ended.

    Raises:
        $invalid_input

    Source:
        The Petersen method of the reference manual of the R package FSA.

    Example:
        Table 3 of "Population Size Estimation":

        >>> result = petersen(marked=340, caught=2200, recaptured=85)
        >>> round(result.estimate)
        8800
    """
    options = checks.options(convention, level, interval, INTERVALS)
    return _estimate("petersen", options, marked, caught, recaptured, minimum)


@_fill_docstring
def ricker(
    *,
    marked: int,
    caught: int,
    recaptured: int,
    minimum: int | None = None,
    convention: str = "manual",
    level: float = 0.95,
    interval: str | None = None,
) -> Result:
    """The manual's Chapman-Petersen estimate from two samples, N = (M+1)(C+1)/(R+1).

    Args:
        $inputs
        $settings
        $interval

    Returns:
        $result
        The estimate is of the population when marking ended.

    Raises:
        $invalid_input

    Source:
        Ricker 1975, as given in Schneider 1998, Manual of Fisheries Survey Methods II,
        chapter 8, equation 1.

    Example:
        Jewett Lake's bluegills, from that chapter's Example 8.1:

        >>> result = ricker(marked=196, caught=90, recaptured=9)
        >>> round(result.estimate), round(result.lower), round(result.upper)
        (1793, 990, 3585)
    """
    options = checks.options(convention, level, interval, INTERVALS)
    return _estimate("ricker", options, marked, caught, recaptured, minimum)


@_fill_docstring
def chapman(
    *,
    marked: int,
    caught: int,
    recaptured: int,
    minimum: int | None = None,
    convention: str = "manual",
    level: float = 0.95,
    interval: str | None = None,
) -> Result:
    """Chapman's estimate from two samples, N = (M+1)(C+1)/(R+1) − 1.

    It is nearly unbiased with four recaptures or more.

    Args:
        $inputs
        $settings
        $interval

    Returns:
        $result
        The estimate is of the population when marking ended.

    Raises:
        $invalid_input

    Source:
        Chapman 1951, as given in the University of Idaho's WLF 448 course notes.

    Example:
        Jewett Lake's bluegills (Schneider 1998), for which FSA gives 1,791.7 with SE 496.8:

        >>> result = chapman(marked=196, caught=90, recaptured=9)
        >>> round(result.estimate), round(result.se)
        (1792, 497)
    """
    options = checks.options(convention, level, interval, INTERVALS)
    return _estimate("chapman", options, marked, caught, recaptured, minimum)


@_fill_docstring
def bailey(
    *,
    marked: int,
    caught: int,
    recaptured: int,
    minimum: int | None = None,
    convention: str = "manual",
    level: float = 0.95,
    interval: str | None = None,
) -> Result:
    """Bailey's estimate from two samples, N = M(C+1)/(R+1).

    It suits a second sample in which each fish goes straight back and may be counted again.

    Args:
        $inputs
        $settings
        $interval

    Returns:
        $result
        The estimate is of the population when marking ended.

    Raises:
        $invalid_input

    Source:
        Bailey's modification in the reference manual of the R package FSA.

    Example:
        Jewett Lake's bluegills (Schneider 1998), for which FSA gives 1,783.6 with SE 507.4:

        >>> result = bailey(marked=196, caught=90, recaptured=9)
        >>> round(result.estimate), round(result.se)
        (1784, 507)
    """
    options = checks.options(convention, level, interval, INTERVALS)
    return _estimate("bailey", options, marked, caught, recaptured, minimum)


@_fill_docstring
def inverse_sampling(
    *,
    marked: int,
    caught: int,
    recaptured: int,
    minimum: int | None = None,
    convention: str = "manual",
    level: float = 0.95,
    interval: str | None = None,
) -> Result:
    """The estimate when fishing stops at a number of recaptures fixed beforehand.

    N = C(M+1)/R − 1.

    Args:
        $inputs
        $settings
        $interval

    Returns:
        $result
        The estimate is of the population when marking ended.

    Raises:
        $invalid_input

    Source:
        The unbiased estimator for a negative hypergeometric catch.

    Example:
        Made-up counts, which give 80 × 100/10 − 1:

        >>> result = inverse_sampling(marked=99, caught=80, recaptured=10)
        >>> round(result.estimate)
        799
    """
    options = checks.options(convention, level, interval, INTERVALS)
    return _estimate("inverse_sampling", options, marked, caught, recaptured, minimum)


def _estimate(
    method: str, options: Options, marked: int, caught: int, recaptured: int, known: int | None
) -> Result:
    m = checks.count("marked", marked)
    c = checks.count("caught", caught)
    r = checks.count("recaptured", recaptured)
    if r > m or r > c:
        raise InvalidInput("recaptured", flags.excess_recaptures(m, c, r))
    minimum = checks.known_minimum(known, m + c - r)
    details: dict[str, Any] = {"marked": m, "caught": c, "recaptured": r}
    raised = flags.for_recaptures(r)
    formula = FORMULAS[method]
    if not (m and c):
        raised.insert(0, flags.NO_MARKS if c else flags.NO_CATCH)
    if not (m and c) or (r == 0 and formula.divides_by_recaptures):
        return unestimated(method, options, minimum=minimum, flags=raised, details=details)

    size = formula.size(m, c, r)
    se = math.sqrt(formula.variance(m, c, r, size)) or None
    if options.convention == "modern":
        details["low_bias_estimate"] = FORMULAS["chapman"].size(m, c, r)
    if m * c < 4 * size:
        raised.append(SMALL_SAMPLE)
    if se is None:
        raised.append(flags.NO_VARIANCE)
    limits = _limits(method, options, size, se, details)
    # A formula that puts both limits under the fish seen would read as certainty.
    if limits is None or (r and limits.upper is not None and limits.upper <= minimum):
        limits = RecaptureLikelihood([(m, c, r, 0)], minimum).limits(options.level)
    if r == 0:
        limits = limits._replace(upper=None)
    return estimated(
        method,
        options,
        estimate=size,
        se=se,
        limits=limits,
        minimum=minimum,
        flags=raised,
        details=details,
    )


def _limits(
    method: str, options: Options, size: float, se: float | None, details: dict[str, Any]
) -> Limits | None:
    """The limits asked for, or `None` for the likelihood's. Their steps go into `details`."""
    m, c, r = details["marked"], details["caught"], details["recaptured"]
    convention, level, interval = options
    if interval is None:
        # The manual's table takes R to be random, which in inverse sampling it is not.
        by_table = convention == "manual" and method != "inverse_sampling"
        interval = "poisson_table" if by_table else "likelihood"
    if interval == "symmetric" and se is not None and c > 1:
        details["t"] = t = t_multiplier(level, c - 1)
        return Limits(interval, size - t * se, size + t * se)
    if interval in ("symmetric", "likelihood"):
        return None
    if interval == "hypergeometric":
        return hypergeometric_limits(m, c, r, level)
    interval, low, high = recapture_limits(interval, c, r, level)
    details["recapture_limits"] = [low, high]
    formula = FORMULAS[method]
    unbounded = low == 0 and formula.divides_by_recaptures
    return Limits(
        interval, formula.size(m, c, high), None if unbounded else formula.size(m, c, low)
    )
