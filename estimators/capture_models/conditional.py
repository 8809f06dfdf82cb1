"""The likelihood of catches given that each fish was caught at all, and its maximum.

Fish stand in rows that share their chances of capture: a length, or a sample. This module loads
NumPy, so it is imported where it is used.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

_MOST_STEPS, _MOST_HALVINGS = 60, 25
_LONGEST_STEP = 5.0
# A fit that gets below this chance of being seen is on its way to an endless population.
_LEAST_SEEN = 1e-9
# A standard error this many times the estimate means that the data do not fix the model.
_VAGUEST = 1000


@dataclass(frozen=True)
class Model:
    """logit p(row, occasion) = Σ terms[row, term] × (layout @ coefficients)[occasion, term]."""

    terms: Array
    layout: Array
    # By row and occasion: the fish caught, and 1 where the row was fished.
    caught: Array
    fished: Array
    # By row, the distinct fish.
    fish: Array
    # Whether a fish that is caught is out of reach from then on.
    removal: bool

    @property
    def at_risk(self) -> Array:
        gone = np.cumsum(self.caught, axis=1) - self.caught if self.removal else 0
        return (self.fish[:, None] - gone) * self.fished

    def sum_over_occasions(self, weights: Array) -> Array:
        """Σⱼ wᵢⱼxᵢⱼ for each row i."""
        spread = weights[:, :, None] * self.terms[:, None, :]
        flat = self.layout.reshape(-1, self.layout.shape[2])
        return spread.reshape(len(weights), -1) @ flat


class Point(NamedTuple):
    """The model at some coefficients. `seen` and `missed` are each row's P and 1 − P."""

    coefficients: Array
    log_likelihood: float
    chances: Array
    seen: Array
    missed: Array


class Fit(NamedTuple):
    point: Point
    covariance: Array
    # By row: the fish never caught, and the gradient of that in the coefficients.
    unseen: Array
    gradients: Array

    @property
    def variance(self) -> float:
        """Of the whole population: the luck of the catch, and the coefficients' error."""
        gradient = self.gradients.sum(axis=0)
        return float((self.unseen / self.point.seen).sum() + gradient @ self.covariance @ gradient)

    @property
    def aic(self) -> float:
        return 2 * (len(self.covariance) - self.point.log_likelihood)


def fit_model(model: Model) -> Fit | None:
    """Return the maximum by Newton's method, or None if there is none."""
    at_risk, fish = model.at_risk, model.fish
    point = _evaluate(model, at_risk, np.zeros(model.layout.shape[2]))
    for _ in range(_MOST_STEPS):
        p = point.chances
        unseen = fish * point.missed / point.seen
        sums = model.sum_over_occasions(p)
        gradients = -(unseen / point.seen)[:, None] * sums
        residuals = model.caught - (at_risk + unseen[:, None]) * p
        score = np.einsum("jb,jbk->k", residuals.T @ model.terms, model.layout)
        weights = (at_risk + unseen[:, None]) * p * (1 - p)
        information = gradients.T @ sums
        for column, layout in zip(weights.T, model.layout, strict=True):
            information += layout.T @ (model.terms.T * column) @ model.terms @ layout
        # Far from its maximum a removal's likelihood may curve upward; the step must still climb.
        values, axes = np.linalg.eigh(information)
        floor = 1e-13 * max(np.abs(values).max(), 1)
        covariance = axes / np.maximum(np.abs(values), floor) @ axes.T
        step = covariance @ score
        size = (fish + unseen).sum()
        # The gradient alone also vanishes on a plateau where the population grows without end.
        if score @ step < 1e-8 and np.abs(gradients @ step).sum() < 1e-7 * size:
            fit = Fit(point, covariance, unseen, gradients)
            return fit if values[0] > -floor and fit.variance < (_VAGUEST * size) ** 2 else None
        climbed = _climb(model, at_risk, point, step / max(np.abs(step).max() / _LONGEST_STEP, 1))
        if climbed is None:
            return None
        point = climbed
    return None


def _climb(model: Model, at_risk: Array, start: Point, step: Array) -> Point | None:
    least = start.log_likelihood - 1e-12 * (abs(start.log_likelihood) + model.fish.sum())
    for halvings in range(_MOST_HALVINGS):
        point = _evaluate(model, at_risk, start.coefficients + step / 2**halvings)
        if point.log_likelihood >= least:
            return point
    return None


def _evaluate(model: Model, at_risk: Array, coefficients: Array) -> Point:
    logits = model.terms @ (model.layout @ coefficients).T
    log_q = -np.logaddexp(0, logits)
    log_missed = (log_q * model.fished).sum(axis=1)
    seen = -np.expm1(log_missed)
    value = -np.inf
    if seen.min() >= _LEAST_SEEN:
        value = (model.caught * logits + at_risk * log_q).sum() - model.fish @ np.log(seen)
    chances = np.exp(logits + log_q) * model.fished
    return Point(coefficients, float(value), chances, seen, np.exp(log_missed))
