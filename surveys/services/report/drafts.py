"""What is worked out from many drafts at once."""

from collections.abc import Callable, Sequence
from typing import TypeVar

from surveys.models import Survey
from surveys.services.analysis.estimate_survey import SurveyEstimates, estimate_survey
from surveys.services.survey_data.load import map_surveys

T = TypeVar("T")


def from_drafts(surveys: Sequence[Survey], take: Callable[[SurveyEstimates], T]) -> dict[int, T]:
    """What `take` makes of each survey's estimates, by primary key."""
    return map_surveys(surveys, lambda data: take(estimate_survey(data)))
