"""Registry entries, working and plot of the catch-at-age methods."""

from collections.abc import Callable

from estimators.catch_at_age import methods
from estimators.display import Plot, Series, Step
from estimators.measures import OVERVIEW, numbered
from estimators.result import Result
from estimators.spec import Assumption, Example, Input, Method
from estimators.text import added, estimate_steps, figure, whole

_BACKWARD_FORMULAS = {
    "vpa": "N = C(F+M)/(F(1 − e^(−F−M))), with F such that Ne^(−F−M) is the next age's N",
    "cohort_analysis": "N = (the next age's N)e^M + Ce^(M/2)",
}
_TERMINAL_FORMULA = "N = C(F+M)/(F(1 − e^(−F−M))), at terminal F"


def _working(result: Result) -> list[Step]:
    details, steps = result.details, []
    if "stock_by_year" in details:
        for year, row in enumerate(details["numbers"], 1):
            terms = added(map(whole, row))
            steps.append(Step(f"Stock in year {year}", "ΣN over ages", terms, whole(sum(row))))
        steps += estimate_steps(result, "the stock as the latest year starts", "")
    else:
        ages = zip(
            details["catches"], details["fishing_mortality"], details["numbers"], strict=True
        )
        formula = _TERMINAL_FORMULA
        for age, (catch, f, alive) in reversed(list(enumerate(ages, 1))):
            numbers = (
                f"C = {figure(catch)}, F = {f:.3f}, M = {figure(details['natural_mortality'])}"
            )
            steps.append(Step(f"Age {age}", formula, numbers, figure(alive)))
            formula = _BACKWARD_FORMULAS[result.method] if alive else _TERMINAL_FORMULA
        steps += estimate_steps(result, "N at the first age", "")
    for word, factor in (("half", 0.5), ("double", 2)):
        if other := details.get(f"at_{word}_terminal_f"):
            numbers = f"F = {figure(details['terminal_f'] * factor)}"
            steps.append(Step(f"At {word} the terminal F", "the same", numbers, whole(other)))
    return steps


def _plot(result: Result) -> Plot:
    by_year = "stock_by_year" in result.details
    sizes = tuple(result.details["stock_by_year" if by_year else "numbers"])
    return Plot(
        "The stock by year" if by_year else "The year class by age",
        "Year" if by_year else "Age",
        "Fish at the start of the year",
        (Series("Fish", "bars", numbered(sizes), sizes),),
        "The bars on the right depend most on terminal F.",
    )


def _method(function: Callable[..., Result], title: str, summary: str, source: str) -> Method:
    return Method(
        name=function.__name__,
        title=title,
        family="Catch at age",
        summary=summary,
        source=source,
        function=function,
        inputs=(
            Input("catches", "Catch", "numbers", "One year class.", required=False, table="Age"),
            Input(
                "catch_table",
                "Catches by year and age",
                "number_matrix",
                "In place of one year class: a row for each year, a column for each age.",
                required=False,
            ),
            Input("natural_mortality", "Natural mortality, M", "number", "Instantaneous, yearly."),
            Input("terminal_f", "Terminal F", "number", "At the oldest age and in the last year."),
        ),
        intervals=(),
        example=Example(
            {
                "catches": [100, 600, 1000, 500, 200, 100, 50, 25, 10, 5, 2, 1],
                "natural_mortality": 0.2,
                "terminal_f": 0.5,
            },
            f"{OVERVIEW}, Table 9",
        ),
        assumptions=(
            Assumption(
                "All the catch is reported and rightly aged.",
                "Unreported catch makes the estimate too low; ageing errors blur year classes.",
            ),
            Assumption(
                "Natural mortality is known, and the same at every age.",
                "Too high an M makes the estimate too high; too low an M, too low.",
            ),
            Assumption(
                "Terminal F is about right, and the oldest age is not a plus group.",
                "Too low an F makes old ages and recent years too high; too high an F, too low.",
            ),
        ),
        working=_working,
        plot=_plot,
    )


METHODS = (
    _method(
        methods.vpa,
        "Virtual population analysis",
        "Rebuilds a year class, or the stock of each year, from catches at age.",
        OVERVIEW,
    ),
    _method(
        methods.cohort_analysis,
        "Cohort analysis",
        "Pope's approximation to VPA, which can be checked by hand.",
        f"Pope 1972, as cited in {OVERVIEW}",
    ),
)
