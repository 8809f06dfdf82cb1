"""`iexact` for every alphabet on SQLite, whose own LIKE knows the case of A to Z alone."""

from typing import Any, TypeVar

from django.db.backends.signals import connection_created
from django.db.models import CharField, Model, QuerySet
from django.db.models.lookups import IExact

M = TypeVar("M", bound=Model)


def first_named(rows: QuerySet[M], **names: str) -> M | None:
    """In any case, but in the given one first: SQLite may hold both Épervier and épervier."""
    alike = rows.filter(**{f"{field}__iexact": name for field, name in names.items()})
    if all(name.isascii() for name in names.values()):
        return alike.first()
    return rows.filter(**names).first() or alike.first()


class _IExact(IExact):  # type: ignore[type-arg]
    def as_sqlite(self, compiler: Any, connection: Any) -> Any:
        if not isinstance(self.rhs, str) or self.rhs.isascii():
            return self.as_sql(compiler, connection)
        column, params = compiler.compile(self.lhs)
        return f"fishtally_fold({column}) = %s", (*params, _fold(self.rhs))


def _fold(text: str | None) -> str | None:
    return text and text.casefold()


def _add_function(*, connection: Any, **_: Any) -> None:
    if connection.vendor == "sqlite":
        connection.connection.create_function("fishtally_fold", 1, _fold, deterministic=True)


def fold_every_alphabet() -> None:
    CharField.register_lookup(_IExact)
    connection_created.connect(_add_function)
