"""The removal estimators. Each takes the catch of every pass that was fished, in order."""

import math
from collections.abc import Sequence
from typing import Any

from estimators import checks, flags
from estimators.checks import Options
from estimators.distributions import se_multiplier
from estimators.docstrings import fill_docstring
from estimators.outcome import Limits, estimated, unestimated
from estimators.removal import diagnostics
from estimators.removal.fits import MODELS, Fit, carle_strub_size
from estimators.removal.passes import Passes
from estimators.removal.posterior import posterior_limits
from estimators.result import InvalidInput, Result

INTERVALS = ("symmetric", "posterior")
LIKELIHOOD_INTERVALS = ("posterior",)
MAX_PASSES = 100

_fill_docstring = fill_docstring(
    inputs="""
        catches: The fish removed by each pass, in order, with 0 for a pass that caught
            none. The passes must be of equal effort.
        """,
    interval="""
        interval: "symmetric" (the default under "manual") is N ± 2 SE at 95%, with the
            normal quantile for 2 at other levels and under "modern". "posterior" (the
            default under "modern") holds the likeliest whole numbers, and never falls below
            the catch.
        """,
    posterior_interval="""
        interval: Only "posterior", which holds the likeliest whole numbers.
        """,
)


@_fill_docstring
def two_pass(
    *,
    catches: Sequence[int],
    convention: str = "manual",
    level: float = 0.95,
    interval: str | None = None,
) -> Result:
    """Seber and Le Cren's estimate from exactly two passes, N = C₁²/(C₁ − C₂).

    Args:
        $inputs
        $settings
        $interval

    Returns:
        $result
        The estimate is of the population before the first pass, and `details["p"]` is the
        share that a pass takes.

    Raises:
        $invalid_input

    Source:
        Seber and Le Cren 1967, as given in Lockwood and Schneider 2000, Manual of Fisheries
        Survey Methods II, chapter 7.

    Example:
        That chapter's Example 7.3:

        >>> result = two_pass(catches=[200, 95])
        >>> round(result.estimate), round(result.se)
        (381, 30)
    """
    return _estimate("two_pass", catches, checks.options(convention, level, interval, INTERVALS))


@_fill_docstring
def robson_regier(
    *,
    catches: Sequence[int],
    convention: str = "manual",
    level: float = 0.95,
    interval: str | None = None,
) -> Result:
    """A less biased estimate from exactly two passes, N = (C₁² − C₂)/(C₁ − C₂).

    Args:
        $inputs
        $settings
        $interval

    Returns:
        $result
        The estimate is of the population before the first pass, and `details["p"]` is the
        share that a pass takes.

    Raises:
        $invalid_input

    Source:
        Robson and Regier 1968, as cited in the reference manual of the R package FSA.

    Example:
        Rainbow trout of Jones and Stockwell 1995, site A15, for which FSA gives 39.9 with
        SE 18.0:

        >>> result = robson_regier(catches=[17, 10])
        >>> round(result.estimate), round(result.se)
        (40, 18)
    """
    return _estimate(
        "robson_regier", catches, checks.options(convention, level, interval, INTERVALS)
    )


@_fill_docstring
def three_pass(
    *,
    catches: Sequence[int],
    convention: str = "manual",
    level: float = 0.95,
    interval: str | None = None,
) -> Result:
    """Seber's closed formula for a removal of exactly three passes.

    Args:
        $inputs
        $settings
        $interval

    Returns:
        $result
        The estimate is of the population before the first pass, and `details["p"]` is the
        share that a pass takes.

    Raises:
        $invalid_input

    Source:
        Seber 2002, equation 7.24, as cited in the reference manual of the R package FSA.

    Example:
        Rainbow trout of Jones and Stockwell 1995, site A15, for which FSA gives 45.6 with
        SE 11.0:

        >>> result = three_pass(catches=[17, 10, 7])
        >>> round(result.estimate), round(result.se)
        (46, 11)
    """
    return _estimate("three_pass", catches, checks.options(convention, level, interval, INTERVALS))


@_fill_docstring
def carle_strub(
    *,
    catches: Sequence[int],
    convention: str = "manual",
    level: float = 0.95,
    interval: str | None = None,
) -> Result:
    """Carle and Strub's weighted likelihood estimate from two passes or more.

    The manual rounds its test to one decimal and so stops early; "modern" does not round.

    Args:
        $inputs
        $settings
        $interval

    Returns:
        $result
        The estimate is of the population before the first pass, and `details["p"]` is the
        share that a pass takes.

    Raises:
        $invalid_input

    Source:
        Carle and Strub 1978, as given in Lockwood and Schneider 2000, Manual of Fisheries
        Survey Methods II, chapter 7, equation 9.

    Example:
        That chapter's Example 7.4, and the same without its rounding:

        >>> round(carle_strub(catches=[300, 130, 69]).estimate)
        546
        >>> round(carle_strub(catches=[300, 130, 69], convention="modern").estimate)
        554
    """
    return _estimate("carle_strub", catches, checks.options(convention, level, interval, INTERVALS))


@_fill_docstring
def zippin(
    *,
    catches: Sequence[int],
    convention: str = "manual",
    level: float = 0.95,
    interval: str | None = None,
) -> Result:
    """Zippin's maximum likelihood estimate from two passes or more, in whole fish.

    Args:
        $inputs
        $settings
        $interval

    Returns:
        $result
        The estimate is of the population before the first pass, and `details["p"]` is the
        share that a pass takes.

    Raises:
        $invalid_input

    Source:
        Zippin 1958, as cited in Lockwood and Schneider 2000, Manual of Fisheries Survey
        Methods II, chapter 7.

    Example:
        Rainbow trout of Jones and Stockwell 1995, site A15, for which FSA gives 43 with SE
        8.7:

        >>> result = zippin(catches=[17, 10, 7])
        >>> round(result.estimate), round(result.se)
        (43, 9)
    """
    return _estimate("zippin", catches, checks.options(convention, level, interval, INTERVALS))


@_fill_docstring
def burnham(
    *,
    catches: Sequence[int],
    convention: str = "manual",
    level: float = 0.95,
    interval: str | None = None,
) -> Result:
    """The whole N of greatest likelihood from two passes or more, as MicroFish finds it.

    Args:
        $inputs
        $settings
        $interval

    Returns:
        $result
        The estimate is of the population before the first pass, and `details["p"]` is the
        share that a pass takes.

    Raises:
        $invalid_input

    Source:
        The Burnham method of the reference manual of the R package FSA.

    Example:
        Rainbow trout of Jones and Stockwell 1995, site A15, for which FSA gives 42 with SE
        7.9:

        >>> result = burnham(catches=[17, 10, 7])
        >>> round(result.estimate), round(result.se)
        (42, 8)
    """
    return _estimate("burnham", catches, checks.options(convention, level, interval, INTERVALS))


@_fill_docstring
def moran(
    *,
    catches: Sequence[int],
    convention: str = "manual",
    level: float = 0.95,
    interval: str | None = None,
) -> Result:
    """Moran's estimate from two passes or more: the real N of greatest likelihood.

    Args:
        $inputs
        $settings
        $posterior_interval

    Returns:
        $result
        The estimate is of the population before the first pass, and `details["p"]` is the
        share that a pass takes. There is no `se`.

    Raises:
        $invalid_input

    Source:
        Moran 1951, as cited in the reference manual of the R package FSA.

    Example:
        Rainbow trout of Jones and Stockwell 1995, site A15, for which FSA gives 42.1:

        >>> result = moran(catches=[17, 10, 7])
        >>> round(result.estimate)
        42
    """
    return _estimate(
        "moran", catches, checks.options(convention, level, interval, LIKELIHOOD_INTERVALS)
    )


@_fill_docstring
def schnute(
    *,
    catches: Sequence[int],
    convention: str = "manual",
    level: float = 0.95,
    interval: str | None = None,
) -> Result:
    """Schnute's estimate from three passes or more, for fish that grow wary.

    The first pass has a capture probability of its own.

    Args:
        $inputs
        $settings
        $posterior_interval

    Returns:
        $result
        The estimate is of the population before the first pass, and `details["p"]` is the
        share that a later pass takes. There is no `se`.

    Raises:
        $invalid_input

    Source:
        Schnute 1983, as cited in the reference manual of the R package FSA.

    Example:
        Rainbow trout of Jones and Stockwell 1995, site A15, for which FSA gives 39.7:

        >>> result = schnute(catches=[17, 10, 7])
        >>> round(result.estimate)
        40
    """
    return _estimate(
        "schnute", catches, checks.options(convention, level, interval, LIKELIHOOD_INTERVALS)
    )


def _estimate(method: str, catches: Sequence[int], options: Options) -> Result:
    passes = Passes.of(checks.counts("catches", catches, most=MAX_PASSES))
    model = MODELS[method]
    if model.fixed_passes and passes.k > model.fewest_passes:
        raise InvalidInput(
            "catches",
            f"This method takes {model.fewest_passes} passes, not {passes.k}. "
            "Carle-Strub takes any number.",
        )
    details: dict[str, Any] = {
        "catches": passes.catches,
        "k": passes.k,
        "T": passes.total,
        "X": passes.x,
    }
    no_depletion = diagnostics.NO_LATER_DEPLETION if method == "schnute" else flags.NO_DEPLETION
    fit = None
    if passes.total == 0:
        reason = flags.NO_CATCH
    elif passes.k < model.fewest_passes:
        reason = diagnostics.too_few_passes(passes.k, model.fewest_passes)
    else:
        reason = no_depletion
        fit = model.fit(passes, options.convention)
    if fit is None:
        return unestimated(method, options, minimum=passes.total, flags=[reason], details=details)

    if options.convention == "manual" and method == "carle_strub":
        raised = diagnostics.examine_rounded(passes, fit, details)
    else:
        raised = diagnostics.examine(passes, fit, details)
    se = math.sqrt(fit.variance) if fit.variance else None
    if se is None:
        raised.append(flags.NO_VARIANCE if model.has_variance else flags.NO_VARIANCE_FORMULA)
    if options.convention == "modern" and fit.first_p is None:
        details["low_bias_estimate"] = carle_strub_size(passes)
    limits = _limits(passes, fit, se, options, details)
    if not (passes.declines if fit.first_p is None else passes.later_passes_decline):
        raised.insert(0, no_depletion)
        limits = limits._replace(upper=None)
    return estimated(
        method,
        options,
        estimate=fit.size,
        se=se,
        limits=limits,
        minimum=passes.total,
        flags=raised,
        details=details,
    )


def _limits(
    passes: Passes, fit: Fit, se: float | None, options: Options, details: dict[str, Any]
) -> Limits:
    convention, level, interval = options
    if interval is None:
        interval = "symmetric" if convention == "manual" else "posterior"
    if interval == "symmetric" and se is not None:
        details["multiplier"] = multiplier = se_multiplier(convention, level)
        return Limits(interval, fit.size - multiplier * se, fit.size + multiplier * se)
    if fit.first_p is None:
        return posterior_limits(passes, level)
    return posterior_limits(passes.after_first(), level, taken_before=passes.catches[0])
