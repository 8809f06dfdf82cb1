"""Huggins' conditional likelihood by size group, with a penalty that keeps the curve smooth.

A fish of group g has logit p = a(sample) + curve(g, sample). Its group's unmarked catches are
shared among the samples as the chances of meeting an unmarked fish there, whatever the group's
size, and each marked fish at large is recaptured with chance p.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from estimators.size_model.curve import Array, Terms

MOST_STEPS = 200
MOST_HALVINGS = 30
# Groups × samples × coefficients, which bounds the memory and the time of a fit.
MOST_CELLS = 3_000_000
# Imagined captures and misses, shared among the intercepts, that keep each one finite. Those of
# a removal also offset its known upward bias, as Carle and Strub's prior does.
REMOVAL_PRIOR = (0.5, 0.5)
MARKING_PRIOR = (0.1, 0.5)
# A step that would gain less than this in the log-likelihood moves no figure that matters.
_CONVERGED = 1e-7
_LARGEST_LOGIT = 30
_LEAST_CHANCE = 1e-13


@dataclass(frozen=True)
class Samples:
    """Arrays by size group and sample, in the order of time."""

    unmarked: Array
    # The share of the unmarked catch that left the unmarked fish, by a mark or by death.
    retained: Array
    at_large: Array
    recaptured: Array
    # By sample: recaptures whose size was not taken.
    unsized_recaptured: Array
    terms: Terms
    # The passes of a removal share one intercept.
    is_removal: bool

    @cached_property
    def unsized_share(self) -> Array:
        """Of each sample's recaptures, or of all samples' where it had none."""
        unsized = self.unsized_recaptured
        every = unsized + self.recaptured.sum(0)
        overall = unsized.sum() / max(every.sum(), 1)
        return np.asarray(np.where(every > 0, unsized / np.maximum(every, 1), overall))


class Fit:
    """The model at given coefficients, with all that follows from them."""

    def __init__(self, samples: Samples, design: Array, coefficients: Array) -> None:
        self.samples, self.design, self.coefficients = samples, design, coefficients
        self._logit = np.clip(design @ coefficients, -_LARGEST_LOGIT, _LARGEST_LOGIT)
        self.p, self._q = 1 / (1 + np.exp(-self._logit)), 1 / (1 + np.exp(self._logit))
        self._staying = 1 - samples.retained + samples.retained * self._q
        log_staying = np.log(self._staying)
        self._log_met = np.cumsum(log_staying, 1) - log_staying + np.log(self.p)
        # The chance that a fish is caught unmarked in each sample, and the sum of those.
        self._met = np.exp(self._log_met)
        self.chance: Array = self._met.sum(1)
        self.caught: Array = samples.unmarked.sum(1)
        self.sizes: Array = self.caught / self.chance
        self._intercepts = design.shape[2] - len(samples.terms.prior_sd)
        prior = REMOVAL_PRIOR if samples.is_removal else MARKING_PRIOR
        self._hits, self._misses = (weight / self._intercepts for weight in prior)
        self._precision = np.concatenate([np.zeros(self._intercepts), samples.terms.prior_sd**-2])
        # Recaptures of no size are those of a share of the marked fish, whose sizes are mixed.
        self._sized_at_large = samples.at_large * (1 - samples.unsized_share)
        marked = samples.at_large.sum(0)
        self._unsized_at_large = marked * samples.unsized_share
        self._mix = samples.at_large / np.maximum(marked, 1)
        self._mean_p = np.clip((self._mix * self.p).sum(0), _LEAST_CHANCE, 1 - _LEAST_CHANCE)

    @cached_property
    def log_likelihood(self) -> float:
        samples, levels = self.samples, self.coefficients[: self._intercepts]
        unsized_missed = self._unsized_at_large - samples.unsized_recaptured
        return float(
            (samples.unmarked * self._log_met).sum()
            - self.caught @ np.log(self.chance)
            + (samples.recaptured * self._logit + self._sized_at_large * np.log(self._q)).sum()
            + samples.unsized_recaptured @ np.log(self._mean_p)
            + unsized_missed @ np.log1p(-self._mean_p)
            - (self._hits * np.logaddexp(0, -levels) + self._misses * np.logaddexp(0, levels)).sum()
            - self._precision @ self.coefficients**2 / 2
        )

    @cached_property
    def _met_slopes(self) -> Array:
        """The gradient of the log of each chance of being caught unmarked."""
        leaving = (self.samples.retained * self.p * self._q / self._staying)[
            ..., None
        ] * self.design
        return np.asarray(self._q[..., None] * self.design - (np.cumsum(leaving, 1) - leaving))

    @cached_property
    def chance_slopes(self) -> Array:
        """The gradient of the log of each group's `chance`."""
        weighted = np.einsum("gj,gjk->gk", self._met, self._met_slopes)
        return np.asarray(weighted / self.chance[:, None])

    @cached_property
    def _unmarked_scores(self) -> Array:
        return self._met_slopes - self.chance_slopes[:, None]

    @cached_property
    def _mean_slopes(self) -> Array:
        """By sample, the gradient of the logit of the marked fish's mean chance."""
        slopes = np.einsum("gj,gjk->jk", self._mix * self.p * self._q, self.design)
        return np.asarray(slopes / (self._mean_p * (1 - self._mean_p))[:, None])

    @cached_property
    def _level_chances(self) -> Array:
        levels = np.clip(self.coefficients[: self._intercepts], -_LARGEST_LOGIT, _LARGEST_LOGIT)
        return np.asarray(1 / (1 + np.exp(-levels)))

    @cached_property
    def score(self) -> Array:
        samples, chances = self.samples, self._level_chances
        score: Array = (
            np.tensordot(samples.unmarked, self._unmarked_scores)
            + np.tensordot(samples.recaptured - self._sized_at_large * self.p, self.design)
            + (samples.unsized_recaptured - self._unsized_at_large * self._mean_p)
            @ self._mean_slopes
            - self._precision * self.coefficients
        )
        score[: self._intercepts] += self._hits * (1 - chances) - self._misses * chances
        return score

    @cached_property
    def information(self) -> Array:
        information = _squares(self._unmarked_scores, self.sizes[:, None] * self._met)
        if not self.samples.is_removal:
            information += _squares(self.design, self._sized_at_large * self.p * self._q)
            spread = self._mean_p * (1 - self._mean_p)
            information += _squares(self._mean_slopes, self._unsized_at_large * spread)
        held, chances = self._precision.copy(), self._level_chances
        held[: self._intercepts] = (self._hits + self._misses) * chances * (1 - chances)
        return np.asarray(information + np.diag(held))

    @cached_property
    def covariance(self) -> Array:
        return np.asarray(np.linalg.inv(self.information), float)

    @cached_property
    def catch_variance(self) -> Array:
        """By group, the variance of the number of times that one fish is caught unmarked."""
        back_unmarked = self.p * (1 - self.samples.retained) / self._staying
        later = np.cumsum(self._met[:, ::-1], 1)[:, ::-1] - self._met
        pairs = 2 * (back_unmarked * later).sum(1)
        return np.asarray(np.maximum(pairs + self.chance * (1 - self.chance), 0))

    @cached_property
    def pull_of_unmarked(self) -> Array:
        """What one more unmarked fish of each group in each sample would add to the score."""
        share = self.samples.unsized_share[:, None]
        waiting = -self.p[..., None] * ((1 - share) * self.design + share * self._mean_slopes)
        waiting *= (self.samples.at_large.sum(0) > 0)[:, None]
        later = np.cumsum(waiting[:, ::-1], 1)[:, ::-1] - waiting
        return np.asarray(self._unmarked_scores + self.samples.retained[..., None] * later)


def _squares(vectors: Array, weights: Array) -> Array:
    flat = vectors.reshape(-1, vectors.shape[-1])
    return np.asarray((flat.T * weights.ravel()) @ flat)


def is_too_large(groups: int, samples: int) -> bool:
    return groups * samples * (samples + 20) > MOST_CELLS


def fit_size_model(samples: Samples) -> Fit | None:
    """Return the best fit by Fisher's scoring, or None if its gradient never comes to zero."""
    groups, count = samples.unmarked.shape
    levels = np.ones((count, 1)) if samples.is_removal else np.eye(count)
    intercepts = np.broadcast_to(levels, (groups, *levels.shape))
    design = np.concatenate([intercepts, samples.terms.values], axis=2)
    start = np.zeros(design.shape[2])
    if not samples.is_removal:
        start[:count] = _rough_logits(samples)
    with np.errstate(all="ignore"):
        fit = Fit(samples, design, start)
        for _ in range(MOST_STEPS):
            try:
                step = np.linalg.solve(fit.information, fit.score)
            except np.linalg.LinAlgError:
                return None
            if 0 <= step @ fit.score < _CONVERGED:
                return fit
            if not (better := _climb(fit, step / max(1, np.abs(step).max() / 2))):
                return None
            fit = better
    return None


def _rough_logits(samples: Samples) -> Array:
    """Each sample's catch as a share of Schnabel's estimate."""
    recaptured = samples.recaptured.sum(0) + samples.unsized_recaptured
    caught = samples.unmarked.sum(0) + recaptured
    size = max(caught @ samples.at_large.sum(0) / (recaptured.sum() + 1), 1)
    chances = np.clip(caught / size, 1e-9, 0.9)
    return np.asarray(np.log(chances / (1 - chances)))


def _climb(fit: Fit, step: Array) -> Fit | None:
    # Among millions of fish, rounding alone can hide the last small gains.
    floor = fit.log_likelihood - 1e-13 * abs(fit.log_likelihood)
    for halvings in range(MOST_HALVINGS):
        trial = Fit(fit.samples, fit.design, fit.coefficients + step / 2**halvings)
        if trial.log_likelihood >= floor:
            return trial
    return None
