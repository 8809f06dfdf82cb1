"""What no survey's limits can allow for, since an ordinary survey seldom shows it."""

from surveys.services.analysis.estimate_survey import SurveyEstimates
from surveys.services.survey_data.formatting import whole

# Mark and recapture gives about N/(1 + CV²) where fish differ in catchability by this CV.
UNEQUAL_CV = 0.6
# The shortfall of a removal whose chance of capture falls by a quarter each pass.
WARY_SHORTFALL = 0.19
MOST_SPECIES_NAMED = 4


def unseen_bias_text(report: SurveyEstimates) -> str:
    """Return the caution with the totals that it would imply, or "" if there is no estimate."""
    totals = {s.name: s.total.estimate for s in report.species if s.total.estimate}
    if not totals or not report.data.traits.has_size_model:
        return ""
    if report.data.traits.has_passes:
        shortfall = WARY_SHORTFALL
        case = "fish grew wary, so that each pass was a quarter less effective than the last"
    else:
        shortfall = 1 - 1 / (1 + UNEQUAL_CV**2)
        case = (
            "some fish are much harder to catch than others of their size (a coefficient of "
            f"variation of {UNEQUAL_CV:g})"
        )
    largest = sorted(totals, key=lambda name: -totals[name])[:MOST_SPECIES_NAMED]
    implied = ", ".join(f"{name} {whole(totals[name] / (1 - shortfall))}" for name in largest)
    return (
        f"The limits allow for chance, and not for a bias that the data cannot show. If {case}, "
        f"an estimate is about {shortfall:.0%} too low, and the true number would be: {implied}."
    )
