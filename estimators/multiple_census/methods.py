"""The multiple-census estimators."""

import math
from collections.abc import Sequence
from itertools import accumulate
from typing import Any

from estimators import checks, flags
from estimators.checks import Options
from estimators.distributions import normal_multiplier, poisson_limits, t_multiplier
from estimators.docstrings import fill_docstring
from estimators.multiple_census.census import Census, read_census
from estimators.outcome import Limits
from estimators.result import Flag, Result

SCHNABEL_INTERVALS = ("likelihood", "poisson")
SCHUMACHER_INTERVALS = ("reciprocal", "symmetric", "likelihood")

# A residual this small beside its sum of squares is rounding error around a perfect fit.
_PERFECT_FIT = 1e-12
# Limits under this share of the width that their recaptures can bear are narrow by luck.
_LUCKY_WIDTH = 1 / 3

UNBOUNDED = Flag(
    "unbounded",
    "warning",
    "The share of marked fish varies so much between occasions that the reciprocal limits have "
    "no upper end. Sample on more days, or use the likelihood limits of the modern convention.",
)
NARROW_LIMITS = Flag(
    "narrow_limits",
    "warning",
    "The occasions happen to agree closely, so these limits are far narrower than so many "
    "recaptures can support. Go by Schnabel's limits, or use the modern convention.",
)

_fill_docstring = fill_docstring(
    inputs="""
        marked: M for each occasion: the marked fish at large when it starts.
        caught: C for each occasion: all the fish caught, recaptures included.
        recaptured: R for each occasion: the marked fish in its catch.
        removed: For each occasion, the running total of fish, marked or not, that died or
            were taken before it. The likelihood limits add them back; the estimate does
            not.
        minimum: The fish known to be there, if you know of more than the largest M + C − R.
            Neither the estimate nor its limits fall below it.
        """,
    schnabel_interval="""
        interval: "likelihood" (the default) holds every N that is nearly as likely as the
            best. "poisson" puts the exact Poisson limits of ΣR into the formula for N.
        """,
)


@_fill_docstring
def schnabel(
    *,
    marked: Sequence[int],
    caught: Sequence[int],
    recaptured: Sequence[int],
    removed: Sequence[int] | None = None,
    minimum: int | None = None,
    convention: str = "manual",
    level: float = 0.95,
    interval: str | None = None,
) -> Result:
    """Schnabel's estimate from marking and recapture day after day, N = ΣCM/ΣR.

    Args:
        $inputs
        $settings
        $schnabel_interval

    Returns:
        $result
        `details["running_estimates"]` has the estimate after each occasion.

    Raises:
        $invalid_input

    Source:
        Schnabel 1938, as cited in the reference manual of the R package FSA.

    Example:
        Table 4 of "Population Size Estimation":

        >>> result = schnabel(
        ...     marked=[0, 35, 115, 223],
        ...     caught=[35, 85, 120, 90],
        ...     recaptured=[0, 5, 12, 20],
        ... )
        >>> round(result.estimate)
        996
    """
    options = checks.options(convention, level, interval, SCHNABEL_INTERVALS)
    census = read_census(marked, caught, recaptured, removed, minimum)
    return _schnabel("schnabel", options, census, extra=0)


@_fill_docstring
def schnabel_chapman(
    *,
    marked: Sequence[int],
    caught: Sequence[int],
    recaptured: Sequence[int],
    removed: Sequence[int] | None = None,
    minimum: int | None = None,
    convention: str = "manual",
    level: float = 0.95,
    interval: str | None = None,
) -> Result:
    """Schnabel's estimate with Chapman's correction for its upward bias, N = ΣCM/(ΣR + 1).

    Args:
        $inputs
        $settings
        $schnabel_interval

    Returns:
        $result
        `details["running_estimates"]` has the estimate after each occasion.

    Raises:
        $invalid_input

    Source:
        Chapman's modification of Schnabel 1938 in the reference manual of the R package
        FSA.

    Example:
        The catches in Table 4 of "Population Size Estimation", which give 36,845/(37 + 1):

        >>> result = schnabel_chapman(
        ...     marked=[0, 35, 115, 223],
        ...     caught=[35, 85, 120, 90],
        ...     recaptured=[0, 5, 12, 20],
        ... )
        >>> round(result.estimate)
        970
    """
    options = checks.options(convention, level, interval, SCHNABEL_INTERVALS)
    census = read_census(marked, caught, recaptured, removed, minimum)
    return _schnabel("schnabel_chapman", options, census, extra=1)


@_fill_docstring
def schumacher_eschmeyer(
    *,
    marked: Sequence[int],
    caught: Sequence[int],
    recaptured: Sequence[int],
    removed: Sequence[int] | None = None,
    minimum: int | None = None,
    convention: str = "manual",
    level: float = 0.95,
    interval: str | None = None,
) -> Result:
    """The manual's estimate from marking and recapture day after day, N = ΣCM²/ΣRM.

    Args:
        $inputs
        $settings
        interval: "reciprocal" (the default under "manual") inverts 1/N ± t·SE of 1/N.
            "symmetric" is N ± t·SE. "likelihood" (the default under "modern") holds every N
            that is nearly as likely as the best.

    Returns:
        $result
        With m occasions that caught fish, `se` has m − 1 degrees of freedom under "manual"
        and m − 2 under "modern".

    Raises:
        $invalid_input

    Source:
        Ricker 1975, as given in Schneider 1998, Manual of Fisheries Survey Methods II,
        chapter 8, equations 3 to 6.

    Example:
        Jewett Lake's bluegills, from that chapter's Example 8.1:

        >>> result = schumacher_eschmeyer(
        ...     marked=[0, 106, 162, 196, 246],
        ...     caught=[107, 60, 39, 56, 37],
        ...     recaptured=[0, 3, 5, 6, 6],
        ... )
        >>> round(result.estimate), round(result.lower), round(result.upper)
        (1611, 1318, 2070)
    """
    options = checks.options(convention, level, interval, SCHUMACHER_INTERVALS)
    census = read_census(marked, caught, recaptured, removed, minimum)
    return _schumacher_eschmeyer(options, census)


def _schnabel(method: str, options: Options, census: Census, *, extra: int) -> Result:
    products = list(accumulate(m * c for m, c, _, _ in census.occasions))
    recaptures = list(accumulate(r for _, _, r, _ in census.occasions))
    sum_cm, sum_r = products[-1], recaptures[-1]
    details: dict[str, Any] = {
        "sum_cm": sum_cm,
        "sum_r": sum_r,
        "running_estimates": [
            cm / (r + extra) if cm and r + extra else None
            for cm, r in zip(products, recaptures, strict=True)
        ],
    }
    if not (sum_cm and sum_r + extra):
        return census.unestimated(method, options, details)
    size = sum_cm / (sum_r + extra)
    limits = None
    if options.interval == "poisson":
        low, high = details["recapture_limits"] = list(poisson_limits(sum_r, options.level))
        upper = sum_cm / (low + extra) if sum_r else None
        limits = Limits("poisson", sum_cm / (high + extra), upper)
    se = size / math.sqrt(sum_r + extra)
    return census.estimated(method, options, size, se, limits, [], details)


def _schumacher_eschmeyer(options: Options, census: Census) -> Result:
    method = "schumacher_eschmeyer"
    sum_cm2 = sum_rm = samples = 0
    sum_r2_c = 0.0
    for m, c, r, _ in census.occasions:
        if c:
            sum_cm2 += c * m * m
            sum_rm += r * m
            sum_r2_c += r * r / c
            samples += 1
    df = max(0, samples - (1 if options.convention == "manual" else 2))
    details: dict[str, Any] = {
        "sum_cm2": sum_cm2,
        "sum_rm": sum_rm,
        "sum_r2_over_c": sum_r2_c,
        "samples": samples,
        "df": df,
    }
    if not sum_rm:
        return census.unestimated(method, options, details)
    size = sum_cm2 / sum_rm
    residual = sum_r2_c - sum_rm * sum_rm / sum_cm2
    if df == 0 or residual <= _PERFECT_FIT * sum_r2_c:
        return census.estimated(method, options, size, None, None, [flags.NO_VARIANCE], details)

    details["s2"] = s2 = residual / df
    details["se_reciprocal"] = se_reciprocal = math.sqrt(s2 / sum_cm2)
    se = size * size * se_reciprocal
    interval = options.interval or ("reciprocal" if options.convention == "manual" else None)
    limits = None
    if interval in ("reciprocal", "symmetric"):
        details["t"] = t = t_multiplier(options.level, df)
        if interval == "symmetric":
            limits = Limits(interval, size - t * se, size + t * se)
        else:
            least, most = 1 / size - t * se_reciprocal, 1 / size + t * se_reciprocal
            limits = Limits(interval, 1 / most, 1 / least if least > 0 else None)
    raised = [UNBOUNDED] if limits and limits.upper is None else []
    if limits and limits.upper is not None:
        borne = normal_multiplier(options.level) * size * _binomial_cv(census, size)
        if (limits.upper - limits.lower) / 2 < _LUCKY_WIDTH * borne:
            raised.append(NARROW_LIMITS)
    return census.estimated(method, options, size, se, limits, raised, details)


def _binomial_cv(census: Census, size: float) -> float:
    """The CV of ΣRM, and so of N, if each occasion's recaptures vary by chance alone."""
    shares = [(m, c, min(m / size, 1)) for m, c, _, _ in census.occasions]
    variance = sum(m * m * c * p * (1 - p) for m, c, p in shares)
    return math.sqrt(variance) / sum(r * m for m, _, r, _ in census.occasions)
