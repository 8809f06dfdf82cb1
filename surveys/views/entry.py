"""Entering days, lifts and losses."""

from collections.abc import Callable
from uuid import UUID

from django.contrib import messages
from django.db.models import Prefetch, Sum
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse

from surveys.forms.base import Form, initial_values
from surveys.forms.entry import DayForm, LiftForm, LossForm, mend_question, next_day, next_lift
from surveys.forms.grid import GridForm
from surveys.models import Catch, GearLift, SamplingDay, Species, Survey
from surveys.services.access import Action
from surveys.services.entry import days_and_lifts
from surveys.services.entry.fish_details import may_be_sum
from surveys.services.entry.grid import CellErrors, is_measured, save_lift
from surveys.services.entry.mend_day import mend_day
from surveys.services.entry.second_site import lift_elsewhere, save_lift_at_new_site
from surveys.services.survey_data.designs import traits_of
from surveys.views.rules import render_survey, signed_in_user, survey_page


@survey_page(Action.ENTER)
def days(request: HttpRequest, survey: Survey) -> HttpResponse:
    lifts = GearLift.objects.select_related("gear").annotate(fish=Sum("catches__count"))
    found = survey.days.prefetch_related(Prefetch("lifts", lifts.order_by("pass_number", "pk")))
    context = {
        "days": found.reverse(),
        "losses": days_and_lifts.losses_of(survey),
        "marks_fish": traits_of(survey.design).uses_marks or survey.marks.exists(),
    }
    return render_survey(request, "entry/days.html", survey, tab="entry", **context)


@survey_page(Action.ENTER)
def day(request: HttpRequest, survey: Survey, day_id: UUID | None = None) -> HttpResponse:
    stored = get_object_or_404(survey.days, uuid=day_id) if day_id else None
    initial = initial_values(stored, DayForm) if stored else next_day(survey)
    form = DayForm(request.POST or None, survey=survey, initial=initial)
    question = mend_question(stored, form.cleaned_data) if stored and form.is_valid() else None
    user, answer = signed_in_user(request), request.POST.get("marks_given")
    if form.is_valid() and (answer or not question):
        with form.showing_errors():
            values = form.cleaned_data
            if stored and question:
                saved = mend_day(user=user, day=stored, keep_marks=answer != "other", **values)
            else:
                saved = days_and_lifts.save_day(user=user, survey=survey, day=stored, **values)
            if stored is None:
                return redirect("new-lift", survey.uuid, saved.uuid)
            messages.success(request, f"Saved {saved}.")
            return redirect("days", survey.uuid)
    context = {"form": form, "day": stored, "question": question}
    return render_survey(request, "entry/day.html", survey, tab="entry", **context)


def _find_lift(survey: Survey, lift_id: UUID) -> GearLift:
    return get_object_or_404(GearLift, day__survey=survey, uuid=lift_id)


@survey_page(Action.ENTER)
def new_lift(request: HttpRequest, survey: Survey, day_id: UUID) -> HttpResponse:
    return _lift_page(request, survey, get_object_or_404(survey.days, uuid=day_id), None)


@survey_page(Action.ENTER)
def lift(request: HttpRequest, survey: Survey, lift_id: UUID) -> HttpResponse:
    stored = _find_lift(survey, lift_id)
    return _lift_page(request, survey, stored.day, stored)


def _lift_page(
    request: HttpRequest, survey: Survey, day: SamplingDay, stored: GearLift | None
) -> HttpResponse:
    data = request.POST or None
    initial = {} if data else initial_values(stored, LiftForm) if stored else next_lift(day)
    form = LiftForm(data, survey=survey, initial=initial)
    then = request.POST.get("then", "")
    every_mark = then == "every-mark" or "every-mark" in request.GET
    if form.is_valid():
        # A new lift's form can come again, by the Back button or a double click.
        stored = day.lifts.filter(uuid=form.cleaned_data["uuid"]).first()
    grid = GridForm(data, day=day, lift=stored, every_mark=every_mark)
    edits = grid.edits()
    elsewhere, site = None, request.POST.get("site")
    if form.is_valid() and not stored:
        where = {name: form.cleaned_data[name] for name in ("pass_number", "place")}
        elsewhere = lift_elsewhere(day, **where)
    if form.is_valid() and edits is not None and then != "every-mark" and (site or not elsewhere):
        save = save_lift_at_new_site if elsewhere and site == "new" else save_lift
        try:
            with form.showing_errors():
                saved = save(
                    user=signed_in_user(request), day=day, edits=edits, **form.cleaned_data
                )
                return _after_lift(request, saved, "next" if site else then)
        except CellErrors as refused:
            grid.show(refused.messages)
    context: dict[str, object] = {"form": form, "grid": grid, "day": day, "lift": stored}
    context["elsewhere"] = elsewhere
    if stored:
        catches = list(stored.catches.select_related("stratum"))
        context["has_fish"] = bool(catches)
        context["has_single_fish"] = any(map(is_measured, catches))
        context["has_sums"] = any(
            may_be_sum(catch, survey, catch.weight) for catch in catches if not catch.batch_weight
        )
    return render_survey(
        request,
        "entry/lift.html",
        survey,
        tab="entry",
        all_species=Species.objects.all(),
        **context,
    )


def _after_lift(request: HttpRequest, saved: GearLift, then: str) -> HttpResponse:
    survey = saved.day.survey
    messages.success(request, f"Saved {saved} of {saved.day}: {_fish_in(lift=saved):,} fish.")
    if then == "next":
        return redirect("new-lift", survey.uuid, saved.day.uuid)
    if then == "stay":
        return redirect("lift", survey.uuid, saved.uuid)
    return redirect(survey)


def _fish_in(**where: object) -> int:
    return int(Catch.objects.filter(**where).aggregate(fish=Sum("count", default=0))["fish"])


@survey_page(Action.ENTER)
def loss(request: HttpRequest, survey: Survey, loss_id: UUID | None = None) -> HttpResponse:
    stored = get_object_or_404(days_and_lifts.losses_of(survey), uuid=loss_id) if loss_id else None
    form = LossForm(request.POST or None, survey=survey, initial=initial_values(stored, LossForm))
    if form.is_valid():
        with form.showing_errors():
            days_and_lifts.save_loss(user=signed_in_user(request), loss=stored, **form.cleaned_data)
            messages.success(request, "The loss is saved.")
            return redirect("days", survey.uuid)
    return render_survey(
        request,
        "survey/form.html",
        survey,
        tab="entry",
        form=form,
        heading="Edit a loss" if stored else "Record a loss",
        lead="Marked fish found dead, or taken by anglers. Fish that died in your gear or "
        "hands belong in their lift.",
        button="Save loss",
        delete_url=reverse("delete-loss", args=[survey.uuid, loss_id]) if stored else "",
    )


@survey_page(Action.ENTER)
def delete_day(request: HttpRequest, survey: Survey, day_id: UUID) -> HttpResponse:
    day = get_object_or_404(survey.days, uuid=day_id)
    what = f"{day}, with its {_fish_in(lift__day=day):,} fish"
    return _confirm(
        request,
        survey,
        what,
        lambda: days_and_lifts.delete_day(user=signed_in_user(request), day=day),
    )


@survey_page(Action.ENTER)
def delete_lift(request: HttpRequest, survey: Survey, lift_id: UUID) -> HttpResponse:
    lift = _find_lift(survey, lift_id)
    what = f"{lift} of {lift.day}, with its {_fish_in(lift=lift):,} fish"
    user = signed_in_user(request)
    return _confirm(request, survey, what, lambda: days_and_lifts.delete_lift(user=user, lift=lift))


@survey_page(Action.ENTER)
def delete_loss(request: HttpRequest, survey: Survey, loss_id: UUID) -> HttpResponse:
    loss = get_object_or_404(days_and_lifts.losses_of(survey), uuid=loss_id)
    what, user = f"the loss of {loss}", signed_in_user(request)
    return _confirm(
        request, survey, what, lambda: days_and_lifts.delete_catch(user=user, catch=loss)
    )


def _confirm(
    request: HttpRequest, survey: Survey, what: str, delete: Callable[[], None]
) -> HttpResponse:
    form = Form(request.POST if request.method == "POST" else None)
    if form.is_valid():
        with form.showing_errors():
            delete()
            messages.success(request, f"Deleted {what}.")
            return redirect("days", survey.uuid)
    return render_survey(
        request,
        "survey/form.html",
        survey,
        tab="entry",
        form=form,
        heading=f"Delete {what}?",
        lead="Every later day is worked out again. The history keeps what is deleted.",
        button="Delete",
    )
