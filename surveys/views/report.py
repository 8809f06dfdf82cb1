"""The report page, its files, and its tables as CSV and JSON."""

import gc

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import Http404, HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.http import content_disposition_header
from django.views.decorators.http import require_POST

from surveys.exchange.reports import formats
from surveys.models import Survey
from surveys.models.agency import Paper
from surveys.services.access import Action
from surveys.services.across_surveys.catch_rate_ranks import FEWEST_OTHERS
from surveys.services.across_surveys.ranked_report import rank_note, ranked_document, species_ranks
from surveys.services.entry.rest.base import StaleEdit
from surveys.services.report import Document, current_document, current_report, snapshot_document
from surveys.services.report.flat_tables import flat_tables, table_json
from surveys.services.report.formatting import SIMULATED
from surveys.services.setup.agency import agency_settings
from surveys.services.survey_data.types import WRITTEN_PARTS
from surveys.services.workflow.discussion import discussion_version, save_discussion, written_parts
from surveys.services.workflow.status import revisions
from surveys.views.rules import render_survey, signed_in_user, survey_page

_LARGE_FILE_BYTES = 300_000
_CONTENT_TYPES = {
    "pdf": "application/pdf",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "csv": "text/csv; charset=utf-8",
}


@survey_page(Action.VIEW)
def report(request: HttpRequest, survey: Survey) -> HttpResponse:
    return _report_page(request, survey)


def _report_page(request: HttpRequest, survey: Survey, **unsaved: str) -> HttpResponse:
    wanted = request.GET.get("species", "")
    document = current_document(survey, request.user, species=wanted)
    return render_survey(
        request,
        "report/report.html",
        survey,
        tab="report",
        document=document,
        species=document.detailed_species,
        simulated=SIMULATED,
        writing=written_parts(survey) | unsaved | {"version": discussion_version(survey)},
    )


@survey_page(Action.VIEW)
def ranks(request: HttpRequest, survey: Survey) -> HttpResponse:
    """The page asks for this only when it comes into view, since it reads every like survey."""
    species = request.GET.get("species", "").replace("\0", "")
    found = species_ranks(survey, request.user, species)
    context = {"ranks": found, "note": rank_note(survey), "fewest": FEWEST_OTHERS}
    return render(request, "report/ranks.html", context)


@survey_page(Action.REVIEW)
@require_POST
def discussion(request: HttpRequest, survey: Survey) -> HttpResponse:
    typed = {name: request.POST[name] for name in WRITTEN_PARTS if name in request.POST}
    version = request.POST.get("version", "")
    try:
        save_discussion(user=signed_in_user(request), survey=survey, version=version, **typed)
    except (StaleEdit, ValidationError) as error:
        why = " ".join(error.messages) if isinstance(error, ValidationError) else str(error)
        return _report_page(request, survey, **typed, error=why)
    messages.success(request, "The discussion and recommendations are saved.")
    return redirect(reverse("report", args=[survey.uuid], fragment="discussion"))


@survey_page(Action.VIEW)
def report_file(request: HttpRequest, survey: Survey, extension: str) -> HttpResponse:
    if extension not in _CONTENT_TYPES:
        raise Http404("A report comes as pdf, xlsx or csv.")
    if extension == "csv":
        figures, revision = current_report(survey)
        name = formats.file_name(str(survey), revision, simulated=survey.simulated)
        return attachment(formats.estimates_csv([figures]), name, extension)
    printing = asked_printing(request, extension)
    response = document_file(
        ranked_document(survey, request.user, brief=printing.brief), extension, printing
    )
    if len(response.content) > _LARGE_FILE_BYTES:
        # Both libraries leave their work in cycles, which the next report would be piled on.
        gc.collect()
    return response


def asked_printing(request: HttpRequest, extension: str) -> formats.Printing:
    paper = request.GET.get("paper", "").lower() or agency_settings().paper
    if paper not in Paper.values:
        raise Http404(f"The paper is {' or '.join(Paper.values)}.")
    brief = request.GET.get("brief", "").lower() not in ("", "0", "false", "no")
    return formats.Printing(brief=brief and extension == "pdf", paper=paper)


def document_file(document: Document, extension: str, printing: formats.Printing) -> HttpResponse:
    content = formats.DOCUMENT_WRITERS[extension]([document], printing)
    return attachment(content, formats.document_file_name(document, printing), extension)


@survey_page(Action.VIEW)
def report_table(request: HttpRequest, survey: Survey, key: str, extension: str) -> HttpResponse:
    species = request.GET.get("species")
    if number := request.GET.get("revision"):
        snapshot = next((s for s in revisions(survey) if str(s.revision) == number), None)
        if snapshot is None:
            raise Http404("The survey has no such revision.")
        document = snapshot_document(snapshot, request.user, species=species)
    else:
        document = ranked_document(survey, request.user, species=species)
    if species is not None and species not in document.species:
        raise Http404("The survey has no such species.")
    table = flat_tables([document]).get(key)
    if table is None or extension not in ("csv", "json"):
        raise Http404("The report has no such table.")
    if extension == "json":
        return JsonResponse(table_json(table, document))
    name = formats.file_name(document.title, document.revision, simulated=document.simulated)
    return attachment(formats.table_csv(table), f"{name}-{table.key}", extension)


def attachment(content: bytes, name: str, extension: str) -> HttpResponse:
    if extension == "csv":
        content = formats.EXCEL_UTF8_MARK + content
    disposition = content_disposition_header(True, f"{name}.{extension}")
    headers = {"Content-Disposition": disposition}
    return HttpResponse(
        content, content_type=_CONTENT_TYPES.get(extension, "application/json"), headers=headers
    )
