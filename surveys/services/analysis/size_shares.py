"""Estimates cut by size: each size group's number, and the total above a size."""

import math
from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

import estimators
from estimators import Flag, Result
from estimators.checks import Options
from estimators.outcome import Limits, estimated, unestimated
from surveys.services.analysis.apportioning_error import ApportioningError
from surveys.services.analysis.size_model.model import SpeciesModel
from surveys.services.analysis.unmeasured_fish import Batch
from surveys.services.survey_data.types import Fish, Group, SurveyData

FEW_FISH = 20


@dataclass(frozen=True)
class SizeGroupShare:
    """One size group's part of a pooled estimate."""

    group: Group
    label: str
    # The group's fish in the gear's catch, and their share of the pool's.
    caught: int
    share: float | None
    result: Result


@dataclass(frozen=True)
class TotalAboveSize:
    size: float
    label: str
    result: Result


class SizeResult(NamedTuple):
    size: float
    result: Result


class SizeSample:
    """The fish whose sizes stand for one species' size structure."""

    def __init__(self, fish: list[Fish], batches: list[Batch], data: SurveyData, gear: str) -> None:
        self.data, self.gear = data, gear or "all gear"
        self._sized: Counter[Group] = Counter()
        self.lengths: dict[Group, Counter[float]] = defaultdict(Counter)
        for row in fish:
            if row.number and row.group.size is not None:
                group = self._stratum_of(row.group)
                self._sized[group] += row.number
                if row.length:
                    self.lengths[group][row.length] += row.number
        # With none of its own sized, a gear's counted fish would only repeat another gear's sizes.
        self._batches = batches if self._sized else []
        counts: dict[Group, float] = defaultdict(float, self._sized)
        for batch in self._batches:
            for size, number in batch.by_size().items():
                counts[self._stratum_of(batch.group)._replace(size=size)] += number
        # Sorted, so that the order of the rows cannot change a sum's last digit.
        self.counts = dict(sorted(counts.items()))

    def _stratum_of(self, group: Group) -> Group:
        return group if self.data.split_by_sex else group._replace(sex="")

    def total(self, groups: list[Group]) -> float:
        return sum(self.counts.get(group, 0) for group in groups)

    def counted_variance(self, effects: Mapping[Group, float]) -> float:
        """Return the doubt in a sum over fish that comes of guessing the counted ones' groups."""
        if not self._batches:
            return 0
        return self._error.variance(np.array([effects.get(group, 0) for group in self.counts]))

    @cached_property
    def _error(self) -> ApportioningError:
        return ApportioningError(self._batches, list(self.counts), self._stratum_of)

    def fraction_above(self, group: Group, size: float) -> float:
        """Within a size group, by its measured fish; without any, as if spread evenly."""
        assert group.size is not None
        even = round((group.size + self.data.size_width - size) / self.data.size_width, 9)
        lengths = self.lengths.get(group)
        if not 0 < even < 1 or not lengths:
            return min(max(even, 0), 1)
        return sum(n for length, n in lengths.items() if length >= size) / lengths.total()

    def part(
        self, whole: Result, pool: list[Group], wanted: Mapping[Group, float], minimum: float
    ) -> Result:
        """Return the part of a pool's estimate that is the `wanted` fraction of each group."""
        options, caught = Options(whole.convention, whole.level, None), self.total(pool)
        if whole.estimate is None or not caught:
            why = "The pool has no estimate to share."
            if whole.estimate is not None:
                why = f"The catch of {self.gear} has no sized fish of the pool. Choose other gear."
            flags = [Flag("not_apportioned", "invalid", why)]
            return unestimated("apportioned", options, minimum=minimum, flags=flags, details={})
        size, sized = whole.estimate, sum(self._sized[group] for group in pool)
        share = min(sum(self.total([g]) * wanted.get(g, 0) for g in pool) / caught, 1)
        # A catch that is most of the population leaves little doubt of its sizes.
        unseen = max(1 - caught / max(size, 1), 1 / (caught + 1))
        variance, sample = share * (1 - share) * unseen / caught, caught / unseen
        if caught > sized:
            gaps = {group: wanted.get(group, 0) - share for group in pool}
            variance += self.counted_variance(gaps) / caught**2
            sample = share * (1 - share) / variance if 0 < share < 1 else max(sized, 1)
        se = None
        if whole.se is not None:
            se = math.sqrt((share * whole.se) ** 2 + (size**2 + whole.se**2) * variance)
        message = (
            f"The share rests on {sized:,} fish in the catch of {self.gear}. Choose a gear that "
            "caught more, if it takes all these sizes alike."
        )
        return estimated(
            "apportioned",
            options,
            estimate=size * share,
            se=se,
            limits=_product_limits(whole, share, sample),
            minimum=minimum,
            flags=[Flag("few_fish_to_apportion", "warning", message)] if sized < FEW_FISH else [],
            details={"pooled_estimate": size, "share": share, "caught": round(caught)},
        )


def _product_limits(whole: Result, share: float, sample: float) -> Limits | None:
    """The pool's own limits and Wilson's for the share, combined as logarithms."""
    if not whole.estimate or not whole.lower:
        return None
    z = NormalDist().inv_cdf((1 + whole.level) / 2)
    centre = (share + z * z / sample / 2) / (1 + z * z / sample)
    reach = (
        z * math.sqrt(share * (1 - share) / sample + (z / sample / 2) ** 2) / (1 + z * z / sample)
    )
    if not share:
        return Limits("product", 0, whole.upper and whole.upper * (centre + reach))

    def factor(limit: float, share_limit: float) -> float:
        ratios = limit / (whole.estimate or 1), max(share_limit, 1e-12) / share
        return math.exp(math.hypot(*map(math.log, ratios)))

    size = whole.estimate * share
    upper = whole.upper and min(whole.upper, size * factor(whole.upper, centre + reach))
    return Limits("product", size / factor(whole.lower, centre - reach), upper)


@dataclass(frozen=True)
class SizeCutter:
    """Cuts a species' estimate by size: within the size model, or else by a pool's catch."""

    # The strata that have a classic estimate, and the groups that have the model's.
    classic: list[tuple[list[Group], Result]]
    model: SpeciesModel | None
    modelled: list[Group]
    sample: SizeSample
    # The fish known to be in each group.
    known: Counter[Group]

    def by_size(self) -> list[SizeResult]:
        parts: dict[float, list[Result]] = defaultdict(list)
        for pool, result in self.classic:
            sized = {group: group.size for group in pool if group.size is not None}
            for group, size in sized.items():
                share = list(sized), {group: 1}, self.known[group]
                parts[size].append(result if len(sized) == 1 else self.sample.part(result, *share))
        for size in {group.size for group in self.modelled if group.size is not None}:
            parts[size] += self._from_model({g: 1 for g in self.modelled if g.size == size})
        return [
            SizeResult(size, own[0] if len(own) == 1 else self._added(own))
            for size, own in sorted(parts.items())
        ]

    def total_above(self, size: float) -> TotalAboveSize:
        """Return the total from the size up, with the right share of any stratum that it cuts."""
        sample, label = self.sample, f"{size:g} {self.sample.data.length_unit} and over"
        sized = [group for group in self.modelled if group.size is not None]
        weights = {group: sample.fraction_above(group, size) for group in sized}
        joint = self._from_model(weights)
        parts, flags = list(joint), self._flags_of_cut(sized, size)
        unsized = sum(self.known[group] for group in self.modelled if group.size is None)
        for pool, result in self.classic:
            groups = [group for group in pool if group.size is not None]
            over = [group for group in groups if (group.size or 0) >= size]
            if not groups:
                unsized += int(result.minimum)
            elif len(over) == len(groups):
                parts.append(result)
            elif over or self._cut_groups(groups, size):
                wanted = {group: sample.fraction_above(group, size) for group in groups}
                minimum = sum(self.known[group] for group in over)
                parts.append(sample.part(result, groups, wanted, minimum))
                message = f"The size cuts a stratum, which is shared by the catch of {sample.gear}."
                flags += [Flag("size_cuts_stratum", "note", message), *parts[-1].flags]
                flags += self._flags_of_cut(groups, size)
        if unsized:
            message = f"{unsized:,} or more fish have no size, and are not in this total."
            flags.insert(0, Flag("unsized_fish", "warning", message))
        total = joint[0] if joint and len(parts) == 1 else self._added(parts)
        if not parts:
            message = f"No fish of {label} were caught, so the survey says nothing of them."
            flags.append(Flag("no_catch", "invalid", message))
        own = total.flags if parts else ()
        flagged = replace(total, flags=tuple(dict.fromkeys((*own, *flags))))
        return TotalAboveSize(size, label, flagged)

    def _from_model(self, weights: dict[Group, float]) -> list[Result]:
        minimum = sum(self.known[group] for group, weight in weights.items() if weight == 1)
        return [self.model.result(weights, minimum)] if self.model and any(weights.values()) else []

    def _added(self, parts: list[Result]) -> Result:
        data = self.sample.data
        return estimators.total(parts, convention=data.convention, level=data.level)

    def _cut_groups(self, groups: list[Group], size: float) -> list[Group]:
        width = self.sample.data.size_width
        return [g for g in groups if (g.size or 0) < size < round((g.size or 0) + width, 6)]

    def _flags_of_cut(self, groups: list[Group], size: float) -> list[Flag]:
        counts, lengths = self.sample.counts, self.sample.lengths
        if not any(g in counts and not lengths.get(g) for g in self._cut_groups(groups, size)):
            return []
        message = (
            "The size falls within a size group that has no measured fish, so its fish "
            "are taken to be spread evenly. Choose the bound of a group, or measure fish."
        )
        return [Flag("size_cuts_group", "warning", message)]
