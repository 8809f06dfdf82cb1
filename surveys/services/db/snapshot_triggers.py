"""Database triggers that keep an approved snapshot from being changed or deleted.

They are installed after every `migrate` rather than by a migration, because SQLite drops a
table's triggers whenever a migration rebuilds it. A restore only inserts, which they allow.
"""

from collections.abc import Iterator
from contextlib import contextmanager

from django.db import connections, transaction

TABLE = "surveys_snapshot"
REFUSAL = "An approved snapshot is never changed or deleted."

_ABORT = f"BEGIN SELECT RAISE(ABORT, '{REFUSAL}'); END"
_CALL = "EXECUTE FUNCTION surveys_snapshot_refuse()"
_FUNCTION = f"""
    CREATE OR REPLACE FUNCTION surveys_snapshot_refuse() RETURNS trigger LANGUAGE plpgsql AS $$
    BEGIN RAISE EXCEPTION '{REFUSAL}' USING ERRCODE = 'integrity_constraint_violation'; END $$
"""
_TRIGGERS = {
    "sqlite": {
        "snapshot_no_update": f"BEFORE UPDATE ON {TABLE} {_ABORT}",
        "snapshot_no_delete": f"BEFORE DELETE ON {TABLE} {_ABORT}",
        # INSERT OR REPLACE deletes without firing a delete trigger.
        "snapshot_no_replace": f"BEFORE INSERT ON {TABLE} WHEN EXISTS (SELECT 1 FROM {TABLE} "
        f"WHERE id = NEW.id OR (survey_id = NEW.survey_id AND revision = NEW.revision)) {_ABORT}",
    },
    "postgresql": {
        "snapshot_no_change": f"BEFORE UPDATE OR DELETE ON {TABLE} FOR EACH ROW {_CALL}",
        "snapshot_no_truncate": f"BEFORE TRUNCATE ON {TABLE} {_CALL}",
    },
}


def guard_snapshots(using: str = "default", *, on: bool = True) -> None:
    connection = connections[using]
    if TABLE not in connection.introspection.table_names():
        return
    is_postgres = connection.vendor == "postgresql"
    with transaction.atomic(using), connection.cursor() as cursor:
        if is_postgres:
            # A table with checks pending cannot be altered.
            connection.check_constraints()
            cursor.execute(_FUNCTION)
        for name, definition in _TRIGGERS[connection.vendor].items():
            cursor.execute(f"DROP TRIGGER IF EXISTS {name}{f' ON {TABLE}' if is_postgres else ''}")
            if on:
                cursor.execute(f"CREATE TRIGGER {name} {definition}")


@contextmanager
def snapshots_unguarded(using: str = "default") -> Iterator[None]:
    """For emptying the whole database. It is one transaction, so nobody else finds a gap."""
    with transaction.atomic(using):
        guard_snapshots(using, on=False)
        yield
        guard_snapshots(using)
