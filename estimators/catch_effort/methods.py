"""Leslie's and DeLury's regressions."""

import math
from collections.abc import Sequence
from itertools import accumulate
from typing import Any

from estimators import checks, flags, measures
from estimators.checks import Options
from estimators.distributions import normal_multiplier, t_multiplier
from estimators.docstrings import fill_docstring
from estimators.outcome import Limits, estimated, unestimated
from estimators.ratios import Line, fieller_limits, fit_line
from estimators.result import Flag, InvalidInput, Result

INTERVALS = {"leslie": ("fieller", "symmetric"), "delury": ("catchability", "symmetric")}

_TOO_FEW_OCCASIONS = Flag(
    "too_few_occasions",
    "invalid",
    "A line needs catches on two occasions, and its limits need three. Fish again.",
)
_WEAK_SLOPE = Flag(
    "slope_not_significant",
    "warning",
    "The fall in catch per effort could be chance, so the data set no upper limit. Fish on "
    "until about a third of the stock is taken, or use mark and recapture.",
)
_NO_SCATTER = Flag(
    "no_variance",
    "warning",
    "The line passes through every point, which leaves nothing to measure its error by. That "
    "is not certainty: fish on another occasion to get an upper limit.",
)
_ZERO_CATCH = Flag(
    "zero_catch_omitted",
    "warning",
    "A catch of 0 has no logarithm, so it is left out of the line, which tends to make the "
    "estimate too high. Leslie's method uses every occasion.",
)
_LARGE_SHARE = Flag(
    "large_share_per_occasion",
    "warning",
    "Each occasion takes over a tenth of the fish, and DeLury's line then comes out too low by "
    "about half that share. Use Leslie's method, or Ricker's correction.",
)

_fill_docstring = fill_docstring(
    inputs="""
        catches: The number or weight removed on each occasion, in order.
        efforts: Each occasion's effort, in any one unit, such as hours or nets.
        ricker_correction: Whether to add half of each occasion's own catch (Leslie) or
            effort (DeLury) to what came before it.
        """,
)


@_fill_docstring
def leslie(
    *,
    catches: Sequence[float],
    efforts: Sequence[float],
    ricker_correction: bool = False,
    convention: str = "manual",
    level: float = 0.95,
    interval: str | None = None,
) -> Result:
    """The starting population, from catch per effort against earlier catch.

    Args:
        $inputs
        $settings
        interval: "fieller" (the default) is where the line's confidence band meets the
            axis. "symmetric" is N ± t·SE.

    Returns:
        $result
        The estimate is in the unit of the catches, and `details["catchability"]` is the
        share that a unit of effort takes.

    Raises:
        $invalid_input

    Source:
        Leslie's method, as given in "Population Size Estimation".

    Example:
        Smallmouth bass of Omand 1951, for which FSA gives 1,060.3 with SE 169.3:

        >>> catches = [131, 69, 99, 78, 56, 76, 49, 42, 63, 47]
        >>> result = leslie(catches=catches, efforts=[7] * 10)
        >>> round(result.estimate), round(result.se)
        (1060, 169)
    """
    options = checks.options(convention, level, interval, INTERVALS["leslie"])
    return _fit_depletion_line("leslie", catches, efforts, ricker_correction, options)


@_fill_docstring
def delury(
    *,
    catches: Sequence[float],
    efforts: Sequence[float],
    ricker_correction: bool = False,
    convention: str = "manual",
    level: float = 0.95,
    interval: str | None = None,
) -> Result:
    """The starting population, from the logarithm of catch per effort against earlier effort.

    It suits a fishery in which each occasion takes a small share.

    Args:
        $inputs
        $settings
        interval: "catchability" (the default) takes N at each limit of the line's slope,
            widened for chance in the total catch. "symmetric" is N ± t·SE.

    Returns:
        $result
        The estimate is in the unit of the catches, and `details["catchability"]` is the
        share that a unit of effort takes.

    Raises:
        $invalid_input

    Source:
        DeLury's method, as given in "Population Size Estimation".

    Example:
        Smallmouth bass of Omand 1951, for which FSA gives 1,098.503 with SE 191.6:

        >>> catches = [131, 69, 99, 78, 56, 76, 49, 42, 63, 47]
        >>> result = delury(catches=catches, efforts=[7] * 10)
        >>> round(result.estimate), round(result.se)
        (1099, 192)
    """
    options = checks.options(convention, level, interval, INTERVALS["delury"])
    return _fit_depletion_line("delury", catches, efforts, ricker_correction, options)


def _fit_depletion_line(
    method: str, given_catches: object, given_efforts: object, correction: object, options: Options
) -> Result:
    catches = measures.amounts("catches", given_catches)
    efforts = measures.amounts("efforts", given_efforts)
    checks.same_length(catches=catches, efforts=efforts)
    own_share = 0.5 if checks.boolean("ricker_correction", correction) else 0
    logged = method == "delury"
    spent = efforts if logged else catches
    xs, ys, raised = [], [], []
    rows = zip(catches, efforts, spent, accumulate(spent, initial=0.0), strict=False)
    for row, (catch, effort, own, earlier) in enumerate(rows, 1):
        if catch and not effort:
            raise InvalidInput("efforts", f"Row {row}: Fish were caught, so effort cannot be 0.")
        if effort and logged and not catch:
            raised = [_ZERO_CATCH]
        elif effort:
            xs.append(earlier + own_share * own)
            ys.append(math.log(catch / effort) if logged else catch / effort)
    taken = math.fsum(catches)
    minimum = int(taken) if taken.is_integer() else taken
    details: dict[str, Any] = {"x": xs, "y": ys, "ricker_correction": correction}
    line = fit_line(xs, ys)
    # An intercept this high is a line drawn far from its points, and would overflow.
    if line is None or line.slope >= 0 or (logged and line.intercept > 200):
        why = flags.NO_DEPLETION if line or (len(xs) > 1 and not logged) else _TOO_FEW_OCCASIONS
        raised = [why, *raised] if taken else [flags.NO_CATCH]
        return unestimated(method, options, minimum=minimum, flags=raised, details=details)
    q = -line.slope
    size = (math.exp(line.intercept) if logged else line.intercept) / q
    details |= {"catchability": q, "line": line._asdict(), "total_effort": math.fsum(efforts)}
    if logged:
        details["low_bias_estimate"] = taken / -math.expm1(-q * details["total_effort"])
        if not correction and q * details["total_effort"] > 0.1 * len(xs):
            raised.append(_LARGE_SHARE)
    se, limits = None, Limits(INTERVALS[method][0], minimum, None)
    if line.scatter is None:
        raised.append(_NO_SCATTER)
    else:
        lever = line.mean_x - (1 / q if logged else size)
        se = math.sqrt(line.scatter * (1 / line.points + lever**2 / line.sxx))
        se *= size if logged else 1 / q
        details["multiplier"] = t = t_multiplier(options.level, line.points - 2)
        reach = t * math.sqrt(line.scatter / line.sxx)
        if not logged:
            # Dividing by an uncertain slope errs upwards, which would add up in a total.
            shrink = q / (q * q + line.scatter / line.sxx)
            details["low_bias_estimate"] = line.mean_x + line.mean_y * shrink
        if q <= reach:
            raised.append(_WEAK_SLOPE)
        if options.interval == "symmetric":
            limits = Limits("symmetric", size - t * se, size + t * se)
        elif logged:
            limits = _catchability_limits(taken, details["total_effort"], q, reach, options.level)
        else:
            limits = _intercept_limits(line, reach)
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


def _intercept_limits(line: Line, reach: float) -> Limits:
    """Where the line's confidence band meets the axis. `reach` is t·SE of the slope."""
    height_variance = reach**2 * line.sxx / line.points
    name, lower, upper = fieller_limits(line.mean_y, -line.slope, height_variance, reach**2, 0)
    return Limits(name, line.mean_x + lower, None if upper is None else line.mean_x + upper)


def _catchability_limits(
    taken: float, effort: float, q: float, reach: float, level: float
) -> Limits:
    """N = T/(1 − e^(−qE)) at each limit of q, widened for chance in the total catch T.

    Unlike e^intercept/q, that relation holds however much of the stock one occasion takes.
    """

    def size(catchability: float) -> float:
        return taken / -math.expm1(-catchability * effort)

    centre = size(q)
    chance = normal_multiplier(level) * math.sqrt(centre * math.exp(-q * effort) * centre / taken)
    lower = centre - math.hypot(centre - size(q + reach), chance)
    upper = centre + math.hypot(size(q - reach) - centre, chance) if q > reach else None
    return Limits("catchability", lower, upper)
