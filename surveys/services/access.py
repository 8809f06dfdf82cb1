"""Who may do what. Pages, the API and the services all ask here."""

from collections.abc import Callable
from enum import Enum
from uuid import UUID

from django.contrib.auth.models import AnonymousUser
from django.core.exceptions import PermissionDenied
from django.db.models import Exists, OuterRef, Q, QuerySet
from django.http import Http404

from surveys.models import Membership, Survey, User

Visitor = User | AnonymousUser
# Whoever runs a command owns the database already, and acts as None.
Actor = User | None


class Action(Enum):
    VIEW = "see this survey"
    ENTER = "enter or set up this survey"
    REVIEW = "review or publish this survey"


def own_surveys(user: Visitor) -> QuerySet[Survey]:
    """The surveys that the user works on."""
    return _surveys(user, otherwise=Q(pk__in=[]))


def visible_surveys(user: Visitor) -> QuerySet[Survey]:
    return _surveys(user, otherwise=Q(published=True))


def _surveys(user: Visitor, *, otherwise: Q) -> QuerySet[Survey]:
    surveys = Survey.objects.select_related("lake", "section__stream")
    if not isinstance(user, User):
        return surveys.filter(otherwise)
    if user.is_administrator:
        return surveys
    return surveys.filter(Q(pk__in=user.memberships.values("survey")) | otherwise)


def allowed_actions(user: Visitor, survey: Survey) -> set[Action]:
    return _actions(user, survey, lambda: _memberships(user).filter(survey=survey).exists())


def _actions(user: Visitor, survey: Survey, is_member: Callable[[], bool]) -> set[Action]:
    if isinstance(user, User) and user.is_active and (user.is_administrator or is_member()):
        return set(Action) if user.is_biologist else {Action.VIEW, Action.ENTER}
    return {Action.VIEW} if survey.published else set()


def _memberships(user: Visitor) -> QuerySet[Membership]:
    return Membership.objects.filter(user=user.pk)


def require(user: Visitor | None, action: Action, survey: Survey) -> None:
    if user is not None and action not in allowed_actions(user, survey):
        raise _refusal(action)


def _refusal(action: Action) -> PermissionDenied:
    who = "a biologist who is a member" if action is Action.REVIEW else "a member"
    return PermissionDenied(f"Only {who} can {action.value}.")


def find_survey(user: Visitor, uuid: UUID, action: Action) -> Survey:
    """An outsider cannot tell a survey that is hidden from one that does not exist."""
    surveys = Survey.objects.select_related("lake", "section__stream").filter(uuid=uuid)
    is_member = Exists(_memberships(user).filter(survey=OuterRef("pk")))
    survey = surveys.annotate(is_member=is_member).first()
    actions = _actions(user, survey, lambda: survey.is_member) if survey else set()
    if survey is None or not actions:
        raise Http404("No such survey.")
    if action not in actions:
        raise _refusal(action)
    return survey


def require_biologist(user: Actor) -> None:
    if user is not None and not user.is_biologist:
        raise PermissionDenied("Only a biologist or an administrator can do this.")


def require_administrator(user: Actor) -> None:
    if user is not None and not user.is_administrator:
        raise PermissionDenied("Only an administrator can do this.")
