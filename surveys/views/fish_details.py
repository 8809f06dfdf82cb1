"""The page for a lift's weights, sample numbers and ages."""

from uuid import UUID

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect

from surveys.forms.base import Form
from surveys.forms.fish_details import FishDetailsForm
from surveys.models import Catch, GearLift, Survey
from surveys.services.access import Action
from surveys.services.entry.fish_details import DetailErrors, save_details
from surveys.views.rules import render_survey, signed_in_user, survey_page

ROWS_PER_PAGE = 50


@survey_page(Action.ENTER)
def fish_details(request: HttpRequest, survey: Survey, lift_id: UUID) -> HttpResponse:
    lift = get_object_or_404(GearLift, day__survey=survey, uuid=lift_id)
    catches = lift.catches.filter(count__gt=0).select_related("stratum__species").order_by("pk")
    page = Paginator(catches, ROWS_PER_PAGE).get_page(request.GET.get("page"))
    data = request.POST if request.method == "POST" else None
    # Someone's deletion may have moved a typed row to another page.
    shown: list[Catch] = [c for c in catches if f"{c.uuid}-age" in data] if data else list(page)
    rows = {catch.uuid: FishDetailsForm(data, catch=catch, survey=survey) for catch in shown}
    form = Form(data)
    if form.is_valid() and not [row for row in rows.values() if not row.is_valid()]:
        edits = {uuid: edit for uuid, row in rows.items() if (edit := row.edit()).wanted}
        try:
            with form.showing_errors():
                save_details(user=signed_in_user(request), lift=lift, edits=edits)
                messages.success(request, "The weights, samples and ages are saved.")
                if page.has_next():
                    return redirect(f"{request.path}?page={page.next_page_number()}")
                return redirect("lift", survey.uuid, lift.uuid)
        except DetailErrors as refused:
            for uuid, error in refused.errors.items():
                rows[uuid].show(error)
    context = {"form": form, "lift": lift, "page": page, "rows": rows.values()}
    return render_survey(
        request, "entry/fish.html", survey, tab="entry", refused=form.is_bound, **context
    )
