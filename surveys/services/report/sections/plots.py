"""A species' plots. Most are drawn from a table of the report, so the two cannot differ."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, Literal

import estimators
from estimators import Plot, Result, Series
from estimators.distributions import binomial_limits
from surveys.services.analysis.estimate_survey import SurveyEstimates
from surveys.services.analysis.size_model.model import SIZE_MODEL
from surveys.services.analysis.strata import SpeciesEstimates, StratumEstimates, stratum_label
from surveys.services.report.blocks import Table
from surveys.services.survey_data.types import Group

POPULATION = "Population (fish)"
# Their own plots show only the likelihood or the running estimate.
_FAMILIES_WITH_MARKS = {estimators.METHODS[name].family for name in ("ricker", "schnabel")}


def estimate_series(
    label: str, kind: Literal["points", "bars"], rows: list[dict[str, Any]], x: str
) -> Series:
    """Return the rows' estimates, with their limits, as a series to plot."""
    columns = (tuple(row[key] for row in rows) for key in (x, "estimate", "lower", "upper"))
    return Series(label, kind, *columns)


def running_plot(table: Table) -> Plot:
    series = estimate_series("Estimate so far", "points", table.records(), "occasion")
    x_label = "Pass" if table.columns[0].heading == "Pass" else "Sampling occasion"
    return Plot(table.title, x_label, POPULATION, (series,), table.note)


def length_plot(table: Table) -> Plot | None:
    rows: list[dict[str, Any]] = table.records()
    sizes = tuple(row["size"] for row in rows)
    keys = ("unmarked", "recaptured") if any(row["recaptured"] for row in rows) else ("caught",)
    series = tuple(
        Series(key.capitalize(), "bars", sizes, tuple(row[key] for row in rows)) for key in keys
    )
    caption = "The catch shows what the gear takes as well as what is there."
    if len(series) > 1:
        caption += " Recaptures should have about the same shape as the unmarked fish."
    x_label = table.columns[0].heading
    return Plot(table.title, x_label, "Catch (fish)", series, caption) if rows else None


def has_several_points(plot: Plot) -> bool:
    return sum(len(series.x) for series in plot.series) > 1


def stratum_plots(species: SpeciesEstimates) -> Iterator[Plot]:
    """Yield the picture by which each stratum's method is judged. A caption is given once."""
    said = set()
    for stratum in species.strata:
        method = estimators.METHODS.get(stratum.result.method)
        by_marks = method is not None and method.family in _FAMILIES_WITH_MARKS
        if plot := _marked_share(stratum) if by_marks else estimators.plot(stratum.result):
            title = f"{plot.title}, {stratum.label}" if len(species.strata) > 1 else plot.title
            yield replace(plot, title=title, caption="" if plot.caption in said else plot.caption)
            said.add(plot.caption)


def _marked_share(stratum: StratumEstimates) -> Plot | None:
    result = stratum.result
    entries = [entry for entry in stratum.ledger.entries if entry.haul.caught]
    most = max((entry.marked for entry in entries), default=0)
    if not most:
        return None
    limits = [binomial_limits(e.haul.recaptured, e.haul.caught, result.level) for e in entries]
    shares = tuple(entry.haul.recaptured / entry.haul.caught for entry in entries)
    marked = tuple(entry.marked for entry in entries)
    series = [Series("Occasions", "points", marked, shares, *zip(*limits, strict=True))]
    caption = "There is no estimate to set the points against."
    if result.estimate:
        series.append(Series("Expected, M/N", "line", (0, most), (0, most / result.estimate)))
        caption = "Points that bend below the line mean that fish are coming in or marks are lost."
    x_label, y_label = "Marked fish at large (M)", "Share of the catch marked (R/C)"
    return Plot("R/C against M", x_label, y_label, tuple(series), caption)


def abundance_plot(report: SurveyEstimates, species: SpeciesEstimates) -> Plot | None:
    by_sex: dict[str, list[dict[str, Any]]] = {}
    pooled, missing = [], []
    for groups, label, result in _by_size(report, species):
        sizes = [group.size for group in groups if group.size is not None]
        if not sizes or result.estimate is None:
            missing.append(label)
            continue
        pooled += [label] if len(sizes) > 1 else []
        row = {key: getattr(result, key) for key in ("estimate", "lower", "upper")}
        by_sex.setdefault(groups[0].sex, []).append(row | {"size": (sizes[0] + sizes[-1]) / 2})
    names = {"F": "Females", "M": "Males", "": "Sex unknown" if len(by_sex) > 1 else "Estimate"}
    series = tuple(
        estimate_series(names.get(s, s), "bars", rows, "size") for s, rows in by_sex.items()
    )
    caption = ["Only the sizes that the gear caught can be estimated."]
    if pooled:
        caption.append(f"A pool ({'; '.join(pooled)}) is one bar, at its middle.")
    if missing:
        caption.append(f"No bar can be drawn for: {'; '.join(missing)}.")
    x_label = f"Size group ({report.data.length_unit})"
    plot = Plot("Abundance by size group", x_label, POPULATION, series, " ".join(caption))
    return plot if series else None


def _by_size(
    report: SurveyEstimates, species: SpeciesEstimates
) -> Iterator[tuple[list[Group], str, Result]]:
    for stratum in species.strata:
        if species.model and stratum.estimates.chosen == SIZE_MODEL:
            for group in stratum.groups:
                weights = {group: 1}
                result = species.model.result(weights, species.model.known_sum(weights))
                yield [group], stratum_label([group], report.data), result
        elif stratum.shares:
            yield from (([share.group], share.label, share.result) for share in stratum.shares)
        else:
            yield stratum.groups, stratum.label, stratum.result
