"""Why an undo must be refused: it would overwrite, orphan or change the meaning of later rows."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any
from uuid import UUID

from django.core.exceptions import ValidationError
from django.db.models import Model

from surveys.models import (
    Bycatch,
    Catch,
    Change,
    ChangedRow,
    Gear,
    GearLift,
    Mark,
    Record,
    SamplingDay,
    Stratum,
    Survey,
)
from surveys.services.db.bulk import batches
from surveys.services.setup.survey import marks_in_use
from surveys.services.undo.describe import model_noun
from surveys.services.undo.plan import SHARED, Plan, TablePlan, changed_fields

SCALES = {
    "length_unit": "length unit",
    "weight_unit": "weight unit",
    "size_width": "size-group width",
}
CELL = ("lift_id", "stratum_id", "marks", "mark_given", "fate", "length", "tag")


class UndoRefused(ValidationError):
    def __init__(self, why: str, later: Change | None = None) -> None:
        if later:
            who = later.user or "the command line"
            why += f" Undo the later change first: “{later.summary}”, by {who}."
        super().__init__(f"This cannot be undone. {why}", code="undo_refused")


def last_change_of(uuid: UUID, since: Change) -> Change | None:
    rows = ChangedRow.objects.filter(row_uuid=uuid, change__gt=since.pk)
    row = rows.select_related("change__user").last()
    return row.change if row else None


def spare_shared_rows(plan: Plan) -> None:
    """Drop from the plan the rows added in passing that others now use or someone has edited."""
    is_entry = bool(plan.keys() & {Catch, GearLift}) and Survey not in plan
    in_passing: list[type[Record]] = [Stratum, Gear] if is_entry else []
    _spare(plan, in_passing)
    if is_entry and Bycatch in plan:
        _spare_bycatch(plan)
    _spare(plan, SHARED)


def _spare_bycatch(plan: Plan) -> None:
    """A species that others have caught since stays bycatch, or a target if it was made one."""
    table, leaving = plan[Bycatch], plan[Stratum].removed_ids() if Stratum in plan else ()
    for uuid, row in list(table.remove.items()):
        strata = Stratum.objects.filter(survey=row["survey_id"], species=row["species_id"])
        if uuid not in table.stored or strata.exclude(pk__in=leaving).exists():
            del table.remove[uuid]


def _spare(plan: Plan, models: Iterable[type[Record]]) -> None:
    for model in models:
        if not (table := plan.get(model)):
            continue
        used = {target for _, _, target in _dependants(plan, table)}
        for uuid, left in list(table.remove.items()):
            now = table.stored.get(uuid)
            if now is None or now["id"] in used or changed_fields(left, now):
                del table.remove[uuid]
        if model in SHARED:
            # Setting a survey up may fill in its place's measures, which other surveys now use.
            table.revert.clear()


def refuse_overwrites_and_orphans(plan: Plan, change: Change, survey_id: int | None) -> None:
    for table in plan.values():
        _refuse_altered(table, change)
    for table in plan.values():
        for model, pk, _ in _dependants(plan, table):
            _refuse_orphan(table, model, pk, change)
        _refuse_missing_parents(plan, table, change, survey_id)


def _refuse_altered(table: TablePlan, change: Change) -> None:
    what = model_noun(table.model)
    left = table.remove | {uuid: new for uuid, (_, new) in table.revert.items()}
    for uuid, values in left.items():
        now = table.stored.get(uuid)
        if now is None or changed_fields(values, now):
            how = "deleted" if now is None else "changed"
            why = f"A {what} that it wrote has been {how} since."
            raise UndoRefused(why, last_change_of(uuid, change))
    for uuid in table.restore.keys() & table.stored.keys():
        why = f"A {what} that it deleted has been entered again."
        raise UndoRefused(why, last_change_of(uuid, change))


def _dependants(plan: Plan, table: TablePlan) -> Iterator[tuple[type[Model], int, int]]:
    """The model and id of each row that would be left referring to nothing, and its target."""
    doomed = table.removed_ids()
    for relation in table.model._meta.get_fields(include_hidden=True):
        if not (relation.auto_created and (relation.one_to_many or relation.one_to_one)):
            continue
        model: Any = relation.related_model
        if model is Change or not doomed:
            continue
        name = relation.remote_field.attname  # type: ignore[union-attr]
        leaving: set[int | None] = set()
        if other := plan.get(model):
            moved = (uuid for uuid, (old, _) in other.revert.items() if name in old)
            leaving = other.removed_ids() | {other.stored.get(uuid, {}).get("id") for uuid in moved}
        for batch in batches(doomed):
            found = model._default_manager.filter(**{f"{name}__in": batch}).order_by()
            for pk, target in found.values_list("pk", name):
                if pk not in leaving:
                    yield model, pk, target


def _refuse_orphan(table: TablePlan, model: type[Model], pk: int, change: Change) -> None:
    later = None
    if issubclass(model, Record):
        later = last_change_of(model._default_manager.get(pk=pk).uuid, change)
    raise UndoRefused(
        f"A {model_noun(model)} depends on a {model_noun(table.model)} that it added.", later
    )


def _refuse_missing_parents(
    plan: Plan, table: TablePlan, change: Change, survey_id: int | None
) -> None:
    written = [*table.restore.values(), *(old for old, _ in table.revert.values())]
    for field in table.model._meta.concrete_fields:
        parent: Any = field.related_model
        if parent is None:
            continue
        wanted = {row.get(field.attname) for row in written} - {None}
        if parent in plan:
            wanted -= {row["id"] for row in plan[parent].restore.values()}
        rows = parent._default_manager.order_by()
        # A database that was restored from a backup may have given an erased row's id away.
        if parent is GearLift:
            rows = rows.filter(day__survey=survey_id)
        elif hasattr(parent, "survey_id"):
            rows = rows.filter(survey=survey_id)
        for batch in batches(wanted):
            for pk in set(batch) - set(rows.filter(pk__in=batch).values_list("pk", flat=True)):
                erased = ChangedRow.objects.filter(
                    change__gt=change.pk, model=parent._meta.model_name, before__id=pk
                ).last()
                why = f"It needs a {model_noun(parent)} that has been deleted since."
                raise UndoRefused(why, erased.change if erased else None)


def refuse_changed_meaning(plan: Plan, change: Change, survey: Survey) -> None:
    _refuse_old_scale_for_new_fish(plan, change, survey)
    _refuse_old_fish_on_new_scale(plan, change, survey)
    _refuse_mark_of_later_fish(plan, change)
    _refuse_cell_filled_again(plan, change)


def _standing_since(change: Change, survey: Survey) -> list[int]:
    """The later changes, without those pairs of which one undid the other."""
    later = dict(survey.changes.filter(pk__gt=change.pk).values_list("pk", "undoes"))
    standing = set(later)
    for pk, undone in later.items():
        if pk in standing and undone in standing:
            standing -= {pk, undone}
    return sorted(standing, reverse=True)


def _refuse_old_scale_for_new_fish(plan: Plan, change: Change, survey: Survey) -> None:
    old, _ = plan[Survey].revert.get(survey.uuid, ({}, {})) if Survey in plan else ({}, {})
    for name in old.keys() & SCALES.keys():
        for batch in batches(_standing_since(change, survey)):
            rows = ChangedRow.objects.filter(change__in=batch, model__in=["catch", "stratum"])
            if row := rows.last():
                why = f"Fish or sizes have been entered under the new {SCALES[name]}."
                raise UndoRefused(why, row.change)


def _refuse_old_fish_on_new_scale(plan: Plan, change: Change, survey: Survey) -> None:
    if not any(plan[m].restore or plan[m].revert for m in (Catch, Stratum) if m in plan):
        return
    edits = list(ChangedRow.objects.filter(row_uuid=survey.uuid, change__gt=change.pk))
    for name, label in SCALES.items():
        altering = [e for e in edits if e.before and e.after and e.before[name] != e.after[name]]
        if altering and (altering[0].before or {})[name] != getattr(survey, name):
            raise UndoRefused(f"The survey's {label} has changed since.", altering[-1].change)


def _refuse_mark_of_later_fish(plan: Plan, change: Change) -> None:
    """A day's mark goes to its fish, so those entered later would keep the wrong one."""
    own = plan[Catch].stored if Catch in plan else {}
    for uuid, (_, new) in plan[SamplingDay].revert.items() if SamplingDay in plan else ():
        if new.get("mark"):
            marked = Catch.objects.filter(lift__day__uuid=uuid, mark_given=new["mark"])
            others = [row for row in marked.values_list("uuid", flat=True) if row not in own]
            if later := _made_since(others, change):
                raise UndoRefused(f"Fish have been given the mark {new['mark']} since.", later)


def _refuse_cell_filled_again(plan: Plan, change: Change) -> None:
    """A count that was cleared and then typed anew would stand twice."""
    if Catch not in plan:
        return
    restored = plan[Catch].restore.values()
    cells = {tuple(row[name] for name in CELL) for row in restored}
    for batch in batches({row["lift_id"] for row in restored}):
        stored = Catch.objects.filter(lift__in=batch).values_list("uuid", *CELL)
        twins = [
            uuid
            for uuid, *cell in stored
            if tuple(cell) in cells and uuid not in plan[Catch].stored
        ]
        if later := _made_since(twins, change):
            why = "Fish like those that it deleted have been entered in that lift since."
            raise UndoRefused(why, later)


def _made_since(uuids: list[UUID], change: Change) -> Change | None:
    for batch in batches(uuids):
        made = ChangedRow.objects.filter(row_uuid__in=batch, before__isnull=True)
        older = made.filter(change__lte=change.pk).values("row_uuid")
        if row := made.exclude(row_uuid__in=older).last():
            return row.change
    return None


@contextmanager
def refusing_unknown_marks(plan: Plan, change: Change, survey: Survey) -> Iterator[None]:
    """Raise `UndoRefused` if the block leaves a row with a mark that the survey lacks.

    Rows name a mark by its code, and a recapture with an unknown code counts as unmarked.
    """
    if not plan.keys() & {Mark, Catch, SamplingDay}:
        yield
        return
    unknown = _unknown_marks(survey)
    codes = set(survey.marks.values_list("code", flat=True))
    yield
    for code in sorted(_unknown_marks(survey) - unknown):
        if code in codes:
            raise UndoRefused(f"Mark {code} has been used since.")
        edits = ChangedRow.objects.filter(change__survey=survey, change__gt=change.pk, model="mark")
        if erased := edits.filter(before__code=code).last():
            why = f"It needs mark {code}, which has been removed since."
            raise UndoRefused(why, last_change_of(erased.row_uuid, change))


def _unknown_marks(survey: Survey) -> set[str]:
    return marks_in_use(survey) - {"", *survey.marks.values_list("code", flat=True)}
