"""What a table's columns hold, side by side."""

import re
from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from functools import cache, cached_property
from itertools import pairwise
from typing import NamedTuple

from surveys.exchange.catch_file.base.options import Options
from surveys.exchange.catch_file.columns.cells import (
    comparable,
)
from surveys.exchange.catch_file.columns.guess import FileColumn, field_kind
from surveys.exchange.catch_file.columns.hints import hints_of
from surveys.exchange.catch_file.values.dates import without_time

PLACE = ("site", "section", "survey", "group", "year")
OCCASION = (*PLACE, "date", "month", "occasion", "week", "period", "pass")
KIND = ("species", "sex", "size", "marks", "mark_given", "fate", "is_recapture", "history")
LIFT = ("gear", "lift")
MARKED = ("marks", "mark_given", "is_recapture", "tag")
OF_ONE_FISH = ("length", "weight", "tag")
_TIME_OR_DECIMAL = re.compile(r".*\d:\d\d.*|-?\d*[.,]\d+|\d\d?h\d\d|\d{1,4}([-/.])\d\d?\1\d{2,4}")


class Suspicion(NamedTuple):
    # The likeliest first.
    fields: list[str]
    # Completes "The column holds 1, 2, 3, which ...".
    reason: str
    # A sound file often looks the same, so it is read, with a warning.
    only_warns: bool = False
    # Completes "If so, ...", where mapping the column would not help.
    advice: str = ""


Suspects = Iterator[tuple[FileColumn, Suspicion]]


class Contents:
    """Some of a table's rows, in order, and the columns that are read so far."""

    def __init__(
        self, sources: list[FileColumn], rows: dict[int, list[str]], shape: str, options: Options
    ) -> None:
        self.sources, self.shape, self.options = sources, shape, options
        fewest = min(1, len(sources) - 2)
        # Rows that were neighbours in the table are in one stretch.
        filled = [
            (place - index, cells)
            for index, (place, cells) in enumerate(rows.items())
            if sum(map(bool, cells)) > fewest
        ]
        self._stretches = [stretch for stretch, _ in filled]
        self.rows = [cells for _, cells in filled]
        self.is_whole = not any(self._stretches)
        self.read = {s.field: s for s in sources if s.field and s.words}
        self.unread: list[FileColumn] = []
        self._columns: dict[int, list[str]] = {}
        self._comparable = cache(comparable)
        self._day = cache(lambda cell: without_time(comparable(cell)))
        self._keys: dict[tuple[int, ...], list[Hashable]] = {}

    def column(self, source: FileColumn) -> list[str]:
        if source.position not in self._columns:
            cells = (row[source.position] for row in self.rows)
            read = self._day if source.field == "date" else self._comparable
            self._columns[source.position] = list(map(read, cells))
        return self._columns[source.position]

    def keys(self, *fields: str, also: Sequence[FileColumn] = ()) -> list[Hashable]:
        """Return, for each row, its values of those of the fields that the file has."""
        sources = [*(self.read[field] for field in fields if field in self.read), *also]
        positions = tuple(source.position for source in sources)
        if positions not in self._keys:
            columns = map(self.column, sources)
            self._keys[positions] = list(zip(*columns, strict=True)) or [()] * len(self.rows)
        return self._keys[positions]

    def has(self, *fields: str) -> bool:
        return any(field in self.read for field in fields)

    def spread(self, keys: list[Hashable], source: FileColumn) -> list[list[str]]:
        """Return the column's values under each key."""
        groups = defaultdict(list)
        for key, value in zip(keys, self.column(source), strict=True):
            if value:
                groups[key].append(value)
        return list(groups.values())

    def varies_within(self, keys: list[Hashable], source: FileColumn) -> bool:
        return any(len(set(values)) > 1 for values in self.spread(keys, source))

    def numbers(self, source: FileColumn) -> list[int] | None:
        """Return its values if they are whole numbers, but for a rare slip."""
        values = list(filter(None, self.column(source)))
        numbers = [int(value) for value in values if _is_whole_number(value)]
        return numbers if len(numbers) * 10 > len(values) * 9 else None

    def is_filled(self, source: FileColumn) -> bool:
        return self.column(source).count("") * 10 < len(self.rows)

    def numbers_rows(self, source: FileColumn) -> bool:
        """Whether it counts up by one, through the file or afresh for each day or species."""
        if not self.numbers(source) or not self.is_filled(source):
            return False
        cells = zip(self._stretches, self.column(source), strict=True)
        numbered = [(stretch, int(value)) for stretch, value in cells if _is_whole_number(value)]
        steps = [(one[1], other[1]) for one, other in pairwise(numbered) if one[0] == other[0]]
        rising = sum(later == earlier + 1 for earlier, later in steps)
        restarts = sum(later in (0, 1) and later <= earlier for earlier, later in steps)
        if rising * 2 > len(steps) and all(earlier < later for earlier, later in steps):
            return True
        return rising > restarts and (rising + restarts) * 10 >= len(steps) * 9

    def is_aside(self, source: FileColumn, unless: str) -> bool:
        if source.dated or source.mostly(_TIME_OR_DECIMAL.pattern):
            return True
        return self.is_headed_aside(source, unless)

    def is_headed_aside(self, source: FileColumn, unless: str = "") -> bool:
        hints = hints_of(source.heading)
        # Words under "Area" name a part of the water.
        return source.usual not in ("", "area") or (
            bool(hints & {"aside", "lift"}) and unless not in hints
        )

    def sort_by_length(self, source: FileColumn) -> list[int]:
        """Return the whole numbers of the measured fish, the shortest fish's first."""
        pairs = []
        for length, value in zip(self.keys("length"), self.column(source), strict=True):
            text = "".join(length).replace(",", ".") if isinstance(length, tuple) else ""
            if re.fullmatch(r"\d+(\.\d+)?", text) and value.isdecimal():
                pairs.append((float(text), int(value[:9])))
        return [number for _, number in sorted(pairs)]

    def follows_length(self, source: FileColumn) -> bool:
        """Whether longer fish nearly always have the greater number, as with an age or a weight."""
        numbers = self.sort_by_length(source)
        halves = zip(numbers, numbers[(len(numbers) + 1) // 2 :], strict=False)
        greater = [long > short for short, long in halves]
        return len(greater) > 1 and sum(greater) * 5 >= len(greater) * 4

    @cached_property
    def seen(self) -> list[str]:
        return [field for field in self.read if field_kind(field) == "seen:"]

    @cached_property
    def surveys(self) -> list[Hashable]:
        """A removal that starts again on another date is another survey anyway."""
        by_date = self.has("pass") and not self.has("survey") and not self.options.survey
        if by_date or "date" not in self.read:
            return self.keys(*PLACE, "date")
        years = (re.findall(r"(?:19|20)\d\d", date)[:1] for date in self.column(self.read["date"]))
        return [(place, *year) for place, year in zip(self.keys(*PLACE), years, strict=True)]


def _is_whole_number(value: str) -> bool:
    return value.isdecimal() and len(value) < 8
