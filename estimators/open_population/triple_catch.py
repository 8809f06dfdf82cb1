"""Bailey's triple catch."""

import math
from typing import Any

from estimators import checks, flags
from estimators.display import Plot, Series, Step
from estimators.distributions import normal_multiplier
from estimators.docstrings import fill_docstring
from estimators.open_population.scarcity import scarce_recaptures
from estimators.outcome import estimated, unestimated
from estimators.ratios import log_limits
from estimators.result import InvalidInput, Result
from estimators.text import estimate_steps, limit_steps, variance_steps

INTERVALS = ("log",)


@fill_docstring()
def bailey_triple_catch(
    *,
    marked_2: int,
    caught_2: int,
    r12: int,
    r13: int,
    r23: int,
    convention: str = "manual",
    level: float = 0.95,
    interval: str | None = None,
) -> Result:
    """The population at the second of three samples, with deaths and recruits between them.

    Args:
        marked_2: The fish newly marked in the second sample, with a mark of its own.
        caught_2: All the fish in the second sample, marked or not.
        r12: The fish in the second sample that bear the first sample's mark.
        r13: The fish in the third sample that bear the first sample's mark, whether or not
            they were seen in the second.
        r23: The fish in the third sample that bear the second sample's mark.
        $settings
        interval: Only "log", which is ln N ± z·SE(ln N) with ½ added to each count.

    Returns:
        $result

    Raises:
        $invalid_input

    Source:
        Bailey's method, as given in "Population Size Estimation".

    Example:
        Its Table 5, which gives 300 × 351 × 40/(51 × 61). The printed 1,376 has 60 in place
        of 61.

        >>> result = bailey_triple_catch(marked_2=300, caught_2=350, r12=50, r13=40, r23=60)
        >>> round(result.estimate)
        1354
    """
    name = "bailey_triple_catch"
    options = checks.options(convention, level, interval, INTERVALS)
    m, c = checks.count("marked_2", marked_2), checks.count("caught_2", caught_2)
    r12, r13, r23 = checks.count("r12", r12), checks.count("r13", r13), checks.count("r23", r23)
    if r12 > c:
        raise InvalidInput("r12", flags.excess_recaptures(r12, c, r12))
    if r23 > m:
        raise InvalidInput("r23", flags.excess_recaptures(m, r23, r23))
    minimum = max(r12, r13) + max(m, c - r12)
    details: dict[str, Any] = {"marked_2": m, "caught_2": c, "r12": r12, "r13": r13, "r23": r23}
    raised = scarce_recaptures(
        {
            "first marks in sample 2": r12,
            "first marks in sample 3": r13,
            "second marks in sample 3": r23,
        }
    )
    if not (r12 and r13 and r23):
        why = raised if c else [flags.NO_CATCH]
        return unestimated(name, options, minimum=minimum, flags=why, details=details)
    details["first_marks_alive"] = alive = m * r13 / (r23 + 1)
    size = alive * (c + 1) / (r12 + 1)
    # Whole numbers keep the difference of two near-equal terms exact.
    whole_term = (c + 1) * r13 * (r12 + 2) * (r23 + 2)
    variance = size**2 * (whole_term - (c + 2) * (r13 - 1) * (r12 + 1) * (r23 + 1)) / whole_term
    # Half a fish in each count centres the logarithm; the subtracted terms allow for
    # samples that are a large share of the fish.
    marks = max((m + 0.5) * (r13 + 0.5) / (r23 + 0.5), r12 + 1, r13 + 1)
    centre = max(marks * (c + 0.5) / (r12 + 0.5), minimum + 1)
    spread = (1 / (r12 + 0.5) - 1 / (c + 1)) * (1 - c / centre)
    spread += 1 / (r13 + 0.5) - 1 / marks + 1 / (r23 + 0.5) - 1 / (m + 1)
    limits = log_limits(centre, centre * normal_multiplier(options.level) * math.sqrt(spread))
    return estimated(
        name,
        options,
        estimate=size,
        se=math.sqrt(variance),
        limits=limits,
        minimum=minimum,
        flags=raised,
        details=details,
    )


def working(result: Result) -> list[Step]:
    """The estimate, its variance and its limits."""
    m, c, r12, r13, r23 = (result.details[k] for k in ("marked_2", "caught_2", "r12", "r13", "r23"))
    steps = estimate_steps(
        result, "N = M₂(C₂+1)R₁₃/((R₁₂+1)(R₂₃+1))", f"{m} × {c + 1} × {r13}/({r12 + 1} × {r23 + 1})"
    )
    if result.estimate is None:
        return steps
    steps += variance_steps(
        result,
        "Var = N² − M₂²(C₂+1)(C₂+2)R₁₃(R₁₃−1)/((R₁₂+1)(R₁₂+2)(R₂₃+1)(R₂₃+2))",
        f"N² − {m}² × {c + 1} × {c + 2} × {r13} × {r13 - 1}"
        f"/({r12 + 1} × {r12 + 2} × {r23 + 1} × {r23 + 2})",
    )
    return steps + limit_steps(result, "ln N ± z·SE(ln N), with ½ added to each count", "")


def plot(result: Result) -> Plot:
    """The three sets of recaptures."""
    counts = tuple(result.details[key] for key in ("r12", "r13", "r23"))
    return Plot(
        "The three sets of recaptures",
        "Set (1 is R₁₂, 2 is R₁₃, 3 is R₂₃)",
        "Recaptures",
        (Series("Recaptures", "bars", (1, 2, 3), counts),),
        "The smallest set limits the precision. A good design makes them about equal.",
    )
