"""A species' ledgers as the arrays that the size model takes."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from estimators.size_model.curve import Array, curve_terms
from estimators.size_model.fit import Samples
from surveys.models import Period
from surveys.services.analysis.designs import Estimator
from surveys.services.analysis.ledger import Haul, Ledger, add_hauls, empty_haul
from surveys.services.analysis.occasions import Occasion
from surveys.services.survey_data.types import Group, Lift

MOST_GEARS = 4


class Sample(NamedTuple):
    """One column of the model: an occasion, its lifts that are set aside, or a whole period."""

    lifts: list[Lift]
    is_recapture_period: bool
    # None where it is more or less than an occasion's catch.
    occasion: Occasion | None = None


class Counts(NamedTuple):
    unmarked: int
    # Of the unmarked, those that were marked or died.
    retained: int
    at_large: int = 0
    recaptured: int = 0


class SpeciesSamples(NamedTuple):
    arrays: Samples
    samples: list[Sample]


class Sampler:
    """Lays a survey out in samples, as its design and the biologist's choices have it."""

    def __init__(self, estimator: Estimator, sized: Estimator) -> None:
        """`sized` is the same estimator on the fish before any were apportioned."""
        self.estimator, self.sized, self.census = estimator, sized, estimator.census
        traits = estimator.data.traits
        self.is_removal = traits.has_passes
        by_gear = traits.has_periods and bool(self.census.selection.gear)
        self.is_two_samples = traits.counts_second_sample_only or by_gear

    @cached_property
    def samples(self) -> list[Sample]:
        if self.is_two_samples:
            marking = _marking_occasions(self.estimator)
            return [
                Sample([lift for o in marking for lift in (*o.lifts, *o.aside)], False),
                Sample([lift for o in self.estimator.period.occasions for lift in o.lifts], True),
            ]
        samples = []
        for occasion in self.census.timeline:
            is_recapture = occasion.period == Period.RECAPTURE
            if occasion.lifts:
                samples.append(Sample(occasion.lifts, is_recapture, occasion))
            if occasion.aside and not self.is_removal:
                samples.append(Sample(occasion.aside, is_recapture))
        return samples

    def _counts(self, estimator: Estimator, ledger: Ledger) -> list[Counts]:
        """Return a group's counts in each of `samples`."""
        if self.is_removal:
            return [Counts(entry.haul.unmarked, entry.haul.unmarked) for entry in ledger.entries]
        entries = {entry.occasion: entry for entry in ledger.entries}
        if self.is_two_samples:
            marking = _marking_occasions(estimator)
            hauls = [entries[o].haul for o in marking if o in entries]
            first = _retained(add_hauls([*hauls, *filter(None, map(ledger.aside.get, marking))]))
            marked, caught, recaptured = estimator.period.samples(ledger) or (0, 0, 0)
            return [Counts(first, first), Counts(caught - recaptured, 0, marked, recaptured)]
        counts = []
        for occasion in estimator.census.timeline:
            if entry := entries.get(occasion):
                haul = entry.haul
                counts.append(Counts(haul.unmarked, _retained(haul), entry.marked, haul.recaptured))
            if occasion.aside:
                # Its recaptures are left out, so it tells only which fish were marked.
                haul = ledger.aside.get(occasion) or empty_haul()
                counts.append(Counts(haul.unmarked, _retained(haul)))
        return counts

    def species_samples(self, groups: Sequence[Group]) -> SpeciesSamples | None:
        """Return the samples that caught any of the species, or None if none did."""
        census, sized, species = self.census, self.sized, groups[0].species
        counts = self._table(self.estimator, groups)
        recaptured = all_recaptured = counts["recaptured"]
        if sized.census is not census:
            recaptured = self._table(sized, groups)["recaptured"]
        at_large, unmarked = counts["at_large"], counts["unmarked"]
        unsized = (all_recaptured - recaptured).sum(0) * at_large.any(0)
        if not unmarked.any():
            return None
        used = np.flatnonzero(self.is_removal | (unmarked + all_recaptured).any(0))
        samples = [self.samples[index] for index in used]
        usual = counts["retained"].sum(0) / np.maximum(unmarked.sum(0), 1)
        usual[~unmarked.any(0)] = 1
        retained = np.where(unmarked, counts["retained"] / np.maximum(unmarked, 1), usual)
        half = census.data.size_width / 2
        terms = curve_terms(
            lengths=[None if group.size is None else group.size + half for group in groups],
            classes=[(group.sex, group.size is None) for group in groups],
            fish=unmarked.sum(1),
            gear_shares=self._gear_shares(species, samples),
            periods=np.array(
                [s.is_recapture_period and not self.is_removal for s in samples], float
            ),
            is_removal=self.is_removal,
        )
        arrays = Samples(
            unmarked=unmarked[:, used],
            retained=retained[:, used],
            at_large=at_large[:, used],
            recaptured=recaptured[:, used],
            unsized_recaptured=np.maximum(unsized[used], 0),
            terms=terms,
            is_removal=self.is_removal,
        )
        return SpeciesSamples(arrays, samples)

    def _table(self, estimator: Estimator, groups: Sequence[Group]) -> dict[str, Array]:
        rows = [self._counts(estimator, estimator.census.ledger([group])) for group in groups]
        table = np.array(rows, float).reshape(len(groups), len(self.samples), len(Counts._fields))
        return dict(zip(Counts._fields, np.moveaxis(table, 2, 0), strict=True))

    @cached_property
    def _catch_by_lift(self) -> dict[str, Counter[Lift]]:
        catches: dict[str, Counter[Lift]] = defaultdict(Counter)
        cells = self.census.columns.cells(lambda lift: lift, lambda kind: kind.group.species)
        for (lift, species), number in cells.numbers():
            catches[species][lift] = number
        return catches

    def _gear_shares(self, species: str, samples: list[Sample]) -> Array:
        if self.is_removal or len({lift.gear for lift in self.census.recorded.lifts}) < 2:
            return np.zeros((len(samples), 0))
        catch = self._catch_by_lift[species]
        by_sample: list[Counter[str]] = [Counter() for _ in samples]
        for sample, by_gear in zip(samples, by_sample, strict=True):
            for lift in sample.lifts:
                by_gear[lift.gear] += catch[lift]
        totals = sum(by_sample, Counter[str]())
        gears = sorted(totals, key=lambda gear: (-totals[gear], gear))[:MOST_GEARS]
        return np.array([[own[g] / max(own.total(), 1) for g in gears] for own in by_sample])


def _marking_occasions(estimator: Estimator) -> list[Occasion]:
    timeline, start = estimator.census.timeline, estimator.period.start
    return timeline[: timeline.index(start)] if start else timeline


def _retained(haul: Haul) -> int:
    return haul.newly_marked + haul.unmarked_dead
