"""Storing and withdrawing the biologist's choices."""

import math
from typing import Any
from uuid import UUID

from django.core.exceptions import ValidationError

import estimators
from surveys.models import Choice, GearLift, Species, Status, Survey
from surveys.services.access import Action, Actor, allowed_actions
from surveys.services.history import Recorder, editing
from surveys.services.survey_data.choices import (
    KIND_OF,
    OCCASION_RULES,
    AboveChoice,
    ApportionChoice,
    Decision,
    GearChoice,
    LeftOutChoice,
    MethodChoice,
    OccasionChoice,
    PoolingChoice,
    load_choices,
    stored_value,
)

# They change the figures and not the record, so after submission they are the biologist's.
ANALYSIS_SETTINGS = ("convention", "level", "split_by_sex")


def may_set_analysis(user: Actor, survey: Survey) -> bool:
    if user is None or survey.status == Status.OPEN:
        return True
    return Action.REVIEW in allowed_actions(user, survey)


def check_may_set_analysis(user: Actor, survey: Survey, settings: dict[str, Any]) -> None:
    changed = [n for n in ANALYSIS_SETTINGS if n in settings and settings[n] != getattr(survey, n)]
    if changed and not may_set_analysis(user, survey):
        message = "The survey has been submitted, so only a biologist can change this."
        raise ValidationError(dict.fromkeys(changed, message))


def set_analysis(*, user: Actor, survey: Survey, **settings: Any) -> None:
    if unknown := settings.keys() - set(ANALYSIS_SETTINGS):
        raise TypeError(f"Not a setting of the analysis: {', '.join(sorted(unknown))}")
    summary = "Changed the settings of the analysis"
    with editing(user=user, survey=survey, summary=summary, action=Action.REVIEW) as recorder:
        recorder.update(survey, **settings)


def save_choice(*, user: Actor, survey: Survey, decision: Decision) -> Choice:
    """Store a choice, in place of any earlier one on the same subject."""
    with editing(
        user=user,
        survey=survey,
        summary=f"Chose: {decision.text.removesuffix('.')}",
        reason=decision.note,
        action=Action.REVIEW,
    ) as recorder:
        _check(survey, decision)
        return store_choice(recorder, survey, decision)


def withdraw_choice(*, user: Actor, survey: Survey, uuid: UUID) -> None:
    """Go back to the automatic rule. Withdrawing twice does no harm."""
    decision = next((d for d in load_choices(survey).decisions if d.uuid == uuid), None)
    summary = f"Withdrew: {decision.text.removesuffix('.')}" if decision else ""
    with editing(user=user, survey=survey, summary=summary, action=Action.REVIEW) as recorder:
        for row in survey.choices.filter(uuid=uuid):
            recorder.delete(row)


def store_choice(recorder: Recorder, survey: Survey, decision: Decision) -> Choice:
    key = {
        "survey": survey,
        "kind": KIND_OF[type(decision)],
        "species": _species(survey, decision),
        "subject": _subject(decision),
    }
    values = {"value": stored_value(decision), "note": decision.note.strip()}
    if row := Choice.objects.filter(**key).first():
        return recorder.update(row, **values)
    return recorder.create(Choice(**key, **values))


def _species(survey: Survey, decision: Decision) -> Species | None:
    of_species = isinstance(decision, PoolingChoice | ApportionChoice | AboveChoice)
    if not of_species and not (isinstance(decision, MethodChoice) and decision.species):
        return None
    species = Species.objects.filter(name=decision.species, strata__survey=survey).first()
    if species is None:
        raise ValidationError(f"The survey has no species “{decision.species}”.")
    return species


def _subject(decision: Decision) -> str:
    match decision:
        case MethodChoice() if decision.species:
            sizes = (decision.smallest, decision.largest)
            return " ".join([decision.sex, *("" if s is None else f"{s:.10g}" for s in sizes)])
        case PoolingChoice():
            return decision.sex
        case AboveChoice():
            return f"{decision.size:.10g}"
        case LeftOutChoice():
            return decision.target
    return ""


def _check(survey: Survey, decision: Decision) -> None:
    if isinstance(decision, MethodChoice | LeftOutChoice) and not decision.note.strip():
        raise ValidationError({"note": "Say why. The reason is printed in the report."})
    match decision:
        case MethodChoice() if decision.method not in estimators.METHODS:
            raise ValidationError({"method": f"There is no method “{decision.method}”."})
        case PoolingChoice() if decision.cuts != sorted(set(filter(math.isfinite, decision.cuts))):
            raise ValidationError({"cuts": "Give the sizes in rising order, each once."})
        case AboveChoice() if not 0 < decision.size < 1e6:
            raise ValidationError({"size": "Enter a length above 0."})
        case OccasionChoice():
            _check_occasions(decision)
        case ApportionChoice():
            _check_gear(survey, gear=decision.gear)
        case GearChoice():
            if not decision.recapture:
                raise ValidationError({"recapture": "Name the gear whose catch is the sample."})
            _check_gear(survey, recapture=decision.recapture, marking=decision.marking)
        case LeftOutChoice():
            lifts = GearLift.objects.filter(day__survey=survey).values_list("uuid", "day__uuid")
            if decision.target not in {str(uuid) for pair in lifts for uuid in pair}:
                raise ValidationError({"target": "That day or lift is not in this survey."})


def _check_occasions(decision: OccasionChoice) -> None:
    if decision.rule not in OCCASION_RULES:
        raise ValidationError({"rule": f"There is no rule “{decision.rule}”."})
    try:
        _ = decision.date
    except ValueError:
        raise ValidationError({"reported": "Give a date such as 2020-05-01."}) from None


def _check_gear(survey: Survey, **names: str) -> None:
    for field, name in names.items():
        if name and not survey.gear.filter(name__iexact=name).exists():
            raise ValidationError({field: f"The survey has no gear “{name}”."})
