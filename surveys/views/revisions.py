"""A survey's approved revisions, and what differs between them."""

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect

from surveys.exchange.reports import formats
from surveys.models import Snapshot, Survey
from surveys.services.access import Action
from surveys.services.report import snapshot_document
from surveys.services.report.formatting import SIMULATED
from surveys.services.report.load import whole_snapshot_file
from surveys.services.signoff.compare_revisions import compare_revisions, current_contents
from surveys.services.workflow import status
from surveys.views.report import asked_printing, attachment, document_file
from surveys.views.rules import render_survey, survey_page


def _revision(survey: Survey, number: int) -> Snapshot:
    return get_object_or_404(status.revisions(survey), revision=number)


@survey_page(Action.VIEW)
def revisions(request: HttpRequest, survey: Survey) -> HttpResponse:
    found = list(status.revisions(survey))
    return render_survey(
        request, "workflow/revisions.html", survey, tab="revisions", revisions=found
    )


@survey_page(Action.VIEW)
def revision(request: HttpRequest, survey: Survey, number: int) -> HttpResponse:
    snapshot = _revision(survey, number)
    document = snapshot_document(snapshot, request.user, species=request.GET.get("species", ""))
    return render_survey(
        request,
        "workflow/revision.html",
        survey,
        tab="revisions",
        snapshot=snapshot,
        latest=status.revisions(survey).first(),
        document=document,
        species=document.detailed_species,
        simulated=SIMULATED,
    )


@survey_page(Action.VIEW)
def revision_file(
    request: HttpRequest, survey: Survey, number: int, extension: str
) -> HttpResponse:
    snapshot = _revision(survey, number)
    document = snapshot_document(snapshot, request.user)
    if extension in formats.DOCUMENT_WRITERS:
        return document_file(document, extension, asked_printing(request, extension))
    if extension != "csv":
        raise Http404("A revision comes as pdf, xlsx or csv.")
    name = formats.file_name(document.title, number, simulated=document.simulated)
    return attachment(formats.estimates_csv([snapshot.report]), name, extension)


@survey_page(Action.ENTER)
def whole_snapshot(request: HttpRequest, survey: Survey, number: int) -> HttpResponse:
    """The file whose SHA-256 was recorded. It has every row, so it is for members."""
    snapshot = get_object_or_404(survey.snapshots, revision=number)
    name = formats.file_name(str(survey), number, simulated=survey.simulated)
    return attachment(whole_snapshot_file(snapshot, request.user), f"{name}-snapshot", "json")


@survey_page(Action.ENTER)
def difference(request: HttpRequest, survey: Survey) -> HttpResponse:
    found = {str(snapshot.revision): snapshot for snapshot in status.revisions(survey)}
    if not found:
        return redirect("revisions", survey.uuid)
    start, end = request.GET.get("from") or next(iter(found)), request.GET.get("to")
    if start not in found or (end and end not in found):
        raise Http404("The survey has no such revision.")
    old, new = found[start], found[end] if end else None
    return render_survey(
        request,
        "workflow/difference.html",
        survey,
        tab="revisions",
        revisions=list(found.values()),
        old=old,
        new=new,
        parts=compare_revisions(old, new or current_contents(survey)).values(),
    )
