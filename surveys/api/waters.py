"""What is worked out across surveys: a water's record, and the ranks of a survey's catch rates."""

from typing import Any
from uuid import UUID

from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from surveys.api import shapes
from surveys.api.base import ApiView, Query
from surveys.services.across_surveys.catch_rate_ranks import rank_catch_rates
from surveys.services.across_surveys.water_record import find_visible_water, load_water_record
from surveys.services.across_surveys.water_trends import record_tables, species_trends


class WaterView(ApiView):
    access_rule = "visible surveys"

    @extend_schema(
        operation_id="waters_retrieve",
        summary="Read a lake's or a stream's surveys and trends",
        tags=["results"],
        parameters=[Query],
        responses={200: shapes.ref("Water")},
    )
    def get(self, request: Request, water_id: UUID) -> Response:
        """The id is a lake's, a stream's, or that of any section of the stream. An approved
        survey's figures are its snapshot's."""
        water = find_visible_water(request.user, water_id)
        record = load_water_record(water, request.user)
        about = {name: getattr(water, name) for name in ("kind", "name", "county", "agency_id")}
        changes = [
            {"species": species, "section": trend.section, "message": message}
            for species in record.species
            for trend in species_trends(record, species)
            for message in trend.changes
        ]
        return Response({"id": water.uuid, **about, **record_tables(record), "changes": changes})


class RanksView(ApiView):
    access_rule = "survey: view"

    @extend_schema(
        operation_id="surveys_ranks",
        summary="Rank the catch rates among other surveys",
        tags=["results"],
        parameters=[Query],
        responses={200: shapes.ref("Ranks")},
    )
    def get(self, request: Request, **_: Any) -> Response:
        """Among the surveys of that species, gear and unit of effort that you may see today."""
        ranks = rank_catch_rates([self.survey], request.user)[self.survey.pk]
        listed = [rank.as_dict() for _, rank in sorted(ranks.items())]
        return Response({"id": self.survey.uuid, "ranks": listed})
