"""Total counts, and counts in sampled units expanded to the whole."""

import math
from collections.abc import Sequence
from statistics import fmean, variance
from typing import Any

from estimators import checks, flags, measures
from estimators.distributions import poisson_limits, t_multiplier
from estimators.docstrings import fill_docstring
from estimators.outcome import Limits, estimated, unestimated
from estimators.ratios import log_limits
from estimators.result import Flag, InvalidInput, Result

INTERVALS = ("log", "symmetric")
MAX_HABITATS = 50

_NO_SPREAD = Flag(
    "no_variance",
    "warning",
    "One sample, or samples that are all alike, give no variance. That is not certainty. Any "
    "limits assume evenly scattered fish and are too narrow if they school: sample more units.",
)
_SINGLE_SAMPLE = Flag(
    "no_variance",
    "warning",
    "A habitat has only one sample, or no habitat's samples vary, so there is no variance and "
    "there are no limits. Take more samples, at least two in each habitat.",
)
_PATCHY = Flag(
    "patchy_counts",
    "warning",
    "The standard error is over 30% of the estimate. If the fish school, a missed school can "
    "put the truth above the upper limit. Sample more units, or stratify by habitat.",
)

_fill_docstring = fill_docstring(
    interval="""
        interval: "log" (the default) is ± t·SE on the log scale of the fish not counted.
            "symmetric" is N ± t·SE.
        """,
)


@fill_docstring()
def total_count(
    *,
    counts: Sequence[int],
    convention: str = "manual",
    level: float = 0.95,
    interval: str | None = None,
) -> Result:
    """The sum of counts that miss no fish, as at a weir or in a drained pond.

    Args:
        counts: The fish in each unit of area or time.
        $settings
        $no_interval

    Returns:
        $result
        There is no sampling error, so `se` is 0 and both limits are the estimate.

    Raises:
        $invalid_input

    Source:
        "Population Size Estimation".

    Example:
        Three made-up days at a weir:

        >>> total_count(counts=[12, 85, 3]).estimate
        100.0
    """
    options = checks.options(convention, level, interval, ())
    tallies = checks.counts("counts", counts)
    size = sum(tallies)
    return estimated(
        "total_count",
        options,
        estimate=size,
        se=0.0,
        limits=Limits("census", size, size),
        minimum=size,
        flags=(),
        details={"counts": tallies},
    )


@_fill_docstring
def area_expansion(
    *,
    counts: Sequence[int],
    total_units: float,
    convention: str = "manual",
    level: float = 0.95,
    interval: str | None = None,
) -> Result:
    """The fish in equal units of area or time, from a random sample of them.

    Args:
        counts: The fish in each sampled unit.
        total_units: The number of units in all, counted or not.
        $settings
        $interval

    Returns:
        $result

    Raises:
        $invalid_input

    Source:
        "Population Size Estimation".

    Example:
        Its Table 1:

        >>> result = area_expansion(counts=[10, 15, 25, 30, 5], total_units=15)
        >>> round(result.estimate), round(result.se)
        (255, 57)
    """
    options = checks.options(convention, level, interval, INTERVALS)
    tallies = checks.counts("counts", counts)
    units, sampled, seen = checks.number("total_units", total_units), len(tallies), sum(tallies)
    if units < sampled:
        raise InvalidInput("total_units", f"Cannot be fewer than the {sampled} units counted.")
    rest = units - sampled
    spread = float(variance(tallies)) if sampled > 1 else 0.0
    details: dict[str, Any] = {"counts": tallies, "total_units": units, "mean": seen / sampled}
    details["sample_variance"] = spread if sampled > 1 else None
    if rest and not seen:
        raised = [flags.NO_CATCH]
        return unestimated("area_expansion", options, minimum=0, flags=raised, details=details)
    size, raised = seen + rest * seen / sampled, []
    se: float | None = None
    if not rest:
        se, limits = 0.0, Limits("census", seen, seen)
    elif not spread:
        low, high = poisson_limits(seen, options.level)
        widen = math.sqrt(units / rest) * rest / sampled
        limits = Limits("poisson", size - (seen - low) * widen, size + (high - seen) * widen)
        raised = [_NO_SPREAD]
    else:
        se = math.sqrt(units * rest * spread / sampled)
        details["multiplier"] = t = t_multiplier(options.level, sampled - 1)
        limits = _limits(options.interval, size, t * se, seen)
        raised = [_PATCHY] if se > 0.3 * size else []
    return estimated(
        "area_expansion",
        options,
        estimate=size,
        se=se,
        limits=limits,
        minimum=seen,
        flags=raised,
        details=details,
    )


@_fill_docstring
def stratified_expansion(
    *,
    areas: Sequence[float],
    densities: Sequence[Sequence[float]],
    convention: str = "manual",
    level: float = 0.95,
    interval: str | None = None,
) -> Result:
    """The fish in several habitats, from sampled densities in each.

    Args:
        areas: Each habitat's whole area, in any one unit.
        densities: For each habitat, a list of its samples, in fish per unit of that area.
            Limits need at least two samples in every habitat.
        $settings
        $interval

    Returns:
        $result
        `details["habitats"]` has the estimate and variance of each.

    Raises:
        $invalid_input

    Source:
        "Population Size Estimation".

    Example:
        Its Table 2:

        >>> result = stratified_expansion(areas=[150, 250, 200], densities=[[3], [4], [2]])
        >>> round(result.estimate)
        1850
    """
    name = "stratified_expansion"
    options = checks.options(convention, level, interval, INTERVALS)
    extents = measures.amounts("areas", areas, most=MAX_HABITATS)
    samples = measures.table("densities", densities, measures.amount, MAX_HABITATS, checks.MAX_ROWS)
    checks.same_length(areas=extents, densities=samples)
    if 0 in extents:
        raise InvalidInput("areas", f"Row {extents.index(0) + 1}: Must be more than 0.")
    habitats: list[dict[str, Any]] = [
        {
            "area": area,
            "samples": len(sample),
            "mean": fmean(sample),
            "estimate": area * fmean(sample),
            "variance": area**2 * variance(sample) / len(sample) if len(sample) > 1 else None,
        }
        for area, sample in zip(extents, samples, strict=True)
    ]
    details: dict[str, Any] = {"habitats": habitats}
    size = math.fsum(habitat["estimate"] for habitat in habitats)
    if not size:
        return unestimated(name, options, minimum=0, flags=[flags.NO_CATCH], details=details)
    parts = [habitat["variance"] for habitat in habitats]
    se, limits, raised = None, None, [_SINGLE_SAMPLE]
    if None not in parts and (whole := sum(parts)):
        se = math.sqrt(whole)
        # Satterthwaite's degrees of freedom.
        df = round(1 / sum((h["variance"] / whole) ** 2 / (h["samples"] - 1) for h in habitats))
        details |= {"df": df, "multiplier": t_multiplier(options.level, df)}
        limits = _limits(options.interval, size, details["multiplier"] * se, 0)
        raised = [_PATCHY] if se > 0.3 * size else []
    return estimated(
        name, options, estimate=size, se=se, limits=limits, minimum=0, flags=raised, details=details
    )


def _limits(interval: str | None, size: float, reach: float, seen: int) -> Limits:
    if interval == "symmetric":
        return Limits("symmetric", size - reach, size + reach)
    return log_limits(size, reach, seen)
