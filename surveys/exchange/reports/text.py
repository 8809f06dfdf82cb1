"""A report, or a summary of many, as plain text for a terminal or a printer."""

import textwrap
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from estimators import Flag, Result
from surveys.models import Convention, Design
from surveys.services.analysis.assumptions import run_checks
from surveys.services.analysis.designs.open_population import OpenPopulation
from surveys.services.analysis.estimate_survey import SurveyEstimates
from surveys.services.analysis.ledger import Ledger
from surveys.services.analysis.stock import SurveyStock
from surveys.services.analysis.strata import SpeciesEstimates, StratumEstimates
from surveys.services.analysis.tag_models import TagModels, fit_tag_models
from surveys.services.analysis.unseen_bias import unseen_bias_text
from surveys.services.report.sections import tag_models
from surveys.services.report.sections.stock import stock_sentences
from surveys.services.survey_data.designs import Traits
from surveys.services.survey_data.formatting import (
    estimate_text,
    limits_text,
    method_title,
    percent,
    whole,
)
from surveys.services.survey_data.types import WRITTEN_PARTS

WIDTH = 96
INDENT = "  "


def summary_text(reports: Sequence[SurveyEstimates]) -> str:
    header = ["Site", "Section", "Survey", "Species", "Caught", "Estimate", "Limits"]
    rows, warnings = [header], ["Warnings"]
    for row in summary_rows(reports):
        total = row.total
        estimated = total is not None and total.estimate is not None
        figures = [whole(total.estimate), limits_text(total)] if total and estimated else ["–", ""]
        survey = f"{row.survey} (as of {row.occasion})" if row.occasion else row.survey
        rows.append([row.site, row.section, survey, row.species, whole(row.caught), *figures])
        warnings.append(", ".join(row.warnings))
    table = zip(_aligned(rows, text_columns=4), warnings, strict=True)
    title = f"Summary of {len(reports):,} surveys"
    lines = [title, "=" * len(title), *(f"{left}  {right}".rstrip() for left, right in table)]
    return "\n".join(lines) + "\n"


def report_text(report: SurveyEstimates) -> str:
    data = report.data
    title = f"{data.place_label}: {data.name}"
    dates = sorted({day.date.isoformat() for day in data.days})
    facts = [
        f"{Design(data.design).label} survey",
        " to ".join(dict.fromkeys(dates[:1] + dates[-1:])),
        f"{Convention(data.convention).label} convention",
        f"{percent(data.level)} limits",
    ]
    lines = [title, "=" * len(title), ", ".join(filter(None, facts))]
    if _always_shows_marks(data.traits):
        lines.append("M marked fish at large, U unmarked fish caught, R recaptured, C = U + R")
    lines += _wrapped(data.notes, "")
    lines += _flags(report.flags, "")
    tagged, stocks = fit_tag_models(report), SurveyStock(report)
    for species in report.species:
        for stratum in species.strata:
            lines += ["", f"{species.name}, {stratum.label}", *_stratum(stratum, report)]
        lines += ["", *_total(species, report)]
        if findings := stock_sentences(stocks.of(species)):
            lines += (
                line for each in findings for line in _wrapped(f"{each.lead}: {each.text}", INDENT)
            )
            lines += _flags(stocks.of(species).flags, INDENT)
        if models := tagged.get(species.name):
            lines += ["", *_tag_models(models)]
    if not report.species:
        lines += ["", "No fish were caught."]
    for check in run_checks(report):
        if check.remedy:
            finding = f"{check.severity.capitalize()}: {check.message} {check.remedy}"
            lines += ["", *_wrapped(finding, "")]
    if caution := unseen_bias_text(report):
        lines += ["", *_wrapped(caution, "")]
    for name in WRITTEN_PARTS:
        if text := getattr(report.source, name):
            lines += ["", name.capitalize()]
            lines += (
                line for typed in text.splitlines() for line in textwrap.wrap(typed, WIDTH) or [""]
            )
    return "\n".join(lines) + "\n"


def _stratum(stratum: StratumEstimates, report: SurveyEstimates) -> Iterator[str]:
    estimates, ledger = stratum.estimates, stratum.ledger
    if len({group.size for group in stratum.groups}) > 1:
        yield f"{INDENT}These size groups are pooled, having too few data apart."
    yield from _ledger(ledger, report.data.traits)
    losses = {
        "Dead or kept": ledger.total.unmarked_dead + ledger.total.recaptured_dead,
        "Marked fish lost": ledger.lost,
    }
    counts = "".join(f"{name}: {number:,}. " for name, number in losses.items() if number)
    yield f"{INDENT}{counts}Minimum population: {whole(report.estimator.minimum(ledger))}."
    yield ""
    titles = {method: method_title(method) for method in estimates.by_method}
    widest = max(map(len, titles.values()))
    shown: set[Flag] = set()
    for method in sorted(titles, key=lambda method: method != estimates.chosen):
        result = estimates.by_method[method]
        chosen = "  <- chosen" if method == estimates.chosen and len(titles) > 1 else ""
        yield f"{INDENT}{titles[method]:{widest}}  {estimate_text(result)}{chosen}"
        yield from _flags((flag for flag in result.flags if flag not in shown), INDENT * 2)
        shown.update(result.flags)
    yield from _wrapped(f"Why {titles[estimates.chosen]}: {estimates.reason}", INDENT)


def _always_shows_marks(traits: Traits) -> bool:
    return traits.gives_estimate and not traits.has_passes


def _ledger(ledger: Ledger, traits: Traits) -> Iterator[str]:
    marks = _always_shows_marks(traits) or any(
        entry.marked or entry.haul.recaptured for entry in ledger.entries
    )
    rows = [["Date", "Period", "Pass", *(["M", "U", "R", "C"] if marks else ["Caught"])]]
    for entry in ledger.entries:
        when, haul = entry.occasion, entry.haul
        counts = [entry.marked, haul.unmarked, haul.recaptured] if marks else []
        labels = [when.date.isoformat(), when.period, str(when.pass_number or "")]
        rows.append([*labels, *map(whole, [*counts, haul.caught])])
    total = ledger.total
    sums = ["", whole(total.unmarked), whole(total.recaptured)] if marks else []
    rows.append(["Total", "", "", *sums, whole(total.caught)])
    return _aligned(rows, text_columns=2)


def _aligned(rows: Sequence[Sequence[str]], *, text_columns: int) -> Iterator[str]:
    """Text to the left and figures to the right. A column with only a heading is left out."""
    columns = []
    for index, cells in enumerate(zip(*rows, strict=True)):
        if any(cells[1:]):
            pad = str.ljust if index < text_columns else str.rjust
            columns.append([pad(cell, max(4, *map(len, cells))) for cell in cells])
    return (INDENT + "  ".join(cells) for cells in zip(*columns, strict=True))


def _total(species: SpeciesEstimates, report: SurveyEstimates) -> Iterator[str]:
    yield f"{species.name}, total ({species.sizes_label}): {estimate_text(species.total)}"
    shown = {flag for stratum in species.strata for flag in stratum.result.flags}
    yield from _flags((flag for flag in species.total.flags if flag not in shown), INDENT)
    if (modern := report.modern_totals.get(species.name)) and modern.estimate is not None:
        yield f"{INDENT}Under the modern convention: {estimate_text(modern)}"
    for above in species.above:
        yield f"{INDENT}{above.label}: {estimate_text(above.result)}"
        yield from _flags((flag for flag in above.result.flags if flag not in shown), INDENT * 2)
    if species.model:
        rows = [
            [f"{each.size:g} {report.data.length_unit}", estimate_text(each.result)]
            for each in species.by_size()
        ]
        yield from _aligned([["Size group", "Fish"], *rows], text_columns=2)


def _tag_models(models: TagModels) -> Iterator[str]:
    rows = [
        [title, estimate_text(result), remark, "" if aic is None else f"{aic:.1f}"]
        for title, result, aic, remark in tag_models.tag_model_rows(models)
    ]
    yield tag_models.TITLE
    header = ["Model", "Estimate", "Remark", "AIC above the best"]
    yield from map(str.rstrip, _aligned([header, *rows], text_columns=3))
    yield from _wrapped(tag_models.tag_models_note(models), INDENT)


def _flags(flags: Iterable[Flag], indent: str) -> Iterator[str]:
    for flag in flags:
        yield from _wrapped(f"{flag.severity.capitalize()}: {flag.message}", indent)


def _wrapped(text: str, indent: str) -> list[str]:
    return textwrap.wrap(text, WIDTH, initial_indent=indent, subsequent_indent=indent + INDENT)


class SummaryRow(NamedTuple):
    site: str
    section: str
    survey: str
    design: str
    species: str
    # Every capture, recaptures too.
    caught: int
    # The species' total. None for a survey that names no species.
    total: Result | None
    # The codes of the flags that are more than notes.
    warnings: tuple[str, ...]
    # For an open population, the occasion that the estimate is of.
    occasion: str = ""


def summary_rows(reports: Iterable[SurveyEstimates]) -> list[SummaryRow]:
    rows = []
    for report in reports:
        data = report.data
        survey = data.site_label, data.section or "", data.name, data.design
        occasion = _occasion(report)
        for species in report.species:
            results = [species.total, *(stratum.result for stratum in species.strata)]
            flags = [*report.flags, *(flag for result in results for flag in result.flags)]
            codes = dict.fromkeys(flag.code for flag in flags if flag.severity != "note")
            caught = sum(stratum.ledger.total.caught for stratum in species.strata)
            figures = caught, species.total, tuple(codes)
            rows.append(SummaryRow(*survey, species.name, *figures, occasion))
        if not report.species:
            rows.append(SummaryRow(*survey, "", 0, None, ()))
    return rows


def _occasion(report: SurveyEstimates) -> str:
    estimator = report.estimator
    occasion = estimator.reported_occasion() if isinstance(estimator, OpenPopulation) else None
    return occasion.label if occasion else ""
