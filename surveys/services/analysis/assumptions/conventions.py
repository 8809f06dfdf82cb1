"""The other convention's totals, wherever they differ enough to matter."""

from collections.abc import Iterator

from estimators import Result
from surveys.models import Convention
from surveys.services.analysis.assumptions.result import Finding, Outcome, Topic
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
    "The manual's limits are narrower than the data bear.",
    _SWITCH,
)
DIFFERS = Topic(
    "other_convention",
    "The other convention",
    "The two conventions give different figures.",
    "The modern figures are the more reliable. Compare years under one convention only.",
    "The two conventions give much the same figures.",
)


def check_conventions(report: SurveyEstimates) -> Iterator[Finding]:
    """Yield each species whose totals differ notably. Most differences are only notes."""
    is_manual = report.data.convention == Convention.MANUAL
    agreed = []
    for species in report.species:
        own, other = species.total, report.other_totals[species.name]
        if own.estimate is None and other.estimate is None:
            continue
        manual, modern = (own, other) if is_manual else (other, own)
        rounded = any(stratum.estimates.chosen == "carle_strub" for stratum in species.strata)
        if topic := _difference(manual, modern, rounded):
            text = f"manual {_described(manual)}; modern {_described(modern)}."
            topic = topic if is_manual else DIFFERS
            yield Finding(topic, _severity(topic, manual, modern), text, species.name)
        agreed.append(topic is None)
    if agreed and all(agreed):
        yield Finding(DIFFERS, "passed")


def _described(result: Result) -> str:
    text = estimate_text(result)
    return text[0].lower() + text[1:]


def _severity(topic: Topic, manual: Result, modern: Result) -> Outcome:
    """A warning only where each convention's limits rule the other's figure out."""
    too_low = (manual.estimate or 0) < (modern.lower or 0)
    too_narrow = manual.upper is not None and manual.upper < (modern.estimate or 0)
    return "warning" if topic is LOW and too_low and too_narrow else "note"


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
