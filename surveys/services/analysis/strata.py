"""A species cut into strata and estimated, automatically or as the biologist chose."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import groupby

import estimators
from estimators import Flag, Result
from surveys.models import Sex
from surveys.services.analysis.designs import Estimates, Estimator
from surveys.services.analysis.designs.open_population import OpenPopulation
from surveys.services.analysis.ledger import Census, Ledger
from surveys.services.analysis.pooling import Pool, pool_at, pool_groups
from surveys.services.analysis.size_shares import (
    SizeGroupShare,
    SizeSample,
    TotalAboveSize,
    total_above,
)
from surveys.services.survey_data.choices import (
    AboveChoice,
    ApportionChoice,
    MethodChoice,
    PoolingChoice,
    Stale,
)
from surveys.services.survey_data.size_groups import size_label
from surveys.services.survey_data.types import Fish, Group, SurveyData

MOST_STRATA_NAMED = 5


@dataclass(frozen=True)
class StratumEstimates:
    groups: list[Group]
    label: str
    ledger: Ledger
    estimates: Estimates
    # Whether the biologist drew this pool.
    redrawn: bool = False
    # The estimate apportioned back to its size groups, where the biologist asked for that.
    shares: list[SizeGroupShare] = field(default_factory=list)

    @property
    def result(self) -> Result:
        return self.estimates.result

    @property
    def span(self) -> tuple[str, float | None, float | None]:
        """What a choice knows the stratum by: its sex, and its smallest and largest size."""
        sizes = [group.size for group in self.groups if group.size is not None]
        return self.groups[0].sex, min(sizes, default=None), max(sizes, default=None)


@dataclass(frozen=True)
class SpeciesEstimates:
    name: str
    strata: list[StratumEstimates]
    total: Result
    # The sizes that the total covers.
    sizes_label: str
    above: list[TotalAboveSize] = field(default_factory=list)
    # The gear whose catch shares pools out by size.
    apportioned_by: str = ""


def stratum_label(groups: list[Group], data: SurveyData) -> str:
    label = size_label([group.size for group in groups], data.length_unit)
    sexes = {group.sex for group in groups}
    if not data.split_by_sex or len(sexes) != 1:
        return label
    return f"{label}, {Sex(groups[0].sex).label if groups[0].sex else 'sex unknown'}"


class Stratifier:
    def __init__(
        self, source: SurveyData, estimator: Estimator, sized: Census, counted: set[str]
    ) -> None:
        """`counted` names the species some of whose fish got their size by apportioning."""
        self.source, self.estimator, self.sized, self.counted = source, estimator, sized, counted
        self.census, self.data, self.choices = estimator.census, estimator.data, source.choices
        self.flags: list[Flag] = []
        self._stale: list[Stale] = []
        # The strata that the method chosen for the whole survey does not fit, by the reason.
        self._unfit: dict[str, list[str]] = defaultdict(list)

    @property
    def stale(self) -> list[Stale]:
        choice = self.choices.one(MethodChoice)
        if not choice or not self._unfit:
            return self._stale
        reasons = []
        for why, strata in self._unfit.items():
            more = len(strata) - MOST_STRATA_NAMED
            named = ", ".join(strata[:MOST_STRATA_NAMED]) + (
                f" and {more} more" if more > 0 else ""
            )
            reasons.append(f"{why} ({named})")
        return [Stale(choice, "; ".join(reasons)), *self._stale]

    def species(self, name: str) -> SpeciesEstimates:
        data, groups = self.data, self.census.species[name]
        caught = [group for group in groups if self.census.has_fish(group)]
        # A species that was sought and never caught still gets its line.
        pools = self._pools(name, caught) or [(groups, False)]
        strata = []
        for pool, redrawn in pools:
            ledger = self.census.ledger(pool)
            estimates = self.estimator.estimate(ledger)
            strata.append(
                StratumEstimates(pool, stratum_label(pool, data), ledger, estimates, redrawn)
            )
        strata = self._overrule(name, strata)
        results = [stratum.result for stratum in strata]
        total = estimators.total(results, convention=data.convention, level=data.level)
        sizes = size_label([group.size for group in caught or groups], data.length_unit)
        return self._by_size(SpeciesEstimates(name, strata, total, sizes))

    def _pools(self, name: str, caught: list[Group]) -> list[tuple[Pool, bool]]:
        drawn = {choice.sex: choice for choice in self.choices.of(PoolingChoice, name)}
        by_sex = {sex: list(run) for sex, run in groupby(caught, key=lambda group: group.sex)}
        if not self.estimator.by_size:
            why = "fish grow between this design's occasions, so all sizes are one stratum"
            self._stale += [Stale(choice, why) for choice in drawn.values()]
            return [(groups, False) for groups in by_sex.values()]
        pools: list[tuple[Pool, bool]] = []
        for sex, groups in by_sex.items():
            sized = [group for group in groups if group.size is not None]
            if sized and (choice := drawn.pop(sex, None)):
                pools += [(pool, True) for pool in pool_at(sized, choice.cuts)]
                pools += [([group], False) for group in groups if group.size is None]
                self._note_new_groups(choice, sized)
            else:
                pools += [(pool, False) for pool in self._automatic_pools(name, groups)]
        why = "the survey no longer has sized fish of that species and sex apart"
        self._stale += [Stale(choice, why) for choice in drawn.values()]
        return pools

    def _note_new_groups(self, choice: PoolingChoice, groups: list[Group]) -> None:
        if new := [g for g in groups if choice.sizes and g.size not in choice.sizes]:
            message = (
                f"{choice.species}: {'; '.join(stratum_label([g], self.data) for g in new)} had "
                "no fish when the pools were drawn, and went into the pool that spans the size. "
                "Look the pools over under Review, and save them again."
            )
            self.flags.append(Flag("new_size_group", "note", message))

    def _automatic_pools(self, name: str, caught: list[Group]) -> list[Pool]:
        census, estimator = self.census, self.estimator
        if name not in self.counted:
            return pool_groups(caught, lambda pool: estimator.has_enough(census.ledger(pool)))
        # An apportioned recapture says nothing of its size, so it cannot make a group stand alone.
        judge = self.sized_estimator if self.data.traits.uses_marks else estimator

        def enough(pool: Pool) -> bool:
            return not census.ledger(pool).conflicts and judge.has_enough(judge.census.ledger(pool))

        # Apportioning can put a fish's marking and its recapture in different groups.
        pools = pool_groups(caught, enough)
        if any(census.ledger(pool).conflicts for pool in pools):
            return pool_groups(caught, lambda pool: False)
        return pools

    @cached_property
    def sized_estimator(self) -> Estimator:
        return type(self.estimator)(self.sized)

    def _overrule(self, name: str, strata: list[StratumEstimates]) -> list[StratumEstimates]:
        own = {(c.sex, c.smallest, c.largest): c for c in self.choices.of(MethodChoice, name)}
        general = self.choices.one(MethodChoice)
        decided = []
        for stratum in strata:
            estimates, choice = stratum.estimates, own.pop(stratum.span, None)
            if choice and (why := estimates.objection(choice.method)):
                self._stale.append(Stale(choice, why))
                choice = None
            if general and not choice:
                if why := estimates.objection(general.method):
                    self._unfit[why].append(f"{name} {stratum.label}")
                else:
                    choice = general
            decided.append(
                replace(stratum, estimates=estimates.overruled(choice)) if choice else stratum
            )
        self._stale += [Stale(choice, "the pools have changed since") for choice in own.values()]
        return decided

    @cached_property
    def _size_samples(self) -> dict[str, list[Fish]]:
        """By species, each fish once: at first capture, or as it was on the reported occasion."""
        if isinstance(self.estimator, OpenPopulation):
            rows = self.estimator.reported_catch(self.source.fish)
        else:
            lifts = set(self.source.lifts) - self.census.selection.left_out.keys()
            own = self.sized.own_marks
            rows = [f for f in self.sized.recorded.fish if f.lift in lifts and not own(f.marks)]
        by_species: dict[str, list[Fish]] = defaultdict(list)
        for fish in rows:
            by_species[fish.group.species].append(fish)
        return by_species

    def _by_size(self, species: SpeciesEstimates) -> SpeciesEstimates:
        choice = self.choices.one(ApportionChoice, species.name)
        sizes = sorted(above.size for above in self.choices.of(AboveChoice, species.name))
        if not choice and not sizes:
            return species
        fish, gear = self._size_samples[species.name], choice.gear if choice else ""
        if choice and gear:
            if own := [f for f in fish if f.lift and f.lift.gear.casefold() == gear.casefold()]:
                fish = own
            else:
                self._stale.append(Stale(choice, f"no lift of {gear} that counts caught any"))
                choice, gear = None, ""
        sample = SizeSample(fish, self.data, gear)
        known: Counter[Group] = Counter()
        if self.estimator.by_size:
            for group in self.census.species[species.name]:
                known[group] = self.estimator.minimum(self.sized.ledger([group]))
        # A tagged fish is filed under its first size, and may have grown into a group of its own.
        grown = [] if self.estimator.by_size else sorted(sample.counts, key=lambda g: g.size or 0)
        wholes = [
            (list(dict.fromkeys(s.groups + [g for g in grown if g.sex == s.span[0]])), s.result)
            for s in species.strata
        ]
        strata = species.strata
        if choice:
            strata = [
                replace(stratum, shares=self._shares(*whole, sample, known))
                for stratum, whole in zip(strata, wholes, strict=True)
            ]
        above = [total_above(size, wholes, sample, known) for size in sizes]
        return replace(species, strata=strata, above=above, apportioned_by=sample.gear)

    def _shares(
        self, pool: Pool, result: Result, sample: SizeSample, known: Counter[Group]
    ) -> list[SizeGroupShare]:
        groups = sorted((g for g in pool if g.size is not None), key=lambda g: g.size or 0)
        caught = sample.total(groups)
        return [
            SizeGroupShare(
                group,
                stratum_label([group], self.data),
                sample.counts[group],
                sample.counts[group] / caught if caught else None,
                sample.part(result, sample.counts[group], caught, known[group]),
            )
            for group in (groups if len(groups) > 1 else [])
        ]
