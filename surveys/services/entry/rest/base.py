"""The rules of resending and of stale edits, which are the same for every kind of row."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, ClassVar, Generic, NamedTuple, TypeVar
from uuid import UUID, uuid4

from django.core.exceptions import ValidationError
from django.db import IntegrityError, transaction
from django.db.models import QuerySet
from django.http import Http404

from surveys.models import Record, User
from surveys.services.access import Visitor
from surveys.services.db.bulk import batches
from surveys.services.entry.fields import Values
from surveys.services.history import SurveyLocked

R = TypeVar("R", bound=Record)
MOST_FAULTS = 100


class Clash(ValidationError):
    """What was sent is valid, but not beside what is stored."""


class StaleEdit(Exception):
    """The row has changed since the client read it."""


class Added(NamedTuple):
    ids: list[UUID]
    created: int


def faults_of(error: ValidationError) -> dict[str, list[str]]:
    return error.message_dict if hasattr(error, "error_dict") else {"__all__": error.messages}


def differing(sent: Values, stored: Values) -> list[str]:
    return [name for name, value in sent.items() if value != stored[name]]


class Store(ABC, Generic[R]):
    """One kind of row, as one visitor may see and change it."""

    noun: ClassVar[str]
    models: Sequence[type[Record]]

    def __init__(self, visitor: Visitor) -> None:
        self.visitor = visitor

    @property
    def user(self) -> User:
        assert isinstance(self.visitor, User)
        return self.visitor

    @abstractmethod
    def visible(self) -> list[QuerySet[Any]]:
        """A queryset for each of `models`."""

    @abstractmethod
    def _differences(self, row: R, values: Values) -> list[str]:
        """The fields in which adding these values would not have given this row."""

    @abstractmethod
    def _add(self, uuid: UUID, values: Values) -> None: ...

    @abstractmethod
    def _edit(self, row: R, values: Values) -> None: ...

    @contextmanager
    def _adding(self) -> Iterator[None]:
        with transaction.atomic():
            # A new row has no lock of its own, so a resend waits on its sender's.
            User.objects.select_for_update(no_key=True).get(pk=self.user.pk)
            yield

    @contextmanager
    def _holding(self, uuid: UUID) -> Iterator[R]:
        """The row as it is once no other writer can change it."""
        with transaction.atomic():
            row = self.get(uuid)
            locked = type(row)._default_manager.select_for_update(no_key=True)
            row.refresh_from_db(from_queryset=locked)
            yield row

    def version(self, row: R) -> int:
        return row.version

    def get(self, uuid: UUID) -> R:
        if row := self.find([uuid]).get(uuid):
            return row
        raise Http404(f"No such {self.noun}.")

    def find(self, ids: Sequence[UUID]) -> dict[UUID, R]:
        return {
            row.uuid: row
            for model, rows in zip(self.models, self.visible(), strict=True)
            for keys in batches(list(_keys(model, ids)))
            for row in rows.filter(pk__in=keys)
        }

    def add(self, items: Sequence[Values]) -> Added:
        """Store every item, or none. A fault is named by its item's place, from 0: "3.count"."""
        try:
            return self._add_all(items)
        except IntegrityError:
            # Someone else took an id or a name meanwhile. It can be seen now, and named.
            return self._add_all(items)

    def _add_all(self, items: Sequence[Values]) -> Added:
        ids = [item.get("id") or uuid4() for item in items]
        faults: dict[str, list[str]] = {}
        seen: set[UUID] = set()
        clashes_only = True
        with self._adding():
            stored = self.find(ids)
            unseen = [uuid for uuid in ids if uuid not in stored]
            taken = {uuid for model in self.models for uuid in _keys(model, unseen).values()}
            for index, (uuid, item) in enumerate(zip(ids, items, strict=True)):
                values = {k: v for k, v in item.items() if k not in ("id", "version")}
                try:
                    if uuid in seen:
                        raise ValidationError({"id": "This id is in the list twice."})
                    seen.add(uuid)
                    if uuid in taken:
                        raise Clash({"id": f"This id belongs to another {self.noun}."})
                    self._add_once(uuid, stored.get(uuid), values)
                except SurveyLocked:
                    raise
                except ValidationError as error:
                    clashes_only &= isinstance(error, Clash)
                    faults |= {f"{index}.{name}": texts for name, texts in faults_of(error).items()}
                    if len(faults) >= MOST_FAULTS:
                        break
            if faults:
                raise (Clash if clashes_only else ValidationError)(faults)
        return Added(ids, len(ids) - len(stored))

    def _add_once(self, uuid: UUID, row: R | None, values: Values) -> None:
        if row is None:
            self._add(uuid, values)
        elif names := self._differences(row, values):
            message = f"A {self.noun} with this id is stored already, and differs in this."
            raise Clash(dict.fromkeys(names, message))

    def edit(self, uuid: UUID, values: Values, versions: Collection[int] | None) -> R:
        """`versions` are those that the edit may build on; None is any."""
        with self._holding(uuid) as row:
            self._refuse_stale(row, versions)
            self._edit(row, values)
        return self._after_edit(row)

    def _after_edit(self, row: R) -> R:
        return row

    def _refuse_stale(self, row: R, versions: Collection[int] | None) -> None:
        if versions is not None and self.version(row) not in versions:
            raise StaleEdit(
                f"Nothing was changed, because this {self.noun} is at version "
                f"{self.version(row)} now. Read it again, then repeat your edit."
            )


def _keys(model: type[Record], ids: Sequence[UUID]) -> dict[int, UUID]:
    """Looked up apart from any join, which could make the database scan a whole survey."""
    rows = model._default_manager.order_by().values_list("pk", "uuid")
    return {pk: uuid for batch in batches(ids) for pk, uuid in rows.filter(uuid__in=batch)}
