"""Whether a species' data bear the size model, and why not if they do not."""

from typing import NamedTuple

import numpy as np

from estimators import Flag, Result
from estimators.distributions import chi_square_tail
from estimators.size_model.fit import fit_size_model, is_too_large
from surveys.services.analysis.apportioning_error import ApportioningError
from surveys.services.analysis.p_values import count_p
from surveys.services.analysis.size_model.model import SpeciesModel
from surveys.services.analysis.size_model.samples import Sampler
from surveys.services.survey_data.choices import ApportionChoice
from surveys.services.survey_data.marks import split_marks
from surveys.services.survey_data.types import Group

# Lenient, since marks that mix slowly and go unnoticed cost more than a wider interval does.
MIXING_SIGNIFICANCE = 0.1
# Stricter, since the classic strata that would take over have wider limits and a bias of their own.
CURVE_SIGNIFICANCE = 0.001
FEWEST_EXPECTED = 10
# Sizes that the data barely reach are worth a warning once they are this share of the total.
NOTABLE_SHARE = 0.15
LEAST_REMOVAL_CHANCE = 0.1
_WHY_NOT = {
    "no_recaptures": "no marked fish has been recaptured",
    "no_marks": "no marked fish has been recaptured",
    "no_depletion": "the catches do not decline",
    "too_few_passes": "it takes two passes",
    "conflicting_counts": "the counts of different days conflict",
}


class ModelChoice(NamedTuple):
    # None where it cannot be fitted. One that is not chosen is still shown.
    model: SpeciesModel | None = None
    why_not: str = ""
    marks_unmixed: bool = False

    @property
    def is_chosen(self) -> bool:
        return self.model is not None and not self.why_not

    @property
    def sentence(self) -> str:
        return f"The size model was not chosen, since {self.why_not}." if self.why_not else ""

    @property
    def flags(self) -> list[Flag]:
        if self.why_not:
            return [Flag("size_model_not_chosen", "note", self.sentence)]
        return _flags_of_reach(self.model) if self.model else []


def choose_model(
    sampler: Sampler, groups: list[Group], whole: Result, counted: ApportioningError | None
) -> ModelChoice:
    """`whole` is the classic result for all the groups together."""
    for flag in whole.flags:
        if flag.code in _WHY_NOT:
            return ModelChoice(why_not=_WHY_NOT[flag.code])
    if is_too_large(len(groups), len(sampler.samples)):
        return ModelChoice(why_not="there are too many size groups and days to fit")
    found = sampler.species_samples(groups) if whole.estimate is not None else None
    if not found:
        return ModelChoice()
    fit = fit_size_model(found.arrays)
    if not fit:
        return ModelChoice(why_not="its fit did not converge")
    model = SpeciesModel(fit, groups, found.samples, sampler, counted)
    if len(groups) == 1:
        return ModelChoice(model, "there is only one size group")
    if sampler.estimator.data.choices.one(ApportionChoice, groups[0].species):
        return ModelChoice(model, "the biologist chose to apportion pools by their catch")
    if why := _unmixed_marks(sampler, model):
        return ModelChoice(model, why, marks_unmixed=True)
    if not counted and _misses_sizes(model):
        return ModelChoice(model, "the catches of some size groups are far from its curve")
    return ModelChoice(model)


def _unmixed_marks(sampler: Sampler, model: SpeciesModel) -> str:
    """Set the recaptures of each period's own marks against those of marks that had the rest."""
    period = sampler.estimator.period
    if not sampler.estimator.data.traits.has_periods or sampler.is_two_samples or not period.start:
        return ""
    census, fit, second = sampler.census, model.fit, period.second_marks
    rested = np.array([census.ledger([g]).marked_before[period.start] for g in model.groups])
    hauls = {entry.occasion: entry.haul for entry in census.ledger(model.groups).entries}
    seen = total = 0
    expected = exposure = 0.0
    for sample, marked, p in zip(model.samples, fit.samples.at_large.T, fit.p.T, strict=True):
        if not sample.occasion:
            continue
        haul = hauls[sample.occasion]
        total, exposure = total + haul.recaptured, exposure + marked @ p
        if census.timeline.index(sample.occasion) < census.timeline.index(period.start):
            seen, expected = seen + haul.recaptured, expected + marked @ p
        elif second and sample.occasion in period.occasions:
            seen += sum(n for marks, n in haul.by_marks.items() if split_marks(marks) <= second)
            expected += np.maximum(marked - rested, 0) @ p
    share = expected / exposure if exposure else 0
    p_value = count_p(seen, total * share, total * share * (1 - share), mid=True)
    if p_value >= MIXING_SIGNIFICANCE:
        return ""
    return (
        f"newly marked fish may not have mixed: {seen:,} of the {total:,} recaptures were marked "
        f"in the same period, where about {total * share:,.0f} would be expected"
    )


def _misses_sizes(model: SpeciesModel) -> bool:
    """Whether the fish caught a second time, or after the first pass, depart from the curve."""
    fit, arrays = model.fit, model.fit.samples
    if arrays.is_removal:
        seen, trials = arrays.unmarked[:, 1:].sum(1), fit.caught
        expected = fit.caught - fit.sizes * fit.p[:, 0]
    else:
        seen, trials = arrays.recaptured.sum(1), arrays.at_large.sum(1)
        expected = (arrays.at_large * fit.p).sum(1)
    judged = np.minimum(expected, trials - expected) >= FEWEST_EXPECTED
    if (df := int(judged.sum()) - 1) < 1:
        return False
    variances = expected[judged] * (1 - expected[judged] / trials[judged])
    statistic = ((seen - expected)[judged] ** 2 / variances).sum()
    return chi_square_tail(float(statistic), df) < CURVE_SIGNIFICANCE


def _flags_of_reach(model: SpeciesModel) -> list[Flag]:
    """Warn where much of the total comes from carrying the curve past the evidence."""
    fit, arrays = model.fit, model.fit.samples
    if arrays.is_removal:
        beyond = fit.p[:, 0] < LEAST_REMOVAL_CHANCE
        why = "whose catches hardly fell. Make more passes"
    else:
        beyond = arrays.at_large.sum(1) == 0
        why = "of which no marked fish was at large, so their neighbours speak for them. Mark some"
    flags = []
    if (
        share := model.sizes[beyond].sum() / model.sizes.sum()
    ) > NOTABLE_SHARE and not beyond.all():
        message = f"{share:.0%} of the total is in size groups {why}, or report a total above them."
        flags.append(Flag("sizes_beyond_evidence", "warning", message))
    if arrays.unsized_recaptured.sum() > arrays.recaptured.sum():
        message = (
            "Most recaptures have no size, so the data say little of which sizes the gear favours. "
            "If it favours some, the total is too low. Measure every recapture."
        )
        flags.append(Flag("unmeasured_recaptures", "note", message))
    return flags
