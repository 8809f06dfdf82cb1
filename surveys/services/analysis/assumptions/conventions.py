"""The other convention's figures, wherever they differ enough to matter."""

from collections.abc import Iterator

import estimators
from estimators import Result
from surveys.models import Convention
from surveys.services.analysis.assumptions.result import Finding, Topic
from surveys.services.analysis.designs import estimator_under
from surveys.services.analysis.estimate_survey import SurveyEstimates
from surveys.services.survey_data.formatting import estimate_text

NOTABLE_SHARE = 0.1
NOTABLE_WIDTH = 1.5
NOTABLE_FISH = 5

_SWITCH = "Choose the modern convention under Review, unless you must match an earlier series."
LOW = Topic(
    "manual_runs_low",
    "The manual's estimate",
    "The manual's rounding makes its Carle-Strub estimate too low.",
    _SWITCH,
)
NARROW = Topic(
    "manual_limits_narrow",
    "The manual's limits",
    "The manual's limits are much too narrow, and miss the true number more often than they claim.",
    f"Base a decision on the modern limits. {_SWITCH}",
)
DIFFERS = Topic(
    "other_convention",
    "The other convention",
    "The two conventions give different figures.",
    "The modern figures are the more reliable. Compare years under one convention only.",
    "The two conventions give much the same figures.",
)


def check_conventions(report: SurveyEstimates) -> Iterator[Finding]:
    """Yield where the other convention's figures differ notably.

    Strata, pools and methods stay as they are; only the arithmetic changes.
    """
    is_manual = report.data.convention == Convention.MANUAL
    other = str(Convention.MODERN if is_manual else Convention.MANUAL)
    estimator = estimator_under(other, report.census)
    twins = {report.estimator.two_sample_method: estimator.two_sample_method}
    pairs: list[tuple[str, str | None, Result, Result]] = []
    for species in report.species:
        others = []
        for stratum in species.strata:
            method = stratum.estimates.chosen
            if not stratum.estimates.overruling:
                method = twins.get(method, method)
            others.append(estimator.result(stratum.ledger, method))
            pairs.append((species.name, stratum.label, stratum.result, others[-1]))
        if len(others) > 1:
            total = estimators.total(others, convention=other, level=report.data.level)
            pairs.append((species.name, None, species.total, total))
    several = {species.name for species in report.species if len(species.strata) > 1}
    # Totals first and then the largest strata, since a message tells only its first findings.
    pairs.sort(key=lambda p: (p[0] in several and p[1] is not None, -(p[2].estimate or 0)))
    rounded = {name for name, _, own, _ in pairs if own.method == "carle_strub"}
    agreed = []
    for name, label, own, theirs in pairs:
        manual, modern = (own, theirs) if is_manual else (theirs, own)
        if topic := _difference(manual, modern, name in rounded):
            text = f"manual {estimate_text(manual)}; modern {_lower_first(estimate_text(modern))}."
            grave = is_manual and topic is not DIFFERS
            where = label or "total"
            yield Finding(
                topic if grave else DIFFERS, "warning" if grave else "note", text, name, where
            )
        agreed += [] if own.estimate is None and theirs.estimate is None else [topic is None]
    if agreed and all(agreed):
        yield Finding(DIFFERS, "passed")


def _lower_first(text: str) -> str:
    return text[0].lower() + text[1:]


def _difference(manual: Result, modern: Result, rounded: bool) -> Topic | None:
    if manual.estimate is None or modern.estimate is None:
        return None if manual.estimate is modern.estimate else DIFFERS
    gap = modern.estimate - manual.estimate
    outside = manual.upper is not None and modern.estimate > manual.upper
    apart = abs(gap) >= NOTABLE_FISH and (outside or abs(gap) > NOTABLE_SHARE * modern.estimate)
    if apart and gap > 0 and rounded:
        return LOW
    if _much_wider(modern, manual):
        return NARROW
    return DIFFERS if apart or _much_wider(manual, modern) else None


def _much_wider(one: Result, other: Result) -> bool:
    if one.lower is None or other.lower is None or other.upper is None:
        return False
    if one.upper is None:
        return True
    wide, narrow = one.upper - one.lower, other.upper - other.lower
    return wide > NOTABLE_WIDTH * narrow and wide - narrow >= NOTABLE_FISH
