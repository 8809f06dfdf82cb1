"""Who may undo what, and the undo itself: whole, or not at all."""

from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from typing import Any

from django.core.exceptions import PermissionDenied
from django.db import IntegrityError, transaction
from django.db.models import Q, QuerySet

from surveys.models import Change, ChangedRow, Lake, Species, Stream, StreamSection, Survey
from surveys.services.access import Action, Actor, own_surveys, require, require_biologist
from surveys.services.history import Recorder, editing, recording, touch_sharers
from surveys.services.undo.plan import Plan, apply_plan, plan_undo
from surveys.services.undo.refusals import (
    UndoRefused,
    refuse_changed_meaning,
    refuse_overwrites_and_orphans,
    refusing_unknown_marks,
    spare_shared_rows,
)

UNDID, REDID = "Undid: ", "Redid: "
SURVEYS_OF: dict[Any, str] = {
    Species: "strata__species",
    Lake: "lake",
    StreamSection: "section",
    Stream: "section__stream",
}


def survey_changes(survey: Survey) -> QuerySet[Change]:
    """Return the survey's changes, and the edits of its place, on which its densities rest."""
    shared = {survey.place.uuid, survey.water.uuid}
    of_place = ChangedRow.objects.filter(row_uuid__in=shared, change__survey=None)
    of_place = of_place.filter(change__removed_survey=None)
    return Change.objects.filter(Q(survey=survey) | Q(pk__in=of_place.values("change")))


def survey_removals(user: Actor) -> QuerySet[Change]:
    """Return the undos that took a whole survey away, where the user may bring it back."""
    changes = Change.objects.filter(
        removed_survey__isnull=False, undone_by=None, tally__deleted__has_key="survey"
    )
    return changes if user is None or user.is_administrator else changes.filter(user=user)


def undone_changes(changes: QuerySet[Change]) -> set[int]:
    """Return the ids of the changes that are undone, by an undo that still stands."""
    undone: set[int] = set()
    for pk, target in changes.exclude(undoes=None).order_by("-pk").values_list("pk", "undoes"):
        if target and pk not in undone:
            undone.add(target)
    return undone


def why_not_undoable(change: Change, *, has_rows: bool) -> str:
    if change.step:
        return "A step of the review is not undone. Take the next step on the Report page."
    return "" if has_rows else "It changed no stored value."


def undo(*, user: Actor, change: Change) -> Change:
    """Undo the change and return the new one, or raise a ValidationError that says why not."""
    try:
        with transaction.atomic():
            change = Change.objects.get(pk=change.pk)
            with _recording_if_allowed(user, change) as recorder:
                _undo(user, _last_redo(change), recorder)
            if recorder.change.pk is None:
                raise UndoRefused("All that it added is in use elsewhere.")
    except Survey.DoesNotExist as error:
        raise UndoRefused("Its survey has just been removed.") from error
    except IntegrityError as error:
        why = "What it would bring back clashes with something added since, such as the same name."
        raise UndoRefused(why) from error
    return recorder.change


@contextmanager
def _recording_if_allowed(user: Actor, change: Change) -> Iterator[Recorder]:
    if change.survey:
        action = Action.REVIEW if change.needs_reviewer else Action.ENTER
        with editing(user=user, survey=change.survey, summary="", action=action) as recorder:
            yield recorder
        return
    if change.removed_survey:
        if change.pk not in survey_removals(None).values_list("pk", flat=True):
            raise UndoRefused("Its survey has been removed. Bring that back first.")
        if user and user != change.user and not user.is_administrator:
            raise PermissionDenied("Only who removed a survey, or an administrator, can undo that.")
    else:
        _lock_sharers(user, change)
    with recording(user=user, summary="") as recorder:
        yield recorder


def _lock_sharers(user: Actor, change: Change) -> None:
    """Mark as changed the surveys that use an edited place or species."""
    using = Survey.objects.none()
    for model, path in SURVEYS_OF.items():
        uuids = change.rows.filter(model=model._meta.model_name).values("row_uuid")
        using |= Survey.objects.filter(**{f"{path}__uuid__in": uuids})
    sharers = list(using.values_list("pk", flat=True).distinct())
    only_place = not change.rows.exclude(model__in=["lake", "stream", "streamsection"]).exists()
    if user and not (only_place and own_surveys(user).filter(pk__in=sharers).exists()):
        require_biologist(user)
    species = Species.objects.filter(
        uuid__in=change.rows.filter(model="species").values("row_uuid")
    )
    touch_sharers(species, using.distinct())


def _last_redo(change: Change) -> Change:
    """A change that was undone and redone now stands as the redo."""
    if why := why_not_undoable(change, has_rows=change.rows.exists()):
        raise UndoRefused(why)
    while undone_by := Change.objects.filter(undoes=change).first():
        redo = Change.objects.filter(undoes=undone_by).first()
        if redo is None:
            raise UndoRefused("It is undone already.")
        change = redo
    return change


def _undo(user: Actor, change: Change, recorder: Recorder) -> None:
    survey, plan = recorder.change.survey, plan_undo(change)
    recorder.change.undoes, recorder.change.summary = change, _summary(change.summary)
    own = plan.get(Survey)
    if survey or change.removed_survey:
        spare_shared_rows(plan)
    if own and own.restore:
        _bring_survey_back(plan, change, recorder)
        return
    if survey and own:
        _guard_workflow(user, plan, change, survey)
    refuse_overwrites_and_orphans(plan, change, survey.pk if survey else None)
    if survey and own and own.remove:
        survey.changes.update(survey=None, removed_survey=survey.uuid)
        recorder.change.survey, recorder.change.removed_survey = None, survey.uuid
        recorder.change.reason = f"Removed {survey}"
        survey = None
    if survey:
        refuse_changed_meaning(plan, change, survey)
    with refusing_unknown_marks(plan, change, survey) if survey else nullcontext():
        apply_plan(plan, recorder)


def _guard_workflow(user: Actor, plan: Plan, change: Change, survey: Survey) -> None:
    old, _ = plan[Survey].revert.get(survey.uuid, ({}, {}))
    removing = bool(plan[Survey].remove)
    if "status" in old or (removing and survey.changes.exclude(step="").exists()):
        raise UndoRefused("The survey's review has begun, and stays on record.")
    if "published" in old or (removing and (survey.published or user != change.user)):
        require(user, Action.REVIEW, survey)


def _bring_survey_back(plan: Plan, change: Change, recorder: Recorder) -> None:
    [(uuid, row)] = plan[Survey].restore.items()
    refuse_overwrites_and_orphans(plan, change, row["id"])
    apply_plan(plan, recorder)
    recorder.change.survey = survey = Survey.objects.get(uuid=uuid)
    Change.objects.filter(removed_survey=uuid).update(survey=survey, removed_survey=None)


def _summary(undone: str) -> str:
    if undone.startswith(UNDID):
        return REDID + undone.removeprefix(UNDID)
    return UNDID + undone.removeprefix(REDID)
