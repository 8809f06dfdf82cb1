"""A result's details as tables. They go by the keys of `details`, which a family shares."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from estimators import Result
from estimators.text import figure, whole
from surveys.services.survey_data.formatting import percent

Figures = Iterable[float | None]
_MOST_LENGTHS = 40


class Table(NamedTuple):
    title: str
    headings: list[str]
    rows: list[list[str]]


def detail_tables(result: Result, inputs: Mapping[str, Any]) -> list[Table]:
    return list(_tables(result, inputs))


def _tables(result: Result, inputs: Mapping[str, Any]) -> Iterator[Table]:
    details = result.details
    if "running_estimates" in details:
        columns = {
            "Marked at large": _whole(details["marked"]),
            "Caught": _whole(details["caught"]),
            "Recaptured": _whole(details["recaptured"]),
            "Estimate so far": _whole(details["running_estimates"]),
        }
        yield _table("The estimate after each occasion", "Occasion", columns)
    if "expected" in details:
        columns = {"Catch": _whole(details["catches"]), "Expected": _figures(details["expected"])}
        yield _table("Catches against the fit", "Pass", columns)
    if "catchability" in details and len(details["x"]) == len(inputs["catches"]):
        yield _regression(result, inputs)
    if "period_estimates" in details:
        columns = {"Population": _whole(details["period_estimates"])}
        if "capture_probabilities" in details:
            columns["Capture probability"] = _figures(details["capture_probabilities"], 3)
        yield _table("By period", f"{details['period_side'].capitalize()} period", columns)
    if "habitats" in details:
        headings = {"area": "Area", "samples": "Samples", "mean": "Mean density"}
        headings |= {"estimate": "Population", "variance": "Variance"}
        yield _table("By habitat", "Habitat", _columns(details["habitats"], headings))
    if "fishing_mortality" in details:
        yield from _catch_at_age(details)
    if "times_caught" in details:
        yield from _captures(details)
    if result.method == "shared_removal" and result.estimate is not None:
        yield _samples(details["samples"], percent(result.level))
    if "decision" in details:
        headings = {"recaptures": "Recaptures so far", "above_at": "Above, if no more than"}
        headings["below_at"] = "Below, if at least"
        yield _table("By occasion", "Occasion", _columns(details["occasions"], headings))
    elif "occasions" in details:
        yield from _jolly_seber(details["occasions"], percent(result.level))


def _regression(result: Result, inputs: Mapping[str, Any]) -> Table:
    by_effort = result.method == "delury"
    columns = {
        "Catch": _figures(inputs["catches"], 6),
        "Effort": _figures(inputs["efforts"], 6),
        "Effort so far" if by_effort else "Catch so far": _figures(result.details["x"], 6),
        "ln(catch per effort)" if by_effort else "Catch per effort": _figures(result.details["y"]),
    }
    return _table("The points of the regression", "Occasion", columns)


def _captures(details: Mapping[str, Any]) -> Iterator[Table]:
    if tests := details.get("selectivity"):
        columns = {
            "Recaptures set against": ["Fish caught second", "Fish marked first"],
            "Distance (D)": _shares(test["distance"] for test in tests),
            "p-value": [
                text.replace("0.000", "< 0.001") for text in _shares(t["p_value"] for t in tests)
            ],
        }
        yield _table("Did a sample select by length? (Kolmogorov-Smirnov)", "Sample", columns)
    if 0 < len(lengths := details.get("by_length", ())) <= _MOST_LENGTHS:
        rows = [
            [
                figure(row["length"]),
                whole(row["fish"]),
                f"{row['chance_seen']:.3f}",
                whole(row["estimate"]),
            ]
            for row in lengths
        ]
        yield Table("By length", ["Length", "Fish seen", "Chance seen", "Population"], rows)
    columns = {"Caught": _whole(details["caught"]), "New fish": _whole(details["first_caught"])}
    yield _table("By occasion", "Occasion", columns)


def _samples(samples: list[dict[str, Any]], level: str) -> Table:
    columns = {"Group": [row["group"] for row in samples]} if samples[0]["group"] else {}
    headings = {"estimate": "Population", "lower": f"Lower {level}", "upper": f"Upper {level}"}
    columns |= _columns(samples, headings, _whole)
    columns[headings["upper"]] = [
        cell.replace("–", "unbounded") for cell in columns[headings["upper"]]
    ]
    columns["Catches"] = ["; ".join(_whole(row["catches"])) for row in samples]
    columns |= _columns(samples, {"chance_seen": "Share caught"}, _shares)
    return _table("By sample", "Sample", columns)


def _jolly_seber(occasions: list[dict[str, Any]], level: str) -> Iterator[Table]:
    measures = (
        ("abundance", "Population", _whole),
        ("survival", "Survival to the next occasion", _shares),
        ("recruits", "Recruits by the next occasion", _whole),
    )
    headings = {"estimate": "Estimate", "se": "SE", "lower": f"Lower {level}"}
    headings["upper"] = f"Upper {level}"
    for key, title, shown in measures:
        rows = [occasion[key] for occasion in occasions]
        columns = _columns(rows, headings, shown)
        for index, row in enumerate(rows):
            if row["lower"] is not None and row["upper"] is None:
                columns[headings["upper"]][index] = "unbounded"
        yield _table(title, "Occasion", columns)
    headings = {
        "caught": "Caught (n)",
        "marked": "With a mark (m)",
        "released": "Released (R)",
        "seen_again": "Seen again (r)",
        "missed": "Missed, seen later (z)",
        "marks_alive": "Marked and alive (M)",
    }
    yield _table("Counts by occasion", "Occasion", _columns(occasions, headings))


def _catch_at_age(details: Mapping[str, Any]) -> Iterator[Table]:
    numbers, rates = details["numbers"], details["fishing_mortality"]
    if "stock_by_year" not in details:
        columns = {
            "Catch": _figures(details["catches"], 6),
            "Alive at its start": _whole(numbers),
            "Fishing mortality (F)": _shares(rates),
        }
        yield _table("By age, from the youngest given", "Age", columns)
        return
    stock = {"All ages": _whole(details["stock_by_year"])} | _by_age(numbers, _whole)
    yield _table("Fish alive as each year starts, from the first year and age given", "Year", stock)
    yield _table("Fishing mortality (F)", "Year", _by_age(rates, _shares))


def _by_age(
    years: Sequence[Sequence[float]], shown: Callable[[Figures], list[str]]
) -> dict[str, list[str]]:
    return {f"Age {age}": shown(column) for age, column in enumerate(zip(*years, strict=True), 1)}


def _whole(values: Figures) -> list[str]:
    return ["–" if value is None else whole(value) for value in values]


def _figures(values: Figures, digits: int = 4) -> list[str]:
    return ["–" if value is None else figure(value, digits) for value in values]


def _shares(values: Figures) -> list[str]:
    return ["–" if value is None else f"{value:.3f}" for value in values]


def _columns(
    rows: Sequence[Mapping[str, Any]],
    headings: Mapping[str, str],
    shown: Callable[[Figures], list[str]] = _figures,
) -> dict[str, list[str]]:
    return {heading: shown(row[key] for row in rows) for key, heading in headings.items()}


def _table(title: str, row_name: str, columns: Mapping[str, list[str]]) -> Table:
    rows = enumerate(zip(*columns.values(), strict=True), 1)
    return Table(title, [row_name, *columns], [[str(number), *cells] for number, cells in rows])
