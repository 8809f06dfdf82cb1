"""Files whose row is a whole sample: its passes, its M, C and R, or its catch and effort."""

import datetime as dt
from collections import Counter, defaultdict

from surveys.exchange.catch_file.base.problems import lines_text, quoted
from surveys.exchange.catch_file.columns.cells import species_named
from surveys.exchange.catch_file.columns.rows import Row
from surveys.exchange.catch_file.layouts.base import (
    MARK,
    Reading,
    split_off,
    stratum_key,
    survey_key,
)
from surveys.models import Design, Period
from surveys.services.entry.rules import date_problem


def expand_passes(reading: Reading) -> list[Row]:
    reading.suggest_design(Design.REMOVAL.value)
    series = _series(reading)
    _separate_samples(reading)
    if reading.has("effort"):
        reading.findings.note("A row's effort was read as that of each of its passes.")
    unfished: list[int] = []
    samples = [
        (row.but(species=species or row.species), catches)
        for row in reading.rows
        for species, columns in series.items()
        if (catches := _catches(row, columns, unfished, reading))
    ]
    if unfished:
        lines = lines_text(dict.fromkeys(unfished))
        reading.findings.warn(f"A species whose passes are all empty was left out: {lines}.")
    most: Counter[object] = Counter()
    for row, catches in samples:
        most[survey_key(row)] = max(most[survey_key(row)], len(catches))
    short = [
        (row, len(catches)) for row, catches in samples if len(catches) < most[survey_key(row)]
    ]
    for row, passes in short:
        # In the same survey, its missing passes would count as 0.
        split_off(row, f"{passes} pass{'es' if passes > 1 else ''}")
    if short:
        reading.findings.note(
            "Fish with fewer passes than the others of their site are a survey of their own: "
            f"{lines_text(sorted({row.line for row, _ in short}))}."
        )
    if not samples and not reading.findings.faults:
        reading.findings.fault("No pass has a catch. Write 0 for a pass that caught nothing.")
    return [
        row.but(pass_number=number, count=count)
        for row, catches in samples
        for number, count in enumerate(catches, 1)
    ]


def _series(reading: Reading) -> dict[str, list[str]]:
    """Each species' columns, in the order of the passes. "" is the species of the row."""
    found: dict[str, dict[int, str]] = defaultdict(dict)
    spelt: dict[str, str] = {}
    for column in reading.mapping.positions:
        if column.startswith("pass:"):
            number, _, name = column.removeprefix("pass:").partition(":")
            name = spelt.setdefault(name.casefold(), name)
            species = name and species_named(name, reading.options, reading.findings)
            if found[species].setdefault(int(number), column) != column:
                reading.findings.fault(f"Two columns give pass {number} of {species}.")
    for species, columns in found.items():
        if gap := set(range(1, max(columns))) - columns.keys():
            of = f" of {quoted(species)}" if species else ""
            reading.findings.fault(f"No column gives pass {min(gap)}{of}. Add or map one.")
    reading.findings.stop_at_faults()
    return {species: [c for _, c in sorted(columns.items())] for species, columns in found.items()}


def _catches(row: Row, columns: list[str], unfished: list[int], reading: Reading) -> list[int]:
    catches = [row.figures[column] for column in columns]
    if fished := row.passes_fished:
        if any(catches[fished:]):
            message = "A later pass than this has a catch. Correct one of them."
            reading.findings.fault(message, row.line, "passes_fished", fished)
        if fished > len(columns):
            reading.findings.warn(f"Line {row.line} has more passes than the file has columns for.")
        return [catch or 0 for catch in catches[:fished]]
    if not row.species and not any(catches) and reading.has("species"):
        reading.findings.note("A row with no species and no catch was read as a catch of 0.")
        return [0] * max(catches.count(0), 1)
    while catches and catches[-1] is None:
        catches.pop()
    if None in catches:
        message = "This pass is empty, and a later one is not. Write its catch, or 0 for none."
        reading.findings.fault(message, row.line, columns[catches.index(None)])
        return []
    if not catches:
        unfished.append(row.line)
    return catches


def expand_strata(reading: Reading) -> list[Row]:
    reading.suggest_design(Design.TWO_SAMPLE.value)
    _separate_samples(reading)
    if reading.has("date"):
        reading.remark("The recapture date is made up, since the file has one date for both runs.")
    rows = []
    for row in reading.rows:
        marked, recaptured = reading.needed(row, "marked"), reading.needed(row, "recaptured")
        later = row.date + dt.timedelta(1)
        second = row.but(
            period=Period.RECAPTURE.value, date=row.date if date_problem(later) else later
        )
        rows += [
            row.but(period=Period.MARKING.value, mark_given=MARK, count=marked),
            second.but(count=reading.unmarked(row, recaptured)),
            second.but(marks=MARK, count=recaptured),
        ]
    return rows


def expand_catch_effort(reading: Reading) -> list[Row]:
    reading.suggest_design(Design.CATCH_EFFORT.value)
    seen: Counter[object] = Counter()
    for row in reading.rows:
        row.count = reading.needed(row, "count")
        # A second row for the same fish and day is a second lift, whose effort counts too.
        key = stratum_key(row), row.date, row.gear, row.lift
        seen[key] += 1
        if seen[key] > 1 and not row.lift:
            row.lift = f"Lift {seen[key]}"
            reading.findings.warn("Rows that repeat a day were read as lifts whose efforts add up.")
    return reading.rows


def _separate_samples(reading: Reading) -> None:
    """Two rows for the same fish are two samples, and adding them up would be a guess."""
    if reading.has("date"):
        _name_by_date(reading)
    repeats = _repeats(reading.rows)
    measured = any(map(reading.has, ("area", "section_length", "habitat")))
    if repeats and measured and _name_units(reading):
        repeats = _repeats(reading.rows)
    for row, number in repeats:
        split_off(row, f"sample {number}")
    if repeats:
        reading.findings.warn(
            "A row that repeats an earlier one's place, time and fish was kept as a survey of its "
            f"own: {lines_text(row.line for row, _ in repeats)}. If a column tells them apart, "
            "map it to section, survey, size or group."
        )


def _name_by_date(reading: Reading) -> None:
    dates = defaultdict(set)
    for row in reading.rows:
        row.survey = row.survey or reading.options.survey or ""
        dates[survey_key(row)].add(row.date)
    for row in reading.rows:
        if row.survey and len(dates[survey_key(row)]) > 1:
            split_off(row, str(row.date))
        elif not row.survey and not reading.has("survey"):
            row.survey = str(row.date)


def _repeats(rows: list[Row]) -> list[tuple[Row, int]]:
    seen: Counter[object] = Counter()
    repeats = []
    for row in rows:
        key = stratum_key(row), row.gear, row.lift
        seen[key] += 1
        if seen[key] > 1:
            repeats.append((row, seen[key]))
    return repeats


def _name_units(reading: Reading) -> bool:
    """Rows of one reach with measures of their own are its habitat units."""
    sizes = defaultdict(set)
    for row in reading.rows:
        sizes[survey_key(row)].add((row.habitat, row.area, row.section_length))
    if all(len(found) == 1 for found in sizes.values()):
        return False
    units: dict[object, dict[object, int]] = defaultdict(dict)
    seen: Counter[object] = Counter()
    named = any(row.section for row in reading.rows)
    for row in reading.rows:
        row.section = row.section or reading.options.section or ""
        if named and not row.section:
            message = "The section is missing, and other rows have one. Fill it in on every row."
            reading.findings.fault(message, row.line, "section")
        size = row.area, row.section_length
        seen[stratum_key(row), row.habitat, size] += 1
        known = units[row.site, row.section, row.habitat]
        number = known.setdefault((size, seen[stratum_key(row), row.habitat, size]), len(known) + 1)
        row.section = ", ".join(filter(None, (row.section, f"{row.habitat or 'unit'} {number}")))
    reading.findings.note(
        "Rows with a habitat or a size of their own were made sections, numbered in the file's "
        f"order, such as {quoted(reading.rows[0].section)}."
    )
    return True
