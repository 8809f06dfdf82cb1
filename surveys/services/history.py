"""Every write passes through a `Recorder`, which keeps who, when, before and after."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any, TypeVar
from uuid import UUID

from django.core.exceptions import ValidationError
from django.db import connection, transaction
from django.db.models import F
from django.utils import timezone

from surveys.models import Change, ChangedRow, Record, Status, Survey
from surveys.services.access import Action, Actor, require
from surveys.services.db.bulk import as_json, batches, insert_objects, insert_rows, reserve_ids

R = TypeVar("R", bound=Record)
Fields = dict[str, Any]

BOOKKEEPING = {"uuid", "change_count", "updated_at"}
_HISTORY_COLUMNS = ("change_id", "model", "row_uuid", "before", "after")


class SurveyLocked(ValidationError):
    def __init__(self) -> None:
        super().__init__(
            "This survey is approved, and so locked. A biologist can reopen it.", code="locked"
        )


def fields_of(row: Record) -> Fields:
    names = (field.attname for field in row._meta.concrete_fields)
    return {name: getattr(row, name) for name in names if name not in BOOKKEEPING}


class Recorder:
    """Writes rows and their history, as one `Change`. Nothing changed, nothing recorded."""

    def __init__(self, *, user: Actor, summary: str, survey: Survey | None, reason: str) -> None:
        self.change = Change(user=user, summary=summary, survey=survey, reason=reason)
        # History that is not written yet: the model, the row, and its JSON before and after.
        self._rows: list[tuple[str, UUID, str | None, str | None]] = []
        # Set for an act that belongs in the history although it changes no row.
        self.always = False

    @contextmanager
    def attempt(self) -> Iterator[None]:
        """A part that may fail alone: its rows and their history are then taken back."""
        noted = len(self._rows)
        try:
            with transaction.atomic():
                yield
        except Exception:
            del self._rows[noted:]
            raise

    def create(self, row: R) -> R:
        row.full_clean()
        row.save(force_insert=True)
        self._note(row, None, fields_of(row))
        if isinstance(row, Survey):
            self.change.survey = row
        return row

    def create_many(self, rows: Sequence[R]) -> None:
        """For rows of one model that the caller has validated: only the database checks them."""
        insert_objects(rows)
        for row in rows:
            self._note(row, None, fields_of(row))

    def insert(self, model: type[Record], uuids: Sequence[UUID], rows: Sequence[Fields]) -> None:
        """`create_many` for plain values, several times faster. Not for use in an `attempt`.

        Each row holds every field but `id` and `uuid`, in one order. The history is written at
        once, so that memory stays flat over many calls.
        """
        if not rows:
            return
        name, values = model._meta.model_name or "", []
        for pk, uuid, row in zip(reserve_ids(model, len(rows)), uuids, rows, strict=True):
            values.append((pk, uuid, *row.values()))
            self.note(name, uuid, None, {"id": pk, **row})
        insert_rows(model, ["id", "uuid", *rows[0]], values)
        self._write_history()

    def update(self, row: R, **values: Any) -> R:
        # The caller's copy may predate the lock, and history must show what really was stored.
        row.refresh_from_db()
        return self._change(row, values, validate=True)

    def update_checked(self, row: R, **values: Any) -> R:
        """For a row read under the lock, and values that the caller has validated."""
        return self._change(row, values, validate=False)

    def _change(self, row: R, values: Fields, *, validate: bool) -> R:
        before = fields_of(row)
        for name, value in values.items():
            setattr(row, name, value)
        if fields_of(row) != before:
            row.version += 1
            if validate:
                row.full_clean()
            row.save(update_fields=[*values, "version"])
            self._note(row, before, fields_of(row))
        return row

    def delete(self, row: Record) -> None:
        row.refresh_from_db()
        self._note(row, fields_of(row), None)
        row.delete()

    def _note(self, row: Record, before: Fields | None, after: Fields | None) -> None:
        self.note(row._meta.model_name or "", row.uuid, before, after)

    def note(self, model: str, uuid: UUID, before: Fields | None, after: Fields | None) -> None:
        """For a row that the caller writes itself, in bulk."""
        old, new = as_json(before) if before else None, as_json(after) if after else None
        self._rows.append((model, uuid, old, new))

    def _write_history(self) -> None:
        for model, _, before, after in self._rows:
            verb = "added" if before is None else "deleted" if after is None else "changed"
            counts = self.change.tally.setdefault(verb, {})
            counts[model] = counts.get(model, 0) + 1
        if self.change.pk is None:
            insert_objects([self.change])
        else:
            self.change.save()
        for batch in batches(self._rows):
            insert_rows(ChangedRow, _HISTORY_COLUMNS, [(self.change.pk, *row) for row in batch])
        self._rows = []

    def _finish(self) -> None:
        if not self._rows and not self.always and self.change.pk is None:
            return
        self._write_history()
        if self.change.survey:
            _touch_one(self.change.survey)


def touch(surveys: Any) -> None:
    """Mark a queryset of surveys as changed, for the clients that watch them."""
    surveys.update(change_count=F("change_count") + 1, updated_at=timezone.now())


def touch_sharers(species: Any, surveys: Any) -> None:
    """`touch` the surveys that use these species, and keep any other from starting to meanwhile."""
    # Surveys first, as a boat locks them. A new stratum cannot commit past the species' lock.
    touched = list(surveys.values_list("pk", flat=True))
    touch(Survey.objects.filter(pk__in=touched))
    list(species.select_for_update())
    touch(Survey.objects.filter(pk__in=surveys.exclude(pk__in=touched).values("pk")))


def _touch_one(survey: Survey) -> None:
    survey.updated_at = timezone.now()
    with connection.cursor() as cursor:
        cursor.execute(
            "UPDATE surveys_survey SET change_count = change_count + 1, updated_at = %s "
            "WHERE id = %s RETURNING change_count",
            [connection.ops.adapt_datetimefield_value(survey.updated_at), survey.pk],
        )
        [[survey.change_count]] = cursor.fetchall()


@contextmanager
def recording(
    *, user: Actor, summary: str, survey: Survey | None = None, reason: str = ""
) -> Iterator[Recorder]:
    """One transaction and one history entry. The caller checks the user's rights."""
    with transaction.atomic():
        recorder = Recorder(user=user, summary=summary, survey=survey, reason=reason)
        yield recorder
        recorder._finish()


@contextmanager
def editing(
    *,
    user: Actor,
    survey: Survey,
    summary: str,
    reason: str = "",
    action: Action = Action.ENTER,
    even_if_approved: bool = False,
) -> Iterator[Recorder]:
    """`recording` within a survey: checks rights, and lets one writer in at a time."""
    require(user, action, survey)
    with recording(user=user, summary=summary, survey=survey, reason=reason) as recorder:
        survey.refresh_from_db(from_queryset=Survey.objects.select_for_update())
        if survey.status == Status.APPROVED and not even_if_approved:
            raise SurveyLocked
        recorder.change.needs_reviewer = action is Action.REVIEW
        yield recorder
