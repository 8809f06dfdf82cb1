"""The page that takes a laboratory's ages by sample number."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from surveys.forms.ages import AgesForm
from surveys.models import Survey
from surveys.services.access import Action
from surveys.services.entry.ages import count_samples, plan_ages, store_ages
from surveys.views.rules import render_survey, signed_in_user, survey_page


@survey_page(Action.ENTER)
def ages(request: HttpRequest, survey: Survey) -> HttpResponse:
    form = AgesForm(request.POST, request.FILES) if request.method == "POST" else AgesForm()
    plan = None
    if form.is_valid():
        lines = form.cleaned_data["lines"]
        with form.showing_errors():
            plan = plan_ages(survey, lines)
            if seen := request.POST.get("store"):
                user = signed_in_user(request)
                stored = store_ages(user=user, survey=survey, lines=lines, fingerprint=seen)
                message = f"Stored the ages of {stored:,} fish. You can undo this under History."
                messages.success(request, message)
                return redirect("ages", survey.uuid)
    context = {"form": form, "plan": plan, "samples": count_samples(survey)}
    return render_survey(request, "entry/ages.html", survey, tab="entry", **context)
