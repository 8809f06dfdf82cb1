"""The agency's species list."""

from typing import Any

from django.core.exceptions import ValidationError
from django.db.models import Q

from surveys.models import Species, Survey
from surveys.services.access import Actor, require_biologist
from surveys.services.db.transactions import take_turn
from surveys.services.history import Recorder, recording, touch_sharers
from surveys.services.survey_data.starter_species import starter_species


def stock_starter_species() -> None:
    """Fill an empty list only, so that an agency's edits survive every upgrade."""
    if not Species.objects.exists():
        Species.objects.bulk_create(starter_species())


def find_species(text: str) -> Species | None:
    """Match a common name first, then an agency code, then a scientific name."""
    text = " ".join(text.split())
    if not text:
        return None
    # First, since SQLite may hold both Éperlan and éperlan.
    if exact := Species.objects.filter(name=text).first():
        return exact
    fields = ("name", "code", "scientific_name")
    wanted = Q(name__iexact=text) | Q(code__iexact=text) | Q(scientific_name__iexact=text)
    matches = list(Species.objects.filter(wanted))
    for name in fields:
        for species in matches:
            if getattr(species, name).casefold() == text.casefold():
                return species
    return None


def find_or_add_species(recorder: Recorder, text: str) -> Species:
    if species := find_species(text):
        return species
    # One lock for all names, since two boats may meet two new species in opposite orders.
    take_turn("species")
    return find_species(text) or recorder.create(Species(name=" ".join(text.split())))


def _findable(values: dict[str, Any]) -> dict[str, Any]:
    """Spaced as `find_species` looks for them, or a device's fish would start a second species."""
    return {k: " ".join(v.split()) if isinstance(v, str) else v for k, v in values.items()}


def add_species(*, user: Actor, **values: Any) -> Species:
    """Anyone may add one: a crew cannot wait for the office when it meets a new fish."""
    with recording(user=user, summary=f"Added the species {values['name']}") as recorder:
        take_turn("species")
        values = _findable(values)
        if Species.objects.filter(name__iexact=values["name"]).exists():
            raise ValidationError("The list has a species of that name already.")
        return recorder.create(Species(**values))


def update_species(*, user: Actor, species: Species, **values: Any) -> Species:
    require_biologist(user)
    with recording(user=user, summary=f"Edited the species {species}") as recorder:
        using = Survey.objects.filter(pk__in=species.strata.values("survey"))
        touch_sharers(Species.objects.filter(pk=species.pk), using)
        return recorder.update(species, **_findable(values))
