"""An unread column that may count the fish."""

from collections import Counter, defaultdict
from itertools import groupby, pairwise

from surveys.exchange.catch_file.base.problems import quoted, values_text
from surveys.exchange.catch_file.columns.guess import FileColumn
from surveys.exchange.catch_file.columns.headings import words_of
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

_NO_COUNT = {"place", "tag", "pass", "species", "code"}
_FURTHER_FISH = Suspicion(
    ["count"],
    "may be further fish, and they were not counted",
    only_warns=True,
    advice="give them rows of their own, with every row's number in one column",
)


def suspect_counts(contents: Contents) -> Suspects:
    if contents.has("pass:1"):
        return
    if contents.shape not in ("catch", "histories") or any(
        s.field == "count" or (not s.field and s.usual == "unmarked") for s in contents.sources
    ):
        return
    if series := _counts_side_by_side(contents):
        others = values_text(source.heading for source in series[1:])
        reason = (
            f"may be numbers of fish, as may those under {others}. Only one column is counted, "
            "so to count them all, give each number a row of its own"
        )
        yield series[0], Suspicion(["count"], reason)
        return
    likely = [source for source in contents.unread if _may_be_count(contents, source)]
    likely = likely or [s for s in contents.unread if _is_only_figure(contents, s)]
    if likely:
        best = max(likely, key=lambda source: "count" in hints_of(source.heading))
        yield best, Suspicion(["count"], "may be numbers of fish. No other column counts them")


def suspect_further_counts(contents: Contents) -> Suspects:
    """One column is counted, so the fish of a second are lost."""
    count = contents.read.get("count")
    for source in contents.unread:
        if count and _adds_recaptures(contents, count, source):
            reason = f"are the sums of {quoted(count.heading)} and the recaptures"
            yield source, Suspicion(["count"], reason)
        elif contents.shape not in ("catch", "histories", "catch_effort"):
            continue
        elif contents.has(*OF_ONE_FISH):
            if _is_plus_count(contents, source):
                yield source, _FURTHER_FISH
        elif count and _is_like_count(contents, count, source):
            yield source, _FURTHER_FISH


def _counts_side_by_side(contents: Contents) -> list[FileColumn]:
    """A column for each net, day, site or year. Without them, every row is one lone fish."""
    if contents.has(*OF_ONE_FISH, "sample"):
        return []
    keys = contents.keys(*OCCASION, *LIFT, *KIND, "age", *contents.seen)
    if not len(set(keys)) == len(keys) > 1:
        return []
    by_stem = defaultdict(list)
    for source in contents.unread:
        stem = _stem_of_series(source)
        if stem and contents.numbers(source) and not _is_label(contents, source):
            by_stem[stem].append(source)
    longest = max(by_stem.values(), key=len, default=[])
    return longest if len(longest) > 1 else []


def _stem_of_series(source: FileColumn) -> str:
    """What "Net 2" shares with "Net 1", "Site B" with "Site A", or "Gill net" with "Trap net"."""
    words = words_of(source.heading)
    if any(map(str.isdecimal, source.written)):
        return " ".join([*words, "0"])
    if len(words) > 1 and len(words[-1]) == 1 and hints_of(words[-2]) & {"place", "lift"}:
        return " ".join([*words[:-1], "a"])
    return words[-1] if len(words) > 1 and "lift" in hints_of(words[-1]) else ""


def _adds_recaptures(contents: Contents, count: FileColumn, source: FileColumn) -> bool:
    """Then the column that was taken for the catch has only the unmarked fish."""
    recaptures = contents.read.get("recaptured")
    if not recaptures or not recaptures.total or count.chosen_by_user:
        return False
    rows = zip(*map(contents.column, (count, recaptures, source)), strict=True)
    numbers = ([int(cell[:9]) if cell.isdecimal() else 0 for cell in row] for row in rows)
    return all(caught + again == whole for caught, again, whole in numbers)


def _is_like_count(contents: Contents, count: FileColumn, source: FileColumn) -> bool:
    """Beside "Adults", "Juveniles" is a count too. Beside "Total", it is a part of the count."""
    if count.usual:
        return False
    if (stem := _stem_of_series(count)) and stem == _stem_of_series(source):
        return bool(contents.numbers(source))
    if "count" in hints_of(count.heading):
        return False
    return source.total <= 10 * count.total and _may_be_count(contents, source)


def _is_plus_count(contents: Contents, source: FileColumn) -> bool:
    """The fish that were not measured are written once for each sample and species."""
    numbers = contents.numbers(source) or [0]
    if not 1 < max(numbers) < 10_000 or contents.is_aside(source, ""):
        return False
    if hints_of(source.heading) & _NO_COUNT:
        return False
    samples = contents.keys(*OCCASION, *LIFT, *KIND)
    filled = [row for row, value in enumerate(contents.column(source)) if value not in ("", "0")]
    if not 1 < len(filled) == len({samples[row] for row in filled}) <= len(samples) / 2:
        return False
    # What describes the sample is on its first row.
    return any(row and samples[row] == samples[row - 1] for row in filled)


def _may_be_count(contents: Contents, source: FileColumn) -> bool:
    numbers, hints = contents.numbers(source), hints_of(source.heading)
    if not numbers or max(numbers) < 2 or contents.numbers_rows(source):
        return False
    if contents.is_aside(source, "") and not (
        "count" in hints and hints.isdisjoint({"aside", "lift"})
    ):
        return False
    if hints & _NO_COUNT or _is_label(contents, source):
        return False
    if contents.has(*OF_ONE_FISH):
        measured = [any(key) for key in contents.keys(*OF_ONE_FISH) if isinstance(key, tuple)]
        pairs = list(zip(contents.column(source), measured, strict=True))
        singles = [value in ("", "1") for value, is_measured in pairs if is_measured]
        if sum(singles) * 10 >= len(singles) * 9 and len(singles) < len(pairs):
            return True
        # The weights of fry are mostly 1 too, but no short fish is heavy.
        by_length = contents.sort_by_length(source)
        of_short = by_length[: len(by_length) // 2]
        if numbers.count(1) * 2 > len(pairs) and max(of_short, default=0) > 15:
            return True
        if contents.has("tag", "weight") or contents.follows_length(source):
            return False
        # The number of a pool or a bucket stays the same for fish after fish.
        runs = [value for value, _ in groupby(numbers)]
        if len(runs) * 3 < len(numbers) and numbers.count(1) * 2 < len(numbers):
            return False
        if not contents.varies_within(contents.keys(*OCCASION, *KIND), source):
            return False
    if "count" in hints and (min(numbers) < 10 or not contents.has("length")):
        return True
    # A file of single fish repeats its rows. One that never does is a file of counts.
    labels = [] if contents.has("length") else _labels(contents, source)
    keys = contents.keys(*OCCASION, *LIFT, *KIND, "length", *contents.seen, also=labels)
    if len(set(keys)) * 10 < len(keys) * 9:
        return (
            not contents.has("length") and numbers.count(1) * 4 > len(numbers) and max(numbers) > 15
        )
    return not contents.has("length") or _lengths_are_classes(contents)


def _is_only_figure(contents: Contents, source: FileColumn) -> bool:
    """Whatever its heading, as "Net catch": without it, each sample caught just one fish."""
    if contents.has(*OF_ONE_FISH, "size") or source.usual:
        return False
    numbers = contents.numbers(source)
    if not numbers or len(set(numbers)) < 2 or contents.numbers_rows(source):
        return False
    keys = contents.keys(*OCCASION, *LIFT, *KIND, *contents.seen)
    telling = contents.has("pass") or "count" in hints_of(source.heading)
    return telling and len(set(keys)) == len(keys) > 2


def _lengths_are_classes(contents: Contents) -> bool:
    lengths = sorted(set(contents.numbers(contents.read["length"]) or ()))
    gaps = Counter(longer - shorter for shorter, longer in pairwise(lengths))
    return len(lengths) > 3 and max(gaps.values()) * 10 >= gaps.total() * 8


def _is_label(contents: Contents, source: FileColumn) -> bool:
    """Whether its numbers go with the place or the species, as their codes do."""
    return any(
        len(set(keys)) * 2 <= len(keys) and not contents.varies_within(keys, source)
        for keys in (contents.keys(*PLACE, "date"), contents.keys("species"))
    )


def _labels(contents: Contents, besides: FileColumn) -> list[FileColumn]:
    return [
        source
        for source in contents.unread
        if source is not besides and len(set(contents.column(source))) * 2 <= len(contents.rows)
    ]
