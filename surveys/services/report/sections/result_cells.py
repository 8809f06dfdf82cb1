"""A result as the cells of a row, and the tables that a method has of its own."""

from collections.abc import Iterator, Sequence
from typing import Any

from estimators import Result
from surveys.services.report.blocks import Cell, Column, Format, Table
from surveys.services.survey_data.formatting import percent


def limit_columns(level: float, format: Format = "whole", key: str = "") -> list[Column]:
    return [
        Column(f"{key}{side}", f"{side.capitalize()} {percent(level)} limit", format)
        for side in ("lower", "upper")
    ]


def result_columns(level: float) -> list[Column]:
    return [
        Column("estimate", "Estimate"),
        *limit_columns(level),
        Column("se", "SE", "figure"),
        Column("minimum", "Minimum"),
    ]


def result_cells(result: Result) -> list[Cell]:
    return [result.estimate, result.lower, result.upper, result.se, result.minimum]


def method_tables(result: Result, dates: Sequence[str]) -> Iterator[Table]:
    """Yield the tables that the method has of its own.

    `dates` are those of the stratum's occasions.
    """
    details = result.details
    if "expected" in details:
        columns = [Column("pass", "Pass"), Column("catch", "Catch")]
        columns.append(Column("expected", "Expected", "figure"))
        rows = _numbered(details["catches"], details["expected"])
        yield Table("removal-fit", "Catches against the fit", columns, rows)
    if "catchability" in details:
        yield _regression(result)
    if result.method in ("schaefer", "darroch") and details:
        yield _recoveries(details)
    if "period_estimates" in details:
        yield _periods(details)
    if result.method == "jolly_seber" and "occasions" in details:
        yield from _jolly_seber(details["occasions"], dates, result.level)


def _numbered(*columns: Sequence[Cell]) -> list[list[Cell]]:
    return [[number, *cells] for number, cells in enumerate(zip(*columns, strict=True), 1)]


def _regression(result: Result) -> Table:
    x, y = "Catch so far", "Catch per effort"
    if result.method == "delury":
        x, y = "Effort so far", "ln(catch per effort)"
    columns = [Column("point", "Point"), Column("x", x, "plain"), Column("y", y, "figure")]
    rows = _numbered(result.details["x"], result.details["y"])
    return Table(f"{result.method}-regression", "The points of the regression", columns, rows)


def _recoveries(details: dict[str, Any]) -> Table:
    caught = details["caught"]
    columns = [Column("release", "Release period", "text"), Column("marked", "Marked")]
    columns += (Column(f"recovery_{n}", f"Recovery {n}") for n in range(1, len(caught) + 1))
    releases = enumerate(zip(details["marked"], details["cells"], strict=True), 1)
    rows: list[list[Cell]] = [[str(n), marked, *found] for n, (marked, found) in releases]
    rows.append(["Whole catch", None, *caught])
    title = "Recaptures by period of release and of recovery"
    return Table("recoveries", title, columns, rows, strong=[len(rows) - 1])


def _periods(details: dict[str, Any]) -> Table:
    sizes = details["period_estimates"]
    columns = [
        Column("period", "Period"),
        Column("side", "Kind", "text"),
        Column("estimate", "Estimate"),
        Column("capture_probability", "Capture probability", "share"),
    ]
    chances = details.get("capture_probabilities", [None] * len(sizes))
    rows = _numbered([details["period_side"]] * len(sizes), sizes, chances)
    return Table("periods", "The population by period", columns, rows)


def _jolly_seber(
    occasions: list[dict[str, Any]], dates: Sequence[str], level: float
) -> Iterator[Table]:
    when = [Column("occasion", "Occasion"), Column("date", "Date", "date")]
    starts: Sequence[Cell] = dates if len(dates) == len(occasions) else [None] * len(occasions)
    measures: tuple[tuple[str, str, Format], ...] = (
        ("abundance", "Population by occasion", "whole"),
        ("survival", "Survival to the next occasion", "share"),
        ("recruits", "Recruits by the next occasion", "whole"),
    )
    for key, title, format in measures:
        columns = [Column("estimate", "Estimate", format), *limit_columns(level, format)]
        columns.append(Column("se", "SE", "figure"))
        rows = _numbered(starts, *([row[key][c.key] for row in occasions] for c in columns))
        yield Table(f"jolly-seber-{key}", title, [*when, *columns], rows)
    columns = [
        Column("caught", "Caught (n)"),
        Column("marked", "With a mark (m)"),
        Column("released", "Released (R)"),
        Column("seen_again", "Seen again (r)"),
        Column("missed", "Missed, seen later (z)"),
        Column("marks_alive", "Marked and alive (M)", "figure"),
    ]
    rows = _numbered(starts, *([row[c.key] for row in occasions] for c in columns))
    yield Table("jolly-seber-counts", "Jolly-Seber counts", [*when, *columns], rows)
