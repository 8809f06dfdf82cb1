"""Operations that change more than one row: making a species a target, and mending a day."""

from collections.abc import Callable

from django.core.exceptions import ValidationError

from surveys.models import SamplingDay
from surveys.services.entry.fields import (
    Values,
    field_label,
    parse_operation,
    parse_value,
    shown,
    values_of,
)
from surveys.services.entry.mend_day import write_mended_day
from surveys.services.entry.rules import Path
from surveys.services.entry.writer import Writer
from surveys.services.setup.species import find_or_add_species
from surveys.services.setup.strata import SpeciesPlan, add_strata, set_bycatch
from surveys.services.setup.survey import plan_species


def make_target(writer: Writer, raw: Values) -> None:
    survey, values = writer.survey, raw.get("values")
    if not isinstance(values, dict):
        raise ValidationError("The values must be an object.")
    name = parse_value("species", str, values.get("species"))
    if not 0 < len(name) <= 100:
        raise ValidationError({"species": "Name the species, in up to 100 letters."})
    species = find_or_add_species(writer.recorder, name)
    set_bycatch(writer.recorder, survey, species, False)
    if values.get("smallest") is not None:
        sizes = {end: parse_value(end, float, values.get(end)) for end in ("smallest", "largest")}
        if sizes["smallest"] < 0:
            raise ValidationError({"smallest": "A size cannot be negative."})
        plan = plan_species(species, **sizes, unit=survey.length_unit, width=survey.size_width)
        add_strata(writer.recorder, survey, plan)
    elif not survey.strata.filter(species=species).exists():
        # Without a stratum it is not in the survey, and its first fish would come as bycatch.
        add_strata(writer.recorder, survey, SpeciesPlan(species, [None]))


def mend_day(writer: Writer, raw: Values) -> None:
    keep_marks, seen = raw.get("keep_marks"), raw.get("lifts")
    if not isinstance(keep_marks, bool) or not isinstance(seen, list):
        raise ValidationError("A mend names the day's lifts, and says whether marks are kept.")
    edit = parse_operation(raw | {"kind": "day", "action": "update"})
    if edit.values.get("date", True) is None:
        raise ValidationError({"date": "A day needs a date."})
    day = writer.find("day", edit.row)
    if not isinstance(day, SamplingDay):
        raise ValidationError("The day is not stored: it was refused, held or deleted.")
    if any(str(uuid) not in seen for uuid in day.lifts.values_list("uuid", flat=True)):
        # That boat may really have fished on that date, in that period or with that mark.
        raise ValidationError(
            "Someone else has entered a lift on this day. Discard this change, look at the day, "
            "and make it again if it is true of every lift. Otherwise move your lifts to "
            "another day."
        )
    stored = values_of(day)
    for name in edit.values.keys() & edit.base.keys():
        if stored[name] not in (edit.base[name], edit.values[name]):
            raise ValidationError(
                f"Someone else changed the day's {field_label(name)} to {shown(stored[name])}. "
                "Discard this change, look at the day, and make it again if it is still right."
            )
    mended = write_mended_day(writer.recorder, day, edit.values, Path.SYNC, keep_marks=keep_marks)
    # An alias that this batch has made has no stored receipt yet, so it is redirected here.
    for old in {day.uuid, *(old for old, new in writer.aliases.items() if new == day.uuid)}:
        writer.aliases[old] = mended.uuid


SURVEY_ACTIONS: dict[str, Callable[[Writer, Values], None]] = {
    "target": make_target,
    "mend": mend_day,
}
