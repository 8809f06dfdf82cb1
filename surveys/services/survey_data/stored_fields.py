"""The fields of a day, a lift and a catch. The models declare them, and all else follows.

A new optional field needs its model, a migration, and an attribute on its class in `types` (and
on the reader's `Row`, for a catch). Sync, the API, import, export and snapshots then carry it.
"""

from operator import attrgetter
from typing import Any

from django.db.models import Field, Model

from surveys.models import Catch, GearLift, SamplingDay


def _plain_fields(model: type[Model], *left_out: str) -> "dict[str, Field[Any, Any]]":
    return {
        field.name: field
        for field in model._meta.fields
        if not field.is_relation and field.name not in ("id", "uuid", "version", *left_out)
    }


DAY_FIELDS = _plain_fields(SamplingDay)
LIFT_FIELDS = _plain_fields(GearLift)
# Without the date, which only a loss has of its own.
CATCH_FIELDS = _plain_fields(Catch, "date")
# What is known of a row's fish beyond their number, marks and fate.
MEASURED_FIELDS = [
    name for name in CATCH_FIELDS if name not in ("marks", "mark_given", "fate", "count", "notes")
]
# The values of `CATCH_FIELDS` on a `Fish`, whose count is `number` because a tuple has `count()`.
catch_values = attrgetter(*("number" if name == "count" else name for name in CATCH_FIELDS))
