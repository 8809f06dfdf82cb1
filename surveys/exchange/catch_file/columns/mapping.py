"""Which column of a file holds what: as the user says, or else as its heading shows."""

import re
from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass, field, replace
from itertools import islice
from typing import Any, NamedTuple

from surveys.exchange.catch_file.base.options import Options
from surveys.exchange.catch_file.base.preview import (
    FIELDS,
    IGNORE,
    SHAPES,
    Column,
    Question,
    field_label,
)
from surveys.exchange.catch_file.base.problems import (
    Findings,
    option_text,
    printable,
    quoted,
    values_text,
)
from surveys.exchange.catch_file.columns import guess
from surveys.exchange.catch_file.columns.cells import (
    LAST_PASS,
    YES_OR_NO,
    as_uuid,
    comparable,
    tidy,
    translation_key,
)
from surveys.exchange.catch_file.columns.evident import read_evident_columns
from surveys.exchange.catch_file.columns.guess import MARK_COUNTS, FileColumn, field_kind
from surveys.exchange.catch_file.columns.headings import heading_keys, plain, recognise, unit_in
from surveys.exchange.catch_file.columns.hints import hints_of
from surveys.exchange.catch_file.columns.live_dead import refuse_live_dead
from surveys.exchange.catch_file.columns.unread.contents import PLACE, Contents, Suspicion
from surveys.exchange.catch_file.columns.unread.flags import flags_deaths, put_likeliest_first
from surveys.exchange.catch_file.columns.unread.judge import judge_unread_columns
from surveys.exchange.catch_file.files.table import Table

# A second column of these says the same again, so leaving it out changes no figure.
REDUNDANT = {"species", "notes", "year", "id", "habitat", "county", "agency_id"}
SAMPLES = 4
# Each shape needs one field of each of its lists.
NEEDS = {
    "catch": [],
    "passes": [["pass:1"]],
    "days": [["count", "unmarked"], ["recaptured"]],
    "strata": [["marked"], ["count", "unmarked"], ["recaptured"]],
    "weeks": [["marked"], ["count", "unmarked"], ["recaptured"]],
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
    # Every column of tags, the one under `positions` first.
    tags: list[FileColumn] = field(default_factory=list)
    # Every column, read or not.
    columns: list[FileColumn] = field(default_factory=list)


class TableTexts(NamedTuple):
    # How often each column has each text.
    columns: list[Counter[str]]
    # Rows from all parts of the table, by their place in it.
    sample: dict[int, list[str]]


def translation_text(source: FileColumn, field_name: str, words: dict[str, str]) -> str:
    """Return the options that read a column as this field, with these words translated."""
    is_usual = (recognise(source.heading) or ("",))[0] == field_name != "recaptured"
    options = [] if is_usual else [option_text("map", f"{source.heading}={field_name}")]
    # --map-value takes its heading up to the first colon, and finds it without punctuation.
    heading = source.heading.replace(":", " ")
    options += [option_text("map-value", f"{heading}:{old}={new}") for old, new in words.items()]
    return " ".join(options)


def is_field(name: object) -> bool:
    if not isinstance(name, str):
        return False
    numbered = re.fullmatch(r"pass:([1-9]\d{0,2})(:\S.{0,99})?|seen:[1-9]\d{0,2}", name)
    return int(numbered[1] or 1) <= LAST_PASS if numbered else name in FIELDS


def map_columns(
    table: Table,
    texts: TableTexts,
    options: Options,
    findings: Findings,
    read_elsewhere: Collection[int] = (),
) -> Mapping:
    sources = [s for s in _sources(table, texts.columns) if s.position not in read_elsewhere]
    findings.written.update(source.heading.casefold() for source in sources)
    faults_before = len(findings.faults)
    values = _apply_choices(sources, options, findings)
    guess.guess_fields(sources, options)
    read_evident_columns(sources, options)
    shape = findings.preview.shape = options.shape or guess.guess_shape(sources)
    guess.settle_by_shape(sources, shape)
    _read_old_and_new_tags(sources, shape)
    _read_key_as_lift(table, sources, shape)
    chosen = {source.field for source in sources if source.chosen_by_user}
    mapping = Mapping(shape, values=values, chosen_by_user=chosen, columns=sources)
    line = table.header_line or None
    undecided = _place(sources, mapping, line, findings)
    refuse_live_dead(sources, options, line, findings)
    unread = [s for s in sources if not s.field and s.position not in undecided]
    # A key that joined a visit to its fish says no more than the visit's own site.
    placed = mapping.positions.keys() & {"site", "section"}
    judged = [s for s in unread if s.position not in table.keys or not placed]
    contents = Contents(sources, texts.sample, shape, options)
    suspicions = judge_unread_columns(contents, judged)
    _doubt_count_of_rows(contents, line, findings)
    awaited: set[str] = set()
    # A field is offered as if the file's other questions had their likeliest answers.
    answered = {s: s.usual for s in unread if s.usual in ("recaptured", "unmarked")}
    answered |= {s: name for name, s in contents.read.items() if not s.field}
    for source in sources:
        suspicion = suspicions.get(source.position)
        if suspicion and not suspicion.only_warns:
            meant, reason = suspicion.fields, suspicion.reason
        elif source in unread:
            taken = {name for other, name in answered.items() if other is not source}
            possible = guess.possible_fields(source, set(mapping.positions), shape, taken)
            is_empty = not source.words and bool(texts.sample)
            counts_nothing = possible == ["count"] and (
                source.words == {"1"} or contents.numbers_rows(source)
            )
            none_died = flags_deaths(source) and "yes" not in map(YES_OR_NO.get, source.words)
            if possible is None or is_empty or counts_nothing or none_died:
                if suspicion:
                    _warn_of_ignored(source, suspicion, findings)
                source.field = IGNORE
                continue
            meant = put_likeliest_first(contents, source, possible)
            reason = "may change the figures"
            reason += "" if shape == "catch" else f" of a file of the shape “{shape}”"
        else:
            continue
        others = [replace(s, field=answered.get(s, s.field)) for s in sources if s is not source]
        meant = guess.workable_fields(meant, source, others, options)
        awaited.update(meant[:1])
        _ask(source, f"It holds {_values_of(source)}, which {reason}.", meant, line, findings)
        source.field = ""
    _describe(sources, mapping, findings)
    if len(findings.faults) == faults_before:
        _check_needs(mapping, line, findings)
    _ask_for_facts(mapping, awaited, options, findings)
    return mapping


def _warn_of_ignored(source: FileColumn, suspicion: Suspicion, findings: Findings) -> None:
    advice = f"give {option_text('map', f'{source.heading}={suspicion.fields[0]}')}"
    advice += ", with a value on every row" if suspicion.fields[0] in PLACE else ""
    findings.warn(
        f"The ignored column {quoted(source.heading)} holds {_values_of(source)}, which "
        f"{suspicion.reason}. If so, {suspicion.advice or advice}; if not, "
        f"{option_text('ignore-column', source.heading)}."
    )


def _doubt_count_of_rows(contents: Contents, line: int | None, findings: Findings) -> None:
    """Beside the lengths of single fish, "Number" may only number them."""
    source = next((source for source in contents.sources if source.field == "count"), None)
    if not source or source.chosen_by_user or not contents.has("length", "weight", "tag"):
        return
    if len(source.words) > 4 and contents.numbers_rows(source):
        problem = f"It holds {_values_of(source)}, which may number the fish and not count them."
        ignore, count = (option_text("map", f"{source.heading}={f}") for f in (IGNORE, "count"))
        choices = (IGNORE, "It numbers the fish: ignore it"), ("count", field_label("count"))
        text = f"What is the column {quoted(source.heading)}? {problem}"
        findings.fault(
            f"{problem} Give {ignore}, or {count} if it counts them.",
            line,
            heading=source.heading,
            question=Question("mapping", text, choices, source.heading),
        )


def warn_of_unknown_headings(tables: list[Table], options: Options, findings: Findings) -> None:
    headings = {heading for table in tables for heading in heading_keys(table.header)}
    names = set(map(plain, headings)) - {""}
    for heading, choice in options.mapping.items():
        if heading not in headings and plain(heading) not in names and choice != IGNORE:
            findings.warn(f"The mapping names {quoted(heading)}, and the file has no such column.")


def _sources(table: Table, texts: list[Counter[str]]) -> list[FileColumn]:
    columns = zip(heading_keys(table.header), table.header, texts, strict=True)
    return [
        FileColumn(position, key, column, written=heading)
        for position, (key, cell, column) in enumerate(columns)
        if (heading := " ".join(printable(cell).split())) or any(map(tidy, column))
    ]


def _read_old_and_new_tags(sources: list[FileColumn], shape: str) -> None:
    """Columns that are headed as tags, and have tags in common, are all tags."""
    named = [s for s in sources if s.field in ("", "tag") and "tag" in hints_of(s.heading)]
    named += [source for source in sources if source.field == "tag" and source not in named]
    for source in named if shape == "catch" and len(named) > 1 else ():
        others = [other for other in named if other is not source]
        codes = {text for text in map(tidy, source.texts) if len(text) > 1}
        if (
            source.mostly(r".*\d.*")
            and len(codes) * 3 > sum(n for t, n in source.texts.items() if tidy(t))
            and any(not codes.isdisjoint(map(tidy, other.texts)) for other in others)
        ):
            source.field, source.settled = "tag", True


def _read_key_as_lift(table: Table, sources: list[FileColumn], shape: str) -> None:
    """Each row of a table of samples has an effort of its own, though two be alike."""
    fields = {source.field for source in sources}
    key = next((s for s in sources if s.position == min(table.keys, default=-1)), None)
    if key and not key.field and shape == "catch" and "effort" in fields and "lift" not in fields:
        # A UUID would be taken for the id of a stored lift.
        key.field = "" if any(map(as_uuid, key.words)) else "lift"


def _values_of(source: FileColumn) -> str:
    return values_text(filter(None, map(tidy, source.texts))) or "nothing"


def _apply_choices(
    sources: list[FileColumn], options: Options, findings: Findings
) -> dict[str, dict[str, str]]:
    values: dict[str, dict[str, str]] = {}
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
        for source in found:
            # "Recaptured" is the natural name for a column of yes and no too.
            worded = source.words <= YES_OR_NO.keys() and source.words - {"0", "1"}
            name = "is_recapture" if name == "recaptured" and worded and not words else name
            source.field, source.chosen_by_user = str(name), True
            if name == "fate" and not words and flags_deaths(source):
                fates = {"yes": "dead", "no": "released"}
                words = {
                    text: fates[YES_OR_NO[comparable(text)]]
                    for text in source.texts
                    if comparable(text) in YES_OR_NO
                }
            if name == "mark_given" and not words and source.words == {"t", "f"}:
                words = {"f": ""}
        if found and words:
            values[str(name)] = values.get(str(name), {}) | {
                translation_key(str(old)): "" if new is None else str(new)
                for old, new in words.items()
            }
    return values


def _place(
    sources: list[FileColumn], mapping: Mapping, line: int | None, findings: Findings
) -> set[int]:
    """Give each field one column. Returns the positions that are asked about."""
    undecided = set()
    for source in sorted(sources, key=lambda source: (not source.chosen_by_user, not source.words)):
        name = source.field
        if name in ("", IGNORE):
            continue
        if not guess.fits_shape(name, mapping.shape):
            findings.fault(
                f"A file of the shape “{mapping.shape}” has no {name} column. Map this column "
                "otherwise, or name another --shape.",
                line,
                heading=source.heading,
            )
        elif name == "tag" and mapping.tags and _is_further_tag(source, mapping):
            mapping.tags.append(source)
        elif name not in mapping.positions:
            mapping.tags += [source] if name == "tag" else []
            mapping.positions[name] = source.position
            mapping.units[name] = source.unit or unit_in(source.heading, name)
            findings.headings[name] = source.heading
        elif not source.chosen_by_user and (
            name in REDUNDANT or name in mapping.chosen_by_user or not source.words
        ):
            source.field = IGNORE
        else:
            first = quoted(findings.headings[name])
            problem = f"{first} and {quoted(source.heading)} both give the {name}."
            problem += f" It holds {_values_of(source)}."
            meant = [] if source.chosen_by_user else [name]
            if name == "site" and not any(other.field == "section" for other in sources):
                # As a stream and its site: to leave either out could add up separate samples.
                meant.insert(0, "section")
            _ask(source, problem, meant, line, findings)
            source.field = ""
            undecided.add(source.position)
    return undecided


def _is_further_tag(source: FileColumn, mapping: Mapping) -> bool:
    """A mapped column prevails over one with the usual heading, unless they overlap."""
    overruled = "tag" in mapping.chosen_by_user and not source.chosen_by_user and not source.settled
    return mapping.shape == "catch" and not overruled


def _ask(
    source: FileColumn, problem: str, meant: list[str], line: int | None, findings: Findings
) -> None:
    choices = tuple((name, field_label(name)) for name in (*meant, IGNORE))
    text = f"What is the column {quoted(source.heading)}? {problem}"
    ignore = option_text("ignore-column", source.heading)
    advice = f"Leave it out with {ignore}, or say what it holds with --map."
    if meant:
        first, *others = (f"{label[0].lower()}{label[1:]}" for _, label in choices[:-1])
        rest = "; ".join(f"{name}: {label}" for name, label in zip(meant[1:], others, strict=True))
        advice = (
            f"Give {option_text('map', f'{source.heading}={meant[0]}')} ({first})"
            f"{f', or another field ({rest})' if rest else ''}, or leave it out with {ignore}."
        )
    findings.fault(
        f"{problem} {advice}",
        line,
        heading=source.heading,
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


def _ask_for_facts(
    mapping: Mapping, awaited: set[str], options: Options, findings: Findings
) -> None:
    fields = awaited.union(mapping.positions)
    of_passes = [name.count(":") == 2 for name in fields if field_kind(name) == "pass:"]
    if "species" not in fields and not options.species and not (of_passes and all(of_passes)):
        findings.fault(
            "No column is headed “species”. Give --species, or map a column with --map.",
            question=Question("species", "Which species is the file about?"),
        )
    dated = fields & {"date", "year"} or options.year
    if not dated and not guess.headings_give_dates(findings.headings):
        findings.fault(
            "No column is headed “date”. Map one with --map, or give --year, and dates in that "
            "year will be made up.",
            question=Question("year", "The file has no dates. In which year was the survey?"),
        )
