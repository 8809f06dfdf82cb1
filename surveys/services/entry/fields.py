"""Days, lifts and catches as a device sees them: plain JSON values, checked on the way in."""

import datetime as dt
from dataclasses import dataclass
from typing import Any
from uuid import UUID

from django.core.exceptions import ValidationError
from django.db import models

from surveys.models import Catch, GearLift, SamplingDay
from surveys.models.local_time import LOCAL_TIME, LocalTimeField, spell_local_time
from surveys.services.survey_data.marks import join_marks, split_marks
from surveys.services.survey_data.stored_fields import CATCH_FIELDS, DAY_FIELDS, LIFT_FIELDS

Values = dict[str, Any]
Row = SamplingDay | GearLift | Catch

_TYPES: dict[type, type] = {
    LocalTimeField: dt.datetime,
    models.DateField: dt.date,
    models.FloatField: float,
    models.IntegerField: int,
    models.CharField: str,
    models.TextField: str,
}


def _typed(fields: "dict[str, models.Field[Any, Any]]") -> dict[str, tuple[type, Any]]:
    typed = {}
    for name, field in fields.items():
        kind = next(kind for base, kind in _TYPES.items() if isinstance(field, base))
        typed[name] = kind, str(field.get_default()) if kind is str else field.get_default()
    return typed


# Each field's type and its value when it is left out. Other rows are named by id or by name.
FIELDS: dict[str, dict[str, tuple[type, Any]]] = {
    "day": _typed(DAY_FIELDS),
    "lift": {"day": (UUID, None), "gear": (str, ""), **_typed(LIFT_FIELDS)},
    "catch": {
        "lift": (UUID, None),
        "date": (dt.date, None),
        "species": (str, ""),
        "size": (float, None),
        "sex": (str, ""),
        **_typed(CATCH_FIELDS),
    },
}
EXPECTED = {
    str: "text",
    int: "a whole number",
    float: "a number",
    dt.date: "a date such as 2021-05-31",
    dt.datetime: LOCAL_TIME,
    UUID: "a UUID",
}
ACTIONS = ("create", "update", "delete")


@dataclass(frozen=True)
class Operation:
    kind: str
    action: str
    row: UUID
    # The fields to set, and the whole row as the device last saw it.
    values: Values
    base: Values
    # The survey's setup as the device had it. Older devices leave some of it empty.
    length_unit: str
    weight_unit: str
    size_width: float
    # The device takes the species for bycatch. One that knows nothing of targets never does.
    bycatch: bool


def parse_operation(raw: Values) -> Operation:
    kind, action = raw.get("kind"), raw.get("action")
    if not isinstance(kind, str) or kind not in FIELDS or action not in ACTIONS:
        raise ValidationError("This server knows no such kind of entry.")
    return Operation(
        kind=kind,
        action=action,
        row=parse_value("row", UUID, raw.get("row")),
        values=_parse_values(kind, raw.get("values") or {}),
        base=_parse_values(kind, raw.get("base") or {}),
        length_unit=parse_value("length_unit", str, raw.get("length_unit") or ""),
        weight_unit=parse_value("weight_unit", str, raw.get("weight_unit") or ""),
        size_width=parse_value("size_width", float, raw.get("size_width") or 0),
        bycatch=raw.get("bycatch") is True,
    )


def with_defaults(kind: str, values: Values) -> Values:
    return {name: default for name, (_, default) in FIELDS[kind].items()} | values


def _parse_values(kind: str, raw: Any) -> Values:
    if not isinstance(raw, dict):
        raise ValidationError("The values must be an object.")
    values = {}
    for name, value in raw.items():
        if name == "id":
            continue
        if name not in FIELDS[kind]:
            raise ValidationError(f"A {kind} has no field “{name}”.")
        wanted, default = FIELDS[kind][name]
        absent = value is None and not default
        values[name] = default if absent else parse_value(name, wanted, value)
    if "marks" in values:
        values["marks"] = join_marks(split_marks(values["marks"]))
    return values


def parse_value(name: str, wanted: type, value: Any) -> Any:
    try:
        if isinstance(value, str):
            if wanted is dt.date:
                return dt.date.fromisoformat(value)
            if wanted is dt.datetime:
                return spell_local_time(value) if value else None
            if wanted is UUID:
                return UUID(value)
            if wanted is str:
                # PostgreSQL stores neither a NUL nor half of a surrogate pair.
                return value.replace("\0", "").encode(errors="replace").decode().strip()
        elif wanted in (int, float) and _is_number(value) and wanted(value) == value:
            return wanted(value)
    except (ValueError, OverflowError):
        pass
    raise ValidationError({name: f"This must be {EXPECTED[wanted]}."})


def _is_number(value: Any) -> bool:
    return type(value) in (int, float) and abs(value) < 1e12


def values_of(row: Row) -> Values:
    if isinstance(row, SamplingDay):
        return {name: getattr(row, name) for name in FIELDS["day"]}
    if isinstance(row, GearLift):
        related = {"day": row.day.uuid, "gear": row.gear.name if row.gear else ""}
        kind = "lift"
    else:
        stratum, kind = row.stratum, "catch"
        related = {"lift": row.lift.uuid if row.lift else None, "species": stratum.species.name}
        related |= {"size": stratum.size, "sex": stratum.sex}
    return {name: related[name] if name in related else getattr(row, name) for name in FIELDS[kind]}


def field_label(name: str) -> str:
    return {"pass_number": "pass"}.get(name, name.replace("_", " "))


def shown(value: object) -> str:
    """Return a field's value as a message quotes it."""
    if value is None or value == "":
        return "empty"
    return f"{value:g}" if isinstance(value, float) else str(value)


def error_text(error: ValidationError) -> str:
    if not hasattr(error, "error_dict"):
        return " ".join(error.messages)
    return " ".join(
        ("" if name == "__all__" else f"{field_label(name).capitalize()}: ") + " ".join(messages)
        for name, messages in error.message_dict.items()
    )
