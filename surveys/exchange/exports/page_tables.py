"""The tables of the pages other than the report, in the shape of the report's."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from django.db.models import QuerySet

from surveys import __version__
from surveys.models import Fate, Species, Survey
from surveys.services.across_surveys.water_record import WaterRecord
from surveys.services.across_surveys.water_trends import COLUMNS, record_tables
from surveys.services.analysis.estimate_survey import SurveyEstimates
from surveys.services.analysis.ledger import Haul, empty_haul
from surveys.services.progress.board import build_board
from surveys.services.report.blocks import Cell, Column, Document, Table
from surveys.services.report.flat_tables import table_json
from surveys.services.survey_data.marks import split_marks
from surveys.services.survey_data.size_groups import plain_number
from surveys.services.survey_data.types import Group, Lift

Record = dict[str, Cell]


def page_table_json(table: Table, survey: Survey | None = None) -> dict[str, Any]:
    """These tables are live and nobody signs them, so their status names no person."""
    place, name = (str(survey.place), survey.name) if survey else ("", "")
    about = Document(place, name, __version__, bool(survey and survey.simulated), [], [])
    return table_json(table, about) | {"status": survey.get_status_display() if survey else ""}


def _table(key: str, title: str, keys: str, records: list[Record], note: str = "") -> Table:
    names = dict.fromkeys([*keys.split(), *(name for record in records for name in record)])
    columns = [Column(name, name[0].upper() + name[1:].replace("_", " ")) for name in names]
    return Table(key, title, columns, [[row.get(name) for name in names] for row in records], note)


def _truth(value: bool) -> str:
    return str(value).upper()


def _group(group: Group, report: SurveyEstimates) -> Record:
    size = None if group.size is None else plain_number(group.size)
    unit = report.data.length_unit
    return {"species": group.species, "size": size, "length_unit": unit, "sex": group.sex}


def sheet_table(report: SurveyEstimates, species: str = "") -> Table:
    keys = "species size length_unit sex row date period pass gear effort effort_unit left_out "
    keys += "marked unmarked recaptured unmarked_dead recaptured_dead newly_marked lost place"
    note = "A total is the sum of its occasion's lifts that are not left out."
    return _table("sheet", "Daily sheet", keys, list(_sheet_records(report, species)), note)


def _sheet_records(report: SurveyEstimates, species: str) -> Iterator[Record]:
    census, hauls = report.census, _hauls_by_lift(report)
    by_marks = sorted({marks for haul in hauls.values() for marks in haul.by_marks})

    def counts(haul: Haul) -> Record:
        names = ("unmarked", "recaptured", "unmarked_dead", "recaptured_dead", "newly_marked")
        recaptures: Record = {f"recaptured_{m}": haul.by_marks.get(m, 0) for m in by_marks}
        return {name: getattr(haul, name) for name in names} | recaptures

    groups = (g for name, own in census.species.items() if species in ("", name) for g in own)
    for group in filter(census.has_fish, groups):
        which = _group(group, report)
        entries = {entry.occasion: entry for entry in census.ledger([group]).entries}
        for occasion in census.timeline:
            when = which | {"period": occasion.period, "pass": occasion.pass_number}
            for lift in (*occasion.lifts, *occasion.aside):
                yield {
                    **when,
                    **counts(hauls.get((lift, group)) or empty_haul()),
                    "row": "lift",
                    "date": str(lift.day.date),
                    "gear": lift.gear,
                    "place": lift.place,
                    "effort": lift.effort and plain_number(lift.effort),
                    "effort_unit": lift.effort_unit,
                    "left_out": _truth(lift in occasion.aside),
                }
            if entry := entries.get(occasion):
                marked = None if report.data.traits.is_open else entry.marked
                total: Record = {"row": "total", "date": str(occasion.date), "marked": marked}
                yield when | counts(entry.haul) | total
        for date, number in sorted(census.losses.get(group, {}).items()):
            yield which | {"row": "loss", "date": str(date), "lost": number}


def _hauls_by_lift(report: SurveyEstimates) -> dict[tuple[Lift, Group], Haul]:
    census = report.census
    own_mark = {lift: occasion.own_mark for occasion in census.timeline for lift in occasion.lifts}
    hauls: dict[tuple[Lift, Group], Haul] = defaultdict(empty_haul)
    for fish in census.recorded.fish:
        if fish.lift and fish.number and own_mark.get(fish.lift) not in split_marks(fish.marks):
            haul, dead = hauls[fish.lift, census.stratum_of(fish.group)], fish.fate == Fate.DEAD
            haul.count(census.own_marks(fish.marks), bool(fish.mark_given), dead, fish.number)
    return hauls


def progress_table(report: SurveyEstimates, precision: float) -> Table:
    board = build_board(report, precision)
    records: list[Record] = []
    for species in board.species:
        for row in species.groups:
            records.append(
                {
                    **_group(row.group, report),
                    **_figures(row.stratum.result),
                    "row": "group",
                    "caught": row.ledger.total.caught,
                    "marked": row.ledger.at_large,
                    "recaptures": row.recaptures,
                    "apportioned": row.apportioned,
                    "met": _truth(row.stands_alone()),
                    "stratum": row.stratum.label,
                    "forecast": " ".join(species.forecast_lines(row)),
                }
            )
        if species.groups:
            whole = species.species
            total: Record = {"species": whole.name, "row": "total", "stratum": whole.sizes_label}
            records.append(total | _figures(whole.total) | {"forecast": species.verdict.headline})
    keys = "species size length_unit sex row caught marked recaptures apportioned met stratum "
    keys += "estimate lower upper minimum forecast"
    note = "An estimate is of the stratum, so pooled size groups repeat it. "
    note += "Met says that a group could be estimated alone. The forecast is the species'."
    return _table("progress", "Progress", keys, records, note)


def _figures(result: object) -> Record:
    return {name: getattr(result, name) for name in ("estimate", "lower", "upper", "minimum")}


def surveys_table(surveys: QuerySet[Any]) -> Table:
    """`surveys` are as `find_surveys` gives them."""
    records: list[Record] = [
        {
            "id": str(survey.uuid),
            "site": survey.site_name,
            "section": survey.section_name,
            "survey": survey.name,
            "design": survey.design,
            "first_date": survey.first_date and str(survey.first_date),
            "last_date": survey.last_date and str(survey.last_date),
            "status": survey.status,
            "published": _truth(survey.published),
            "simulated": _truth(survey.simulated),
            "county": survey.water.county,
            "agency_id": survey.water.agency_id,
        }
        for survey in surveys
    ]
    keys = "id site section survey design first_date last_date status published simulated "
    keys += "county agency_id"
    return _table("surveys", "Surveys", keys, records)


def water_table(record: WaterRecord, key: str) -> Table:
    """`key` is one of `water_trends.COLUMNS`."""

    def cell(value: Any) -> Cell:
        if isinstance(value, bool):
            return _truth(value)
        return " ".join(value) if isinstance(value, list) else value

    water = record.water
    about = {"site": water.name, "county": water.county, "agency_id": water.agency_id}
    rows = [about | {k: cell(v) for k, v in row.items()} for row in record_tables(record)[key]]
    return _table(key, key.replace("_", " ").capitalize(), " ".join([*about, *COLUMNS[key]]), rows)


def species_table() -> Table:
    keys = "name code scientific_name max_length_mm"
    records: list[Record] = [
        {key: getattr(species, key) for key in keys.split()} | {"standards": species.standards_text}
        for species in Species.objects.all()
    ]
    return _table("species", "Species", f"{keys} standards", records)
