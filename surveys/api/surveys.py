"""Places, species and surveys, and a survey's days, lifts and catches."""

from typing import Any
from uuid import UUID

from django.db.models import QuerySet
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from surveys.api.base import Query
from surveys.api.fields import Id, Moment
from surveys.api.paging import PageQuery
from surveys.api.serializers import (
    CatchSerializer,
    DaySerializer,
    LiftSerializer,
    PlaceSerializer,
    SpeciesSerializer,
    SurveySerializer,
)
from surveys.api.stores import StoreViewSet, described
from surveys.models import Status
from surveys.services.across_surveys.estimates_table import find_surveys
from surveys.services.entry.rest.catches import CatchStore, DayStore, LiftStore, RowStore
from surveys.services.entry.rest.places_and_species import PlaceStore, SpeciesStore, known_species
from surveys.services.entry.rest.surveys import SurveyStore, with_setup


class SurveyQuery(PageQuery):
    place = serializers.CharField(
        required=False, max_length=200, help_text="A place's id, or a lake's or a stream's name."
    )
    county = serializers.CharField(required=False, max_length=100, help_text="The water's county.")
    agency_id = serializers.CharField(
        required=False, max_length=60, help_text="The agency's own id of the water."
    )
    species = serializers.CharField(required=False, max_length=100, help_text="Name, code or id.")
    year = serializers.IntegerField(
        required=False, min_value=1850, max_value=9000, help_text="That of the survey's first day."
    )
    status = serializers.ChoiceField(Status.choices, required=False)
    updated_since = Moment(required=False, help_text="Surveys that changed then or later.")

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        return attrs | {"species": known_species(attrs["species"])} if "species" in attrs else attrs


@described("places")
class PlaceViewSet(StoreViewSet):
    """The places of the surveys that you may see; with a token, also those with no survey."""

    access_rule = "visible surveys"
    store_class, serializer_class = PlaceStore, PlaceSerializer


@described("species")
class SpeciesViewSet(StoreViewSet):
    """The agency's species list. Anyone signed in adds to it; a biologist edits it."""

    access_rule = "signed in"
    store_class, serializer_class = SpeciesStore, SpeciesSerializer


@described("surveys")
class SurveyViewSet(StoreViewSet):
    """Published surveys, and those of which you are a member."""

    access_rule = "visible surveys"
    store_class, serializer_class = SurveyStore, SurveySerializer
    queries = {"list": SurveyQuery}

    def listed(self) -> list[QuerySet[Any]]:
        return [with_setup(find_surveys(self.request.user, **self.filters()))]


class DeleteQuery(Query):
    cascade = serializers.BooleanField(
        default=False, help_text="Also delete the lifts and catches that it holds."
    )


class LiftQuery(PageQuery):
    day = Id(required=False)


class CatchQuery(PageQuery):
    lift = Id(required=False)


class RowViewSet(StoreViewSet):
    access_rule = "survey: enter"
    queries = {"list": PageQuery, "destroy": DeleteQuery}

    def store(self) -> RowStore:
        assert issubclass(self.store_class, RowStore)
        return self.store_class(self.request.user, self.survey)

    def listed(self) -> list[QuerySet[Any]]:
        within = {f"{name}__uuid": uuid for name, uuid in self.filters().items()}
        return [rows.filter(**within) for rows in self.store().visible()]

    def destroy(self, request: Request, id: UUID, **_: Any) -> Response:
        self.store().delete(id, self.base_versions(), cascade=self.query["cascade"])
        return Response(status=204)


@described("days")
class DayViewSet(RowViewSet):
    """A survey's sampling days, for its members."""

    store_class, serializer_class = DayStore, DaySerializer


@described("lifts")
class LiftViewSet(RowViewSet):
    """A survey's lifts, runs and passes, for its members."""

    store_class, serializer_class = LiftStore, LiftSerializer
    queries = RowViewSet.queries | {"list": LiftQuery}


@described("catches")
class CatchViewSet(RowViewSet):
    """A survey's catches and losses, for its members."""

    store_class, serializer_class = CatchStore, CatchSerializer
    queries = RowViewSet.queries | {"list": CatchQuery}
    most_in_bulk = 10_000
