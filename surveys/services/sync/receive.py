"""A device's batch: every operation is answered, and none can block or repeat another."""

import json
from collections import defaultdict
from contextlib import suppress
from typing import Any
from uuid import UUID

from django.core.exceptions import PermissionDenied, ValidationError

from surveys.models import Catch, Outcome, Receipt, Status, Survey, User
from surveys.services.db.bulk import insert_objects
from surveys.services.entry.fields import (
    Operation,
    Values,
    error_text,
    parse_operation,
    parse_value,
    with_defaults,
)
from surveys.services.entry.writer import Writer, rows_of
from surveys.services.history import Recorder, SurveyLocked, editing
from surveys.services.sync.conflicts import decide_one, try_operation
from surveys.services.sync.merge import Conflict, check_unit, steps_already_stored
from surveys.services.sync.survey_actions import SURVEY_ACTIONS

MAX_OPERATIONS = 2000
REFUSED = "refused"
HELD_MESSAGE = "The survey was approved before this arrived, so it is held for the biologist."


def receive(*, user: User, survey: Survey, operations: list[Values]) -> list[dict[str, Any]]:
    """Store the batch in one transaction, and return each operation's outcome in order."""
    with editing(user=user, survey=survey, summary="", even_if_approved=True) as recorder:
        batch = _Batch(recorder, user, survey, operations)
        results = [batch.take(raw) for raw in operations]
        batch.finish()
    return results


def _uuids(operations: list[Values], key: str) -> list[UUID]:
    found = []
    for raw in operations:
        try:
            found.append(parse_value(key, UUID, raw.get(key)))
        except ValidationError:
            continue
    return found


class _Batch:
    def __init__(
        self, recorder: Recorder, user: User, survey: Survey, operations: list[Values]
    ) -> None:
        self.recorder, self.user, self.survey = recorder, user, survey
        self.writer = Writer(recorder, survey)
        self.receipts = Receipt.objects.in_bulk(_uuids(operations, "id"), field_name="uuid")
        stored = Catch.objects.filter(uuid__in=_uuids(operations, "row"))
        self.taken_ids = set(stored.values_list("uuid", flat=True))
        self.new_receipts: list[Receipt] = []
        self.new_catches: list[Catch] = []
        self.refused_rows: set[str] = set()
        self.imported = self._imported_already(operations)

    def _imported_already(self, operations: list[Values]) -> set[UUID]:
        """The ids of the operations whose outcome came first in the device's catch file."""
        steps: dict[UUID, dict[UUID, Operation]] = defaultdict(dict)
        for raw in operations if self.taken_ids else ():
            with suppress(ValidationError):
                uuid, operation = parse_value("id", UUID, raw.get("id")), parse_operation(raw)
                fresh = uuid not in self.receipts and operation.kind == "catch"
                if fresh and (operation.action == "create" or operation.row in steps):
                    steps[operation.row][uuid] = operation
        edited = [row for row in steps if row in self.taken_ids and len(steps[row]) > 1]
        imported: set[UUID] = set()
        for row in rows_of(self.survey, "catch").filter(uuid__in=edited) if edited else ():
            own = steps[row.uuid]
            imported.update(list(own)[: steps_already_stored(self.writer, row, [*own.values()])])
        return imported

    def take(self, raw: Values) -> dict[str, Any]:
        try:
            uuid = parse_value("id", UUID, raw.get("id"))
            receipt = self.receipts.get(uuid) or self._first_time(uuid, raw)
            if receipt.survey_id != self.survey.pk:
                raise ValidationError("Its id was used in another survey.")
            return {"id": raw["id"], "outcome": receipt.outcome, "message": receipt.message}
        except ValidationError as error:
            message = error_text(error)
        except PermissionDenied as error:
            message = str(error)
        # No receipt, so it is judged afresh once its cause is mended.
        self.refused_rows.add(str(raw.get("row")))
        return {"id": raw.get("id"), "outcome": REFUSED, "message": message}

    def _first_time(self, uuid: UUID, raw: Values) -> Receipt:
        receipt = Receipt(uuid=uuid, survey=self.survey, user=self.user, outcome=Outcome.APPLIED)
        if raw.get("action") == "resolve":
            self._resolve(raw)
        elif str(raw.get("action")) in SURVEY_ACTIONS:
            self._change_survey(raw)
        else:
            operation = parse_operation(raw)
            if operation.action != "create" and str(raw["row"]) in self.refused_rows:
                # It builds on values that were never stored, and would pass for a conflict.
                raise ValidationError("An earlier entry for this row was refused.")
            was_imported = operation.action == "create" and operation.row in self.taken_ids
            if self.survey.status == Status.APPROVED:
                receipt.outcome, receipt.message = Outcome.HELD, HELD_MESSAGE
            elif uuid not in self.imported:
                self._store(operation, receipt)
                receipt.message += self.writer.take_corrections()
            # The history does not show that the device has now delivered an imported row too.
            if receipt.outcome != Outcome.APPLIED or was_imported:
                receipt.operation = _as_json(operation)
        self.receipts[uuid] = receipt
        self.new_receipts.append(receipt)
        return receipt

    def _store(self, operation: Operation, receipt: Receipt) -> None:
        adds_catch = (operation.kind, operation.action) == ("catch", "create")
        if adds_catch and operation.row not in self.taken_ids:
            check_unit(self.writer, operation)
            values = with_defaults("catch", operation.values)
            catch = self.writer.new_catch(operation.row, values, bycatch=operation.bycatch)
            self.new_catches.append(catch)
            self.taken_ids.add(operation.row)
            return
        self._save_catches()
        try:
            try_operation(self.writer, operation, receipt)
        except Conflict as conflict:
            receipt.outcome, receipt.message = Outcome.CONFLICT, str(conflict)

    def _change_survey(self, raw: Values) -> None:
        if self.survey.status == Status.APPROVED:
            raise SurveyLocked
        self._save_catches()
        try:
            with self.recorder.attempt():
                SURVEY_ACTIONS[raw["action"]](self.writer, raw)
        finally:
            self.writer.forget()

    def _resolve(self, raw: Values) -> None:
        self._save_catches()
        keep = raw["values"].get("keep") if isinstance(raw.get("values"), dict) else None
        if keep not in ("stored", "offered"):
            raise ValidationError("Say whether to keep the stored or the offered value.")
        waiting = self.survey.receipts.filter(uuid=parse_value("row", UUID, raw.get("row"))).first()
        if waiting is None:
            raise ValidationError("There is no such conflict.")
        decide_one(self.writer, self.user, waiting, accept=keep == "offered")

    def _save_catches(self) -> None:
        self.recorder.create_many(self.new_catches)
        self.new_catches = []

    def finish(self) -> None:
        self._save_catches()
        insert_objects(self.new_receipts)
        number = len(self.new_receipts)
        waiting = sum(receipt.outcome != Outcome.APPLIED for receipt in self.new_receipts)
        summary = f"Synced {number:,} {'entry' if number == 1 else 'entries'} from the field"
        self.recorder.change.summary = summary + (f", {waiting:,} to be decided" if waiting else "")
        self.recorder.always |= bool(waiting)


def _as_json(operation: Operation) -> Any:
    return json.loads(json.dumps(vars(operation), default=str))
