"""All that a reviewer needs to check the brief: tables, plots of the fit, methods and warnings."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from surveys.services.analysis.assumptions import Check
from surveys.services.analysis.density import Quantities
from surveys.services.analysis.estimate_survey import SurveyEstimates
from surveys.services.analysis.stock import SpeciesStock
from surveys.services.analysis.tag_models import fit_tag_models
from surveys.services.calculator.saved import Calculation
from surveys.services.report.blocks import Block, Figure, Notice, Section, Sentence, Table
from surveys.services.report.sections import catches, plots, size_model, strata
from surveys.services.report.sections.calculations import calculations_section
from surveys.services.report.sections.decisions import decisions_section
from surveys.services.report.sections.density import density_blocks
from surveys.services.report.sections.estimate_by_day import running_table
from surveys.services.report.sections.methods import assumptions_section, species_methods
from surveys.services.report.sections.stock import catch_curve_plot, stock_tables
from surveys.services.report.sections.tag_models import tag_models_table
from surveys.services.report.sections.totals import total_tables
from surveys.services.report.sections.warnings import checks_table
from surveys.services.report.sections.years import History, Measure, years_section


def appendix_sections(
    report: SurveyEstimates,
    stocks: Sequence[SpeciesStock],
    *,
    quantities: Quantities,
    checks: list[Check],
    notices: dict[str, list[Notice]],
    calculations: Sequence[Calculation],
    histories: Mapping[Measure, History],
) -> list[Section]:
    """Return the appendix, with the detail of the species whose `stocks` are given."""
    tables, figures = _tables_and_plots(report, stocks, quantities, histories)
    overall = [*total_tables(report, notices, quantities), *catches.catch_tables(report)]
    methods = [species_methods(report, stock.species) for stock in stocks]
    methods = [*decisions_section(report), *methods, *_sources(report, calculations)]
    sections = [
        Section("tables", "Tables", overall, tables),
        Section("plots", "Plots", [], figures),
        *([calculations_section(calculations)] if calculations else []),
        Section("methods", "Methods", [], methods),
        _warnings(notices, stocks, checks),
    ]
    return [replace(each, appendix=True) for each in sections if each.blocks or each.sections]


def _sources(report: SurveyEstimates, calculations: Sequence[Calculation]) -> Iterator[Section]:
    used = [stratum.estimates.chosen for each in report.species for stratum in each.strata]
    if any(len(each.strata) > max(len(each.modelled), 1) for each in report.species):
        used.append("total")
    sources = assumptions_section([*used, *(saved.method for saved in calculations)])
    if any(each.model for each in report.species):
        sources.blocks.insert(0, size_model.explanation(report))
    if sources.blocks:
        yield sources


def _tables_and_plots(
    report: SurveyEstimates,
    stocks: Sequence[SpeciesStock],
    quantities: Quantities,
    histories: Mapping[Measure, History],
) -> tuple[list[Section], list[Section]]:
    names = [stock.species.name for stock in stocks]
    efforts, tagged = catches.effort_tables(report, names), fit_tag_models(report, names)
    amounts = {species.name: species for species in quantities.species}
    table_parts: list[Section] = []
    plot_parts: list[Section] = []
    for name, stock in zip(names, stocks, strict=True):
        species = stock.species
        running, lengths = running_table(report, species), catches.length_table(report, name)
        tables = [
            *strata.estimate_tables(report, species),
            size_model.by_size_table(report, species),
            tag_models_table(tagged.get(name), report.data.level),
            *density_blocks(quantities, amounts[name]),
            running,
            lengths,
            size_model.catchability_table(report, species),
            efforts[name],
            *stock_tables(stock),
        ]
        abundance = plots.abundance_plot(report, species)
        drawn = [
            plots.running_plot(running) if running else None,
            # With several bars it is in the brief.
            None if abundance and plots.has_several_points(abundance) else abundance,
            size_model.catchability_plot(report, species),
            plots.length_plot(lengths),
            catch_curve_plot(stock),
            *plots.stratum_plots(species),
        ]
        table_parts += _part(
            name, [t for t in tables if t and (not isinstance(t, Table) or t.rows)]
        )
        for measure, history in histories.items():
            table_parts += years_section(measure, name, history.get(name, []))
        plot_parts += _part(name, [Figure(plot) for plot in drawn if plot])
    return table_parts, plot_parts


def _part(species: str, blocks: Sequence[Block]) -> Iterator[Section]:
    if blocks:
        yield Section("species", species, list(blocks), species=species)


def _warnings(
    notices: dict[str, list[Notice]], stocks: Sequence[SpeciesStock], checks: list[Check]
) -> Section:
    names = (stock.species.name for stock in stocks)
    parts = [part for name in names for part in _part(name, notices[name])]
    general: list[Block] = [*notices[""]] if notices[""] or parts else [Sentence("None.")]
    if checks:
        parts.append(Section("checks", "Checks of the assumptions", [checks_table(checks)]))
    return Section("warnings", "Warnings and notes", general, parts)
