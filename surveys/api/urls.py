from django.urls import include, path
from django.views.generic import RedirectView, TemplateView
from drf_spectacular.views import SpectacularAPIView
from rest_framework.routers import SimpleRouter

from surveys.api import reports, surveys, waters
from surveys.api.calculate import CalculateView, MethodsView
from surveys.api.estimates import EstimatesView
from surveys.views.rules import public

app_name = "api"

lists = SimpleRouter(use_regex_path=False)
lists.register("places", surveys.PlaceViewSet, basename="place")
lists.register("species", surveys.SpeciesViewSet, basename="species")
lists.register("surveys", surveys.SurveyViewSet, basename="survey")

rows = SimpleRouter(use_regex_path=False)
rows.register("days", surveys.DayViewSet, basename="day")
rows.register("lifts", surveys.LiftViewSet, basename="lift")
rows.register("catches", surveys.CatchViewSet, basename="catch")

of_a_survey = [
    path("sheet/", reports.SheetView.as_view(), name="survey-sheet"),
    path("progress/", reports.ProgressView.as_view(), name="survey-progress"),
    path("report/", reports.ReportView.as_view(), name="survey-report"),
    path("ranks/", waters.RanksView.as_view(), name="survey-ranks"),
    path("report.pdf", reports.ReportPdfView.as_view(), name="survey-report-pdf"),
    path("discussion/", reports.DiscussionView.as_view(), name="survey-discussion"),
    path("snapshots/", reports.SnapshotsView.as_view(), name="snapshots"),
    path("snapshots/<int:revision>/", reports.SnapshotView.as_view(), name="snapshot"),
    path(
        "snapshots/<int:revision>/file/", reports.SnapshotFileView.as_view(), name="snapshot-file"
    ),
    *rows.urls,
]

urlpatterns = [
    path("", public(RedirectView.as_view(pattern_name="api:docs"))),
    path("docs/", public(TemplateView.as_view(template_name="api/docs.html")), name="docs"),
    path("schema/", public(SpectacularAPIView.as_view()), name="schema"),
    path("calculate/", CalculateView.as_view(), name="calculate"),
    path("methods/", MethodsView.as_view(), name="methods"),
    path("estimates/", EstimatesView.as_view(), name="estimates"),
    path("waters/<uuid:water_id>/", waters.WaterView.as_view(), name="water"),
    path("surveys/<uuid:survey_id>/", include(of_a_survey)),
    *lists.urls,
]
