"""Populations read from something easier to measure: a survey index, or eggs."""

import math
from collections.abc import Sequence
from typing import Any

from estimators import checks, flags, measures
from estimators.distributions import normal_multiplier, t_multiplier
from estimators.docstrings import fill_docstring
from estimators.outcome import Limits, estimated, unestimated
from estimators.ratios import fit_line, log_limits
from estimators.result import Flag, InvalidInput, Result

_NO_LINE = Flag(
    "too_few_pairs", "invalid", "A line needs past years with different indices. Add more years."
)
_NO_LIMITS = Flag(
    "no_variance",
    "note",
    "There are no limits without scatter to measure. Give three or more past pairs to get them.",
)
_EXTRAPOLATED = Flag(
    "extrapolation",
    "warning",
    "The index is outside its past range, where the line is untested. Confirm by another method.",
)
_WEAK_INDEX = Flag(
    "slope_not_significant",
    "warning",
    "The population does not clearly rise with the index. Add years, or find a better index.",
)
_NEGATIVE_PREDICTION = Flag(
    "negative_prediction",
    "invalid",
    "The line gives fewer than no fish at this index. Refit it with years of a similar index.",
)
_MISSING_STANDARD_ERROR = Flag(
    "incomplete_variance",
    "warning",
    "An input has no standard error and is taken as exact, so limits are missing or too "
    "narrow. Give standard errors for the eggs, the fecundity and the share of females.",
)


@fill_docstring()
def index_regression(
    *,
    index: float,
    intercept: float | None = None,
    slope: float | None = None,
    past_indices: Sequence[float] | None = None,
    past_populations: Sequence[float] | None = None,
    convention: str = "manual",
    level: float = 0.95,
    interval: str | None = None,
) -> Result:
    """The population at a survey index, on a given line or on one fitted to past years.

    Args:
        index: This year's index, such as catch per hour.
        intercept: The given line's population at an index of 0.
        slope: The given line's rise in population for each unit of the index.
        past_indices: In place of a line, the index of each past year.
        past_populations: The population of each of those years.
        $settings
        interval: Only "prediction", the limits for a new point on the fitted line.

    Returns:
        $result
        Limits need three past years or more, so a given line has none.

    Raises:
        $invalid_input

    Source:
        "Population Size Estimation".

    Example:
        Its North Sea cod, in millions, which are 90 + 3.08 × 11:

        >>> result = index_regression(index=11, intercept=90, slope=3.08)
        >>> round(result.estimate, 2)
        123.88
    """
    name = "index_regression"
    options = checks.options(convention, level, interval, ("prediction",))
    x = measures.amount("index", index)
    details: dict[str, Any] = {"index": x}
    se, limits, raised = None, None, []
    if past_indices is None and past_populations is None:
        a = checks.number("intercept", intercept, least=-checks.MAX_NUMBER)
        b = checks.number("slope", slope, least=-checks.MAX_NUMBER)
    elif intercept is not None or slope is not None:
        field = "slope" if intercept is None else "intercept"
        raise InvalidInput(field, "Give a line or past pairs to fit one to, not both.")
    else:
        xs = measures.amounts("past_indices", past_indices)
        ys = measures.amounts("past_populations", past_populations)
        checks.same_length(past_indices=xs, past_populations=ys)
        details |= {"past_indices": xs, "past_populations": ys}
        line = fit_line(xs, ys)
        if line is None:
            return unestimated(name, options, minimum=0, flags=[_NO_LINE], details=details)
        a, b, details["line"] = line.intercept, line.slope, line._asdict()
        if not min(xs) <= x <= max(xs):
            raised.append(_EXTRAPOLATED)
        if line.scatter is not None:
            se = math.sqrt(line.scatter * (1 + 1 / line.points + (x - line.mean_x) ** 2 / line.sxx))
            details["multiplier"] = t = t_multiplier(options.level, line.points - 2)
            limits = Limits("prediction", a + b * x - t * se, a + b * x + t * se)
            if b <= t * math.sqrt(line.scatter / line.sxx):
                raised.append(_WEAK_INDEX)
    details |= {"intercept": a, "slope": b}
    if a + b * x < 0:
        return unestimated(
            name, options, minimum=0, flags=[_NEGATIVE_PREDICTION, *raised], details=details
        )
    return estimated(
        name,
        options,
        estimate=a + b * x,
        se=se,
        limits=limits,
        minimum=0,
        flags=raised if limits else [*raised, _NO_LIMITS],
        details=details,
    )


@fill_docstring()
def egg_production(
    *,
    eggs: float,
    fecundity: float,
    female_share: float,
    eggs_se: float | None = None,
    fecundity_se: float | None = None,
    female_share_se: float | None = None,
    convention: str = "manual",
    level: float = 0.95,
    interval: str | None = None,
) -> Result:
    """Spawners of both sexes, from a season's eggs, eggs per female and the share of females.

    Args:
        eggs: The eggs laid over the whole season and spawning ground.
        fecundity: The mean number of eggs that a female lays in the season.
        female_share: The share of spawners that are female; 0.5 is an even sex ratio.
        eggs_se: The standard error of `eggs`.
        fecundity_se: The standard error of `fecundity`.
        female_share_se: The standard error of `female_share`.
        $settings
        interval: Only "log", which is N × e^(±z·SE/N).

    Returns:
        $result
        An input without a standard error is taken as exact, and a flag says so.

    Raises:
        $invalid_input

    Source:
        "Population Size Estimation".

    Example:
        Made-up figures, which give 6,000,000/5,000/0.4 with the eggs' error of 15%:

        >>> result = egg_production(eggs=6e6, fecundity=5000, female_share=0.4, eggs_se=9e5)
        >>> round(result.estimate), round(result.se)
        (3000, 450)
    """
    name = "egg_production"
    options = checks.options(convention, level, interval, ("log",))
    laid = measures.amount("eggs", eggs)
    each = checks.number("fecundity", fecundity, least=1)
    share = checks.number("female_share", female_share, least=0.001, most=1)
    given = {"eggs_se": eggs_se, "fecundity_se": fecundity_se, "female_share_se": female_share_se}
    errors = [None if value is None else measures.amount(k, value) for k, value in given.items()]
    details: dict[str, Any] = {"eggs": laid, "fecundity": each, "female_share": share}
    if not laid:
        none_found = Flag(flags.NO_CATCH.code, "invalid", "No eggs were found. Sample more widely.")
        return unestimated(name, options, minimum=0, flags=[none_found], details=details)
    ratios = [(error or 0) / mean for error, mean in zip(errors, (laid, each, share), strict=True)]
    details |= {"females": laid / each, "relative_errors": ratios}
    size = laid / each / share
    se = size * math.hypot(*ratios)
    return estimated(
        name,
        options,
        estimate=size,
        se=se or None,
        limits=log_limits(size, normal_multiplier(options.level) * se) if se else None,
        minimum=0,
        flags=[_MISSING_STANDARD_ERROR] if None in errors or not se else [],
        details=details,
    )
