"""Change in ratio: how a selective harvest shifts the make-up of a population."""

import math
from typing import Any

from estimators import checks, flags
from estimators.display import Plot, Series, Step
from estimators.distributions import normal_multiplier
from estimators.docstrings import fill_docstring
from estimators.outcome import estimated, unestimated
from estimators.ratios import fieller_limits
from estimators.result import Flag, InvalidInput, Result
from estimators.text import estimate_steps, figure, limit_steps, variance_steps, whole

INTERVALS = ("fieller",)

_REMEDY = "Take larger samples, or wait for a larger and more selective harvest."
_NO_CHANGE = Flag(
    "no_change_in_ratio",
    "invalid",
    f"The ratio did not move in a way that this harvest could have moved it. {_REMEDY}",
)
_WEAK_CHANGE = Flag(
    "change_not_significant",
    "warning",
    f"The change in ratio could be chance, so the data set no upper limit. {_REMEDY}",
)


@fill_docstring()
def change_in_ratio(
    *,
    first_x: int,
    first_total: int,
    second_x: int,
    second_total: int,
    harvest_x: int,
    harvest_total: int,
    convention: str = "manual",
    level: float = 0.95,
    interval: str | None = None,
) -> Result:
    """The population before a harvest that favours one of two types, x and the rest.

    Args:
        first_x: The fish of type x, such as males, in the sample before the harvest.
        first_total: All the fish in that sample.
        second_x: The fish of type x in the sample after the harvest.
        second_total: All the fish in that sample.
        harvest_x: The fish of type x in the harvest.
        harvest_total: All the fish in the harvest.
        $settings
        interval: Only "fieller", which holds every N that the two samples do not reject.

    Returns:
        $result
        `details["estimate_x"]` and `details["estimate_y"]` split the estimate by type.

    Raises:
        $invalid_input

    Source:
        "Population Size Estimation".

    Example:
        Its Table 6, which prints 354 because it rounds 28/60 to 0.47:

        >>> result = change_in_ratio(
        ...     first_x=24,
        ...     first_total=40,
        ...     second_x=28,
        ...     second_total=60,
        ...     harvest_x=140,
        ...     harvest_total=200,
        ... )
        >>> round(result.estimate)
        350
    """
    name = "change_in_ratio"
    options = checks.options(convention, level, interval, INTERVALS)
    x1, n1 = _part_and_whole("first", first_x, first_total)
    x2, n2 = _part_and_whole("second", second_x, second_total)
    cx, c = _part_and_whole("harvest", harvest_x, harvest_total)
    minimum = max(x1, cx + x2) + max(n1 - x1, c - cx + n2 - x2)
    details: dict[str, Any] = {"harvest_x": cx, "harvest_total": c}
    if not (n1 and n2):
        return unestimated(name, options, minimum=minimum, flags=[flags.NO_CATCH], details=details)
    p1, p2 = x1 / n1, x2 / n2
    details |= {"first_share": p1, "second_share": p2}
    # Whole numbers, so that no change is exactly zero.
    top, bottom = (cx * n2 - x2 * c) / n2, (x1 * n2 - x2 * n1) / (n1 * n2)
    if top * bottom <= 0:
        return unestimated(name, options, minimum=minimum, flags=[_NO_CHANGE], details=details)
    size = top / bottom
    variance = (size**2 * p1 * (1 - p1) / n1 + (size - c) ** 2 * p2 * (1 - p2) / n2) / bottom**2
    # One more fish of each type keeps a sample of a single type from looking exact.
    z2 = normal_multiplier(options.level) ** 2
    v1, v2 = (z2 * (x + 1) * (n - x + 1) / ((n + 2) ** 2 * n) for x, n in ((x1, n1), (x2, n2)))
    limits = fieller_limits(top, bottom, c * c * v2, v1 + v2, c * v2)
    if limits.upper is None and limits.lower > size:
        limits = limits._replace(lower=minimum)
    reported = max(size, minimum)
    details["estimate_x"] = min(
        max(p1 * reported, x1, cx + x2), reported - minimum + max(x1, cx + x2)
    )
    details["estimate_y"] = reported - details["estimate_x"]
    raised = [_WEAK_CHANGE] if limits.upper is None else []
    return estimated(
        name,
        options,
        estimate=size,
        se=math.sqrt(variance) or None,
        limits=limits,
        minimum=minimum,
        flags=raised if variance else [*raised, flags.NO_VARIANCE],
        details=details,
    )


def _part_and_whole(sample: str, part: object, total: object) -> tuple[int, int]:
    x, n = checks.count(f"{sample}_x", part), checks.count(f"{sample}_total", total)
    if x > n:
        raise InvalidInput(f"{sample}_x", f"Cannot be more than the total of both types ({n:,}).")
    return x, n


def working(result: Result) -> list[Step]:
    """The estimate, its split by type, its variance and its limits."""
    details, formula = result.details, "N = (Cₓ − p₂C)/(p₁ − p₂)"
    if result.estimate is None:
        return estimate_steps(result, formula, "")
    p1, p2 = figure(details["first_share"]), figure(details["second_share"])
    numbers = f"({details['harvest_x']} − {p2} × {details['harvest_total']})/({p1} − {p2})"
    return [
        *estimate_steps(result, formula, numbers),
        Step("Type x", "p₁N, within what is known of each type", "", whole(details["estimate_x"])),
        Step("The other type", "N − Nₓ", "", whole(details["estimate_y"])),
        *variance_steps(result, "Var = (N²Var p₁ + (N−C)²Var p₂)/(p₁−p₂)²", ""),
        *limit_steps(result, "every N that the two samples do not reject (Fieller)", ""),
    ]


def plot(result: Result) -> Plot | None:
    """The share of type x before and after the harvest."""
    if "first_share" not in result.details:
        return None
    shares = (result.details["first_share"], result.details["second_share"])
    return Plot(
        "The change in ratio",
        "Sample (1 before the harvest, 2 after)",
        "Share of type x",
        (Series("Share", "bars", (1, 2), shares),),
        "The less the harvest moves the share, the larger and less certain the estimate.",
    )
