"""Which checks suit which design."""

from collections.abc import Iterator

from surveys.services.analysis.assumptions import lengths, mixing, procedure, removal
from surveys.services.analysis.assumptions.conventions import check_conventions
from surveys.services.analysis.assumptions.result import Check, Finding, group_findings
from surveys.services.analysis.estimate_survey import SurveyEstimates
from surveys.services.analysis.strata import SpeciesEstimates


def run_checks(report: SurveyEstimates) -> list[Check]:
    """Return the warnings, then the notes, the checks that passed and those that could not run."""
    if not report.data.traits.gives_estimate or not report.census.occasions:
        return []
    return group_findings([*check_assumptions(report), *check_conventions(report)])


def check_assumptions(report: SurveyEstimates) -> Iterator[Finding]:
    traits = report.data.traits
    caught = [species for species in report.species if species.total.minimum]
    if not traits.is_open:
        yield from procedure.check_duration(report)
    if traits.has_passes and not report.estimator.pass_problem:
        yield from removal.check_equal_effort(report)
        for species in caught:
            yield from removal.check_equal_catchability(species)
            yield from removal.check_against_marks(report, species)
    if traits.uses_marks:
        yield from _check_marking(report, caught)


def _check_marking(report: SurveyEstimates, caught: list[SpeciesEstimates]) -> Iterator[Finding]:
    if report.data.traits.assumes_mixing:
        yield from procedure.check_rest_period(report)
        # The size model allows for the gear's taste in sizes, and plots it.
        classic = [s.name for s in caught if len(s.modelled) < len(s.strata)]
        measured = lengths.measured_lengths(report) if classic else {}
        for species in caught:
            yield from mixing.check_marked_share(species)
            if species.name in classic:
                yield from lengths.check_lengths(report, species, measured)
    yield from procedure.check_tags(report)
    for species in caught:
        yield from procedure.check_losses(species)
        yield from procedure.check_species_cautions(report, species)
