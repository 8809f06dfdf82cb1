"""Add strata, whatever methods estimated them."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from estimators import checks
from estimators.checks import Options
from estimators.distributions import se_multiplier
from estimators.docstrings import fill_docstring
from estimators.outcome import Limits, estimated, unestimated
from estimators.result import Flag, InvalidInput, Result
from estimators.text import whole
from estimators.totals.limits import Part, combined_limits, part_of, symmetric_limits

INTERVALS = ("symmetric", "combined")
MAX_STRATA = 10_000

NOTHING_ESTIMATED = Flag(
    "nothing_estimated",
    "invalid",
    "No stratum could be estimated, so only the fish seen are known. The flags of each stratum "
    "say what it lacks.",
)

_fill_docstring = fill_docstring(
    interval="""
        interval: "symmetric" (the default under "manual") is N ± 2 SE at 95%, with the
            normal quantile for 2 at other levels and under "modern". "combined" (the
            default under "modern") starts from each stratum's own limits, and keeps the
            part of their skew that survives addition.
        """,
)


@_fill_docstring
def total(
    results: Sequence[Result],
    *,
    convention: str = "manual",
    level: float = 0.95,
    interval: str | None = None,
) -> Result:
    """The sum of independent strata, such as size groups, whatever methods estimated them.

    Args:
        results: The `Result` of each stratum. One that has no estimate adds its minimum,
            and a flag says so.
        $settings
        $interval

    Returns:
        $result
        Unless `interval` is given, a total of one stratum keeps that stratum's own limits.

    Raises:
        $invalid_input

    Source:
        Lockwood and Schneider 2000, Manual of Fisheries Survey Methods II, chapter 7.

    Example:
        That chapter's Examples 7.3 and 7.4 as two strata: 381 + 546, with SE √(29.6² +
        11.7²).

        >>> from estimators import carle_strub, two_pass
        >>> result = total([two_pass(catches=[200, 95]), carle_strub(catches=[300, 130, 69])])
        >>> round(result.estimate), round(result.se)
        (927, 32)
    """
    options = checks.options(convention, level, interval, INTERVALS)
    empty = isinstance(results, list | tuple) and not results
    strata = [] if empty else checks.rows("results", results, _check_result, most=MAX_STRATA)
    return _add_strata([part_of(result, options.level) for result in strata], options)


@_fill_docstring
def total_of_estimates(
    *,
    estimates: Sequence[float],
    variances: Sequence[float],
    minimums: Sequence[int] | None = None,
    convention: str = "manual",
    level: float = 0.95,
    interval: str | None = None,
) -> Result:
    """The sum of independent strata that are known only by estimate and variance.

    Args:
        estimates: Each stratum's estimate.
        variances: Each estimate's variance, which is its standard error squared.
        minimums: The fish known to be in each stratum; 0 if left out.
        $settings
        $interval

    Returns:
        $result

    Raises:
        $invalid_input

    Source:
        Lockwood and Schneider 2000, Manual of Fisheries Survey Methods II, chapter 7.

    Example:
        That chapter's Example 7.2:

        >>> result = total_of_estimates(
        ...     estimates=[357, 293, 153], variances=[20392, 12100, 3935]
        ... )
        >>> round(result.estimate), round(result.lower), round(result.upper)
        (803, 421, 1185)
    """
    options = checks.options(convention, level, interval, INTERVALS)
    sizes = checks.numbers("estimates", estimates)
    spreads = checks.numbers("variances", variances)
    seen = [0] * len(sizes) if minimums is None else checks.counts("minimums", minimums)
    checks.same_length(estimates=sizes, variances=spreads, minimums=seen)
    parts = []
    for row, (size, variance, minimum) in enumerate(zip(sizes, spreads, seen, strict=True), 1):
        if minimum > size:
            raise InvalidInput("minimums", f"Row {row}: Cannot be more than the estimate.")
        parts.append(Part.from_variance(size, variance, minimum, options.level))
    return _add_strata(parts, options)


def _check_result(field: str, value: object) -> Result:
    if not isinstance(value, Result):
        raise InvalidInput(field, f"Must be a Result, not a {type(value).__name__}.")
    return value


def _add_strata(parts: list[Part], options: Options) -> Result:
    minimum = sum(part.minimum for part in parts)
    details: dict[str, Any] = {"strata": [part.as_dict() for part in parts]}
    known = [part for part in parts if part.estimate is not None]
    if not known:
        return unestimated(
            "total", options, minimum=minimum, flags=[NOTHING_ESTIMATED], details=details
        )
    variance = math.fsum(part.variance or 0 for part in known)
    interval = options.interval or ("symmetric" if options.convention == "manual" else "combined")
    alone = parts[0]
    limits: Limits | None
    if len(parts) == 1 and alone.interval and alone.lower is not None and not options.interval:
        limits = Limits(alone.interval, alone.lower, alone.upper)
    elif all(part.lower is None for part in known):
        limits = None
    elif interval == "symmetric":
        details["multiplier"] = multiplier = se_multiplier(options.convention, options.level)
        limits = symmetric_limits(parts, multiplier)
    else:
        limits = combined_limits(parts)
        details["low_bias_estimate"] = math.fsum(part.centre for part in parts)
        if limits.upper is not None and any(p.estimate is None and p.minimum for p in parts):
            details["upper_without_unestimated"] = limits.upper
            limits = limits._replace(upper=None)
    result = estimated(
        "total",
        options,
        estimate=math.fsum(part.size for part in parts),
        se=math.sqrt(variance) if any(part.variance is not None for part in known) else None,
        limits=limits,
        minimum=minimum,
        flags=(),
        details=details,
    )
    return replace(result, flags=tuple(_flag_total(parts, result)))


def _flag_total(parts: list[Part], result: Result) -> list[Flag]:
    def strata(number: int) -> str:
        return f"{number:,} of {len(parts):,} strata" if len(parts) > 1 else "the only stratum"

    raised = []
    upper = "has no upper limit" if result.upper is None else "has an upper limit that is too low"
    if missing := [part.minimum for part in parts if part.estimate is None]:
        message = (
            f"{strata(len(missing))} could not be estimated and added only the "
            f"{whole(sum(missing))} fish known to be there. "
        )
        if any(missing):
            message += f"The total is an underestimate, and {upper}. "
        if partial := result.details.get("upper_without_unestimated"):
            message += f"If those were all such fish, the upper limit would be {whole(partial)}. "
        message += "Sample more, or pool with the next size group."
        raised.append(Flag("incomplete_total", "warning" if any(missing) else "note", message))
    known = [part for part in parts if part.estimate is not None]
    if unbounded := sum(part.lower is not None and part.upper is None for part in known):
        message = (
            f"The data set no upper limit for {strata(unbounded)}, so the total {upper}. "
            "Sample more, or pool with the next size group."
        )
        raised.append(Flag("unbounded_stratum", "warning", message))
    if lacking := sum(part.variance is None for part in known):
        message = (
            f"There is no variance for {strata(lacking)}, so the total's standard error is "
            "incomplete. Go by its limits, which use a stratum's own limits where it has them."
        )
        raised.append(Flag("incomplete_variance", "note", message))
    if limitless := sum(part.lower is None for part in known):
        message = (
            f"There are no limits for {strata(limitless)}, so the total's uncertainty is "
            "understated. Take more than one sample in each."
        )
        raised.append(Flag("stratum_without_limits", "warning", message))
    return raised
