"""What the workflow's parts need, so that any page can include them."""

from typing import Any

from django import template
from django.http import HttpRequest

from surveys.models import Snapshot, Status, Survey, User
from surveys.services.access import Visitor
from surveys.services.undo import survey_removals
from surveys.services.workflow import status

register = template.Library()
# The session's key for the comment of a step that was refused.
UNSENT_COMMENT = "unsent_comment"


@register.simple_tag
def superseded_revision(survey: Survey) -> Snapshot | None:
    """The last approved revision of a survey that is a draft again."""
    return None if survey.status == Status.APPROVED else status.revisions(survey).first()


@register.simple_tag
def review_state(request: HttpRequest, survey: Survey, is_member: bool) -> dict[str, Any]:
    state: dict[str, Any] = {"revision": status.revisions(survey).first()}
    if is_member:
        reviewers = status.reviewers().filter(survey=survey).select_related("user")
        state |= {
            "steps": list(survey.changes.exclude(step="").select_related("user")),
            "reviewers": [str(membership) for membership in reviewers],
            "calculations": list(survey.calculations.select_related("species").defer("inputs")),
            "comment": request.session.pop(UNSENT_COMMENT, {}).get(str(survey.uuid), ""),
        }
    return state


@register.simple_tag
def queue_length(user: Visitor) -> int:
    return status.review_queue(user).count()


@register.simple_tag
def has_removed_surveys(user: Visitor) -> bool:
    return isinstance(user, User) and survey_removals(user).exists()
