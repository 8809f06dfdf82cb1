"""The models of a tagged census, side by side."""

from collections.abc import Iterator

from estimators import Result
from surveys.services.analysis.tag_models import TagModels
from surveys.services.report.blocks import Cell, Column, Table
from surveys.services.report.sections.result_cells import limit_columns
from surveys.services.survey_data.formatting import method_title

TITLE = "Other models of the tagged fish"


def tag_models_table(models: TagModels | None, level: float) -> Table | None:
    if models is None:
        return None
    columns = [
        Column("model", "Model", "text"),
        Column("estimate", "Estimate"),
        *limit_columns(level),
        Column("se", "SE", "figure"),
        Column("aic_above_best", "AIC above the best", "plain"),
        Column("remark", "Remark", "prose"),
    ]
    rows: list[list[Cell]] = [
        [title, r.estimate, r.lower, r.upper, r.se, aic, remark]
        for title, r, aic, remark in tag_model_rows(models)
    ]
    return Table("tag-models", TITLE, columns, rows, tag_models_note(models))


def tag_model_rows(models: TagModels) -> Iterator[tuple[str, Result, float | None, str]]:
    """Yield each model's title and result, its AIC above the best, and what else to know."""
    above = models.aic_above_best
    for name, result in models.results.items():
        remarks = [f.code.replace("_", " ") for f in result.flags if f.severity != "note"]
        if name == "huggins" and result.estimate is not None:
            remarks.insert(0, f"{result.details['curve']} curve")
        aic = round(above[name], 1) if name in above else None
        yield method_title(name), result, aic, ", ".join(remarks)


def tag_models_note(models: TagModels) -> str:
    note = (
        f"From the histories of {models.fish:,} tagged fish on {models.occasions} occasions, all "
        "sizes together. They are for comparison, and are in no total. AIC ranks only M0, Mt and "
        "Mb: 0 fits best, and under 2 about as well. Mb may also fit best merely because effort "
        "fell. Much higher figures from Mh and Mth suggest that some fish are hard to catch."
    )
    if models.died:
        note += f" Fish that died before the last day ({models.died:,}) are added after the fit."
    return note
