"""One operation against what is stored. The last writer never wins by being last."""

from django.core.exceptions import ValidationError

from surveys.models import GearLift, SamplingDay
from surveys.services.entry.days_and_lifts import timed_effort
from surveys.services.entry.fields import (
    Operation,
    Row,
    Values,
    field_label,
    shown,
    values_of,
    with_defaults,
)
from surveys.services.entry.rules import mark_to_store
from surveys.services.entry.writer import Writer, spelled
from surveys.services.survey_data.size_groups import size_group, spans_groups
from surveys.services.survey_data.stored_fields import LIFT_FIELDS


class Conflict(Exception):
    """Both sides are valid, so a person must choose."""


def check_unit(writer: Writer, operation: Operation) -> None:
    """Setup refuses a change that would misstate stored fish, but cannot see unsent ones."""
    survey, values = writer.survey, operation.values
    units = [(operation.length_unit, survey.length_unit)]
    if values.get("weight") or values.get("batch_weight"):
        units.append((operation.weight_unit, survey.weight_unit))
    for entered, unit in units:
        if entered not in ("", unit):
            raise ValidationError(
                f"This was entered in “{entered}”, and the survey now uses “{unit}”."
            )
    size, old, new = values.get("size"), operation.size_width, survey.size_width
    if size is None or (operation.base | values).get("length"):
        return
    if old > 0 and spans_groups(size, size_group(size, old) + old, new):
        raise ValidationError(
            f"This was counted in size groups {old:g} wide, and the survey's are now {new:g} "
            "wide. Change the width back under Setup, or mend the size."
        )


def join_same_day(writer: Writer, operation: Operation) -> SamplingDay | None:
    """Where another boat made this day first, send this boat's lifts to that one."""
    if (operation.kind, operation.action) != ("day", "create") or writer.find("day", operation.row):
        return None
    values = with_defaults("day", operation.values)
    twin = writer.survey.days.filter(date=values["date"], period=values["period"]).first()
    if twin:
        writer.aliases[operation.row] = twin.uuid
    return twin


def apply_operation(writer: Writer, operation: Operation, *, overrule: bool = False) -> None:
    """Raises `Conflict` unless `overrule`, or ValidationError where it cannot be stored at all."""
    check_unit(writer, operation)
    kind, row = operation.kind, writer.find(operation.kind, operation.row)
    if row is None:
        if operation.action == "update" and not overrule:
            raise Conflict(f"Someone else deleted this {kind}.")
        if operation.action != "delete":
            values = with_defaults(kind, operation.base | operation.values)
            writer.write(kind, operation.row, None, values, bycatch=operation.bycatch)
        return
    stored = _corrected(values_of(row))
    base = _corrected(_as_stored(writer, operation.base))
    offered = _as_stored(writer, operation.values)
    if isinstance(row, GearLift) and row.effort and row.effort == timed_effort(row):
        # Its times gave the effort, which the device may know nothing of.
        base |= {"effort": row.effort} if base else {}
        if offered.get("effort", 0) is None:
            del offered["effort"]
    if operation.action == "delete":
        if not overrule:
            _refuse_to_delete_unseen(row, stored, base)
        writer.erase(row)
        return
    if operation.action == "update":
        base = with_defaults(kind, base)
        if base.get("length") is not None and base["length"] == stored["length"]:
            # The length decided the size, which the device may now set as it clears the length.
            base["size"] = stored["size"]
        if "fate" in offered and operation.base.get("mark_given") and not base["mark_given"]:
            # The device still has the mark that was left out while the fish was taken for dead.
            offered.setdefault("mark_given", operation.base["mark_given"])
    elif kind == "catch":
        offered = _corrected(offered)
    elif kind == "day":
        base, offered = _day_made_twice(stored, with_defaults(kind, offered))
    elif kind == "lift":
        # An import of the device's file made it first, without what a catch file cannot hold.
        blank = with_defaults(kind, {})
        base = {name: blank[name] for name in LIFT_FIELDS if name not in ("effort", "pass_number")}
    clashes = [
        name
        for name, value in offered.items()
        if stored[name] != value and (name not in base or stored[name] != base[name])
    ]
    if clashes and not overrule:
        raise Conflict(
            " ".join(
                f"The {field_label(name)} is stored as {shown(stored[name])}, and this entry "
                f"makes it {shown(offered[name])}."
                for name in clashes
            )
        )
    writer.write(kind, row.uuid, row, stored | offered, bycatch=operation.bycatch)


def steps_already_stored(writer: Writer, row: Row, steps: list[Operation]) -> int:
    """How many of a row's operations, from its creation, lead to what is stored.

    An import of the device's file stores the outcome of them all. One by one, each but the last
    would pass for a conflict.
    """
    stored, values, reached = _corrected(values_of(row)), with_defaults(steps[0].kind, {}), 0
    for number, step in enumerate(steps, 1):
        values |= step.values
        outcome = _corrected(_as_stored(writer, values))
        if step.action != "delete" and outcome.items() <= stored.items():
            reached = number
    return reached


def _as_stored(writer: Writer, values: Values) -> Values:
    """Another name for the same day, species or mark is no difference."""
    values = spelled(values, writer.calendar)
    if values.get("day"):
        values["day"] = writer.real_day(values["day"])
    if values.get("species") and (species := writer.species(values["species"])):
        values["species"] = species.name
    if values.get("length") is not None:
        values.pop("size", None)
    return values


def _corrected(values: Values) -> Values:
    """A mark that the rules leave out is no difference."""
    if not values.keys() >= {"fate", "mark_given"}:
        return values
    given = mark_to_store(fate=values["fate"], mark_given=values["mark_given"])
    return values | {"mark_given": given}


def _day_made_twice(stored: Values, offered: Values) -> tuple[Values, Values]:
    """Notes add up, and a temperature fills a gap. Two marks or two temperatures conflict."""
    notes = stored["notes"]
    if offered["notes"] not in notes:
        notes = f"{notes}\n{offered['notes']}".strip()
    merged = {"mark": offered["mark"], "notes": notes}
    base = {"notes": stored["notes"]}
    if offered["water_temperature"] is not None:
        reading = ("water_temperature", "temperature_unit")
        merged |= {name: offered[name] for name in reading}
        if stored["water_temperature"] is None:
            base |= {name: stored[name] for name in reading}
    return base, merged


def _refuse_to_delete_unseen(row: Row, stored: Values, base: Values) -> None:
    # A device deletes a lift's catches first, so any that remain are ones that it never saw.
    if isinstance(row, GearLift) and row.catches.exists():
        raise Conflict("Someone else has entered fish in this lift.")
    if isinstance(row, SamplingDay) and row.lifts.exists():
        raise Conflict("Someone else has entered a lift on this day.")
    changed = [name for name, value in base.items() if stored[name] != value]
    if changed:
        now = ", ".join(f"the {field_label(name)} to {shown(stored[name])}" for name in changed)
        raise Conflict(f"Someone else changed {now}.")
