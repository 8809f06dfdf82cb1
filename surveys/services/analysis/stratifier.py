"""A species cut into strata and estimated, automatically or as the biologist chose."""

from collections import defaultdict
from copy import copy
from dataclasses import replace
from functools import cached_property, partial
from itertools import groupby

import estimators
from estimators import Flag, Result
from surveys.models import Convention
from surveys.services.analysis import species_warnings
from surveys.services.analysis.apportioning_error import ApportioningError
from surveys.services.analysis.designs import Estimator
from surveys.services.analysis.ledger import Census
from surveys.services.analysis.pooling import Pool, pool_at, pool_groups
from surveys.services.analysis.size_cuts import SizeCuts
from surveys.services.analysis.size_model.choose import ModelChoice, choose_model
from surveys.services.analysis.size_model.model import SIZE_MODEL, SpeciesModel
from surveys.services.analysis.size_model.samples import Sampler
from surveys.services.analysis.strata import SpeciesEstimates, StratumEstimates, stratum_label
from surveys.services.analysis.unmeasured_fish import Apportioning
from surveys.services.survey_data.choices import (
    MethodChoice,
    PoolingChoice,
    Stale,
)
from surveys.services.survey_data.size_groups import size_label
from surveys.services.survey_data.types import Group, SurveyData

MOST_STRATA_NAMED = 5
_INCOMPLETE = "incomplete_total"
WHY_THE_MODEL = "It uses every size group and every sample at once, which gives the closest limits."


class Stratifier:
    def __init__(
        self, source: SurveyData, estimator: Estimator, sized: Census, apportioning: Apportioning
    ) -> None:
        """`sized` is the census before counted fish were apportioned."""
        self.estimator, self.apportioning = estimator, apportioning
        self._cuts = SizeCuts(source, estimator, sized, apportioning)
        self.is_modern = estimator.data.convention == Convention.MODERN
        self.census, self.data, self.choices = estimator.census, estimator.data, source.choices
        self.flags: list[Flag] = []
        self._stale = self._cuts.stale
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
        return self._cuts.cut_by_size(
            replace(species, model=choice.model) if species.modelled else species
        )

    @cached_property
    def _sampler(self) -> Sampler:
        return Sampler(self.estimator, self._cuts.sized_estimator)

    def _stratum(
        self, pool: Pool, redrawn: bool, estimator: Estimator, choice: ModelChoice, *, added: bool
    ) -> StratumEstimates:
        ledger = self.census.ledger(pool)
        estimates = estimator.estimate(ledger)
        if model := choice.model:
            weights = dict.fromkeys(pool, 1)
            estimates = estimates.beside(
                SIZE_MODEL, lambda: model.result(weights, self._cuts.known_fish(pool))
            )
        if choice.is_chosen:
            estimates = replace(estimates, chosen=SIZE_MODEL, reason=WHY_THE_MODEL)
        elif self.is_modern:
            estimates = estimates.for_adding_up() if added else estimates
            estimates = replace(estimates, reason=f"{estimates.reason} {choice.sentence}".strip())
        return StratumEstimates(pool, stratum_label(pool, self.data), ledger, estimates, redrawn)

    def _total(self, strata: list[StratumEstimates], model: SpeciesModel | None) -> Result:
        """The model's strata share its coefficients, so they are summed within it."""
        modelled = [stratum for stratum in strata if stratum.estimates.chosen == SIZE_MODEL]
        parts = [stratum.result for stratum in strata if stratum.estimates.chosen != SIZE_MODEL]
        add_up = partial(estimators.total, convention=self.data.convention, level=self.data.level)
        if not (model and modelled):
            return add_up(parts)
        groups = [group for stratum in modelled for group in stratum.groups]
        minimum = sum(self.estimator.minimum(stratum.ledger) for stratum in modelled)
        summed = model.result(dict.fromkeys(groups, 1), minimum)
        gaps = [stratum for stratum in modelled if not model.has_catch(stratum.groups)]
        return _naming_gaps(add_up([*parts, summed]) if parts else summed, gaps)

    def _judged(
        self, strata: list[StratumEstimates], total: Result, whole: Result, choice: ModelChoice
    ) -> tuple[list[StratumEstimates], Result]:
        """Return the strata and the total, with the warnings moved to the species."""
        ledger = self.census.ledger(group for stratum in strata for group in stratum.groups)
        classic = [stratum for stratum in strata if stratum.estimates.chosen != SIZE_MODEL]
        gaps = (each.ledger for each in classic if species_warnings.leaves_gap(each.result))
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
            minimum = self._cuts.known_fish(stratum.groups)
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
        judge = copy(self._cuts.sized_estimator if self.data.traits.uses_marks else estimator)
        judge.two_samples_only = estimator.two_samples_only

        def enough(pool: Pool) -> bool:
            return not census.ledger(pool).conflicts and judge.has_enough(judge.census.ledger(pool))

        # Apportioning can put a fish's marking and its recapture in different groups.
        pools = pool_groups(caught, enough, whole=whole)
        if any(census.ledger(pool).conflicts for pool in pools):
            return pool_groups(caught, lambda pool: False)
        return pools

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


def _naming_gaps(total: Result, gaps: list[StratumEstimates]) -> Result:
    """`gaps` are the modelled strata in which no unmarked fish was caught."""
    if not gaps:
        return total
    labels = "; ".join(stratum.label for stratum in gaps)
    message = f"The total has no estimate for {labels}, where no unmarked fish was caught."
    known = any(stratum.result.minimum for stratum in gaps)
    flags = {flag.code: flag for flag in total.flags}
    if classic := flags.get(_INCOMPLETE):
        message, known = f"{message} {classic.message}", known or classic.severity == "warning"
    flags[_INCOMPLETE] = Flag(_INCOMPLETE, "warning" if known else "note", message)
    return replace(total, flags=tuple(flags.values()))
