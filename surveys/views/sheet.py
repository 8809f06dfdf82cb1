"""The progress board and the daily sheet."""

from django.http import HttpRequest, HttpResponse

from surveys.models import Survey
from surveys.services.access import Action
from surveys.services.analysis.estimate_survey import estimate_survey
from surveys.services.progress.daily_sheet import build_sheet
from surveys.services.progress.forecast import DEFAULT_PRECISION, PRECISIONS, build_board
from surveys.services.survey_data.load import load_survey
from surveys.views.rules import render_survey, survey_page


def requested_precision_percent(request: HttpRequest) -> int:
    percents = {str(percent): percent for percent in range(1, 100)}
    return percents.get(request.GET.get("precision", ""), round(DEFAULT_PRECISION * 100))


@survey_page(Action.VIEW)
def sheet(request: HttpRequest, survey: Survey) -> HttpResponse:
    report = estimate_survey(load_survey(survey))
    wanted = requested_precision_percent(request)
    board = build_board(report, wanted / 100)
    progress = [species.progress for species in board.species]
    caught = [row.species.name for row in progress if row.groups]
    species = request.GET.get("species", "")
    if species not in caught:
        species = caught[0] if caught else ""
    return render_survey(
        request,
        "survey/sheet.html",
        survey,
        tab="sheet",
        report=report,
        progress=progress,
        board=board,
        wanted=wanted,
        precisions=sorted({wanted, *(round(precision * 100) for precision in PRECISIONS)}),
        caught=caught,
        sheet=build_sheet(report, species) if species else None,
    )
