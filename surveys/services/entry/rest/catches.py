"""The days, lifts and catches of one survey."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any
from uuid import UUID

from django.core.exceptions import ValidationError
from django.db.models import QuerySet

from surveys.models import Catch, Fate, GearLift, SamplingDay, Status, Survey
from surveys.services.access import Visitor
from surveys.services.db.case_folding import first_named
from surveys.services.entry.days_and_lifts import timed_effort
from surveys.services.entry.fields import Row, Values, values_of, with_defaults
from surveys.services.entry.rest.base import Clash, Store, differing
from surveys.services.entry.rest.places_and_species import known_species
from surveys.services.entry.rules import Path, mark_to_store, size_to_store
from surveys.services.entry.writer import Writer, row_of, rows_of, spelled
from surveys.services.history import SurveyLocked, editing


class RowStore(Store[Row]):
    plural: str

    def __init__(self, visitor: Visitor, survey: Survey) -> None:
        super().__init__(visitor)
        self.survey = survey

    def visible(self) -> list[QuerySet[Any]]:
        return [rows_of(self.survey, self.noun)]

    def _whole_row(self, values: Values, stored: Values) -> Values:
        """Return every field's value, with names as `values_of` would spell them."""
        return spelled(with_defaults(self.noun, stored | values), self.writer.calendar)

    def _check(self, values: Values) -> None:
        """Name the field at fault, where the writer would speak as to a device."""

    def _differences(self, row: Row, values: Values) -> list[str]:
        return differing(self._whole_row(values, {}), values_of(row))

    @contextmanager
    def _writing(self, summary: str, *, even_if_approved: bool = False) -> Iterator[None]:
        with editing(
            user=self.user,
            survey=self.survey,
            summary=f"{summary} through the API",
            even_if_approved=even_if_approved,
        ) as recorder:
            self.writer = Writer(recorder, self.survey, Path.API)
            yield

    @contextmanager
    def _adding(self) -> Iterator[None]:
        # A resend changes nothing, so it succeeds after approval too.
        with self._writing(f"Added {self.plural}", even_if_approved=True):
            self._catches: list[Catch] = []
            yield
            self.writer.recorder.create_many(self._catches)

    def _add(self, uuid: UUID, values: Values) -> None:
        if self.survey.status == Status.APPROVED:
            raise SurveyLocked
        values = self._whole_row(values, {})
        self._check(values)
        if self.noun == "catch":
            self._catches.append(self.writer.new_catch(uuid, values))
        else:
            self.writer.write(self.noun, uuid, None, values)

    @contextmanager
    def _holding(self, uuid: UUID) -> Iterator[Row]:
        with self._writing(f"Edited a {self.noun}"):
            yield self.get(uuid)

    def _edit(self, row: Row, values: Values) -> None:
        values = self._whole_row(values, values_of(row))
        self._check(values)
        self.writer.write(self.noun, row.uuid, row, values)

    def delete(self, uuid: UUID, versions: Collection[int] | None, *, cascade: bool) -> None:
        with self._writing(f"Deleted a {self.noun}"):
            row = self.get(uuid)
            self._refuse_stale(row, versions)
            if not cascade and not isinstance(row, Catch):
                parts = row.lifts if isinstance(row, SamplingDay) else row.catches
                if parts.exists():
                    raise Clash(
                        f"This {self.noun} is not empty. Add ?cascade=true to delete it with "
                        "all that it holds."
                    )
            self.writer.erase(row)


class DayStore(RowStore):
    noun, plural, models = "day", "days", (SamplingDay,)

    def _add(self, uuid: UUID, values: Values) -> None:
        twin = self.survey.days.filter(date=values["date"], period=values.get("period", "")).first()
        if twin:
            raise Clash({"date": f"The survey has that day already, with the id {twin.uuid}."})
        super()._add(uuid, values)


class LiftStore(RowStore):
    noun, plural, models = "lift", "lifts", (GearLift,)

    def _whole_row(self, values: Values, stored: Values) -> Values:
        values = super()._whole_row(values, stored)
        gear = first_named(self.survey.gear.all(), name=values["gear"])
        return values | {"gear": gear.name} if gear else values

    def _differences(self, row: Row, values: Values) -> list[str]:
        assert isinstance(row, GearLift)
        if values.get("effort") is None:
            values = values | {"effort": timed_effort(row)}
        return super()._differences(row, values)

    def _check(self, values: Values) -> None:
        if self.writer.find("day", values["day"]) is None:
            raise ValidationError({"day": "This survey has no day with this id."})


class CatchStore(RowStore):
    noun, plural, models = "catch", "catches", (Catch,)

    def __init__(self, visitor: Visitor, survey: Survey) -> None:
        super().__init__(visitor, survey)
        self._species = cache(known_species)
        self._has_lift = cache(lambda uuid: row_of(survey, "lift", uuid) is not None)

    def _whole_row(self, values: Values, stored: Values) -> Values:
        row = super()._whole_row(values, stored)
        return row | {"species": self._species(row["species"]).name}

    def _differences(self, row: Row, values: Values) -> list[str]:
        return differing(
            self._corrected(self._whole_row(values, {})), self._corrected(values_of(row))
        )

    def _corrected(self, row: Values) -> Values:
        width = self.survey.size_width
        return row | {
            "size": size_to_store(size=row["size"], length=row["length"], width=width),
            "mark_given": mark_to_store(fate=row["fate"], mark_given=row["mark_given"]),
        }

    def _check(self, values: Values) -> None:
        if values["fate"] == Fate.LOST:
            return
        if values["lift"] is None:
            raise ValidationError({"lift": "A fish that was caught needs its lift's id."})
        if not self._has_lift(values["lift"]):
            raise ValidationError({"lift": "This survey has no lift with this id."})
        if values["date"]:
            raise ValidationError({"date": "Only a loss has a date. A catch has its lift's."})
