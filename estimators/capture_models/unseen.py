"""Results whose limits are those of the fish that were never seen."""

import math
from collections.abc import Iterable
from typing import Any

from estimators.checks import Options
from estimators.distributions import normal_multiplier, poisson_limits
from estimators.flags import NO_VARIANCE
from estimators.outcome import Limits, estimated
from estimators.result import Flag, Result

INTERVALS = ("log",)
LOG_INTERVAL = 'interval: Only "log", which is log-normal on the fish never caught.'
NOT_CONVERGED = Flag(
    "not_converged",
    "invalid",
    "The model has no best fit to these data, so only the fish seen are known. Choose a simpler "
    "model, or sample more.",
)
_NO_VARIANCE_BELOW = 1e-4


def standard_error(variance: float) -> float | None:
    """None where the formula comes to nothing, which is not certainty."""
    return math.sqrt(variance) if variance > _NO_VARIANCE_BELOW else None


def estimate_from_unseen(
    method: str,
    options: Options,
    *,
    seen: int,
    unseen: float,
    variance: float,
    flags: Iterable[Flag],
    details: dict[str, Any],
) -> Result:
    se = standard_error(variance)
    z = normal_multiplier(options.level)
    if se and unseen >= 1:
        details["limit_factor"] = factor = math.exp(z * math.sqrt(math.log1p((se / unseen) ** 2)))
        limits = Limits("log", seen + unseen / factor, seen + unseen * factor)
    else:
        # The logarithm of next to no fish says nothing, and a few may always have been missed.
        reach = max(z * (se or 0), poisson_limits(0, options.level)[1])
        limits = Limits("log", seen, seen + max(unseen, 0) + reach)
    return estimated(
        method,
        options,
        estimate=seen + unseen,
        se=se,
        limits=limits,
        minimum=seen,
        flags=[*flags, *([] if se else [NO_VARIANCE])],
        details=details,
    )
