"""The progress board: which size groups have enough for an estimate, and which are short."""

from dataclasses import dataclass

from surveys.services.analysis.designs import Estimator, estimator_for
from surveys.services.analysis.estimate_survey import SurveyEstimates
from surveys.services.analysis.ledger import Ledger
from surveys.services.analysis.strata import SpeciesEstimates, StratumEstimates, stratum_label
from surveys.services.survey_data.types import Group


@dataclass(frozen=True)
class GroupProgress:
    group: Group
    label: str
    ledger: Ledger
    recaptures: int
    # Judged on this group alone, unless the design estimates only whole species.
    met: bool
    stratum: StratumEstimates
    # Further recaptures that were apportioned to the group, and do not count toward its target.
    apportioned: int = 0

    @property
    def leads_stratum(self) -> bool:
        return self.group == self.stratum.groups[0]

    @property
    def pass_catches(self) -> list[int]:
        return [entry.haul.unmarked for entry in self.ledger.entries]


@dataclass(frozen=True)
class SpeciesProgress:
    species: SpeciesEstimates
    groups: list[GroupProgress]
    # Labels of the size groups that have no fish yet.
    empty: list[str]

    @property
    def met_count(self) -> int:
        return sum(group.met for group in self.groups)


def build_progress(report: SurveyEstimates) -> list[SpeciesProgress]:
    judge = estimator_for(report.sized) if report.apportioning.counts else report.estimator
    return [_species_progress(report, species, judge) for species in report.species]


def _species_progress(
    report: SurveyEstimates, species: SpeciesEstimates, judge: Estimator
) -> SpeciesProgress:
    census, estimator = report.census, report.estimator
    stratum_of = {group: stratum for stratum in species.strata for group in stratum.groups}
    rows, empty = [], []
    for group in census.species[species.name]:
        label = stratum_label([group], report.data)
        if not census.has_fish(group):
            empty.append(label)
            continue
        ledger = census.ledger([group])
        recaptures, met = estimator.recaptures(ledger), estimator.has_enough(ledger)
        own = recaptures
        if species.name in report.apportioning.counts and report.data.traits.uses_marks:
            sized = report.sized.ledger([group])
            own, met = judge.recaptures(sized), judge.has_enough(sized)
        stratum = stratum_of[group]
        if not estimator.by_size:
            met = stratum.result.estimate is not None and estimator.has_enough(stratum.ledger)
        rows.append(GroupProgress(group, label, ledger, own, met, stratum, recaptures - own))
    return SpeciesProgress(species, rows, empty)
