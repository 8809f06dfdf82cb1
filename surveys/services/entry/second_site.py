"""A lift that was about to be added to another site's pass."""

from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction

from surveys.models import Gear, GearLift, SamplingDay
from surveys.services.access import Actor
from surveys.services.db.case_folding import first_named
from surveys.services.entry.days_and_lifts import save_day
from surveys.services.entry.fields import field_label
from surveys.services.entry.grid import Cell, CellErrors, Edit, save_lift
from surveys.services.history import editing
from surveys.services.setup.copy_survey import copy_survey
from surveys.services.setup.strata import admit_species, find_or_add_stratum
from surveys.services.setup.waters import WhichWater
from surveys.services.survey_data.designs import traits_of
from surveys.services.survey_data.doubts import is_second_site


def lift_elsewhere(day: SamplingDay, *, pass_number: int | None, place: str) -> GearLift | None:
    """Return a lift of this pass that seems to be of another site than `place`."""
    if not (place and pass_number and traits_of(day.survey.design).has_passes):
        return None
    lifts = list(GearLift.objects.filter(day__survey=day.survey_id, pass_number=pass_number))
    return next((x for x in lifts if is_second_site(place=place, other_place=x.place)), None)


@transaction.atomic
def save_lift_at_new_site(
    *, user: Actor, day: SamplingDay, edits: dict[Cell, Edit], **values: Any
) -> GearLift:
    """Store a new lift in a copy of the day's survey, at the site that its `place` names."""
    position: dict[str, Any] = {name: values.get(name) for name in ("latitude", "longitude")}
    try:
        site = copy_survey(
            user=user, survey=day.survey, place_name=values["place"], join=True, **position
        )
    except WhichWater as doubt:
        advice = "Several lakes have that name. Copy this survey's setup to the right one first."
        raise ValidationError({"place": f"{doubt.question} {advice}"}) from None
    for name in ("design", "length_unit", "size_width"):
        if getattr(site, name) != getattr(day.survey, name):
            raise ValidationError(
                f"{site} exists, with another {field_label(name)}. Enter it there."
            )
    key: dict[str, Any] = {"date": day.date, "period": day.period}
    own_day = site.days.filter(**key).first() or save_day(
        user=user, survey=site, mark=day.mark, temperature_unit=day.temperature_unit, **key
    )
    values["place"] = ""
    typed = {cell.stratum_id for cell, edit in edits.items() if edit.wanted}
    strata = {}
    with editing(user=user, survey=site, summary="Added size groups") as recorder:
        for old in day.survey.strata.filter(pk__in=typed).select_related("species"):
            admit_species(recorder, site, old.species)
            strata[old.pk] = find_or_add_stratum(recorder, site, old.species, old.size, old.sex).pk
        if gear := values.get("gear"):
            values["gear"] = first_named(site.gear.all(), name=gear.name) or recorder.create(
                Gear(survey=site, name=gear.name, effort_unit=gear.effort_unit)
            )
    if typed - strata.keys():
        raise ValidationError("A size group has been removed from the survey meanwhile.")
    cells = {
        c._replace(stratum_id=strata[c.stratum_id]): c for c in edits if c.stratum_id in strata
    }
    try:
        moved = {new: edits[old] for new, old in cells.items()}
        return save_lift(user=user, day=own_day, edits=moved, **values)
    except CellErrors as refused:
        raise CellErrors({cells.get(c, c): text for c, text in refused.messages.items()}) from None
