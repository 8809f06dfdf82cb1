"""An unread column that may tell sites apart."""

import re
from collections import defaultdict
from collections.abc import Hashable, Sequence
from itertools import groupby, pairwise

from surveys.exchange.catch_file.columns.cells import PERIODS
from surveys.exchange.catch_file.columns.guess import FileColumn
from surveys.exchange.catch_file.columns.hints import hints_of, names_trait
from surveys.exchange.catch_file.columns.unread.contents import (
    KIND,
    LIFT,
    MARKED,
    OCCASION,
    OF_ONE_FISH,
    PLACE,
    Contents,
    Suspects,
    Suspicion,
)

_PAIRS_OF_LETTERS = ("mf", "mw", "yn", "jn", "tf")


def suspect_places(contents: Contents) -> Suspects:
    if contents.shape not in ("catch", "days", "catch_effort", "histories"):
        return
    likely = [source for source in contents.unread if _may_be_place(contents, source)]
    doubtful = not likely and [s for s in contents.unread if _might_be_place(contents, s)]
    if likely or doubtful:
        best = max(doubtful or likely, key=lambda source: "place" in hints_of(source.heading))
        fields = [f for f in ("site", "section", "survey", "group") if not contents.has(f)]
        if contents.options.site and "section" in fields:
            fields.sort(key=lambda field: field != "section")
        if not contents.has("species") and not contents.options.species:
            fields.insert("place" in hints_of(best.heading), "species")
        reason = "tell apart rows that would otherwise be added together"
        if doubtful:
            reason = "may be places, and their fish were added together"
        yield best, Suspicion(fields or ["group"], reason, only_warns=bool(doubtful))


def _may_be_place(contents: Contents, source: FileColumn) -> bool:
    values, hinted = contents.column(source), "place" in hints_of(source.heading)
    if not contents.is_filled(source) or (not hinted and len(set(values)) == len(values)):
        return False
    if not hinted and _describes_fish(source):
        return False
    placed = _is_placed(contents)
    if contents.is_aside(source, ""):
        if placed or not _may_stand_for_place(contents, source):
            return False
        return _starts_afresh(contents, source) or _parts_counts(contents, source)
    if not _divides_a_survey(contents, source):
        return False
    # Marked fish move among the stations of one lake, whose catches are rightly added.
    if (
        contents.shape == "catch"
        and not contents.has("pass")
        and (placed or _tags_cross(contents, source))
    ):
        return False
    chosen = any(s.chosen_by_user and s.field == "section" for s in contents.sources)
    if (hinted and not chosen and not contents.has("section")) or _starts_afresh(contents, source):
        return True
    if _has_only_counts(contents):
        return _parts_counts(contents, source)
    if contents.has("site", "section") or not _spans_occasions(contents, source):
        return False
    numbers = contents.numbers(source)
    if not placed and not numbers:
        codes = source.mostly(r"\D+\d+") and len(set(values)) * 5 <= len(values)
        if codes or _is_in_blocks(contents, source):
            return True
    if not _groups_fish(contents, source):
        return False
    # Small numbers are as often grades, or pools and buckets.
    named = not numbers or min(numbers) > 1
    return named and (_is_in_blocks(contents, source) or _hides_order_of_catch(contents))


def _might_be_place(contents: Contents, source: FileColumn) -> bool:
    """Whether it looks as sites do, and as some harmless columns do too."""
    if contents.shape != "catch":
        return False
    if not contents.is_filled(source):
        return _heads_blocks(contents, source)
    if contents.is_aside(source, ""):
        return _may_stand_for_place(contents, source) and _starts_afresh(contents, source)
    if _has_only_counts(contents) or not _groups_fish(contents, source):
        return False
    if _is_placed(contents) and not contents.has("pass"):
        return False
    if not _divides_a_survey(contents, source) or not _spans_occasions(contents, source):
        return False
    if _tags_cross(contents, source):
        return False
    if not contents.has("site", "section"):
        return True
    return not contents.numbers(source) and (
        _is_in_blocks(contents, source) or _hides_order_of_catch(contents)
    )


def _is_placed(contents: Contents) -> bool:
    options = contents.options
    return contents.has("site", "section") or bool(options.site or options.section)


def _has_only_counts(contents: Contents) -> bool:
    return contents.has("count", "unmarked") and not contents.has(*OF_ONE_FISH)


def _divides_a_survey(contents: Contents, source: FileColumn) -> bool:
    varies = contents.varies_within(contents.surveys, source)
    return varies and not _restates_a_field(contents, source)


def _may_stand_for_place(contents: Contents, source: FileColumn) -> bool:
    """A removal's site may go by its coordinates, its river kilometre or its sample's code."""
    if not contents.has("pass") or not _divides_a_survey(contents, source):
        return False
    return "position" in hints_of(source.heading) or not contents.is_headed_aside(source)


def _parts_counts(contents: Contents, source: FileColumn) -> bool:
    """Whether each value has several rows, and with it the rows that were alike no longer are."""
    fields = (*OCCASION, *LIFT, *KIND, *contents.seen)
    keys, finer = contents.keys(*fields), contents.keys(*fields, also=[source])
    repeats, left = len(keys) - len(set(keys)), len(keys) - len(set(finer))
    values = contents.column(source)
    return (
        _has_only_counts(contents)
        and (contents.shape in ("catch", "histories") or contents.has("date", "occasion"))
        and len(set(values)) * 2 <= len(values)
        and not _numbers_within(contents, keys, source)
        and repeats > left * 2
        and _spans_occasions(contents, source)
    )


def _groups_fish(contents: Contents, source: FileColumn) -> bool:
    """Whether it puts the fish in a few groups, by values that say nothing of a fish itself."""
    values = set(contents.column(source)) - {""}
    if contents.shape != "catch" or not contents.has("pass", "period", *MARKED):
        return False
    if len(values) * 8 > len(contents.rows) or "0" in values:
        return False
    return not _describes_fish(source) and not contents.follows_length(source)


def _describes_fish(source: FileColumn) -> bool:
    """Whether its values are sexes, stages, classes of age or size, or yes and no."""
    words = source.words
    if all(len(word) == 1 for word in words):
        # U, M and L are reaches, so letters count only as a set.
        return any(pair <= words <= pair | set("uij?") for pair in map(set, _PAIRS_OF_LETTERS))
    return sum(map(names_trait, words)) * 2 > len(words)


def _is_in_blocks(contents: Contents, source: FileColumn) -> bool:
    blocks = contents.keys(*OCCASION, "species", also=[source])
    return sum(1 for _ in groupby(blocks)) == len(set(blocks)) <= len(blocks) / 3


def _hides_order_of_catch(contents: Contents) -> bool:
    """In the order of catch, only a fish's own traits change from row to row."""
    occasions = contents.keys(*OCCASION)
    runs = sum(1 for _ in groupby(occasions))
    if runs > max(2 * len(set(occasions)), len(occasions) / 5):
        return True
    lengths = contents.numbers(contents.read["length"]) if contents.has("length") else None
    rises = [one < other for one, other in pairwise(lengths or ()) if one != other]
    return len(rises) > 20 and not 0.15 < sum(rises) / len(rises) < 0.85


def _heads_blocks(contents: Contents, source: FileColumn) -> bool:
    """Whether it is filled only where the passes start again, as merged cells are."""
    values = contents.column(source)
    if not contents.has("pass") or not values[0] or contents.is_headed_aside(source):
        return False
    filled_down: list[str] = []
    for value in values:
        filled_down.append(value or filled_down[-1])
    return _starts_afresh(contents, source, filled_down)


def _numbers_within(contents: Contents, keys: list[Hashable], source: FileColumn) -> bool:
    """Whether it numbers the rows of each pass, and not the same few sites in every pass."""
    sizes = {len(values) for values in contents.spread(keys, source)}
    return contents.numbers_rows(source) and len(sizes) > 1


def _restates_a_field(contents: Contents, source: FileColumn) -> bool:
    fields = [field for field in (*KIND, *LIFT, "period", "pass") if field in contents.read]
    return any(not contents.varies_within(contents.keys(*PLACE, f), source) for f in fields)


def _spans_occasions(contents: Contents, source: FileColumn) -> bool:
    """A site is fished on several passes or days."""
    occasions = defaultdict(set)
    for value, key in zip(
        contents.column(source), contents.keys(*OCCASION, "history", *contents.seen), strict=True
    ):
        occasions[value].add(key)
    return sum(len(keys) > 1 for keys in occasions.values()) * 2 > len(occasions)


def _tags_cross(contents: Contents, source: FileColumn) -> bool:
    if "tag" not in contents.read:
        return False
    places = defaultdict(set)
    for tag, value in zip(
        contents.column(contents.read["tag"]), contents.column(source), strict=True
    ):
        places[tag].add(value)
    return any(len(values) > 1 for tag, values in places.items() if tag)


def _starts_afresh(contents: Contents, source: FileColumn, values: Sequence[str] = ()) -> bool:
    """Whether each value has one block of rows, in which the passes or periods start again."""
    field = next((f for f in ("pass", "period", "occasion", "date") if f in contents.read), "")
    if not field:
        return False
    steps = [PERIODS.get(step, step) for step in contents.column(contents.read[field])]
    rows = zip(contents.surveys, values or contents.column(source), steps, strict=True)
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
