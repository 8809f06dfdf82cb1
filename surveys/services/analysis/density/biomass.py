"""A species' biomass: each stratum's number of fish times its mean weight."""

import math
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import estimators
from estimators import Flag, Result
from estimators.distributions import t_multiplier
from surveys.services.analysis.density.amounts import Amount
from surveys.services.analysis.density.length_weight import FEWEST_FISH, LengthWeightCurve
from surveys.services.analysis.density.mean_weights import GroupWeight, SpeciesWeights
from surveys.services.analysis.estimate_survey import SurveyEstimates
from surveys.services.analysis.size_model.model import SIZE_MODEL, SpeciesModel
from surveys.services.analysis.strata import SpeciesEstimates, StratumEstimates, stratum_label
from surveys.services.survey_data.types import Group

MOST_OUTLIERS_NAMED = 5
# The curve is trusted this far past the lengths that it was fitted to.
CURVE_REACH = 1.2
NOTABLE_SHARE = 0.1
# The limits carry the curve's error, so its reach is a warning only for most of a biomass.
GRAVE_SHARE = 0.5


class MeanWeight(NamedTuple):
    stratum: str
    # In the survey's weight unit.
    mean: float
    weighed: int
    # "weighed", "curve" or "both".
    source: str


class _Cell(NamedTuple):
    """A size group's part of its stratum."""

    group: Group
    caught: int
    fish: float
    weight: GroupWeight


@dataclass
class Biomass:
    # In the survey's weight unit. None where no stratum has a weight.
    amount: Amount | None = None
    mean_weights: list[MeanWeight] = field(default_factory=list)
    flags: list[Flag] = field(default_factory=list)


def estimate_biomass(
    report: SurveyEstimates, species: SpeciesEstimates, scale: SpeciesWeights
) -> Biomass:
    biomass = Biomass(flags=_outlier_flags(report, scale))
    parts: list[tuple[Result, float]] = []
    all_cells: list[_Cell] = []
    unweighed: list[Group] = []
    variance = 0.0
    modelled: list[_Cell] = []
    for stratum in species.strata:
        model = species.model if stratum.estimates.chosen == SIZE_MODEL else None
        cells, missing, size = _cells(report, stratum, scale, model)
        unweighed += missing
        if not cells:
            continue
        fish = sum(cell.fish for cell in cells)
        mean = sum(cell.fish * cell.weight.mean for cell in cells) / fish
        all_cells += cells
        variance += _variance_within_groups(cells)
        if model:
            modelled += cells
        else:
            parts.append((stratum.result, mean * fish / size))
            variance += _variance_of_shares(cells, fish, mean)
        sources = {"weighed" if cell.weight.leverage is None else "curve" for cell in cells}
        weighed = sum(scale.weighed(cell.group) for cell in cells)
        source = sources.pop() if len(sources) == 1 else "both"
        biomass.mean_weights.append(MeanWeight(stratum.label, mean, weighed, source))
    if species.model and modelled:
        parts.append(_modelled_part(species.model, modelled, species.total))
    if not parts:
        return biomass
    if scale.curve:
        variance += _curve_variance(scale.curve, all_cells)
        biomass.flags += _reach_flags(report, scale.curve, all_cells)
    df = sum(map(scale.weighed, scale.samples)) - 2
    amount = _add_weight_error(
        _weighted_total(parts, species.total), variance, df, species.total.level
    )
    if unweighed:
        amount = amount._replace(upper=None)
        message = (
            f"The biomass leaves out the fish of {_labels_of(unweighed, report)}, since none was "
            "weighed, so it is too low and has no upper limit. Weigh some of them, or enter "
            f"length and weight for {FEWEST_FISH} or more fish of a range of sizes."
        )
        biomass.flags.append(Flag("incomplete_biomass", "warning", message))
    if not report.estimator.by_size:
        message = (
            "Fish are taken to weigh what they did when first caught. They have grown since, so "
            "the biomass is rough and probably too low."
        )
        biomass.flags.append(Flag("weights_at_first_capture", "warning", message))
    biomass.amount = amount
    return biomass


def _labels_of(groups: list[Group], report: SurveyEstimates) -> str:
    return ", ".join(stratum_label([group], report.data) for group in groups)


def _cells(
    report: SurveyEstimates,
    stratum: StratumEstimates,
    scale: SpeciesWeights,
    model: SpeciesModel | None,
) -> tuple[list[_Cell], list[Group], float]:
    """Groups count by the model, or by their share of the catch, never by how many were weighed."""
    hauls = report.census.hauls
    catches = {g: sum(h.unmarked for h in hauls.get(g, {}).values()) for g in stratum.groups}
    if any(share.caught for share in stratum.shares):
        # The biologist has named the gear that takes these sizes alike.
        catches = {share.group: share.caught for share in stratum.shares}
    size = stratum.result.estimate or stratum.result.minimum
    total = sum(catches.values())
    cells, missing = [], []
    for group, caught in catches.items():
        if caught and size:
            if weight := scale.weigh(group, caught):
                fish = model.size_of(group) if model else size * caught / total
                cells.append(_Cell(group, caught, fish, weight))
            else:
                missing.append(group)
    return cells, missing, size


def _modelled_part(model: SpeciesModel, cells: list[_Cell], total: Result) -> tuple[Result, float]:
    """Return the model's biomass in fish of average weight, and that weight."""
    mean = sum(cell.fish * cell.weight.mean for cell in cells) / sum(cell.fish for cell in cells)
    weights = {cell.group: cell.weight.mean / mean for cell in cells}
    return model.result(weights, model.known_sum(weights)), mean


def _variance_within_groups(cells: list[_Cell]) -> float:
    """From having weighed only some of each group's fish."""
    return sum(
        cell.fish * max(cell.fish - cell.weight.fish, 0) * cell.weight.variance / cell.weight.fish
        for cell in cells
    )


def _variance_of_shares(cells: list[_Cell], fish: float, mean: float) -> float:
    """From taking the groups' shares of a pool to be those of its catch."""
    caught = sum(cell.caught for cell in cells)
    between = sum(cell.fish * (cell.weight.mean - mean) ** 2 for cell in cells)
    return between * max(fish - caught, 0) / max(caught - 1, 1)


def _curve_variance(curve: LengthWeightCurve, cells: list[_Cell]) -> float:
    """One curve serves every group, so its error adds up over them and does not average out."""
    mass = tilt = single = 0.0
    for cell in cells:
        if cell.weight.leverage is not None:
            mass += cell.fish * cell.weight.mean
            tilt += cell.fish * cell.weight.mean * cell.weight.leverage
            single += cell.fish * cell.weight.mean**2
    return curve.scatter * (mass**2 / curve.fish + tilt**2 / curve.spread + single)


def _weighted_total(parts: list[tuple[Result, float]], total: Result) -> Amount:
    """Added as strata are, in fish of average weight, since a total's limits count whole fish."""
    sizes = [result.estimate or result.minimum for result, _ in parts]
    unit = sum(size * weight for size, (_, weight) in zip(sizes, parts, strict=True)) / sum(sizes)
    scaled = []
    for result, weight in parts:
        centre = result.details.get("low_bias_estimate")
        details = {} if centre is None else {"low_bias_estimate": centre * weight / unit}
        figures = Amount.of(result).times(weight / unit)._asdict()
        scaled.append(replace(result, details=details, **figures))
    added = estimators.total(scaled, convention=total.convention, level=total.level)
    return Amount.of(added).times(unit)


def _add_weight_error(amount: Amount, variance: float, df: int, level: float) -> Amount:
    """Join the weights' error to each limit's own reach, on a log scale."""
    mass = amount.estimate
    if not mass:
        return amount
    reach = t_multiplier(level, max(df, 2)) * math.sqrt(variance) / mass

    def moved(limit: float | None, sign: int) -> float | None:
        return limit and mass * math.exp(sign * math.hypot(math.log(limit / mass), reach))

    lower = moved(amount.lower, -1)
    se = None if amount.se is None else math.sqrt(amount.se**2 + variance)
    minimum = amount.minimum if lower is None else min(amount.minimum, lower)
    return Amount(mass, se, lower, moved(amount.upper, 1), minimum)


def _outlier_flags(report: SurveyEstimates, scale: SpeciesWeights) -> list[Flag]:
    if not scale.outliers:
        return []
    data, count = report.data, len(scale.outliers)
    named = ", ".join(
        f"{weight:,.10g} {data.weight_unit}"
        + (f" at {length:g} {data.length_unit}" if length else "")
        for length, weight in scale.outliers[:MOST_OUTLIERS_NAMED]
    )
    if count > MOST_OUTLIERS_NAMED:
        named += f" and {count - MOST_OUTLIERS_NAMED:,} more"
    message = (
        f"Left out of the mean weights as far off for their size: {named}. "
        "Check the field sheet for a slipped digit or another unit."
    )
    return [Flag("weight_outliers", "note", message)]


def _reach_flags(
    report: SurveyEstimates, curve: LengthWeightCurve, cells: list[_Cell]
) -> list[Flag]:
    low, high = curve.shortest / CURVE_REACH - report.data.size_width, curve.longest * CURVE_REACH
    beyond = [
        cell
        for cell in cells
        if cell.weight.leverage is not None and not low < (cell.group.size or 0) < high
    ]
    outside, whole = (sum(c.fish * c.weight.mean for c in some) for some in (beyond, cells))
    if outside < NOTABLE_SHARE * whole:
        return []
    message = (
        f"{outside / whole:.0%} of the biomass is in sizes well outside the {curve.shortest:g} to "
        f"{curve.longest:g} {report.data.length_unit} that the length-weight curve was fitted to. "
        f"Weigh some fish of {_labels_of([cell.group for cell in beyond], report)}."
    )
    return [
        Flag("curve_extrapolated", "warning" if outside > GRAVE_SHARE * whole else "note", message)
    ]
