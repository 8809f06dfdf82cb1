"""Columns whose values leave no doubt of what they are, whatever their headings."""

import re
from dataclasses import replace

from surveys.exchange.catch_file.base.options import Options
from surveys.exchange.catch_file.columns.cells import (
    known_species,
    numbered_label,
)
from surveys.exchange.catch_file.columns.guess import FileColumn, field_kind, guess_shape
from surveys.exchange.catch_file.columns.headings import unit_in
from surveys.exchange.catch_file.columns.hints import hints_of

_EFFORT = re.compile(
    r"(n|no|num|number)?(of)?(gill|fyke|trap|hoop)?"
    r"((net|trap|pot|haul|set|lift|hook)s|(net|trap|angler|rod)?(nights|hours)|minutes|seconds)"
    r"(set|fished|lifted)?"
)


def read_evident_columns(sources: list[FileColumn], options: Options) -> None:
    """Give a field to each column whose values leave no doubt. This may change the shape."""
    fields = {field_kind(source.field) for source in sources}
    for source in (source for source in sources if not source.chosen_by_user and source.words):
        hints, free = hints_of(source.heading), not source.field
        if (
            (fields.isdisjoint({"pass", "pass:"}) and (free or source.field == "gear"))
            and options.shape in (None, "catch")
            and count_named_passes(source) == len(source.words) > 1
        ):
            source.field, free = "pass", False
        if not free:
            pass
        elif fields.isdisjoint({"date", "pass", "history", "seen:", "pass:"}) and _spells_histories(
            source
        ):
            source.field = "history" if options.shape in (None, "histories") else ""
        elif "species" not in fields and not options.species and _names_species(source):
            source.field = "species"
        elif "date" not in fields and source.dated and "date" in hints and not options.year:
            source.field = "date" if sum(other.dated for other in sources) == 1 else ""
        fields.add(field_kind(source.field))
    _read_unit_as_effort(sources, options)


def _read_unit_as_effort(sources: list[FileColumn], options: Options) -> None:
    """Beside each day's catch, "Nets" or "Hours" is its effort."""
    fields = {source.field for source in sources}
    units = [s for s in sources if not s.field and _EFFORT.fullmatch(s.name) and s.words]
    if "effort" in fields or len(units) != 1 or not units[0].mostly(r"\d+([.,]\d+)?"):
        return
    [source] = units
    shape = options.shape or guess_shape([*sources, replace(source, field="effort")])
    # With dates and species it is a catch file, whose effort must be one figure for a lift.
    daily = fields <= {"", "site", "date", "species", "count", "notes"} and any(
        s.field == "date" and len(s.texts) == s.texts.total() for s in sources
    )
    if "count" in fields and (daily or shape == "catch_effort" or options.design == "catch_effort"):
        source.field = "effort"
        source.unit = "" if options.effort_unit else unit_in(f"effort {source.heading}", "effort")


def count_named_passes(source: FileColumn) -> int:
    labels = filter(None, map(numbered_label, source.words))
    return sum(len(word) > 1 and "pass" in hints_of(word) for word, _ in labels)


def _spells_histories(source: FileColumn) -> bool:
    # `words` would turn a history such as 1e1 or 10.0 into another.
    texts = {text.strip("'; ") for text in source.texts} - {""}
    binary = len(texts) > 1 and all(re.fullmatch("[01]{2,}", text) for text in texts)
    return binary and len(set(map(len, texts))) == 1 and any(t[0] == "0" for t in texts)


def _names_species(source: FileColumn) -> bool:
    return len(source.words & known_species().keys()) * 2 > len(source.words)
