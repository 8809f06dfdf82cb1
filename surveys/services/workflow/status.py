"""The way from open to approved: who moves a survey on, and which surveys wait for whom."""

import json
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

from django.core.exceptions import PermissionDenied, ValidationError
from django.db.models import Exists, OuterRef, Q, QuerySet, Subquery

from surveys.models import (
    Change,
    Membership,
    Outcome,
    Receipt,
    Role,
    Snapshot,
    Status,
    Step,
    Survey,
    User,
)
from surveys.services.access import Action, Actor, Visitor, require_biologist
from surveys.services.db.bulk import batches
from surveys.services.history import Recorder, editing, recording

SNAPSHOT_PARTS = ("header_text", "choices_text", "report_text", "document_text", "inputs_text")


class Transition(NamedTuple):
    starts: tuple[Status, ...]
    ends: Status
    action: Action
    summary: str


TRANSITIONS = {
    Step.SUBMITTED: Transition(
        (Status.OPEN, Status.RETURNED),
        Status.SUBMITTED,
        Action.ENTER,
        "Submitted the survey for review",
    ),
    Step.WITHDRAWN: Transition(
        (Status.SUBMITTED,), Status.OPEN, Action.ENTER, "Took the survey out of review"
    ),
    Step.RETURNED: Transition(
        (Status.SUBMITTED,), Status.RETURNED, Action.REVIEW, "Returned the survey"
    ),
    Step.APPROVED: Transition(
        (Status.SUBMITTED,), Status.APPROVED, Action.REVIEW, "Approved the survey"
    ),
    Step.REOPENED: Transition(
        (Status.APPROVED,), Status.OPEN, Action.REVIEW, "Reopened the survey"
    ),
}


def current_snapshot(survey: Survey) -> Snapshot | None:
    """Return the revision that stands for an approved survey, or None for a draft."""
    if survey.status != Status.APPROVED:
        return None
    return survey.snapshots.defer("inputs_text").first()


def signed_reports(surveys: Iterable[Survey]) -> Iterator[tuple[int, int, dict[str, Any]]]:
    """Yield the primary key, latest revision and report of each survey that is approved."""
    later = Snapshot.objects.filter(survey=OuterRef("survey"), revision__gt=OuterRef("revision"))
    keys = [survey.pk for survey in surveys if survey.status == Status.APPROVED]
    latest = Snapshot.objects.filter(~Exists(later)).order_by()
    reports = latest.values_list("survey", "revision", "report_text")
    # A few at a time, because a report is large.
    for some in batches(keys, 50):
        for pk, revision, text in reports.filter(survey__in=some):
            yield pk, revision, json.loads(text)


def revisions(survey: Survey) -> QuerySet[Snapshot]:
    """Return the snapshots, newest first. Their contents are read only if they are asked for."""
    return survey.snapshots.defer(*SNAPSHOT_PARTS)


@contextmanager
def changing_status(*, user: Actor, survey: Survey, step: Step, comment: str) -> Iterator[Recorder]:
    """Take a step under the survey's lock. The status changes once the block has passed."""
    move = TRANSITIONS[step]
    with editing(
        user=user,
        survey=survey,
        summary=move.summary,
        reason=comment.strip(),
        action=move.action,
        even_if_approved=True,
    ) as recorder:
        if survey.status not in move.starts:
            raise ValidationError(
                f"This survey is {survey.status}, and only one that is "
                f"{' or '.join(move.starts)} can be {step}.",
                code="wrong_status",
            )
        recorder.change.step = step
        yield recorder
        recorder.update(survey, status=move.ends)


def submit(*, user: Actor, survey: Survey, comment: str = "") -> None:
    with changing_status(user=user, survey=survey, step=Step.SUBMITTED, comment=comment):
        if not survey.days.exclude(lifts=None).exists() and not survey.calculations.exists():
            raise ValidationError("There is nothing to review yet. Enter a lift first.")


def withdraw(*, user: Actor, survey: Survey, comment: str = "") -> None:
    with changing_status(user=user, survey=survey, step=Step.WITHDRAWN, comment=comment):
        pass


def return_to_crew(*, user: Actor, survey: Survey, comment: str) -> None:
    with changing_status(user=user, survey=survey, step=Step.RETURNED, comment=comment):
        if not comment.strip():
            raise ValidationError({"comment": "Say what the crew should correct."})


def reopen(*, user: Actor, survey: Survey, comment: str) -> None:
    with changing_status(user=user, survey=survey, step=Step.REOPENED, comment=comment):
        if not comment.strip():
            raise ValidationError({"comment": "Give the reason for reopening."})


def reviewers() -> QuerySet[Membership]:
    can_review = Q(user__role__in=[Role.BIOLOGIST, Role.ADMINISTRATOR]) | Q(user__is_superuser=True)
    return Membership.objects.filter(can_review, user__is_active=True)


def review_queue(user: Visitor) -> QuerySet[Survey]:
    """Surveys that are submitted or have held entries: the user's own, and those of nobody."""
    if not isinstance(user, User) or not user.is_biologist:
        return Survey.objects.none()
    here = {"survey": OuterRef("pk")}
    surveys = Survey.objects.select_related("lake", "section__stream").annotate(
        has_held=Exists(Receipt.objects.filter(outcome=Outcome.HELD, **here)),
        has_reviewer=Exists(reviewers().filter(**here)),
        is_own=Exists(user.memberships.filter(**here)),
    )
    waiting = surveys.filter(Q(status=Status.SUBMITTED) | Q(has_held=True))
    if user.is_administrator:
        return waiting
    return waiting.filter(Q(is_own=True) | Q(has_reviewer=False))


def order_by_submission(surveys: QuerySet[Survey]) -> QuerySet[Survey]:
    """Return the surveys with `submitted_at`, their last submission's time, the earliest first."""
    submissions = Change.objects.filter(survey=OuterRef("pk"), step=Step.SUBMITTED)
    dated = surveys.annotate(submitted_at=Subquery(submissions.values("at")[:1]))
    return dated.order_by("submitted_at", "pk")


def take_on_review(*, user: User, survey: Survey) -> None:
    """Make a biologist a member of a survey that waits for one and has none."""
    require_biologist(user)
    with recording(user=user, survey=survey, summary="Took on the review") as recorder:
        survey.refresh_from_db(from_queryset=Survey.objects.select_for_update())
        if not review_queue(user).filter(pk=survey.pk).exists():
            raise PermissionDenied("This survey has a biologist, or does not wait for one.")
        if not survey.memberships.filter(user=user).exists():
            recorder.change.needs_reviewer = True
            recorder.create(Membership(survey=survey, user=user))
