"""Setting up a survey, and editing it and its place."""

from copy import copy
from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST

from surveys.forms.base import initial_values
from surveys.forms.setup import AgencyForm, CopyForm, LakeForm, SectionForm, SetupPage
from surveys.forms.waters import WaterFields
from surveys.forms.workflow import MembersForm
from surveys.models import Lake, Species, Status, Stream, StreamSection, Survey
from surveys.services.access import Action, allowed_actions
from surveys.services.setup.agency import agency_changes, agency_settings, save_agency
from surveys.services.setup.copy_survey import copy_survey
from surveys.services.setup.places import update_place
from surveys.services.setup.survey import create_survey, set_members, set_published, update_survey
from surveys.views.rules import (
    administrators,
    render_survey,
    signed_in,
    signed_in_user,
    survey_page,
)


def _context(page: SetupPage) -> dict[str, Any]:
    return {"page": page, "form": page.form, "all_species": Species.objects.all()}


@signed_in
def new_survey(request: HttpRequest) -> HttpResponse:
    page = SetupPage(request.POST or None, user=signed_in_user(request), survey=None)
    if values := page.values():
        with page.form.showing_errors():
            survey = create_survey(user=signed_in_user(request), **values)
            messages.success(request, "The survey is set up. Add its first day once you fish.")
            return redirect("days", survey.uuid)
    places = {
        "sites": sorted(
            {
                name
                for model in (Lake, Stream)
                for name in model.objects.values_list("name", flat=True)
            }
        ),
        "sections": sorted(set(StreamSection.objects.values_list("name", flat=True))),
    }
    return render(request, "setup/new.html", _context(page) | places)


@survey_page(Action.ENTER)
def edit_survey(request: HttpRequest, survey: Survey) -> HttpResponse:
    if survey.status == Status.APPROVED and request.method != "POST":
        return _locked_setup(
            request, survey, MembersForm(initial={"members": survey.members.all()})
        )
    page = SetupPage(request.POST or None, user=signed_in_user(request), survey=survey)
    if values := page.values():
        with page.form.showing_errors():
            # A copy, so that a refused name does not show in the page's heading.
            update_survey(user=signed_in_user(request), survey=copy(survey), **values)
            messages.success(request, "The setup is saved.")
            return redirect(survey)
    return render_survey(request, "setup/edit.html", survey, tab="setup", **_context(page))


@survey_page(Action.ENTER)
def copy_setup(request: HttpRequest, survey: Survey) -> HttpResponse:
    form = CopyForm(request.POST or None, survey=survey)
    if form.is_valid():
        with form.showing_errors():
            new = copy_survey(user=signed_in_user(request), survey=survey, **form.values())
            messages.success(request, "The copy is set up. Add its first day once you fish.")
            return redirect("days", new.uuid)
    return render_survey(request, "setup/copy.html", survey, tab="setup", form=form)


@administrators
def agency(request: HttpRequest) -> HttpResponse:
    form = AgencyForm(request.POST or None, initial=initial_values(agency_settings(), AgencyForm))
    if form.is_valid():
        with form.showing_errors():
            save_agency(user=signed_in_user(request), **form.cleaned_data)
            messages.success(request, "The agency's settings are saved.")
            return redirect("agency")
    return render(request, "setup/agency.html", {"form": form, "changes": agency_changes()})


def _locked_setup(request: HttpRequest, survey: Survey, form: MembersForm) -> HttpResponse:
    return render_survey(request, "setup/locked.html", survey, tab="setup", form=form)


@survey_page(Action.ENTER)
@require_POST
def members(request: HttpRequest, survey: Survey) -> HttpResponse:
    form = MembersForm(request.POST)
    if not form.is_valid():
        return _locked_setup(request, survey, form)
    set_members(user=signed_in_user(request), survey=survey, **form.cleaned_data)
    messages.success(request, "The members are saved.")
    still_in = Action.ENTER in allowed_actions(request.user, survey)
    return redirect("setup", survey.uuid) if still_in else redirect("home")


@survey_page(Action.ENTER)
def edit_place(request: HttpRequest, survey: Survey) -> HttpResponse:
    form_class = LakeForm if survey.lake else SectionForm
    initial = initial_values(survey.water, WaterFields) | initial_values(survey.place, form_class)
    form = form_class(request.POST or None, initial=initial)
    if form.is_valid():
        with form.showing_errors():
            # A page from before these fields existed must not clear them.
            unsent = WaterFields.base_fields.keys() - request.POST.keys()
            values = {k: v for k, v in form.cleaned_data.items() if k not in unsent}
            update_place(user=signed_in_user(request), place=copy(survey.place), **values)
            messages.success(request, "The place is saved.")
            return redirect("setup", survey.uuid)
    return render_survey(
        request,
        "survey/form.html",
        survey,
        tab="setup",
        form=form,
        heading="Edit the place",
        lead="Every survey of this place shares these facts.",
    )


@survey_page(Action.REVIEW)
@require_POST
def publish(request: HttpRequest, survey: Survey) -> HttpResponse:
    published = request.POST.get("published") == "yes"
    set_published(user=signed_in_user(request), survey=survey, published=published)
    who = "Anyone can now" if published else "Only members can now"
    messages.success(request, f"{who} see this survey.")
    return redirect("report", survey.uuid)
