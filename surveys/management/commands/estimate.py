from argparse import ArgumentParser, ArgumentTypeError
from contextlib import suppress
from pathlib import Path
from typing import Any

from django.core.management.base import BaseCommand, CommandError

from surveys.exchange.catch_file.read import CatchFile
from surveys.exchange.reports.formats import DOCUMENT_WRITERS, FORMATS, Printing, write_reports
from surveys.exchange.reports.understood import understood_text
from surveys.management.catch_file_arguments import add_file_arguments, read_named_file
from surveys.models.agency import Paper
from surveys.services.across_surveys.stream_catchability import share_catchability
from surveys.services.analysis.estimate_survey import SurveyEstimates, estimate_survey
from surveys.services.survey_data.numbers import parse_number


class Command(BaseCommand):
    help = "Read a catch file and write its report. Nothing is stored."
    requires_system_checks = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        add_file_arguments(parser)
        parser.add_argument(
            "--format", choices=FORMATS, help="by default the output's extension, or table"
        )
        parser.add_argument(
            "--above",
            type=_size,
            action="append",
            default=[],
            metavar="SIZE",
            help="also total each species from this size up; may be repeated",
        )
        parser.add_argument(
            "--share-catchability",
            action="store_true",
            help="fit each year's removals together, so that one pass gives an estimate",
        )
        parser.add_argument("--brief", action="store_true", help="leave the appendix out of a PDF")
        parser.add_argument(
            "--paper",
            type=str.lower,
            choices=Paper.values,
            default=Paper.LETTER.value,
            help="a PDF's paper; letter by default",
        )
        parser.add_argument(
            "--agency", default="", metavar="NAME", help="the name at the head of a PDF or workbook"
        )
        parser.add_argument("--output", metavar="PATH", help="by default, standard output")

    def handle(self, *args: Any, **options: Any) -> None:
        output = Path(options["output"]) if options["output"] not in (None, "-") else None
        format = options["format"] or _format_of(output)
        is_binary = format in DOCUMENT_WRITERS
        pipe = None if self.stdout.isatty() else getattr(self.stdout, "buffer", None)
        if is_binary and output is None and pipe is None:
            raise CommandError(
                f"The {format} format cannot be shown as text. "
                f"Save it with --output report.{format}."
            )
        catch_file, reports = estimate_files(options)
        understood = understood_text(catch_file.surveys, [report.census for report in reports])
        for note in (understood, *catch_file.notes):
            self.stderr.write(note, style_func=str)
        if output is not None:
            save_report(reports, output, format, options)
        elif is_binary and pipe is not None:
            pipe.write(render_report(reports, format, options))
        else:
            self.stdout.write(render_report(reports, format, options).decode(), ending="")


# `surveys.estimate` shares the arguments above and the three functions below. An option that is
# used only in `handle` does not reach it.
def estimate_files(options: dict[str, Any]) -> tuple[CatchFile, list[SurveyEstimates]]:
    catch_file = read_named_file(options)
    surveys = [data.with_totals_above(options["above"]) for data in catch_file.surveys]
    reports = [estimate_survey(data) for data in surveys]
    return catch_file, share_catchability(reports) if options["share_catchability"] else reports


def render_report(reports: list[SurveyEstimates], format: str, options: dict[str, Any]) -> bytes:
    printing = Printing(brief=options["brief"], paper=options["paper"])
    return write_reports(reports, format, printing, options["agency"])


def save_report(
    reports: list[SurveyEstimates], output: Path, format: str, options: dict[str, Any]
) -> None:
    content = render_report(reports, format, options)
    try:
        sources = (file for file in options["files"] if Path(file).exists())
        if output.exists() and any(map(output.samefile, sources)):
            raise CommandError(f"{output} is the catch file itself. Name another --output.")
        output.write_bytes(content)
    except OSError as error:
        raise CommandError(f"Cannot write {output}: {error.strerror}.") from error


def _size(text: str) -> float:
    with suppress(ValueError):
        if 0 <= (size := parse_number(text, decimal_comma=True)) < 1e6:
            return size
    raise ArgumentTypeError("give a size of 0 or more, in the survey's unit")


def _format_of(output: Path | None) -> str:
    extension = output.suffix.lower().lstrip(".") if output else ""
    return extension if extension in FORMATS else "table"
