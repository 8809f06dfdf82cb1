"""Rows of totals, whose fish are on other rows too."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import islice
from operator import add, sub

from surveys.exchange.catch_file.base.problems import Findings, quoted
from surveys.exchange.catch_file.columns.cells import comparable, known_species
from surveys.exchange.catch_file.columns.choose_rows import ask_to_drop
from surveys.exchange.catch_file.columns.guess import ALL_FIGURES, FileColumn, field_kind
from surveys.exchange.catch_file.columns.mapping import Mapping
from surveys.exchange.catch_file.files.table import Table

TOTALS = {"total", "totals", "subtotal", "sum", "totalt", "totaal", "totale", "gesamt", "summe"}
# These mean a total only where the figures add up.
EVERYTHING = {"all", "both", "combined", "pooled", "overall", "alle", "tous", "todos"}
LABELS = {
    *("site", "section", "survey", "group", "species", "sex", "size", "length", "tag", "gear"),
    *("lift", "date", "year", "month", "week", "occasion", "period", "pass", "history"),
}
ROWS_ADDED_UP = 2000
# Below this many fish, a row is often the sum of others by chance.
FEWEST_FISH = 30

Figures = tuple[int, ...]


def refuse_totals(table: Table, mapping: Mapping, findings: Findings) -> None:
    counts = [
        s for s in mapping.columns if field_kind(s.field) in ALL_FIGURES - {"history", "seen:"}
    ]
    labels = [source for source in mapping.columns if source not in counts]
    reported: set[int] = set()
    for source in labels:
        # A column of tags has too many texts to tidy, and a total's label starts with a letter.
        texts = (
            {t for t in source.texts if t[:1].isalpha() and not t[-1].isdigit()}
            if source.field in LABELS
            else ()
        )
        if named := {text for text in texts if _is_total(text, source)}:
            for line, cells in table.rows():
                if cells[source.position] in named and line not in reported:
                    reported.add(line)
                    _refuse(line, source, cells[source.position], findings)
    if counts and not reported and not findings.exported:
        _check_sums(list(islice(table.rows(), ROWS_ADDED_UP)), counts, labels, findings)


def _words(text: str) -> list[str]:
    return comparable(text).rstrip(":").replace("-", "").split()


def _is_total(text: str, source: FileColumn) -> bool:
    words = _words(text)
    if source.field == "species" and words in (["all"], ["all", "species"]):
        return True
    # A column that says "Total" on every row names a method, or the one group of the file.
    return (
        len(words) < 4 and not TOTALS.isdisjoint(words[:1] + words[-1:]) and len(source.texts) > 1
    )


def _refuse(line: int, source: FileColumn, cell: str, findings: Findings) -> None:
    value = cell.strip()
    holds = f"holds {quoted(value)}" if value else "is empty"
    text = f"A row whose {quoted(source.heading)} {holds} is a total, and would count fish twice."
    option, question = ask_to_drop(source.heading, value, text)
    message = f"A row of totals would count its fish twice. Leave it out with {option}."
    findings.fault(message, line, value=value, question=question, heading=source.heading)


def _check_sums(
    rows: list[tuple[int, list[str]]],
    counts: list[FileColumn],
    labels: list[FileColumn],
    findings: Findings,
) -> None:
    """A total in any language: its figures are sums, and only such rows have its label."""
    figures = [tuple(_number(cells[source.position]) for source in counts) for _, cells in rows]
    sums = set(_find_sums(figures))
    for source in labels:
        by_value = defaultdict(list)
        for index, (_, cells) in enumerate(rows):
            by_value[cells[source.position].strip()].append(index)
        for value, indexes in by_value.items():
            whole = _add_up([figures[index] for index in indexes])
            words = _words(value) if len(indexes) * 2 <= len(rows) else None
            if words is None or not any(whole):
                continue
            worded = not (TOTALS | EVERYTHING).isdisjoint(words)
            halves = worded and tuple(map(add, whole, whole)) == _add_up(figures)
            if not halves and not sums.issuperset(indexes):
                continue
            line, many = rows[indexes[0]][0], sum(whole) >= FEWEST_FISH
            odd = source.field in LABELS and not value.isdecimal() and not source.dated
            # Fish that were only counted have no length or tag, and are no total.
            odd &= bool(value) or source.field not in ("length", "tag")
            evidence = sum(map(bool, figures[indexes[0]])) * len(indexes)
            if worded or (odd and many and evidence > 2):
                _refuse(line, source, value, findings)
                return
            if odd and many and comparable(value) not in known_species():
                option, _ = ask_to_drop(source.heading, value, "")
                findings.warn(
                    f"Line {line} is the sum of the rows above it. If it is their total, leave "
                    f"it out with {option}."
                )


def _number(cell: str) -> int:
    digits = cell.strip().removesuffix(".0").replace(",", "")
    return int(digits) if digits.isdecimal() and len(digits) < 10 else 0


def _add_up(rows: list[Figures]) -> Figures:
    return tuple(map(sum, zip(*rows, strict=True)))


def _find_sums(figures: list[Figures]) -> Iterator[int]:
    """Yield the index of each row that is the sum of the two or more rows just above it.

    Rows of one fish each add up to any number, so they show nothing.
    """
    starts: dict[Figures, int] = {}
    running = tuple(0 for _ in figures[0]) if figures else ()
    for index, row in enumerate(figures):
        starts[running] = index
        start = starts.get(tuple(map(sub, running, row)), index)
        above = figures[start : min(index, start + 50)]
        if sum(map(any, above)) > 1 and any(sum(each) > 1 for each in above):
            yield index
        running = tuple(map(add, running, row))
