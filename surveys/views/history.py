"""A survey's history, and undoing a change in it."""

from collections.abc import Sequence
from typing import Any

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from surveys.models import Change, Survey
from surveys.services.access import Action, own_surveys
from surveys.services.undo import (
    survey_changes,
    survey_removals,
    undo,
    undone_changes,
    why_not_undoable,
)
from surveys.services.undo.describe import RowNamer, describe_changes
from surveys.views.rules import render_survey, signed_in, signed_in_user, survey_page

CHANGES_PER_PAGE = 30
ROWS_PER_PAGE = 100


def _entries(namer: RowNamer, changes: Sequence[Change]) -> list[dict[str, Any]]:
    undone = undone_changes(survey_changes(namer.survey))
    return [
        vars(entry)
        | {
            "is_undone": entry.change.pk in undone,
            "why_not": why_not_undoable(entry.change, has_rows=bool(entry.row_count)),
        }
        for entry in describe_changes(namer, changes)
    ]


@survey_page(Action.ENTER)
def history(request: HttpRequest, survey: Survey) -> HttpResponse:
    changes = survey_changes(survey).select_related("user")
    page = Paginator(changes, CHANGES_PER_PAGE).get_page(request.GET.get("page"))
    entries = _entries(RowNamer(survey), list(page))
    return render_survey(
        request, "survey/history.html", survey, tab="history", page=page, entries=entries
    )


@survey_page(Action.ENTER)
def change(request: HttpRequest, survey: Survey, number: int) -> HttpResponse:
    """All that one change did. A POST undoes it."""
    found = get_object_or_404(survey_changes(survey).select_related("user"), pk=number)
    if request.method == "POST":
        return _undo(request, survey, found)
    namer = RowNamer(survey)
    page = Paginator(found.rows.all(), ROWS_PER_PAGE).get_page(request.GET.get("page"))
    [entry] = _entries(namer, [found])
    return render_survey(
        request,
        "workflow/change.html",
        survey,
        tab="history",
        page=page,
        entry=entry,
        lines=[namer.line(row) for row in page],
    )


def _undo(request: HttpRequest, survey: Survey, change: Change) -> HttpResponse:
    try:
        done = undo(user=signed_in_user(request), change=change)
    except ValidationError as error:
        messages.error(request, " ".join(error.messages))
        if not Survey.objects.filter(pk=survey.pk).exists():
            return redirect("removed-surveys")
        return redirect("history", survey.uuid)
    if done.removed_survey:
        messages.success(request, f"{survey} is removed. You can bring it back here.")
        return redirect("removed-surveys")
    messages.success(request, f"{done.summary}.")
    if not own_surveys(request.user).filter(pk=survey.pk).exists():
        return redirect("home")
    return redirect("history", survey.uuid)


@signed_in
def removed_surveys(request: HttpRequest) -> HttpResponse:
    found = survey_removals(signed_in_user(request)).select_related("user")
    page = Paginator(found, CHANGES_PER_PAGE).get_page(request.GET.get("page"))
    return render(request, "workflow/removed.html", {"page": page})


@signed_in
@require_POST
def bring_back(request: HttpRequest, number: int) -> HttpResponse:
    removal = get_object_or_404(survey_removals(signed_in_user(request)), pk=number)
    try:
        done = undo(user=signed_in_user(request), change=removal)
    except ValidationError as error:
        messages.error(request, " ".join(error.messages))
        return redirect("removed-surveys")
    messages.success(request, f"{done.survey} is back.")
    return redirect(done.survey or "home")
