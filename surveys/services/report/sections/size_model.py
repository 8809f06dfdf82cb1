"""The size model in a report: its numbers by size, its catchability curve and its explanation."""

from typing import Any

from estimators import Plot, Series
from surveys.services.analysis.estimate_survey import SurveyEstimates
from surveys.services.analysis.strata import SpeciesEstimates, stratum_label
from surveys.services.report.blocks import Cell, Column, Sentence, Table
from surveys.services.report.sections.result_cells import (
    limit_columns,
    result_cells,
    result_columns,
)
from surveys.services.survey_data.size_groups import plain_number

_SEXES = {"F": "Females", "M": "Males"}


def explanation(report: SurveyEstimates) -> Sentence:
    if report.data.traits.has_passes:
        evidence = "How fast each size's catch fell from pass to pass shows that chance."
    else:
        evidence = (
            "The share of the marked fish that were recaptured shows that chance, and each day "
            "and each gear may have its own."
        )
    return Sentence(
        "One model gives every size group and the total. It takes a fish's chance of capture to "
        f"change smoothly with its length. {evidence} A size group with few fish borrows from its "
        "neighbours, and the curve stays nearly flat unless the data bend it. Each group's catch "
        "of unmarked fish is then divided by its chance of being caught. The limits allow for the "
        "error in the curve, for which fish happened to be caught, and for the sizes of fish that "
        "were only counted. Like the classic methods beside it, it assumes a closed population in "
        "which fish of one size are equally easy to catch. Source: the conditional likelihood of "
        "Huggins 1989, Biometrika 76: 133–140, with a penalty on the curve.",
        "Size model",
    )


def by_size_table(report: SurveyEstimates, species: SpeciesEstimates) -> Table | None:
    if not species.model:
        return None
    size = Column("size", f"Size group ({report.data.length_unit})", "plain")
    rows: list[list[Cell]] = [
        [plain_number(each.size), *result_cells(each.result)] for each in species.by_size()
    ]
    note = "The groups share one curve, so the total's limits are not the sum of theirs."
    columns = [size, *result_columns(report.data.level)]
    return Table("by-size", "Estimates by size group", columns, rows, note)


def catchability_table(report: SurveyEstimates, species: SpeciesEstimates) -> Table | None:
    if not species.model:
        return None
    data = report.data
    columns = [
        Column("group", "Size group", "text"),
        Column("chance", "Chance of capture", "share"),
        *limit_columns(data.level, "share"),
        Column("caught", "Unmarked fish caught"),
        Column("share_caught", "Share caught in all", "share"),
    ]
    rows: list[list[Cell]] = [
        [
            stratum_label([each.group], data),
            *(each.chance, each.lower, each.upper, each.caught, each.share_caught),
        ]
        for each in species.model.catchabilities()
    ]
    note = f"{_per_sample(report)} A group's estimate is its catch divided by the share caught."
    return Table("catchability", "Chance of capture by size", columns, rows, note)


def catchability_plot(report: SurveyEstimates, species: SpeciesEstimates) -> Plot | None:
    by_sex: dict[str, list[Any]] = {}
    for each in species.model.catchabilities() if species.model else ():
        if each.group.size is not None:
            point = each.group.size, each.chance, each.lower, each.upper
            by_sex.setdefault(each.group.sex, []).append(point)
    unsexed = "Sex unknown" if len(by_sex) > 1 else "Fitted curve"
    series = tuple(
        Series(_SEXES.get(sex, unsexed), "line", *zip(*points, strict=True))
        for sex, points in by_sex.items()
    )
    caption = f"{_per_sample(report)} A flat curve means that the gear takes all sizes alike."
    x_label = f"Size group ({report.data.length_unit})"
    plot = Plot("Chance of capture by size", x_label, "Chance of capture", series, caption)
    return plot if series else None


def _per_sample(report: SurveyEstimates) -> str:
    sample = "one pass" if report.data.traits.has_passes else "the average sample"
    return f"The chance that a fish is caught in {sample}."
