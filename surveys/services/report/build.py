"""A report's document and its full JSON."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from surveys import __version__
from surveys.services.analysis.assumptions import Check, run_checks
from surveys.services.analysis.density import Quantities, estimate_quantities
from surveys.services.analysis.estimate_survey import (
    SurveyEstimates,
    report_as_dict,
    total_with_warnings,
)
from surveys.services.analysis.stock import SurveyStock
from surveys.services.analysis.strata import SpeciesEstimates
from surveys.services.analysis.tag_models import fit_tag_models
from surveys.services.analysis.unseen_bias import unseen_bias_text
from surveys.services.calculator.saved import Calculation
from surveys.services.report.blocks import Block, Document, Figure, Notice, Section, Sentence, Table
from surveys.services.report.sections import catches, size_model, strata
from surveys.services.report.sections.calculations import calculations_section
from surveys.services.report.sections.decisions import decisions_section
from surveys.services.report.sections.density import density_blocks
from surveys.services.report.sections.estimate_by_day import running_table
from surveys.services.report.sections.methods import assumptions_section, species_methods
from surveys.services.report.sections.plots import (
    abundance_plot,
    length_plot,
    running_plot,
    stratum_plot,
)
from surveys.services.report.sections.stock import stock_plots, stock_sentences, stock_tables
from surveys.services.report.sections.summary import summary_section
from surveys.services.report.sections.tag_models import tag_models_table
from surveys.services.report.sections.warnings import checks_table, notices_by_species
from surveys.services.report.sections.years import YearTotal, years_section
from surveys.services.survey_data.size_groups import plain_number


def build_document(
    report: SurveyEstimates,
    *,
    species: str | None = None,
    calculations: Sequence[Calculation] = (),
    years: Sequence[Mapping[str, YearTotal]] = (),
) -> Document:
    """Return the report as a document.

    With `species`, only its detail is built, or the first one's if there is no such species.
    """
    data = report.data
    shown = report.species
    if species is not None:
        shown = [each for each in shown if each.name == species] or shown[:1]
    checks, quantities = run_checks(report), estimate_quantities(report)
    notices = notices_by_species(report, checks, quantities)
    tables, plots = _tables_and_plots(report, shown, quantities, years)
    methods = [species_methods(report, each) for each in shown]
    used = [stratum.estimates.chosen for each in report.species for stratum in each.strata]
    used += (
        ["total"]
        if any(len(each.strata) > max(len(each.modelled), 1) for each in report.species)
        else []
    )
    sources = assumptions_section([*used, *(saved.method for saved in calculations)])
    if any(each.model for each in report.species):
        sources.blocks.insert(0, size_model.explanation(report))
    sections = [
        summary_section(report, notices, quantities),
        Section("tables", "Tables", catches.catch_tables(report), tables),
        Section("plots", "Plots", [], plots),
        *([calculations_section(calculations)] if calculations else []),
        Section(
            "methods",
            "Methods",
            [],
            [*decisions_section(report), *methods, *([sources] if sources.blocks else [])],
        ),
        _warnings(notices, shown, checks),
    ]
    return Document(
        place=data.place_label,
        survey=data.name,
        software=f"fishtally {__version__}",
        simulated=data.simulated,
        species=[each.name for each in report.species],
        sections=[section for section in sections if section.blocks or section.sections],
    )


def labelled_report(report: SurveyEstimates) -> dict[str, Any]:
    """Return the estimates of `report_json`, without the cost of its checks and quantities."""
    figures = report_as_dict(report)
    for species, entry in zip(report.species, figures["species"], strict=True):
        entry["sizes_label"] = species.sizes_label
        for stratum, part in zip(species.strata, entry["strata"], strict=True):
            part["label"] = stratum.label
        entry["total"] = total_with_warnings(entry)
    return figures


def report_json(report: SurveyEstimates) -> dict[str, Any]:
    """All that the API and `fishtally estimate --format json` give of a survey."""
    figures, tagged = labelled_report(report), fit_tag_models(report)
    stocks = SurveyStock(report)
    for species, entry in zip(report.species, figures["species"], strict=True):
        modern = report.modern_totals.get(species.name)
        entry["modern_total"] = modern and modern.as_dict()
        models = tagged.get(species.name)
        entry["tag_models"] = models and models.as_dict()
        entry["by_size"] = [
            {"size": plain_number(each.size), "result": each.result.as_dict()}
            for each in species.by_size()
        ]
        entry["stock"] = stocks.of(species).as_dict()
    figures["caution"] = unseen_bias_text(report) or None
    figures["checks"] = [check.as_dict() for check in run_checks(report)]
    return figures | {"quantities": estimate_quantities(report).as_dict()}


def _tables_and_plots(
    report: SurveyEstimates,
    shown: list[SpeciesEstimates],
    quantities: Quantities,
    years: Sequence[Mapping[str, YearTotal]],
) -> tuple[list[Section], list[Section]]:
    efforts = catches.effort_tables(report, [species.name for species in shown])
    amounts = {species.name: species for species in quantities.species}
    tagged = fit_tag_models(report, [species.name for species in shown])
    stocks = SurveyStock(report)
    table_parts: list[Section] = []
    plot_parts: list[Section] = []
    for species in shown:
        name, stock = species.name, stocks.of(species)
        running, lengths = (running_table(report, species), catches.length_table(report, name))
        density = density_blocks(quantities, amounts[name])
        tables = [
            *strata.estimate_tables(report, species),
            size_model.by_size_table(report, species),
            tag_models_table(tagged.get(name), report.data.level),
            *density,
            running,
            lengths,
            size_model.catchability_table(report, species),
            efforts[name],
            *stock_sentences(stock),
            *stock_tables(stock),
        ]
        plots = [
            running_plot(running) if running else None,
            abundance_plot(report, species),
            size_model.catchability_plot(report, species),
            length_plot(lengths),
            *stock_plots(stock),
            *(stratum_plot(species, stratum) for stratum in species.strata),
        ]
        table_parts += _part(
            name, [t for t in tables if t and (not isinstance(t, Table) or t.rows)]
        )
        plot_parts += _part(name, [Figure(plot) for plot in plots if plot])
        plot_parts += years_section(name, (year[name] for year in years if name in year))
    return table_parts, plot_parts


def _part(species: str, blocks: Sequence[Block]) -> Iterator[Section]:
    if blocks:
        yield Section("species", species, list(blocks), species=species)


def _warnings(
    notices: dict[str, list[Notice]], shown: list[SpeciesEstimates], checks: list[Check]
) -> Section:
    parts = [part for species in shown for part in _part(species.name, notices[species.name])]
    general: list[Block] = [*notices[""]] if notices[""] or parts else [Sentence("None.")]
    if checks:
        parts.append(Section("checks", "Checks of the assumptions", [checks_table(checks)]))
    return Section("warnings", "Warnings and notes", general, parts)
