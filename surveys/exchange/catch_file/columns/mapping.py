"""Which column of a file holds what: as the user says, or else as its heading shows."""

import re
from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass, field
from itertools import islice
from typing import Any

from surveys.exchange.catch_file.base.options import Options
from surveys.exchange.catch_file.base.preview import (
    FIELDS,
    IGNORE,
    SHAPES,
    Column,
    Question,
    field_label,
)
from surveys.exchange.catch_file.base.problems import Findings, printable, quoted
from surveys.exchange.catch_file.columns import guess
from surveys.exchange.catch_file.columns.cells import LAST_PASS, YES_OR_NO, tidy
from surveys.exchange.catch_file.columns.guess import MARK_COUNTS, FileColumn, field_kind
from surveys.exchange.catch_file.columns.headings import plain, unit_in
from surveys.exchange.catch_file.files.table import Table

# A second column of these says the same again, so leaving it out changes no figure.
REDUNDANT = {"species", "notes", "year", "id", "habitat"}
SAMPLES = 4
# Each shape needs one field of each of its lists.
NEEDS = {
    "catch": [],
    "passes": [["pass:1"]],
    "days": [["count", "unmarked"], ["recaptured"]],
    "strata": [["marked"], ["count", "unmarked"], ["recaptured"]],
    "catch_effort": [["count"], ["effort"]],
    "histories": [["history", "seen:1"]],
}


@dataclass
class Mapping:
    """Where each field stands in a table, and the unit that its heading gives."""

    shape: str = "catch"
    positions: dict[str, int] = field(default_factory=dict)
    units: dict[str, str] = field(default_factory=dict)
    # By field: the file's word, in lower case, and the word to read in its place.
    values: dict[str, dict[str, str]] = field(default_factory=dict)
    # The fields that the user mapped.
    chosen_by_user: set[str] = field(default_factory=set)


def is_field(name: object) -> bool:
    if not isinstance(name, str):
        return False
    numbered = re.fullmatch(r"pass:([1-9]\d{0,2})(:\S.{0,99})?|seen:[1-9]\d{0,2}", name)
    return int(numbered[1] or 1) <= LAST_PASS if numbered else name in FIELDS


def map_columns(
    table: Table,
    texts: list[Counter[str]],
    options: Options,
    findings: Findings,
    read_elsewhere: Collection[int] = (),
) -> Mapping:
    sources = [s for s in _sources(table, texts) if s.position not in read_elsewhere]
    values = _apply_choices(sources, options, findings)
    guess.guess_fields(sources, options)
    shape = findings.preview.shape = options.shape or guess.guess_shape(sources)
    guess.settle_by_shape(sources, shape)
    mapping = Mapping(
        shape, values=values, chosen_by_user={s.field for s in sources if s.chosen_by_user}
    )
    line = table.header_line or None
    undecided = _place(sources, mapping, line, findings)
    for source in sources:
        if not source.field and source.position not in undecided:
            meant = guess.possible_fields(source, set(mapping.positions), shape)
            if meant is None:
                source.field = IGNORE
            else:
                problem = f"This column may change the figures of a file of the shape “{shape}”."
                _ask(source, problem, meant, line, findings)
    _describe(sources, mapping, findings)
    if not findings.faults:
        _check_needs(mapping, line, findings)
    _ask_for_facts(mapping, options, findings)
    return mapping


def _sources(table: Table, texts: list[Counter[str]]) -> list[FileColumn]:
    sources: dict[str, FileColumn] = {}
    for position, (cell, column) in enumerate(zip(table.header, texts, strict=True)):
        heading = " ".join(printable(cell).split())
        if not heading and not any(map(tidy, column)):
            continue
        key = heading
        while not key or key in sources:
            key = f"{key} (column {position + 1})" if key else f"Column {position + 1}"
        sources[key] = FileColumn(position, key, column, written=heading)
    return list(sources.values())


def _apply_choices(
    sources: list[FileColumn], options: Options, findings: Findings
) -> dict[str, dict[str, str]]:
    values = {}
    chosen = {**options.mapping, **dict.fromkeys(options.ignore_columns, IGNORE)}
    # M and m may be two columns, so an exact heading is matched last and prevails.
    exact = {source.heading for source in sources}
    for heading, choice in sorted(chosen.items(), key=lambda item: item[0] in exact):
        name = choice.get("field") if isinstance(choice, dict) else choice
        words = choice.get("values", {}) if isinstance(choice, dict) else {}
        found = [s for s in sources if s.heading == heading]
        found = found or [s for s in sources if s.name == plain(heading) and s.name]
        if not is_field(name) or not isinstance(words, dict):
            findings.fault(
                f"The mapping gives {quoted(heading)} as {quoted(str(choice))}, which is no "
                f"field. The fields are {', '.join(FIELDS)}, pass:N, pass:N:SPECIES and seen:N."
            )
            continue
        if not found and name != IGNORE:
            findings.warn(f"The mapping names {quoted(heading)}, and the file has no such column.")
        for source in found:
            # "Recaptured" is the natural name for a column of yes and no too.
            worded = source.words <= YES_OR_NO.keys() and source.words - {"0", "1"}
            name = "is_recapture" if name == "recaptured" and worded and not words else name
            source.field, source.chosen_by_user = str(name), True
        if found and words:
            values[str(name)] = {
                " ".join(str(old).casefold().split()): "" if new is None else str(new)
                for old, new in words.items()
            }
    return values


def _place(
    sources: list[FileColumn], mapping: Mapping, line: int | None, findings: Findings
) -> set[int]:
    """Give each field one column. Returns the positions that are asked about."""
    undecided = set()
    for source in sorted(sources, key=lambda source: not source.chosen_by_user):
        name = source.field
        if name in ("", IGNORE):
            continue
        if not guess.fits_shape(name, mapping.shape):
            findings.fault(
                f"A file of the shape “{mapping.shape}” has no {name} column. Map this column "
                "otherwise, or name another --shape.",
                *(line, source.heading),
            )
        elif name not in mapping.positions:
            mapping.positions[name] = source.position
            mapping.units[name] = unit_in(source.heading, name)
            findings.headings[name] = source.heading
        elif not source.chosen_by_user and (name in REDUNDANT or name in mapping.chosen_by_user):
            source.field = IGNORE
        else:
            first = quoted(findings.headings[name])
            problem = f"{first} and {quoted(source.heading)} both give the {name}."
            _ask(source, problem, [] if source.chosen_by_user else [name], line, findings)
            source.field = ""
            undecided.add(source.position)
    return undecided


def _ask(
    source: FileColumn, problem: str, meant: list[str], line: int | None, findings: Findings
) -> None:
    choices = tuple((name, field_label(name)) for name in (*meant, IGNORE))
    text = f"What does the column {quoted(source.heading)} hold?"
    likely = "; ".join(f"{name}: {label[0].lower()}{label[1:]}" for name, label in choices[:-1])
    findings.fault(
        f'{problem} Say what it holds with --map "{source.heading}=FIELD"'
        f"{f' ({likely})' if likely else ''}, or leave it out with --ignore-column.",
        line,
        source.heading,
        question=Question("mapping", text, choices, source.heading),
    )


def _describe(sources: list[FileColumn], mapping: Mapping, findings: Findings) -> None:
    preview = findings.preview
    if mapping.shape != "catch":
        label = SHAPES[mapping.shape]
        findings.note(f"The file was read as {label[0].lower()}{label[1:]}. --shape changes that.")
    for source in sources:
        samples = islice(filter(None, map(str.strip, source.texts)), SAMPLES)
        shown = tuple(printable(sample[:60]) for sample in samples)
        preview.columns.append(Column(source.heading, shown, source.field))
        used: Any = source.field
        if words := mapping.values.get(source.field):
            used = {"field": source.field, "values": words}
        if used:
            preview.mapping[source.heading] = used
        if source.field == IGNORE and not source.written and not source.chosen_by_user:
            findings.warn(f"{source.heading} has values and no heading, and was ignored.")
        evident = source.name.startswith(plain(source.field)) or field_kind(source.field) == "seen:"
        if source.field != IGNORE and not evident and not source.chosen_by_user:
            findings.note(f"The column {quoted(source.heading)} was read as {source.field}.")
    if preview.ignored:
        findings.note(f"Ignored columns: {', '.join(map(quoted, preview.ignored))}.")
    if mapping.shape == "catch" and "count" not in mapping.positions:
        findings.note("There is no count column, so each row was read as one fish.")


def _check_needs(mapping: Mapping, line: int | None, findings: Findings) -> None:
    fields = {":".join(name.split(":")[:2]) for name in mapping.positions}
    if not fields:
        findings.fault('No heading is known. Add a header, or give --map "Heading=field".', line)
    for either in NEEDS[mapping.shape]:
        if fields.isdisjoint(either):
            findings.fault(
                f"A file of the shape “{mapping.shape}” needs a column for {' or '.join(either)}. "
                f'Give --map "Heading={either[0]}", or name another --shape.',
                line,
            )
    if "history" in fields and "seen:1" in fields:
        findings.fault("The histories are given twice. Ignore the string, or the columns.", line)
    if len(marks := [name for name in MARK_COUNTS if name in fields]) > 1:
        unused = ", ".join(quoted(findings.headings[name]) for name in marks[:-1])
        findings.warn(f"M follows {quoted(findings.headings[marks[-1]])}; {unused} was not used.")


def _ask_for_facts(mapping: Mapping, options: Options, findings: Findings) -> None:
    fields = mapping.positions
    of_passes = [name.count(":") == 2 for name in fields if field_kind(name) == "pass:"]
    if "species" not in fields and not options.species and not (of_passes and all(of_passes)):
        findings.fault(
            "No column is headed “species”. Give --species, or map a column with --map.",
            question=Question("species", "Which species is the file about?"),
        )
    dated = fields.keys() & {"date", "year"} or options.year
    if not dated and not guess.headings_give_dates(findings.headings):
        findings.fault(
            "No column is headed “date”. Map one with --map, or give --year, and dates in that "
            "year will be made up.",
            question=Question("year", "The file has no dates. In which year was the survey?"),
        )
