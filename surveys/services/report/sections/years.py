"""A place's estimates across years."""

import datetime as dt
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any, NamedTuple

from estimators import Plot
from surveys.services.report.blocks import Block, Column, Figure, Section, Table
from surveys.services.report.sections.plots import POPULATION, estimate_series
from surveys.services.survey_data.formatting import percent
from surveys.services.survey_data.size_groups import size_label

KEY = "years"
_COLUMNS = [
    Column("date", "Began", "date"),
    Column("estimate", "Estimate"),
    Column("lower", "Lower limit"),
    Column("upper", "Upper limit"),
    Column("sizes", "Sizes covered", "text"),
    Column("name", "Survey", "text"),
    Column("basis", "Basis", "text"),
    Column("status", "Status", "text"),
    Column("id", "Survey id", "id"),
]
THIS_SURVEY = "This survey"


class YearTotal(NamedTuple):
    """A row of the table, field for column."""

    date: str
    estimate: float | None
    lower: float | None
    upper: float | None
    sizes: str
    name: str
    basis: str
    status: str
    id: str


def year_totals(report: dict[str, Any], *, uuid: str, status: str) -> dict[str, YearTotal]:
    """Return each species' total from a report's JSON, which is all that a snapshot has to give."""
    totals = {}
    for species in report["species"]:
        strata, total = species["strata"], species["total"]
        dates = [entry["date"] for stratum in strata for entry in stratum["ledger"]]
        if dates:
            sizes = [size for stratum in strata for size in stratum["sizes"] or [None]]
            totals[species["species"]] = YearTotal(
                min(dates),
                total["estimate"],
                total["lower"],
                total["upper"],
                size_label(sizes, report["length_unit"]),
                report["survey"],
                f"{report['convention']}, {percent(total['level'])}",
                status,
                uuid,
            )
    return totals


def years_section(species: str, totals: Iterable[YearTotal]) -> Iterator[Section]:
    """Yield the table of years, if there is another survey to set beside this one."""
    rows = sorted(totals, key=lambda total: (total.date, total.name))
    own = next((row for row in rows if row.status == THIS_SURVEY), None)
    if own is None or len(rows) < 2:
        return
    notes = []
    if any(row.sizes != own.sizes for row in rows):
        notes.append(
            f"The sizes covered differ ({'; '.join(dict.fromkeys(row.sizes for row in rows))}), "
            "so part of a change may come from that alone."
        )
    if any(row.basis != own.basis for row in rows):
        notes.append("The convention or the level of the limits differs between surveys.")
    note = " ".join(notes) or "Every survey covers the same sizes."
    strong = [rows.index(own)]
    table = Table(KEY, "Estimates across years", _COLUMNS, [[*row] for row in rows], note, strong)
    blocks: list[Block] = [table]
    if plot := _plot(table, own.sizes):
        blocks.insert(0, Figure(plot))
    yield Section(KEY, f"{species} across years", blocks, species=species)


def survey_ids_in(sections: Iterable[Section]) -> set[str]:
    tables = (part.blocks[-1] for each in sections for part in each.sections if part.key == KEY)
    return {str(row[-1]) for table in tables if isinstance(table, Table) for row in table.rows}


def without_hidden_surveys(section: Section, visible: set[str]) -> Section:
    """Return the section with only the `visible` surveys in its tables of years.

    A snapshot may name surveys that one of its readers has no right to see.
    """
    parts: list[Section] = []
    for part in section.sections:
        table = part.blocks[-1] if part.key == KEY else None
        if isinstance(table, Table) and any(row[-1] not in visible for row in table.rows):
            rows: list[Any] = [row for row in table.rows if row[-1] in visible]
            parts += years_section(part.species, (YearTotal(*row) for row in rows))
        else:
            parts.append(part)
    return replace(section, sections=parts)


def _plot(table: Table, own_sizes: str) -> Plot | None:
    rows: list[dict[str, Any]] = [row for row in table.records() if row["estimate"] is not None]
    dates = [dt.date.fromisoformat(row["date"]) for row in rows]
    one_a_year = len({date.year for date in dates}) == len(dates)
    by_label: dict[str, list[dict[str, Any]]] = {}
    for row, date in zip(rows, dates, strict=True):
        year = date.year + (0 if one_a_year else round(date.timetuple().tm_yday / 367, 2))
        label = own_sizes if row["sizes"] == own_sizes else "Other sizes"
        by_label.setdefault(label, []).append(row | {"year": year})
    series = tuple(
        estimate_series(label, "points", found, "year") for label, found in by_label.items()
    )
    caption = "The sizes covered differ; the table names them." if len(series) > 1 else ""
    return Plot(table.title, "Year", POPULATION, series, caption) if len(rows) > 1 else None
