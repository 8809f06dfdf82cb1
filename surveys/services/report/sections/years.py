"""A place's figures across years, and what changed since its last survey."""

import datetime as dt
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from django.utils.text import capfirst

from estimators import Plot
from surveys.services.analysis.estimate_survey import SurveyEstimates, report_outline
from surveys.services.analysis.stock import SurveyStock
from surveys.services.report.blocks import (
    Block,
    Cell,
    Column,
    Document,
    Figure,
    Format,
    Section,
    Table,
)
from surveys.services.report.formatting import gear_label
from surveys.services.report.sections.catches import has_estimates
from surveys.services.report.sections.plots import POPULATION, estimate_series
from surveys.services.survey_data.formatting import percent
from surveys.services.survey_data.size_groups import size_label

THIS_SURVEY, _DRAFT = "This survey", "Draft"
CHANGES = "changes"


class Measure(NamedTuple):
    """What is followed from year to year."""

    key: str
    title: str
    heading: str
    format: Format
    axis: str
    # What a figure covers, which must be alike for two to be compared.
    scope: Column


TOTALS = Measure(
    "years",
    "Estimates across years",
    "Estimate",
    "whole",
    POPULATION,
    Column("sizes", "Sizes covered", "text"),
)
RATES = Measure(
    "catch-rate-years",
    "Catch rate across years",
    "Catch per effort",
    "figure",
    "Catch per effort",
    Column("gear", "Gear", "text"),
)
_MEASURES = {measure.key: measure for measure in (TOTALS, RATES)}


class SurveyOutline(NamedTuple):
    """A survey of the place: a snapshot's report, or the parts of it that `outline_draft` gives."""

    report: dict[str, Any]
    uuid: str
    status: str


class YearTotal(NamedTuple):
    """A row of the table, field for column. A catch rate has its gear for `sizes`."""

    date: str
    estimate: float | None
    lower: float | None
    upper: float | None
    sizes: str
    name: str
    basis: str
    status: str
    id: str
    # Not a column: the table of changes remarks on it.
    had_warning: bool = False


# By species, the rows of this survey and of the others, oldest first.
History = dict[str, list[YearTotal]]


def outline_draft(report: SurveyEstimates, *, rates: bool, status: str = _DRAFT) -> SurveyOutline:
    outline, stocks = report_outline(report), SurveyStock(report)
    for species, entry in zip(report.species, outline["species"], strict=True):
        found = stocks.of(species).catch_rates if rates else []
        entry["stock"] = {"catch_per_effort": [rate.as_dict() for rate in found]}
    return SurveyOutline(outline, str(report.data.uuid), status)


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
                any(flag["severity"] != "note" for flag in total["flags"]),
            )
    return totals


def place_histories(
    report: SurveyEstimates, others: Sequence[SurveyOutline]
) -> dict[Measure, History]:
    """Only a survey that gives no estimate is followed by its catch rates."""
    if not others:
        return {TOTALS: {}, RATES: {}}
    rates = not has_estimates(report)
    outlines = [outline_draft(report, rates=rates, status=THIS_SURVEY), *others]
    return {TOTALS: _total_history(outlines), RATES: _rate_history(outlines) if rates else {}}


def _total_history(outlines: Sequence[SurveyOutline]) -> History:
    history: History = {}
    for report, uuid, status in outlines:
        for name, total in year_totals(report, uuid=uuid, status=status).items():
            history.setdefault(name, []).append(total)
    return {name: _in_order(rows) for name, rows in history.items()}


def _rate_history(outlines: Sequence[SurveyOutline]) -> History:
    """Return each species' catch rates in the gear that caught most of it in this survey."""
    rates: dict[str, list[tuple[int, YearTotal]]] = {}
    for report, uuid, status in outlines:
        totals = year_totals(report, uuid=uuid, status=status)
        for species in report["species"]:
            name = species["species"]
            # A snapshot of an earlier release has no catch rates.
            for rate in (
                species.get("stock", {}).get("catch_per_effort", ()) if name in totals else ()
            ):
                row = totals[name]._replace(
                    estimate=rate["mean"],
                    lower=rate["lower"],
                    upper=rate["upper"],
                    sizes=capfirst(gear_label(rate["gear"] or "", rate["unit"] or "")) or "",
                    basis=percent(species["total"]["level"]),
                )
                rates.setdefault(name, []).append((rate["catch"], row))
    history: History = {}
    for name, found in rates.items():
        if own := [(catch, row.sizes) for catch, row in found if row.status == THIS_SURVEY]:
            gear = max(own)[1]
            history[name] = _in_order(
                row._replace(sizes=gear)
                for _, row in found
                if row.sizes.casefold() == gear.casefold()
            )
    return history


def _in_order(rows: Iterable[YearTotal]) -> list[YearTotal]:
    return sorted(rows, key=lambda total: (total.date, total.name))


def _own(rows: Iterable[YearTotal]) -> YearTotal | None:
    return next((row for row in rows if row.status == THIS_SURVEY), None)


def years_section(measure: Measure, species: str, rows: Sequence[YearTotal]) -> Iterator[Section]:
    """Yield the table of years, if there is another survey to set beside this one."""
    own = _own(rows)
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
    note = " ".join(notes) or ("Every survey covers the same sizes." if measure is TOTALS else "")
    columns = [
        Column("date", "Began", "date"),
        Column("estimate", measure.heading, measure.format),
        Column("lower", "Lower limit", measure.format),
        Column("upper", "Upper limit", measure.format),
        measure.scope,
        Column("name", "Survey", "text"),
        Column("basis", "Basis", "text"),
        Column("status", "Status", "text"),
        Column("id", "Survey id", "id"),
    ]
    cells: list[list[Cell]] = [[*row[: len(columns)]] for row in rows]
    table = Table(measure.key, measure.title, columns, cells, note, [rows.index(own)])
    yield Section(measure.key, "", [table], species=species)


def years_figure(measure: Measure, rows: Sequence[YearTotal]) -> Figure | None:
    own, known = _own(rows), [row for row in rows if row.estimate is not None]
    if own is None or len(known) < 2:
        return None
    dates = [dt.date.fromisoformat(row.date) for row in known]
    one_a_year = len({date.year for date in dates}) == len(dates)
    points = [
        row._asdict()
        | {"year": date.year + (0 if one_a_year else round(date.timetuple().tm_yday / 367, 2))}
        for row, date in zip(known, dates, strict=True)
    ]
    if measure is RATES:
        caption = f"{own.sizes}. Season and weather change a catch rate too."
    elif len(sizes := dict.fromkeys(row.sizes for row in known)) > 1:
        caption = f"The sizes covered differ: {'; '.join(sizes)}."
    else:
        caption = "Every survey covers the same sizes."
    if any(row.basis != own.basis for row in known):
        caption += " The convention or the level differs."
    series = estimate_series(measure.heading, "points", points, "year")
    return Figure(
        Plot(measure.title, "Year", measure.axis, (series,), caption.strip()), measure.key
    )


def changes_table(measure: Measure, history: Mapping[str, Sequence[YearTotal]]) -> Table | None:
    """Return each species' figure beside that of the last survey that had one."""
    columns = [
        Column("species", "Species", "text"),
        Column("change", "Change", "text"),
        Column("now", "Now", measure.format),
        Column("then", "Then", measure.format),
        Column("date", "Last survey", "date"),
        Column("remark", "Remark", "prose"),
        Column("id", "Survey id", "id"),
    ]
    rows: list[list[Cell]] = []
    has_drafts = False
    for species, totals in history.items():
        own = _own(totals)
        if own is None or own.estimate is None:
            continue
        if earlier := [row for row in totals if row.date < own.date and row.estimate is not None]:
            last = earlier[-1]
            remarks = [own.sizes] if measure is RATES else []
            remarks += [f"Sizes then: {last.sizes}"] if last.sizes != own.sizes else []
            remarks += [f"Basis then: {last.basis}"] if last.basis != own.basis else []
            if measure is TOTALS and last.had_warning:
                remarks.append("The earlier estimate had a warning")
            has_drafts |= last.status == _DRAFT
            figures = [own.estimate, last.estimate, last.date]
            rows.append(
                [species, describe_change(last, own), *figures, ". ".join(remarks), last.id]
            )
    note = (
        "A change is called up or down only if it is more than the two surveys' limits allow for."
    )
    note += " The earlier figures are not all approved." if has_drafts else ""
    title = "Since the last survey" if measure is TOTALS else "Catch rates since the last survey"
    return Table(CHANGES, title, columns, rows, note) if rows else None


def describe_change(then: YearTotal, now: YearTotal) -> str:
    """The limits of the difference come from those of its two ends (Zou and Donner's MOVER)."""
    before, after = then.estimate or 0, now.estimate or 0
    share = f"{abs(after / before - 1):,.0%}" if before else ""
    signed = f" ({'−' if after < before else '+'}{share})" if share not in ("", "0%") else ""
    low, high = (then, now) if before < after else (now, then)
    if low.lower is None or high.lower is None:
        return f"No limits to judge by{signed}"
    reach = math.inf if low.upper is None else low.upper - min(before, after)
    if abs(after - before) <= math.hypot(reach, max(before, after) - high.lower):
        return f"No clear change{signed}"
    return f"{'▲ Up' if after > before else '▼ Down'} {share}".strip()


def _tables_of_surveys(section: Section) -> Iterator[Table]:
    return (b for b in section.blocks if isinstance(b, Table) and b.key in (*_MEASURES, CHANGES))


def survey_ids_in(document: Document) -> set[str]:
    parts = (part for section in document.sections for part in section.walk())
    return {
        str(row[-1]) for part in parts for table in _tables_of_surveys(part) for row in table.rows
    }


def without_hidden_surveys(document: Document, hidden: set[str]) -> Document:
    """Return the document with no figure of the `hidden` surveys.

    A snapshot may name surveys that one of its readers has no right to see.
    """
    if not hidden:
        return document
    visible: dict[tuple[str, str], list[Any]] = {
        (table.key, part.species): [row for row in table.rows if row[-1] not in hidden]
        for section in document.sections
        for part in section.walk()
        for table in _tables_of_surveys(part)
    }

    def years(key: str, species: str) -> list[YearTotal]:
        return [YearTotal(*row) for row in visible[key, species]]

    def redrawn(block: Block, species: str) -> Block | None:
        if isinstance(block, Figure) and block.key in _MEASURES:
            return years_figure(_MEASURES[block.key], years(block.key, species))
        if isinstance(block, Table) and block.key == CHANGES:
            rows = visible[CHANGES, species]
            return replace(block, rows=rows) if rows else None
        return block

    def rebuilt(sections: list[Section]) -> Iterator[Section]:
        for each in sections:
            if measure := _MEASURES.get(each.key):
                yield from years_section(measure, each.species, years(each.key, each.species))
            else:
                blocks = [new for block in each.blocks if (new := redrawn(block, each.species))]
                yield replace(each, blocks=blocks, sections=list(rebuilt(each.sections)))

    return replace(document, sections=list(rebuilt(document.sections)))
