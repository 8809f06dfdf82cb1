"""Stores days, lifts and catches that come as plain values, under the rules of entry."""

from functools import cached_property
from typing import Any
from uuid import UUID

from django.core.exceptions import ValidationError
from django.db.models import QuerySet

from surveys.models import Catch, Fate, Gear, GearLift, SamplingDay, Sex, Species, Stratum, Survey
from surveys.services.db.case_folding import first_named
from surveys.services.db.prepared import prepared
from surveys.services.entry import days_and_lifts
from surveys.services.entry.fields import Row, Values
from surveys.services.history import Recorder
from surveys.services.setup.species import find_or_add_species, find_species
from surveys.services.setup.survey import find_or_add_stratum
from surveys.services.survey_data.size_groups import size_group

OWN_CATCH_FIELDS = ("marks", "mark_given", "fate", "count", "length", "weight", "tag", "notes")


def rows_of(survey: Survey | int, kind: str) -> QuerySet[Any]:
    if kind == "day":
        return SamplingDay.objects.filter(survey=survey)
    if kind == "lift":
        return GearLift.objects.filter(day__survey=survey).select_related("day", "gear")
    return Catch.objects.filter(stratum__survey=survey).select_related("stratum__species", "lift")


@prepared
def _day(survey: int, uuid: UUID) -> QuerySet[Any]:
    return rows_of(survey, "day").filter(uuid=uuid)


@prepared
def _lift(survey: int, uuid: UUID) -> QuerySet[Any]:
    return rows_of(survey, "lift").filter(uuid=uuid)


@prepared
def _catch(survey: int, uuid: UUID) -> QuerySet[Any]:
    return rows_of(survey, "catch").filter(uuid=uuid).select_related("lift__day")


def row_of(survey: Survey, kind: str, uuid: UUID) -> Any:
    found = {"day": _day, "lift": _lift, "catch": _catch}[kind](survey.pk, uuid)
    return found[0] if found else None


@prepared
def _known_stratum(survey: int, name: str, size: float | None, sex: str) -> QuerySet[Stratum]:
    strata = Stratum.objects.select_related("species")
    return strata.filter(survey=survey, species__name=name, size=size, sex=sex)


class Writer:
    def __init__(self, recorder: Recorder, survey: Survey) -> None:
        self.recorder, self.survey = recorder, survey
        # Days that turned out to exist already, under another id.
        self.aliases: dict[UUID, UUID] = {}
        self._lifts: dict[UUID, GearLift | None] = {}
        self._strata: dict[tuple[str, float | None, str], Stratum] = {}

    @cached_property
    def _calendar(self) -> days_and_lifts.MarkCalendar:
        return days_and_lifts.MarkCalendar(self.survey)

    def forget(self) -> None:
        """Drop what was looked up, once it may have changed or been rolled back."""
        self._lifts.clear()
        self._strata.clear()
        self.__dict__.pop("_calendar", None)

    def species(self, name: str) -> Species | None:
        known = (s.species for s in self._strata.values() if s.species.name == name)
        return next(known, None) or find_species(name)

    def real_day(self, uuid: UUID) -> UUID:
        if uuid not in self.aliases:
            merged = self.survey.receipts.filter(alias=uuid).values_list("alias_of", flat=True)
            self.aliases[uuid] = merged.last() or uuid
        return self.aliases[uuid]

    def find(self, kind: str, uuid: UUID) -> Row | None:
        uuid = self.real_day(uuid) if kind == "day" else uuid
        row: Row | None = row_of(self.survey, kind, uuid)
        if isinstance(row, Catch):
            # An edit mostly leaves a catch in its lift and its stratum.
            stratum = row.stratum
            self._strata[stratum.species.name, stratum.size, stratum.sex] = stratum
            self._lifts |= {row.lift.uuid: row.lift} if row.lift else {}
        return row

    def write(self, kind: str, uuid: UUID, row: Any, values: Values) -> None:
        """Make the row, or set all of its fields."""
        identity = {} if row else {"uuid": uuid}
        if kind == "day":
            if values["date"] is None:
                raise ValidationError({"date": "A day needs a date."})
            days_and_lifts.write_day(self.recorder, self.survey, row, values | identity)
        elif kind == "lift":
            day = self.find("day", values["day"]) if values["day"] else None
            if not isinstance(day, SamplingDay):
                raise ValidationError("Its day is not stored: it was refused, held or deleted.")
            fields = values | identity | {"day": day, "gear": self._gear(values["gear"])}
            if row is None:
                del fields["day"]
            days_and_lifts.write_lift(self.recorder, day, row, fields)
        elif row is None:
            self.recorder.create(self.new_catch(uuid, values))
        else:
            checked = self.new_catch(uuid, values)
            names = (*OWN_CATCH_FIELDS, "lift", "date", "stratum")
            self.recorder.update_checked(row, **{name: getattr(checked, name) for name in names})
        if kind != "catch":
            self.forget()

    def erase(self, row: Row) -> None:
        if isinstance(row, SamplingDay):
            for lift in row.lifts.all():
                days_and_lifts.erase_lift(self.recorder, lift)
        if isinstance(row, GearLift):
            days_and_lifts.erase_lift(self.recorder, row)
        else:
            self.recorder.delete(row)
        self.forget()

    def new_catch(self, uuid: UUID, values: Values) -> Catch:
        """A valid catch that is not saved yet, so that thousands can be saved together."""
        catch = Catch(uuid=uuid, **{name: values[name] for name in OWN_CATCH_FIELDS})
        catch.clean_fields(exclude=["stratum", "lift"])
        if catch.tag and catch.count > 1:
            raise ValidationError({"tag": "A tag belongs to a single fish."})
        if catch.fate == Fate.LOST:
            if values["date"] is None or values["lift"]:
                raise ValidationError("A loss has a date and no lift.")
            days_and_lifts.check_date(values["date"])
            if not catch.marks and not catch.tag:
                message = "Only a marked fish is a loss. Name its mark or tag."
                raise ValidationError({"marks": message})
            catch.date, date, period = values["date"], values["date"], ""
        else:
            catch.lift = lift = self._lift(values["lift"])
            date, period = lift.day.date, lift.day.period
        if problem := self._calendar.problem(catch.marks, date, period):
            raise ValidationError({"marks": problem})
        if catch.mark_given and catch.mark_given not in self._calendar.marks:
            raise ValidationError({"mark_given": f"This survey has no mark {catch.mark_given}."})
        catch.stratum = self._stratum(values)
        return catch

    def _lift(self, uuid: UUID | None) -> GearLift:
        if uuid and uuid not in self._lifts:
            self._lifts[uuid] = row_of(self.survey, "lift", uuid)
        lift = self._lifts[uuid] if uuid else None
        if lift is None:
            raise ValidationError("Its lift is not stored: it was refused, held or deleted.")
        return lift

    def _stratum(self, values: Values) -> Stratum:
        name, sex = values["species"], values["sex"]
        size = values["size"] if values["length"] is None else values["length"]
        if not 0 < len(name) <= 100:
            raise ValidationError({"species": "Name the species, in up to 100 letters."})
        if sex and sex not in Sex.values:
            raise ValidationError({"sex": "This must be F, M or empty."})
        if size is not None:
            if size < 0:
                raise ValidationError({"size": "A size cannot be negative."})
            size = size_group(size, self.survey.size_width)
        if (name, size, sex) not in self._strata:
            stratum = next(iter(_known_stratum(self.survey.pk, name, size, sex)), None)
            if stratum is None:
                species = find_or_add_species(self.recorder, name)
                stratum = find_or_add_stratum(self.recorder, self.survey, species, size, sex)
                stratum.species = species
            self._strata[name, size, sex] = stratum
        return self._strata[name, size, sex]

    def _gear(self, name: str) -> Gear | None:
        if not name:
            return None
        known = first_named(self.survey.gear.all(), name=name)
        return known or self.recorder.create(Gear(survey=self.survey, name=name))
