"""From catch rows to M, U and R. Nothing here is stored, so a correction reaches every day."""

import datetime as dt
from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property

from surveys.services.analysis.lift_selection import select_lifts
from surveys.services.analysis.occasions import Occasion, occasions_of, short_date
from surveys.services.survey_data.arrays import columns_of
from surveys.services.survey_data.marks import join_marks, split_marks
from surveys.services.survey_data.types import Fish, Group, Lift, SurveyData

# The number of fish by their group, marks seen, mark given and fate.
FishCounts = dict[tuple[Group, str, str, str], int]


@dataclass(slots=True)
class Haul:
    """The catch of one stratum in a lift or on an occasion. Dead fish count as caught."""

    by_marks: dict[str, int]
    unmarked: int = 0
    recaptured: int = 0
    unmarked_dead: int = 0
    recaptured_dead: int = 0
    newly_marked: int = 0

    @property
    def caught(self) -> int:
        return self.unmarked + self.recaptured

    def count(self, marks: str, given_a_mark: bool, dead: bool, number: int) -> None:
        if marks:
            self.by_marks[marks] = self.by_marks.get(marks, 0) + number
            self.recaptured += number
            if dead:
                self.recaptured_dead += number
        else:
            self.unmarked += number
            if dead:
                self.unmarked_dead += number
            elif given_a_mark:
                self.newly_marked += number


def empty_haul() -> Haul:
    return Haul({})


def add_hauls(hauls: Iterable[Haul]) -> Haul:
    total = empty_haul()
    for haul in hauls:
        total.unmarked += haul.unmarked
        total.recaptured += haul.recaptured
        total.unmarked_dead += haul.unmarked_dead
        total.recaptured_dead += haul.recaptured_dead
        total.newly_marked += haul.newly_marked
        for marks, number in haul.by_marks.items():
            total.by_marks[marks] = total.by_marks.get(marks, 0) + number
    return total


@dataclass(slots=True)
class LedgerEntry:
    occasion: Occasion
    haul: Haul
    # M: marked fish at large as the occasion starts.
    marked: int
    # Fish, marked or not, known to have left the population by then.
    removed: int


@dataclass(frozen=True)
class Ledger:
    """One stratum's M, U and R, occasion by occasion."""

    entries: list[LedgerEntry]
    # Marked fish at large after the last occasion and every loss.
    at_large: int
    lost: int
    # Where the counts of different days cannot all be true, as when a day is missing.
    conflicts: list[str]
    groups: list[Group] = field(default_factory=list)
    # The catch of lifts that are in no sample, and M as each occasion starts, sample or not.
    aside: dict[Occasion, Haul] = field(default_factory=dict)
    marked_before: dict[Occasion, int] = field(default_factory=dict)

    @cached_property
    def total(self) -> Haul:
        return add_hauls(entry.haul for entry in self.entries)

    @cached_property
    def minimum(self) -> int:
        """The most fish known to be alive together: M and the live U of one occasion."""
        alive = (e.marked + e.haul.unmarked - e.haul.unmarked_dead for e in self.entries)
        return max(alive, default=0)


class Census:
    """A survey's fish, counted by stratum and occasion."""

    def __init__(self, data: SurveyData) -> None:
        self.selection = select_lifts(data)
        # Every lift and fish. `data` is without those that the biologist's choices set aside.
        self.recorded = self.data = data = self.selection.data
        self.columns = columns_of(data.fish)
        # Every occasion. `occasions` is without those that have no lift left.
        self.timeline = occasions_of(data)
        if aside := {*self.selection.left_out, *self.selection.other_gear}:
            self.timeline = [_setting_aside(occasion, aside) for occasion in self.timeline]
            self.data = replace(
                data,
                lifts=[lift for lift in data.lifts if lift not in aside],
                fish=[fish for fish in data.fish if fish.lift not in aside],
            )
        self.occasions = [occasion for occasion in self.timeline if occasion.lifts]
        self._aside: dict[Group, dict[Occasion, Haul]] = {}
        self.hauls: dict[Group, dict[Occasion, Haul]] = {}
        self.losses: dict[Group, Counter[dt.date]] = defaultdict(Counter)
        self._ledgers: dict[tuple[Group, ...], Ledger] = {}
        self._own_marks: dict[str, str] = {"": ""}
        # Rows by the marks that they name, whether or not those are this survey's.
        self.marks_seen: Counter[str] = Counter()
        self.marks_given: dict[Occasion, set[str]] = {o: set() for o in self.timeline}
        for group in data.groups:
            self.hauls.setdefault(self.stratum_of(group), {})
        self._count_fish()

    def stratum_of(self, group: Group) -> Group:
        return group if self.data.split_by_sex or not group.sex else group._replace(sex="")

    def own_marks(self, marks: str) -> str:
        """Return the marks without any clips from a hatchery or another year."""
        if marks not in self._own_marks:
            own = split_marks(marks).intersection(self.data.mark_codes)
            self._own_marks[marks] = join_marks(own)
        return self._own_marks[marks]

    def _count_fish(self) -> None:
        samples: list[tuple[Occasion, bool, FishCounts]] = []
        sample_of: dict[Lift, int] = {}
        for occasion in self.timeline:
            for counts, lifts in ((True, occasion.lifts), (False, occasion.aside)):
                sample_of |= dict.fromkeys(lifts, len(samples))
                samples.append((occasion, counts, {}))
        alike = [sample[-1] for sample in samples]
        cells = self.columns.cells(sample_of.__getitem__, lambda kind: kind)
        for (place, kind), number in cells.numbers():
            alike[place][kind] = number
        for loss in map(self.recorded.fish.__getitem__, self.columns.places_of_losses()):
            if loss.number:
                self.marks_seen[loss.marks] += loss.number
                if self.own_marks(loss.marks):
                    self.losses[self.stratum_of(loss.group)][loss.date] += loss.number
        for sample in samples:
            self._count_sample(*sample)

    def _count_sample(self, occasion: Occasion, counts: bool, alike: FishCounts) -> None:
        hauls: dict[Group, Haul] = {}
        marks_given = self.marks_given[occasion]
        for (group, marks, given, fate), number in alike.items():
            haul = hauls.get(group)
            if haul is None:
                own = self.hauls.setdefault(stratum := self.stratum_of(group), {})
                own = own if counts else self._aside.setdefault(stratum, {})
                haul = hauls[group] = own.setdefault(occasion, empty_haul())
            if marks:
                if occasion.own_mark and occasion.own_mark in split_marks(marks):
                    # Caught before on this occasion, and counted then.
                    continue
                self.marks_seen[marks] += number
                marks = self.own_marks(marks)
            haul.count(marks, bool(given), fate == "dead", number)
            if given and fate != "dead":
                marks_given.add(given)

    @cached_property
    def species(self) -> dict[str, list[Group]]:
        """Species by name, each with its groups by sex and then size, the unsized last."""
        groups = sorted(
            {*self.hauls, *self.losses},
            key=lambda g: (g.species.casefold(), g.sex, g.size is None, g.size or 0),
        )
        by_species: dict[str, list[Group]] = {}
        for group in groups:
            by_species.setdefault(group.species, []).append(group)
        return by_species

    def has_fish(self, group: Group) -> bool:
        return bool(self.hauls.get(group) or self.losses.get(group) or self._aside.get(group))

    @cached_property
    def rows(self) -> dict[Group, list[Fish]]:
        """Every row with fish, set aside or not, for the designs that follow single fish."""
        rows: dict[Group, list[Fish]] = defaultdict(list)
        for fish in self.recorded.fish:
            if fish.number:
                rows[self.stratum_of(fish.group)].append(fish)
        return dict(rows)

    def ledger(self, groups: Iterable[Group]) -> Ledger:
        """The ledger of one size group, or of several pooled."""
        key = tuple(groups)
        if key not in self._ledgers:
            self._ledgers[key] = self._ledger(list(key))
        return self._ledgers[key]

    def _ledger(self, groups: list[Group]) -> Ledger:
        hauls = _pooled(self.hauls, groups)
        losses = sorted(item for group in groups for item in self.losses.get(group, {}).items())
        aside = _pooled(self._aside, groups)
        entries, conflicts, marked_before = [], [], {}
        # The marks at large after each occasion, had none been lost.
        running: list[tuple[dt.date, int]] = []
        marked = dead = 0
        for occasion in self.timeline:
            haul = hauls.get(occasion) or empty_haul()
            lost = sum(number for date, number in losses if date <= occasion.date) if losses else 0
            # Below zero where a fish is marked and found dead on one day.
            at_large = marked_before[occasion] = max(marked - lost, 0)
            if occasion.lifts:
                entries.append(LedgerEntry(occasion, haul, at_large, dead + lost))
            if haul.recaptured > at_large:
                conflicts.append(
                    f"{occasion.label} has {haul.recaptured:,} recaptured, "
                    f"with {at_large:,} marked fish at large."
                )
            if occasion in aside:
                haul = add_hauls([haul, aside[occasion]])
            marked += haul.newly_marked - haul.recaptured_dead
            dead += haul.unmarked_dead + haul.recaptured_dead
            running.append((occasion.date, marked))
        conflicts += _excess_losses(running, losses)
        all_lost = sum(number for _, number in losses)
        at_large = max(marked - all_lost, 0)
        return Ledger(entries, at_large, all_lost, conflicts, groups, aside, marked_before)


def _pooled(hauls: dict[Group, dict[Occasion, Haul]], groups: list[Group]) -> dict[Occasion, Haul]:
    if len(groups) == 1:
        return hauls.get(groups[0], {})
    found: dict[Occasion, list[Haul]] = defaultdict(list)
    for group in groups:
        for occasion, haul in hauls.get(group, {}).items():
            found[occasion].append(haul)
    return {occasion: add_hauls(each) for occasion, each in found.items()}


def _setting_aside(occasion: Occasion, aside: set[Lift]) -> Occasion:
    return replace(
        occasion,
        lifts=[lift for lift in occasion.lifts if lift not in aside],
        aside=[lift for lift in occasion.lifts if lift in aside],
    )


def _excess_losses(
    running: list[tuple[dt.date, int]], losses: list[tuple[dt.date, int]]
) -> list[str]:
    lost = 0
    for date, number in losses:
        lost += number
        marked = max(next((n for day, n in reversed(running) if day <= date), 0), 0)
        if lost > marked:
            return [f"By {short_date(date)}, {lost:,} marked fish were lost, of {marked:,} marked."]
    return []
