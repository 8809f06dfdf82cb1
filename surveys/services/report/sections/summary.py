"""The first page: each species' total, what undermines it, and the survey's particulars."""

from collections.abc import Iterator
from dataclasses import replace

from estimators.text import figure, plural
from surveys.models import Convention, Design
from surveys.services.analysis.density import Quantities
from surveys.services.analysis.estimate_survey import SurveyEstimates
from surveys.services.analysis.unseen_bias import unseen_bias_text
from surveys.services.report.blocks import (
    Block,
    Cell,
    Column,
    Facts,
    Notice,
    Section,
    Sentence,
    Table,
)
from surveys.services.report.formatting import long_date
from surveys.services.report.sections.density import quantity_cells, quantity_columns
from surveys.services.report.sections.result_cells import result_cells, result_columns
from surveys.services.report.sections.warnings import serious_notices
from surveys.services.survey_data.formatting import effort_text, estimate_text, percent
from surveys.services.survey_data.marks import split_marks
from surveys.services.survey_data.place_size import METRES, SQUARE_METRES
from surveys.services.survey_data.types import SurveyData

# Notes that say what a total is of: which occasion, and which lifts.
_SCOPE = ("open_population", "left_out", "recapture_gear")


def summary_section(
    report: SurveyEstimates, notices: dict[str, list[Notice]], quantities: Quantities
) -> Section:
    doubts = {name: serious_notices(found) for name, found in notices.items()}
    blocks: list[Block] = [Sentence(_introduction(report))]
    if report.species:
        blocks.append(_totals(report, doubts))
    if (modern := _modern_totals(report)).rows:
        blocks.append(modern)
    general = [*doubts[""], *(n for n in notices[""] if n.severity == "note" and n.code in _SCOPE)]
    blocks += (replace(each, about="whole survey") for each in general)
    for species in report.species:
        if doubts[species.name] or len(report.species) == 1:
            lead = f"{species.name}, {species.sizes_label}"
            blocks += [Sentence(f"{estimate_text(species.total)}.", lead), *doubts[species.name]]
    if (further := _further_figures(report, quantities)).rows:
        blocks.append(further)
    if caution := unseen_bias_text(report):
        blocks.append(Sentence(caution))
    particulars = Facts([[label, text] for label, text in _particulars(report) if text])
    return Section("summary", "Summary", blocks, [Section("survey", "The survey", [particulars])])


def _introduction(report: SurveyEstimates) -> str:
    data = report.source
    if not data.lifts:
        return "Nothing has been fished yet. The estimates appear once a lift is entered."
    if not report.species:
        which = " of a target species" if data.bycatch else ""
        return f"No fish{which} were caught in this survey, {_dates(data)}."
    return (
        f"Numbers of fish, {_dates(data)}, with {percent(data.level)} limits under the "
        f"{Convention(data.convention).label} convention."
    )


def _totals(report: SurveyEstimates, doubts: dict[str, list[Notice]]) -> Table:
    columns = [
        Column("species", "Species", "text"),
        *result_columns(report.data.level),
        Column("sizes", "Sizes covered", "text"),
        Column("warnings", "Warnings", "text"),
    ]
    rows = []
    for species in report.species:
        count = len(doubts[species.name]) + len(doubts[""])
        caution = f"△ {count}" if count else ""
        rows.append([species.name, *result_cells(species.total), species.sizes_label, caution])
    note = "A total covers only the sizes named. The minimum is the fish known to be there."
    return Table("totals", "Population by species", columns, rows, note)


def _modern_totals(report: SurveyEstimates) -> Table:
    columns = [Column("species", "Species", "text"), *result_columns(report.data.level)]
    rows: list[list[Cell]] = [
        [name, *result_cells(total)]
        for name, total in report.modern_totals.items()
        if total.estimate is not None
    ]
    note = (
        "The manual's figures match earlier surveys. These limits hold the true number more often."
    )
    return Table("modern-totals", "The same fish under the modern convention", columns, rows, note)


def _further_figures(report: SurveyEstimates, quantities: Quantities) -> Table:
    columns = [Column("species", "Species", "text"), *quantity_columns(report.data.level)]
    rows: list[list[Cell]] = []
    for species, amounts in zip(report.species, quantities.species, strict=True):
        for above in species.above:
            # Whole fish, in a column whose densities need decimals.
            fish = (
                None if n is None else int(n + 0.5)
                for n in (above.result.estimate, above.result.lower, above.result.upper)
            )
            rows.append([species.name, f"Fish of {above.label}", *fish])
        # The first of each is in the place's own units.
        for quantity in (*amounts.density[:1], *amounts.biomass[:1]):
            if quantity.amount.estimate is not None:
                rows.append([species.name, *quantity_cells(quantity)])
    return Table("further-figures", "Further figures", columns, rows)


def _dates(data: SurveyData) -> str:
    dates = sorted({lift.day.date for lift in data.lifts})
    return " to ".join(dict.fromkeys(map(long_date, dates[:1] + dates[-1:])))


def _particulars(report: SurveyEstimates) -> Iterator[tuple[str, str]]:
    data, census = report.source, report.census
    used = set[str]().union(*census.marks_given.values(), *map(split_marks, census.marks_seen))
    days = len({lift.day.date for lift in data.lifts})
    fished = f"{plural(days, 'day', 'days')}, {plural(len(data.lifts), 'lift', 'lifts')}"
    yield "Place", _place(data)
    yield "Dates", f"{_dates(data)} ({fished})" if days else "None yet"
    yield "Design", Design(data.design).label
    yield "Gear", _gear(data) or ("Not recorded" if days else "")
    marks = [mark for mark in data.marks if mark.code in used]
    yield (
        "Marks",
        ", ".join(f"{m.code} ({m.description})" if m.description else m.code for m in marks),
    )
    yield "Size groups", f"{data.size_width:g} {data.length_unit} wide, named by the lower bound"
    yield "Convention", f"{Convention(data.convention).label}, {percent(data.level)} limits"
    yield "Notes", data.notes


def _place(data: SurveyData) -> str:
    measures, sizes = data.measures, []
    if measures.metres:
        unit = "m" if measures.metric else "ft"
        sizes.append(f"{figure(measures.metres / METRES[unit])} {unit} long")
    if measures.square_metres:
        unit, name = ("ha", "ha") if measures.metric else ("acre", "acres")
        sizes.append(f"{figure(measures.square_metres / SQUARE_METRES[unit])} {name}")
    return ", ".join(filter(None, (data.site, data.section, *sizes, measures.habitat)))


def _gear(data: SurveyData) -> str:
    efforts: dict[tuple[str, str], float] = {}
    for lift in data.lifts:
        if lift.gear:
            key = lift.gear, lift.effort_unit
            efforts[key] = efforts.get(key, 0) + (lift.effort or 0)
    return ", ".join(
        f"{gear} ({effort_text(effort, unit)})" if effort and unit else gear
        for (gear, unit), effort in efforts.items()
    )
