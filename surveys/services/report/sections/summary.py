"""The first page: each species' total, its change since last time, and the particulars."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

from estimators import Result
from estimators.text import figure, plural
from surveys.models import Convention, Design
from surveys.services.analysis.bycatch import count_catch
from surveys.services.analysis.density import Quantities
from surveys.services.analysis.estimate_survey import SurveyEstimates
from surveys.services.analysis.stock import SurveyStock
from surveys.services.analysis.unseen_bias import unseen_bias_text
from surveys.services.report.blocks import (
    Bar,
    BarList,
    Block,
    Cell,
    Column,
    Facts,
    Figure,
    Notice,
    Section,
    Sentence,
    Table,
)
from surveys.services.report.formatting import long_date
from surveys.services.report.sections.catches import has_estimates, number_caught
from surveys.services.report.sections.result_cells import (
    limit_columns,
)
from surveys.services.report.sections.stock import stock_notices
from surveys.services.report.sections.warnings import serious_notices
from surveys.services.survey_data.formatting import effort_text, estimate_text, percent, whole
from surveys.services.survey_data.marks import split_marks
from surveys.services.survey_data.place_size import METRES, SQUARE_METRES
from surveys.services.survey_data.types import SurveyData

# With more species than this, the first page has room for less about each.
_MOST_AT_LENGTH = 6
# Notes that say what a total is of: which occasion, and which lifts.
_SCOPE = ("open_population", "left_out", "recapture_gear")


def summary_section(
    stocks: SurveyStock,
    notices: dict[str, list[Notice]],
    quantities: Quantities,
    changes: Table | None,
) -> Section:
    report = stocks.report
    doubts = {name: serious_notices(found) for name, found in notices.items()}
    blocks: list[Block] = [Sentence(_introduction(report))]
    general = [*doubts[""], *(n for n in notices[""] if n.severity == "note" and n.code in _SCOPE)]
    general = [replace(each, about="whole survey") for each in general]
    if has_estimates(report):
        blocks += [_estimates(report, doubts, quantities), *general, *_estimates_picture(report)]
    elif report.species:
        blocks += [_catches(stocks, doubts), *general, *_catches_picture(report)]
    else:
        blocks += general
    blocks += [changes] if changes else []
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
    opening = f"Numbers of fish, {_dates(data)}."
    if not has_estimates(report):
        opening = (
            f"The catch of {_dates(data)}. The survey shows what the fish are like and how readily "
            "they were caught, and not how many there are."
        )
    return (
        f"{opening} Ranges in brackets and whiskers on the plots are {percent(data.level)} "
        "limits, between which the true figure most likely lies."
    )


def _name_doubts(report: SurveyEstimates, doubts: list[Notice]) -> str:
    if doubts and len(report.species) > _MOST_AT_LENGTH:
        return f"△ {len(doubts)}"
    codes = list(dict.fromkeys(notice.code.replace("_", " ") for notice in doubts))
    more = f" and {len(codes) - 1} more" if len(codes) > 1 else ""
    return f"△ {codes[0]}{more}" if codes else ""


def _point_to_warnings(doubts: dict[str, list[Notice]]) -> Iterator[str]:
    """On a phone the table's last column is out of sight."""
    if names := [name for name, found in doubts.items() if name and found]:
        yield f"△ Read the warnings under {', '.join(names)}."


def _estimates(
    report: SurveyEstimates, doubts: dict[str, list[Notice]], quantities: Quantities
) -> Table:
    # The first density is in the place's own units.
    densities = [next(iter(each.density), None) for each in quantities.species]
    unit = next((density.unit for density in densities if density), "density")
    columns = [
        Column("species", "Species", "text"),
        Column("estimate", "Estimate"),
        *limit_columns(report.data.level),
        Column("modern", "Modern convention", "text"),
        Column("density", unit.capitalize(), "figure"),
        Column("sizes", "Sizes covered", "text"),
        Column("warnings", "Warnings", "text"),
    ]
    rows: list[list[Cell]] = []
    for species, density in zip(report.species, densities, strict=True):
        total, modern = species.total, report.modern_totals.get(species.name)
        beside = estimate_text(modern) if modern and modern.estimate is not None else ""
        figures = [
            total.estimate,
            total.lower,
            total.upper,
            beside,
            density.amount.estimate if density else None,
        ]
        rows.append(
            [
                species.name,
                *figures,
                species.sizes_label,
                _name_doubts(report, doubts[species.name]),
            ]
        )
    notes = [*_point_to_warnings(doubts), "A total covers only the sizes named."]
    if any(row[4] for row in rows):
        notes.append(
            "The manual's figures match earlier surveys. The modern limits hold the true number "
            "more often."
        )
    return Table("overview", "Estimates", columns, rows, " ".join(notes))


def _estimate_bar(label: str, total: Result) -> Bar:
    return Bar(label, total.estimate, total.lower, total.upper, estimate_text(total))


def _estimates_picture(report: SurveyEstimates) -> Iterator[Figure]:
    title = "Number of fish"
    if len(report.species) > 1:
        ranked = sorted(report.species, key=lambda each: -(each.total.estimate or 0))
        bars = [_estimate_bar(each.name, each.total) for each in ranked[:_MOST_AT_LENGTH]]
        title += f", the {len(bars)} most numerous species" if len(bars) < len(ranked) else ""
    else:
        [only] = report.species
        known = only.total.minimum
        bars = [Bar("Known to be there", known, None, None, whole(known))]
        bars.append(_estimate_bar("Estimate", only.total))
        if (modern := report.modern_totals.get(only.name)) and modern.estimate is not None:
            bars.append(_estimate_bar("Modern convention", modern))
    yield Figure(BarList(title, bars))


def _catches(stocks: SurveyStock, doubts: dict[str, list[Notice]]) -> Table:
    columns = [
        Column("species", "Species", "text"),
        Column("caught", "Caught"),
        Column("sizes", "Sizes", "text"),
        Column("psd", "Size structure (PSD)"),
        Column("relative_weight", "Condition (Wr)"),
        Column("warnings", "Warnings", "text"),
    ]
    rows: list[list[Cell]] = []
    doubts = dict(doubts)
    for species in stocks.report.species:
        stock = stocks.of(species)
        doubts[species.name] = [
            *doubts[species.name],
            *serious_notices(stock_notices(stock.condition_flags())),
        ]
        psd = stock.psd.at_least.get("quality") if stock.psd else None
        weight = stock.condition.overall if stock.condition else None
        figures = [psd.estimate if psd else None, weight[0].estimate if weight else None]
        rows.append(
            [
                species.name,
                number_caught(species),
                species.sizes_label,
                *figures,
                _name_doubts(stocks.report, doubts[species.name]),
            ]
        )
    meanings = {
        3: "PSD is the percentage of stock-length fish that reach quality length.",
        4: "Wr is weight as a percentage of the standard for that length.",
    }
    note = " ".join(
        text for index, text in meanings.items() if any(row[index] is not None for row in rows)
    )
    note = " ".join([*_point_to_warnings(doubts), note])
    return Table("catch-overview", "The catch", columns, rows, note.strip())


def _catches_picture(report: SurveyEstimates) -> Iterator[Figure]:
    caught = Counter({species.name: number_caught(species) for species in report.species})
    if len(caught) > 1 and (total := caught.total()):
        bars = [Bar(name, n, None, None, f"{n / total:.0%}") for name, n in caught.most_common()]
        which = " of target species" if report.source.bycatch else ""
        yield Figure(BarList(f"Share of the catch{which}", bars))


def _dates(data: SurveyData) -> str:
    dates = sorted({lift.day.date for lift in data.lifts})
    return " to ".join(dict.fromkeys(map(long_date, dates[:1] + dates[-1:])))


def _particulars(report: SurveyEstimates) -> Iterator[tuple[str, str]]:
    data, census = report.source, report.census
    used = set[str]().union(*census.marks_given.values(), *map(split_marks, census.marks_seen))
    days = len({lift.day.date for lift in data.lifts})
    lifts = plural(
        len(data.lifts), *(("pass", "passes") if data.traits.has_passes else ("lift", "lifts"))
    )
    fished = f"{plural(days, 'day', 'days')}, {lifts}"
    yield "Place", _place(data)
    yield "Dates", f"{_dates(data)} ({fished})" if days else "None yet"
    yield "Design", Design(data.design).label
    yield "Gear", _gear(data) or ("Not recorded" if days else "")
    marks = [mark for mark in data.marks if mark.code in used]
    yield (
        "Marks",
        ", ".join(f"{m.code} ({m.description})" if m.description else m.code for m in marks),
    )
    others = sorted(count_catch(data, sorted(data.bycatch)), key=lambda each: -each.caught)
    yield "Also caught", ", ".join(f"{e.species} ({e.caught:,})" for e in others if e.caught)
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
    return ", ".join(filter(None, (data.place_label, *sizes, measures.habitat)))


def _gear(data: SurveyData) -> str:
    efforts: dict[tuple[str, str], list[float | None]] = {}
    for lift in data.lifts:
        if lift.gear:
            efforts.setdefault((lift.gear, lift.effort_unit), []).append(lift.effort)
    texts = []
    for (gear, unit), own in efforts.items():
        known = [effort for effort in own if effort]
        part = f", known for {len(known)} of {len(own)} lifts" if len(known) < len(own) else ""
        texts.append(f"{gear} ({effort_text(sum(known), unit)}{part})" if known and unit else gear)
    return ", ".join(texts)
