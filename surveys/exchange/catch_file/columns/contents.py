"""What an unread column is, judged by what it holds beside the columns that are read.

A column is suspected only where leaving it out would change a figure.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from functools import cache, cached_property
from itertools import groupby, pairwise
from typing import NamedTuple

from surveys.exchange.catch_file.base.options import Options
from surveys.exchange.catch_file.columns.cells import (
    PERIODS,
    comparable,
    numbered_label,
)
from surveys.exchange.catch_file.columns.evident import count_named_passes
from surveys.exchange.catch_file.columns.guess import FileColumn, field_kind, fits_shape
from surveys.exchange.catch_file.columns.headings import recognise
from surveys.exchange.catch_file.columns.hints import hints_of

PLACE = ("site", "section", "survey", "group", "year")
OCCASION = (*PLACE, "date", "month", "occasion", "week", "period", "pass")
KIND = ("species", "sex", "size", "marks", "mark_given", "fate", "is_recapture", "history")
LIFT = ("gear", "lift")
OF_ONE_FISH = ("length", "weight", "tag")
MOST_PASSES = 10
_TIME_OR_DECIMAL = re.compile(r".*\d:\d\d.*|-?\d*[.,]\d+|\d\d?h\d\d|\d{1,4}([-/.])\d\d?\1\d{2,4}")


class Suspicion(NamedTuple):
    # The likeliest first.
    fields: list[str]
    # Completes "The column holds 1, 2, 3, which ...".
    reason: str


class Contents:
    """Some of a table's rows, in order, and the columns that are read so far."""

    def __init__(
        self, sources: list[FileColumn], rows: Sequence[list[str]], shape: str, options: Options
    ) -> None:
        self.sources, self.shape, self.options = sources, shape, options
        self.rows = [cells for cells in rows if sum(map(bool, cells)) > min(1, len(sources) - 2)]
        self.read = {s.field: s for s in sources if s.field and s.words}
        self._columns: dict[int, list[str]] = {}
        self._comparable = cache(comparable)
        self._keys: dict[tuple[int, ...], list[Hashable]] = {}

    def judge(self, unread: list[FileColumn]) -> dict[int, Suspicion]:
        """Return, by position, the columns that must be asked about."""
        found: dict[int, Suspicion] = {}
        self.unread = [s for s in unread if s.words and any(self.column(s))]
        judges: list[Callable[[], Iterable[tuple[FileColumn, Suspicion]]]] = [
            *(self._dates, self._species, self._histories, self._passes, self._passes_fished),
            *(self._weeks, self._tags, self._counts, self._places),
        ]
        for judge in judges if self.rows else ():
            for source, suspicion in list(judge()):
                found[source.position] = suspicion
                # The other columns are judged as if this were answered.
                self.read[suspicion.fields[0]] = source
                self.unread = [other for other in self.unread if other is not source]
        return found

    def column(self, source: FileColumn) -> list[str]:
        if source.position not in self._columns:
            cells = (row[source.position] for row in self.rows)
            self._columns[source.position] = list(map(self._comparable, cells))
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

    def _spread(self, keys: list[Hashable], source: FileColumn) -> list[list[str]]:
        """Return the column's values under each key."""
        groups = defaultdict(list)
        for key, value in zip(keys, self.column(source), strict=True):
            if value:
                groups[key].append(value)
        return list(groups.values())

    def _varies_within(self, keys: list[Hashable], source: FileColumn) -> bool:
        return any(len(set(values)) > 1 for values in self._spread(keys, source))

    def _numbers(self, source: FileColumn) -> list[int] | None:
        """Return its values if they are whole numbers, but for a rare slip."""
        values = list(filter(None, self.column(source)))
        numbers = [int(value) for value in values if value.isdecimal() and len(value) < 8]
        return numbers if len(numbers) * 10 > len(values) * 9 else None

    def _is_filled(self, source: FileColumn) -> bool:
        return self.column(source).count("") * 10 < len(self.rows)

    def numbers_rows(self, source: FileColumn) -> bool:
        """Whether it counts up by one, through the file or afresh for each day or species."""
        numbers = self._numbers(source)
        if not numbers or not self._is_filled(source):
            return False
        steps = list(pairwise(numbers))
        rising = sum(later == earlier + 1 for earlier, later in steps)
        restarts = sum(later in (0, 1) and later <= earlier for earlier, later in steps)
        if rising * 2 > len(steps) and all(earlier < later for earlier, later in steps):
            return True
        return rising > restarts and (rising + restarts) * 10 >= len(steps) * 9

    def _is_aside(self, source: FileColumn, unless: str) -> bool:
        hints = hints_of(source.heading)
        if source.dated or source.mostly(_TIME_OR_DECIMAL.pattern):
            return True
        usual = (recognise(source.written) or ("",))[0]
        # Words under "Area" name a part of the water.
        return usual not in ("", "area") or (
            bool(hints & {"aside", "lift"}) and unless not in hints
        )

    def _dates(self) -> Iterator[tuple[FileColumn, Suspicion]]:
        dated = [source for source in self.unread if source.dated]
        if dated and not self.has("date") and fits_shape("date", self.shape):
            yield dated[0], Suspicion(["date"], "are dates, and no other column gives the date")

    def _species(self) -> Iterator[tuple[FileColumn, Suspicion]]:
        of_species = any(field.count(":") == 2 for field in self.read)
        if self.has("species") or self.options.species or of_species:
            return
        for source in self.unread:
            if "species" in hints_of(source.heading):
                yield source, Suspicion(["species"], "may be the species")
                return

    def _histories(self) -> Iterator[tuple[FileColumn, Suspicion]]:
        if self.shape != "catch" or self.has("date", "pass", "period"):
            return
        for source in self.unread:
            binary = [word for word in source.words if re.fullmatch("[01]+", word)]
            if (
                len(binary) > 1
                and len(binary) * 4 >= len(source.words) * 3
                and max(map(len, binary)) > 1
            ):
                yield source, Suspicion(["history"], "look like capture histories")
                return

    def _passes(self) -> Iterator[tuple[FileColumn, Suspicion]]:
        if self.shape != "catch" or self.has("pass"):
            return
        gear = [s for s in self.sources if s.field == "gear" and not s.chosen_by_user]
        for source in (*gear, *self.unread):
            if count_named_passes(source) > 1 or (source not in gear and self._may_be_pass(source)):
                fields = ["pass", "gear" if source in gear else "lift"]
                yield source, Suspicion(fields, "may be the passes of a removal")
                return

    def _may_be_pass(self, source: FileColumn) -> bool:
        """The same fish under 1, 2, 3 on one visit, pass after pass, and fewer each time."""
        labels = {word: numbered_label(word) for word in source.words}
        number = {word: label[1] for word, label in labels.items() if label}
        hinted = "pass" in hints_of(source.heading)
        if self.has("period") or self._is_aside(source, "pass") or not self._is_filled(source):
            return False
        if len(number) < len(labels) or not 1 < max(number.values()) <= MOST_PASSES:
            return False
        if not hinted and self.has("marks", "mark_given", "is_recapture"):
            return False
        stems = {label[0] for label in labels.values() if label}
        if len(stems) > 1 or min(number.values()) != 1 or hints_of(stems.pop()) - {"pass"}:
            return False
        if "place" in hints_of(source.heading) and not hinted:
            return False
        visits = self.keys(*PLACE, *(() if hinted else ("date",)), "species")
        series = [[number.get(v, 0) for v in values] for values in self._spread(visits, source)]
        series = [passes for passes in series if len(set(passes)) > 1]
        if hinted or not series:
            return bool(series)
        if self.has(*OF_ONE_FISH):
            # An age falls off as passes do, but its rows are mixed.
            steps = [later < earlier for passes in series for earlier, later in pairwise(passes)]
            if sum(steps) * 8 > len(steps) or self._follows_length(source):
                return False
        caught: Counter[int] = Counter()
        for value, count in zip(self.column(source), self.keys("count"), strict=True):
            text = "".join(count) if isinstance(count, tuple) else ""
            caught[number.get(value, 0)] += int(text) if text.isdecimal() else 1
        if not self.has("count", *OF_ONE_FISH) and any(
            self._numbers(s) for s in self.unread if s is not source
        ):
            # The count is unread too, so there is no catch to go by.
            return all(passes[0] == 1 and passes[1] <= 2 for passes in series)
        return caught[1] > caught[max(caught)] and (
            self.has("count") or not self.numbers_rows(source)
        )

    def _follows_length(self, source: FileColumn) -> bool:
        """Whether longer fish nearly always have the greater number, as with an age or a weight."""
        pairs = []
        for length, value in zip(self.keys("length"), self.column(source), strict=True):
            text = "".join(length).replace(",", ".") if isinstance(length, tuple) else ""
            if re.fullmatch(r"\d+(\.\d+)?", text) and value.isdecimal():
                pairs.append((float(text), int(value[:9])))
        pairs.sort()
        halves = zip(pairs, pairs[(len(pairs) + 1) // 2 :], strict=False)
        greater = [long[1] > short[1] for short, long in halves]
        return len(greater) > 1 and sum(greater) * 5 >= len(greater) * 4

    def _passes_fished(self) -> Iterator[tuple[FileColumn, Suspicion]]:
        """Beside a column for each pass: never fewer than are filled, and mostly as many."""
        passes = [s for field, s in self.read.items() if re.fullmatch(r"pass:\d+", field)]
        if not passes or self.has("passes_fished"):
            return
        filled = [sum(map(bool, row)) for row in zip(*map(self.column, passes), strict=True)]
        for source in self.unread:
            stated = self._numbers(source) or []
            if len(stated) == len(filled) and not self._is_aside(source, "pass"):
                spare = [number - own for number, own in zip(stated, filled, strict=True)]
                fits = min(spare) == 0 < max(spare) and max(stated) <= len(passes) + 1
                if fits and not self._varies_within(self.keys(*OCCASION), source):
                    reason = "may be the number of passes, so that an empty pass caught nothing"
                    yield source, Suspicion(["passes_fished"], reason)
                    return

    def _weeks(self) -> Iterator[tuple[FileColumn, Suspicion]]:
        keys = self.keys(*OCCASION, *KIND)
        if self.shape != "strata" or self.options.shape or len(set(keys)) * 2 > len(keys):
            return
        for source in self.unread:
            weeks = self._numbers(source) or [0]
            if (
                1 < min(weeks) < max(weeks) < 55
                and self.numbers_rows(source)
                and not self._is_aside(source, "")
            ):
                yield source, Suspicion(["week", "size"], "may be the weeks of a trap's season")
                return

    def _tags(self) -> Iterator[tuple[FileColumn, Suspicion]]:
        if self.shape != "catch" or len(set(self.keys("date", "period", "occasion", "year"))) < 2:
            return
        codes = [source for source in self.unread if self._holds_codes(source)]
        tags = [source for source in self.sources if source.field == "tag"]
        if tags or not self.has("marks", "is_recapture", "pass"):
            named = [source for source in codes if "tag" in hints_of(source.heading)]
            for source in codes:
                others = [other for other in (*tags, *codes) if other is not source]
                is_one_of_pair = not tags and source in named and len(named) > 1
                if (
                    is_one_of_pair
                    or any(self._continues(source, other) for other in others)
                    or (not any(tag.words for tag in tags) and self._recurs_as_tag(source))
                ):
                    yield source, Suspicion(["tag"], "look like tags")

    def _holds_codes(self, source: FileColumn) -> bool:
        """Codes with digits, each seldom used twice on one occasion."""
        if self._is_aside(source, "tag") and "tag" not in hints_of(source.heading):
            return False
        groups = [
            [value for value in values if re.search(r"\d", value)]
            for values in self._spread(self.keys(*OCCASION), source)
        ]
        used, distinct = sum(map(len, groups)), sum(len(set(values)) for values in groups)
        most = max(map(len, groups))
        return distinct * 10 >= used * 9 and most > 1 and source.mostly(r"\S*\d\S*( \S+)?")

    def _continues(self, source: FileColumn, other: FileColumn) -> bool:
        """Whether one column's codes come back in the other, as new tags do under old tags."""
        pairs = list(zip(self.column(source), self.column(other), strict=True))
        ours = {value for value, beside in pairs if value != beside} - {""}
        shared = ours & {beside for value, beside in pairs if value != beside}
        apart = sum(1 for value, beside in pairs if value and beside) * 2 < len(ours)
        return bool(shared) and not self._is_filled(source) and (apart or len(shared) > 2)

    def _recurs_as_tag(self, source: FileColumn) -> bool:
        seen = defaultdict(set)
        fish = self.keys(*PLACE[:2], "species", also=[source])
        for key, value, occasion in zip(
            fish, self.column(source), self.keys(*OCCASION), strict=True
        ):
            if value:
                seen[key].add(occasion)
        recurs = any(len(occasions) > 1 for occasions in seen.values())
        if "tag" in hints_of(source.heading):
            return recurs or len(self.rows) < source.texts.total()
        if not recurs or self.numbers_rows(source) or self._follows_length(source):
            return False
        if self.has("count") and not self.read["count"].usually({"0", "1"}):
            return False
        # Lengths recur by chance. Tags are long, or hold letters, or are used in their order.
        numbers = list(dict.fromkeys(self._numbers(source) or ()))
        in_order = sum(0 < later - earlier < 3 for earlier, later in pairwise(numbers))
        return not numbers or min(numbers) > 2999 or in_order * 2 > len(numbers)

    def _counts(self) -> Iterator[tuple[FileColumn, Suspicion]]:
        if self.shape not in ("catch", "histories") or any(
            s.field == "count" for s in self.sources
        ):
            return
        likely = [source for source in self.unread if self._may_be_count(source)]
        if likely:
            best = max(likely, key=lambda source: "count" in hints_of(source.heading))
            yield best, Suspicion(["count"], "may be numbers of fish. No other column counts them")

    def _may_be_count(self, source: FileColumn) -> bool:
        numbers, hints = self._numbers(source), hints_of(source.heading)
        if not numbers or max(numbers) < 2 or self.numbers_rows(source):
            return False
        if self._is_aside(source, "") and not (
            "count" in hints and hints.isdisjoint({"aside", "lift"})
        ):
            return False
        if hints & {"place", "tag", "pass", "species", "code"} or self._is_label(source):
            return False
        if self.has(*OF_ONE_FISH):
            measured = [any(key) for key in self.keys(*OF_ONE_FISH) if isinstance(key, tuple)]
            pairs = list(zip(self.column(source), measured, strict=True))
            singles = [value in ("", "1") for value, is_measured in pairs if is_measured]
            if sum(singles) * 10 >= len(singles) * 9 and len(singles) < len(pairs):
                return True
            if self.has("tag", "weight") or self._follows_length(source):
                return False
            # The number of a pool or a bucket stays the same for fish after fish.
            runs = [value for value, _ in groupby(numbers)]
            if len(runs) * 3 < len(numbers) and numbers.count(1) * 2 < len(numbers):
                return False
            if not self._varies_within(self.keys(*OCCASION, *KIND), source):
                return False
        if "count" in hints and (min(numbers) < 10 or not self.has("length")):
            return True
        # A file of single fish repeats its rows. One that never does is a file of counts.
        labels = [] if self.has("length") else self._labels(source)
        keys = self.keys(*OCCASION, *LIFT, *KIND, "length", *self._seen, also=labels)
        if len(set(keys)) * 10 < len(keys) * 9:
            return (
                not self.has("length") and numbers.count(1) * 4 > len(numbers) and max(numbers) > 15
            )
        return not self.has("length") or self._lengths_are_classes()

    def _lengths_are_classes(self) -> bool:
        lengths = sorted(set(self._numbers(self.read["length"]) or ()))
        gaps = Counter(longer - shorter for shorter, longer in pairwise(lengths))
        return len(lengths) > 3 and max(gaps.values()) * 10 >= gaps.total() * 8

    @cached_property
    def _seen(self) -> list[str]:
        return [field for field in self.read if field_kind(field) == "seen:"]

    def _is_label(self, source: FileColumn) -> bool:
        """Whether its numbers go with the place or the species, as their codes do."""
        return any(
            len(set(keys)) * 2 <= len(keys) and not self._varies_within(keys, source)
            for keys in (self.keys(*PLACE, "date"), self.keys("species"))
        )

    def _labels(self, besides: FileColumn) -> list[FileColumn]:
        return [
            source
            for source in self.unread
            if source is not besides and len(set(self.column(source))) * 2 <= len(self.rows)
        ]

    def _places(self) -> Iterator[tuple[FileColumn, Suspicion]]:
        if self.shape not in ("catch", "days", "catch_effort", "histories"):
            return
        likely = [source for source in self.unread if self._may_be_place(source)]
        if likely:
            best = max(likely, key=lambda source: "place" in hints_of(source.heading))
            fields = [f for f in ("site", "section", "survey", "group") if not self.has(f)]
            if self.options.site and "section" in fields:
                fields.sort(key=lambda field: field != "section")
            if not self.has("species") and not self.options.species:
                fields.insert("place" in hints_of(best.heading), "species")
            reason = "tell apart rows that would otherwise be added together"
            yield best, Suspicion(fields or ["group"], reason)

    def _may_be_place(self, source: FileColumn) -> bool:
        values, hinted = self.column(source), "place" in hints_of(source.heading)
        if self._is_aside(source, "") or not self._is_filled(source):
            return False
        if not hinted and len(set(values)) == len(values):
            return False
        if not self._varies_within(self._surveys, source) or self._restates_a_field(source):
            return False
        placed = self.has("site", "section") or bool(self.options.site or self.options.section)
        # Marked fish move among the stations of one lake, whose catches are rightly added.
        if self.shape == "catch" and not self.has("pass") and (placed or self._tags_cross(source)):
            return False
        chosen = any(s.chosen_by_user and s.field == "section" for s in self.sources)
        if (hinted and not chosen and not self.has("section")) or self._starts_afresh(source):
            return True
        fields = (*OCCASION, *LIFT, *KIND, "length", *self._seen)
        keys, finer = self.keys(*fields), self.keys(*fields, also=[source])
        if self.has("count", "unmarked") and not self.has(*OF_ONE_FISH):
            # Each value has several rows, and with it the rows that were alike no longer are.
            repeats, left = len(keys) - len(set(keys)), len(keys) - len(set(finer))
            timed = self.shape in ("catch", "histories") or self.has("date", "occasion")
            parts = len(set(values)) * 2 <= len(values) and not self._numbers_within(keys, source)
            return timed and parts and repeats > left * 2 and self._spans_occasions(source)
        if placed or self._numbers(source) or not self._spans_occasions(source):
            return False
        blocks = self.keys(*OCCASION, "species", also=[source])
        in_blocks = sum(1 for _ in groupby(blocks)) == len(set(blocks)) <= len(blocks) / 3
        return in_blocks or (source.mostly(r"\D+\d+") and len(set(values)) * 5 <= len(values))

    def _numbers_within(self, keys: list[Hashable], source: FileColumn) -> bool:
        """Whether it numbers the rows of each pass, and not the same few sites in every pass."""
        sizes = {len(values) for values in self._spread(keys, source)}
        return self.numbers_rows(source) and len(sizes) > 1

    @cached_property
    def _surveys(self) -> list[Hashable]:
        """A removal that starts again on another date is another survey anyway."""
        by_date = self.has("pass") and not self.has("survey") and not self.options.survey
        if by_date or "date" not in self.read:
            return self.keys(*PLACE, "date")
        years = (re.findall(r"(?:19|20)\d\d", date)[:1] for date in self.column(self.read["date"]))
        return [(place, *year) for place, year in zip(self.keys(*PLACE), years, strict=True)]

    def _restates_a_field(self, source: FileColumn) -> bool:
        fields = [field for field in (*KIND, *LIFT, "period", "pass") if field in self.read]
        return any(not self._varies_within(self.keys(*PLACE, f), source) for f in fields)

    def _spans_occasions(self, source: FileColumn) -> bool:
        """A site is fished on several passes or days."""
        occasions = defaultdict(set)
        for value, key in zip(
            self.column(source), self.keys(*OCCASION, "history", *self._seen), strict=True
        ):
            occasions[value].add(key)
        return sum(len(keys) > 1 for keys in occasions.values()) * 2 > len(occasions)

    def _tags_cross(self, source: FileColumn) -> bool:
        if "tag" not in self.read:
            return False
        places = defaultdict(set)
        for tag, value in zip(self.column(self.read["tag"]), self.column(source), strict=True):
            places[tag].add(value)
        return any(len(values) > 1 for tag, values in places.items() if tag)

    def _starts_afresh(self, source: FileColumn) -> bool:
        """Whether each value has one block of rows, in which the passes or periods start again."""
        field = next((f for f in ("pass", "period", "occasion", "date") if f in self.read), "")
        if not field:
            return False
        steps = [PERIODS.get(step, step) for step in self.column(self.read[field])]
        rows = zip(self._surveys, self.column(source), steps, strict=True)
        blocks = [(key, [row[2] for row in run]) for key, run in groupby(rows, lambda row: row[:2])]
        if len(blocks) > len({key for key, _ in blocks}):
            return False
        joins = [
            len(set(before)) > 1 and len(set(after)) > 1 and _goes_back(before, after)
            for (first, before), (second, after) in pairwise(blocks)
            if first[0] == second[0]
        ]
        return sum(joins) * 2 > len(joins)


def _goes_back(before: list[str], after: list[str]) -> bool:
    in_iso = re.match(r"\d{4}-", after[0])
    return after[0] != before[-1] and (after[0] in before or bool(in_iso and after[0] < before[-1]))
