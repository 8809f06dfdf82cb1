"""Fish that were only counted, shared over size groups by the fish that were measured."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace

from estimators import Flag
from surveys.services.survey_data.marks import split_marks
from surveys.services.survey_data.types import Fish, Group, Lift, SurveyData

Sizes = Counter[float]


@dataclass(frozen=True)
class Apportioning:
    data: SurveyData
    # By species: the fish apportioned, and those of them whose own lift had none measured.
    counts: Counter[str] = field(default_factory=Counter)
    borrowed: Counter[str] = field(default_factory=Counter)
    by_lift: Counter[tuple[Lift | None, str]] = field(default_factory=Counter)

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
        message += ". A size group's limits do not allow for that, so trust the total more."
        return Flag("apportioned", "warning" if borrowed else "note", message)


def split_in_proportion(number: int, weights: Mapping[float, int]) -> dict[float, int]:
    """Return whole fish by size, in proportion to the weights. Ties go to the smaller size."""
    total = sum(weights.values())
    shares = {size: number * weights[size] // total for size in sorted(weights)}
    by_remainder = sorted(shares, key=lambda size: -(number * weights[size] % total))
    for size in by_remainder[: number - sum(shares.values())]:
        shares[size] += 1
    return {size: count for size, count in shares.items() if count}


def apportion(data: SurveyData) -> Apportioning:
    """Give a size to every unsized fish of a species that has measured ones.

    Where a species has size groups and no lengths, its unsized fish may be a class of their own,
    and are left alone unless some are marked: those can turn up with a size on another day.
    """
    unsized = {group.species for group in data.groups if group.size is None}
    measured = _measured(data, unsized) if unsized else {}
    caught, lost = _with_unsized_marks(data, {s for s in unsized if (s,) not in measured})
    if caught or lost:
        measured |= _measured(data, caught | lost, by_length=False)
    if not measured:
        return Apportioning(data)
    only_losses = lost - caught
    fish: list[Fish] = []
    kept: set[Group] = set()
    kinds: dict[tuple[object, ...], list[Fish]] = defaultdict(list)
    tagged: dict[tuple[str, str], list[Fish]] = defaultdict(list)
    for row in data.fish:
        if row.group.size is not None or (row.group.species,) not in measured:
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
        g for g in data.groups if g.size is not None or g in kept or (g.species,) not in measured
    ]
    result = Apportioning(replace(data, fish=fish, groups=groups))
    for rows in kinds.values():
        species, scopes = rows[0].group.species, _scopes(rows[0])
        scope = next(scope for scope in scopes if scope in measured)
        for dealt in _split_rows(
            rows, split_in_proportion(sum(row.number for row in rows), measured[scope])
        ):
            later = tagged[species, dealt.tag.casefold()][1:] if dealt.tag else []
            for row in (dealt, *(row._replace(group=dealt.group) for row in later)):
                fish.append(row)
                result.counts[species] += row.number
                result.by_lift[row.lift, species] += row.number
            if dealt.lift and scope != scopes[0]:
                result.borrowed[species] += dealt.number
    return result


def _scopes(fish: Fish) -> list[tuple[object, ...]]:
    """Where to look for measured fish, nearest first. Gear selects for size."""
    species, lift = fish.group.species, fish.lift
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


def _measured(
    data: SurveyData, species: set[str], *, by_length: bool = True
) -> dict[tuple[object, ...], Sizes]:
    measured: dict[tuple[object, ...], Sizes] = defaultdict(Counter)
    for fish in data.fish:
        size = fish.group.size
        counts = fish.number and (fish.length or not by_length)
        if counts and size is not None and fish.group.species in species:
            for scope in _scopes(fish):
                measured[scope][size] += fish.number
    return dict(measured)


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
