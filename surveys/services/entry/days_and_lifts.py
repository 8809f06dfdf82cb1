"""Entering and correcting days, lifts and losses."""

import datetime as dt
from collections.abc import Iterator
from typing import Any

from django.core.exceptions import ValidationError
from django.db.models import QuerySet

from surveys.models import Catch, Fate, GearLift, SamplingDay, Stratum, Survey
from surveys.services.access import Actor
from surveys.services.entry import rules
from surveys.services.entry.fields import Values, values_of, with_defaults
from surveys.services.entry.mark_calendar import MarkCalendar
from surveys.services.entry.rules import Path, RuleFault
from surveys.services.history import Recorder, editing
from surveys.services.setup.strata import drop_emptied_strata
from surveys.services.survey_data.marks import default_mark_given, spell_mark, spell_marks


def save_day(
    *, user: Actor, survey: Survey, day: SamplingDay | None = None, **values: Any
) -> SamplingDay:
    """Add a day or correct one. A new mark for the day goes to the fish that got the old."""
    summary = f"{'Edited' if day else 'Added'} the day {values.get('date') or day}"
    with editing(user=user, survey=survey, summary=summary) as recorder:
        return write_day(recorder, survey, day, values, Path.FORM)


def write_day(
    recorder: Recorder, survey: Survey, day: SamplingDay | None, values: Values, path: Path
) -> SamplingDay:
    if day:
        day.refresh_from_db()
    stored, codes = values_of(day) if day else {}, MarkCalendar(survey).codes
    if values.get("mark"):
        values = values | {"mark": spell_mark(values["mark"], codes)}
    whole = with_defaults("day", stored | values)
    had = list(_day_faults(survey, stored, codes)) if day else []
    rules.enforce(_day_faults(survey, whole, codes), path, stored=had)
    twins = survey.days.filter(date=whole["date"], period=whole["period"])
    if (twins.exclude(pk=day.pk) if day else twins).exists():
        raise ValidationError({"date": "The survey has that day already. Add your lift to it."})
    if day is None:
        return recorder.create(SamplingDay(survey=survey, **values))
    recorder.update(day, **values)
    change_marks_given(recorder, day, old=stored["mark"], new=day.mark)
    return day


def change_marks_given(recorder: Recorder, day: SamplingDay, *, old: str, new: str) -> None:
    for catch in catches_given(day, old) if old != new else ():
        recorder.update(catch, mark_given=default_mark_given(day_mark=new, marks=catch.marks))


def catches_given(day: SamplingDay, mark: str) -> list[Catch]:
    """Return the day's rows that got this mark as a matter of course. Bycatch gets none."""
    released = Catch.objects.filter(lift__day=day, fate=Fate.RELEASED)
    bycatch = day.survey.bycatch.values("species")
    return [
        catch
        for catch in released.exclude(stratum__species__in=bycatch, mark_given="")
        if catch.mark_given == default_mark_given(day_mark=mark, marks=catch.marks)
    ]


def _day_faults(survey: Survey, day: Values, codes: list[str]) -> Iterator[RuleFault]:
    yield from rules.date_faults(day["date"])
    yield from rules.day_faults(survey.design, period=day["period"])
    if day["mark"] and day["mark"] not in codes:
        yield rules.unknown_mark_fault("mark", day["mark"], codes)


def delete_day(*, user: Actor, day: SamplingDay) -> None:
    with editing(user=user, survey=day.survey, summary=f"Deleted the day {day}") as recorder:
        for lift in day.lifts.all():
            erase_lift(recorder, lift)
        recorder.delete(day)


def write_lift(
    recorder: Recorder, day: SamplingDay, lift: GearLift | None, values: Values, path: Path
) -> GearLift:
    if values.get("gear") and values["gear"].survey_id != day.survey_id:
        raise ValidationError({"gear": "That gear belongs to another survey."})
    design, stored_pass = day.survey.design, lift.pass_number if lift else None
    had = list(rules.lift_faults(design, pass_number=stored_pass)) if lift else []
    faults = rules.lift_faults(design, pass_number=values.get("pass_number", stored_pass))
    rules.enforce(faults, path, stored=had)
    values = _with_details_checked(lift, values)
    if lift is None:
        new = GearLift(day=day, **values)
        # Its fields' own validators cover its constraints, which would cost three queries each.
        new.full_clean(exclude=["day"], validate_constraints=False)
        recorder.create_many([new])
        return new
    return recorder.update(lift, **values)


def _with_details_checked(lift: GearLift | None, values: Values) -> Values:
    """Return the values, with the effort that the times give unless one was typed."""
    names = ("latitude", "longitude", "set_at", "pulled_at")
    whole = {
        name: values.get(name, getattr(lift, name, None)) for name in (*names, "gear", "effort")
    }
    details = {name: whole[name] for name in names}
    rules.enforce(rules.lift_detail_faults(**details), Path.FORM)
    followed_times = lift and whole["effort"] == lift.effort == timed_effort(lift)
    if whole["effort"] is None or followed_times:
        return values | {"effort": timed_effort(GearLift(**whole))}
    return values


def timed_effort(lift: GearLift) -> float | None:
    unit = lift.gear.effort_unit if lift.set_at and lift.gear else ""
    return rules.effort_from_times(set_at=lift.set_at, pulled_at=lift.pulled_at, unit=unit)


def delete_lift(*, user: Actor, lift: GearLift) -> None:
    summary = f"Deleted a lift of {lift.day}: {lift}"
    with editing(user=user, survey=lift.day.survey, summary=summary) as recorder:
        erase_lift(recorder, lift)


def erase_lift(recorder: Recorder, lift: GearLift) -> None:
    erase_catches(recorder, list(lift.catches.select_related("stratum")))
    recorder.delete(lift)


def erase_catches(recorder: Recorder, catches: list[Catch]) -> None:
    strata = [catch.stratum for catch in catches]
    for catch in catches:
        recorder.delete(catch)
    drop_emptied_strata(recorder, strata)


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
    survey = stratum.survey
    summary = f"{'Edited' if loss else 'Recorded'} a loss of {stratum} on {date}"
    with editing(user=user, survey=survey, summary=summary) as recorder:
        calendar, stored = MarkCalendar(survey), values_of(loss) if loss else {}
        values |= {"date": date, "marks": spell_marks(marks, calendar.codes), "fate": Fate.LOST}
        had = list(loss_faults(stored, calendar)) if loss else []
        faults = loss_faults(with_defaults("catch", stored | values), calendar)
        rules.enforce(faults, Path.FORM, stored=had)
        values |= {"stratum": stratum, "mark_given": ""}
        if loss is None and "uuid" in values:
            # A form that is sent twice records one loss.
            loss = losses_of(survey).filter(uuid=values["uuid"]).first()
        if loss is None:
            return recorder.create(Catch(**values))
        values.pop("uuid", None)
        left = loss.stratum
        recorder.update(loss, **values)
        drop_emptied_strata(recorder, [left])
        return loss


def loss_faults(loss: Values, calendar: MarkCalendar) -> Iterator[RuleFault]:
    yield from rules.date_faults(loss["date"])
    yield from fish_faults(loss, calendar, loss["date"])


def fish_faults(
    fish: Values, calendar: MarkCalendar, date: dt.date, period: str = ""
) -> Iterator[RuleFault]:
    """What is wrong with a catch or a loss of this date in a stored survey."""
    names = ("fate", "marks", "mark_given", "tag", "count")
    yield from rules.catch_faults(**{name: fish[name] for name in names})
    weights = ("count", "weight", "batch_weight")
    yield from rules.weight_faults(**{name: fish[name] for name in weights})
    yield from calendar.faults(fish["marks"], date, period)
    given = rules.mark_to_store(fate=fish["fate"], mark_given=fish["mark_given"])
    if given and given not in calendar.codes:
        yield rules.unknown_mark_fault("mark_given", given, calendar.codes)


def losses_of(survey: Survey) -> QuerySet[Catch]:
    losses = Catch.objects.filter(stratum__survey=survey, fate=Fate.LOST)
    return losses.select_related("stratum__species").order_by("date", "pk")


def delete_catch(*, user: Actor, catch: Catch) -> None:
    with editing(user=user, survey=catch.stratum.survey, summary=f"Deleted {catch}") as recorder:
        erase_catches(recorder, [catch])
