"""Importing a file: upload, preview, result, and undo."""

import csv
import io
import json
from typing import Any
from uuid import UUID

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import path
from django.utils.http import content_disposition_header
from django.utils.text import slugify
from django.views.decorators.csrf import csrf_exempt, csrf_protect
from django.views.decorators.http import require_POST

from surveys.exchange.catch_file.base.limits import MEGABYTE, MOST_BYTES
from surveys.exchange.catch_file.base.preview import SHAPES
from surveys.exchange.catch_file.read import BadFile
from surveys.exchange.importing import saved_mappings, uploads
from surveys.exchange.importing.run import imports_of, standing, undo_import
from surveys.exchange.importing.uploads import Progress, uploads_of
from surveys.exchange.reports.formats import EXCEL_UTF8_MARK, spreadsheet_safe
from surveys.exchange.reports.understood import choose_examples, describe_rest
from surveys.forms.imports import PreviewForm, with_lists
from surveys.models import SavedMapping, Species, Upload
from surveys.services.access import visible_surveys
from surveys.views.progress import refusal_response, run_with_progress
from surveys.views.rules import signed_in, signed_in_user

IMPORTS_PER_PAGE = 20
LARGEST = f"{MOST_BYTES // MEGABYTE:,} MB"
TOO_LARGE = f"This file is larger than {LARGEST}. Split it by site or year, and import each part."
# What a form adds around its files.
_ENVELOPE = 100_000


@signed_in
@csrf_exempt
def start(request: HttpRequest) -> HttpResponseBase:
    """The CSRF check would read the whole body, so it comes after the look at its size."""
    length = request.META.get("CONTENT_LENGTH") or ""
    if length.isdecimal() and int(length) > MOST_BYTES + _ENVELOPE:
        return refusal_response(request, TOO_LARGE, back=request.path)
    return _start(request)


@csrf_protect
def _start(request: HttpRequest) -> HttpResponseBase:
    user = signed_in_user(request)
    if request.method == "POST":
        files = request.FILES.getlist("file")
        if not files or sum(file.size or 0 for file in files) > MOST_BYTES:
            return refusal_response(
                request, TOO_LARGE if files else "Choose a file.", back=request.path
            )
        upload = uploads.keep_upload(user=user, files=[(f.name or "", f.chunks()) for f in files])

        def first_look(progress: Progress) -> str:
            uploads.update_preview(upload, progress)
            return upload.get_absolute_url()

        return run_with_progress(request, first_look, back=request.path)
    records = imports_of(user).prefetch_related("surveys")
    page = Paginator(records, IMPORTS_PER_PAGE).get_page(request.GET.get("page"))
    stand = {e.record_id for e in standing(e for record in page for e in record.surveys.all())}
    saved = SavedMapping.objects.select_related("user")
    context = {
        "page": page,
        "standing": stand,
        "waiting": uploads_of(user).defer("preview"),
        "mappings": [(mapping, saved_mappings.may_change(user, mapping)) for mapping in saved],
        "largest": {"bytes": MOST_BYTES, "words": LARGEST, "refusal": TOO_LARGE},
    }
    return render(request, "imports/start.html", context)


@signed_in
def preview(request: HttpRequest, upload_id: UUID) -> HttpResponseBase:
    user = signed_in_user(request)
    # An import takes its upload's id, so a page that lost its connection finds the outcome.
    if record := imports_of(user).filter(uuid=upload_id).first():
        return redirect(record)
    upload = uploads_of(user).filter(uuid=upload_id).first()
    if upload is None:
        hours = round(uploads.KEPT_FOR.total_seconds() / 3600)
        return render(request, "imports/gone.html", {"hours": hours}, status=404)
    shown = uploads.current_preview(upload)
    form = PreviewForm(request.POST or None, preview=shown, options=upload.options)
    fitting = saved_mappings.fitting_mappings([column["heading"] for column in shown["columns"]])
    if request.method == "POST":
        if not form.is_valid():
            return refusal_response(request, form.problems(), back=request.path)
        return _decide(request, upload, form.chosen_options(), fitting)
    context = {
        "upload": upload,
        "preview": shown,
        "form": form,
        "shape": SHAPES.get(shown["shape"], ""),
        **_arrange_surveys(shown.get("surveys", [])),
        "offered": [name for name, saved in fitting.items() if saved != shown["mapping"]],
        "in_use": [name for name, saved in fitting.items() if saved == shown["mapping"]],
        "species_names": Species.objects.values_list("name", flat=True),
    }
    return render(request, "imports/preview.html", context)


def _arrange_surveys(surveys: list[dict[str, Any]]) -> dict[str, Any]:
    """A few surveys are shown, and the rest folded away."""
    shown = choose_examples([survey["design"] for survey in surveys])
    rest = [survey for place, survey in enumerate(surveys) if place not in shown]
    return {
        "first_surveys": [surveys[place] for place in shown],
        "other_surveys": rest,
        "other_surveys_label": describe_rest([survey["design"] for survey in rest]),
    }


def _decide(
    request: HttpRequest, upload: Upload, options: dict[str, Any], fitting: dict[str, Any]
) -> HttpResponseBase:
    action, name = request.POST.get("action"), request.POST.get("mapping_name", "").strip()
    if action == "save" and not (name and name.isprintable()):
        return refusal_response(request, "Give the mapping a name.", back=request.path)
    if request.POST.get("use") in fitting:
        options["mapping"] = fitting[request.POST["use"]]
    # What is stored must be what was shown.
    as_shown, upload.options = options == with_lists(upload.options), options

    def work(progress: Progress) -> str:
        if action == "import" and as_shown:
            return (uploads.import_upload(upload, progress) or upload).get_absolute_url()
        changed = "You changed a setting, so nothing was stored yet. Check this new preview."
        shown = uploads.update_preview(upload, progress, notice=changed * (action == "import"))
        if action == "save":
            saved_mappings.save_mapping(user=upload.user, name=name, mapping=shown["mapping"])
        return upload.get_absolute_url()

    return run_with_progress(request, work, back=request.path)


@signed_in
@require_POST
def discard(request: HttpRequest, upload_id: UUID) -> HttpResponse:
    uploads_of(signed_in_user(request)).filter(uuid=upload_id).delete()
    return redirect("imports")


@signed_in
def faults(request: HttpRequest, upload_id: UUID) -> HttpResponse:
    upload, text = (
        get_object_or_404(uploads_of(signed_in_user(request)), uuid=upload_id),
        io.StringIO(),
    )
    writer = csv.writer(text)
    writer.writerow(["row", "column", "value", "fault"])
    try:
        uploads.read_upload(upload)
    except BadFile as error:
        rows = ((f.line, f.column, f.value, f.message) for f in error.faults)
        writer.writerows(map(spreadsheet_safe, row) for row in rows)
    except ValidationError:
        return redirect(upload)
    return _download(EXCEL_UTF8_MARK + text.getvalue().encode(), "faults.csv", "text/csv")


@signed_in
def upload_mapping(request: HttpRequest, upload_id: UUID) -> HttpResponse:
    upload = get_object_or_404(
        uploads_of(signed_in_user(request)), uuid=upload_id, preview__isnull=False
    )
    return _mapping_file((upload.preview or {})["mapping"], "mapping")


@signed_in
def saved_mapping(request: HttpRequest, number: int) -> HttpResponse:
    """Its file. A POST deletes it."""
    saved = get_object_or_404(SavedMapping, pk=number)
    if request.method != "POST":
        return _mapping_file(saved.mapping, slugify(saved.name) or "mapping")
    saved_mappings.delete_mapping(user=signed_in_user(request), saved=saved)
    messages.success(request, f"The mapping “{saved}” is deleted.")
    return redirect("imports")


def _mapping_file(mapping: dict[str, Any], name: str) -> HttpResponse:
    text = json.dumps(mapping, indent=2, ensure_ascii=False)
    return _download(f"{text}\n".encode(), f"{name}.json", "application/json")


def _download(content: bytes, name: str, kind: str) -> HttpResponse:
    headers = {"Content-Disposition": content_disposition_header(True, name)}
    return HttpResponse(content, content_type=kind, headers=headers)


@signed_in
def result(request: HttpRequest, import_id: UUID) -> HttpResponseBase:
    """What an import stored. A POST undoes it."""
    user = signed_in_user(request)
    record = get_object_or_404(imports_of(user), uuid=import_id)
    if request.method == "POST":

        def work(progress: Progress) -> str:
            undo_import(user=user, record=record)
            return record.get_absolute_url()

        return run_with_progress(request, work, back=request.path)
    entries = list(record.surveys.all())
    present = visible_surveys(user).filter(uuid__in=record.surveys.values("survey_uuid"))
    context = {
        "record": record,
        "entries": entries,
        "standing": set(standing(entries)),
        "present": set(present.values_list("uuid", flat=True)),
        "fish": sum(entry.fish_added for entry in entries),
        **uploads.sorted_notes(record.notes),
    }
    return render(request, "imports/result.html", context)


pages = [
    path("", start, name="imports"),
    path("<uuid:import_id>/", result, name="import"),
    path("uploads/<uuid:upload_id>/", preview, name="import-preview"),
    path("uploads/<uuid:upload_id>/discard/", discard, name="import-discard"),
    path("uploads/<uuid:upload_id>/faults.csv", faults, name="import-faults"),
    path("uploads/<uuid:upload_id>/mapping.json", upload_mapping, name="import-mapping"),
    path("mappings/<int:number>/", saved_mapping, name="saved-mapping"),
]
