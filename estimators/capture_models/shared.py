"""Removals at many sites that share one capture probability."""

import math
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

from estimators import checks, flags, measures
from estimators.capture_models.unseen import NOT_CONVERGED, standard_error
from estimators.checks import Options
from estimators.distributions import normal_multiplier
from estimators.docstrings import fill_docstring
from estimators.outcome import Limits, estimated, unestimated
from estimators.result import Flag, InvalidInput, Result

if TYPE_CHECKING:
    from estimators.capture_models.shared_fit import SharedFit

INTERVALS = ("predictive",)
MAX_PASSES, MAX_GROUPS, MAX_LABEL = 20, 20, 100
_LOW_CHANCE, _FEW_FISH, _SIGNIFICANT = 0.2, 30, 0.05
# A variance of ln(unseen fish) above this is too skewed for the negative binomial.
_VAGUEST = 4.0
_NEXT_TO_NONE = 0.05


@fill_docstring()
def shared_removal(
    *,
    catches: Sequence[Sequence[int]],
    groups: Sequence[str] | None = None,
    later_passes_differ: bool = False,
    convention: str = "manual",
    level: float = 0.95,
    interval: str | None = None,
) -> Result:
    """The total of many removal samples that share a capture probability.

    A sample of one pass adds nothing to the fit, and still gets an estimate.

    Args:
        catches: For each sample, the fish removed on each of its passes.
        groups: A label for each sample, such as "Fry" or "Parr". Each label has a capture
            probability of its own.
        later_passes_differ: Whether the passes after the first have another capture
            probability. It takes a sample of three passes or more.
        $settings
        interval: Only "predictive": limits on the fish not caught, widened by as much as
            the samples are seen to differ in capture probability.

    Returns:
        $result
        `details["samples"]` has each sample's estimate and limits, and `details["spread"]`
        the test of whether samples differ. `se` takes them to be alike, and the limits and
        each `widened_se` do not.

    Raises:
        $invalid_input

    Source:
        Millar et al. 2016, Fisheries Research, as the R package ef computes it.

    Example:
        Simulated: two sites show that a pass takes half the fish, so the 30 of a third
        site's only pass stand for 60.

        >>> result = shared_removal(catches=[[80, 40, 20], [40, 20], [30]])
        >>> [round(sample["estimate"]) for sample in result.details["samples"]]
        [160, 80, 60]
    """
    from estimators.capture_models.shared_fit import fit_samples

    options = checks.options(convention, level, interval, INTERVALS)
    samples = measures.table("catches", catches, checks.count, checks.MAX_ROWS, MAX_PASSES)
    labels = [""] * len(samples) if groups is None else checks.rows("groups", groups, _check_label)
    checks.same_length(catches=samples, groups=labels)
    names = sorted(set(labels))
    if len(names) > MAX_GROUPS:
        raise InvalidInput("groups", f"At most {MAX_GROUPS} different labels can be used.")
    differ = checks.boolean("later_passes_differ", later_passes_differ)
    rows: list[dict[str, Any]] = [
        {"group": label or None, "catches": passes, "minimum": sum(passes)}
        for label, passes in zip(labels, samples, strict=True)
    ]
    seen = sum(map(sum, samples))
    details: dict[str, Any] = {"samples": rows, "later_passes_differ": differ}
    found = cautious = None
    if not (obstacle := _find_obstacle(samples, labels, differ)):
        places, padded = [names.index(each) for each in labels], _with_a_late_fish(samples, labels)
        found = fit_samples(samples, places, differ)
        cautious = found if padded == samples else fit_samples(padded, places, differ)
    if found is None or cautious is None:
        why = [obstacle or NOT_CONVERGED]
        return unestimated("shared_removal", options, minimum=seen, flags=why, details=details)
    _describe_samples(rows, found, cautious, options)
    unseen, spread, error = float(found.fit.unseen.sum()), cautious.spread, cautious.total_error
    expected = float(cautious.fit.unseen.sum())
    luck = float((cautious.fit.unseen / cautious.fit.point.seen).sum())
    odds = sum(row["odds_for_limits"] for row in rows) / len(rows)
    # Sites that are easy to fish weigh most in the fit, so more fish are missed than it shows.
    drift = math.exp(min(spread.sd, 1) ** 2 / 2) if spread else 1
    median, dispersion = (expected + odds / 2) * drift, luck / expected if expected else 1
    lower, upper = _limit_unseen(median, dispersion, error, options.level)
    details |= {
        "aic": found.fit.aic,
        "spread": spread and spread._asdict(),
        "widened_se": math.sqrt(luck + expected**2 * error),
    }
    return estimated(
        "shared_removal",
        options,
        estimate=seen + unseen,
        se=standard_error(found.fit.variance),
        limits=Limits("predictive", seen + lower, seen + upper),
        minimum=seen,
        flags=_flag_fit(rows, cautious),
        details=details,
    )


def estimate_part(sample: dict[str, Any], caught: int, options: Options) -> Result:
    """The fish that `caught` of a sample's catch stand for: all of it, or some sizes.

    `sample` is one of a fitted result's `details["samples"]`.
    """
    odds, error = sample["odds_for_limits"], max(sample["shared_error"] + sample["own_error"], 0)
    # The half fish gives a sample that caught nothing an upper limit.
    lower, upper = _limit_unseen((caught + 0.5) * odds, 1 + odds, error, options.level)
    unseen = caught * sample["unseen_per_fish"]
    return estimated(
        "shared_removal",
        options,
        estimate=caught + unseen,
        se=standard_error(unseen * (1 + odds) + unseen**2 * error),
        limits=Limits("predictive", caught + lower, caught + upper),
        minimum=caught,
        flags=(),
        details={},
    )


def _with_a_late_fish(samples: list[list[int]], labels: list[str]) -> list[list[float]]:
    """The catches that the limits rest on.

    A group with no fish after the first pass fits p = 1, which would leave no doubt at all. Its
    samples share half a fish on the second pass.
    """
    padded: list[list[float]] = [[*row] for row in samples]
    for name in set(labels):
        own = [r for r, label in zip(padded, labels, strict=True) if label == name and len(r) > 1]
        if not any(any(row[1:]) for row in own):
            fish = sum(row[0] for row in own)
            for row in own:
                row[1] = 0.5 * row[0] / fish
    return padded


def _describe_samples(
    rows: list[dict[str, Any]], found: "SharedFit", cautious: "SharedFit", options: Options
) -> None:
    fit = found.fit
    for index, row in enumerate(rows):
        seen, gradient = float(fit.point.seen[index]), fit.gradients[index]
        row |= {
            "capture_probability": float(fit.point.chances[index, 0]),
            "chance_seen": seen,
            "unseen_per_fish": float(fit.point.missed[index]) / seen,
            "odds_for_limits": float(
                cautious.fit.point.missed[index] / cautious.fit.point.seen[index]
            ),
            "shared_error": cautious.shared_errors[index],
            "own_error": cautious.own_errors[index],
        }
        own = estimate_part(row, row["minimum"], options)
        variance = fit.unseen[index] / seen + gradient @ fit.covariance @ gradient
        row |= {"estimate": own.estimate, "se": math.sqrt(max(variance, 0))}
        row |= {"widened_se": own.se, "lower": own.lower, "upper": own.upper}


def _limit_unseen(
    median: float, dispersion: float, error: float, level: float
) -> tuple[float, float]:
    """Negative binomial limits for the fish not caught.

    Their expected number is log-normal about `median`, with `error` the variance of its
    logarithm. Given that number, their variance is `dispersion` times it.
    """
    from scipy.special import gammaincinv, nbdtrik

    reach = normal_multiplier(level) * math.sqrt(max(error, 0))
    log_most = math.log(median) + reach if median else -math.inf
    if log_most < math.log(_NEXT_TO_NONE):
        return 0.0, 0.0
    if error > _VAGUEST:
        # However vague its logarithm, a small part of a fish stays a few fish.
        return 0.0, math.exp(log_most) + 1 if log_most < math.log(_FEW_FISH) else math.inf
    mean = median * math.exp(error / 2)
    ratio = max(dispersion + mean * math.expm1(error), 1 + 1e-6)
    shape, tail = mean / (ratio - 1), (1 - level) / 2
    if mean > 1e4:
        lower, upper = gammaincinv(mean / ratio, [tail, 1 - tail]) * ratio
        return float(lower), float(upper)
    none_missed = ratio**-shape
    # A whole number of fish stands for the half fish on each side of it.
    lower = 0 if none_missed > tail else nbdtrik(tail, shape, 1 / ratio) + 0.5
    upper = 0 if none_missed > 1 - tail else nbdtrik(1 - tail, shape, 1 / ratio) + 0.5
    return float(lower), float(upper)


def _check_label(field: str, value: object) -> str:
    if isinstance(value, int) and not isinstance(value, bool):
        value = str(checks.count(field, value))
    if not isinstance(value, str) or not 0 < len(value.strip()) <= MAX_LABEL:
        raise InvalidInput(field, f'Must be a label of 1 to {MAX_LABEL} letters, such as "Fry".')
    return value.strip()


def _find_obstacle(samples: list[list[int]], labels: list[str], differ: bool) -> Flag | None:
    if not any(map(any, samples)):
        return flags.NO_CATCH
    if differ and not any(len(row) > 2 and any(row[1:]) for row in samples):
        message = (
            "Only a sample of three passes or more, with fish after the first, can show whether "
            "later passes differ. Fit the model without that."
        )
        return Flag("too_few_passes", "invalid", message)
    for name in sorted(set(labels)):
        own = [row for row, label in zip(samples, labels, strict=True) if label == name]
        if not any(len(row) > 1 and any(row) for row in own):
            message = (
                f"No sample{f' of {name}' if name else ''} has both fish and a second pass, so "
                "nothing shows what share a pass takes. Fish some sites two or three times."
            )
            return Flag("too_few_passes", "invalid", message)
        lateness = sum((2 * i + 1 - len(row)) * n for row in own for i, n in enumerate(row))
        if lateness >= 0 and not differ:
            return flags.NO_DEPLETION
    return None


def _flag_fit(rows: list[dict[str, Any]], found: "SharedFit") -> Iterator[Flag]:
    if found.spread is None and len(rows) > 1:
        message = (
            "Too few samples have a second pass to show how much sites differ in capture "
            "probability, so the limits take them to be alike and may be too narrow. Fish more "
            "sites two or three times."
        )
        yield Flag("spread_unknown", "warning", message)
    elif found.spread and found.spread.p_value < _SIGNIFICANT:
        message = (
            f"The samples differ in capture probability (χ² = {found.spread.statistic:,.1f} on "
            f"{found.spread.df} degrees of freedom), and the limits are widened for that."
        )
        yield Flag("sites_differ", "note", message)
    if (lowest := min(row["capture_probability"] for row in rows)) < _LOW_CHANCE:
        message = (
            f"A pass takes only {lowest:.0%} of the fish, so the estimate is unreliable. Fish "
            "more passes, or use mark and recapture."
        )
        yield Flag("low_capture_probability", "warning", message)
    if (fish := sum(row["minimum"] for row in rows if len(row["catches"]) > 1)) < _FEW_FISH:
        message = (
            f"The samples with a second pass caught only {fish} fish, so the capture probability "
            "is rough. Fish more sites two or three times."
        )
        yield Flag("few_fish", "warning", message)
