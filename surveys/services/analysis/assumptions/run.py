"""Which checks suit which design."""

from collections.abc import Iterator

from surveys.models import Design
from surveys.services.analysis.assumptions import lengths, mixing, procedure, removal
from surveys.services.analysis.assumptions.conventions import check_conventions
from surveys.services.analysis.assumptions.result import Check, Finding, fold
from surveys.services.analysis.estimate_survey import SurveyEstimates
from surveys.services.analysis.strata import SpeciesEstimates
from surveys.services.survey_data.designs import DEPLETION_DESIGNS, OPEN_DESIGNS

# One closed population, in which marked and unmarked fish are to be caught alike.
MIXED_DESIGNS = {Design.COMBINATION, Design.MULTIPLE_CENSUS, Design.TWO_SAMPLE}


def run_checks(report: SurveyEstimates) -> list[Check]:
    """Warnings, then notes, then the checks that passed and those that could not be run."""
    if report.data.design == Design.CATCH_ONLY or not report.census.occasions:
        return []
    return fold([*check_assumptions(report), *check_conventions(report)])


def check_assumptions(report: SurveyEstimates) -> Iterator[Finding]:
    design = report.data.design
    caught = [species for species in report.species if species.total.minimum]
    if design not in OPEN_DESIGNS:
        yield from procedure.check_span(report)
    if design == Design.REMOVAL and not report.estimator.pass_problem:
        yield from removal.check_effort(report)
        for species in caught:
            yield from removal.check_fit(species)
            yield from removal.check_against_marks(report, species)
    if design not in DEPLETION_DESIGNS:
        yield from _of_marks(report, caught)


def _of_marks(report: SurveyEstimates, caught: list[SpeciesEstimates]) -> Iterator[Finding]:
    if report.data.design in MIXED_DESIGNS:
        yield from procedure.check_rest(report)
        measured = lengths.measured_lengths(report)
        for species in caught:
            yield from mixing.check_ratio(species)
            yield from lengths.check_lengths(report, species, measured)
    yield from procedure.check_tags(report)
    for species in caught:
        yield from procedure.check_losses(species)
        yield from procedure.check_species(report, species)
