"""The doubt that counted fish add to a figure by size, since their sizes are inferred."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from estimators import Result
from estimators.distributions import normal_multiplier
from estimators.size_model.curve import Array
from surveys.services.analysis.unmeasured_fish import Batch
from surveys.services.survey_data.types import Group


class ApportioningError:
    """One species' counted fish, as the second phase of a sample in two phases."""

    def __init__(
        self,
        batches: Sequence[Batch],
        groups: Sequence[Group],
        stratum_of: Callable[[Group], Group],
    ) -> None:
        self.batches, self.groups = batches, groups
        sizes = np.array(
            [[batch.measured.get(g.size or 0, 0) for g in groups] for batch in batches]
        )
        sexes = [stratum_of(batch.group).sex for batch in batches]
        possible = np.array([[g.sex == s and g.size is not None for g in groups] for s in sexes])
        measured = (sizes * possible).astype(float)
        # One imagined fish of the species' usual sizes, so that ten fish of one size are no proof.
        usual = measured.sum(0) * possible
        self._shares = _as_shares(measured + _as_shares(usual))
        self._measured = np.array([batch.measured.total() for batch in batches], float)
        self._numbers = np.array([batch.number for batch in batches], float)
        scopes: dict[object, int] = {}
        keys = ((batch.scope, sex) for batch, sex in zip(batches, sexes, strict=True))
        self._scope = np.array([scopes.setdefault(key, len(scopes)) for key in keys])
        self._first = np.unique(self._scope, return_index=True)[1]

    def variance(self, effects: Array) -> float:
        """`effects` is what a fish of each batch adds to the figure if it is of each group."""
        effects = np.broadcast_to(effects, self._shares.shape)
        own = self._numbers @ _variances(effects, self._shares)
        # Batches that were sized by the same measured fish err together.
        together = np.zeros((len(self._first), len(self.groups)))
        np.add.at(together, self._scope, self._numbers[:, None] * effects)
        shared = _variances(together, self._shares[self._first]) / self._measured[self._first]
        return float(own + shared.sum())

    def widen(
        self, result: Result, pool: Sequence[Group], *, effect: float, minimum: int
    ) -> Result:
        """Return a classic result for a pool, to which each fish caught adds `effect`."""
        minimum = min(minimum, int(result.minimum))
        if result.estimate is None or result.lower is None:
            return replace(result, minimum=minimum)
        size = result.estimate
        variance = self.variance(effect * np.array([group in pool for group in self.groups]))
        reach = normal_multiplier(result.level) * math.sqrt(variance)
        return replace(
            result,
            se=None if result.se is None else math.sqrt(result.se**2 + variance),
            lower=float(max(size - math.hypot(size - result.lower, reach), minimum)),
            upper=result.upper and size + math.hypot(result.upper - size, reach),
            minimum=minimum,
        )


def _as_shares(counts: Array) -> Array:
    return np.asarray(counts / np.maximum(counts.sum(1, keepdims=True), 1e-300))


def _variances(values: Array, shares: Array) -> Array:
    means = (values * shares).sum(1, keepdims=True)
    return np.asarray(((values - means) ** 2 * shares).sum(1))
