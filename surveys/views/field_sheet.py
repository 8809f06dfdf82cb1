"""The blank field sheet."""

from django.http import HttpRequest, HttpResponse

from surveys.models import Survey
from surveys.services.access import Action
from surveys.services.progress.blank_sheet import build_field_sheet
from surveys.services.survey_data.load import load_survey
from surveys.views.rules import render_survey, survey_page

FISH_ROWS = 25
LOSS_ROWS = 4


@survey_page(Action.VIEW)
def field_sheet(request: HttpRequest, survey: Survey) -> HttpResponse:
    return render_survey(
        request,
        "survey/field_sheet.html",
        survey,
        tab="entry",
        sheet=build_field_sheet(load_survey(survey)),
        fish_rows=range(1, FISH_ROWS + 1),
        loss_rows=range(LOSS_ROWS),
    )
