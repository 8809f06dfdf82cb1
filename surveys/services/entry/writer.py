"""Stores days, lifts and catches that come as plain values, under the rules of entry."""

from collections.abc import Iterator
from typing import Any
from uuid import UUID

from django.core.exceptions import ValidationError
from django.db.models import QuerySet

from surveys.models import Catch, Fate, Gear, GearLift, SamplingDay, Sex, Species, Stratum, Survey
from surveys.services.db.case_folding import first_named
from surveys.services.entry import days_and_lifts, rules
from surveys.services.entry.fields import Row, Values, values_of
from surveys.services.entry.mark_calendar import MarkCalendar
from surveys.services.entry.rules import Path, RuleFault
from surveys.services.history import Recorder
from surveys.services.setup.species import find_or_add_species, find_species
from surveys.services.setup.strata import (
    admit_species,
    drop_emptied_strata,
    find_or_add_stratum,
    set_bycatch,
)
from surveys.services.survey_data.marks import spell_mark, spell_marks
from surveys.services.survey_data.stored_fields import CATCH_FIELDS


def rows_of(survey: Survey | int, kind: str) -> QuerySet[Any]:
    if kind == "day":
        return SamplingDay.objects.filter(survey=survey)
    if kind == "lift":
        return GearLift.objects.filter(day__survey=survey).select_related("day", "gear")
    return Catch.objects.filter(stratum__survey=survey).select_related("stratum__species", "lift")


def row_of(survey: Survey, kind: str, uuid: UUID) -> Any:
    """Return the survey's day, lift or catch with this id, or None."""
    rows = rows_of(survey, kind).filter(uuid=uuid).order_by()
    return next(iter(rows.select_related("lift__day") if kind == "catch" else rows), None)


def spelled(values: Values, calendar: MarkCalendar) -> Values:
    """Return the values with their marks as the survey spells them."""
    spellers = {"marks": spell_marks, "mark_given": spell_mark, "mark": spell_mark}
    return values | {
        name: spell(values[name], calendar.codes)
        for name, spell in spellers.items()
        if values.get(name)
    }


class Writer:
    def __init__(self, recorder: Recorder, survey: Survey, path: Path = Path.SYNC) -> None:
        self.recorder, self.survey, self.path = recorder, survey, path
        self.calendar = MarkCalendar(survey)
        # Days that turned out to exist already, under another id.
        self.aliases: dict[UUID, UUID] = {}
        self._corrections: list[str] = []
        self._lifts: dict[UUID, GearLift | None] = {}
        self._strata: dict[tuple[str, float | None, str], Stratum] = {}
        self._marked_species: set[int] = set()

    def forget(self) -> None:
        """Drop what was looked up, once it may have changed or been rolled back."""
        self._lifts.clear()
        self._strata.clear()
        self._marked_species.clear()
        self.aliases = {uuid: real for uuid, real in self.aliases.items() if uuid != real}
        self.calendar = MarkCalendar(self.survey)

    def take_corrections(self) -> str:
        """Return what the rules have corrected since the last call, in words."""
        corrections, self._corrections = self._corrections, []
        return " ".join(corrections)

    def species(self, name: str) -> Species | None:
        known = (s.species for s in self._strata.values() if s.species.name == name)
        return next(known, None) or find_species(name)

    def real_day(self, uuid: UUID) -> UUID:
        if uuid not in self.aliases:
            merged = self.survey.receipts.filter(alias=uuid).values_list("alias_of", flat=True)
            self.aliases[uuid], twin = uuid, merged.last()
            # An undo may have brought a merged day back, and its twin may be merged in turn.
            if twin and not self.survey.days.filter(uuid=uuid).exists():
                self.aliases[uuid] = self.real_day(twin)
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

    def write(
        self, kind: str, uuid: UUID, row: Any, values: Values, *, bycatch: bool = False
    ) -> None:
        """Make the row, or set all of its fields. `bycatch` is as in `new_catch`."""
        identity = {} if row else {"uuid": uuid}
        if kind == "day":
            if values["date"] is None:
                raise ValidationError({"date": "A day needs a date."})
            days_and_lifts.write_day(self.recorder, self.survey, row, values | identity, self.path)
        elif kind == "lift":
            day = self.find("day", values["day"]) if values["day"] else None
            if not isinstance(day, SamplingDay):
                raise ValidationError("Its day is not stored: it was refused, held or deleted.")
            fields = values | identity | {"day": day, "gear": self._gear(values["gear"])}
            if row is None:
                del fields["day"]
            days_and_lifts.write_lift(self.recorder, day, row, fields, self.path)
        elif row is None:
            self.recorder.create(self.new_catch(uuid, values, bycatch=bycatch))
        else:
            checked = self.new_catch(uuid, values, stored=values_of(row), bycatch=bycatch)
            names, left = (*CATCH_FIELDS, "lift", "date", "stratum"), row.stratum
            self.recorder.update_checked(row, **{name: getattr(checked, name) for name in names})
            if left != checked.stratum and drop_emptied_strata(self.recorder, [left]):
                self._strata.clear()
        if kind != "catch":
            self.forget()

    def erase(self, row: Row) -> None:
        if isinstance(row, SamplingDay):
            for lift in row.lifts.all():
                days_and_lifts.erase_lift(self.recorder, lift)
        if isinstance(row, GearLift):
            days_and_lifts.erase_lift(self.recorder, row)
        elif isinstance(row, Catch):
            days_and_lifts.erase_catches(self.recorder, [row])
        else:
            self.recorder.delete(row)
        self.forget()

    def new_catch(
        self, uuid: UUID, values: Values, stored: Values | None = None, *, bycatch: bool = False
    ) -> Catch:
        """Return a valid catch that is not saved yet, so that thousands can be saved together.

        `stored` is the row as it was, if this is an edit. A species that is new to the survey is a
        target, unless the sender says that it is `bycatch`.
        """
        values = spelled(values, self.calendar)
        catch = Catch(uuid=uuid, **{name: values[name] for name in CATCH_FIELDS})
        catch.clean_fields(exclude=["stratum", "lift"])
        if catch.fate != Fate.LOST:
            catch.lift = self._lift(values["lift"])
        elif values["date"] is None or values["lift"]:
            raise ValidationError("A loss has a date and no lift.")
        else:
            catch.date = values["date"]
        faults = list(self._faults(values))
        # A size that the edit leaves as it was follows the new length.
        if not stored or values["size"] != stored["size"]:
            width = self.survey.size_width
            faults += rules.size_faults(size=values["size"], length=catch.length, width=width)
        had = list(self._faults(stored)) if stored and faults else []
        corrections = rules.enforce(faults, self.path, stored=had)
        catch.mark_given = rules.mark_to_store(fate=catch.fate, mark_given=catch.mark_given)
        catch.stratum = self._stratum(values, bycatch)
        if self.path is Path.SYNC and catch.mark_given:
            self._target_marked_species(catch, stored)
        self._corrections += corrections
        return catch

    def _target_marked_species(self, catch: Catch, stored: Values | None) -> None:
        """A crew that marks a fish wants its estimate, whatever another boat took it for."""
        species = catch.stratum.species
        was_marked = stored and stored["mark_given"] and stored["species"] == species.name
        if not was_marked and species.pk not in self._marked_species:
            set_bycatch(self.recorder, self.survey, species, False)
            self._marked_species.add(species.pk)

    def _faults(self, fish: Values) -> Iterator[RuleFault]:
        if fish["fate"] == Fate.LOST:
            return days_and_lifts.loss_faults(fish, self.calendar)
        day = self._lift(fish["lift"]).day
        return days_and_lifts.fish_faults(fish, self.calendar, day.date, day.period)

    def _lift(self, uuid: UUID | None) -> GearLift:
        if uuid and uuid not in self._lifts:
            self._lifts[uuid] = row_of(self.survey, "lift", uuid)
        lift = self._lifts[uuid] if uuid else None
        if lift is None:
            raise ValidationError("Its lift is not stored: it was refused, held or deleted.")
        return lift

    def _stratum(self, values: Values, bycatch: bool) -> Stratum:
        name, sex = values["species"], values["sex"]
        width = self.survey.size_width
        size = rules.size_to_store(size=values["size"], length=values["length"], width=width)
        if not 0 < len(name) <= 100:
            raise ValidationError({"species": "Name the species, in up to 100 letters."})
        if sex and sex not in Sex.values:
            raise ValidationError({"sex": "This must be F, M or empty."})
        if size is not None and size < 0:
            raise ValidationError({"size": "A size cannot be negative."})
        if (name, size, sex) not in self._strata:
            known = self.survey.strata.filter(species__name=name, size=size, sex=sex)
            stratum = next(iter(known.select_related("species")), None)
            if stratum is None:
                species = find_or_add_species(self.recorder, name)
                if bycatch:
                    admit_species(self.recorder, self.survey, species)
                stratum = find_or_add_stratum(self.recorder, self.survey, species, size, sex)
                stratum.species = species
            self._strata[name, size, sex] = stratum
        return self._strata[name, size, sex]

    def _gear(self, name: str) -> Gear | None:
        if not name:
            return None
        known = first_named(self.survey.gear.all(), name=name)
        return known or self.recorder.create(Gear(survey=self.survey, name=name))
