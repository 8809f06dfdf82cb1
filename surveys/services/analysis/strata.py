"""A species cut into strata and estimated, automatically or as the biologist chose."""

from collections import Counter, defaultdict
from collections.abc import Callable
from copy import copy
from dataclasses import dataclass, field, replace
from functools import cache, cached_property, partial
from itertools import groupby

import estimators
from estimators import Flag, Result
from surveys.models import Convention, Sex
from surveys.services.analysis import species_warnings
from surveys.services.analysis.apportioning_error import ApportioningError
from surveys.services.analysis.designs import Estimates, Estimator
from surveys.services.analysis.designs.open_population import OpenPopulation
from surveys.services.analysis.ledger import Census, Ledger
from surveys.services.analysis.pooling import Pool, pool_at, pool_groups
from surveys.services.analysis.size_model.choose import ModelChoice, choose_model
from surveys.services.analysis.size_model.model import SIZE_MODEL, SpeciesModel
from surveys.services.analysis.size_model.samples import Sampler
from surveys.services.analysis.size_shares import (
    SizeCutter,
    SizeGroupShare,
    SizeResult,
    SizeSample,
    TotalAboveSize,
)
from surveys.services.analysis.unmeasured_fish import Apportioning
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
WHY_THE_MODEL = "It uses every size group and every sample at once, which gives the closest limits."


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
    # Each size group's number, worked out when it is first asked for.
    by_size: Callable[[], list[SizeResult]] = list
    # The size model, if any stratum's estimate is taken from it.
    model: SpeciesModel | None = None
    above: list[TotalAboveSize] = field(default_factory=list)
    # The gear whose catch shares pools out by size.
    apportioned_by: str = ""

    @property
    def modelled(self) -> list[StratumEstimates]:
        return [stratum for stratum in self.strata if stratum.estimates.chosen == SIZE_MODEL]


def stratum_label(groups: list[Group], data: SurveyData) -> str:
    label = size_label([group.size for group in groups], data.length_unit)
    sexes = {group.sex for group in groups}
    if not data.split_by_sex or len(sexes) != 1:
        return label
    return f"{label}, {Sex(groups[0].sex).label if groups[0].sex else 'sex unknown'}"


class Stratifier:
    def __init__(
        self, source: SurveyData, estimator: Estimator, sized: Census, apportioning: Apportioning
    ) -> None:
        """`sized` is the census before counted fish were apportioned."""
        self.source, self.estimator, self.sized = source, estimator, sized
        self.apportioning = apportioning
        self.is_modern = estimator.data.convention == Convention.MODERN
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
        groups = self.census.species[name]
        caught = [group for group in groups if self.census.has_fish(group)]
        batches = self.apportioning.batches.get(name)
        counted = ApportioningError(batches, caught, self.census.stratum_of) if batches else None
        estimator, choice, whole = self.estimator, ModelChoice(), None
        if caught and self.data.traits.has_size_model:
            whole = estimator.estimate(self.census.ledger(caught)).result
            if self.is_modern:
                choice = choose_model(self._sampler, caught, whole, counted)
        if choice.marks_unmixed:
            estimator = copy(estimator)
            estimator.two_samples_only = True
        # A species that was sought and never caught still gets its line.
        pools = self._pools(name, caught, estimator) or [(groups, False)]
        strata = [self._stratum(*pool, estimator, choice, added=len(pools) > 1) for pool in pools]
        strata = self._overrule(name, strata)
        total = self._total(strata, choice.model)
        if whole:
            strata, total = self._judged(strata, total, whole, choice)
        if counted and estimator.by_size:
            strata = [self._allowing_for(counted, stratum) for stratum in strata]
        sizes = size_label([group.size for group in caught or groups], self.data.length_unit)
        species = SpeciesEstimates(name, strata, total, sizes)
        return self.cut_by_size(
            replace(species, model=choice.model) if species.modelled else species
        )

    @cached_property
    def _sampler(self) -> Sampler:
        return Sampler(self.estimator, self.sized_estimator)

    def _stratum(
        self, pool: Pool, redrawn: bool, estimator: Estimator, choice: ModelChoice, *, added: bool
    ) -> StratumEstimates:
        ledger = self.census.ledger(pool)
        estimates = estimator.estimate(ledger)
        if model := choice.model:
            weights = dict.fromkeys(pool, 1)
            estimates = estimates.beside(
                SIZE_MODEL, lambda: model.result(weights, self._known_fish(pool))
            )
        if choice.is_chosen:
            estimates = replace(estimates, chosen=SIZE_MODEL, reason=WHY_THE_MODEL)
        elif self.is_modern:
            estimates = estimates.for_adding_up() if added else estimates
            estimates = replace(estimates, reason=f"{estimates.reason} {choice.sentence}".strip())
        return StratumEstimates(pool, stratum_label(pool, self.data), ledger, estimates, redrawn)

    def _known_fish(self, pool: Pool) -> int:
        """Return its minimum. Counted fish are known to be in it only if it is all sizes."""
        others = (
            group
            for group in self.census.species[pool[0].species]
            if group.sex == pool[0].sex and group not in pool and self.census.has_fish(group)
        )
        judge = self.sized_estimator if any(others) else self.estimator
        return judge.minimum(judge.census.ledger(pool))

    def _total(self, strata: list[StratumEstimates], model: SpeciesModel | None) -> Result:
        """The model's strata share its coefficients, so they are summed within it."""
        modelled = [stratum for stratum in strata if stratum.estimates.chosen == SIZE_MODEL]
        parts = [stratum.result for stratum in strata if stratum.estimates.chosen != SIZE_MODEL]
        if model and modelled:
            groups = [group for stratum in modelled for group in stratum.groups]
            minimum = sum(self.estimator.minimum(stratum.ledger) for stratum in modelled)
            if not parts:
                return model.result(dict.fromkeys(groups, 1), minimum)
            parts.append(model.result(dict.fromkeys(groups, 1), minimum))
        return estimators.total(parts, convention=self.data.convention, level=self.data.level)

    def _judged(
        self, strata: list[StratumEstimates], total: Result, whole: Result, choice: ModelChoice
    ) -> tuple[list[StratumEstimates], Result]:
        """Return the strata and the total, with the warnings moved to the species."""
        ledger = self.census.ledger(group for stratum in strata for group in stratum.groups)
        classic = [stratum for stratum in strata if stratum.estimates.chosen != SIZE_MODEL]
        gaps = (stratum.ledger for stratum in classic if stratum.result.upper is None)
        minor, alone = species_warnings.is_minor(gaps, ledger), len(strata) == 1
        amend = partial(species_warnings.stratum_result, alone=alone, minor=minor)
        if not (alone and classic):
            total = species_warnings.species_total(total, whole, minor_gaps=minor)
        strata = [replace(s, estimates=s.estimates.amended(amend)) for s in strata]
        return strata, replace(total, flags=(*total.flags, *choice.flags))

    def _allowing_for(
        self, counted: ApportioningError, stratum: StratumEstimates
    ) -> StratumEstimates:
        """Counted fish may be of another size. A total needs no such allowance: they are in it."""
        caught = max(stratum.ledger.total.unmarked, 1)
        # A fish of another size would leave both M and C.
        power = 2 if self.data.traits.uses_marks else 1

        def widen(result: Result) -> Result:
            if result.method == SIZE_MODEL:
                return result
            effect = power * (result.estimate or 0) / caught
            minimum = self._known_fish(stratum.groups)
            return counted.widen(result, stratum.groups, effect=effect, minimum=minimum)

        return replace(stratum, estimates=stratum.estimates.amended(widen))

    def _pools(
        self, name: str, caught: list[Group], estimator: Estimator
    ) -> list[tuple[Pool, bool]]:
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
                pools += [(pool, False) for pool in self._automatic_pools(name, groups, estimator)]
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

    def _automatic_pools(self, name: str, caught: list[Group], estimator: Estimator) -> list[Pool]:
        census, whole = self.census, self.is_modern
        if name not in self.apportioning.counts:
            return pool_groups(
                caught, lambda pool: estimator.has_enough(census.ledger(pool)), whole=whole
            )
        # An apportioned recapture says nothing of its size, so it cannot make a group stand alone.
        judge = copy(self.sized_estimator if self.data.traits.uses_marks else estimator)
        judge.two_samples_only = estimator.two_samples_only

        def enough(pool: Pool) -> bool:
            return not census.ledger(pool).conflicts and judge.has_enough(judge.census.ledger(pool))

        # Apportioning can put a fish's marking and its recapture in different groups.
        pools = pool_groups(caught, enough, whole=whole)
        if any(census.ledger(pool).conflicts for pool in pools):
            return pool_groups(caught, lambda pool: False)
        return pools

    @cached_property
    def sized_estimator(self) -> Estimator:
        is_same = self.sized.hauls is self.census.hauls
        return self.estimator if is_same else type(self.estimator)(self.sized)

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

    def cut_by_size(self, species: SpeciesEstimates) -> SpeciesEstimates:
        choice = self.choices.one(ApportionChoice, species.name)
        gear = choice.gear if choice else ""
        if choice and gear and not self._size_sample(species.name, gear):
            self._stale.append(Stale(choice, f"no lift of {gear} that counts caught any"))
            choice, gear = None, ""
        cutter = cache(partial(self._cutter, species, gear))
        strata = species.strata
        if choice:
            strata = [replace(s, shares=self._shares(s, cutter())) for s in strata]
        sizes = sorted(above.size for above in self.choices.of(AboveChoice, species.name))
        return replace(
            species,
            strata=strata,
            by_size=cache(lambda: cutter().by_size()),
            above=[cutter().total_above(size) for size in sizes],
            apportioned_by=cutter().sample.gear if choice or sizes else "",
        )

    def _size_sample(self, species: str, gear: str) -> list[Fish]:
        fish, wanted = self._size_samples[species], gear.casefold()
        return [f for f in fish if f.lift and f.lift.gear.casefold() == wanted] if gear else fish

    def _cutter(self, species: SpeciesEstimates, gear: str) -> SizeCutter:
        sample = SizeSample(self._size_sample(species.name, gear), self.data, gear)
        groups = [
            group for group in self.census.species[species.name] if self.census.has_fish(group)
        ]
        known: Counter[Group] = Counter()
        if self.estimator.by_size:
            known.update({group: self._known_fish([group]) for group in groups})
        modelled = [group for stratum in species.modelled for group in stratum.groups]
        classic = [
            (self._sized_pool(stratum, sample), stratum.result)
            for stratum in species.strata
            if stratum.estimates.chosen != SIZE_MODEL
            and any(map(self.census.has_fish, stratum.groups))
        ]
        return SizeCutter(classic, species.model, modelled, sample, known)

    def _sized_pool(self, stratum: StratumEstimates, sample: SizeSample) -> Pool:
        # A tagged fish is filed under its first size, and may have grown into a group of its own.
        grown = [] if self.estimator.by_size else sorted(sample.counts, key=lambda g: g.size or 0)
        return list(dict.fromkeys(stratum.groups + [g for g in grown if g.sex == stratum.span[0]]))

    def _shares(self, stratum: StratumEstimates, cutter: SizeCutter) -> list[SizeGroupShare]:
        sample = cutter.sample
        pool = self._sized_pool(stratum, sample)
        groups = sorted((g for g in pool if g.size is not None), key=lambda g: g.size or 0)
        caught = sample.total(groups)
        return [
            SizeGroupShare(
                group,
                stratum_label([group], self.data),
                sample.counts[group],
                sample.counts[group] / caught if caught else None,
                sample.part(stratum.result, sample.counts[group], caught, cutter.known[group]),
            )
            for group in (groups if len(groups) > 1 else [])
        ]
