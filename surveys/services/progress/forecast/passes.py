"""The further passes that a removal needs. docs/forecast.md has the model."""

from typing import NamedTuple

import numpy as np

from estimators.distributions import normal_multiplier
from surveys.services.analysis.designs import UNUSABLE_REMOVAL, Estimator
from surveys.services.analysis.strata import StratumEstimates
from surveys.services.progress.forecast.waiting_time import (
    DRAWS,
    NORMAL,
    RANGE,
    UNIFORM,
    Wait,
    gamma_draws,
    is_precise,
    waits_from_draws,
)

HORIZON = 6
_P = (np.arange(400) + 0.5) / 400


class PassOutlook(NamedTuple):
    wait: Wait
    # The low end, middle and high end of what the next pass would catch.
    next_catch: tuple[int, int, int]


def passes_needed(
    strata: list[StratumEstimates], level: float, precision: float, judge: Estimator | None = None
) -> list[PassOutlook]:
    """Return each stratum's further passes and next catch.

    For strata that have had two passes or more. `judge`'s limits must show the precision too.
    """
    catches = np.array([[e.haul.unmarked for e in s.ledger.entries] for s in strata], dtype=float)
    fished = catches.shape[1]
    total = np.maximum(catches.sum(axis=1, keepdims=True), 1)
    escapes = (catches @ np.arange(fished))[:, None]
    # With a 1/N prior, summing N out leaves the likelihood of the catches given their total.
    log = total * np.log(_P / (1 - (1 - _P) ** fished)) + escapes * np.log1p(-_P)
    # A gentle Beta(2, 2) prior: two passes alone seldom rule out a p that no crew would have.
    log += np.log(_P * (1 - _P))
    mass = np.exp(log - log.max(axis=1, keepdims=True)).cumsum(axis=1)
    p = _P[np.array([row.searchsorted(UNIFORM[0] * row[-1]) for row in mass])]
    q = 1 - p
    missed = q**fished
    left = gamma_draws(total, NORMAL[1]) * missed / (1 - missed)

    needed = np.full(p.shape, HORIZON + 1)
    allowed = (precision / normal_multiplier(level)) ** 2 * (total + left)
    for more in range(HORIZON, 0, -1):
        passes = fished + more
        missed = q**passes
        # Zippin's variance, over N, against what the precision allows.
        information = (1 - missed) ** 2 - (passes * p) ** 2 * missed / q
        needed[((1 - missed) * missed <= allowed * information) & (p > 0.2)] = more
    needed[[_is_done(stratum, precision, judge) for stratum in strata]] = 0

    # The square root of a Poisson count is nearly normal, with a deviation of a half.
    next_catch = np.sort(np.maximum(np.sqrt(left * p) + NORMAL[2] / 2, 0) ** 2, axis=1)
    places = [int(DRAWS * share) for share in (RANGE[0], 0.5, RANGE[1])]
    spans = np.rint(next_catch[:, places]).astype(int).tolist()
    return [
        PassOutlook(wait, (low, likely, high))
        for wait, (low, likely, high) in zip(waits_from_draws(needed, HORIZON), spans, strict=True)
    ]


def _is_done(stratum: StratumEstimates, precision: float, judge: Estimator | None) -> bool:
    usable = UNUSABLE_REMOVAL.isdisjoint(flag.code for flag in stratum.result.flags)
    if not usable or not is_precise(stratum.result, precision):
        return False
    return not judge or is_precise(
        judge.result(stratum.ledger, stratum.estimates.chosen), precision
    )
