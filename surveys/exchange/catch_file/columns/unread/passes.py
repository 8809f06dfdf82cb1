"""Unread columns that may be the passes of a removal, or their number."""

import re
from collections import Counter, defaultdict
from itertools import pairwise

from surveys.exchange.catch_file.columns.cells import (
    numbered_label,
)
from surveys.exchange.catch_file.columns.evident import count_named_passes
from surveys.exchange.catch_file.columns.guess import FileColumn
from surveys.exchange.catch_file.columns.hints import hints_of
from surveys.exchange.catch_file.columns.unread.contents import (
    MARKED,
    OCCASION,
    OF_ONE_FISH,
    PLACE,
    Contents,
    Suspects,
    Suspicion,
)

MOST_PASSES = 10


def suspect_passes(contents: Contents) -> Suspects:
    if contents.shape != "catch" or contents.has("pass"):
        return
    gear = [s for s in contents.sources if s.field == "gear" and not s.chosen_by_user]
    for source in (*gear, *contents.unread):
        if count_named_passes(source) > 1 or (
            source not in gear and _may_be_pass(contents, source)
        ):
            fields = ["pass", "gear" if source in gear else "lift"]
            yield source, Suspicion(fields, "may be the passes of a removal")
            return


def _may_be_pass(contents: Contents, source: FileColumn) -> bool:
    """The same fish under 1, 2, 3 on one visit, pass after pass, and fewer each time."""
    labels = {word: numbered_label(word) for word in source.words}
    number = {word: label[1] for word, label in labels.items() if label}
    hinted = "pass" in hints_of(source.heading)
    if (
        contents.has("period")
        or contents.is_aside(source, "pass")
        or not contents.is_filled(source)
    ):
        return False
    if len(number) < len(labels) or not 1 < max(number.values()) <= MOST_PASSES:
        return False
    if not hinted and contents.has("marks", "mark_given", "is_recapture"):
        return False
    stems = {label[0] for label in labels.values() if label}
    if len(stems) > 1 or min(number.values()) != 1 or hints_of(stems.pop()) - {"pass"}:
        return False
    if "place" in hints_of(source.heading) and not hinted:
        return False
    visits = contents.keys(*PLACE, *(() if hinted else ("date",)), "species")
    series = [[number.get(v, 0) for v in values] for values in contents.spread(visits, source)]
    series = [passes for passes in series if len(set(passes)) > 1]
    if hinted or not series:
        return bool(series)
    if contents.has(*OF_ONE_FISH):
        # An age falls off as passes do, but its rows are mixed.
        steps = [later < earlier for passes in series for earlier, later in pairwise(passes)]
        if sum(steps) * 8 > len(steps) or contents.follows_length(source):
            return False
    caught: Counter[int] = Counter()
    for value, count in zip(contents.column(source), contents.keys("count"), strict=True):
        text = "".join(count) if isinstance(count, tuple) else ""
        caught[number.get(value, 0)] += int(text) if text.isdecimal() else 1
    if not contents.has("count", *OF_ONE_FISH) and any(
        contents.numbers(s) for s in contents.unread if s is not source
    ):
        # The count is unread too, so there is no catch to go by.
        return all(passes[0] == 1 and passes[1] <= 2 for passes in series)
    return caught[1] > caught[max(caught)] and (
        contents.has("count") or not contents.numbers_rows(source)
    )


def suspect_pass_columns(contents: Contents) -> Suspects:
    """Columns numbered 1, 2, 3 whose catch falls, or one more beside the passes that are read."""
    figures = (s for s in contents.unread if contents.numbers(s) and not contents.is_aside(s, ""))
    if passes := _read_passes(contents):
        for source in figures:
            if _is_next_pass(contents, source, passes):
                yield source, Suspicion([f"pass:{len(passes) + 1}"], "may be one more pass")
                return
    elif contents.shape == "catch" and not contents.options.shape:
        if contents.has("count", "pass", "period", *MARKED, *OF_ONE_FISH):
            return
        series = defaultdict(list)
        for source in figures:
            if label := numbered_label(source.heading):
                series[label[0]].append((label[1], source))
        for columns in series.values():
            in_order = all(number == place for place, (number, _) in enumerate(columns, 1))
            if in_order and columns[0][1].total > columns[-1][1].total:
                for number, source in columns:
                    yield source, Suspicion([f"pass:{number}"], "may be the catches of a pass")
                return


def _read_passes(contents: Contents) -> list[FileColumn]:
    return [s for field, s in contents.read.items() if re.fullmatch(r"pass:\d+", field)]


def _count_filled(contents: Contents, passes: list[FileColumn]) -> list[int]:
    """Return how many of the passes each row has a catch for."""
    return [sum(map(bool, row)) for row in zip(*map(contents.column, passes), strict=True)]


def _is_next_pass(contents: Contents, source: FileColumn, passes: list[FileColumn]) -> bool:
    if "pass" not in hints_of(source.heading) or source.total > passes[0].total:
        return False
    if digits := re.findall(r"\d+", source.heading):
        return digits == [str(len(passes) + 1)]
    counts_passes = list(map(str, _count_filled(contents, passes))) == contents.column(source)
    return source.position == passes[-1].position + 1 and not counts_passes


def suspect_passes_fished(contents: Contents) -> Suspects:
    """Beside a column for each pass: never fewer than are filled, and mostly as many."""
    passes = _read_passes(contents)
    if not passes or contents.has("passes_fished"):
        return
    filled = _count_filled(contents, passes)
    for source in contents.unread:
        stated = contents.numbers(source) or []
        if len(stated) == len(filled) and not contents.is_aside(source, "pass"):
            spare = [number - own for number, own in zip(stated, filled, strict=True)]
            fits = min(spare) == 0 < max(spare) and max(stated) <= len(passes) + 1
            if fits and not contents.varies_within(contents.keys(*OCCASION), source):
                reason = "may be the number of passes, so that an empty pass caught nothing"
                yield source, Suspicion(["passes_fished"], reason)
                return
