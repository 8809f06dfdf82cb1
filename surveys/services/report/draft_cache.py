"""What is worked out from many drafts at once, remembered until each of them changes."""

from collections.abc import Callable, Sequence
from typing import TypeVar

from django.core.cache.backends.locmem import LocMemCache

from surveys.models import Survey
from surveys.services.analysis.estimate_survey import SurveyEstimates, estimate_survey
from surveys.services.survey_data.load import from_each

T = TypeVar("T")
# A survey has one entry of each kind, which its next state replaces.
_remembered = LocMemCache("drafts", {"TIMEOUT": 24 * 3600, "OPTIONS": {"MAX_ENTRIES": 5000}})


def state_of(survey: Survey) -> str:
    """Differs after any change. The count alone could recur once a backup is restored."""
    return f"{survey.uuid}:{survey.change_count}:{survey.updated_at.timestamp()}"


def from_drafts(surveys: Sequence[Survey], take: Callable[[SurveyEstimates], T]) -> dict[int, T]:
    """By primary key. `take` is a module's function, and looks at nothing but the report."""
    keys = {s.pk: f"{take.__module__}.{take.__qualname__}:{s.uuid}" for s in surveys}
    found: dict[int, T] = {}
    for survey in surveys:
        state, value = _remembered.get(keys[survey.pk], ("", None))
        if state == state_of(survey):
            found[survey.pk] = value
    missing = [survey for survey in surveys if survey.pk not in found]
    found |= from_each(missing, lambda data: take(estimate_survey(data)))
    for survey in missing:
        _remembered.set(keys[survey.pk], (state_of(survey), found[survey.pk]))
    return found
