"""Sums over a species' estimated size groups, such as the fish of one age, with their variance."""

from functools import cached_property
from typing import NamedTuple

from estimators import Result
from estimators.distributions import normal_multiplier
from surveys.services.analysis.size_model.model import SIZE_MODEL
from surveys.services.analysis.size_shares import SizeSample
from surveys.services.analysis.stock.sample import BySize
from surveys.services.analysis.strata import SpeciesEstimates, StratumEstimates
from surveys.services.survey_data.types import Group


class _Pool(NamedTuple):
    """A stratum with a classic estimate, which its catch shares among its size groups."""

    number: float
    variance: float
    sizes: dict[Group, float]
    shares: dict[float, float]
    # The fish that gave the shares, which may be only one gear's or one occasion's.
    caught: float
    sample: SizeSample


def variance_of(result: Result) -> float | None:
    """Return an estimate's variance, or None if nothing can be built on it."""
    if result.estimate is None or result.lower is None:
        return None
    if result.upper is None:
        is_sound = all(flag.severity != "invalid" for flag in result.flags)
        return result.se**2 if result.se and is_sound else None
    return (result.se or (result.upper - result.lower) / 2 / normal_multiplier(result.level)) ** 2


def _is_usable(stratum: StratumEstimates) -> bool:
    """A pool has no sizes if the gear that was chosen to share it out caught none of it."""
    has_sizes = all(share.result.estimate is not None for share in stratum.shares)
    return has_sizes and variance_of(stratum.result) is not None


class SizedPopulation:
    def __init__(self, species: SpeciesEstimates, *, by_size: bool) -> None:
        """Without `by_size`, as in an open population, every stratum spans all sizes."""
        self._species, self._by_size = species, by_size
        self.numbers = {each.size: each.result.estimate or 0 for each in species.by_size()}
        self._modelled = [group for stratum in species.modelled for group in stratum.groups]
        self._classic = [s for s in species.strata if s.estimates.chosen != SIZE_MODEL]

    @property
    def is_one_pool(self) -> bool:
        return not self._modelled and len(self._classic) == 1

    def unusable_strata(self, weights: BySize) -> list[str]:
        """Return the labels of the strata in a sum that have no estimate to build on."""
        return [s.label for s in self._strata_in(weights) if not _is_usable(s)]

    def has_upper_limit(self, weights: BySize) -> bool:
        return all(stratum.result.upper is not None for stratum in self._strata_in(weights))

    def _strata_in(self, weights: BySize) -> list[StratumEstimates]:
        return [s for s in self._classic if any(map(weights.get, self._sizes(s)))]

    def add_up(self, weights: BySize) -> float:
        return sum(number * weights.get(size, 0) for size, number in self.numbers.items())

    def variance(self, weights: BySize, doubts: BySize, *, of_ratio: bool = False) -> float:
        """Return the variance of `add_up`, where `doubts` are the weights' own variances.

        In a ratio a pool's number cancels, and a catch that is most of it leaves little doubt.
        """
        variance = self._model_variance(weights)
        for size, doubt in doubts.items():
            variance += self._modelled_numbers.get(size, 0) ** 2 * doubt
        for pool in self._pools:
            mean = sum(share * weights.get(size, 0) for size, share in pool.shares.items())
            gaps = {size: weights.get(size, 0) - mean for size in pool.shares}
            of_shares = sum(pool.shares[size] * gap**2 for size, gap in gaps.items()) / pool.caught
            if of_ratio:
                of_shares *= max(1 - pool.caught / max(pool.number, 1), 1 / (pool.caught + 1))
            effects = {group: gaps[size] for group, size in pool.sizes.items()}
            of_shares += pool.sample.counted_variance(effects) / pool.caught**2
            of_shares += sum(share**2 * doubts.get(size, 0) for size, share in pool.shares.items())
            square = pool.number**2 - (0 if of_ratio else min(pool.variance, pool.number**2))
            variance += mean**2 * pool.variance + square * of_shares
        return variance

    def _model_variance(self, weights: BySize) -> float:
        """The model sums only positive weights, and v(A − B) = 2v(A) + 2v(B) − v(A + B)."""
        model = self._species.model
        if not model:
            return 0
        signed = {g: weights.get(g.size, 0) for g in self._modelled if g.size is not None}

        def variance_with(gain: int, loss: int) -> float:
            parts = {group: w * gain if w > 0 else -w * loss for group, w in signed.items()}
            return (model.result(parts, 0).se or 0) ** 2

        if min(signed.values(), default=0) >= 0:
            return variance_with(1, 0)
        return max(2 * variance_with(1, 0) + 2 * variance_with(0, 1) - variance_with(1, 1), 0)

    @cached_property
    def _modelled_numbers(self) -> dict[float, float]:
        numbers: dict[float, float] = {}
        for group in self._modelled:
            if self._species.model and group.size is not None:
                numbers[group.size] = numbers.get(group.size, 0) + self._species.model.size_of(
                    group
                )
        return numbers

    @cached_property
    def _pools(self) -> list[_Pool]:
        assert self._species.cutter
        cutter, pools = self._species.cutter(), []
        for groups, result in cutter.classic:
            sizes = {group: group.size for group in groups if group.size is not None}
            caught, variance = cutter.sample.total(list(sizes)), variance_of(result)
            if result.estimate and variance is not None and (caught or len(sizes) == 1):
                shares = {
                    size: cutter.sample.total([group]) / caught if caught else 1
                    for group, size in sizes.items()
                }
                pools.append(
                    _Pool(result.estimate, variance, sizes, shares, max(caught, 1), cutter.sample)
                )
        return pools

    def _sizes(self, stratum: StratumEstimates) -> list[float]:
        own = {group.size for group in stratum.groups}
        return [size for size in self.numbers if size in own or not self._by_size]
