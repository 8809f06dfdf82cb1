"""What `surveys.estimate` returns. Its tables come from the report's JSON, and so agree with it."""

from collections.abc import Iterable, Iterator
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd
from django.core.management.base import CommandError

from surveys.exchange.importing.uploads import sorted_notes
from surveys.exchange.reports.formats import FORMATS
from surveys.management.commands.estimate import save_report
from surveys.services.analysis.estimate_survey import SurveyEstimates, total_with_warnings
from surveys.services.report import report_json

Record = dict[str, Any]
_WHOSE = ["site", "section", "survey", "species"]
_NUMBERS = ["estimate", "se", "lower", "upper", "minimum", "level"]
_RESULT = [*_NUMBERS, "method", "flags"]
# So that a column has one type, however many of its values are missing.
_TYPES = dict.fromkeys([*_NUMBERS, "size"], "float64") | {"pass": "Int64", "date": "datetime64[s]"}
_MOST_SHOWN = 10


class Estimates:
    """The estimates of every survey that was read.

    `totals`, `by_size`, `above`, `ledger` and `warnings` are DataFrames. `notes` says how the
    file was read.
    """

    def __init__(self, reports: list[SurveyEstimates], notes: list[str], arguments: Record) -> None:
        self.notes = notes
        self._reports = reports
        # A DataFrame's text is not kept.
        paths = [file for file in arguments["files"] if isinstance(file, str)]
        self._arguments: Record = {**arguments, "files": [Path(path).absolute() for path in paths]}

    @cached_property
    def totals(self) -> pd.DataFrame:
        """A row for each species of each survey."""
        rows = (
            report | whose | _result(total_with_warnings(species), report)
            for report, species, whose in self._each_species()
        )
        return _frame(rows, [*_WHOSE, *_RESULT, "design", "convention"])

    @cached_property
    def by_size(self) -> pd.DataFrame:
        """A row for each size group caught, known by its lower bound."""
        return self._sizes("by_size", "result")

    @cached_property
    def above(self) -> pd.DataFrame:
        """A row for each species' total from a size up, as the option `above` asks."""
        return self._sizes("above", "total")

    @cached_property
    def ledger(self) -> pd.DataFrame:
        """A row for each stratum and occasion: marked fish at large, and the catch."""
        rows = (
            whose | entry | {"stratum": stratum["label"]}
            for _, species, whose in self._each_species()
            for stratum in species["strata"]
            for entry in stratum["ledger"]
        )
        return _frame(
            rows, [*_WHOSE, "stratum", "date", "pass", "marked", "unmarked", "recaptured"]
        )

    @cached_property
    def warnings(self) -> pd.DataFrame:
        """A row for each doubt about the file, a survey, a check or a chosen estimate."""
        rows = (row for row in self._each_flag() if row["severity"] in ("warning", "invalid"))
        return _frame(rows, [*_WHOSE, "stratum", "severity", "code", "message"])

    def save(self, path: str | PathLike[str], format: str | None = None) -> None:
        """Write the report. Its format is table, json, csv, xlsx or pdf: by default, the one that
        the path's extension names, with .txt for a table."""
        extension = Path(path).suffix.lower().lstrip(".")
        format = format or self._arguments["format"] or {"txt": "table"}.get(extension, extension)
        if format not in FORMATS:
            raise ValueError(
                f"“{format}” is no report format. End the path in .txt, or end it in or give "
                f"format= as one of {', '.join(FORMATS)}."
            )
        try:
            save_report(self._reports, Path(path), format, self._arguments)
        except CommandError as error:
            raise error.__cause__ or ValueError(str(error)) from None

    def __repr__(self) -> str:
        table = self.totals[[*_WHOSE, "estimate", "lower", "upper"]].dropna(axis=1, how="all")
        text = table.to_string(
            index=False, max_rows=_MOST_SHOWN, na_rep="–", float_format="{:,.0f}".format
        )
        return f"{text}\nWarnings: {len(self.warnings):,}"

    @cached_property
    def _json(self) -> list[Record]:
        return [report_json(report) for report in self._reports]

    def _each_species(self) -> Iterator[tuple[Record, Record, Record]]:
        for report in self._json:
            for species in report["species"]:
                yield report, species, _whose(report) | {"species": species["species"]}

    def _sizes(self, part: str, result: str) -> pd.DataFrame:
        rows = (
            report | whose | _result(each[result], report) | {"size": each["size"]}
            for report, species, whose in self._each_species()
            for each in species[part]
        )
        return _frame(rows, [*_WHOSE, "size", "length_unit", *_RESULT])

    def _each_flag(self) -> Iterator[Record]:
        for message in sorted_notes(self.notes)["warnings"]:
            yield {"severity": "warning", "code": "file", "message": message}
        for report in self._json:
            yield from (_whose(report) | flag for flag in report["flags"])
            for check in report["checks"]:
                message = " ".join(filter(None, (check["message"], check["remedy"])))
                yield _whose(report) | check | {"message": message}
        for _, species, whose in self._each_species():
            said = []
            for stratum in species["strata"]:
                for flag in stratum["estimates"][stratum["chosen"]]["flags"]:
                    said += [flag, flag | {"message": f"{stratum['label']}: {flag['message']}"}]
                    yield whose | flag | {"stratum": stratum["label"]}
            yield from (whose | flag for flag in species["total"]["flags"] if flag not in said)


def _whose(report: Record) -> Record:
    return {key: report[key] for key in ("site", "section", "survey")}


def _result(result: Record, report: Record) -> Record:
    flags = [*report["flags"], *result["flags"]]
    codes = dict.fromkeys(flag["code"] for flag in flags if flag["severity"] != "note")
    return result | {"flags": " ".join(codes)}


def _frame(rows: Iterable[Record], columns: list[str]) -> pd.DataFrame:
    frame = pd.DataFrame([[row.get(name) for name in columns] for row in rows], columns=columns)
    return frame.astype({name: kind for name, kind in _TYPES.items() if name in columns})
