"""One species' catch with each fish once, and what is known of its sizes."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Mapping
from functools import cached_property

import numpy as np

from surveys.models import Fate
from surveys.services.analysis.apportioning_error import ApportioningError
from surveys.services.analysis.estimate_survey import SurveyEstimates
from surveys.services.survey_data.types import Fish, Group

# A value for each size group, by its lower bound.
BySize = Mapping[float, float]


class StockSample:
    def __init__(self, report: SurveyEstimates, species: str, rows: Iterable[Fish]) -> None:
        """`rows` are the species' catch as recorded, in the lifts that count."""
        self.species, self.width = species, report.data.size_width
        self._untagged: list[Fish] = []
        self._tagged: list[list[Fish]] = []
        # Fish that were aged when they were caught again, and cannot be told from the others.
        self.aged_recaptures = 0
        self._sort_rows(rows, report.sized.own_marks)
        batches = report.apportioning.batches.get(species, ())
        self._batches = [batch for batch in batches if batch.lift not in report.left_out]
        self.counted = sum(batch.number for batch in self._batches)
        self.sized: Counter[float] = Counter()
        self.lengths: dict[float, Counter[float]] = defaultdict(Counter)
        unsized = 0
        for row in self.select_fish(
            lambda row: row.length, lambda row: row.group.size is not None, bool
        ):
            if (size := row.group.size) is None:
                unsized += row.number
                continue
            self.sized[size] += row.number
            if row.length:
                self.lengths[size][row.length] += row.number
        # Fish with no size, and no measured fish to lend them one.
        self.unsized = max(unsized - self.counted, 0)

    def _sort_rows(self, rows: Iterable[Fish], own_marks: Callable[[str], str]) -> None:
        tagged = []
        for row in rows:
            if row.tag:
                tagged.append(row)
            elif not (row.marks and own_marks(row.marks)):
                self._untagged.append(row)
            elif row.age is not None:
                self.aged_recaptures += row.number
        alive: dict[str, list[Fish]] = {}
        histories = []
        for row in sorted(
            tagged, key=lambda row: (row.date, len(row.marks), row.fate == Fate.DEAD)
        ):
            sightings = alive.setdefault(row.tag.casefold(), [])
            if not sightings:
                histories.append(sightings)
            sightings.append(row)
            if row.fate == Fate.DEAD:
                del alive[row.tag.casefold()]
        for sightings in histories:
            if not own_marks(sightings[0].marks):
                self._tagged.append(sightings)
            elif any(row.age is not None for row in sightings):
                self.aged_recaptures += 1

    def select_fish(self, *tests: Callable[[Fish], object]) -> list[Fish]:
        """Return the fish that pass the last and widest test, each once.

        A tagged fish is as it was when it first passed the earliest test that it ever did.
        """
        firsts = (
            next((row for test in tests for row in sightings if test(row)), None)
            for sightings in self._tagged
        )
        return [*filter(tests[-1], self._untagged), *filter(None, firsts)]

    @cached_property
    def numbers(self) -> dict[float, float]:
        """The fish of each size group, with its share of those that were only counted."""
        numbers: dict[float, float] = defaultdict(float, self.sized)
        for batch in self._batches:
            for size, number in batch.by_size().items():
                numbers[size] += number
        return dict(sorted(numbers.items()))

    def share_from(self, size: float, length: float) -> float:
        """Return a group's share of that length and over. Unmeasured, it is spread evenly."""
        even = round((size + self.width - length) / self.width, 9)
        lengths = self.lengths.get(size)
        if not 0 < even < 1 or not lengths:
            return min(max(even, 0), 1)
        return sum(n for each, n in lengths.items() if each >= length - 1e-9) / lengths.total()

    def measured(self, size: float) -> int:
        return self.lengths[size].total() if size in self.lengths else 0

    def counted_variance(self, effects: BySize) -> float:
        """Return the doubt in a sum over fish that comes of guessing the counted ones' groups."""
        if not self._batches:
            return 0
        return self._error.variance(np.array([effects.get(size, 0) for size in self.numbers]))

    @cached_property
    def _error(self) -> ApportioningError:
        groups = [Group(self.species, size) for size in self.numbers]
        return ApportioningError(self._batches, groups, lambda group: group._replace(sex=""))
