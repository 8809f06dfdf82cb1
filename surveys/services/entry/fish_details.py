"""Weights, sample numbers and ages that are added at the desk, as when the scales are read."""

from typing import NamedTuple
from uuid import UUID

from django.core.exceptions import ValidationError

from surveys.models import Catch, GearLift, Survey
from surveys.services.access import Actor
from surveys.services.entry import rules
from surveys.services.entry.fields import Values, shown, values_of
from surveys.services.entry.writer import Writer, row_of
from surveys.services.history import editing
from surveys.services.survey_data.doubts import weight_looks_like_sum

DETAILS = ("weight", "batch_weight", "sample", "age")


class DetailEdit(NamedTuple):
    # The changed fields as the person saw them, and as they want them.
    seen: Values
    wanted: Values


class DetailErrors(Exception):
    def __init__(self, errors: dict[UUID, ValidationError]) -> None:
        super().__init__(errors)
        self.errors = errors


def may_be_sum(catch: Catch, survey: Survey, weight: float | None) -> bool:
    """Whether this weight, given for each of the row's fish, looks like that of them all."""
    return weight_looks_like_sum(
        count=catch.count,
        weight=weight,
        length=catch.length,
        size=catch.stratum.size,
        size_width=survey.size_width,
        length_unit=survey.length_unit,
        weight_unit=survey.weight_unit,
    )


def save_details(*, user: Actor, lift: GearLift, edits: dict[UUID, DetailEdit]) -> None:
    """Store every edit or none. Raises `DetailErrors`, by the id of each row at fault."""
    survey, errors = lift.day.survey, {}
    summary = f"Edited weights, samples or ages of {lift.day}: {lift}"
    with editing(user=user, survey=survey, summary=summary) as recorder:
        writer = Writer(recorder, survey, rules.Path.FORM)
        for uuid, edit in edits.items():
            try:
                _write_edit(writer, uuid, edit)
            except ValidationError as error:
                errors[uuid] = error
        if errors:
            raise DetailErrors(errors)


def _write_edit(writer: Writer, uuid: UUID, edit: DetailEdit) -> None:
    catch = row_of(writer.survey, "catch", uuid)
    if catch is None:
        raise ValidationError("Someone has deleted this row.")
    stored = values_of(catch)
    for name, wanted in edit.wanted.items():
        if shown(stored[name]) not in (shown(edit.seen[name]), shown(wanted)):
            message = f"Someone has made this {shown(stored[name])}. Save again to replace that."
            raise ValidationError({name: message})
    writer.write("catch", uuid, catch, stored | edit.wanted)
