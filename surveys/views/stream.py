"""A whole stream: its sections expanded by habitat, and the habitats' totals."""

from uuid import UUID

from django.contrib import messages
from django.contrib.auth.views import redirect_to_login
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.http import content_disposition_header
from django.utils.text import slugify

from surveys.exchange.exports.stream_total import expansion_csv
from surveys.exchange.reports.formats import EXCEL_UTF8_MARK
from surveys.forms.base import initial_values
from surveys.forms.habitats import HabitatForm
from surveys.services.across_surveys import stream_sections
from surveys.services.across_surveys.stream_total import estimate_stream_total
from surveys.views.rules import biologists, public, signed_in_user


@public
def stream(request: HttpRequest, stream_id: UUID, as_csv: bool = False) -> HttpResponse:
    try:
        water = stream_sections.find_stream(request.user, stream_id)
    except Http404:
        if request.user.is_authenticated:
            raise
        return redirect_to_login(request.get_full_path())
    text, species = request.GET.get("year", ""), request.GET.get("species") or None
    year = int(text) if text.isdecimal() and len(text) <= 4 else None
    expansion = estimate_stream_total(water, request.user, year=year, species=species)
    if not as_csv:
        context = {
            "stream": water,
            "expansion": expansion,
            "can_edit": stream_sections.may_edit_habitats(request.user),
        }
        return render(request, "stream/stream.html", context)
    # A script must not be handed another year's figures in place of those that it asked for.
    if (text and text != str(expansion.year)) or species not in (None, expansion.species):
        raise Http404("The stream has no survey of that year and species.")
    name = slugify(f"{water} {expansion.year or ''} {expansion.species or ''}") or "stream"
    return HttpResponse(
        EXCEL_UTF8_MARK + expansion_csv(water, expansion),
        content_type="text/csv; charset=utf-8",
        headers={"Content-Disposition": content_disposition_header(True, f"{name}.csv")},
    )


@biologists
def habitat(request: HttpRequest, stream_id: UUID, habitat_id: UUID | None = None) -> HttpResponse:
    water = stream_sections.find_stream(request.user, stream_id)
    stored = get_object_or_404(water.habitats, uuid=habitat_id) if habitat_id else None
    here = reverse("habitats", args=[water.uuid])
    if stored and "remove" in request.POST:
        stream_sections.delete_habitat(user=signed_in_user(request), habitat=stored)
        messages.success(request, f"Removed {stored}.")
        return redirect(here)
    known = list(water.habitats.all())
    named = {name.casefold() for name in water.sections.values_list("habitat", flat=True) if name}
    lacking = sorted(named - {each.name.casefold() for each in known})
    suggested = {"name": lacking[0] if lacking else "", "unit": known[0].unit if known else ""}
    form = HabitatForm(
        request.POST or None, initial=suggested | initial_values(stored, HabitatForm)
    )
    if form.is_valid():
        with form.showing_errors():
            saved = stream_sections.save_habitat(
                user=signed_in_user(request), stream=water, uuid=habitat_id, **form.cleaned_data
            )
            messages.success(request, f"Saved {saved}.")
            return redirect(here)
    context = {
        "stream": water,
        "form": form,
        "stored": stored,
        "habitats": known,
        "lacking": lacking,
        "cancel_url": here if stored else "",
        "changes": stream_sections.habitat_changes(water)[:30],
    }
    return render(request, "stream/habitats.html", context)
