"""Huggins' model, in which a fish's chance of capture follows its length."""

from collections.abc import Sequence
from typing import Any

from estimators import checks, flags, measures
from estimators.capture_models.histories import (
    HISTORY_ARGUMENTS,
    Captures,
    catches_decline,
    count_captures,
    read_histories,
)
from estimators.capture_models.unseen import (
    INTERVALS,
    LOG_INTERVAL,
    NOT_CONVERGED,
    estimate_from_unseen,
)
from estimators.docstrings import fill_docstring
from estimators.open_population.samples import MAX_HISTORIES
from estimators.outcome import unestimated
from estimators.result import Flag, InvalidInput, Result
from estimators.text import figure, percent

# Each curve's degree in length.
CURVES = {
    "flat": 0,
    "linear": 1,
    "quadratic": 2,
    "linear_by_occasion": 1,
    "quadratic_by_occasion": 2,
}
MAX_LENGTHS = 5000
# One fish that stands for this share of the estimate, and for ten average ones, makes it fragile.
_HEAVIEST_FISH = 0.2
_TOO_FEW_LENGTHS = Flag(
    "too_few_lengths",
    "invalid",
    "The fish have too few different lengths to show this curve. Choose the flat curve.",
)


@fill_docstring(histories=HISTORY_ARGUMENTS, interval=LOG_INTERVAL)
def huggins(
    *,
    histories: Sequence[str],
    frequencies: Sequence[int] | None = None,
    lengths: Sequence[float] | None = None,
    removal: bool = False,
    curve: str = "linear",
    convention: str = "manual",
    level: float = 0.95,
    interval: str | None = None,
) -> Result:
    """A closed population whose chance of capture depends on length.

    Fin clips suffice: give each size group's middle as the length of its histories.

    Args:
        $histories
        lengths: The length of each row's fish, in any unit. Only the flat curve needs none.
        removal: Whether fish stay out once caught. Each history then has a single 1, and
            all passes share one curve. Otherwise each occasion has its own level.
        curve: The shape of logit p in length: "flat", "linear" or "quadratic"; or
            "linear_by_occasion" or "quadratic_by_occasion" for a shape on each occasion.
        $settings
        $interval

    Returns:
        $result
        `details["aic"]` compares curves, and `details["by_length"]` has the fish and the
        chance of being seen at each length. With two occasions, `details["selectivity"]`
        has the Kolmogorov-Smirnov test of each sample.

    Raises:
        $invalid_input

    Source:
        Huggins 1989, as the R package Petersen computes it.

    Example:
        Simulated: the expected catches of 1,000 small fish at p = 0.1 and 200 large ones at
        p = 0.5.

        >>> result = huggins(
        ...     histories=["10", "01", "11", "10", "01", "11"],
        ...     frequencies=[90, 90, 10, 50, 50, 50],
        ...     lengths=[6, 6, 6, 12, 12, 12],
        ... )
        >>> round(result.estimate)
        1200
    """
    from estimators.capture_models import length_curve

    options = checks.options(convention, level, interval, INTERVALS)
    rows = read_histories(histories, frequencies)
    removal, curve = checks.boolean("removal", removal), checks.choice("curve", curve, CURVES)
    sizes = _read_lengths(lengths, rows, curve)
    if removal:
        _check_removal(rows, curve)
    captures = count_captures(rows)
    seen = captures.fish
    details: dict[str, Any] = captures.details() | {"curve": curve, "removal": removal}

    def fail(*why: Flag) -> Result:
        return unestimated("huggins", options, minimum=seen, flags=why, details=details)

    raised = _flag_removal(captures) if removal and seen else captures.flags()
    if any(flag.severity == "invalid" for flag in raised):
        return fail(*raised)
    fish = length_curve.group_by_length(rows, sizes)
    if len(fish.lengths) <= CURVES[curve]:
        return fail(_TOO_FEW_LENGTHS)
    fit = length_curve.fit_curve(fish, CURVES[curve], _by_occasion(curve), removal)
    if fit is None:
        return fail(NOT_CONVERGED)
    unseen, details["aic"] = float(fit.unseen.sum()), fit.aic
    if lengths is not None:
        details["by_length"] = by_length = length_curve.describe_lengths(fish, fit)
        raised += _flag_heavy_fish(by_length, seen, seen + unseen)
        if not removal and len(captures.caught) == 2:
            details["selectivity"] = length_curve.compare_samples(fish)
    return estimate_from_unseen(
        "huggins",
        options,
        seen=seen,
        unseen=unseen,
        variance=fit.variance,
        flags=raised,
        details=details,
    )


def _by_occasion(curve: str) -> bool:
    return curve.endswith("_by_occasion")


def _read_lengths(lengths: object, rows: list[tuple[str, int]], curve: str) -> list[float]:
    if lengths is None:
        if CURVES[curve]:
            raise InvalidInput("lengths", "Give each row's length, or choose the flat curve.")
        return [0.0] * len(rows)
    sizes = measures.amounts("lengths", lengths, most=MAX_HISTORIES)
    checks.same_length(histories=rows, lengths=sizes)
    if len(set(sizes)) > MAX_LENGTHS:
        message = f"At most {MAX_LENGTHS:,} different lengths can be used. Round them."
        raise InvalidInput("lengths", message)
    return sizes


def _check_removal(rows: list[tuple[str, int]], curve: str) -> None:
    if _by_occasion(curve):
        raise InvalidInput("curve", "A removal has one curve for all its passes.")
    for row, (history, _) in enumerate(rows, 1):
        if history.count("1") > 1:
            raise InvalidInput("histories", f"Row {row}: A removed fish is caught only once.")


def _flag_removal(captures: Captures) -> list[Flag]:
    return [] if catches_decline(captures.caught) else [flags.NO_DEPLETION]


def _flag_heavy_fish(by_length: list[dict[str, float]], seen: int, size: float) -> list[Flag]:
    rarest = min(by_length, key=lambda row: row["chance_seen"])
    stands_for = 1 / rarest["chance_seen"]
    if stands_for < max(_HEAVIEST_FISH * size, 10 * size / seen):
        return []
    message = (
        f"One fish of length {figure(rarest['length'])} stands for {percent(stands_for / size)} "
        "of the estimate, since the curve makes it very hard to catch. Check that length, or "
        "choose a simpler curve."
    )
    return [Flag("rests_on_one_fish", "warning", message)]
