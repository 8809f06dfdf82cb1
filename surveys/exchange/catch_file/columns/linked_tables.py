"""Tables that refer to one another by a key, as a form tool's fish refer to their visit."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

from surveys.exchange.catch_file.base.options import Options
from surveys.exchange.catch_file.base.problems import Findings, lines_text, quoted
from surveys.exchange.catch_file.columns.headings import plain, recognise
from surveys.exchange.catch_file.files.table import Lines, Table
from surveys.exchange.catch_file.values.dates import looks_like_date

OF_FISH = {"species", "length", "weight", "tag", "count", "size"}
# Keys of this length do not match by chance, whatever their headings.
LONG_KEY = 12


class Link(NamedTuple):
    # The index of the parent table, and the key's position in the child and in the parent.
    parent: int
    child_key: int
    parent_key: int


class _Outline:
    def __init__(self, table: Table, options: Options) -> None:
        self.table = table
        self.names = [plain(heading) for heading in table.header]
        mapped = {plain(heading): field for heading, field in options.mapping.items()}
        self.fields = [
            str(mapped.get(name) or (recognise(heading) or ("",))[0])
            for name, heading in zip(self.names, table.header, strict=True)
        ]
        self.names_parent = any("parent" in name for name in self.names)

    @cached_property
    def dated(self) -> bool:
        _, first = next(self.table.rows(), (0, []))
        return "date" in self.fields or any(map(looks_like_date, first))

    @cached_property
    def values(self) -> tuple[int, list[set[str]]]:
        """The number of rows, and each column's distinct values."""
        rows, columns = 0, [set[str]() for _ in self.names]
        for _, cells in self.table.rows():
            rows += 1
            for column, cell in zip(columns, cells, strict=False):
                column.add(_key(cell))
        return rows, [column - {""} for column in columns]


def _key(cell: str) -> str:
    return cell.strip().strip("{}").casefold()


def find_links(
    tables: list[Table], options: Options, *, only_needed: bool = False
) -> dict[int, Link]:
    """Return each child table's link, by the child's index.

    With `only_needed`, a table that has its own dates and names no parent stands alone.
    """
    outlines = [_Outline(table, options) for table in tables]
    links: dict[int, Link] = {}
    for index, child in enumerate(outlines):
        if only_needed and child.dated and not child.names_parent:
            continue
        found = [
            (strength, Link(other, *keys))
            for other, parent in enumerate(outlines)
            if index not in _lineage(other, links) and _may_be_parent(parent, child)
            if not only_needed or parent.dated or child.names_parent or "pass" in parent.fields
            for strength, keys in _match_keys(child, parent)
        ]
        if found:
            links[index] = max(found)[1]
    return links


def _lineage(index: int, links: dict[int, Link]) -> list[int]:
    return [index, *(_lineage(links[index].parent, links) if index in links else ())]


def _may_be_parent(parent: _Outline, child: _Outline) -> bool:
    of_fish = OF_FISH.intersection(parent.fields)
    if child.names_parent:
        return of_fish.isdisjoint(child.fields)
    # Of two tables whose headings say nothing, the one with the dates has the visits.
    has_fish = OF_FISH.intersection(child.fields) or (parent.dated and not child.dated)
    return bool(has_fish) and not of_fish


def _match_keys(
    child: _Outline, parent: _Outline
) -> Iterator[tuple[tuple[bool, float, bool, bool, bool], tuple[int, int]]]:
    """Yield the pairs of columns that may be the key, each with how sure that is."""
    (rows, columns), (parent_rows, parent_columns) = child.values, parent.values
    for theirs, keys in enumerate(parent_columns):
        for ours, used in enumerate(columns if len(keys) == parent_rows else ()):
            if not (shared := used & keys) or len(shared) * 2 < len(used):
                continue
            one, other = sorted((child.names[ours], parent.names[theirs]), key=len)
            named = "parent" in child.names[ours]
            related = bool(one) and (other.startswith(one) or other.endswith(one))
            long, repeats = min(map(len, shared)) >= LONG_KEY, len(used) < rows
            # A column such as "pass" holds 1, 2, 3 as an index does, and so may a row number.
            if long or (related and (repeats or named or one != other)) or (named and repeats):
                share = len(shared) / len(used)
                yield (named, share, long, related, repeats), (ours, theirs)


def join_parents(tables: list[Table], links: dict[int, Link], findings: Findings) -> list[Table]:
    """Return the tables that are nobody's parent, each with its parents' columns."""

    def joined(index: int) -> Table:
        if index not in links:
            return tables[index]
        return _join(tables[index], joined(links[index].parent), links[index], findings)

    parents = {link.parent for link in links.values()}
    return [joined(index) for index in range(len(tables)) if index not in parents]


def _join(child: Table, parent: Table, link: Link, findings: Findings) -> Table:
    own = {plain(heading) for heading in child.header}
    taken = [p for p, heading in enumerate(parent.header) if plain(heading) not in own]
    by_key = {
        _key(cells[link.parent_key]) or f"line {line}": (line, cells)
        for line, cells in parent.rows()
    }
    heading, width = child.header[link.child_key], len(child.header)
    used = set()
    for line, cells in child.rows():
        used.add(key := _key(cells[link.child_key]))
        if key not in by_key:
            message = f"No row of {parent.name} has this. Correct it, or add that row."
            findings.fault(message, line, value=cells[link.child_key], heading=heading)
    findings.stop_at_faults()
    findings.note(
        f"Each row of {child.name} was joined to the row of {parent.name} whose "
        f"{quoted(parent.header[link.parent_key])} is its {quoted(heading)}."
    )
    # A list of sites may name some that nobody fished. A dated visit was fished.
    dated = any(any(map(looks_like_date, cells)) for _, cells in list(by_key.values())[:1])
    fishless = {line: cells for key, (line, cells) in by_key.items() if dated and key not in used}
    if fishless:
        findings.note(f"No row of {child.name} belongs to {lines_text(fishless)}: a catch of 0.")
    shared = {plain(heading): position for position, heading in enumerate(parent.header)}
    inherited = [shared.get(plain(heading)) for heading in child.header]

    def lines() -> Lines:
        for line, cells in child.rows():
            above = by_key[_key(cells[link.child_key])][1]
            yield line, [*cells[:width], *(above[p] for p in taken), *cells[width:]]
        for line, above in fishless.items():
            cells = ["" if position is None else above[position] for position in inherited]
            cells[link.child_key] = above[link.parent_key]
            yield line, [*cells, *(above[p] for p in taken)]

    return replace(
        child,
        header=[*child.header, *(parent.header[p] for p in taken)],
        lines=lines,
        fishless=frozenset(fishless),
        keys=frozenset(
            {
                link.child_key,
                *(width + i for i, p in enumerate(taken) if p in {*parent.keys, link.parent_key}),
            }
        ),
        above=False,
    )
