"""Reading a catch file, with no database.

The stages: bytes to a table of text (`files`), headings to fields (`columns`), cells to typed
rows (`columns.rows`), the file's layout to catch rows (`layouts`), rows to surveys
(`split_surveys`), and each survey to plain values (`build_survey`).
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any

from surveys.exchange.catch_file import layouts, units
from surveys.exchange.catch_file.base.options import Options
from surveys.exchange.catch_file.base.preview import Preview
from surveys.exchange.catch_file.base.problems import BadFile, Fault, Findings
from surveys.exchange.catch_file.build_survey import assemble
from surveys.exchange.catch_file.checks import check_ids, checked_options
from surveys.exchange.catch_file.columns.guess import header_score
from surveys.exchange.catch_file.columns.mapping import Mapping, map_columns
from surveys.exchange.catch_file.columns.rows import Row, distinct_texts, read_rows
from surveys.exchange.catch_file.export_columns import ExportColumns
from surveys.exchange.catch_file.files.table import NamedFile, open_table, read_bytes
from surveys.exchange.catch_file.split_surveys import split_surveys
from surveys.services.survey_data.choices import Choices, OccasionChoice
from surveys.services.survey_data.types import SurveyData

__all__ = ["BadFile", "CatchFile", "Fault", "NamedFile", "Source", "read_catch_file"]

Source = str | PathLike[str] | NamedFile


@dataclass(frozen=True)
class CatchFile:
    surveys: list[SurveyData]
    # Every ignored column and every inference. Those that may change figures start "WARNING".
    notes: list[str]
    preview: Preview


def read_catch_file(source: Source | Sequence[Source], **options: Any) -> CatchFile:
    """Takes the fields of `Options`. Raises `BadFile`, which holds every fault and a preview."""
    findings = Findings()
    findings.preview.notes = findings.notes
    sources = [source] if isinstance(source, str | PathLike | NamedFile) else list(source)
    try:
        if len(sources) != 1:
            raise BadFile(Fault("Name one file."))
        surveys = _surveys(*_read(sources[0], options, findings))
        findings.stop_at_faults()
    except BadFile as error:
        error.preview = findings.preview
        error.preview.questions = [fault.question for fault in error.faults if fault.question]
        raise
    return CatchFile(surveys, findings.notes, findings.preview)


def _read(
    source: Source, given: dict[str, Any], findings: Findings
) -> tuple[layouts.Reading, ExportColumns]:
    options = checked_options(given)
    score = partial(header_score, mapped=options.mapping)
    content = source.content if isinstance(source, NamedFile) else read_bytes(Path(source))
    table = open_table(content, options, findings, score)
    texts = distinct_texts(table, findings)
    export_columns = ExportColumns(table, options, given, findings)
    mapping = map_columns(table, texts, options, findings, export_columns.positions.values())
    units.ask_for_length_unit(mapping, texts, options, findings)
    units.place_units(mapping, options, findings)
    findings.stop_at_faults()
    rows = read_rows(table, texts, mapping, options, findings)
    if not rows:
        findings.stop_at_faults()
        raise BadFile(Fault("The file has a header and no rows. Add a row for each catch."))
    if "id" in mapping.positions:
        check_ids(rows, findings)
    return layouts.Reading(rows, mapping, options, findings), export_columns


def _surveys(reading: layouts.Reading, export_columns: ExportColumns) -> list[SurveyData]:
    layouts.expand(reading)
    rows, mapping, options = reading.rows, reading.mapping, reading.options
    findings = reading.findings
    # An export's surveys each have their own units.
    file_units = None if export_columns.from_fishtally else _units(rows, mapping, options, findings)
    effort_unit = mapping.units.get("effort") or options.effort_unit or ""
    place_units = units.place_units(mapping, options, findings)
    surveys = []
    for survey in split_surveys(
        rows, options, findings, from_fishtally=export_columns.from_fishtally
    ):
        exported = export_columns.read_values(survey.rows)
        options = export_columns.options(exported, reading.options)
        length_unit, weight_unit = file_units or _units(survey.rows, mapping, options, findings)
        settings = SurveyData(
            site=survey.site,
            section=survey.section or None,
            name=survey.name,
            design=options.design or "",
            convention=options.convention,
            level=options.level,
            choices=Choices((OccasionChoice(rule=options.occasions),) if options.occasions else ()),
            length_unit=length_unit,
            weight_unit=weight_unit,
            size_width=units.assign_size_groups(survey.rows, length_unit, options, findings),
            split_by_sex=options.split_by_sex,
            notes=" ".join(reading.remarks),
            measures=units.read_place_measures(survey, mapping, place_units, findings),
        )
        surveys.append(exported.apply(assemble(survey, settings, effort_unit, findings), findings))
    return surveys


def _units(
    rows: list[Row], mapping: Mapping, options: Options, findings: Findings
) -> tuple[str, str]:
    length_unit = units.length_unit(rows, mapping, options, findings)
    return length_unit, units.weight_unit(rows, length_unit, mapping, options, findings)
