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
from surveys.services.entry.fields import Row, Values, values_of, with_defaults
from surveys.services.entry.rest.base import Clash, Store, differing
from surveys.services.entry.rest.places_and_species import known_species
from surveys.services.entry.writer import Writer, row_of, rows_of
from surveys.services.history import SurveyLocked, editing
from surveys.services.survey_data.marks import join_marks, split_marks
from surveys.services.survey_data.size_groups import size_group


class RowStore(Store[Row]):
    plural: str

    def __init__(self, visitor: Visitor, survey: Survey) -> None:
        super().__init__(visitor)
        self.survey = survey

    def visible(self) -> list[QuerySet[Any]]:
        return [rows_of(self.survey, self.noun)]

    def _as_stored(self, values: Values, stored: Values) -> Values:
        """The whole row, in the spelling that `values_of` would give it."""
        return with_defaults(self.noun, stored | values)

    def _check(self, values: Values) -> None:
        """Name the field at fault, where the writer would speak as to a device."""

    def _differences(self, row: Row, values: Values) -> list[str]:
        return differing(self._as_stored(values, {}), values_of(row))

    @contextmanager
    def _writing(self, summary: str, *, even_if_approved: bool = False) -> Iterator[None]:
        with editing(
            user=self.user,
            survey=self.survey,
            summary=f"{summary} through the API",
            even_if_approved=even_if_approved,
        ) as recorder:
            self.writer = Writer(recorder, self.survey)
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
        values = self._as_stored(values, {})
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
        values = self._as_stored(values, values_of(row))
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

    def _as_stored(self, values: Values, stored: Values) -> Values:
        values = super()._as_stored(values, stored)
        gear = first_named(self.survey.gear.all(), name=values["gear"])
        return values | {"gear": gear.name} if gear else values

    def _check(self, values: Values) -> None:
        if self.writer.find("day", values["day"]) is None:
            raise ValidationError({"day": "This survey has no day with this id."})


class CatchStore(RowStore):
    noun, plural, models = "catch", "catches", (Catch,)

    def __init__(self, visitor: Visitor, survey: Survey) -> None:
        super().__init__(visitor, survey)
        self._species = cache(known_species)
        self._has_lift = cache(lambda uuid: row_of(survey, "lift", uuid) is not None)

    def _as_stored(self, values: Values, stored: Values) -> Values:
        row, width = super()._as_stored(values, stored), self.survey.size_width
        size = None if row["size"] is None else size_group(row["size"], width)
        if row["length"] is not None:
            group = size_group(row["length"], width)
            if size not in (None, group, stored.get("size")):
                message = f"A fish of length {row['length']:g} is in the group from {group:g}."
                raise ValidationError({"size": message})
            size = group
        species = self._species(row["species"]).name
        return row | {
            "size": size,
            "species": species,
            "marks": join_marks(split_marks(row["marks"])),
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
        if values["mark_given"] and values["fate"] == Fate.DEAD:
            raise ValidationError({"mark_given": "A dead fish is not released with a mark."})
