"""Reports as files. To add a format, add its function to one of the tables of writers."""

import csv
import io
import json
import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

from surveys.exchange.formula_guard import defuse
from surveys.exchange.reports.text import report_text, summary_text
from surveys.models.agency import Paper
from surveys.services.analysis.estimate_survey import SurveyEstimates, total_with_warnings
from surveys.services.report import Document, build_document, report_json
from surveys.services.report.blocks import Table
from surveys.services.setup.waters import WATER_FIELDS

CSV_HEADER = (
    *("site", "section", "survey", "design", "convention", "species", "row"),
    *("stratum", "sizes", "length_unit", "sex", "method", "chosen", "estimate", "se", "lower"),
    *("upper", "level", "interval", "minimum", "flags", "messages"),
    *("modern_estimate", "modern_lower", "modern_upper"),
    *WATER_FIELDS,
)
# Without it, Excel misreads accents and dashes in a CSV file that is opened by a double click.
EXCEL_UTF8_MARK = b"\xef\xbb\xbf"
_LONGEST_TITLE = 80


class Printing(NamedTuple):
    """The options of a PDF. A `brief` one has no appendix."""

    brief: bool = False
    paper: str = Paper.LETTER


def spreadsheet_safe(value: object) -> object:
    """Text that a spreadsheet would run as a formula gets an apostrophe before it."""
    return defuse(value) if isinstance(value, str) else value


def write_table(reports: Sequence[SurveyEstimates]) -> bytes:
    summary = [summary_text(reports)] if len(reports) > 1 else []
    return "\n\n".join([*summary, *map(report_text, reports)]).encode()


def write_json(reports: Sequence[SurveyEstimates]) -> bytes:
    document = {"surveys": [report_json(report) for report in reports]}
    return f"{json.dumps(document, indent=2, ensure_ascii=False, allow_nan=False)}\n".encode()


def write_csv(reports: Sequence[SurveyEstimates]) -> bytes:
    return estimates_csv([report_json(report) for report in reports])


def estimates_csv(reports: Sequence[dict[str, Any]]) -> bytes:
    """Return the estimates as CSV. They come from the reports' JSON, so a snapshot's serve too."""
    rows = (
        [*row, *(report.get(name, "") for name in WATER_FIELDS)]
        for report in reports
        for row in _estimate_rows(report)
    )
    return rows_csv([CSV_HEADER, *rows])


def table_csv(table: Table) -> bytes:
    return rows_csv([[column.key for column in table.columns], *table.rows])


def file_name(title: str, revision: int | None, *, simulated: bool) -> str:
    """Return a name with no extension, in characters that every file system and header takes."""
    plain = re.sub(r"[\u0300-\u036f]", "", unicodedata.normalize("NFKD", title)).lower()
    words = "-".join(re.findall(r"[a-z0-9]+", plain))[:_LONGEST_TITLE].rstrip("-") or "report"
    kind = "-simulated" if simulated and "simulated" not in words else ""
    return f"{words}{kind}-{f'revision-{revision}' if revision else 'draft'}"


def document_file_name(document: Document, printing: Printing) -> str:
    name = file_name(document.title, document.revision, simulated=document.simulated)
    return f"{name}-brief" if printing.brief else name


def rows_csv(rows: Iterable[Iterable[object]]) -> bytes:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(map(_csv_cell, row) for row in rows)
    return text.getvalue().encode()


def _csv_cell(value: object) -> object:
    # A bare carriage return could go unquoted, and start a row with what follows it.
    return spreadsheet_safe(re.sub(r"\r\n?", "\n", value)) if isinstance(value, str) else value


def _estimate_rows(report: dict[str, Any]) -> Iterator[list[object]]:
    survey = [report[key] for key in ("site", "section", "survey", "design", "convention")]
    unit, flags = report["length_unit"], report["flags"]
    for species in report["species"]:
        name = species["species"]
        for stratum in species["strata"]:
            sizes = " ".join(map(str, stratum["sizes"]))
            which = "stratum", stratum["label"], sizes, unit, stratum["sex"]
            for method, result in stratum["estimates"].items():
                yield [*survey, name, *which, *_figures(result, method == stratum["chosen"], flags)]
        for above in species["above"]:
            which = "above", f"{above['size']:g} {unit} and over", "", unit, ""
            yield [*survey, name, *which, *_figures(above["total"], False, flags)]
        which = "total", species["sizes_label"], "", unit, ""
        # A snapshot from an earlier release has no modern total.
        total = _figures(total_with_warnings(species), True, flags, species.get("modern_total"))
        yield [*survey, name, *which, *total]


def _figures(
    result: dict[str, Any],
    chosen: bool,
    survey_flags: list[Any],
    modern: dict[str, Any] | None = None,
) -> list[object]:
    flags = [*survey_flags, *result["flags"]]
    numbers = ("estimate", "se", "lower", "upper", "level", "interval", "minimum")
    return [
        result["method"],
        str(chosen).upper(),
        *(result[key] for key in numbers),
        " ".join(flag["code"] for flag in flags),
        " ".join(flag["message"] for flag in flags),
        *(modern and modern[key] for key in ("estimate", "lower", "upper")),
    ]


# ReportLab and XlsxWriter are slow to load, and most runs need neither.
def _pdf(documents: Sequence[Document], printing: Printing) -> bytes:
    from surveys.exchange.reports.pdf import write_pdf

    return write_pdf(documents, brief=printing.brief, paper=printing.paper)


def _workbook(documents: Sequence[Document], printing: Printing) -> bytes:
    from surveys.exchange.reports.excel import write_workbook

    return write_workbook(documents)


TEXT_WRITERS = {"table": write_table, "json": write_json, "csv": write_csv}
DOCUMENT_WRITERS = {"xlsx": _workbook, "pdf": _pdf}
FORMATS = (*TEXT_WRITERS, *DOCUMENT_WRITERS)


def write_reports(
    reports: Sequence[SurveyEstimates], format: str, printing: Printing, agency: str = ""
) -> bytes:
    if format in TEXT_WRITERS:
        return TEXT_WRITERS[format](reports)
    brief = printing.brief and format == "pdf"
    documents = [build_document(report, agency=agency, brief=brief) for report in reports]
    return DOCUMENT_WRITERS[format](documents, printing)
