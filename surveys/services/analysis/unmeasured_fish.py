"""Fish that were only counted, shared over size groups by the fish that were measured."""

import datetime as dt
import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from estimators import Flag
from surveys.services.survey_data.marks import split_marks
from surveys.services.survey_data.types import Fish, Group, Lift, SurveyData

Sizes = Counter[float]
Scope = tuple[object, ...]
# Fewer measured recaptures than this would hand their chance sizes to all the counted ones.
FEWEST_RECAPTURES = 3
# Borrowed sizes are worth a warning once they are this share of a species' catch.
NOTABLE_BORROWED = 0.1


class Batch(NamedTuple):
    """Unmarked fish of one lift that were counted, and the measured fish that size them."""

    lift: Lift
    group: Group
    number: int
    scope: Scope
    measured: Sizes

    def by_size(self) -> dict[float, float]:
        """Return its fish in the measured ones' proportions, without rounding."""
        each = self.number / self.measured.total()
        return {size: each * measured for size, measured in self.measured.items()}


@dataclass(frozen=True)
class Apportioning:
    data: SurveyData
    # By species: the fish apportioned, and those of them whose own lift had none measured.
    counts: Counter[str] = field(default_factory=Counter)
    borrowed: Counter[str] = field(default_factory=Counter)
    by_lift: Counter[tuple[Lift | None, str]] = field(default_factory=Counter)
    batches: dict[str, list[Batch]] = field(default_factory=lambda: defaultdict(list))
    measured: Counter[str] = field(default_factory=Counter)

    @property
    def flags(self) -> list[Flag]:
        return [self._flag(species) for species in sorted(self.counts)]

    def _flag(self, species: str) -> Flag:
        message = (
            f"{species}: {self.counts[species]:,} fish counted without a size "
            f"{'was' if self.counts[species] == 1 else 'were'} apportioned to size groups by the "
            "fish measured"
        )
        if borrowed := self.borrowed[species]:
            message += f", {borrowed:,} of them by other lifts for want of any in their own"
        else:
            message += " in the same lift"
        message += ". A size group's limits allow for that."
        notable = borrowed > NOTABLE_BORROWED * (self.counts[species] + self.measured[species])
        if notable:
            message += " Measure some fish in every lift, since lifts differ in their sizes."
        return Flag("apportioned", "warning" if notable else "note", message)


def split_in_proportion(
    number: int, weights: Mapping[float, int], owed: dict[float, float] | None = None
) -> dict[float, int]:
    """Return whole fish by size, in proportion to the weights. Ties go to the smaller size.

    `owed` carries the fractions that earlier counts left over, so that over many small counts a
    rare size gets its share too.
    """
    total, owed = sum(weights.values()), {} if owed is None else owed
    shares = {size: number * weights[size] // total for size in sorted(weights)}
    for size in shares:
        owed[size] = owed.get(size, 0) + number * weights[size] % total / total
    by_remainder = sorted(shares, key=lambda size: -math.floor(owed[size] * 1e9 + 0.5))
    for size in by_remainder[: number - sum(shares.values())]:
        shares[size] += 1
        owed[size] -= 1
    return {size: count for size, count in shares.items() if count}


def apportion(data: SurveyData) -> Apportioning:
    """Give a size to every unsized fish of a species that has measured ones.

    Where a species has size groups and no lengths, its unsized fish may be a class of their own,
    and are left alone unless some are marked: those can turn up with a size on another day.
    """
    unsized = {group.species for group in data.groups if group.size is None}
    measured = _MeasuredFish(data.mark_codes)
    measured.add(data, unsized, by_length=True)
    caught, lost = _with_unsized_marks(data, unsized - measured.species.keys())
    measured.add(data, caught | lost, by_length=False)
    if not measured.species:
        return Apportioning(data)
    only_losses = lost - caught
    fish: list[Fish] = []
    kept: set[Group] = set()
    kinds: dict[tuple[object, ...], list[Fish]] = defaultdict(list)
    tagged: dict[tuple[str, str], list[Fish]] = defaultdict(list)
    for row in data.fish:
        if row.group.size is not None or row.group.species not in measured.species:
            fish.append(row)
        elif row.lift and row.group.species in only_losses:
            fish.append(row)
            kept.add(row.group)
        elif row.number:
            # A tagged fish is apportioned once, and stays in that size group.
            sightings = tagged[row.group.species, row.tag.casefold()] if row.tag else []
            sightings.append(row)
            if len(sightings) == 1:
                kind = row.lift or row.date, row.group, row.marks, row.mark_given, row.fate
                kinds[kind].append(row)
    groups = [
        g
        for g in data.groups
        if g.size is not None or g in kept or g.species not in measured.species
    ]
    result = Apportioning(replace(data, fish=fish, groups=groups), measured=measured.species)
    owed: dict[tuple[str, bool], dict[float, float]] = defaultdict(dict)
    counts = [_Count(rows, *measured.nearest(rows[0])) for rows in kinds.values()]
    for count in sorted(counts, key=_Count.order):
        first, number = count.rows[0], count.number
        species, marked = first.group.species, measured.is_marked(first)
        shares = split_in_proportion(number, count.sizes, owed[species, marked])
        for dealt in _split_rows(count.rows, shares):
            later = tagged[species, dealt.tag.casefold()][1:] if dealt.tag else []
            for row in (dealt, *(row._replace(group=dealt.group) for row in later)):
                fish.append(row)
                result.counts[species] += row.number
                result.by_lift[row.lift, species] += row.number
        if first.lift and not measured.has_any(first):
            result.borrowed[species] += number
        if first.lift and not marked:
            batch = Batch(first.lift, first.group, number, count.scope, count.sizes)
            result.batches[species].append(batch)
    return result


class _Count(NamedTuple):
    """Like rows with no size, and the measured fish that size them."""

    rows: list[Fish]
    scope: Scope
    sizes: Sizes

    @property
    def number(self) -> int:
        return sum(row.number for row in self.rows)

    def order(self) -> tuple[dt.date, int, list[str], int, list[tuple[float, int]]]:
        """By what the count is, so that the order of entry changes no figure."""
        row, lift = self.rows[0], self.rows[0].lift
        where = [lift.day.period, lift.gear] if lift else ["", ""]
        what = [row.group.sex, row.marks, row.mark_given, row.fate]
        number = (lift and lift.pass_number) or 0
        return row.date, number, where + what, self.number, sorted(self.sizes.items())


class _MeasuredFish:
    """The sizes of the measured fish in each scope: the unmarked, the recaptured and all."""

    def __init__(self, codes: list[str]) -> None:
        self.codes = frozenset(codes)
        self.species: Counter[str] = Counter()
        self._sizes: dict[Scope, Sizes] = defaultdict(Counter)

    def is_marked(self, fish: Fish) -> bool:
        return not self.codes.isdisjoint(split_marks(fish.marks))

    def add(self, data: SurveyData, species: set[str], *, by_length: bool) -> None:
        alike: Counter[tuple[Lift | None, Group, str]] = Counter()
        for fish in data.fish if species else ():
            if fish.number and (fish.length or not by_length) and fish.group.species in species:
                alike[fish.lift, fish.group, fish.marks] += fish.number
        for (lift, group, marks), number in alike.items():
            if group.size is not None:
                self.species[group.species] += number
                kind = "unmarked" if self.codes.isdisjoint(split_marks(marks)) else "marked"
                for scope in _scopes(group.species, lift):
                    self._sizes[kind, *scope][group.size] += number
                    self._sizes["all", *scope][group.size] += number

    def has_any(self, fish: Fish) -> bool:
        return ("all", fish.group.species, fish.lift) in self._sizes

    def nearest(self, fish: Fish) -> tuple[Scope, Sizes]:
        """Return the nearest fish of its own kind, since gear recaptures some sizes more often."""
        own = ("marked", FEWEST_RECAPTURES) if self.is_marked(fish) else ("unmarked", 1)
        # A lost fish is any of those that were marked, which were unmarked when caught.
        searches = (own if fish.lift else ("unmarked", 1), ("all", 1))
        return next(
            ((kind, *scope), sizes)
            for kind, fewest in searches
            for scope in _scopes(fish.group.species, fish.lift)
            if (sizes := self._sizes.get((kind, *scope))) and sizes.total() >= fewest
        )


def _scopes(species: str, lift: Lift | None) -> list[Scope]:
    """Where to look for measured fish, nearest first. Gear selects for size."""
    if lift is None:
        return [(species,)]
    return [(species, lift), (species, lift.gear, lift.day.date), (species, lift.gear), (species,)]


def _with_unsized_marks(data: SurveyData, species: set[str]) -> tuple[set[str], set[str]]:
    """The species that have marked fish without a size in the catch, and among the losses."""
    caught: set[str] = set()
    lost: set[str] = set()
    codes = set(data.mark_codes)
    for fish in data.fish if species and codes else ():
        unsized = fish.group.size is None and fish.number and fish.group.species in species
        if unsized and (fish.mark_given or codes.intersection(split_marks(fish.marks))):
            (caught if fish.lift else lost).add(fish.group.species)
    return caught, lost


def _split_rows(rows: list[Fish], shares: dict[float, int]) -> Iterator[Fish]:
    """Split like rows among the sizes, so that each keeps its notes, weight and tag."""
    places = list(shares.items())
    for row in sorted(rows, key=lambda row: row.tag):
        left = row.number
        while left:
            size, room = places.pop()
            taken = min(left, room)
            left -= taken
            if room > taken:
                places.append((size, room - taken))
            yield row._replace(group=row.group._replace(size=size), number=taken)
