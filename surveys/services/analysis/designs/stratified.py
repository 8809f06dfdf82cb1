"""Release and recovery by period: Schaefer and Darroch."""

from collections import Counter
from dataclasses import dataclass, replace
from functools import cached_property
from operator import add

from estimators import Flag, Result
from surveys.models import Fate, Period
from surveys.services.analysis.designs.base import TWO_SAMPLE_METHODS, Estimates, Estimator
from surveys.services.analysis.designs.mark_recapture import NO_RECAPTURE_PERIOD
from surveys.services.analysis.ledger import Ledger
from surveys.services.analysis.occasions import number_dates
from surveys.services.survey_data.choices import OccasionChoice
from surveys.services.survey_data.marks import split_marks
from surveys.services.survey_data.types import Fish, Group, Lift

# More periods than this leave most surveys too few recaptures in each.
PERIODS_OF_TAGS = 4


@dataclass
class RecoveryTable:
    marked: list[int]
    caught: list[int]
    # A row for each release period and a column for each recovery period.
    recaptures: list[list[int]]


def _join_sparse(
    totals: list[int], rows: list[list[int]], target: int
) -> tuple[list[int], list[list[int]]]:
    """The formulas overstate a period with few recaptures, and drop one with none."""
    sums: list[int] = []
    joined: list[list[int]] = []
    for total, row in zip(totals, rows, strict=True):
        if joined and min(sum(row), sum(joined[-1])) < target:
            sums[-1], joined[-1] = sums[-1] + total, list(map(add, joined[-1], row))
        else:
            sums.append(total)
            joined.append(row)
    return sums, joined


def _transposed(rows: list[list[int]]) -> list[list[int]]:
    return [list(column) for column in zip(*rows, strict=True)]


class Stratified(Estimator):
    def _periods(self, lifts: list[Lift], wanted: int) -> dict[Lift, int]:
        """By the biologist's rule, or else in runs of about as many days each."""
        dates = sorted({lift.day.date for lift in lifts})
        choice = self.data.choices.one(OccasionChoice)
        if choice and choice.rule:
            numbers = number_dates(dates, choice.rule)
        else:
            numbers = {date: index * wanted // len(dates) for index, date in enumerate(dates)}
        order = sorted(set(numbers.values()))
        return {lift: order.index(numbers[lift.day.date]) for lift in lifts}

    @cached_property
    def _clips(self) -> dict[str, int]:
        """The marks of the release periods, numbered in the order of their first use."""
        given = sorted(
            {
                (fish.date, fish.mark_given)
                for fish in self.census.recorded.fish
                if fish.lift and fish.lift.day.period != Period.RECAPTURE
                if fish.mark_given and fish.number and not fish.tag
            }
        )
        return {code: index for index, code in enumerate(dict.fromkeys(c for _, c in given))}

    @cached_property
    def _releases(self) -> dict[Lift, int]:
        """The release period of a tag. Those of clips come first."""
        lifts = [x for x in self.census.recorded.lifts if x.day.period != Period.RECAPTURE]
        periods = self._periods(lifts, PERIODS_OF_TAGS)
        return {lift: len(self._clips) + index for lift, index in periods.items()}

    @cached_property
    def _recoveries(self) -> dict[Lift, int]:
        lifts = [lift for lift in self.data.lifts if lift.day.period == Period.RECAPTURE]
        return self._periods(lifts, len(self._clips) if len(self._clips) > 1 else PERIODS_OF_TAGS)

    @cached_property
    def _second_marks(self) -> set[str]:
        first = {
            code
            for occasion, codes in self.census.marks_given.items()
            if occasion.period != Period.RECAPTURE
            for code in codes
        }
        return {code for codes in self.census.marks_given.values() for code in codes} - first

    def _release_of(self, fish: Fish, tags: dict[str, int]) -> int | None:
        if fish.tag.casefold() in tags:
            return tags[fish.tag.casefold()]
        clips = (self._clips[code] for code in split_marks(fish.marks) if code in self._clips)
        return min(clips, default=None)

    @cached_property
    def _tables(self) -> dict[tuple[Group, ...], RecoveryTable]:
        return {}

    def _table(self, ledger: Ledger) -> RecoveryTable:
        groups = tuple(ledger.groups)
        if groups not in self._tables:
            self._tables[groups] = self._count(groups)
        return self._tables[groups]

    def _count(self, groups: tuple[Group, ...]) -> RecoveryTable:
        rows = [fish for group in groups for fish in self.census.rows.get(group, ())]
        marked: Counter[int] = Counter()
        caught: Counter[int] = Counter()
        found: Counter[tuple[int, int]] = Counter()
        tags: dict[str, int] = {}
        for fish in rows:
            new = fish.mark_given and not self.census.own_marks(fish.marks)
            if fish.lift in self._releases and new and fish.fate == Fate.RELEASED:
                release = self._clips.get(fish.mark_given, self._releases[fish.lift])
                marked[release] += fish.number
                if fish.tag:
                    tags[fish.tag.casefold()] = release
        for fish in rows:
            origin = self._release_of(fish, tags) if fish.marks else None
            if not self._second_marks.isdisjoint(split_marks(fish.marks)):
                continue
            if fish.lift in self._recoveries:
                caught[self._recoveries[fish.lift]] += fish.number
                if origin is not None:
                    found[origin, self._recoveries[fish.lift]] += fish.number
            elif origin is not None and fish.fate != Fate.RELEASED:
                marked[origin] -= fish.number
        releases = sorted({*marked, *(origin for origin, _ in found)}) or [0]
        recoveries = sorted(caught) or [0]
        cells = [[found[i, j] for j in recoveries] for i in releases]
        target = self.data.recapture_target
        by_release, cells = _join_sparse([max(marked[i], 0) for i in releases], cells, target)
        by_recovery, cells = _join_sparse(
            [caught[j] for j in recoveries], _transposed(cells), target
        )
        return RecoveryTable(by_release, by_recovery, _transposed(cells))

    def flags(self) -> list[Flag]:
        tagged = any(fish.tag for fish in self.data.fish)
        if len(self._clips) != 1 or tagged:
            return []
        message = (
            "Every release has the same mark, so the estimate is no better than a pooled one. "
            "Change the mark with each period, or use tags."
        )
        return [Flag("one_release_period", "warning", message)]

    def recaptures(self, ledger: Ledger) -> int:
        return sum(map(sum, self._table(ledger).recaptures))

    def minimum(self, ledger: Ledger) -> int:
        """The run is all the fish that pass, whether or not they are alive together."""
        table = self._table(ledger)
        recaptured = sum(map(sum, table.recaptures))
        return max(sum(table.marked), recaptured) + sum(table.caught) - recaptured

    def estimate(self, ledger: Ledger) -> Estimates:
        reason = "The tests find no uneven mixing of the periods, so the steadier method will do."
        shown = ["schaefer", "darroch", self.two_sample_method]
        estimates = self._estimates(ledger, shown, reason)
        if estimates.result.estimate is None:
            return replace(estimates, reason="Fish were released and recovered by period.")
        if all(flag.code != "uneven_mixing" for flag in estimates.result.flags):
            return estimates
        if estimates.run("darroch").estimate is None:
            reason = "The periods mixed unevenly, but Darroch's equations have no sound solution."
            return replace(estimates, reason=reason)
        reason = "The periods mixed unevenly, and this method gives each its own chance of capture."
        return replace(estimates, chosen="darroch", reason=reason)

    def result(self, ledger: Ledger, method: str) -> Result:
        if not self._recoveries:
            return self._unestimated(method, ledger, NO_RECAPTURE_PERIOD)
        table = self._table(ledger)
        inputs = vars(table)
        if method in TWO_SAMPLE_METHODS:
            inputs = {
                "marked": sum(table.marked),
                "caught": sum(table.caught),
                "recaptured": sum(map(sum, table.recaptures)),
            }
        return self._with_conflicts(self._run(method, ledger, **inputs), ledger)
