"""Capture histories, where a survey's tags, marks or removals fix them."""

import datetime as dt
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator
from dataclasses import dataclass, field
from itertools import groupby
from typing import NamedTuple

from surveys.exchange.exports.stored_rows import CannotExport
from surveys.models import Fate, Period
from surveys.services.analysis.occasions import Occasion, occasions_of
from surveys.services.analysis.tags import Tagging, TagHistory, resolve_tags
from surveys.services.survey_data.marks import join_marks, split_marks
from surveys.services.survey_data.types import Fish, SurveyData

# The occasions on which a fish was caught.
History = frozenset[int]


class Row(NamedTuple):
    fish: Fish
    tag: TagHistory | None


class Ambiguous(CannotExport):
    """Fish that carry the same marks have different pasts."""


@dataclass
class Histories:
    # Each occasion of the file, as the survey's own that it joins.
    occasions: list[list[Occasion]]
    # By species. True stands for fish that were not released, or are known to have died.
    counts: dict[str, Counter[tuple[History, bool]]] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)


def build_histories(data: SurveyData) -> Histories:
    occasions = occasions_of(data)
    if len(occasions) < 2 or not data.fish:
        raise CannotExport("Capture histories need fish, and at least two days or passes.")
    tagging = resolve_tags(data)
    if data.traits.uses_depletion:
        return _removal(tagging.data, occasions)
    if not any(fish.tag or fish.mark_given in data.mark_codes for fish in data.fish):
        raise CannotExport("No fish was tagged, marked or removed, so there are no histories.")
    try:
        return _follow(data, tagging, [[occasion] for occasion in occasions])
    except Ambiguous:
        periods = [list(run) for _, run in groupby(occasions, lambda occasion: occasion.period)]
        if not data.traits.has_periods or [p[0].period for p in periods] != Period.values:
            raise
    histories = _follow(data, tagging, periods)
    histories.notes.append(
        "The marks do not tell the days apart, so the two occasions are the marking period and "
        "the recapture period."
    )
    return histories


def _removal(data: SurveyData, occasions: list[Occasion]) -> Histories:
    note = "A removal: each fish has its first capture only. Fix the recapture probability c at 0."
    histories = Histories([[occasion] for occasion in occasions], notes=[note])
    history_of = {lift: frozenset([i]) for i, o in enumerate(occasions) for lift in o.lifts}
    for fish in data.fish:
        if fish.lift and split_marks(fish.marks).isdisjoint(data.mark_codes):
            counts = histories.counts.setdefault(fish.group.species, Counter())
            counts[history_of[fish.lift], False] += fish.number
    return histories


def _follow(data: SurveyData, tagging: Tagging, occasions: list[list[Occasion]]) -> Histories:
    rows: dict[str, list[Row]] = defaultdict(list)
    tags = {(tag.group.species, tag.tag.casefold()) for tag in tagging.histories}
    for fish in data.fish:
        # A lost fish whose tag nobody gave is known by its clip alone.
        if (fish.group.species, fish.tag.casefold()) not in tags:
            rows[fish.group.species].append(Row(fish, None))
    for tag in tagging.histories:
        rows[tag.group.species] += (Row(sighting.fish, tag) for sighting in tag.sightings)
    histories = Histories(occasions, notes=[flag.message for flag in tagging.flags])
    unmarked = 0
    for species, own in rows.items():
        stock = _Stock(species, frozenset(data.mark_codes), len(occasions) - 1)
        histories.counts[species] = stock.follow(own, occasions)
        unmarked += stock.released_unmarked
    if unmarked:
        histories.notes.append(
            f"{unmarked:,} fish went back without a mark and could not be known again, so they "
            "are written as losses on capture."
        )
    return histories


class _Stock:
    """The marked fish of one species at large, by what would tell them apart at capture."""

    def __init__(self, species: str, codes: frozenset[str], last: int) -> None:
        self.species, self.codes, self.last = species, codes, last
        self.at_large: dict[Hashable, Counter[History]] = defaultdict(Counter)
        # Fish that went back as they came. Like the report, we take none to be caught twice on
        # one occasion, so they are at large again only when it ends.
        self.resting: dict[Hashable, Counter[History]] = defaultdict(Counter)
        self.ended: Counter[tuple[History, bool]] = Counter()
        self.released_unmarked = 0

    def follow(
        self, rows: list[Row], occasions: list[list[Occasion]]
    ) -> Counter[tuple[History, bool]]:
        losses = sorted((row for row in rows if not row.fish.lift), key=lambda row: row.fish.date)
        caught: dict[object, list[Row]] = defaultdict(list)
        for row in rows:
            caught[row.fish.lift].append(row)
        for index, joined in enumerate(occasions):
            for date, haul in self._hauls(joined, caught):
                losses = [row for row in losses if not self._lose(row, before=date)]
                taken = [(row, self._take(*row)) for row in haul]
                for row, history in taken:
                    self._release(*row, history, index)
            while self.resting:
                key, fish = self.resting.popitem()
                self.at_large[key] += fish
        for row in losses:
            self._lose(row, before=dt.date.max)
        for fish in self.at_large.values():
            self.ended.update({(history, False): number for history, number in fish.items()})
        return +self.ended

    def _hauls(
        self, joined: list[Occasion], caught: dict[object, list[Row]]
    ) -> Iterator[tuple[dt.date, list[Row]]]:
        for occasion in joined:
            for date, lifts in groupby(occasion.lifts, lambda lift: lift.day.date):
                rows = [row for lift in lifts for row in caught[lift]]
                # A fish with its occasion's own mark was caught earlier, perhaps that very day.
                for again in (False, True):
                    own = occasion.own_mark
                    yield date, [r for r in rows if (own in split_marks(r[0].marks)) == again]

    def _key(self, fish: Fish, tag: TagHistory | None) -> Hashable:
        return tag if tag and tag in self.at_large else split_marks(fish.marks) & self.codes

    def _lose(self, row: Row, *, before: dt.date) -> bool:
        """A loss comes before its day's catch, unless the fish was marked or tagged in that."""
        fish, tag = row
        key = self._key(fish, tag)
        too_soon = bool(tag) or self.at_large[key].total() < fish.number
        if fish.date > before or (fish.date == before and too_soon):
            return False
        if +self.resting[key]:
            raise self._ambiguous(fish)
        if key:
            self.ended[self._take(fish, tag), True] += fish.number
        return True

    def _take(self, fish: Fish, tag: TagHistory | None) -> History:
        if not (key := self._key(fish, tag)):
            return frozenset()
        pasts = +self.at_large[key]
        if len(pasts) > 1:
            raise self._ambiguous(fish)
        if pasts.total() < fish.number:
            raise CannotExport(
                f"On {fish.date}, more {self.species} carried {self._marks(fish)} than were at "
                "large with just that, so their histories are unknown. Look for a missing day, a "
                "wrong mark or a shed tag."
            )
        [history] = pasts
        self.at_large[key][history] -= fish.number
        return history

    def _release(self, fish: Fish, tag: TagHistory | None, past: History, index: int) -> None:
        history = past | {index}
        came = split_marks(fish.marks) & self.codes
        went = came | (self.codes & {fish.mark_given})
        if fish.fate == Fate.DEAD:
            self.ended[history, True] += fish.number
        elif tag:
            self.at_large[tag][history] += fish.number
        elif not went:
            self.ended[history, index < self.last] += fish.number
            self.released_unmarked += fish.number if index < self.last else 0
        else:
            unchanged = went == came and history != past
            (self.resting if unchanged else self.at_large)[went][history] += fish.number

    def _marks(self, fish: Fish) -> str:
        return f"mark {join_marks(split_marks(fish.marks) & self.codes)}"

    def _ambiguous(self, fish: Fish) -> Ambiguous:
        return Ambiguous(
            f"These marks cannot give histories: on {fish.date}, a {self.species} with "
            f"{self._marks(fish)} could have been caught on any of several earlier occasions. "
            "Histories need tags, or a different mark for every fish of each occasion."
        )
