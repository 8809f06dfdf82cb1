"""A year's removals fitted together, so that a section that was fished once gets an estimate."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, TypeVar

import estimators
from estimators import Flag, Result
from estimators.capture_models.shared import MAX_PASSES, estimate_part
from estimators.checks import Options
from estimators.text import plural
from surveys.services.analysis.estimate_survey import SurveyEstimates
from surveys.services.analysis.size_cuts import SizeCuts
from surveys.services.analysis.strata import SpeciesEstimates
from surveys.services.survey_data.formatting import estimate_text

SHARED_REMOVAL = "shared_removal"
Key = TypeVar("Key", bound=Hashable)


@dataclass(frozen=True)
class SharedSection:
    """One section's place in the fit of one species."""

    sample: dict[str, Any]
    # How the estimate was made, and what undermines it.
    explanation: str
    flags: tuple[Flag, ...]

    @property
    def is_one_pass(self) -> bool:
        return len(self.sample["catches"]) == 1

    @property
    def shared_se(self) -> float:
        """The part of its error that every section of the fit has in common."""
        unseen = self.sample["estimate"] - self.sample["minimum"]
        return float(unseen * self.sample["shared_error"] ** 0.5)

    def estimate(self, convention: str, level: float, caught: int | None = None) -> Result:
        """Return the section's fish, or those that `caught` of its catch stand for."""
        caught = self.sample["minimum"] if caught is None else caught
        result = estimate_part(self.sample, caught, Options(convention, level, None))
        return replace(result, flags=self.flags)


def catches_by_pass(entries: Iterable[tuple[int | None, int]]) -> list[int]:
    """Return the catch of each pass, or nothing unless the passes run from 1 with no gap."""
    catches: Counter[int] = Counter()
    for number, fish in entries:
        catches[number or 0] += fish
    passes = range(1, min(len(catches), MAX_PASSES) + 1)
    return [catches[number] for number in passes] if set(catches) == set(passes) else []


def fit_sections(catches: Mapping[Key, list[int]]) -> dict[Key, SharedSection] | Flag:
    """Return each section's part in the fit of one species, or else why there is no fit."""
    # In one order, so that the order of the surveys cannot change a figure.
    keys = sorted(catches, key=catches.__getitem__)
    try:
        fit = estimators.shared_removal(catches=[catches[key] for key in keys])
    except estimators.InvalidInput as error:
        return Flag("unusable_counts", "invalid", error.message)
    if fit.estimate is None:
        return fit.flags[0]
    samples = fit.details["samples"]
    repeated = [each for each in samples if len(each["catches"]) > 1 and each["minimum"]]
    explanation = (
        f"In {plural(len(repeated), 'section', 'sections')} fished more than once in the same "
        f"year, a pass took {samples[0]['capture_probability']:.1%} of the fish. A one-pass catch "
        "is divided by that share, for all sizes alike."
    )
    if fit.details["spread"]:
        explanation += " The limits allow for how much those sections differ."
    return {
        key: SharedSection(sample, explanation, fit.flags)
        for key, sample in zip(keys, samples, strict=True)
    }


def share_catchability(reports: Sequence[SurveyEstimates]) -> list[SurveyEstimates]:
    """Return the reports, with each one-pass removal estimated from the others of its year.

    A removal of more passes keeps its own estimate, and a note gives the shared one.
    """
    pools: dict[tuple[int, str], dict[int, list[int]]] = defaultdict(dict)
    for index, report in enumerate(reports):
        if report.data.traits.has_passes and not report.left_out:
            for species in report.species:
                entries = (e for stratum in species.strata for e in stratum.ledger.entries)
                if found := catches_by_pass(
                    (e.occasion.pass_number, e.haul.unmarked) for e in entries
                ):
                    year = report.census.occasions[0].date.year
                    pools[year, species.name][index] = found
    shared = list(reports)
    for (_, name), catches in pools.items():
        fit = fit_sections(catches)
        for index, own in catches.items():
            report = shared[index]
            if isinstance(fit, Flag):
                if len(own) == 1:
                    message = f"{name}: the catchability could not be shared. {fit.message}"
                    shared[index] = _with_note(report, "catchability_not_shared", message)
            elif len(own) == 1:
                every = [
                    _estimate_species(report, each, fit[index]) if each.name == name else each
                    for each in report.species
                ]
                shared[index] = replace(report, species=every)
            elif len(catches) > 1 and any(own):
                result = fit[index].estimate(report.data.convention, report.data.level)
                message = (
                    f"{name}: the catchability shared by the year's sections would give "
                    f"{estimate_text(result)}. This section keeps the estimate of its own passes."
                )
                shared[index] = _with_note(report, "shared_estimate", message)
    return shared


def _with_note(report: SurveyEstimates, code: str, message: str) -> SurveyEstimates:
    return replace(report, flags=[*report.flags, Flag(code, "note", message)])


def _estimate_species(
    report: SurveyEstimates, species: SpeciesEstimates, section: SharedSection
) -> SpeciesEstimates:
    note = Flag("shared_catchability", "note", f"Estimated from one pass. {section.explanation}")
    section = replace(section, flags=(note, *section.flags))
    estimate = partial(section.estimate, report.data.convention, report.data.level)
    strata = []
    for stratum in species.strata:
        run = partial(estimate, stratum.ledger.total.unmarked)
        estimates = replace(
            stratum.estimates.beside(SHARED_REMOVAL, run),
            shown=(SHARED_REMOVAL,),
            chosen=SHARED_REMOVAL,
            reason="One pass cannot show what share of the fish it took, so that is borrowed.",
        )
        strata.append(replace(stratum, estimates=estimates))
    cuts = SizeCuts(report.source, report.estimator, report.sized, report.apportioning)
    return cuts.cut_by_size(replace(species, strata=strata, total=estimate(), model=None))
