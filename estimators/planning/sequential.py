"""Wald's sequential test of whether a population is above or below a stated number."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from estimators import checks
from estimators.display import Plot, Series, Step
from estimators.docstrings import fill_docstring
from estimators.measures import numbered
from estimators.multiple_census.methods import schnabel_chapman
from estimators.result import Flag, Result
from estimators.text import estimate_steps, figure, limit_steps, whole


@fill_docstring()
def sequential_test(
    *,
    marked: Sequence[int],
    caught: Sequence[int],
    recaptured: Sequence[int],
    threshold: int,
    tolerance: float = 0.2,
    convention: str = "manual",
    level: float = 0.95,
    interval: str | None = None,
) -> Result:
    """Whether a multiple census can yet place the population above or below a number.

    Args:
        marked: M for each occasion: the marked fish at large when it starts.
        caught: C for each occasion: all the fish caught, recaptures included.
        recaptured: R for each occasion: the marked fish in its catch.
        threshold: The number to test the population against.
        tolerance: A share of `threshold`, from 0.01 to 0.9. A population further from it
            than that is misjudged with chance 1 − `level`.
        $settings
        $no_interval

    Returns:
        $result
        The estimate is that of `schnabel_chapman`. `details["decision"]` is "continue",
        "above" or "below", and `details["decided_on"]` is the occasion that settled it.

    Raises:
        $invalid_input

    Source:
        Wald's sequential test; sequential sampling is described in "Population Size
        Estimation".

    Example:
        The catches of its Table 4, against a made-up target. The boundary for "below" is
        18.8 recaptures on the third day, when there are 17, and 32.5 on the fourth, when
        there are 37.

        >>> result = sequential_test(
        ...     marked=[0, 35, 115, 223],
        ...     caught=[35, 85, 120, 90],
        ...     recaptured=[0, 5, 12, 20],
        ...     threshold=1500,
        ... )
        >>> result.details["decision"], result.details["decided_on"]
        ('below', 4)
    """
    options = checks.options(convention, level, interval, ())
    ms, cs = checks.counts("marked", marked), checks.counts("caught", caught)
    rs = checks.counts("recaptured", recaptured)
    census = schnabel_chapman(
        marked=ms, caught=cs, recaptured=rs, convention=convention, level=level
    )
    stated = checks.count("threshold", threshold)
    checks.positive("threshold", stated)
    margin = checks.number("tolerance", tolerance, least=0.01, most=0.9)
    low, high = stated * (1 - margin), stated * (1 + margin)
    weight = math.log(high / low)
    reach = math.log(options.level / (1 - options.level)) / weight
    pairs = found = 0
    rows, decision, decided_on = [], "continue", None
    for occasion, (m, c, r) in enumerate(zip(ms, cs, rs, strict=True), 1):
        pairs, found = pairs + m * c, found + r
        middle = pairs * (1 / low - 1 / high) / weight
        rows.append({"recaptures": found, "above_at": middle - reach, "below_at": middle + reach})
        if decided_on is None and pairs and abs(found - middle) >= reach:
            decision, decided_on = "below" if found > middle else "above", occasion
    if census.minimum > stated and decision != "above":
        decision, decided_on = "above", len(rows)
    message = f"The population is {decision} {whole(stated)}. Sampling can stop."
    if decided_on is None:
        message = f"The data do not yet place the population against {whole(stated)}. Sample on."
    details: dict[str, Any] = {"decision": decision, "decided_on": decided_on, "occasions": rows}
    details |= {"threshold": stated, "low": low, "high": high, "pairs": pairs}
    details |= {key: value for key, value in census.details.items() if key.startswith("raw_")}
    return replace(
        census,
        method="sequential_test",
        flags=(Flag(f"decision_{decision}", "note", message), *census.flags),
        details=details,
    )


def working(result: Result) -> list[Step]:
    """The two boundaries after the latest occasion, and the decision."""
    details = result.details
    last = details["occasions"][-1]
    boundary = "(ΣCM(1/N₀ − 1/N₁) {} ln(level/(1 − level)))/ln(N₁/N₀)"
    numbers = f"ΣCM = {details['pairs']:,}, N₀ = {figure(details['low'])}"
    numbers += f", N₁ = {figure(details['high'])}"
    return [
        Step("Recaptures so far", "ΣR", "", whole(last["recaptures"])),
        Step("Above, if no more than", boundary.format("−"), numbers, figure(last["above_at"])),
        Step("Below, if at least", boundary.format("+"), numbers, figure(last["below_at"])),
        Step(
            "Decision",
            "the first boundary reached; above, if more fish than that were seen",
            "",
            details["decision"],
        ),
        *estimate_steps(result, "N = ΣCM/(ΣR+1)", ""),
        *limit_steps(result, "those of Schnabel's estimate, with no allowance for stopping", ""),
    ]


def plot(result: Result) -> Plot:
    """The recaptures between their boundaries."""
    rows = result.details["occasions"]
    x = numbered(rows)
    above = tuple(row["above_at"] if row["above_at"] >= 0 else None for row in rows)
    series = (
        Series("Recaptures so far", "points", x, tuple(row["recaptures"] for row in rows)),
        Series("Population is below", "line", x, tuple(row["below_at"] for row in rows)),
        Series("Population is above", "line", x, above),
    )
    caption = "Keep sampling while the points lie between the lines."
    return Plot("The sequential test", "Occasion", "Recaptures", series, caption)
