"""Every page states who may open it, with one of these decorators."""

from collections.abc import Callable
from functools import wraps
from typing import Any, cast
from uuid import UUID

from django.contrib.auth.views import redirect_to_login
from django.http import HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.template import Engine
from django.template.context import make_context

from surveys.models import Status, Survey, User
from surveys.services import access
from surveys.services.access import Action
from surveys.services.survey_data.designs import traits_of
from surveys.services.sync.conflicts import waiting_count

View = Callable[..., HttpResponseBase]


def with_access_rule(rule: str, view: View) -> View:
    view.access_rule = rule  # type: ignore[attr-defined]
    return view


def public(view: View) -> View:
    return with_access_rule("public", view)


def _for_users(rule: str, check: Callable[[User], None]) -> Callable[[View], View]:
    def decorate(view: View) -> View:
        @wraps(view)
        def guarded(request: HttpRequest, **kwargs: Any) -> HttpResponseBase:
            if not request.user.is_authenticated:
                return redirect_to_login(request.get_full_path())
            check(request.user)
            return view(request, **kwargs)

        return with_access_rule(rule, guarded)

    return decorate


signed_in = _for_users("signed in", lambda user: None)
biologists = _for_users("biologist", access.require_biologist)
administrators = _for_users("administrator", access.require_administrator)


def survey_page(action: Action) -> Callable[[View], View]:
    """Turn the route's `survey_id` into a survey on which the visitor may take the action."""

    def decorate(view: View) -> View:
        @wraps(view)
        def guarded(request: HttpRequest, survey_id: UUID, **kwargs: Any) -> HttpResponseBase:
            if not request.user.is_authenticated:
                published = access.visible_surveys(request.user).filter(uuid=survey_id)
                if action is not Action.VIEW or not published.exists():
                    return redirect_to_login(request.get_full_path())
            return view(request, access.find_survey(request.user, survey_id, action), **kwargs)

        return with_access_rule(f"survey: {action.name.lower()}", guarded)

    return decorate


def signed_in_user(request: HttpRequest) -> User:
    """Return the user, on a page whose rule has made sure of one."""
    return cast(User, request.user)


def render_survey(
    request: HttpRequest, template: str, survey: Survey, *, tab: str, **context: Any
) -> HttpResponse:
    """Render a page under the survey's heading and tabs."""
    actions = access.allowed_actions(request.user, survey)
    rights = {
        "is_member": Action.ENTER in actions,
        "can_enter": Action.ENTER in actions and survey.status != Status.APPROVED,
        "can_review": Action.REVIEW in actions,
    }
    waiting = waiting_count(survey) if Action.ENTER in actions else 0
    context |= {"survey": survey, "traits": traits_of(survey.design)}
    context |= {"tab": tab, "waiting_count": waiting}
    page = make_context(rights | context, request)
    try:
        return HttpResponse(Engine.get_default().get_template(template).render(page))
    finally:
        # A context refers to itself, and would keep a large report until the collector came by.
        page.pop()
