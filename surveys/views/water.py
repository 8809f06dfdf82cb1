"""A lake's or a stream's page, and its tables as CSV and JSON."""

from uuid import UUID

from django.contrib.auth.views import redirect_to_login
from django.http import Http404, HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.utils.text import slugify

from surveys.exchange.exports.page_tables import page_table_json, water_table
from surveys.exchange.reports.formats import table_csv
from surveys.services.across_surveys.catch_rate_ranks import RANK_NOTE
from surveys.services.across_surveys.water_record import find_visible_water, load_water_record
from surveys.services.across_surveys.water_trends import COLUMNS, species_trends
from surveys.views.report import attachment
from surveys.views.rules import public


@public
def water(
    request: HttpRequest, water_id: UUID, table: str = "", extension: str = ""
) -> HttpResponse:
    try:
        found = find_visible_water(request.user, water_id)
    except Http404:
        if request.user.is_authenticated:
            raise
        return redirect_to_login(request.get_full_path())
    if table and (table not in COLUMNS or extension not in ("csv", "json")):
        raise Http404(f"A water's tables are {', '.join(COLUMNS)}, as csv or json.")
    record = load_water_record(found, request.user)
    if extension == "json":
        about = {"place": str(found), "simulated": all(s.simulated for s in record.surveys)}
        return JsonResponse(page_table_json(water_table(record, table)) | about)
    if extension:
        name = f"{slugify(str(found)) or found.kind}-{table}"
        return attachment(table_csv(water_table(record, table)), name, extension)
    species = request.GET.get("species", "")
    if species not in record.species:
        species = next(iter(record.species), "")
    context = {"water": found, "record": record, "species": species, "rank_note": RANK_NOTE}
    return render(
        request, "water/water.html", context | {"trends": species_trends(record, species)}
    )
