"""Copying fishtally's tables from one database to another, of either kind."""

from collections.abc import Iterable
from itertools import islice

from django.core.management.color import no_style
from django.db.backends.base.base import BaseDatabaseWrapper
from django.db.models import Model

BATCH = 500


def replace_tables(
    models: Iterable[type[Model]], source: BaseDatabaseWrapper, target: BaseDatabaseWrapper
) -> None:
    """The caller holds a transaction on the target, whose references are checked at its end."""
    models = list(models)
    tables = [model._meta.db_table for model in models]
    target.ops.execute_sql_flush(target.ops.sql_flush(no_style(), tables, allow_cascade=True))
    for model in models:
        _copy_rows(model, source, target)
        # History names erased rows by id, and an undo brings them back, so no id may be reused.
        _set_last_id(model, target, _last_id(model, source))
    target.check_constraints()


def _copy_rows(
    model: type[Model], source: BaseDatabaseWrapper, target: BaseDatabaseWrapper
) -> None:
    fields, quote = model._meta.concrete_fields, target.ops.quote_name
    columns = ", ".join(quote(str(field.column)) for field in fields)
    insert = (
        f"INSERT INTO {quote(model._meta.db_table)} ({columns}) "
        f"VALUES ({', '.join(['%s'] * len(fields))})"
    )
    stored = model._base_manager.using(source.alias).order_by("pk")
    rows = stored.values_list(*(field.attname for field in fields)).iterator(BATCH)
    prepare = [field.get_db_prep_save for field in fields]
    with target.cursor() as cursor:
        while batch := list(islice(rows, BATCH)):
            values = [[f(v, target) for f, v in zip(prepare, row, strict=True)] for row in batch]
            cursor.executemany(insert, values)


def _last_id(model: type[Model], database: BaseDatabaseWrapper) -> int:
    with database.cursor() as cursor:
        if database.vendor == "sqlite":
            query = "SELECT max(seq) FROM sqlite_sequence WHERE name = %s"
            cursor.execute(query, [model._meta.db_table])
        else:
            query = "SELECT pg_sequence_last_value(pg_get_serial_sequence(%s, %s)::regclass)"
            cursor.execute(query, [model._meta.db_table, model._meta.pk.column])
        return cursor.fetchone()[0] or 0


def _set_last_id(model: type[Model], database: BaseDatabaseWrapper, last: int) -> None:
    # Never lower: a sequence stays as it is set, even if the restore then fails.
    if last <= _last_id(model, database):
        return
    table = model._meta.db_table
    with database.cursor() as cursor:
        if database.vendor == "sqlite":
            cursor.execute("DELETE FROM sqlite_sequence WHERE name = %s", [table])
            cursor.execute("INSERT INTO sqlite_sequence VALUES (%s, %s)", [table, last])
        else:
            query = "SELECT setval(pg_get_serial_sequence(%s, %s), %s)"
            cursor.execute(query, [table, model._meta.pk.column, last])
