"""What undoing a change must do to each table, and doing it."""

from collections import defaultdict
from dataclasses import dataclass, field
from typing import Any
from uuid import UUID

from django.apps import apps
from django.core.serializers.json import DjangoJSONEncoder
from django.db import connection
from django.db.models import F

from surveys.models import Change, Lake, Record, Species, Stream, StreamSection
from surveys.services.db.bulk import batches
from surveys.services.history import BOOKKEEPING, Fields, Recorder

# Rows that belong to no one survey, each after those that refer to it.
SHARED: tuple[type[Record], ...] = (Species, Lake, StreamSection, Stream)
_NOT_COMPARED = {"version", *BOOKKEEPING}
_HELD_AS_TEXT = {"DateField", "DateTimeField", "TimeField", "UUIDField", "DecimalField"}


def changed_fields(first: Fields, second: Fields) -> list[str]:
    """Return the names of the fields that both have and that differ.

    A field that only one of them has was added or dropped by a later release.
    """
    return [
        name
        for name, value in first.items()
        if second.get(name, value) != value and name not in _NOT_COMPARED
    ]


@dataclass
class TablePlan:
    model: type[Record]
    # The rows that the change made, as it left them.
    remove: dict[UUID, Fields] = field(default_factory=dict)
    # The rows that it erased, as they were.
    restore: dict[UUID, Fields] = field(default_factory=dict)
    # The fields that it altered: their old values, and their new.
    revert: dict[UUID, tuple[Fields, Fields]] = field(default_factory=dict)
    # All of these as they are now, spelled as the history spells them.
    stored: dict[UUID, Fields] = field(default_factory=dict)

    @property
    def name(self) -> str:
        return self.model._meta.model_name or ""

    @property
    def rows(self) -> Any:
        return self.model._default_manager.order_by()

    def read_stored(self) -> None:
        fields = self.model._meta.concrete_fields
        names = [f.attname for f in fields if f.name not in ("uuid", "updated_at")]
        as_text = [f.attname for f in fields if f.get_internal_type() in _HELD_AS_TEXT]
        as_text, spell = [name for name in as_text if name in names], DjangoJSONEncoder().default
        for batch in batches([*self.remove, *self.restore, *self.revert]):
            for uuid, *values in self.rows.filter(uuid__in=batch).values_list("uuid", *names):
                row = self.stored[uuid] = dict(zip(names, values, strict=True))
                for name in as_text:
                    row[name] = row[name] and spell(row[name])

    def removed_ids(self) -> set[int]:
        return {row["id"] for row in self.remove.values()}

    def erase(self, recorder: Recorder) -> None:
        # The ORM would load every row to look for dependants, which the caller has ruled out.
        table = connection.ops.quote_name(self.model._meta.db_table)
        with connection.cursor() as cursor:
            for batch in batches(self.removed_ids()):
                places = ", ".join(["%s"] * len(batch))
                cursor.execute(f"DELETE FROM {table} WHERE id IN ({places})", batch)
        for uuid in self.remove:
            recorder.note(self.name, uuid, self.stored[uuid], None)

    def set_back(self, recorder: Recorder) -> None:
        alike: dict[str, list[UUID]] = defaultdict(list)
        for uuid, (old, _) in self.revert.items():
            alike[repr(old)].append(uuid)
            now = self.stored[uuid]
            recorder.note(self.name, uuid, now, now | old | {"version": now["version"] + 1})
        for uuids in alike.values():
            old, _ = self.revert[uuids[0]]
            for batch in batches(uuids):
                self.rows.filter(uuid__in=batch).update(**old, version=F("version") + 1)

    def bring_back(self, recorder: Recorder) -> None:
        """Under their old ids, by which the rest of the history knows them."""
        for batch in batches(self.restore.items()):
            rows = [(uuid, old | {"version": old["version"] + 1}) for uuid, old in batch]
            self.rows.bulk_create([self.model(uuid=u, **row) for u, row in rows], batch_size=2000)
            for uuid, row in rows:
                recorder.note(self.name, uuid, None, row)


Plan = dict[type[Record], TablePlan]


def plan_undo(change: Change) -> Plan:
    # One change may write a row several times.
    net: dict[str, dict[UUID, tuple[Fields | None, Fields | None]]] = defaultdict(dict)
    noted = change.rows.values_list("model", "row_uuid", "before", "after")
    for name, uuid, before, after in noted.iterator(chunk_size=5000):
        rows = net[name]
        rows[uuid] = (rows[uuid][0] if uuid in rows else before, after)
    tables = [_table(apps.get_model("surveys", name), rows) for name, rows in net.items()]
    return {table.model: table for table in tables}


def _table(model: type[Record], rows: dict[UUID, tuple[Fields | None, Fields | None]]) -> TablePlan:
    table, known = TablePlan(model), {f.attname for f in model._meta.concrete_fields}
    # A field that a later release added was empty when an earlier one wrote the row.
    blank = {f.attname: f.get_default() for f in model._meta.concrete_fields if f.blank}
    for uuid, (before, after) in rows.items():
        if before is None:
            if after is not None:
                table.remove[uuid] = after if after.keys() >= blank.keys() else blank | after
        elif after is None:
            table.restore[uuid] = blank | {name: before[name] for name in before if name in known}
        elif names := [name for name in changed_fields(before, after) if name in known]:
            table.revert[uuid] = ({n: before[n] for n in names}, {n: after[n] for n in names})
    table.read_stored()
    return table


def apply_plan(plan: Plan, recorder: Recorder) -> None:
    """Write the undo. References are checked at commit, so only uniqueness sets the order."""
    for write in (TablePlan.erase, TablePlan.set_back, TablePlan.bring_back):
        for table in plan.values():
            write(table, recorder)
