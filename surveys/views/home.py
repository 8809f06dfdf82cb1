"""Pages that belong to no survey."""

from django.core.paginator import Paginator
from django.db import DatabaseError
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from surveys.forms.home import SurveyFilters
from surveys.models import Survey
from surveys.services.across_surveys.survey_list import search_waters
from surveys.views.rules import public

SURVEYS_PER_PAGE = 40
MOST_WATERS = 12


@public
def home(request: HttpRequest) -> HttpResponse:
    filters = SurveyFilters(request.GET, user=request.user)
    page = Paginator(filters.matching_surveys(), SURVEYS_PER_PAGE).get_page(request.GET.get("page"))
    waters = search_waters(request.user, filters.text, most=MOST_WATERS + 1) if filters.text else []
    context = {"page": page, "filters": filters, "waters": waters[:MOST_WATERS]}
    return render(request, "home.html", context | {"more_waters": len(waters) > MOST_WATERS})


@public
def glossary(request: HttpRequest) -> HttpResponse:
    return render(request, "glossary.html")


@public
def healthz(request: HttpRequest) -> HttpResponse:
    try:
        Survey.objects.exists()
    except DatabaseError:
        return HttpResponse("The database does not answer.\n", "text/plain", status=503)
    return HttpResponse("ok\n", "text/plain")
