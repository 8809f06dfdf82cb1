"""Mending a day that was entered under the wrong period, and joining it to its twin."""

import datetime as dt
from typing import Any
from uuid import uuid4

from django.core.exceptions import ValidationError

from surveys.models import Outcome, Receipt, SamplingDay
from surveys.services.access import Actor
from surveys.services.entry.days_and_lifts import change_marks_given, write_day
from surveys.services.entry.fields import Values
from surveys.services.entry.rules import Path
from surveys.services.history import Recorder, editing
from surveys.services.survey_data.choices import LeftOutChoice, load_choices


def twin_of(day: SamplingDay, *, date: dt.date, period: str) -> SamplingDay | None:
    """Return the other day that has this date and period."""
    return day.survey.days.filter(date=date, period=period).exclude(pk=day.pk).first()


def mend_day(*, user: Actor, day: SamplingDay, keep_marks: bool, **values: Any) -> SamplingDay:
    with editing(user=user, survey=day.survey, summary=f"Mended the day {day}") as recorder:
        return write_mended_day(recorder, day, values, Path.FORM, keep_marks=keep_marks)


def write_mended_day(
    recorder: Recorder, day: SamplingDay, values: Values, path: Path, *, keep_marks: bool
) -> SamplingDay:
    """Give the day these values, and return it, or the twin that now has its lifts.

    With `keep_marks`, its fish really got the marks that were entered. Otherwise they got the
    twin's mark, or where there is no twin, the `mark` among the values.
    """
    day.refresh_from_db()
    twin = twin_of(day, date=values.get("date", day.date), period=values.get("period", day.period))
    if twin is None:
        kept = {"mark": day.mark} if keep_marks else {}
        return write_day(recorder, day.survey, day, values | kept, path)
    _refuse_if_left_out(day, twin)
    if not keep_marks:
        change_marks_given(recorder, day, old=day.mark, new=twin.mark)
    for lift in day.lifts.all():
        recorder.update_checked(lift, day=twin)
    recorder.update(twin, **_joined(twin, vars(day) | values))
    if user := recorder.change.user:
        # A device that is out of reach may still send lifts of the day that goes.
        ids = {"uuid": uuid4(), "alias": day.uuid, "alias_of": twin.uuid}
        Receipt.objects.create(survey=day.survey, user=user, outcome=Outcome.APPLIED, **ids)
    recorder.delete(day)
    return twin


def _refuse_if_left_out(*days: SamplingDay) -> None:
    ids = {str(day.uuid) for day in days}
    for choice in load_choices(days[0].survey).decisions:
        if isinstance(choice, LeftOutChoice) and choice.target in ids:
            raise ValidationError(
                "The biologist has left one of these two days out, so they cannot be joined. "
                "Withdraw that choice first."
            )


def _joined(twin: SamplingDay, day: Values) -> Values:
    """Notes add up, and a temperature fills a gap or else goes into the notes."""
    values, notes = {}, [twin.notes, day["notes"]]
    reading = {name: day[name] for name in ("water_temperature", "temperature_unit")}
    if twin.water_temperature is None and day["water_temperature"] is not None:
        values = reading
    elif day["water_temperature"] not in (None, twin.water_temperature):
        notes.append("The water was also read as {:g} °{}.".format(*reading.values()))
    return values | {"notes": "\n".join(dict.fromkeys(filter(None, notes)))}
