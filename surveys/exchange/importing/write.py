"""Writing a survey's rows. They must be valid, as the reader's are."""

from collections.abc import Callable, Iterable
from typing import Any
from uuid import UUID

from surveys.exchange.catch_file.layouts.base import MARK
from surveys.exchange.importing.match_water import which_water
from surveys.exchange.importing.revise_stored import Revision
from surveys.models import (
    Bycatch,
    Catch,
    Gear,
    GearLift,
    Mark,
    Membership,
    SamplingDay,
    Stratum,
    Survey,
    User,
)
from surveys.services.access import Actor
from surveys.services.db.bulk import batches, neighbouring_uuids
from surveys.services.history import Recorder, recording
from surveys.services.setup.places import find_or_add_place
from surveys.services.setup.save_choices import store_choice
from surveys.services.setup.species import find_or_add_species
from surveys.services.setup.survey import add_survey
from surveys.services.survey_data.place_size import METRES, SQUARE_METRES
from surveys.services.survey_data.stored_fields import CATCH_FIELDS, catch_values
from surveys.services.survey_data.types import SETTINGS, WRITTEN_PARTS, Group, Lift, SurveyData

# Told how many more catch rows are written.
Advance = Callable[[int], None]


def store_survey(
    data: SurveyData,
    *,
    user: Actor,
    summary: str,
    published: bool = False,
    members: Iterable[User] = (),
    measures: dict[str, Any] | None = None,
) -> Survey:
    """A new survey, as one history entry."""
    with recording(user=user, summary=summary) as recorder:
        survey = write_survey(recorder, data, published=published, measures=measures)
        add_members(recorder, survey, [*members, *([user] if user else [])])
    return survey


def write_survey(
    recorder: Recorder,
    data: SurveyData,
    *,
    published: bool,
    measures: dict[str, Any] | None = None,
    advance: Advance | None = None,
) -> Survey:
    settings = {name: getattr(data, name) for name in (*SETTINGS, *WRITTEN_PARTS)}
    measures = measures or data.place_values or _place_values(data)
    place = find_or_add_place(
        recorder, site=data.site, section=data.section, which=which_water(data), **measures
    )
    survey = add_survey(recorder, place, published=published, **settings, **_id(data.uuid))
    write_rows(recorder, survey, data, advance)
    for decision in data.choices.decisions:
        store_choice(recorder, survey, decision)
    return survey


def add_members(recorder: Recorder, survey: Survey, users: Iterable[User]) -> None:
    if wanted := dict.fromkeys(users):
        present = set(survey.members.all())
        recorder.create_many(
            [Membership(survey=survey, user=u) for u in wanted if u not in present]
        )


def write_revision(recorder: Recorder, survey: Survey, revision: Revision) -> None:
    if revision.settings:
        recorder.update(survey, **revision.settings)
    for day in survey.days.filter(uuid__in=revision.marked_days):
        recorder.update_checked(day, mark=day.mark or MARK)
    for batch in batches(revision.marked_catches):
        for catch in Catch.objects.filter(uuid__in=batch):
            recorder.update_checked(catch, mark_given=MARK)


def write_rows(
    recorder: Recorder, survey: Survey, data: SurveyData, advance: Advance | None
) -> None:
    """Add `data`'s lists to the survey. Its lifts and fish may belong to stored days and lifts."""
    recorder.create_many([Mark(survey=survey, **mark._asdict()) for mark in data.marks])
    lifts = _write_lifts(recorder, survey, data)
    strata = _write_strata(recorder, survey, data)
    fresh = neighbouring_uuids()
    for batch in batches(data.fish):
        rows = [
            {
                "version": 1,
                "stratum_id": strata[fish.group],
                "lift_id": lifts[fish.lift] if fish.lift else None,
                "date": None if fish.lift else fish.date,
                **dict(zip(CATCH_FIELDS, catch_values(fish), strict=True)),
            }
            for fish in batch
        ]
        recorder.insert(Catch, [fish.uuid or next(fresh) for fish in batch], rows)
        if advance:
            advance(len(batch))


def _id(uuid: UUID | None) -> dict[str, UUID]:
    return {"uuid": uuid} if uuid else {}


def _place_values(data: SurveyData) -> dict[str, Any]:
    area, length, metric, habitat = data.measures

    def plain(number: float) -> float:
        return float(f"{number:.12g}")

    if not data.section:
        unit = "ha" if metric else "acre"
        return {"area": plain(area / SQUARE_METRES[unit]), "area_unit": unit} if area else {}
    values: dict[str, Any] = {"habitat": habitat} if habitat else {}
    unit = "m" if metric else "ft"
    if area and not length:
        values |= {"area": plain(area / METRES[unit] ** 2), "distance_unit": unit}
    if length:
        values |= {"length": plain(length / METRES[unit]), "distance_unit": unit}
        values |= {"width": plain(area / length / METRES[unit])} if area else {}
    return values


def _write_lifts(recorder: Recorder, survey: Survey, data: SurveyData) -> dict[Lift, int]:
    gear = {item.name.casefold(): item for item in survey.gear.all()}
    for lift in data.lifts:
        if lift.gear and lift.gear.casefold() not in gear:
            item = Gear(survey=survey, name=lift.gear, effort_unit=lift.effort_unit)
            gear[lift.gear.casefold()] = item
    recorder.create_many([item for item in gear.values() if item.pk is None])
    recorder.create_many([SamplingDay(survey=survey, **_values(day)) for day in data.days])
    days = {(day.date, day.period): day for day in survey.days.all()}
    rows = {
        lift: GearLift(
            day=days[lift.day.date, lift.day.period],
            gear=gear.get(lift.gear.casefold()),
            **_values(lift, "day", "gear", "effort_unit"),
        )
        for lift in data.lifts
    }
    recorder.create_many(list(rows.values()))
    ids = {lift: row.pk for lift, row in rows.items()}
    if older := {fish.lift for fish in data.fish if fish.lift} - ids.keys():
        stored = dict(GearLift.objects.filter(day__survey=survey).values_list("uuid", "pk"))
        ids |= {lift: stored[lift.uuid] for lift in older if lift.uuid}
    return ids


def _values(row: object, *left_out: str) -> dict[str, Any]:
    """A day's or lift's fields, which its model has under the same names."""
    return {k: v for k, v in vars(row).items() if k not in left_out and v is not None}


def _write_strata(recorder: Recorder, survey: Survey, data: SurveyData) -> dict[Group, int]:
    groups = dict.fromkeys([*data.groups, *(fish.group for fish in data.fish)])
    names = dict.fromkeys(group.species for group in groups)
    species = {name: find_or_add_species(recorder, name).pk for name in names}
    # Two names of one species share its strata.
    keys = {group: (species[group.species], group.size, group.sex) for group in groups}
    strata = {(s.species_id, s.size, s.sex): s for s in survey.strata.all()}
    newcomers = set(species.values()) - {key[0] for key in strata}
    bycatch = newcomers & {pk for name, pk in species.items() if name in data.bycatch}
    recorder.create_many([Bycatch(survey=survey, species_id=pk) for pk in sorted(bycatch)])
    caught = {fish.group for fish in data.fish}
    for group, key in keys.items():
        if key not in strata:
            values = dict(zip(("species_id", "size", "sex"), key, strict=True))
            strata[key] = Stratum(survey=survey, planned=group not in caught, **values)
    recorder.create_many([stratum for stratum in strata.values() if stratum.pk is None])
    return {group: strata[key].pk for group, key in keys.items()}
