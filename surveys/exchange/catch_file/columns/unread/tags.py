"""Unread columns that may be tags."""

import re
from collections import defaultdict
from itertools import pairwise

from surveys.exchange.catch_file.columns.cells import tidy
from surveys.exchange.catch_file.columns.guess import FileColumn
from surveys.exchange.catch_file.columns.hints import hints_of
from surveys.exchange.catch_file.columns.unread.contents import (
    MARKED,
    OCCASION,
    PLACE,
    Contents,
    Suspects,
    Suspicion,
)

# Fewer may be slips in numbering the rows.
FEWEST_REPEATS = 3


def suspect_tags(contents: Contents) -> Suspects:
    if contents.shape != "catch":
        return
    for source in () if contents.has(*MARKED) else contents.unread:
        if source.usual == "id" and _holds_recurring_ids(contents, source):
            yield source, Suspicion(["tag"], "recur as tags do")
            return
    if len(set(contents.keys("date", "period", "occasion", "year"))) < 2:
        return
    codes = [source for source in contents.unread if _holds_codes(contents, source)]
    tags = [source for source in contents.sources if source.field == "tag"]
    if tags or not contents.has("marks", "is_recapture", "pass"):
        named = [source for source in codes if "tag" in hints_of(source.heading)]
        for source in codes:
            others = [other for other in (*tags, *codes) if other is not source]
            is_one_of_pair = not tags and source in named and len(named) > 1
            if (
                is_one_of_pair
                or any(_continues(contents, source, other) for other in others)
                or (not any(tag.words for tag in tags) and _recurs_as_tag(contents, source))
            ):
                yield source, Suspicion(["tag"], "look like tags")


def _holds_codes(contents: Contents, source: FileColumn) -> bool:
    """Codes with digits, each seldom used twice on one occasion."""
    if contents.is_aside(source, "tag") and "tag" not in hints_of(source.heading):
        return False
    groups = [
        [value for value in values if re.search(r"\d", value)]
        for values in contents.spread(contents.keys(*OCCASION), source)
    ]
    used, distinct = sum(map(len, groups)), sum(len(set(values)) for values in groups)
    most = max(map(len, groups))
    return distinct * 10 >= used * 9 and most > 1 and source.mostly(r"\S*\d\S*( \S+)?")


def _holds_recurring_ids(contents: Contents, source: FileColumn) -> bool:
    """Whether several come back, and not because the numbering starts again."""
    if source.texts.total() - len(source.texts) < FEWEST_REPEATS:
        return False
    seen = defaultdict(list)
    fish = contents.keys(*PLACE, "species", also=[source])
    for key, value, occasion in zip(
        fish, contents.column(source), contents.keys(*OCCASION), strict=True
    ):
        if value:
            seen[key].append(occasion)
    recurring = sum(len(set(occasions)) > 1 for occasions in seen.values())
    doubled = sum(len(set(occasions)) < len(occasions) for occasions in seen.values())
    first = next(filter(tidy, source.texts), "")
    return recurring >= max(FEWEST_REPEATS, 10 * doubled) and source.texts[first] == 1


def _continues(contents: Contents, source: FileColumn, other: FileColumn) -> bool:
    """Whether one column's codes come back in the other, as new tags do under old tags."""
    pairs = list(zip(contents.column(source), contents.column(other), strict=True))
    ours = {value for value, beside in pairs if value != beside} - {""}
    shared = ours & {beside for value, beside in pairs if value != beside}
    apart = sum(1 for value, beside in pairs if value and beside) * 2 < len(ours)
    return bool(shared) and not contents.is_filled(source) and (apart or len(shared) > 2)


def _recurs_as_tag(contents: Contents, source: FileColumn) -> bool:
    seen = defaultdict(set)
    fish = contents.keys(*PLACE[:2], "species", also=[source])
    for key, value, occasion in zip(
        fish, contents.column(source), contents.keys(*OCCASION), strict=True
    ):
        if value:
            seen[key].add(occasion)
    recurs = any(len(occasions) > 1 for occasions in seen.values())
    if "tag" in hints_of(source.heading):
        return recurs or len(contents.rows) < source.texts.total()
    if not contents.is_whole:
        # A sample seldom holds both captures of a fish.
        recurs |= sum(times > 1 for times in source.texts.values()) > 3
    if not recurs or contents.follows_length(source):
        return False
    if contents.numbers_rows(source):
        # Tags are used in their order, and few of them may be seen again.
        return _holds_recurring_ids(contents, source)
    if contents.has("count") and not contents.read["count"].usually({"0", "1"}):
        return False
    # Lengths recur by chance. Tags are long, or hold letters, or are used in their order.
    numbers = list(dict.fromkeys(contents.numbers(source) or ()))
    in_order = sum(0 < later - earlier < 3 for earlier, later in pairwise(numbers))
    return not numbers or min(numbers) > 2999 or in_order * 2 > len(numbers)
