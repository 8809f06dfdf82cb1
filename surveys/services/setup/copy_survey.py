"""A new survey with another's setup, for the next site or the next year."""

import datetime as dt
from typing import Any
from uuid import UUID

from django.core.exceptions import ValidationError
from django.utils import timezone

from surveys.models import Survey
from surveys.services.access import Action, Actor, allowed_actions, require
from surveys.services.db.case_folding import first_named
from surveys.services.db.transactions import take_turn
from surveys.services.history import recording
from surveys.services.setup.places import Place, find_or_add_place, find_place
from surveys.services.setup.strata import SpeciesPlan
from surveys.services.setup.survey import GearPlan, add_survey, fill_setup
from surveys.services.setup.waters import ANY, Which
from surveys.services.survey_data.designs import LONGEST_CLOSED_SURVEY_DAYS
from surveys.services.survey_data.targets import bycatch_names
from surveys.services.survey_data.types import SETTINGS, MarkPlan


def copy_survey(
    *,
    user: Actor,
    survey: Survey,
    uuid: UUID | None = None,
    name: str = "",
    place_name: str = "",
    which: Which = ANY,
    length: float | None = None,
    width: float | None = None,
    latitude: float | None = None,
    longitude: float | None = None,
    join: bool = False,
) -> Survey:
    """Return a survey with this one's settings, species, marks, gear and members, and no fish.

    `place_name` is another section of the same stream, or another lake, which `which` tells from
    its namesakes. A length and a width are a section's, in the unit of this survey's.
    A resend with the same `uuid` changes nothing.
    With `join`, a survey of that name which is under way at the place is returned instead, so
    that two boats which start one site end with one.
    """
    require(user, Action.ENTER, survey)
    measures: dict[str, Any] = {"latitude": latitude, "longitude": longitude}
    names = _place_names(survey, " ".join(place_name.split()), which)
    with recording(user=user, summary=f"Set up the survey as a copy of {survey}") as recorder:
        take_turn("places")
        name, twin = name or survey.name, Survey.objects.filter(uuid=uuid).first() if uuid else None
        if twin is None and join and (known := find_place(**names)):
            name, twin = _survey_under_way(known, name, survey)
        if twin:
            if user and Action.ENTER not in allowed_actions(user, twin):
                raise ValidationError("That survey exists, and you are not a member of it.")
            return twin
        place = find_or_add_place(
            recorder, **names, **measures, **_size(survey, find_place(**names), length, width)
        )
        settings = {each: getattr(survey, each) for each in SETTINGS} | {"name": name, "notes": ""}
        copy = add_survey(recorder, place, **settings, **({"uuid": uuid} if uuid else {}))
        fill_setup(
            recorder,
            copy,
            species=_species_plans(survey),
            marks=[MarkPlan(**mark) for mark in survey.marks.values(*MarkPlan._fields)],
            gear=[GearPlan(**gear) for gear in survey.gear.values(*GearPlan._fields)],
            members={*survey.members.filter(is_active=True), *([user] if user else [])},
        )
    return copy


def _place_names(survey: Survey, name: str, which: Which) -> dict[str, Any]:
    if survey.lake and name:
        return {"site": name, "section": None, "which": which}
    section = name or survey.section_name
    return {"site": survey.site_name, "section": section, "which": Which.of(survey.water)}


def _size(
    survey: Survey, known: Place | None, length: float | None, width: float | None
) -> dict[str, Any]:
    if survey.lake:
        return {} if known else {"area_unit": survey.lake.area_unit}
    assert survey.section
    return {"length": length, "width": width, "distance_unit": survey.section.distance_unit}


def _survey_under_way(place: Place, name: str, source: Survey) -> tuple[str, Survey | None]:
    """The name to use, and its survey if there is one. An earlier year's is never joined."""
    last_day = source.days.last()
    date = last_day.date if last_day else timezone.localdate()
    twin = first_named(place.surveys.all(), name=name)
    season = dt.timedelta(LONGEST_CLOSED_SURVEY_DAYS)
    if twin and twin.days.exists() and not twin.days.filter(date__gte=date - season).exists():
        name = f"{name[:195]} {date.year}"
        twin = first_named(place.surveys.all(), name=name)
    return name, twin


def _species_plans(survey: Survey) -> list[SpeciesPlan]:
    """The planned size groups. A target that has none, as after an import, keeps those it has."""
    strata, bycatch = list(survey.strata.select_related("species")), bycatch_names(survey)
    plans = []
    for species in dict.fromkeys(stratum.species for stratum in strata):
        own = [stratum for stratum in strata if stratum.species == species]
        only_counted = species.name in bycatch
        if kept := [stratum for stratum in own if stratum.planned] or ([] if only_counted else own):
            plans.append(SpeciesPlan(species, [stratum.size for stratum in kept], only_counted))
    return plans
