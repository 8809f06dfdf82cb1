"""All that the verdict knows of a species: counts that a device can also make."""

from dataclasses import dataclass
from typing import NamedTuple

from surveys.services.analysis.designs.catch_effort import CatchEffort
from surveys.services.analysis.estimate_survey import SurveyEstimates


class Sample(NamedTuple):
    """One day, pass or visit, with all sizes together."""

    period: str
    marked: int
    unmarked: int
    recaptured: int
    newly_marked: int
    # Of the gear that gives the catch per effort.
    effort: float = 0
    gear_catch: int = 0

    @property
    def caught(self) -> int:
        return self.unmarked + self.recaptured


@dataclass(frozen=True)
class SpeciesCounts:
    samples: list[Sample]
    at_large: int
    # The recapture period's fish from the marking period, each counted once.
    second_recaptured: int
    passes_in_order: bool
    # The biologist made one gear's catch the sample.
    gear_chosen: bool

    @property
    def caught(self) -> int:
        return sum(sample.caught for sample in self.samples)


def count_species(report: SurveyEstimates, species: str) -> SpeciesCounts:
    census, estimator = report.census, report.estimator
    ledger = census.ledger(census.species[species])
    samples = []
    for entry in ledger.entries:
        haul, occasion = entry.haul, entry.occasion
        counts = entry.marked, haul.unmarked, haul.recaptured, haul.newly_marked
        samples.append(Sample(occasion.period, *counts))
    if isinstance(estimator, CatchEffort):
        samples = _add_effort(samples, report, species, estimator.gear)
    second = estimator.period.samples(ledger)
    recaptured = second.recaptured if second else 0
    if report.data.traits.is_migration:
        recaptured = estimator.recaptures(ledger)
    return SpeciesCounts(
        samples,
        ledger.at_large,
        recaptured,
        not estimator.pass_problem,
        bool(census.selection.gear),
    )


def _add_effort(
    samples: list[Sample], report: SurveyEstimates, species: str, gear: str
) -> list[Sample]:
    census = report.census
    efforts, catches, index_of = [0.0] * len(samples), [0] * len(samples), {}
    for index, occasion in enumerate(census.occasions):
        for lift in occasion.lifts:
            if lift.effort and lift.gear == gear:
                efforts[index] += lift.effort
                index_of[lift] = index
    for fish in map(census.recorded.fish.__getitem__, census.columns.places_of_species(species)):
        if fish.lift in index_of and not census.own_marks(fish.marks):
            catches[index_of[fish.lift]] += fish.number
    return [
        sample._replace(effort=effort, gear_catch=catch)
        for sample, effort, catch in zip(samples, efforts, catches, strict=True)
    ]
