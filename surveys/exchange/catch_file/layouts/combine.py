"""The rows of several files or sheets as one set."""

from collections import Counter, defaultdict
from dataclasses import replace
from operator import attrgetter

from surveys.exchange.catch_file.base.problems import Findings, quoted
from surveys.exchange.catch_file.columns.cells import name_key
from surveys.exchange.catch_file.columns.guess import ALL_FIGURES, field_kind
from surveys.exchange.catch_file.columns.mapping import Mapping
from surveys.exchange.catch_file.layouts.base import Reading

NAMES = ("site", "section", "survey", "species", "gear", "lift", "marks", "mark_given")
UNIT_OPTIONS = {
    "size": "length_unit",
    "batch_weight": "weight_unit",
    "section_length": "distance_unit",
    "section_width": "distance_unit",
}


def share_names(readings: list[Reading]) -> None:
    """Spell each name one way, and give a table that names no place the one that the rest name."""
    if len(readings) < 2 or readings[0].findings.exported:
        return
    usual: dict[tuple[str, str], str] = {}
    for column in NAMES:
        kind = "marks" if column == "mark_given" else column
        used = Counter(getattr(row, column) for reading in readings for row in reading.rows)
        spelt = {n: usual.setdefault((kind, name_key(n)), n) for n, _ in used.most_common()}
        names = set(spelt.values()) - {""}
        for reading in readings:
            own = spelt
            if (
                column in NAMES[:3]
                and len(names) == 1
                and not reading.has(column)
                and not getattr(reading.options, column)
            ):
                own = spelt | {"": min(names)}
                reading.findings.note(f"Its {column} was taken to be {quoted(min(names))}.")
            for row in reading.rows:
                setattr(row, column, own[getattr(row, column)])


def warn_of_shared_passes(readings: list[Reading], findings: Findings) -> None:
    """A file for each reach may name none. Measured fish and bulk counts are rightly added."""
    sample = attrgetter(
        *("site", "section", "survey", "group", "date", "pass_number", "gear", "lift"),
        *("species", "sex", "size"),
    )
    first: dict[tuple[bool, object], str] = {}
    for reading in readings if len(readings) > 1 else ():
        name = reading.findings.prefix.removesuffix(": ")
        measured = any(row.length or row.weight or row.tag for row in reading.rows)
        samples = {sample(row) for row in reading.rows if row.pass_number and row.count}
        if others := {first.setdefault((measured, key), name) for key in samples} - {name}:
            findings.warn(
                f"{min(others)} and {name} both have fish of the same place, date, pass and "
                "species, and they were added together. If the places differ, give each a "
                "section column."
            )


def group_alike(readings: list[Reading]) -> list[list[Reading]]:
    """Tables of one shape and the same counts are written out together, as one table would be."""
    groups = defaultdict(list)
    for reading in readings:
        shape, fields = reading.mapping.shape, reading.mapping.positions
        counts = frozenset(f for f in fields if field_kind(f) in ALL_FIGURES and shape != "catch")
        groups[shape, counts].append(reading)
    return list(groups.values())


def combine(readings: list[Reading], findings: Findings) -> Reading:
    first = readings[0]
    if len(readings) == 1:
        findings.headings |= first.findings.headings
        return replace(first, findings=findings)
    mapping = Mapping(first.mapping.shape)
    for reading in readings:
        findings.headings |= reading.findings.headings
        mapping.positions |= reading.mapping.positions
        mapping.chosen_by_user |= reading.mapping.chosen_by_user
    for column in mapping.positions:
        mapping.units[column] = _find_common_unit(column, readings, findings)
    designs = {reading.options.design for reading in readings} - {None}
    if len(designs) > 1:
        listed = " and ".join(sorted(map(str, designs)))
        findings.fault(f"The tables are of different designs: {listed}. Read each by itself.")
        findings.stop_at_faults()
    options = next((r.options for r in readings if r.options.design), first.options)
    remarks = list(dict.fromkeys(remark for reading in readings for remark in reading.remarks))
    rows = [row for reading in readings for row in reading.rows]
    return Reading(rows, mapping, options, findings, remarks)


def _find_common_unit(column: str, readings: list[Reading], findings: Findings) -> str:
    option = UNIT_OPTIONS.get(column, f"{column}_unit")
    given = getattr(readings[0].options, option, "") or ""
    headings = {
        reading.mapping.units.get(column) or given: reading.findings.headings[column]
        for reading in readings
        if column in reading.mapping.positions and hasattr(reading.options, option)
        if any(getattr(row, column) is not None for row in reading.rows)
    }
    if len(headings) > 1:
        listed = " and ".join(map(quoted, headings.values()))
        units = sorted(filter(None, headings))
        advice = "Use one unit throughout."
        if len(units) == 1:
            advice = f"If they have, give --{option.replace('_', '-')} {units[0]}."
        findings.fault(f"The columns {listed} do not show that they have one unit. {advice}")
        findings.stop_at_faults()
    return next(iter(headings), "")
