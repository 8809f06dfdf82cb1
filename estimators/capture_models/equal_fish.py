"""Program CAPTURE's likelihood models, in which all fish are alike: M0, Mt and Mb."""

import math
from collections.abc import Callable, Sequence

from estimators import checks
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
from estimators.checks import Options
from estimators.distributions import log_falling
from estimators.docstrings import fill_docstring
from estimators.outcome import unestimated
from estimators.result import Flag, Result
from estimators.search import last_true

_NEW_FISH_DO_NOT_DECLINE = Flag(
    "no_depletion",
    "invalid",
    "The catches of new fish do not decline, and this model has nothing else to go by. Sample "
    "on more occasions, or use a model without a response to capture.",
)
# Beyond this many unseen fish for each one seen, the slope is lost in rounding.
_MOST_UNSEEN = 1e6
_HALVINGS = 60
_fill_docstring = fill_docstring(histories=HISTORY_ARGUMENTS, interval=LOG_INTERVAL)


@_fill_docstring
def m0(
    *,
    histories: Sequence[str],
    frequencies: Sequence[int] | None = None,
    convention: str = "manual",
    level: float = 0.95,
    interval: str | None = None,
) -> Result:
    """Model M0: every fish has one chance of capture, on every occasion.

    Args:
        $histories
        $settings
        $interval

    Returns:
        $result
        `details["aic"]` compares `m0`, `mt` and `mb`: the lowest fits best.

    Raises:
        $invalid_input

    Source:
        Otis, Burnham, White and Anderson 1978, the models of Program CAPTURE.

    Example:
        Jewett Lake's bluegills (Schneider 1998, Example 8.1), as the R package secr fits them:

        >>> result = m0(histories=["10", "01", "11"], frequencies=[187, 81, 9])
        >>> round(result.estimate), round(result.se)
        (2257, 702)
    """
    options = checks.options(convention, level, interval, INTERVALS)
    return _fit_model("m0", count_captures(read_histories(histories, frequencies)), options)


@_fill_docstring
def mt(
    *,
    histories: Sequence[str],
    frequencies: Sequence[int] | None = None,
    convention: str = "manual",
    level: float = 0.95,
    interval: str | None = None,
) -> Result:
    """Model Mt: the chance of capture differs between occasions, and not between fish.

    Args:
        $histories
        $settings
        $interval

    Returns:
        $result
        `details["aic"]` compares `m0`, `mt` and `mb`: the lowest fits best.

    Raises:
        $invalid_input

    Source:
        Otis, Burnham, White and Anderson 1978, the models of Program CAPTURE.

    Example:
        Jewett Lake's bluegills (Schneider 1998, Example 8.1), as the R package secr fits them:

        >>> result = mt(histories=["10", "01", "11"], frequencies=[187, 81, 9])
        >>> round(result.estimate), round(result.se)
        (1945, 598)
    """
    options = checks.options(convention, level, interval, INTERVALS)
    return _fit_model("mt", count_captures(read_histories(histories, frequencies)), options)


@_fill_docstring
def mb(
    *,
    histories: Sequence[str],
    frequencies: Sequence[int] | None = None,
    convention: str = "manual",
    level: float = 0.95,
    interval: str | None = None,
) -> Result:
    """Model Mb: a fish's chance of capture changes once it has been caught.

    Args:
        $histories
        $settings
        $interval

    Returns:
        $result
        `details["aic"]` compares `m0`, `mt` and `mb`: the lowest fits best.

    Raises:
        $invalid_input

    Source:
        Otis, Burnham, White and Anderson 1978, the models of Program CAPTURE.

    Example:
        Jewett Lake's bluegills (Schneider 1998, Example 8.1), as the R package secr fits them:

        >>> result = mb(histories=["10", "01", "11"], frequencies=[187, 81, 9])
        >>> round(result.estimate), round(result.se)
        (331, 19)
    """
    options = checks.options(convention, level, interval, INTERVALS)
    return _fit_model("mb", count_captures(read_histories(histories, frequencies)), options)


def _fit_model(model: str, captures: Captures, options: Options) -> Result:
    seen, details, flags = captures.fish, captures.details(), captures.flags()
    if model == "mb" and seen:
        flags = [] if catches_decline(captures.new) else [_NEW_FISH_DO_NOT_DECLINE]
    if any(flag.severity == "invalid" for flag in flags):
        return unestimated(model, options, minimum=seen, flags=flags, details=details)
    unseen = _likeliest_unseen(seen, lambda size: _chances(model, captures, size))
    if unseen is None:
        return unestimated(model, options, minimum=seen, flags=[NOT_CONVERGED], details=details)
    size = seen + unseen
    chances = _chances(model, captures, size)
    binomials = _binomials(model, captures, size)
    log_likelihood = log_falling(size, seen) + sum(_kernel(*each) for each in binomials)
    details |= {"capture_chances": chances, "aic": 2 * (len(binomials) + 1 - log_likelihood)}
    if model == "mb":
        details["recapture_chance"] = captures.recaptures / captures.marks_at_large
    variance = _variance(model, size, chances)
    return estimate_from_unseen(
        model, options, seen=seen, unseen=unseen, variance=variance, flags=flags, details=details
    )


def _binomials(model: str, captures: Captures, size: float) -> list[tuple[float, float]]:
    """The captures and the trials behind each of the model's chances."""
    trials = len(captures.caught) * size
    if model == "mt":
        return [(caught, size) for caught in captures.caught]
    if model == "m0":
        return [(sum(captures.caught), trials)]
    marks = captures.marks_at_large
    return [(captures.fish, trials - marks), (captures.recaptures, marks)]


def _chances(model: str, captures: Captures, size: float) -> list[float]:
    """The chance that an unmarked fish is caught on each occasion."""
    chances = [hits / trials for hits, trials in _binomials(model, captures, size)]
    return chances if model == "mt" else chances[:1] * len(captures.caught)


def _kernel(hits: float, trials: float) -> float:
    if not 0 < hits < trials:
        return 0.0
    return hits * math.log(hits / trials) + (trials - hits) * math.log1p(-hits / trials)


def _log_missed(chances: list[float]) -> float:
    return -math.inf if max(chances) >= 1 else math.fsum(math.log1p(-p) for p in chances)


def _likeliest_unseen(seen: int, chances_at: Callable[[float], list[float]]) -> float | None:
    """Where the likelihood's slope in N, ψ(N + 1) − ψ(N − n + 1) + ln Q, comes to zero."""
    from scipy.special import digamma

    def rises(unseen: float) -> bool:
        if unseen > 1e4:  # The difference of digammas would lose its digits.
            ways = math.log1p(seen / (unseen + 0.5))
        else:
            ways = float(digamma(seen + unseen + 1) - digamma(unseen + 1))
        return ways + _log_missed(chances_at(seen + unseen)) > 0

    if not rises(0):
        return 0.0
    low, high = 0.0, 1.0
    while rises(high):
        low, high = high, 2 * high
        if low > _MOST_UNSEEN * seen:
            return None
    return last_true(rises, low, high, _HALVINGS)


def _variance(model: str, size: float, chances: list[float]) -> float:
    log_missed = _log_missed(chances)
    missed, found = math.exp(log_missed), -math.expm1(log_missed)
    if not missed:
        return 0.0
    if model == "mb":
        p, t = chances[0], len(chances)
        above, below = size * missed * found, found**2 - (t * p) ** 2 * (1 - p) ** (t - 1)
    else:
        above, below = size, found / missed - math.fsum(p / (1 - p) for p in chances)
    return above / below if below > 0 else 0.0
