"""An unread column that may tell sites apart."""

import re
from collections import defaultdict
from collections.abc import Hashable
from itertools import groupby, pairwise

from surveys.exchange.catch_file.columns.cells import (
    PERIODS,
)
from surveys.exchange.catch_file.columns.guess import FileColumn
from surveys.exchange.catch_file.columns.hints import hints_of
from surveys.exchange.catch_file.columns.unread.contents import (
    KIND,
    LIFT,
    OCCASION,
    OF_ONE_FISH,
    PLACE,
    Contents,
    Suspects,
    Suspicion,
)


def suspect_places(contents: Contents) -> Suspects:
    if contents.shape not in ("catch", "days", "catch_effort", "histories"):
        return
    likely = [source for source in contents.unread if _may_be_place(contents, source)]
    if likely:
        best = max(likely, key=lambda source: "place" in hints_of(source.heading))
        fields = [f for f in ("site", "section", "survey", "group") if not contents.has(f)]
        if contents.options.site and "section" in fields:
            fields.sort(key=lambda field: field != "section")
        if not contents.has("species") and not contents.options.species:
            fields.insert("place" in hints_of(best.heading), "species")
        reason = "tell apart rows that would otherwise be added together"
        yield best, Suspicion(fields or ["group"], reason)


def _may_be_place(contents: Contents, source: FileColumn) -> bool:
    values, hinted = contents.column(source), "place" in hints_of(source.heading)
    if contents.is_aside(source, "") or not contents.is_filled(source):
        return False
    if not hinted and len(set(values)) == len(values):
        return False
    if not contents.varies_within(contents.surveys, source) or _restates_a_field(contents, source):
        return False
    placed = contents.has("site", "section") or bool(
        contents.options.site or contents.options.section
    )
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
    fields = (*OCCASION, *LIFT, *KIND, "length", *contents.seen)
    keys, finer = contents.keys(*fields), contents.keys(*fields, also=[source])
    if contents.has("count", "unmarked") and not contents.has(*OF_ONE_FISH):
        # Each value has several rows, and with it the rows that were alike no longer are.
        repeats, left = len(keys) - len(set(keys)), len(keys) - len(set(finer))
        timed = contents.shape in ("catch", "histories") or contents.has("date", "occasion")
        parts = len(set(values)) * 2 <= len(values) and not _numbers_within(contents, keys, source)
        return timed and parts and repeats > left * 2 and _spans_occasions(contents, source)
    if placed or contents.numbers(source) or not _spans_occasions(contents, source):
        return False
    blocks = contents.keys(*OCCASION, "species", also=[source])
    in_blocks = sum(1 for _ in groupby(blocks)) == len(set(blocks)) <= len(blocks) / 3
    return in_blocks or (source.mostly(r"\D+\d+") and len(set(values)) * 5 <= len(values))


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


def _starts_afresh(contents: Contents, source: FileColumn) -> bool:
    """Whether each value has one block of rows, in which the passes or periods start again."""
    field = next((f for f in ("pass", "period", "occasion", "date") if f in contents.read), "")
    if not field:
        return False
    steps = [PERIODS.get(step, step) for step in contents.column(contents.read[field])]
    rows = zip(contents.surveys, contents.column(source), steps, strict=True)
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
