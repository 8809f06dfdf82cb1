"""Reading the `survey_setup` cell: a survey's place, marks, choices and what caught no fish."""

import json
import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, get_type_hints

from django.core.exceptions import ValidationError
from django.db.models import BooleanField, FloatField, Model

import estimators
from surveys.exchange.catch_file.base.problems import BadValue, Findings, quoted
from surveys.models import Choice, Lake, Mark, SamplingDay, Species, Stratum, StreamSection, Survey
from surveys.services.survey_data import choices, stored_fields
from surveys.services.survey_data.numbers import (
    decimal_marks,
    parse_number,
)
from surveys.services.survey_data.place_size import measures_of
from surveys.services.survey_data.types import WRITTEN_PARTS, Day, Group, MarkPlan, SurveyData

PLACE_FIELDS: dict[type[Model], tuple[str, ...]] = {
    Lake: ("area", "area_unit", "latitude", "longitude"),
    StreamSection: (
        *("length", "width", "area", "distance_unit"),
        *("habitat", "latitude", "longitude"),
    ),
}
MARK_FIELDS = MarkPlan._fields
DAY_FIELDS = (*stored_fields.DAY_FIELDS, "uuid")
_TEXTS = ("notes", *WRITTEN_PARTS)
_PARTS = (*_TEXTS, "place", "marks", "sought", "bycatch", "days", "choices")
_TRUTHS = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}


def clean_value(model: type[Model], name: str, value: object) -> Any:
    """Return the value as the model's field takes it, or raise `BadValue`."""
    field: Any = model._meta.get_field(name)
    text = str(value).replace("\0", "")
    if isinstance(field, BooleanField):
        if text.casefold() not in _TRUTHS:
            raise BadValue("Write TRUE or FALSE.")
        return _TRUTHS[text.casefold()]
    allowed = {str(key).casefold(): key for key, _ in field.choices or ()}
    if allowed and text and text.casefold() not in allowed:
        raise BadValue(f"Write one of: {', '.join(allowed.values())}.")
    if isinstance(field, FloatField) and decimal_marks(text):
        # An export's numbers set off no thousands.
        text = repr(parse_number(text, decimal_comma=True))
    try:
        cleaned = field.clean(allowed.get(text.casefold(), text), None)
    except ValidationError as error:
        raise BadValue(" ".join(error.messages)) from None
    if isinstance(cleaned, float) and not math.isfinite(cleaned):
        raise BadValue("Write a number.")
    return cleaned


def read_setup(text: str, *, in_stream: bool) -> dict[str, Any]:
    try:
        setup = json.loads(text)
        # A lone surrogate could not be stored.
        json.dumps(setup, ensure_ascii=False).encode()
        return _setup(setup, StreamSection if in_stream else Lake)
    except (ValueError, TypeError, KeyError, AttributeError, RecursionError) as error:
        why = f" {error}" if isinstance(error, BadValue) else ""
        message = f"This is not a setup as fishtally writes it.{why} Export again, or empty it."
        raise BadValue(message) from None


def _setup(setup: dict[str, Any], place: type[Model]) -> dict[str, Any]:
    _only(setup, _PARTS)
    marks = [MarkPlan(**_cleaned(Mark, MARK_FIELDS, mark)) for mark in setup.get("marks", ())]
    if len({mark.code.casefold() for mark in marks}) < len(marks):
        raise BadValue("It names a mark twice.")
    days = [_cleaned(SamplingDay, DAY_FIELDS, day) for day in setup.get("days", ())]
    return {
        **{name: clean_value(Survey, name, setup.get(name, "")) for name in _TEXTS},
        "place": _cleaned(place, PLACE_FIELDS[place], setup.get("place", {})),
        "marks": marks,
        "sought": [
            Group(
                clean_value(Species, "name", sought["species"]),
                None if size is None else clean_value(Stratum, "size", size),
                clean_value(Stratum, "sex", sought.get("sex", "")),
            )
            for sought in setup.get("sought", ())
            for size in sought["sizes"]
        ],
        "bycatch": _species_names(setup.get("bycatch", [])),
        "days": {(day["date"], day.get("period", "")): day for day in days},
        "choices": [_decision(**choice) for choice in setup.get("choices", ())],
    }


def _species_names(names: object) -> set[str]:
    if not isinstance(names, list):
        raise BadValue("Its bycatch is not a list of species.")
    return {clean_value(Species, "name", name).casefold() for name in names}


def _only(values: dict[str, Any], names: Sequence[str]) -> None:
    if unknown := values.keys() - set(names):
        raise BadValue(f"It has {quoted(min(unknown))}, which this release does not know.")


def _cleaned(model: type[Model], names: Sequence[str], values: dict[str, Any]) -> dict[str, Any]:
    _only(values, names)
    return {name: clean_value(model, name, value) for name, value in values.items()}


def _decision(kind: str, **values: Any) -> choices.Decision:
    """A stored choice that is malformed would break its survey's report for good."""
    make = choices.KINDS[kind]
    hints = get_type_hints(make)
    decision = make(**values)
    sound = "uuid" not in values and all(_is(value, hints[key]) for key, value in values.items())
    match decision:
        case choices.MethodChoice():
            sound = sound and decision.method in estimators.METHODS
        case choices.PoolingChoice():
            sound = sound and decision.cuts == sorted(set(decision.cuts))
        case choices.OccasionChoice():
            sound = sound and decision.rule in choices.OCCASION_RULES
            _ = decision.date
        case choices.LeftOutChoice():
            clean_value(Choice, "subject", decision.target)
    if not sound:
        raise BadValue(f"Its choice of {kind} is malformed.")
    return decision


def _is(value: object, hint: object) -> bool:
    if hint is str:
        return isinstance(value, str) and "\0" not in value
    if hint == list[float]:
        return isinstance(value, list) and all(_is(item, float) for item in value)
    if value is None:
        return hint is not float
    return isinstance(value, int | float) and 0 <= value < 1e12


def apply_setup(data: SurveyData, setup: dict[str, Any], findings: Findings) -> SurveyData:
    fished = {(day.date, day.period) for day in data.days}
    every_day = [
        *data.days,
        *(Day(**day) for key, day in setup["days"].items() if key not in fished),
    ]
    groups = list(dict.fromkeys([*data.groups, *setup["sought"]]))
    species = {"", *(group.species for group in groups)}
    kept = [choice for choice in setup["choices"] if choice.species in species]
    for choice in setup["choices"]:
        if choice not in kept:
            findings.warn(f"No row has the species of the choice “{choice.text}” It was dropped.")
    # A choice that an option made outranks the file's.
    given = {type(choice) for choice in data.choices.decisions}
    decisions = (*(choice for choice in kept if type(choice) not in given), *data.choices.decisions)
    known = {mark.code.casefold() for mark in setup["marks"]}
    marks = [*setup["marks"], *(mark for mark in data.marks if mark.code.casefold() not in known)]
    place = (StreamSection if data.section else Lake)(**setup["place"])
    return replace(
        data,
        **{name: setup[name] for name in _TEXTS},
        marks=marks,
        days=sorted(every_day, key=lambda day: (day.date, day.period)),
        groups=groups,
        bycatch=frozenset(name for name in species if name.casefold() in setup["bycatch"]),
        choices=choices.Choices(decisions),
        measures=measures_of(place) if setup["place"] else data.measures,
        place_values=setup["place"],
    )
