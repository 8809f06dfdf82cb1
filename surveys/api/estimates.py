"""One flat table of estimates across surveys, as JSON or CSV."""

from collections.abc import Iterable, Iterator
from itertools import islice
from typing import Any

from django.http import StreamingHttpResponse
from django.http.response import HttpResponseBase
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from surveys.api import shapes
from surveys.api.base import ApiView, Query
from surveys.api.paging import paginate
from surveys.api.surveys import SurveyQuery
from surveys.exchange.reports.formats import rows_csv
from surveys.services.across_surveys.estimates_table import estimate_rows, find_surveys

COLUMNS = list(shapes.COMPONENTS["Estimate"]["properties"])
_FILTERS = ("place", "county", "agency_id", "species", "year", "status", "updated_since")
_SURVEYS_AT_A_TIME = 50


class EstimateQuery(SurveyQuery):
    format = serializers.ChoiceField(["json", "csv"], required=False)
    row = serializers.ChoiceField(
        ["stratum", "total"], required=False, help_text="Only the strata, or only their totals."
    )
    page_size = serializers.IntegerField(
        min_value=1,
        max_value=1000,
        default=_SURVEYS_AT_A_TIME,
        help_text="In surveys: a page holds all the rows of each.",
    )


class EstimatesView(ApiView):
    access_rule = "visible surveys"

    def query_class(self) -> type[Query]:
        return EstimateQuery

    @extend_schema(
        operation_id="estimates_list",
        summary="List estimates across surveys",
        tags=["results"],
        parameters=[EstimateQuery],
        responses={
            (200, "application/json"): shapes.page(shapes.ref("Estimate")),
            (200, "text/csv"): OpenApiTypes.STR,
        },
    )
    def get(self, request: Request) -> HttpResponseBase:
        """A row for each stratum and one for each species' total, so add up only one kind of
        `row`. An approved survey's figures are its snapshot's. CSV comes whole, unless you give
        `page_size`; the Link header then has the next page."""
        query = self.query
        surveys = find_surveys(request.user, **{k: query[k] for k in _FILTERS if k in query})
        only = {"species": query.get("species"), "row": query.get("row")}
        accepted = request.get_preferred_type(["application/json", "text/csv"])
        as_csv = query["format"] == "csv" if "format" in query else accepted == "text/csv"
        # A reader of CSV sees no link to a next page, and would take the first for the whole.
        if as_csv and not {"page_size", "cursor"}.intersection(request.query_params):
            return _csv(_all_rows(list(surveys.order_by("pk")), only))
        page = paginate([surveys], request, query)
        rows = list(estimate_rows(page.rows, **only))
        response = _csv(iter(rows)) if as_csv else Response(page.around(rows))
        if page.next:
            response["Link"] = f'<{page.next}>; rel="next"'
        return response


def _all_rows(surveys: list[Any], only: dict[str, Any]) -> Iterator[dict[str, Any]]:
    for start in range(0, len(surveys), _SURVEYS_AT_A_TIME):
        yield from estimate_rows(surveys[start : start + _SURVEYS_AT_A_TIME], **only)


def _cell(value: object) -> object:
    if isinstance(value, list):
        return " ".join(map(str, value))
    return str(value).upper() if isinstance(value, bool) else value


def _csv(rows: Iterator[dict[str, Any]]) -> StreamingHttpResponse:
    def chunks() -> Iterable[bytes]:
        yield rows_csv([COLUMNS])
        while batch := list(islice(rows, 200)):
            yield rows_csv([_cell(row[name]) for name in COLUMNS] for row in batch)

    disposition = {"Content-Disposition": 'attachment; filename="estimates.csv"'}
    return StreamingHttpResponse(chunks(), "text/csv; charset=utf-8", headers=disposition)
