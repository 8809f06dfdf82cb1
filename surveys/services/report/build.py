"""A report's document and its full JSON."""

from collections.abc import Sequence
from typing import Any

from surveys import __version__
from surveys.services.analysis.assumptions import run_checks
from surveys.services.analysis.density import estimate_quantities
from surveys.services.analysis.estimate_survey import (
    SurveyEstimates,
    report_as_dict,
    total_with_warnings,
)
from surveys.services.analysis.stock import SurveyStock
from surveys.services.analysis.tag_models import fit_tag_models
from surveys.services.analysis.unseen_bias import unseen_bias_text
from surveys.services.calculator.saved import Calculation
from surveys.services.report.blocks import Document, Section
from surveys.services.report.sections import years
from surveys.services.report.sections.appendix import appendix_sections
from surveys.services.report.sections.catches import has_estimates
from surveys.services.report.sections.discussion import written_sections
from surveys.services.report.sections.species_page import species_page
from surveys.services.report.sections.summary import summary_section
from surveys.services.report.sections.warnings import notices_by_species
from surveys.services.survey_data.size_groups import plain_number
from surveys.services.survey_data.types import WRITTEN_PARTS


def build_document(
    report: SurveyEstimates,
    *,
    species: str | None = None,
    calculations: Sequence[Calculation] = (),
    other_surveys: Sequence[years.SurveyOutline] = (),
    agency: str = "",
    brief: bool = False,
) -> Document:
    """Return the report as a document, which has no appendix if it is `brief`.

    With `species`, only its detail is built, or the first one's if there is no such species.
    """
    data, shown = report.data, report.species
    if species is not None:
        shown = [each for each in shown if each.name == species] or shown[:1]
    checks, quantities, stocks = (
        run_checks(report),
        estimate_quantities(report),
        SurveyStock(report),
    )
    notices = notices_by_species(report, checks, quantities)
    histories = years.place_histories(report, other_surveys)
    measure = years.TOTALS if has_estimates(report) else years.RATES
    history, amounts = histories[measure], {each.name: each for each in quantities.species}
    pages = [
        species_page(
            stocks.of(each),
            amounts[each.name],
            notices[each.name],
            years.years_figure(measure, history.get(each.name, [])),
        )
        for each in shown
    ]
    sections = [
        summary_section(stocks, notices, quantities, years.changes_table(measure, history)),
        *([Section("stocks", "", [], pages)] if pages else []),
        *written_sections(report.source),
    ]
    if not brief:
        sections += appendix_sections(
            report,
            [stocks.of(each) for each in shown],
            quantities=quantities,
            checks=checks,
            notices=notices,
            calculations=calculations,
            histories=histories,
        )
    return Document(
        place=data.place_label,
        survey=data.name,
        software=f"fishtally {__version__}",
        simulated=data.simulated,
        species=[each.name for each in report.species],
        sections=sections,
        agency=agency,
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
    figures |= {name: getattr(report.source, name) for name in WRITTEN_PARTS}
    figures["caution"] = unseen_bias_text(report) or None
    figures["checks"] = [check.as_dict() for check in run_checks(report)]
    return figures | {"quantities": estimate_quantities(report).as_dict()}
