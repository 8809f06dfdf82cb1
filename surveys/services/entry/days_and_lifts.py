"""Entering and correcting days, lifts and losses."""

import datetime as dt
from functools import cached_property
from typing import Any

from django.core.exceptions import ValidationError
from django.db.models import OuterRef, QuerySet, Subquery
from django.utils import timezone

from surveys.models import Catch, Design, Fate, GearLift, Mark, Period, SamplingDay, Stratum, Survey
from surveys.services.access import Actor
from surveys.services.db.prepared import prepared
from surveys.services.history import Recorder, editing
from surveys.services.survey_data.designs import TWO_PERIOD_DESIGNS
from surveys.services.survey_data.marks import default_mark_given, join_marks, split_marks

EARLIEST_DATE = dt.date(1850, 1, 1)


def date_problem(date: dt.date) -> str | None:
    if date > timezone.localdate():
        return f"{date.isoformat()} is in the future."
    if date < EARLIEST_DATE:
        return f"{date.isoformat()} is too long ago. Write the year with four digits."
    return None


def check_date(date: dt.date) -> None:
    if problem := date_problem(date):
        raise ValidationError({"date": problem})


@prepared
def _marks(survey: int) -> QuerySet[Any]:
    planning = SamplingDay.objects.filter(survey=survey, mark=OuterRef("code"))
    marks = Mark.objects.filter(survey=survey)
    return marks.annotate(first_planned=Subquery(planning.values("date")[:1]))


@prepared
def _first_given(survey: int) -> QuerySet[Mark, Any]:
    # One look into the index for each lift and mark, and no pass over the fish.
    given = Catch.objects.filter(lift=OuterRef("pk"), mark_given=OuterRef(OuterRef("code")))
    lifts = GearLift.objects.filter(day__survey=survey).order_by("day__date")
    giving = lifts.alias(one=Subquery(given.values("lift")[:1])).filter(one__isnull=False)
    first = Subquery(giving.values("day__date")[:1])
    return Mark.objects.filter(survey=survey).values_list("code", first)


class MarkCalendar:
    """When each of a survey's marks came into being."""

    def __init__(self, survey: Survey) -> None:
        marks = _marks(survey.pk)
        self.marks: dict[str, Mark] = {mark.code: mark for mark in marks}
        self.codes = list(self.marks)
        self._planned = {mark.code: mark.first_planned for mark in marks if mark.first_planned}
        self._survey = survey

    @cached_property
    def _first(self) -> dict[str, dt.date]:
        rows = ((code, on, self._planned.get(code)) for code, on in _first_given(self._survey.pk))
        return {code: min(filter(None, dates)) for code, *dates in rows if any(dates)}

    def given_before(self, date: dt.date, *, or_on: bool = False) -> list[str]:
        last = date if or_on else date - dt.timedelta(days=1)
        return [code for code in self.codes if self._first.get(code, dt.date.max) <= last]

    def problem(self, marks: str, date: dt.date, period: str = "") -> str | None:
        """Why no fish can carry these marks yet. A mark that no day gives may await its day."""
        for code in sorted(split_marks(marks)):
            if code not in self.marks:
                known = ", ".join(self.codes) or "none"
                return f"This survey has no mark {code}. Its marks: {known}."
            # The days mostly settle it, and spare the look at the fish.
            if self._planned.get(code, dt.date.max) <= date:
                continue
            first = self._first.get(code)
            if first is not None and first > date:
                return f"Mark {code} does not exist yet: it was first given on {first.isoformat()}."
            if first is None and (period, self.marks[code].period) == tuple(Period):
                return f"Mark {code} does not exist yet: it belongs to the recapture period."
        return None


def save_day(
    *, user: Actor, survey: Survey, day: SamplingDay | None = None, **values: Any
) -> SamplingDay:
    """Add a day or correct one. A new mark for the day goes to the fish that got the old."""
    summary = f"{'Edited' if day else 'Added'} the day {values.get('date') or day}"
    with editing(user=user, survey=survey, summary=summary) as recorder:
        return write_day(recorder, survey, day, values)


def write_day(
    recorder: Recorder, survey: Survey, day: SamplingDay | None, values: dict[str, Any]
) -> SamplingDay:
    if day:
        day.refresh_from_db()
    stored = {name: getattr(day, name) for name in ("date", "period", "mark")} if day else {}
    _check_day(survey, day, {"period": "", "mark": "", **stored, **values})
    if day is None:
        return recorder.create(SamplingDay(survey=survey, **values))
    recorder.update(day, **values)
    if day.mark != stored["mark"]:
        for catch in Catch.objects.filter(lift__day=day, fate=Fate.RELEASED):
            if catch.mark_given == default_mark_given(day_mark=stored["mark"], marks=catch.marks):
                given = default_mark_given(day_mark=day.mark, marks=catch.marks)
                recorder.update(catch, mark_given=given)
    return day


def _check_day(survey: Survey, day: SamplingDay | None, values: dict[str, Any]) -> None:
    check_date(values["date"])
    if survey.design in TWO_PERIOD_DESIGNS and not values["period"]:
        raise ValidationError({"period": "Say whether this is a marking or a recapture day."})
    if values["mark"] and not survey.marks.filter(code=values["mark"]).exists():
        raise ValidationError({"mark": f"This survey has no mark {values['mark']}."})
    twins = survey.days.filter(date=values["date"], period=values["period"])
    if (twins.exclude(pk=day.pk) if day else twins).exists():
        raise ValidationError({"date": "The survey has that day already. Add your lift to it."})


def delete_day(*, user: Actor, day: SamplingDay) -> None:
    with editing(user=user, survey=day.survey, summary=f"Deleted the day {day}") as recorder:
        for lift in day.lifts.all():
            erase_lift(recorder, lift)
        recorder.delete(day)


def write_lift(
    recorder: Recorder, day: SamplingDay, lift: GearLift | None, values: dict[str, Any]
) -> GearLift:
    if values.get("gear") and values["gear"].survey_id != day.survey_id:
        raise ValidationError({"gear": "That gear belongs to another survey."})
    pass_number = values.get("pass_number", lift.pass_number if lift else None)
    if day.survey.design == Design.REMOVAL and not pass_number:
        raise ValidationError({"pass_number": "A removal needs the number of each pass."})
    if lift is None:
        new = GearLift(day=day, **values)
        # Its fields' own validators cover its constraints, which would cost three queries each.
        new.full_clean(exclude=["day"], validate_constraints=False)
        recorder.create_many([new])
        return new
    return recorder.update(lift, **values)


def delete_lift(*, user: Actor, lift: GearLift) -> None:
    summary = f"Deleted a lift of {lift.day}: {lift}"
    with editing(user=user, survey=lift.day.survey, summary=summary) as recorder:
        erase_lift(recorder, lift)


def erase_lift(recorder: Recorder, lift: GearLift) -> None:
    for catch in lift.catches.all():
        recorder.delete(catch)
    recorder.delete(lift)


def save_loss(
    *,
    user: Actor,
    stratum: Stratum,
    date: dt.date,
    marks: str,
    loss: Catch | None = None,
    **values: Any,
) -> Catch:
    """A marked fish found dead, or taken by an angler: out of M, and in no catch."""
    survey, marks = stratum.survey, join_marks(split_marks(marks))
    summary = f"{'Edited' if loss else 'Recorded'} a loss of {stratum} on {date}"
    with editing(user=user, survey=survey, summary=summary) as recorder:
        check_date(date)
        tag = values.get("tag", loss.tag if loss else "")
        if not marks and not tag:
            raise ValidationError({"marks": "Only a marked fish is a loss. Name its mark or tag."})
        if tag and values.get("count", 1) > 1:
            raise ValidationError({"tag": "A tag belongs to a single fish."})
        if problem := MarkCalendar(survey).problem(marks, date):
            raise ValidationError({"marks": problem})
        values |= {"stratum": stratum, "date": date, "marks": marks}
        if loss is None and "uuid" in values:
            # A form that is sent twice records one loss.
            loss = losses_of(survey).filter(uuid=values["uuid"]).first()
        if loss is None:
            return recorder.create(Catch(fate=Fate.LOST, **values))
        values.pop("uuid", None)
        return recorder.update(loss, **values)


def losses_of(survey: Survey) -> QuerySet[Catch]:
    losses = Catch.objects.filter(stratum__survey=survey, fate=Fate.LOST)
    return losses.select_related("stratum__species").order_by("date", "pk")


def delete_catch(*, user: Actor, catch: Catch) -> None:
    with editing(user=user, survey=catch.stratum.survey, summary=f"Deleted {catch}") as recorder:
        recorder.delete(catch)
