"""Reading a catch file, with no database.

The stages: bytes to tables of text (`files`, `sources`), headings to fields (`columns`), cells
to typed rows (`columns.rows`), each table's layout to catch rows (`layouts`), rows to surveys
(`split_surveys`), and each survey to plain values (`build_survey`).
"""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from os import PathLike
from typing import Any

from surveys.exchange.catch_file import layouts, units
from surveys.exchange.catch_file.base.options import Options
from surveys.exchange.catch_file.base.preview import Preview
from surveys.exchange.catch_file.base.problems import BadFile, Fault, Findings
from surveys.exchange.catch_file.build_survey import assemble
from surveys.exchange.catch_file.checks import check_ids, checked_options
from surveys.exchange.catch_file.columns.blank_codes import settle_blank_codes
from surveys.exchange.catch_file.columns.empty_rows import OF_FISH
from surveys.exchange.catch_file.columns.guess import field_kind
from surveys.exchange.catch_file.columns.mapping import (
    Mapping,
    map_columns,
    warn_of_unknown_headings,
)
from surveys.exchange.catch_file.columns.rows import Row, collect_texts, read_rows
from surveys.exchange.catch_file.columns.tags import describe_lookalikes
from surveys.exchange.catch_file.columns.totals import refuse_totals
from surveys.exchange.catch_file.export_columns import ExportColumns
from surveys.exchange.catch_file.files.table import NamedFile, Table
from surveys.exchange.catch_file.layouts.recapture_flag import warn_of_early_recaptures
from surveys.exchange.catch_file.name_waters import WaterNames
from surveys.exchange.catch_file.sources import Source, open_sources
from surveys.exchange.catch_file.split_surveys import split_surveys
from surveys.services.survey_data.choices import Choices, OccasionChoice
from surveys.services.survey_data.types import SurveyData

__all__ = ["BadFile", "CatchFile", "Fault", "NamedFile", "Source", "read_catch_file"]


@dataclass(frozen=True)
class CatchFile:
    surveys: list[SurveyData]
    # Every ignored column and every inference. Those that may change figures start "WARNING".
    notes: list[str]
    preview: Preview


def read_catch_file(source: Source | Sequence[Source], **options: Any) -> CatchFile:
    """Read a file, or several as one set of rows. Takes the fields of `Options`.

    Raises `BadFile`, which holds every fault and a preview.
    """
    findings = Findings()
    findings.preview.notes = findings.notes
    sources = [source] if isinstance(source, str | PathLike | NamedFile) else list(source)
    try:
        surveys = _surveys(*_read(sources, options, findings))
        findings.stop_at_faults()
    except BadFile as error:
        error.preview = findings.preview
        error.preview.questions = [fault.question for fault in error.faults if fault.question]
        raise
    return CatchFile(surveys, findings.notes, findings.preview)


def _read(
    sources: list[Source], given: dict[str, Any], findings: Findings
) -> tuple[layouts.Reading, ExportColumns, WaterNames]:
    options = checked_options(given)
    tables = open_sources(sources, options, findings)
    warn_of_unknown_headings(tables, options, findings)
    mapped = []
    for table in tables:
        own = findings.for_table(table.name if len(tables) > 1 else "")
        try:
            mapped.append(_map_table(table, options, given, own))
        finally:
            findings.preview.add_table(own.preview)
    findings.stop_at_faults()
    readings = [each.read_rows(options) for each in mapped]
    if not any(reading.rows for reading in readings):
        findings.stop_at_faults()
        if options.keep or options.drop:
            raise BadFile(Fault(" ".join(["No row is left to read.", *findings.notes])))
        raise BadFile(Fault("The file has a header and no rows. Add a row for each catch."))
    export_columns = _combine_export_columns([each.export_columns for each in mapped], findings)
    readings = [reading for reading in readings if reading.rows]
    del mapped, tables, table
    if any(reading.has("id") for reading in readings):
        findings.headings |= readings[0].findings.headings
        check_ids([row for reading in readings for row in reading.rows], findings)
    waters = WaterNames(options, findings, from_fishtally=export_columns.from_fishtally)
    waters.keep_namesakes_apart([row for reading in readings for row in reading.rows])
    return layouts.expand(readings, findings), export_columns, waters


@dataclass
class _MappedTable:
    table: Table
    mapping: Mapping
    texts: list[Counter[str]]
    export_columns: ExportColumns
    findings: Findings

    def read_rows(self, options: Options) -> layouts.Reading:
        rows = read_rows(self.table, self.texts, self.mapping, options, self.findings)
        # The texts of a column of tags take as much room as its fish.
        mapping = replace(self.mapping, columns=[], tags=[])
        return layouts.Reading(rows, mapping, options, self.findings)


def _map_table(
    table: Table, options: Options, given: dict[str, Any], findings: Findings
) -> _MappedTable:
    texts = collect_texts(table, findings)
    findings.written.update(heading.strip().casefold() for heading in table.header)
    export_columns = ExportColumns(table, options, given, findings)
    mapping = map_columns(table, texts, options, findings, export_columns.positions.values())
    if (
        findings.prefix
        and not findings.faults
        and OF_FISH.isdisjoint(map(field_kind, mapping.positions))
    ):
        findings.fault("It has no column of fish, and no other table refers to it. Leave it out.")
    units.ask_for_length_unit(mapping, texts.columns, options, findings)
    units.place_units(mapping, options, findings)
    before = len(findings.faults)
    refuse_totals(table, mapping, findings)
    # The word "Total" under a length is no code.
    if len(findings.faults) == before:
        settle_blank_codes(mapping, options, findings)
    return _MappedTable(table, mapping, texts.columns, export_columns, findings)


def _combine_export_columns(parts: list[ExportColumns], findings: Findings) -> ExportColumns:
    first = parts[0]
    if len({(part.from_fishtally, part.findings.exported) for part in parts}) > 1:
        raise BadFile(
            Fault("An export holds its surveys whole. Read the other files by themselves.")
        )
    findings.exported, first.findings = first.findings.exported, findings
    names = dict.fromkeys((name for part in parts for name in part.positions), 0)
    if len(parts) > 1 and names:
        by_line: dict[int, tuple[str, ...]] = defaultdict(lambda: ("",) * len(names))
        for part in parts:
            for line, texts in part.by_line.items():
                own = dict(zip(part.positions, texts, strict=True))
                by_line[line] = tuple(own.get(name, "") for name in names)
        first.positions, first.by_line = names, by_line
    return first


def _surveys(
    reading: layouts.Reading, export_columns: ExportColumns, waters: WaterNames
) -> list[SurveyData]:
    rows, mapping, options = reading.rows, reading.mapping, reading.options
    findings = reading.findings
    # An export's surveys each have their own units.
    file_units = None if export_columns.from_fishtally else _units(rows, mapping, options, findings)
    effort_unit = mapping.units.get("effort") or options.effort_unit or ""
    place_units = units.place_units(mapping, options, findings)
    surveys, sites = [], waters.describe_sites(rows)
    for survey in split_surveys(
        rows, options, findings, from_fishtally=export_columns.from_fishtally
    ):
        if reading.has("is_recapture"):
            warn_of_early_recaptures(survey.rows, reading)
        if reading.has("tag") and (alike := describe_lookalikes({row.tag for row in survey.rows})):
            findings.warn(alike)
        exported = export_columns.read_values(survey.rows)
        options = export_columns.options(exported, reading.options)
        length_unit, weight_unit = file_units or _units(survey.rows, mapping, options, findings)
        settings = SurveyData(
            site=waters.own_name(survey.site),
            **sites.get(survey.site.casefold(), {}),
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
