"""When each of a stored survey's marks came into being."""

import datetime as dt
from collections.abc import Iterator
from functools import cached_property

from django.db.models import OuterRef, Subquery

from surveys.models import Catch, GearLift, Period, Survey
from surveys.services.entry.rules import RuleFault, early_mark_faults, unknown_mark_fault
from surveys.services.survey_data.marks import split_marks


class MarkCalendar:
    """Asks the database only what it must: most fish are unmarked, or have a day's mark."""

    def __init__(self, survey: Survey) -> None:
        self._survey = survey

    @cached_property
    def _periods(self) -> dict[str, str]:
        return dict(self._survey.marks.values_list("code", "period"))

    @property
    def codes(self) -> list[str]:
        return list(self._periods)

    @cached_property
    def _first_planned(self) -> dict[str, dt.date]:
        return dict(self._survey.days.order_by("-date").values_list("mark", "date"))

    @cached_property
    def _first_given(self) -> dict[str, dt.date]:
        # One look into the index for each lift and mark, and no pass over the fish.
        given = Catch.objects.filter(lift=OuterRef("pk"), mark_given=OuterRef(OuterRef("code")))
        lifts = GearLift.objects.filter(day__survey=self._survey).order_by("day__date")
        giving = lifts.alias(one=Subquery(given.values("lift")[:1])).filter(one__isnull=False)
        found = self._survey.marks.values_list("code", Subquery(giving.values("day__date")[:1]))
        rows = ((code, on, self._first_planned.get(code)) for code, on in found)
        return {code: min(filter(None, dates)) for code, *dates in rows if any(dates)}

    def given_before(self, date: dt.date, *, or_on: bool = False) -> list[str]:
        last = date if or_on else date - dt.timedelta(days=1)
        return [code for code in self.codes if self._first_given.get(code, dt.date.max) <= last]

    def faults(self, marks: str, date: dt.date, period: str = "") -> Iterator[RuleFault]:
        """Why no fish can carry these marks on this date."""
        for code in sorted(split_marks(marks)):
            if code not in self._periods:
                yield unknown_mark_fault("marks", code, self.codes)
            elif self._first_planned.get(code, dt.date.max) > date:
                first = self._first_given.get(code)
                yield from early_mark_faults(code, seen=date, first_given=first)
                if not first and (period, self._periods[code]) == tuple(Period):
                    message = f"Mark {code} does not exist yet: it belongs to the recapture period."
                    yield RuleFault("marks", message)
