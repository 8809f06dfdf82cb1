"""Faults of the options, and faults that show only when rows are put side by side."""

import datetime as dt
import re
from collections.abc import Collection
from functools import cache
from typing import Any

from surveys.exchange.catch_file.base.broken_rules import report_broken_rule
from surveys.exchange.catch_file.base.options import Options
from surveys.exchange.catch_file.base.preview import SHAPES
from surveys.exchange.catch_file.base.problems import BadFile, Fault, Findings, quoted
from surveys.exchange.catch_file.columns.rows import Row
from surveys.exchange.catch_file.layouts.base import MARK
from surveys.exchange.catch_file.units import AREA_UNITS, DISTANCE_UNITS
from surveys.exchange.catch_file.values.dates import ORDERS
from surveys.exchange.catch_file.values.numbers import DECIMAL_MARKS
from surveys.models import Convention, Design, LengthUnit, WeightUnit
from surveys.services.entry.rules import EARLIEST_DATE, RuleFault, early_mark_faults
from surveys.services.survey_data.choices import OCCASION_RULES
from surveys.services.survey_data.marks import split_marks
from surveys.services.survey_data.numbers import parse_number

CHOICES: dict[str, Collection[str]] = {
    "shape": SHAPES,
    "date_order": ORDERS,
    "decimal": DECIMAL_MARKS,
    "length_unit": LengthUnit.values,
    "weight_unit": WeightUnit.values,
    "distance_unit": DISTANCE_UNITS,
    "area_unit": AREA_UNITS,
    "design": Design.values,
    "convention": Convention.values,
    "occasions": [rule for rule in OCCASION_RULES if rule],
}
RANGES: dict[str, tuple[type, float, float]] = {
    "year": (int, EARLIEST_DATE.year, 2999),
    "groups": (int, 1, 500),
    "size_width": (float, 0.01, 10_000),
    "level": (float, 0.5, 0.999),
}
LISTS = ("sheet", "keep", "drop", "ignore_columns")
LONGEST = {"site": 200, "section": 200, "survey": 200, "species": 100, "effort_unit": 30}
LONGEST |= {"county": 100, "agency_id": 60}


def check_ids(rows: list[Row], findings: Findings) -> None:
    first: dict[object, Row] = {}
    for row in rows:
        if row.id and first.setdefault(row.id, row) is not row:
            message = f"Line {first[row.id].line} has this id too. Empty the id of a copied row."
            findings.fault(message, row.line, "id", row.id)


def check_marks(rows: list[Row], findings: Findings) -> None:
    first_given: dict[str, dt.date] = {}
    for row in rows:
        if row.mark_given and row.count:
            first_given[row.mark_given] = min(row.date, first_given.get(row.mark_given, row.date))
    own = "|".join(map(re.escape, first_given))
    run_together = re.compile(rf"({own})([ ,;/&]*({own})){{1,3}}", re.IGNORECASE)

    @cache
    def first_fault(marks: str, date: dt.date) -> RuleFault | None:
        for code in sorted(split_marks(marks)):
            for fault in early_mark_faults(code, seen=date, first_given=first_given.get(code)):
                return fault
            # As a foreign mark, it would turn a recapture into an unmarked fish.
            if code not in first_given and not code.isdigit() and run_together.fullmatch(code):
                message = "This looks like several of the survey's marks. Join them with +."
                return RuleFault("marks", message)
        return None

    for row in rows:
        # The file has a yes or no for these, and no mark that could be corrected.
        if row.is_recapture and row.marks == MARK:
            continue
        if row.marks and row.count and (fault := first_fault(row.marks, row.date)):
            report_broken_rule(findings, fault, row.line, row.marks)


def checked_options(given: dict[str, Any]) -> Options:
    """An empty option is one not given, and a number may come as text."""
    values = {name: value for name, value in given.items() if value not in (None, "")}
    faults = []
    for name, value in values.items():
        try:
            values[name] = _checked(name, value)
        except ValueError as error:
            option = f"--{name.replace('_', '-')}"
            faults.append(Fault(f"{option} cannot be {quoted(str(value))}. Give {error}."))
    if faults:
        raise BadFile(*faults)
    # Unlike `convention`, it gives way to an export's own.
    usual = values.pop("default_convention", Options.convention)
    return Options(**{"convention": usual} | values)


def _checked(name: str, value: Any) -> Any:
    if name in CHOICES and value not in list(CHOICES[name]):
        raise ValueError(f"one of {', '.join(CHOICES[name])}")
    if name == "mapping" and not isinstance(value, dict):
        raise ValueError('an object such as {"Heading": "field"}')
    if name == "blank_codes":
        value = ";".join(map(str, value)) if isinstance(value, list | tuple) else str(value)
    if name in LISTS:
        value = [value] if isinstance(value, str) else list(map(str, value))
    if name in ("keep", "drop") and not all(text.find("=") > 0 for text in value):
        raise ValueError('a heading and a value, such as "method=Spot check"')
    if name == "recapture_from":
        try:
            value = dt.date.fromisoformat(str(value).strip()[:10])
        except ValueError:
            raise ValueError("a date such as 2021-04-23") from None
    if name in RANGES:
        kind, least, most = RANGES[name]
        try:
            is_decimal = kind is float and isinstance(value, str)
            value = parse_number(value, decimal_comma=True) if is_decimal else kind(value)
        except (TypeError, ValueError, OverflowError):
            value = least - 1
        if not least <= value <= most:
            raise ValueError(f"a number from {least:g} to {most:g}")
    if name in LONGEST:
        value = " ".join(str(value).split())
        if not 0 < len(value) <= LONGEST[name] or not value.isprintable():
            raise ValueError(f"a name of 1 to {LONGEST[name]} characters")
    return value
