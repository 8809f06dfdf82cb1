"""The estimates of many surveys as one flat table."""

import datetime as dt
from collections.abc import Iterator, Sequence
from typing import Any

from django.db.models import Exists, OuterRef, Q, QuerySet, Subquery

from surveys.models import SamplingDay, Species, Stratum, Survey
from surveys.services.access import Visitor, visible_surveys
from surveys.services.analysis.estimate_survey import SurveyEstimates, total_with_warnings
from surveys.services.entry.rest.places_and_species import places_called
from surveys.services.report.build import labelled_report
from surveys.services.report.drafts import from_drafts
from surveys.services.report.signed import renamed_species
from surveys.services.setup.waters import Which
from surveys.services.survey_data.size_groups import plain_number
from surveys.services.workflow.status import signed_reports

Figures = dict[str, Any]
_NUMBERS = ("method", "estimate", "se", "lower", "upper", "level", "interval", "minimum")


def find_surveys(
    user: Visitor,
    *,
    place: str | None = None,
    county: str = "",
    agency_id: str = "",
    species: Species | None = None,
    year: int | None = None,
    status: str | None = None,
    updated_since: dt.datetime | None = None,
) -> QuerySet[Survey]:
    """Return the visible surveys that match. A survey's year is that of its first day."""
    dates = SamplingDay.objects.filter(survey=OuterRef("pk")).values("date")
    surveys = visible_surveys(user).annotate(
        first_date=Subquery(dates.order_by("date")[:1]),
        last_date=Subquery(dates.order_by("-date")[:1]),
    )
    which = Which(county, agency_id)
    if place is not None:
        surveys = surveys.filter(places_called(user, place, which))
    for name, text in which.given.items():
        lake, stream = ({f"{water}__{name}__iexact": text} for water in ("lake", "section__stream"))
        surveys = surveys.filter(Q(**lake) | Q(**stream))
    if species is not None:
        strata = Stratum.objects.filter(survey=OuterRef("pk"), species=species)
        surveys = surveys.filter(Exists(strata))
    wanted = {"first_date__year": year, "status": status, "updated_at__gte": updated_since}
    return surveys.filter(**{name: value for name, value in wanted.items() if value is not None})


def estimate_rows(
    surveys: Sequence[Any], *, species: Species | None = None, row: str | None = None
) -> Iterator[Figures]:
    """Yield each stratum's chosen estimate and each species' total, for `find_surveys`' surveys."""
    approved, names = _approved(surveys), _names_of(species) if species else []
    drafts = from_drafts([survey for survey in surveys if survey.pk not in approved], _draft)
    for survey in surveys:
        revision, rows = approved.get(survey.pk) or (None, drafts[survey.pk])
        if species:
            present = {figures["species"] for figures in rows}
            name = next((name for name in names[: None if revision else 1] if name in present), "")
            rows = [figures for figures in rows if figures["species"] == name]
        about = _survey_columns(survey, revision)
        yield from (about | figures for figures in rows if row in (None, figures["row"]))


def _names_of(species: Species) -> list[str]:
    """Its name, then those it had before."""
    earlier = (old for old, now in renamed_species().items() if now == species.name)
    return [species.name, *sorted(earlier)]


def _survey_columns(survey: Any, revision: int | None) -> Figures:
    first, last = survey.first_date, survey.last_date
    return {
        "survey_id": str(survey.uuid),
        "place_id": str(survey.place.uuid),
        "site": survey.site_name,
        "section": survey.section_name,
        "county": survey.water.county,
        "agency_id": survey.water.agency_id,
        "survey": survey.name,
        "year": first and first.year,
        "first_date": first and first.isoformat(),
        "last_date": last and last.isoformat(),
        "status": survey.status,
        "revision": revision,
        "updated_at": survey.updated_at.isoformat().replace("+00:00", "Z"),
        "simulated": survey.simulated,
        "design": survey.design,
        "convention": survey.convention,
        "length_unit": survey.length_unit,
        "size_width": plain_number(survey.size_width),
    }


def _approved(surveys: Sequence[Survey]) -> dict[int, tuple[int, list[Figures]]]:
    return {pk: (number, list(_flat(report))) for pk, number, report in signed_reports(surveys)}


def _draft(report: SurveyEstimates) -> list[Figures]:
    return list(_flat(labelled_report(report)))


def _flat(report: Figures) -> Iterator[Figures]:
    for species in report["species"]:
        name, strata = {"species": species["species"]}, species["strata"]
        for stratum in strata:
            which = {"row": "stratum", "stratum": stratum["label"], "sizes": stratum["sizes"]}
            result = stratum["estimates"][stratum["chosen"]]
            yield name | which | {"sex": stratum["sex"]} | _figures(result, report["flags"])
        which = {"row": "total", "stratum": species["sizes_label"], "sizes": [], "sex": None}
        yield name | which | _figures(total_with_warnings(species), report["flags"])


def _figures(result: Figures, survey_flags: list[Figures]) -> Figures:
    flags = [*survey_flags, *result["flags"]]
    return {name: result[name] for name in _NUMBERS} | {
        "flags": [flag["code"] for flag in flags],
        "messages": [flag["message"] for flag in flags],
    }
