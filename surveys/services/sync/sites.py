"""A site that a crew started on a device, as a copy of another survey's setup."""

import datetime as dt
from typing import Any
from uuid import UUID

from django.core.exceptions import ValidationError
from django.db import transaction

from surveys.models import Survey, User
from surveys.services.entry.fields import Values, field_label, parse_value, shown
from surveys.services.history import editing, touch
from surveys.services.setup.copy_survey import copy_survey
from surveys.services.setup.waters import WATER_FIELDS, Which
from surveys.services.survey_data.designs import LONGEST_CLOSED_SURVEY_DAYS

# Fish that were entered under other values of these would be misread.
SHARED_SETUP = ("design", "length_unit", "weight_unit", "size_width")


def start_site(*, user: User, source: Survey, site: Values) -> Survey:
    """Return the site's survey: a new one, or the one that a resend or another boat has made.

    Raises ValidationError, and stores nothing, if the site's fish cannot go into it.
    """
    measures, setup = _part(site, "measures"), _part(site, "setup")
    date, name = parse_value("date", dt.date, site.get("date")), _name(site, "name")
    wanted: dict[str, Any] = {
        "uuid": parse_value("id", UUID, site.get("id")),
        "place_name": _name(site, "section" if source.section else "site"),
        "which": _which_lake(site),
        **_numbers(measures, "latitude", "longitude"),
    }
    with transaction.atomic():
        survey = copy_survey(user=user, survey=source, name=name, join=True, **wanted)
        if _ended_before(survey, date):
            name = f"{name[:195]} {date.year}"
            survey = copy_survey(user=user, survey=source, name=name, join=True, **wanted)
        _refuse_other_setup(survey, setup)
        _fill_size(user, survey, measures)
    return survey


def _part(site: Values, name: str) -> Values:
    part = site.get(name)
    if not isinstance(part, dict):
        raise ValidationError({name: "This must be an object."})
    return part


def _name(site: Values, key: str) -> str:
    name = " ".join(parse_value(key, str, site.get(key)).split())
    if not 0 < len(name) <= 200:
        raise ValidationError({key: "Give a name of up to 200 letters."})
    return name


def _which_lake(site: Values) -> Which:
    county, agency_id = (parse_value(name, str, site.get(name) or "") for name in WATER_FIELDS)
    return Which(county, agency_id, exact=bool(site.get("is_new") and (county or agency_id)))


def _numbers(measures: Values, *names: str) -> dict[str, float]:
    given = (name for name in names if measures.get(name) is not None)
    return {name: parse_value(name, float, measures[name]) for name in given}


def _ended_before(survey: Survey, date: dt.date) -> bool:
    """A crew may copy last year's survey, and then its other sites are last year's too."""
    last = survey.days.last()
    return last is not None and (date - last.date).days > LONGEST_CLOSED_SURVEY_DAYS


def _refuse_other_setup(survey: Survey, setup: Values) -> None:
    for name in SHARED_SETUP:
        if getattr(survey, name) != setup.get(name):
            raise ValidationError(
                f"The {field_label(name)} of {survey} is {shown(getattr(survey, name))}, and these "
                f"fish were entered with {shown(setup.get(name))}. If that survey is another "
                "crew's, rename this site or its survey."
            )


def _fill_size(user: User, survey: Survey, measures: Values) -> None:
    """In the crew's own unit. A place that has been measured keeps its size."""
    place = survey.place
    names = ["length", "width"] if survey.section else ["area"]
    unit = "distance_unit" if survey.section else "area_unit"
    size: Values = _numbers(measures, *names)
    if not size or any(getattr(place, name) for name in (*names, "area")):
        return
    size[unit] = parse_value(unit, str, measures.get(unit))
    summary = f"Measured {place}"
    with editing(user=user, survey=survey, summary=summary, even_if_approved=True) as recorder:
        touch(place.surveys.all())
        recorder.update(place, **size)
