"""The formats of an export. To add one, add it to `FORMATS`."""

from collections.abc import Callable, Sequence
from typing import IO, NamedTuple

from django.db.models import QuerySet

from surveys.exchange.exports.afs import write_afs
from surveys.exchange.exports.catch_file import write_catch_file
from surveys.exchange.exports.darwin_core import write_archive
from surveys.exchange.exports.program_mark import write_inp
from surveys.exchange.exports.stored_rows import Facts, in_order
from surveys.exchange.reports.formats import file_name
from surveys.models import Survey
from surveys.services.db.transactions import consistent_reads


class Format(NamedTuple):
    # How a file's name ends.
    ending: str
    content_type: str
    # Returns what the user should know of the file.
    write: Callable[[Sequence[Survey], IO[bytes], Facts], list[str]]


CSV = "text/csv; charset=utf-8"
FORMATS = {
    "catch": Format("catches.csv", CSV, write_catch_file),
    "dwca": Format("darwin-core.zip", "application/zip", write_archive),
    "mark": Format("histories.inp", "text/plain; charset=us-ascii", write_inp),
    "afs": Format("afs.csv", CSV, write_afs),
}


def write_export(
    format: str, surveys: QuerySet[Survey], file: IO[bytes], facts: Facts | None = None
) -> list[str]:
    """Write the surveys as they are at one moment. Returns notes, or raises `CannotExport`."""
    with consistent_reads():
        return FORMATS[format].write(in_order(surveys), file, facts or Facts())


def download_name(survey: Survey | None, ending: str) -> str:
    if survey is None:
        return f"fishtally-{ending}"
    return file_name(str(survey), None, simulated=survey.simulated).removesuffix("draft") + ending
