"""Moving a survey through its review, and the queue of those that wait."""

from collections.abc import Callable
from uuid import UUID

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from surveys.models import Step, Survey
from surveys.services.access import Action
from surveys.services.signoff.approve import approve
from surveys.services.workflow import status
from surveys.templatetags.workflow import UNSENT_COMMENT
from surveys.views.rules import biologists, signed_in_user, survey_page

SURVEYS_PER_PAGE = 40
STEPS: dict[str, tuple[Callable[..., None], str]] = {
    Step.SUBMITTED: (status.submit, "The survey is submitted for review."),
    Step.WITHDRAWN: (status.withdraw, "The survey is open again."),
    Step.RETURNED: (status.return_to_crew, "The survey is returned with your comments."),
    Step.REOPENED: (status.reopen, "The survey is reopened. Its approved revision is kept."),
}


@survey_page(Action.ENTER)
@require_POST
def step(request: HttpRequest, survey: Survey) -> HttpResponse:
    user, wanted = signed_in_user(request), request.POST.get("step", "")
    comment = request.POST.get("comment", "").replace("\0", "")
    try:
        if wanted == Step.APPROVED:
            seen = request.POST.get("change_count", "")
            count = int(seen) if seen.isdecimal() and len(seen) < 19 else -1
            snapshot = approve(user=user, survey=survey, change_count=count, comment=comment)
            messages.success(request, f"You have approved revision {snapshot.revision}.")
        elif wanted in STEPS:
            take, done = STEPS[wanted]
            take(user=user, survey=survey, comment=comment)
            messages.success(request, done)
        else:
            raise ValidationError("Press one of the buttons to say what to do.")
    except ValidationError as error:
        messages.error(request, " ".join(error.messages))
        request.session[UNSENT_COMMENT] = {str(survey.uuid): comment}
    return redirect("report", survey.uuid)


@biologists
def queue(request: HttpRequest) -> HttpResponse:
    surveys = status.order_by_submission(status.review_queue(request.user))
    page = Paginator(surveys, SURVEYS_PER_PAGE).get_page(request.GET.get("page"))
    return render(request, "workflow/queue.html", {"page": page})


@biologists
@require_POST
def take_on(request: HttpRequest, survey_id: UUID) -> HttpResponse:
    survey = get_object_or_404(status.review_queue(request.user), uuid=survey_id)
    status.take_on_review(user=signed_in_user(request), survey=survey)
    messages.success(request, "You are now a member of this survey, and its biologist.")
    return redirect("report", survey.uuid)
