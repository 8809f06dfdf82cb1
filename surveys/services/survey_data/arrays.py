"""A list of fish as arrays, so that adding up 100,000 rows takes no loop over them."""

from collections import defaultdict
from collections.abc import Callable, Collection, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import count
from operator import itemgetter
from typing import TYPE_CHECKING, Any, Generic, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    from surveys.services.survey_data.types import Fish, Group, Lift

A = TypeVar("A", bound=Hashable)
B = TypeVar("B", bound=Hashable)
Indices = NDArray[np.intp]

# `lift` and `kind` are places in the lists of those. An absent length or weight is 0.
_ROW = np.dtype(
    [("lift", "i4"), ("kind", "i4"), ("number", "i8"), ("length", "f8"), ("weight", "f8")]
)


class Kind(NamedTuple):
    group: "Group"
    marks: str
    mark_given: str
    fate: str


@dataclass(frozen=True)
class Cells(Generic[A, B]):
    """Rows sorted into cells, which come in the order of their first rows."""

    keys: list[tuple[A, B]]
    # The rows that are in a cell, and the place in `keys` of each one's cell.
    rows: NDArray[Any]
    cell: Indices

    def sums(self, values: NDArray[Any]) -> list[Any]:
        sums = np.bincount(self.cell, values, len(self.keys))
        return list(sums.astype(values.dtype).tolist())

    def numbers(self) -> Iterable[tuple[tuple[A, B], int]]:
        return zip(self.keys, self.sums(self.rows["number"]), strict=True)


@dataclass(frozen=True, eq=False)
class FishColumns:
    """A row for each row of the list, in its order. `lifts` and `kinds` may have some to spare."""

    lifts: list["Lift | None"]
    kinds: list[Kind]
    rows: NDArray[Any]

    def cells(
        self,
        of_lift: Callable[["Lift"], A | None],
        of_kind: Callable[[Kind], B | None],
        having: Collection[str] = (),
    ) -> Cells[A, B]:
        """The caught fish that have one of the measures, if any are named. A key of None is out."""
        wanted = self.rows["number"] > 0
        if having:
            wanted &= np.logical_or.reduce([self.rows[measure] > 0 for measure in having])
        lift_keys, lift = _keyed(self.lifts, self.rows["lift"], lambda x: x and of_lift(x))
        kind_keys, kind = _keyed(self.kinds, self.rows["kind"], of_kind)
        places = np.flatnonzero(wanted & (lift >= 0) & (kind >= 0))
        pairs, cell = _in_order_seen((lift * len(kind_keys) + kind)[places])
        lifts, kinds = np.divmod(pairs, max(len(kind_keys), 1))
        keys = zip(
            map(lift_keys.__getitem__, lifts.tolist()),
            map(kind_keys.__getitem__, kinds.tolist()),
            strict=True,
        )
        return Cells(list(keys), self.rows.take(places), cell)

    def places_of_losses(self) -> list[int]:
        return _places(self.rows["lift"], [lift is None for lift in self.lifts])

    def places_of_species(self, species: str) -> list[int]:
        return _places(self.rows["kind"], [kind.group.species == species for kind in self.kinds])

    def weighed_species(self) -> set[str]:
        kinds = np.unique(self.rows["kind"][self.rows["weight"] > 0])
        return {self.kinds[kind].group.species for kind in kinds.tolist()}

    def amended(
        self, keys: Indices, gone: Collection[int], fresh: Mapping[int, "Fish"]
    ) -> tuple[Indices, "FishColumns"]:
        """`keys` name the rows, in ascending order. Gives those of the new rows too."""
        stay = ~np.isin(keys, [*gone, *fresh])
        more = columns_of(list(fresh.values()), going_on_from=self)
        keys = np.concatenate([keys[stay], np.fromiter(fresh, np.intp)])
        order = np.argsort(keys, kind="stable")
        rows = np.concatenate([self.rows.compress(stay), more.rows]).take(order)
        return keys[order], replace(more, rows=rows)


def _dropping_columns(alter: Callable[..., Any]) -> Any:
    def method(self: "KeptList", *args: Any, **kwargs: Any) -> Any:
        self.columns = None
        return alter(self, *args, **kwargs)

    return method


class KeptList(list["Fish"]):
    """Fish whose columns are made already, until someone alters the list."""

    columns: FishColumns | None = None


for _name in (
    *("append", "extend", "insert", "pop", "remove", "clear", "sort", "reverse"),
    *("__setitem__", "__delitem__", "__iadd__", "__imul__"),
):
    setattr(KeptList, _name, _dropping_columns(getattr(list, _name)))


def columns_of(fish: Sequence["Fish"], going_on_from: FishColumns | None = None) -> FishColumns:
    if isinstance(fish, KeptList) and fish.columns:
        return fish.columns
    rows = np.empty(len(fish), _ROW)
    lifts, kinds = (going_on_from.lifts, going_on_from.kinds) if going_on_from else ([], [])
    lifts, rows["lift"] = _numbered(lifts, map(itemgetter(0), fish))
    plain, rows["kind"] = _numbered(kinds, map(itemgetter(2, 3, 4, 5), fish))
    rows["number"] = list(map(itemgetter(6), fish))
    rows["length"] = [row[7] or 0 for row in fish]
    rows["weight"] = [row[8] or 0 for row in fish]
    return FishColumns(lifts, kinds + list(map(Kind._make, plain[len(kinds) :])), rows)


def keyed_columns(fish: Mapping[int, "Fish"]) -> tuple[Indices, FishColumns]:
    return np.fromiter(fish, np.intp), columns_of(list(fish.values()))


def _numbered(known: Sequence[Any], values: Iterable[Any]) -> tuple[list[Any], Indices]:
    """The distinct values, after those that are known, and the place of each value among them."""
    places = defaultdict(count(len(known)).__next__, zip(known, count(), strict=False))
    numbers = np.fromiter(map(places.__getitem__, values), np.intp)
    return list(places), numbers


def _keyed(
    values: Sequence[Any], column: Indices, key: Callable[[Any], Any]
) -> tuple[list[Any], Indices]:
    """The distinct keys, and the place of each row's key among them: -1 for None."""
    # A value that no row has any more may be one that `key` does not know.
    used = np.bincount(column, minlength=len(values)).tolist()
    keys, places = _numbered(
        [None], (key(v) if n else None for v, n in zip(values, used, strict=True))
    )
    return keys[1:], places[column] - 1


def _in_order_seen(numbers: Indices) -> tuple[Indices, Indices]:
    """The distinct numbers, and the place of each number among them."""
    if numbers.max(initial=0) > 10 * len(numbers):
        distinct, ranks = np.unique(numbers, return_inverse=True)
        seen, places = _in_order_seen(ranks)
        return distinct[seen], places
    # A table with a slot for each number is several times faster than a sort.
    table, rows = np.full(numbers.max(initial=0) + 1, len(numbers)), np.arange(len(numbers))
    np.minimum.at(table, numbers, rows)
    seen = numbers[table[numbers] == rows]
    table[seen] = np.arange(len(seen))
    return seen, table[numbers]


def _places(column: Indices, wanted: list[bool]) -> list[int]:
    return list(np.flatnonzero(np.array(wanted, bool)[column]).tolist())
