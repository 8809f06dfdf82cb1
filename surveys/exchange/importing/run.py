"""An import: one transaction and one record, which can be undone whole."""

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple
from uuid import UUID, uuid4

from django.core.exceptions import PermissionDenied, ValidationError
from django.db import IntegrityError, connection, transaction
from django.db.models import QuerySet

from surveys.exchange.importing.plan import Plan, find_target, plan_import, plan_survey
from surveys.exchange.importing.write import (
    Advance,
    add_members,
    write_revision,
    write_rows,
    write_survey,
)
from surveys.models import Change, Import, ImportedSurvey, Outcome, Receipt, Survey, User
from surveys.services.access import Action, Actor, require
from surveys.services.db.bulk import batches
from surveys.services.history import editing, recording
from surveys.services.survey_data.types import SurveyData
from surveys.services.undo import undo, undone_changes

MOST_REFUSALS_SHOWN = 12
# Any number will do that no other program uses in this database.
_IMPORT_LOCK = 0x66697368


class Imported(NamedTuple):
    survey: Survey
    # False if the survey was there already.
    created: bool


class Result(NamedTuple):
    # As they were carried out, each with its survey.
    plans: list[Plan]
    # None if there was nothing to store.
    record: Import | None


def import_surveys(
    surveys: Sequence[SurveyData],
    *,
    user: Actor,
    source: str,
    published: bool = False,
    members: Sequence[User] = (),
) -> list[Imported]:
    """Plan and store in one call."""
    plans = plan_import(surveys, user=user)
    result = store_plans(plans, user=user, source=source, published=published, members=members)
    return [Imported(plan.survey, not plan.stored) for plan in result.plans if plan.survey]


def shown_refusals(plan: Plan) -> list[str]:
    if (hidden := len(plan.refusals) - MOST_REFUSALS_SHOWN - 1) <= 1:
        return plan.refusals
    return [*plan.refusals[:MOST_REFUSALS_SHOWN], f"… and {hidden:,} more.", plan.refusals[-1]]


def refuse_any(plans: Iterable[Plan]) -> None:
    refusals = ["\n  ".join([plan.title, *shown_refusals(plan)]) for plan in plans if plan.refusals]
    if refusals:
        raise ValidationError(refusals)


def store_plans(
    plans: Sequence[Plan],
    *,
    user: Actor,
    source: str,
    notes: Sequence[str] = (),
    published: bool = False,
    members: Sequence[User] = (),
    uuid: UUID | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> Result:
    """Raises ValidationError, and stores nothing, if any survey is refused."""
    refuse_any(plans)
    done, total = 0, sum(len(plan.added.fish) for plan in plans)

    def advance(rows: int) -> None:
        nonlocal done
        done += rows
        if progress:
            progress(min(done, total), total)

    try:
        with transaction.atomic():
            _one_import_at_a_time()
            _lock_together(plan.survey for plan in plans if plan.survey)
            carried_out, entries = [], []
            for plan in plans:
                carried_out.append(current := _up_to_date(plan, user))
                entries.append(_carry_out(current, user, source, published, members, advance))
            if not any(entry.change for entry in entries):
                return Result(carried_out, None)
            record = Import.objects.create(
                uuid=uuid or uuid4(), user=user, source=source[:200], notes=list(notes)
            )
            for entry in entries:
                entry.record = record
            ImportedSurvey.objects.bulk_create(entries)
    except IntegrityError as error:
        raise ValidationError(
            "An id or a name in the file is in use elsewhere. If its rows are meant to be new, "
            f"ignore the id and lift columns. The database says: {error}"
        ) from error
    return Result(carried_out, record)


def _one_import_at_a_time() -> None:
    """A survey that is not stored yet has no row to lock. SQLite has one writer anyway."""
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute("SELECT pg_advisory_xact_lock(%s)", [_IMPORT_LOCK])


def _lock_together(surveys: Iterable[Survey]) -> None:
    """Before a species is added: a boat takes its survey's lock, and then the species list's."""
    for keys in batches(sorted(survey.pk for survey in surveys)):
        list(Survey.objects.select_for_update().filter(pk__in=keys).order_by("pk").values("pk"))


def _up_to_date(plan: Plan, user: Actor) -> Plan:
    """The plan was made before the lock, and is made again only if its survey has changed."""
    survey = find_target(plan)
    if survey:
        survey = Survey.objects.select_for_update().filter(pk=survey.pk).first()
    if _state(survey) != _state(plan.survey):
        plan = plan_survey(plan.offered, user, plan.stated)
        refuse_any([plan])
    return plan


def _state(survey: Survey | None) -> object:
    return survey and (survey.pk, survey.change_count, survey.status)


def _carry_out(
    plan: Plan, user: Actor, source: str, published: bool, members: Sequence[User], advance: Advance
) -> ImportedSurvey:
    if survey := plan.survey:
        summary = f"Imported more from {source}" if plan.adds else f"Shared on importing {source}"
        with editing(
            user=user, survey=survey, summary=summary, even_if_approved=not plan.adds
        ) as recorder:
            if plan.adds:
                write_revision(recorder, survey, plan.revision)
                write_rows(recorder, survey, plan.added, advance)
            add_members(recorder, survey, members)
            if published:
                require(user, Action.REVIEW, survey)
                recorder.update(survey, published=True)
    else:
        with recording(user=user, summary=f"Imported the survey from {source}") as recorder:
            plan.survey = write_survey(recorder, plan.added, published=published, advance=advance)
            survey = plan.survey
            add_members(recorder, survey, [*members, *([user] if user else [])])
    return ImportedSurvey(
        survey_uuid=survey.uuid,
        title=str(survey),
        change=recorder.change if recorder.change.pk else None,
        created=plan.stored is None,
        lifts_added=len(plan.added.lifts),
        lifts_skipped=plan.lifts_skipped,
        fish_added=plan.fish_added,
        fingerprint=plan.fingerprint,
    )


def imports_of(user: Actor) -> QuerySet[Import]:
    records = Import.objects.select_related("user")
    return records if user is None or user.is_administrator else records.filter(user=user)


def standing(entries: Iterable[ImportedSurvey]) -> list[ImportedSurvey]:
    """Those whose change is not undone, whether here or on the survey's history page."""
    undone = undone_changes(Change.objects.all())
    return [entry for entry in entries if entry.change_id and entry.change_id not in undone]


def undo_import(*, user: Actor, record: Import) -> None:
    """Raises a ValidationError that names the survey in the way, and then undoes nothing."""
    if not imports_of(user).filter(pk=record.pk).exists():
        raise PermissionDenied("Only who imported a file, or an administrator, can undo that.")
    with transaction.atomic():
        _one_import_at_a_time()
        entries = standing(record.surveys.select_related("change"))
        if not entries:
            raise ValidationError("This import is undone already.")
        # Backwards, since the first survey made the places and species that the others use.
        for entry in reversed(entries):
            assert entry.change
            try:
                _refuse_delivered_fish(entry.change)
                undo(user=user, change=entry.change)
            except ValidationError as error:
                raise ValidationError(f"{entry.title}. {' '.join(error.messages)}") from error
            except PermissionDenied as error:
                raise ValidationError(f"{entry.title}. {error}") from error


def _refuse_delivered_fish(change: Change) -> None:
    """A device that has synced the same rows has dropped them, and will never send them again."""
    delivered = Receipt.objects.filter(
        survey=change.survey_id, outcome=Outcome.APPLIED, operation__action="create"
    )
    for batch in batches(delivered.values_list("operation__row", flat=True)):
        if change.rows.filter(model="catch", row_uuid__in=batch).exists():
            raise ValidationError(
                "A field device has synced these fish since, so they are the crew's own entries "
                "now. To remove them all the same, undo the change on the survey's History page."
            )
