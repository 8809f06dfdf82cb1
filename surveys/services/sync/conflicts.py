"""Entries that wait for a person: conflicts, and what came after an approval."""

from collections.abc import Iterable
from dataclasses import dataclass
from uuid import UUID

from django.core.exceptions import ValidationError
from django.db.models import Q, QuerySet
from django.db.models.expressions import RawSQL

from surveys.models import Outcome, Receipt, Status, Survey, User
from surveys.services.access import Action, require
from surveys.services.entry.fields import Operation, error_text, field_label, parse_operation
from surveys.services.entry.writer import Writer, rows_of
from surveys.services.history import SurveyLocked, editing
from surveys.services.survey_data.size_groups import size_label
from surveys.services.sync.merge import Conflict, apply_operation, join_same_day

WAITING = (Outcome.CONFLICT, Outcome.HELD)
# Spelled out, since SQLite uses the index of waiting receipts only for the index's own words.
_IS_WAITING = Q(outcome__in=RawSQL(", ".join(f"'{outcome}'" for outcome in WAITING), []))
VERBS = {"create": "Add", "update": "Change", "delete": "Delete"}


def waiting_receipts(survey: Survey) -> QuerySet[Receipt]:
    return survey.receipts.filter(_IS_WAITING)


def waiting_count(survey: Survey) -> int:
    return waiting_receipts(survey).count()


def try_operation(
    writer: Writer, operation: Operation, receipt: Receipt, *, overrule: bool = False
) -> None:
    """Apply it whole, or leave no trace but a day's alias, which its lifts need either way."""
    if twin := join_same_day(writer, operation):
        receipt.alias, receipt.alias_of = operation.row, twin.uuid
    try:
        with writer.recorder.attempt():
            apply_operation(writer, operation, overrule=overrule)
    except (Conflict, ValidationError):
        writer.forget()
        raise


def decide(*, user: User, survey: Survey, ids: Iterable[UUID], accept: bool) -> list[str]:
    """Take in or discard waiting entries, oldest first. Returns why any could not be taken in."""
    problems = []
    with editing(user=user, survey=survey, summary="", even_if_approved=True) as recorder:
        writer, wanted = Writer(recorder, survey), set(ids)
        receipts = [receipt for receipt in waiting_receipts(survey) if receipt.uuid in wanted]
        for receipt in receipts:
            try:
                decide_one(writer, user, receipt, accept=accept)
            except ValidationError as error:
                problems.append(error_text(error))
        number = len(receipts) - len(problems)
        noun = "entry" if number == 1 else "entries"
        recorder.change.summary = (
            f"{'Took in' if accept else 'Discarded'} {number:,} waiting {noun}"
        )
    return list(dict.fromkeys(problems))


def decide_one(writer: Writer, user: User, receipt: Receipt, *, accept: bool) -> None:
    if receipt.outcome not in WAITING:
        if accept != (receipt.outcome == Outcome.APPLIED):
            raise ValidationError("Someone else has decided this the other way already.")
        return
    if receipt.outcome == Outcome.HELD:
        require(user, Action.REVIEW, writer.survey)
        writer.recorder.change.needs_reviewer = True
    if accept and writer.survey.status == Status.APPROVED:
        raise SurveyLocked
    try:
        if accept:
            overrule = receipt.outcome == Outcome.CONFLICT
            try_operation(
                writer, parse_operation(receipt.operation or {}), receipt, overrule=overrule
            )
        receipt.outcome = Outcome.APPLIED if accept else Outcome.DISCARDED
        receipt.message = f"{'Taken in' if accept else 'Discarded'} by {user}."
    except Conflict as conflict:
        receipt.outcome, receipt.message = Outcome.CONFLICT, str(conflict)
    receipt.save()
    writer.recorder.always = True


@dataclass(frozen=True)
class Waiting:
    receipt: Receipt
    # The entry in words.
    what: str


def describe_waiting(survey: Survey, limit: int | None = None) -> list[Waiting]:
    receipts = list(waiting_receipts(survey).select_related("user")[:limit])
    if not receipts:
        return []
    lifts = {lift.uuid: f"{lift} of {lift.day}" for lift in rows_of(survey, "lift")}
    return [
        Waiting(receipt, _in_words(parse_operation(receipt.operation or {}), survey, lifts))
        for receipt in receipts
    ]


def _in_words(operation: Operation, survey: Survey, lifts: dict[UUID, str]) -> str:
    row = operation.values | operation.base
    if operation.kind == "day":
        subject = f"the day {row.get('date', '')}"
    elif operation.kind == "lift":
        subject = f"the lift {lifts.get(operation.row) or row.get('gear', '')}"
    else:
        parts = [
            f"{row.get('count', 1):,} {row.get('species', 'fish')}",
            size_label([row.get("length") or row.get("size")], survey.length_unit).lower(),
            f"marked {row['marks']}" if row.get("marks") else "unmarked",
            f"tag {row['tag']}" if row.get("tag") else "",
            row.get("fate", "").replace("released", ""),
            f"in {lifts[row['lift']]}" if row.get("lift") in lifts else str(row.get("date") or ""),
        ]
        subject = ", ".join(filter(None, parts))
    words = f"{VERBS[operation.action]} {subject}".strip()
    if operation.action != "update":
        return words
    changes = (
        f"{field_label(name)} to {value or 'none'}" for name, value in operation.values.items()
    )
    return f"{words}: {', '.join(changes)}"
