"""Calculator results that are saved to a survey. Only their inputs are stored."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any
from uuid import UUID

from django.core.exceptions import ValidationError

import estimators
from estimators import Result
from surveys.models import SavedCalculation, Species, Survey
from surveys.services.access import Actor
from surveys.services.history import editing


@dataclass(frozen=True)
class Calculation:
    uuid: UUID
    title: str
    # The species' name, or empty.
    species: str
    method: str
    inputs: dict[str, Any]
    result: Result


def saved_calculations(survey: Survey) -> list[Calculation]:
    return [
        Calculation(
            uuid=row.uuid,
            title=row.title,
            species=row.species.name if row.species else "",
            method=row.method,
            inputs=row.inputs,
            result=estimators.calculate(row.method, **row.inputs),
        )
        for row in survey.calculations.select_related("species")
    ]


def save_calculation(
    *,
    user: Actor,
    survey: Survey,
    title: str,
    method: str,
    inputs: Mapping[str, Any],
    species: Species | None = None,
) -> SavedCalculation:
    try:
        estimators.calculate(method, **inputs)
    except estimators.InvalidInput as error:
        raise ValidationError(str(error)) from error
    with editing(user=user, survey=survey, summary=f"Saved the calculation “{title}”") as recorder:
        if survey.calculations.filter(title__iexact=title, species=species).exists():
            message = "The survey has a calculation of that title already. Give this one another."
            raise ValidationError({"title": message})
        return recorder.create(
            SavedCalculation(
                survey=survey, title=title, species=species, method=method, inputs=dict(inputs)
            )
        )


def remove_calculation(*, user: Actor, calculation: SavedCalculation) -> None:
    summary = f"Removed the calculation “{calculation}”"
    with editing(user=user, survey=calculation.survey, summary=summary) as recorder:
        if calculation.survey.calculations.filter(pk=calculation.pk).exists():
            recorder.delete(calculation)
