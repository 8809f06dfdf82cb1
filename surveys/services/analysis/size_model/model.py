"""One species' fitted model, from which any sum of its size groups can be had."""

import math
from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from estimators import Result
from estimators.checks import Options
from estimators.distributions import normal_multiplier
from estimators.outcome import Limits, estimated, unestimated
from estimators.result import Flag
from estimators.size_model.curve import Array
from estimators.size_model.fit import Fit
from estimators.size_model.limits import sum_groups
from surveys.services.analysis.apportioning_error import ApportioningError
from surveys.services.analysis.size_model.samples import Sample, Sampler
from surveys.services.survey_data.types import Group

SIZE_MODEL = "size_model"
ONLY_MARKED_FISH = Flag(
    "no_catch", "note", "No unmarked fish of this size is in the samples, so it has no estimate."
)


class Catchability(NamedTuple):
    group: Group
    # The chance that a fish is caught in a sample of average effort, with its limits.
    chance: float
    lower: float
    upper: float
    # The group's unmarked catch, and the part of the group that this is taken to be.
    caught: int
    share_caught: float


class SpeciesModel:
    def __init__(
        self,
        fit: Fit,
        groups: Sequence[Group],
        samples: list[Sample],
        sampler: Sampler,
        counted: ApportioningError | None,
    ) -> None:
        self.fit, self.groups, self.samples, self._counted = fit, groups, samples, counted
        estimator, self._sized = sampler.estimator, sampler.sized
        self._options = Options(estimator.data.convention, estimator.data.level, None)
        ledgers = [estimator.census.ledger([group]) for group in groups]
        self._seen = np.array([estimator.minimum(ledger) for ledger in ledgers], float)
        earlier = np.array([estimator.taken_before(ledger) for ledger in ledgers])
        self.sizes: Array = np.maximum(fit.sizes + earlier, self._seen)
        if counted:
            places = {lift: index for index, s in enumerate(samples) for lift in s.lifts}
            # A lift in no sample gets a place past the last, where a fish has no effect.
            self._batch_samples = [places.get(b.lift, len(samples)) for b in counted.batches]

    def size_of(self, group: Group) -> float:
        return float(self.sizes[self.groups.index(group)])

    def has_catch(self, groups: Collection[Group]) -> bool:
        """Whether an unmarked fish of these groups is in the samples, as an estimate needs."""
        pairs = zip(self.groups, self.fit.caught, strict=True)
        return any(caught for group, caught in pairs if group in groups)

    def known_sum(self, weights: Mapping[Group, float]) -> float:
        """Return the least that a weighted sum can be, each counted fish being of the lightest."""
        known = np.array([self._sized.minimum(self._sized.census.ledger([g])) for g in self.groups])
        vector = np.array([weights.get(group, 0) for group in self.groups])
        return float(vector @ known + vector.min() * max((self._seen - known).sum(), 0))

    def result(self, weights: Mapping[Group, float], minimum: float) -> Result:
        """Return the sum of the groups' numbers, each times its weight."""
        vector = np.array([weights.get(group, 0) for group in self.groups], float)
        caught = float(vector @ self.fit.caught)
        if not caught:
            flags = [ONLY_MARKED_FISH]
            return unestimated(SIZE_MODEL, self._options, minimum=minimum, flags=flags, details={})
        minimum = min(minimum, float(vector @ self.sizes))
        found = sum_groups(
            self.fit,
            vector,
            sizes=self.sizes,
            seen=self._seen,
            minimum=minimum,
            level=self._options.level,
            counted_variance=self._counted_variance if self._counted else None,
        )
        return estimated(
            SIZE_MODEL,
            self._options,
            estimate=found.estimate,
            se=found.se,
            limits=Limits(SIZE_MODEL, found.lower, found.upper),
            minimum=minimum,
            flags=(),
            details={
                "unmarked_caught": caught,
                "fit_variance": found.fit_variance,
                "catch_variance": found.catch_variance,
                "counted_variance": found.counted_variance,
            },
        )

    def _counted_variance(self, effects: Array) -> float:
        assert self._counted
        return self._counted.variance(np.pad(effects, ((0, 0), (0, 1)))[:, self._batch_samples].T)

    def catchabilities(self) -> list[Catchability]:
        fit, z = self.fit, normal_multiplier(self._options.level)
        found = []
        for index, (group, p, design) in enumerate(
            zip(self.groups, fit.p, fit.design, strict=True)
        ):
            chance = float(np.clip(p.mean(), 1e-12, 1 - 1e-12))
            slopes = (p * (1 - p)) @ design / len(p) / (chance * (1 - chance))
            reach = min(z * math.sqrt(max(slopes @ fit.covariance @ slopes, 0)), 50)
            against = (1 - chance) / chance
            lower, upper = (1 / (1 + against * math.exp(side * reach)) for side in (1, -1))
            caught, share = int(fit.caught[index]), float(fit.chance[index])
            found.append(Catchability(group, chance, lower, upper, caught, share))
        return found
