"""A list of fish as arrays, so that adding up 100,000 rows takes no loop over them."""

from collections import defaultdict
from collections.abc import Callable, Collection, Hashable, Iterable, Sequence
from dataclasses import dataclass
from itertools import count
from operator import attrgetter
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
    """A row for each row of the list, in its order."""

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


def columns_of(fish: Sequence["Fish"]) -> FishColumns:
    rows = np.empty(len(fish), _ROW)
    lifts, rows["lift"] = _numbered([], (row.lift for row in fish))
    kinds, rows["kind"] = _numbered([], map(attrgetter(*Kind._fields), fish))
    rows["number"] = [row.number for row in fish]
    rows["length"] = [row.length or 0 for row in fish]
    rows["weight"] = [row.weight or 0 for row in fish]
    return FishColumns(lifts, list(map(Kind._make, kinds)), rows)


def _numbered(known: Sequence[Any], values: Iterable[Any]) -> tuple[list[Any], Indices]:
    """The distinct values, after those that are known, and the place of each value among them."""
    places = defaultdict(count(len(known)).__next__, zip(known, count(), strict=False))
    numbers = np.fromiter(map(places.__getitem__, values), np.intp)
    return list(places), numbers


def _keyed(
    values: Sequence[Any], column: Indices, key: Callable[[Any], Any]
) -> tuple[list[Any], Indices]:
    """The distinct keys, and the place of each row's key among them: -1 for None."""
    keys, places = _numbered([None], map(key, values))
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
