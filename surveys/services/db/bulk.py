"""Inserting many rows without building a model instance for each."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache, partial
from itertools import islice
from operator import attrgetter
from typing import Any, TypeVar
from uuid import UUID, uuid4

from django.core.serializers.json import DjangoJSONEncoder
from django.db import DEFAULT_DB_ALIAS, connection, connections
from django.db.models import Model

T = TypeVar("T")
# These go to the driver as they are. JSON is given as text, from `as_json`.
_PLAIN = ("CharField", "TextField", "FloatField", "IntegerField", "AutoField", "Key", "JSONField")

as_json: Callable[[Any], str] = DjangoJSONEncoder(separators=(",", ":")).encode


def batches(items: Iterable[T], size: int = 5000) -> Iterator[list[T]]:
    """Few enough at a time for one statement's parameters."""
    remaining = iter(items)
    while batch := list(islice(remaining, size)):
        yield batch


def neighbouring_uuids() -> Iterator[UUID]:
    """A random start, then counting up: scattered keys would rewrite a whole index."""
    start = uuid4().int >> 32 << 32
    return (UUID(int=start + number) for number in range(2**32))


def reserve_ids(model: type[Model], number: int) -> Sequence[int]:
    """Primary keys for rows that this transaction inserts next."""
    table = model._meta.db_table
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            cursor.execute("SELECT pg_get_serial_sequence(%s, 'id')", [table])
            [sequence] = cursor.fetchone()
            cursor.execute(
                "SELECT nextval(%s::regclass) FROM generate_series(1, %s)", [sequence, number]
            )
            return sorted(pk for (pk,) in cursor.fetchall())
        # SQLite has one writer, and its transaction began with the lock.
        cursor.execute("SELECT MAX(seq) FROM sqlite_sequence WHERE name = %s", [table])
        last = cursor.fetchone()[0] or 0
        return range(last + 1, last + 1 + number)


def insert_objects(rows: Sequence[Model]) -> None:
    """`bulk_create`, without its cost of building a query where there is only one row.

    Each row must have been given its related rows after those were saved.
    """
    if len(rows) != 1 or rows[0].pk is not None:
        if rows:
            type(rows[0])._default_manager.bulk_create(rows, batch_size=2000)
        return
    [row], database = rows, connections[DEFAULT_DB_ALIAS]
    sql, fields = _insert_one(type(row))
    values = [field.get_db_prep_save(field.pre_save(row, True), database) for field in fields]
    with database.cursor() as cursor:
        cursor.execute(sql, values)
        [[row.pk]] = cursor.fetchall()
    row._state.adding, row._state.db = False, DEFAULT_DB_ALIAS


@cache
def _insert_one(model: type[Model]) -> tuple[str, list[Any]]:
    fields = [field for field in model._meta.concrete_fields if not field.primary_key]
    return f"{_insert(_target(model, fields), fields)} RETURNING id", fields


def _target(model: type[Model], fields: Sequence[Any]) -> str:
    quote = connection.ops.quote_name
    return f"{quote(model._meta.db_table)} ({', '.join(quote(f.column) for f in fields)})"


def _insert(target: str, fields: Sequence[Any]) -> str:
    return f"INSERT INTO {target} VALUES ({', '.join(['%s'] * len(fields))})"


def insert_rows(model: type[Model], names: Sequence[str], rows: Sequence[Sequence[Any]]) -> None:
    fields: list[Any] = [model._meta.get_field(name) for name in names]
    target = _target(model, fields)
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql" and len(rows) == 1:
            # COPY takes two round trips.
            cursor.execute(_insert(target, fields), rows[0])
        elif connection.vendor == "postgresql":
            with connection.wrap_database_errors, cursor.copy(f"COPY {target} FROM STDIN") as copy:
                for row in rows:
                    copy.write_row(row)
        elif rows:
            columns = map(_for_sqlite, fields, zip(*rows, strict=True))
            cursor.executemany(_insert(target, fields), list(zip(*columns, strict=True)))


def _for_sqlite(field: Any, values: Sequence[Any]) -> Sequence[Any]:
    kind = field.get_internal_type()
    if kind.endswith(_PLAIN):
        return values
    adapt = partial(field.get_db_prep_save, connection=connection)
    convert: Callable[[Any], Any] = attrgetter("hex") if kind == "UUIDField" else adapt
    return [None if value is None else convert(value) for value in values]
