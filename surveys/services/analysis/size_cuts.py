"""Gives a species its numbers by size, its totals above a size and its pools' shares."""

from collections import Counter, defaultdict
from dataclasses import replace
from functools import cache, cached_property, partial

from surveys.services.analysis.designs import Estimator
from surveys.services.analysis.designs.open_population import OpenPopulation
from surveys.services.analysis.ledger import Census
from surveys.services.analysis.pooling import Pool
from surveys.services.analysis.size_model.model import SIZE_MODEL
from surveys.services.analysis.size_shares import (
    SizeCutter,
    SizeGroupShare,
    SizeSample,
)
from surveys.services.analysis.strata import SpeciesEstimates, StratumEstimates, stratum_label
from surveys.services.analysis.unmeasured_fish import Apportioning
from surveys.services.survey_data.choices import (
    AboveChoice,
    ApportionChoice,
    Stale,
)
from surveys.services.survey_data.types import Fish, Group, SurveyData


class SizeCuts:
    def __init__(
        self, source: SurveyData, estimator: Estimator, sized: Census, apportioning: Apportioning
    ) -> None:
        """`sized` is the census before counted fish were apportioned."""
        self.source, self.estimator, self.sized = source, estimator, sized
        self.census, self.data, self.choices = estimator.census, estimator.data, source.choices
        self._batches = apportioning.batches
        self.stale: list[Stale] = []

    @cached_property
    def sized_estimator(self) -> Estimator:
        is_same = self.sized.hauls is self.census.hauls
        return self.estimator if is_same else type(self.estimator)(self.sized)

    def known_fish(self, pool: Pool) -> int:
        """Return its minimum. Counted fish are known to be in it only if it is all sizes."""
        others = (
            group
            for group in self.census.species[pool[0].species]
            if group.sex == pool[0].sex and group not in pool and self.census.has_fish(group)
        )
        judge = self.sized_estimator if any(others) else self.estimator
        return judge.minimum(judge.census.ledger(pool))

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
            self.stale.append(Stale(choice, f"no lift of {gear} that counts caught any"))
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
            cutter=cutter,
            above=[cutter().total_above(size) for size in sizes],
            apportioned_by=cutter().sample.gear if choice or sizes else "",
        )

    def _size_sample(self, species: str, gear: str) -> list[Fish]:
        fish, wanted = self._size_samples[species], gear.casefold()
        return [f for f in fish if f.lift and f.lift.gear.casefold() == wanted] if gear else fish

    def _cutter(self, species: SpeciesEstimates, gear: str) -> SizeCutter:
        fish = self._size_sample(species.name, gear)
        lifts = {row.lift for row in fish}
        batches = [batch for batch in self._batches.get(species.name, ()) if batch.lift in lifts]
        sample = SizeSample(fish, batches, self.data, gear)
        groups = [
            group for group in self.census.species[species.name] if self.census.has_fish(group)
        ]
        known: Counter[Group] = Counter()
        if self.estimator.by_size:
            known.update({group: self.known_fish([group]) for group in groups})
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
                round(sample.total([group])),
                sample.total([group]) / caught if caught else None,
                sample.part(stratum.result, groups, {group: 1}, cutter.known[group]),
            )
            for group in (groups if len(groups) > 1 else [])
        ]
