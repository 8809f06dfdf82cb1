"""Lakes, streams and stream sections."""

from copy import copy
from typing import Any

from django.core.exceptions import PermissionDenied
from django.db.models import Q

from surveys.models import Lake, Stream, StreamSection, Survey, Water
from surveys.services.access import Actor, own_surveys
from surveys.services.db.case_folding import first_named
from surveys.services.db.transactions import take_turn
from surveys.services.history import Recorder, recording, touch
from surveys.services.setup.waters import ANY, WATER_FIELDS, Which, find_water

Place = Lake | StreamSection


def find_place(*, site: str, section: str | None, which: Which = ANY) -> Place | None:
    """A site with a section is a stream. Raises WhichWater if the site's name is in doubt."""
    if not section:
        return find_water(Lake, site, which)
    stream = find_water(Stream, site, which)
    return first_named(stream.sections.all(), name=section) if stream else None


def find_or_add_place(
    recorder: Recorder, *, site: str, section: str | None, which: Which = ANY, **measures: Any
) -> Place:
    """`measures` never overwrite what a known place has."""
    place = find_place(site=site, section=section, which=which)
    if place is None:
        take_turn("places")
        place = find_place(site=site, section=section, which=which)
    if place is not None:
        sizes = ("area",) if isinstance(place, Lake) else ("length", "area")
        if not any(getattr(place, size) for size in sizes) and any(map(measures.get, sizes)):
            given = {name: value for name, value in measures.items() if value is not None}
            touch(Survey.objects.filter(**place_field(place)))
            recorder.update(place, **given)
        return place
    return add_place(recorder, site=site, section=section, which=which, **measures)


def add_place(
    recorder: Recorder, *, site: str, section: str | None, which: Which = ANY, **measures: Any
) -> Place:
    take_turn("places")
    if not section:
        return recorder.create(Lake(name=site, **which.given, **measures))
    stream = find_water(Stream, site, which) or recorder.create(Stream(name=site, **which.given))
    return recorder.create(StreamSection(stream=stream, name=section, **measures))


def surveys_of(water: Water) -> Q:
    return Q(lake=water) if isinstance(water, Lake) else Q(section__stream=water)


def place_field(place: Place) -> dict[str, Place]:
    """The place as a keyword for `Survey` and its filters."""
    return {"lake" if isinstance(place, Lake) else "section": place}


def update_place(*, user: Actor, place: Place, **values: Any) -> Place:
    """A section's `county` and `agency_id` are its stream's."""
    if user and not user.is_biologist and not own_surveys(user).filter(**place_field(place)):
        raise PermissionDenied("Only a biologist, or the crew of a survey here, can edit a place.")
    sent = {name: values.pop(name) for name in WATER_FIELDS if name in values}
    tidy = Which(**sent, exact=True).given
    marks, water = {name: tidy[name] for name in sent}, copy(place.water)
    with recording(user=user, summary=f"Edited the place {place}") as recorder:
        if isinstance(place, Lake):
            values |= marks
        elif any(getattr(water, name) != text for name, text in marks.items()):
            touch(Survey.objects.filter(surveys_of(water)))
            recorder.update(water, **marks)
        touch(Survey.objects.filter(**place_field(place)))
        return recorder.update(place, **values)
