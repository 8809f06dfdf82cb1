"""The shared removal as arrays. This module loads NumPy, so it is imported where it is used."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from estimators.capture_models.conditional import Array, Fit, Model, fit_model
from estimators.distributions import chi_square_tail

# Limits take the test's statistic this many of its standard deviations higher, and then the
# variance between samples 1 + _DOUBT/df times larger. Both were chosen by simulation.
_MARGIN, _DOUBT = 0.55, 3


class Spread(NamedTuple):
    """How much the samples differ in logit p, and the score test of whether they do."""

    sd: float
    # The SD that limits allow for. A few samples measure it poorly, and often miss it.
    allowed_sd: float
    statistic: float
    df: int
    p_value: float


class SharedFit(NamedTuple):
    fit: Fit
    # None where no two samples can be compared.
    spread: Spread | None
    # For each sample, the variance in ln(unseen fish) from the error of the shared coefficients,
    # and from the sample's own departure from them.
    shared_errors: list[float]
    own_errors: list[float]
    # Both together, for the total.
    total_error: float


def fit_samples(
    catches: Sequence[Sequence[float]], groups: list[int], later_passes_differ: bool
) -> SharedFit | None:
    model = _build_model(catches, groups, later_passes_differ)
    fit = fit_model(model)
    if fit is None:
        return None
    p, seen, missed = fit.point.chances, fit.point.seen, fit.point.missed
    # The chance of capture on each pass given capture at all, and the slopes of its logarithm.
    shares = p * np.cumprod(np.hstack([np.ones((len(p), 1)), 1 - p[:, :-1]]), axis=1)
    shares /= seen[:, None]
    slopes = 1 - np.cumsum(p, axis=1)
    slopes -= (shares * slopes).sum(axis=1, keepdims=True)
    scores = (model.caught * slopes).sum(axis=1)
    moments = model.fish[:, None] * shares * slopes
    information = (moments * slopes).sum(axis=1)
    # How the coefficients move when one sample's logit p departs from the rest.
    from_here_on = np.cumsum(moments[:, ::-1], axis=1)[:, ::-1]
    cross = model.sum_over_occasions(moments - p * from_here_on)
    pulls = cross @ fit.covariance
    spread = _measure_spread(scores, information, cross @ pulls.T, max(groups) + 1)
    between = spread.allowed_sd**2 if spread else 0.0

    gradients = -model.sum_over_occasions(p) / seen[:, None]
    own_slopes = -p.sum(axis=1) / seen
    covariance = fit.covariance + between * pulls.T @ pulls
    shared = np.einsum("ik,kl,il->i", gradients, covariance, gradients)
    own = between * own_slopes * (own_slopes - 2 * (gradients * pulls).sum(axis=1))
    weights = (model.fish + 1e-9) * missed / seen + 1e-300
    weights /= weights.sum()
    gradient = weights @ gradients
    departures = pulls @ gradient - weights * own_slopes
    total = gradient @ fit.covariance @ gradient + between * departures @ departures
    return SharedFit(fit, spread, shared.tolist(), own.tolist(), float(total))


def _build_model(
    catches: Sequence[Sequence[float]], groups: list[int], later_passes_differ: bool
) -> Model:
    passes, count = max(map(len, catches)), max(groups) + 1
    caught = np.array([[*row, *[0] * (passes - len(row))] for row in catches], dtype=float)
    fished = (np.arange(passes) < np.array([[len(row)] for row in catches])).astype(float)
    layout = np.tile(np.eye(count, count + later_passes_differ), (passes, 1, 1))
    if later_passes_differ:
        layout[1:, :, -1] = 1
    return Model(np.eye(count)[groups], layout, caught, fished, caught.sum(axis=1), removal=True)


def _measure_spread(scores: Array, information: Array, fitted: Array, groups: int) -> Spread | None:
    """By moments, as DerSimonian and Laird measure the spread between studies."""
    telling = information > 1e-6
    df = int(telling.sum()) - groups
    if df < 1:
        return None
    own = information[telling]
    statistic = float((scores[telling] ** 2 / own).sum())
    left = np.diag(own) - fitted[np.ix_(telling, telling)]
    rise = float((left**2 / own[:, None]).sum())
    if rise <= 0:
        return None
    sd, allowed = (
        (max(statistic - df + margin, 0) / rise) ** 0.5 for margin in (0, _MARGIN * (2 * df) ** 0.5)
    )
    allowed *= (1 + _DOUBT / df) ** 0.5
    return Spread(sd, allowed, statistic, df, chi_square_tail(statistic, df))
