"""Registry entries, working and plots of the counts."""

from estimators.counts import methods
from estimators.display import Plot, Series, Step
from estimators.measures import OVERVIEW, numbered
from estimators.result import Result
from estimators.spec import Assumption, Example, Input, Method
from estimators.text import added, estimate_steps, figure, limit_steps, variance_steps

_LIMITS = {
    "log": "± t·SE, on the log scale of the fish not counted",
    "symmetric": "N ± t·SE",
    "poisson": "Poisson limits of the count, expanded",
    "census": "every unit was counted",
}
_SEEN_ONCE = Assumption(
    "Every fish in a counted unit is counted, and only once.",
    "Missed fish make the estimate too low; fish counted twice make it too high.",
)
_RANDOM_UNITS = Assumption(
    "The units were chosen at random.",
    "Choosing likely spots makes the estimate too high; a regular grid makes its limits unsure.",
)


def _limit_steps(result: Result) -> list[Step]:
    t = result.details.get("multiplier")
    return limit_steps(result, _LIMITS.get(str(result.interval), ""), f"t = {t:.3f}" if t else "")


def _total_working(result: Result) -> list[Step]:
    return estimate_steps(result, "N = Σ counts", added(map(figure, result.details["counts"])))


def _area_working(result: Result) -> list[Step]:
    details = result.details
    units, mean, a = figure(details["total_units"]), figure(details["mean"]), len(details["counts"])
    spread = details["sample_variance"]
    numbers = f"{units} × ({units} − {a}) × {figure(spread)}/{a}" if spread else ""
    return [
        Step("Mean count", "ȳ = Σy/a", f"{figure(sum(details['counts']))}/{a}", mean),
        *estimate_steps(result, "N = Aȳ", f"{units} × {mean}"),
        *variance_steps(result, "Var = A(A−a)s²/a", numbers),
        *_limit_steps(result),
    ]


def _stratified_working(result: Result) -> list[Step]:
    habitats = result.details["habitats"]
    terms = added(f"{figure(each['area'])} × {figure(each['mean'])}" for each in habitats)
    variances = added(figure(each["variance"]) for each in habitats) if result.se else ""
    return [
        *estimate_steps(result, "N = ΣAₕȳₕ", terms),
        *variance_steps(result, "Var = ΣAₕ²sₕ²/nₕ", variances),
        *_limit_steps(result),
    ]


def _count_plot(result: Result) -> Plot:
    counts = tuple(result.details["counts"])
    bars = Series("Count", "bars", numbered(counts), counts)
    return Plot("The counts", "Unit", "Fish", (bars,), "Check any count far from the others.")


def _habitat_plot(result: Result) -> Plot:
    sizes = tuple(each["estimate"] for each in result.details["habitats"])
    bars = Series("Estimate", "bars", numbered(sizes), sizes)
    caption = "Sample most where the fish are many and patchy."
    return Plot("The fish in each habitat", "Habitat", "Fish", (bars,), caption)


_COUNTS = Input("counts", "Count", "counts", "Fish in each unit of area or time.", table="Unit")

METHODS = (
    Method(
        name="total_count",
        title="Total count",
        family="Counts",
        summary="Every fish counted, as at a weir or in a drained pond.",
        source=OVERVIEW,
        function=methods.total_count,
        inputs=(_COUNTS,),
        intervals=(),
        example=Example({"counts": [12, 85, 240, 131, 27]}, "Simulated: five days at a weir"),
        assumptions=(_SEEN_ONCE,),
        working=_total_working,
        plot=_count_plot,
    ),
    Method(
        name="area_expansion",
        title="Area expansion",
        family="Counts",
        summary="Counts in a random sample of equal units, such as acres or hours at a weir.",
        source=OVERVIEW,
        function=methods.area_expansion,
        inputs=(_COUNTS, Input("total_units", "Units in all", "number", "Counted or not.")),
        intervals=methods.INTERVALS,
        example=Example({"counts": [10, 15, 25, 30, 5], "total_units": 15}, f"{OVERVIEW}, Table 1"),
        assumptions=(_SEEN_ONCE, _RANDOM_UNITS),
        working=_area_working,
        plot=_count_plot,
    ),
    Method(
        name="stratified_expansion",
        title="Stratified expansion",
        family="Counts",
        summary="Sampled densities expanded habitat by habitat.",
        source=OVERVIEW,
        function=methods.stratified_expansion,
        inputs=(
            Input("areas", "Area", "numbers", "Each habitat's whole area.", table="Habitat"),
            Input(
                "densities",
                "Densities",
                "number_matrix",
                "Fish per unit of area: a row for each habitat, with as many samples as it had.",
            ),
        ),
        intervals=methods.INTERVALS,
        example=Example(
            {"areas": [150, 250, 200], "densities": [[3], [4], [2]]}, f"{OVERVIEW}, Table 2"
        ),
        assumptions=(_SEEN_ONCE, _RANDOM_UNITS),
        working=_stratified_working,
        plot=_habitat_plot,
    ),
)
