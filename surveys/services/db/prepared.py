"""Queries that are compiled once, for the paths that every save takes.

Django spends ten times as long building a small query as the database does answering it.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import wraps
from itertools import count
from typing import Any, ParamSpec, TypeVar
from uuid import UUID

from django.db import DEFAULT_DB_ALIAS, connections
from django.db.models import Model, QuerySet, UUIDField

P = ParamSpec("P")
Row = TypeVar("Row")

LONGEST_LIST = 256
_UUID: "UUIDField[UUID, UUID]" = UUIDField()
# Values that no query holds of itself. LIKE would escape the text, and so give itself away.
_STAND_INS: dict[type, Callable[[int], object]] = {
    int: lambda number: 2_000_000_000 + number,
    float: lambda number: 2_000_000_000.5 + number,
    str: lambda number: f"%_{number}",
    UUID: lambda number: UUID(int=2**127 + number),
}


def prepared(build: Callable[P, QuerySet[Any, Row]]) -> Callable[P, list[Row]]:
    """Turn a function that builds a queryset into one that returns its rows.

    Each argument is a number, a text, a UUID, a list of one of these, or None. `build` runs once
    for each mix of types, on stand-ins, so it must hand each argument to a filter unaltered.
    An empty list matches nothing.
    """

    @wraps(build)
    def rows(*args: P.args, **kwargs: P.kwargs) -> list[Row]:
        if any(arg == [] for arg in args):
            return []
        arguments = [_padded(arg) if isinstance(arg, list) else arg for arg in args]
        values = [value for value in _flat(arguments) if value is not None]
        if kwargs or len(values) > LONGEST_LIST or not {*map(type, values)} <= _STAND_INS.keys():
            return list(build(*args, **kwargs))
        shape = tuple(
            (type(arg[0]), len(arg)) if isinstance(arg, list) else type(arg) for arg in arguments
        )
        # A compiled query belongs to one connection, and so to one thread.
        statements = vars(connections[DEFAULT_DB_ALIAS]).setdefault("fishtally_statements", {})
        if (build, shape) not in statements:
            statements[build, shape] = _Statement(build, arguments)
        found: list[Row] = statements[build, shape].run(values)
        return found

    return rows


def refresh(row: Model, found: Sequence[Model]) -> None:
    """`refresh_from_db`, from what a prepared query found by the row's key."""
    if not found:
        gone: Any = type(row)
        raise gone.DoesNotExist(f"{gone.__name__} matching query does not exist.")
    for field in row._meta.concrete_fields:
        setattr(row, field.attname, getattr(found[0], field.attname))
    row._state.fields_cache = found[0]._state.fields_cache
    vars(row).pop("_prefetched_objects_cache", None)


def _padded(values: list[Any]) -> list[Any]:
    """To a power of two, so that a few statements serve lists of every length."""
    return values + values[-1:] * ((1 << (len(values) - 1).bit_length()) - len(values))


def _flat(arguments: Sequence[Any]) -> Iterator[Any]:
    for argument in arguments:
        yield from argument if isinstance(argument, list) else [argument]


class _Statement:
    """A queryset whose compiler gives the same SQL each time, with the latest parameters."""

    def __init__(self, build: Callable[..., QuerySet[Any, Any]], arguments: Sequence[Any]) -> None:
        self.connection, numbers = connections[DEFAULT_DB_ALIAS], count()

        def stand_in(value: Any) -> Any:
            if isinstance(value, list):
                return [stand_in(each) for each in value]
            return None if value is None else _STAND_INS[type(value)](next(numbers))

        stand_ins = [stand_in(argument) for argument in arguments]
        self.queryset: Any = build(*stand_ins)
        compiler = self.queryset.query.get_compiler(DEFAULT_DB_ALIAS)
        sql, params = compiler.as_sql()
        self.params = list(params)
        wanted = [self._adapted(value) for value in _flat(stand_ins) if value is not None]
        if any(value not in params for value in wanted):
            raise TypeError(f"{build} must hand each argument to a filter unaltered.")
        self.places = [
            (at, wanted.index(param)) for at, param in enumerate(params) if param in wanted
        ]
        converters = compiler.get_converters([each[0] for each in compiler.select])
        compiler.as_sql = lambda: (sql, tuple(self.params))
        compiler.get_converters = lambda columns: converters
        vars(self.queryset.query)["get_compiler"] = lambda *args, **kwargs: compiler

    def _adapted(self, value: Any) -> Any:
        return _UUID.get_db_prep_value(value, self.connection) if type(value) is UUID else value

    def run(self, values: Sequence[Any]) -> list[Any]:
        for place, index in self.places:
            self.params[place] = self._adapted(values[index])
        return list(self.queryset._iterable_class(self.queryset))
