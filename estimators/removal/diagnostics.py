"""Whether a removal met its method's conditions."""

import math
from dataclasses import replace
from typing import Any

from estimators.distributions import chi_square_tail
from estimators.flags import NO_DEPLETION
from estimators.removal import likelihood
from estimators.removal.fits import Fit, carle_strub_exceeds, carle_strub_size
from estimators.removal.passes import Passes
from estimators.result import Flag
from estimators.text import plural, whole

_LOW_PROBABILITY = 0.2
_LARGE_POPULATION = 2000
_SIGNIFICANCE = 0.05
# With fewer, a pass expects so few fish that χ² is no guide.
FEWEST_FISH_TO_JUDGE = 30

NO_LATER_DEPLETION = replace(
    NO_DEPLETION, message=NO_DEPLETION.message.replace("catches", "catches after the first pass")
)
LARGE_POPULATION = Flag(
    "large_population",
    "note",
    "The manual advises removal only for up to about 2,000 fish, as effort and catchability are "
    "hard to keep even beyond that. Use a shorter section, or mark and recapture.",
)


def too_few_passes(fished: int, needed: int) -> Flag:
    """The method cannot start."""
    return Flag(
        "too_few_passes",
        "invalid",
        f"This method needs {needed} passes and has {plural(fished, 'pass', 'passes')}, so only "
        "the fish caught are known. Make another pass with the same effort.",
    )


def examine(passes: Passes, fit: Fit, details: dict[str, Any]) -> list[Flag]:
    """Test the fit. The capture probability and the tests' figures go into `details`."""
    details["p"] = fit.p
    raised = []
    if fit.p <= _LOW_PROBABILITY:
        raised.append(_low_capture_probability(fit.p))
    details["expected"] = expected = _expected_catches(passes, fit)
    df = passes.k - (2 if fit.first_p is None else 3)
    if df > 0:
        statistic = 0.0
        for catch, mean in zip(passes.catches, expected, strict=True):
            # The floor keeps the statistic finite where a late pass expects next to nothing.
            statistic += (catch - mean) ** 2 / max(mean, 1e-100)
        details["fit"] = test = _chi_square_test(statistic, df)
        if test["p_value"] < _SIGNIFICANCE and passes.total >= FEWEST_FISH_TO_JUDGE:
            raised.append(_unequal_catchability(statistic, df, fit))
    if fit.first_p is not None:
        details["first_p"] = fit.first_p
        raised += _compare_with_constant(passes, fit, details)
    if fit.size > _LARGE_POPULATION:
        raised.append(LARGE_POPULATION)
    return raised


def examine_rounded(passes: Passes, fit: Fit, details: dict[str, Any]) -> list[Flag]:
    """`examine` for the manual's Carle-Strub, whose rounding may cost many fish."""
    raised = examine(passes, fit, details)
    tolerated = int(fit.size + max(1, math.sqrt(fit.variance or 0)))
    if not (passes.declines and carle_strub_exceeds(passes, tolerated)):
        return raised
    details["unrounded_estimate"] = size = carle_strub_size(passes)
    message = (
        f"The manual's rounding stops the search early, at {whole(fit.size)} fish; without it the "
        f"estimate is {whole(size)}. This estimate and its limits are too low, its capture "
        "probability too high, and its test of fit too harsh. Use the modern convention unless "
        "you must match an earlier series."
    )
    # The crew must not be blamed for a poor fit that the rounding caused, nor told that p is fine.
    unrounded = examine(passes, Fit(size, None, passes.capture_probability(size)), {})
    as_worked = {flag.code: flag for flag in raised}
    return [
        Flag("rounding_bias", "warning", message),
        *(as_worked.get(flag.code, flag) for flag in unrounded),
    ]


def _chi_square_test(statistic: float, df: int) -> dict[str, float]:
    return {"chi_square": statistic, "df": df, "p_value": chi_square_tail(statistic, df)}


def _expected_catches(passes: Passes, fit: Fit) -> list[float]:
    expected = []
    left = float(fit.size)
    p = fit.p if fit.first_p is None else fit.first_p
    for _ in passes.catches:
        expected.append(left * p)
        left *= 1 - p
        p = fit.p
    return expected


def _compare_with_constant(passes: Passes, fit: Fit, details: dict[str, Any]) -> list[Flag]:
    """Schnute's likelihood-ratio test of his model against Moran's."""
    details["constant_estimate"] = size = likelihood.best_constant(passes)
    # Where Moran's likelihood has no summit, its height far out stands for its limit.
    height = likelihood.constant(passes, 1e9 * passes.total if size is None else size)
    statistic = max(0.0, 2 * (likelihood.wary(passes, fit.size) - height))
    details["likelihood_ratio"] = test = _chi_square_test(statistic, 1)
    if test["p_value"] >= _SIGNIFICANCE:
        return []
    message = (
        f"The first pass had a different capture probability from the rest (χ² = {statistic:.2f}, "
        "1 df). Prefer this estimate to those that take it to be constant."
    )
    return [Flag("first_pass_differs", "note", message)]


def _low_capture_probability(p: float) -> Flag:
    return Flag(
        "low_capture_probability",
        "warning",
        f"A pass caught only about {p:.0%} of the fish present, and at 20% or less a removal "
        "estimate is unreliable. Make more passes, fish harder, or use mark and recapture.",
    )


def _unequal_catchability(statistic: float, df: int, fit: Fit) -> Flag:
    remedy = "try Schnute's method or" if fit.first_p is None else "use"
    return Flag(
        "unequal_catchability",
        "warning",
        f"The catches do not fall at a steady rate (χ² = {statistic:.4g}, {df} df), so the "
        "estimate is biased: too low if fish grew wary. Keep effort even and rest the section "
        f"an hour between passes; for these data, {remedy} mark and recapture.",
    )
