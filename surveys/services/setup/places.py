"""Lakes, streams and stream sections."""

from typing import Any

from django.core.exceptions import PermissionDenied

from surveys.models import Lake, Stream, StreamSection, Survey
from surveys.services.access import Actor, own_surveys
from surveys.services.db.case_folding import first_named
from surveys.services.db.transactions import take_turn
from surveys.services.history import Recorder, recording, touch

Place = Lake | StreamSection


def find_place(*, site: str, section: str | None) -> Place | None:
    if section:
        return first_named(StreamSection.objects.all(), stream__name=site, name=section)
    return first_named(Lake.objects.all(), name=site)


def find_or_add_place(
    recorder: Recorder, *, site: str, section: str | None, **measures: Any
) -> Place:
    """A site with a section is a stream. `measures` never overwrite what a known place has."""
    place = find_place(site=site, section=section)
    if place is None:
        take_turn("places")
        place = find_place(site=site, section=section)
    if place is not None:
        sizes = ("area",) if isinstance(place, Lake) else ("length", "area")
        if not any(getattr(place, size) for size in sizes) and any(map(measures.get, sizes)):
            given = {name: value for name, value in measures.items() if value is not None}
            touch(Survey.objects.filter(**place_field(place)))
            recorder.update(place, **given)
        return place
    return add_place(recorder, site=site, section=section, **measures)


def add_place(recorder: Recorder, *, site: str, section: str | None, **measures: Any) -> Place:
    take_turn("places")
    if not section:
        return recorder.create(Lake(name=site, **measures))
    stream = first_named(Stream.objects.all(), name=site) or recorder.create(Stream(name=site))
    return recorder.create(StreamSection(stream=stream, name=section, **measures))


def place_field(place: Place) -> dict[str, Place]:
    """The place as a keyword for `Survey` and its filters."""
    return {"lake" if isinstance(place, Lake) else "section": place}


def update_place(*, user: Actor, place: Place, **values: Any) -> Place:
    if user and not user.is_biologist and not own_surveys(user).filter(**place_field(place)):
        raise PermissionDenied("Only a biologist, or the crew of a survey here, can edit a place.")
    with recording(user=user, summary=f"Edited the place {place}") as recorder:
        touch(Survey.objects.filter(**place_field(place)))
        return recorder.update(place, **values)
