"""What is worked out from a survey: its sheet, progress and report, and its snapshots."""

import hashlib
from collections.abc import Callable
from typing import Any, ClassVar, TypeVar

from django.http import Http404, HttpResponse
from django.http.response import HttpResponseBase
from django.utils.http import content_disposition_header, parse_etags
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers
from rest_framework.renderers import JSONRenderer
from rest_framework.request import Request
from rest_framework.response import Response

import surveys
from surveys.api import shapes
from surveys.api.base import ApiView, Query, json_body, validated_data
from surveys.api.fields import Number, Strict
from surveys.api.figures import progress_figures, sheet_figures
from surveys.api.paging import PageQuery, paginate
from surveys.api.stores import ETAG
from surveys.exchange.reports import formats
from surveys.models import Snapshot, User
from surveys.models.agency import Paper
from surveys.models.survey import LONGEST_WRITTEN_PART
from surveys.services.across_surveys.ranked_report import ranked_document
from surveys.services.analysis.estimate_survey import estimate_survey
from surveys.services.entry.rest.places_and_species import known_species
from surveys.services.progress.board import DEFAULT_PRECISION
from surveys.services.report import current_report, snapshot_document
from surveys.services.report.load import whole_snapshot_file
from surveys.services.setup.agency import agency_settings
from surveys.services.survey_data.load import load_survey
from surveys.services.workflow.discussion import discussion_version, save_discussion, written_parts
from surveys.services.workflow.status import revisions

F = TypeVar("F", bound=Callable[..., Any])
_IF_NONE_MATCH = OpenApiParameter(
    "If-None-Match", str, "header", description="The ETag that you hold; 304 if it is current."
)
_ABOUT_SNAPSHOT = ("revision", "approver", "approved_at", "comment", "software_version", "sha256")


def _reading(name: str, summary: str, shape: str, query: type[Query] = Query) -> Callable[[F], F]:
    return extend_schema(
        operation_id=name,
        summary=summary,
        tags=["results"],
        parameters=[query, _IF_NONE_MATCH, ETAG],
        responses={200: shapes.ref(shape), 304: None},
    )


class _SurveyView(ApiView):
    access_rule = "survey: view"
    asks: ClassVar[type[Query]] = Query

    def query_class(self) -> type[Query]:
        return self.asks

    def unless_held(self, work_out: Callable[[], dict[str, Any]]) -> HttpResponseBase:
        """304 where the client's copy is current. The tag is made from the figures themselves."""
        content = {"id": self.survey.uuid, "status": self.survey.status} | work_out()
        asked = self.request.path, sorted(self.query.items())
        state = f"{surveys.__version__} {self.survey.change_count} {asked}"
        digest = hashlib.sha256(state.encode() + JSONRenderer().render(content)).hexdigest()
        etag = f'"{digest[:32]}"'
        held = parse_etags(self.request.headers.get("If-None-Match", ""))
        if {etag, f"W/{etag}", "*"}.intersection(held):
            return HttpResponse(status=304, headers={"ETag": etag})
        return Response(content, headers={"ETag": etag})

    def snapshot(self, revision: int) -> Snapshot:
        snapshot = revisions(self.survey).filter(revision=revision).first()
        if snapshot is None:
            raise Http404("The survey has no such revision.")
        return snapshot


class ReportQuery(Query):
    revision = serializers.IntegerField(
        required=False, min_value=1, help_text="An approved revision, in place of the survey now."
    )


class ReportView(_SurveyView):
    asks = ReportQuery

    @_reading("surveys_report", "Read the report", "Report", ReportQuery)
    def get(self, request: Request, **_: Any) -> HttpResponseBase:
        """An approved survey's is its snapshot's. A `revision` of null marks a draft."""
        asked = self.snapshot(self.query["revision"]) if "revision" in self.query else None

        def work_out() -> dict[str, Any]:
            report, number = (
                (asked.report, asked.revision) if asked else current_report(self.survey)
            )
            latest = revisions(self.survey).values_list("revision", flat=True).first()
            return {"revision": number, "latest_revision": latest, **report}

        return self.unless_held(work_out)


class PdfQuery(ReportQuery):
    format = None  # type: ignore[assignment]
    brief = serializers.BooleanField(default=False, help_text="Leave the appendix out.")
    paper = serializers.ChoiceField(
        Paper.choices, required=False, help_text="By default, the agency's."
    )


class ReportPdfView(_SurveyView):
    asks = PdfQuery

    @extend_schema(
        operation_id="surveys_report_pdf",
        summary="Download the report as a PDF",
        tags=["results"],
        parameters=[PdfQuery],
        responses={(200, "application/pdf"): bytes},
    )
    def get(self, request: Request, **_: Any) -> HttpResponse:
        """The brief with its appendix, or alone."""
        paper = self.query.get("paper") or agency_settings().paper
        printing = formats.Printing(brief=self.query["brief"], paper=paper)
        if "revision" in self.query:
            document = snapshot_document(self.snapshot(self.query["revision"]), request.user)
        else:
            document = ranked_document(self.survey, request.user, brief=printing.brief)
        name = f"{formats.document_file_name(document, printing)}.pdf"
        return HttpResponse(
            formats.DOCUMENT_WRITERS["pdf"]([document], printing),
            content_type="application/pdf",
            headers={"Content-Disposition": content_disposition_header(True, name)},
        )


class DiscussionSerializer(Strict):
    discussion = serializers.CharField(
        required=False, allow_blank=True, max_length=LONGEST_WRITTEN_PART
    )
    recommendations = serializers.CharField(
        required=False, allow_blank=True, max_length=LONGEST_WRITTEN_PART
    )
    version = serializers.CharField(
        required=False, help_text="In an edit, the version that you read; 412 if it is stale."
    )


class DiscussionView(_SurveyView):
    @extend_schema(
        operation_id="surveys_discussion",
        summary="Read the discussion and recommendations",
        tags=["results"],
        responses=DiscussionSerializer,
    )
    def get(self, request: Request, **_: Any) -> Response:
        """The biologist's plain text, which the report holds too."""
        return Response(written_parts(self.survey) | {"version": discussion_version(self.survey)})

    @extend_schema(
        operation_id="surveys_discussion_update",
        summary="Change the discussion or the recommendations",
        tags=["results"],
        request=DiscussionSerializer,
        responses=DiscussionSerializer,
    )
    def patch(self, request: Request, **_: Any) -> Response:
        """For a biologist who is a member, until the survey is approved."""
        sent = validated_data(DiscussionSerializer(data=json_body(request)))
        assert isinstance(request.user, User)
        save_discussion(user=request.user, survey=self.survey, **sent)
        return self.get(request)


class SheetQuery(Query):
    species = serializers.CharField(required=False, max_length=100, help_text="Name, code or id.")

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        return {"species": known_species(attrs["species"]).name} if "species" in attrs else attrs


class SheetView(_SurveyView):
    asks = SheetQuery

    @_reading("surveys_sheet", "Read the daily sheet", "Sheet", SheetQuery)
    def get(self, request: Request, **_: Any) -> HttpResponseBase:
        """`groups` has the counts as numbers, and `tables` the sheet as its page words it."""
        species = self.query.get("species")
        return self.unless_held(
            lambda: {"species": sheet_figures(estimate_survey(load_survey(self.survey)), species)}
        )


class ProgressQuery(Query):
    precision = Number(
        min_value=0.01,
        max_value=0.99,
        default=DEFAULT_PRECISION,
        help_text="The half-width of the limits to aim for, as a share of the estimate.",
    )


class ProgressView(_SurveyView):
    asks = ProgressQuery

    @_reading("surveys_progress", "Read the progress and its forecast", "Progress", ProgressQuery)
    def get(self, request: Request, **_: Any) -> HttpResponseBase:
        """Whether the crew can stop, and how much more fishing each target species needs."""
        precision = self.query["precision"]
        return self.unless_held(
            lambda: progress_figures(estimate_survey(load_survey(self.survey)), precision)
        )


def _about(snapshot: Snapshot) -> dict[str, Any]:
    return {name: getattr(snapshot, name) for name in _ABOUT_SNAPSHOT}


class SnapshotsView(_SurveyView):
    asks = PageQuery

    @extend_schema(
        operation_id="snapshots_list",
        summary="List the approved revisions",
        tags=["results"],
        parameters=[PageQuery],
        responses={200: shapes.page(shapes.ref("Revision"))},
    )
    def get(self, request: Request, **_: Any) -> Response:
        """Oldest first."""
        page = paginate([revisions(self.survey)], request, self.query)
        return Response(page.around([_about(snapshot) for snapshot in page.rows]))


class SnapshotView(_SurveyView):
    @_reading("snapshots_retrieve", "Read an approved revision", "Snapshot")
    def get(self, request: Request, revision: int, **_: Any) -> HttpResponseBase:
        """Who approved it and when, and the report that they signed."""
        snapshot = self.snapshot(revision)
        return self.unless_held(lambda: _about(snapshot) | {"report": snapshot.report})


class SnapshotFileView(_SurveyView):
    access_rule = "survey: enter"

    @extend_schema(
        operation_id="snapshots_file",
        summary="Download a revision's whole snapshot",
        tags=["results"],
        responses={200: shapes.ref("SnapshotFile")},
    )
    def get(self, request: Request, revision: int, **_: Any) -> HttpResponse:
        """The bytes that `sha256` was taken of. They hold every row, so they are for members."""
        content = whole_snapshot_file(self.snapshot(revision), request.user)
        return HttpResponse(content, content_type="application/json")
