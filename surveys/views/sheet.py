"""The progress board and the daily sheet."""

from django.http import HttpRequest, HttpResponse

from surveys.models import Survey
from surveys.services.access import Action
from surveys.services.analysis.estimate_survey import estimate_survey
from surveys.services.progress.board import DEFAULT_PRECISION, build_board
from surveys.services.progress.daily_sheet import build_sheet
from surveys.services.survey_data.load import load_survey
from surveys.views.rules import render_survey, survey_page

# Up to this many lifts times size groups, the page holds every species' sheet, ready to print.
MOST_CELLS_HELD = 5000
# With more species than this, their verdicts are folded away to keep the sheet in view.
MOST_SPECIES_SHOWN = 6


def requested_precision_percent(request: HttpRequest) -> int:
    percents = {str(percent): percent for percent in range(1, 100)}
    return percents.get(request.GET.get("precision", ""), round(DEFAULT_PRECISION * 100))


@survey_page(Action.VIEW)
def sheet(request: HttpRequest, survey: Survey) -> HttpResponse:
    report = estimate_survey(load_survey(survey))
    board = build_board(report, requested_precision_percent(request) / 100)
    judged = [entry for entry in board.species if entry.groups]
    caught = [entry.species.name for entry in judged]
    species = request.GET.get("species", "")
    if species not in caught:
        species = caught[0] if caught else ""
    shows_all = "all" in request.GET
    is_small = (
        sum(len(entry.groups) for entry in judged) * len(report.source.lifts) <= MOST_CELLS_HELD
    )
    held = caught if shows_all or is_small else caught and [species]
    years = sorted({day.date.year for day in report.source.days})
    return render_survey(
        request,
        "survey/sheet.html",
        survey,
        tab="sheet",
        report=report,
        board=board,
        judged=judged,
        uncaught=[entry.species.name for entry in board.species if not entry.groups],
        most_species_shown=MOST_SPECIES_SHOWN,
        warnings=[flag for flag in report.flags if flag.severity != "note"],
        notes=[flag for flag in report.flags if flag.severity == "note"],
        caught=caught,
        species="" if shows_all else species,
        sheets=[build_sheet(report, name) for name in held],
        years=" to ".join(map(str, dict.fromkeys(years[:1] + years[-1:]))),
    )
