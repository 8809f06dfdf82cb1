"""The places and species that all surveys share."""

from typing import Any
from uuid import UUID

from django.core.exceptions import ValidationError
from django.db.models import Q, QuerySet

from surveys.models import Lake, Record, Species, StreamSection
from surveys.services.access import Visitor, visible_surveys
from surveys.services.entry.fields import Values
from surveys.services.entry.rest.base import Clash, Store, differing
from surveys.services.history import fields_of, recording
from surveys.services.setup.places import Place, add_place, find_place, update_place
from surveys.services.setup.species import add_species, find_species, update_species
from surveys.services.setup.waters import ANY, WATER_FIELDS, Which, WhichWater, require_one_water

LAKE_FIELDS = ("area_unit",)
SECTION_FIELDS = ("length", "width", "distance_unit", "habitat")


def _as_uuid(text: str) -> UUID | None:
    try:
        return UUID(text)
    except ValueError:
        return None


def known_species(text: str) -> Species:
    """By id, name or code. A misspelling must not start a species of its own."""
    uuid = _as_uuid(text)
    species = Species.objects.filter(uuid=uuid).first() if uuid else find_species(text)
    if species is None:
        message = f"“{text}” is not in the species list. Check the spelling, or add it first."
        raise ValidationError({"species": message})
    return species


def visible_places(user: Visitor) -> tuple[QuerySet[Lake], QuerySet[StreamSection]]:
    """Those of the surveys that the user may see, and for a user those that have none yet."""
    surveys, unused = visible_surveys(user), Q(surveys=None) if user.is_authenticated else Q()
    lakes = Lake.objects.filter(Q(surveys__in=surveys) | unused)
    sections = StreamSection.objects.filter(Q(surveys__in=surveys) | unused)
    return lakes.distinct(), sections.select_related("stream").distinct()


def places_called(user: Visitor, text: str, which: Which = ANY) -> Q:
    """A filter of surveys: by a place's or a stream's id, or by a lake's or a stream's name."""
    lakes, sections = visible_places(user)
    if uuid := _as_uuid(text):
        lakes = lakes.filter(uuid=uuid)
        sections = sections.filter(Q(uuid=uuid) | Q(stream__uuid=uuid))
    else:
        lakes = lakes.filter(name__iexact=text)
        sections = sections.filter(stream__name__iexact=text)
    found = [[place for place in rows if which.fits(place.water)] for rows in (lakes, sections)]
    if not any(found):
        raise ValidationError({"place": f"You can see no place “{text}”."})
    for places in found:
        require_one_water(text, {place.water for place in places})
    return Q(lake__in=found[0]) | Q(section__in=found[1])


def place_names(place: Place) -> Values:
    water = place.water
    section = None if isinstance(place, Lake) else place.name
    return {"site": water.name, "section": section} | {n: getattr(water, n) for n in WATER_FIELDS}


def which_water(values: Values) -> Which:
    return Which(*(values.get(name, "") for name in WATER_FIELDS))


def _unlike_new(row: Record, values: Values) -> list[str]:
    fresh = fields_of(type(row)(**values))
    sent = {
        k: v for k, v in fresh.items() if k not in ("id", "version", "stream_id", *WATER_FIELDS)
    }
    return differing(sent, fields_of(row))


def _measures(values: Values, *, lake: bool) -> Values:
    foreign = SECTION_FIELDS if lake else LAKE_FIELDS
    if wrong := [name for name in foreign if values.get(name) not in (None, "")]:
        owner = "a stream section, which needs `section`," if lake else "a lake"
        raise ValidationError(dict.fromkeys(wrong, f"Only {owner} has this."))
    own = {k: v for k, v in values.items() if k not in (*foreign, "site", "section", *WATER_FIELDS)}
    units = [name for name in ("area_unit", "distance_unit", "habitat") if own.get(name, 1) is None]
    if units:
        raise ValidationError(dict.fromkeys(units, "This place cannot have null here."))
    return own


class PlaceStore(Store[Place]):
    noun = "place"
    models = (Lake, StreamSection)

    def visible(self) -> list[QuerySet[Any]]:
        return [*visible_places(self.visitor)]

    def _differences(self, row: Place, values: Values) -> list[str]:
        names = {"site": values["site"], "section": values.get("section")}
        names |= which_water(values).given
        folded = {k: v and v.casefold() for k, v in place_names(row).items()}
        return differing({k: v and v.casefold() for k, v in names.items()}, folded) or _unlike_new(
            row, _measures(values, lake=isinstance(row, Lake)) | {"name": row.name}
        )

    def _add(self, uuid: UUID, values: Values) -> None:
        site, section = values["site"], values.get("section")
        measures = _measures(values, lake=not section)
        summary = f"Added the place {', '.join(filter(None, (site, section)))}"
        with recording(user=self.user, summary=summary) as recorder:
            which = which_water(values)
            try:
                known = find_place(site=site, section=section, which=which)
            except WhichWater as doubt:
                if any(map(which.fits, doubt.waters)):
                    raise
                # To add a place is to say that it is not the one that has no county.
                known, which = None, which._replace(exact=True)
            if known:
                raise Clash({"site": "This place exists already. A survey can name it by `site`."})
            add_place(recorder, site=site, section=section, which=which, uuid=uuid, **measures)

    def _edit(self, row: Place, values: Values) -> None:
        lake = isinstance(row, Lake)
        names = place_names(row) | {k: values[k] for k in ("site", "section") if k in values}
        if lake != (names["section"] is None):
            raise ValidationError({"section": "A lake has no section, and a stream needs one."})
        if isinstance(row, StreamSection) and names["site"] != row.stream.name:
            raise ValidationError({"site": "A section stays in its stream."})
        name = names["site" if lake else "section"]
        marks = {field: values[field] for field in WATER_FIELDS if field in values}
        update_place(user=self.user, place=row, name=name, **marks, **_measures(values, lake=lake))


class SpeciesStore(Store[Species]):
    noun = "species"
    models = (Species,)

    def visible(self) -> list[QuerySet[Any]]:
        return [Species.objects.all()]

    def _differences(self, row: Species, values: Values) -> list[str]:
        return _unlike_new(row, {"standards": row.standards} | values)

    def _add(self, uuid: UUID, values: Values) -> None:
        if Species.objects.filter(name__iexact=values["name"]).exists():
            raise Clash({"name": "The list has a species of that name already."})
        add_species(user=self.user, uuid=uuid, **values)

    def _edit(self, row: Species, values: Values) -> None:
        update_species(user=self.user, species=row, **values)
