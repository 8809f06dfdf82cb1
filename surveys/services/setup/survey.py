"""Setting a survey up: its place, settings, species, marks, gear and members."""

from collections.abc import Iterable
from typing import Any, NamedTuple

from django.core.exceptions import ValidationError

from surveys.models import Catch, Gear, Mark, Membership, Species, Survey, User
from surveys.services.access import Action, Actor
from surveys.services.db.transactions import take_turn
from surveys.services.history import Recorder, editing, recording
from surveys.services.setup.places import Place, find_or_add_place, place_field
from surveys.services.setup.save_choices import check_may_set_analysis
from surveys.services.setup.strata import (
    SpeciesPlan,
    add_strata,
    find_or_add_stratum,
    set_bycatch,
    set_species,
)
from surveys.services.setup.waters import ANY, Which
from surveys.services.survey_data.marks import split_marks
from surveys.services.survey_data.size_groups import (
    MILLIMETRES,
    size_group,
    size_range,
    spans_groups,
)
from surveys.services.survey_data.types import MarkPlan

MAX_SIZE_GROUPS = 150


class GearPlan(NamedTuple):
    name: str
    effort_unit: str = ""


def plan_species(
    species: Species, *, smallest: float | None, largest: float | None, unit: str, width: float
) -> SpeciesPlan:
    """Return the size groups that the grid opens with. A missing bound follows from the species."""
    longest = (species.max_length_mm or 600) / MILLIMETRES[unit]
    if smallest is None:
        smallest = min(50 / MILLIMETRES[unit], longest / 4, largest or longest) * 1.02
    if largest is None:
        largest = max(smallest, min(longest * 0.65, smallest + 29 * width))
    if largest < smallest:
        raise ValidationError("The largest size is below the smallest.")
    if (largest - smallest) / width >= MAX_SIZE_GROUPS:
        raise ValidationError(
            f"That makes over {MAX_SIZE_GROUPS} size groups. Check the unit and the group width."
        )
    return SpeciesPlan(species, size_range(smallest, largest, width))


def create_survey(
    *,
    user: Actor,
    site: str,
    section: str | None = None,
    which: Which = ANY,
    measures: dict[str, Any] | None = None,
    species: Iterable[SpeciesPlan] = (),
    marks: Iterable[MarkPlan] = (),
    gear: Iterable[GearPlan] = (),
    members: Iterable[User] = (),
    **settings: Any,
) -> Survey:
    """Store and return a new survey. Whoever sets a survey up is its first member."""
    with recording(user=user, summary="Set up the survey") as recorder:
        place = find_or_add_place(
            recorder, site=site, section=section, which=which, **(measures or {})
        )
        survey = add_survey(recorder, place, **settings)
        members = {*members, *([user] if user else [])}
        fill_setup(recorder, survey, species=species, marks=marks, gear=gear, members=members)
    return survey


def fill_setup(
    recorder: Recorder,
    survey: Survey,
    *,
    species: Iterable[SpeciesPlan],
    marks: Iterable[MarkPlan],
    gear: Iterable[GearPlan],
    members: set[User],
) -> None:
    """Give a new survey its lists."""
    for plan in species:
        add_strata(recorder, survey, plan)
        if plan.bycatch:
            set_bycatch(recorder, survey, plan.species, True)
    _set_marks(recorder, survey, marks)
    _set_gear(recorder, survey, gear)
    _set_members(recorder, survey, members)


def add_survey(recorder: Recorder, place: Place, **settings: Any) -> Survey:
    # A lock for each place or name would fill PostgreSQL's lock table in a large import.
    take_turn("places")
    _refuse_taken_name(place, settings["name"])
    return recorder.create(Survey(**place_field(place), **settings))


def update_survey(
    *,
    user: Actor,
    survey: Survey,
    species: Iterable[SpeciesPlan] | None = None,
    marks: Iterable[MarkPlan] | None = None,
    gear: Iterable[GearPlan] | None = None,
    members: Iterable[User] | None = None,
    **settings: Any,
) -> Survey:
    """Change what is given. Whatever holds fish stays: it is refused, or kept, never dropped."""
    with editing(user=user, survey=survey, summary="Changed the survey's setup") as recorder:
        if "name" in settings:
            _refuse_taken_name(survey.place, settings["name"], own=survey)
        check_may_set_analysis(user, survey, settings)
        _refuse_unit_change(survey, settings)
        if settings.get("size_width", survey.size_width) != survey.size_width:
            _redraw_size_groups(recorder, survey, settings["size_width"])
        recorder.update(survey, **settings)
        if species is not None:
            set_species(recorder, survey, list(species))
        if marks is not None:
            _set_marks(recorder, survey, marks)
        if gear is not None:
            _set_gear(recorder, survey, gear)
        if members is not None:
            _set_members(recorder, survey, set(members))
    return survey


def set_members(*, user: Actor, survey: Survey, members: Iterable[User]) -> None:
    summary = "Changed the members"
    with editing(user=user, survey=survey, summary=summary, even_if_approved=True) as recorder:
        _set_members(recorder, survey, set(members))


def set_published(*, user: Actor, survey: Survey, published: bool) -> None:
    summary = "Published the survey" if published else "Withdrew the survey from the public"
    with editing(
        user=user, survey=survey, summary=summary, action=Action.REVIEW, even_if_approved=True
    ) as recorder:
        recorder.update(survey, published=published)


def _refuse_taken_name(place: Place, name: str, own: Survey | None = None) -> None:
    others = place.surveys.exclude(pk=own.pk) if own else place.surveys.all()
    if others.filter(name__iexact=name).exists():
        message = f"{place} already has a survey named “{name}”. Add the year to this one's name."
        raise ValidationError({"name": message})


def _refuse_unit_change(survey: Survey, settings: dict[str, Any]) -> None:
    catches = Catch.objects.filter(stratum__survey=survey)
    users_of = {
        "length_unit": catches.exclude(stratum__size=None),
        "weight_unit": catches.exclude(weight=None, batch_weight=None),
    }
    for name, rows in users_of.items():
        unit = getattr(survey, name)
        if settings.get(name, unit) != unit and rows.exists():
            message = f"Fish are entered in “{unit}” already, and a new unit would misstate them."
            raise ValidationError({name: message})


def _redraw_size_groups(recorder: Recorder, survey: Survey, width: float) -> None:
    """Measured fish can go into any groups; counted fish only into groups that hold the old."""
    catches = Catch.objects.filter(stratum__survey=survey).exclude(stratum__size=None)
    for catch in catches.select_related("stratum__species"):
        old = catch.stratum
        assert old.size is not None
        size = size_group(old.size if catch.length is None else catch.length, width)
        if catch.length is None and spans_groups(old.size, old.size + survey.size_width, width):
            message = (
                f"Fish of {old.species} were counted in the group from {old.size:g}, not "
                "measured, and the new groups would split it."
            )
            raise ValidationError({"size_width": message})
        stratum = find_or_add_stratum(recorder, survey, old.species, size, old.sex)
        recorder.update(catch, stratum=stratum)
    for stratum in survey.strata.filter(catches=None):
        if stratum.size is not None and size_group(stratum.size, width) != stratum.size:
            recorder.delete(stratum)


def _set_marks(recorder: Recorder, survey: Survey, plans: Iterable[MarkPlan]) -> None:
    present = {mark.code: mark for mark in survey.marks.all()}
    wanted = {plan.code: plan for plan in plans}
    for code in present.keys() - wanted.keys():
        if code in marks_in_use(survey):
            raise ValidationError({"marks": f"Mark {code} is in use, so it cannot be removed."})
        recorder.delete(present[code])
    for code, plan in wanted.items():
        if code in present:
            recorder.update(present[code], description=plan.description, period=plan.period)
        else:
            recorder.create(Mark(survey=survey, **plan._asdict()))


def marks_in_use(survey: Survey) -> set[str]:
    rows = Catch.objects.filter(stratum__survey=survey).values_list("marks", "mark_given")
    used = {code for seen, given in rows.distinct() for code in (*split_marks(seen), given)}
    return used | set(survey.days.values_list("mark", flat=True))


def _set_gear(recorder: Recorder, survey: Survey, plans: Iterable[GearPlan]) -> None:
    present = {gear.name.casefold(): gear for gear in survey.gear.all()}
    wanted = {plan.name.casefold(): plan for plan in plans}
    for name in present.keys() - wanted.keys():
        if present[name].lifts.exists():
            message = f"{present[name]} has lifts, so it cannot be removed."
            raise ValidationError({"gear": message})
        recorder.delete(present[name])
    for name, plan in wanted.items():
        if name in present:
            recorder.update(present[name], **plan._asdict())
        else:
            recorder.create(Gear(survey=survey, **plan._asdict()))


def _set_members(recorder: Recorder, survey: Survey, users: set[User]) -> None:
    present = {m.user: m for m in survey.memberships.select_related("user")}
    for user in present.keys() - users:
        recorder.delete(present[user])
    for user in users - present.keys():
        recorder.create(Membership(survey=survey, user=user))
