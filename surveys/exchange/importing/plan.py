"""What an import would do to each survey. Planning writes nothing and takes no lock."""

import hashlib
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field, replace
from uuid import UUID

from django.core.exceptions import ValidationError

from surveys.exchange.catch_file.columns.tags import describe_lookalikes
from surveys.exchange.catch_file.layouts.recapture_flag import ASSUMED
from surveys.exchange.importing import adapt_to_stored, revise_stored
from surveys.exchange.importing.match_stored import holder_name, match
from surveys.exchange.importing.match_water import find_place_of, settle_water, which_water
from surveys.exchange.importing.revise_stored import Revision
from surveys.models import Catch, ChangedRow, Design, GearLift, ImportedSurvey, Status, Survey
from surveys.services.access import Action, Actor, allowed_actions
from surveys.services.db.bulk import batches
from surveys.services.db.transactions import consistent_reads
from surveys.services.setup.species import find_species
from surveys.services.survey_data.load import load_survey
from surveys.services.survey_data.types import Fish, Lift, SurveyData

NOTHING_OVERWRITTEN = (
    "An import never overwrites. Correct the file or the survey, or give the survey in the file "
    "another name."
)


@dataclass
class Plan:
    offered: SurveyData
    # The names of the settings that the user gave.
    stated: Collection[str]
    fingerprint: str
    # The rows to store: all of a new survey, or what a stored one lacks.
    added: SurveyData
    survey: Survey | None = None
    # None for a survey that is new, or that the user may not see.
    stored: SurveyData | None = None
    # What changes in the stored survey. `stored` has these changes already.
    revision: Revision = field(default_factory=Revision)
    lifts_skipped: int = 0
    refusals: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    @property
    def title(self) -> str:
        data = self.stored or self.offered
        return f"{data.place_label}: {data.name}"

    @property
    def adds(self) -> bool:
        return not self.survey or bool(self.added.days or self.added.lifts or self.added.fish)

    @property
    def fish_added(self) -> int:
        return sum(fish.number for fish in self.added.fish if fish.lift)

    @property
    def outcome(self) -> SurveyData:
        """The survey as it would stand."""
        return adapt_to_stored.merged(self.stored, self.added) if self.stored else self.added


def listed_name(text: str) -> str | None:
    """A species' name on the agency's list, from any of its names or its code."""
    species = find_species(text)
    return species.name if species else None


def find_stored(data: SurveyData) -> Survey | None:
    place = find_place_of(data)
    if place is None:
        return None
    # SQLite's own comparison knows the case of ASCII letters only.
    return next((s for s in place.surveys.all() if s.name.casefold() == data.name.casefold()), None)


def plan_import(
    surveys: Sequence[SurveyData], *, user: Actor, stated: Collection[str] = ()
) -> list[Plan]:
    with consistent_reads():
        plans = [plan_survey(data, user, stated) for data in surveys]
    targets = Counter(plan.survey for plan in plans if plan.survey)
    for plan in plans:
        if plan.survey and targets[plan.survey] > 1 and plan.adds:
            plan.refusals.append("The file has this survey under several names. Give it one.")
    return plans


def plan_survey(data: SurveyData, user: Actor, stated: Collection[str]) -> Plan:
    try:
        data = settle_water(data)
    except ValidationError as doubt:
        if not (known := _find_by_ids(data)):
            return Plan(data, stated, "", added=data, refusals=doubt.messages)
        water = known.water
        data = replace(data, county=water.county, agency_id=water.agency_id, water_basis="exact")
    plan = Plan(data, stated, _fingerprint(data), added=data)
    plan.survey = survey = find_target(plan)
    if survey is None:
        return plan
    plan.added = replace(data, marks=[], days=[], lifts=[], groups=[], fish=[])
    if user and Action.ENTER not in allowed_actions(user, survey):
        plan.refusals.append(
            "This survey exists, and you are not a member. Ask a member to add you, or give the "
            "survey in the file another name."
        )
        return plan
    with_ids = ASSUMED in data.notes or any(fish.uuid for fish in data.fish)
    plan.stored = stored = _load(survey, with_ids=with_ids)
    import_notes = revise_stored.find_import_notes(survey)
    inferred = import_notes is not None and revise_stored.design_was_inferred(stored, import_notes)
    if import_notes is not None:
        plan.stored = stored = _revise(plan, stored, design_is_open=inferred)
    if find_stored(data) != survey:
        plan.warnings.append(
            f"The file calls it “{data.site_label}: {data.name}”, but its rows are these."
        )
    plan.refusals = adapt_to_stored.setting_conflicts(stored, data, stated)
    if not plan.refusals:
        _compare(plan, stored)
    if plan.adds and not plan.refusals:
        _settle_whole(plan, infer=inferred and "design" not in stated)
    if plan.refusals:
        plan.refusals = [*dict.fromkeys(plan.refusals), NOTHING_OVERWRITTEN]
    elif plan.adds and survey.status == Status.APPROVED:
        plan.refusals.append("This survey is approved, and so locked. A biologist can reopen it.")
    return plan


def find_target(plan: Plan) -> Survey | None:
    """By name; failing that, by its ids or an earlier import, since it may have been renamed."""
    data = plan.offered
    if survey := find_stored(data) or _find_by_ids(data):
        return survey
    earlier = ImportedSurvey.objects.filter(fingerprint=plan.fingerprint)
    for survey in Survey.objects.filter(uuid__in=earlier.values("survey_uuid")).order_by("pk"):
        # The same counts at another water of the name are another survey.
        if survey.site_name.casefold() != data.site.casefold() or which_water(data).fits(
            survey.water
        ):
            return survey
    return None


def _find_by_ids(data: SurveyData) -> Survey | None:
    for batch in batches(lift.uuid for lift in data.lifts if lift.uuid):
        if survey := Survey.objects.filter(days__lifts__uuid__in=batch).first():
            return survey
    if ids := [fish.uuid for fish in data.fish[:1000] if fish.uuid]:
        return Survey.objects.filter(strata__catches__uuid__in=ids).first()
    return Survey.objects.filter(uuid=data.uuid).first() if data.uuid else None


def _revise(plan: Plan, stored: SurveyData, *, design_is_open: bool) -> SurveyData:
    """Return the stored survey as it would be, had the file been read together with it."""
    new, revision = plan.offered, plan.revision
    revision.settings = revise_stored.find_new_units(stored, new)
    undecided = design_is_open and stored.design == Design.CATCH_ONLY != new.design
    if undecided and "design" in plan.stated and revise_stored.fits_design(stored, new.design):
        revision.settings["design"] = new.design
    new_days = {day.date for day in new.days}.isdisjoint(day.date for day in stored.days)
    if new_days and revise_stored.needs_assumed_marks(stored, new):
        stored = revise_stored.with_assumed_marks(stored, new)
        revision.marked_catches = [f.uuid for f in stored.fish if f.mark_given and f.uuid]
        revision.marked_days = [day.uuid for day in stored.days if day.mark and day.uuid]
        revision.settings["notes"] = f"{stored.notes} {new.notes}".strip()
    return replace(stored, **revision.settings)


def _settle_whole(plan: Plan, *, infer: bool) -> None:
    """What only the stored rows and the new ones together can show."""
    assert plan.stored
    assert plan.survey
    if ASSUMED in plan.stored.notes:
        plan.added = revise_stored.with_mark_listed(plan.added, plan.outcome)
    whole = plan.outcome
    if infer and (design := revise_stored.find_joint_design(whole, plan.offered)) != whole.design:
        plan.revision.settings["design"] = design
        plan.stored = replace(plan.stored, design=design)
    if "design" in plan.revision.settings:
        old, new = (Design(d).label.lower() for d in (plan.survey.design, plan.stored.design))
        plan.warnings.append(f"With this file its design changes from {old} to {new}.")
    if marked := len(plan.revision.marked_catches):
        plan.warnings.append(
            f"The file has recaptures, so {marked:,} stored rows of fish that were released are "
            "taken to have been marked."
        )
    alike = describe_lookalikes({fish.tag for fish in whole.fish})
    if alike and alike != describe_lookalikes({fish.tag for fish in plan.offered.fish}):
        plan.warnings.append(alike)


def _compare(plan: Plan, stored: SurveyData) -> None:
    known = {group.species.casefold(): group.species for group in stored.groups}
    species = {
        name: listed_name(name) or known.get(name.casefold(), name)
        for name in {group.species for group in plan.offered.groups}
    }
    offered = plan.offered
    # Rows with ids were stored once, just as they are.
    if revise_stored.needs_assumed_marks(offered, stored) and not any(f.uuid for f in offered.fish):
        marked = revise_stored.with_assumed_marks(offered, stored)
        if not match(stored, adapt_to_stored.fitted(stored, marked, species)).conflicts:
            offered = marked
    new = adapt_to_stored.fitted(stored, offered, species)
    found = match(stored, new)
    if found.conflicts and (plain := adapt_to_stored.without_later_details(stored, new)):
        again = match(stored, plain)
        if not again.conflicts:
            found = again
            plan.warnings.append(
                "Its stored fish have no batch weights, samples or ages, and were not given the "
                "file's. Enter those on each lift's page, or undo the earlier import first."
            )
    plan.added, plan.lifts_skipped = adapt_to_stored.additions(stored, new, found), found.skipped
    if plan.adds:
        plan.warnings += [
            *found.warnings,
            *adapt_to_stored.setting_warnings(stored, new, plan.stated),
        ]
    plan.refusals = found.conflicts or [
        *adapt_to_stored.broken_rules(stored, plan.added),
        *_spent_ids(plan.added),
    ]


def _load(survey: Survey, *, with_ids: bool) -> SurveyData:
    data = load_survey(survey)
    if with_ids and data.fish and not data.fish[0].uuid:
        rows = Catch.objects.filter(stratum__survey=survey).order_by("pk")
        pairs = zip(data.fish, rows.values_list("uuid", flat=True), strict=True)
        return replace(data, fish=[fish._replace(uuid=uuid) for fish, uuid in pairs])
    return data


def _spent_ids(added: SurveyData) -> Iterator[str]:
    """An old export must not bring back what someone has deleted, or moved elsewhere."""
    rows: dict[UUID, Lift | Fish] = {lift.uuid: lift for lift in added.lifts if lift.uuid}
    rows |= {fish.uuid: fish for fish in added.fish if fish.uuid}
    for batch in batches(rows):
        history = ChangedRow.objects.filter(row_uuid__in=batch, after__isnull=True)
        # The last deletion counts, and an undone import may be repeated.
        undone = dict(history.values_list("row_uuid", "change__undoes"))
        spent = {uuid: "has been deleted since" for uuid, undo in undone.items() if not undo}
        for model in (GearLift, Catch):
            taken = model.objects.filter(uuid__in=batch).values_list("uuid", flat=True)
            spent |= dict.fromkeys(taken, "is stored in another survey")
        for uuid, why in spent.items():
            row = rows[uuid]
            if isinstance(row, Lift):
                yield f"{holder_name(row)} {why}."
            else:
                yield f"{holder_name(row.lift or row.date)}: a row that the file has {why}."


def _fingerprint(data: SurveyData) -> str:
    totals = Counter[object]()
    for fish in data.fish:
        totals[fish.date, fish.group] += fish.number
    names = data.site, data.section, data.name
    days = sorted(str(day.date) for day in data.days)
    text = repr((names, days, sorted(repr(total).casefold() for total in totals.items())))
    return hashlib.sha256(text.casefold().encode()).hexdigest()
