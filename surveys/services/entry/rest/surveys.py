"""Surveys with their marks, gear, species and members."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any
from uuid import UUID

from django.core.exceptions import ValidationError
from django.db.models import Prefetch, QuerySet
from django.http import Http404

from surveys.models import Stratum, Survey, User
from surveys.services.access import visible_surveys
from surveys.services.entry.fields import Values
from surveys.services.entry.rest.base import Store, differing
from surveys.services.entry.rest.places_and_species import (
    PlaceStore,
    known_species,
    place_names,
    which_water,
)
from surveys.services.history import editing
from surveys.services.setup.places import find_place
from surveys.services.setup.strata import SpeciesPlan
from surveys.services.setup.survey import (
    GearPlan,
    create_survey,
    plan_species,
    set_members,
    set_published,
    update_survey,
)
from surveys.services.setup.waters import WATER_FIELDS, Which
from surveys.services.survey_data.size_groups import size_group
from surveys.services.survey_data.targets import IS_BYCATCH
from surveys.services.survey_data.types import SETTINGS, MarkPlan

_PLACE = ("place", "site", "section", *WATER_FIELDS)


def with_setup(surveys: QuerySet[Survey]) -> QuerySet[Survey]:
    rows = Stratum.objects.select_related("species").annotate(bycatch=IS_BYCATCH)
    strata = Prefetch("strata", rows.order_by("pk"))
    return surveys.prefetch_related("marks", "gear", "members", strata)


def sizes_by_species(survey: Survey) -> dict[str, list[float | None]]:
    found: dict[str, set[float | None]] = {}
    for stratum in survey.strata.all():
        found.setdefault(stratum.species.name, set()).add(stratum.size)
    return {name: sorted(found[name], key=lambda s: (s is None, s)) for name in sorted(found)}


def species_list(survey: Survey) -> list[Values]:
    """Return the species of a survey that was read `with_setup`, as the API lists them."""
    strata: Any = survey.strata.all()
    bycatch = {stratum.species.name for stratum in strata if stratum.bycatch}
    return [
        {"species": name, "sizes": sizes} | ({"bycatch": True} if name in bycatch else {})
        for name, sizes in sizes_by_species(survey).items()
    ]


def _once(field: str, names: list[str]) -> None:
    if len({name.casefold() for name in names}) < len(names):
        raise ValidationError({field: "The list names one of these twice."})


def _species_plan(sent: Values, unit: str, width: float) -> SpeciesPlan:
    species, bycatch = known_species(sent["species"]), sent.get("bycatch", False)
    if "sizes" not in sent:
        usual = plan_species(species, smallest=None, largest=None, unit=unit, width=width)
        return SpeciesPlan(species, [None] if bycatch else usual.sizes, bycatch)
    sizes = [None if size is None else size_group(size, width) for size in sent["sizes"]]
    if sizes != [None if size is None else round(size, 6) for size in sent["sizes"]]:
        message = f"A size is a group's lower bound, so a multiple of the width, {width:g}."
        raise ValidationError({"species": message})
    return SpeciesPlan(species, sizes, bycatch)


def _plans(values: Values, survey: Survey) -> Values:
    """The lists that were sent, as `setup` takes them."""
    plans: Values = {}
    if "marks" in values:
        _once("marks", [mark["code"] for mark in values["marks"]])
        plans["marks"] = [MarkPlan(**mark) for mark in values["marks"]]
    if "gear" in values:
        _once("gear", [gear["name"] for gear in values["gear"]])
        plans["gear"] = [GearPlan(**gear) for gear in values["gear"]]
    if "species" in values:
        unit, width = (values.get(k, getattr(survey, k)) for k in ("length_unit", "size_width"))
        plans["species"] = [_species_plan(sent, unit, width) for sent in values["species"]]
        _once("species", [plan.species.name for plan in plans["species"]])
    if "members" in values:
        plans["members"] = [_member(username) for username in values["members"]]
    return plans


def _member(username: str) -> User:
    user = User.objects.filter(username__iexact=username).first()
    if user is None:
        raise ValidationError({"members": f"Nobody has the username “{username}”."})
    return user


def _settings(values: Values) -> Values:
    return {name: values[name] for name in SETTINGS if name in values}


class SurveyStore(Store[Survey]):
    noun = "survey"
    models = (Survey,)

    def visible(self) -> list[QuerySet[Any]]:
        return [with_setup(visible_surveys(self.visitor))]

    def version(self, row: Survey) -> int:
        # The row's own version would miss a change of its marks, gear or species.
        return row.change_count

    def _place(self, values: Values) -> Values:
        if "place" not in values:
            if "site" not in values:
                raise ValidationError({"place": "Give a place's id, or its name as `site`."})
            return {
                "site": values["site"],
                "section": values.get("section"),
                "which": which_water(values),
            }
        try:
            place = PlaceStore(self.visitor).get(values["place"])
        except Http404:
            raise ValidationError({"place": "You can see no place with this id."}) from None
        names = place_names(place)
        if other := differing({k: values[k] for k in names if k in values}, names):
            raise ValidationError(dict.fromkeys(other, "This is not the name of that `place`."))
        return {"site": names["site"], "section": names["section"], "which": Which.of(place.water)}

    def _names_place(self, values: Values, row: Survey) -> bool:
        """A namesake that was added since makes no resend different."""
        named = self._place(values)
        if not named["which"].fits(row.water):
            return False
        named["which"] = Which.of(row.water)
        return find_place(**named) == row.place

    def _differences(self, row: Survey, values: Values) -> list[str]:
        fresh, plans = Survey(**_settings(values)), _plans(values, row)
        sizes = sizes_by_species(row)
        marks = {MarkPlan(m.code, m.description, m.period) for m in row.marks.all()}
        gear = {GearPlan(g.name, g.effort_unit) for g in row.gear.all()}
        same = {name: getattr(fresh, name) == getattr(row, name) for name in SETTINGS} | {
            "place": self._names_place(values, row),
            "published": values.get("published", row.published) == row.published,
            "marks": set(plans.get("marks", ())) == marks,
            # Lifts, catches and reviewers add to these lists, which makes no resend different.
            "gear": gear.issuperset(plans.get("gear", ())),
            "members": set(row.members.all()).issuperset(plans.get("members", ())),
            "species": all(
                set(plan.sizes) <= set(sizes.get(plan.species.name, ()))
                for plan in plans.get("species", ())
            ),
        }
        return [name for name, equal in same.items() if not equal]

    def _add(self, uuid: UUID, values: Values) -> None:
        parts = self._place(values) | _plans(values, Survey()) | _settings(values)
        survey = create_survey(user=self.user, uuid=uuid, **parts)
        if values.get("published"):
            set_published(user=self.user, survey=survey, published=True)

    @contextmanager
    def _holding(self, uuid: UUID) -> Iterator[Survey]:
        survey = self.get(uuid)
        # Only for its lock: each service within keeps its own history, and its own rules.
        with editing(user=self.user, survey=survey, summary="", even_if_approved=True):
            yield survey

    def _edit(self, row: Survey, values: Values) -> None:
        here = place_names(row.place) | {"place": row.place.uuid}
        if moved := differing({k: values[k] for k in _PLACE if k in values}, here):
            raise ValidationError(dict.fromkeys(moved, "A survey stays at its place."))
        changes = _settings(values) | _plans(values, row)
        members = changes.pop("members", None)
        if changes:
            update_survey(user=self.user, survey=row, **changes)
        if values.get("published", row.published) != row.published:
            set_published(user=self.user, survey=row, published=values["published"])
        if members is not None:
            set_members(user=self.user, survey=row, members=members)

    def _after_edit(self, row: Survey) -> Survey:
        return with_setup(Survey.objects.all()).get(pk=row.pk)
