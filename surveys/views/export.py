"""The Data pages, their downloads, and CSV and JSON of the tables outside the report."""

import tempfile
from collections import Counter
from typing import IO, Any

from django.db.models import QuerySet
from django.http import FileResponse, Http404, HttpRequest, HttpResponse, JsonResponse
from django.http.response import HttpResponseBase
from django.shortcuts import render

from surveys.exchange.exports import page_tables
from surveys.exchange.exports.blank_template import template_csv, template_workbook
from surveys.exchange.exports.formats import FORMATS, download_name, write_export
from surveys.exchange.exports.stored_rows import CannotExport, Facts, narrow
from surveys.exchange.reports import formats
from surveys.forms.export import FORMS, ArchiveForm, FilterForm
from surveys.forms.home import SurveyFilters
from surveys.models import SamplingDay, Species, Survey
from surveys.services.access import Action, visible_surveys
from surveys.services.analysis.estimate_survey import estimate_survey
from surveys.services.report.blocks import Table
from surveys.services.setup.waters import label_among_namesakes
from surveys.services.survey_data.load import load_survey
from surveys.services.survey_data.starter_species import starter_species
from surveys.views.report import attachment
from surveys.views.rules import public, render_survey, signed_in, survey_page
from surveys.views.sheet import requested_precision_percent

# Past this, a file waits on disk for its download.
_IN_MEMORY = 2**20


def _write_to_temporary_file(
    format: str, surveys: QuerySet[Survey], facts: Facts
) -> tuple[IO[bytes], list[str]]:
    """Written whole before it is sent: a fault is never a short file, and a slow download holds
    no transaction open."""
    file = tempfile.SpooledTemporaryFile(_IN_MEMORY)  # noqa: SIM115
    try:
        # The Society's app is for R, to which a mark would be part of the first heading.
        if format == "catch":
            file.write(formats.EXCEL_UTF8_MARK)
        notes = write_export(format, surveys, file, facts)
    except BaseException:
        file.close()
        raise
    file.seek(0)
    return file, notes


def _download(file: IO[bytes], format: str, survey: Survey | None) -> FileResponse:
    ending, content_type, _ = FORMATS[format]
    name = download_name(survey, ending)
    response = FileResponse(file, as_attachment=True, filename=name, content_type=content_type)
    response.block_size = 2**16
    return response


@survey_page(Action.VIEW)
def data(request: HttpRequest, survey: Survey) -> HttpResponse:
    return _data_page(request, survey, {})


def _data_page(
    request: HttpRequest, survey: Survey, bound: dict[str, Any], **context: Any
) -> HttpResponse:
    forms = {name: bound.get(name) or form(None, survey) for name, form in FORMS.items()}
    return render_survey(request, "export/survey.html", survey, tab="data", forms=forms, **context)


@survey_page(Action.VIEW)
def survey_file(request: HttpRequest, survey: Survey, format: str) -> HttpResponseBase:
    if format not in FORMATS:
        raise Http404("There is no such format.")
    form = FORMS[format](request.GET, survey)
    if form.is_valid():
        try:
            file, notes = _write_to_temporary_file(
                format, Survey.objects.filter(pk=survey.pk), form.facts()
            )
        except CannotExport as error:
            form.add_error(None, str(error))
        else:
            # The other formats have room for their notes within the file.
            if format != "afs" or not notes or "check" not in request.GET:
                return _download(file, format, survey)
            file.close()
            return _data_page(request, survey, {format: form}, afs_notes=notes)
    response = _data_page(request, survey, {format: form})
    response.status_code = 400
    return response


@public
def all_data(request: HttpRequest, format: str = "") -> HttpResponseBase:
    if format not in ("", "catch", "dwca"):
        raise Http404("That format holds one survey. It is on the survey's Data page.")
    surveys = visible_surveys(request.user)
    places = [survey.water for survey in surveys]
    years = SamplingDay.objects.filter(survey__in=surveys).dates("date", "year", "DESC")
    waters = set(places)
    uses = Counter((water.kind, water.name.casefold()) for water in waters)
    # A name that fits one water is offered bare, as saved links have it.
    names = {
        label_among_namesakes(w) if uses[w.kind, w.name.casefold()] > 1 else w.name for w in waters
    }
    sites = sorted(names, key=str.casefold)
    filters = FilterForm(request.GET, sites=sites, years=[date.year for date in years])
    archive = ArchiveForm(request.GET, None)
    if format and filters.is_valid() and archive.is_valid():
        with filters.showing_errors():
            if (chosen := narrow(surveys, **filters.cleaned_data)).exists():
                file, _ = _write_to_temporary_file(format, chosen, archive.facts())
                return _download(file, format, None)
            filters.add_error(None, "No survey matches. Choose another place or year.")
    context = {"filters": filters, "archive": archive, "count": len(places)}
    return render(request, "export/all.html", context, status=400 if format else 200)


@public
def import_template(request: HttpRequest, extension: str = "csv") -> HttpResponse:
    return _template(request, None, extension)


@survey_page(Action.VIEW)
def survey_template(request: HttpRequest, survey: Survey, extension: str) -> HttpResponse:
    return _template(request, survey, extension)


def _template(request: HttpRequest, survey: Survey | None, extension: str) -> HttpResponse:
    if extension not in ("csv", "xlsx"):
        raise Http404("A template comes as csv or xlsx.")
    if extension == "csv":
        content = template_csv(survey)
    else:
        # The agency's own list is for those who sign in.
        species = Species.objects.all() if request.user.is_authenticated else starter_species()
        content = template_workbook(survey, species=list(species))
    return attachment(content, download_name(survey, "template"), extension)


def _table_download(table: Table, extension: str, survey: Survey | None = None) -> HttpResponse:
    if extension == "json":
        return JsonResponse(page_tables.page_table_json(table, survey))
    if extension != "csv":
        raise Http404("A table comes as csv or json.")
    return attachment(formats.table_csv(table), download_name(survey, table.key), extension)


@survey_page(Action.VIEW)
def sheet_table(request: HttpRequest, survey: Survey, extension: str) -> HttpResponse:
    report, species = estimate_survey(load_survey(survey)), request.GET.get("species", "")
    if species and species not in report.census.species:
        raise Http404("The survey has no such species.")
    return _table_download(page_tables.sheet_table(report, species), extension, survey)


@survey_page(Action.VIEW)
def progress_table(request: HttpRequest, survey: Survey, extension: str) -> HttpResponse:
    report = estimate_survey(load_survey(survey))
    return _table_download(
        page_tables.progress_table(report, requested_precision_percent(request) / 100),
        extension,
        survey,
    )


@public
def surveys_table(request: HttpRequest, extension: str) -> HttpResponse:
    surveys = SurveyFilters(request.GET, user=request.user).matching_surveys()
    return _table_download(page_tables.surveys_table(surveys), extension)


@signed_in
def species_table(request: HttpRequest, extension: str) -> HttpResponse:
    return _table_download(page_tables.species_table(), extension)
